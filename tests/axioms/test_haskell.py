"""Termination, whole programs, unknown imports, and agreement with GHC."""

import subprocess

import pytest

import axioms
from tests.axioms.ghc_oracle import EXPERIMENTS
from tests.axioms.programs import codes, example, haskell, proved_by
from tests.support import EXAMPLES

needs_ghc = pytest.mark.ghc
FAMILIES = "type family F a\ntype family G a b\ntype family P (a :: k)\n"


@pytest.mark.parametrize(
    ("instance", "phrase"),
    [
        ("F [[[[a]]]] = F (F a)", "holds another"),
        ("F [[[a]]] = G a a", "more often"),
        ("F [a] = F (Maybe a)", "no smaller"),
        ("F [a] = P a", "no smaller"),
        ("F (f a) = F [a]", "no smaller"),
    ],
)
def test_termination_is_asked_for_without_undecidable_instances(instance, phrase):
    (found,) = haskell(f"{FAMILIES}type instance {instance}", "PolyKinds").diagnostics
    assert found.code == "axiom.termination"
    assert phrase in found.message
    assert codes(haskell(f"{FAMILIES}type instance {instance}", "PolyKinds UndecidableInstances")) == []


@pytest.mark.parametrize("instance", ["F [a] = (F a, F a)", "F (a -> b) = G [a] b", "F [[[a]]] = P a"])
def test_a_smaller_call_terminates(instance):
    assert codes(haskell(f"{FAMILIES}type instance {instance}", "PolyKinds")) == []


def test_reading_under_an_injective_family_needs_undecidable_instances():
    text = "type family F a = r | r -> a\ntype instance F [a] = [F a]"
    (found,) = haskell(text, "TypeFamilyDependencies").diagnostics
    assert "UndecidableInstances" in found.help[0]
    assert codes(haskell(text, "TypeFamilyDependencies UndecidableInstances")) == []


def test_a_boot_file_hides_no_instance():
    (found,) = example("boot").diagnostics
    assert proved_by(found.evidence) == "Int ~ Char"


@needs_ghc
def test_ghc_misses_the_instance_behind_a_boot_file(tmp_path):
    files = [EXAMPLES / "axioms/boot" / name for name in ("Family.hs", "Out.hs-boot", "Out.hs", "In.hs")]
    command = ["ghc", "-c", "-fno-code", "-fwrite-interface", "-outputdir", tmp_path, f"-i{tmp_path}", *files]
    assert subprocess.run(command, check=False).returncode == 0


def test_packages_that_never_meet_conflict_in_clusters():
    checked = axioms.check(example("clash"))
    assert checked.is_good is False
    lines = [sorted(each.place.line for each in cluster.instances) for cluster in checked.clusters]
    assert lines == [[5, 6], [7, 8, 9]]
    assert [1 + len(found.related) for found in checked.diagnostics] == [2, 3]


def test_an_instance_conflicts_with_a_library_s():
    text = "import GHC.Exts\ninstance IsList [Int] where type Item [Int] = Bool"
    (found,) = haskell(text, "FlexibleInstances").diagnostics
    assert (found.code, found.place.line) == ("axiom.overlap", 4)


@pytest.mark.parametrize(
    "text",
    [
        "type family F a\ntype instance F U = Int\ntype instance F (V a) = a\ntype instance F Int = Bool",
        "type family F a\ntype instance F a = U\ntype instance F Int = Bool",
        "type family F a = r | r -> a\ntype instance F Int = U\ntype instance F Bool = Bool",
        "type family F a\ntype instance F [a] = V [a]",
    ],
)
def test_an_unknown_type_gives_one_undecided_finding(text):
    analysis = haskell(f"import Elsewhere (U, V)\n{text}", "TypeFamilyDependencies")
    assert codes(analysis) == ["unsupported.unknown-type"]
    assert axioms.check(analysis).is_good is None


def test_an_unknown_type_that_decides_nothing_is_not_reported():
    assert codes(haskell("import Elsewhere (U, V)\ntype family F a\ntype instance F [a] = (U, V a)")) == []


@pytest.mark.parametrize(
    "instances", [("F U = Int", "F U = Bool"), ("F a = Int", "F [U] = Bool"), ("F a = [U]", "F Int = Maybe U")]
)
def test_a_conflict_that_no_unknown_could_mend_is_an_error(instances):
    text = "import Elsewhere (U)\ntype family F a\n" + "".join(f"type instance {each}\n" for each in instances)
    assert "axiom.overlap" in codes(haskell(text))


@needs_ghc
@pytest.mark.parametrize("name", EXPERIMENTS)
def test_verdicts_agree_with_ghc(name):
    compared = EXPERIMENTS[name](30)
    assert [each for each in compared if each.by_ghc != each.by_fcore] == []
    assert {each.by_ghc for each in compared} == {True, False}
