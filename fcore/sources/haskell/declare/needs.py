"""Asks the solver whether an instance has the other instances that it needs. Roles are not known yet."""

from collections.abc import Iterable, Sequence

from fcore.sources.haskell.infer.constraints import Origin, Scope, Wanted
from fcore.sources.haskell.infer.generalise import boxed
from fcore.sources.haskell.infer.report import Failure
from fcore.sources.haskell.infer.solver import ConstraintSolver
from fcore.sources.haskell.infer.variables import InstanceVariable, has_metas, zonk
from fcore.sources.haskell.names.name import Name
from fcore.sources.haskell.symbols.entities import ClassInstance
from fcore.sources.haskell.symbols.table import Symbols
from fcore.syntax.binding import substitute
from fcore.syntax.types import Con, Eq, Role, Type, Var, bare_spine


class Needs:
    """Constraints over an instance's variables, solved as far as they go under its context."""

    def __init__(self, solver: ConstraintSolver, instance: ClassInstance, infers_context: bool = False) -> None:
        """GHC infers a context with ordinary skolems, which keep it from choosing among overlapping instances."""
        self._solver, self.scope, self.skolems = solver, Scope(), dict[Var, Type]()
        if not infers_context:
            for variable in instance.variables:
                self.skolems[variable] = InstanceVariable(variable.name, self.inside(variable.kind), 0)
            for constraint in instance.context:
                solver.give(self.inside(constraint), self.scope)

    def inside(self, type_: Type) -> Type:
        return substitute(type_, self.skolems) if self.skolems else type_

    def solve(self, constraints: Iterable[Type]) -> None:
        origin = Origin(self._solver.setting, 0)
        for constraint in constraints:
            self._solver.want(self.inside(constraint), origin, self.scope)
        self._solver.solve(self.scope)

    def coercions(self) -> list[Eq]:
        """The representational equalities that remain, which only roles can decide."""
        goals = [zonk(wanted.goal) for wanted in self.scope.wanteds]
        return [goal for goal in goals if isinstance(goal, Eq) and goal.role is Role.R and goal.left is not goal.right]

    def lacking(self, assumed: Sequence[Type] = ()) -> tuple[Type, str] | None:
        """The first constraint that surely cannot be had, beyond those to be `assumed`, and why."""
        for wanted, scope in self.scope.unsolved():
            goal, failure = zonk(wanted.normal), Failure(self._solver, wanted, scope, "")
            if goal not in assumed and not has_metas(goal) and not failure.is_out_of_fuel and not failure.ignorance():
                return boxed(self._solver.environment, goal), _why(wanted)
        return None


def _why(wanted: Wanted) -> str:
    return "more than one instance may match it" if wanted.rivals else "there is no such instance"


def varies_with_version(symbols: Symbols, instance: Type, lacking: Type) -> bool:
    """Whether other versions of the libraries might have the lacking instance, or not ask for it.

    Libraries gain instances, and their classes gain superclasses.
    """

    def is_foreign(type_: Type) -> bool:
        return isinstance(head := bare_spine(type_)[0], Con) and Name.of(head) not in symbols.types

    if bare_spine(instance)[0] is not bare_spine(lacking)[0] and is_foreign(instance):
        return True
    return all(map(is_foreign, [lacking, *symbols.visible_arguments(lacking)]))
