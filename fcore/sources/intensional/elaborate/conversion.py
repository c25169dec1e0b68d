"""Proves two FC types equal, by the generated axioms and the equalities that matches have given.

The axioms are orthogonal and terminate, so comparing head normal forms decides it. Families may be
unsaturated, and a match may refine a projection, which is why this is not `fcore.solve`'s rewriter.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from fcore.solve import build
from fcore.sources.intensional.elaborate.families import Families
from fcore.syntax.binding import forall, instantiate, open_forall, substitute
from fcore.syntax.coercions import AxiomCo, Coercion, Refl
from fcore.syntax.types import App, Forall, Type, Var, apply, spine


class Reduct(NamedTuple):
    type: Type
    proof: Coercion


class UnprovableError(Exception):
    """`pairs` are the head normal forms that were being compared, innermost first."""

    def __init__(self) -> None:
        super().__init__()
        self.pairs: list[tuple[Type, Type]] = []


class _Memory(NamedTuple):
    heads: dict[Type, Reduct]
    proofs: dict[tuple[Type, Type], Coercion]


class Converter:
    def __init__(self, families: Families) -> None:
        self._signature, self._budget = families.kernel.signature, families.budget
        self._givens: dict[Type, Reduct] = {}
        self._refined: frozenset[Var] = frozenset()
        self._lasting = self._passing = _Memory({}, {})
        self._normal: dict[Type, Type] = {}

    @contextmanager
    def given(self, stuck: Type, value: Type, proof: Coercion) -> Iterator[None]:
        """What is remembered of types that mention a refined variable lasts only as long as the match."""
        saved = self._refined, self._passing
        self._givens[stuck], self._refined, self._passing = (
            Reduct(value, proof),
            self._refined | stuck.free,
            _Memory({}, {}),
        )
        try:
            yield
        finally:
            del self._givens[stuck]
            self._refined, self._passing = saved

    def _memory(self, one: Type, two: Type) -> _Memory:
        return (
            self._lasting
            if self._refined.isdisjoint(one.free) and self._refined.isdisjoint(two.free)
            else self._passing
        )

    def head_normal(self, type_: Type) -> Reduct:
        heads = self._memory(type_, type_).heads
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
            exposing: Coercion | None = None
            for position, (pattern, arg) in enumerate(zip(spine(rule.equation.left)[1], args)):
                if isinstance(pattern, Var):
                    values[pattern] = arg
                else:  # No axiom has two such patterns, or a nested one.
                    exposed, proof = self.head_normal(arg)
                    (form, parts), (its_form, its_parts) = spine(pattern), spine(exposed)
                    if form is not its_form:
                        break
                    values.update([(part, value) for part, value in zip(parts, its_parts) if isinstance(part, Var)])
                    if exposed is not arg:
                        proofs = [proof if index == position else Refl(each) for index, each in enumerate(args)]
                        exposing = build.congruence(head, proofs)
            else:
                axiom = AxiomCo(rule.axiom, 0, tuple([values[variable] for variable in rule.equation.variables]))
                step = build.congruence(axiom, [Refl(arg) for arg in args[arity:]])
                result = apply(substitute(rule.equation.right, values), args[arity:])
                return Reduct(result, step if exposing is None else build.trans(exposing, step))
        return None

    def convert(self, one: Type, two: Type) -> Coercion:
        """Raises UnprovableError."""
        if one is two:
            return Refl(one)
        proofs = self._memory(one, two).proofs
        if (one, two) not in proofs:
            self._budget.spend()
            (left, to_left), (right, to_right) = self.head_normal(one), self.head_normal(two)
            try:
                proofs[one, two] = build.trans(to_left, self._congruence(left, right), build.sym(to_right))
            except UnprovableError as error:
                error.pairs.append((left, right))
                raise
        return proofs[one, two]

    def _congruence(self, left: Type, right: Type) -> Coercion:
        if left is right:
            return Refl(left)
        if isinstance(left, Forall) and isinstance(right, Forall) and left.domain is right.domain:
            variable, body = open_forall(left)
            return build.under_forall(variable, self.convert(body, instantiate(right.body, (variable,))))
        (head, args), (other, others) = spine(left), spine(right)
        if head is not other or len(args) != len(others):
            raise UnprovableError
        return build.congruence(head, [self.convert(*pair) for pair in zip(args, others)])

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
