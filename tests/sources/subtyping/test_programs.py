"""The source rules, the translation, and what is refused."""

import re
from random import Random

import attrs
import pytest

from fcore.diagnostics import Verdict
from fcore.evaluate.running import run
from fcore.sources.subtyping import hierarchy, operations
from fcore.sources.subtyping.language import Primitive
from fcore.sources.subtyping.translation import T, Translator
from fcore.syntax.types import App
from tests.generators import cases
from tests.sources.subtyping.samples import FOLDER, Programs
from tests.support import analyse, codes_of, fcore

BASE = """sort atom
sort int, bool <: atom
sort nat <: int
constant one, two : nat
constant minus : int
constant yes : bool
operation double : forall a <: int. a -> a | one -> two | (x : int) -> x
operation name : atom -> String | one -> "one" | _ -> "é\\n"
"""
LINE = BASE.count("\n") + 1


def values(analysis):
    return {analysis.program.run_source("result", analysis.options), run(analysis), run(analysis, check_steps=True)}


def test_translation_keeps_types_and_values():
    instantiations = 0
    for seed in cases(30):
        programs = Programs(Random(seed))
        text = programs.text()
        analysis = analyse(text, "Test.sub")
        assert not analysis.diagnostics, text
        encoded = App(T, (analysis.program.encoding.concrete[programs.result],))
        assert analysis.kernel.signature.definitions["result"].type is encoded
        assert values(analysis) in ({programs.result + "a"}, {programs.result + "b"})
        instantiations += text.count("[")
    assert instantiations > 30


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("def result = name (double one)", '"\\233\\n"'),
        ("def result = (\\f : nat -> nat. f (f one)) double", "two"),
        ("def result = double", "<function>"),
        ("def result = /\\a. \\x : a. x", "<function>"),
        ("def result = let f = /\\a <: nat. \\x : a. double x in let g = f in g [nat] one", "two"),
        ("def f = /\\a <: int. \\x : a. name x\ndef result = (/\\b <: nat. \\y : b. f [b] y) [nat] one", '"one"'),
        ("def result = let one = yes in (\\(x : bool) (x : nat). x) one two", "two"),
        ('operation f : String * Int -> Bool | "ab", -1 -> True | _, _ -> False\ndef result = f ("ab", -1)', "True"),
        ('operation f : String -> Int | "ab" -> 1 | "" -> 2 | _ -> 3\ndef result = f "abc"', "3"),
        ("operation f : Unit -> Unit | () -> ()\ndef result = f ()", "()"),
        ("operation f : nat -> bool, bool -> nat | yes -> one | _ -> yes\ndef result = f (f two)", "one"),
        ("operation f : only int -> nat | minus -> one\ndef result = f minus", "one"),
        ("operation raise : nat -> nat | _ -> two\ndef intAdd = raise one\ndef result = intAdd", "two"),
        ("extend nat { sort tiny }\nconstant nil : tiny\ndef result = double nil", "nil"),
    ],
)
def test_value(text, value):
    analysis = analyse(BASE + text, "Test.sub")
    assert not analysis.diagnostics
    assert values(analysis) == {value}


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        ("sort other", "type.hierarchy", "nothing is above both `atom` and `other`"),
        ("sort a <: atom, b sort b <: c sort c <: a", "type.hierarchy", "a <: b <: c <: a"),
        ("sort a <: a", "type.hierarchy", "a <: a"),
        ("sort a <: missing", "scope.unknown", "`missing`"),
        ("sort int <: atom", "scope.duplicate", "`int`"),
        ("extend int { sort a <: bool }", "type.hierarchy", "outside it"),
        ("extend int { sort a } sort b <: a", "type.hierarchy", "belongs to an extension"),
        ("extend int { sort a <: b sort b <: a }", "type.hierarchy", "cycle"),
        ("encoding fastest", "scope.unknown", "`fastest`"),
        ("constant double : nat", "scope.duplicate", "`double`"),
        ("constant x : Int", "scope.unknown", "no sort `Int`"),
        ("operation f : forall a <: atom, b <: a. a * b -> a", "type.bound", "mentions a type variable"),
        ("operation f : atom -> forall a <: int. a -> a", "type.bound", "not outermost"),
        ("def f = \\g : (forall a <: int. a -> a). one", "type.bound", "not outermost"),
        ("def f = \\x : int. /\\a. \\y : a. y", "type.bound", "not outermost"),
        ("def f = (/\\a <: int. one) [bool]", "type.bound", "`bool` is not a subtype"),
        ("def f = (/\\a <: nat -> int. one) [int -> int]", "type.bound", "not a subtype"),
        ("operation random : forall a <: atom. Unit -> a", "type.operation", "no argument has that type"),
        ("operation f : int -> int | one -> minus", "type.operation", "no equation"),
        ("operation f : int -> int | (x : int) -> x", "type.operation", "its result has type `nat`"),
        ("operation f : forall a <: int. a -> a | _ -> one", "type.operation", "`f minus` has type `int`"),
        ("operation f : Int -> nat | 1 -> one", "type.operation", "`f _` is well typed"),
        ("operation f : Bool -> nat | True -> one", "type.operation", "`f False`"),
        ("operation f : atom * atom -> nat | (_ : int), _ -> one | _, yes -> one", "type.operation", "`f yes"),
        ("operation f : int -> int, int -> nat", "type.operation", "two results"),
        ("operation f : int -> int, Int -> int", "type.operation", "differ only in their sorts"),
        ("operation f : int -> Int | 1 -> 1", "type.mismatch", "has a sort here"),
        ("operation f : int -> int | _, _ -> minus", "type.mismatch", "2 pattern(s)"),
        ("def f = double yes", "type.mismatch", "does not accept `bool`"),
        ("def f = /\\a <: atom. \\x : a. double x", "type.mismatch", "does not accept `atom`"),
        ("operation g : only int -> nat def f = /\\a <: int. \\x : a. g x", "type.mismatch", "does not accept `nat`"),
        ("operation g : int -> bool, nat -> nat def f = /\\a <: int. \\x : a. g x", "type.mismatch", "no one result"),
        ("operation g : forall a. a * a -> a def f = /\\a, b. \\(x : a) (y : b). g x y", "type.mismatch", "not accept"),
        ("def f = (\\x : int. x) one", "type.mismatch", "`nat`, but `int` is needed"),
        ("def f = /\\a <: nat -> nat. \\g : a. g one", "type.mismatch", "applied"),
        ("def f = /\\a. one def g = f", None, ""),
        ("def f = /\\a. \\x : a. x def g = f one", "type.mismatch", "1 type argument(s)"),
        ("def f : forall a <: int. a -> a = /\\a <: nat. \\x : a. x", "type.mismatch", "is needed"),
        ("def f = f", "scope.unknown", "`f`"),
        ("def f = “one”", "syntax.parse", "U+201C"),
        ("def f = 1234567890123456789", "syntax.parse", "18 digits"),
    ],
)
def test_refusal(text, code, words):
    found = analyse(BASE + text, "Test.sub").diagnostics
    assert [each.code for each in found] == [code] * bool(code)
    for each in found:
        assert words in each.message
        assert each.place.line == LINE or code == "scope.duplicate"


