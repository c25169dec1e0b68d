"""The constants that no program declares.

Those that only Haskell needs bear GHC's qualified names, which leaves `Nat` and the like free.
"""

from fcore.syntax.binding import forall
from fcore.syntax.types import App, Con, Type, Var

INT = Con("Int")
CHAR = Con("Char")
INTEGER = Con("GHC.Num.Integer.Integer")

TYPE = Con("GHC.Prim.TYPE")
RUNTIME_REP = Con("GHC.Types.RuntimeRep")
LIFTED_REP = Con("'GHC.Types.LiftedRep")
STAR: Type = App(TYPE, (LIFTED_REP,))
CONSTRAINT = Con("GHC.Types.Constraint")
NAT = Con("GHC.Types.Nat")
SYMBOL = Con("GHC.Types.Symbol")

ARROW = Con("->")
"""Saturated, it joins any two `TYPE r`; otherwise its kind is `* -> * -> *`."""
FAT_ARROW = Con("=>")
"""`C a => T`, the type of a function on a dictionary, whose type has kind Constraint. Always saturated."""
PARAMETRIC_ARROW = Con("/T->")
"""FC₂'s kind `k/T -> j`. The plain arrow between kinds is `k/C -> j`."""
KIND = Con("Kind#")
"""What classifies kinds in `fc` and `fc2`. In `fc2` a binder `(k : Kind)` abstracts over them."""
INFERRED = Con("_")
"""The kind of a pattern's variable, where the kernel is to work it out."""


def arrow(*types: Type) -> Type:
    """`a -> b -> c`"""
    result = types[-1]
    for argument in reversed(types[:-1]):
        result = App(ARROW, (argument, result))
    return result


def split_arrow(type_: Type) -> tuple[Type, Type] | None:
    """The two sides of `a -> b` or `a => b`."""
    if isinstance(type_, App) and len(type_.args) == 2 and (type_.head is ARROW or type_.head is FAT_ARROW):
        return type_.args
    return None


def _arithmetic(prefix: str, number: Type) -> dict[str, Type]:
    operations = {name: arrow(number, number, number) for name in ("Add", "Sub", "Mul", "Quot", "Rem", "Div", "Mod")}
    tests = {name: arrow(number, number, INT) for name in ("Eq", "Lt", "Le")}
    return {prefix + name: type_ for name, type_ in (operations | tests).items()}


_result, _message = Var("a", STAR), Var("message", STAR)

PRIMITIVES: dict[str, Type] = {
    **_arithmetic("int", INT),
    **_arithmetic("integer", INTEGER),
    "intToInteger": arrow(INT, INTEGER),
    "integerToInt": arrow(INTEGER, INT),
    "charToInt": arrow(CHAR, INT),
    "intToChar": arrow(INT, CHAR),
    "charCategory": arrow(CHAR, INT),
    "charToUpper": arrow(CHAR, CHAR),
    "charToLower": arrow(CHAR, CHAR),
    "raise": forall((_result, _message), arrow(_message, _result)),
}
"""Tests yield 1 or 0. `Int` wraps at 64 bits. A program's own definition hides a primitive."""
