"""`fcore run --source`. The value is printed by the code that prints FC's, so that the two can be compared."""

from fcore.diagnostics import DiagnosticError
from fcore.evaluate import codes
from fcore.evaluate.showing import Shower
from fcore.evaluate.values import LimitError, NoValueError
from fcore.sources.intensional.elaborate.families import Families
from fcore.sources.intensional.evaluator import MOST_EVALUATION_STEPS, Evaluator
from fcore.sources.intensional.reduction import Budget
from fcore.sources.intensional.terms import Module, ValueDefinition


def run(module: Module, definition: ValueDefinition, fuel: int | None) -> str:
    """Raises DiagnosticError."""
    name, evaluator = definition.variable.name, Evaluator(module, MOST_EVALUATION_STEPS if fuel is None else fuel)
    try:
        return Shower(Families(Budget()).kernel, evaluator).show(evaluator.value_of(definition.variable), None)
    except NoValueError as error:
        failure = codes.BOTTOM.at(definition.place, f"`{name}` has no value: {str(error)[:2000]}", subject=name)
    except LimitError as error:
        advice = ["if the program does end, give it more steps with `--fuel`"] if error.is_fuel else []
        failure = codes.LIMIT.at(definition.place, str(error), subject=name, help=advice)
    except RecursionError:
        failure = codes.LIMIT.at(definition.place, "the calls are nested too deeply, and may have no end", subject=name)
    raise DiagnosticError(failure)
