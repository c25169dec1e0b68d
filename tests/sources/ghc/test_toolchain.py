"""Without the right GHC, the message says what is needed."""

import pytest

from tests.support import EXAMPLES, fcore

MODULE = EXAMPLES / "ghc" / "Vectors.hs"


def test_no_ghc(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    outcome = fcore("ghc", MODULE)
    assert outcome.status == 2
    assert "needs GHC 9.0 to 9.12, and there is no `ghc` on the PATH" in outcome.err


@pytest.mark.parametrize(
    ("version", "is_refused", "is_untried"),
    [("8.10.7", True, False), ("9.14.1", True, False), ("9.4.8", False, True), ("9.10.1", False, False)],
)
def test_versions(version, is_refused, is_untried, tmp_path, monkeypatch):
    (tmp_path / "ghc").write_text(f"#!/bin/sh\necho {version}\n")
    (tmp_path / "ghc").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    outcome = fcore("ghc", MODULE)
    assert outcome.status == 2
    assert (f"is version {version}" in outcome.err, "is untried" in outcome.err) == (is_refused, is_untried)


def test_files_that_are_not_haskell(tmp_path):
    (tmp_path / "notes.txt").touch()
    for path, words in [("Gone.hs", "no such file"), ("notes.txt", "is not Haskell"), (".", "is not Haskell")]:
        outcome = fcore("ghc", tmp_path / path)
        assert (outcome.status, words in outcome.err) == (2, True)
