"""What Core Lint refuses in a plugin's coercions, though the equalities are true."""

from pathlib import Path

import pytest

from tests.sources.ghc.installed import require_ghc
from tests.support import fcore

HERE = Path(__file__).parent
pytestmark = pytest.mark.ghc


@pytest.fixture(scope="module")
def found():
    return fcore("ghc", HERE / "mislabelled" / "Labelled.hs", "--format=json").json


@pytest.fixture(scope="module")
def by_binding(found):
    return {each["subject"]: each for each in found["diagnostics"]}


@pytest.mark.parametrize(
    ("binding", "rule"),
    [
        ("chained", "TransCo"),
        ("oversubbed", "SubCo"),
        ("finer", "TyConAppCo"),
        ("coarser", "TyConAppCo"),
        ("selected", "NthCo"),
        ("arrow", "FunCo"),
        ("applied", "AppCo"),
        ("split", "LRCo"),
        ("instantiated", "InstCo"),
        ("unwrapped", "AxiomInstCo"),
        ("vouched", "UnivCo"),
        ("inside", "CastTy"),
        ("unsubbed", "Cast"),
        ("argument", "App"),
    ],
)
def test_a_wrong_role_is_rejected(by_binding, binding, rule):
    assert (by_binding[binding]["code"], by_binding[binding]["details"]["rule"]) == ("coercion.role", rule)


def test_a_flag_must_name_the_right_arrow(by_binding):
    require_ghc(9, 6)
    assert (by_binding["flagged"]["code"], by_binding["flagged"]["details"]["rule"]) == ("coercion.mismatch", "FunCo")


def test_visibility_is_nominal(by_binding):
    require_ghc(9, 10)
    assert (by_binding["visible"]["code"], by_binding["visible"]["details"]["rule"]) == ("coercion.role", "ForAllCo")


def test_apartness_sees_inside_the_lifted_representation(by_binding):
    require_ghc(9, 2)
    assert by_binding["shadowed"]["code"] == "coercion.apartness"


def test_right_roles_pass(found, by_binding):
    assert "sound" not in by_binding
    assert found["summary"]["rejected"] == len(found["diagnostics"])


def test_a_missing_sub_is_named(by_binding):
    assert "lacks a `Sub`: it must be representational, but is nominal" in by_binding["unsubbed"]["message"]
    assert by_binding["unsubbed"]["notes"] == [
        "the coercion is in `unsubbed`, in the Core that the pass `mislabel` leaves"
    ]


@pytest.mark.parametrize(
    ("binding", "note"),
    [
        ("misplaced", "the cast of a term must prove Char ~R Bool"),
        ("witness", "a function's argument must prove Int ~R Int"),
    ],
)
def test_a_coercion_must_fit_its_place(by_binding, binding, note):
    assert (by_binding[binding]["code"], by_binding[binding]["notes"][0]) == ("coercion.mismatch", note)


def test_a_later_panic_hides_nothing(tmp_path):
    (tmp_path / "Crash.hs").write_text(
        "module Crash (plugin) where\nimport GHC.Plugins\nimport GHC.Utils.Panic\n"
        "plugin = defaultPlugin {installCoreToDos = \\_ passes -> pure (passes ++ [crash])}\n"
        'crash = CoreDoPluginPass "crash" (\\_ -> panic "no way on")\n'
    )
    (tmp_path / "User.hs").write_text("{-# OPTIONS_GHC -fplugin Crash #-}\nmodule User where\n")
    found = fcore("ghc", tmp_path / "User.hs", "--format=json").json
    assert (found["verdict"], found["summary"]["modules"]) == ("undecided", ["Crash", "User"])
    assert "no way on" in found["diagnostics"][0]["notes"][0]
