"""`fcore run`"""

import itertools
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING

import click

from fcore.commands.common import analyse_one, common_options, file_argument, finish, setting
from fcore.diagnostics import DiagnosticError, UsageError, Verdict
from fcore.evaluate import running
from fcore.host.stack import deep
from fcore.report.model import Report
from fcore.syntax.declarations import Calculus

if TYPE_CHECKING:
    from fcore.evaluate.small_step import Transition

_FRAMES_SHOWN = 12
_LONGEST_TERM = 1000


@click.command()
@file_argument
@click.option("-e", "--entry", default="result", show_default=True, metavar="NAME", help="What to evaluate.")
@click.option("--trace", is_flag=True, help="Print each step of the small-step rules.")
@click.option("--check-steps", is_flag=True, help="Use the small-step rules, and have the kernel check each step.")
@click.option("--source", is_flag=True, help="Use the source language's own evaluator, not FC's.")
@common_options
def run(file: str, entry: str, trace: bool, check_steps: bool, source: bool) -> None:
    """Evaluate a definition of FILE, and print it as Haskell's `show` would."""
    if source and (trace or check_steps):
        raise UsageError("--trace and --check-steps follow the rules of FC, so they do not go with --source")
    analysis = analyse_one(file)
    if analysis.verdict is Verdict.REJECTED:
        finish(Report(diagnostics=analysis.diagnostics, is_raw=True))
    steps: list[dict[str, str]] = []
    data: dict[str, object] = {"steps": steps} if trace else {}
    try:
        if source:
            value = deep(analysis.program.run_source)(entry, analysis.options)
        else:
            watch = _tracer(analysis.program.calculus, steps) if trace else None
            value = running.run(analysis, entry, check_steps=check_steps, watch=watch)
    except DiagnosticError as error:
        finish(Report(diagnostics=[*analysis.diagnostics, error.diagnostic], is_raw=True, data=data))
    except UsageError:
        if analysis.verdict is Verdict.ACCEPTED:
            raise
        finish(Report(diagnostics=analysis.diagnostics, is_raw=True))  # They say why the entry is missing.
    finish(Report(diagnostics=analysis.diagnostics, text=value + "\n", is_raw=True, data={**data, "value": value}))


def _tracer(calculus: Calculus, steps: list[dict[str, str]]) -> "Callable[[Transition], None]":
    """As text, each step is printed when it is taken. For other formats it is kept."""
    from fcore.evaluate.small_step import plug
    from fcore.syntax.printer import show

    numbers, is_text = itertools.count(1), setting("format", "text") == "text"

    def trace(step: "Transition") -> None:
        term = show(plug(step.frames[-_FRAMES_SHOWN:], step.result), calculus, _LONGEST_TERM)
        if len(step.frames) > _FRAMES_SHOWN:
            term = f"… {term} …"
        if is_text:
            sys.stdout.write(f"{next(numbers):>4}  {step.rule:<11}  {term}\n")
        else:
            steps.append({"rule": step.rule, "term": term})

    return trace
