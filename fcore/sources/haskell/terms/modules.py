"""Checks one module's bindings, classes and instances. Each fails, or is left undecided, by itself."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import attrs

from fcore.diagnostics import Diagnostic, DiagnosticError, Severity
from fcore.diagnostics.codes import SCOPE_DUPLICATE
from fcore.diagnostics.place import Place
from fcore.sources.haskell.facts.model import ClassInstance
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.terms import codes, wired
from fcore.sources.haskell.terms.bindings import Defined, Inference
from fcore.sources.haskell.terms.constraints import Origin, Scope
from fcore.sources.haskell.terms.context import UncheckedError
from fcore.sources.haskell.terms.generalise import apply_defaults
from fcore.sources.haskell.terms.naming import ModuleNames, Names
from fcore.sources.haskell.terms.report import Finding, findings
from fcore.sources.haskell.terms.values import Values
from fcore.sources.haskell.terms.variables import has_metas, zonk
from fcore.syntax.builtins import INTEGER, STAR
from fcore.syntax.declarations import Definition
from fcore.syntax.terms import Global
from fcore.syntax.types import App, Type

_ALLOW_MORE = (
    *(
        "DuplicateRecordFields",
        "ImplicitParams",
        "ImpredicativeTypes",
        "MagicHash",
        "NPlusKPatterns",
        "OverloadedLists",
    ),
    *("PartialTypeSignatures", "UnboxedSums", "UnboxedTuples", "UnliftedNewtypes"),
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
    def __init__(self, values: Values, names: ModuleNames) -> None:
        self.values, self.names, self.world, self.syntax = values, names, values.world, names.unit.syntax
        self.solver = values.solver(names)
        self.jobs: list[Job] = []
        self.instances: list[ClassInstance] = []
        """Those whose dictionaries are to be built, whether or not anything uses them."""
        self._findings: list[Finding] = []
        self._assumed: list[Definition] = []
        self.is_partial = False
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
        unit = self.names.unit
        if extensions := [each for each in _ALLOW_MORE if each in self.names.extensions]:
            return f"unless {extensions[0]}, which is outside the subset, allows it"
        if libraries := unit.file.package.other_versions:
            return f"but the package needs another version of {libraries[0]} than GHC 9.0.2's"
        if unit.is_stray and error.code == codes.EXTENSION.name:
            return "but no package description gives this module's extensions"
        return None

    def attempt(self, subject: str, names: Names | None = None) -> _Attempt:
        """A context that reports why its block could not go on, and then lets what follows it run."""
        return _Attempt(self, subject, self.values.inference(self.solver, names))

    def job(self, subject: str, at: int, names: Names | None = None, is_quiet: bool = False) -> _JobAttempt:
        """Likewise, for a block that adds definitions to a list."""
        inference = self.values.inference(self.solver, names)
        return _JobAttempt(self, inference, Job(subject, inference.names.place(at), inference.scope, [], is_quiet))

    def assume(self, name: str, type_: Type, at: int) -> None:
        """What could not be checked keeps its type, for the sake of the rest."""
        self._assumed.append(Definition(name, type_, None, self.names.place(at)))

    def defaults(self) -> Sequence[Type]:
        written = [each for each in self.syntax.declarations if isinstance(each, ast.Defaults)]
        for extra in written[1:]:
            self.report(SCOPE_DUPLICATE.at(self.names.place(extra.at), "this is a second `default` declaration"))
        if written:
            declaration = written[0]
            with self.job("default", declaration.at) as (inference, _):
                types = [inference.open_type(each, STAR) for each in declaration.types]
                if self.names.extensions.isdisjoint(("ExtendedDefaultRules", "OverloadedStrings")):
                    self.world.declare(wired.NUM)
                    origin = Origin(self.names, declaration.at, "a `default` declaration")
                    for type_ in types:
                        self.solver.want_dictionary(App(wired.NUM, (type_,)), origin, inference.scope)
                return types
        return [wired.UNIT] * ("ExtendedDefaultRules" in self.names.extensions) + [INTEGER, wired.DOUBLE]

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
        is_doubtful = self.is_partial and bool(shared)
        defaults = self.defaults()
        self.settle([job.scope for job in self.jobs], defaults, "ExtendedDefaultRules" in self.names.extensions)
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
            lacking = self.values.linker.finish(self.values.dictionaries.instance(instance))[1]
            self._report_lacking(lacking, self.world.show(instance.head), instance.place)
        yield from sorted(definitions, key=lambda each: each.place or ())
        yield from self._findings

    def _inaccessible(self) -> None:
        for scope, origin in self.solver.refinements if self.names.transparent else ():
            assert scope.parent is not None
            clash = self.solver.assumptions(scope).solver.contradiction
            if clash is not None and self.solver.assumptions(scope.parent).solver.contradiction is None:
                equation = f"{self.world.show(clash.claim.left)} = {self.world.show(clash.claim.right)}"
                message = f"no value reaches this branch: `{origin.why}` needs `{equation}`, which cannot hold"
                self.report(codes.INACCESSIBLE.at(origin.names.place(origin.at), message, subject=origin.why))

    def _definitions(self, job: Job) -> list[Definition]:
        place, found, lacking = job.place, [], dict[str, None]()
        for variable, type_, value in job.defined:
            assert isinstance(variable, Global)
            definition = Definition(variable.name, self.values.linker.finisher().settle(type_), None, place)
            if job.scope.is_solved:
                definition.body, missing = self.values.linker.finish(value)
                lacking |= dict.fromkeys(missing)
            found += [] if definition.type.free else [definition]
        self._report_lacking(list(lacking), job.subject, place)
        return found

    def _report_lacking(self, lacking: list[str], subject: str, place: Place | None) -> None:
        if lacking:
            message = f"`{subject}` needs {', '.join(lacking[:3])}, whose code is not shipped"
            self.report(codes.UNSUPPORTED_LIBRARY.at(place, message), subject)


class _Attempt:
    def __init__(self, module: ModuleChecker, subject: str, inference: Inference) -> None:
        self._module, self._subject, self._inference = module, subject, inference

    def __enter__(self) -> Inference:
        return self._inference

    def __exit__(self, _class: object, error: BaseException | None, _traceback: object) -> bool:
        if isinstance(error, DiagnosticError):
            self._module.report(error.diagnostic, self._subject)
        self._module.is_partial |= error is not None
        return isinstance(error, (DiagnosticError, UncheckedError))


class _JobAttempt:
    def __init__(self, module: ModuleChecker, inference: Inference, job: Job) -> None:
        self._module, self._job, self._attempt = module, job, _Attempt(module, job.subject, inference)

    def __enter__(self) -> tuple[Inference, list[Defined]]:
        return self._attempt.__enter__(), self._job.defined

    def __exit__(self, class_: object, error: BaseException | None, traceback: object) -> bool:
        if error is None:
            self._module.solver.solve(self._job.scope)
            self._module.jobs.append(self._job)
        return self._attempt.__exit__(class_, error, traceback)
