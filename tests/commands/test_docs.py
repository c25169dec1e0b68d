"""Runs every command, Python snippet and whole program that the manual shows."""

import re
import shlex
import shutil

import pytest

from fcore.driver import plugins
from tests.support import ROOT, analyse, fcore

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCKS = [
    pytest.param(found[1], found[2], id=f"{page.name}:{text.count(chr(10), 0, found.start()) + 1}")
    for page in PAGES
    for text in [page.read_text(encoding="utf-8")]
    for found in re.finditer(r"^```(\w*)\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)
    if found[1] not in ("text", "sh", "toml", "yaml", "json")
]


def pattern_of(shown):
    """A line `...` stands for any lines."""
    lines = [
        r"(?:.*\n)*?" if line.strip() == "..." else re.escape(line.rstrip()) + " *\n" for line in shown.splitlines()
    ]
    return "".join(lines)


@pytest.mark.parametrize(("language", "text"), BLOCKS)
def test_block(language, text, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    if language == "python":
        exec(text, {})
    elif language == "console":
        for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.MULTILINE):
            program, *arguments = shlex.split(command)
            assert program == "fcore"
            if (arguments[0] == "ghc" or "--ghc" in arguments) and not shutil.which("ghc"):
                pytest.skip("GHC is not installed")
            outcome = fcore(*arguments)
            assert re.fullmatch(pattern_of(shown.rstrip()) + "\n*", outcome.err + outcome.out), (
                outcome.err + outcome.out
            )
    else:
        suffix = "hs" if language == "haskell" else language
        assert plugins.find("sources", suffix), "tag a fragment as `text`"
        assert [
            each.message for each in analyse(text, f"Shown.{suffix}").diagnostics if each.severity != "warning"
        ] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_paths_lead_somewhere(page):
    text = page.read_text(encoding="utf-8")
    links = [page.parent / link for link in re.findall(r"\]\((?!http)([\w./-]+)[#)]", text)]
    paths = [ROOT / path for path in re.findall(r"`((?:fcore|roles|axioms|examples|bench|tests)/[\w/.-]*)`", text)]
    assert [path for path in links + paths if not path.exists()] == []


def test_each_rule_has_the_function_that_the_architecture_names():
    named = re.findall(r"`([\w.]+):(\w+)`", (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8"))
    sources = {module: (ROOT / f"{module.replace('.', '/')}.py").read_text(encoding="utf-8") for module, _ in named}
    assert named
    assert [(module, name) for module, name in named if not re.search(rf"(def|class) {name}\b", sources[module])] == []
