"""Checks one module's bindings, classes and instances. Each fails, or is left undecided, by itself."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import attrs

from fcore.diagnostics import Diagnostic, DiagnosticError, Severity
from fcore.diagnostics.codes import SCOPE_DUPLICATE
from fcore.diagnostics.place import Place
from fcore.sources.haskell.codes import terms as codes
from fcore.sources.haskell.declare.module import Module
from fcore.sources.haskell.infer.constraints import Scope
from fcore.sources.haskell.infer.generalise import apply_defaults
from fcore.sources.haskell.infer.report import Finding, findings
from fcore.sources.haskell.infer.setting import Setting
from fcore.sources.haskell.infer.solver import ConstraintSolver
from fcore.sources.haskell.infer.variables import has_metas, zonk
from fcore.sources.haskell.names import wired
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.symbols.entities import ClassInstance
from fcore.sources.haskell.terms.bindings import Defined
from fcore.sources.haskell.terms.context import Context, UncheckedError
from fcore.sources.haskell.terms.values import Values
from fcore.sources.haskell.terms.written_types import open_type
from fcore.syntax.builtins import INTEGER, STAR
from fcore.syntax.declarations import Definition
from fcore.syntax.terms import Global, Term
from fcore.syntax.types import App, Type

_ALLOW_MORE = (
    *("DuplicateRecordFields", "ImplicitParams", "ImpredicativeTypes", "MagicHash", "NPlusKPatterns"),
    *("OverloadedLists", "PartialTypeSignatures", "UnboxedSums", "UnboxedTuples", "UnliftedNewtypes"),
)
"""With one of these, what is refused here may be right."""


class Job(NamedTuple):
    """Definitions whose constraints wait for the end of the module. A quiet job's errors are another's to report."""

    subject: str
    place: Place
    scope: Scope
    defined: list[Defined]
    is_quiet: bool = False


class ModuleChecker:
    """Runs one module's jobs, solves what they leave for its end, and gives its definitions and findings."""

    def __init__(self, values: Values, module: Module) -> None:
        self.values, self.module, self.setting, self.syntax = values, module, module.setting, module.setting.unit.syntax
        self.solver, self._show = ConstraintSolver(module.setting), module.setting.environment.show
        self.jobs: list[Job] = []
        self.instances: list[ClassInstance] = []
        """Those whose dictionaries are to be built, whether or not anything uses them."""
        self._findings: list[Finding] = []
        self._assumed: list[Definition] = []
        self._is_partial = False
        """Whether some code was not read, which might have fixed a monomorphic binding's type."""

    def report(self, finding: Finding, subject: str | None = None) -> None:
        diagnostic = finding if isinstance(finding, Diagnostic) else finding.diagnostic
        if diagnostic.severity is Severity.ERROR and (excuse := self._excuse(diagnostic)):
            message = f"{diagnostic.message}, {excuse}"
            finding = codes.UNSUPPORTED_TERM.at(diagnostic.place, message, subject=diagnostic.subject)
        if isinstance(finding, Diagnostic) and subject is not None:
            finding = attrs.evolve(finding, subject=subject)
        self._findings.append(finding)

    def _excuse(self, error: Diagnostic) -> str | None:
        """Why what is refused here may be right."""
        unit = self.setting.unit
        if extensions := [each for each in _ALLOW_MORE if each in self.setting.extensions]:
            return f"unless {extensions[0]}, which is outside the subset, allows it"
        if libraries := unit.file.package.other_versions:
            return f"but the package needs another version of {libraries[0]} than GHC 9.0.2's"
        if unit.is_stray and error.code == codes.EXTENSION.name:
            return "but no package description gives this module's extensions"
        return None

    def attempt(self, subject: str, work: Callable[[Context], object], setting: Setting | None = None) -> bool:
        """Whether the work could be done. If not, that has been reported."""
        try:
            work(self.values.context(self.solver, setting))
        except (DiagnosticError, UncheckedError) as error:
            if isinstance(error, DiagnosticError):
                self.report(error.diagnostic, subject)
            self._is_partial = True
            return False
        return True

    def job(
        self,
        subject: str,
        at: int,
        work: Callable[[Context], list[Defined]],
        setting: Setting | None = None,
        is_quiet: bool = False,
    ) -> bool:
        """Likewise, for work that leaves definitions and constraints."""

        def run(context: Context) -> None:
            defined = work(context)
            self.solver.solve(context.scope)
            self.jobs.append(Job(subject, context.setting.place(at), context.scope, defined, is_quiet))

        return self.attempt(subject, run, setting)

    def define(
        self,
        subject: str,
        at: int,
        name: str,
        type_: Type,
        code: Callable[[Context], Term],
        setting: Setting | None = None,
        is_quiet: bool = False,
    ) -> None:
        """A job for a member of a class or an instance, whose name and type in FC are known."""
        self.values.dictionaries.defined.add(name)
        if not self.job(subject, at, lambda context: [Defined(Global(name), type_, code(context))], setting, is_quiet):
            self.assume(name, type_, at)

    def assume(self, name: str, type_: Type, at: int) -> None:
        """What could not be checked keeps its type, for the sake of the rest."""
        self._assumed.append(Definition(name, self.values.finisher().settle(type_), None, self.setting.place(at)))

    def defaults(self) -> Sequence[Type]:
        written = [each for each in self.syntax.declarations if isinstance(each, ast.Defaults)]
        for extra in written[1:]:
            self.report(SCOPE_DUPLICATE.at(self.setting.place(extra.at), "this is a second `default` declaration"))
        types: list[Type] = []

        def read(context: Context) -> list[Defined]:
            types.extend([open_type(context, each, STAR) for each in written[0].types])
            if context.extensions.isdisjoint(("ExtendedDefaultRules", "OverloadedStrings")):
                for type_ in types:
                    context.scope.want_dictionary(
                        App(wired.NUM, (type_,)), context.origin(written[0].at, "a `default` declaration")
                    )
            return []

        if written and self.job("default", written[0].at, read):
            return types
        standard = [INTEGER, wired.DOUBLE]
        return [wired.UNIT, *standard] if "ExtendedDefaultRules" in self.setting.extensions else standard

    def settle(self, scopes: list[Scope], defaults: Sequence[Type], extended: bool) -> None:
        """A binding that was not generalised may learn its type from any other, or else by default."""
        while scopes := [each for each in scopes if not each.is_solved]:
            before = self.solver.unifier.solved
            for scope in scopes:
                self.solver.solve(scope)
            if self.solver.unifier.solved == before and not apply_defaults(self.solver, scopes, defaults, extended):
                break

    def finish(self) -> Iterator[Definition | Finding]:
        shared = [
            each.type for job in self.jobs for each in job.defined if each.type.free and has_metas(zonk(each.type))
        ]
        is_doubtful = self._is_partial and bool(shared)
        defaults = self.defaults()
        self.settle([job.scope for job in self.jobs], defaults, "ExtendedDefaultRules" in self.setting.extensions)
        self._inaccessible()
        definitions = self._assumed
        failed = [job for job in self.jobs if not job.scope.is_solved]
        for job in failed:
            for finding in () if job.is_quiet else findings(self.solver, job.scope, job.subject):
                if is_doubtful and isinstance(finding, Diagnostic) and finding.code == codes.AMBIGUOUS.name:
                    finding = codes.UNSUPPORTED_TERM.at(finding.place, f"{finding.message}, but for unchecked code")
                self.report(finding, job.subject)
        for job in self.jobs:
            definitions += self._definitions(job)
        for instance in self.instances:
            lacking = self.values.finish(self.values.dictionaries.instance(instance))[1]
            self._report_lacking(lacking, self._show(instance.head), instance.place)
        yield from sorted(definitions, key=lambda each: each.place or ())
        yield from self._findings

    def _inaccessible(self) -> None:
        for scope, origin in self.values.refinements:
            assert scope.parent is not None
            clash = self.solver.assumptions(scope).equalities().contradiction
            if clash is not None and self.solver.assumptions(scope.parent).equalities().contradiction is None:
                equation = f"{self._show(clash.claim.left)} = {self._show(clash.claim.right)}"
                message = f"no value reaches this branch: `{origin.why}` needs `{equation}`, which cannot hold"
                self.report(codes.INACCESSIBLE.at(origin.setting.place(origin.at), message, subject=origin.why))

    def _definitions(self, job: Job) -> list[Definition]:
        place, found, lacking = job.place, [], dict[str, None]()
        for variable, type_, value in job.defined:
            assert isinstance(variable, Global)
            definition = Definition(variable.name, self.values.finisher().settle(type_), None, place)
            if job.scope.is_solved:
                definition.body, missing = self.values.finish(value)
                lacking |= dict.fromkeys(missing)
            found += [] if definition.type.free else [definition]
        self._report_lacking(list(lacking), job.subject, place)
        return found

    def _report_lacking(self, lacking: list[str], subject: str, place: Place | None) -> None:
        if lacking:
            message = f"`{subject}` needs {', '.join(lacking[:3])}, whose code is not shipped"
            self.report(codes.UNSUPPORTED_LIBRARY.at(place, message), subject)
