"""Haskell as a source: packages, loose modules and boot files, all read as one program."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import attrs

from fcore.diagnostics import Diagnostic
from fcore.driver.program import Entry, Goal, Input, Options, Program
from fcore.kernel import Kernel
from fcore.sources.haskell.declare.module import Module
from fcore.sources.haskell.facts.library import Facts
from fcore.sources.haskell.infer.environment import Environment
from fcore.sources.haskell.names.wired import AS_WRITTEN
from fcore.sources.haskell.project.discover import discover
from fcore.sources.haskell.project.model import Workspace
from fcore.sources.haskell.reader import read_workspace
from fcore.sources.haskell.symbols.literals import compute
from fcore.sources.haskell.symbols.table import Library
from fcore.syntax.builtins import STAR
from fcore.syntax.declarations import Annotation, Axiom, Data, Declaration
from fcore.syntax.types import Con, Role, Type, Var

if TYPE_CHECKING:
    from fcore.driver.interface import Interface, RefusedCoercion
    from fcore.sources.haskell.terms.elaboration import Elaboration

_WRITTEN = Data(AS_WRITTEN.name, (Var("expansion", STAR), Var("use", STAR)), STAR, None, Annotation((Role.R, Role.P)))


@attrs.define(kw_only=True, eq=False)
class HaskellProgram(Program):
    """The declarations of some modules. Terms, goals and the clients' view are worked out when they are asked for."""

    environment: Environment
    modules: Sequence[Module]
    _elaboration: Elaboration | None = attrs.field(default=None, init=False)

    def _use(self, kernel: Kernel) -> None:
        self.environment.theory.attach(kernel, len(self.declarations))

    def _elaborator(self, kernel: Kernel) -> Elaboration:
        from fcore.sources.haskell.terms.elaboration import Elaboration

        self._use(kernel)
        self._elaboration = self._elaboration or Elaboration(self.environment, self.modules)
        return self._elaboration

    def elaborate(self, kernel: Kernel, options: Options) -> Iterable[Declaration | Diagnostic | RefusedCoercion]:
        return self._elaborator(kernel).run()

    def entry(self, name: str, kernel: Kernel) -> Entry:
        return self._elaborator(kernel).entry(name)

    def compute(self, call: Type) -> Axiom | None:
        return compute(call)

    def unlisted_equations(self, family: str) -> str | None:
        symbols = self.environment.symbols
        head = symbols.head(Con(family))
        is_open = head is not None and head.family is not None and head.family.axiom is None
        causes = [gap.cause for module in self.modules if is_open and (gap := module.setting.instance_gap)]
        return symbols.unlisted_equations(Con(family)) or next(iter(causes), None)

    def interface(self, kernel: Kernel) -> Interface:
        from fcore.sources.haskell.clients import HaskellInterface
        from fcore.sources.haskell.edits import HaskellRemedies

        self._use(kernel)
        definitions = self.environment.symbols.definitions
        return HaskellInterface(self.environment, self.modules, lambda: HaskellRemedies(self, kernel, definitions))

    def read_goal(self, text: str, kernel: Kernel) -> Goal:
        from fcore.sources.haskell.goals import read_goal

        self._use(kernel)
        goal = read_goal([module.setting for module in self.modules], text)
        self.environment.theory.kernel(goal.type)
        return goal

    def show_type(self, type_: Type) -> str:
        return self.environment.show(type_)


def program_of(workspace: Workspace, library: Library, options: Options) -> HaskellProgram:
    environment = Environment(library, options)
    modules, derivings = read_workspace(environment, workspace)
    twins = environment.theory.as_written
    return HaskellProgram(
        environment=environment,
        modules=modules,
        declarations=list(environment.theory.declarations),
        diagnostics=[*workspace.diagnostics, *environment.findings.diagnostics],
        types={
            name: each for module in modules if module.setting.unit.is_reported for name, each in module.types.items()
        },
        unknown=environment.symbols.unknown,
        hidden_kinds=environment.symbols.hidden_kinds,
        derivings=derivings,
        as_written=[_WRITTEN, *twins.values()] if twins else [],
        generated=True,
    )


class HaskellSource:
    whole_program = True
    project_files = ("cabal", "package.yaml")

    def read(self, inputs: Sequence[Input], options: Options) -> HaskellProgram:
        library = Facts(options.ask_ghc)
        workspace = discover(inputs, options, library.versions() if options.ask_ghc else None)
        return program_of(workspace, library, options)


SOURCE = HaskellSource()
