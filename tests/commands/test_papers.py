"""Runs each command in the manual's map of the papers."""

import re
import shlex

import pytest

from tests.support import ROOT, fcore

COMMANDS = re.findall(r"`fcore ([^`]+)`( \(rejected\))?", (ROOT / "docs" / "papers.md").read_text(encoding="utf-8"))


@pytest.mark.parametrize(("command", "is_rejected"), COMMANDS, ids=[command for command, _ in COMMANDS])
def test_command(command, is_rejected, monkeypatch):
    monkeypatch.chdir(ROOT)
    outcome = fcore(*shlex.split(command))
    assert outcome.status == (1 if is_rejected else 0), outcome.err
    assert outcome.out
