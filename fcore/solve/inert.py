"""What a scope's givens come to: rewrite rules, and the equalities that could not be oriented."""

from __future__ import annotations

from typing import NamedTuple

from fcore.syntax.coercions import Coercion
from fcore.syntax.types import Eq, Role, Type, Var


class Fact(NamedTuple):
    claim: Eq
    proof: Coercion


class InertSet:
    """Each rule's left side is a variable or a stuck family call, and both its sides have one kind."""

    __slots__ = (
        "contradiction",
        "frozen",
        "has_ground_rule",
        "insoluble",
        "irreducible",
        "rules",
        "schemes",
        "stated",
        "variables",
    )

    def __init__(self) -> None:
        self.rules: dict[Type, Fact] = {}
        """By the left side, without its casts."""
        self.frozen: frozenset[Type] = frozenset()
        """Family calls that are treated as variables, as `F a` must be for `a ~ [F a]` to terminate."""
        self.irreducible: tuple[Fact, ...] = ()
        self.insoluble: frozenset[Eq] = frozenset()
        """The irreducible claims that GHC takes to be false, and so does not use to coerce."""
        self.stated: tuple[Fact, ...] = ()
        """The representational givens, as they were given."""
        self.schemes: tuple[Var, ...] = ()
        self.contradiction: Fact | None = None
        self.variables: frozenset[Var] = frozenset()
        """Those of the rules' left sides."""
        self.has_ground_rule = False

    def copy(self) -> InertSet:
        new = InertSet()
        new.rules, new.frozen, new.irreducible = self.rules.copy(), self.frozen, self.irreducible
        new.schemes, new.contradiction = self.schemes, self.contradiction
        new.variables, new.has_ground_rule = self.variables, self.has_ground_rule
        new.insoluble, new.stated = self.insoluble, self.stated
        return new

    def rewrite(self, left: Type, role: Role) -> tuple[Type, Coercion] | None:
        fact = self.rules.get(left.erased or left)
        return (fact.claim.right, fact.proof) if fact is not None and fact.claim.role <= role else None
