"""Constructors for coercions that drop reflexivity. None consults the kernel."""

from collections.abc import Sequence

from fcore.syntax import coercions as co
from fcore.syntax.binding import forall, forall_coercion
from fcore.syntax.builtins import ARROW
from fcore.syntax.coercions import Coercion, Refl
from fcore.syntax.terms import CastTerm, Term
from fcore.syntax.types import Cast, Eq, Forall, Role, Type, Var, apply


def sym(proof: Coercion) -> Coercion:
    if isinstance(proof, Refl):
        return proof
    return proof.proof if isinstance(proof, co.Sym) else co.Sym(proof)


def trans(first: Coercion, *rest: Coercion) -> Coercion:
    for step in rest:
        if not isinstance(step, Refl):
            first = step if isinstance(first, Refl) else co.Trans(first, step)
    return first


def congruence(head: Coercion | Type, args: Sequence[Coercion]) -> Coercion:
    """`head c d`. A type at the head stands for its reflexivity."""
    if isinstance(head, Type):
        head = Refl(head)
    if isinstance(head, Refl):
        types = [arg.type for arg in args if isinstance(arg, Refl)]
        if len(types) == len(args):
            return Refl(apply(head.type, types))
    return co.AppCo(head, tuple(args)) if args else head


def function(argument: Coercion, result: Coercion) -> Coercion:
    return congruence(ARROW, (argument, result))


def under_forall(variable: Var, body: Coercion, kind_change: Coercion | None = None) -> Coercion:
    if isinstance(kind_change, Refl):
        kind_change = None
    if isinstance(body, Refl) and kind_change is None:
        return Refl(forall((variable,), body.type))
    return forall_coercion(variable, body, kind_change)


def qualified(role: Role, left: Coercion, right: Coercion, body: Coercion) -> Coercion:
    """`(left ~role right) => body`"""
    if isinstance(left, Refl) and isinstance(right, Refl) and isinstance(body, Refl):
        return Refl(Forall(Eq(role, left.type, right.type), body.type, Role.N, "c"))
    return co.QualCo(role, left, right, body)


def hypothesis(variable: Var) -> Coercion:
    return co.Hyp(variable, ())


def cast(term: Term, proof: Coercion) -> Term:
    if isinstance(proof, Refl):
        return term
    if isinstance(term, CastTerm):
        return CastTerm(term.term, trans(term.coercion, proof))
    return CastTerm(term, proof)


def cast_type(type_: Type, kind_change: Coercion) -> Type:
    return type_ if isinstance(kind_change, Refl) else Cast(type_, kind_change)


def cast_right(proof: Coercion, kind_change: Coercion) -> Coercion:
    """From `A ~ B`, gives `A ~ (B |> kind_change)`."""
    return proof if isinstance(kind_change, Refl) else co.Coherence(proof, kind_change)


def cast_left(proof: Coercion, kind_change: Coercion) -> Coercion:
    """From `A ~ B`, gives `(A |> kind_change) ~ B`."""
    return proof if isinstance(kind_change, Refl) else co.Sym(co.Coherence(sym(proof), kind_change))
