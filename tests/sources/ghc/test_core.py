"""GHC's own coercions are checked, and a plugin's bad ones are caught."""

from collections import Counter
from pathlib import Path

import pytest

from fcore.syntax import coercions as co
from fcore.syntax.binding import subnodes
from tests.sources.ghc.installed import ghc_series
from tests.sources.ghc.mutants import MUTATIONS, Subject, trials
from tests.support import EXAMPLES, codes_of, fcore, report

HERE = Path(__file__).parent
pytestmark = pytest.mark.ghc


@pytest.fixture(scope="module")
def kept(tmp_path_factory):
    return tmp_path_factory.mktemp("kept") / "é à"


@pytest.fixture(scope="module")
def cases(kept):
    return report("ghc", HERE / "cases", "--stage", "desugared", "--stage", "optimised", "--keep", kept)


@pytest.fixture(scope="module")
def victim(tmp_path_factory):
    return tmp_path_factory.mktemp("spoiled") / "Victim.optimised.fc"


@pytest.fixture(scope="module")
def spoiled(victim):
    options = ["--stage=optimised", "--format=json", "--keep", victim.parent]
    return fcore("ghc", HERE / "faulty", *options).json


def test_every_coercion_is_checked_or_assumed(cases):
    summary = cases["summary"]
    assert cases["verdict"] == "accepted"
    assert summary["modules"] == ["Arrows", "Families", "Kinds", "Later", "Trust"]
    assert (summary["rejected"], summary["not_translated"]) == (0, 0)
    assert summary["checked"] == summary["coercions"] - summary["assumed"] > 250


def test_assumptions_are_listed_with_their_bindings(cases):
    assert {(each["code"], each["subject"], each["details"]["reason"]) for each in cases["diagnostics"]} == {
        ("coercion.assumed", "forged", "unsafeCoerce"),
        ("coercion.assumed", "matched", "unsafeCoerce"),
        ("coercion.assumed", "added", "the built-in rule AddDef"),
        ("coercion.assumed", "every", "the built-in rule Add0R"),
    }
    assert sum(cases["summary"]["reasons"]["assumed"].values()) == cases["summary"]["assumed"]


def test_the_largest_coercion_names_its_axioms(cases):
    largest = cases["summary"]["largest"]
    assert (largest[0]["binding"], list(largest[0]["axioms"])) == ("appended", ["Kinds.D:R:+", "Kinds.D:R:Append"])
    assert [each["size"] for each in largest] == sorted([each["size"] for each in largest], reverse=True)


def test_the_kept_files_are_programs_of_their_own(cases, kept):
    assert len(list(kept.glob("*.fc"))) == 10
    assert report("check", kept)["diagnostics"] == []


def test_the_cases_use_every_form_of_coercion(cases, kept):
    parts = [part for path in kept.glob("*.fc") for proof in Subject(path).proofs for part in subnodes(proof.body)]
    forms = {co.Refl, co.Coherence, co.AppCo, co.ForallCo, co.Hyp, co.AxiomCo, co.Sym, co.Trans, co.Nth}
    assert {type(part) for part in parts} >= forms | {co.Left, co.Right, co.Inst, co.KindCo, co.Sub, co.Phantom}
    assert any(isinstance(part, co.AxiomCo) and part.branch for part in parts)
    assert any(isinstance(part, co.ForallCo) and part.kind_change for part in parts)


def test_the_kernel_and_the_reference_agree_on_mutants(cases, kept):
    judged = trials(sorted(kept.glob("*.fc")), 300)
    assert [trial for trial in judged if trial.accepted != trial.derived] == []
    rejected = Counter(trial.mutation for trial in judged if not trial.accepted)
    assert min(rejected[mutation.__name__] for mutation in MUTATIONS) >= 10


def test_the_reference_derives_the_proofs_themselves(cases, kept):
    for subject in map(Subject, kept.glob("*.fc")):
        assert [proof.name for proof in subject.proofs if not subject.reference.derives(proof)] == []


