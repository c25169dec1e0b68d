"""Limits, and mutations of the examples."""

import random
import re

import pytest

from fcore.sources.intensional import listing, reduction
from tests.sources.intensional.agreement import values
from tests.support import EXAMPLES, analyse, codes_of, fcore, report

DOUBLING = "type T0 = int\n" + "".join(f"type T{n + 1} = T{n} * T{n}\n" for n in range(40))
_TOKEN = re.compile(r'"[^"\n]*"|[\w\']+|->|=>|\S')


def test_deep_nesting():
    depth = 3000
    assert (
        values(f"val result : {'(' * depth}bool{')' * depth} = {'not (' * depth}true{')' * depth}", "li")
        == ("True",) * 2
    )


def test_too_many_type_variables():
    assert codes_of(f"type T = {'forall a. ' * 501}int", "Test.lu") == ["limit.nesting"]


def test_too_many_places():
    motive = " ".join(f"a{n}" for n in range(17))
    assert codes_of(f"val x = typerec [{motive}. int] int of _ => 1", "Test.lh") == ["limit.nesting"]


def test_a_type_that_doubles_is_checked_analysed_and_shown():
    depth = "fun depth [a] : int = typecase a of b * c => 1 + depth [b] | _ => 0\nval result = depth [T40]"
    assert values(DOUBLING + depth, "li") == ("40", "40")
    pairs = "".join(f"val x{n + 1} = (x{n}, x{n})\n" for n in range(40))
    (found,) = analyse(f"val x0 = 1\n{pairs}val result : int = x40", "Test.lx").diagnostics
    assert found.code == "type.mismatch"
    assert len(found.message) < 400


def test_a_translation_that_is_too_long(monkeypatch):
    monkeypatch.setattr(listing, "MOST_CHARACTERS", 10_000)
    text = "val x0 = 1\n" + "".join(f"val x{n + 1} = (x{n}, x{n})\n" for n in range(40))
    found = report("translate", "--to", "lir", "-", "--language", "li", stdin=text)
    assert [each["code"] for each in found["diagnostics"]] == ["limit.type-work"]


def test_an_enormous_normal_form_meets_a_limit_that_fuel_raises(monkeypatch):
    monkeypatch.setattr(reduction, "MOST_TYPE_STEPS", 200)
    text = (
        "kind N = forall X. (X -> X) -> X -> X\ntype Two : N = /\\X. \\f x. f (f x)\n"
        "type Exp (n : N) : N = /\\X. n [X -> X] (Two [X])\n"
        "val result : Exp (Exp Two) [*] (Exp (Exp Two) [*] (\\a. a)) int = 1"
    )
    assert codes_of(text, "Test.lu") == ["limit.type-work"]
    assert codes_of(text, "Test.lu", fuel=100_000) == []


@pytest.mark.parametrize(
    ("language", "text"),
    [
        ("lx", "fun f (n : int) : int = 1 + f (n + 1)\nval result = f 0"),
        ("li", "fun f [a] : int = typecase a of int => f [a * a] | _ => f [array a]\nval result = f [int]"),
        ("lir", 'fun f (s : string) : int = f (s ++ s)\nval result = f "a"'),
        ("lxr", "val result = newarray [int] 9999999999999 0"),
        ("lu", "fun from (n : int) : mu s. int * s = roll (n, from (n + 1))\nval result = from 0"),
    ],
)
def test_a_run_without_end(language, text):
    outcome = fcore("run", "--source", "--fuel", "20000", "-", "--language", language, stdin=text)
    assert outcome.status == 3
    assert "limit.evaluation" in outcome.err


def mutant(text, generator):
    tokens = list(_TOKEN.finditer(re.sub(r"--.*", lambda comment: " " * len(comment[0]), text)))
    target, donor = generator.choice(tokens), generator.choice(tokens)
    alike = [each[0] for each in tokens if each[0][0].isalpha() == target[0][0].isalpha()]
    new = generator.choice(["", f"{target[0]} {donor[0]}", *generator.choices(alike, k=3)])
    return text[: target.start()] + new + text[target.end() :]


def check_mutants(path, seeds):
    """A fault of ours would raise, or be `unsupported.internal`; the kernel rechecks whatever is accepted."""
    text, verdicts = path.read_text(encoding="utf-8"), set()
    for seed in seeds:
        changed = mutant(text, random.Random(f"{path.name} {seed}"))
        analysis = analyse(changed, path.name)
        assert all(each.place and each.code != "unsupported.internal" for each in analysis.diagnostics), changed
        verdicts.add(analysis.verdict)
    return verdicts


MUTATED = ["li/lists.li", "lir/equality.lir", "lx/ntuple.lx", "lxr/vcase.lxr", "lu/trees.lu"]


@pytest.mark.parametrize("name", [*MUTATED, "lh/map.lh", "lh/size_at_any_kind.lh", "lkr/untyperec.lkr"])
def test_mutants(name):
    assert "rejected" in check_mutants(EXAMPLES / name, range(25))
