"""CPP, literate files and hsc2hs input."""

import os
import random

import pytest

from fcore.sources.haskell.project import macros
from fcore.sources.haskell.project.conditions import evaluate
from tests.sources.haskell.project.trees import declared, findings, read, write

CPP = "{-# LANGUAGE CPP #-}\n"


def load(root, text, name="M.hs", **others):
    write(root, {name: text} | {f"{header}.h": body for header, body in others.items()})
    return read(root / name)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("#define T Int\nx :: T", "x :: Int"),
        ("#define F(a, b) (b a)\nx = F((1, 2), g) + F", "x = ( g (1, 2)) + F"),
        ("#define F(a) a a\nx = F(F(1))", "x = 1 1 1 1"),
        ("#define F(a) a\n#define G F\nx = G(1)", "x = 1"),
        ("#define F(a, b) a/**/b\nx = F(y,z) /* gone */", "x = yz"),
        ('#define F(a) "a"\nx = F(b) ++ "F(c)"', 'x = "b" ++ "F(c)"'),
        ("#define A 1\nx' = A\ny = A", "x' = A y = 1"),
        ("#define A 1 + \\\n 2\nx = A", "x = 1 + 2"),
        ("#define F(a, b) a b\nx = F(g,\n 1)", "x = g 1"),
        ("#define A 1\n#undef A\nx = A", "x = A"),
        ("x = __LINE__", "x = 2"),
        ("#if 0\n#if (\n#else\na\n#endif\n#elif defined A || !defined(B)\nx = 1\n#else\nb\n#endif", "x = 1"),
        ("#ifndef linux_HOST_OS\na\n#elif MIN_VERSION_GLASGOW_HASKELL(9,0,2,0)\nx = 1\n#endif", "x = 1"),
        ("#if MIN_VERSION_base(4,16,0)\na\n#elif MIN_VERSION_base(4,15,1)\nx = 1\n#endif", "x = 1"),
        ('#include "MachDeps.h"\nx = WORD_SIZE_IN_BITS', "x = 64"),
        ("/*\n#define A 1\n*/\nx = A", "x = A"),
    ],
)
def test_expansion(tmp_path, text, expected):
    workspace = load(tmp_path, CPP + text)
    assert " ".join(workspace.modules()[0].parse().text.source.removeprefix(CPP).split()) == expected
    assert findings(workspace) == []


@pytest.mark.parametrize(
    ("text", "value"),
    [("1 + 2 * 3", 7), ("-7 / 2", -3), ("010 + 0x10UL", 24), ("!A && 1 << 2 > 3", 1), ("0 ? 1 : 2", 2), ("'a'", 97)],
)
def test_conditions(text, value):
    assert evaluate(text) == value


def test_lines_keep_their_numbers_and_their_files(tmp_path):
    text = '#define D(n, k) \\\n  data n = k\n/* a\n b */\nD(A,\n  K)\n#include "inner.h"\n#if 0\n\n#endif\ndata C'
    module = load(tmp_path, CPP + text, inner="#define X\n\ndata B").modules()[0].parse()
    places = [module.place(declaration.at) for declaration in module.declarations]
    assert [(os.path.basename(file), line) for file, line, *_ in places] == [("M.hs", 6), ("inner.h", 3), ("M.hs", 12)]


def test_pragmas_are_read_again_after_preprocessing(tmp_path):
    text = "{-# OPTIONS_GHC -cpp -DNEW #-}\n"
    text += "#ifdef NEW\n{-# LANGUAGE GADTs #-}\n#else\n{-# LANGUAGE PolyKinds #-}\n#endif\n"
    extensions = load(tmp_path, text).modules()[0].parse().extensions
    assert "GADTs" in extensions
    assert "PolyKinds" not in extensions


@pytest.mark.parametrize(
    ("text", "code", "line"),
    [
        ("#if 1", "syntax.directive", 2),
        ("#endif", "syntax.directive", 2),
        ("#if UNKNOWN(1)\n#endif", "syntax.directive", 2),
        ("#error too old", "syntax.directive", 2),
        ("#define F(a) a\nx = F(1, 2)", "syntax.directive", 3),
        ('#include "absent.h"', "unsupported.include", 2),
        ("#define A B\n#define B A\nx = A", "limit.macro", 4),
        ("#define F(a) F(a)\nx = F(1)", "limit.macro", 3),
    ],
)
def test_a_fault_is_undecided_and_the_rest_is_read(tmp_path, text, code, line):
    workspace = load(tmp_path, f"{CPP}{text}\ndata After")
    module = workspace.modules()[0].parse()
    assert findings(workspace) == [(code, line)]
    assert (module.declarations[-1].name, module.is_complete) == ("After", False)


