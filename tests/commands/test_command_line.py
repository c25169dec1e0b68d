import codecs
import os
import signal
import subprocess
import sys

import pytest
import yaml

import fcore as package
from fcore.driver import files
from tests.support import EXAMPLES, ROOT, fcore, report

KEYS = EXAMPLES / "fcr" / "Keys.fc"
WARNED = "family F a : * by ax where\n  | forall a. F a = Int\n  | F Int = Char\n"
COMMAND = [sys.executable, "-m", "fcore"]


def test_version_and_help():
    assert fcore("--version").out == f"fcore {package.__version__}\n"
    listed = fcore("--help").out
    for command in (
        "audit",
        "check",
        "roles",
        "axioms",
        "prove",
        "reduce",
        "elab",
        "run",
        "translate",
        "encode",
        "ghc",
    ):
        assert f"\n  {command} " in listed
        assert fcore(command, "--help").status == 0
    assert "failed to load" not in listed


def test_shell_completion():
    def complete(words):
        asked = {"_FCORE_COMPLETE": "bash_complete", "COMP_WORDS": words, "COMP_CWORD": str(words.count(" "))}
        return subprocess.run(COMMAND, env=os.environ | asked, capture_output=True, text=True).stdout.split()

    assert complete("fcore aud") == ["plain,audit"]
    assert complete("fcore explain coercion.ro") == ["plain,coercion.role"]


@pytest.mark.parametrize(
    "arguments",
    [["check"], ["check", "missing.fc"], ["check", __file__], ["nonsense"], ["check", KEYS, "--format", "x"]],
)
def test_bad_usage(arguments):
    outcome = fcore(*arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert outcome.err


def test_a_folder_is_all_the_files_in_it(tmp_path):
    assert fcore("check", tmp_path).status == 2
    (tmp_path / "deep").mkdir()
    (tmp_path / "deep" / "loop").symlink_to(tmp_path)
    (tmp_path / "One.fc").write_text("data T")
    (tmp_path / "Loose.hs").write_text("module Loose where")
    (tmp_path / "deep" / "Two.fc").write_text("data T\nassume x : U")
    assert [each["file"] for each in report("check", tmp_path)["diagnostics"]] == [str(tmp_path / "deep" / "Two.fc")]
    (tmp_path / "loose.cabal").write_text("name: loose\nversion: 1\nlibrary\n  exposed-modules: Loose\n")
    assert fcore("check", tmp_path).status == 0


def test_audit_leaves_terms_and_proofs_alone():
    assert (fcore("audit", KEYS).status, fcore("check", KEYS).status) == (0, 1)
    leaning = "proof p : * ~ * = <Int>\ndata T where | K : (Int |> p) -> T"
    assert fcore("audit", "-", stdin=leaning).status == 1


def test_strict_and_ignore():
    (warning,) = report("check", "-", stdin=WARNED)["diagnostics"]
    assert fcore("check", "-", stdin=WARNED).status == 0
    assert fcore("check", "-", "--strict", stdin=WARNED).status == 1
    for ignored in (warning["code"], "axiom"):
        assert fcore("check", "-", "--strict", "--ignore", ignored, stdin=WARNED)[:2] == (0, "accepted: 1 ignored\n")
    assert fcore("check", KEYS, "--ignore", "coercion.role")[:2] == (1, "rejected: 1 ignored\n")
    assert fcore("check", KEYS, "--ignore", "coercion.rol").status == 2


def test_standard_input_in_either_language():
    for text, language in [("data T a = K a", "hs"), ("data T (a : *) where | K : a -> T a", "fc")]:
        assert report("roles", "-", stdin=text)["roles"][0]["roles"] == ["representational"]
        assert fcore("check", "-", "--language", language, stdin=text + " (").out.count(f"<stdin>.{language}") == 1


@pytest.mark.parametrize(
    "encode",
    [
        lambda text: codecs.BOM_UTF8 + text.encode(),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.encode("utf-32"),
        lambda text: text.encode("latin-1"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.rstrip().replace(" = ", "\t= ").encode(),
    ],
)
def test_files_as_people_save_them(encode, tmp_path):
    path = tmp_path / "Clé à molette.fc"
    path.write_bytes(encode("-- café\n" + KEYS.read_text()))
    (found,) = report("check", path)["diagnostics"]
    assert (found["code"], found["line"], found["column"]) == ("coercion.role", 8, 51)


@pytest.mark.parametrize(
    ("content", "codes"),
    [
        (b"", []),
        (bytes(range(256)), ["syntax.encoding"]),
        (b"\xff\xfea", ["syntax.encoding"]),
        (b" " * 501, ["limit.file-size"]),
    ],
)
def test_files_that_are_no_program(content, codes, tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MOST_FILE_BYTES", 500)
    (tmp_path / "File.fc").write_bytes(content)
    assert [each["code"] for each in report("check", tmp_path / "File.fc")["diagnostics"]] == codes


def test_the_c_locale(tmp_path):
    path = tmp_path / "Größe.fc"
    path.write_text("data Größe\ndef x : Größe = 1", encoding="utf-8")
    plain = {"LANG": "C", "LC_ALL": "C"}
    done = subprocess.run([*COMMAND, "check", path], env=os.environ | plain, capture_output=True)
    assert (done.returncode, done.stderr) == (1, b"")
    assert done.stdout.decode() == fcore("check", path).out


def test_a_closed_pipe_and_ctrl_c_end_quietly(tmp_path):
    path = tmp_path / "Loop.fc"
    path.write_text("def result : Int = result")
    for stop, number in [
        (lambda run: run.stdout.close(), signal.SIGPIPE),
        (lambda run: run.send_signal(2), signal.SIGINT),
    ]:
        with subprocess.Popen(
            [*COMMAND, "run", path, "--trace"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
        ) as run:
            run.stdout.readline()
            stop(run)
            assert (run.stderr.read(), run.wait()) == (b"", -number)


@pytest.mark.parametrize(
    "arguments", [["audit", "audit", "--format", "html"], ["elab", "fcr/Kinds.fc"], ["check", "axioms"]]
)
def test_output_is_the_same_on_every_run(arguments):
    def output(seed):
        environment = os.environ | {"PYTHONHASHSEED": seed}
        return subprocess.run([*COMMAND, *arguments], cwd=EXAMPLES, env=environment, capture_output=True).stdout

    assert output("1") == output("2") != b""


@pytest.mark.parametrize(("arguments", "status"), [(None, 1), ([], 0), (["--strict", "--ignore", "leak"], 0)])
def test_a_users_arguments_leave_the_pre_commit_hook_its_path(arguments, status, monkeypatch):
    """pre-commit runs the entry, and then the user's `args` in place of the hook's."""
    hook = yaml.safe_load((ROOT / ".pre-commit-hooks.yaml").read_text(encoding="utf-8"))[0]
    monkeypatch.chdir(EXAMPLES / "audit")
    assert fcore(*hook["entry"].split()[1:], *(hook["args"] if arguments is None else arguments)).status == status
