"""Where FC lacks extensionality, the order of evaluation, and generated programs."""

import pytest

from tests.sources.intensional.agreement import generated, outcomes, values
from tests.support import EXAMPLES, analyse, fcore

SEEDS = {"li": 8, "lir": 4, "lx": 6, "lu": 12}
LISTS = "type Step a l = unit + a * l\ntype List a = mu l. unit + a * l\n"
KEEP = "fun keep [h : (* -> *) -> *] [g : * -> *] (x : h (\\a. g a -> int)) = x\n"

SPELT_TWO_WAYS = {
    "reduction under mu": ("lx", LISTS + "fun f [a] (x : List a) : mu l. Step a l = x"),
    "at several instances": (
        "lx",
        LISTS + "type Other a = mu l. Step a l\nfun f (x : List int) : Other int = x\n"
        "fun g [b] (x : Other b) : List b = x\nval y = f (roll (inl ()))",
    ),
    "a function substituted under mu": (
        "li",
        LISTS + "type Fix (f : * -> *) = mu l. f l\nfun f (x : Fix (Step int)) : mu l. unit + int * l = x\n"
        "val y = f (roll (inl ()))",
    ),
    "a function substituted under a variable": (
        "lu",
        KEEP + "fun f [h : (* -> *) -> *] (x : h (\\a. a * a -> int)) = keep [h] [\\b. b * b] x",
    ),
    "a kind substituted": (
        "lu",
        "type I = /\\X. \\a : X. a\nfun f [h : (* -> *) -> *] (x : h (I [*])) : h (\\a. a) = x",
    ),
    "the branches of a stuck Typerec": (
        "li",
        "type Id a = a\ntype F a = Typecase a of b * c => F b * c | _ => int\n"
        "type G a = Typecase a of b * c => G b * Id c | _ => int\nfun f [a] (x : F a) : G a = x",
    ),
}


@pytest.mark.parametrize("name", SPELT_TWO_WAYS)
def test_equal_functions_come_to_share_a_lifting(name):
    language, text = SPELT_TWO_WAYS[name]
    assert analyse(text, f"Test.{language}").diagnostics == []


def test_two_substitutions_that_coincide_are_refused_with_the_equation():
    text = (
        KEEP + "fun hold [h : (* -> *) -> *] [g : * -> *] (x : h (\\a. a * a -> g a)) = x\n"
        "fun f [h : (* -> *) -> *] (x : h (\\a. a * a -> int)) = hold [h] [\\b. int] (keep [h] [\\b. b * b] x)\n"
        "val other = 1\nval result = f [\\g. int] 7"
    )
    (found,) = analyse(text, "Test.lu").diagnostics
    assert (found.code, found.subject, found.place.line) == ("unsupported.extensionality", "f", 3)
    assert all(side.startswith("\\a. ") for side in found.details["equation"])
    assert fcore("run", "--source", "-", "--language", "lu", stdin=text)[:2] == (3, "7\n")
    assert fcore("run", "-", "--language", "lu", stdin=text)[:2] == (3, "")
    assert fcore("run", "-e", "other", "-", "--language", "lu", stdin=text)[:2] == (3, "1\n")


def test_open_terms_are_elaborated_with_axioms_and_casts():
    printed = fcore("elab", EXAMPLES / "li/equality.li").out
    assert printed.startswith("calculus fc2")
    assert printed.count("axiom typerec_") == 9
    assert "def eq : forall" in printed
    assert "|>" in printed
    assert "assume" not in printed


@pytest.mark.parametrize(
    ("language", "own"),
    [("li", "type.bottom"), ("lir", "type.bottom"), ("lx", "type.bottom"), ("lxr", "type.bottom"), ("lu", "1")],
)
def test_only_lu_and_fc_leave_an_unused_argument_alone(language, own):
    assert values("val result = (fn (x : int) => 1) (1 / 0)", language) == (own, "1")


def test_typerec_computes_every_result_before_the_branch_runs():
    text = 'val result : int = typerec int * int of (*) [b] _ [c] _ => 1 | _ => error "a part"'
    assert values(text, "li") == ("type.bottom", "1")


@pytest.mark.parametrize("term", ['error [int] "no"', "sub [int] [| 1 |] 1", "set [int] [| 1 |] (-1) 0", "1 % 0"])
def test_failures_agree(term):
    assert values(f"val result = {term}", "li") == ("type.bottom", "type.bottom")


@pytest.mark.parametrize(
    ("language", "seed"), [(language, seed) for language, count in SEEDS.items() for seed in range(count)]
)
def test_generated_program(language, seed):
    found = outcomes(generated(language, seed), language, in_fc=["lxr"] if language == "lx" else ())
    assert found == dict.fromkeys(found, found[language])
    assert not found[language][0].isalpha()
