"""LI, LIR, LX, LXR and LU as source plugins."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import attrs

from fcore.diagnostics import DiagnosticError, UsageError
from fcore.diagnostics.place import Place
from fcore.driver.files import read_text
from fcore.driver.program import Entry, Input, Options, Program
from fcore.kernel import Kernel
from fcore.sources.intensional.check.definitions import check_module
from fcore.sources.intensional.elaborate.module import Elaboration, elaborate
from fcore.sources.intensional.languages import Language
from fcore.sources.intensional.reduction import Budget, type_steps
from fcore.sources.intensional.terms import Module, ValueDefinition
from fcore.syntax.declarations import Calculus
from fcore.syntax.terms import Global


@attrs.define(kw_only=True, eq=False)
class _Program(Program):
    module: Module | None = None
    """None unless the source's checker accepted it."""
    elaboration: Elaboration | None = None

    def _definition(self, name: str) -> ValueDefinition:
        for definition in reversed(self.module.definitions) if self.module else ():
            if isinstance(definition, ValueDefinition) and definition.variable.name == name:
                return definition
        raise UsageError(f"there is no definition named `{name}`")

    def entry(self, name: str, kernel: Kernel) -> Entry:
        variable = self._definition(name).variable
        if self.elaboration is None:
            raise UsageError(f"`{name}` could not be elaborated")
        return Entry(Global(self.elaboration.definitions[variable].name))

    def run_source(self, name: str, options: Options) -> str:
        from fcore.sources.intensional.running import run

        definition = self._definition(name)
        assert self.module is not None
        return run(self.module, definition, self.elaboration, options.fuel)


class _Source(NamedTuple):
    language: Language
    whole_program: bool = False

    def read(self, inputs: Sequence[Input], options: Options) -> Program:
        (source,) = inputs
        module, diagnostics = check_module(
            self.language, read_text(source), str(source.path), Budget(type_steps(options.fuel))
        )
        program = _Program(calculus=Calculus.FC2, diagnostics=diagnostics, generated=True)
        if not diagnostics:
            program.module = module
            try:
                program.elaboration = elaborate(module, type_steps(options.fuel))
            except DiagnosticError as error:
                program.diagnostics = [error.diagnostic]
            else:
                program.declarations = program.elaboration.declarations(Place(str(source.path), 1))
                program.diagnostics = program.elaboration.diagnostics()
        return program


LI, LIR, LX, LXR, LU = [_Source(language) for language in Language]
