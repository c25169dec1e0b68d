"""The theorems of §4.2.2 in the FC₂ paper, on generated contexts."""

import functools
import random

import pytest

import axioms
from axioms.rewriting import parallel_step
from fcore import Verdict, parse_type
from fcore.kernel import KernelError
from fcore.solve.rewriting import Rewriter
from fcore.syntax import coercions as co
from fcore.syntax.builtins import STAR
from fcore.syntax.declarations import Data
from fcore.syntax.types import Con, Eq, Role, apply, spine
from tests.axioms.programs import error_groups
from tests.axioms.random_axioms import RandomAxioms
from tests.axioms.saturation import Saturation
from tests.generators import cases

CALCULI = ("fc", "fc2", "fcr")


@functools.cache
def good_context(calculus, seed):
    analysis = RandomAxioms(calculus, seed).good(8)
    assert analysis.verdict is Verdict.ACCEPTED
    return analysis


def some_type(analysis, source, depth):
    return parse_type(analysis, source.type(depth, [], 0.45))


def redex(analysis, source):
    """A random type is seldom one, so this is an axiom's left side at random arguments."""
    rule = source.random.choice([rule for rules in analysis.kernel.signature.axioms.values() for rule in rules])
    args = [some_type(analysis, source, 1) if each.kind is STAR else Con("List") for each in rule.equation.variables]
    return co.AxiomCo(rule.axiom, rule.branch, tuple(args))


def all_steps(theory, rewriter, type_, role):
    """Every ψ with φ ⇝ ψ, by trying each series of choices."""
    found, pending = {}, [[]]
    while pending:
        script, made = pending.pop(), []

        def fires(_step, script=script, made=made):
            if len(made) >= len(script):
                pending.append([*made, True])
            made.append(len(made) < len(script) and script[len(made)])
            return made[-1]

        result, proof = parallel_step(theory, rewriter, type_, role, fires) or (type_, co.Refl(type_))
        found[result] = proof
    return found


def derivations(analysis, source, count):
    """Coercions that the kernel accepts, each made by one rule from earlier ones."""
    kernel, choose = analysis.kernel, source.random.choice
    proved = {}

    def attempt():
        if len(proved) < 4:
            return redex(analysis, source)
        one, eq = choose(list(proved.items()))
        follows = [other for other, its in proved.items() if its.left is eq.right and other is not co.Sym(one)]
        shares = [co.Sym(other) for other, its in proved.items() if its.right is eq.right and other is not one]
        rule = choose([rule for rules in kernel.signature.axioms.values() for rule in rules])
        at_end = co.AxiomCo(rule.axiom, rule.branch, (eq.right,) * len(rule.equation.variables))
        head = Con(choose(["List", "Pair", "Key", "Stack", *source.families]))
        args = (one, choose(list(proved)))[: len(kernel.signature.types[head.name].params)]
        chained = co.Trans(one, choose([*follows, *shares] or [co.Sym(one)]))
        lifted = co.AppCo(co.Refl(head), args)
        others = [co.Sym(one), co.Nth(choose([0, 1]), one), co.Right(one), redex(analysis, source), at_end]
        return choose([chained, chained, chained, lifted, lifted, *others])

    while len(proved) < count:
        try:
            proof = attempt()
            proved[proof] = kernel.coercion(proof)
        except KernelError:
            continue
    return [eq for eq in proved.values() if eq.role <= Role.R]


@pytest.mark.parametrize("calculus", ["fc", "fc2"])
def test_steps_have_coercions_and_the_diamond_property(calculus):
    """Theorems 19 and 21"""
    forks = 0
    for seed in cases(12):
        analysis, source = good_context(calculus, seed), RandomAxioms(calculus, -seed)
        kernel, rewriter = analysis.kernel, Rewriter(analysis.kernel)
        for _ in range(4):
            lefts = [kernel.coercion(redex(analysis, source)).left for _ in range(2)]
            start = apply(Con(source.random.choice(["Pair", "E"])), lefts)
            role = min(source.random.choice([Role.N, Role.R]), kernel.features.coarsest_role)
            reducts = all_steps(analysis.theory, rewriter, start, role)
            for result, proof in reducts.items():
                kernel.expect(proof, Eq(role, start, result), "Theorem 19")
            chosen = source.random.sample(list(reducts), min(3, len(reducts)))
            onward = [set(all_steps(analysis.theory, rewriter, each, role)) for each in chosen]
            assert all(one & two for one in onward for two in onward), (seed, start)
            forks += len(chosen) > 2
    assert forks > 10


@pytest.mark.parametrize("calculus", CALCULI)
def test_the_ends_of_a_coercion_are_joinable_and_never_distinct_values(calculus):
    """Theorems 23 and 24"""
    for seed in cases(12):
        analysis = good_context(calculus, seed)
        types = analysis.kernel.signature.types
        for proved in derivations(analysis, RandomAxioms(calculus, -seed), 40):
            heads = {spine(proved.left)[0], spine(proved.right)[0]}
            assert len(heads) == 1 or not all(isinstance(types[head.name], Data) for head in heads), (seed, proved)
            assert isinstance(axioms.join(analysis, proved, fuel=4_000), axioms.Joinable), (seed, proved)


@pytest.mark.parametrize("calculus", CALCULI)
def test_what_is_called_not_joinable_is_not_proved_equal(calculus):
    refusals = 0
    for seed in cases(6):
        analysis, pick = good_context(calculus, seed), random.Random(seed)
        search = Saturation(analysis.kernel)
        search.contradiction()
        types = [each for each in search.types if search.kind(each) is STAR]
        for role in (Role.N, Role.R)[: analysis.kernel.features.coarsest_role + 1]:
            for one in pick.sample(types, 8):
                equals = [each for each in types if search.find(each, role) is search.find(one, role)]
                answer = axioms.join(analysis, Eq(role, one, pick.choice(equals)), fuel=1_000)
                assert not isinstance(answer, axioms.NotJoinable), (seed, answer.diagnostic)
                answer = axioms.join(analysis, Eq(role, one, pick.choice(types)), fuel=1_000)
                refusals += isinstance(answer, axioms.NotJoinable)
    assert refusals > 10


@pytest.mark.parametrize("calculus", CALCULI)
def test_no_accepted_set_has_a_contradiction(calculus):
    for seed in cases(25):
        assert Saturation(good_context(calculus, seed).kernel).contradiction() is None, seed


@pytest.mark.parametrize("calculus", CALCULI)
def test_most_contradictions_in_refused_sets_get_a_witness_that_checks(calculus):
    """This also shows that the search above can find what it looks for."""
    inconsistent = witnessed = 0
    for seed in cases(20):
        source = RandomAxioms(calculus, seed)
        analysis = source.analyse(source.lines(5))
        evidence = [found.evidence for found in analysis.diagnostics if found.evidence]
        for text in evidence[:2]:
            assert error_groups(text) == {"axiom"}, text
        if not analysis.refused and Saturation(analysis.kernel).contradiction():
            inconsistent += 1
            witnessed += bool(evidence)
    assert inconsistent >= 3
    assert witnessed >= 0.9 * inconsistent
