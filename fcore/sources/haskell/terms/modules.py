"""Checks one module's bindings, classes and instances. Each fails, or is left undecided, by itself."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeVar

import attrs

from fcore import codes as core
from fcore.diagnostics import Diagnostic, DiagnosticError, Severity
from fcore.sources.haskell.declare.signatures import Scheme
from fcore.sources.haskell.facts.model import ClassInstance
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.parse import expressions as syntax
from fcore.sources.haskell.parse.bindings import read_binding
from fcore.sources.haskell.terms import codes, wired
from fcore.sources.haskell.terms.bindings import Defined, Inference
from fcore.sources.haskell.terms.constraints import Scope
from fcore.sources.haskell.terms.context import Known, UncheckedError, skipped
from fcore.sources.haskell.terms.dependencies import Binding
from fcore.sources.haskell.terms.generalise import apply_defaults
from fcore.sources.haskell.terms.naming import ModuleNames, Names
from fcore.sources.haskell.terms.report import Finding, findings
from fcore.sources.haskell.terms.values import TopLevel, Values
from fcore.sources.haskell.terms.variables import has_metas, zonk
from fcore.syntax.builtins import INTEGER, STAR
from fcore.syntax.declarations import Definition
from fcore.syntax.place import Place
from fcore.syntax.terms import Global
from fcore.syntax.types import Type

_Result = TypeVar("_Result")

_CHANGE_MEANING = (
    "ApplicativeDo",
    "DatatypeContexts",
    "LinearTypes",
    "MonadComprehensions",
    "RebindableSyntax",
    "Strict",
)
"""With one of these extensions, no binding is checked."""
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
    defined: Sequence[Defined]
    is_quiet: bool = False


class ModuleChecker:
    def __init__(self, values: Values, names: ModuleNames) -> None:
        self.values, self.names, self.world, self.syntax = values, names, values.world, names.unit.syntax
        self.solver, self._site = values.solver(names), TopLevel(values, names.key)
        self.jobs: list[Job] = []
        self.instances: list[ClassInstance] = []
        """Those whose dictionaries are to be built, whether or not anything uses them."""
        self._findings: list[Finding] = []
        self._assumed: list[Definition] = []
        self._is_partial = False
        """Whether some code was not read, which might have fixed a monomorphic binding's type."""

    def report(self, finding: Finding, subject: str | None = None) -> None:
        diagnostic = finding if isinstance(finding, Diagnostic) else finding.diagnostic
        extension = next((each for each in _ALLOW_MORE if each in self.names.extensions), None)
        if extension and diagnostic.severity is Severity.ERROR:
            message = f"{diagnostic.message}, unless {extension}, which is outside the subset, allows it"
            finding = codes.UNSUPPORTED_TERM.at(diagnostic.place, message, subject=diagnostic.subject)
        if isinstance(finding, Diagnostic) and subject is not None:
            finding = attrs.evolve(finding, subject=subject)
        self._findings.append(finding)

    def attempt(self, subject: str, work: Callable[[Inference], _Result], names: Names | None = None) -> _Result | None:
        inference = self.values.inference(self.solver, names)
        try:
            return work(inference)
        except DiagnosticError as error:
            self.report(error.diagnostic, subject)
        except UncheckedError:
            pass
        self._is_partial = True
        return None

    def job(
        self,
        subject: str,
        at: int,
        work: Callable[[Inference], Sequence[Defined]],
        names: Names | None = None,
        is_quiet: bool = False,
    ) -> bool:
        def solving(inference: Inference) -> Job:
            for extension in _CHANGE_MEANING:
                if extension in self.names.extensions:
                    inference.unsupported(at, extension)
            job = Job(subject, inference.names.place(at), inference.scope, work(inference), is_quiet)
            self.solver.solve(job.scope)
            return job

        job = self.attempt(subject, solving, names)
        self.jobs += [job] if job else []
        return job is not None

    def assume(self, name: str, type_: Type, at: int) -> None:
        """What could not be checked keeps its type, for the sake of the rest."""
        self._assumed.append(Definition(name, type_, None, self.names.place(at)))

    # Bindings.

    def bindings(self) -> None:
        written = [each for each in self.syntax.declarations if isinstance(each, ast.Binding)]
        bindings: list[Binding] = []
        places: dict[str, int] = {}
        unread: list[str] = [each.name or "" for each in self.syntax.declarations if isinstance(each, ast.Unparsed)]
        for declaration in written:
            found = self.attempt(
                next(iter(declaration.names), "_"), lambda inference: self._read(inference, declaration, places)
            )
            if found is None:
                unread += [
                    name for name in declaration.names if places.setdefault(name, declaration.at) == declaration.at
                ]
            else:
                bindings.append(found)
        schemes, refused = self._signatures(places, unread)
        for name in [*refused, *unread]:
            if name in schemes:
                self.assume(self._site.variable(name).name, schemes[name].type, places.get(name, 0))
            else:
                self.values.unchecked.add(self._site.variable(name).name)
        ordering = self.values.inference(self.solver)
        dependencies = ordering.dependencies
        bindings = [each for each in bindings if refused.isdisjoint(dependencies.bound_by(each))]
        if all(isinstance(each, syntax.Function) and each.name in schemes for each in bindings):
            groups = [[each] for each in bindings]
        else:
            usable = [each for each in bindings if self._uses_are_known(ordering, each, schemes)]
            groups = ordering.in_order(usable, schemes) if usable else []
        for group in groups:
            names = [name for each in group for name in dependencies.bound_by(each)]
            if not self.job(
                next(iter(names), "_"), group[0].at, lambda inference: inference.group(group, schemes, self._site)
            ):
                self._abandon(names, schemes, group[0].at)

    def _read(self, inference: Inference, declaration: ast.Binding, places: dict[str, int]) -> Binding:
        binding = read_binding(self.syntax, declaration)
        if isinstance(binding, syntax.Unsupported):
            inference.unsupported(binding.at, binding.what)
        for name in inference.dependencies.bound_by(binding):
            export = self.names.unit.scope.own.table(1).known.get(name)
            if name in places or (export is not None and export.parent is not None):
                inference.refuse(core.SCOPE_DUPLICATE, declaration.at, f"`{name}` is defined twice")
            places[name] = declaration.at
        return binding

    def _uses_are_known(self, ordering: Inference, binding: Binding, schemes: dict[str, Scheme]) -> bool:
        names = ordering.dependencies.bound_by(binding)
        if self.attempt(next(iter(names), "_"), lambda _: [ordering.dependencies.used_by(binding)]):
            return True
        self._abandon(names, schemes, binding.at)
        return False

    def _abandon(self, names: Sequence[str], schemes: dict[str, Scheme], at: int) -> None:
        for name in names:
            full = self._site.variable(name).name
            if name in schemes:
                self.assume(full, schemes[name].type, at)
            else:
                self.values.known.pop(full, None)
                self.values.unchecked.add(full)

    def _signatures(self, places: dict[str, int], unread: list[str]) -> tuple[dict[str, Scheme], set[str]]:
        """The schemes, and the names whose signatures were refused."""
        schemes: dict[str, Scheme] = {}
        refused: set[str] = set()
        for declaration in self.syntax.declarations:
            if not isinstance(declaration, ast.Signature) or declaration.sort == "pattern":
                continue
            first, place = declaration.names[0], self.names.place(declaration.at)
            scheme = self.attempt(
                first, lambda inference: inference.checked_signature(declaration.type, f"the type of `{first}`")
            )
            for name in declaration.names:
                if declaration.sort == "foreign":
                    unread.append(name)
                    self.report(codes.UNSUPPORTED_TERM.at(place, "a foreign import has no code to check"), name)
                elif name not in places and name not in unread and self.syntax.is_complete:
                    self.report(core.SCOPE_UNKNOWN.at(place, f"`{name}` has a signature, but no definition"), name)
                    unread.append(name)
                if name in schemes:
                    self.report(core.SCOPE_DUPLICATE.at(place, f"`{name}` has two signatures"), name)
                elif scheme is None:
                    refused.add(name)
                else:
                    schemes[name] = scheme
                    self._site.define(name, Known(self._site.variable(name), scheme.type, skipped(scheme.visibilities)))
        return schemes, refused - schemes.keys()

    # The end of the module.

    def defaults(self) -> list[Type]:
        for declaration in self.syntax.declarations:
            if isinstance(declaration, ast.Defaults):
                types = declaration.types
                return (
                    self.attempt("default", lambda inference: [inference.open_type(each, STAR) for each in types]) or []
                )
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
        is_doubtful = self._is_partial and bool(shared)
        self.settle([job.scope for job in self.jobs], self.defaults(), "ExtendedDefaultRules" in self.names.extensions)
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
        place, found, lacking = job.place, [], {}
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
