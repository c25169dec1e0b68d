"""Runs a definition of an analysed program, and words whatever stops it."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from fcore.diagnostics import Diagnostic, DiagnosticError
from fcore.diagnostics import codes as core_codes
from fcore.diagnostics.place import Place
from fcore.driver.program import Analysis
from fcore.evaluate import codes, values
from fcore.evaluate.erasure import Eraser
from fcore.evaluate.machine import Machine
from fcore.evaluate.showing import Shower
from fcore.host.stack import deep
from fcore.syntax.spelling import unqualified

if TYPE_CHECKING:
    from fcore.evaluate.small_step import Transition

_LONGEST_MESSAGE = 2000


@deep
def run(
    analysis: Analysis,
    name: str = "result",
    *,
    check_steps: bool = False,
    watch: "Callable[[Transition], None] | None" = None,
) -> str:
    """The value, as `show` has it. Either option selects the small-step rules. Raises DiagnosticError."""
    kernel, fuel = analysis.kernel, analysis.options.fuel
    entry = analysis.program.entry(name, kernel)
    type_ = None if entry.hypotheses else kernel.type_of(entry.term)
    delayed: Any = entry.term
    evaluator: values.Evaluator
    if check_steps or watch is not None:
        from fcore.evaluate.small_step import Stepper

        evaluator = Stepper(
            kernel, fuel=fuel, checks=check_steps, watch=watch, refused=analysis.refused, hypotheses=entry.hypotheses
        )
    else:
        evaluator, delayed = Machine(fuel), Eraser(kernel.signature, analysis.refused).delay(entry.term)
    shower = Shower(kernel, evaluator)
    try:
        return shower.text(delayed) if entry.is_text else shower.show(delayed, type_)
    except values.EvaluationError as error:
        failure: values.EvaluationError = error.with_traceback(None)
    except RecursionError:
        failure = values.LimitError("the term is nested too deeply to evaluate")
    raise DiagnosticError(_describe(failure, shower, analysis, name))


def _describe(error: values.EvaluationError, shower: Shower, analysis: Analysis, name: str) -> Diagnostic:
    place = _place_of(analysis, name)
    while isinstance(error, values.RaisedError):
        try:
            error = values.NoValueError(shower.text(error.message)[:_LONGEST_MESSAGE])
        except values.EvaluationError as inner:
            error = inner
        except RecursionError:
            return core_codes.LIMIT_NESTING.at(place, f"`{name}` has no value, and the reason is too deep to print")
    if isinstance(error, values.AssumedError):
        message = f"`{name}` needs the value of `{unqualified(error.name)}`, which has none"
        return codes.ASSUMED.at(_place_of(analysis, error.name) or place, message, subject=unqualified(error.name))
    if isinstance(error, values.LimitError):
        advice = ["if the program does end, give it more steps with `--fuel`"] if error.is_fuel else []
        return codes.LIMIT.at(place, str(error), subject=name, help=advice)
    if isinstance(error, values.StuckError):
        return codes.STUCK.at(place, f"the evaluation of `{name}` is stuck: {error}", subject=name)
    return codes.BOTTOM.at(place, f"`{name}` has no value: {error}", subject=name)


def _place_of(analysis: Analysis, name: str) -> Place | None:
    """A source may have qualified the name. Its own definitions follow those of its libraries."""
    definitions = analysis.kernel.signature.definitions
    if name in definitions:
        return definitions[name].place
    return next((each.place for each in reversed(definitions.values()) if unqualified(each.name) == name), None)
