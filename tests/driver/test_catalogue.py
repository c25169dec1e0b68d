"""Every diagnostic code is explained, and its example gives it."""

import re
import shutil

import pytest

from fcore.diagnostics import Code
from fcore.driver import plugins
from fcore.driver.catalogue import all_codes
from tests.support import ROOT, fcore, report

GROUPS = ("syntax", "scope", "kind", "type", "coercion", "role", "axiom", "deriving", "leak", "limit", "unsupported")


@pytest.mark.parametrize("code", all_codes().values(), ids=lambda code: code.name)
def test_explanation_and_example(code, tmp_path, monkeypatch):
    assert code.name.partition(".")[0] in GROUPS
    explained = fcore("explain", code.name).out
    assert "".join(code.explanation.split()) in "".join(explained.split())
    if code.example is None:
        return
    if code.example.command == "ghc" and not shutil.which("ghc"):
        pytest.skip("GHC is not installed")
    monkeypatch.chdir(tmp_path)
    (tmp_path / code.example.file).write_text(code.example.text, encoding="utf-8")
    found = report(code.example.command, code.example.file, *code.example.arguments)["diagnostics"]
    assert (code.name, code.severity) in [(each["code"], each["severity"]) for each in found]


def test_each_name_is_declared_once():
    modules = [plugin.load() for plugin in plugins.installed("codes")]
    declared = {value for module in modules for value in vars(module).values() if isinstance(value, Code)}
    assert sorted(code.name for code in declared) == list(all_codes())


def test_codes_are_declared_where_explain_looks():
    registered = {plugin.load().__file__ for plugin in plugins.installed("codes")}
    sources = [path for package in ("fcore", "roles", "axioms") for path in (ROOT / package).rglob("*.py")]
    declaring = {str(path) for path in sources if re.search(r"= Code\(", path.read_text(encoding="utf-8"))}
    assert declaring <= registered


def test_a_misspelt_code_gets_a_suggestion():
    outcome = fcore("explain", "coercion.roles")
    assert outcome.status == 2
    assert "`coercion.role`" in outcome.err