def test_an_empty_file_has_no_top():
    assert codes_of("", "Test.sub") == ["type.hierarchy"]


def test_one_fault_hides_no_other_and_causes_no_other():
    text = BASE + "def a = (\ndef b = a\noperation c : missing -> int\ndef d = c one\ndef e = double yes\ndef f = e"
    found = analyse(text, "Test.sub").diagnostics
    assert sorted(each.place.line - LINE for each in found) == [0, 2, 4]


def test_an_operation_without_equations_cannot_run():
    text = BASE + "operation f : nat -> nat\ndef result = f one"
    for flags in ([], ["--source"]):
        outcome = fcore("run", "-", "--language", "sub", *flags, stdin=text)
        assert outcome.status == 3
        assert "unsupported.assumed" in outcome.err


def test_the_target_rule_catches_a_wrong_translation(monkeypatch):
    translate = Translator.expression
    wider = analyse(BASE + "def f = /\\a. \\x : a. x", "Test.sub").program.checked[0].scheme.body

    def loosened(self, source):
        return translate(self, attrs.evolve(source, type=wider) if isinstance(source, Primitive) else source)

    monkeypatch.setattr(Translator, "expression", loosened)
    (found,) = analyse(BASE + "def f = double", "Test.sub").diagnostics
    assert "a type that it does not have" in found.message


def test_limits(monkeypatch):
    monkeypatch.setattr(operations, "MOST_CASES", 1)
    assert set(codes_of(BASE, "Test.sub")) == {"limit.subtyping"}
    monkeypatch.setattr(hierarchy, "MOST_SORTS", 3)
    assert codes_of(BASE, "Test.sub") == ["limit.subtyping"]


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.sub")), ids=lambda path: path.name)
def test_an_example_elaborates_to_fc_that_checks_alone(path):
    elaborated = fcore("elab", path)
    assert elaborated.status == 0
    assert not analyse(elaborated.out).diagnostics


@pytest.mark.parametrize(("name", "value"), [("atoms", '"2"'), ("bounded", "many")])
def test_an_example_runs(name, value):
    assert values(analyse((FOLDER / f"{name}.sub").read_text(), "Test.sub")) == {value}


def test_mutated_examples_get_a_located_verdict():
    texts = [re.sub("--.*", "", (FOLDER / f"{name}.sub").read_text()) for name in ("atoms", "bounded", "extension")]
    verdicts = set()
    for seed in cases(150):
        random = Random(seed)
        tokens = re.findall(r"\s+|\w+|->|<:|/\\|.", random.choice(texts))
        solid = [index for index, token in enumerate(tokens) if not token.isspace()]
        for index in random.sample(solid, random.randint(1, 2)):
            alike = [each for each in tokens if each.isalnum() == tokens[index].isalnum()]
            tokens[index] = random.choice(["", random.choice(alike), random.choice(alike), "only ", "()", "Int"])
        analysis = analyse("".join(tokens), "Test.sub")
        verdicts.add(analysis.verdict)
        assert analysis.verdict is not Verdict.UNDECIDED
        assert all(each.place for each in analysis.diagnostics)
    assert len(verdicts) == 2
