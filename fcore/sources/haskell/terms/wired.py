"""The library entities that the rules for terms refer to."""

from collections.abc import Sequence

from fcore.sources.haskell.declare import names
from fcore.syntax.builtins import CHAR
from fcore.syntax.terms import Construct, Term, call
from fcore.syntax.types import App, Con, Type

ANY = Con(names.ANY)
BOOL = Con("GHC.Types.Bool")
CALL_STACK = Con("GHC.Stack.Types.CallStack")
DOUBLE = Con("GHC.Types.Double")
IO = Con("GHC.Types.IO")
LIST = Con(names.LIST)
STRING: Type = App(LIST, (CHAR,))
UNIT = Con("GHC.Tuple.()")

COERCIBLE = Con(names.COERCIBLE)
EQUALITY = Con(names.EQUALITY)
HETEROGENEOUS_EQUALITY = Con(names.HETEROGENEOUS_EQUALITY)
IMPLICIT_PARAMETER = Con(names.IMPLICIT_PARAMETER)
NUM = Con("GHC.Num.Num")

NATURAL = "GHC.Num.Natural.Natural"
"""In FC it boxes an Integer, with a constructor of its own name."""
NIL = "GHC.Types.[]"
CONS = "GHC.Types.:"
TRUE = "GHC.Types.True"
FALSE = "GHC.Types.False"

APPLY = "GHC.Base.$"
COERCE = "GHC.Prim.coerce"
FROM_INTEGER = "GHC.Num.fromInteger"
OTHERWISE = "GHC.Base.otherwise"
REFLECTIONS = ("GHC.TypeLits.natVal", "GHC.TypeLits.symbolVal")

NUMERIC_CLASSES = frozenset(
    {"GHC.Num.Num", "GHC.Float.Floating", "GHC.Float.RealFloat"}
    | {f"GHC.Real.{name}" for name in ("Real", "Integral", "Fractional", "RealFrac")}
)
STANDARD_CLASSES = NUMERIC_CLASSES | {
    *("GHC.Classes.Eq", "GHC.Classes.Ord", "GHC.Enum.Enum", "GHC.Enum.Bounded", "GHC.Ix.Ix"),
    *("GHC.Show.Show", "GHC.Read.Read", "Data.String.IsString", "Data.Foldable.Foldable"),
    *[f"GHC.Base.{name}" for name in ("Functor", "Applicative", "Alternative", "Monad", "MonadPlus")],
    *("GHC.Base.Semigroup", "GHC.Base.Monoid", "Data.Traversable.Traversable"),
}
"""Those that may constrain a variable that is to be defaulted."""


def list_of(item: Type) -> Type:
    return App(LIST, (item,))


def list_term(item: Type, items: Sequence[Term]) -> Term:
    term = call(Construct(NIL), item)
    for each in reversed(items):
        term = call(Construct(CONS), item, each, term)
    return term


def dictionary_constructor(class_name: str) -> str:
    plain = names.unqualified(class_name)
    return f"{class_name.removesuffix(plain)}C:{plain}"
