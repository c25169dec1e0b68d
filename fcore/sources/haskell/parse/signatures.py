"""Reads signatures and fixity declarations, wherever they stand. Each function raises Refusal."""

from functools import partial
from typing import Literal

from fcore.sources.haskell.parse import ast, left_sides, literals, types
from fcore.sources.haskell.parse.lexical import RESERVED_WORDS
from fcore.sources.haskell.parse.text import Refusal, Text
from fcore.sources.haskell.parse.tokens import Tokens

ASSOCIATIVITIES: dict[str, Literal["left", "right", "none"]] = {"infixl": "left", "infixr": "right", "infix": "none"}


def read_signature(
    tokens: Tokens, start: int, sort: Literal["value", "default", "pattern", "foreign"]
) -> ast.Signature:
    """From its first name on."""
    sorts = ("constructor", "constructor operator") if sort == "pattern" else ("variable", "operator")
    names = tokens.names(*sorts)
    tokens.expect("::")
    type_ = types.read_type(tokens)
    tokens.finish()
    return ast.Signature(start, tokens.ends[-1], names, sort, lambda: type_)


def lazy_signature(text: Text, start: int, left: left_sides.LeftSide, end: int) -> ast.Signature:
    """A value's signature, whose type is read only if it is asked for."""
    names: tuple[str, ...] = (left.name,)
    if not left.name:
        tokens = Tokens(text, start, left.end)
        names = tokens.names("variable", "operator")
        tokens.finish()
    rest = left.end + (2 if text.code[left.end] == ":" else 1)
    left_sides.refuse_obvious_faults(text, rest, end)
    if keywords := RESERVED_WORDS.intersection(text.code[rest:end].split()):
        raise Refusal(rest, f"`{min(keywords)}` is a keyword")
    return ast.Signature(start, end, names, "value", partial(_late_type, text, rest, end))


def _late_type(text: Text, start: int, end: int) -> ast.Type:
    try:
        return types.parse_type(text, start, end)
    except Refusal as refusal:
        return ast.TUnsupported(refusal.at, "a type that could not be parsed")


def read_fixity(tokens: Tokens) -> ast.Fixity:
    """It stops after the last operator."""
    start, associativity = tokens.at, ASSOCIATIVITIES[tokens.take()]
    precedence: int | str = 9
    if tokens.sort == "number":
        precedence = literals.read(tokens.text, tokens.at, tokens.ends[tokens.index])[1]
        tokens.take()
    if not isinstance(precedence, int) or precedence > 9:
        raise Refusal(tokens.starts[tokens.index - 1], "a precedence is between 0 and 9")
    names = [_operator(tokens)]
    while tokens.skip(","):
        names.append(_operator(tokens))
    return ast.Fixity(start, tokens.ends[tokens.index - 1], associativity, precedence, tuple(names))


def _operator(tokens: Tokens) -> str:
    if tokens.sort in ("operator", "constructor operator") or tokens.word == "->":
        return tokens.take()
    tokens.expect("`")
    name = tokens.name("variable", "constructor")
    tokens.expect("`")
    return name
