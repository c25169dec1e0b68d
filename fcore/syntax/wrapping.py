"""Breaks the long lines of a `.fc` listing. Layout means nothing there, so any space outside quotes will do."""

from __future__ import annotations

import re

WIDTH = 100

_DEEPEST_INDENT = 36
_FAIR_ROOM = 20
_TOKEN = re.compile(
    r"""
      "(?:[^"\\]|\\.)*" | `(?:[^`\\]|\\.)*` | '(?:[^'\\]|\\.)'    # quoted, so it may hold a space
    | [-=|]> | \w[\w'.\#]* | .
    """,
    re.VERBOSE,
)
_CLOSERS = {"(": ")", "{": "}", "<": ">"}
_LOOSEST_FIRST = ("=", "|>", ".", ";", "~", "->")
_BREAK_AFTER = ("=", ".", "->")


class _Word:
    """What stands between two spaces: pieces of text, and the words inside any brackets."""

    __slots__ = ("parts", "width")

    def __init__(self) -> None:
        self.parts: list[str | list[_Word]] = []
        self.width = 0

    def operator(self) -> str | None:
        """Which of `_LOOSEST_FIRST` it is. The dot after a binder counts, and `=>` is like `->`."""
        first, last = [part if isinstance(part, str) else "" for part in (self.parts[0], self.parts[-1])]
        if last.endswith("."):
            return "."
        return "->" if first == "=>" else first if first in _LOOSEST_FIRST else None


def wrap(text: str) -> str:
    return "\n".join([line if len(line) <= WIDTH else _wrap_line(line) for line in text.split("\n")])


def _wrap_line(line: str) -> str:
    content = line.lstrip(" ")
    indent = len(line) - len(content)
    page = _Page(indent)
    page.words(_read_words(content), indent + 4)
    return "".join(page.pieces)


def _width(words: list[_Word]) -> int:
    return sum([word.width for word in words]) + len(words) - 1


def _read_words(line: str) -> list[_Word]:
    """A bracket may have been opened on an earlier line, or may close on a later one."""
    words = [_Word()]
    enclosing: list[tuple[list[_Word], str]] = []

    def close() -> list[_Word]:
        outer, inner = enclosing.pop()[0], [word for word in words if word.parts]
        if inner:
            outer[-1].parts.append(inner)
            outer[-1].width += _width(inner)
        return outer

    for token in _TOKEN.findall(line):
        if token == " ":
            words.append(_Word())
            continue
        if enclosing and token == enclosing[-1][1]:
            words = close()
        words[-1].parts.append(token)
        words[-1].width += len(token)
        if token in _CLOSERS:
            enclosing.append((words, _CLOSERS[token]))
            words = [_Word()]
    while enclosing:
        words = close()
    return [word for word in words if word.parts]


def _phrases(words: list[_Word]) -> list[list[_Word]]:
    """Splits at the operator that binds most loosely, or else into single words."""
    operators = [word.operator() for word in words]
    for loosest in _LOOSEST_FIRST:
        shift = loosest in _BREAK_AFTER
        cuts = [position + shift for position, each in enumerate(operators) if each == loosest]
        if cuts := [cut for cut in cuts if 0 < cut < len(words)]:
            return [words[start:end] for start, end in zip([0, *cuts], [*cuts, len(words)])]
    if operators[0] is not None and len(words) > 2:  # An operator stays with what follows it.
        return [words[:2], *[[word] for word in words[2:]]]
    return [[word] for word in words]


class _Page:
    """The lines that one long line becomes. Each is filled with as many whole phrases as fit."""

    def __init__(self, indent: int) -> None:
        self.pieces = [" " * indent]
        self._column, self._lines = indent, 1

    def _write(self, text: str) -> None:
        if self._column >= WIDTH and text in _CLOSERS.values():  # A long run of brackets.
            self._new_line(_DEEPEST_INDENT)
        self.pieces.append(text)
        self._column += len(text)

    def _new_line(self, indent: int) -> None:
        self.pieces.append("\n" + " " * indent)
        self._column, self._lines = indent, self._lines + 1

    def words(self, words: list[_Word], indent: int, trailing: int = 0) -> None:
        """`indent` is that of any new line, and `trailing` is the room that closing brackets will need."""
        if len(words) == 1:
            parts = words[0].parts
            for position, part in enumerate(parts, 1):
                if isinstance(part, str):
                    self._write(part)
                else:
                    self.words(part, indent, min(trailing + len(parts) - position, _FAIR_ROOM // 2))
            return
        indent = min(indent, _DEEPEST_INDENT)
        fits = self._column + _width(words) + trailing <= WIDTH
        phrases = [[word] for word in words] if fits else _phrases(words)
        inner, was_broken = indent, False
        for phrase in phrases:
            is_last = phrase is phrases[-1]
            width = _width(phrase) + (trailing if is_last else 0)
            if phrase is not phrases[0]:
                may_hang = is_last and len(phrase) == 1 and not was_broken
                if fits or not (was_broken or self._must_break(width, indent, may_hang)):
                    self._write(" ")
                else:
                    self._new_line(indent)
                    inner = indent + 2
            lines = self._lines
            self.words(phrase, inner, trailing if is_last else 0)
            was_broken = self._lines > lines

    def _must_break(self, width: int, indent: int, may_hang: bool) -> bool:
        """A last word that no line could hold starts on this one, if there is fair room: deep types stay compact."""
        if self._column + 1 + width <= WIDTH or self._column <= indent:
            return False
        return not (may_hang and indent + width > WIDTH and self._column <= WIDTH - _FAIR_ROOM)
