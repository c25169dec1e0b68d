"""Equalities under givens. Where a case can be written in Haskell, the verdict is that of GHC 9.0.2."""

import pytest

from fcore.solve.outcomes import Reason, Refuted, Undecided
from fcore.solve.solver import Solver
from fcore.syntax.binding import substitute
from fcore.syntax.builtins import INT
from fcore.syntax.coercions import Coercion, Hyp, Refl
from fcore.syntax.parser import parse_program
from fcore.syntax.printer import show
from fcore.syntax.types import Role, Var
from tests.solve.worlds import FC2, FCR, analysed, read

VARIABLES = "(a b c : *) (f g m : * -> *) "


def attempt(text, world=FCR, **settings):
    """`text` is `givens : goal`, as in a proof declaration. Whatever is proved, the kernel checks."""
    parsed = parse_program(f"{world}\nproof goal {VARIABLES}{text} = <Int>")
    assert not parsed.diagnostics, parsed.diagnostics
    proof, kernel = parsed.declarations[-1], analysed(world).kernel
    solver = Solver(kernel, **settings).assume(proof.binders)
    found = solver.prove(proof.claim.left, proof.claim.right, proof.claim.role)
    if isinstance(found, Coercion):
        kernel.expect(found, proof.claim, "Solver")
    if solver.contradiction:
        kernel.expect(solver.contradiction.proof, solver.contradiction.claim, "Contradiction")
    return solver, found


def hiding(*axioms):
    return lambda axiom: axiom not in axioms


@pytest.mark.parametrize(
    "text",
    [
        ": Stack Age -> Tag Int ~R List Int -> Tag Char",
        ": Form Stack ~R Form List",
        ": forall (x : *). (x ~ Age) => Stack x ~R forall (y : *). (y ~ Age) => List y",
        ": (Age ~R a) => Int ~R (Int ~R a) => Age",
        ": Chain a ~R Pair a (Pair a (Chain a))",
        ": Spin Age ~R Spin Int",
        ": Column Int ~R List Age",
        ": Layer m a ~R m a",
        ": Pair Loop (Id Int) ~ Pair Loop Int",
        ": At (Sort Int) (Int |> sym (axSort @Int)) ~R At * Char",
        ": forall (x : Sort Int). Int ~R forall (x : *). Age",
        "(p : a ~R b) (q : c ~R b) : List a ~R Stack c",
        "(p : List a ~R Stack b) : a ~R b",
        "(p : Set a ~R Set b) : F a ~ F b",
        "(p : f ~R g) : f Int ~R g Int",
        "(p : f a ~R g b) : List (g b) ~R Stack (f a)",
        "(p : f a ~R Int) : f a ~R Age",
        "(p : G a ~R Int) : List (G a) ~R List Age",
        "(p : a ~R List a) : a ~R List a",
        "(p : a ~R Int) (q : a ~ b) : b ~R Age",
        "(p : a ~ b) : Chain a ~R Chain b",
        "(p : f a ~ g b) : Pair (Form f) a ~ Pair (Form g) b",
        "(p : f a ~ Pair b c) : f Int ~ Pair b Int",
        "(p : Container a b ~ List c) : Container a Int ~ List Int",
        "(p : G a ~ Int) (q : a ~ List b) : G (List b) ~ Int",
        "(p : F a ~ b) (q : a ~ Int) : b ~ Bool",
        "(p : G a ~ G b) (q : G b ~ Int) : G a ~ Int",
        "(p : G Int ~ Char) : List (G (Id Int)) ~ List Char",
        "(p : a ~ List (G a)) : G a ~ G (List (G (List (G a))))",
        "(p : a ~ List (G a)) (q : G a ~ Int) : a ~ List Int",
        "(p : a ~ List (Element a)) : Element a ~ Element (List (Element a))",
        "(p : a ~ List (F a)) : a ~ List (F (List (F a)))",
        "(p : G a ~ List (H (G a))) : G a ~ List (H (List (H (G a))))",
        "(k : *) (x : k) (p : x ~ Int) : At k x ~ At * Int",
        "(k : *) (x : k) (h : k -> *) (p : h x ~ List a) : At (k -> *) h ~ At (* -> *) List",
        "(k : *) (x : k) (h : k -> *) (p : h ~ Stack) (q : x ~ Age) : h x ~R List Int",
        "(k j : *) (x : k) (y : j) (p : At k x ~ At j y) : forall (z : k). Int ~ forall (z : j). Int",
        "(s (x y : *) (d : x ~R y) : m x ~R m y) : m (m a) ~R Layer m (Layer m a)",
        "(s (x : *) : f x ~R g x) (p : f ~ m) : m Int ~R g Int",
        "(s (x : *) : G x ~ x) : List (G Int) ~ List Int",
        "(p : Int ~ Char) (q : a ~ Int) : Pair a Char ~ Pair Int Int",
    ],
)
def test_proved(text):
    assert isinstance(attempt(text)[1], Coercion)


