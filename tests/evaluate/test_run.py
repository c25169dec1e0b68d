"""`fcore run`, by both evaluators."""

import pytest

from fcore.evaluate import machine, showing
from fcore.evaluate.primitives import OPERATIONS, RAISE
from fcore.syntax.builtins import PRIMITIVES
from tests.support import fcore, report

PRELUDE = """
data Bool where | False : Bool | True : Bool
data List (a : *) where | `[]` : List a | `:` : a -> List a -> List a
data Pair (a : *) (b : *) where | `(,)` : a -> b -> Pair a b
data Maybe (a : *) where | Nothing : Maybe a | Just : a -> Maybe a
data Sum where | `:+:` : Int -> Maybe Int -> Sum
newtype Age = Int by axAge
newtype Text = List Char by axText
def bottom : forall (a : *). a = /\\(a : *). raise @a @(List Char) (`:` @Char 'n' (`:` @Char 'o' (`[]` @Char)))
"""
both = pytest.mark.parametrize("flags", [(), ("--check-steps",)])


def run(text, *flags):
    return fcore("run", "-", "--language", "fc", *flags, stdin=PRELUDE + text)


def failure(text, *flags):
    (found,) = report("run", "-", "--language", "fc", *flags, stdin=PRELUDE + text)["diagnostics"]
    return found["code"], found["message"]


def string(*characters):
    return "".join(f"(`:` @Char '{each}' " for each in characters) + "(`[]` @Char)" + ")" * len(characters)


@both
@pytest.mark.parametrize(
    ("definition", "shown"),
    [
        ("Maybe (Maybe Int) = Just @(Maybe Int) (Just @Int (intSub 1 3))", "Just (Just (-2))"),
        ("Pair Int (List Int) = `(,)` @Int @(List Int) -1 (`:` @Int -2 (`[]` @Int))", "(-1,[-2])"),
        ("Pair Text (List Int) = `(,)` @Text @(List Int) (`[]` @Char |> sym axText) (`[]` @Int)", '("",[])'),
        ("Maybe Sum = Just @Sum (`:+:` -1 (Just @Int 2))", "Just ((-1) :+: Just 2)"),
        ("List Char = " + string('"', "\\233", "1", "\\14", "H", "\\n", "\\'"), r'''"\"\233\&1\SO\&H\n'"'''),
        ("Char = '\\''", r"'\''"),
        ("Maybe (Int -> Int) = Just @(Int -> Int) (intAdd 1)", "Just <function>"),
        ("Int = intMul 4611686018427387904 2", "-9223372036854775808"),
        ("Integer = integerMul (intToInteger 4611686018427387904) (intToInteger 2)", "9223372036854775808"),
        ("Pair Int Int = `(,)` @Int @Int (intQuot -7 2) (intRem -7 2)", "(-3,-1)"),
        ("Pair Int Int = `(,)` @Int @Int (intDiv -7 2) (intMod -7 2)", "(-4,1)"),
        ("Char = intToChar (intAdd (charToInt 'a') 1)", "'b'"),
        ("Int = (\\(x : Int). 1) (bottom @Int)", "1"),
        ("Int = case bottom return Int of { _ -> 1 }", "1"),
        ("Int = (\\(x : Int). (\\(x : Int) (y : Int). intSub x y) 5 x) 2", "3"),
        (
            "Int = case (Just @Int |> <Int> -> <Maybe> (sym axAge)) 4 return Int of { Just n -> n |> axAge | _ -> 0 }",
            "4",
        ),
        (
            "Bool = let { even : Int -> Bool = \\(n : Int). case n return Bool of { 0 -> True | _ -> odd (intSub n 1) }"
            " | odd : Int -> Bool = \\(n : Int). case n return Bool of { 0 -> False | _ -> even (intSub n 1) } }"
            " in even 7",
            "False",
        ),
    ],
)
def test_value(flags, definition, shown):
    assert run(f"def result : {definition}", *flags) == (0, shown + "\n", "")


