"""Apartness and compatibility, after `GHC.Core.Unify`: unification that allows for infinite types."""

from collections.abc import Mapping, Sequence

import attrs

from fcore.kernel.errors import KernelError
from fcore.kernel.kinds import KindChecker
from fcore.syntax.binding import freshen, substitute
from fcore.syntax.builtins import INFERRED
from fcore.syntax.declarations import Equation
from fcore.syntax.types import Forall, Type, Var, apply, bare_spine, erase, spine


class Unifier:
    """Every variable may be bound. A family application is an unknown, and equal ones are one unknown."""

    def __init__(self, kinds: KindChecker, arities: Mapping[Type, int] | None = None) -> None:
        self._kinds = kinds
        self._arities = kinds.signature.arities if arities is None else arities
        self._seen: set[tuple[Type, Type]] = set()
        self.bindings: dict[Var, Type] = {}
        """Acyclic, but one may mention another's variable: see `resolve`."""
        self.unknowns: dict[Type, Var] = {}
        self.doubts: list[tuple[Type, Type]] = []
        """Pairs that are neither unified nor apart: `a` with `[a]`, or two `forall`s."""

    @property
    def is_exact(self) -> bool:
        return not self.doubts and not self.unknowns

    def unify_all(self, ones: Sequence[Type], twos: Sequence[Type]) -> bool:
        """False only if the lists are apart. The rest of the longer one is ignored."""
        for one, two in zip(ones, twos):  # noqa: SIM110 (`all` would recurse through C)
            if not self.unify(one, two):
                return False
        return True

    def unify(self, one: Type, two: Type) -> bool:
        if one is two or (one, two) in self._seen:
            return True
        self._seen.add((one, two))
        (head1, args1), (head2, args2) = self._view(one), self._view(two)
        if isinstance(head1, Var) and not args1:
            return self._bind(head1, apply(head2, args2))
        if isinstance(head2, Var) and not args2:
            return self._bind(head2, apply(head1, args1))
        if isinstance(head1, Var) or isinstance(head2, Var):
            if not args1 or not args2:
                return False
            last1, last2 = args1[-1], args2[-1]
            return (
                self._unify_kinds(last1, last2)
                and self.unify(apply(head1, args1[:-1]), apply(head2, args2[:-1]))
                and self.unify(last1, last2)
            )
        if isinstance(head1, Forall) and isinstance(head2, Forall):
            if erase(head1) is not erase(head2):
                self.doubts.append((head1, head2))
            return True
        return head1 is head2 and len(args1) == len(args2) and self.unify_all(args1, args2)

    def _view(self, type_: Type) -> tuple[Type, tuple[Type, ...]]:
        head, args = bare_spine(type_)
        while True:
            if isinstance(head, Var) and head in self.bindings:
                head, args = bare_spine(apply(self.bindings[head], args))
            elif (arity := self._arities.get(head)) is not None:
                call = erase(apply(head, args[:arity]))
                if call not in self.unknowns:
                    self.unknowns[call] = Var("unknown", INFERRED)
                head, args = self.unknowns[call], args[arity:]
            else:
                return head, args

    def _unify_kinds(self, one: Type, two: Type) -> bool:
        """`f a` hides the kind of `a`, which a constant at the head would show."""
        try:
            return self.unify(self._kinds.kind_of(one), self._kinds.kind_of(two))
        except KernelError:
            return True

    def _bind(self, variable: Var, value: Type) -> bool:
        """A failed occurs check is no clash: given `Loop = [Loop]`, `a` does equal `[a]`."""
        if value is not variable:
            if self._occurs(variable, value):
                self.doubts.append((variable, value))
            else:
                self.bindings[variable] = value
        return True

    def _occurs(self, variable: Var, value: Type) -> bool:
        reached, pending = set(value.free), list(value.free)
        while pending:
            bound = self.bindings.get(pending.pop())
            if bound is not None:
                pending += bound.free - reached
                reached |= bound.free
        return variable in reached

    def resolve(self, type_: Type) -> Type:
        """The type under the unifier. The kinds of the variables that remain are left as they were."""
        while (resolved := substitute(type_, self.bindings)) is not type_:
            type_ = resolved
        return type_


def away_from(equation: Equation, other: Type) -> Equation:
    """The equation, with new variables if it shares any with the type."""
    if other.free.isdisjoint(equation.variables):
        return equation
    new = freshen(equation.variables)
    left, right = substitute(equation.left, new), substitute(equation.right, new)
    return attrs.evolve(equation, variables=tuple(new.values()), left=left, right=right)


def overlap(kinds: KindChecker, equation: Equation, target: Type) -> Unifier | None:
    """How the target might yet match the equation of its family; None if the two are apart."""
    unifier = Unifier(kinds)
    patterns = spine(away_from(equation, target).left)[1]
    return unifier if unifier.unify_all(patterns, spine(target)[1]) else None


def compatible(kinds: KindChecker, one: Equation, two: Equation) -> bool:
    """Two equations of a family are apart, or agree without reduction wherever both apply."""
    one = away_from(one, apply(two.left, (two.right,)))
    unifier = overlap(kinds, one, two.left)
    if unifier is None:
        return True
    return unifier.is_exact and erase(unifier.resolve(one.right)) is erase(unifier.resolve(two.right))
