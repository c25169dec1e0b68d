"""On each module of the corpus, the verdict, its place and the roles are GHC's."""

import json

import pytest

from tests.sources.haskell.declare.corpus import LABELS, cases
from tests.support import analyse

CASES = cases()
EXPECTED = json.loads(LABELS.read_text(encoding="utf-8"))


def disagreement(text, label):
    analysis = analyse(text, "M.hs", terms=False)
    findings = [each for each in analysis.diagnostics if each.severity != "warning"]
    said = [(each.code, each.place and each.place.line, each.message) for each in findings]
    if "refused" in label:
        errors = [each for each in findings if each.severity == "error"]
        places = [place for each in errors for place in [each.place, *[other.place for other in each.related]]]
        return None if any(place and place.line in label["refused"] for place in places) else (label, said)
    roles = {
        info.name: "".join(role.name for role in analysis.kernel.signature.roles[name])
        for name, info in analysis.program.types.items()
        if info.flavour in ("data", "newtype", "class")
    }
    return None if not findings and roles == label["roles"] else (label, said, roles)


def test_every_case_is_labelled():
    assert list(CASES) == list(EXPECTED)


@pytest.mark.parametrize("name", CASES)
def test_agrees_with_ghc(name):
    assert disagreement(CASES[name], EXPECTED[name]) is None
