"""Γ ⊢ φ ⇔ ψ (Definition 17): a search for a common reduct that does not assume termination.

A goal is a pair of types. Each pair of their reducts that are alike gives it a plan: to join the
parts. Any plan may succeed, but only the plan for the heads that can change no more can show that
there is no common reduct. Goals take turns, in proportion to their cost, so no loop starves the rest.
"""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from axioms.trails import Engine, Trail
from fcore.build import (
    Cast,
    Coercion,
    Coherence,
    Con,
    Eq,
    Family,
    Forall,
    Hyp,
    Inst,
    KindCo,
    Lit,
    Newtype,
    Nth,
    Phantom,
    QualCo,
    Refl,
    Role,
    Type,
    Var,
    congruence,
    erase,
    forall_coercion,
    instantiate,
    open_forall,
    spine,
    substitute,
    sym,
    trans,
)
from fcore.extend import Kernel, Position, Reduction

N, R, P = Role.N, Role.R, Role.P
_FIRST_ALLOWANCE = 16
_COST_OF_A_TURN = 3  # In steps, so that fuel bounds time even where little is rewritten.


class Parts(NamedTuple):
    """An equality, as the equalities that it follows from."""

    claims: Sequence[Eq]
    assemble: Callable[[list[Coercion]], Coercion]
    select: Callable[[int, Coercion], Coercion] = Nth
    """From a proof of the whole, one of a part. The kernel refuses it if the head is not injective."""


class Clash(NamedTuple):
    """Two types that cannot be joined, or a goal's place in such a pair's way."""

    pair: Eq
    descend: Callable[[Coercion], Coercion]
    """From a proof of the goal, one of the inner clash's goal, or of the pair if there is none."""
    position: Position | None = None
    inner: Clash | None = None

    def way_down(self) -> list[Clash]:
        found = [self]
        while (inner := found[-1].inner) is not None:
            found.append(inner)
        return found

    def consequence(self, proof: Coercion) -> Coercion:
        """From a proof of the goal, one of the pair."""
        for each in self.way_down():
            proof = each.descend(proof)
        return proof


class _Goal:
    def __init__(self, claim: Eq) -> None:
        self.claim = claim
        self.answer: Coercion | Clash | None = None
        self.users: list[_JoinPlan] = []


class _JoinPlan(NamedTuple):
    goal: _Goal
    left: Reduction
    right: Reduction
    parts: Parts
    subgoals: list[_Goal]
    is_decisive: bool


