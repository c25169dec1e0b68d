import pytest

import axioms
from fcore import UsageError, Verdict, check_text, show
from fcore.syntax.types import Role
from tests.axioms.programs import example, fc, haskell

LOOPS = example("loops.fc")
AGES = example("ages.fc")


def is_joinable(analysis, claim, **options):
    answer = axioms.join(analysis, claim, **options)
    return isinstance(answer, axioms.Joinable) and check_text(answer.evidence).verdict is Verdict.ACCEPTED


def clash(analysis, claim):
    answer = axioms.join(analysis, claim, fuel=3_000)
    return show(answer.clash.left), show(answer.clash.right), answer.clash.role


@pytest.mark.parametrize(
    ("type_", "role", "result"),
    [
        ("Age", Role.R, "Int"),
        ("Age", Role.N, "Age"),
        ("List Age", Role.R, "List Int"),
        ("Table Age", Role.R, "Table Age"),
        ("F Age", Role.R, "Char"),
        ("Table (F Int)", Role.R, "Table Bool"),
        ("forall (a : *). a -> Age", Role.R, "forall (a : *). a -> Int"),
    ],
)
def test_rewriting_heeds_roles(type_, role, result):
    assert show(axioms.rewrite(AGES, type_, role).type) == result


def test_a_parallel_step_rewrites_arguments_and_then_the_head_once():
    assert show(axioms.rewrite(LOOPS, "Pair (Not (Not Yes)) (F Int)").type) == "Pair Yes (Pair (F Int) (F Int))"


@pytest.mark.parametrize(
    "claim",
    [
        "Pair (F Int) (Pair (F Int) (F Int)) ~ Pair (Pair (F Int) (F Int)) (F Int)",
        "Or Spin (Not No) ~ Yes",
        "Or (Grow Int) (Not No) ~ Yes",
        "Or (Not No) (Grow Int) ~ Or (Grow Char) (Not No)",
        "Not (Or (Or Spin (Grow Int)) (Or (Grow Char) (Not No))) ~ No",
        "Grow Int ~ Grow (List (List Int))",
        "Grow (Not Yes) ~ Grow (List No)",
        "Not (Grow (Not Yes)) ~ Not (Grow No)",
        "(forall (a : *). Grow a) ~ (forall (b : *). Grow (List b))",
        "((Grow Int ~ Int) => Int) ~ ((Grow (List Int) ~ Int) => Int)",
    ],
)
def test_loops_do_not_hide_a_common_reduct(claim):
    assert is_joinable(LOOPS, claim, fuel=3_000)


def test_a_repeated_variable_matches_types_that_never_come_into_step():
    analysis = fc(
        "family L : *\naxiom axL : L ~ List L\nfamily Same (a b : *) : *\naxiom axSame a : Same a a ~ Int",
    )
    assert is_joinable(analysis, "Same L (List L) ~ Int", fuel=3_000)
    assert is_joinable(analysis, "Int ~ Same (List L) L", fuel=3_000)


def test_a_closed_family_fires_on_a_looping_argument_that_is_apart():
    analysis = fc(
        "family L : *\naxiom axL : L ~ List L\n"
        "family Eq (a b : *) : * by ax where | forall a. Eq a a = Int | forall a b. Eq a b = Char"
    )
    assert is_joinable(analysis, "Eq L Int ~ Char", fuel=3_000)


def test_kinds_are_joined_beside_a_loop():
    analysis = fc(
        "family K : *\naxiom axK : K ~ *\ndata At (k : *) (a : k)\nfamily Grow (a : *) : *\n"
        "axiom axGrow a : Grow a ~ Grow (List a)"
    )
    assert is_joinable(analysis, "At K (Grow Int |> sym axK) ~ At * (Grow (List Int))", fuel=3_000)
    left, right = "forall (a : K). Grow (a |> axK)", "forall (a : *). Grow (List a)"
    assert is_joinable(analysis, f"({left}) ~ ({right})", fuel=3_000)
    assert is_joinable(analysis, "Pair (At * Int) (Grow Int) ~R Pair (At * Char) (Grow (List Int))", fuel=3_000)


