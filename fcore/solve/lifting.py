"""Coercion lifting: Definitions 7 and 26 of the FC₂ paper, with `fcr`'s roles, kinds and casts."""

from collections.abc import Mapping

from fcore.kernel import Kernel
from fcore.solve import build
from fcore.solve.positions import argument_roles
from fcore.syntax import coercions as co
from fcore.syntax.binding import open_forall, substitute
from fcore.syntax.coercions import Coercion, Refl
from fcore.syntax.types import App, Cast, Eq, Forall, Role, Type, Var


class LiftingError(Exception):
    """The type uses the proof of an equality that lifting changes, and no coercion has that form."""


def lift(kernel: Kernel, type_: Type, coercions: Mapping[Var, Coercion], role: Role = Role.N) -> Coercion:
    """φ[a ↦ γ]: from each `γ : σ ~ τ`, a proof of `φ[a ↦ σ] ~ φ[a ↦ τ]` at `role` (Lemma 8).

    Each γ must be as fine as the uses of its variable need. A variable whose kind mentions one of
    the others must have a coercion too.
    """
    return Lifter(kernel, coercions).lift(type_, role)


class Lifter:
    """Lifts several types of one telescope."""

    def __init__(self, kernel: Kernel, coercions: Mapping[Var, Coercion]) -> None:
        self._kernel = kernel
        self._coercions = dict(coercions)
        self._proofs: dict[Var, tuple[Coercion, Coercion]] = {}
        self._changing = set(coercions)
        self._done: dict[tuple[Type, Role], Coercion] = {}

    def add_type(self, variable: Var, coercion: Coercion) -> None:
        self._coercions[variable] = coercion
        self._changing.add(variable)

    def add_proof(self, variable: Var, left: Coercion, right: Coercion) -> None:
        """What a coercion variable, which only casts can hold, stands for on each side."""
        self._proofs[variable] = left, right
        self._changing.add(variable)

    def lift(self, type_: Type, role: Role) -> Coercion:
        if self._changing.isdisjoint(type_.free):
            return Refl(type_)
        lifted = self._done.get((type_, role))
        if lifted is None:
            lifted = self._done[type_, role] = self._lift(type_, role)
        return lifted

    def _lift(self, type_: Type, role: Role) -> Coercion:
        if isinstance(type_, Var):
            return self._coercions.get(type_) or Refl(type_)
        if role is Role.P:
            return self._phantom(type_)
        if isinstance(type_, App):
            roles = argument_roles(self._kernel, type_.head, type_.args, role)
            args = [self.lift(arg, each) for arg, each in zip(type_.args, roles)]
            return build.congruence(self.lift(type_.head, role), args)
        if isinstance(type_, Cast):
            lefts, rights = self._ends(type_)
            inner = build.cast_right(self.lift(type_.type, role), substitute(type_.coercion, rights))
            return build.cast_left(inner, substitute(type_.coercion, lefts))
        assert isinstance(type_, Forall)
        if isinstance(type_.domain, Eq):
            return self._qualified(type_.domain, type_.body, role)
        return self._forall(type_, role)

    def _ends(self, type_: Type) -> tuple[dict[Var, Type | Coercion], dict[Var, Type | Coercion]]:
        lefts: dict[Var, Type | Coercion] = {}
        rights: dict[Var, Type | Coercion] = {}
        for variable in type_.free & self._changing:
            if variable in self._proofs:
                lefts[variable], rights[variable] = self._proofs[variable]
            else:
                proved = self._kernel.coercion(self._coercions[variable])
                lefts[variable], rights[variable] = proved.left, proved.right
        return lefts, rights

    def _phantom(self, type_: Type) -> Coercion:
        lefts, rights = self._ends(type_)
        kind_change = self.lift(self._kernel.kind_of(type_), Role.N)
        return phantom(substitute(type_, lefts), substitute(type_, rights), kind_change)

    def _qualified(self, equality: Eq, body: Type, role: Role) -> Coercion:
        if body.loose:
            raise LiftingError
        inner = Role.N if role is Role.N else equality.role
        left, right = self.lift(equality.left, inner), self.lift(equality.right, inner)
        return build.qualified(equality.role, left, right, self.lift(body, role))

    def _forall(self, type_: Forall, role: Role) -> Coercion:
        variable, body = open_forall(type_)
        if self._changing.isdisjoint(variable.kind.free):
            return build.under_forall(variable, self.lift(body, role))
        kind_change = self.lift(variable.kind, Role.N)
        left = Var(variable.name, substitute(variable.kind, self._ends(variable.kind)[0]), variable.role)
        self.add_type(variable, build.cast_right(Refl(left), kind_change))
        return build.under_forall(left, self.lift(body, role), kind_change)


def phantom(left: Type, right: Type, kind_change: Coercion) -> Coercion:
    """`left ~P right`, given a proof that their kinds are equal."""
    if isinstance(kind_change, Refl):
        return Refl(left) if left is right else co.Phantom(left, right)
    return co.Trans(co.Coherence(Refl(left), kind_change), co.Phantom(Cast(left, kind_change), right))
