"""Reads the layout of a `.cabal` file: fields, and sections that hold more of both."""

from __future__ import annotations

import re
from typing import NamedTuple

_LONGEST_HEADER = 2_000
_FIELD = re.compile(r"([A-Za-z][\w-]*)\s*:(.*)")
_SECTION = re.compile(r"([A-Za-z][\w-]*)\s*((?:(?!--)[^{}]|(?<==)\s*\{[^}]*\})*?)\s*(?:--.*|([{}].*))?")


class Field(NamedTuple):
    name: str
    value: str
    line: int


class Section(NamedTuple):
    """`library`, `flag fast`, `if os(linux)`, `else` and the like."""

    name: str
    argument: str
    line: int
    entries: list[Field | Section]


class Malformed(NamedTuple):
    line: int
    message: str


def read_cabal(text: str) -> tuple[list[Field | Section], list[Malformed]]:
    """Names are in lower case."""
    lines = [
        (number, len(line) - len(content), content.rstrip())
        for number, line in enumerate(text.expandtabs().split("\n"), 1)
        if (content := line.lstrip()) and not content.startswith("--")
    ][::-1]
    top: list[Field | Section] = []
    faults = []
    # Each open section, with its header's indentation, or None once a brace has opened it.
    stack: list[tuple[int | None, list[Field | Section]]] = [(None, top)]

    def put_back(rest: str) -> None:
        if (rest := rest.strip()) and not rest.startswith("--"):
            lines.append((number, indentation, rest))

    while lines:
        number, indentation, content = lines.pop()
        if content[0] == "{" and stack[-1][0] is not None and not stack[-1][1]:
            stack[-1] = (None, stack[-1][1])
            put_back(content[1:])
            continue
        while (opened := stack[-1][0]) is not None and (opened >= indentation or content[0] == "}"):
            stack.pop()
        is_braced = len(stack) > 1 and stack[-1][0] is None
        if content[0] == "}" and is_braced:
            stack.pop()
            put_back(content[1:])
        elif field := _FIELD.fullmatch(content):
            parts = [field[2].strip()]
            in_braces = (parts[0] or (lines[-1][2] if lines else "")).startswith("{")
            if is_braced and parts[0].count("}") > parts[0].count("{"):
                parts[0], _, rest = parts[0].partition("}")
                put_back("}" + rest)
            while lines and ("}" not in parts[-1] if in_braces else lines[-1][1] > indentation):
                parts.append(lines.pop()[2])
            value = "\n".join(parts).strip()
            stack[-1][1].append(Field(field[1].lower(), value.strip("{}") if in_braces else value, number))
        elif header := len(content) < _LONGEST_HEADER and _SECTION.fullmatch(" ".join(content.split())):
            section = Section(header[1].lower(), header[2], number, [])
            stack[-1][1].append(section)
            stack.append((indentation, section.entries))
            put_back(header[3] or "")
        else:
            faults.append(Malformed(number, "this is neither a field nor a section"))
    return top, faults