class Search:
    """Seeks a common reduct of two types, or a clash, and can be given more fuel when it has found neither.

    `is_telling` says whether a pair of types whose heads are stuck counts as a clash, or as an open question.
    """

    def __init__(self, engine: Engine, is_telling: Callable[[Eq], bool], tries_every_rule: bool = False) -> None:
        self._engine, self._kernel, self._fuel = engine, engine.theory.kernel, 0
        self._is_telling, self._tries_every_rule = is_telling, tries_every_rule
        self._goals: dict[Eq, _Goal] = {}
        self._turns: list[tuple[int, int, _Goal, Iterator[None]]] = []
        self._now, self._serials = 0, itertools.count()
        self.open_questions: list[Eq] = []

    @property
    def is_exhausted(self) -> bool:
        """Whether more fuel would change nothing."""
        return not self._turns

    def join(self, claim: Eq, fuel: int) -> Coercion | Clash | None:
        """Goes on until the engine has spent this much in all. The kernel has not seen the coercion."""
        root, engine, self._fuel = self._goal(claim), self._engine, fuel
        while root.answer is None and self._turns and engine.spent <= self._fuel:
            self._now, _, goal, work = heapq.heappop(self._turns)
            before = engine.spent
            if goal.answer is None and next(work, True) is None:
                engine.other_work += _COST_OF_A_TURN
                heapq.heappush(self._turns, (self._now + engine.spent - before, next(self._serials), goal, work))
        return root.answer

    def _goal(self, claim: Eq) -> _Goal:
        goal = self._goals.get(claim)
        if goal is None:
            goal = self._goals[claim] = _Goal(claim)
            if claim.left is claim.right:
                goal.answer = Refl(claim.left)
            else:
                heapq.heappush(self._turns, (self._now + 1, next(self._serials), goal, self._explore(goal)))
        return goal

    def _explore(self, goal: _Goal) -> Iterator[None]:
        """Each `yield` ends a turn."""
        claim, engine = goal.claim, self._engine
        if claim.role is P:
            sides = [Reduction(side, Refl(side)) for side in (claim.left, claim.right)]
            self._plan(goal, sides[0], sides[1], _kinds(self._kernel, claim), is_decisive=True)
            return
        lefts, rights = Trail(engine, claim.left, claim.role), Trail(engine, claim.right, claim.role)
        for turn in itertools.count():
            for trail in (lefts, rights):
                trail.advance(min(_FIRST_ALLOWANCE << turn, max(0, self._fuel - engine.spent)))
            for reduct, position in lefts.positions.items():
                if reduct in rights.positions:
                    meeting = rights.reducts[rights.positions[reduct]]
                    self._settle(goal, trans(lefts.reducts[position].proof, sym(meeting.proof)))
                    return
            are_stable, longest = lefts.is_stable and rights.is_stable, max(len(lefts.reducts), len(rights.reducts))
            if are_stable:
                self._decide(goal, lefts.reducts[-1], rights.reducts[-1])
            if longest > 1 or not are_stable:
                # There are quadratically many pairs, so they are tried far behind the trails' ends.
                self._speculate(goal, lefts.reducts, rights.reducts, turn)
            if not are_stable or self._tries_every_rule:
                self._try_detours(goal, lefts.reducts, rights.reducts, turn)
            if are_stable or (lefts.has_ended and rights.has_ended and turn >= longest):
                return
            yield

    def _decide(self, goal: _Goal, left: Reduction, right: Reduction) -> None:
        pair = Eq(goal.claim.role, left.type, right.type)
        parts = self._parts(pair)
        are_values = is_value(self._kernel, pair.left, pair.role) and is_value(self._kernel, pair.right, pair.role)
        is_telling = (parts is not None and are_values) or (not _is_beyond_rules(pair) and self._is_telling(pair))
        if not is_telling:
            self.open_questions.append(pair)
        if parts is not None:
            self._plan(goal, left, right, parts, is_telling)
        elif is_telling:
            self._settle(goal, Clash(pair, lambda proof: trans(sym(left.proof), proof, right.proof)))

    def _speculate(self, goal: _Goal, lefts: list[Reduction], rights: list[Reduction], newest: int) -> None:
        """Plans that leave the heads alone, for each pair of which the later reduct is at this position."""
        pairs = [(left, right) for left in lefts[newest : newest + 1] for right in rights[: newest + 1]]
        pairs += [(left, right) for left in lefts[:newest] for right in rights[newest : newest + 1]]
        for left, right in pairs:
            if parts := self._parts(Eq(goal.claim.role, left.type, right.type)):
                self._plan(goal, left, right, parts, is_decisive=False)

    def _try_detours(self, goal: _Goal, lefts: list[Reduction], rights: list[Reduction], newest: int) -> None:
        for left in lefts[newest : newest + 1]:
            for parts in self._detours(left.type, rights[0].type, goal.claim.role):
                self._plan(goal, left, rights[0], parts, is_decisive=False)
        for right in rights[newest : newest + 1]:
            for parts in self._detours(right.type, lefts[0].type, goal.claim.role):
                self._plan(goal, lefts[0], right, _reversed(parts), is_decisive=False)

    def _detours(self, call: Type, other: Type, role: Role) -> Iterator[Parts]:
        """By a rule whose repeated variable meets types that are joinable, yet may never be rewritten into step."""
        engine = self._engine
        if self._tries_every_rule:
            for step in engine.rewriter.steps(call, role):
                yield _by_way_of(call, step.source, Reduction(step.result, step.proof), other, role)
        for rule in engine.waiting_rules(call, role):
            match = engine.theory.match(rule.equation, call)
            if match and match.is_blocked and len(match.values) == len(rule.equation.variables):
                instance = substitute(rule.equation.left, match.values)
                if len(spine(instance)[1]) == len(spine(call)[1]):
                    for step in [each for each in engine.rewriter.steps(instance, role) if each.rule is rule]:
                        yield _by_way_of(call, instance, Reduction(step.result, step.proof), other, role)

    def _parts(self, pair: Eq) -> Parts | None:
        """RVar, RConst and RAll, on both sides at once."""
        (head, lefts), (other, rights) = spine(pair.left), spine(pair.right)
        if isinstance(head, Forall) and isinstance(other, Forall):
            return binder_parts(head, other, pair.role)
        if erase(head) is not erase(other) or len(lefts) != len(rights):
            return None
        roles = self._engine.theory.argument_roles(pair.left, pair.role)
        return Parts([Eq(*each) for each in zip(roles, lefts, rights)], lambda proofs: congruence(head, proofs))

    def _plan(self, goal: _Goal, left: Reduction, right: Reduction, parts: Parts, is_decisive: bool) -> None:
        plan = _JoinPlan(goal, left, right, parts, [self._goal(claim) for claim in parts.claims], is_decisive)
        self._engine.other_work += not is_decisive
        for subgoal in plan.subgoals:
            subgoal.users.append(plan)
        if (answer := _outcome(plan)) is not None:
            self._settle(goal, answer)

    def _settle(self, goal: _Goal, answer: Coercion | Clash) -> None:
        pending = [(goal, answer)]
        while pending:
            goal, answer = pending.pop()
            if goal.answer is None:
                goal.answer = answer
                pending += [(plan.goal, found) for plan in goal.users if (found := _outcome(plan)) is not None]


