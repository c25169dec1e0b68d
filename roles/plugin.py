"""What the pipeline calls. Every run loads this, so each audit is imported only when it has work."""

from collections.abc import Iterator

from fcore import Analysis, Diagnostic
from fcore.extend import Program
from roles.auditing import Audit, Inferred


def infer(program: Program) -> Inferred:
    return Inferred(program)


def check(analysis: Analysis) -> Iterator[Diagnostic]:
    program, audit = analysis.program, Audit(analysis)
    if program.unknown:
        audit.unknowns.add_roles()
    if program.derivings or analysis.options.classes:
        from roles.deriving import DerivingAudit

        deriving = DerivingAudit(audit)
        for done, request in enumerate(program.derivings):
            if done % 200 == 0:
                analysis.options.progress("deriving", done, len(program.derivings))
            yield from deriving.decide(request)
        if analysis.options.classes and analysis.interface:
            for class_ in analysis.interface.classes():
                yield from deriving.survey(class_)
    if program.unknown:
        yield from audit.unknowns.findings()
    if (candidates := audit.open_types()) and analysis.interface:
        from roles.leaks.warnings import warn_of_leaks

        yield from warn_of_leaks(analysis, analysis.interface, candidates)
