"""A module's text, and the way from an offset in it back to the user's file."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import accumulate
from operator import itemgetter
from typing import NamedTuple

from fcore.diagnostics.place import Place
from fcore.sources.haskell.parse import lexical

_TAB_WIDTH = 8
_NAME = rf"(?>(?:[A-Z][\w']*+\.(?=[A-Za-z_]|{lexical.SYMBOL}))*)([A-Za-z_][\w']*+#*+|{lexical.OPERATOR})"
_WORDS = re.compile(rf"\d[\w.]*+|'c'|{_NAME}", re.A)
_TOKEN = rf"""{_NAME}|\d\w*(?:\.\d\w*)?|" *"|."""


class Origin(NamedTuple):
    """From the text's line `first` (counted from 0) on, lines come from this file, starting at `line`."""

    first: int
    file: str
    line: int


class Text:
    """`source` has its tabs expanded, and `code` is `source` simplified. Offsets hold for both."""

    def __init__(self, text: str, origins: Sequence[Origin], extensions: frozenset[str]) -> None:
        self.file = origins[0].file
        self.extensions = extensions
        self.source = text.expandtabs(_TAB_WIDTH) if "\t" in text else text
        self.code, self._comments, self.faults = lexical.simplify(self.source, extensions)
        self._tabbed_lines = text.split("\n") if "\t" in text else None
        self._origins = origins
        self._line_starts: list[int] = []
        self.is_ascii = text.isascii()
        self.lacking: dict[int, str] = {}
        """By offset, a message about syntax that was read although its extension is off."""

    def uses(self, at: int, what: str, *extensions: str) -> None:
        if self.extensions.isdisjoint(extensions):
            self.lacking[at] = f"{what} needs {' or '.join(extensions)}"

    def column(self, at: int) -> int:
        """As layout counts it, from 0."""
        return at - self.code.rfind("\n", 0, at) - 1

    def place(self, at: int) -> Place:
        if not self._line_starts:
            self._line_starts = list(accumulate([len(line) + 1 for line in self.source.split("\n")], initial=0))
            self._token = re.compile(_TOKEN, re.A).match
        index = bisect_right(self._line_starts, at) - 1
        column = at - self._line_starts[index]
        if self._tabbed_lines:
            column = before_expansion(self._tabbed_lines[index], column)
        origins = self._origins
        first, file, line = origins[bisect_right(origins, index, key=itemgetter(0)) - 1 if len(origins) > 1 else 0]
        token = self._token(self.code, at)
        return Place(file, line + index - first, column + 1, token.end() - at if token else 0)

    def words(self, start: int, end: int) -> frozenset[str]:
        if self.is_ascii:
            return frozenset(_WORDS.findall(self.code, start, end)) - {""}
        found = _WORDS.finditer(self.code, start, end)
        return frozenset([self.source[word.start(1) : word.end(1)] for word in found if word[1]])

    def comments(self, start: int, end: int) -> list[str]:
        """From the line after the code before `start`, to the end of the line of `end`."""
        first = start
        while first and self.code[first - 1] in " \n":
            first -= 1
        if first:
            line_end = self.source.find("\n", first, start)
            first = start if line_end < 0 else line_end
        last = self.source.find("\n", end) % (len(self.source) + 1)
        found = []
        spans = self._comments
        for opening, closing in spans[max(bisect_left(spans, (first,)) - 1, 0) : bisect_left(spans, (last,))]:
            if self.source[opening] == "-":
                lines = self.source[max(opening, first) : min(closing, last)].split("\n")
                found += [line.strip() for line in lines if line.strip()]
            elif opening >= first:
                found.append(self.source[opening:closing])
        return found


def before_expansion(line: str, column: int) -> int:
    """The index in a line of what stands at this column, from 0, once its tabs are expanded."""
    width = characters = 0
    for piece in line.split("\t"):
        if column <= width + len(piece):
            break
        width = (width + len(piece)) // _TAB_WIDTH * _TAB_WIDTH + _TAB_WIDTH
        characters += len(piece) + 1
    return characters + column - width
