"""Small changes to GHC's proofs, each judged by the kernel and by the reference checker."""

import random
from collections import Counter
from typing import NamedTuple

import attrs

from fcore.host.stack import deep
from fcore.kernel import Kernel, KernelError
from fcore.syntax import coercions as co
from fcore.syntax.binding import subnodes
from fcore.syntax.builtins import CHAR, INT
from fcore.syntax.declarations import Family, Proof
from fcore.syntax.parser import parse_program
from fcore.syntax.types import Eq, Role, Type
from tests.sources.ghc.reference import NoDerivationError, Reference


class Subject:
    """A kept `.fc` file."""

    def __init__(self, path):
        parsed = parse_program(path.read_text(encoding="utf-8"), str(path))
        assert not parsed.diagnostics, parsed.diagnostics
        self.proofs = [each for each in parsed.declarations if isinstance(each, Proof)]
        self.reference, self.kernel = Reference(parsed.declarations), Kernel()
        self.branches = {each.axiom: len(each.equations) for each in parsed.declarations if isinstance(each, Family)}
        for declaration in parsed.declarations:
            self.kernel.signature.add(declaration)

    def accepts(self, proof):
        try:
            self.kernel.check(proof)
        except KernelError:
            return False
        return True

    def kind(self, type_):
        try:
            return self.reference.kind(type_)
        except NoDerivationError:
            return None


def replace_once(root, old, new, chance):
    """Follows a random path to one occurrence."""
    if root is old:
        return new
    children = root.children()
    chosen = chance.choice([place for place, child in enumerate(children) if old in set(subnodes(child))])
    position = children[:chosen].count(children[chosen])
    repeats = Counter()

    def change(child, _depth):
        repeats[child] += 1
        is_chosen = child is children[chosen] and repeats[child] == position + 1
        return replace_once(child, old, new, chance) if is_chosen else child

    return root.map(change, 0)


def in_body(proof, changes, chance):
    if not changes:
        return None
    return attrs.evolve(proof, body=replace_once(proof.body, *chance.choice(changes), chance))


def drop_sym(subject, proof, chance):
    return in_body(proof, [(part, part.proof) for part in subnodes(proof.body) if isinstance(part, co.Sym)], chance)


def swap_index(subject, proof, chance):
    changes = []
    for part in subnodes(proof.body):
        if isinstance(part, co.Nth):
            changes += [(part, co.Nth(index, part.proof)) for index in range(4) if index != part.index]
        elif isinstance(part, (co.Left, co.Right)):
            changes.append((part, (co.Left if isinstance(part, co.Right) else co.Right)(part.proof)))
    return in_body(proof, changes, chance)


def swap_branch(subject, proof, chance):
    changes = [
        (part, co.AxiomCo(part.name, branch, part.args))
        for part in subnodes(proof.body)
        if isinstance(part, co.AxiomCo)
        for branch in range(subject.branches.get(part.name, 0))
        if branch != part.branch
    ]
    return in_body(proof, changes, chance)


def claim_finer_role(subject, proof, chance):
    claim = proof.claim
    return attrs.evolve(proof, claim=Eq(Role(claim.role - 1), claim.left, claim.right)) if claim.role else None


def change_type(subject, proof, chance):
    """In the proof or in its statement, and for one of the same kind if there is one: that is harder to notice."""
    field = chance.choice(["body", "claim"])
    root = getattr(proof, field)
    parts = list(subnodes(proof.claim, proof.body))
    hypotheses = {part.variable for part in parts if isinstance(part, co.Hyp)}
    types = [part for part in parts if isinstance(part, Type) and part is not proof.claim and part not in hypotheses]
    present = set(subnodes(root)).intersection(types)
    if not present:
        return None
    old = chance.choice([part for part in types if part in present])
    others = [part for part in (*types, INT, CHAR) if part is not old and not part.loose]
    alike = [] if old.loose else [part for part in others if subject.kind(part) is subject.kind(old)]
    return attrs.evolve(proof, **{field: replace_once(root, old, chance.choice(alike or others), chance)})


MUTATIONS = [drop_sym, swap_index, swap_branch, claim_finer_role, change_type]


class Trial(NamedTuple):
    mutation: str
    mutant: Proof
    accepted: bool
    derived: bool


@deep
def trials(paths, count, seed=0):
    """Distinct mutants, of each sort in turn for as long as the proofs offer new ones."""
    chance = random.Random(seed)
    originals = [(subject, proof) for subject in map(Subject, paths) for proof in subject.proofs]
    seen = {(proof.claim, proof.body) for _, proof in originals}

    def stream(mutation):
        for _ in range(3):
            for subject, proof in chance.sample(originals, len(originals)):
                mutant = mutation(subject, proof, chance)
                if mutant and (mutant.claim, mutant.body) not in seen:
                    seen.add((mutant.claim, mutant.body))
                    yield Trial(mutation.__name__, mutant, subject.accepts(mutant), subject.reference.derives(mutant))

    streams, found = [stream(mutation) for mutation in MUTATIONS], []
    while len(found) < count and (round_ := [trial for each in streams if (trial := next(each, None))]):
        found += round_
    return found[:count]
