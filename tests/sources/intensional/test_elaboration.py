"""Where FC lacks extensionality, the order of evaluation, and generated programs."""

import re

import pytest

from tests.sources.intensional.agreement import generated, outcomes, values
from tests.support import EXAMPLES, analyse, codes_of, fcore

SEEDS = {"li": 5, "lir": 3, "lx": 4, "lu": 8, "lh": 14, "lk": 12}
LISTS = "type Step a l = unit + a * l\ntype List a = mu l. unit + a * l\n"
KEEP = "fun keep [h : (* -> *) -> *] [g : * -> *] (x : h (\\a. g a -> int)) = x\n"
HOLD = "fun hold [h : (* -> *) -> *] [g : * -> *] (x : h (\\a. a * a -> g a)) = x\n"
CROSSING = "hold [h] [\\b. int] (keep [h] [\\b. b * b] x)"
ASSUMING = {
    "two substitutions that coincide": (
        "lu",
        f"{KEEP}{HOLD}fun f [h : (* -> *) -> *] (x : h (\\a. a * a -> int)) = {CROSSING}\n"
        "val other = 1\nval result = f [\\g. int] 7",
    ),
    "with a free variable, in a recursive function": (
        "li",
        f"{KEEP}fun half [h : (* -> *) -> *] [c] [g : * -> *] (x : h (\\a. a * c -> g a)) = x\n"
        "fun f [h : (* -> *) -> *] [c] (x : h (\\a. a * c -> int)) (n : int) : int =\n"
        "  if n == 0 then 7 else f [h] [c] (keep [h] [\\b. b * c] (half [h] [c] [\\b. int] x)) (n - 1)\n"
        "val result = f [\\g. int] [bool] 1 2",
    ),
    "under a refinement": (
        "lx",
        f"{KEEP}fun half [h : (* -> *) -> *] [c] [g : * -> *] (x : h (\\a. c -> g a)) = x\n"
        "type Pick (s : 1 + 1) = case s of inl u => int | inr u => bool\n"
        "fun f [h : (* -> *) -> *] [s : 1 + 1] (x : h (\\a. Pick s -> int)) : int =\n"
        "  ccase s of inl u => (let y = keep [h] [\\b. int] (half [h] [Pick s] [\\b. int] x) in 7) | inr u => 0\n"
        "val result = f [\\g. int] [inl ()] 1",
    ),
    "η for a sum": (
        "lx",
        "fun by [f : * + * -> *] [g : * -> *] [s : * + *] (x : f (case s of inl a => inl (g a) | inr b => inr b)) = 7\n"
        "fun f [f : * + * -> *] [s : * + *] (x : f s) = by [f] [\\a. a] [s] x\n"
        "val result = f [\\s. int] [inl int] 1",
    ),
}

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
    "one recursive type as an instance of two generic ones": (
        "lx",
        "type Bin = mu t. int + t * t\nfun leaf [f : * -> *] (n : int) : mu t. int + f t = roll (inl n)\n"
        "fun wrap [f : * -> *] (x : f (mu t. f t + t * t)) : mu t. f t + t * t = roll (inl x)\n"
        "val one : Bin = leaf [\\a. a * a] 1\nval two : Bin = wrap [\\a. int] 2\n"
        "val both = if true then leaf [\\a. a * a] 1 else wrap [\\a. int] 2",
    ),
    "one function as an instance of two generic ones, in two definitions": (
        "lu",
        KEEP + HOLD + "fun f [h : (* -> *) -> *] (x : h (\\a. a * a -> int)) = keep [h] [\\b. b * b] x\n"
        "fun g [h : (* -> *) -> *] (x : h (\\a. a * a -> int)) = hold [h] [\\b. int] x",
    ),
    "η for a sum, behind a redex": (
        "lx",
        "type Same (s : 1 + 1) : 1 + 1 = case s of inl x => (\\y : 1. inl [1 + 1] y) x | inr x => inr x\n"
        "fun keep [f : 1 + 1 -> *] [s : 1 + 1] (x : f s) : f (Same s) = x",
    ),
    "the branches of a stuck Typerec": (
        "li",
        "type Id a = a\ntype F a = Typecase a of b * c => F b * c | _ => int\n"
        "type G a = Typecase a of b * c => G b * Id c | _ => int\nfun f [a] (x : F a) : G a = x",
    ),
}


