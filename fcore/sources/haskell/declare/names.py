"""The library entities that Haskell's own syntax or rules refer to, by their names in FC."""

from functools import lru_cache

from fcore.syntax.types import Con

LIST = "GHC.Types.[]"
NIL = "'GHC.Types.[]"
CONS = "'GHC.Types.:"
ANY = "GHC.Types.Any"
EQUALITY = "GHC.Types.~"
HETEROGENEOUS_EQUALITY = "GHC.Types.~~"
COERCIBLE = "GHC.Types.Coercible"
TYPE_ERROR = Con("GHC.TypeLits.TypeError")
IMPLICIT_PARAMETER = "GHC.Classes.IP"
TYPEABLE = "Data.Typeable.Internal.Typeable"
NEVER_WRITTEN = (TYPEABLE, "GHC.TypeNats.KnownNat", "GHC.TypeLits.KnownSymbol")
"""The classes whose instances only GHC makes."""
GENERIC = "GHC.Generics.Generic"
GENERIC_REPRESENTATION = "GHC.Generics.Rep"
AS_WRITTEN = Con("Written#")
"""`Written# expansion (S args)` lets role inference see the arguments that a synonym drops. It is never in FC."""
FUNCTION = Con("GHC.Prim.FUN")
"""`FUN m a b`, an abstract type. It is `a -> b` only where `m` is written as `Many`."""
ONE, MANY = Con("'GHC.Types.One"), Con("'GHC.Types.Many")
MULTIPLICITY = Con("GHC.Types.Multiplicity")

MOST_TUPLE_ITEMS = 62

UNKNOWN_MARK = "?"
"""Starts the name of what a missing import or a splice may have declared."""

KINDS_WITHOUT_PROMOTION = frozenset(
    f"GHC.{name}"
    for name in (
        "Prim.TYPE",
        "Prim.FUN",
        "Types.Type",
        "Types.Constraint",
        "Types.RuntimeRep",
        "Types.VecCount",
        "Types.VecElem",
        "Types.Multiplicity",
    )
)
"""What a kind may mention without DataKinds."""


def tuple_type(size: int) -> str:
    return f"GHC.Tuple.({',' * (size - 1)})"


def constraint_tuple(size: int) -> str:
    return f"GHC.Classes.(%{',' * (size - 1)}%)"


def unboxed_tuple(size: int) -> str:
    return "GHC.Prim.Solo#" if size == 1 else f"GHC.Prim.(#{',' * (size - 1)}#)"


def unboxed_sum(size: int) -> str:
    return f"GHC.Prim.(#{'|' * (size - 1)}#)"


def is_constraint_tuple(name: str) -> bool:
    return name.startswith("GHC.Classes.(%")


def is_structural(name: str) -> bool:
    """Whether the class is one that only holds an equality, or other constraints."""
    return name in (EQUALITY, HETEROGENEOUS_EQUALITY, COERCIBLE) or is_constraint_tuple(name)


def special_syntax(name: str) -> str | None:
    """What `[]`, `:`, `(,)` and the like stand for, as a type or as a constructor. No import brings them."""
    if name in ("[]", ":"):
        return f"GHC.Types.{name}"
    if name.startswith("("):
        return f"GHC.Prim.{name}" if name.startswith("(#") else f"GHC.Tuple.{name}"
    return name if name == "->" else None


@lru_cache(maxsize=4096)
def unqualified(name: str) -> str:
    """`GHC.Base..` gives `.`, and `'pkg:Data.Nat.Z` gives `Z`."""
    name = name.lstrip("'" + UNKNOWN_MARK) or name
    while True:
        module, dot, rest = name.partition(".")
        if not (dot and rest and module.rpartition(":")[2][:1].isupper()):
            return name
        name = rest
