import pytest

from fcore.syntax.listing import print_program
from fcore.syntax.parser import parse_program
from fcore.syntax.spelling import quote, read_name, unqualified, unquote, write_name
from tests.support import analyse, codes_of, fcore

EVERYTHING = r"""
role Data.Map.Map nominal _
assume data Data.Map.Map (k v : *)
data `(,)` a b where | `(,)` : a -> b -> `(,)` a b
data Proxy (k : *) (a : k) where | `data` : Proxy k a
data C a : Constraint where | C : a -> C a
data family D a : *
family I a b : * injective a b
family G (k : *) (a : k) : * by axG where | G Nat 3 = Int | G Symbol "\"é\n\1\&2" = Char | forall a. G * a = a
newtype N a : * -> * = `(,)` a by axN
axiom axD a : D a ~R Int
type Twice a = `(,)` a a
let twice a = <`(,)`> (axD @a) (axD @a)
{- a comment, with -- and * in it -}
proof lemma a (c : a ~ Int) : Twice (D a) ~R Twice Int = twice @a
proof nested : Twice (D Int) ~R Twice Int = (lemma @Int {<Int>} ; <Twice Int>) ; sym sym <Twice Int>
proof poly : (forall a. a -> D a) ~R (forall a. a -> Int) = forall a. <a> -> axD @a
proof inst : (Int -> D Int) ~R (Int -> Int) = poly @Int
proof both (k : *) (c : k ~ *) : (forall (a : k). Int) ~ (forall (a : *). Int) = forall (a : k | c). <Int>
proof coherent (k : *) (a : k) (c : k ~ *) : k ~ * = kind (<a> |> c)
proof scheme (m : * -> *) (q (x : *) (y : *) (h : x ~R y) : m x ~R m y) : m (D Int) ~R m Int
  = q @(D Int) @Int {axD @Int}
proof contexts : (C Int => (Int ~R Int) => D Int) ~R (C Int => (Int ~R Int) => Int)
  = <C Int> => (<Int> ~R <Int>) => sub (axD @Int)
proof parts (c : (->) Int ~ (->) Char) : Int ~P Char = right c ; phantom Char Char
proof branch : G * Int ~ Int = axG[2] @Int
assume `let` : forall (k : *) (c : k ~ *) (a : k). (a |> c)
def M.go : Int -> Char = \(x : Int).
  let x : Int = intAdd x -1 in
  let { even : Int = odd | odd : Int = even } in
  case (case x return Int of { 0 -> 1 | _ -> x }) return Char of { 1 -> '\'' | 2 -> '\955' | _ -> '\n' }
"""


def test_every_form_is_accepted_and_reads_back():
    assert codes_of(EVERYTHING) == []
    first = parse_program(EVERYTHING)
    printed = print_program(first.calculus, first.declarations)
    second = parse_program(printed)
    assert codes_of(printed) == []
    assert print_program(second.calculus, second.declarations) == printed
    closed = {each.name: each.body for each in first.declarations if getattr(each, "binders", None) == ()}
    assert closed == {each.name: each.body for each in second.declarations if each.name in closed}


@pytest.mark.parametrize(
    "name",
    [
        "x'",
        "'a'",
        "'A",
        "A.b",
        "a.b",
        "forall",
        "_",
        "`",
        "\\",
        "a b",
        "\x001",
        "é",
        ":+:",
        "':",
        "*",
        "->",
        "*->*",
        "--",
        "(,)",
        "[]",
        "()",
        "(+)",
    ],
)
def test_any_name_can_be_written(name):
    assert read_name(write_name(name)) == name
    assert unquote(quote(name, '"')) == name
    (declared,) = parse_program(f"data {write_name(name)}").declarations
    assert declared.name == name


def test_the_calculus_may_be_named_anywhere():
    assert codes_of("data T (f : */T -> *)\ncalculus fc2") == []
    assert codes_of("role T nominal\ndata T a\ncalculus fc") == ["kind.calculus"]


def test_unqualified_names():
    names = ["Data.Map.Map", "'GHC.Types.:", "GHC.Base..", "M.:.:", "go", "GHC.Tuple.(,)"]
    assert [unqualified(name) for name in names] == ["Map", "':", ".", ":.:", "go", "(,)"]


def test_a_bad_declaration_hides_no_other_error():
    text = """\
data T where | K : (Int -> T
def a : Int = ) 1
def b : Int = 'x'
def c : T = K a
def d : Char = a
def e : Missing = 1
def f : Int = e
def g : Int = missing
def h : Char = g
"""
    found = sorted((each.place.line, each.code) for each in analyse(text).diagnostics)
    assert found == [
        (1, "syntax.parse"),
        (2, "syntax.parse"),
        (3, "type.mismatch"),
        (5, "type.mismatch"),
        (6, "scope.unknown"),
        (8, "scope.unknown"),
        (9, "type.mismatch"),
    ]


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("def x : Char = ‘a’", (1, 16), "U+2018 LEFT SINGLE QUOTATION MARK"),
        ("\ndata\u00a0T", (2, 5), "U+00A0 NO-BREAK SPACE"),
        ("assume f : Int → Int", (1, 16), "RIGHTWARDS ARROW"),
        ("def x : Int =", (1, 14), "end of the declaration"),
        ("calculus fc\ncalculus fc2", (2, 10), "may name one"),
        ("calculus fc3", (1, 10), "fc, fc2 or fcr"),
        ("data T a\nrole T nominel", (2, 8), "a role is"),
        ("family F a : *\nrole F phantom", (2, 6), "are nominal"),
        ("role T nominal", (1, 6), "no type `T`"),
        ("def x : Int = 9223372036854775808", (1, 15), "64 bits"),
        ("def x : Char = '\\1114112'", (1, 16), "no character"),
        ("family F a : * injective b", (1, 26), "no parameter"),
        ("type T a = a\nassume x : T", (2, 12), "1 argument"),
        ("data T where | K : T\ndef K : Int = 1", (2, 5), "already a constructor"),
    ],
)
def test_errors_are_located(text, place, words):
    (found,) = analyse(text).diagnostics
    assert found.place[1:3] == place
    assert words in found.message


def test_an_abbreviation_that_doubles_forty_times():
    doubling = "".join(f"type T{n + 1} a = Pair (T{n} a) (T{n} a)\n" for n in range(40))
    text = f"data Pair a b\ntype T0 a = a\n{doubling}def same : forall a. T40 a -> T40 a = /\\a. \\(x : T40 a). x\n"
    printed = fcore("elab", "-", stdin=text).out
    assert len(printed) < 5000
    assert codes_of(printed) == []
    (found,) = analyse(text + "def wrong : T40 Int = 1").diagnostics
    assert len(found.message) < 1000


def test_deep_input():
    depth = 5_000
    number = "(S " * depth + "Z" + ")" * depth
    text = f"data Z\ndata S a\nproof p : {number} ~ {number} = {' ; '.join(['<Big>'] * depth)}\ntype Big = {number}"
    printed = fcore("elab", "-", stdin=text)
    assert printed.status == 0
    assert codes_of(printed.out) == []


@pytest.mark.parametrize(
    "type_",
    [
        "(" * 200_000 + "Int" + ")" * 200_000,
        f"forall {' '.join(f'a{n}' for n in range(2100))}. {''.join(f'a{n} -> ' for n in range(2100))}Int",
    ],
    ids=["parentheses", "variables"],
)
def test_past_a_limit(type_):
    assert codes_of(f"assume x : {type_}") == ["limit.nesting"]
