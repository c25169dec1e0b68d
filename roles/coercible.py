"""Asks the solver for a representational equality, and the kernel for its word on the answer."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from fcore import Place
from fcore.build import Eq, Proof, Var, is_proposition
from fcore.extend import Refuted, Solver, Theory, Undecided


class Unproved(NamedTuple):
    """A goal that has no proof, with all that was in scope for it."""

    goal: Eq
    refuted: Refuted
    variables: Sequence[Var]
    unwrappable: Callable[[str], bool]


class Prover:
    """Keeps one solver for each scope of constructors, so that goals share what has been solved."""

    def __init__(self, theory: Theory, fuel: int | None = None) -> None:
        self._theory, self._fuel = theory, fuel
        self._solvers: dict[Callable[[str], bool], Solver] = {}

    def solver(self, variables: Sequence[Var], unwrappable: Callable[[str], bool]) -> Solver:
        if unwrappable not in self._solvers:
            self._solvers[unwrappable] = self._theory.solver((), unwrappable, self._fuel)
        givens = [variable for variable in variables if is_proposition(variable.kind)]
        return self._solvers[unwrappable].assume(givens) if givens else self._solvers[unwrappable]

    def prove(
        self, solver: Solver, name: str, variables: tuple[Var, ...], claim: Eq, place: Place | None
    ) -> Proof | Refuted | Undecided:
        outcome = solver.prove(claim.left, claim.right, claim.role)
        if isinstance(outcome, (Refuted, Undecided)):
            return outcome
        return self._theory.certify(Proof(name, variables, claim, outcome, place))
