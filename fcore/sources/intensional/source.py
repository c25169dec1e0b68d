"""The languages of type analysis, as source plugins."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import attrs

from fcore.diagnostics import DiagnosticError, Severity, UsageError
from fcore.diagnostics.place import Place
from fcore.driver.files import read_text
from fcore.driver.program import Entry, Goal, Input, Options, Program
from fcore.kernel import Kernel
from fcore.sources.intensional.check.context import Context
from fcore.sources.intensional.check.definitions import check_definitions
from fcore.sources.intensional.codes import UNSUPPORTED_KIND_POLYMORPHISM
from fcore.sources.intensional.elaborate.module import Elaboration
from fcore.sources.intensional.languages import Language
from fcore.sources.intensional.printer import Describer
from fcore.sources.intensional.reduction import Budget, type_steps
from fcore.sources.intensional.terms import Module, ValueDefinition
from fcore.syntax.binding import freshen
from fcore.syntax.declarations import Calculus
from fcore.syntax.types import Type

if TYPE_CHECKING:
    from fcore.sources.intensional.goals import Goals


@attrs.define(kw_only=True, eq=False)
class _Program(Program):
    module: Module | None = None
    """None unless the source's checker accepted it."""
    elaboration: Elaboration | None = None
    context: Context
    _goals: Goals | None = attrs.field(default=None, init=False)

    def _goal_reader(self) -> Goals | None:
        from fcore.sources.intensional.goals import Goals

        if self._goals is None and self.elaboration is not None:
            self._goals = Goals(self.context, self.elaboration)
        return self._goals

    def read_goal(self, text: str, kernel: Kernel) -> Goal:
        if (goals := self._goal_reader()) is None:
            cause, note = (self.left_out or self.diagnostics)[0], "so the program has no FC in which to answer"
            raise DiagnosticError(attrs.evolve(cause, notes=(*cause.notes, note)))
        return Goal(goals.read(text, kernel))

    def show_type(self, type_: Type) -> str:
        goals = self._goal_reader()
        return goals.show(type_) if goals else super().show_type(type_)

    def _definition(self, name: str) -> ValueDefinition:
        for definition in reversed(self.module.definitions) if self.module else ():
            if isinstance(definition, ValueDefinition) and definition.variable.name == name:
                return definition
        raise UsageError(f"there is no definition named `{name}`")

    def entry(self, name: str, kernel: Kernel) -> Entry:
        variable = self._definition(name).variable
        if self.left_out:
            raise DiagnosticError(self.left_out[0])
        if self.elaboration is None:
            raise UsageError(f"`{name}` could not be elaborated")
        found = self.elaboration.globals[variable]
        hypotheses = list(freshen(found.hypotheses).values())
        return Entry(found._replace(hypotheses=hypotheses).use(), hypotheses=tuple(hypotheses))

    def run_source(self, name: str, options: Options) -> str:
        from fcore.sources.intensional.running import run

        definition = self._definition(name)
        assert self.module is not None
        return run(self.module, definition, options.fuel)


class _Source(NamedTuple):
    language: Language
    whole_program: bool = False

    def read(self, inputs: Sequence[Input], options: Options) -> Program:
        (source,) = inputs
        context = Context(self.language, str(source.path), Budget(type_steps(options.fuel)))
        module, diagnostics = check_definitions(context, read_text(source))
        program = _Program(calculus=Calculus.FC2, diagnostics=diagnostics, generated=True, context=context)
        if not diagnostics:
            program.module = module
            if module.language is Language.POLYMORPHIC_LH:
                _leave_out(program, context.home)
            else:
                _elaborate(program, module, context.home, type_steps(options.fuel))
        return program


def _elaborate(program: _Program, module: Module, home: Place, steps: int) -> None:
    describer = functools.partial(Describer, program.context.abbreviations, program.context.data_constructors)
    try:
        elaboration = program.elaboration = Elaboration(module, steps, describer)
    except DiagnosticError as error:
        program.diagnostics = [error.diagnostic]
        return
    program.declarations, program.diagnostics = elaboration.declarations(home), elaboration.warnings
    program.comments = elaboration.comments()


def _leave_out(program: _Program, home: Place) -> None:
    note = "no finite set of axioms defines polykinded types at every kind, and analysing one needs kinds at run time"
    message = "LH with kind polymorphism has no elaboration into FC"
    refusal = UNSUPPORTED_KIND_POLYMORPHISM.at(home, message, notes=[note], help=["`fcore run --source` runs it"])
    program.left_out = [refusal]
    message = "this is well typed by the rules of LH, but the kernel has not checked it, as it has no elaboration"
    program.diagnostics = [attrs.evolve(refusal, severity=Severity.WARNING, message=message, notes=(), help=())]


LI, LIR, LX, LXR, LU, LH, LK, LKR = [_Source(language) for language in Language if language.base is language]
