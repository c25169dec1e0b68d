"""Generated `Coercible` and `~` goals under givens get GHC's verdict, binding by binding."""

import re
import shutil
import subprocess
from random import Random

import pytest

from tests.support import analyse

HEADER = """\
{-# LANGUAGE AllowAmbiguousTypes, FlexibleContexts, GADTs, KindSignatures, RankNTypes, RoleAnnotations #-}
{-# LANGUAGE QuantifiedConstraints, ScopedTypeVariables, TypeFamilies, UndecidableInstances #-}
module Goals where
import Data.Coerce (Coercible, coerce)
import Data.Kind (Type)
import Data.Functor.Identity (Identity)
import Data.Set (Set)
newtype Age = Age Int
newtype Stack a = Stack [a]
newtype Layer (m :: Type -> Type) a = Layer (m a)
data Tag (a :: Type) = Tag
data Form f = Form (f Int)
type family F (a :: Type) :: Type
type instance F Int = Age
type instance F [a] = Maybe a
type family Same (a :: Type) (b :: Type) :: Type where { Same a a = Int; Same a b = Bool }
data family Column (a :: Type)
newtype instance Column Int = Ints [Int]
data instance Column [a] = Lists a
"""
ALIKE = [
    ["Int", "Age", "(F Int)", "(Same a a)"],
    ["a", "b", "c"],
    ["[]", "Stack", "(Layer [])"],
    ["f", "g", "(Layer f)"],
    ["Maybe", "Identity", "Tag", "Set", "Column", "F", "(Same b)"],
]


def random_type(random, depth):
    """As a list of words, so that a neighbour can be made by changing one."""
    roll = random.random()
    if depth == 0 or roll < 0.2:
        return [random.choice(ALIKE[0] + ALIKE[1] * 2)]
    if roll < 0.3:
        return ["(", "Form", random.choice(ALIKE[2] + ALIKE[3]), ")"]
    if roll < 0.45:
        return ["(", *random_type(random, depth - 1), random.choice([",", "->"]), *random_type(random, depth - 1), ")"]
    return ["(", random.choice(ALIKE[2] + ALIKE[3] + ALIKE[4]), *random_type(random, depth - 1), ")"]


def neighbour(random, words):
    groups = [next((group for group in ALIKE if word in group), None) for word in words]
    return [random.choice(group) if group and random.random() < 0.5 else word for word, group in zip(words, groups)]


def spelled(words):
    return " ".join(words).replace("(Same b) ", "Same b ")


def binding(seed):
    random = Random(seed)
    givens, sides = [], []
    for _ in range(random.randint(0, 3)):
        one = random.choice([random_type(random, 1), random_type(random, 2), [random.choice(ALIKE[1])]])
        two = random.choice([neighbour(random, one), random_type(random, 1)])
        givens.append(random.choice(["Coercible {} {}", "{} ~ {}"]).format(spelled(one), spelled(two)))
        sides.append(random.sample([one, two], 2))
    left = random_type(random, 2)
    right = neighbour(random, left)
    if sides and random.random() < 0.7:
        head = [random.choice(ALIKE[2] + ALIKE[3] + ALIKE[4])] * random.randint(0, 1)
        one, two = random.choice(sides)
        left, right = ["(", *head, *one, ")"], ["(", *head, *random.choice([two, neighbour(random, two)]), ")"]
    binders = "(a :: Type) (b :: Type) (c :: Type) (f :: Type -> Type) (g :: Type -> Type)"
    body = random.choice(["= coerce", "= coerce", "x = x"])
    return f"t{seed} :: forall {binders}. ({', '.join(givens)}) => {spelled(left)} -> {spelled(right)}; t{seed} {body}"


ONE_WAY = [
    ("forall x. Coercible (f x) (g x)", "(f Int)", "(g Int)"),
    ("forall x. Coercible (f x) x", "(f a)", "a"),
    ("forall x. Coercible (f x) x", "(f Int)", "Int"),
    ("forall x. Coercible (f x) b", "(f Int)", "b"),
    ("forall x. Coercible b (f x)", "b", "(f Int)"),
    ("forall x. Coercible (f x) [x]", "(f a)", "[a]"),
    ("forall x y. Coercible x y => Coercible (f x) (g y)", "(f Int)", "(g Age)"),
    ("forall x. Coercible (f x) b, forall x. Coercible (f x) b => Coercible (g x) a", "(g Int)", "a"),
    ("Coercible Int Bool", "Int", "Bool"),
    ("Coercible [Int] [Bool]", "Int", "Bool"),
    ("Coercible a [a]", "a", "[a]"),
    ("Coercible Int (a -> b)", "Int", "(a -> b)"),
    ("Coercible a (a -> b)", "a", "(a -> b)"),
    ("Coercible a (f a)", "a", "(f a)"),
    ("Coercible (f a) (g b)", "(f a)", "(g b)"),
]


def one_way_binding(seed):
    """A given that is quantified, clashes or is cyclic, and its sides in either order, perhaps wrapped."""
    random = Random(seed)
    given, *sides = random.choice(ONE_WAY)
    around = random.choice(["{}", "{}", "[{}]", "({} -> Int)"])
    wrappers = ["{}", "{}", "(Identity {})", "(Layer Identity {})"]
    left, right = [around.format(random.choice(wrappers).format(side)) for side in random.sample(sides, 2)]
    binders = "(a :: Type) (b :: Type) (f :: Type -> Type) (g :: Type -> Type)"
    return f"t{seed} :: forall {binders}. ({given}) => {left} -> {right}; t{seed} = coerce"


def disagreements(folder, seeds, binding=binding, header=HEADER):
    """GHC refuses a signature whose givens can never hold, which is no verdict on the goal."""
    text = header + "".join(binding(seed) + "\n" for seed in seeds)
    (folder / "Goals.hs").write_text(text)
    command = ["ghc", "-v0", "-fno-code", "-fdefer-type-errors", "-fno-diagnostics-show-caret", "Goals.hs"]
    errors = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stderr
    places = re.findall(r"Goals.hs:(\d+):(\d+): warning: \[-Wdeferred-type-errors", errors)
    by_ghc = {int(line) for line, _ in places}
    unusable = {int(line) for line, column in places if int(column) < len("t1000000 :: forall")}
    found = analyse(text, "Goals.hs").diagnostics
    assert [each for each in found if each.severity == "undecided"] == []
    by_fcore = {each.place.line for each in found if each.severity == "error"}
    assert len(seeds) / 10 < len(by_ghc) < len(seeds) * 9 / 10
    return [
        ("GHC" if line in by_ghc else "fcore", text.splitlines()[line - 1])
        for line in sorted((by_ghc ^ by_fcore) - unusable)
    ]


@pytest.mark.skipif(not shutil.which("ghc"), reason="GHC is not installed")
def test_verdicts_agree_with_ghc(tmp_path):
    assert disagreements(tmp_path, range(150)) == []


@pytest.mark.skipif(not shutil.which("ghc"), reason="GHC is not installed")
def test_givens_are_used_in_the_directions_that_ghc_uses(tmp_path):
    header = HEADER.replace("(Identity)", "(Identity (..))")
    assert disagreements(tmp_path, range(150), one_way_binding, header) == []
