import pytest

import axioms
from tests.support import analyse

NESTED = r"""data E where | K : forall b. b -> E
def r : E -> Int = \(e : E).
  case e return Int of { K @b x ->
    case e return Int of { K @b y ->
      let z : b = x in 1 } }"""
SHADOWED = r"""def r : forall a. a -> forall a. a -> a =
  /\a. \(x : a).
  /\a. \(y : a). let z : a = x in z"""


@pytest.mark.parametrize(
    ("text", "shown", "binders"),
    [
        (SHADOWED, "(needed `a1`, found `a`)", {2: "a", 3: "a1"}),
        (SHADOWED.replace("= x in", "= x |> ? in"), "`a ~R a1`", {2: "a", 3: "a1"}),
        (NESTED, "(needed `b1`, found `b`)", {3: "b", 4: "b1"}),
        (r"def r : forall a a'. a -> a' = /\a a'. \(x : a). let y : a' = x in y", "(needed `a'`, found `a`)", {}),
        ("proof p a\n a (a1 : *) (c : a ~ a1) : a1 ~ a = c", "found `a ~N a1`", {}),
        ("data A.T data B.T assume x : A.T def y : B.T = x", "(needed `B.T`, found `A.T`)", {}),
        ("data t assume x : t\ndef y : forall t. t = /\\t. let z : t = x in z", "(needed `t1`, found `t`)", {2: "t1"}),
    ],
)
def test_two_different_names_never_print_alike(text, shown, binders):
    (error,) = analyse(text, fix_trials=0).diagnostics
    assert shown in error.message
    bound = {each.place.line: each.message for each in error.related if "bound" in each.message}
    assert bound == {line: f"`{name}` is bound here" for line, name in binders.items()}


def test_types_that_are_cut_short_show_where_they_differ():
    start = "Int -> " * 100
    (error,) = analyse(f"assume x : {start}Int\ndef y : {start}Char = x", fix_trials=0).diagnostics
    assert error.notes == ("they first differ where `Char` is needed and `Int` is found",)


def test_a_clash_tells_a_bound_variable_from_a_free_one():
    answer = axioms.join(analyse(""), "(forall a. a) ~ (forall b. a)")
    assert answer.diagnostic.details["clash"] == ["a1", "a"]
