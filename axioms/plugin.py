"""The check that the pipeline runs on every program. It loads no more than the program calls for."""

from fcore import Analysis, Diagnostic
from fcore.build import Newtype


def check(analysis: Analysis) -> list[Diagnostic]:
    found: list[Diagnostic] = []
    axioms = analysis.kernel.signature.axioms.values()
    if any(rules and not isinstance(rules[0].origin, Newtype) for rules in axioms):
        from axioms.survey import survey

        faults = survey(analysis)
        if any(faults):
            from axioms.findings import findings

            found += findings(analysis, faults)
    if analysis.options.role_less:
        from axioms.role_less import without_roles

        found += without_roles(analysis)
    return found
