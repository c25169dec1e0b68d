"""Reads `with` clauses. `K fields with t = T` becomes `forall hidden. (t ~ T) => K fields`."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fcore.diagnostics import DiagnosticError
from fcore.diagnostics.codes import SYNTAX_PARSE
from fcore.sources.haskell.parse import ast, types
from fcore.sources.haskell.parse.extensions import enabled
from fcore.sources.haskell.parse.lexical import SYMBOL
from fcore.sources.haskell.parse.module import parse_module
from fcore.sources.haskell.parse.text import Origin, Refusal, Text
from fcore.sources.leq.walking import parts

_DATA = re.compile(r"^data\b.*(?:\n(?: .*)?$)*", re.MULTILINE)
_CLAUSE = re.compile(
    rf"(?<![\w'])with(?![\w'])\s*(?:\{{(?P<several>[^{{}}]*)\}}|(?P<one>.*?)"
    rf"(?=(?<!{SYMBOL})\|(?!{SYMBOL})|(?<![\w'])deriving\b|\Z))",
    re.DOTALL,
)
_EQUALS = re.compile(rf"(?<!{SYMBOL})=(?!{SYMBOL})")


class _Clause(NamedTuple):
    start: int
    end: int
    equations: tuple[ast.Type, ...]


def parse_with_clauses(source: str, file: str, extensions: Sequence[str]) -> ast.Module:
    """Raises DiagnosticError for a clause that cannot be read."""
    text = Text(source, [Origin(0, file, 1)], enabled(tuple(extensions)))
    clauses = [clause for data in _DATA.finditer(text.code) for clause in _clauses(text, *data.span())]
    pieces, done = [], 0
    for start, end, _ in clauses:
        pieces += [text.source[done:start], re.sub(r"[^\n]", " ", text.source[start:end])]
        done = end
    module = parse_module("".join([*pieces, text.source[done:]]), file, extensions)
    module.text = text
    waiting = clauses[::-1]
    datatypes = [each for each in module.declarations if isinstance(each, ast.Data)]
    owners = [(data, constructor) for data in datatypes for constructor in data.constructors]
    for (data, constructor), following in zip(owners, [*[each.at for _, each in owners[1:]], len(text.code)]):
        while waiting and waiting[-1].start < following:
            clause = waiting.pop()
            if clause.start > constructor.at and _DATA.match(text.code, data.at, clause.end).end() >= clause.start:  # type: ignore[union-attr]
                constructor.context += clause.equations
        _quantify(constructor, data)
    return module


def _clauses(text: Text, start: int, end: int) -> Iterator[_Clause]:
    for found in _CLAUSE.finditer(text.code, start, end):
        at, last = found.span("several" if found["one"] is None else "one")
        equations = []
        for written in text.code[at:last].split(";"):
            if written.strip() or found["one"] is not None:
                equations.append(_equation(text, at, at + len(written)))
            at += len(written) + 1
        yield _Clause(*found.span(), tuple(equations))


def _equation(text: Text, start: int, end: int) -> ast.Type:
    signs = list(_EQUALS.finditer(text.code, start, end))
    if len(signs) != 1:
        raise DiagnosticError(
            SYNTAX_PARSE.at(text.place(start), "expected an equation between types, such as `t = Int`")
        )
    sides = _type(text, start, signs[0].start()), _type(text, signs[0].end(), end)
    return ast.TInfix(sides[0].at, sides, (ast.TCon(signs[0].start(), "~"),))


def _type(text: Text, start: int, end: int) -> ast.Type:
    written = text.code[start:end]
    first = end - len(written.lstrip())
    try:
        if written.strip():
            return types.parse_type(text, first, start + len(written.rstrip()))
    except Refusal:
        pass
    raise DiagnosticError(
        SYNTAX_PARSE.at(text.place(first if written.strip() else start), "expected a type on each side of `=`")
    )


def _quantify(constructor: ast.Constructor, data: ast.Data) -> None:
    """A variable that is no parameter of the datatype is existential."""
    if constructor.result is not None or constructor.binders is not None:
        return
    mentioned = parts([*constructor.context, *[field.type for field in constructor.fields]])
    bound = {each.name for each in [*data.binders, *mentioned] if isinstance(each, ast.Binder)}
    hidden = {each.name: each.at for each in mentioned if isinstance(each, ast.TVar) and each.name not in bound}
    if hidden:
        constructor.binders = tuple([ast.Binder(at, name) for name, at in hidden.items()])
