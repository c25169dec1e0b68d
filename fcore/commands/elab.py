"""`fcore elab`"""

import click

from fcore.commands.common import analyse_one, common_options, file_argument, finish
from fcore.diagnostics import Verdict
from fcore.driver.api import elaborate
from fcore.report.model import Report


@click.command()
@file_argument
@common_options
def elab(file: str) -> None:
    """Print FILE as a self-contained .fc program."""
    analysis = analyse_one(file)
    if analysis.verdict is Verdict.REJECTED:
        finish(Report(diagnostics=analysis.diagnostics, is_raw=True))
    if analysis.program.left_out:
        finish(Report(diagnostics=analysis.program.left_out, is_raw=True))
    program = elaborate(analysis)
    finish(Report(diagnostics=analysis.diagnostics, text=program, is_raw=True, data={"program": program}))