@both
def test_casts_that_change_kinds_are_pushed(flags):
    text = """
    family Sort : * by axSort where | Sort = *
    data At (k : *) (a : k) where | At : Int -> At k a
    data Held (k : *) where | Held : forall (b : k). (k ~ *) => At k b -> Held k
    data Proved (k : *) where | Proved : forall (c : k ~ *) (b : k). (b |> c) -> ((b |> c) -> Int) -> Proved k
    def held : Held Sort = Held @* @Int {<*>} (At @* @Int 1) |> <Held> (sym axSort)
    def proved : Proved Sort = Proved @* {<*>} @Int 2 (\\(n : Int). n) |> <Proved> (sym axSort)
    def poly : forall (a : Sort). Int = (/\\(a : *). 4) |> forall (a : * | sym axSort). <Int>
    def result : Int = intAdd (poly @(Int |> sym axSort)) (intAdd
      (case held return Int of { Held @b {c} at -> case at return Int of { At n -> n } })
      (case proved return Int of { Proved {c} @b x f -> f x }))
    """
    assert run(text, *flags) == (0, "7\n", "")


@both
@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        ("def result : Int = case bottom @Int return Int of { _ -> 1 }", "type.bottom", "no value: no"),
        ("def result : Int = raise @Int @(Maybe Int) (Just @Int 1)", "type.bottom", "Just 1"),
        ("def result : Int = raise @Int @Int (intDiv 1 0)", "type.bottom", "divide by zero"),
        ("def result : Char = intToChar -1", "type.bottom", "not the code of a character"),
        ("assume x : Int\ndef result : Int = intAdd 1 x", "unsupported.assumed", "`x`"),
        ("def f : Int -> Int = \\(n : Int). f n\ndef result : Int = f 1", "limit.evaluation", "500 steps"),
    ],
)
def test_failure(flags, text, code, words):
    found = failure(text, "--fuel", 500, *flags)
    assert found[0] == code
    assert words in found[1]


def test_exit_statuses():
    assert run("def result : Int = bottom @Int").status == 1
    assert run("def result : Int = 'a'")[:2] == (1, "")
    assert run("def other : Int = 1").status == 2
    assert run("def other : Int = 1", "-e", "other") == (0, "1\n", "")
    assert run("def result : Int = 1", "--source").status == 2
    assert run("assume result : Int").status == 3


def test_a_black_hole_is_found():
    assert "<<loop>>" in failure("def result : Int = intAdd result 1")[1]


def test_a_cyclic_value_ends(monkeypatch):
    monkeypatch.setattr(showing, "MOST_PARTS", 1000)
    assert failure("def result : List Int = `:` @Int 1 result")[0] == "limit.evaluation"
    monkeypatch.setattr(showing, "MOST_DEPTH", 100)
    assert "100 deep" in failure("data Peano where | S : Peano -> Peano\ndef result : Peano = S result")[1]


def test_growth_is_bounded(monkeypatch):
    square = "def f : Integer -> Int = \\(n : Integer). case n return Int of { _ -> f (integerMul n n) }\n"
    assert "bits" in failure(square + "def result : Int = f (intToInteger 2)")[1]
    monkeypatch.setattr(machine, "MOST_OBJECTS", 1000)
    assert "objects" in failure("def f : Int -> Int = \\(n : Int). f (intAdd n 1)\ndef result : Int = f 0")[1]


def test_arguments_are_shared():
    text = "def twice : Int -> Int = \\(n : Int). intAdd n n\ndef result : Int = " + "twice (" * 40 + "1" + ")" * 40
    assert run(text, "--fuel", 1000).out == f"{2**40}\n"


def test_recursion_may_be_deep():
    text = "def sum : Int -> Int = \\(n : Int). case n return Int of { 0 -> 0 | _ -> intAdd n (sum (intSub n 1)) }\n"
    assert run(text + "def result : Int = sum 30000").out == "450015000\n"


def test_trace_names_each_rule():
    text = "def result : Age = ((\\(x : Int). x) |> <Int> -> sym axAge) 1"
    lines = run(text, "--trace").out.splitlines()
    assert [line.split()[1] for line in lines[:-1]] == ["SSDef", "SSPush", "SSBeta", "SSTrans"]
    as_json = report("run", "-", "--language", "fc", "--trace", stdin=PRELUDE + text)
    assert (len(as_json["steps"]), as_json["value"], lines[-1]) == (4, "1", "1")


def test_checking_steps_catches_a_wrong_rule(monkeypatch):
    monkeypatch.setattr("fcore.evaluate.pushing.push_term", lambda kernel, function, proof, argument: argument)
    code, message = failure("def result : Age = ((\\(x : Int). x) |> <Int> -> sym axAge) 1", "--check-steps")
    assert code == "unsupported.stuck"
    assert "step 2, SSPush" in message


def test_every_primitive_is_implemented():
    assert OPERATIONS.keys() | {RAISE} == PRIMITIVES.keys()
