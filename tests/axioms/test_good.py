"""Each side condition alone stands between its case and acceptance.

Where the case has a proof named `absurd`, the kernel accepts it: that is what the condition prevents.
"""

import pytest

import axioms
from fcore.kernel.violations import MOST_CONFLICTS
from tests.axioms.programs import codes, conditions, fc

F = "family F (a : *) : *\n"
G = "family G (a : *) : *\n"
H = "family H (a : */T) : *\n"
F2 = "family F (a : *) (b : *) : *\n"
D = "data family D (a : *) : *\n"
LOOP = "family Loop : *\naxiom axLoop : Loop ~ List Loop\n"
STAR_FAMILY = "family K (a : *) : *\naxiom axK (a : *) : K a ~ *\n"
INJECTIVE = "family F (a : *) : * injective a\n"
ALL = ("fc", "fc2", "fcr")

# name: (calculi, condition, program)
REFUSED = {
    "datatype at the head": (ALL, "head", "axiom ax : Int ~ Char\nproof absurd : Int ~ Char = ax"),
    "arrow at the head": (ALL, "head", "axiom ax : (Int -> Int) ~ Char\nproof absurd : (Int -> Int) ~ Char = ax"),
    "variable at the head": (ALL, "head", "axiom ax (a : *) : a ~ Char\nproof absurd : Int ~ Char = ax @Int"),
    "applied variable at the head": (ALL, "head", "axiom ax (f : * -> *) : f Int ~ Char"),
    "forall at the head": (ALL, "head", "axiom ax : (forall (a : *). a) ~ Char"),
    "newtype at the head": (
        ("fc2", "fcr"),
        "head",
        "axiom ax : Age ~R Char\nproof absurd : Int ~R Char = sym axAge ; ax",
    ),
    "newtype at the head without roles": (
        ("fc",),
        "head",
        "axiom ax : Age ~ Char\nproof absurd : Int ~ Char = sym axAge ; ax",
    ),
    "cast at the head": (
        ("fcr",),
        "head",
        F + "axiom one : F Int ~ Int\naxiom two : (F Int |> <*>) ~ Char\nproof absurd : Int ~ Char = sym one ; two",
    ),
    "closed family at the head": (
        ("fcr",),
        "head",
        "family F (a : *) : * by axF where | F Int = Int\naxiom ax : F Int ~ Char\n"
        "proof absurd : Int ~ Char = sym axF[0] ; ax",
    ),
    "a pattern too many": (
        ("fc", "fcr"),
        "arity",
        "family F (a : *) : * -> *\naxiom ax : F Int Int ~ List Char\nproof absurd : Int ~ Char = right ax",
    ),
    "a pattern too many in a closed family": (
        ("fcr",),
        "arity",
        "family F (a : *) : * -> * by ax where | F Int Int = List Char\nproof absurd : Int ~ Char = right ax[0]",
    ),
    "nominal data instance": (
        ("fcr",),
        "role",
        D + "axiom ax : D Int ~N List Char\nproof absurd : Int ~ Char = right ax",
    ),
    "representational type instance": (("fcr",), "role", F + "axiom ax : F Int ~R Char"),
    "phantom data instance": (("fcr",), "role", D + "axiom ax : D Int ~P Char"),
    "family in a pattern": (
        ALL,
        "family_in_pattern",
        F + G + "axiom axG (a : *) : G a ~ Bool\naxiom ax (a : *) : F (List (G Int)) ~ Int\n",
    ),
    "family of a variable in a pattern": (
        ALL,
        "family_in_pattern",
        F + G + "axiom axG (a : *) : G a ~ Bool\naxiom ax (a : *) : F (G a) ~ a\n"
        "proof absurd : Int ~ Char = sym (ax @Int) ; <F> (axG @Int ; sym (axG @Char)) ; ax @Char",
    ),
    "nullary family in a pattern": (
        ALL,
        "family_in_pattern",
        F + "family G : *\naxiom axG : G ~ Int\naxiom one : F Int ~ Int\naxiom two : F G ~ Char\n"
        "proof absurd : Int ~ Char = sym one ; <F> (sym axG) ; two",
    ),
    "family under a cast in a pattern": (
        ("fcr",),
        "family_in_pattern",
        F + G + "axiom ax : F (G Int |> <*>) ~ Int",
    ),
    "family in a closed family's pattern": (
        ("fcr",),
        "family_in_pattern",
        G + "axiom axG (a : *) : G a ~ Bool\nfamily F (a : *) : * by ax where | forall (a : *). F (G a) = a\n"
        "proof absurd : Int ~ Char = sym (ax[0] @Int) ; <F> (axG @Int ; sym (axG @Char)) ; ax[0] @Char",
    ),
    "family in a data instance's pattern": (("fcr",), "family_in_pattern", D + G + "axiom ax : D (G Int) ~R Int"),
    "unsaturated family in a pattern": (
        ("fc2",),
        "family_in_pattern",
        "family F (f : * -> *) : *\nfamily Id (a : *) : *\ndata Box (a : */C)\n"
        "axiom axId : Id ~ Box\naxiom one : F Box ~ Int\naxiom two : F Id ~ Char\n"
        "proof absurd : Int ~ Char = sym one ; <F> (sym axId) ; two",
    ),
    "newtype in a pattern without roles": (
        ("fc",),
        "family_in_pattern",
        F + "axiom one : F Int ~ Int\naxiom two : F Age ~ Char\n"
        "proof absurd : Int ~ Char = sym one ; <F> (sym axAge) ; two",
    ),
    "forall in a pattern": (ALL, "forall_in_pattern", F + "axiom ax : F (List (forall (a : *). a)) ~ Int"),
    "equality in a pattern": (ALL, "forall_in_pattern", F + "axiom ax (a : *) : F ((a ~ Int) => Int) ~ Int"),
    "newtype at a T position": (
        ("fc2",),
        "newtype_in_pattern",
        H + "axiom one : H (List Int) ~ Int\naxiom two : H (List Age) ~ Char\n"
        "proof absurd : Int ~T Char = sym one ; <H> (<List> (sym axAge)) ; two",
    ),
    "newtype at a C position and again at a T position": (
        ("fc2",),
        "newtype_in_pattern",
        "family H (a : */C) (b : */T) : *\naxiom ax : H Age Age ~ Int",
    ),
    "newtype at a T position past the parameters": (
        ("fc2",),
        "newtype_in_pattern",
        "family H : */T -> *\naxiom one : H Int ~ Int\naxiom two : H Age ~ Char\n"
        "proof absurd : Int ~T Char = sym one ; <H> (sym axAge) ; two",
    ),
    "code variable at a T position": (
        ("fc2",),
        "code_variable",
        F + H + "axiom one : F Int ~ Int\naxiom two : F Age ~ Char\naxiom ax (a : */C) : H a ~ F a\n"
        "proof absurd : Int ~T Char = sym (ax @Int ; one) ; <H> (sym axAge) ; ax @Age ; two",
    ),
    "applied variable": (
        ("fc2",),
        "applied_variable",
        F + G + "axiom axG (a : *) : G a ~ Bool\naxiom ax (f : * -> *) (a : *) : F (f a) ~ a\n"
        "proof absurd : Int ~ Char = sym (ax @G @Int) ; <F> (axG @Int ; sym (axG @Char)) ; ax @G @Char",
    ),
    "repeated variable": (("fc", "fc2"), "repeated_variable", F2 + "axiom ax (a : *) : F a (List a) ~ Int"),
    "repeated applied variable": (
        ("fc",),
        "repeated_variable",
        F2 + "axiom ax (f : * -> *) : F (f Int) (f Char) ~ Int",
    ),
    "repeated subpattern": (("fc", "fc2"), "repeated_variable", F2 + "axiom ax (a : *) : F (List a) (List a) ~ Int"),
    "variable on the right alone": (
        ALL,
        "unbound_variable",
        F + "axiom ax (a : *) : F Int ~ a\nproof absurd : Int ~ Char = sym (ax @Int) ; ax @Char",
    ),
    "variable on the right alone in a closed family": (
        ("fcr",),
        "unbound_variable",
        "family F (a : *) : * by ax where | forall (a : *). F Int = a\n"
        "proof absurd : Int ~ Char = sym (ax[0] @Int) ; ax[0] @Char",
    ),
    "variable on the right alone in a data instance": (
        ("fcr",),
        "unbound_variable",
        D + "axiom ax (a : *) : D Int ~R a\nproof absurd : Int ~R Char = sym (ax @Int) ; ax @Char",
    ),
    "unused variable": (ALL, "unbound_variable", F + "axiom ax (a : *) : F Int ~ Int"),
    "variable in a cast alone": (
        ("fcr",),
        "unbound_variable",
        F + STAR_FAMILY + "axiom ax (a : *) : F (Int |> sym (axK @a) ; axK @a) ~ a\n"
        "proof absurd : Int ~ Char = sym (ax @Int) ; ax @Char",
    ),
    "variable under a family in a kind alone": (
        ("fcr",),
        "unbound_variable",
        F + STAR_FAMILY + "axiom ax (a : *) (x : K a) : F (x |> axK @a) ~ a\n"
        "proof absurd : Int ~ Char = sym (ax @Int @(Bool |> sym (axK @Int))) ; ax @Char @(Bool |> sym (axK @Char))",
    ),
    "overlap": (
        ALL,
        "overlap",
        F + "axiom one (a : *) : F (List a) ~ Int\naxiom two : F (List Int) ~ Char\n"
        "proof absurd : Int ~ Char = sym (one @Int) ; two",
    ),
    "overlap with equal results": (("fc", "fc2"), "overlap", F + "axiom one : F Int ~ Int\naxiom two : F Int ~ Int"),
    "overlap with results that are equal after reduction": (
        ALL,
        "overlap",
        F + G + "axiom axG : G Int ~ Int\naxiom one (a : *) : F a ~ G a\naxiom two : F Int ~ Int",
    ),
    "overlap at two roles": (
        ("fc2",),
        "overlap",
        F + "axiom one : F Int ~C Int\naxiom two : F Int ~T Char\nproof absurd : Int ~T Char = sym one ; two",
    ),
    "overlap with an earlier prefix": (
        ("fc2",),
        "overlap",
        F2 + "data Box (a : */C)\naxiom one : F Int ~ Box\naxiom two : F Int Int ~ Char\n"
        "proof absurd : Box Int ~ Char = sym (one <Int>) ; two",
    ),
    "overlap with a later prefix": (
        ("fc2",),
        "overlap",
        F2 + "data Box (a : */C)\naxiom two : F Int Int ~ Char\naxiom one : F Int ~ Box\n",
    ),
    "overlap through an applied variable": (
        ("fc", "fcr"),
        "overlap",
        F + "axiom one (f : * -> *) : F (f Int) ~ Int\naxiom two : F (Bool -> Int) ~ Char\n"
        "proof absurd : Int ~ Char = sym (one @((->) Bool)) ; two",
    ),
    "overlap through a cast": (
        ("fcr",),
        "overlap",
        F + "axiom one : F Int ~ Int\naxiom two : F (Int |> <*>) ~ Char\nproof absurd : Int ~ Char = sym one ; two",
    ),
    "overlap at an infinite type": (
        ("fcr",),
        "overlap",
        F2 + LOOP + "axiom one (a : *) : F a a ~ Int\naxiom two (a : *) : F a (List a) ~ Char\n"
        "proof absurd : Int ~ Char = sym (one @Loop) ; <F> <Loop> axLoop ; two @Loop",
    ),
    "overlap at an infinite type with equal results": (
        ("fcr",),
        "overlap",
        F2 + "axiom one (a : *) : F a a ~ Int\naxiom two (a : *) : F a (List a) ~ Int",
    ),
    "identical data instances": (("fcr",), "overlap", D + "axiom one : D Int ~R Int\naxiom two : D Int ~R Int"),
    "data instances of two lengths": (
        ("fcr",),
        "overlap",
        "data family D (a : *) (b : *) : *\naxiom one : D Int Int ~R Char\naxiom two : D Int ~R List\n"
        "proof absurd : Char ~R List Int = sym one ; two <Int>",
    ),
    "injective with one result twice": (
        ("fcr",),
        "same_result",
        INJECTIVE + "axiom one : F Int ~ Bool\naxiom two : F Char ~ Bool\n"
        "proof absurd : Int ~ Char = nth 0 (one ; sym two)",
    ),
    "injective with results that a family may equate": (
        ("fcr",),
        "same_result",
        INJECTIVE + G + "axiom axG : G Int ~ Bool\naxiom one : F Int ~ List (G Int)\naxiom two : F Char ~ List Bool\n"
        "proof absurd : Int ~ Char = nth 0 (one ; <List> axG ; sym two)",
    ),
    "injective with an applied family that may be a constructor": (
        ("fcr",),
        "same_result",
        INJECTIVE + "family W : * -> *\naxiom axW : W ~ List\naxiom one : F Int ~ List (W Int)\n"
        "axiom two : F Char ~ List (List Int)\n"
        "proof absurd : Int ~ Char = nth 0 (one ; <List> (axW <Int>) ; sym two)",
    ),
    "injective with results that meet at an infinite type": (
        ("fcr",),
        "same_result",
        INJECTIVE + LOOP + "axiom one (a : *) : F (List a) ~ Pair a a\n"
        "axiom two (a : *) : F (Int -> a) ~ Pair a (List a)\n"
        "proof absurd : List Loop ~ (Int -> Loop) = nth 0 (one @Loop ; <Pair> <Loop> axLoop ; sym (two @Loop))",
    ),
    "injective with a result that may equal itself": (
        ("fcr",),
        "same_result",
        INJECTIVE + "axiom ax (a : *) : F a ~ ((a ~ Int) => a)",
    ),
    "injective with a reachable closed equation": (
        ("fcr",),
        "same_result",
        "family F (a : *) : * injective a by ax where | F Int = Char | forall (a : *). F a = a\n"
        "proof absurd : Int ~ Char = nth 0 (ax[0] ; sym (ax[1] @Char))",
    ),
    "injective with a closed equation that is shadowed in part": (
        ("fcr",),
        "same_result",
        "family F (a : *) : * injective a by ax where | F (List Int) = Bool\n"
        "| forall (a : *). F (Int -> a) = Pair a a | forall (a : *). F (List a) = Pair a a\n"
        "proof absurd : (Int -> Char) ~ List Char = nth 0 (ax[1] @Char ; sym (ax[2] @Char))",
    ),
    "injective with a family for a result": (
        ("fcr",),
        "family_result",
        INJECTIVE + "axiom ax (a : *) : F (List a) ~ F a\nproof absurd : List Int ~ Int = nth 0 (ax @Int)",
    ),
    "injective with a variable for a result": (
        ("fcr",),
        "variable_result",
        INJECTIVE + "axiom ax (a : *) : F (List a) ~ a\nproof absurd : List (F Int) ~ Int = nth 0 (ax @(F Int))",
    ),
    "injective with a repeated variable for a result": (
        ("fcr",),
        "variable_result",
        "family F (a : *) (b : *) : * injective a b\naxiom ax (a : *) : F a a ~ a\n"
        "proof absurd : Int ~ Char = sym (nth 0 (ax @(F Int Char))) ; nth 1 (ax @(F Int Char))",
    ),
    "injective with a lost variable": (
        ("fcr",),
        "lost_variable",
        INJECTIVE + "axiom ax (a : *) : F a ~ Bool\nproof absurd : Int ~ Char = nth 0 (ax @Int ; sym (ax @Char))",
    ),
    "injective with a variable under a family": (
        ("fcr",),
        "lost_variable",
        INJECTIVE + G + "axiom axG (a : *) : G a ~ Bool\naxiom ax (a : *) : F a ~ List (G a)\n"
        "proof absurd : Int ~ Char = nth 0 (ax @Int ; <List> (axG @Int ; sym (axG @Char)) ; sym (ax @Char))",
    ),
}

