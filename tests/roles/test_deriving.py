import json

import pytest

import roles
from fcore.solve.solver import Solver
from fcore.syntax.coercions import Refl
from tests.support import ROOT, analyse

HEADER = """\
{-# LANGUAGE DerivingVia, GeneralizedNewtypeDeriving, QuantifiedConstraints, RoleAnnotations, TypeFamilies #-}
{-# LANGUAGE ConstrainedClassMethods, FlexibleContexts, StandaloneDeriving, UndecidableInstances #-}
module M () where
import Data.Coerce
import Data.Monoid (Sum)
import Data.Set (Set)
"""
STORE = """\
type family Layout k
data Slots k = Slots (Layout k)
data Table k = Table (Slots k)
class Store a where
  size :: a -> Int
  index :: a -> [Table a] -> Int
  keys :: Set a
instance Store Int
"""
AGE = "newtype Age = Age Int deriving Store\n"
JOIN = "class Join m where { join :: m (m a) -> m a }\n"


def findings(text, terms=False, **options):
    return analyse(HEADER + text, "M.hs", terms=terms, **options).diagnostics


def test_a_refusal_names_the_method_the_position_and_the_chain():
    (error,) = findings(STORE + AGE)
    assert (error.code, error.subject, error.place.line) == ("deriving.role", "Age", 15)
    assert error.notes == (
        "method `index` needs `Table Int ~R Table Age`, in its second argument",
        "but the `k` of `Table` is nominal",
        "`keys` cannot be coerced either",
    )
    assert [each.place.line for each in error.related] == [12, 9, 8]
    assert error.help == ("write this instance out, or move `index` and `keys` to another class",)


def test_a_hidden_constructor_is_a_way_out():
    (error,) = findings("newtype Score = Score Int deriving Semigroup via Sum Int\n")
    assert error.help[0] == "import the constructor `Sum` from `Data.Monoid`"


def test_an_import_that_would_not_help_is_not_offered():
    (error,) = findings("newtype Score = Score Bool deriving Semigroup via Sum Int\n")
    assert error.help == ("write this instance out",)


def test_the_constraint_that_is_offered_works():
    (error,) = findings(JOIN + "newtype Layer m a = Layer (m a) deriving Join\n")
    constraint = error.help[0].split("`")[1]
    assert constraint == "forall x y. Coercible x y => Coercible (m x) (m y)"
    standalone = f"newtype Layer m a = Layer (m a)\nderiving instance (Join m, {constraint}) => Join (Layer m)\n"
    assert findings(JOIN + standalone) == []


def test_only_standalone_deriving_leaves_a_methods_context_alone():
    class_ = "class Named a where { name :: Show a => a -> String }\ninstance Named Int\n"
    assert findings(class_ + "newtype Age = Age Int\nderiving instance Named Age\n") == []
    (error,) = findings(class_ + "newtype Age = Age Int deriving Named\n")
    assert error.notes[0] == "method `name` needs `Show Int ~R Show Age`, in its context"


def test_a_ladder_of_superclasses_is_climbed_once():
    rungs = [f"class (C{n} a, D{n} a) => {name}{n + 1} a" for n in range(40) for name in "CD"]
    assert findings("\n".join(["class C0 a", "class D0 a", *rungs]), classes=True) == []


def test_a_missing_type_leaves_it_undecided_once():
    text = "import Nowhere (Table)\nclass C a where { m :: Table a }\ninstance C Int\n"
    (finding,) = findings(text + "newtype A = A Int deriving C\nnewtype B = B Int deriving C\n")
    assert (finding.severity, len(finding.details["undecided"])) == ("undecided", 2)


def test_the_solver_is_not_trusted(monkeypatch):
    monkeypatch.setattr(Solver, "prove", lambda self, left, right, role: Refl(left))
    assert [each.code for each in findings(STORE + AGE)] == ["unsupported.internal"]


def test_a_failed_coerce_has_the_same_chain():
    text = STORE + "newtype Age = Age Int\nconvert :: Table Int -> Table Age\nconvert = coerce\n"
    (error,) = [each for each in findings(text, terms=True) if each.severity == "error"]
    assert "but the `k` of `Table` is nominal" in error.notes
    assert [each.place.line for each in error.related][-2:] == [9, 8]


@pytest.mark.parametrize(
    ("types", "reason"),
    [
        ("Form (Flip Int) -> Form (Either Int)", "but the newtype `Flip` needs more arguments to be unwrapped"),
        ("Tag Int -> Tag Bool", "the `a` of `Tag` is annotated representational"),
    ],
)
def test_other_reasons_for_a_failed_coerce(types, reason):
    text = "newtype Flip a b = Flip (Either b a)\ndata Form f = Form (f Int)\n"
    text += f"type role Tag representational\ndata Tag a = Tag\nconvert :: {types}\nconvert = coerce\n"
    (error,) = findings(text, terms=True)
    assert reason in [*error.notes, *[each.message for each in error.related]]


def test_a_library_type_that_only_a_term_mentions_is_explained_too():
    text = "newtype Age = Age Int\nconvert :: Set Int -> Set Age\nconvert = coerce\n"
    (error,) = findings(text, terms=True)
    assert "but the `a` of `Set` is nominal where it is declared" in error.notes


@pytest.mark.parametrize(
    ("text", "blamed"),
    [
        (STORE, ["index", "keys"]),
        (JOIN, ["join"]),
        ("class (forall x y. Coercible x y => Coercible (m x) (m y)) => Join m where { join :: m (m a) -> m a }", None),
        ("class Bind m where { bind :: m a -> (a -> m b) -> m b }", None),
        ("class Walk t where { walk :: Functor f => (a -> f a) -> t a -> f (t a) }", ["walk"]),
        ("class Bag c where { type Item c; items :: c -> Set (Item c) }", None),
        ("class Bag c where { data Cursor c }", []),
    ],
)
def test_classes_in_general(text, blamed):
    assert findings(text) == []
    found = [(each.code, each.details.get("methods", [])) for each in findings(text, classes=True)]
    assert found == ([] if blamed is None else [("deriving.class", blamed)])


CASES = ROOT / "tests" / "conformance"
EXPECTED = {
    f"{group}/{name}": expected
    for group in ("deriving", "roles")
    for name, expected in json.loads((CASES / group / "expected.json").read_text()).items()
}


@pytest.mark.parametrize("case", EXPECTED)
def test_the_library_agrees_with_ghc(case):
    expected, analysis = EXPECTED[case], roles.audit(CASES / case)
    if not (expected.get("or_undecided") and analysis.verdict == "undecided"):
        assert analysis.verdict == expected["verdict"]
    if analysis.verdict == "rejected":
        errors = [each for each in analysis.diagnostics if each.severity == "error"]
        lines = {place.line for each in errors for place in [each.place, *[related.place for related in each.related]]}
        assert lines & set(expected["lines"])
    found = {row.name: list(row.roles) for row in roles.infer(analysis)}
    assert expected.get("roles", {}).items() <= found.items()
