"""Rewriting at a role (Figure 7 of the FC₂ paper), with a coercion for each result (Theorem 19).

An argument is rewritten only when a pattern asks for it, and each distinct type only once, so a
proof is a graph no larger than the number of steps.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple, TypeVar

from fcore.host.stack import deep
from fcore.kernel import Kernel
from fcore.kernel.signature import Rule
from fcore.solve.congruence import (
    Change,
    Reduction,
    chain,
    change_arguments,
    change_parts,
    push_casts,
    rebuild,
    under_cast,
    with_head,
)
from fcore.solve.inert import InertSet
from fcore.solve.loops import looks_endless
from fcore.solve.outcomes import OutOfFuelError as OutOfFuelError
from fcore.solve.positions import argument_roles
from fcore.solve.rulebook import FEW_RULES, RuleBook
from fcore.syntax.coercions import Coercion, Refl
from fcore.syntax.declarations import Axiom
from fcore.syntax.types import App, Cast, Con, Role, Type, Var, apply, bare_spine, erase, spine, uncast

MOST_STEPS = 150_000
"""The default fuel: how many axioms one request may apply."""
MOST_UNWRAPPINGS = 200
"""How deep a recursive newtype is unwrapped inside itself. It is GHC's default reduction depth."""

_STEPS_BETWEEN_PROBES = 4_999  # A prime, so that the probes fall on each call of a loop in turn.
_PROBE_STEPS = 30

N, R = Role.N, Role.R
_UNSEEN: Any = object()
_UNDER_WAY: Any = object()
_Result = TypeVar("_Result")

Compute = Callable[[Type], Axiom | None]
"""Given a stuck call with normal arguments, an axiom for it: how `2 + 3` comes to be `5`."""


class Step(NamedTuple):
    rule: Rule
    source: Type
    result: Type
    proof: Coercion


def always(_axiom: str) -> bool:
    return True


class _Meter:
    """The fuel that a rewriter shares with those for its inner scopes."""

    def __init__(self, fuel: int | None) -> None:
        self.fuel = MOST_STEPS if fuel is None else fuel
        self.probes = fuel is None
        """A budget that was asked for is spent in full."""
        self.spent = self.started = 0
        self.is_running = False


