"""Without the right GHC, the message says what is needed."""

from tests.support import EXAMPLES, fcore

MODULE = EXAMPLES / "ghc" / "Vectors.hs"


def test_no_ghc(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    outcome = fcore("ghc", MODULE)
    assert outcome.status == 2
    assert "needs GHC 9.0, and there is no `ghc` on the PATH" in outcome.err


def test_another_version(tmp_path, monkeypatch):
    (tmp_path / "ghc").write_text("#!/bin/sh\necho 9.10.1\n")
    (tmp_path / "ghc").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    outcome = fcore("ghc", MODULE)
    assert outcome.status == 2
    assert "needs GHC 9.0" in outcome.err
    assert "is version 9.10.1" in outcome.err


def test_files_that_are_not_haskell(tmp_path):
    (tmp_path / "notes.txt").touch()
    for path, words in [("Gone.hs", "no such file"), ("notes.txt", "is not Haskell"), (".", "is not Haskell")]:
        outcome = fcore("ghc", tmp_path / path)
        assert (outcome.status, words in outcome.err) == (2, True)
