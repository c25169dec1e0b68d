import codecs
import os
import subprocess

import pytest

from tests.roles.ghc import compile_with_ghc, needs_ghc
from tests.roles.test_leaks import LEAKY, module
from tests.support import analyse, fcore, report

PRAGMA = "{-# LANGUAGE RoleAnnotations #-}"
ROLE = "type role T nominal"


def fixed(folder, content, name="M.hs"):
    file = folder / name
    file.write_bytes(content if isinstance(content, bytes) else content.encode())
    answer = report("audit", folder, "--fix")
    assert (answer["verdict"], answer["diagnostics"]) == ("accepted", [])
    assert os.listdir(folder) == [name]
    return file.read_bytes() if isinstance(content, bytes) else file.read_text()


# The lines marked + are those that --fix adds.
LAYOUTS = {
    "documented": f"""\
-- A licence.
+{PRAGMA}
{{-# LANGUAGE DeriveFunctor #-}}
module M (T) where
-- | Above.
data T p
  = A -- ^ One.

  | B Int {{- a remark
that goes on -}}
  -- ^ Two.
+{ROLE}

-- | The next.
data U = U
""",
    "script": f"#!/usr/bin/env runghc\n+{PRAGMA}\nmodule M (T) where\n  newtype T p = T Int\n+  {ROLE}\n",
    "continued under CPP": f"""\
+{PRAGMA}
{{-# LANGUAGE CPP #-}}
module M (T) where
newtype T p = T Int
#if 0
  deriving Eq
#endif
+{ROLE}
#if 1
data U = U
#endif
""",
    "one of two versions": f"""\
+{PRAGMA}
{{-# LANGUAGE CPP #-}}
module M (T) where
#if 1
newtype T p = T Int
#else
data T p = T Int
#endif
  deriving Eq
+{ROLE}
""",
    "wholly conditional": f"""\
+{PRAGMA}
{{-# LANGUAGE CPP #-}}
module M (T) where
#if 1
newtype T p = T Int
+{ROLE}
#else
type T p = Int
#endif
""",
    "bird tracks.lhs": f"Prose.\n\n+> {PRAGMA}\n> module M (T) where\n> data T p = A\n\n"
    f"  It's {{- prose.\n\n>   | B Int\n+> {ROLE}\n\n  More.\n",
    "latex.lhs": f"Prose.\n\\begin{{code}}\n+{PRAGMA}\nmodule M (T) where\n"
    f"newtype T p = T Int\n+{ROLE}\n\\end{{code}}\n  More.\n",
}


@pytest.mark.parametrize("case", LAYOUTS)
def test_only_the_marked_lines_are_added(tmp_path, case):
    lines = LAYOUTS[case].splitlines(keepends=True)
    before = "".join([line for line in lines if not line.startswith("+")])
    name = "M.lhs" if case.endswith(".lhs") else "M.hs"
    assert fixed(tmp_path, before, name) == "".join([line.removeprefix("+") for line in lines])


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "codec"),
    [(b"", "utf-8"), (codecs.BOM_UTF8, "utf-8"), (codecs.BOM_UTF16_BE, "utf-16-be"), (b"", "latin-1")],
)
def test_encoding_and_line_ends_are_kept(tmp_path, mark, codec, end):
    lines = ["module M (T) where", "newtype T p = T Int -- café"]
    assert fixed(tmp_path, mark + end.join(lines).encode(codec)) == mark + end.join([PRAGMA, *lines, ROLE]).encode(
        codec
    )


def test_a_weak_annotation_is_reworded_in_place(tmp_path):
    annotation = "type role T  {- phantom -} phantom\n  representational -- why"
    text = f"{PRAGMA}\nmodule M (T) where\n{annotation}\nnewtype T p a = T a\n"
    assert fixed(tmp_path, text) == text.replace("} phantom", "} nominal")


