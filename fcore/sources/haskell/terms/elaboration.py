"""A program's terms, module by module, and the term that `fcore run` evaluates."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from fcore.diagnostics import Diagnostic, DiagnosticError, UsageError
from fcore.driver.program import Entry, Options
from fcore.kernel import Kernel, KernelError
from fcore.sources.haskell.parse import expressions as syntax
from fcore.sources.haskell.terms import codes, sugar, wired
from fcore.sources.haskell.terms.classes import ClassChecker
from fcore.sources.haskell.terms.extensions import check_extensions
from fcore.sources.haskell.terms.members import Members
from fcore.sources.haskell.terms.modules import ModuleChecker
from fcore.sources.haskell.terms.naming import RESOLVED, FixedPlace, ModuleNames
from fcore.sources.haskell.terms.report import Finding, findings
from fcore.sources.haskell.terms.toplevel import BindingChecker
from fcore.sources.haskell.terms.world import World
from fcore.syntax.builtins import INTEGER
from fcore.syntax.declarations import Definition

if TYPE_CHECKING:
    from fcore.sources.haskell.source import HaskellProgram


class Elaboration:
    def __init__(self, program: HaskellProgram, kernel: Kernel, options: Options) -> None:
        self._world = World(program, kernel, options)
        self._members = Members(self._world)
        self._values = self._members.values
        self._modules: list[ModuleChecker] = []

    def run(self) -> Iterator[Definition | Finding]:
        environment = self._world.environment
        for unit in environment.units:
            if not unit.file.is_boot:
                module = ModuleChecker(self._values, ModuleNames(environment, unit))
                classes = ClassChecker(module, self._members)
                classes.infer_contexts()
                if unit.is_reported:
                    self._modules.append(module)
                    BindingChecker(module).check()
                    classes.check()
                    for finding in check_extensions(unit.syntax):
                        module.report(finding)
                    yield from module.finish()
        yield from self._values.linker.take()

    def entry(self, name: str) -> Entry:
        """`show name`, with defaults as at GHCi's prompt. The code that this needs is added to the signature."""
        for module in reversed(self._modules):
            for full in (f"{module.names.key}.{name}", name):
                if full in self._values.known and full.startswith(f"{module.names.key}."):
                    return self._shown(module, full)
        raise UsageError(f"there is no definition named `{name}`")

    def _shown(self, module: ModuleChecker, name: str) -> Entry:
        definition = self._world.kernel.signature.definitions.get(name)
        place = definition.place if definition else None
        inference = self._values.inference(module.solver, FixedPlace(module.names, place))
        self._world.declare(wired.STRING)
        term = inference.check(sugar.applied(0, "GHC.Show.show", syntax.Var(0, name, RESOLVED)), wired.STRING)
        module.settle([inference.scope], [wired.UNIT, INTEGER, wired.DOUBLE], extended=True)
        for finding in findings(module.solver, inference.scope, name.rpartition(".")[2]):
            raise DiagnosticError(finding if isinstance(finding, Diagnostic) else finding.diagnostic)
        term, lacking = self._values.linker.finish(term)
        if lacking:
            raise DiagnosticError(
                codes.UNSUPPORTED_LIBRARY.at(place, f"showing this needs {lacking[0]}, whose code is not shipped")
            )
        self._check(self._values.linker.take())
        return Entry(term, is_text=True)

    def _check(self, definitions: list[Definition]) -> None:
        kernel = self._world.kernel
        for definition in definitions:
            if definition.name not in kernel.signature.definitions:
                kernel.signature.add(definition)
        for definition in definitions:
            try:
                kernel.check(definition)
            except KernelError as error:
                from fcore.driver.refusals import describe

                raise DiagnosticError(describe(error, kernel, definition, {}, True)) from None
