"""Cuts a block into its items, by layout or by braces, so that each is parsed alone and can fail alone."""

import re
from typing import NamedTuple

from fcore.sources.haskell.parse.lexical import WORD_END
from fcore.sources.haskell.parse.text import Refusal, Text

Span = tuple[int, int]

STRAY = "its indentation or its braces do not fit the block that it is in"
WHERE = re.compile(rf"where(?<![\w']where){WORD_END}")
_NOT_BLANK = re.compile(r"[^ \n]")
_STRUCTURE = rf"\n *+(?=[^\n])|[][(){{}};]|(?<![\w'])(?:where|let|in|of|m?do|\\ *case){WORD_END}"
_CLOSED = -1  # The indentation of brackets and braces, inside which no line ends an item.


class Block(NamedTuple):
    items: list[Span]
    strays: list[Span]
    """Text that belongs to no item: it is indented too little, or follows the closing brace."""

    def strictly(self) -> list[Span]:
        """The items of a block that stands or falls whole. Raises Refusal."""
        if self.strays:
            raise Refusal(self.strays[0][0], STRAY)
        return self.items


class _Scanned(NamedTuple):
    items: list[Span]
    stop: int
    braces_match: bool
    deepest: int


def is_unbalanced(code: str) -> bool:
    return (
        code.count("(") != code.count(")") or code.count("[") != code.count("]") or code.count("{") != code.count("}")
    )


def depth(text: Text, start: int, end: int) -> int:
    """How deeply blocks and brackets nest in one declaration."""
    return _scan(text, start, end, _CLOSED).deepest


def trim(code: str, start: int, end: int) -> Span:
    piece = code[start:end]
    stripped = piece.strip()
    if not stripped:
        return end, end
    start += piece.find(stripped[0])
    return start, start + len(stripped)


def split_at_where(text: Text, start: int, end: int) -> tuple[int, Block | None]:
    """Where a declaration's head ends, and the block after its `where`."""
    where = WHERE.search(text.code, start, end)
    return (where.start(), split(text, where.end(), end)) if where else (end, None)


def split(text: Text, start: int, end: int) -> Block:
    """The block that fills this span."""
    code = text.code
    first = _NOT_BLANK.search(code, start, end)
    if not first:
        return Block([], [])
    if first[0] == "{":
        return _braced(text, first.start(), end)
    start = first.start()
    column = text.column(start)
    # `then` and `else` may follow the semicolon that layout inserts.
    item_start = re.compile(rf"\n {{0,{column}}}+(?=[^ \n])(?!(?:then|else){WORD_END})")
    block = Block([], [])
    starts = [line.end() for line in item_start.finditer(code, start, end)]
    starts.append(end)
    braces_match = True
    for limit in starts:
        if limit <= start:
            continue
        piece = code[start:limit].rstrip()
        found = block.items if not column or text.column(start) == column else block.strays
        if ";" in piece or ("{" in piece and piece.count("{") > piece.count("}")):
            items, stop, closed, _ = _scan(text, start, end if braces_match else limit, column)
            if closed:
                found += items
                start = stop
                continue
            braces_match = False  # Looking for each missing brace would take quadratic time.
        found.append((start, start + len(piece)))
        start = limit
    return block


def _braced(text: Text, brace: int, end: int) -> Block:
    items, stop, closed, _ = _scan(text, brace + 1, end, _CLOSED)
    if not closed or stop == end:
        return Block(items, [(brace, brace + 1)])
    rest = trim(text.code, stop + 1, end)
    return Block(items, [rest] if rest[0] < rest[1] else [])


def _scan(text: Text, start: int, end: int, column: int) -> _Scanned:
    """Splits at the semicolons of this block, and not at those of a block inside it.

    It stops at the block's next line, or at its closing brace.
    """
    code = text.code
    inner: list[tuple[str, int]] = []
    braces = deepest = 0
    cuts = [start - 1]
    stop = end
    for token in re.compile(_STRUCTURE).finditer(code, start, end):
        word = token[0]
        deepest = max(deepest, len(inner))
        if word[0] == "\n":
            indentation = len(word) - 1
            if not braces and indentation <= column:
                stop = token.end()
                break
            while inner and inner[-1][1] > indentation:
                inner.pop()
        elif word == ";":
            while inner and inner[-1][0] == "let":
                inner.pop()
            if not inner:
                cuts.append(token.start())
        elif word in "([{":
            inner.append((word, _CLOSED))
            braces += word == "{"
        elif word == "}" and not braces and column == _CLOSED:
            stop = token.start()
            break
        elif word in ")]}":
            while inner and inner[-1][1] != _CLOSED:
                inner.pop()
            if inner and inner.pop()[0] == "{":
                braces -= 1
        elif word == "in":
            while inner and inner[-1][1] != _CLOSED and inner.pop()[0] != "let":
                pass
        else:
            if word == "let":  # It waits for its `in`, even when its block has ended.
                inner.append((word, max(inner[-1][1] if inner else column, _CLOSED) + 1))
            following = _NOT_BLANK.search(code, token.end(), end)
            if following and following[0] != "{":
                inner.append(("block", text.column(following.start())))
    spans = [trim(code, before + 1, after) for before, after in zip(cuts, [*cuts[1:], stop])]
    return _Scanned([span for span in spans if span[0] < span[1]], stop, not braces, deepest)