def test_an_annotation_that_would_break_follows(tmp_path):
    text = f"{PRAGMA}\nmodule M (T) where\ntype role U _ phantom\ndata U a p = U (T p)\nnewtype T p = T Int\n"
    assert fixed(tmp_path, text) == text.replace("_ phantom", "_ nominal") + f"{ROLE}\n"


def test_an_ignored_warning_is_not_mended(tmp_path):
    (tmp_path / "M.hs").write_text("module M (T) where\nnewtype T p = T Int\n")
    assert report("audit", tmp_path, "--diff", "--ignore", "leak.phantom")["diff"] == ""
    assert ROLE in report("audit", tmp_path, "--diff", "--ignore", "leak.class")["diff"]


def test_explicit_braces(tmp_path):
    text = f"{PRAGMA}\nmodule M (T) where {{\nnewtype T p = T Int\n}}\n"
    assert fixed(tmp_path, text) == text.replace("newtype", f"{ROLE}; newtype")


def test_a_declaration_made_by_a_macro_is_left_alone(tmp_path):
    text = "{-# LANGUAGE CPP #-}\nmodule M (T) where\n#define ID(name) newtype name p = name Int\nID(T)\n"
    (tmp_path / "M.hs").write_text(text)
    assert f"found no place for `{ROLE}`" in fcore("audit", tmp_path, "--fix").out
    assert (tmp_path / "M.hs").read_text() == text


def test_links_and_modes_are_kept(tmp_path):
    real, link = tmp_path / "real.txt", tmp_path / "M.hs"
    real.write_text("module M (T) where\nnewtype T p = T Int\n")
    real.chmod(0o640)
    link.symlink_to(real)
    assert fcore("audit", link, "--fix").status == 0
    assert (link.is_symlink(), real.stat().st_mode & 0o777, ROLE in real.read_text()) == (True, 0o640, True)


def test_a_failed_write_changes_nothing(tmp_path, monkeypatch):
    texts = {f"{name}.hs": f"module {name} (T) where\nnewtype T p = T Int\n" for name in "AB"}
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    outcomes = [None, OSError(28, "No space left on device")]

    def fsync(handle):
        if failure := outcomes.pop(0):
            raise failure

    monkeypatch.setattr(os, "fsync", fsync)
    assert fcore("audit", tmp_path, "--fix").status == 2
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == texts


def test_the_diff_is_the_fix(tmp_path, monkeypatch):
    text = "module M (T) where\nnewtype T p = T Int"
    (tmp_path / "M.hs").write_text(text)
    monkeypatch.chdir(tmp_path)
    diff = fcore("audit", "M.hs", "--diff").out
    assert (tmp_path / "M.hs").read_text() == text
    subprocess.run(["git", "apply", "-p0"], input=diff, text=True, check=True)
    assert (tmp_path / "M.hs").read_text() == f"{PRAGMA}\n{text}\n{ROLE}"


@needs_ghc
@pytest.mark.parametrize(
    "text",
    [
        LEAKY["ordered"][0].replace(", RoleAnnotations", ""),
        LEAKY["cast at a higher kind"][0],
        module("T", "newtype T k (a :: k) = T Int"),
        "{-# LANGUAGE TypeOperators #-}\nmodule M (type (?)) where\nnewtype a ? p = Such a\n",
        module("T, Compare1", "class Compare1 f", "newtype T f = T (f Int)", "add :: Compare1 f => f Int -> T f"),
    ],
    ids=["ordered", "cast", "dependent", "operator", "higher-kinded"],
)
def test_ghc_accepts_the_client_before_the_fix_and_refuses_it_after(tmp_path, text):
    (warning,) = analyse(text, "M.hs", terms=False).diagnostics
    (tmp_path / "M.hs").write_text(text)
    (tmp_path / "Client.hs").write_text(warning.details["client"])
    assert compile_with_ghc(tmp_path, "Client.hs").stderr == ""
    assert fcore("audit", tmp_path / "M.hs", "--fix").status == 0
    refusal = compile_with_ghc(tmp_path, "Client.hs").stderr
    assert refusal.strip().startswith("Client.hs:")
    assert "coerce" in refusal
