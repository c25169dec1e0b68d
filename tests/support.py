"""Calls the product in this process."""

import io
import json
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple
from unittest import mock

from fcore.commands import cli
from fcore.driver.pipeline import analyse_text
from fcore.driver.program import Options

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


class _Terminal(io.StringIO):
    def isatty(self):
        return True


def fcore(*arguments, stdin="", terminal=False):
    """Runs a command line."""
    stream = _Terminal if terminal else io.StringIO
    out, err, given = stream(), stream(), io.TextIOWrapper(io.BytesIO(stdin.encode()))
    with redirect_stdout(out), redirect_stderr(err), mock.patch.object(sys, "stdin", given):
        status = cli.run([str(argument) for argument in arguments])
    return Outcome(status, out.getvalue(), err.getvalue())


def report(*arguments, stdin=""):
    """The JSON that a command line prints."""
    return fcore(*arguments, "--format", "json", stdin=stdin).json


def analyse(text, name="Test.fc", **options):
    """The suffix of the name chooses the language."""
    return analyse_text(text, name, Options(**options))


def codes_of(text, name="Test.fc", **options):
    return [diagnostic.code for diagnostic in analyse(text, name, **options).diagnostics]