def test_what_a_plugin_spoils_is_found(spoiled):
    # Later GHCs go on to panic at such Core, which is a finding with no subject.
    assert {each["subject"]: each["code"] for each in spoiled["diagnostics"] if each["subject"]} == {
        "vouched": "coercion.assumed",
        "unchained": "coercion.mismatch",
        "split": "coercion.role",
        "ghostly": "coercion.role",
        "escaped": "scope.unknown",
        "invented": "unsupported.core",
    }
    summary = spoiled["summary"]
    assert (spoiled["verdict"], summary["rejected"]) == ("rejected", 4)
    assert summary["reasons"] == {
        "assumed": {"the plugin faulty": 1},
        "not_translated": {"an axiom that no module declares": 1},
    }


def test_proof_irrelevance_is_a_congruence(spoiled, victim):
    assert "nth 3 (nth 0 (kind (<Evidence#> " in " ".join(victim.read_text().split())
    assert "irrelevant" not in [each["subject"] for each in spoiled["diagnostics"]]


@pytest.mark.parametrize(
    ("name", "code", "refused_from"), [("Promoted.hs", "kind.mismatch", (9, 8)), ("Sorts.hs", "axiom.overlap", (9, 4))]
)
def test_faults_of_ghc_itself(name, code, refused_from):
    found = report("ghc", EXAMPLES / "ghc" / name)["diagnostics"]
    assert [each["code"] for each in found] == [code if ghc_series() < refused_from else "type.ghc"]


def test_what_fc_cannot_tell_apart_is_undecided():
    found = report("ghc", HERE / "blurred")["diagnostics"]
    expected = {"multiplicities", "unused", *(["levities", "boxed", "applied"] if ghc_series() >= (9, 2) else [])}
    assert {(each["code"], each["subject"]) for each in found} == {("unsupported.core", name) for name in expected}


def test_a_rejection_has_its_place_and_its_evidence(spoiled):
    (found,) = [each for each in spoiled["diagnostics"] if each["subject"] == "unchained"]
    assert Path(found["file"]).read_text().splitlines()[found["line"] - 1].startswith("unchained =")
    assert codes_of(found["evidence"]) == ["coercion.mismatch"]


def test_a_module_that_ghc_refuses_hides_no_other(tmp_path):
    (tmp_path / "Good.hs").write_text("module Good where\nnewtype A = A Int\nf :: Int -> A\nf = A\ng (A x) = x\n")
    (tmp_path / "Bad.hs").write_text("module Bad where\nf :: Int\nf = 'x'\n")
    found = report("ghc", tmp_path)
    assert [(each["code"], each["line"], each["column"]) for each in found["diagnostics"]] == [("type.ghc", 3, 5)]
    assert found["diagnostics"][0]["message"].startswith("GHC refuses this: Couldn't match")
    assert found["summary"]["modules"] == ["Good"]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["Bad.hs", "Good.hs"]


def test_a_tab_is_one_column(tmp_path):
    (tmp_path / "Bad.hs").write_text("module Bad where\nf :: Int\nf =\n\t\t'x'\n")
    assert [(each["line"], each["column"]) for each in report("ghc", tmp_path)["diagnostics"]] == [(4, 3)]


def test_imports_are_sought_from_the_root_of_the_hierarchy(tmp_path):
    folder = tmp_path / "src" / "My"
    folder.mkdir(parents=True)
    (folder / "Prelude.hs").write_text("module My.Prelude where\n")
    (folder / "App.hs").write_text("-- The module Other is gone.\nmodule My.App where\nimport My.Prelude\n")
    assert report("ghc", folder / "App.hs")["summary"]["modules"] == ["My.App", "My.Prelude"]


@pytest.mark.parametrize(("flag", "words"), [("-fno-such-flag", "unrecognised flag"), ("-fno-code", "made no Core")])
def test_flags_that_leave_nothing_to_check_are_bad_usage(flag, words):
    outcome = fcore("ghc", HERE / "cases" / "Trust.hs", "--", flag)
    assert (outcome.status, words in outcome.err) == (2, True)
