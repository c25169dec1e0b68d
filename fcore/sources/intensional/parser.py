"""Reads a file as parse trees, one for each definition. One that will not parse hides no other."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import attrs
from lark import Token, Tree

from fcore.diagnostics import Diagnostic, DiagnosticError
from fcore.sources.intensional.languages import Language
from fcore.syntax.grammars import parse

if TYPE_CHECKING:

    class Syntax(Tree[Any]):
        """The grammar says which children are tokens."""

        children: list[Any]

else:
    Syntax = Tree

_DEFINITION_START = re.compile(r"^(?=(?:kind|type|val|fun)\s)", re.MULTILINE)
_DEFINED_NAME = re.compile(r"(?:\A\w+|\band)\s+([\w']+)")
_ADVICE = {
    r"if\b|fn\b|let\b|\w*case\b|typerec\b|[\\λΛ]": "as an operand or an argument, this needs parentheses",
    r"<": "a pair is `(a, b)` or `⟨a, b⟩`",
    r"\(?\*.*\*\)": "a comment is `-- …` or `{- … -}`",
    r";": "definitions need no separator",
    r"=(?![=>])|result\b": "each definition starts with `val`, `fun`, `type` or `kind`",
    r"[0-9]+\s*=>": "a number is not a pattern: test it with `if`",
}


class Unreadable(NamedTuple):
    """A definition with a syntax error, and the names that it seems to define."""

    diagnostic: Diagnostic
    names: list[str]


def parse_definitions(language: Language, text: str, file: str) -> list[Syntax | Unreadable]:
    try:
        return list(_parse(language, text, file).children)
    except DiagnosticError as error:
        whole = Unreadable(error.diagnostic, [])
    found: list[Syntax | Unreadable] = []
    lines = 0
    for chunk in _DEFINITION_START.split(text):
        try:
            found += _parse(language, chunk, file, lines).children
        except DiagnosticError as error:
            names = re.findall(r"[\w']+", chunk) if chunk.startswith("kind") else _DEFINED_NAME.findall(chunk)
            found.append(Unreadable(error.diagnostic, names))
        lines += chunk.count("\n")
    # A comment that spans a line such as `val x` is cut in two, and then only the first error is real.
    is_sound = "{-" not in text and any(isinstance(each, Unreadable) for each in found)
    return found if is_sound else [whole]


def parse_goal(language: Language, text: str, file: str) -> Syntax:
    """A type, or two with `~` between them. Raises DiagnosticError."""
    return _parse(language, text, file, start="goal")


def _parse(language: Language, text: str, file: str, lines_before: int = 0, start: str = "start") -> Syntax:
    grammar = Path(__file__).with_name("lir.lark" if language.has_representations else "core.lark")
    try:
        root: Any = parse(grammar, text, file, start, ("start", "goal"), positions=True, first_line=lines_before + 1)
    except DiagnosticError as error:
        place = error.diagnostic.place
        rest = text.split("\n")[place.line - lines_before - 1][place.column - 1 :] if place else ""
        advice = [advice for slip, advice in _ADVICE.items() if re.match(slip, rest[:200])]
        raise DiagnosticError(attrs.evolve(error.diagnostic, help=tuple(advice))) from None
    if language.has_representations or lines_before:
        for tree in root.iter_subtrees_topdown():
            tree.data = tree.data.removeprefix("core__")  # Lark prefixes the rules that it imports.
            if not tree.meta.empty:
                tree.meta.line += lines_before
                tree.meta.end_line += lines_before
    return cast(Syntax, root)


def names_in(*trees: Syntax) -> list[str]:
    """Every name written in the trees, bound or free, in order."""
    found: dict[str, None] = {}
    pending: list[Any] = list(reversed(trees))
    while pending:
        part = pending.pop()
        if isinstance(part, Tree):
            pending += reversed(part.children)
        elif isinstance(part, Token) and part.type == "NAME":
            found[str(part)] = None
    return list(found)


def unspine(tree: Syntax, application: str) -> tuple[Syntax, list[Syntax]]:
    """The head of an application, through any parentheses, and its arguments."""
    args: list[Syntax] = []
    while tree.data == application:
        tree, args = tree.children[0], tree.children[1:] + args
    return tree, args
