"""Missing imports, splices and faulty declarations: no false error, and nothing else hidden."""

import pytest

from tests.sources.haskell.declare.projects import audit, findings, roles

HEADER = """\
{-# LANGUAGE ConstraintKinds, DataKinds, DeriveTraversable, DerivingVia, FlexibleContexts, FlexibleInstances #-}
{-# LANGUAGE GADTs, GeneralizedNewtypeDeriving, RankNTypes, StandaloneDeriving, TemplateHaskell #-}
{-# LANGUAGE TypeApplications, TypeFamilies, TypeOperators #-}
module M where
import Data.Kind
"""


def analysed(tmp_path, body, imports="import Absent"):
    return audit(tmp_path, {"M.hs": f"{HEADER}{imports}\n{body}\n"})


@pytest.mark.parametrize(
    "body",
    [
        "data T = T Text (Table Int Maybe) deriving (Eq, Show, Encode)",
        "type P = Parser Int\ndata T = T (P Bool)",
        "type Both a = (One a, Two a)\nclass Both a => C a",
        "type Both a = (One a, Two a)\nnewtype T = T (Both Int)",
        "type Both a c = (One a, c)\nclass Both a (Eq a) => C a",
        "class Known f => C f\ninstance C Maybe\ninstance C Int",
        "type S f = Wrap f\ntype R g = S g\ndata T = T (R Maybe) (R Int)",
        "instance Known (Either a)",
        "data T (a :: Colour) = T\ntype U = T 'Red",
        "type T = Int :> Maybe :<|> Bool ': Rest",
        "type T = Tagged @Type Int",
        "data T = T (Lens Int Bool) (Apply (forall a. a))",
        "import Other (Thing (..))\ntype T = Member Int",
    ],
)
def test_no_finding_where_no_answer_depends_on_the_import(tmp_path, body):
    assert findings(analysed(tmp_path, body)) == []


@pytest.mark.parametrize(
    "body",
    [
        "data T a = T (Table a)\ndata U b = U (Other b)",
        "type instance Key Int = Bool\ndata instance Cell Int = A\ntype instance Key Char = Bool",
        "instance Known Int where type Key Int = Bool",
        "newtype A = A Int deriving Encode\nnewtype B = B Int deriving Decode",
        "data T (a :: Colour) = T\ntype U = T Int",
        "data T :: Type -> Shape\ntype U = T Int Int",
        "data T = T (Int -> Int) deriving Show",
        "class C a where type F a\ninstance C (Row a) where type F (Row a) = [a]\ninstance C () where type F () = ()",
        "data T a = T (Table a)\ntype instance Key Int = Bool\nnewtype A = A Int deriving Encode",
    ],
)
def test_one_finding_for_the_cause(tmp_path, body):
    [finding] = [each for each in analysed(tmp_path, body).diagnostics if each.severity != "warning"]
    assert finding.severity == "undecided"
    assert "Absent" in finding.message


KINDED = "type family F (a :: k) :: Type\ndata T a = T (Proxy (Row a))\nclass C (a :: k) where type G a :: Type\n"


def codes_with_kinds(tmp_path, body):
    text = f"{{-# LANGUAGE PolyKinds, UndecidableInstances #-}}\n{HEADER}import Absent\nimport Data.Proxy\n"
    return {code for code, _, _ in findings(audit(tmp_path, {"M.hs": f"{text}{KINDED}{body}\n"}))} - {"role.unknown"}


@pytest.mark.parametrize(
    "body",
    [
        "type instance F a = [One a]\ntype instance F a = Maybe (Two a)",
        "type instance F a = [One a]\ntype instance F (a :: Bool) = Int",
        "type instance F a = T a\ntype instance F Int = Bool",
        "type instance F (T a) = Int\ntype instance F (f (a :: Bool)) = Bool",
        "instance One a => C a where type G a = Int\ninstance Two a => C a where type G a = Bool",
        "type instance forall k a. F a = One k a",
    ],
)
def test_a_hidden_kind_may_separate_or_fix_patterns(tmp_path, body):
    assert codes_with_kinds(tmp_path, body) in ({"unsupported.missing"}, {"unsupported.unknown-type"})