@pytest.mark.parametrize(
    ("text", "reason", "goal"),
    [
        (": Pair Age Int ~R Pair Int Char", Reason.CLASH, "Int ~R Char"),
        (": List (Set Age) ~R List (Set Int)", Reason.CLASH, "Age ~N Int"),
        (": Form Twisted ~R Form List", Reason.CLASH, "Twisted ~R List"),
        (": m Age ~R m Int", Reason.APPLIED_VARIABLE, "m Age ~R m Int"),
        (": G Age ~R G Int", Reason.STUCK_FAMILY, "G Age ~R G Int"),
        (": Stack a ~R List b", Reason.VARIABLE, "a ~R b"),
        (": Chain Int ~R Train Int", Reason.RECURSIVE_NEWTYPE, "Chain Int ~R Train Int"),
        (": Chain Int ~R Chain Age", Reason.RECURSIVE_NEWTYPE, "Chain Int ~R Chain Age"),
        (": Spin Int ~R Int", Reason.RECURSIVE_NEWTYPE, "Spin Int ~R Int"),
        ("(p : a ~R b) : Set a ~R Set b", Reason.VARIABLE, "a ~N b"),
        ("(p : f a ~R f b) : a ~R b", Reason.VARIABLE, "a ~R b"),
        ("(p : Tag a ~R Tag b) : a ~R b", Reason.VARIABLE, "a ~R b"),
        ("(p : H a ~ H b) : a ~ b", Reason.VARIABLE, "a ~N b"),
        ("(p : f ~R g) : f Age ~R g Int", Reason.APPLIED_VARIABLE, "f Age ~R f Int"),
        ("(s (x y : *) (d : x ~R y) : m x ~R m y) : m Int ~R m Char", Reason.CLASH, "Int ~R Char"),
    ],
)
def test_refuted(text, reason, goal):
    found = attempt(text)[1]
    assert isinstance(found, Refuted)
    assert found.obstacles[0].reason is reason
    assert show(found.obstacles[0].goal).replace(" ~ ", " ~N ") == goal


def test_a_newtype_that_grows_on_two_sides_is_refuted_at_once():
    assert attempt(": Nest Age ~R Nest Int")[1].obstacles[0].reason is Reason.RECURSIVE_NEWTYPE


def test_an_obstacle_names_the_parameter_to_blame_and_the_way_to_it():
    found = attempt(": Int -> Stack (Set (List Age)) ~R Int -> List (Set (List Int))")[1]
    (obstacle,) = found.obstacles
    path = [(show(each.head), each.index) for each in obstacle.path]
    assert path == [
        ("(->)", 1),
        ("List", 0),
        ("Set", 0),
        ("List", 0),
    ]
    assert obstacle.blame is obstacle.path[2]


def test_every_residual_constraint_is_listed():
    found = attempt(": Pair a (m b) ~R Pair Age (f b)")[1]
    assert [show(each.goal) for each in found.obstacles] == ["a ~R Int", "m b ~R f b"]


def test_a_hidden_newtype_is_named_and_lifts_by_its_roles():
    found = attempt(": List Age ~R List Int", unwrappable=hiding("axAge"))[1]
    assert [rule.axiom for rule in found.obstacles[0].hidden] == ["axAge"]
    assert isinstance(attempt(": Chain Age ~R Chain Int", unwrappable=hiding("axChain"))[1], Coercion)
    assert isinstance(attempt("(p : Stack a ~R Stack b) : a ~R b", unwrappable=hiding("axStack"))[1], Refuted)


@pytest.mark.parametrize(
    "text", [": Loop ~ Int", ": Grow Int ~R Int", "(s (x : *) (d : f (List x) ~R a) : f x ~R a) : f Int ~R a"]
)
def test_a_search_that_does_not_end_is_undecided(text):
    found = attempt(text, fuel=300)[1]
    assert isinstance(found, Undecided)
    assert found.obstacles[0].reason is Reason.OUT_OF_FUEL


