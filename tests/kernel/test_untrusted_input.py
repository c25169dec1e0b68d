"""What no parser would produce, but a plugin might: the kernel trusts neither roles nor scoping."""

import pytest

from fcore.build import *  # noqa: F403
from fcore.kernel import Kernel, KernelError
from fcore.kernel.unify import compatible
from fcore.syntax.builtins import RUNTIME_REP, TYPE
from fcore.syntax.coercions import ForallCo
from fcore.syntax.parser import parse_program
from fcore.syntax.types import Bound

# ruff: noqa: F405
N, R, P = Role.N, Role.R, Role.P

CONTEXT = """
family F (a : *) : *
role List representational
data List (a : *)
role Any phantom
data Any (a : *)
role Set nominal
data Set (a : *)
role Proxy nominal phantom
data Proxy (k : *) (a : k)
assume data Higher : * -> *
"""


def refusal(*declarations, roles=None, calculus=Calculus.FCR):
    """The roles are claimed for the last declaration."""
    kernel = Kernel(calculus)
    try:
        for declaration in declarations:
            kernel.signature.add(declaration, roles if declaration is declarations[-1] else None)
        for declaration in declarations:
            kernel.check(declaration)
    except KernelError as error:
        return error.code
    return None


@pytest.mark.parametrize(
    ("declaration", "coarsest"),
    [
        ("data T (a : *)", [P]),
        ("data T (a : *) where | K : a -> T a", [R]),
        ("data T (a : *) where | K : List a -> T a", [R]),
        ("data T (a : *) where | K : Set a -> T a", [N]),
        ("data T (a : *) where | K : Set (Any a) -> T a", [N]),
        ("data T (a : *) where | K : Any (F a) -> T a", [P]),
        ("data T (a : *) where | K : F a -> T a", [N]),
        ("data T (a : *) where | K : Higher a -> T a", [N]),
        ("data T (f : * -> *) (a : *) where | K : f a -> T f a", [R, N]),
        ("data T (a : *) where | K : (a ~ Int) => T a", [N]),
        ("data T (a : *) where | K : (Int ~R a) => T a", [R]),
        ("data T (a : *) where | K : (forall b. b -> a) -> T a", [R]),
        ("data T (k : *) (a : k)", [N, P]),
        ("assume data T (k : *) : k", [N]),
        ("data T (k : *) where | K : forall (a : k). T k", [N]),
        ("data T (a : *) where | K : (a |> <*>) -> T a", [R]),
        ("data T (a : *) where | K : (Int |> kind <a>) -> T a", [N]),
        ("newtype T (a : *) = List a by ax", [R]),
        ("newtype T (a : *) = F a by ax", [N]),
        ("family T (a : *) : *", [N]),
        ("data family T (a : *) : *", [N]),
    ],
)
def test_roles_are_valid_up_to_the_coarsest(declaration, coarsest):
    declarations = parse_program(CONTEXT + declaration).declarations
    assert refusal(*declarations, roles=coarsest) is None
    for position, role in enumerate(coarsest):
        if role is not P:
            coarser = [*coarsest[:position], Role(role + 1), *coarsest[position + 1 :]]
            assert refusal(*declarations, roles=coarser) == "role.invalid"


def test_inference_cannot_override_an_annotation():
    declarations = parse_program("role T nominal\ndata T (a : *)").declarations
    assert refusal(*declarations, roles=[R]) == "role.invalid"
    assert refusal(*declarations, roles=[N, N]) == "role.invalid"


def test_roles_must_be_the_calculus_own():
    (box,) = parse_program("data T (a : *)").declarations
    assert refusal(box, roles=[R], calculus=Calculus.FC) == "kind.calculus"
    assert refusal(box, roles=[P], calculus=Calculus.FC2) == "kind.calculus"


def test_fc2_validates_roles_by_kinding():
    declarations = parse_program(
        "calculus fc2\nfamily F (a : *) : *\ndata T (a : *) where | K : F a -> T a"
    ).declarations
    assert refusal(*declarations, roles=[N], calculus=Calculus.FC2) is None
    assert refusal(*declarations, roles=[R], calculus=Calculus.FC2) == "role.code"


A, ABSURD = Var("a", STAR), Var("c", Eq(N, INT, CHAR))
K = Var("k", STAR)
OF_K = Var("b", K)
FAMILY = Family("F", (Var("a", STAR),), STAR)
F_OF_A = apply(Con("F"), [A])
X = Local("x")
REP = Var("r", RUNTIME_REP)
UNBOXED = Var("u", apply(TYPE, [REP]))


