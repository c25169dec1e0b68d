"""Spares a hypothesis where one of its two functions is a λ of the definition at hand.

A λ may be elaborated to any FC type that agrees with it on every argument. So it is given the other
function's elaboration, and that one definition is elaborated again. The kernel checks whatever comes of it.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from fcore.sources.intensional.constructors import replace
from fcore.sources.intensional.elaborate.conversion import Converter, Equation
from fcore.sources.intensional.elaborate.types import Lifting, TypeElaborator
from fcore.syntax.binding import substitute
from fcore.syntax.nodes import Node
from fcore.syntax.types import Type, Var, spine


class Relifter:
    """Looks at the λs that one attempt has lifted, and proposes other liftings for the next attempt."""

    def __init__(self, types: TypeElaborator, converter: Converter) -> None:
        self._types, self._families = types, types.families
        self._normaliser, self._extensionality = converter.normaliser, converter.extensionality

    def proposals(self, equations: Iterable[Equation]) -> dict[Type, Lifting]:
        """Two proposals that touch one λ, or swap two, would undo each other, so the later one waits."""
        proposed: dict[Type, Lifting] = {}
        touched: set[Type] = set()
        for left, right in equations:
            heads = {spine(left)[0], spine(right)[0]}
            if touched.isdisjoint(heads) and self._extensionality.is_function(left):
                touched |= heads
                proposed = self._proposal(left, right) | proposed
        return proposed

    def _proposal(self, left: Type, right: Type) -> dict[Type, Lifting]:
        """New liftings for the λs on one side: the side that leaves the fewest behind."""
        moves = [move for move in (self._move(left, right), self._move(right, left)) if move[1]]
        return min(moves, key=lambda move: move[0], default=(0, {}))[1]

    def _move(self, own: Type, other: Type) -> tuple[int, dict[Type, Lifting]]:
        """Of the λs that have `own` as an instance: how many cannot become `other`, and those that can."""
        own, other, fixed, moved = self._normaliser.normal(own), self._normaliser.normal(other), 0, {}
        for function, (variables, lifted) in self._types.liftings.items():
            values: dict[Var, Any] = {}
            is_alike = spine(self._normaliser.head_normal(lifted).type)[0] is spine(own)[0]
            if is_alike and self._match(self._normaliser.normal(lifted), own, values):
                general = replace(other, {value: variable for variable, value in values.items()})
                is_free = function not in self._types.policy.preferred and general.free.issubset(variables)
                if is_free and self._extensionality.agree(lifted, general):
                    moved[function] = Lifting(variables, general)
                else:
                    fixed += 1
        return fixed, moved

    def _match(self, pattern: Node, target: Node, values: dict[Var, Any]) -> bool:
        """Unlike the solver's matcher, it splits the application of a family, as any variable may stand for one."""
        self._families.budget.spend()
        if isinstance(pattern, Var):
            is_fit = (
                not target.loose
                and isinstance(target, Type)
                and self._families.kernel.kind_of(target) is substitute(pattern.kind, values)
            )
            return is_fit and values.setdefault(pattern, target) is target
        parts, others = pattern.children(), target.children()
        if not pattern.free or type(pattern) is not type(target) or len(parts) != len(others):
            return pattern is target
        return False not in [self._match(*pair, values) for pair in zip(parts, others)]
