"""The proof that a set of axioms which is not Good is inconsistent too, where one can be found."""

from collections.abc import Sequence
from typing import NamedTuple

from axioms.contradictions import Refuter
from axioms.peaks import peaks
from fcore.driver.evidence import closure, excerpt
from fcore.driver.program import Analysis
from fcore.kernel import Kernel, KernelError
from fcore.kernel.violations import OF_SHAPE, Violation
from fcore.solve.simplify import simplify
from fcore.syntax.binding import in_order
from fcore.syntax.coercions import Coercion
from fcore.syntax.declarations import Equation, Proof
from fcore.syntax.types import Eq

PROGRAM_FUEL = 100_000
"""For all of a program's violations together: some hundreds of witnesses, or five searches that fail."""
_COST_OF_EVIDENCE = 200


class Witness(NamedTuple):
    claim: Eq
    evidence: str
    additions: list[Equation]
    """The axioms that the proof needs besides the program's."""


class Witnesses:
    def __init__(self, analysis: Analysis, violations: Sequence[Violation]) -> None:
        self._kernel, self._refused = analysis.kernel, {each.name for each in analysis.refused}
        self._refuter = Refuter(analysis, [each.rule for each in violations if each.flaw in OF_SHAPE])
        self._name = self._refuter.new_name("absurd")

    @property
    def has_fuel(self) -> bool:
        return self._refuter.spent < PROGRAM_FUEL

    def of(self, violation: Violation) -> Witness | None:
        signature = self._refuter.kernel.signature
        self._refuter.spent += _COST_OF_EVIDENCE
        for coercion, additions in self._refuter.contradictions(peaks(self._kernel, violation)):
            proof = as_proof(self._refuter.kernel, self._name, coercion)
            if proof and self._refused.isdisjoint([each.name for each in closure(signature, [proof])]):
                return Witness(proof.claim, excerpt(signature, [proof]), [each.equation for each in additions])
        return None


def as_proof(kernel: Kernel, name: str, coercion: Coercion) -> Proof | None:
    """Of whatever the coercion proves, if the kernel accepts it."""
    try:
        proof = Proof(name, tuple(in_order(coercion.free)), kernel.coercion(coercion), simplify(kernel, coercion))
        kernel.check(proof)
    except KernelError:
        return None
    return proof
