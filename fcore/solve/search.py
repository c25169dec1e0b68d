"""The search for one proof, in the order of GHC's canonicaliser: rewrite, unwrap, decompose, use givens."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Protocol

from fcore.kernel import KernelError
from fcore.kernel.matching import match
from fcore.kernel.signature import Rule
from fcore.solve import build, failures
from fcore.solve.congruence import Change, push_casts
from fcore.solve.failures import Failure
from fcore.solve.inert import InertSet
from fcore.solve.lifting import phantom
from fcore.solve.outcomes import Position, Reason
from fcore.solve.positions import argument_roles
from fcore.solve.rewriting import MOST_UNWRAPPINGS, OutOfFuelError
from fcore.syntax import coercions as co
from fcore.syntax.binding import instantiate, open_foralls, subnodes, substitute
from fcore.syntax.builtins import FAT_ARROW
from fcore.syntax.coercions import Coercion, Refl
from fcore.syntax.declarations import Newtype
from fcore.syntax.types import App, Cast, Con, Eq, Forall, Role, Type, Var, apply, bare_spine, erase, spine, uncast

if TYPE_CHECKING:
    from fcore.solve.solver import Solver

N, R, P = Role.N, Role.R, Role.P
Answer = Coercion | Failure
_Goal = tuple[Type, Type, Role]


class Metas(Protocol):
    """What type inference supplies, if goals hold its metavariables."""

    def is_meta(self, variable: Var) -> bool: ...

    def zonk(self, type_: Type) -> Type:
        """The type with each solved metavariable replaced."""

    def unify(self, meta: Var, value: Type, solver: Solver) -> Coercion | None:
        """Solves the metavariable, which is not in the value, and proves them equal. None if it may not."""

    def defer(self, goal: Eq, solver: Solver) -> Coercion | None:
        """A hole for a goal that waits for a metavariable, or None to fail now."""


class Attempt:
    def __init__(self, solver: Solver, solved: dict[_Goal, Answer]) -> None:
        self._solver, self._solved, self._metas = solver, solved, solver.metas
        self._kernel, self._rewriter = solver.kernel, solver.rewriter
        self._arities = solver.kernel.signature.arities
        self._open: dict[_Goal, None] = {}
        self._unwrapping: dict[Type, int] = {}
        self._skolems: list[Var] = []
        self._has_schemes = bool(solver.rewriter.givens and solver.rewriter.givens.schemes)
        """If so, the order of a goal's sides matters: at R, a quantified given is used in one direction."""
        self._schemes_open = 0
        self._has_unified = False
        self._is_abandoned = False
        """After a search that does not end, the other parts of the goal are not tried."""

    def run(self, left: Type, right: Type, role: Role) -> Answer:
        if self._metas is not None:
            left, right = self._metas.zonk(left), self._metas.zonk(right)
        return self._whole(left, right, role)

    def _whole(self, left: Type, right: Type, role: Role) -> Answer:
        """A goal or a premise, as against a part of one."""
        if role is P:
            return self._phantom(left, right, True)
        answer, givens = self._solve(left, right, role), self._rewriter.givens
        if isinstance(answer, Failure) and role is R and givens is not None and (givens.insoluble or givens.schemes):
            return self._as_stated(Eq(R, left, right), givens) or answer
        return answer

    def _as_stated(self, goal: Eq, givens: InertSet) -> Answer | None:
        """`Coercible` is also a class, so a whole goal may be an instance of a given before anything unwraps."""
        normal = self._rewriter.normal_change
        one, two = normal(goal.left, N), normal(goal.right, N)
        sides = erase(one[0] if one else goal.left), erase(two[0] if two else goal.right)
        for claim, proof in givens.stated:
            left, right = self._rewriter.normalise(claim.left), self._rewriter.normalise(claim.right)
            if (erase(left.type), erase(right.type)) == sides:
                return _between(one, build.trans(build.sym(left.proof), proof, right.proof), two)
        answer = None if self._is_abandoned else self._by_scheme(goal, givens.schemes)
        return None if isinstance(answer, Failure) and answer.is_certain else answer

    def _solve(self, left: Type, right: Type, role: Role) -> Answer:
        if self._has_unified and self._metas is not None:
            left, right = self._metas.zonk(left), self._metas.zonk(right)
        if left is right:
            return Refl(left)
        goal = left, right, role
        answer = self._solved.get(goal)
        if answer is not None:
            return answer
        if goal in self._open:
            return self._abandon(goal, self._unwraps_since(goal))
        self._open[goal] = None
        schemes_open = self._schemes_open
        try:
            answer = self._rewrite_and_compare(left, right, role)
        except OutOfFuelError as error:
            self._schemes_open = schemes_open
            answer = self._defer(Eq(role, left, right)) or failures.stuck(Eq(role, left, right), Reason.OUT_OF_FUEL)
            self._is_abandoned |= not error.is_cycle
        del self._open[goal]
        if isinstance(answer, Coercion) or not self._is_abandoned:
            self._solved[goal] = answer
        return answer

    def _abandon(self, goal: _Goal, is_newtype: bool) -> Answer:
        claim = Eq(goal[2], goal[0], goal[1])
        hole = self._defer(claim)
        self._is_abandoned |= hole is None
        return hole or failures.stuck(claim, Reason.RECURSIVE_NEWTYPE if is_newtype else Reason.OUT_OF_FUEL)

    def _unwraps_since(self, goal: _Goal) -> bool:
        """Whether a newtype is to blame for the goal's return, rather than a family that loops."""
        goals = list(self._open)
        sides = [side for *pair, role in goals[goals.index(goal) :] if role is R for side in pair]
        return any(self._head(side, R) != self._head(side, N) for side in sides)

    def _head(self, side: Type, role: Role) -> Change:
        """A newtype that unwraps to itself is left as it is."""
        try:
            return self._rewriter.head_change(side, role)
        except OutOfFuelError as error:
            if role is N or not error.is_cycle:
                raise
        return self._rewriter.head_change(side, N)

    def _rewrite_and_compare(self, left: Type, right: Type, role: Role) -> Answer:
        if (left.erased or right.erased) and (answer := self._without_casts(left, right, role)):
            return answer
        if self._metas is not None and role is N and (proof := self._unify(left, right)):
            return proof
        if role is R and self._rewriter.givens and self._rewriter.givens.rules and self._are_nominal(left, right):
            return self._solve(left, right, N)
        one, two = self._head(left, role), self._head(right, role)
        if one is None and two is None:
            if role is R and self._has_schemes and isinstance(right, Var) and not isinstance(left, Var):
                return _reversed(self._compare(right, left, role))  # GHC puts a variable first.
            return self._compare(left, right, role)
        newtypes = [spine(side)[0] for side, change in ((left, one), (right, two)) if change] if role is R else []
        for newtype in newtypes:
            if self._unwrapping.get(newtype, 0) >= MOST_UNWRAPPINGS and self._rewriter.book.is_recursive(newtype):
                return self._abandon((left, right, role), True)
        for newtype in newtypes:
            self._unwrapping[newtype] = self._unwrapping.get(newtype, 0) + 1
        sides = one[0] if one else left, two[0] if two else right
        if role is R and self._has_schemes and two is not None and self._unwraps(right):
            answer = _reversed(self._solve(sides[1], sides[0], role))  # GHC puts the side that it unwraps first.
        else:
            answer = self._solve(*sides, role)
        for newtype in newtypes:
            self._unwrapping[newtype] -= 1
        return _between(one, answer, two)

    def _unwraps(self, side: Type) -> bool:
        change = self._head(side, N)
        return bool(self._rewriter.steps(change[0] if change else side, R))

    def _are_nominal(self, left: Type, right: Type) -> bool:
        """Given `a ~ b`, `Chain a` is `Chain b` without the unwrapping that would never end."""
        head = spine(left)[0]
        if head is not spine(right)[0] or head not in self._kernel.signature.rules or head in self._arities:
            return False
        one, two = self._rewriter.normal_change(left, N), self._rewriter.normal_change(right, N)
        return erase(one[0] if one else left) is erase(two[0] if two else right)

    def _without_casts(self, left: Type, right: Type, role: Role) -> Answer | None:
        one, two = push_casts(self._kernel, left), push_casts(self._kernel, right)
        if isinstance(one, Cast):
            answer = self._solve(one.type, two, role)
            return answer if isinstance(answer, Failure) else build.cast_left(answer, one.coercion)
        if isinstance(two, Cast):
            answer = self._solve(one, two.type, role)
            return answer if isinstance(answer, Failure) else build.cast_right(answer, two.coercion)
        if erase(one) is erase(two):
            return Refl(left)
        return None if one is left and two is right else self._solve(one, two, role)

    def _unify(self, left: Type, right: Type) -> Coercion | None:
        assert self._metas is not None
        for meta, value in ((left, right), (right, left)):
            if not (isinstance(meta, Var) and self._metas.is_meta(meta)):
                continue
            change = None
            if meta in value.free or not value.free.isdisjoint(self._skolems):
                change = self._rewriter.normal_change(value, N)  # A family may drop what is in the way.
                if change is None or meta in change[0].free or not change[0].free.isdisjoint(self._skolems):
                    continue
            if proof := self._metas.unify(meta, change[0] if change else value, self._solver):
                self._has_unified = True
                proof = build.trans(proof, build.sym(change[1])) if change else proof
                return proof if meta is left else build.sym(proof)
        return None

    def _defer(self, goal: Eq) -> Coercion | None:
        """Under a `forall`, it is the whole `forall` that waits."""
        if self._metas is None or self._skolems or not self._has_metas(goal):
            return None
        return self._metas.defer(goal, self._solver)

    def _compare(self, left: Type, right: Type, role: Role) -> Answer:
        """Both sides are in head normal form."""
        (head, lefts), (other, rights) = spine(left), spine(right)
        givens = self._rewriter.givens
        if givens is not None and givens.irreducible and (proof := self._irreducible_given(left, right, role)):
            return proof
        goal, answer = Eq(role, left, right), None
        if head is other and isinstance(head, Con) and len(lefts) == len(rights) and head not in self._arities:
            if role is N or not (self._may_yet_unwrap([head]) and self._has_metas(goal)):
                answer = self._arguments(goal, head, lefts, rights)
        elif isinstance(left, Forall) and isinstance(right, Forall):
            answer = self._binders(goal, left, right)
        elif role is N and self._can_split(left, right):
            answer = self._split(goal)
        if isinstance(answer, Coercion):
            return answer
        if givens is not None and givens.schemes and not self._is_abandoned:
            by_scheme = self._by_scheme(goal, givens.schemes)
            answer = by_scheme if isinstance(by_scheme, Coercion) else answer or by_scheme
        return answer or self._stuck(goal)

    def _arguments(self, goal: Eq, head: Type, lefts: Sequence[Type], rights: Sequence[Type]) -> Answer:
        proofs: list[Coercion] = []
        failed: list[tuple[Position, Failure]] = []
        kinds_may_differ = False
        for index, role in enumerate(argument_roles(self._kernel, head, lefts, goal.role)):
            one, two = lefts[index], rights[index]
            answer = self._phantom(one, two, kinds_may_differ) if role is P else self._solve(one, two, role)
            if isinstance(answer, Failure):
                position = Position(goal, head, index, role)
                failed.append((position, self._allowing_for_doubt(position, one, two, answer)))
                if self._is_abandoned:
                    break
            else:
                proofs.append(answer)
                kinds_may_differ |= role is N and not isinstance(answer, Refl)
        return failures.in_parts(goal, failed, self._hidden(goal)) if failed else build.congruence(head, proofs)

    def _allowing_for_doubt(self, position: Position, one: Type, two: Type, failure: Failure) -> Failure:
        """A failure at a role that is only the worst case is not certain, unless the best fails too."""
        if not isinstance(position.head, Con) or position.goal.role is N or not failure.is_certain:
            return failure
        hoped = self._solver.hopeful.get(position.head.name, ())[position.index :][:1]
        if not hoped or hoped[0] <= position.role:
            return failure
        again = None if hoped[0] is P else self._solve(one, two, hoped[0])
        if isinstance(again, Failure):
            return again
        return failure._replace(is_certain=False, unknown=position.head.name)

    def _phantom(self, left: Type, right: Type, kinds_may_differ: bool) -> Answer:
        if self._metas is not None:
            left, right = self._metas.zonk(left), self._metas.zonk(right)
        try:
            kinds = [self._kernel.kind_of(left), self._kernel.kind_of(right)] if kinds_may_differ else [left, left]
        except KernelError:  # A kind that inference has not settled yet.
            kinds = [left, left]
        kind_change = self._solve(kinds[0], kinds[1], N)
        return kind_change if isinstance(kind_change, Failure) else phantom(left, right, kind_change)

    def _can_split(self, *sides: Type) -> bool:
        """Into function and argument. Two constants at the heads were compared already."""
        heads = [spine(side)[0] for side in sides]
        return not all(isinstance(head, Con) and head not in self._arities for head in heads) and all(
            isinstance(side, App) and head is not FAT_ARROW and len(side.args) > self._arities.get(head, 0)
            for side, head in zip(sides, heads)
        )

    def _split(self, goal: Eq) -> Answer:
        (head, lefts), (other, rights) = spine(goal.left), spine(goal.right)
        function = self._solve(apply(head, lefts[:-1]), apply(other, rights[:-1]), N)
        if isinstance(function, Failure):
            return function
        argument = self._solve(lefts[-1], rights[-1], N)
        if isinstance(argument, Failure):
            return failures.in_parts(goal, [(Position(goal, head, len(lefts) - 1, N), argument)])
        return build.congruence(function, [argument])

    def _binders(self, goal: Eq, left: Forall, right: Forall) -> Answer | None:
        one, two = left.domain, right.domain
        if isinstance(one, Eq) and isinstance(two, Eq):
            if one.role is not two.role or left.body.loose or right.body.loose:
                return None
            inner = N if goal.role is N else one.role
            pairs = [(one.left, two.left, inner), (one.right, two.right, inner), (left.body, right.body, goal.role)]
            proofs = self._premises(goal, pairs)
            return proofs if isinstance(proofs, Failure) else build.qualified(one.role, *proofs)
        if isinstance(one, Eq) or isinstance(two, Eq) or left.role is not right.role:
            return None
        kind_change = self._solve(one, two, N)
        if isinstance(kind_change, Failure):
            return failures.in_parts(goal, [(Position(goal, None, 0, N), kind_change)])
        variable = Var(left.name, self._metas.zonk(one) if self._metas else one, left.role)
        bodies = instantiate(left.body, (variable,)), instantiate(right.body, (build.cast_type(variable, kind_change),))
        self._skolems.append(variable)
        body = self._solve(*bodies, goal.role)
        self._skolems.pop()
        if isinstance(body, Failure):
            return self._defer(goal) or failures.in_parts(goal, [(Position(goal, None, 1, goal.role), body)])
        return build.under_forall(variable, body, kind_change)

    def _premises(self, goal: Eq, pairs: Sequence[_Goal]) -> list[Coercion] | Failure:
        proofs = []
        for index, (one, two, role) in enumerate(pairs):
            answer = self._whole(one, two, role)
            if isinstance(answer, Failure):
                return failures.in_parts(goal, [(Position(goal, None, index, role), answer)])
            proofs.append(answer)
        return proofs

    def _irreducible_given(self, left: Type, right: Type, role: Role) -> Coercion | None:
        assert self._rewriter.givens is not None
        one, two = self._rewriter.normal_change(left, N), self._rewriter.normal_change(right, N)
        sides = erase(one[0] if one else left), erase(two[0] if two else right)
        for claim, proof in self._rewriter.givens.irreducible:
            given = erase(claim.left), erase(claim.right)
            is_usable = claim.role <= role and not (role is R and claim in self._rewriter.givens.insoluble)
            if is_usable and given in (sides, sides[::-1]):
                found = _between(one, proof if given == sides else build.sym(proof), two)
                assert isinstance(found, Coercion)
                return found
        return None

    def _by_scheme(self, goal: Eq, schemes: Sequence[Var]) -> Answer | None:
        one, two = self._rewriter.normal_change(goal.left, N), self._rewriter.normal_change(goal.right, N)
        sides = one[0] if one else goal.left, two[0] if two else goal.right
        if self._schemes_open >= MOST_UNWRAPPINGS:  # A premise may be larger than its conclusion.
            return self._abandon((goal.left, goal.right, goal.role), False)
        failure = None
        for scheme in reversed(schemes):
            is_one_way = goal.role is R and _conclusion(scheme).role is R
            for targets in (sides,) if is_one_way else (sides, sides[::-1]):
                self._schemes_open += 1
                answer = self._instance_of(scheme, goal, targets)
                self._schemes_open -= 1
                if isinstance(answer, Coercion):
                    return _between(one, answer if targets is sides else build.sym(answer), two)
                failure = failure or answer
                if self._is_abandoned:
                    return failure
        return failure

    def _instance_of(self, scheme: Var, goal: Eq, targets: tuple[Type, Type]) -> Answer | None:
        binders, claim = open_foralls(scheme.kind)
        assert isinstance(claim, Eq)
        variables = [binder for binder in binders if not isinstance(binder.kind, Eq)]
        left, right = self._rewriter.normalise(claim.left), self._rewriter.normalise(claim.right)
        values = (
            match(self._kernel.kinds, variables, (left.type, right.type), targets) if claim.role <= goal.role else None
        )
        if values is None or len(values) < len(variables):
            return None
        needs = {each: substitute(each.kind, values) for each in binders if each not in values}
        proofs = self._premises(goal, [(eq.left, eq.right, eq.role) for eq in needs.values() if isinstance(eq, Eq)])
        if isinstance(proofs, Failure):
            return proofs
        arguments: dict[Var, Type | Coercion] = {**values, **dict(zip(needs, proofs))}
        use = co.Hyp(scheme, tuple([arguments[binder] for binder in binders]))
        return build.trans(substitute(build.sym(left.proof), arguments), use, substitute(right.proof, arguments))

    def _stuck(self, goal: Eq) -> Answer:
        (head, lefts), (other, rights) = bare_spine(goal.left), bare_spine(goal.right)
        heads = [head, other]
        families = [side for side, each in zip((goal.left, goal.right), heads) if each in self._arities]
        is_rigid = not families and not isinstance(head, Var) and not isinstance(other, Var)
        if (not is_rigid or (goal.role is R and self._may_yet_unwrap(heads))) and (hole := self._defer(goal)):
            return hole
        inside = None
        if head is other and len(lefts) == len(rights) and lefts and not self._has_metas(goal):
            # Congruence holds for any head, and FC₂ lets a family or a variable have a parametric kind.
            inside = self._arguments(goal, head, lefts, rights)
            if isinstance(inside, Coercion) or (not families and not inside.is_certain):
                return inside
        if (unknown := self._unknown_in(families)) is not None:
            return failures.stuck(goal, Reason.UNKNOWN, unknown=unknown)
        if families:
            reason = Reason.STUCK_FAMILY
        elif is_rigid:
            reason = Reason.RECURSIVE_NEWTYPE if goal.role is R and self._is_loop(goal) else Reason.CLASH
        elif goal.role is R and lefts and rights:
            reason = Reason.APPLIED_VARIABLE
        else:
            reason = Reason.VARIABLE
        return failures.stuck(goal, reason, self._hidden(goal))

    def _has_metas(self, goal: Eq) -> bool:
        return self._metas is not None and any(self._metas.is_meta(each) for each in goal.free)

    def _may_yet_unwrap(self, heads: Sequence[Type]) -> bool:
        """A data family's instance is not known until its arguments are."""
        rules = [rule for head in heads for rule in self._kernel.signature.rules.get(head, ())[:1]]
        return any(not isinstance(rule.origin, Newtype) for rule in rules)

    def _unknown_in(self, calls: Sequence[Type]) -> str | None:
        if self._solver.unknown:
            for part in subnodes(*calls):
                if isinstance(part, Con) and part.name in self._solver.unknown:
                    return part.name
        return None

    def _is_loop(self, goal: Eq) -> bool:
        return bool(self._rewriter.steps(goal.left, R) or self._rewriter.steps(goal.right, R))

    def _hidden(self, goal: Eq) -> tuple[Rule, ...]:
        """The axioms of newtypes, and of newtype instances, that apply but may not be used."""
        found: list[Rule] = []
        book, types = self._rewriter.book, self._kernel.signature.types
        for head, args in (spine(uncast(goal.left)), spine(uncast(goal.right))) if goal.role is R else ():
            for rule in book.candidates(head, args):
                made = spine(rule.equation.right)[0]
                is_newtype = isinstance(rule.origin, Newtype) or (
                    isinstance(made, Con) and isinstance(types.get(made.name), Newtype)
                )
                is_hidden = rule.role is R and is_newtype and not self._rewriter.unwrappable(rule.axiom)
                if is_hidden and rule not in found and book.fire(rule, args):
                    found.append(rule)
        return tuple(found)


def _conclusion(scheme: Var) -> Eq:
    claim = scheme.kind
    while isinstance(claim, Forall):
        claim = claim.body
    assert isinstance(claim, Eq)
    return claim


def _reversed(answer: Answer) -> Answer:
    return answer if isinstance(answer, Failure) else build.sym(answer)


def _between(on_left: Change, middle: Answer, on_right: Change) -> Answer:
    """From a proof about what two types were rewritten to, one about the types."""
    if isinstance(middle, Failure):
        return middle
    if on_left is not None:
        middle = build.trans(on_left[1], middle)
    return middle if on_right is None else build.trans(middle, build.sym(on_right[1]))