@pytest.mark.parametrize(
    ("body", "code"),
    [
        ("type instance F (T a) = Int\ntype instance F (T b) = Bool", "axiom.overlap"),
        ("type instance F (T a) = Int\ntype instance F b = Bool", "axiom.overlap"),
        ("type instance F [a] = [One a]\ntype instance F [Int] = Int", "axiom.overlap"),
        ("type instance forall a b. F (T a) = [b]", "axiom.variable"),
    ],
)
def test_a_fault_that_no_hidden_kind_could_mend(tmp_path, body, code):
    assert codes_with_kinds(tmp_path, body) == {code}


def test_only_the_roles_that_depend_on_the_import_are_unknown(tmp_path):
    assert roles(analysed(tmp_path, "data T a b f c = T (Table a) b (f c) (Table c)"), "M.T") == "?RRN"


def test_a_listed_import_excuses_only_what_it_lists(tmp_path):
    analysis = analysed(tmp_path, "data T = T Text\ndata U = U Txet", "import Absent (Text)")
    assert findings(analysis) == [("scope.unknown", "M.hs", 8)]


def test_a_qualified_import_excuses_only_its_qualifier(tmp_path):
    analysis = analysed(tmp_path, "data T = T A.Text\ndata U = U Text", "import qualified Absent as A")
    assert findings(analysis) == [("scope.unknown", "M.hs", 8)]


def test_an_unticked_constructor_is_meant_where_its_kind_is_expected(tmp_path):
    body = "data N = Z | S N\ntype family F (n :: N)\ntype instance F (S n) = Int\ntype instance F (S Z) = Bool"
    assert findings(analysed(tmp_path, body)) == [("axiom.overlap", "M.hs", 10)]
    assert findings(analysed(tmp_path, "data Value = Text Text\ntype S = Text\ndata T = T S")) == []


def test_an_unsaturated_family_under_an_unknown_type_is_undecided(tmp_path):
    assert findings(analysed(tmp_path, "type family F a\ndata T = T (On F)")) == [("unsupported.kind", "M.hs", 8)]


def test_a_true_error_shows_beside_an_unknown_type(tmp_path):
    assert findings(analysed(tmp_path, "data T = T Text Maybe")) == [("kind.mismatch", "M.hs", 7)]


def test_doubt_is_re_exported(tmp_path):
    files = {
        "Open.hs": "module Open (module Absent) where\nimport Absent\n",
        "Listed.hs": "module Listed (Text) where\nimport Absent\n",
        "A.hs": "module A where\nimport Open\ndata T = T Anything\n",
        "B.hs": "module B where\nimport Listed\ndata T = T Text\ndata U = U Anything\n",
    }
    assert findings(audit(tmp_path, files)) == [("scope.unknown", "B.hs", 4)]


def test_a_splice_may_declare_anything(tmp_path):
    assert findings(analysed(tmp_path, "declareThings\ndata T = T Made", "")) == []
    analysis = analysed(tmp_path, "declareThings\ndata T a = T (Made a)\ndata U a = U (Too a)", "")
    assert findings(analysis) == [("role.unknown", "M.hs", 7)]


def test_a_splice_in_a_type_may_mention_any_variable(tmp_path):
    assert roles(analysed(tmp_path, "data T a = T $(field)", ""), "M.T") == "?"


def test_one_bad_declaration_neither_hides_nor_causes_another(tmp_path):
    body = """\
data A f = A (f Int) | Bad Maybe
type S = Nowhere
data B (x :: Nowhere) = B
data C a = C (A Maybe) S (B a) deriving Eq
class K a where { m :: a -> Maybe; n :: a }
instance K Int
type family F a
type instance F Int = Maybe
type instance F Bool = Int
type instance F Bool = Char"""
    found = [(code, line) for code, _, line in findings(analysed(tmp_path, body, "instance Eq (A f)"))]
    assert sorted(found, key=lambda each: each[1]) == [
        ("kind.mismatch", 7),
        ("scope.unknown", 8),
        ("scope.unknown", 9),
        ("kind.mismatch", 11),
        ("kind.mismatch", 14),
        ("axiom.overlap", 16),
    ]


def test_no_role_is_claimed_past_a_refused_constructor(tmp_path):
    assert roles(analysed(tmp_path, "data T a = T (Maybe a a)", ""), "M.T") == "?"