class Rewriter:
    """Each public method has the whole fuel, and raises `OutOfFuelError` past it.

    With the default fuel, a long computation that is plainly endless is given up early.
    What was stuck is remembered as stuck, so declare the axioms first.
    """

    def __init__(
        self,
        kernel: Kernel,
        *,
        unwrappable: Callable[[str], bool] = always,
        compute: Compute | None = None,
        fuel: int | None = None,
        record: Callable[[Step], None] | None = None,
    ) -> None:
        self.kernel, self.book, self.unwrappable = kernel, RuleBook(kernel), unwrappable
        self._compute, self._record = compute, record
        self._rules, self._arities = kernel.signature.rules, kernel.signature.arities
        self._meter = _Meter(fuel)
        self._unwrapping: dict[Type, int] = {}
        self._outermost = self
        self.givens: InertSet | None = None
        self.forget()

    def under(self, givens: InertSet) -> Rewriter:
        """A rewriter that knows these givens, and shares what does not depend on them."""
        inner = object.__new__(Rewriter)
        inner.__dict__.update(self.__dict__)
        inner.givens = givens
        inner.forget()
        return inner

    def forget(self) -> None:
        self._heads: tuple[dict[Type, Change], ...] = ({}, {})
        self._normals: tuple[dict[Type, Change], ...] = ({}, {})

    @property
    def spent(self) -> int:
        """How many axioms have been applied, over all requests."""
        return self._meter.spent

    def step(self, type_: Type, role: Role = N) -> Step | None:
        """The first axiom that applies at the head, to the arguments as they stand."""
        steps = self.steps(type_, role)
        return steps[0] if steps else None

    def steps(self, type_: Type, role: Role = N) -> list[Step]:
        type_ = push_casts(self.kernel, type_)
        if isinstance(type_, Cast):
            inner = self.steps(type_.type, role)
            return [Step(each.rule, type_, *under_cast(self.kernel, each[2:], type_.coercion)) for each in inner]
        head, args = spine(type_)
        usable = [rule for rule in self.book.candidates(head, args) if self.is_usable(rule, role)]
        found = [Step(rule, type_, *change) for rule in usable if (change := self.book.fire(rule, args))]
        if not found and (rule := self._computed_rule(head, args)) and (change := self.book.fire(rule, args)):
            found.append(Step(rule, type_, *change))
        return found

    def head_normalise(self, type_: Type, role: Role = N) -> Reduction:
        """Rewrites until the head cannot change. A call that is stuck is left with normal arguments."""
        change = self.metered(type_, lambda: self.head_change(type_, min(role, R)))
        return Reduction(*change) if change else Reduction(type_, Refl(type_))

    def normalise(self, type_: Type, role: Role = N) -> Reduction:
        change = self.metered(type_, lambda: self.normal_change(type_, min(role, R)))
        return Reduction(*change) if change else Reduction(type_, Refl(type_))

    @deep
    def metered(self, subject: Type, work: Callable[[], _Result]) -> _Result:
        """Does one request's work. `head_change` and `normal_change` must be called inside one."""
        meter = self._meter
        if meter.is_running:
            return work()
        meter.is_running, meter.started = True, meter.spent
        try:
            return work()
        except RecursionError:
            raise OutOfFuelError(subject, is_cycle=False) from None
        finally:
            meter.is_running = False

    def head_change(self, type_: Type, role: Role) -> Change:
        done, givens = self._heads[role], self.givens
        change = done.get(type_, _UNSEEN)
        if change is _UNDER_WAY:
            raise OutOfFuelError(type_, is_cycle=True)
        if change is not _UNSEEN:
            return change
        head = type_.head if type(type_) is App else type_
        if type(head) is Con and head not in self._arities and head not in self._rules:
            return None
        if givens is not None and not givens.has_ground_rule and givens.variables.isdisjoint(type_.free):
            return self._outermost.head_change(type_, role)
        done[type_] = _UNDER_WAY
        try:
            change = self._advance(type_, role)
            if change is not None:
                is_unwrapping = role is R and type(head) is Con and head not in self._arities
                rest = self._after_unwrapping(head, change[0]) if is_unwrapping else self.head_change(change[0], role)
                change = chain(change, rest)
        except BaseException:
            del done[type_]
            raise
        done[type_] = change
        return change

    def _after_unwrapping(self, newtype: Type, body: Type) -> Change:
        depth = self._unwrapping.get(newtype, 0)
        if depth >= MOST_UNWRAPPINGS and self.book.is_recursive(newtype):
            raise OutOfFuelError(body, is_cycle=True)
        self._unwrapping[newtype] = depth + 1
        try:
            return self.head_change(body, R)
        finally:
            self._unwrapping[newtype] = depth

    def _advance(self, type_: Type, role: Role) -> Change:
        """One step at the head, or the rewriting of arguments that may lead to one."""
        head, args = (type_.head, type_.args) if type(type_) is App else (type_, ())
        if isinstance(head, Cast):
            pushed = push_casts(self.kernel, type_) if args else type_
            if pushed is not type_:
                return self.head_change(pushed, role)
            inner = self.head_change(head.type, role)
            return inner and with_head(under_cast(self.kernel, inner, head.coercion), args)
        if self.givens is not None and (taken := self._opaque_prefix(head, args)) is not None:
            change = self.givens.rewrite(apply(head, args[:taken]), role)
            return change and with_head(change, args[taken:])
        return self._advance_call(type_, head, args, role) if isinstance(head, Con) else None

    def _opaque_prefix(self, head: Type, args: tuple[Type, ...]) -> int | None:
        """How many arguments belong to a variable, or to a call that the givens treat as one."""
        if isinstance(head, Var):
            return 0
        if self.givens and self.givens.frozen and (arity := self._arities.get(head)) is not None:
            return arity if erase(apply(head, args[:arity])) in self.givens.frozen else None
        return None

    def _advance_call(self, call: Type, head: Con, args: tuple[Type, ...], role: Role) -> Change:
        rules: Sequence[Rule] = self._rules.get(head, ())
        if len(rules) > FEW_RULES and not (role is R and self.kernel.features.roles_in_kinds):
            # An argument that is still a call would make every rule a candidate.
            if change := self._expose_for(rules[:1], head, args, role, deeply=False)[0]:
                return change
            rules = self.book.candidates(head, args)
        waiting: list[Rule] = []
        for rule in rules:
            if (rule.role is N or self.is_usable(rule, role)) and (change := self.book.fire(rule, args, waiting)):
                return self._spend(rule, call, change)
        change, loop = self._expose_for(waiting, head, args, role, deeply=True)
        if change is not None:
            return change
        if loop is not None:
            raise loop
        if not waiting and head not in self._arities:
            return None
        if isinstance(call, App):
            change = change_arguments(self.kernel, call, N, self.normal_change, slice(self._arities.get(head)))
        return change or self._stuck_call(call, head, args, role)

    def _stuck_call(self, call: Type, head: Con, args: tuple[Type, ...], role: Role) -> Change:
        if self.givens is not None:
            for taken in range(self._arities.get(head, 0), len(args) + 1):
                if change := self.givens.rewrite(apply(head, args[:taken]), role):
                    return with_head(change, args[taken:])
        if (rule := self._computed_rule(head, args)) and (change := self.book.fire(rule, args)):
            return self._spend(rule, call, change)
        return None

    def is_usable(self, rule: Rule, role: Role) -> bool:
        return rule.role is N or (rule.role <= role and self.unwrappable(rule.axiom))

    def _computed_rule(self, head: Type, args: tuple[Type, ...]) -> Rule | None:
        arity, signature = self._arities.get(head), self.kernel.signature
        axiom = self._compute(apply(head, args[:arity])) if self._compute and arity is not None else None
        if axiom is None:
            return None
        if axiom.name not in signature.axioms:
            signature.add(axiom)
        return signature.axioms[axiom.name][0]

    def _spend(self, rule: Rule, call: Type, change: tuple[Type, Coercion]) -> Change:
        meter = self._meter
        used = meter.spent - meter.started
        is_probed = meter.probes and used and not used % _STEPS_BETWEEN_PROBES
        if used >= meter.fuel or (is_probed and looks_endless(self.kernel, call, self._first_calls)):
            raise OutOfFuelError(call, is_cycle=False)
        meter.spent += 1
        if self._record is not None:
            self._record(Step(rule, call, *change))
        return change

    def _first_calls(self, type_: Type) -> list[Type]:
        steps: list[Step] = []
        with suppress(OutOfFuelError):
            Rewriter(self.kernel, fuel=_PROBE_STEPS, record=steps.append).normalise(type_)
        return [step.source for step in steps]

    def _expose_for(
        self, rules: Sequence[Rule], head: Type, args: tuple[Type, ...], role: Role, deeply: bool
    ) -> tuple[Change, OutOfFuelError | None]:
        """Rewrites the first argument that some pattern waits for. One that is seen to loop is passed over."""
        loop = None
        for rule in rules:
            try:
                change = self._expose_arguments(spine(rule.equation.left)[1], head, args, role, deeply)
            except OutOfFuelError as error:
                if not error.is_cycle:
                    raise
                change, loop = None, error
            if change is not None:
                return change, None
        return None, loop

    def _expose_arguments(
        self, patterns: Sequence[Type], head: Type, args: tuple[Type, ...], role: Role, deeply: bool
    ) -> Change:
        roles = argument_roles(self.kernel, head, args, role)
        for position, (pattern, arg) in enumerate(zip(patterns, args)):
            if isinstance(uncast(pattern), Var):
                continue
            inner = min(roles[position], R)
            change = self.head_change(arg, inner) or (self._expose_inside(pattern, arg, inner) if deeply else None)
            if change is not None:
                changes: list[Change] = [None] * len(args)
                changes[position] = change
                return rebuild(self.kernel, head, args, changes)
        return None

    def _expose_inside(self, pattern: Type, target: Type, role: Role) -> Change:
        target = push_casts(self.kernel, target)
        if isinstance(target, Cast):
            inner = self._expose_inside(pattern, target.type, role)
            return inner and under_cast(self.kernel, inner, target.coercion)
        (wanted, patterns), (head, args) = bare_spine(pattern), spine(target)
        if head in self._arities or len(args) < len(patterns) or (isinstance(wanted, Con) and wanted is not head):
            return None
        # A variable at the pattern's head stands for the leading arguments too.
        return self._expose_arguments((wanted,) * (len(args) - len(patterns)) + patterns, head, args, role, True)

    def normal_change(self, type_: Type, role: Role) -> Change:
        done, givens = self._normals[role], self.givens
        change = done.get(type_, _UNSEEN)
        if change is _UNDER_WAY:
            raise OutOfFuelError(type_, is_cycle=True)
        if change is not _UNSEEN:
            return change
        if givens is not None and not givens.has_ground_rule and givens.variables.isdisjoint(type_.free):
            return self._outermost.normal_change(type_, role)
        done[type_] = _UNDER_WAY
        try:
            change = self.head_change(type_, role)
            change = chain(change, self.normal_change(change[0], role)) if change else self._normal_parts(type_, role)
        except BaseException:
            del done[type_]
            raise
        done[type_] = change
        return change

    def _normal_parts(self, type_: Type, role: Role) -> Change:
        if self.givens is not None and self.givens.frozen and isinstance(type_, App):
            taken = self._opaque_prefix(type_.head, type_.args)
            if taken:
                return change_arguments(self.kernel, type_, role, self.normal_change, slice(taken, None))
        return change_parts(self.kernel, type_, role, self.normal_change)
