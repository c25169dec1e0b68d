"""`.cabal` files and `package.yaml`."""

import random

import pytest

from fcore.sources.haskell.project import versions
from fcore.sources.haskell.project.description import describe
from tests.sources.haskell.project.trees import declared, find, findings, keys, modules, named, read, write

CABAL = """\
cabal-version: 3.0
Name:    p
version: 1.10
description:
  library
    exposed-modules: Prose

flag Fast
  default: False
  manual: True

common base
  default-language: GHC2021
  build-depends: base >= 4 && < 5, text ^>= {1.2, 2.0},
                 other < 0.8

common shared
  import: base
  default-extensions: CPP

library
  import: shared
  hs-source-dirs: "my src", extra
  exposed-modules:
    A.B,
  -- Commented
    C
  other-modules: Hidden Paths_p
  if flag(fast) && !os(windows) -- a remark
    cpp-options: -DFAST
  elif impl(ghc >= 9.2) || arch(i386)
    other-modules: Newer
  else
    cpp-options: "-DNAME=Slow"
"""
BRACES = """\
name: p
flag fast { default: False }
library {
hs-source-dirs: "my src" extra
default-language: GHC2021
build-depends: base, other < 0.8
exposed-modules: {
A.B
C }
extensions: CPP
if flag(fast)
{
  cpp-options: -DFAST
} else { cpp-options: -DNAME=Slow }
other-modules: Hidden
}
"""
YAML = """\
name: p
version: 1.10
flags: {fast: {default: false, manual: true}}
_shared: &shared
  default-extensions: [CPP]
language: GHC2021
dependencies: {base: ">= 4", other: "< 0.8"}
library:
  <<: *shared
  source-dirs: [my src, extra]
  other-modules: Hidden
  when:
    - condition: flag(fast)
      then: {cpp-options: -DFAST}
      else: {cpp-options: -DNAME=Slow}
"""
SOURCES = modules("A.B", folder="my src") | {
    "extra/Hidden.hs": "module Hidden where",
    "extra/C.hs": """module C where
#ifdef FAST
data Fast
#else
data NAME
#endif
#if MIN_VERSION_other(0,7,3) && !MIN_VERSION_other(0,8,0) && !defined(MIN_VERSION_mtl)
data Bounded
#endif
""",
}


@pytest.mark.parametrize(
    ("name", "text"),
    [("p.cabal", CABAL), ("p.cabal", CABAL.replace("  ", "\t")), ("p.cabal", BRACES), ("package.yaml", YAML)],
    ids=["layout", "tabs", "braces", "yaml"],
)
def test_every_form_describes_the_same_package(tmp_path, name, text):
    write(tmp_path, {name: text} | SOURCES)
    workspace = read(tmp_path)
    assert findings(workspace) == []
    assert {file.key: file.exposed for file in workspace.modules()} == {"A.B": True, "C": True, "Hidden": False}
    assert declared(named(workspace, "C")) == ["Slow", "Bounded"]
    assert "PolyKinds" in named(workspace, "C").parse().extensions
    assert declared(named(read(tmp_path / name, flags={"FAST": True}), "C")) == ["Fast", "Bounded"]


def test_a_file_from_before_sections(tmp_path):
    text = "Name: p\nExposed-Modules: A\nHs-Source-Dir: src\nExtensions: GADTs\n\nExecutable: tool\nMain-Is: Tool.hs\n"
    write(tmp_path, {"p.cabal": text, "Tool.hs": "main = 1"} | modules("A", folder="src"))
    workspace = read(tmp_path)
    assert keys(workspace) == ["A", "Main"]
    assert {"GADTs", "NPlusKPatterns"} <= named(workspace, "A").parse().extensions


@pytest.mark.parametrize(("manual", "expected"), [("False", ["New"]), ("True", ["Old"])])
def test_an_automatic_flag_is_flipped_to_fit_the_compiler(tmp_path, manual, expected):
    text = (
        f"name: p\nflag old\n manual: {manual}\nlibrary\n if flag(old)\n  build-depends: base < 4\n"
        "  exposed-modules: Old\n else\n  exposed-modules: New\n"
    )
    write(tmp_path, {"p.cabal": text} | modules("Old", "New"))
    assert keys(read(tmp_path)) == expected


def test_internal_libraries_reexports_and_mixins(tmp_path):
    text = (
        "name: p\nlibrary core\n hs-source-dirs: core\n exposed-modules: Core Base\n other-modules: Private\n"
        " reexported-modules: containers:Data.Map as Table\n"
        "library\n exposed-modules: Top\n build-depends: p:core\n mixins: core (Base as Prelude)\n"
    )
    write(tmp_path, {"p.cabal": text} | modules("Top") | modules("Core", "Base", "Private", folder="core"))
    workspace = read(tmp_path)
    assert find(workspace, "Top", "Core") is named(workspace, "Core")
    assert find(workspace, "Top", "Prelude") is named(workspace, "Base")
    assert find(workspace, "Top", "Table") == "Data.Map"
    assert find(workspace, "Top", "Private") == "Private"


def test_missing_and_generated_modules_are_undecided(tmp_path):
    write(tmp_path, {"p.cabal": "name: p\nlibrary\n exposed-modules: Absent\n other-modules: Parser\n", "Parser.y": ""})
    workspace = read(tmp_path)
    assert findings(workspace) == [("unsupported.module", 3), ("unsupported.module", 4)]
    assert "happy" in workspace.diagnostics[1].message


@pytest.mark.parametrize(
    ("name", "text", "line"),
    [
        ("p.cabal", "", 1),
        ("p.cabal", "library\n exposed-modules: A\n if flag(absent)\n  buildable: False", 3),
        ("p.cabal", "library\n exposed-modules: A\n other-modules B", 3),
        ("p.cabal", "common c\n import: c\nlibrary\n import: c\n exposed-modules: A", 2),
        ("package.yaml", "name: p\nlibrary: [", 2),
        ("package.yaml", "library: !!python/object/apply:os.getcwd\n  - x: *y", 2),
    ],
)
def test_a_bad_description_is_undecided_and_the_modules_are_still_read(tmp_path, name, text, line):
    write(tmp_path, {name: text} | modules("A"))
    workspace = read(tmp_path)
    assert (findings(workspace), keys(workspace)) == ([("syntax.package", line)], ["A"])


@pytest.mark.parametrize(
    ("range_", "allowed"),
    [
        ("", True),
        ("== 1.2.*", True),
        ("==1.2", False),
        ("^>= 1.2.1", True),
        ("^>= 1.1", False),
        ("(<1 || >1.2) && -any", True),
    ],
)
def test_version_ranges(range_, allowed):
    assert versions.within((1, 2, 3), range_) == allowed


@pytest.mark.parametrize(("name", "text"), [("p.cabal", CABAL), ("p.cabal", BRACES), ("package.yaml", YAML)], ids="abc")
def test_mutants_give_components_or_say_why_not(tmp_path, name, text):
    chance = random.Random(3)
    for _ in range(100):
        characters = list(text)
        for _ in range(4):
            characters[chance.randrange(len(characters))] = chance.choice([*'{}():,"&*-\n ', "", "\n  "])
        described = describe(tmp_path / name, {}, "".join(characters))
        assert described.components or described.diagnostics
