"""Parsing with our lark grammars: cached tables, and syntax errors as diagnostics."""

from __future__ import annotations

import functools
import hashlib
import io
import re
import sys
import unicodedata
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fcore.diagnostics import Diagnostic, DiagnosticError, codes
from fcore.diagnostics.place import Place
from fcore.host.cache import cache_folder, store

if TYPE_CHECKING:
    from lark import Lark, Tree, UnexpectedInput

MOST_PARENTHESES = 150_000
_MOST_EXPECTED = 6


@functools.cache
def parser_for(grammar: Path, starts: tuple[str, ...] = ("start",), positions: bool = False) -> Lark:
    """An LALR parser. With `positions`, trees have them in `meta`, at about twice the cost."""
    import lark

    text = "".join([each.read_text(encoding="utf-8") for each in sorted(grammar.parent.glob("*.lark"))])
    identity = repr((grammar.name, text, starts, positions, lark.__version__, sys.version_info[:2]))
    stored = cache_folder() / f"{grammar.stem}-{hashlib.sha256(identity.encode()).hexdigest()[:20]}.lalr"
    with suppress(Exception), stored.open("rb") as tables:  # A damaged cache is only a miss.
        return lark.Lark.load(tables)
    parser = lark.Lark.open(str(grammar), parser="lalr", start=list(starts), propagate_positions=positions)
    saved = io.BytesIO()
    parser.save(saved)
    store(stored, saved.getvalue())
    return parser


def parse(
    grammar: Path,
    text: str,
    file: str,
    start: str = "start",
    starts: tuple[str, ...] = ("start",),
    *,
    positions: bool = False,
    first_line: int = 1,
) -> Tree[Any]:
    """Raises DiagnosticError. `starts` lists every start symbol that the grammar is used with."""
    from lark import Token, UnexpectedInput

    _check_nesting(text, file, first_line)
    parser = parser_for(grammar, starts, positions)
    try:
        tree = parser.parse(text, start=start)
    except UnexpectedInput as error:
        raise DiagnosticError(_syntax_error(parser, error, text, file, first_line)) from None
    pending: list[Any] = [tree] if first_line > 1 else []
    while pending:
        part = pending.pop()
        if isinstance(part, Token):
            part.line = (part.line or 1) + first_line - 1
        elif part is not None:
            pending += part.children
    return tree


def _check_nesting(text: str, file: str, first_line: int) -> None:
    """Far quicker than parsing, so that the limit is reported before the time and memory are spent."""
    depth = 0
    for bracket in re.finditer("[()]", text) if text.count("(") > MOST_PARENTHESES else ():
        depth = depth + 1 if bracket[0] == "(" else max(depth - 1, 0)
        if depth > MOST_PARENTHESES:
            at = bracket.start()
            place = Place(file, first_line + text.count("\n", 0, at), at - text.rfind("\n", 0, at))
            raise DiagnosticError(codes.LIMIT_NESTING.at(place, f"more than {MOST_PARENTHESES:,} parentheses are open"))


def describe_character(char: str) -> str:
    """Names a character that may look like another: `“` (U+201C LEFT DOUBLE QUOTATION MARK)."""
    if char.isascii() and char.isprintable():
        return f"`{char}`"
    described = f"U+{ord(char):04X} {unicodedata.name(char, '')}".strip()
    return f"`{char}` ({described})" if char.isprintable() else described


def _syntax_error(parser: Lark, error: UnexpectedInput, text: str, file: str, first_line: int) -> Diagnostic:
    token = getattr(error, "token", None)
    line, column = max(error.line, 1), max(error.column, 1)
    if token is None:
        found, width = f"character {describe_character(text[error.pos_in_stream or 0])}", 1
    elif token.type == "$END":
        found, width, column = "end of the declaration", 1, token.end_column or column
    else:
        found, width = f"`{token[:40]}`", len(token)
    spellings = {
        each.name: f"`{each.pattern.value}`" if each.pattern.type == "str" else each.name.lower().strip("_")
        for each in parser.terminals
    }
    names = getattr(error, "accepts", None) or getattr(error, "expected", None) or ()
    expected = sorted({spellings[name] for name in names if name in spellings})
    hint = f"; expected {', '.join(expected)}" if 0 < len(expected) <= _MOST_EXPECTED else ""
    return codes.SYNTAX_PARSE.at(Place(file, line + first_line - 1, column, width), f"unexpected {found}{hint}")
