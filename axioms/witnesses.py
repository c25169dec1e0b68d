"""The proof that a set of axioms which is not Good is inconsistent too, where one can be found."""

from collections.abc import Sequence
from typing import NamedTuple

from axioms.contradictions import Refuter
from axioms.good import Violation
from axioms.peaks import OF_INJECTIVITY, peaks
from fcore.evidence import closure, excerpt
from fcore.kernel import Kernel, KernelError
from fcore.program import Analysis
from fcore.syntax.binding import in_order
from fcore.syntax.coercions import Coercion
from fcore.syntax.declarations import Equation, Proof
from fcore.syntax.types import Eq


class Witness(NamedTuple):
    claim: Eq
    evidence: str
    additions: list[Equation]
    """The axioms that the proof needs besides the program's."""


class Witnesses:
    def __init__(self, analysis: Analysis, violations: Sequence[Violation]) -> None:
        self._kernel, self._refused = analysis.kernel, {each.name for each in analysis.refused}
        self._refuter = Refuter(analysis, [each.rule for each in violations if each.flaw not in OF_INJECTIVITY])
        self._name = self._refuter.new_name("absurd")

    def of(self, violation: Violation) -> Witness | None:
        signature = self._refuter.kernel.signature
        for coercion, additions in self._refuter.contradictions(peaks(self._kernel, violation)):
            proof = as_proof(self._refuter.kernel, self._name, coercion)
            if proof and self._refused.isdisjoint([each.name for each in closure(signature, [proof])]):
                return Witness(proof.claim, excerpt(signature, [proof]), [each.equation for each in additions])
        return None


def as_proof(kernel: Kernel, name: str, coercion: Coercion) -> Proof | None:
    """Of whatever the coercion proves, if the kernel accepts it."""
    try:
        proof = Proof(name, tuple(in_order(coercion.free)), kernel.coercion(coercion), coercion)
        kernel.check(proof)
    except KernelError:
        return None
    return proof
