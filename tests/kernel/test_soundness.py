"""The invariants that the side conditions serve, and consistency itself, in generated signatures.

FCORE_TEST_SCALE=40 makes a run of some minutes.
"""

import functools
import subprocess
import sys
from collections import Counter
from contextlib import suppress

import pytest

from fcore.evaluate.small_step import Stepper, plug
from fcore.kernel import KernelError
from fcore.kernel.matching import match
from fcore.kernel.unify import Unifier, away_from
from fcore.solve.solver import Solver
from fcore.syntax import coercions as co
from fcore.syntax import terms
from fcore.syntax.binding import in_order, instantiate, open_forall, substitute
from fcore.syntax.builtins import INT, STAR, split_arrow
from fcore.syntax.declarations import Calculus, Data, Proof
from fcore.syntax.listing import print_program
from fcore.syntax.types import Con, Eq, Forall, Role, Var, apply, bare_spine, erase, spine
from tests.generators import cases
from tests.kernel.saturation import Saturation
from tests.kernel.worlds import NothingFitsError, World
from tests.support import ROOT

each_calculus = pytest.mark.parametrize("calculus", [Calculus.FCR, Calculus.FC2])
_world = functools.lru_cache(maxsize=32)(World)


def worlds(count, calculus=Calculus.FCR):
    for seed in cases(count):
        world = _world(seed, calculus)
        world.random.seed(seed)
        yield world


def first_absurdity(count, calculus=Calculus.FCR):
    for world in worlds(count, calculus):
        if proof := Saturation(world).run(600).absurdity():
            return print_program(calculus, [*world.declarations, proof])
    return None


@each_calculus
def test_no_two_value_types_are_ever_equated(calculus):
    assert first_absurdity(15, calculus) is None


@pytest.mark.parametrize(
    "fault",
    [
        "from fcore.syntax.types import Forall; Forall.uses_its_equality = lambda self: False",
        "from fcore.kernel import injectivity, matching as m; m.Matcher._match_levities = lambda *_: True; "
        "injectivity.is_instance = lambda kinds, rule, target: "
        "m.match(kinds, rule.variables, rule.left.args, target.args) is not None",
    ],
    ids=["erasure forgets a bound equality", "shadowing ignores kinds"],
)
def test_the_search_finds_a_planted_fault(fault):
    """In a process of its own, since a faulty node would stay interned."""
    search = "from tests.kernel.test_soundness import first_absurdity; print(first_absurdity(100))"
    done = subprocess.run([sys.executable, "-c", f"{fault}; {search}"], cwd=ROOT, capture_output=True, text=True)
    assert "proof absurd" in done.stdout, done.stderr


def test_types_with_one_erasure_have_provably_equal_kinds():
    differing = 0
    for world in worlds(15):
        for _ in range(100):
            one = world.type(world.kind(), depth=3)
            with suppress(KernelError):
                two = world.recast(one)
                kinds = world.kernel.kind_of(one), world.kernel.kind_of(two)
                if erase(one) is erase(two) and kinds[0] is not kinds[1]:
                    differing += 1
                    assert isinstance(Solver(world.kernel).prove(*kinds, Role.N), co.Coercion), (one, two)
    assert differing > 20


@each_calculus
def test_substitution_keeps_a_judgement(calculus):
    """Of a type for a variable, and of a proof, at its role or a finer one, for an assumption."""
    tried = 0
    for world in worlds(10, calculus):
        known, values = Saturation(world).run(200), {}
        for _ in range(3):
            with suppress(NothingFitsError):
                variable = Var("a", world.kind())
                values[variable] = world.type(variable.kind)
        for claim in world.random.sample(list(known.proofs), 12):
            role = world.random.choice([each for each in Role if claim.role <= each])
            assumption = Var("c", Eq(role, claim.left, claim.right))
            with suppress(KernelError):
                world.kernel.check_binder(assumption)
                values[assumption] = known.proofs[claim]
        for claim, proof in Saturation(world, values).run(900).proofs.items():
            if proof.free:
                tried += 1
                world.kernel.check(Proof("instance", (), substitute(claim, values), substitute(proof, values)))
    assert tried > 500


def equations_and_targets(world):
    """Left sides, beside applications of their family that are like some left side."""
    for head, rules in world.kernel.signature.rules.items():
        for rule in rules if head in world.kernel.signature.arities else ():
            for _ in range(6):
                scope = [Var("v", world.kind()) for _ in range(2)] + [Var("v", STAR)]
                other = world.random.choice(rules).equation
                target = substitute(other.left, world.instances(other.variables, scope))
                yield away_from(rule.equation, target), target


