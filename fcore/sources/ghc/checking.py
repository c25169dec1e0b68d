"""Has the kernel check a module's coercions, and says what became of each."""

from collections.abc import Iterable

import attrs

from fcore.diagnostics import Diagnostic, Severity
from fcore.diagnostics.codes import named
from fcore.driver.evidence import excerpt
from fcore.driver.pipeline import analyse
from fcore.driver.program import Analysis, Options
from fcore.kernel import Kernel
from fcore.kernel.unify import Unifier
from fcore.sources.ghc import codes
from fcore.sources.ghc.reading import CoreModule, Fault, Occurrence
from fcore.sources.ghc.summary import Summary
from fcore.syntax.binding import open_foralls, subnodes
from fcore.syntax.declarations import Proof
from fcore.syntax.printer import show
from fcore.syntax.types import Con, Eq, Role, Type

_BOXED_REP = Con("'GHC.Types.BoxedRep")
"""It is left only where it has no argument (`Fcore.Encoding`). A sound step that gives it one does not fit in FC."""


def check_module(module: CoreModule, summary: Summary, options: Options) -> list[Diagnostic]:
    """Adds the module to the summary, and gives its findings."""
    analysis = analyse(module.program, attrs.evolve(options, progress=Options().progress))
    refused = {each.name: each for each in analysis.refused if isinstance(each, Proof)}
    refusals = {refused[each.subject]: each for each in analysis.diagnostics if each.subject in refused}
    findings = [each for each in analysis.diagnostics if each.subject not in refused]
    explained: dict[Proof, Diagnostic] = {}
    for occurrence in module.occurrences:
        unproved = [proof for proof in occurrence.proofs if proof in analysis.refused]
        failed = [proof for proof in unproved if _BOXED_REP not in subnodes(proof.claim, proof.body)]
        is_refuted = any(refusals[proof].severity is Severity.ERROR for proof in failed)
        if occurrence.fault and not is_refuted:  # The kernel's refusal is preferred, as it comes with evidence.
            summary.rejected += 1
            findings.append(_mislabelled(occurrence.fault, occurrence, module))
        elif failed:
            if is_refuted:
                summary.rejected += 1
            else:
                summary.not_translated[refusals[failed[0]].code] += 1
            for proof in failed:
                if proof not in explained:
                    explained[proof] = _explain(refusals[proof], proof, occurrence, module, analysis)
        elif failure := ("BoxedRep without its argument" if unproved else occurrence.failure):
            summary.not_translated[failure] += 1
            message = f"a coercion in `{occurrence.binding}` could not be translated: {failure}"
            findings.append(codes.UNSUPPORTED_CORE.at(occurrence.place, message, subject=occurrence.binding))
        elif occurrence.assumptions:
            summary.assumed[occurrence.assumptions[0][0]] += 1
            findings += _assumptions(occurrence, analysis.kernel)
        else:
            summary.checked += 1
    summary.add(module)
    return [*explained.values(), *findings]


def _explain(
    refusal: Diagnostic, proof: Proof, occurrence: Occurrence, module: CoreModule, analysis: Analysis
) -> Diagnostic:
    what = occurrence.use if proof is occurrence.proofs[0] else "this part"
    where = f"{_whereabouts(occurrence, module)}; `--keep` saves it as `{proof.name}`"
    return attrs.evolve(
        refusal,
        subject=occurrence.binding,
        notes=(*refusal.notes, f"{what} must prove {show(proof.claim)}", where),
        evidence=excerpt(analysis.kernel.signature, [proof]),
    )


def _mislabelled(fault: Fault, occurrence: Occurrence, module: CoreModule) -> Diagnostic:
    return named(fault.code).at(
        occurrence.place,
        f"{fault.rule}: {fault.message}",
        subject=occurrence.binding,
        notes=[_whereabouts(occurrence, module)],
        details={"rule": fault.rule},
    )


def _whereabouts(occurrence: Occurrence, module: CoreModule) -> str:
    return f"the coercion is in `{occurrence.binding}`, in {module.title}"


def _assumptions(occurrence: Occurrence, kernel: Kernel) -> Iterable[Diagnostic]:
    for reason, binder in occurrence.assumptions:
        is_absurd = _has_sides_apart(binder.kind, kernel)
        yield codes.COERCION_ASSUMED.at(
            occurrence.place,
            f"`{occurrence.binding}` assumes `{show(binder.kind)}`, on the word of {reason}",
            subject=occurrence.binding,
            notes=["these two types can never be equal"] if is_absurd else (),
            details={"reason": reason, "assumption": show(binder.kind)},
        )


def _has_sides_apart(assumption: Type, kernel: Kernel) -> bool:
    claim = open_foralls(assumption)[1]
    return isinstance(claim, Eq) and claim.role is Role.N and not Unifier(kernel.kinds).unify(claim.left, claim.right)
