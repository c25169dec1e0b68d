import pytest

from axioms import witnesses
from tests.axioms.programs import codes, error_groups, example, fc, haskell, proved_by
from tests.axioms.test_good import REFUSED, F, G, each_calculus
from tests.support import codes_of

BEYOND_THE_SEARCH = ("variable under a family in a kind alone", "injective with a repeated variable for a result")
INCONSISTENT = {name: case for name, case in REFUSED.items() if "absurd" in case[2] and name not in BEYOND_THE_SEARCH}


@pytest.mark.parametrize(
    ("name", "code", "claim"),
    [
        ("overlap", "axiom.overlap", "Bool ~ Char"),
        ("after-reduction", "axiom.overlap", "Char ~ Bool"),
        ("family-in-pattern", "axiom.pattern", "Bool ~ Char"),
        ("free-variable", "axiom.variable", "Int ~ Char"),
        ("newtype-in-pattern", "axiom.pattern", "Bool ~ Char"),
        ("non-linear", "axiom.overlap", "Bool ~ Char"),
    ],
)
def test_each_kind_of_fault_has_a_witness(name, code, claim):
    (found,) = example(f"witnesses/{name}.fc").diagnostics
    assert found.code == code
    assert error_groups(found.evidence) == {"axiom"}
    assert sorted(proved_by(found.evidence).split()) == sorted(claim.split())


@pytest.mark.parametrize(("calculus", "_condition", "text"), each_calculus(INCONSISTENT))
def test_the_search_finds_what_was_proved_by_hand(calculus, _condition, text):
    (found,) = fc(text, calculus, terms=False).diagnostics
    assert error_groups(found.evidence) == {"axiom"}


def test_an_infinite_unifier_is_named_and_its_loop_added():
    (found,) = example("witnesses/non-linear.fc").diagnostics
    assert "a := List a" in found.details["unifier"]
    assert "Loop ~N List Loop" in found.evidence


@pytest.mark.parametrize("calculus", ["fc", "fc2"])
def test_a_repeated_variable_has_a_witness_where_it_is_no_pattern(calculus):
    text = "family M (a b : *) : *\naxiom one a : M a a ~ Bool\naxiom two a b : M (List a) (List (List b)) ~ Char\n"
    (found,) = fc(text, calculus).diagnostics
    assert proved_by(found.evidence) in ("Bool ~ Char", "Char ~ Bool")


def test_a_stuck_type_cannot_equal_every_type():
    (found,) = fc(F + G + "axiom one a : F a ~ G Int\naxiom two a : F (List a) ~ a").diagnostics
    assert proved_by(found.evidence) == "Int ~ Char"


@pytest.mark.parametrize(
    "text",
    [
        "type family F a\nnewtype Age = Age Int\ntype instance F a = Age\ntype instance F Int = Int",
        "type family F a :: Bool\ntype instance F a = True\ntype instance F Int = False",
        "type family F (a :: k) :: k\ntype instance F a = a\ntype instance F (x ': xs) = xs",
        "import GHC.TypeLits\ntype family F a :: Nat\ntype instance F a = 1\ntype instance F Int = 2 + 3",
    ],
)
def test_types_that_no_term_has_are_told_apart_by_a_family(text):
    (found,) = haskell(text, "DataKinds PolyKinds TypeOperators UndecidableInstances").diagnostics
    assert (error_groups(found.evidence), proved_by(found.evidence)) == ({"axiom"}, "Int ~ Char")


def test_not_good_is_not_inconsistent():
    (found,) = example("witnesses/consistent.fc").diagnostics
    assert found.evidence is None
    assert found.notes[-1] == "not Good; no contradiction found"


def test_no_witness_rests_on_a_refused_declaration():
    analysis = fc(F + "data Broken where | Broken : List -> Broken\naxiom a : F Int ~ Broken\naxiom b : F Int ~ Int")
    assert codes(analysis) == ["kind.mismatch", "axiom.overlap"]
    assert analysis.diagnostics[1].evidence is None


def test_a_finding_says_when_no_search_was_made(monkeypatch):
    monkeypatch.setattr(witnesses, "PROGRAM_FUEL", 1)
    first, second = fc(F + G + "axiom one a : F Int ~ a\naxiom two a : G Int ~ a").diagnostics
    assert first.evidence
    assert "went to earlier findings" in second.notes[-1]


def test_a_refused_axiom_is_no_rival():
    text = "calculus fc2 family F a : * family G a : * axiom nested a : F (G a) ~ Int axiom kinds : F Int Int ~ Int"
    assert sorted(codes_of(text)) == ["axiom.pattern", "kind.mismatch"]
