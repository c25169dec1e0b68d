"""The examples of the FC₂ paper, and those of the other two calculi."""

import re

import pytest

from tests.support import EXAMPLES, analyse, codes_of, fcore, report

REFUSED = {
    "Backwards.fc": "coercion.mismatch",
    "Hole.fc": "axiom.",
    "DerivingRefused.fc": "coercion.role",
    "Keys.fc": "coercion.role",
}
FILES = sorted(path for calculus in ("fc", "fc2", "fcr") for path in (EXAMPLES / calculus).glob("*.fc"))


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_verdict_and_value(path):
    codes = codes_of(path.read_text())
    if path.name in REFUSED:
        assert codes
        assert all(code.startswith(REFUSED[path.name]) for code in codes)
        return
    assert codes == []
    assert codes_of(fcore("elab", path).out) == []
    if value := re.search("^-- result: (.*)", path.read_text(), re.MULTILINE):
        assert fcore("run", path).out == fcore("run", path, "--check-steps").out == value[1] + "\n"


@pytest.mark.parametrize(
    ("file", "parametric", "indexed"),
    [
        ("Age.fc", {"Maybe", "TF3"}, {"K", "TF1", "TF2", "TF4"}),
        ("Rep.fc", {"List"}, {"Rep"}),
        ("Deriving.fc", {"Eq"}, {"C"}),
        ("Injectivity.fc", {"Maybe", "List", "M"}, {"N"}),
    ],
)
def test_roles_are_the_papers(file, parametric, indexed):
    rows = report("roles", EXAMPLES / "fc2" / file)["roles"]
    assert {row["name"] for row in rows if row["roles"] == ["representational"]} == parametric
    assert {row["name"] for row in rows if row["roles"] == ["nominal"]} == indexed


@pytest.mark.parametrize(
    ("file", "claim"),
    [
        ("Age.fc", "K Age ~T K Int = <K> mkAge"),
        ("Age.fc", "F Age ~T F Int = <F> mkAge"),
        ("Age.fc", "TF1 Age ~T TF1 Int = <TF1> mkAge"),
        ("Age.fc", "TF2 Age ~T TF2 Int = <TF2> mkAge"),
        ("Age.fc", "TF4 Age ~T TF4 Int = <TF4> mkAge"),
        ("Injectivity.fc", "Int ~T Char = nth 0 collapse"),
    ],
)
def test_the_papers_bogus_coercions(file, claim):
    assert codes_of((EXAMPLES / "fc2" / file).read_text() + f"proof bogus : {claim}") == ["coercion.role"]


def test_a_refusal_names_the_rule_the_part_and_both_equalities():
    (found,) = analyse((EXAMPLES / "fcr" / "Keys.fc").read_text()).diagnostics
    assert found.message == (
        "CApp: argument 0 of `Map` is nominal, but its equality is not: `axAge` "
        "(needed `Age ~N Int`, found `Age ~R Int`)"
    )
    assert found.place[1:3] == (7, 51)
