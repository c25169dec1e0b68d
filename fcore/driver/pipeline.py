"""The one pipeline: read, infer roles, elaborate, check in the kernel, run the plugins' checks, try fixes."""

import os
from collections.abc import Callable, Iterable, Mapping
from contextvars import copy_context
from functools import partial
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import attrs

from fcore.diagnostics import Diagnostic, DiagnosticError, Severity, UsageError, Verdict, WrongTypeError, codes
from fcore.diagnostics.place import Place
from fcore.driver import plugins
from fcore.driver.claims import claims_on
from fcore.driver.files import Texts, reading
from fcore.driver.plugins import Plugin
from fcore.driver.program import Analysis, InferredRoles, Input, Options, Program, TypeInfo
from fcore.host.stack import deep
from fcore.kernel import KernelError
from fcore.kernel.errors import BrokenLemmaError
from fcore.kernel.signature import Rule
from fcore.syntax.declarations import Data, Declaration, Definition, Family, Newtype, Proof
from fcore.syntax.nodes import BINDER_NAMES, sweep
from fcore.syntax.spelling import unqualified
from fcore.syntax.types import Role, spine

if TYPE_CHECKING:
    from fcore.driver.interface import RefusedCoercion

_Result = TypeVar("_Result")
_Read = Callable[[list[Input], Options], Program]


class _NoRoles:
    """What stands in if inference fails: the kernel then takes every parameter as nominal."""

    roles: Mapping[str, tuple[Role, ...]] = {}
    hopeful, diagnostics = roles, ()

    def explain(self, refused: "RefusedCoercion", analysis: Analysis) -> Diagnostic:
        return refused.diagnostic


def analyse_text(text: str, name: str, options: Options | None = None) -> Analysis:
    """The suffix of the name chooses the language."""
    return analyse_paths([Input(Path(name), text)], options)[0]


@deep
def analyse_paths(paths: Iterable[Input | Path | str], options: Options | None = None) -> list[Analysis]:
    """One analysis for each file, or for all the inputs of a source that reads whole programs. Raises UsageError."""
    options = _or_default(options)
    by_source: dict[str, tuple[Plugin, list[Input]]] = {}
    unsaved = Texts(options.overlay)
    for path in paths:
        given = path if isinstance(path, Input) else Input(Path(path))
        if given.text is None and not os.path.exists(given.path):
            given = Input(given.path, unsaved.overlaid(given.path))
        for plugin, each in claims_on(given):
            by_source.setdefault(plugin.target, (plugin, []))[1].append(each)
    analyses = []
    for plugin, inputs in by_source.values():
        analyses += _analyse_inputs(plugin, list(dict.fromkeys(inputs)), options)
    return analyses


def _or_default(options: Options | None) -> Options:
    if not (options is None or isinstance(options, Options)):
        raise WrongTypeError.of("options", "Options", options)
    return options or Options()


def only(analyses: list[Analysis], path: str) -> Analysis:
    if len(analyses) != 1:
        raise UsageError(f"{path} holds {len(analyses)} programs: name one file")
    return analyses[0]


def _analyse_inputs(plugin: Plugin, inputs: list[Input], options: Options) -> list[Analysis]:
    failures: list[Diagnostic] = []
    loaded = _guarded(plugin, Place(str(inputs[0].path), 1), failures, lambda: _load_source(plugin))
    if loaded is None:
        return [analyse(Program(diagnostics=failures), options)]
    read, whole_program = loaded
    groups = [inputs] if whole_program else [[each] for each in inputs]
    return [_with_fixes(plugin, partial(_read_and_check, plugin, read, group), options) for group in groups]


def _read_and_check(plugin: Plugin, read: _Read, inputs: list[Input], options: Options) -> tuple[Analysis, Texts]:
    """Each program has its own names for bound variables."""
    sweep()
    BINDER_NAMES.set({})
    failures: list[Diagnostic] = []
    with reading(options.overlay) as texts:
        program = _guarded(plugin, Place(str(inputs[0].path), 1), failures, partial(read, inputs, options))
        return _check(program or Program(diagnostics=failures), options, plugin), texts


