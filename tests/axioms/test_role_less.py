import pytest

from tests.axioms.programs import codes, error_groups, example, haskell, proved_by

OPEN = "type family F a\ntype instance F Int = Bool\ntype instance F Age = Char\n"
DATA = "data family D a\nnewtype instance D Int = A Bool\nnewtype instance D Age = B Char\n"
CLOSED = "type family F a where { F Int = Bool; F a = Char }\n"


def derive(declarations, method):
    text = f"{declarations}class C a where op :: {method}\ninstance C Int\nnewtype Age = Age Int deriving C"
    analysis = haskell(text, "AllowAmbiguousTypes GeneralizedNewtypeDeriving", role_less=True)
    return [found for found in analysis.diagnostics if found.code == "axiom.role-less"]


def test_the_historic_hole_is_shown_only_when_asked_for():
    assert codes(example("Hole.hs")) == ["deriving.role"]
    found = example("Hole.hs", role_less=True).diagnostics[0]
    assert found.evidence.startswith("calculus fc\n")
    assert proved_by(found.evidence, "derived_op") == "Int -> F Int ~ Age -> F Age"


@pytest.mark.parametrize(
    ("declarations", "method"),
    [
        (OPEN, "a -> F a"),
        (OPEN, "c Int -> c a"),
        (OPEN + "newtype W a = W (F a)\n", "Show b => b -> W a"),
        (DATA, "D a"),
    ],
)
def test_fc_proves_bool_equal_to_char(declarations, method):
    (found,) = derive(declarations, method)
    assert found.evidence.startswith("calculus fc\n")
    assert (proved_by(found.evidence), error_groups(found.evidence)) == ("Bool ~ Char", {"axiom"})


def test_what_fc_cannot_state_is_proved_from_a_hypothesis():
    (found,) = derive(CLOSED, "F a")
    assert (proved_by(found.evidence), error_groups(found.evidence)) == ("Bool ~ Char", set())


def test_a_broken_invariant_is_no_contradiction():
    (found,) = derive("import Data.Set (Set)\n", "Set a")
    assert "contradiction" not in found.details
    assert proved_by(found.evidence, "derived_op") == "Set Int ~ Set Age"


def test_a_clause_that_roles_allow_is_left_alone():
    assert derive(OPEN, "a -> [a]") == []


def test_a_program_that_derives_nothing_has_its_newtypes_tried():
    (found,) = example("ages.fc", role_less=True).diagnostics
    assert proved_by(found.evidence) == "Char ~ Bool"