@pytest.mark.parametrize(
    ("analysis", "claim", "expected"),
    [
        (AGES, "List Age ~C List Int", ("Age", "Int", Role.N)),
        (AGES, "Table Age ~T Table Int", ("Age", "Int", Role.N)),
        (AGES, "F Age ~T F Int", ("Char", "Bool", Role.R)),
        (AGES, "F Bool ~ Int", ("F Bool", "Int", Role.N)),
        (AGES, "F a ~ F b", ("a", "b", Role.N)),
        (LOOPS, "Pair (Grow Int) Int ~ Pair (Grow Char) Char", ("Int", "Char", Role.N)),
        (LOOPS, "F Int ~ Pair (F Int) Int", ("Pair (F Int) (F Int)", "Int", Role.N)),
        (LOOPS, "Not (List Spin) ~ Yes", ("Not (List Spin)", "Yes", Role.N)),
    ],
)
def test_a_clash_is_found(analysis, claim, expected):
    assert clash(analysis, claim) == expected


@pytest.mark.parametrize("claim", ["Grow Int ~ Grow Char", "Grow Int ~ Int", "Not (Grow Int) ~ Yes"])
def test_an_endless_search_spends_its_fuel(claim):
    answer = axioms.join(LOOPS, claim, fuel=500)
    assert (answer.spent, answer.diagnostic.code) == (500, "limit.rewriting")


def test_a_circle_is_undecided_without_spending_the_fuel():
    answer = axioms.join(LOOPS, "Spin ~ Int")
    assert answer.spent < 100
    assert "more fuel would not help" in answer.diagnostic.message


def test_axioms_that_are_not_good_refute_nothing():
    analysis = example("witnesses/overlap.fc")
    assert axioms.join(analysis, "Bool ~ Char").diagnostic.code == "unsupported.not-good"
    for result in ("Bool", "Char"):
        assert isinstance(axioms.join(analysis, f"Size (List Int) ~ {result}"), axioms.Joinable)


COERCIBLE = """
import Data.Monoid (Sum)
import Data.Proxy
newtype Age = Age Int
newtype Stream a = Stream (a, Stream a)
newtype Reader r a = Reader (r -> a)
data family D a
newtype instance D Int = D Age
"""


@pytest.mark.parametrize(
    "claim", ["Stream Age ~R Stream Int", "Proxy Int ~R Proxy Bool", "Reader Int ~R (->) Int", "D Int ~R Int"]
)
def test_representational_equality_in_haskell(claim):
    assert is_joinable(haskell(COERCIBLE), claim)


def test_a_hidden_constructor_is_not_unwrapped():
    answer = axioms.join(haskell(COERCIBLE), "Sum Int ~R Int")
    assert isinstance(answer, axioms.NotJoinable)
    assert any("constructor" in line for line in answer.diagnostic.help)


@pytest.mark.parametrize(
    ("text", "claim"),
    [
        ("import Elsewhere (U)", "U ~ Int"),
        ("import Elsewhere (U)\ntype family F a where { F U = Int; F Int = Bool }", "F Int ~ Bool"),
        ("import Elsewhere (U)\ndata T a = T (U a)\nnewtype Age = Age Int", "T Age ~R T Int"),
        ("import GHC.TypeLits", "a + 1 ~ 1 + a"),
        ("type family F a\nmakeInstances", "F Int ~ Int"),
    ],
)
def test_what_is_not_known_refutes_nothing(text, claim):
    answer = axioms.join(haskell(text, "DataKinds TypeOperators TemplateHaskell"), claim)
    assert answer.diagnostic.code == "unsupported.unknown-type"


def test_a_clash_beside_an_unknown_is_certain():
    assert clash(haskell("import Elsewhere (U)"), "(U, Int) ~ (Bool, Char)") == ("Int", "Char", Role.N)


@pytest.mark.parametrize("claim", ["Age", "Age ~ Nothing", "Age ~ List", "Age ~P Int", "("])
def test_a_senseless_question_is_a_usage_error(claim):
    with pytest.raises(UsageError):
        axioms.join(AGES, claim)
