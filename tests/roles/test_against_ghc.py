"""Set FCORE_ROUNDS for a longer run."""

import os

import pytest

from tests.roles import generated
from tests.roles.ghc import needs_ghc, refused_lines, roles_by_ghc
from tests.support import report

pytestmark = needs_ghc
SEEDS = range(int(os.environ.get("FCORE_ROUNDS", "1")))


@pytest.mark.parametrize("seed", SEEDS)
def test_roles_of_generated_types(tmp_path, seed):
    file = tmp_path / "Generated.hs"
    file.write_text(generated.datatypes(seed, 100))
    expected = roles_by_ghc(tmp_path, file)
    answer = report("roles", file)
    assert answer["verdict"] == "accepted"
    found = {row["name"]: row["roles"] for row in answer["roles"] if set(row["roles"]) != {"representational"}}
    generated_only = [{name: roles for name, roles in each.items() if name[1:].isdigit()} for each in (found, expected)]
    assert len(generated_only[1]) > 50
    assert generated_only[0] == generated_only[1]


@pytest.mark.parametrize("standalone", [False, True])
@pytest.mark.parametrize("seed", SEEDS)
def test_verdicts_on_generated_deriving(tmp_path, seed, standalone):
    file, text = tmp_path / "Generated.hs", generated.derivings(seed, 100, standalone)
    file.write_text(text)
    expected = refused_lines(tmp_path, file)
    found = {
        (each["line"], each["code"]) for each in report("audit", file)["diagnostics"] if each["severity"] != "warning"
    }
    assert 10 < len(expected) < 90
    lines = text.splitlines()
    disagreements = sorted(found ^ {(line, "deriving.role") for line in expected})
    assert [(line in expected, code, lines[line - 4 : line]) for line, code in disagreements] == []
