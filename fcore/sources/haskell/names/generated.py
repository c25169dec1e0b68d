"""Builds syntax that nobody wrote. It names entities directly, so no import or binding can change its meaning."""

from collections.abc import Sequence

import attrs

from fcore.sources.haskell.names import wired
from fcore.sources.haskell.names.name import Name
from fcore.sources.haskell.parse import expressions as syntax
from fcore.sources.haskell.parse.expressions import Expression, Pattern

_ELSEWHERE = "?"
"""A qualifier keeps a name from being taken for a local one."""


@attrs.define(eq=False, repr=False, kw_only=True)
class ResolvedVar(syntax.Var):
    entity: Name


@attrs.define(eq=False, repr=False, kw_only=True)
class ResolvedCon(syntax.Con):
    entity: Name


def variable(at: int, name: Name) -> syntax.Var:
    return ResolvedVar(at, name.text, _ELSEWHERE, entity=name)


def constructor(at: int, name: Name) -> syntax.Con:
    return ResolvedCon(at, name.text, _ELSEWHERE, entity=name)


def applied(at: int, function: str | Expression, *arguments: Expression) -> Expression:
    """A string is a library function's name in FC."""
    result = variable(at, wired.value(function)) if isinstance(function, str) else function
    for argument in arguments:
        result = syntax.App(at, result, argument)
    return result


def hidden(at: int, name: str) -> tuple[syntax.PVar, syntax.Var]:
    """A variable that no program can mention, as a pattern and as an expression."""
    return syntax.PVar(at, f"{name} "), syntax.Var(at, f"{name} ")


def clause(at: int, patterns: Sequence[Pattern], body: Expression) -> syntax.Clause:
    return syntax.Clause(at, tuple(patterns), (syntax.Guarded((), body),), ())
