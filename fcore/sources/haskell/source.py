"""Haskell as a source: packages, loose modules and boot files, all read as one program."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import attrs

from fcore.diagnostics import Diagnostic
from fcore.driver.program import Entry, Goal, Input, Options, Program
from fcore.kernel import Kernel
from fcore.sources.haskell.declare.environment import Environment
from fcore.sources.haskell.declare.literals import compute
from fcore.sources.haskell.declare.names import AS_WRITTEN
from fcore.sources.haskell.declare.reader import read_workspace
from fcore.sources.haskell.facts.library import Library
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.project.discover import discover
from fcore.sources.haskell.project.model import Workspace
from fcore.syntax.builtins import STAR
from fcore.syntax.declarations import Annotation, Axiom, Data, Declaration
from fcore.syntax.types import Role, Type, Var

if TYPE_CHECKING:
    from fcore.driver.interface import Interface, RefusedCoercion, Remedies
    from fcore.sources.haskell.terms import Elaboration

_WRITTEN = Data(AS_WRITTEN.name, (Var("expansion", STAR), Var("use", STAR)), STAR, None, Annotation((Role.R, Role.P)))


@attrs.define(kw_only=True, eq=False)
class HaskellProgram(Program):
    environment: Environment
    _elaboration: Elaboration | None = attrs.field(default=None, init=False)
    _told: int = attrs.field(default=0, init=False)

    def _elaborator(self, kernel: Kernel) -> Elaboration:
        from fcore.sources.haskell.terms import Elaboration

        self._elaboration = self._elaboration or Elaboration(self, kernel, self.environment.options)
        return self._elaboration

    def elaborate(self, kernel: Kernel, options: Options) -> Iterable[Declaration | Diagnostic | RefusedCoercion]:
        return self._elaborator(kernel).run()

    def entry(self, name: str, kernel: Kernel) -> Entry:
        return self._elaborator(kernel).entry(name)

    def compute(self, call: Type) -> Axiom | None:
        return compute(call)

    def unlisted_equations(self, family: str) -> str | None:
        environment = self.environment
        head = environment.head(family)
        is_open = head is not None and head.family is not None and head.family.axiom is None
        doubts = [unit.hidden_instances for unit in environment.units if unit.hidden_instances and is_open]
        return environment.unlisted_equations(family) or (doubts[0].cause if doubts else None)

    def declare_for(self, type_: Type, kernel: Kernel) -> None:
        """Tells the kernel of the library types, promoted constructors and unknowns met since reading ended."""
        self.environment.close([type_])
        signature, declarations = kernel.signature, self.environment.declarations
        for declaration in declarations[max(self._told, len(self.declarations)) :]:
            if declaration.name not in (signature.axioms if isinstance(declaration, Axiom) else signature.types):
                signature.add(declaration)
        self._told = len(declarations)

    def interface(self, kernel: Kernel) -> Interface:
        from fcore.sources.haskell.declare.clients import HaskellInterface

        return HaskellInterface(
            self.environment, lambda type_: self.declare_for(type_, kernel), lambda: self._remedies(kernel)
        )

    def _remedies(self, kernel: Kernel) -> Remedies:
        from fcore.sources.haskell.edits import HaskellRemedies

        def origin(name: str) -> tuple[ast.Module, ast.Declaration]:
            unit, declaration = self.environment.origins[name]
            return unit.syntax, declaration

        return HaskellRemedies(self, kernel, origin)

    def read_goal(self, text: str, kernel: Kernel) -> Goal:
        from fcore.sources.haskell.declare.goals import read_goal

        goal = read_goal(self.environment, text)
        self.declare_for(goal.type, kernel)
        return goal

    def show_type(self, type_: Type) -> str:
        from fcore.sources.haskell.declare.show import show

        return show(self.environment, type_)


def program_of(workspace: Workspace, library: Library, options: Options) -> HaskellProgram:
    environment = Environment(options, library)
    derivings = read_workspace(environment, workspace)
    return HaskellProgram(
        environment=environment,
        declarations=list(environment.declarations),
        diagnostics=[*workspace.diagnostics, *environment.diagnostics],
        types=environment.infos,
        unknown=environment.unknown,
        hidden_kinds=environment.hidden_kinds,
        derivings=derivings,
        as_written=[_WRITTEN, *environment.as_written.values()] if environment.as_written else [],
        generated=True,
    )


class HaskellSource:
    whole_program = True
    project_files = ("cabal", "package.yaml")

    def read(self, inputs: Sequence[Input], options: Options) -> HaskellProgram:
        library = Library(options.ask_ghc)
        workspace = discover(inputs, options, library.versions() if options.ask_ghc else None)
        return program_of(workspace, library, options)


SOURCE = HaskellSource()
