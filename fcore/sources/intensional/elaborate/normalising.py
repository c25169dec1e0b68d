"""Reduces FC types, with proof, by the generated axioms and the equalities that matches have given.

The axioms are orthogonal and terminate. Families may be unsaturated, and a match may refine a projection,
which is why this is not `fcore.solve`'s rewriter.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from fcore.solve import build
from fcore.sources.intensional.elaborate.families import Families
from fcore.syntax.binding import forall, open_forall, substitute
from fcore.syntax.coercions import AxiomCo, Coercion, Refl
from fcore.syntax.types import App, Forall, Type, Var, apply, spine


class Reduct(NamedTuple):
    type: Type
    proof: Coercion


class Memory(NamedTuple):
    heads: dict[Type, Reduct]
    refined: dict[Type, Reduct]
    proofs: dict[tuple[Type, Type], Coercion]


class Normaliser:
    """Finds normal forms in one program, under the matches that enclose the term at hand."""

    def __init__(self, families: Families) -> None:
        self._signature, self._budget = families.kernel.signature, families.budget
        self._givens: dict[Type, Reduct] = {}
        self._refined: frozenset[Var] = frozenset()
        self._lasting = self._passing = Memory({}, {}, {})
        self._normal: dict[Type, Type] = {}

    @contextmanager
    def given(self, stuck: Type, value: Type, proof: Coercion) -> Iterator[None]:
        saved = self._refined, self._passing
        self._givens[stuck] = Reduct(value, proof)
        self._refined, self._passing = self._refined | stuck.free, Memory({}, {}, {})
        try:
            yield
        finally:
            del self._givens[stuck]
            self._refined, self._passing = saved

    def memory(self, one: Type, two: Type) -> Memory:
        """What is remembered of types that mention a refined variable lasts only as long as the match."""
        is_lasting = self._refined.isdisjoint(one.free) and self._refined.isdisjoint(two.free)
        return self._lasting if is_lasting else self._passing

    def head_normal(self, type_: Type) -> Reduct:
        heads = self.memory(type_, type_).heads
        if type_ not in heads:
            current, proof = Reduct(type_, Refl(type_))
            while (step := self._givens.get(current) or self._step(current)) is not None:
                self._budget.spend()
                current, proof = step.type, build.trans(proof, step.proof)
            heads[type_] = Reduct(current, proof)
        return heads[type_]

    def _step(self, type_: Type) -> Reduct | None:
        head, args = spine(type_)
        arity = self._signature.arities.get(head)
        if arity is None or len(args) < arity:
            return None
        for rule in self._signature.rules[head]:
            values: dict[Var, Type] = {}
            exposing: list[Coercion] = [Refl(arg) for arg in args]
            for position, (pattern, arg) in enumerate(zip(spine(rule.equation.left)[1], args)):
                if isinstance(pattern, Var):
                    values[pattern] = arg
                else:  # No axiom has a nested pattern.
                    exposed, exposing[position] = self.head_normal(arg)
                    (form, parts), (its_form, its_parts) = spine(pattern), spine(exposed)
                    if form is not its_form:
                        break
                    values.update([(part, value) for part, value in zip(parts, its_parts) if isinstance(part, Var)])
            else:
                axiom = AxiomCo(rule.axiom, 0, tuple([values[variable] for variable in rule.equation.variables]))
                step = build.congruence(axiom, [Refl(arg) for arg in args[arity:]])
                result = apply(substitute(rule.equation.right, values), args[arity:])
                return Reduct(result, build.trans(build.congruence(head, exposing), step))
        return None

    def refined(self, type_: Type) -> Reduct:
        """The type with all that the matches have given put in, so that no more can be learnt from them."""
        if self._refined.isdisjoint(type_.free):
            return Reduct(type_, Refl(type_))
        done = self._passing.refined
        if type_ not in done:
            self._budget.spend()
            found, proof = self.head_normal(type_)
            if isinstance(found, Forall):
                variable, body = open_forall(found)
                body, inside = self.refined(body)
                found, proof = forall((variable,), body), build.trans(proof, build.under_forall(variable, inside))
            elif isinstance(found, App):
                args = [self.refined(arg) for arg in found.args]
                proof = build.trans(proof, build.congruence(found.head, [arg.proof for arg in args]))
                found = apply(found.head, [arg.type for arg in args])
            done[type_] = Reduct(found, proof)
        return done[type_]

    def normal(self, type_: Type) -> Type:
        """The normal form, where nothing is given."""
        if type_ not in self._normal:
            self._budget.spend()
            found = self.head_normal(type_).type
            if isinstance(found, Forall):
                variable, body = open_forall(found)
                found = forall((variable,), self.normal(body))
            elif isinstance(found, App):
                found = App(found.head, tuple([self.normal(arg) for arg in found.args]))
            self._normal[type_] = found
        return self._normal[type_]
