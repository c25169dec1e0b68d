"""Verdicts, places and values are GHC's. With FCORE_LONG set, the small-step evaluator is run too."""

import os

import pytest

from fcore.evaluate.running import run
from tests.sources.haskell.terms.corpus import CASES
from tests.support import analyse


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_agrees_with_ghc(case):
    analysis = analyse(case.text, f"{case.name}.hs")
    findings = [each for each in analysis.diagnostics if each.severity != "warning"]
    if case.label.startswith("rejected at "):
        lines = [int(each) for each in case.label.split()[2:]]
        assert analysis.verdict == "rejected"
        assert not [each for each in findings if each.code == "unsupported.internal"]
        # Of two equations that disagree, GHC may blame the other.
        assert min(abs(each.place.line - line) for each in findings for line in lines) <= 1
        return
    assert findings == []
    if case.label != "accepted":
        assert run(analysis) == case.label.removeprefix("prints ")
        if os.environ.get("FCORE_LONG"):
            assert run(analysis, watch=lambda step: None) == case.label.removeprefix("prints ")
