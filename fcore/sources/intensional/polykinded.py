"""Polykinded types, which say what `typerec` yields at each kind: §6.1.1, §6.3, §6.4 and §7.2."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from fcore.sources.intensional import constructors as c
from fcore.sources.intensional.constructors import BuiltIn, make, parts_of
from fcore.syntax.types import Type, Var

MOST_PLACES = 16
"""In one motive. The type of a branch binds several variables for each."""

Representation = Callable[[Var], Type]
"""Gives the type of the closed representation that is passed with a constructor."""


class Polykinded(NamedTuple):
    """c⟨κ⟩ⁿ for the motive c, of kind ⋆ⁿ → ⋆. With a representation it is |c⟨κ⟩ⁿ|, as LKR has it."""

    motive: Type
    places: int = 1
    representation: Representation | None = None

    def of(self, constructor: Type, kind: Type) -> Type:
        """With the one constructor in every place."""
        return self.relating([constructor] * self.places, kind)

    def relating(self, constructors: Sequence[Type], kind: Type) -> Type:
        if kind is c.STAR:
            return c.beta(self.motive, constructors)
        if scheme := c.as_binder(c.FORALL, kind):
            variable, body = scheme.open()
            return c.quantified(variable, self.relating([make(each, variable) for each in constructors], body))
        if not (sides := parts_of(c.KIND_ARROW, kind)):
            return make(c.POLYKINDED, kind, self.motive, *constructors)
        variables = [Var(_name_at(sides[0]), sides[0]) for _ in constructors]
        applied = [c.beta(*pair) for pair in zip(constructors, zip(variables))]
        result = c.function(self.relating(variables, sides[0]), self.relating(applied, sides[1]))
        for variable in reversed(variables):
            given = [self.representation(variable)] if self.representation else []
            result = c.quantified(variable, c.function(*given, result))
        return result

    def parameter_count(self, kind: Type) -> int:
        """How many kinds, constructors and terms a value of this type takes, before it has the motive's type."""
        if scheme := c.as_binder(c.FORALL, kind):
            return 1 + self.parameter_count(scheme.body)
        sides = parts_of(c.KIND_ARROW, kind)
        return self.places * (2 if self.representation else 1) + 1 + self.parameter_count(sides[1]) if sides else 0


def _name_at(kind: Type) -> str:
    return "b" if kind is c.STAR else "f"


def motive_kind(places: int) -> Type:
    return c.function_kind(*[c.STAR] * places, c.STAR)


def places_of(kind: Type) -> int | None:
    """n, if the kind is ⋆ⁿ → ⋆."""
    places = 0
    while (sides := parts_of(c.KIND_ARROW, kind)) and sides[0] is c.STAR:
        places, kind = places + 1, sides[1]
    return places if kind is c.STAR else None


def in_lkr(motive: Type, is_iterative: bool = False) -> Polykinded:
    """|[c]⟨_ : _⟩|. The iterative variant (§7.7) passes no closed representations."""
    return Polykinded(motive, 1, None if is_iterative else lambda each: make(closed_type(each.kind), each))


def closed_type(kind: Type, is_iterative: bool = False) -> Type:
    """R̂⟨_ : κ⟩ of Definition 7.2.1."""
    constructor, motive = Var("c", kind), Var("g", motive_kind(1))
    body = c.quantified(motive, in_lkr(make(c.OPEN_REP, motive), is_iterative).of(constructor, kind))
    return BuiltIn("Rep", c.function_kind(kind, c.STAR), c.binder(c.LAMBDA, constructor, body))
