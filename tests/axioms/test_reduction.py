import pytest

import axioms
from axioms.reduction import MOST_SIZE
from fcore import Verdict, check_text, show
from fcore.syntax.types import Role
from tests.axioms.programs import codes, example, fc, haskell

STUCK = example("Stuck.hs")
LOOPS = example("loops.fc")


def test_the_normal_form_comes_with_steps_and_evidence():
    reduced = axioms.reduce(example("ages.fc"), "Table (F Age) -> List Age", Role.R)
    assert show(reduced.type) == "Table Char -> List Int"
    assert [step.instance.name for step in reduced.steps] == ["axFAge", "axAge"]
    assert check_text(reduced.evidence).verdict is Verdict.ACCEPTED


@pytest.mark.parametrize("loop", ["Spin", "(Grow Int)", "(F Int)"])
def test_a_looping_argument_is_left_alone(loop):
    assert show(axioms.reduce(LOOPS, f"Not (Or {loop} (Not No))", fuel=1_000).type) == "No"


@pytest.mark.parametrize(("type_", "phrase"), [("F Int", "does not end"), ("Grow Int", "all 300 steps")])
def test_no_normal_form_is_undecided(type_, phrase):
    assert phrase in axioms.reduce(LOOPS, type_, fuel=300).diagnostic.message


@pytest.mark.parametrize(
    ("type_", "line", "substitution"),
    [
        ("Equal a [a]", 5, [("a", "[a]")]),
        ("Equal a Int", 5, [("a", "Int")]),
        ("Describe a", 9, [("a", "[a1]")]),
        ("Equal (Describe b) ()", 5, [("Describe b", "()")]),
    ],
)
def test_the_blocking_equation_is_named_with_its_substitution(type_, line, substitution):
    stuck, shown = axioms.reduce(STUCK, type_).stuck[-1], STUCK.program.show_type
    assert stuck.blocker.place.line == line
    assert [(shown(one), shown(two)) for one, two in stuck.substitution] == substitution


def test_an_open_family_is_stuck_for_want_of_an_instance_or_of_an_argument():
    no_instance, no_argument = axioms.reduce(LOOPS, "Pair (Not Int) (Not a)").stuck
    assert no_instance.blocker is None
    assert no_argument.blocker.name == "axNotYes"


def test_an_axiom_of_role_t_does_not_fire_at_c():
    (stuck,) = axioms.reduce(fc("family H (a : */T) : *\naxiom ax (a : */T) : H a ~T a", "fc2"), "H Int").stuck
    assert "only at role T" in stuck.reason


def test_an_equation_that_can_never_fire_is_a_warning():
    (found,) = STUCK.diagnostics
    assert (found.code, found.place.line, found.related[0].place.line) == ("axiom.unreachable", 11, 10)


@pytest.mark.parametrize(
    "rows", ["F a a = Int; F a b = Bool", "F a a = Int; F a [a] = Bool", "F [a] b = Int; F (f a) b = Bool"]
)
def test_an_equation_that_only_overlaps_an_earlier_one_is_alive(rows):
    assert codes(haskell(f"type family F a b where {{ {rows} }}")) == []


def test_the_profile_puts_the_dearest_family_first():
    costs = axioms.reduce(example("Cost.hs"), "Times Five Five").costs
    assert [(cost.family, cost.steps) for cost in costs] == [("Plus", 30), ("Times", 6)]
    assert costs[0].size > costs[1].size


def test_a_type_that_doubles_is_reduced_and_measured():
    analysis = fc("family D (n a : *) : *\naxiom more n a : D (List n) a ~ D n (Pair a a)\naxiom end a : D Int a ~ a")
    (cost,) = axioms.reduce(analysis, f"D {'(List ' * 80}Int{')' * 80} Int").costs
    assert (cost.steps, cost.size) == (81, MOST_SIZE)