ACCEPTED = {
    "injective with a family applied beyond its arity": (
        ("fcr",),
        INJECTIVE + "family W : * -> *\naxiom one : F Int ~ Int\naxiom two : F Char ~ List (W Char)\n"
        "axiom three : F Bool ~ List Int",
    ),
    "apart": (ALL, F + "axiom one : F Int ~ Int\naxiom two (a : *) : F (List a) ~ a"),
    "looping": (ALL, F + "axiom ax : F Int ~ Pair (F Int) (F Int)"),
    "a closed subpattern twice": (ALL, F2 + "axiom ax : F (List Int) (List Int) ~ Int"),
    "applied variable": (("fc", "fcr"), F + "axiom ax (f : * -> *) (a : *) : F (f a) ~ a"),
    "newtype at a C position": (("fc2", "fcr"), F + "axiom one : F Int ~ Int\naxiom two : F (List Age) ~ Char"),
    "newtype at a C position under a T position": (("fc2",), H + "data Key (a : */C)\naxiom ax : H (Key Age) ~ Int"),
    "type variable at a T position": (("fc2",), H + "axiom ax (a : */T) : H (List a) ~T a"),
    "patterns of two lengths": (
        ("fc2",),
        F2 + "data Box (a : */C)\naxiom one : F Int ~ Box\naxiom two : F Char Int ~ Char",
    ),
    "repeated kind variable": (
        ("fc2",),
        "data Tag (k : Kind) (a : k)\nfamily F (k : Kind) (a : *) : k\naxiom ax (k : Kind) (a : k) : F k (Tag k a) ~ a",
    ),
    "repeated variable": (("fcr",), F2 + "axiom ax (a : *) : F a a ~ a"),
    "variable bound through a kind": (("fcr",), F + "axiom ax (k : *) (f : k -> *) (a : k) : F (f a) ~ k"),
    "compatible overlap": (("fcr",), F2 + "axiom one (a : *) : F a Int ~ a\naxiom two (b : *) : F Int b ~ b"),
    "identical instances": (("fcr",), F + "axiom one (a : *) : F a ~ List a\naxiom two (b : *) : F b ~ List b"),
    "clash after an occurs check": (
        ("fcr",),
        "family F (a b c : *) : *\naxiom one (a : *) : F a a Int ~ Int\naxiom two (a : *) : F a (List a) Char ~ Char",
    ),
    "apart in the kind of an argument": (
        ("fcr",),
        F + "axiom one (f : * -> *) (a : *) : F (f a) ~ Int\n"
        "axiom two (f : (* -> *) -> *) (a : * -> *) : F (f a) ~ Char",
    ),
    "overlap in a closed family": (
        ("fcr",),
        "family F (a : *) : * by ax where | F Int = Char | forall (a : *). F a = Int",
    ),
    "injective and shadowed": (
        ("fcr",),
        "family F (a : *) : * injective a by ax where | F Int = Char | F Char = Int | forall (a : *). F a = a",
    ),
    "injective by recursion": (
        ("fcr",),
        INJECTIVE + "axiom one : F Int ~ Int\naxiom two (a : *) : F (List a) ~ List (F a)",
    ),
    "injective in a kind": (
        ("fcr",),
        "family F (k : *) (a : k) : k injective k a\naxiom ax (k : *) (a : k) : F k a ~ a",
    ),
    "injective in one argument": (
        ("fcr",),
        "family F (a : *) (b : *) : * injective a\naxiom one : F Int Int ~ Int\naxiom two : F Int Char ~ Int",
    ),
}