def _with_fixes(plugin: Plugin, check: Callable[[Options], tuple[Analysis, Texts]], options: Options) -> Analysis:
    """Of the fixes that the source and the checks propose, only those that work are left."""
    analysis, texts = check(options)
    findings, program = analysis.diagnostics, analysis.program
    analysis.diagnostics = _without_fixes(findings)
    may_propose = type(program).propose_fixes is not Program.propose_fixes or any(each.fixes for each in findings)
    if findings and may_propose and options.fix_trials != 0:
        from fcore.driver.trials import Trials

        trials = Trials(findings, texts.read, options, lambda edited: copy_context().run(check, edited)[0].diagnostics)
        proposals = partial(trials.run, lambda finding: chain(finding.fixes, program.propose_fixes(finding)))
        analysis.diagnostics = _guarded(plugin, None, analysis.diagnostics, proposals) or analysis.diagnostics
    return analysis


def _without_fixes(diagnostics: list[Diagnostic]) -> list[Diagnostic]:
    return [attrs.evolve(each, fixes=()) if each.fixes else each for each in diagnostics]


def _load_source(plugin: Plugin) -> tuple[_Read, bool]:
    source = plugin.load()

    def read(inputs: list[Input], options: Options) -> Program:
        program = source.read(inputs, options)
        if not isinstance(program, Program):
            raise TypeError("`read` must return a Program")
        return program

    return read, bool(source.whole_program)


def _guarded(
    plugin: Plugin | None, place: Place | None, failures: list[Diagnostic], work: Callable[[], _Result]
) -> _Result | None:
    """A failure becomes a finding, so that the verdict is at best undecided."""
    try:
        return work()
    except DiagnosticError as error:
        failures.append(error.diagnostic)
    except RecursionError:
        failures.append(codes.LIMIT_NESTING.at(place, "this is nested too deeply to check"))
    except MemoryError:
        failures.append(codes.LIMIT_MEMORY.at(place, "there is not enough memory to check this"))
    except (Exception, SystemExit) as error:
        if isinstance(error, UsageError) and (plugin is None or plugin.is_built_in or plugin.group == "sources"):
            raise
        failures.append(plugins.crash_report(plugin, place, error))
    return None


@deep
def analyse(program: Program, options: Options | None = None) -> Analysis:
    """Of a program with no text to edit, so it offers no fix."""
    analysis = _check(program, _or_default(options), None)
    analysis.diagnostics = _without_fixes(analysis.diagnostics)
    return analysis


def _check(program: Program, options: Options, source: Plugin | None) -> Analysis:
    if not (program.types or program.generated):
        program.types = _own_types(program.declarations)
    diagnostics = list(program.diagnostics)
    declarations = program.declarations
    home = next((Place(each.place.file, 1) for each in reversed(declarations) if each.place), None)
    inference = plugins.installed("inference")[0]
    inferred: InferredRoles | None = _guarded(inference, home, diagnostics, lambda: inference.load()(program))
    analysis = Analysis(program, options, inferred or _NoRoles(), diagnostics)
    if (binder_names := BINDER_NAMES.get()) is not None:
        analysis.binder_names = binder_names
    diagnostics += analysis.inferred.diagnostics
    for declaration in declarations:
        _declare(analysis, declaration, analysis.inferred.roles)
    unchecked = _check_declared(analysis, 0)
    if options.terms:
        _guarded(source, home, diagnostics, lambda: _elaborate(analysis))
        unchecked = _check_declared(analysis, unchecked)
    rules = analysis.rules
    analysis.violations = _guarded(None, home, diagnostics, lambda: analysis.kernel.violations(rules))
    for plugin in plugins.installed("checks"):
        # A check sees a copy of the findings, so that it can only add to them.
        analysis.diagnostics = list(diagnostics)
        _guarded(plugin, home, diagnostics, lambda: _run_check(plugin, analysis, diagnostics))  # noqa: B023
    analysis.diagnostics = _one_per_cause(diagnostics)
    _check_declared(analysis, unchecked)
    if analysis.verdict is Verdict.ACCEPTED and not _is_good(analysis, rules):
        message = "internal error: the kernel did not find the axioms Good, and no check says why"
        analysis.diagnostics.append(codes.UNSUPPORTED_INTERNAL.at(home, message))
    return analysis


