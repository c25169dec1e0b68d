"""The dissertation's examples, by every route."""

import pytest

from tests.sources.intensional.agreement import outcomes
from tests.support import EXAMPLES, fcore, report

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
    "lu/trees.lu": '("Node(Node(Leaf,Leaf),Leaf)",(1,(2,3)))',
    "lu/typerec.lu": "(42,11)",
}
ERRORS = {
    "li/ill_typed/escaping_existential.li": ("scope.escape", 5),
    "li/ill_typed/wrong_branch.li": ("type.mismatch", 6),
    "lir/ill_typed/wrong_representation.lir": ("type.mismatch", 5),
    "lx/ill_typed/negative_kind.lx": ("kind.positivity", 3),
    "lx/ill_typed/pr_on_whole.lx": ("kind.recursion", 3),
    "lxr/ill_typed/live_branch.lxr": ("type.mismatch", 4),
    "lu/ill_typed/wrong_kind.lu": ("kind.mismatch", 5),
}


def test_every_example_is_listed():
    found = {path.relative_to(EXAMPLES).as_posix() for path in EXAMPLES.glob("l[ixu]*/**/*.l*")}
    assert found == {*VALUES, *ERRORS}


@pytest.mark.parametrize("name", VALUES)
def test_every_route_gives_the_value(name):
    text, language = (EXAMPLES / name).read_text(encoding="utf-8"), name.split("/")[0]
    found = outcomes(text, language, in_fc=() if name in ("lir/cast.lir", "lir/tostring.lir") else ("lir", "lxr", "lu"))
    assert found == dict.fromkeys(found, VALUES[name])
    assert ("lu" in found) == (name == "lir/equality.lir" or name.endswith(".lu"))


@pytest.mark.parametrize("name", ERRORS)
def test_ill_typed_neighbour(name):
    assert [(each["code"], each["line"]) for each in report("check", EXAMPLES / name)["diagnostics"]] == [ERRORS[name]]


@pytest.mark.parametrize("name", ["li/packed_arrays.li", "lx/optsub.lx", "lu/typerec.lu"])
def test_the_printed_elaboration_runs_by_itself(name):
    printed = fcore("elab", EXAMPLES / name).out
    assert fcore("run", "-", "--language", "fc", stdin=printed) == (0, VALUES[name] + "\n", "")


def test_small_steps_keep_their_types():
    assert fcore("run", "--check-steps", EXAMPLES / "lx/ntuple.lx") == (0, "6\n", "")


def test_li_goes_to_lu_by_way_of_lir():
    translation = fcore("translate", "--to", "LU", EXAMPLES / "li/equality.li").out
    assert fcore("run", "--source", "-", "--language", "lu", stdin=translation).out == "(True,False)\n"


def test_primitive_recursion_does_not_go_to_lu():
    outcome = fcore("translate", "--to", "lu", EXAMPLES / "lir/tostring.lir")
    assert (outcome.status, outcome.out) == (3, "")
    assert "unsupported.iteration" in outcome.err


def test_there_is_no_translation_backwards():
    assert fcore("translate", "--to", "lir", EXAMPLES / "lx/ntuple.lx").status == 2
