"""Evaluates C's constant expressions. Cabal's conditions and version ranges reduce to them too."""

import functools
import operator
import re
from collections.abc import Callable

MOST_TOKENS = 10_000

_TOKEN = re.compile(r"\s*(\w+|'[^']*'|&&|\|\||<<|>>|[<>=!]=|\S)")
_WORD = 2**64


def _divide(left: int, right: int) -> int:
    return abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1) if right else 0


_BINARY: dict[str, tuple[int, Callable[[int, int], int]]] = {
    "||": (1, lambda left, right: bool(left or right)),
    "&&": (2, lambda left, right: bool(left and right)),
    "|": (3, operator.or_),
    "^": (4, operator.xor),
    "&": (5, operator.and_),
    "==": (6, operator.eq),
    "!=": (6, operator.ne),
    "<": (7, operator.lt),
    ">": (7, operator.gt),
    "<=": (7, operator.le),
    ">=": (7, operator.ge),
    "<<": (8, lambda left, right: left << min(max(right, 0), 64)),
    ">>": (8, lambda left, right: left >> min(max(right, 0), 64)),
    "+": (9, operator.add),
    "-": (9, operator.sub),
    "*": (10, operator.mul),
    "/": (10, _divide),
    "%": (10, lambda left, right: left - right * _divide(left, right)),
}
_UNARY: dict[str, Callable[[int], int]] = {"!": operator.not_, "-": operator.neg, "+": operator.pos, "~": operator.inv}


@functools.lru_cache(maxsize=1024)
def evaluate(text: str) -> int:
    """A name counts as 0. Raises ValueError."""
    tokens = _TOKEN.findall(text.strip())[::-1]
    if len(tokens) > MOST_TOKENS:
        raise ValueError("it is too long")

    def take(expected: str | None = None) -> str:
        if not tokens:
            raise ValueError("it ends too soon")
        token: str = tokens.pop()
        if expected and token != expected:
            raise ValueError(f"expected `{expected}`, found `{token}`")
        return token

    def operand() -> int:
        token = take()
        if token in _UNARY:
            return _UNARY[token](operand())
        if token == "(":
            value = conditional()
            take(")")
            return value
        if token.isidentifier():
            if tokens and tokens[-1] == "(":
                raise ValueError(f"the macro `{token}` is not defined")
            return 0
        if len(token) == 3 and token[0] == "'":
            return ord(token[1])
        if token.isdecimal() and token[0] != "0" and len(token) < 20:
            return int(token)
        if number := re.fullmatch(r"(?i)(0x[0-9a-f]{1,16}|(0[0-7]{0,22})|[1-9][0-9]{0,19})[ul]*", token):
            return int(number[1], 8 if number[2] else 0)
        raise ValueError(f"unexpected `{token}`")

    def binary(least: int) -> int:
        value = operand()
        while tokens and tokens[-1] in _BINARY and _BINARY[tokens[-1]][0] >= least:
            level, apply = _BINARY[take()]
            value = (apply(value, binary(level + 1)) + _WORD // 2) % _WORD - _WORD // 2
        return value

    def conditional() -> int:
        value = binary(1)
        if not tokens or tokens[-1] != "?":
            return value
        _, then, _, otherwise = take(), conditional(), take(":"), conditional()
        return then if value else otherwise

    result = conditional()
    if tokens:
        raise ValueError(f"unexpected `{tokens[-1]}`")
    return result
