"""Rewriting at a role. The kernel checks every proof."""

import pytest

from fcore.host.stack import deep
from fcore.kernel.matching import match
from fcore.solve.rewriting import OutOfFuelError, Rewriter
from fcore.syntax.binding import subnodes
from fcore.syntax.builtins import INT, STAR, arrow
from fcore.syntax.coercions import Coercion
from fcore.syntax.declarations import Axiom, Equation
from fcore.syntax.printer import show
from fcore.syntax.types import App, Con, Eq, Lit, Role, Var, erase, spine
from tests.solve.worlds import FC, FC2, FCR, analysed, read

N, R = Role.N, Role.R


def reduced(world, text, role=N, how="normalise", **settings):
    kernel, type_ = read(world, text)
    result = getattr(Rewriter(kernel, **settings), how)(type_, role)
    kernel.expect(result.proof, Eq(role, type_, result.type), "Theorem 19")
    assert kernel.same(kernel.kind_of(type_), kernel.kind_of(result.type))
    return show(erase(result.type), kernel.signature.calculus)


@pytest.mark.parametrize(
    ("world", "text", "role", "normal"),
    [
        (FCR, "List Age", N, "List Age"),
        (FCR, "List Age", R, "List Int"),
        (FCR, "Set Age", R, "Set Age"),
        (FCR, "F Age", R, "Char"),
        (FCR, "F (Id (List (Id a)))", N, "List (F a)"),
        (FCR, "Form Stack", R, "Form List"),
        (FCR, "Form Twisted", R, "Form Twisted"),
        (FCR, "Container Int Age", R, "List Int"),
        (FCR, "Column (Id Int)", R, "List Int"),
        (FCR, "Column (Id Int)", N, "Column Int"),
        (FCR, "forall (a : *). (Id a ~ Age) => Stack a", R, "forall (a : *). (a ~ Age) => List a"),
        (FCR, "Same (Id a) a", N, "Int"),
        (FCR, "Same Int (Id Char)", N, "Char"),
        (FCR, "Same a (List a)", N, "Same a (List a)"),
        (FCR, "Same (F a) Int", N, "Same (F a) Int"),
        (FCR, "Element (Id (Pair Int Char))", N, "Char"),
        (FCR, "Element (Form List)", N, "Element (Form List)"),
        (FCR, "First (Id (Pair Int Loop))", N, "Int"),
        (FCR, "Or Loop (Id Int)", N, "Int"),
        (FCR, "Digit (Id (Digit D6))", N, "D0"),
        (FCR, "At (Sort Int) (Id Int |> sym (axSort @Int))", N, "At * Int"),
        (FCR, "Unwrap (Sort Int) (List Int |> sym (axSort @Int))", N, "Int"),
        (FCR, "F (Pick (Sort Int) |> axSort @Int)", N, "Bool"),
        (FCR, "forall (a : Sort Int). At (Sort Int) a", N, "forall (a : *). At * a"),
        (FCR, "(Stack |> sym (axSort @Int) -> <*>) (Age |> sym (axSort @Int))", R, "List Int"),
        (FC2, "Apply F", R, "Apply F"),
        (FC2, "Twice F Age", N, "F Char"),
        (FC2, "Container Int Age", R, "List Int"),
        (FC2, "Parametric Age", R, "Char"),
        (FC2, "Parametric Age", N, "Parametric Age"),
        (FC2, "F Age", R, "Char"),
        (FC, "F Age", N, "Bool"),
    ],
)
def test_normal_form(world, text, role, normal):
    # Shown alike, as a bound variable has whichever name it was first given.
    assert reduced(world, text, role) == show(erase(read(world, normal)[1]), analysed(world).program.calculus)


def test_head_normal_form_leaves_arguments_alone():
    assert reduced(FCR, "Id (Pair (Id Int) Loop)", how="head_normalise") == "Pair (Id Int) Loop"


def test_a_hidden_newtype_stays():
    assert reduced(FCR, "Stack Age", R, unwrappable=lambda axiom: axiom != "axAge") == "List Age"


@pytest.mark.parametrize(("text", "is_cycle"), [("Loop", True), ("Stream", True), ("Grow Int", False)])
def test_a_loop_ends(text, is_cycle):
    with pytest.raises(OutOfFuelError) as raised:
        reduced(FCR, text, fuel=500)
    assert raised.value.is_cycle is is_cycle


@pytest.mark.parametrize(
    "equations",
    [
        "family A (a : *) : * by x where | forall a. A a = List (A (List a))",
        "family A (a : *) : * by x where | forall a. A (List a) = B (List (List a))\n"
        "family B (a : *) : * by y where | forall a. B (List a) = B (A (List a))",
    ],
)
def test_a_family_that_grows_for_ever_is_given_up_early(equations):
    kernel, type_ = read(f"data List (a : *)\n{equations}", "A (List Int)")
    rewriter = Rewriter(kernel)
    with pytest.raises(OutOfFuelError):
        rewriter.normalise(type_)
    assert rewriter.spent < 20_000


def test_each_request_has_the_whole_fuel():
    kernel, type_ = read(FCR, "Grow Int")
    rewriter = Rewriter(kernel, fuel=10)
    with pytest.raises(OutOfFuelError):
        rewriter.normalise(type_)
    assert rewriter.normalise(App(Con("Id"), (INT,))).type is INT
    assert rewriter.spent == 11


def test_steps_are_recorded_in_order():
    steps = []
    reduced(FCR, "F (Id Int)", record=steps.append)
    assert [(step.rule.axiom, show(step.result)) for step in steps] == [("axId", "Int"), ("axFInt", "Bool")]


def test_a_computed_axiom_is_declared():
    def compute(call):
        head, args = spine(call)
        if head is Con("Add") and all(isinstance(arg, Lit) for arg in args):
            one, two = [arg.value for arg in args]
            return Axiom(f"add{one}_{two}", N, Equation((), call, Lit(one + two)))
        return None

    assert reduced("family Add (m : Nat) (n : Nat) : Nat", "Add (Add 1 2) (Add 1 2)", compute=compute) == "6"


@deep
def test_a_proof_is_as_large_as_its_steps():
    kernel, type_ = read(FCR, "Double " + "(Double " * 12 + "(List Int)" + ")" * 12)
    rewriter = Rewriter(kernel)
    normal = rewriter.normalise(type_)
    kernel.expect(normal.proof, Eq(N, type_, normal.type), "Theorem 19")
    assert rewriter.spent > 8000
    assert sum(isinstance(each, Coercion) for each in subnodes(normal.proof)) < 5 * rewriter.spent


def test_matching_binds_kinds_and_keeps_bound_variables_in():
    kernel, form = read(FCR, "Form List")
    kind = Var("k", STAR)
    function, argument = Var("f", arrow(kind, STAR)), Var("a", kind)
    values = match(kernel.kinds, (kind, function, argument), [App(function, (argument,))], [form])
    assert values == {kind: arrow(STAR, STAR), function: Con("Form"), argument: Con("List")}
    pattern, identity = read(FCR, "forall (b : *). b -> a")[1], read(FCR, "forall (b : *). b -> b")[1]
    assert match(kernel.kinds, pattern.free, [pattern], [identity]) is None
    assert list(match(kernel.kinds, pattern.free, [pattern], [read(FCR, "forall (b : *). b -> Int")[1]]).values()) == [
        INT
    ]
