"""What checking some declarations yields, kept apart from the program until it is known to stand."""

from collections.abc import Mapping, Sequence

import attrs

from fcore.diagnostics import Code, Diagnostic, DiagnosticError
from fcore.sources.haskell.declare.module import Module
from fcore.sources.haskell.infer.constraints import Scope
from fcore.sources.haskell.infer.kinds import KindChecker
from fcore.sources.haskell.infer.solver import ConstraintSolver
from fcore.sources.haskell.names.name import Name
from fcore.sources.haskell.names.scope import Gap
from fcore.syntax.builtins import arrow
from fcore.syntax.declarations import Declaration
from fcore.syntax.types import Type, Var, apply


class Batch:
    """Gathers FC declarations and diagnostics for one module, and makes the kind checkers that produce them."""

    def __init__(self, module: Module, is_guess: bool = False) -> None:
        """In a guess, a kind that does not fit at once is refused."""
        self.module, self.setting, self.unit = module, module.setting, module.setting.unit
        self.environment, self.symbols = self.setting.environment, self.setting.symbols
        self.declarations: list[Declaration] = []
        self.diagnostics: list[Diagnostic] = []
        self._is_guess, self._checkers = is_guess, list[KindChecker]()

    def checker(self, variables: Mapping[str, Type] = {}) -> KindChecker:
        checker = KindChecker(self.setting, ConstraintSolver(self.setting, knows_roles=False), Scope(), variables)
        if self._is_guess:
            checker.may_postpone = False
            self._checkers.append(checker)
        return checker

    @property
    def is_good_guess(self) -> bool:
        return not self.diagnostics and not any(checker.has_met_unknown for checker in self._checkers)

    def record(self, error: DiagnosticError, subject: str | None) -> None:
        self.diagnostics.append(attrs.evolve(error.diagnostic, subject=error.diagnostic.subject or subject))

    def refuse(self, code: Code, at: int, subject: str, message: str, *hints: str) -> None:
        self.diagnostics.append(code.at(self.setting.place(at), message, subject=subject, help=hints))

    def require(self, extension: str, at: int, subject: str, what: str, *alternatives: str) -> None:
        """Checking goes on as if the extension were on."""
        if extension not in self.setting.extensions and self.setting.extensions.isdisjoint(alternatives):
            self.diagnostics.append(self.unit.lacks(extension, at, what, subject))

    def gap(self, what: str) -> Gap:
        """For a declaration that has a finding of its own."""
        return Gap(f"`{what}` could not be checked", None, self.unit.file.key)

    def lose_instance(self, what: str) -> None:
        self.unit.instance_gap = self.unit.instance_gap or self.gap(what)

    def give_up(self, names: Sequence[Name]) -> None:
        """Makes them unknown, so that their users draw no further errors."""
        for name in names:
            self.symbols.forget(name)
            self.symbols.heads[name.constant] = self.symbols.unknown_head(name.text, self.gap(name.text))
            self.setting.undeclared.discard(name)

    def stand_in(self, what: str, variables: Sequence[Var], kind: Type) -> Type:
        """An unknown type over the variables, for a part of a declaration that could not be checked."""
        unknown = self.symbols.unknown_head(what, self.gap(what)).constant
        return apply(unknown, (arrow(*[variable.kind for variable in variables], kind), *variables))

    def commit(self) -> None:
        if not self.unit.file.is_boot:
            self.environment.theory.add(self.declarations)
        # A recursive group is read twice, and both readings may meet the same fault.
        for diagnostic in {(each.code, each.place): each for each in reversed(self.diagnostics)}.values():
            self.environment.findings.report(self.unit, diagnostic)
        self.declarations, self.diagnostics = [], []