def each_calculus(cases):
    return [
        pytest.param(calculus, *rest, id=f"{name} in {calculus}")
        for name, (calculi, *rest) in cases.items()
        for calculus in calculi
    ]


@pytest.mark.parametrize(("calculus", "condition", "text"), each_calculus(REFUSED))
def test_refused(calculus, condition, text):
    assert conditions(fc(text, calculus)) == [condition]


@pytest.mark.parametrize(("calculus", "text"), each_calculus(ACCEPTED))
def test_accepted(calculus, text):
    assert fc(text, calculus).diagnostics == []


def test_an_ill_kinded_axiom_is_left_to_the_kernel_and_hides_nothing():
    analysis = fc(F + "axiom one : F Int ~ List\naxiom two : F Int ~ Int\naxiom three : F Int ~ Char")
    assert codes(analysis) == ["kind.mismatch", "axiom.overlap"]


def test_the_conflicts_of_one_equation_are_bounded():
    rivals = "".join(f"data A{i}\naxiom ax{i} : F A{i} ~ Int\n" for i in range(MOST_CONFLICTS + 5))
    (cluster,) = axioms.check(fc(F + rivals + "axiom last (a : *) : F a ~ Char")).clusters
    assert len(cluster.conflicts) == MOST_CONFLICTS
