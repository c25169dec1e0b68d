"""Makes the kind that a type has agree with the kind that its place needs: now, or once families reduce."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from fcore.diagnostics import Code, DiagnosticError
from fcore.diagnostics import codes as core
from fcore.sources.haskell.declare import codes
from fcore.sources.haskell.declare.environment import Environment, Head
from fcore.sources.haskell.declare.finish import Finisher, default_metas, reduced
from fcore.sources.haskell.declare.modules import Unit
from fcore.sources.haskell.declare.unify import ClashError, Unifier, is_polymorphic
from fcore.syntax.builtins import RUNTIME_REP, STAR, TYPE
from fcore.syntax.coercions import Phantom
from fcore.syntax.types import App, Cast, Con, Type, Var

OPEN = Con("TYPE _")
"""As an expected kind: that of any type of values, lifted or not."""

WHATEVER = Con("_ :: _")
"""As an expected kind: the kind that the type has, with no more arguments than its head's arity needs."""


class _Stuck(NamedTuple):
    type: Type
    kind: Type
    expected: Type
    at: int


class KindSolver(Unifier):
    def __init__(self, environment: Environment, unit: Unit, subject: str | None) -> None:
        super().__init__(environment)
        self.unit, self.extensions, self.subject = unit, unit.syntax.extensions, subject
        self.is_predicative = "ImpredicativeTypes" not in self.extensions
        self.has_casts = False
        self._found_kind = STAR
        self._stuck: list[_Stuck] = []

    def refusal(self, code: Code, at: int, message: str, *hints: str) -> DiagnosticError:
        return DiagnosticError(code.at(self.unit.syntax.place(at), message, subject=self.subject, help=hints))

    def require(self, extension: str, at: int, what: str) -> None:
        if extension not in self.extensions:
            raise DiagnosticError(self.unit.lacks(extension, at, what, self.subject))

    def show(self, type_: Type) -> str:
        from fcore.sources.haskell.declare.show import show

        return show(self.environment, self.zonk(type_))

    def _open_kind(self) -> Type:
        return App(TYPE, (self.fresh(RUNTIME_REP, "r"),))

    def try_unify(self, one: Type, two: Type) -> bool:
        try:
            return self.unify(one, two)
        except ClashError:
            return False

    def fit(self, type_: Type, kind: Type, expected: Type, at: int) -> Type:
        """The type, which has one kind, at the expected one."""
        if expected is OPEN:
            kind = self.view(kind)
            if type(kind) is App and kind.head is TYPE:
                return type_
            expected = self._open_kind()
        elif expected is WHATEVER:
            self._found_kind = kind
            return type_
        try:
            if self.unify(kind, expected):
                return type_
        except ClashError:
            raise self._mismatch(_Stuck(type_, kind, expected, at)) from None
        self._stuck.append(_Stuck(type_, kind, expected, at))
        self.has_casts = True
        return Cast(type_, Phantom(kind, expected))

    def _mismatch_code(self, *kinds: Type) -> Code:
        is_sure = all(self.environment.hidden_kinds.keys().isdisjoint(self.zonk(kind).free) for kind in kinds)
        return core.KIND_MISMATCH if is_sure else codes.UNSUPPORTED

    def _mismatch(self, problem: _Stuck, is_sure: bool = True) -> DiagnosticError:
        code = self._mismatch_code(problem.kind, problem.expected) if is_sure else codes.UNSUPPORTED
        type_, kind, expected = (self.show(each) for each in problem[:3])
        if self.unit.may_be_newer and "Nat" in kind + expected and "Natural" in kind + expected:
            code = codes.OTHER_VERSION  # They are one kind from GHC 9.2 on.
        message = f"`{type_}` has kind `{kind}`, but one of kind `{expected}` is needed here"
        if is_polymorphic(self.zonk(problem.kind)) != is_polymorphic(self.zonk(problem.expected)):
            return self.refusal(code, problem.at, message, "a kind with a `forall` is never inferred: write it out")
        return self.refusal(code, problem.at, message)

    def settle(self) -> None:
        """Reduces families in the equalities that are stuck, for as long as that solves any."""
        while self._stuck:
            before = len(self._stuck), len(self._solved)
            self._stuck = [problem for problem in self._stuck if not self._is_settled(problem)]
            if before == (len(self._stuck), len(self._solved)):
                break

    def _is_settled(self, problem: _Stuck) -> bool:
        try:
            if self.unify(problem.kind, problem.expected):
                return True
            one, two = reduced(self, problem.kind), reduced(self, problem.expected)
            return one is not None and two is not None and self.unify(one, two)
        except ClashError:
            self._stuck = []
            raise self._mismatch(problem) from None

    def finisher(self, generalises: bool = True, defaults: bool = True) -> Finisher:
        """Ends inference: what is still unsolved takes its default, and what is still stuck is refused."""
        if self.metas or self._stuck:
            self.settle()
            default_metas(self, "PolyKinds" in self.extensions or not defaults)
            self.settle()
            stuck, self._stuck = self._stuck, []
            for problem in stuck:
                self._refuse_stuck(problem)
        return Finisher(self, self.has_casts, generalises)

    def _refuse_stuck(self, problem: _Stuck) -> None:
        environment = self.environment
        normal = [reduced(self, problem.kind), reduced(self, problem.expected)]
        kinds = [self.zonk(each) for each in (problem.kind, problem.expected, *normal) if each is not None]
        if (doubt := environment.doubt_in(*kinds)) is not None:
            environment.report_doubt(self.unit, doubt, "some kinds cannot be checked")
            return

        def may_reduce(head: Head) -> bool:
            family = head.family
            if family is None:
                return False
            is_hidden = family.axiom is None and self.unit.hidden_instances is not None
            is_partial = environment.unlisted_equations(family.name) or environment.is_awaited(family.name)
            return bool(is_hidden or is_partial or family.injective)

        is_sure = None not in normal and not any(environment.mentions(kind, may_reduce) for kind in kinds)
        raise self._mismatch(problem, is_sure)

    def check_escape(self, finish: Finisher, types: Sequence[Type], scope: Sequence[Var], at: int) -> None:
        """The finished types mention only these variables."""
        if finish.failed_cast:
            raise self.refusal(codes.UNSUPPORTED, at, "an equality between kinds here could not be proved")
        for type_ in types:
            if not type_.free.issubset(scope):
                name = min(variable.name for variable in type_.free.difference(scope))
                raise self.refusal(core.SCOPE_ESCAPE, at, f"the kind variable `{name}` would escape its scope")
