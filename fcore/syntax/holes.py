"""Holes: the implicit coercions of Ingle's §7.4. Only the `.fc` reader makes them, and the kernel refuses them."""

from contextlib import suppress

from lark import Lark, Token, UnexpectedInput

from fcore.diagnostics.place import Place
from fcore.syntax.coercions import Coercion
from fcore.syntax.nodes import node
from fcore.syntax.types import Eq

STATED = "\0"
"""What the grammar has for the `{` of `{A ~ B}`. No source text holds it."""


@node
class Hole(Coercion):
    """`?`, or with a claim, `{A ~ B}`."""

    place: Place
    claim: Eq | None


def mark_stated_holes(parser: Lark, text: str) -> str:
    """`{a b ~ c}` and `{a b}` start alike for longer than the parser looks ahead, so the first gets its own bracket.

    It is the one with a `~` directly inside: in a term or a coercion, any `~` is in parentheses.
    """
    characters = list(text)
    opened: list[Token] = []
    with suppress(UnexpectedInput):  # The parser will report it.
        for token in parser.lex(text):
            if token in ("(", "{"):
                opened.append(token)
            elif token in (")", "}"):
                del opened[-1:]
            elif token.type == "TILDE" and opened[-1:] == ["{"]:
                characters[opened[-1].start_pos or 0] = STATED
    return "".join(characters)