def _outcome(plan: _JoinPlan) -> Coercion | Clash | None:
    left, right = plan.left, plan.right
    proofs = [subgoal.answer for subgoal in plan.subgoals if isinstance(subgoal.answer, Coercion)]
    if len(proofs) == len(plan.subgoals):
        return trans(left.proof, plan.parts.assemble(proofs), sym(right.proof))
    clashes = [(index, each.answer) for index, each in enumerate(plan.subgoals) if isinstance(each.answer, Clash)]
    if not (plan.is_decisive and clashes):
        return None
    (index, clash), head = clashes[0], spine(left.type)[0]
    whole = Eq(plan.goal.claim.role, left.type, right.type)
    position = Position(whole, None if isinstance(head, Forall) else head, index, plan.subgoals[index].claim.role)

    def descend(proof: Coercion) -> Coercion:
        return plan.parts.select(index, trans(sym(left.proof), proof, right.proof))

    return Clash(clash.pair, descend, position, clash)


def _by_way_of(call: Type, redex: Type, step: Reduction, other: Type, role: Role) -> Parts:
    claims = [Eq(role, call, redex), Eq(role, step.type, other)]
    return Parts(claims, lambda proofs: trans(proofs[0], step.proof, proofs[1]))


def _reversed(parts: Parts) -> Parts:
    return Parts(parts.claims, lambda proofs: sym(parts.assemble(proofs)))


def _kinds(kernel: Kernel, claim: Eq) -> Parts:
    """Any two types of one kind are equal at P."""
    kinds = Eq(N, kernel.kind_of(claim.left), kernel.kind_of(claim.right))

    def assemble(proofs: list[Coercion]) -> Coercion:
        if kinds.left is kinds.right:
            return Phantom(claim.left, claim.right)
        return trans(Coherence(Refl(claim.left), proofs[0]), Phantom(Cast(claim.left, proofs[0]), claim.right))

    return Parts([kinds], assemble, lambda _, proof: KindCo(proof))


def binder_parts(left: Forall, right: Forall, role: Role) -> Parts | None:
    one, two = left.domain, right.domain
    if isinstance(one, Eq) and isinstance(two, Eq):
        if one.role is not two.role or left.body.loose or right.body.loose:
            return None
        inner = N if role is N else one.role
        claims = [Eq(inner, one.left, two.left), Eq(inner, one.right, two.right), Eq(role, left.body, right.body)]
        return Parts(claims, lambda proofs: QualCo(one.role, *proofs))
    if isinstance(one, Eq) or isinstance(two, Eq) or left.role is not right.role:
        return None
    # The right body needs a proof that the kinds are equal before there is one, so a variable stands in.
    (variable, body), kinds = open_forall(left), Var("kinds", Eq(N, one, two))
    other = instantiate(right.body, (variable if one is two else Cast(variable, Hyp(kinds, ())),))

    def assemble(proofs: list[Coercion]) -> Coercion:
        return forall_coercion(variable, substitute(proofs[1], {kinds: proofs[0]}), None if one is two else proofs[0])

    def select(index: int, proof: Coercion) -> Coercion:
        return Inst(proof, Refl(variable)) if index else Nth(0, proof)

    return Parts([Eq(N, one, two), Eq(role, body, other)], assemble, select)


def _is_beyond_rules(pair: Eq) -> bool:
    """The search follows neither a cast that stays on a head, nor a type that uses a coercion that it binds."""
    heads = [spine(side)[0] for side in (pair.left, pair.right)]
    binders = [head for head in heads if isinstance(head, Forall) and isinstance(head.domain, Eq)]
    return any(isinstance(head, Cast) for head in heads) or (len(binders) == 2 and any(b.body.loose for b in binders))


def is_value(kernel: Kernel, type_: Type, role: Role) -> bool:
    """Whether the head is one that no Good axiom can change at this role, whatever the variables are."""
    head = spine(type_)[0]
    if not isinstance(head, Con):
        return isinstance(head, (Forall, Lit))
    unwraps = role is not N and isinstance(kernel.signature.types.get(head.name), (Newtype, Family))
    return not unwraps and head not in kernel.signature.arities
