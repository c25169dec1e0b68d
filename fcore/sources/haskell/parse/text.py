"""A module's text, and the way from an offset in it back to the user's file."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate
from operator import itemgetter
from typing import NamedTuple

from fcore.diagnostics.place import Place
from fcore.sources.haskell.parse import lexical

_TAB_WIDTH = 8
_NAME = rf"(?>(?:[A-Z][\w']*+\.(?=[A-Za-z_]|{lexical.SYMBOL}))*)([A-Za-z_][\w']*+#*+|{lexical.OPERATOR})"
_WORDS = re.compile(rf"\d[\w.]*+|{_NAME}", re.A)


class Refusal(Exception):
    """The text at this offset could not be parsed."""

    def __init__(self, at: int, reason: str = "", is_limit: bool = False) -> None:
        super().__init__(reason)
        self.at = at
        self.reason = reason
        self.is_limit = is_limit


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
        self.lexicon = lexical.Lexicon(extensions)
        self.is_ascii = text.isascii()
        self.lacking: dict[int, str] = {}
        """By offset, a message about syntax that was read although its extension is off."""

    def uses(self, at: int, what: str, *extensions: str) -> None:
        if self.extensions.isdisjoint(extensions):
            self.lacking[at] = f"{what} needs {' or '.join(extensions)}"

    def column(self, at: int) -> int:
        """As layout counts it, from 0."""
        return at - self.code.rfind("\n", 0, at) - 1

    def is_prefix(self, start: int, end: int) -> bool:
        """Whether this operator clings to what follows it, and not to what precedes it, as in `f !x`."""
        before, after = self.code[max(start - 1, 0) : start], self.code[end : end + 1]
        follows_atom = before.isalnum() or before in tuple(")]}\"'_⟧")
        return not follows_atom and (after.isalnum() or after in tuple("([{\"'_⟦"))

    @cached_property
    def _line_starts(self) -> list[int]:
        return list(accumulate([len(line) + 1 for line in self.source.split("\n")], initial=0))

    def place(self, at: int) -> Place:
        index = bisect_right(self._line_starts, at) - 1
        column = at - self._line_starts[index]
        if self._tabbed_lines:
            column = before_expansion(self._tabbed_lines[index], column)
        origins = self._origins
        first, file, line = origins[bisect_right(origins, index, key=itemgetter(0)) - 1 if len(origins) > 1 else 0]
        return Place(file, line + index - first, column + 1, len(self.word_at(at)))

    def word_at(self, at: int) -> str:
        token = self.lexicon.match(self.code, at)
        return token[0] if token else ""

    def words(self, start: int, end: int) -> frozenset[str]:
        if self.is_ascii:
            return frozenset(_WORDS.findall(self.code, start, end)) - {""}
        found = _WORDS.finditer(self.code, start, end)
        return frozenset([self.source[word.start(1) : word.end(1)] for word in found if word[1]])

    def pragma_words(self, start: int, end: int) -> list[str]:
        """The words, in capitals, of the pragmas in a span that holds no code but keywords."""
        if self.source.find("{-#", start, end) < 0:
            return []
        spans = self._comments[bisect_left(self._comments, (start,)) : bisect_left(self._comments, (end,))]
        pragmas = [self.source[first + 3 : last - 3] for first, last in spans if self.source.startswith("{-#", first)]
        return " ".join(pragmas).upper().split()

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
