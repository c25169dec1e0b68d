"""Apartness and compatibility, after `GHC.Core.Unify`: unification that allows for infinite types."""

from collections.abc import Container, Mapping, Sequence

import attrs

from fcore.kernel.errors import KernelError
from fcore.kernel.kinds import Kinding
from fcore.syntax.binding import freshen, in_order, substitute
from fcore.syntax.builtins import INFERRED
from fcore.syntax.declarations import Equation
from fcore.syntax.types import Eq, Forall, Type, Var, apply, bare_spine, erase, spine


class Unifier:
    """Finds what must hold if two types are equal, and answers False only if they are apart.

    Every variable may be bound. A family application is an unknown, and equal ones are one unknown.
    Arguments must have equal kinds too, which `->` and `f a` would otherwise hide.
    """

    def __init__(self, kinds: Kinding, arities: Mapping[Type, int] | None = None) -> None:
        self._kinds = kinds
        self._arities = kinds.arities if arities is None else arities
        self._seen: set[tuple[Type, Type]] = set()
        self._infinite: dict[Type, Type] = {}
        self._rekinded: dict[Var, Type] = {}
        self.rigid: Container[Type] = ()
        """Variables to treat as constants. The kernel has none; instance lookup does."""
        self.bindings: dict[Var, Type] = {}
        """Acyclic, but one may mention another's variable: see `resolve`."""
        self.unknowns: dict[Type, Var] = {}
        self.doubts: list[tuple[Type, Type]] = []
        """Pairs that are neither unified nor apart: `a` with `[a]`, or two `forall`s."""

    def unify_all(self, ones: Sequence[Type], twos: Sequence[Type]) -> bool:
        """The rest of the longer list is ignored."""
        for one, two in zip(ones, twos):
            if one is not two and not (self.unify(one, two) and self._unify_kinds(one, two)):
                return False
        return True

    def unify(self, one: Type, two: Type) -> bool:
        if one is two or (one, two) in self._seen:
            return True
        self._seen.add((one, two))
        return self._unify_spines(*self._view(one), *self._view(two))

    def _unify_spines(self, head1: Type, args1: tuple[Type, ...], head2: Type, args2: tuple[Type, ...]) -> bool:
        if head1 in self._arities or head2 in self._arities:  # A call that mentions a bound variable.
            return True
        is_open1, is_open2 = self._is_open(head1), self._is_open(head2)
        if is_open1 and not args1:
            return self._bind(head1, apply(head2, args2))  # type: ignore[arg-type]
        if is_open2 and not args2:
            return self._bind(head2, apply(head1, args1))  # type: ignore[arg-type]
        if is_open1 or is_open2:
            if not args1 or not args2:
                return False
            functions = apply(head1, args1[:-1]), apply(head2, args2[:-1])
            return self.unify(*functions) and self.unify_all(args1[-1:], args2[-1:])
        if isinstance(head1, Forall) and isinstance(head2, Forall):
            return self._unify_foralls(head1, head2)
        return head1 is head2 and len(args1) == len(args2) and self.unify_all(args1, args2)

    def _is_open(self, head: Type) -> bool:
        return isinstance(head, Var) and head not in self.rigid

    def _unify_foralls(self, one: Forall, two: Forall) -> bool:
        """The bodies are compared with their indices as constants. That can show a clash, but no more."""
        if erase(one) is erase(two):
            return True
        self.doubts.append((one, two))
        if isinstance(one.domain, Eq) or isinstance(two.domain, Eq):
            return True
        return self.unify(one.domain, two.domain) and self.unify(one.body, two.body)

    def _view(self, type_: Type) -> tuple[Type, tuple[Type, ...]]:
        """A variable at the head of an application is left, as an infinite value would unfold there for ever."""
        while True:
            head, args = bare_spine(type_)
            if (arity := self._arities.get(head)) is not None:
                call = erase(apply(head, args[:arity]))
                if call.loose:
                    return head, args
                if call not in self.unknowns:
                    self.unknowns[call] = Var("unknown", INFERRED)
                head, args = self.unknowns[call], args[arity:]
            if args or not isinstance(head, Var) or (head not in self.bindings and head not in self._infinite):
                return head, args
            type_ = self.bindings.get(head) or self._infinite[head]

    def _unify_kinds(self, one: Type, two: Type) -> bool:
        if one.loose or two.loose:
            return True
        try:
            return self.unify(self._kinds.kind_of(one), self._kinds.kind_of(two))
        except KernelError:
            return True

    def _bind(self, variable: Var, value: Type) -> bool:
        """A failed occurs check is no clash: given `Loop = [Loop]`, `a` does equal `[a]`. But it is no `[Int]` then."""
        if value is variable:
            return True
        if value.loose:
            self.doubts.append((variable, value))
        elif self._occurs(variable, value):
            self.doubts.append((variable, value))
            self._infinite[variable] = value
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

    def instance(self, type_: Type) -> Type:
        """Like `resolve`, but with a new variable for each whose kind changes, so that the result has a kind."""
        type_ = self.resolve(type_)
        for variable in in_order(type_.free):
            if variable not in self._rekinded and variable not in self.bindings:
                kind = self.instance(variable.kind)
                self._rekinded[variable] = variable if kind is variable.kind else Var(variable.name, kind)
        return substitute(type_, self._rekinded)


def away_from(equation: Equation, other: Type) -> Equation:
    """The equation, with new variables if it shares any with the type."""
    if other.free.isdisjoint(equation.variables):
        return equation
    new = freshen(equation.variables)
    left, right = substitute(equation.left, new), substitute(equation.right, new)
    return attrs.evolve(equation, variables=tuple(new.values()), left=left, right=right)


def overlap(kinds: Kinding, equation: Equation, target: Type) -> Unifier | None:
    """How the target might yet match the equation of its family; None if the two are apart."""
    unifier = Unifier(kinds)
    patterns = spine(away_from(equation, target).left)[1]
    return unifier if unifier.unify_all(patterns, spine(target)[1]) else None


def compatible(kinds: Kinding, one: Equation, two: Equation) -> bool:
    """Two equations of a family are apart, or agree without reduction wherever both apply."""
    one = away_from(one, apply(two.left, (two.right,)))
    unifier = overlap(kinds, one, two.left)
    if unifier is None:
        return True
    return not unifier.doubts and erase(unifier.resolve(one.right)) is erase(unifier.resolve(two.right))