@pytest.mark.parametrize(
    ("text", "verdict"),
    [
        (": Mystery * ~R Int", Undecided),
        (": Mystery (* -> *) Age ~R Mystery (* -> *) Int", Undecided),
        (": m (Mystery *) ~R m Int", Undecided),
        (": Pair (Mystery *) Char ~R Pair Int Int", Refuted),
        (": Set Age ~R Set Int", Undecided),
        (": Set Char ~R Set Int", Refuted),
    ],
)
def test_what_rests_on_the_unknown_is_undecided(text, verdict):
    assert type(attempt(text, unknown={"Mystery"}, hopeful={"Set": (Role.R,)})[1]) is verdict


def test_injectivity_gives_evidence_on_request():
    assert isinstance(attempt("(p : H a ~ H b) : a ~ b", injective_givens=True)[1], Coercion)


def test_fc2_lifts_through_a_parametric_variable_or_family():
    assert isinstance(attempt("(h : */T -> *) : h Age ~T h Int", FC2)[1], Coercion)
    assert isinstance(attempt(": Parametric (List Age) ~T Parametric (List Int)", FC2)[1], Coercion)
    assert isinstance(attempt(": f Age ~T f Int", FC2)[1], Refuted)


@pytest.mark.parametrize(
    ("givens", "is_contradictory"),
    [
        ("(p : a ~ Int) (q : List a ~ List Char)", True),
        ("(p : F a ~ Char) (q : a ~ Int)", True),
        ("(p : f a ~ Int)", True),
        ("(p : a ~ List a)", True),
        ("(p : Age ~ Int)", True),
        ("(p : Age ~R Char)", True),
        ("(p : Age ~R Int)", False),
        ("(p : Column a ~R Char)", False),
        ("(p : a ~ List (G a))", False),
        ("(p : G a ~ Int) (q : G b ~ Char)", False),
        ("(p : Loop ~ Int)", False),
        ("(p : Stream ~ List a)", False),
    ],
)
def test_contradiction(givens, is_contradictory):
    assert bool(attempt(f"{givens} : Int ~ Int")[0].contradiction) is is_contradictory


def test_an_inner_scope_leaves_the_outer_as_it_was():
    kernel, claim = read(FCR, "a ~ Int")
    outer = Solver(kernel)
    assert isinstance(outer.assume([Var("p", claim)]).prove(claim.left, INT, Role.N), Coercion)
    assert isinstance(outer.prove(claim.left, INT, Role.N), Refuted)


class Inference:
    """Takes the variables whose names start with `x` for metavariables."""

    def __init__(self):
        self.solved, self.deferred = {}, []

    def is_meta(self, variable):
        return variable.name.startswith("x")

    def zonk(self, type_):
        return substitute(type_, self.solved)

    def unify(self, meta, value, solver):
        self.solved[meta] = value
        return Refl(value)

    def defer(self, goal, solver):
        self.deferred.append(goal)
        return Hyp(Var("hole", goal), ())


@pytest.mark.parametrize(
    ("text", "solved", "deferred"),
    [
        ("Pair x (F x) ~ Pair Int Bool", ["Int"], []),
        ("Pair (F x) x ~ Pair Bool Int", ["Int"], ["F x"]),
        ("Pair (Set x) x ~R Pair (Set Age) Int", ["Age"], []),
        ("Stack x ~R List Int", [], ["x"]),
        ("x ~ First (Pair Int x)", ["Int"], []),
        ("x ~ List x", [], ["x"]),
    ],
)
def test_metavariables_are_unified_at_n_and_wait_otherwise(text, solved, deferred):
    (kernel, goal), inference = read(FCR, text), Inference()
    assert isinstance(Solver(kernel, metas=inference).prove(goal.left, goal.right, goal.role), Coercion)
    assert [show(each) for each in inference.solved.values()] == solved
    assert [show(each.left) for each in inference.deferred] == deferred


def test_a_metavariable_never_takes_a_bound_variable():
    (kernel, goal), inference = read(FCR, "forall (b : *). x ~ forall (b : *). b"), Inference()
    Solver(kernel, metas=inference).prove(goal.left, goal.right, goal.role)
    assert (inference.solved, inference.deferred) == ({}, [goal])
