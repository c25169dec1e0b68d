import random

import pytest

from tests.support import analyse, codes_of, fcore, report

ATOMS = "sort atom sort int, bool <: atom sort nat <: int constant one : nat constant minus : int constant yes : bool\n"


def encoded(subsets):
    text = "sort top\n" + "".join(f"sort s{n} = {{{', '.join(each)}}}\n" for n, each in enumerate(subsets))
    return report("encode", "-", "--language", "sub", "--encoding", "infinite", stdin=text)["sorts"]


def unify(concrete, abstract):
    """The test's own unifier, for the tuples that `encode` prints."""
    (*ours, end), (*theirs, other_end) = concrete.split(" * "), abstract.split(" * ")
    if not theirs and other_end.startswith("'"):
        return True
    fits = all(one.endswith("z") or not two.endswith("z") for one, two in zip(ours, theirs))
    return end.startswith("'") and len(ours) <= len(theirs) and fits


@pytest.mark.parametrize("seed", range(5))
def test_the_infinite_encoding_is_inclusion_and_no_later_subset_changes_it(seed):
    chance = random.Random(seed)
    subsets = list(
        {frozenset(each): each for each in [chance.sample("abcde", chance.randrange(5)) for _ in range(12)]}.values()
    )
    top, *rows = encoded(subsets)
    for one, ours in zip(rows, subsets):
        assert [unify(one["concrete"], two["abstract"]) for two in rows] == [set(ours) <= set(each) for each in subsets]
        assert unify(one["concrete"], top["abstract"])
        assert not unify(top["concrete"], one["abstract"])
    assert encoded([*subsets, ["f", "a"]])[1:-1] == rows


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("sort top sort a = {x, y} sort b = {y, x}", "type.hierarchy"),
        ("sort a = {x} sort b = {y}", "type.hierarchy"),
        ("sort top sort a = {x} sort b <: a encoding infinite", "type.hierarchy"),
        ("sort top sort a = {x} extend a { sort b } encoding infinite", "type.hierarchy"),
        ("sort top sort a = {x} sort a = {y}", "scope.duplicate"),
        ("sort top sort a = {x} sort b = {y} constant c : a operation f : b -> Int def d = f c", "type.mismatch"),
        (ATOMS + "operation up :> Int", "scope.unknown"),
        (ATOMS + "operation up :> int def x = up yes", "type.mismatch"),
        (ATOMS + "operation up :> int operation f : nat -> Int def x = f (up one)", "type.mismatch"),
    ],
)
def test_refused(text, code):
    assert codes_of(text, "Test.sub") == [code]


@pytest.mark.parametrize(
    ("operation", "call"),
    [
        ("operation f : only int -> Int | minus -> 1", "f (up one)"),
        ("operation f : only int -> bool | minus -> yes | _ -> one", "f (up one)"),
    ],
)
def test_an_upcast_brings_more_constants_to_an_operation(operation, call):
    assert codes_of(ATOMS + operation, "Test.sub") == []
    (found,) = analyse(ATOMS + operation + " operation up :> int", "Test.sub").diagnostics
    assert (found.code, found.message.split("`")[1]) == ("type.operation", call)


@pytest.mark.parametrize("route", [(), ("--source",)])
def test_an_upcast_keeps_the_value(route):
    text = ATOMS + "operation up :> int operation same : forall a <: int. a -> a | (x : int) -> x\n"
    text += "def result = (\\x : int. same x) ((/\\a <: nat. \\y : a. up y) [nat] one)"
    assert fcore("run", *route, "-", "--language", "sub", stdin=text) == (0, "one\n", "")


def test_two_variables_never_print_alike():
    text = ATOMS + "def f = /\\a. \\x : a. let g = /\\a. (x : a) in x"
    assert [each.message for each in analyse(text, "Test.sub").diagnostics] == ["this has type `a`, but `a'` is needed"]
