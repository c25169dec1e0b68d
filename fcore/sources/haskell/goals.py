"""A type, or an equality between two, that the user wrote on the command line."""

import re
from collections.abc import Sequence

import attrs

from fcore.diagnostics import DiagnosticError, UsageError
from fcore.driver.program import Goal
from fcore.sources.haskell.infer.constraints import Scope
from fcore.sources.haskell.infer.kinds import KindChecker
from fcore.sources.haskell.infer.setting import ModuleSetting
from fcore.sources.haskell.infer.signatures import generalise_metas
from fcore.sources.haskell.infer.solver import ConstraintSolver
from fcore.sources.haskell.infer.validity import Rank
from fcore.sources.haskell.infer.variables import zonk
from fcore.sources.haskell.parse.module import parse_type
from fcore.syntax.builtins import STAR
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


def read_goal(settings: Sequence[ModuleSetting], text: str) -> Goal:
    """In the scope of the first module where its names mean something. Raises DiagnosticError."""
    failures = []
    for home in sorted(settings, key=lambda each: (not each.unit.is_reported, each.unit.file.is_boot, each.unit.rank)):
        try:
            return Goal(_read(home, text), home.unwrappable)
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


def _read(home: ModuleSetting, text: str) -> Type:
    sides, role = _sides(text)
    extensions = _EXTENSIONS if "StarIsType" in home.extensions else (*_EXTENSIONS, "NoStarIsType")
    scope, variables, types = Scope(), dict[str, Type](), []
    kind = scope.meta(name="k")
    for side in sides:
        node, syntax = parse_type(side, _FILE, extensions)
        setting = ModuleSetting(home.environment, attrs.evolve(home.unit, syntax=syntax))
        checker = KindChecker(setting, ConstraintSolver(setting), scope, variables)
        checker.implicit, variables = {}, checker.variables
        types.append(checker.check(node, kind))
        checker.validate(types[-1], Rank.NESTED, node.at)
    metas = checker.settle(types)
    for meta in metas:
        if zonk(meta.kind) is STAR and meta.unknown is None:
            meta.value = STAR  # A question about `f a` is about the usual kinds, unless it says otherwise.
    generalise_metas(checker, [meta for meta in metas if meta.value is None])
    return zonk(types[0] if len(types) == 1 else Eq(role, *types))
