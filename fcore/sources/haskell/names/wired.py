"""The library entities that Haskell's own syntax and rules refer to."""

from fcore.sources.haskell.names.name import Name, Space
from fcore.syntax.builtins import CHAR
from fcore.syntax.types import App, Con, Type


def value(fc: str) -> Name:
    return Name.read(Space.VALUE, fc)


ANY = Con("GHC.Types.Any")
BOOL = Con("GHC.Types.Bool")
CALL_STACK = Con("GHC.Stack.Types.CallStack")
DOUBLE = Con("GHC.Types.Double")
IO = Con("GHC.Types.IO")
LIST = Con("GHC.Types.[]")
STRING: Type = App(LIST, (CHAR,))
UNIT = Con("GHC.Tuple.()")
NATURAL = Con("GHC.Num.Natural.Natural")
"""In FC it boxes an Integer, with a constructor of its own name."""
TYPE_ERROR = Con("GHC.TypeLits.TypeError")
GENERIC_REPRESENTATIONS = (Con("GHC.Generics.Rep"), Con("GHC.Generics.Rep1"))
FUNCTION = Con("GHC.Prim.FUN")
"""`FUN m a b`, an abstract type. It is `a -> b` only where `m` is written as `Many`."""
ONE, MANY = Con("'GHC.Types.One"), Con("'GHC.Types.Many")
MULTIPLICITY = Con("GHC.Types.Multiplicity")
AS_WRITTEN = Con("Written#")
"""`Written# expansion (S args)` lets role inference see the arguments that a synonym drops. It is never in FC."""

COERCIBLE = Con("GHC.Types.Coercible")
EQUALITY = Con("GHC.Types.~")
HETEROGENEOUS_EQUALITY = Con("GHC.Types.~~")
NOMINAL_EQUALITIES = (EQUALITY, HETEROGENEOUS_EQUALITY)
IMPLICIT_PARAMETER = Con("GHC.Classes.IP")
HAS_FIELD = Con("GHC.Records.HasField")
KNOWN_NAT, KNOWN_SYMBOL = Con("GHC.TypeNats.KnownNat"), Con("GHC.TypeLits.KnownSymbol")
NUM = Con("GHC.Num.Num")
TYPEABLE = Con("Data.Typeable.Internal.Typeable")
NEVER_WRITTEN = (TYPEABLE, KNOWN_NAT, KNOWN_SYMBOL)
"""The classes whose instances only GHC makes."""

NIL, CONS = value("GHC.Types.[]"), value("GHC.Types.:")
TRUE, FALSE = value("GHC.Types.True"), value("GHC.Types.False")
APPLY = value("GHC.Base.$")
COERCE = value("GHC.Prim.coerce")
FROM_INTEGER = value("GHC.Num.fromInteger")
OTHERWISE = value("GHC.Base.otherwise")

MOST_TUPLE_ITEMS = 62

KINDS_WITHOUT_PROMOTION = frozenset(
    [Name(Space.TYPE, "GHC.Prim", text) for text in ("TYPE", "FUN")]
    + [
        Name(Space.TYPE, "GHC.Types", text)
        for text in ("Type", "Constraint", "RuntimeRep", "VecCount", "VecElem", "Multiplicity")
    ]
)
"""What a kind may mention without DataKinds."""

NUMERIC_CLASSES = frozenset(
    [NUM, Con("GHC.Float.Floating"), Con("GHC.Float.RealFloat")]
    + [Con(f"GHC.Real.{text}") for text in ("Real", "Integral", "Fractional", "RealFrac")]
)
STANDARD_CLASSES = NUMERIC_CLASSES | {
    *map(Con, ("GHC.Classes.Eq", "GHC.Classes.Ord", "GHC.Enum.Enum", "GHC.Enum.Bounded", "GHC.Ix.Ix")),
    *map(Con, ("GHC.Show.Show", "GHC.Read.Read", "Data.String.IsString", "Data.Foldable.Foldable")),
    *[Con(f"GHC.Base.{text}") for text in ("Functor", "Applicative", "Alternative", "Monad", "MonadPlus")],
    *map(Con, ("GHC.Base.Semigroup", "GHC.Base.Monoid", "Data.Traversable.Traversable")),
}
"""Those that may constrain a variable that is to be defaulted."""


def list_of(item: Type) -> Type:
    return App(LIST, (item,))


def tuple_name(size: int, space: Space = Space.TYPE) -> Name:
    return Name(space, "GHC.Tuple", f"({',' * (size - 1)})")


def constraint_tuple(size: int) -> Con:
    return Con(f"GHC.Classes.(%{',' * (size - 1)}%)")


def unboxed_tuple(size: int) -> Con:
    return Con("GHC.Prim.Solo#" if size == 1 else f"GHC.Prim.(#{',' * (size - 1)}#)")


def unboxed_sum(size: int) -> Con:
    return Con(f"GHC.Prim.(#{'|' * (size - 1)}#)")


def is_tuple(head: Type) -> bool:
    """Of values, boxed or not, with two items or more."""
    return isinstance(head, Con) and head.name.startswith(("GHC.Tuple.(,", "GHC.Prim.(#,"))


def is_constraint_tuple(head: Type) -> bool:
    return isinstance(head, Con) and head.name.startswith("GHC.Classes.(%")


def is_structural(head: Type) -> bool:
    """Whether the class is one that only holds an equality, or other constraints."""
    return head in NOMINAL_EQUALITIES or head is COERCIBLE or is_constraint_tuple(head)


def special_syntax(space: Space, text: str) -> Name | None:
    """What `[]`, `:`, `(,)` and the like stand for. No import brings them."""
    if text in ("[]", ":"):
        return Name(space, "GHC.Types", text)
    if text.startswith("("):
        return Name(space, "GHC.Prim" if text.startswith("(#") else "GHC.Tuple", text)
    return Name(space, "", text) if text == "->" else None
