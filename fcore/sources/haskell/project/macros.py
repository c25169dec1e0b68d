"""Macros, expanded as the traditional preprocessor that GHC runs expands them: as text, with no `#` or `##`."""

import re
from collections.abc import Callable
from typing import NamedTuple

MOST_EXPANSIONS = 200_000
"""In one module."""
MOST_EXPANDED = 16 * 2**20
"""The characters that all the expansions in one module may yield."""
MOST_REENTRIES = 200
"""How deeply a macro's call may nest in its own expansion, as in `F(F(x))`."""

COMMENT = "\0"
"""Stands where a comment was. It parts two names, and then vanishes: `a/**/b` pastes."""

QUOTED = r"""(?:"(?>(?:[^"\\\n]++|\\.)*)"?|'(?>(?:[^'\\\n]++|\\.)*)'?)"""
_NAME = r"[A-Za-z_][A-Za-z0-9_]*+"
_TOKEN = re.compile(rf"\\[\\'\"]|{QUOTED}|({_NAME})")
_CONDITION_TOKEN = re.compile(rf"defined\b\s*+(?:\(\s*+{_NAME}\s*+\)|{_NAME})|[0-9]\w*+|({_NAME})")
_DEFINITION = re.compile(rf"({_NAME})(?:\(([^)]*)\))?(.*)", re.S)
_NAMES = re.compile(f"({_NAME})")
_OPENING = re.compile(r"[\s\0]*+\(")
_IN_ARGUMENTS = re.compile(rf"\\[\\'\"]|{QUOTED}|[(),]")
_MARKED = re.compile(r"_(?:_|[A-Z]{2}|(?<=[A-Z]_))")  # Nearly every macro's name has this, and few Haskell names do.
_MOST_UNMARKED = 64


class Macro(NamedTuple):
    parameters: tuple[str, ...] | None
    body: str


class ExpansionError(Exception):
    """The budget for the whole module is spent."""


class Macros:
    def __init__(self, predefined: Callable[[str], Macro | None], report: Callable[[int, str, bool], None]) -> None:
        """`report` takes a line, a message, and whether a limit was met."""
        self._predefined = predefined
        self._report = report
        self._table: dict[str, Macro | None] = {}
        self._unmarked: dict[str, None] = {}
        self._expansions = self._expanded = 0
        self.file = ""

    def get(self, name: str) -> Macro | None:
        if name in self._table:
            return self._table[name]
        return self._predefined(name) if "_" in name else None

    def define(self, definition: str) -> bool:
        found = _DEFINITION.match(definition)
        if found:
            parameters = None if found[2] is None else tuple(re.findall(_NAME, found[2]))
            self._table[found[1]] = Macro(parameters, found[3].strip(" \t" + COMMENT))
            if not _MARKED.search(found[1]):
                self._unmarked[found[1]] = None
        return found is not None

    def undefine(self, name: str) -> None:
        self._table[name] = None
        self._unmarked.pop(name, None)

    def expand_condition(self, text: str, line: int) -> str:
        return self._expand_line(text, 0, line, _CONDITION_TOKEN)[0]

    def expand(self, text: str, line: int) -> str:
        """Whole lines, the first of which has this number. There are as many afterwards."""
        if len(self._unmarked) > _MOST_UNMARKED:
            hits = [found.start() for found in re.finditer(_NAME, text) if self.get(found[0])]
        else:
            hits = [found.start() for found in _MARKED.finditer(text)]
            for name in self._unmarked:
                at = text.find(name)
                while at >= 0:
                    hits.append(at)
                    at = text.find(name, at + len(name))
        pieces: list[str] = []
        done = 0
        for hit in sorted(hits):
            if hit >= done:
                start = text.rfind("\n", 0, hit) + 1
                line += text.count("\n", done, start)
                expanded, end = self._expand_line(text, start, line, _TOKEN)
                joined = text.count("\n", start, end)
                pieces += (text[done:start], expanded, "\n" * joined)
                line += joined
                done = end
        pieces.append(text[done:])
        return "".join(pieces).replace(COMMENT, "")

    def _expand_line(self, text: str, start: int, line: int, tokens: re.Pattern[str]) -> tuple[str, int]:
        """The line that starts here, and where it ends: a macro's arguments may run on."""
        end = _line_end(text, start)
        rest, at = text[start:end], 0
        pieces: list[str] = []
        done = 0
        active: list[tuple[str, int]] = []  # Each macro being rescanned, and how much of `rest` follows it.
        while token := tokens.search(rest, at):
            at = token.end()
            name = token[1]
            if name is None:
                if token[0].startswith("defined"):
                    pieces += (rest[done : token.start()], " 1 " if self.get(re.findall(_NAME, token[0])[1]) else " 0 ")
                    done = at
                continue
            if name in ("__LINE__", "__FILE__"):
                escaped = self.file.replace("\\", "\\\\").replace('"', '\\"')
                macro: Macro | None = Macro(None, str(line) if name == "__LINE__" else f'"{escaped}"')
            else:
                macro = self.get(name)
            if macro is None:
                continue
            while active and len(rest) - token.start() <= active[-1][1]:
                active.pop()
            if sum([name == each for each, _ in active]) > (0 if macro.parameters is None else MOST_REENTRIES):
                self._report(line, f"the macro `{name}` expands to itself", True)
                at = max(at, len(rest) - active[0][1])
                continue
            body = macro.body
            if macro.parameters is not None:
                if not (_OPENING.match(rest, at) or (not rest[at:].strip() and _OPENING.match(text, end))):
                    continue
                while not (call := _arguments(rest, at)) and end + 1 < len(text):
                    further = _line_end(text, end + 1)
                    active = [(each, length + further - end) for each, length in active]
                    rest, end = f"{rest} {text[end + 1 : further]}", further
                    self._spend(len(rest))
                if not call or len(call[0]) != max(len(macro.parameters), 1):
                    self._report(line, f"the macro `{name}` takes {len(macro.parameters)} argument(s)", False)
                    continue
                given, at = dict(zip(macro.parameters, call[0])), call[1]
                self._spend(len(body) * max(map(len, call[0])) // 256)
                parts = _NAMES.split(body)
                body = "".join([given.get(part, part) for part in parts])
            self._spend(len(body) + (len(rest) + 16 * len(active)) // 64)
            pieces.append(rest[done : token.start()])
            active.append((name, len(rest) - at))
            rest, at, done = body + COMMENT + rest[at:], 0, 0
        pieces.append(rest[done:])
        return "".join(pieces).replace(COMMENT, ""), end

    def _spend(self, characters: int) -> None:
        self._expansions += 1
        self._expanded += characters
        if self._expansions > MOST_EXPANSIONS or self._expanded > MOST_EXPANDED:
            raise ExpansionError


def _line_end(text: str, start: int) -> int:
    return text.find("\n", start) % (len(text) + 1)


def _arguments(text: str, at: int) -> tuple[list[str], int] | None:
    """The arguments of the call that opens here, and where it ends; None if the text ends first."""
    arguments = []
    depth = 0
    for token in _IN_ARGUMENTS.finditer(text, at):
        depth += (token[0] == "(") - (token[0] == ")")
        if (token[0], depth) in (("(", 1), (",", 1), (")", 0)):
            if token[0] != "(":
                arguments.append(text[at : token.start()])
            at = token.end()
            if not depth:
                return arguments, at
    return None
