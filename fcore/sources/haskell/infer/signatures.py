"""Quantifies a signature, an instance or a constructor over its variables, written and inferred."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fcore.diagnostics import codes as core
from fcore.sources.haskell.codes import declarations as codes
from fcore.sources.haskell.infer.constraints import Scope
from fcore.sources.haskell.infer.kinds import OPEN, KindChecker
from fcore.sources.haskell.infer.validity import Rank
from fcore.sources.haskell.infer.variables import (
    Meta,
    Skolem,
    Sort,
    has_metas,
    latest,
    zonk,
    zonk_variable,
)
from fcore.sources.haskell.names import wired
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.symbols.entities import Visibility
from fcore.sources.haskell.symbols.polytypes import is_sigma, well_scoped
from fcore.syntax.binding import forall
from fcore.syntax.builtins import STAR
from fcore.syntax.types import App, Forall, Type, Var


def generalise_metas(checker: KindChecker, metas: Sequence[Meta]) -> list[Var]:
    """Makes each a variable."""
    made: list[Var] = []
    for meta in metas:
        skolem = latest(meta).value = Skolem(meta.name, zonk(meta.kind), checker.scope.level)
        made.append(skolem)
        if meta.unknown is not None and meta.sort is not Sort.VARIABLE:
            checker.symbols.hidden_kinds[skolem] = meta.unknown
    return made


def ground_metas(metas: Sequence[Meta]) -> None:
    """Where there is no place for more variables, a type that nothing decides is `Any`."""
    for meta in metas:
        kind = zonk(meta.kind)
        latest(meta).value = STAR if meta.unknown and kind is STAR else App(wired.ANY, (kind,))


def finished(checker: KindChecker, types: Sequence[Type]) -> list[Type]:
    """For types that may have no variables but those in scope."""
    ground_metas(checker.settle(types))
    return [zonk(each) for each in types]


def check_escape(checker: KindChecker, types: Sequence[Type], bound: Sequence[Var], at: int) -> None:
    """Of the current scope's variables, and of those inside it, the zonked types mention only these."""
    level = checker.scope.level
    for type_ in types:
        for variable in type_.free.difference(bound):
            if isinstance(variable, Skolem) and variable.level >= level:
                message = f"the kind variable `{variable.name}` would escape its scope"
                raise checker.setting.refusal(core.SCOPE_ESCAPE, at, message)


class Quantified(NamedTuple):
    variables: list[Var]
    visibilities: tuple[Visibility, ...]
    named: dict[str, Var]


class Quantifier:
    """Binds the variables of a signature, an instance or a constructor, by the "forall or nothing" rule.

    It enters a scope, which `close` or `leave` ends.
    """

    def __init__(
        self, checker: KindChecker, binders: Sequence[ast.Binder] | None, at: int, is_lax: bool = False
    ) -> None:
        """The existentials of a Haskell 98 constructor are `is_lax`: they need no extension, and no order."""
        self._checker, self._at, self._is_lax = checker, at, is_lax
        self._binders: Sequence[ast.Binder] = ()
        self.named: dict[str, Var] = {}
        checker.scope = Scope(checker.scope)
        checker.implicit, checker.implicit_level = self.named, checker.scope.level
        if binders is not None:
            self.bind(binders)

    def bind(self, binders: Sequence[ast.Binder]) -> None:
        """After a written `forall`, no variable is implicit."""
        checker, self._binders = self._checker, binders
        checker.implicit = None
        if not self._is_lax:
            checker.setting.require("ExplicitForAll", self._at, "`forall`")
        self.named |= {variable.name: variable for variable in checker.bind(binders, checker.binds)}

    def leave(self) -> None:
        self._checker.scope, self._checker.implicit = self._checker.scope.leave(), None

    def close(self, types: Sequence[Type], generalises: bool = True) -> Quantified:
        """The types are finished once they are zonked."""
        checker = self._checker
        if not self.named and checker.scope.is_solved and not any(map(has_metas, types)):
            self.leave()
            return Quantified([], (), {})
        metas = checker.settle([*self.named.values(), *types])
        ground_metas([meta for meta in metas if not generalises or (meta.unknown and self._is_lax)])
        inferred = generalise_metas(checker, [meta for meta in metas if latest(meta).value is None])
        named = {name: zonk_variable(variable) for name, variable in self.named.items()}
        inferred = [each for each in map(zonk_variable, inferred) if each not in named.values()]
        variables = well_scoped([*inferred, *named.values()])
        is_reordered = [each for each in variables if each not in inferred] != list(named.values())
        if is_reordered and self._binders and not self._is_lax:
            raise checker.setting.refusal(
                codes.ILLEGAL, self._at, "a variable's kind mentions one that is bound after it"
            )
        check_escape(checker, [*variables, *[zonk(each) for each in types]], variables, self._at)
        self.leave()
        hidden = {*inferred, *[named[binder.name] for binder in self._binders if binder.inferred]}
        visibilities = [Visibility.INFERRED if each in hidden else Visibility.SPECIFIED for each in variables]
        return Quantified(variables, tuple(visibilities), named)


class Scheme(NamedTuple):
    """`forall variables. body`"""

    variables: Sequence[Var]
    visibilities: tuple[Visibility, ...]
    """Of the variables, and of any binders with which the body begins."""
    scoped: Mapping[str, Type]
    """Those that an explicit `forall` binds."""
    body: Type

    @property
    def type(self) -> Type:
        return forall(self.variables, self.body)


def outer_forall(node: ast.Type) -> tuple[Sequence[ast.Binder] | None, ast.Type]:
    return (node.binders, node.body) if isinstance(node, ast.TForall) and not node.visible else (None, node)


def signature(checker: KindChecker, node: ast.Type) -> Scheme:
    """The type of a value, generalised over all but the variables in scope. Raises DiagnosticError."""
    binders, written = outer_forall(node)
    quantifier = Quantifier(checker, binders, node.at)
    body = checker.check(written, OPEN)
    checker.validate(body, Rank.PRENEX, node.at)
    variables, visibilities, named = quantifier.close([body])
    body = inner = zonk(body)
    while isinstance(inner, Forall) and is_sigma(inner):
        inner, visibilities = inner.body, (*visibilities, Visibility.SPECIFIED)
    return Scheme(variables, visibilities, named if binders is not None else {}, body)
