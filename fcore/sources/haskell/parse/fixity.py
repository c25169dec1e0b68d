"""Turns a flat chain of operators into a tree, once their fixities are known (Haskell 2010, section 10.6)."""

from collections.abc import Callable, Mapping, Sequence
from typing import Generic, TypeVar

Precedence = tuple[str, int]
"""An associativity ("left", "right" or "none") and a level."""

DEFAULT: Precedence = ("left", 9)
_NEGATION: Precedence = ("left", 6)

_Operand = TypeVar("_Operand")
_Operator = TypeVar("_Operator")


class FixityClash(Exception, Generic[_Operator]):
    """Two neighbours need parentheses. None stands for a prefix minus."""

    def __init__(self, first: _Operator | None, second: _Operator | None) -> None:
        super().__init__(first, second)
        self.first = first
        self.second = second


def resolve(
    operands: Sequence[_Operand],
    operators: Sequence[_Operator],
    fixity_of: Callable[[_Operator], Precedence],
    apply: Callable[[_Operator, _Operand, _Operand], _Operand],
    minuses: Mapping[int, int] | None = None,
    negate: Callable[[int, _Operand], _Operand] | None = None,
) -> _Operand:
    """Raises FixityClash. For each operand's index in `minuses`, `negate` gets its value there."""
    values: list[_Operand] = []
    waiting: list[tuple[_Operator | None, str, int, int]] = []

    def reduce() -> None:
        operator, _, _, minus = waiting.pop()
        right = values.pop()
        if operator is not None:
            values.append(apply(operator, values.pop(), right))
        else:
            assert negate is not None
            values.append(negate(minus, right))

    for index, operand in enumerate(operands):
        if minuses and index in minuses:
            if waiting and waiting[-1][2] >= _NEGATION[1]:
                raise FixityClash(waiting[-1][0], None)
            waiting.append((None, *_NEGATION, minuses[index]))
        values.append(operand)
        if index == len(operators):
            break
        side, level = fixity_of(operators[index])
        while waiting:
            earlier, earlier_side, earlier_level, _ = waiting[-1]
            if earlier_level == level and (side != earlier_side or side == "none"):
                raise FixityClash(earlier, operators[index])
            if earlier_level < level or (earlier_level == level and side == "right"):
                break
            reduce()
        waiting.append((operators[index], side, level, 0))
    while waiting:
        reduce()
    return values[0]
