"""A type, or an equality between two, that the user wrote on the command line."""

import re

import attrs

from fcore.diagnostics import DiagnosticError, UsageError
from fcore.driver.program import Goal
from fcore.sources.haskell.declare.environment import Environment
from fcore.sources.haskell.declare.finish import default_metas
from fcore.sources.haskell.declare.kinds import KindChecker
from fcore.sources.haskell.declare.modules import Unit
from fcore.sources.haskell.declare.validity import Rank
from fcore.sources.haskell.parse.module import parse_type
from fcore.syntax.types import Eq, Role, Type

_FILE = "<goal>"
_EXTENSIONS = (
    "Haskell2010",
    "DataKinds",
    "FlexibleContexts",
    "GADTs",
    "ImpredicativeTypes",
    "MagicHash",
    "PolyKinds",
    "QuantifiedConstraints",
    "TypeApplications",
    "TypeOperators",
    "UnboxedTuples",
)
_TOKEN = re.compile(r'"(?:\\.|[^"\\])*"|[][()]|~[NRP](?![\w\'.])|[-!#$%&*+./<=>?@\\^|~:]+')


def read_goal(environment: Environment, text: str) -> Goal:
    """In the scope of the first module where its names mean something. Raises DiagnosticError."""
    failures = []
    for unit in sorted(environment.units, key=lambda unit: (not unit.is_reported, unit.file.is_boot, unit.rank)):
        try:
            return Goal(_read(environment, unit, text), environment.unwrappable(unit))
        except DiagnosticError as error:
            failures.append(error)
            if not error.diagnostic.code.startswith(("scope.", "unsupported.version")):
                raise
    raise failures[0] if failures else UsageError("there is no module in which to read the type")


def _sides(text: str) -> tuple[list[str], Role]:
    """Each side keeps its columns. A `~` before a `=>` belongs to a context."""
    depth, found = 0, None
    for token in _TOKEN.finditer(text):
        depth += (token[0] in "([") - (token[0] in ")]")
        if depth == 0 and token[0] in ("~N", "~R", "~P"):
            found = token
            break
        if depth == 0 and token[0] in ("~", "=>"):
            found = token if token[0] == "~" else None
    if found is None:
        return [text], Role.N
    return [text[: found.start()], " " * found.end() + text[found.end() :]], Role[found[0][1:] or "N"]


def _read(environment: Environment, home: Unit, text: str) -> Type:
    sides, role = _sides(text)
    extensions = _EXTENSIONS if "StarIsType" in home.syntax.extensions else (*_EXTENSIONS, "NoStarIsType")
    checker, types = None, []
    for side in sides:
        node, syntax = parse_type(side, _FILE, extensions)
        unit = attrs.evolve(home, syntax=syntax, resolved={}, unknown={})
        if checker is None:
            checker = KindChecker(environment, unit, {})
            checker.implicit, kind = {}, checker.fresh()
        checker.unit = unit
        types.append(checker.check(node, kind))
        checker.validate(types[-1], Rank.NESTED, node.at)
    assert checker is not None
    checker.settle()
    default_metas(checker, poly_kinds=False)
    finish = checker.finisher()
    types = [finish(each) for each in types]
    checker.check_escape(finish, (), (), node.at)
    return types[0] if len(types) == 1 else Eq(role, *types)
