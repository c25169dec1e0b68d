"""Guesses values for variables that make types equal up to rewriting, and make families reduce.

A guess is only that: whoever uses it finds the coercions, and has the kernel check them.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from fcore.build import (
    App,
    Eq,
    Newtype,
    Role,
    Type,
    Var,
    apply,
    bare_spine,
    erase,
    freshen,
    spine,
    subnodes,
    substitute,
)
from fcore.extend import KernelError, OutOfFuelError, Rewriter, Rule, Theory

MOST_NARROWINGS = 8
"""How many axioms one guess may rest on."""


class NewFamily(NamedTuple):
    """A variable that stands for a new family, which yields `body` whatever its arguments. It may loop."""

    kinds: tuple[Type, ...]
    body: Type


class Guess(NamedTuple):
    goals: tuple[Eq, ...]
    watched: tuple[Type, ...]
    """The types whose family applications are to be made to reduce."""
    values: Mapping[Var, Type] = {}
    families: Mapping[Var, NewFamily] = {}
    unfolded: frozenset[Eq] = frozenset()
    narrowings: int = 0

    def bind(self, variable: Var, value: Type) -> Guess:
        binding = {variable: value}
        return self._replace(
            goals=tuple([_substitute_in(goal, binding) for goal in self.goals]),
            watched=tuple([substitute(each, binding) for each in self.watched]),
            values={**{key: substitute(old, binding) for key, old in self.values.items()}, variable: value},
            families={key: old._replace(body=substitute(old.body, binding)) for key, old in self.families.items()},
        )

    def needing(self, *goals: Eq) -> Guess:
        return self._replace(goals=goals + self.goals)


def _substitute_in(goal: Eq, values: Mapping[Var, Type]) -> Eq:
    return Eq(goal.role, substitute(goal.left, values), substitute(goal.right, values))


class Narrower:
    """Searches for guesses breadth first, by unifying a family's application with each of its axioms in turn."""

    def __init__(self, theory: Theory, rewriter: Rewriter, budget: int) -> None:
        self._theory, self._rewriter, self._kernel, self._signature = theory, rewriter, theory.kernel, theory.signature
        self._budget, self.spent = budget, 0

    def guesses(self, start: Guess) -> Iterator[Guess]:
        """Those that meet all the goals, the simplest first, until the budget is spent."""
        pending = deque([start])
        while pending and self.spent < self._budget:
            guess = pending.popleft()
            if not guess.goals:
                yield guess
            try:
                for following in self._solve_one(guess) if guess.goals else self._reduce_one(guess):
                    self.spent += 1
                    if self.spent > self._budget:
                        return
                    if following.narrowings == guess.narrowings:
                        pending.appendleft(following)
                    elif following.narrowings <= MOST_NARROWINGS:
                        pending.append(following)
            except KernelError:  # Variables keep their old kinds, so a guess can be ill kinded.
                continue

    def _solve_one(self, guess: Guess) -> Iterator[Guess]:
        role, rest = guess.goals[0].role, guess._replace(goals=guess.goals[1:])
        left, right = (self._evaluate(side, role) for side in (guess.goals[0].left, guess.goals[0].right))
        if erase(left) is erase(right) or role is Role.P:
            yield rest
            return
        for one, two in ((left, right), (right, left)):
            if isinstance(one, Var) and one not in guess.families:
                yield from self._variable(rest, one, two, role)
                return
        for one, two in ((left, right), (right, left)):
            if (head := spine(one)[0]) in guess.families and isinstance(head, Var):
                goal = Eq(role, one, two)
                unfolding = rest._replace(unfolded=rest.unfolded | {goal})
                yield rest if goal in rest.unfolded else unfolding.needing(Eq(role, rest.families[head].body, two))
                return
        yield from self._decompose(rest, left, right, role)
        for one, two in ((left, right), (right, left)):
            for following, result in self._narrow(rest, one, role):
                yield following._replace(goals=(*following.goals, Eq(role, result, two)))
            head, args = spine(one)
            if isinstance(head, Var) and not self._kernel.features.splits_applications and head not in two.free:
                constant = NewFamily(tuple([self._kernel.kind_of(arg) for arg in args]), two)
                yield rest._replace(families={**rest.families, head: constant}, narrowings=rest.narrowings + 1)

    def _evaluate(self, type_: Type, role: Role) -> Type:
        """A closed type needs no guess."""
        if not type_.free:
            try:
                type_ = self._rewriter.head_normalise(type_, role).type
            except OutOfFuelError:
                self.spent += 100
        return apply(*bare_spine(type_))

    def _variable(self, guess: Guess, variable: Var, value: Type, role: Role) -> Iterator[Guess]:
        if variable in value.free:
            yield guess._replace(families={**guess.families, variable: NewFamily((), value)})
        else:
            yield guess.bind(variable, value)
        if role is Role.N and variable not in value.free:
            return
        for following, result in self._narrow(guess, value, role):
            yield following._replace(goals=(*following.goals, Eq(role, variable, result)))
        if role is Role.R and isinstance(value, Var):  # The two may be equal and yet be two codes.
            for rules in self._signature.axioms.values():
                if rules and isinstance(rules[0].origin, Newtype):
                    left, right = _fresh_sides(rules[0])
                    if self._kernel.kind_of(left) is variable.kind:
                        yield (
                            guess._replace(narrowings=guess.narrowings + 1)
                            .bind(variable, left)
                            .needing(Eq(Role.N, value, right))
                        )

    def _decompose(self, guess: Guess, left: Type, right: Type, role: Role) -> Iterator[Guess]:
        (head, lefts), (other, rights) = spine(left), spine(right)
        if head is other and len(lefts) == len(rights):
            roles = self._theory.argument_roles(left, role)
            yield guess.needing(*[Eq(*each) for each in zip(roles, lefts, rights)])
        elif lefts and rights and (isinstance(head, Var) or isinstance(other, Var)):
            kinds = Eq(Role.N, self._kernel.kind_of(lefts[-1]), self._kernel.kind_of(rights[-1]))
            functions = Eq(Role.N, apply(head, lefts[:-1]), apply(other, rights[:-1]))
            yield guess.needing(kinds, functions, Eq(Role.N, lefts[-1], rights[-1]))

    def _reduce_one(self, guess: Guess) -> Iterator[Guess]:
        calls = [part for part in subnodes(*guess.watched) if isinstance(part, App) and part.free and not part.loose]
        for call in [call for call in calls if call.head in self._signature.rules]:
            for following, result in self._narrow(guess, call, self._kernel.features.coarsest_role):
                yield following._replace(watched=tuple([replaced(each, call, result) for each in guess.watched]))

    def _narrow(self, guess: Guess, call: Type, role: Role) -> Iterator[tuple[Guess, Type]]:
        """For each axiom of the head, the guess that it applies, and what the call then becomes."""
        args = spine(call)[1]
        for rule in self._theory.candidates(call):
            left, right = _fresh_sides(rule)
            patterns = spine(left)[1]
            if rule.role <= role and len(patterns) <= len(args):
                goals = [Eq(Role.N, pattern, arg) for pattern, arg in zip(patterns, args)]
                yield (
                    guess._replace(narrowings=guess.narrowings + 1).needing(*goals),
                    apply(right, args[len(patterns) :]),
                )


def _fresh_sides(rule: Rule) -> Sequence[Type]:
    new = freshen(rule.equation.variables)
    return substitute(rule.equation.left, new), substitute(rule.equation.right, new)


def replaced(whole: Type, old: Type, new: Type) -> Type:
    done: dict[Type, Type] = {old: new}

    def change(part: Type, depth: int) -> Type:
        if part not in done:
            done[part] = part.map(change, depth) if isinstance(part, App) and old.free <= part.free else part
        return done[part]

    return change(whole, 0)
