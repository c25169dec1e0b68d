"""The paper's lemmas, and the solver's promises, on generated coercions."""

import pytest

from fcore.solve.lifting import lift
from fcore.solve.simplify import Simplifier
from fcore.solve.solver import Solver
from fcore.syntax.binding import subnodes, substitute
from fcore.syntax.builtins import INT, STAR, arrow
from fcore.syntax.coercions import Coercion, Refl, Sym, Trans
from fcore.syntax.declarations import Calculus
from fcore.syntax.types import App, Con, Eq, Role, Var, erase
from tests.generators import Generator, cases

each_calculus = pytest.mark.parametrize("calculus", list(Calculus))


def generated(calculus, count):
    """A generator with a variable in scope, a role, a type, and a proof that starts there."""
    for seed in cases(count):
        generator = Generator(calculus, seed)
        generator.variables = [Var("v", STAR)]
        role, start = generator.random.choice([Role.N, generator.coarse]), generator.type()
        yield generator, role, start, generator.coercion(start, role)


@each_calculus
def test_both_ends_of_a_coercion_have_one_kind(calculus):
    for generator, role, start, proof in generated(calculus, 150):
        proved = generator.kernel.coercion(proof)
        assert generator.kernel.same(proved.left, start)
        assert proved.role <= role
        assert generator.kernel.kind_of(proved.right) is STAR


@each_calculus
def test_lifting_lemma(calculus):
    for generator, _, _, _ in generated(calculus, 100):
        kernel, variables = generator.kernel, [Var("p", STAR), Var("q", STAR)]
        proofs = {each: generator.coercion(generator.type(2), Role.N, 2) for each in variables}
        generator.variables += variables * 3
        type_ = generator.type(4)
        lefts = {each: kernel.coercion(proof).left for each, proof in proofs.items()}
        rights = {each: kernel.coercion(proof).right for each, proof in proofs.items()}
        for role in (Role.N, generator.coarse):
            lifted = lift(kernel, type_, proofs, role)
            kernel.expect(lifted, Eq(role, substitute(type_, lefts), substitute(type_, rights)), "Lemma 8")
            assert kernel.coercion(lifted).role <= role


@each_calculus
def test_simplifying_keeps_both_ends(calculus):
    before = after = 0
    for generator, _, _, proof in generated(calculus, 150):
        simpler = Simplifier(generator.kernel).simplify(proof)
        generator.kernel.expect(simpler, generator.kernel.coercion(proof), "Simplify")
        assert isinstance(Simplifier(generator.kernel).simplify(Trans(proof, Sym(proof))), Refl)
        before += sum(isinstance(each, Coercion) for each in subnodes(proof))
        after += sum(isinstance(each, Coercion) for each in subnodes(simpler))
    assert after < 0.8 * before


@each_calculus
def test_normal_forms_have_proofs_and_are_normal(calculus):
    for generator, role, start, proof in generated(calculus, 100):
        rewriter = generator.rewriter
        normal = rewriter.normalise(start, role)
        generator.kernel.expect(normal.proof, Eq(role, start, normal.type), "Theorem 19")
        assert isinstance(rewriter.normalise(normal.type, role).proof, Refl)
        if role is Role.N:
            assert erase(rewriter.normalise(generator.end(proof), role).type) is erase(normal.type)


@each_calculus
def test_the_solver_proves_whatever_has_a_proof(calculus):
    for generator, role, start, proof in generated(calculus, 150):
        goal = Eq(role, start, generator.end(proof))
        found = Solver(generator.kernel).prove(goal.left, goal.right, role)
        assert isinstance(found, Coercion), (goal, found)
        generator.kernel.expect(found, goal, "Solver")


def open_type(random, variables, function, depth):
    """Mostly variables and stuck calls, so that a few equalities between such types seldom clash."""
    if depth == 0 or random.random() < 0.3:
        return random.choice([*variables, *variables, INT])
    head = random.choice([Con("F"), Con("F"), Con("Id"), Con("List"), Con("Stack"), function])
    return App(head, (open_type(random, variables, function, depth - 1),))


@each_calculus
def test_givens_prove_themselves_and_what_follows(calculus):
    consistent = 0
    for seed in cases(150):
        generator = Generator(calculus, seed)
        kernel, variables, function = (
            generator.kernel,
            [Var(name, STAR) for name in "pqrs"],
            Var("f", arrow(STAR, STAR)),
        )
        sides = [open_type(generator.random, variables, function, depth) for depth in (1, 2, 2, 2, 0, 3)]
        givens = [Var("c", Eq(Role.N, *pair)) for pair in zip(sides[::2], sides[1::2])]
        solver = Solver(kernel, fuel=2000).assume(givens[:1]).assume(givens[1:])
        if solver.contradiction:
            kernel.expect(solver.contradiction.proof, solver.contradiction.claim, "Contradiction")
            continue
        consistent += 1
        for given in givens:
            for goal in (given.kind, Eq(Role.N, *[App(Con("List"), (side,)) for side in given.kind.children()])):
                found = solver.prove(goal.left, goal.right, goal.role)
                assert isinstance(found, Coercion), (sides, goal, found)
                kernel.expect(found, goal, "Solver")
    assert consistent > 50
