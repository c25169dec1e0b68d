"""Asks the solver for a representational equality, and the kernel for its word on the answer."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from fcore.diagnostics import DiagnosticError
from fcore.diagnostics.place import Place
from fcore.driver.program import InferredRoles, Program
from fcore.kernel import Kernel, KernelError
from fcore.solve.outcomes import Refuted, Undecided
from fcore.solve.solver import Solver
from fcore.syntax.declarations import Proof
from fcore.syntax.types import Eq, Var, is_proposition


class Failure(NamedTuple):
    """A goal that has no proof, with all that was in scope for it."""

    goal: Eq
    refuted: Refuted
    variables: Sequence[Var]
    unwrappable: Callable[[str], bool]


class Prover:
    def __init__(self, program: Program, kernel: Kernel, inferred: InferredRoles, fuel: int | None = None) -> None:
        self.program, self.kernel, self._inferred, self._fuel = program, kernel, inferred, fuel
        self._solvers: dict[Callable[[str], bool], Solver] = {}

    def solver(self, variables: Sequence[Var], unwrappable: Callable[[str], bool]) -> Solver:
        if unwrappable not in self._solvers:
            self._solvers[unwrappable] = Solver(
                self.kernel,
                unwrappable=unwrappable,
                compute=self.program.compute,
                unknown=self.program.unknown,
                hopeful=self._inferred.hopeful,
                fuel=self._fuel,
            )
        givens = [variable for variable in variables if is_proposition(variable.kind)]
        return self._solvers[unwrappable].assume(givens) if givens else self._solvers[unwrappable]

    def prove(
        self, solver: Solver, name: str, variables: tuple[Var, ...], claim: Eq, place: Place | None
    ) -> Proof | Refuted | Undecided:
        outcome = solver.prove(claim.left, claim.right, claim.role)
        if isinstance(outcome, (Refuted, Undecided)):
            return outcome
        return checked(self.kernel, Proof(name, variables, claim, outcome, place))


def checked(kernel: Kernel, proof: Proof) -> Proof:
    """Raises DiagnosticError, for an internal error, if the kernel refuses it."""
    try:
        kernel.check(proof)
    except KernelError as error:
        from fcore.driver.refusals import describe

        raise DiagnosticError(describe(error, kernel, proof, generated=True)) from None
    return proof
