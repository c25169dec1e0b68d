import os
import shutil
import subprocess
import sys
import textwrap

import pytest

from tests.support import EXAMPLES, fcore, report

GOOD, BAD = "def result : Int = 1", "def result : Int = 'x'"


@pytest.fixture(scope="module")
def installed_example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plugin")
    shutil.copytree(EXAMPLES / "plugin", folder / "source")
    offline = ["--no-deps", "--no-index", "--no-build-isolation", "--disable-pip-version-check"]
    install = [sys.executable, "-m", "pip", "install", "-q", *offline, "--target", folder / "site", folder / "source"]
    subprocess.run(install, check=True, capture_output=True)
    return folder / "site"


@pytest.fixture
def units(installed_example, monkeypatch):
    monkeypatch.syspath_prepend(installed_example)
    return EXAMPLES / "plugin" / "trip.units"


def test_the_example_adds_a_source_a_check_and_a_command(units):
    assert fcore("run", units).out == "1500\n"
    (warning,) = report("check", units)["diagnostics"]
    assert (warning["code"], warning["subject"], warning["line"]) == ("scope.unused-unit", "Litre", 3)
    assert report("units", units)["units"] == ["Metre", "Second", "Litre"]
    assert "No quantity has this unit." in fcore("explain", "scope.unused-unit").out
    listed = {
        (row["group"], row["name"]) for row in report("plugins")["plugins"] if row["distribution"] == "fcore-units"
    }
    assert listed == {("sources", "units"), ("checks", "unused-units"), ("commands", "units"), ("codes", "units")}


def test_the_kernel_checks_what_a_plugin_yields(units):
    answer = report("check", "-", "--language", "units", stdin=units.read_text() + "wrong = walked + rested\n")
    assert answer["verdict"] == "rejected"
    assert ("coercion.mismatch", 8) in [(each["code"], each["line"]) for each in answer["diagnostics"]]


@pytest.fixture
def install(tmp_path, monkeypatch, request):
    """Installs one entry point, named `stranger`, whose target is `it` in the given code."""
    monkeypatch.delenv("FCORE_DEBUG")
    module = f"stranger_{abs(hash(request.node.name))}"

    def write(group, code, name="stranger"):
        (tmp_path / "stranger-1.0.dist-info").mkdir()
        (tmp_path / "stranger-1.0.dist-info" / "entry_points.txt").write_text(
            f"[fcore.{group}]\n{name} = {module}:it\n"
        )
        (tmp_path / f"{module}.py").write_text(textwrap.dedent(code))
        monkeypatch.syspath_prepend(tmp_path)

    return write


BROKEN_CHECKS = [
    "raise ImportError('no such library')",
    "import sys\nsys.exit(0)",
    "def it(analysis):\n    return 1 / 0",
    "def it(analysis):\n    raise SystemExit(0)",
    "def it(analysis):\n    return ['accepted']",
    "from fcore import UsageError\ndef it(analysis):\n    raise UsageError('no')",
    "it = 3",
]


@pytest.mark.parametrize("code", BROKEN_CHECKS)
def test_a_broken_check_is_named_and_nothing_is_accepted(install, code):
    install("checks", code)
    answer = report("check", "-", stdin=GOOD)
    assert answer["verdict"] == "undecided"
    assert [(each["code"], each["subject"]) for each in answer["diagnostics"]] == [("unsupported.plugin", "stranger")]
    assert report("check", "-", stdin=BAD)["verdict"] == "rejected"


def test_a_check_cannot_remove_findings(install):
    install(
        "checks", "def it(analysis):\n    analysis.diagnostics.clear()\n    analysis.diagnostics = []\n    return []"
    )
    assert report("check", "-", stdin=BAD)["verdict"] == "rejected"


@pytest.mark.parametrize("group", ["checks", "sources", "inference", "commands"])
def test_a_stranger_cannot_take_a_built_in_name(install, group):
    name = {"checks": "axioms", "sources": "fc", "inference": "roles", "commands": "check"}[group]
    install(group, "def it(*given):\n    return []", name)
    assert report("check", "-", stdin="axiom wrong : Int ~ Char")["verdict"] == "rejected"


@pytest.mark.parametrize(
    "code", ["raise OSError", "class it:\n    whole_program = False\n    read = lambda *given: None"]
)
def test_a_broken_source_is_undecided(install, code):
    install("sources", code)
    answer = report("check", "-", "--language", "stranger")
    assert (answer["verdict"], answer["diagnostics"][0]["code"]) == ("undecided", "unsupported.plugin")
    assert report("check", "-", stdin=GOOD)["verdict"] == "accepted"


def test_a_broken_command_leaves_the_others_working(install):
    install("commands", "raise ImportError('no such library')")
    assert fcore("stranger", "--any", "thing").status == 3
    assert "failed to load" in fcore("--help").out
    listing = report("plugins")
    assert listing["verdict"] == "undecided"
    assert [row["name"] for row in listing["plugins"] if row["status"] != "ok"] == ["stranger"]


def test_a_missing_built_in_is_fatal(monkeypatch):
    monkeypatch.setattr(sys, "path", [os.devnull])
    outcome = fcore("check", "-", stdin=GOOD)
    assert (outcome.status, outcome.out) == (2, "")
    assert "built-in plugin" in outcome.err


FOLDER_SOURCE = """
    from fcore import Severity
    from fcore.extend import Code, Program

    class it:
        whole_program, project_files = True, PROJECT_FILES

        def read(inputs, options):
            seen = Code("type.seen", Severity.WARNING, "", None)
            return Program(diagnostics=[seen.at(None, each.path.name) for each in inputs])
"""


@pytest.mark.parametrize(
    ("name", "project_files", "seen"),
    [
        ("toml", None, ["build.toml", "scope.unknown"]),
        ("toml", (), ["scope.unknown", "tree"]),
        ("toml", ("toml",), ["tree"]),
        ("build.toml", ("build.toml",), ["tree"]),
        ("other.toml", ("other.toml",), ["scope.unknown"]),
    ],
)
def test_a_source_says_which_files_and_folders_it_claims(install, tmp_path, name, project_files, seen):
    install("sources", FOLDER_SOURCE.replace("PROJECT_FILES", repr(project_files)), name)
    (tmp_path / "tree" / "deep").mkdir(parents=True)
    (tmp_path / "tree" / "deep" / "build.toml").touch()
    (tmp_path / "tree" / "Bad.fc").write_text("assume x : U")
    found = report("check", tmp_path / "tree")["diagnostics"]
    assert sorted([each["message" if each["code"] == "type.seen" else "code"] for each in found]) == seen
