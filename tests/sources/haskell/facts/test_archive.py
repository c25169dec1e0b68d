"""All that is shipped is complete, passes the kernel, and is what the generator makes."""

import pytest

from fcore.diagnostics import UsageError
from fcore.host.stack import deep
from fcore.sources.haskell.facts.archive import SHIPPED, Archive
from fcore.sources.haskell.facts.generate import Installed, shipped_archive
from fcore.sources.haskell.facts.library import Facts
from fcore.sources.haskell.symbols.entities import FamilyInstance, Synonym
from fcore.syntax.types import Role
from tests.sources.ghc.installed import needs_ghc
from tests.sources.haskell.facts.lookups import environment, type_name, value_name

ARCHIVE = Archive(SHIPPED)


def subjects(space):
    return [block.split(" ")[1] for block in ARCHIVE.blocks() if block.startswith(f"{space} ")]


def keys(space):
    return [key for subject in subjects(space) for key, _ in ARCHIVE.lines(f"{space} {subject}")]


@deep
def test_the_kernel_accepts_every_declaration_and_its_roles():
    theory, library = environment(terms=True).theory, Facts()
    types = [library.type(type_name(name)) for name in keys("types") + keys("promoted")]
    instances = [each.decoded() for owner in subjects("instances") for each in library.instances(type_name(owner))]
    constructors = [library.constructor(value_name(name)) for name in keys("constructors")]
    signatures = [each.body if isinstance(each, Synonym) else None for each in types]
    signatures += [library.value(value_name(name)).type for name in keys("values")[::5]]
    signatures += [part for each in constructors for part in (each.type, each.worker)]
    signatures += [part for each in instances if hasattr(each, "head") for part in (each.head, *each.context)]
    signatures = [each for each in signatures if each is not None]
    roots = [each.name.constant for each in types if not isinstance(each, Synonym)]
    roots += [each.axiom.equation.left for each in instances if isinstance(each, FamilyInstance)]
    kernel = theory.kernel(*roots, *signatures)
    assert len(theory.declarations) > 2500
    for declaration in theory.declarations:
        kernel.check(declaration)
    for signature in signatures:
        kernel.kind_of(signature)
    for each in constructors:
        if each.name.fc in kernel.signature.constructors:
            assert kernel.signature.constructor_type(each.name.fc) is each.worker


def test_every_export_is_described():
    library, types, values = Facts(), set(keys("types")), {*keys("values"), *keys("constructors")}
    for module in map(library.module, subjects("exports")):
        assert {each.name.fc for each in module.types.values()} <= types
        assert {each.name.fc for each in module.values.values()} <= values


@needs_ghc
def test_the_generator_still_makes_what_is_shipped(tmp_path):
    if Installed().newest["base"].version != list(Facts().versions()["base"]):
        pytest.skip("the facts are those of another release of GHC 9.0")
    (tmp_path / "new").write_bytes(shipped_archive(["ghc-prim", "mtl", "stm"]))
    new = Archive(tmp_path / "new")
    blocks = new.blocks()
    assert len(blocks) > 100
    for block in blocks:
        assert set(new.lines(block)) <= set(ARCHIVE.lines(block)), block


@needs_ghc
def test_ghc_is_asked_about_packages_that_are_not_shipped():
    name, library = "Text.XHtml.Strict", Facts(ask_ghc=True)
    assert Facts().module(name) is None
    assert library.versions()["xhtml"][0] == 3000
    before = len(library.instances(type_name("GHC.Show.Show")))
    library.request([name, "No.Such.Module"])
    table = library.type(library.module(name).types["HotLink"].name)
    assert table.constructors == (value_name("Text.XHtml.Extras.HotLink"),)
    assert len(library.instances(type_name("GHC.Show.Show"))) > before
    assert library.module("No.Such.Module") is None
    input_t = library.type(library.module("System.Console.Haskeline").types["InputT"].name)
    assert input_t.declaration.annotation.roles == (Role.R, Role.N)


def test_asking_an_absent_ghc(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(UsageError, match="no `ghc` on the PATH"):
        Facts(ask_ghc=True).request(["Control.Lens"])
