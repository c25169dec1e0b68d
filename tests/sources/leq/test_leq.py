import pytest

from fcore.evaluate.running import run
from tests.support import EXAMPLES, analyse, fcore

VALUES = {
    "dynamic.leq": "([Just 41,Nothing,Nothing],[Just 42,Nothing,Nothing])",
    "equality.leq": "(True,False)",
    "relational-tries.leq": "[Just 'a',Nothing,Nothing,Just 'd']",
    "traversals.leq": "([(\"ADA\",'a'),(\"BO\",'b')],[(\"ADA\",'a'),(\"BO\",'b')])",
    "tries.leq": "[Just 11,Just 20]",
    "typerec.leq": "(1,3)",
}
REP = "data Rep t = RInt with t = Int | RList (Rep a) with t = [a]\n"


def findings(text):
    return [(each.code, each.place.line, each.place.column) for each in analyse(text + "\n", "test.leq").diagnostics]


@pytest.mark.parametrize("name", VALUES)
def test_the_papers_examples(name):
    path = EXAMPLES / "leq" / name
    analysis = analyse(path.read_text(encoding="utf-8"), name)
    assert analysis.diagnostics == []
    assert run(analysis) == VALUES[name]
    assert analyse(fcore("elab", path).out).diagnostics == []


def test_a_branch_whose_equations_cannot_hold_is_an_error():
    assert findings((EXAMPLES / "leq" / "dead-branch.leq").read_text(encoding="utf-8")) == [("type.inaccessible", 7, 6)]
    assert findings(REP + "f :: Rep t -> Rep t -> Int\nf RInt (RList (RList _)) = 0") == [("type.inaccessible", 3, 9)]


def test_a_dynamic_value_is_opened_only_with_a_proof():
    text = (EXAMPLES / "leq" / "dynamic.leq").read_text(encoding="utf-8")
    unproved = text.replace("Just Refl -> Just value", "Just _ -> Just value")
    assert [code for code, _, _ in findings(unproved)] == ["type.mismatch"]


def test_equations_are_checked_when_a_value_is_built():
    assert findings(REP + "r :: Rep Char\nr = RInt") == [("type.mismatch", 3, 5)]


def test_equations_hold_only_in_their_branch():
    assert findings(REP + "f :: Rep t -> t -> Int\nf RInt n = n\nf _ n = n") == [("type.mismatch", 4, 9)]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("data T a = T { x :: a } with a = Int\nresult = x (T 1)", "1"),
        ("data T t = a :* b with t = (a, b)\nf :: T t -> t\nf (a :* b) = (a, b)\nresult = f ('a' :* ())", "('a',())"),
        (
            "data T f = L with f = []\n  | M with {f = Maybe;}\n"
            "z :: T f -> f Int\nz L = []\nz M = Nothing\nresult = z M",
            "Nothing",
        ),
        ("data T t = F with t = Int -> Int -- with a comment | here\nz :: T t -> t\nz F = succ\nresult = z F 1", "2"),
        (
            "data Eq a b = Refl with a = b\nc :: Eq (f a) (f b) -> a -> b\nc Refl x = x\n"
            "result = c (Refl :: Eq [()] [()]) ()",
            "()",
        ),
        ("data T = T deriving Show\nwith = T\nresult = with", "T"),
    ],
)
def test_forms_of_clause(text, value):
    assert run(analyse(text + "\n", "test.leq")) == value


@pytest.mark.parametrize(
    ("text", "finding"),
    [
        ("data T t = A with t", ("syntax.parse", 1, 19)),
        ("data T t = A with t = ", ("syntax.parse", 1, 22)),
        ("data T t = A with t = (Int", ("syntax.parse", 1, 23)),
        ("data T t = A t with t = Maybe", ("kind.mismatch", 1, 14)),
        ("data T t = A with t = Missing", ("scope.unknown", 1, 23)),
    ],
)
def test_a_bad_clause_is_located(text, finding):
    assert findings(text) == [finding]


def test_only_synonyms_are_seen_through():
    assert findings("newtype N = N Int\nf :: N -> Int\nf x = x") == [("type.mismatch", 3, 7)]
    assert findings("data P a = P\nf :: P Int -> P Char\nf x = x") == [("type.mismatch", 3, 7)]
