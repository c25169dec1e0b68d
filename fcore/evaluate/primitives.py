"""What the primitives compute. Each is strict in all its arguments; `raise` is not among them."""

import operator
import sys
import unicodedata
from collections.abc import Callable
from typing import Any, NamedTuple

from fcore.evaluate.values import LimitError, NoValueError

MOST_INTEGER_BITS = 1 << 20
RAISE = "raise"

_HALF = 1 << 63
_CATEGORIES = "Lu Ll Lt Lm Lo Mn Mc Me Nd Nl No Pc Pd Ps Pe Pi Pf Po Sm Sc Sk So Zs Zl Zp Cc Cf Cs Co Cn"


class Primitive(NamedTuple):
    arity: int
    compute: Callable[..., Any]
    makes_integer: bool = False


def _wrap(number: int) -> int:
    return number if -_HALF <= number < _HALF else (number + _HALF) % (2 * _HALF) - _HALF


def _bounded(number: int) -> int:
    if number.bit_length() > MOST_INTEGER_BITS:
        raise LimitError(f"an Integer grew past {MOST_INTEGER_BITS:,} bits")
    return number


def _div(one: int, two: int) -> int:
    if not two:
        raise NoValueError("divide by zero")
    return one // two


def _quot(one: int, two: int) -> int:
    return _div(abs(one), abs(two)) * (1 if (one < 0) == (two < 0) else -1)


def _to_char(code: int) -> str:
    if not 0 <= code <= sys.maxunicode:
        raise NoValueError(f"{code} is not the code of a character")
    return chr(code)


def _to_upper(char: str) -> str:
    """A character whose capital is several, as that of `ß` is, stays as it is."""
    return next(each for each in (char.upper(), char.title(), char) if len(each) == 1)


def _arithmetic(prefix: str, fit: Callable[[int], int]) -> dict[str, Primitive]:
    operations: dict[str, Callable[[int, int], int]] = {
        "Add": lambda one, two: fit(one + two),
        "Sub": lambda one, two: fit(one - two),
        "Mul": lambda one, two: fit(one * two),
        "Quot": lambda one, two: fit(_quot(one, two)),
        "Rem": lambda one, two: one - two * _quot(one, two),
        "Div": lambda one, two: fit(_div(one, two)),
        "Mod": lambda one, two: one - two * _div(one, two),
    }
    tests: dict[str, Callable[[int, int], int]] = {
        "Eq": lambda one, two: 1 if one == two else 0,
        "Lt": lambda one, two: 1 if one < two else 0,
        "Le": lambda one, two: 1 if one <= two else 0,
    }
    return {
        prefix + name: Primitive(2, compute, prefix == "integer" and name in operations)
        for name, compute in (operations | tests).items()
    }


OPERATIONS: dict[str, Primitive] = {
    **_arithmetic("int", _wrap),
    **_arithmetic("integer", _bounded),
    "intToInteger": Primitive(1, operator.index),
    "integerToInt": Primitive(1, _wrap),
    "charToInt": Primitive(1, ord),
    "intToChar": Primitive(1, _to_char),
    "charCategory": Primitive(1, lambda char: _CATEGORIES.index(unicodedata.category(char)) // 3),
    "charToUpper": Primitive(1, _to_upper),
    "charToLower": Primitive(1, lambda char: char.lower()[0]),
}
