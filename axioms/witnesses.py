"""The proof that a set of axioms which is not Good is inconsistent too, where one can be found."""

from collections.abc import Sequence
from typing import NamedTuple

from axioms.contradictions import Refuter
from axioms.peaks import peaks
from axioms.violations import OF_SHAPE
from fcore import Analysis
from fcore.build import Coercion, Eq, Equation, Proof, in_order
from fcore.extend import KernelError, Theory, Violation

PROGRAM_FUEL = 100_000
"""For all of a program's violations together: some hundreds of witnesses, or five searches that fail."""
_COST_OF_EVIDENCE = 200


class Inconsistency(NamedTuple):
    claim: Eq
    evidence: str
    additions: list[Equation]
    """The axioms that the proof needs besides the program's."""


class Witnesses:
    """Seeks a contradiction for each violation of one program, on one budget."""

    def __init__(self, analysis: Analysis, violations: Sequence[Violation]) -> None:
        self._theory, self._refused = analysis.theory, {each.name for each in analysis.refused}
        self._refuter = Refuter(analysis, [each.rule for each in violations if each.flaw in OF_SHAPE])
        self._name = self._refuter.new_name("absurd")

    @property
    def has_fuel(self) -> bool:
        return self._refuter.spent < PROGRAM_FUEL

    def of(self, violation: Violation) -> Inconsistency | None:
        extended = self._refuter.theory
        self._refuter.spent += _COST_OF_EVIDENCE
        for coercion, additions in self._refuter.contradictions(peaks(self._theory, violation)):
            proof = as_proof(extended, self._name, coercion)
            if proof and self._refused.isdisjoint([each.name for each in extended.closure([proof])]):
                return Inconsistency(proof.claim, extended.excerpt([proof]), [each.equation for each in additions])
        return None


def as_proof(theory: Theory, name: str, coercion: Coercion) -> Proof | None:
    """Of whatever the coercion proves, if the kernel accepts it."""
    try:
        proof = Proof(name, tuple(in_order(coercion.free)), theory.kernel.coercion(coercion), theory.simplify(coercion))
        theory.kernel.check(proof)
    except KernelError:
        return None
    return proof
