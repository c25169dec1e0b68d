"""`fcore check`"""

import click

from fcore.commands.common import analyse, common_options, findings, finish, paths_argument, setting
from fcore.driver.program import Analysis
from fcore.report.model import Report
from fcore.syntax.declarations import Proof


@click.command()
@paths_argument
@common_options
def check(paths: tuple[str, ...]) -> None:
    """Check everything: declarations, roles, axioms, terms and proofs."""
    analyses = analyse(paths)
    evidence = [_proofs_of(analysis) for analysis in analyses] if setting("format") == "html" else []
    finish(Report(diagnostics=findings(analyses), evidence=[text for text in evidence if text]))


def _proofs_of(analysis: Analysis) -> str:
    from fcore.driver.evidence import excerpt

    proofs = [each for each in analysis.declarations if isinstance(each, Proof) and each not in analysis.refused]
    return excerpt(analysis.kernel.signature, proofs) if proofs else ""
