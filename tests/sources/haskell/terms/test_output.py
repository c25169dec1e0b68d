"""The FC that is printed: it is readable, it checks alone, and both evaluators agree on it."""

import pytest

from fcore.evaluate.running import run
from tests.support import EXAMPLES, analyse, fcore

VALUES = {
    "Con.hs": '(3,"eert")',
    "GAlgExp.hs": "(3,True)",
    "Html.hs": '["a &lt; b","this &amp; that"]',
    "Plus.hs": "'c'",
    "TyRep.hs": "(0,False,[])",
}


@pytest.mark.parametrize("name", VALUES)
def test_ingles_examples(name):
    path = EXAMPLES / "haskell" / name
    analysis = analyse(path.read_text(encoding="utf-8"), name)
    assert analysis.diagnostics == []
    assert run(analysis) == run(analysis, watch=lambda step: None) == VALUES[name]
    assert analyse(fcore("elab", path).out).diagnostics == []


def test_every_step_is_well_typed():
    assert fcore("run", "--check-steps", EXAMPLES / "haskell" / "GAlgExp.hs").out == "(3,True)\n"


def test_eval_is_that_of_figure_16():
    printed = fcore("elab", EXAMPLES / "haskell" / "GAlgExp.hs").out
    assert "Value {co} i -> i |> sym co" in printed
    assert "(eval @Int y) |> sym co" in printed
    assert "Show" not in printed


def test_a_newtype_is_a_cast():
    printed = fcore("elab", EXAMPLES / "haskell" / "Html.hs").out
    assert "MkHtml" not in printed
    assert "case" not in printed[printed.index("def unHtml ") : printed.index("def result")]


def test_a_derived_newtype_instance_casts_the_methods(tmp_path):
    path = tmp_path / "Age.hs"
    path.write_text(
        "{-# LANGUAGE GeneralizedNewtypeDeriving #-}\nmodule Age where\n"
        "class C a where c :: a -> [a]\ninstance C Int where c n = [n]\nnewtype Age = Age Int deriving C\n"
    )
    (method,) = [each for each in fcore("elab", path).out.split("\n\n") if ": Age -> [] Age =" in each]
    assert "|>" in method
    assert "\\" not in method


def test_a_dictionary_that_is_needed_twice_is_built_once():
    nested = "d (" * 30 + "()" + ")" * 30
    assert analyse(f"module Test where\nd x = (x, x)\nshown = show ({nested})\n", "Test.hs").diagnostics == []
