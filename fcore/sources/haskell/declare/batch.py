"""What checking some declarations yields, kept apart from the environment until it is known to stand."""

from collections.abc import Sequence

from fcore.diagnostics import Code, Diagnostic
from fcore.sources.haskell.declare.environment import Environment
from fcore.sources.haskell.declare.kinds import KindChecker
from fcore.sources.haskell.declare.modules import Unit
from fcore.sources.haskell.declare.scope import Doubt
from fcore.syntax.builtins import arrow
from fcore.syntax.declarations import Declaration
from fcore.syntax.types import Type, Var, apply


class Batch:
    __slots__ = ("declarations", "diagnostics", "environment", "unit")

    def __init__(self, environment: Environment, unit: Unit) -> None:
        self.environment, self.unit = environment, unit
        self.declarations: list[Declaration] = []
        self.diagnostics: list[Diagnostic] = []

    def checker(self, variables: dict[str, Type] | None = None, subject: str | None = None) -> KindChecker:
        return KindChecker(self.environment, self.unit, variables or {}, subject)

    def refuse(self, code: Code, at: int, subject: str, message: str, *hints: str) -> None:
        self.diagnostics.append(code.at(self.unit.syntax.place(at), message, subject=subject, help=hints))

    def require(self, extension: str, at: int, subject: str, what: str, *alternatives: str) -> None:
        """Checking goes on as if the extension were on."""
        extensions = self.unit.syntax.extensions
        if extension not in extensions and extensions.isdisjoint(alternatives):
            self.diagnostics.append(self.unit.lacks(extension, at, what, subject))

    def doubt(self, name: str) -> Doubt:
        """About a declaration that has a finding of its own."""
        return Doubt(f"`{name}` could not be checked", None, self.unit.file.key)

    def stand_in(self, name: str, variables: Sequence[Var], kind: Type) -> Type:
        """An unknown type over the variables, for a part of a declaration that could not be checked."""
        unknown = self.environment.unknown_head(name, self.doubt(name)).constant
        return apply(unknown, (arrow(*[variable.kind for variable in variables], kind), *variables))

    def commit(self) -> None:
        environment = self.environment
        if self.unit.file.is_boot:
            environment.boot_declarations.update({each.name: each for each in self.declarations})
        else:
            environment.declarations += self.declarations
        if self.diagnostics:
            # A recursive group is read twice, and both readings may meet the same fault.
            for diagnostic in {(each.code, each.place): each for each in reversed(self.diagnostics)}.values():
                environment.report(self.unit, diagnostic)
        self.declarations, self.diagnostics = [], []
