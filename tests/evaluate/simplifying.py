"""Runs the simplifier on every coercion of a term."""

from fcore.solve import build
from fcore.solve.simplify import simplify
from fcore.syntax import coercions as co
from fcore.syntax import terms
from fcore.syntax.coercions import Coercion
from fcore.syntax.terms import Term


def simplify_term(kernel, term):
    """Simplifies each coercion, joins adjacent casts, and drops those that change nothing."""
    if isinstance(term, terms.CastTerm):
        inner, proof = simplify_term(kernel, term.term), term.coercion
        if isinstance(inner, terms.CastTerm):
            return build.cast(inner.term, simplify(kernel, co.Trans(inner.coercion, proof)))
        return build.cast(inner, simplify(kernel, proof))
    if isinstance(term, terms.Apply):
        argument = term.argument
        if isinstance(argument, Term):
            argument = simplify_term(kernel, argument)
        elif isinstance(argument, Coercion):
            argument = simplify(kernel, argument)
        return terms.Apply(simplify_term(kernel, term.function), argument)
    if isinstance(term, terms.Lam):
        return terms.Lam(term.variable, term.type, simplify_term(kernel, term.body))
    if isinstance(term, terms.TyLam):
        return terms.TyLam(term.variable, simplify_term(kernel, term.body))
    if isinstance(term, terms.Let):
        return terms.Let(_in_binding(kernel, term.binding), simplify_term(kernel, term.body))
    if isinstance(term, terms.LetRec):
        return terms.LetRec(
            tuple([_in_binding(kernel, each) for each in term.bindings]), simplify_term(kernel, term.body)
        )
    if isinstance(term, terms.Case):
        branches = [
            terms.Branch(each.pattern, each.binders, simplify_term(kernel, each.body)) for each in term.branches
        ]
        return terms.Case(simplify_term(kernel, term.scrutinee), term.result, tuple(branches))
    return term


def _in_binding(kernel, binding):
    return terms.Binding(binding.variable, binding.type, simplify_term(kernel, binding.value))
