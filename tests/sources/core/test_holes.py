import pytest

import fcore
from fcore.solve.solver import Solver
from fcore.syntax.coercions import Refl
from tests.support import analyse, codes_of

WORLD = """
newtype Age = Int by axAge
newtype Reader = Int -> Age by axReader
data List (a : *) where | Nil : List a
data Exp (a : *) where | Some : forall b. (a ~ List b) => b -> Exp a
family F (a : *) : *
axiom axF : F Int ~ Char
"""
LIFTS = "(m : * -> *) (q (x : *) (y : *) (h : x ~R y) : m x ~R m y)"

FILLED = [
    "proof p : List Age ~R List Int = ?",
    "proof p : List Age ~R List Int = <List> (?)",
    "proof p : List Age ~R List Int = <List> {Age ~R Int}",
    "proof p : Char ~ F Int = sym ?",
    "proof p : Age -> Int ~R Int -> Age = ? -> ?",
    "proof p : List Age ~R List Int = ? ; <List> axAge ; ?",
    "proof p : (forall a. a -> Age) ~R (forall a. a -> Int) = forall a. ?",
    "proof p : (forall a. a -> Age) ~R (forall a. a -> Int) = forall a. {a -> Age ~R a -> Int}",
    "proof p a : ((a ~ Int) => Age) ~R ((a ~ Int) => Int) = (? ~ ?) => ?",
    "proof p a b (c : List a ~ List b) : b ~ a = nth 0 {List b ~ List a}",
    "proof p : Int ~P Char = ?",
    f"proof p {LIFTS} : m Age ~R m Int = ?",
    f"proof p {LIFTS} : m Age ~R m Int = q @Age @Int ?",
    "proof p : List Age ~R List Int = later @Age @Int {?}  proof later a b (c : a ~R b) : List a ~R List b = ?",
    "proof l (q (x : *) : List x ~ List x) : Int ~ Int = <Int>  proof p : Int ~ Int = l {?}",
    "def r : Int = later  def later : Int = (30 |> {Int ~R Age}) |> p  proof p : Age ~R Int = ?",
    r"def f : Reader = (\(x : Int). x) |> ?  def r : Int = (f |> ?) 3 |> ?",
    r"def f : Int -> Age = \(x : Int). let y : Age = x |> ? in y",
    r"def f : forall a. (a ~ Int) => a -> Age = /\a (c : a ~ Int). \(x : a). x |> ?",
    r"def f : Exp (List Age) -> Int = \(e : Exp (List Age)). case e return Int of { Some @b {c} x -> x |> ? }",
    "def e : Exp (List Char) = Some @(List Char) @(F Int) {?} ('x' |> ?)",
    "def e : Exp (List Int) = Some @(List Int) @Int {List Int ~ List Int} 1",
    "let w a = {List a ~ List a} ; ?  def r : List Age = Nil @Int |> w @Int",
    "{- { ~ -} def r : Char = case '{' |> {Char ~ F Int} return Char of { _ -> '~' } -- { ~",
    "calculus fc2 def r : List Age = Nil @Int |> ?",
    "calculus fc proof p : F Age ~ Char = ?",
]


@pytest.mark.parametrize("text", FILLED)
def test_a_hole_is_filled_and_the_result_checks_alone(text):
    analysis = analyse(text + WORLD)
    assert analysis.diagnostics == []
    printed = fcore.elaborate(analysis)
    assert "?" not in printed
    assert [each.name for each in analyse(printed).declarations] == [
        each.name for each in sorted(analysis.declarations, key=lambda each: each.place)
    ]
    assert codes_of(printed) == []


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("def r : Age = 'x' |> ?", "`Char` and `Int` are different types"),
        ("proof p : Age ~ Int = ?", "the newtype `Age` equals its body in representation only"),
        ("proof p : F Age ~R Char = ?", "`F Age` is a family that does not reduce"),
        ("proof p (f : * -> *) : f Age ~R f Int = ?", "`f` could be any type constructor"),
        ("role Key nominal data Key a proof p : Key Age ~R Key Int = ?", "the `a` of `Key` is nominal"),
        ("proof p : Int ~ Char = ?  def x : Char = 1 |> p  def y : Char = x", "different types"),
        # The equality is out of scope by then.
        (r"def f : forall a. a -> Int = /\a. let g : (a ~ Int) => Int = /\(c : a ~ Int). 1 in \(x : a). x |> ?", "`a`"),
    ],
)
def test_a_refuted_hole_is_one_error_that_says_why(text, reason):
    (error,) = analyse(text + WORLD).diagnostics
    assert (error.code, error.place.column) == ("coercion.hole", text.index("?") + 1)
    assert reason in " ".join(error.notes)


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        ("def r : Int = intAdd ('x' |> ?) ('y' |> ?)", ["coercion.hole", "coercion.hole"]),
        ("proof p : Age ~R Int = {Int ~R Age}", ["coercion.mismatch"]),
        ("proof p : Int ~ Int = nth 0 ?", ["coercion.ambiguous-hole"]),
        ("proof p : Int ~ Int = q  proof q : Int ~ Int = p ; ?", ["coercion.cycle"]),
        ("proof p : Int ~ Char = <Int>  def r : Char = 1 |> ? ; p", ["coercion.mismatch"]),
        ("proof k : * ~ * = ?  data T where | K : (Int |> k) -> T", ["coercion.misplaced-hole"]),
        (f"proof l {LIFTS} : Int ~ Int = ?  proof p : Int ~ Int = l @List {{?}}", ["coercion.misplaced-hole"]),
        ("def r : Int = 1 2 (3 |> ?)", ["type.mismatch"]),
        ("def r : Int = case 1 return Int of { Some @b {c} x -> x |> ? }", ["type.case"]),
        ("def r : List = 3 |> ?", ["kind.mismatch"]),
        ("proof p (c : List Int Int ~ Int) : Int ~ Int = ?", ["kind.mismatch"]),
        ("def r : Int = 1 |> ?  def r : Int = 2", ["scope.duplicate"]),
        ("def r : Int = case Nil @Int return Int of { Nil {a ~ b} -> 1 }", ["syntax.parse"]),
        ("def r : Age = 1 |> {Int ~R Age}\ndef s : Int = (", ["syntax.parse"]),
        ("newtype S = Int -> S by axS  newtype T = Int -> T by axT  proof p : S ~R T = ?", ["limit.hole"]),
    ],
)
def test_other_faults_keep_their_own_codes(text, codes):
    assert codes_of(text + WORLD, fix_trials=0) == codes


@pytest.mark.parametrize("text", ["proof p : F Int ~ Char = ?", "assume x : F Int  def r : Char = x |> ? |> ?"])
def test_spent_fuel_is_undecided(text):
    assert (codes_of(text + WORLD, fuel=0), codes_of(text + WORLD)) == (["limit.hole"], [])


def test_the_solver_is_not_trusted(monkeypatch):
    monkeypatch.setattr(Solver, "prove", lambda self, left, right, role: Refl(left))
    assert codes_of("def r : Char = 1 |> ?") == ["unsupported.internal"]


def test_a_name_that_looks_like_a_hole_keeps_its_meaning():
    text = "newtype Age = Int by (?)  proof p (_ : Int ~ Char) : Age ~R Char = (?) ; _"
    assert "= (?) ; _x" in fcore.elaborate(analyse(text))
