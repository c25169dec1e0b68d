"""Preservation, progress and erasure, on generated terms."""

from collections import Counter

import pytest

from fcore.evaluate.erasure import Eraser
from fcore.evaluate.machine import Machine
from fcore.evaluate.running import run
from fcore.evaluate.showing import Shower
from fcore.evaluate.small_step import Stepper, plug
from fcore.evaluate.values import RaisedError
from fcore.syntax.declarations import Calculus, Definition
from fcore.syntax.listing import print_program
from tests.evaluate.simplifying import simplify_term
from tests.generators import Generator, cases
from tests.support import analyse

each_calculus = pytest.mark.parametrize("calculus", list(Calculus))

RULES = {"SSBeta", "SSTBeta", "SSCBeta", "SSPush", "SSTPush", "SSCPush", "SSKPush", "SSTrans", "SSCaseMatch"}


def generated(calculus, count):
    for seed in cases(count):
        generator = Generator(calculus, seed)
        type_ = generator.type(2)
        yield generator.kernel, type_, generator.term(type_)


def outcome(kernel, evaluator, delayed, type_):
    shower = Shower(kernel, evaluator)
    try:
        return shower.show(delayed, type_)
    except RaisedError as error:
        return f"raise {shower.text(error.message)}"


def erased_outcome(kernel, term, type_):
    return outcome(kernel, Machine(), Eraser(kernel.signature).delay(term), type_)


@each_calculus
def test_each_step_keeps_the_type_and_none_is_stuck(calculus):
    used = Counter()
    for kernel, type_, term in generated(calculus, 60):

        def check(step, kernel=kernel, type_=type_):
            used[step.rule] += 1
            assert kernel.same(kernel.type_of(plug(step.frames, step.result)), type_), step.rule

        assert kernel.same(kernel.type_of(term), type_)
        try:
            Stepper(kernel, watch=check).evaluate(term)
        except RaisedError:
            used["raise"] += 1
    assert used.keys() >= RULES
    assert used["raise"] < used["SSKPush"]


@each_calculus
def test_erasing_and_simplifying_keep_the_value(calculus):
    for kernel, type_, term in generated(calculus, 80):
        expected = outcome(kernel, Stepper(kernel, checks=True), term, type_)
        assert erased_outcome(kernel, term, type_) == expected
        simpler = simplify_term(kernel, term)
        assert kernel.same(kernel.type_of(simpler), type_)
        assert erased_outcome(kernel, simpler, type_) == expected


@each_calculus
def test_a_printed_program_reads_back(calculus):
    for kernel, type_, term in generated(calculus, 15):
        text = print_program(calculus, [*kernel.signature.declarations, Definition("result", type_, term)])
        analysis = analyse(text)
        assert not analysis.diagnostics, text
        read = analysis.kernel.signature.definitions["result"]
        assert kernel.same(read.type, type_)
        assert erased_outcome(analysis.kernel, read.body, type_) == erased_outcome(kernel, term, type_)


PUSHED = {
    "a finer proof stands for a phantom assumption": """
data List (a : *)
newtype Age = Int by axAge
data Ph (a : *) where | Ph : Ph a
def result : Int =
  (/\\(c : List ~P List). case Ph @(List Age) |> <Ph> (c axAge) return Int of { _ -> 1 }) {sym <List>}
""",
    "a datatype of fc2 abstracts over a kind": """
calculus fc2
newtype Age = Int by axAge
data P (k : Kind) (a : k) where | P : P k a
data T (k : Kind) (a : k) (b : */T) where | MkT : P k a -> b -> T k a b
def result : Int =
  case MkT @* @Int @Age (P @* @Int) (1 |> sym axAge) |> <T> <*> <Int> axAge return Int of { MkT p x -> x }
""",
}


@pytest.mark.parametrize("text", PUSHED.values(), ids=PUSHED)
def test_each_step_is_checked_where(text):
    assert run(analyse(text), check_steps=True) == "1"