@pytest.mark.parametrize("name", SPELT_TWO_WAYS)
def test_equal_types_need_no_hypothesis(name):
    language, text = SPELT_TWO_WAYS[name]
    assert analyse(text, f"Test.{language}").diagnostics == []


@pytest.mark.parametrize("name", ASSUMING)
def test_extensionality_is_a_hypothesis_with_a_warning(name):
    language, text = ASSUMING[name]
    given = ("-", "--language", language)
    found = analyse(text, f"Test.{language}").diagnostics
    assert {(each.code, each.severity, each.subject) for each in found} == {
        ("unsupported.extensionality", "warning", "f")
    }
    for route in ((), ("--source",), ("--check-steps",)):
        assert fcore("run", *route, *given, stdin=text)[:2] == (0, "7\n")
    assert fcore("check", "--strict", *given, stdin=text).status == 1
    printed = fcore("elab", *given, stdin=text).out
    assert codes_of(printed) == []
    assert printed.count("-- Assumes ext1: ") == printed.count("/\\(ext1 : ") == 2


def test_the_warning_has_the_equation_as_the_source_would_write_it():
    (found,) = analyse(ASSUMING["two substitutions that coincide"][1], "Test.lu").diagnostics
    assert found.place.line == 3
    assert sorted(re.sub(r"\b[a-z]\d*\b", "v", side) for side in found.details["equation"]) == [
        "\\v. (\\v. v * v) v -> int",
        "\\v. v * v -> (\\v. int) v",
    ]


def test_a_later_definition_changes_no_earlier_one():
    first, later = SPELT_TWO_WAYS["one function as an instance of two generic ones, in two definitions"][1].rsplit(
        "\n", 1
    )
    alone, together = [analyse(text, "Test.lu").kernel.signature.definitions for text in (first, f"{first}\n{later}")]
    assert {name: each.type for name, each in alone.items()} == {name: together[name].type for name in alone}


def test_an_empty_string_shows_as_one_inside_a_recursive_type():
    text = 'val result : mu t. string * array string + t = roll (inl ("", [| |]))'
    assert values(text, "li") == ('Roll (Inl ("",Array []))',) * 2


def test_a_listing_is_short_and_says_where_its_functions_came_from():
    printed = fcore("elab", EXAMPLES / "li/curry.li").out
    assert max(len(line) for line in printed.splitlines()) <= 100
    assert len(printed) < 22_000
    assert re.search(r"^-- Cur_prod: .* \w+ \(\w+ \w+\)\nfamily Cur_prod ", printed, re.MULTILINE)


def test_open_terms_are_elaborated_with_axioms_and_casts():
    printed = fcore("elab", EXAMPLES / "li/equality.li").out
    assert printed.startswith("calculus fc2")
    assert printed.count("axiom typerec_") == 9
    assert "def eq : forall" in printed
    assert "|>" in printed
    assert "assume" not in printed


@pytest.mark.parametrize(
    ("language", "own"),
    [
        *[(each, "type.bottom") for each in ("li", "lir", "lx", "lxr", "lh")],
        *[(each, "1") for each in ("lu", "lk", "lkr")],
    ],
)
def test_the_lazy_languages_and_fc_leave_an_unused_argument_alone(language, own):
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
    found = outcomes(
        generated(language, seed), language, in_fc=("lxr", "lkr") if language in ("lx", "lk") and seed < 2 else ()
    )
    assert found == dict.fromkeys(found, found[language])
    assert not found[language][0].isalpha()
