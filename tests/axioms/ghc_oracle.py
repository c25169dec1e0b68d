"""Generated Haskell families, and what GHC and fcore each say of them. GHC runs once for a whole batch."""

import random
import re
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

import axioms
from fcore import Options, Verdict, check_text

EXTENSIONS = "AllowAmbiguousTypes, DataKinds, PolyKinds, ScopedTypeVariables, TypeFamilyDependencies, TypeOperators"
PRELUDE = """\
import Data.Kind
import Data.Proxy
import Data.Type.Equality
newtype Age = Age Int
type Twin a = (a, a)
type family G a
type family Inj a = r | r -> a
type family P (a :: k) :: Type
"""
SHAPES = [
    *["[{}]", "(Maybe {})", "({}, {})"] * 3,
    *["({} -> {})", "(Either {} {})", "(Twin {})", "((f :: Type -> Type) {})", "(Proxy ({} :: Type))"],
    *["(Proxy '[{}, Int])", "(Proxy (({} :: Type) ': '[]))", "(Proxy (Either {}))", "(Proxy 3)"],
]
CALLS = ["(G {})", "(Inj {})", "(P ({} :: Type))"]


class Comparison(NamedTuple):
    text: str
    by_ghc: bool
    by_fcore: bool | None
    """Whether it is accepted. None is undecided."""


class Families:
    def __init__(self, seed):
        self.random = random.Random(seed)

    def type(self, depth, variables, calls=0.0, applied=True):
        choose, roll = self.random.choice, self.random.random()
        if not depth or roll > calls + 0.45:
            return choose(["Int", "Int", "Bool", "Age", *variables * 3])
        shape = choose(CALLS if roll < calls else [each for each in SHAPES if applied or "f ::" not in each])
        return shape.format(*[self.type(depth - 1, variables, calls, applied) for _ in range(2)])

    def equation(self, arity, calls=0.0, depth=2, right_depth=1):
        left = "F " + " ".join(self.type(depth, ["a", "b"]) for _ in range(arity))
        bound = sorted(set(re.findall(r"\b[ab]\b", left)))
        return left, self.type(right_depth, bound, calls, applied="f ::" in left)

    def instance_pair(self):
        if self.random.random() < 0.15:
            return "data family F a b\n" + "".join(f"data instance {self.equation(2)[0]}\n" for _ in range(2))
        rows = [self.equation(2, calls=0.1, right_depth=self.random.choice([0, 0, 1])) for _ in range(2)]
        return "type family F a b\n" + "".join(f"type instance {left} = {right}\n" for left, right in rows)

    def injective_family(self):
        arity, is_closed = self.random.choice([1, 1, 2]), self.random.random() < 0.5
        header = f"type family F {'a b'[: 2 * arity]} = r | r -> {self.random.choice(['a', 'a b'][:arity])}"
        rows = [self.equation(arity, 0.15, depth=1, right_depth=2) for _ in range(self.random.choice([1, 2, 2]))]
        if is_closed and self.random.random() < 0.3:
            names = ["Int", "Bool", "Age"]
            rows = [(f"F {each}{' b' * (arity - 1)}", self.random.choice(names)) for each in names[:2]]
            rows.append((f"F {'a b'[: 2 * arity]}", "a"))
        prefix = "  " if is_closed else "type instance "
        return header + " where" * is_closed + "".join(f"\n{prefix}{left} = {right}" for left, right in rows) + "\n"

    def recursive_instance(self):
        left, right = self.equation(2, calls=0.5, right_depth=3)
        return f"type family F a b\ntype instance {left} = {right}\n"

    def closed_family(self):
        """The family, an instance of its last equation's left side, and what that may or may not reduce to."""
        rows = [self.equation(2, depth=self.random.choice([0, 1, 1]), right_depth=0) for _ in range(3)]
        values = {name: self.type(1, ["x", "y"], calls=0.2, applied=False) for name in "ab"}
        sides = rows[-1][0].replace("f ::", "Maybe ::"), self.random.choice([*rows, rows[-1], rows[-1]])[1]
        target, result = (re.sub(r"\b[ab]\b", lambda found: values[found[0]], side) for side in sides)
        equations = "".join(f"  {left} = {right}\n" for left, right in rows)
        return f"type family F (a :: Type) (b :: Type) :: Type where\n{equations}", target, result


def module(number, body, undecidable):
    extensions = EXTENSIONS + ", UndecidableInstances" * undecidable
    return f"{{-# LANGUAGE {extensions} #-}}\nmodule M{number} where\n{PRELUDE}{body}"


def accepted_by_ghc(texts):
    with tempfile.TemporaryDirectory() as folder:
        for number, text in enumerate(texts):
            Path(folder, f"M{number}.hs").write_text(text)
        command = ["ghc", "-fno-code", "-fkeep-going", "-w", *[f"M{number}.hs" for number in range(len(texts))]]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert done.stdout.count("Compiling") == len(texts), done.stderr
    refused = set(map(int, re.findall(r"^M(\d+)\.hs:.*error", done.stderr, re.M)))
    return [number not in refused for number in range(len(texts))]


def compare_verdicts(texts):
    answers = {Verdict.ACCEPTED: True, Verdict.REJECTED: False, Verdict.UNDECIDED: None}
    return [
        Comparison(text, is_accepted, answers[check_text(text, "hs", Options(terms=False)).verdict])
        for text, is_accepted in zip(texts, accepted_by_ghc(texts))
    ]


def overlap(count):
    return compare_verdicts([module(seed, Families(seed).instance_pair(), True) for seed in range(count)])


def injectivity(count):
    return compare_verdicts([module(seed, Families(seed).injective_family(), seed % 4 > 0) for seed in range(count)])


def termination(count):
    return compare_verdicts([module(seed, Families(seed).recursive_instance(), False) for seed in range(count)])


def reduction(count):
    families = [Families(seed).closed_family() for seed in range(count)]
    declared = [module(seed, family, True) for seed, (family, _, _) in enumerate(families)]
    texts = [f"{text}p :: {one} :~: {two}\np = Refl\n" for text, (_, one, two) in zip(declared, families)]
    found = []
    for text, whole, (_, one, two), is_accepted in zip(declared, texts, families, accepted_by_ghc(texts)):
        answer = axioms.join(check_text(text, "hs", Options(terms=False)), f"{one} ~ {two}")
        ours = None if isinstance(answer, axioms.Undecided) else isinstance(answer, axioms.Joinable)
        found.append(Comparison(whole, is_accepted, ours))
    return found


EXPERIMENTS = {each.__name__: each for each in (overlap, injectivity, termination, reduction)}
