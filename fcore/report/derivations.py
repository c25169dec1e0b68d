"""The kernel's derivation of each proof in a piece of evidence, as a tree."""

from typing import NamedTuple

from fcore.driver.pipeline import analyse_text
from fcore.kernel import Kernel
from fcore.syntax import coercions as co
from fcore.syntax.binding import instantiate
from fcore.syntax.coercions import Coercion
from fcore.syntax.declarations import Proof
from fcore.syntax.printer import show
from fcore.syntax.types import Var

MOST_STEPS = 400
_RULES = {
    co.AppCo: "CApp",
    co.QualCo: "CApp",
    co.ForallCo: "CAll",
    co.Hyp: "CAssm",
    co.Lemma: "CAssm",
    co.AxiomCo: "CAssm",
    co.KindCo: "CKind",
}


class DerivationTree(NamedTuple):
    rule: str
    conclusion: str
    remark: str
    premises: list["DerivationTree"]


def derivations(evidence: str) -> dict[str, DerivationTree]:
    """By the name of the proof. The evidence is checked afresh, and a refused proof has none."""
    analysis = analyse_text(evidence, "evidence.fc")
    proofs = [each for each in analysis.declarations if isinstance(each, Proof) and each not in analysis.refused]
    return {proof.name: _derive(analysis.kernel, proof.body, set()) for proof in proofs}


def _derive(kernel: Kernel, proof: Coercion, shown: set[Coercion]) -> DerivationTree:
    calculus = kernel.signature.calculus
    rule, conclusion = _RULES.get(type(proof), f"C{type(proof).__name__}"), show(kernel.coercion(proof), calculus, 240)
    if isinstance(proof, (co.Hyp, co.Lemma, co.AxiomCo)):
        remark = show(proof, calculus, 80)
    else:
        remark = f"argument {proof.index}" if isinstance(proof, co.Nth) else ""
    parts = [part for part in proof.children() if isinstance(part, Coercion)]
    if isinstance(proof, co.ForallCo):
        parts[-1] = instantiate(proof.body, (Var(proof.name, proof.domain, proof.role),))
    elif isinstance(proof, co.AppCo) and isinstance(proof.head, co.Refl):
        # A family is no type by itself, so its reflexivity is part of the rule.
        parts, remark = parts[1:], f"under {show(proof.head.type, calculus, 80)}"
    if parts and (proof in shown or len(shown) > MOST_STEPS):
        return DerivationTree(rule, conclusion, "as above" if proof in shown else "further steps left out", [])
    shown.add(proof)
    return DerivationTree(rule, conclusion, remark, [_derive(kernel, part, shown) for part in parts])