def test_matches_and_unifiers_are_well_kinded():
    found = Counter()
    for world in worlds(15):
        kinds = world.kernel.kinds
        for equation, target in equations_and_targets(world):
            patterns, args = spine(equation.left)[1], spine(target)[1]
            for variable, value in (values := match(kinds, equation.variables, patterns, args) or {}).items():
                found["match"] += 1
                kinds.check_argument(value, substitute(variable.kind, values), Role.N, "Match")
            unifier = Unifier(kinds)
            if not target.erased and unifier.unify_all(patterns, args) and not unifier.doubts and not unifier.unknowns:
                found["unifier"] += 1
                for variable in unifier.bindings:
                    assert kinds.same(kinds.kind_of(unifier.instance(variable)), unifier.instance(variable.kind))
    assert min(found["match"], found["unifier"]) > 100


def test_apartness_survives_substitution():
    apart = 0
    for world in worlds(15):
        kinds, scope = world.kernel.kinds, [Var(name, STAR) for name in "uv"]
        pairs = [(spine(equation.left)[1], spine(target)[1]) for equation, target in equations_and_targets(world)]
        for _ in range(100):  # Repeated variables, which lead to infinite types.
            variables = [Var(name, STAR) for name in "xy"], [Var(name, STAR) for name in "ab"]
            pairs.append([[_nested_lists(world, each) for _ in range(4)] for each in variables])
        for patterns, args in pairs:
            if not Unifier(kinds).unify_all(patterns, args):
                apart += 1
                free = in_order(apply(INT, args).free)
                lists = {each: _nested_lists(world, scope) for each in free if each.kind is STAR}
                for values in (world.instances(free, scope), lists):
                    assert not Unifier(kinds).unify_all(patterns, [substitute(arg, values) for arg in args])
    assert apart > 500


def _nested_lists(world, variables):
    type_ = world.random.choice([*variables, *variables, INT])
    for _ in range(world.random.choice((0, 0, 1, 2))):
        type_ = apply(Con("List"), [type_])
    return type_


def _bottom(type_):
    loop = terms.Local("loop")
    return terms.LetRec((terms.Binding(loop, type_, loop),), loop)


def _proof_of(world, claim):
    proof = Solver(world.kernel).prove(claim.left, claim.right, claim.role)
    if not isinstance(proof, co.Coercion):
        raise NothingFitsError
    return proof


def _argument(world, domain):
    return _proof_of(world, domain) if isinstance(domain, Eq) else world.type(domain, depth=1)


def _constructor_of(world, type_):
    head = spine(type_)[0]
    data = world.kernel.signature.types.get(head.name) if isinstance(head, Con) else None
    if not isinstance(data, Data) or not data.constructors:
        raise NothingFitsError
    return data.constructors[-1].name


def _value(world, type_):
    """A term in weak head normal form."""
    if isinstance(type_, Forall):
        variable, body = open_forall(type_)
        return terms.TyLam(variable, _bottom(body))
    if sides := split_arrow(type_):
        return terms.Lam(terms.Local("x"), sides[0], _bottom(sides[1]))
    term = terms.call(terms.Construct(_constructor_of(world, type_)), *spine(type_)[1])
    while isinstance(rest := world.kernel.type_of(term), Forall) or split_arrow(rest):
        term = terms.Apply(term, _argument(world, rest.domain) if isinstance(rest, Forall) else _bottom(rest.args[0]))
    return term


def _use(world, term, type_):
    """Takes a value of the type apart."""
    if isinstance(type_, Forall):
        return terms.Apply(term, _argument(world, type_.domain))
    if sides := split_arrow(type_):
        return terms.Apply(term, _bottom(sides[0]))
    name = _constructor_of(world, type_)
    rest, binders = world.kernel.signature.constructor_type(name), []
    for arg in bare_spine(type_)[1]:
        rest = instantiate(rest.body, [arg])
    while isinstance(rest, Forall) or split_arrow(rest):
        binder, rest = open_forall(rest) if isinstance(rest, Forall) else (terms.Local("field"), rest.args[1])
        binders.append(binder)
    branch = terms.Branch(terms.Construct(name), tuple(binders), terms.Literal(1))
    return terms.Case(term, INT, (branch, terms.Branch(None, (), terms.Literal(0))))


class _EnoughError(Exception):
    pass


@each_calculus
def test_each_step_keeps_the_type(calculus):
    """A value is cast by each coercion that the search finds, and then used."""
    used = Counter()
    for world in worlds(15, calculus):
        kernel = world.kernel
        for claim, proof in Saturation(world).run(700).proofs.items():
            if claim.role is Role.P or claim.left is claim.right:
                continue
            try:
                term = _use(world, terms.CastTerm(_value(world, claim.left), proof), claim.right)
                type_ = kernel.type_of(term)
            except (NothingFitsError, KernelError):
                continue

            def check(step, kernel=kernel, type_=type_):
                used[step.rule] += 1
                assert kernel.same(kernel.type_of(plug(step.frames, step.result)), type_), step.rule
                if step.rule == "SSLetRec":
                    raise _EnoughError

            with suppress(_EnoughError):
                Stepper(kernel, watch=check).evaluate(term)
    assert used.keys() >= {"SSPush", "SSTPush", "SSCPush", "SSKPush"}
