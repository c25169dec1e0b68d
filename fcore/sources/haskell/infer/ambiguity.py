"""GHC's ambiguity check: a value of a type must be usable at that very type."""

from fcore.sources.haskell.infer.constraints import Origin, Scope, Wanted
from fcore.sources.haskell.infer.generalise import exposed
from fcore.sources.haskell.infer.solver import ConstraintSolver
from fcore.sources.haskell.symbols.polytypes import split_sigma
from fcore.syntax.terms import Local
from fcore.syntax.types import Forall, Type


def ambiguities(solver: ConstraintSolver, sigma: Type, scope: Scope) -> list[Wanted]:
    """The constraints that such a use leaves unsolved."""
    if "AllowAmbiguousTypes" in solver.setting.extensions or _shows_its_variables(solver, sigma):
        return []
    trial = Scope(scope)
    solver.subsume(Local("_"), sigma, sigma, Origin(solver.setting, 0), trial)
    solver.solve(trial)
    scope.children.remove(trial)
    return [wanted for wanted, _ in trial.unsolved()]


def _shows_its_variables(solver: ConstraintSolver, sigma: Type) -> bool:
    """That spares the full check."""
    if not isinstance(sigma, Forall):
        return True
    variables, context, body = split_sigma(sigma)
    if not context and not solver.setting.symbols.has_family(body):
        return True
    mentioned = body.free.union(*[each.free for each in context])
    return mentioned.intersection(variables) <= exposed(solver.environment, body)
