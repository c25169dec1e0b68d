import re

import pytest

from fcore.driver.patches import edited
from tests.support import analyse

WORLD = "\nnewtype Age = Int by axAge\ndata List a where | Nil : List a\nfamily F a : *\n"

# Each is `[before|after]` at the parts that the best fix changes.
CASES = [
    r"def r : [Agee|Age] -> List [Agee|Age] = \(x : [Agee|Age]). Nil @[Agee|Age]",
    "def r : Age = 30 |> sym [axage|axAge]",
    r"def r : Int -> Int = \(count : Int). [intAd|intAdd] count 1",
    r"def r : Int -> Int = \(count : Int). [cuont|count]",
    "data (+++) a assume x : [(++)|(+++)] Int",
    "role [Bx|Box] nominal data Box a",
    "role Box [nominl|nominal] data Box a",
    "role Box _ [representational|nominal] data Box a b where | B : F b -> Box a b",
    "def r : Age = 30 |> [|sym ]axAge",
    r"def r : Age -> Int = \(x : Age). x |> [sym |]axAge",
    "proof p : Int -> Age ~R Age -> Int = [|sym ]axAge -> axAge",
    "proof p : Age ~R Age = axAge ;\n  [|sym ]axAge",
    "proof p : List Int ~R List Age = [|sym (]<List> axAge[|)]",
    "proof p : List (Int -> Age) ~R List (Age -> Int) = <List> ([|sym ]axAge -> axAge)",
    "proof p : Age -> Age ~R Int -> Int = [axAge|?]",
    "def r : Age = 30[| |> ?]",
    r"def r : Age -> Int = \(x : Age). intAdd [|(]x[| |> ?)] 1",
    r"def r : Int -> Age = [|(]\(x : Int). 1[|) |> ?]",
    "def r : Age = 30 |> {Int [~|~R] Age}",
]


def version(case, which):
    return re.sub(r"\[([^|\]]*)\|([^\]]*)\]", lambda found: found[which], case) + WORLD


@pytest.mark.parametrize("case", CASES)
def test_the_best_fix(case):
    (error,) = analyse(version(case, 1)).diagnostics
    assert edited(version(case, 1), error.fixes[0].edits) == version(case, 2)
    for fix in error.fixes:
        assert analyse(edited(version(case, 1), fix.edits)).diagnostics == []


@pytest.mark.parametrize(
    "text",
    [
        "def r : Agee = 'x'",  # The right name would bring a new error.
        "def r : Age = 'x'",
        "proof p : Int ~R Char = axAge",
        "def r : Int = (",
    ],
)
def test_a_guess_that_does_not_work_is_not_offered(text):
    assert [each.fixes for each in analyse(text + WORLD).diagnostics] == [()]
