"""Which files a path stands for, and which file an import means."""

import os
from pathlib import Path

import pytest

from fcore.diagnostics import UsageError
from fcore.driver.program import Input, Options
from fcore.sources.haskell.project.discover import discover
from tests.sources.haskell.project.trees import declared, find, findings, keys, modules, named, read, write


def package(name, *exposed, depends="base", more=""):
    library = f"library\n hs-source-dirs: src\n exposed-modules: {' '.join(exposed)}\n build-depends: {depends}\n"
    return {f"{name}/{name}.cabal": f"name: {name}\nversion: 2.1\n{library}{more}"} | modules(
        *exposed, folder=f"{name}/src"
    )


def test_libraries_and_programs_count_and_tests_do_not(tmp_path):
    more = (
        "executable tool\n main-is: Tool.hs\n hs-source-dirs: app src\n other-modules: A\n"
        "executable off\n main-is: Off.hs\n buildable: False\ntest-suite t\n main-is: T.hs\n"
    )
    junk = dict.fromkeys(["p/Off.hs", "p/T.hs", "p/Setup.hs", "dist-newstyle/X.hs", ".stack-work/Y.hs"], "junk")
    write(tmp_path, package("p", "A", more=more) | junk | {"p/app/Tool.hs": "import A"})
    workspace = read(tmp_path)
    assert [(file.key, file.exposed) for file in workspace.modules()] == [("A", True), ("Main", False)]
    assert find(workspace, "Main", "A") is named(workspace, "A")
    assert findings(workspace) == []


def test_namesakes_in_two_packages_stay_apart(tmp_path):
    write(tmp_path, package("a", "Util") | package("b", "Util") | package("c", "C", depends="a, b") | package("d", "D"))
    workspace = read(tmp_path)
    assert keys(workspace) == ["Util", "b:Util", "C", "D"]
    assert find(workspace, "C", "Util", package="b").key == "b:Util"
    assert find(workspace, "C", "Util", package="base") == "Util"
    assert find(workspace, "D", "Util") == "Util"


def test_a_borrowed_file_belongs_to_the_package_that_holds_it(tmp_path):
    write(
        tmp_path,
        package("real", "A") | {"copy/copy.cabal": "name: copy\nlibrary\n hs-source-dirs: src\n exposed-modules: A"},
    )
    (tmp_path / "copy/src").symlink_to("../real/src")
    assert [(file.key, file.package.name) for file in read(tmp_path).modules()] == [("A", "real")]


def test_loose_modules_and_links_that_loop(tmp_path):
    files = {"app/Main.hs": "import A.B", "app/Other.hs": "main = 1", "é x/Odd name.hs": "module Odd where"}
    write(tmp_path / "top", files | modules("A.B", folder="src"))
    write(tmp_path, modules("Outside"))
    for name, target in [("self", "."), ("up", ".."), ("again", "src"), ("Loop.hs", "Loop.hs"), ("Gone.hs", "nowhere")]:
        (tmp_path / "top" / name).symlink_to(target)
    os.mkfifo(tmp_path / "top/Pipe.hs")
    workspace = read(tmp_path / "top", tmp_path / "top/app/Main.hs")
    assert sorted(keys(workspace)) == ["A.B", "Main", "Odd", "main:Main"]
    assert find(workspace, "Main", "A.B").path == tmp_path / "top/src/A/B.hs"


def test_a_named_file_brings_in_only_what_it_imports(tmp_path, monkeypatch):
    write(
        tmp_path,
        modules("A.C", "Unused") | {"A/B.hs": "module A.B where\nimport D", "D.lhs": "> module D where\n> import A.C"},
    )
    monkeypatch.chdir(tmp_path / "A")
    workspace = read(Path("B.hs"))
    assert [(file.key, str(file.path)) for file in workspace.modules()] == [
        ("A.B", "B.hs"),
        ("D", "../D.lhs"),
        ("A.C", "../A/C.hs"),
    ]


@pytest.mark.parametrize("path", ["p/src/A/B.hs", "p/src/A"])
def test_a_path_inside_a_package_has_its_settings(tmp_path, path):
    files = package("p", "A.B", "Unused", more=" default-extensions: PolyKinds\n other-modules: H\n")
    write(tmp_path, files | modules("H", folder="p/src") | {"p/src/A/B.hs": "module A.B where\nimport H"})
    workspace = read(tmp_path / path)
    assert [(file.key, file.exposed) for file in workspace.modules()] == [("A.B", True), ("H", False)]
    assert "PolyKinds" in named(workspace, "A.B").parse().extensions


def test_a_source_import_means_the_boot_file(tmp_path):
    write(tmp_path, modules("A", "B") | {"A.hs-boot": "module A where\ndata T"})
    workspace = read(tmp_path)
    boot = find(workspace, "B", "A", is_source=True)
    assert (boot.is_boot, boot.key, declared(boot)) == (True, "A", ["T"])
    assert find(workspace, "B", "A").boot is boot
    assert keys(read(tmp_path / "A.hs-boot")) == ["A"]


def test_a_dependency_is_read_a_module_at_a_time(tmp_path):
    user = (
        '{-# LANGUAGE CPP #-}\nmodule P where\nimport D\n#include "d.h"\n#if !MIN_VERSION_d(2,2,0)\ndata NAME\n#endif'
    )
    write(tmp_path, package("d", "D", "E", more=" include-dirs: include\n") | {"d/include/d.h": "#define NAME T"})
    write(tmp_path, package("p", "P", depends="d") | {"p/src/P.hs": user} | modules("X.Y", folder="loose/lib"))
    workspace = read(tmp_path / "p", dependencies=(tmp_path / "d", tmp_path / "loose"))
    assert (keys(workspace), declared(named(workspace, "P"))) == (["P"], ["T"])
    assert list(workspace.dependencies[0].modules) == ["D"]
    assert find(workspace, "P", "X.Y").package.is_dependency
    assert find(workspace, "P", "Y") == "Y"


@pytest.mark.parametrize("codec", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, codec, line_end):
    files = package("p", "A") | {"p/src/A.hs": '{-# LANGUAGE CPP #-}\nmodule A where\n#include "a.h"\ndata NAME'}
    write(tmp_path, files := files | {"p/a.h": "#define NAME \\\n Größe"})
    for name, text in files.items():
        (tmp_path / name).write_bytes(text.replace("\n", line_end).encode(codec))
    assert declared(read(tmp_path).modules()[0]) == ["Größe"]


def test_a_binary_file_and_an_empty_one(tmp_path):
    write(tmp_path, {"Binary.hs": "\x7fELF\0\1\2", "Empty.hs": ""})
    workspace = read(tmp_path)
    assert findings(workspace) == [("syntax.encoding", 1)]
    assert [file.parse().is_complete for file in workspace.modules()] == [False, True]


def test_a_text_reads_nothing_from_disk(tmp_path):
    write(tmp_path, modules("A"))
    assert keys(discover([Input(tmp_path / "M.hs", "import A")], Options())) == ["Main"]


def test_an_absent_path_is_bad_usage(tmp_path):
    with pytest.raises(UsageError):
        read(tmp_path / "Absent.hs")


def test_progress_runs_up_to_its_total(tmp_path):
    write(tmp_path, package("p", "A", "B") | modules("C"))
    calls = []
    read(tmp_path, progress=lambda stage, done, total: calls.append((done, total)))
    assert calls == sorted(calls)
    assert (calls[0], calls[-1]) == ((0, 3), (3, 3))
