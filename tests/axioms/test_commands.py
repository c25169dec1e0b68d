import subprocess
import sys

import pytest

import axioms
from fcore import Verdict, check_text
from tests.support import EXAMPLES, fcore, report

HERE = EXAMPLES / "axioms"


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        (("axioms", "loops.fc"), 0),
        (("axioms", "Hole.hs"), 0),
        (("axioms", "Hole.hs", "--calculus", "fc"), 1),
        (("axioms", "clash"), 1),
        (("prove", "ages.fc", "List Age ~T List Int"), 0),
        (("prove", "ages.fc", "List Age ~C List Int"), 1),
        (("prove", "ages.fc", "Age ~ Nothing"), 1),
        (("prove", "ages.fc", "Age"), 2),
        (("prove", "loops.fc", "Grow Int ~ Int", "--fuel", "100"), 3),
        (("prove", "loops.fc", "Not Yes ~ No", "--fuel", "0"), 3),
        (("prove", "witnesses/overlap.fc", "Int ~ Int"), 1),
        (("prove", "Hole.hs", "[Age] ~R [Int]"), 0),
        (("reduce", "Stuck.hs", "Equal a [a]"), 0),
        (("reduce", "ages.fc", "Age", "--role", "T"), 0),
        (("reduce", "ages.fc", "Age ~ Int"), 2),
        (("reduce", "loops.fc", "Grow Int", "--fuel", "100", "--profile"), 3),
    ],
)
def test_exit_status(arguments, status):
    command, file, *rest = arguments
    assert fcore(command, HERE / file, *rest).status == status


def test_axioms_as_json():
    data = report("axioms", HERE / "clash")
    assert data["good"] is False
    assert [len(cluster["conflicts"]) for cluster in data["clusters"]] == [1, 2]
    assert {data["axioms"][number]["left"] for number in data["clusters"][0]["axioms"]} == {"Length Circle"}


def test_the_conflict_graph_has_an_edge_for_each_conflict():
    assert fcore("axioms", HERE / "clash", "--format", "dot").out.count(" -- ") == 3


def test_prove_as_json():
    data = report("prove", HERE / "Hole.hs", "Maybe Age ~R Maybe Int")
    assert data["answer"] == "joinable"
    assert check_text(data["evidence"]).verdict is Verdict.ACCEPTED


def test_reduce_as_json():
    data = report("reduce", HERE / "Stuck.hs", "Equal (Describe [Int]) a", "--profile")
    assert data["normal_form"] == "Equal [Char] a"
    assert data["stuck"][0]["substitution"] == ["a := [Char]"]
    assert [(cost["family"], cost["steps"]) for cost in data["profile"]] == [("Describe", 1)]


def test_a_long_reduction_shows_its_first_steps():
    data = report("reduce", HERE / "Cost.hs", "Times Five Five", "--steps", "3")
    assert (len(data["steps"]), data["step_count"]) == (3, 36)


def test_each_public_name_exists_and_is_documented():
    assert all(getattr(axioms, name).__doc__ for name in axioms.__all__)


def test_good_axioms_load_no_search_and_no_graph_library():
    script = "import sys, fcore; fcore.check_file(sys.argv[1]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script, HERE / "loops.fc"], text=True).split()
    assert "axioms.survey" in loaded
    assert {"networkx", "axioms.findings", "axioms.joining", "axioms.api"}.isdisjoint(loaded)
