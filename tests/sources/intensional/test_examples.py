"""The dissertation's examples, by every route."""

import pytest

from tests.sources.intensional.agreement import outcomes
from tests.support import EXAMPLES, fcore, report

COPIED = "(Roll (Inr (1,Roll (Inr (2,Roll (Inl ()))))),(4,5))"
VALUES = {
    "li/cast.li": "42",
    "li/cast_in_place.li": "42",
    "li/curry.li": "(7,42)",
    "li/equality.li": "(True,False)",
    "li/lists.li": "42",
    "li/packed_arrays.li": '(False,(True,"b"))',
    "li/reify.li": '("(fn x0 => (fn x1 => (x0 (x0 x1))))","(fn x0 => <(fst x0), (snd x0)>)")',
    "lir/cast.lir": "42",
    "lir/equality.lir": "(True,False)",
    "lir/tostring.lir": '"<1,function>"',
    "lx/closure_conversion.lx": "42",
    "lx/de_bruijn.lx": '("all all (1 -> (0 -> 1))",42)',
    "lx/ntuple.lx": "6",
    "lx/optsub.lx": "24",
    "lxr/vcase.lxr": "6",
    "lu/hypothesis.lu": "42",
    "lu/trees.lu": '("Node(Node(Leaf,Leaf),Leaf)",(1,(2,3)))',
    "lu/typerec.lu": "(42,11)",
    "lh/abstract_tostring.lh": '"<hidden object>, 3"',
    "lh/copy.lh": COPIED,
    "lh/fsize.lh": "(1,(2,1))",
    "lh/map.lh": "Roll (Inr (2,Roll (Inr (3,Roll (Inr (4,Roll (Inl ())))))))",
    "lh/size.lh": "(3,((2,(4,8)),1))",
    "lh/typetostring.lh": '("all x0. (x0 -> x0)","mu x0. ex x1. (x1 * (x0 -> int))")',
    "lk/copy.lk": COPIED,
    "lkr/copy.lkr": COPIED,
    "lkr/copy_iterative.lkr": COPIED,
    "lkr/untyperec.lkr": "(1,0)",
}
BY_SOURCE = {
    "lh/reify_reflect.lh": '("lambda x0. (x0 * int)","all x0. ((x0 int) -> (x0 (x0 int)))")',
    "lh/size_at_any_kind.lh": "(3,(4,(1,(3,6))))",
}
ONLY_LH = ("lh/map.lh", "lh/typetostring.lh")
ERRORS = {
    "li/ill_typed/escaping_existential.li": ("scope.escape", 5),
    "li/ill_typed/wrong_branch.li": ("type.mismatch", 6),
    "lir/ill_typed/wrong_representation.lir": ("type.mismatch", 5),
    "lx/ill_typed/negative_kind.lx": ("kind.positivity", 3),
    "lx/ill_typed/pr_on_whole.lx": ("kind.recursion", 3),
    "lxr/ill_typed/live_branch.lxr": ("type.mismatch", 4),
    "lu/ill_typed/wrong_kind.lu": ("kind.mismatch", 5),
    "lh/ill_typed/higher_forall.lh": ("kind.predicative", 3),
    "lh/ill_typed/mu_at_star.lh": ("type.mismatch", 4),
    "lk/ill_typed/two_places.lk": ("syntax.other-language", 3),
    "lkr/ill_typed/other_motive.lkr": ("type.mismatch", 4),
}


def test_every_example_is_listed():
    found = {path.relative_to(EXAMPLES).as_posix() for path in EXAMPLES.glob("l[ixuhk]*/**/*.l*")}
    assert found == {*VALUES, *BY_SOURCE, *ERRORS}


@pytest.mark.parametrize("name", VALUES)
def test_every_route_gives_the_value(name):
    text, language = (EXAMPLES / name).read_text(encoding="utf-8"), name.split("/")[0]
    found = outcomes(text, language, in_fc=() if name == "lir/cast.lir" else ("lir", "lxr", "lu", "lkr"))
    if language == "lh" and name not in ONLY_LH:
        found |= outcomes(text, "lk")
    assert found == dict.fromkeys(found, VALUES[name])
    assert ("lu" in found) == (language in ("lir", "lu"))
    assert ("lkr in FC" in found) == (language in ("lh", "lk", "lkr") and name not in ONLY_LH)


@pytest.mark.parametrize("name", BY_SOURCE)
def test_kind_polymorphism_runs_by_its_own_rules(name):
    assert fcore("run", "--source", EXAMPLES / name)[:2] == (0, BY_SOURCE[name] + "\n")


@pytest.mark.parametrize("name", ERRORS)
def test_ill_typed_neighbour(name):
    assert [(each["code"], each["line"]) for each in report("check", EXAMPLES / name)["diagnostics"]] == [ERRORS[name]]


@pytest.mark.parametrize("name", ["li/packed_arrays.li", "lx/optsub.lx", "lu/typerec.lu", "lh/map.lh", "lkr/copy.lkr"])
def test_the_printed_elaboration_runs_by_itself(name):
    printed = fcore("elab", EXAMPLES / name).out
    assert fcore("run", "-", "--language", "fc", stdin=printed) == (0, VALUES[name] + "\n", "")


@pytest.mark.parametrize("name", ["lx/ntuple.lx", "lk/copy.lk"])
def test_small_steps_keep_their_types(name):
    assert fcore("run", "--check-steps", EXAMPLES / name) == (0, VALUES[name] + "\n", "")


@pytest.mark.parametrize(("name", "is_iterative"), [("li/equality.li", True), ("li/reify.li", False)])
def test_li_goes_to_lu_with_a_recursive_type_only_for_primitive_recursion(name, is_iterative):
    translation = fcore("translate", "--to", "LU", EXAMPLES / name).out
    assert fcore("run", "--source", "-", "--language", "lu", stdin=translation).out == VALUES[name] + "\n"
    assert ("mu [Code]" not in translation) == is_iterative


def test_pairing_gives_a_typerec_its_parts_only_if_they_are_closed():
    swap = "type Swap a = Typecase a of b * c => c * Swap b | _ => int\n"
    found = outcomes(swap + 'val result : Swap ((unit * bool) * string) = ("s", true, 1)', "lir")
    assert found["lu"] == found["lu in FC"] == '("s",(True,1))'
    outcome = fcore("translate", "--to", "lu", EXAMPLES / "li/curry.li")
    assert (outcome.status, outcome.out) == (3, "")
    assert "unsupported.iteration" in outcome.err


def test_there_is_no_translation_backwards():
    assert fcore("translate", "--to", "lir", EXAMPLES / "lx/ntuple.lx").status == 2