def _own_types(declarations: Iterable[Declaration]) -> dict[str, TypeInfo]:
    """Each file is a module."""
    types = {}
    for each in declarations:
        if isinstance(each, Family):
            flavour = "data family" if each.is_data else "family"
        elif isinstance(each, (Data, Newtype)):
            flavour = "data" if isinstance(each, Data) else "newtype"
        else:
            continue
        module = os.path.splitext(os.path.basename(each.place.file))[0] if each.place else ""
        types[each.name] = TypeInfo(module, each.name, flavour, tuple(range(len(each.params))))
    return types


def _is_good(analysis: Analysis, asked: list[Rule]) -> bool:
    """The kernel has the last word, whatever the checks made of its answer. A check may have declared more axioms."""
    rules = analysis.rules
    grown = {spine(rule.equation.left)[0] for rule in set(rules).difference(asked)}
    again = [rule for rule in rules if spine(rule.equation.left)[0] in grown] if grown else []
    return analysis.violations == [] and not analysis.kernel.violations(again)


def _one_per_cause(diagnostics: list[Diagnostic]) -> list[Diagnostic]:
    """Checks that were stopped by the same missing import or splice share one finding."""
    merged: dict[object, Diagnostic] = {}
    for position, each in enumerate(diagnostics):
        cause = each.details.get("cause") if each.severity is Severity.UNDECIDED else None
        key = (str(cause), each.place) if cause else position
        if (first := merged.setdefault(key, each)) is not each:
            notes, related = (*first.notes, each.message), first.related + each.related
            merged[key] = attrs.evolve(first, notes=notes, related=related, details={**each.details, **first.details})
    return list(merged.values())


def _elaborate(analysis: Analysis) -> None:
    for item in analysis.program.elaborate(analysis.kernel, analysis.options):
        if isinstance(item, Diagnostic):
            analysis.diagnostics.append(item)
        elif isinstance(item, Declaration):
            _declare(analysis, item, {})
        else:
            explained = analysis.inferred.explain(item, analysis)
            analysis.diagnostics.append(attrs.evolve(explained, severity=item.diagnostic.severity))


def _run_check(plugin: Plugin, analysis: Analysis, diagnostics: list[Diagnostic]) -> None:
    for found in plugin.load()(analysis):
        if not isinstance(found, Diagnostic):
            raise TypeError("a check must yield Diagnostics")
        diagnostics.append(found)


def _declare(analysis: Analysis, declaration: Declaration, roles: Mapping[str, tuple[Role, ...]]) -> None:
    try:
        is_type = isinstance(declaration, (Data, Newtype, Family))
        analysis.kernel.signature.add(declaration, roles.get(declaration.name) if is_type else None)
    except KernelError as error:
        _refuse(analysis, declaration, error)


def _check_declared(analysis: Analysis, start: int) -> int:
    """Has the kernel check the declarations from this one on, and says where they end."""
    total = len(analysis.declarations)
    for position in range(start, total):
        declaration = analysis.declarations[position]
        if isinstance(declaration, (Definition, Proof)) and not analysis.options.terms:
            continue
        if position % 500 == 0:
            analysis.options.progress("checking", position, total)
        try:
            analysis.kernel.check(declaration)
        except KernelError as error:
            _refuse(analysis, declaration, error)
        except RecursionError:
            analysis.refused.add(declaration)
            message = f"`{unqualified(declaration.name)}` is nested too deeply to check"
            analysis.diagnostics.append(codes.LIMIT_NESTING.at(declaration.place, message))
    return total


def _refuse(analysis: Analysis, declaration: Declaration, error: KernelError) -> None:
    from fcore.driver.refusals import describe

    analysis.refused.add(declaration)
    program = analysis.program
    if not (isinstance(error, BrokenLemmaError) and analysis.options.terms):  # The lemma has its own finding.
        analysis.diagnostics.append(describe(error, analysis.kernel, declaration, program.places, program.generated))
