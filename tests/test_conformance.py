"""The conformance cases. GHC 9.0.2 labelled those in Haskell; those in FC are model-labelled from the rules."""

import json
from pathlib import Path

import pytest

from tests.support import fcore, report

FOLDER = Path(__file__).parent / "conformance"
WITH_TERMS = {"kernel", "programs", "coerce"}
CASES = [
    pytest.param(labels.parent / name, expected, id=f"{labels.parent.name}/{name}")
    for labels in sorted(FOLDER.glob("*/expected.json"))
    for name, expected in json.loads(labels.read_text()).items()
]


def lines_of_errors(answer):
    """A refusal counts only if it is not for the syntax."""
    errors = [each for each in answer["diagnostics"] if each["severity"] == "error"]
    reasoned = [each for each in errors if not each["code"].startswith(("syntax.", "unsupported."))]
    return {place.get("line") for error in reasoned for place in [error, *error.get("related", [])]}


def test_every_file_is_labelled():
    assert {case.values[0] for case in CASES} == {path for path in FOLDER.glob("*/*") if path.suffix != ".json"}


@pytest.mark.parametrize(("case", "expected"), CASES)
def test_case(case, expected, tmp_path):
    has_terms = case.parent.name in WITH_TERMS
    answer = report("check" if has_terms else "audit", case)
    if answer["verdict"] == "undecided" and expected.get("or_undecided"):
        return
    assert answer["verdict"] == expected["verdict"], answer["diagnostics"]
    if expected["verdict"] == "rejected":
        assert lines_of_errors(answer).intersection(expected["lines"]), answer["diagnostics"]
        return
    if wanted := {name: roles for name, roles in expected.get("roles", {}).items() if roles}:
        found = {row["name"]: row["roles"] for row in report("roles", case)["roles"]}
        assert {name: found.get(name) for name in wanted} == wanted
    if has_terms:
        elaborated, core = fcore("elab", case), tmp_path / "Elaborated.fc"
        assert elaborated.status == 0
        assert elaborated.out.strip()
        core.write_text(elaborated.out, encoding="utf-8")
        assert report("check", core)["verdict"] == "accepted"
    if "value" in expected:
        assert fcore("run", case).out.strip() == expected["value"]
