"""Proves two FC types equal, by comparing head normal forms. What needs extensionality becomes a hypothesis."""

from __future__ import annotations

from typing import NamedTuple

from fcore.solve import build
from fcore.sources.intensional.constructors import make
from fcore.sources.intensional.elaborate import library
from fcore.sources.intensional.elaborate.extensionality import Extensionality
from fcore.sources.intensional.elaborate.families import Families
from fcore.sources.intensional.elaborate.normalising import Normaliser
from fcore.syntax.binding import forall, in_order, instantiate, open_forall
from fcore.syntax.builtins import STAR
from fcore.syntax.coercions import Coercion, Inst, Nth, Refl
from fcore.syntax.types import Eq, Forall, Role, Type, Var, spine


class UnprovableError(Exception):
    """The types differ, even given extensionality."""


class Equation(NamedTuple):
    """What a hypothesis says, for all values of the free variables."""

    left: Type
    right: Type


class Converter:
    """Makes the coercion for each use of e-equiv in one program. Its free variables show what it assumes."""

    def __init__(self, families: Families) -> None:
        self._kernel, self._budget = families.kernel, families.budget
        self.normaliser = Normaliser(families)
        self.extensionality = Extensionality(families, self.normaliser)
        self.hypotheses: dict[Var, Equation] = {}
        self._by_claim: dict[Eq, Var] = {}

    def convert(self, one: Type, two: Type) -> Coercion:
        """Raises UnprovableError."""
        if one is two:
            return Refl(one)
        proofs = self.normaliser.memory(one, two).proofs
        if (one, two) not in proofs:
            self._budget.spend()
            (left, to_left), (right, to_right) = self.normaliser.head_normal(one), self.normaliser.head_normal(two)
            try:
                between = self._congruence(left, right)
            except UnprovableError:
                if not self.extensionality.may_help(left, right):
                    raise
                between = self._by_extensionality(left, right)
            proofs[one, two] = build.trans(to_left, between, build.sym(to_right))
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

    def _by_extensionality(self, one: Type, two: Type) -> Coercion:
        """A hypothesis is closed, so it cannot rest on what a match has given."""
        (left, to_left), (right, to_right) = self.normaliser.refined(one), self.normaliser.refined(two)
        if not self.extensionality.agree(left, right):
            raise UnprovableError
        return build.trans(to_left, self._assume(left, right), build.sym(to_right))

    def _assume(self, left: Type, right: Type) -> Coercion:
        """A term cannot assume a scheme, so `∀a. f ~ g` is stated as `(∀a. Fun f) ~ (∀a. Fun g)`."""
        variables, kind = in_order(left.free | right.free), self._kernel.kind_of(left)
        is_wrapped = bool(variables) and kind is not STAR
        sides = [make(library.constant("Fun"), kind, side) if is_wrapped else side for side in (left, right)]
        claim = Eq(Role.N, *[forall(variables, side) for side in sides])
        converse = self._by_claim.get(Eq(Role.N, claim.right, claim.left))
        if converse is None and claim not in self._by_claim:
            self._by_claim[claim] = Var("ext", claim)
            self.hypotheses[self._by_claim[claim]] = Equation(left, right)
        proof = build.sym(build.hypothesis(converse)) if converse else build.hypothesis(self._by_claim[claim])
        for variable in variables:
            proof = Inst(proof, Refl(variable))
        return Nth(1, proof) if is_wrapped else proof
