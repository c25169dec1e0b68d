"""Mutations of the examples. FCORE_FUZZ sets how many."""

import os
import random
import re

from fcore.build import Data, Proof
from fcore.syntax.types import spine
from tests.support import EXAMPLES, ROOT, analyse

ROUNDS = int(os.environ.get("FCORE_FUZZ", "400"))
TOKEN = re.compile(r"--[^\n]*|[\w']+|~[NRPCT]?|/[CT\\]|\|>|[-=]>|\S")
FILES = sorted([*EXAMPLES.glob("fc*/*.fc"), *(ROOT / "tests" / "conformance").glob("kernel/*.fc")])
SAMPLES = [[token for token in TOKEN.findall(path.read_text()) if token[:2] != "--"] for path in FILES]


def mutate(tokens, chance):
    tokens = list(tokens)
    for _ in range(chance.choice([1, 1, 2, 3])):
        at = chance.randrange(len(tokens))
        alike = [
            token
            for token in tokens
            if (token[0].isupper(), token[0].islower()) == (tokens[at][0].isupper(), tokens[at][0].islower())
        ]
        other = chance.choice(SAMPLES)
        start = chance.randrange(len(other))
        replacement = chance.choice(
            [
                [],
                [chance.choice(alike)],
                [chance.choice(alike)],
                [tokens[at]] * 2,
                other[start : start + chance.randrange(1, 6)],
            ]
        )
        tokens[at : at + 1] = replacement
    return re.sub(r" (data|newtype|family|axiom|role|proof|def|assume) ", r"\n\1 ", " ".join(tokens))


def test_mutants_get_a_located_verdict_and_prove_nothing_false():
    chance, verdicts = random.Random(1), set()
    for _ in range(ROUNDS):
        text = mutate(chance.choice(SAMPLES), chance)
        analysis = analyse(text)
        verdicts.add(analysis.verdict)
        assert all(each.place and each.place.line <= text.count("\n") + 1 for each in analysis.diagnostics), text
        if analysis.verdict == "accepted":
            assert not any(is_false(each, analysis) for each in analysis.declarations), text
    assert verdicts >= {"accepted", "rejected"}


def is_false(declaration, analysis):
    """A closed proof, below P, between two distinct datatypes."""
    if not isinstance(declaration, Proof) or declaration.binders or declaration.claim.role.name == "P":
        return False
    heads = {spine(side)[0] for side in (declaration.claim.left, declaration.claim.right)}
    types = analysis.kernel.signature.types
    return len(heads) == 2 and all(isinstance(types.get(getattr(head, "name", "")), Data) for head in heads)