@pytest.mark.parametrize(
    ("declarations", "code"),
    [
        ([Proof("p", (), ABSURD.kind, Hyp(ABSURD, ()))], "scope.unknown"),
        ([Proof("p", (OF_K, K), Eq(N, INT, INT), Refl(INT))], "scope.unknown"),
        ([Proof("p", (A, A), Eq(N, INT, INT), Refl(INT))], "scope.duplicate"),
        ([Proof("p", (), ABSURD.kind, Lemma("missing", ()))], "scope.unknown"),
        ([Proof("p", (), ABSURD.kind, AxiomCo("missing", 0, ()))], "scope.unknown"),
        ([Proof("p", (), ABSURD.kind, Hyp(Bound(0), ()))], "coercion.mismatch"),
        ([Proof("p", (), ABSURD.kind, Nth(2, forall_coercion(ABSURD, Hyp(ABSURD, ()))))], "coercion.mismatch"),
        ([Proof("p", (), Eq(N, INT, INT), Nth(-1, Refl(arrow(INT, INT))))], "coercion.decomposition"),
        (
            [Proof("p", (), Eq(N, INT, INT), Inst(ForallCo(Con("Missing"), None, Refl(INT), N, "a"), Refl(INT)))],
            "scope.unknown",
        ),
        ([Definition("d", CHAR, CastTerm(Literal(1), Hyp(ABSURD, ())))], "scope.unknown"),
        ([Definition("d", A, None)], "scope.unknown"),
        ([Definition("d", Bound(0), None)], "kind.mismatch"),
        ([Definition("d", INT, X)], "scope.unknown"),
        ([Definition("d", INT, Global("missing"))], "scope.unknown"),
        ([Definition("d", INT, Construct("Missing"))], "scope.unknown"),
        ([Definition("d", INT, call(Lam(X, INT, X), X))], "scope.unknown"),
        ([Definition("d", INT, LetRec((Binding(X, INT, X), Binding(X, INT, X)), X))], "scope.duplicate"),
        ([Definition("d", forall([A], arrow(A, forall([A], A))), TyLam(A, Lam(X, A, TyLam(A, X))))], "type.mismatch"),
        ([Data("T", (), STAR, (Constructor("K", arrow(A, Con("T"))),))], "scope.unknown"),
        ([Data("T", (ABSURD,), STAR, ())], "kind.mismatch"),
        ([Newtype("T", (), STAR, A, "ax")], "scope.unknown"),
        ([FAMILY, Axiom("ax", N, Equation((), F_OF_A, INT))], "scope.unknown"),
        ([Family("F", (A,), STAR, injective=frozenset([1]))], "scope.unknown"),
        ([Family("F", (A,), STAR, equations=(Equation((A,), F_OF_A, INT),))], "kind.mismatch"),
    ],
)
def test_ill_scoped_syntax_is_refused(declarations, code):
    assert refusal(*declarations) == code


def test_a_rebound_variable_is_a_new_one():
    inner = Var("b", STAR)
    constant = Definition("d", forall([A], arrow(A, forall([inner], A))), TyLam(A, Lam(X, A, TyLam(A, X))))
    assert refusal(constant) is None


def test_a_representation_variable_cannot_escape_in_a_kind():
    kernel = Kernel()
    kernel.signature.add(Data("T", (REP,), apply(TYPE, [REP]), None))
    value = apply(Con("T"), [REP])
    with pytest.raises(KernelError, match="ETAbs"):
        kernel.type_of(TyLam(REP, LetRec((Binding(X, value, X),), X)))


def test_a_target_may_share_variables_with_an_equation():
    """Were `a` one variable in both, `G a Char` and `G Int a` would seem apart."""
    b, g = Var("b", STAR), Con("G")
    equations = (Equation((A,), apply(g, [A, CHAR]), INT), Equation((A,), apply(g, [INT, A]), CHAR))
    family = Family("G", (Var("x", STAR), b), STAR, axiom="ax", equations=equations)
    claim = Proof("p", (A,), Eq(N, apply(g, [INT, A]), CHAR), AxiomCo("ax", 1, (A,)))
    assert refusal(family, claim) == "coercion.apartness"
    kernel = Kernel()
    kernel.signature.add(family)
    assert not compatible(kernel.kinds, *equations)


def test_a_refused_proof_proves_nothing_for_another():
    kernel = Kernel()
    false, user = parse_program("proof p : Int ~ Char = <Int>\nproof q : Int ~ Char = p").declarations
    for proof in (false, user):
        kernel.signature.add(proof)
    with pytest.raises(KernelError, match="`p` was refused"):
        kernel.check(user)


def test_no_variable_of_a_run_of_binders_can_escape_in_a_kind():
    kernel = Kernel()
    kernel.signature.add(Data("T", (REP,), apply(TYPE, [REP]), None))
    with pytest.raises(KernelError, match="ETAbs"):
        kernel.type_of(TyLam(REP, TyLam(A, LetRec((Binding(X, apply(Con("T"), [REP]), X),), X))))


def test_a_parameter_that_fixes_the_kind_of_a_phantom_equality_is_nominal():
    """Inference finds that too, so only a program that skips it can show that the kernel checks."""
    kernel, kind, other = Kernel(), Var("k", STAR), Var("k", STAR)
    side = App(Con("X"), (kind,))
    wrapper = Newtype("T", (kind,), STAR, forall([Var("c", Eq(Role.P, side, side))], INT), "axT")
    kernel.signature.add(Data("X", (other,), other, None))
    kernel.signature.add(wrapper, [Role.P])
    with pytest.raises(KernelError, match="nominal"):
        kernel.check(wrapper)
