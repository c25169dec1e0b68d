"""The steps of higher-order `typerec`: Tables 6.2 and 6.3 for LH, 7.2 and 7.3 for LK, and 7.8 for LKR.

Each step is a function from a term to a term, which the evaluator then runs. It reads no annotation, so
the terms made here have none.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import attrs

from fcore.sources.intensional import constructors as c
from fcore.sources.intensional import terms as t
from fcore.sources.intensional.constructors import Defined, make, parts_of
from fcore.sources.intensional.languages import Language
from fcore.sources.intensional.operators import as_application, operators_of
from fcore.sources.intensional.terms import Term, Variable
from fcore.syntax.binding import substitute
from fcore.syntax.types import Type, Var, apply, spine

_UNREAD = c.UNIT


class Binding(NamedTuple):
    """What the environments ρ₁ … ρₙ and η give for one variable of Δ."""

    constructors: Sequence[Var]
    result: Variable


@attrs.define(eq=False, repr=False)
class Interpreting(Term):
    """typerec[Δ, η, ρ] c, which arises only at run time."""

    analysis: t.Interpret
    subject: Type
    bound: Mapping[Var, Binding]


class Interpreter:
    """Takes one step of an analysis in LH or LK. The only free variables of its subject are those of Δ."""

    def __init__(self, language: Language, head_normal: Callable[[Type], Type]) -> None:
        self._language, self._head_normal, self._kinds = language, head_normal, c.Kinds()
        self._positions = {operator: position for position, operator in enumerate(operators_of(language))}

    def step(self, term: Interpreting) -> Term:
        return self._by_kind(term) if self._language is Language.LK else self._by_syntax(term)

    def _by_syntax(self, term: Interpreting) -> Term:
        subject = as_application(self._language, term.subject)
        head, args = spine(subject)
        if head is c.POLYKINDED:
            return attrs.evolve(term, subject=self._head_normal(subject))
        if args:  # ev-trec-app
            return self._applied(attrs.evolve(term, subject=apply(head, args[:-1])), term, args[-1])
        if function := c.as_binder(c.LAMBDA, subject):  # ev-trec-fn
            return self._abstracted(term, *function.open())
        if isinstance(subject, Defined) and subject not in self._positions:
            return attrs.evolve(term, subject=subject.body)
        return self._atom(term, subject)

    def _by_kind(self, term: Interpreting) -> Term:
        if sides := parts_of(c.KIND_ARROW, self._kinds.of(term.subject)):  # ev-trec-arrow
            variable = Var("a", sides[0])
            return self._abstracted(term, variable, make(term.subject, variable))
        head, args = spine(as_application(self._language, self._head_normal(term.subject)))  # ev-trec-type
        result = self._atom(term, head)
        for arg in args:  # pv-app
            result = self._applied(result, term, arg)
        return result

    def _atom(self, term: Interpreting, atom: Type) -> Term:
        """ev-trec-var and ev-trec-op, which are pv-var and pv-const."""
        return term.bound[atom].result if isinstance(atom, Var) else term.analysis.branches[self._positions[atom]]

    def _abstracted(self, term: Interpreting, variable: Var, body: Type) -> Term:
        if variable.kind is c.SORT:
            return t.TypeLambda(variable, attrs.evolve(term, subject=body))
        binding = Binding([Var(variable.name, variable.kind) for _ in range(term.analysis.places)], Variable("x"))
        inner = Interpreting(term.analysis, body, {**term.bound, variable: binding})
        return t.abstraction([*binding.constructors, (binding.result, _UNREAD)], inner)

    def _applied(self, function: Term, term: Interpreting, argument: Type) -> Term:
        if c.is_kind(argument):
            return t.TypeApply(function, argument)
        return t.call(
            function, *in_each_place(argument, term.bound, term.analysis.places), attrs.evolve(term, subject=argument)
        )


def in_each_place(constructor: Type, bound: Mapping[Var, Binding], places: int) -> list[Type]:
    """ρ₁(c) … ρₙ(c)"""
    bindings = [(variable, bound[variable]) for variable in constructor.free if variable in bound]
    return [
        substitute(constructor, {variable: binding.constructors[place] for variable, binding in bindings})
        for place in range(places)
    ]


def expand_representation(term: t.Interpret, is_iterative: bool) -> Term:
    """ev-trec-arrow of LKR: the analysis of a function is a function of its argument's analysis."""
    assert term.representation is not None
    domain, rest = parts_of(c.KIND_ARROW, term.kind)
    variable, closed, result = Var("a", domain), [] if is_iterative else [Variable("x")], Variable("y")
    applied = t.call(term.representation, variable, *closed, t.Untyperec(term.motive, domain, variable, result))
    parameters: list[t.Parameter] = [variable, *[(each, _UNREAD) for each in (*closed, result)]]
    return t.abstraction(parameters, attrs.evolve(term, kind=rest, representation=applied))


def follow_path(term: t.Interpret, head: Term, kind: Type, arguments: Sequence[Term], is_iterative: bool) -> Term:
    """pv-app of LKR, for the result on a path's head, which has this kind, and the path's term arguments."""
    count = 1 if is_iterative else 2
    for start in range(0, len(arguments), count):
        *closed, represented = arguments[start : start + count]
        domain, kind = parts_of(c.KIND_ARROW, kind)
        head = t.call(head, _UNREAD, *closed, attrs.evolve(term, kind=domain, representation=represented))
    return head
