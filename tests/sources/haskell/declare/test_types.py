"""Reading and showing types, and types of great size."""

import pytest

from fcore.diagnostics import DiagnosticError
from fcore.host.stack import deep
from fcore.sources.haskell.infer import synonyms
from fcore.sources.haskell.symbols.show import MOST_PARTS
from fcore.syntax.binding import subnodes
from fcore.syntax.types import Eq, Role
from tests.support import analyse, fcore

MODULE = """\
{-# LANGUAGE DataKinds, GADTs, PolyKinds, TypeFamilies, TypeOperators #-}
module M where
import Data.Kind
import Data.Monoid (Sum)
import Data.Proxy
import GHC.TypeLits
newtype Age = Age Int
data a :+ b = Plus a b
infixr 5 :+
type Two a = (a, a)
data Term a where
  Number :: Int -> Term Int
  Pair :: a -> b -> Term (a, b)
"""


@pytest.fixture(scope="module")
def analysis():
    return analyse(MODULE, "M.hs", terms=False)


@pytest.mark.parametrize(
    ("written", "shown"),
    [
        ("Proxy Maybe", "Proxy Maybe"),
        ("(a -> b) -> [a] -> Two b", "(a -> b) -> [a] -> (b, b)"),
        ("Int :+ Age :+ Maybe a", "Int :+ (Age :+ Maybe a)"),
        ("Proxy '[ 'True, 'False]", "Proxy '[ 'True, 'False]"),
        ("Proxy (Int ': rest)", "Proxy (Int ': rest)"),
        ('Proxy \'(1, "a\\"")', 'Proxy \'(1, "a\\"")'),
        ("forall f. Functor f => f ()", "forall (f :: Type -> Type). Functor f => f ()"),
        ("(:+) Int", "(:+) Int"),
        ("Age ~R Int", "Age ~R Int"),
        ("Maybe a ~ b", "Maybe a ~ b"),
    ],
)
def test_a_goal_is_shown_as_haskell(analysis, written, shown):
    goal = analysis.program.read_goal(written, analysis.kernel)
    assert analysis.program.show_type(goal.type) == shown
    for side in (goal.type.left, goal.type.right) if isinstance(goal.type, Eq) else (goal.type,):
        analysis.kernel.kind_of(side)


def test_a_goal_unwraps_what_the_module_can(analysis):
    goal = analysis.program.read_goal("Age ~R Sum Int", analysis.kernel)
    assert goal.type.role is Role.R
    axioms = [analysis.kernel.signature.types[name].axiom for name in ("M.Age", "Data.Semigroup.Internal.Sum")]
    assert [goal.unwrappable(axiom) for axiom in axioms] == [True, False]


@pytest.mark.parametrize(
    ("written", "code", "column"), [("Int ~R Maybe", "kind.mismatch", 8), ("[Aeg]", "scope.unknown", 2)]
)
def test_a_bad_goal_is_placed(analysis, written, code, column):
    with pytest.raises(DiagnosticError) as raised:
        analysis.program.read_goal(written, analysis.kernel)
    assert (raised.value.diagnostic.code, raised.value.diagnostic.place.column) == (code, column)


@pytest.mark.parametrize(
    ("call", "result"),
    [
        ("2 + 3 ^ 2", "11"),
        ("Div 7 2 - 1", "2"),
        ("CmpNat 1 2", "'LT"),
        ('AppendSymbol "a" "b"', '"ab"'),
        ("n + 0", "n"),
    ],
)
def test_the_families_on_literals_reduce(tmp_path, call, result):
    (tmp_path / "M.hs").write_text(MODULE)
    assert fcore("prove", tmp_path / "M.hs", f"{call} ~N {result}").status == 0
    assert fcore("prove", tmp_path / "M.hs", f"'[{call}] ~N '[]").status == 1


def test_a_gadt_index_becomes_an_equality(analysis):
    constructors = analysis.kernel.signature.types["M.Term"].constructors
    shown = [analysis.program.show_type(each.type) for each in constructors]
    assert shown == ["(a ~ Int) => Int -> Term a", "forall a1 b. (a ~ (a1, b)) => a1 -> b -> Term a"]


def test_a_partial_arrow_from_an_unlifted_type_is_undecided():
    text = "{-# LANGUAGE MagicHash #-}\nmodule M where\nimport GHC.Exts\ntype T = (->) Int#\n"
    assert [each.code for each in analyse(text, "M.hs", terms=False).diagnostics] == ["unsupported.kind"]


def test_deriving_functor_settles_the_kinds_of_the_inner_functors():
    text = "{-# LANGUAGE DeriveFunctor, PolyKinds #-}\nmodule M where\nnewtype T f g a = T (f (g a)) deriving Functor\n"
    analysis = analyse(text, "M.hs", terms=False)
    [derived] = analysis.program.modules[0].derived
    assert [analysis.program.show_type(each.kind) for each in derived.instance.variables] == ["Type -> Type"] * 2


def doubling(step, use):
    lines = [f"type T{i + 1} a = {step.format(f'T{i}')}" for i in range(40)]
    return "\n".join(["module M where", "type T0 a = [a]", *lines, use, ""])


def test_a_synonym_that_doubles_stays_a_small_graph():
    analysis = analyse(doubling("({0} a, {0} a)", "newtype N a = N (T40 a) deriving Eq"), "M.hs", terms=False)
    assert analysis.diagnostics == []
    assert len(list(subnodes(analysis.kernel.signature.types["M.N"].body))) < 50


def test_an_error_shows_only_the_start_of_a_huge_type():
    [error] = analyse(doubling("({0} a, {0} a)", "data D = D (Maybe (T40 Int) Int)"), "M.hs", terms=False).diagnostics
    assert error.code == "kind.mismatch"
    assert "((((" in error.message
    assert len(error.message) < 20 * MOST_PARTS


def test_a_synonym_that_doubles_in_depth_meets_a_limit(monkeypatch):
    monkeypatch.setattr(synonyms, "MOST_EXPANSION", 1_000)
    diagnostics = analyse(doubling("{0} ({0} a)", "data D = D (T40 Int)"), "M.hs", terms=False).diagnostics
    assert [each.code for each in diagnostics] == ["limit.synonym"]


def test_a_long_promoted_list():
    items = ", ".join(["'(Int, 'Nothing)", "'(a, 'Just 1)"] * 1500)
    text = f"{{-# LANGUAGE DataKinds #-}}\nmodule M where\nimport Data.Proxy\ndata T a = T (Proxy '[ {items}])\n"
    analysis = analyse(text, "M.hs", terms=False)
    assert analysis.verdict == "accepted"
    [constructor] = analysis.kernel.signature.types["M.T"].constructors
    assert len(deep(analysis.program.show_type)(constructor.type)) < 20 * MOST_PARTS


@pytest.mark.parametrize("terms", [False, True], ids=["audit", "check"])
def test_deriving_cannot_choose_between_overlapping_instances(terms):
    text = """{-# LANGUAGE FlexibleInstances #-}
module M where
data T a = T
instance Eq (T a) where _ == _ = True
instance Eq (T Int) where _ == _ = False
data U = U (T Int) deriving Eq
"""
    [error] = analyse(text, "M.hs", terms=terms).diagnostics
    assert (error.code, error.place.line) == ("deriving.instance", 6)
    assert "more than one instance" in error.message
