"""Asks GHC, the oracle."""

import re
import shutil
import subprocess

import pytest

needs_ghc = pytest.mark.skipif(shutil.which("ghc") is None, reason="GHC is not installed")


def compile_with_ghc(folder, *arguments):
    command = ["ghc", "-fno-code", "-w", "-fno-diagnostics-show-caret", *map(str, arguments)]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")


def refused_lines(folder, file):
    errors = compile_with_ghc(folder, file).stderr
    return {int(line) for line in re.findall(r"^\S+\.hs:(\d+):\d+: error", errors, re.M)}


def roles_by_ghc(folder, file):
    """Of the types that have a role other than representational."""
    run = compile_with_ghc(folder, "-ddump-types", "-dppr-cols=1000", file)
    assert run.returncode == 0, run.stderr
    found = re.findall(r"^  (?:data type|newtype) (\w+)\{\d+\} ::[^\n]*\n +roles ([a-z ]+)$", run.stdout, re.M)
    return {name: roles.split() for name, roles in found}
