"""A program's terms, module by module, and the term that `fcore run` evaluates."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from fcore.diagnostics import Diagnostic, DiagnosticError, UsageError
from fcore.driver.program import Entry
from fcore.kernel import KernelError
from fcore.sources.haskell.codes import terms as codes
from fcore.sources.haskell.declare.module import Module
from fcore.sources.haskell.infer.environment import Environment
from fcore.sources.haskell.infer.report import Finding, findings
from fcore.sources.haskell.names import generated, wired
from fcore.sources.haskell.names.name import Name, Space
from fcore.sources.haskell.terms.classes import ClassChecker
from fcore.sources.haskell.terms.extensions import check_extensions
from fcore.sources.haskell.terms.library import Supplied
from fcore.sources.haskell.terms.members import Members
from fcore.sources.haskell.terms.modules import ModuleChecker
from fcore.sources.haskell.terms.toplevel import BindingChecker
from fcore.syntax.builtins import INTEGER
from fcore.syntax.declarations import Definition


class Elaboration:
    def __init__(self, environment: Environment, modules: Sequence[Module]) -> None:
        self._theory, self._members = environment.theory, Members(environment, modules)
        self._values = self._members.values
        own = [each for each in modules if each.setting.unit.is_reported and not each.setting.unit.file.is_boot]
        self._checkers = [ModuleChecker(self._values, module) for module in own]

    def run(self) -> Iterator[Definition | Finding]:
        for checker in self._checkers:
            BindingChecker(checker).check()
            ClassChecker(checker, self._members).check()
            for finding in check_extensions(checker.syntax):
                checker.report(finding)
            yield from checker.finish()
        yield from self._values.linker.take()

    def entry(self, text: str) -> Entry:
        """`show text`, with defaults as at GHCi's prompt. The code that this needs is added to the signature."""
        for checker in reversed(self._checkers):
            key = checker.setting.key
            if (name := Name(Space.VALUE, key, text.removeprefix(f"{key}."))) in self._values.known:
                return self._shown(checker, name)
        raise UsageError(f"there is no definition named `{text}`")

    def _shown(self, checker: ModuleChecker, name: Name) -> Entry:
        definition = self._theory.kernel().signature.definitions.get(name.fc)
        place = definition.place if definition else checker.setting.place(0)
        context = self._values.context(checker.solver, Supplied(self._values.prelude, place))
        term = context.check(generated.applied(0, "GHC.Show.show", generated.variable(0, name)), wired.STRING)
        checker.settle([context.scope], [wired.UNIT, INTEGER, wired.DOUBLE], extended=True)
        for finding in findings(checker.solver, context.scope, name.text):
            raise DiagnosticError(finding if isinstance(finding, Diagnostic) else finding.diagnostic)
        term, lacking = self._values.finish(term)
        if lacking:
            message = f"showing this needs {lacking[0]}, whose code is not shipped"
            raise DiagnosticError(codes.UNSUPPORTED_LIBRARY.at(place, message))
        self._check(self._values.linker.take())
        return Entry(term, is_text=True)

    def _check(self, definitions: list[Definition]) -> None:
        kernel = self._theory.kernel()
        for definition in definitions:
            if definition.name not in kernel.signature.definitions:
                kernel.signature.add(definition)
        for definition in definitions:
            try:
                kernel.check(definition)
            except KernelError as error:
                from fcore.driver.refusals import describe

                raise DiagnosticError(describe(error, kernel, definition, {}, True)) from None
