"""GHC's built-in families on type-level literals."""

import operator
from collections.abc import Callable
from typing import Any

from fcore.syntax.declarations import Axiom, Equation
from fcore.syntax.types import Con, Lit, Role, Type, erase, spine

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


def compute(call: Type) -> Axiom | None:
    """A ground axiom for a call on literals. Laws such as `0 + n = n` are not known."""
    head, args = spine(erase(call))
    if not isinstance(head, Con) or head.name not in _ON_LITERALS:
        return None
    values = [arg.value for arg in args if isinstance(arg, Lit)]
    if len(values) < len(args):
        return None
    result = _ON_LITERALS[head.name](*values)
    if result is None:
        return None
    name = " ".join([head.name, *map(repr, values)])
    return Axiom(name, Role.N, Equation((), call, result if isinstance(result, Type) else Lit(result)))


def is_built_in(family: str) -> bool:
    return family in _ON_LITERALS