def test_runaway_includes_and_macros_are_stopped(tmp_path, monkeypatch):
    assert findings(load(tmp_path, CPP + '#include "loop.h"', loop='#include "loop.h"\n' * 2)) == [("limit.include", 1)]
    monkeypatch.setattr(macros, "MOST_EXPANSIONS", 2_000)
    doubling = "".join(f"#define A{n + 1} A{n} A{n}\n" for n in range(40))
    assert findings(load(tmp_path, f"{CPP}{doubling}x = A40")) == [("limit.macro", 42)]


def test_nothing_outside_is_included_unless_its_folder_is_named(tmp_path):
    secret = tmp_path / "outside/secret.h"
    includes = ["../outside/secret.h", secret, "link.h", "secret.h"]
    write(
        tmp_path,
        {
            "outside/secret.h": "data Secret",
            "p/p.cabal": "name: p\nlibrary\n  exposed-modules: M\n  include-dirs: ../outside\n",
            "p/M.hs": CPP + "module M where\n" + "".join(f'#include "{name}"\n' for name in includes),
        },
    )
    (tmp_path / "p/link.h").symlink_to(secret)
    workspace = read(tmp_path / "p")
    assert declared(workspace.modules()[0]) == []
    assert findings(workspace) == [("unsupported.include", line) for line in (3, 4, 5, 6)]
    assert declared(read(tmp_path / "p", include_folders=(secret.parent,)).modules()[0]) == ["Secret"] * 4


def test_a_fault_in_a_shared_header_is_reported_once(tmp_path):
    write(tmp_path, {"h.h": '#include "absent.h"'} | dict.fromkeys(["A.hs", "B.hs"], CPP + '#include "h.h"'))
    workspace = read(tmp_path)
    assert findings(workspace) == [("unsupported.include", 1)]
    assert [file.parse().is_complete for file in workspace.modules()] == [False, False]


def test_a_modules_own_preprocessor_is_not_run(tmp_path):
    assert findings(load(tmp_path, "{-# OPTIONS_GHC -F -pgmF ./tool #-}")) == [("unsupported.module", 1)]


@pytest.mark.parametrize(
    "text",
    [
        "# A heading\n> module M where\n\ndata Prose\n\n> data T =\n>\tT",
        "\\begin{code}\nmodule M where\n\\end{code}\ndata Prose\n\\begin{code}\ndata T = T\n\\end{code}",
        "> {-# LANGUAGE CPP #-}\n#if 0\n> data Dead\n#endif\n\n> data T",
    ],
)
def test_literate_files(tmp_path, text):
    workspace = load(tmp_path, text, "M.lhs")
    module = workspace.modules()[0].parse()
    assert (declared(workspace.modules()[0]), findings(workspace)) == (["T"], [])
    assert module.place(module.declarations[0].at).line == 6


def test_hsc_keeps_all_but_what_c_must_compute(tmp_path):
    text = (
        'module M where\n#include <sys/types.h>\n#let f x = "%d", \\\n  x\nnewtype A = A #{type mode_t}\n'
        '  #if 0\ndata Dead\n  #endif\nsize = (#size struct stat) + #const X\nname = "#no" -- #no\ndata B = B Int'
    )
    workspace = load(tmp_path, text, "M.hsc")
    module = workspace.modules()[0].parse()
    first, _, _, last = module.declarations
    assert findings(workspace) == []
    assert "splice" in first.constructors[0].fields[0].type.what
    assert (last.name, module.place(last.at).line) == ("B", 11)


@pytest.mark.parametrize("name", ["M.hs", "M.lhs", "M.hsc"])
def test_mutants_never_crash(tmp_path, name):
    chance = random.Random(2)
    pieces = [
        *["\n#if ", "\n#ifdef ", "\n#else", "\n#elif ", "\n#endif", "\n#define ", "\n#undef ", "\n#include ", '"h.h"'],
        *[
            "F",
            "F(a)",
            "A_B",
            "(",
            ")",
            ",",
            "'",
            '"',
            "\\\n",
            "/*",
            "*/",
            "\n",
            " ",
            "1",
            "defined",
            "#{",
            "}",
            "\n> ",
        ],
    ]
    for _ in range(150):
        text = CPP + "".join(chance.choices(pieces, k=25))
        workspace = load(tmp_path, text, name, h="#define F(a) a A_B")
        assert all(1 <= line <= text.count("\n") + 2 for _, line in findings(workspace)), text
