"""GHC's built-in families on type-level literals."""

import operator
from collections.abc import Callable
from typing import Any

from fcore.syntax.builtins import NAT, SYMBOL
from fcore.syntax.declarations import Axiom, Equation
from fcore.syntax.types import Con, Lit, Role, Type, Var, apply, erase, spine

MOST_BITS = 10_000
"""Of a product or a power. A larger one is left unreduced."""


def _ordering(one: Any, two: Any) -> Type:
    return Con("'GHC.Types." + ("LT" if one < two else "EQ" if one == two else "GT"))


def _product(one: int, two: int) -> int | None:
    return one * two if one.bit_length() + two.bit_length() <= MOST_BITS else None


def _power(base: int, exponent: int) -> int | None:
    return base**exponent if base < 2 or base.bit_length() * exponent <= MOST_BITS else None


_ON_LITERALS: dict[str, Callable[..., Type | int | str | None]] = {
    "GHC.TypeNats.+": operator.add,
    "GHC.TypeNats.*": _product,
    "GHC.TypeNats.^": _power,
    "GHC.TypeNats.-": lambda one, two: one - two if one >= two else None,
    "GHC.TypeNats.Div": lambda one, two: one // two if two else None,
    "GHC.TypeNats.Mod": lambda one, two: one % two if two else None,
    "GHC.TypeNats.Log2": lambda number: number.bit_length() - 1 if number else None,
    "GHC.TypeNats.<=?": lambda one, two: Con(f"'GHC.Types.{one <= two}"),
    "GHC.TypeNats.CmpNat": _ordering,
    "GHC.TypeLits.CmpSymbol": _ordering,
    "GHC.TypeLits.AppendSymbol": operator.add,
}


_Law = tuple[Type | int | str | None, Type | int | str | None, Type | int | str | None]
_TRUE, _EQUAL = Con("'GHC.Types.True"), Con("'GHC.Types.EQ")

_LAWS: dict[str, list[_Law]] = {
    "GHC.TypeNats.+": [(0, None, None), (None, 0, None)],
    "GHC.TypeNats.*": [(0, None, 0), (None, 0, 0), (1, None, None), (None, 1, None)],
    "GHC.TypeNats.^": [(None, 0, 1), (1, None, 1), (None, 1, None)],
    "GHC.TypeNats.-": [(None, 0, None)],
    "GHC.TypeNats.Div": [(None, 1, None)],
    "GHC.TypeNats.Mod": [(None, 1, 0)],
    "GHC.TypeNats.<=?": [(0, None, _TRUE), (None, None, _TRUE)],
    "GHC.TypeNats.CmpNat": [(None, None, _EQUAL)],
    "GHC.TypeLits.CmpSymbol": [(None, None, _EQUAL)],
    "GHC.TypeLits.AppendSymbol": [("", None, None), (None, "", None)],
}
"""Two arguments and the result, where None is the law's one variable."""


def _law(family: Con, args: tuple[Type, ...]) -> Axiom | None:
    variable = Var("n", SYMBOL if family.name.endswith("Symbol") else NAT)
    for number, law in enumerate(_LAWS.get(family.name, ())):
        *patterns, result = [
            variable if each is None else each if isinstance(each, Type) else Lit(each) for each in law
        ]
        if all(pattern in (variable, arg) for pattern, arg in zip(patterns, args)) and (
            patterns[0] is not patterns[1] or args[0] is args[1]
        ):
            return Axiom(f"{family.name} law {number}", Role.N, Equation((variable,), apply(family, patterns), result))
    return None


def compute(call: Type) -> Axiom | None:
    """A ground axiom for a call on literals, or the law that applies, such as `0 + n = n`."""
    head, args = spine(erase(call))
    if not isinstance(head, Con) or head.name not in _ON_LITERALS:
        return None
    values = [arg.value for arg in args if isinstance(arg, Lit)]
    if len(values) < len(args):
        return _law(head, args)
    result = _ON_LITERALS[head.name](*values)
    if result is None:
        return None
    name = " ".join([head.name, *map(repr, values)])
    return Axiom(name, Role.N, Equation((), call, result if isinstance(result, Type) else Lit(result)))


def is_built_in(family: Type) -> bool:
    return isinstance(family, Con) and family.name in _ON_LITERALS
