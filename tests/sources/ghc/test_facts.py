"""What `Fcore.Facts` writes is right under the GHC at hand."""

import subprocess
from pathlib import Path

import pytest

from fcore.sources.ghc.graph import Graph
from fcore.sources.ghc.toolchain import SUPPORTED, find_ghc
from fcore.syntax.printer import show
from tests.sources.ghc.installed import require_ghc
from tests.sources.ghc.records import describe, in_spaces, refusals

pytestmark = pytest.mark.ghc


@pytest.fixture(scope="module")
def blocks(tmp_path_factory):
    """Of base and the packages under it, and of a package made of `Sample`."""
    folder = tmp_path_factory.mktemp("sample")
    compiling = ["-this-unit-id", "sample", "-c", str(Path(__file__).with_name("library") / "Sample.hs")]
    assert find_ghc(SUPPORTED).run([*compiling, "-outputdir", str(folder)]).returncode == 0
    (folder / "db").mkdir()
    fields = f"name: sample\nid: sample\nkey: sample\nversion: 1\nexposed-modules: Sample\nimport-dirs: {folder}\n"
    (folder / "db" / "sample.conf").write_text(fields)
    subprocess.run(["ghc-pkg", "recache", "--package-db", folder / "db"], check=True)
    return describe({"sample", "base", "ghc-internal", "ghc-bignum", "ghc-prim"}, folder, "-package-db=db")


def record(blocks, space, name):
    return dict(blocks[f"{space} Sample"])[f"Sample.{name}"]


def shown(written, position):
    return show(Graph(written["nodes"]).nodes[position])


def worker(blocks, name):
    written = record(blocks, "constructors", name)
    return shown(written, written["worker"])


def test_the_kernel_accepts_every_record(blocks):
    assert len(in_spaces(blocks, "values")) > 4000
    assert refusals(blocks) == []


def test_every_export_is_described(blocks):
    for space, kept_in in [("types", ["types"]), ("values", ["values", "constructors"])]:
        exported = {entry[0] for _, module in in_spaces(blocks, "exports") for entry in module[space].values()}
        left_out = {name.rpartition(".")[2] for name in exported - dict(in_spaces(blocks, *kept_in)).keys()}
        assert left_out <= {"impossibleConstraintError"}  # Its result may be an unlifted constraint.


def test_the_kinds_that_the_kernel_knows_keep_its_names(blocks):
    assert worker(blocks, "Dict") == "forall (c : Constraint). c => Dict c"
    assert worker(blocks, "Sized") == "forall (n : Nat). Proxy Nat 3 -> Sized n"
    known = dict(blocks["types GHC.Types"])
    assert [known[f"GHC.Types.{name}"]["flavour"] for name in ("Constraint", "Nat")] == ["data", "data"]
    assert "GHC.Prim.TYPE GHC.Types.Constraint" in dict(blocks["instances Sample.Sorted"])


def test_fields_of_one_name_have_two_selectors(blocks):
    fields = [record(blocks, "constructors", name)["fields"] for name in ("Person", "Place")]
    assert fields == [["Sample.$sel:name:Person"], ["Sample.$sel:name:Place"]]
    written = record(blocks, "values", "$sel:name:Place")
    assert shown(written, written["type"]).startswith("Place ->")


def test_a_levity_variable_stands_for_its_representation(blocks):
    require_ghc(9, 6)
    assert worker(blocks, "Cell") == "forall (a : *). MutVar# 'LiftedRep RealWorld a -> Cell a"
    assert worker(blocks, "Box") == "forall (l : RuntimeRep) (a : TYPE l). Array# l a -> Box l a"
    assert ["variable", "l", 0, "levity"] in record(blocks, "types", "Box")["nodes"]
    assert "GHC.Types.RuntimeRep 'GHC.Types.LiftedRep" in dict(blocks["instances Sample.Sorted"])


def test_the_constructors_of_type_data_are_types(blocks):
    require_ghc(9, 6)
    assert record(blocks, "types", "Mode")["constructors"] == []
    slow = record(blocks, "types", "Slow")
    assert (slow["flavour"], slow["parent"]) == ("promoted", "Sample.Mode")
    exports = blocks["exports Sample"][0][1]
    assert (exports["types"]["Slow"][:2], "Slow" in exports["values"]) == (["Sample.Slow", "Sample.Mode"], False)


def test_a_character_is_a_node(blocks):
    require_ghc(9, 6)
    initial = record(blocks, "types", "Initial")
    assert initial["nodes"][initial["body"]] == ["character", ord("x")]


def test_a_required_binder_is_marked_wherever_it_stands(blocks):
    require_ghc(9, 10)
    written = record(blocks, "values", "describe")
    variables = [(node[1], node[3:]) for node in written["nodes"] if node[0] == "variable"]
    assert (written["visibilities"], variables) == ("s", [("b", []), ("a", ["required"])])
