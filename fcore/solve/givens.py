"""Turns assumed equalities into rewrite rules: decomposing, orienting, and finding contradictions."""

from collections import deque
from collections.abc import Iterable

from fcore.kernel import KernelError
from fcore.solve import build
from fcore.solve.congruence import Change, push_casts, rebuild
from fcore.solve.inert import Fact, InertSet
from fcore.solve.positions import argument_roles
from fcore.solve.rewriting import OutOfFuelError, Rewriter
from fcore.syntax import coercions as co
from fcore.syntax.binding import subnodes
from fcore.syntax.builtins import ARROW, FAT_ARROW
from fcore.syntax.coercions import Coercion, Refl
from fcore.syntax.declarations import Data, Family
from fcore.syntax.types import App, Cast, Con, Eq, Forall, Lit, Role, Type, Var, apply, erase, is_proposition, spine

N, R = Role.N, Role.R

MOST_FROZEN = 16
"""How many calls one scope may freeze. With `F [x] = [F x]`, each one brings the need for another."""

Given = Var | tuple[Eq, Coercion]
"""A coercion variable, whose kind may be a scheme; or any proof, with what it proves."""


class Assumer:
    """Adds givens to a copy of a rewriter's. `rewriter` then knows them all."""

    def __init__(self, outer: Rewriter, metas: Iterable[Var], uses_injectivity: bool) -> None:
        self._inert = outer.givens.copy() if outer.givens else InertSet()
        self.rewriter = outer.under(self._inert)
        self.added: list[Fact] = []
        self._kernel, self._arities = outer.kernel, outer.kernel.signature.arities
        self._metas, self._uses_injectivity = frozenset(metas), uses_injectivity
        self._pending: deque[Fact] = deque()
        self._seen: set[Eq] = set()
        self._most_frozen = len(self._inert.frozen) + MOST_FROZEN

    def assume(self, given: Given) -> None:
        if isinstance(given, tuple):
            self._pending.append(Fact(*given))
        elif isinstance(given.kind, Eq):
            self._pending.append(Fact(given.kind, build.hypothesis(given)))
        elif is_proposition(given.kind):
            self._inert.schemes += (given,)
        if self._pending and self._pending[0].claim.role is R:
            self._inert.stated += (self._pending[0],)
        while self._pending:
            fact = self._pending.popleft()
            if fact.claim.role is Role.P:
                continue
            try:
                self.rewriter.metered(fact.claim.left, lambda: self._add(fact))  # noqa: B023 (called at once)
            except OutOfFuelError:
                self._inert.irreducible += (fact,)

    def _add(self, fact: Fact) -> None:
        role = fact.claim.role
        if fact.claim.left is fact.claim.right or fact.claim in self._seen:
            return
        self._seen.add(fact.claim)
        head_change = self.rewriter.head_change
        fact = self._bare(_moved(fact, head_change(fact.claim.left, role), head_change(fact.claim.right, role)))
        left, right = fact.claim.left, fact.claim.right
        if erase(left) is erase(right):
            return
        if self._uses_injectivity and role is N:
            self._decompose_injective(fact)
        ranks = self._rank(left), self._rank(right)
        if ranks[0] or ranks[1]:
            self._orient(_flipped(fact) if ranks[0] < ranks[1] else fact)
        else:
            self._decompose(fact)

    def _bare(self, fact: Fact) -> Fact:
        """Without the casts around its sides, which may then have different kinds."""
        for _ in range(2):
            left, proof = push_casts(self._kernel, fact.claim.left), fact.proof
            while isinstance(left, Cast):
                proof = co.Trans(co.Coherence(Refl(left.type), left.coercion), proof)
                left = push_casts(self._kernel, left.type)
            fact = Fact(Eq(fact.claim.role, fact.claim.right, left), build.sym(proof))
        return fact

    def _rank(self, side: Type) -> tuple[int, ...]:
        """The greater side is rewritten to the other: calls, then the newest variables, metavariables last."""
        if isinstance(side, Var):
            return (1 if side in self._metas else 2, side.serial)
        if erase(side) in self._inert.frozen:
            return (3,)
        head, args = spine(side)
        arity = self._arities.get(head)
        if arity is None or len(args) < arity or (len(args) > arity and self._kernel.features.splits_applications):
            return ()
        return (4,)

    def _decompose(self, fact: Fact) -> None:
        claim, proof = fact
        (head, lefts), (other, rights) = spine(claim.left), spine(claim.right)
        are_rigid = self._is_generative(head, claim.role) and self._is_generative(other, claim.role)
        if are_rigid and isinstance(head, Con) and head is other and len(lefts) == len(rights):
            roles = argument_roles(self._kernel, head, lefts, claim.role)
            parts = [Fact(Eq(*each), co.Nth(index, proof)) for index, each in enumerate(zip(roles, lefts, rights))]
            self._descend(parts)
        elif are_rigid and not (isinstance(head, Forall) and isinstance(other, Forall)):
            # At R, GHC sees no clash in an arrow or a `forall`.
            is_plain = not any(each is ARROW or each is FAT_ARROW or isinstance(each, Forall) for each in (head, other))
            self._contradict(fact, is_insoluble=is_plain or claim.role is N)
        elif claim.role is N and self._can_split(claim.left) and self._can_split(claim.right):
            functions = Eq(N, apply(head, lefts[:-1]), apply(other, rights[:-1]))
            self._descend([Fact(functions, co.Left(proof)), Fact(Eq(N, lefts[-1], rights[-1]), co.Right(proof))])
        elif claim.role is N and (self._is_atom(claim.left, claim.right) or self._is_atom(claim.right, claim.left)):
            self._contradict(fact)
        else:
            self._keep(fact)

    def _descend(self, parts: list[Fact]) -> None:
        """By recursion, so that the parts share the fuel: `F = [F]` can be decomposed for ever."""
        for part in parts:
            if part.claim.role is not Role.P:
                self._add(part)

    def _is_generative(self, head: Type, role: Role) -> bool:
        if not isinstance(head, Con):
            return isinstance(head, (Lit, Forall))
        if role is N:
            return head not in self._arities
        return head is ARROW or head is FAT_ARROW or isinstance(self._kernel.signature.types.get(head.name), Data)

    def _can_split(self, side: Type) -> bool:
        return (
            self._kernel.features.splits_applications
            and isinstance(side, App)
            and side.head is not FAT_ARROW
            and len(side.args) > self._arities.get(side.head, 0)
        )

    def _is_atom(self, side: Type, other: Type) -> bool:
        """Whether `side` is sure to be no application, while `other` is one."""
        return not isinstance(side, App) and self._is_generative(side, N) and self._can_split(other)

    def _decompose_injective(self, fact: Fact) -> None:
        (head, lefts), (other, rights) = spine(fact.claim.left), spine(fact.claim.right)
        family = self._kernel.signature.types.get(head.name) if isinstance(head, Con) and head is other else None
        if isinstance(family, Family) and len(lefts) == len(rights) == len(family.params):
            for index in sorted(family.injective):
                self._pending.append(Fact(Eq(N, lefts[index], rights[index]), co.Nth(index, fact.proof)))

    def _contradict(self, fact: Fact, is_insoluble: bool = True) -> None:
        self._inert.contradiction = self._inert.contradiction or fact
        self._keep(fact, is_insoluble)

    def _keep(self, fact: Fact, is_insoluble: bool = False) -> None:
        normal_change = self.rewriter.normal_change
        fact = _moved(fact, normal_change(fact.claim.left, N), normal_change(fact.claim.right, N))
        if erase(fact.claim.left) is not erase(fact.claim.right):
            self._inert.irreducible += (fact,)
            if is_insoluble:
                self._inert.insoluble |= {fact.claim}
            self.added.append(fact)

    def _orient(self, fact: Fact) -> None:
        fact = _moved(fact, None, self.rewriter.normal_change(fact.claim.right, N))
        left, right = erase(fact.claim.left), erase(fact.claim.right)
        if left is right:
            return
        calls: list[Type] = []
        if not self._occurs_openly(left, right, calls, set()):
            if not calls:
                self._add_rule(fact)
            elif self._rank(right):
                self._add_rule(self._bare(_flipped(fact)))
            elif fact.claim.role is N and len(self._inert.frozen) + len(calls) <= self._most_frozen:
                self._freeze(calls, fact)
            else:
                self._keep(fact)
        elif fact.claim.role is N:
            self._contradict(fact)
        else:
            self._keep(fact, is_insoluble=self._is_stored_in(left, right))

    def _is_stored_in(self, left: Type, whole: Type) -> bool:
        """Whether `left` occurs under nothing but datatypes, arrows and `forall`s."""
        seen, pending = set(), [whole]
        while pending:
            part = pending.pop()
            if part is left:
                return True
            if part not in seen and self._is_generative(spine(part)[0], R):
                seen.add(part)
                pending += [child for child in part.children() if isinstance(child, Type)]
        return False

    def _occurs_openly(self, left: Type, part: Type, calls: list[Type], seen: set[Type]) -> bool:
        """Whether `left` occurs outside every family call. The calls that hold it are collected."""
        if part is left:
            return True
        if part in seen or part in self._inert.frozen or not left.free <= part.free:
            return False
        seen.add(part)
        head, args = spine(part)
        children = [child for child in part.children() if isinstance(child, Type)]
        if (arity := self._arities.get(head)) is not None:
            call, children = apply(head, args[:arity]), list(args[arity:])
            if call is left:
                return True
            if call not in self._inert.frozen and not call.loose and self._mentions(call, left):
                calls.append(call)
        for child in children:  # noqa: SIM110 (`any` would recurse through C)
            if self._occurs_openly(left, child, calls, seen):
                return True
        return False

    def _mentions(self, whole: Type, part: Type) -> bool:
        """Outside frozen calls."""
        seen, pending = set(), [whole]
        while pending:
            each = pending.pop()
            if each is part:
                return True
            if each not in seen and each not in self._inert.frozen and part.free <= each.free:
                seen.add(each)
                pending += [child for child in each.children() if isinstance(child, Type)]
        return False

    def _freeze(self, calls: list[Type], fact: Fact) -> None:
        """`a ~ [F a]` is oriented with `F a` as a variable, and `F [F a] ~ F a` says what that stands for."""
        with_casts = {erase(part): part for part in subnodes(fact.claim.right) if isinstance(part, Type)}
        self._inert.frozen = self._inert.frozen.union(calls)
        self._add_rule(fact)
        for call in [with_casts.get(call, call) for call in calls]:
            head, args = spine(call)
            changes = [self.rewriter.normal_change(arg, N) for arg in args]
            if any(changes):
                rewritten, proof = rebuild(self._kernel, head, args, changes)
                self._pending.append(Fact(Eq(N, rewritten, call), build.sym(proof)))

    def _add_rule(self, fact: Fact) -> None:
        fact = self._at_one_kind(fact)
        inert, left = self._inert, erase(fact.claim.left)
        for key, old in list(inert.rules.items()):
            # A rule for a variable stays valid as it is, since its right side is rewritten when used.
            if key is left or (not isinstance(key, Var) and self._is_affected(old, left)):
                self._pending.append(inert.rules.pop(key))
        self._pending += [old for old in inert.irreducible if self._is_affected(old, left)]
        inert.irreducible = tuple([old for old in inert.irreducible if not self._is_affected(old, left)])
        inert.rules[left] = fact
        inert.variables |= left.free
        inert.has_ground_rule |= not left.free
        self.added.append(fact)
        self.rewriter.forget()
        self._seen.clear()

    def _is_affected(self, old: Fact, left: Type) -> bool:
        return self._mentions(erase(old.claim), left)

    def _at_one_kind(self, fact: Fact) -> Fact:
        """Equal types have equal kinds, and a rule must leave a type's kind as it was."""
        claim, proof = fact
        if not self._kernel.features.kinds_are_types:
            return fact
        try:
            kinds = self._kernel.kind_of(claim.left), self._kernel.kind_of(claim.right)
        except KernelError:  # A kind that inference has not settled yet.
            return fact
        if erase(kinds[0]) is erase(kinds[1]):
            return fact
        self._pending.append(Fact(Eq(N, *kinds), co.KindCo(proof)))
        back = co.Sym(co.KindCo(proof))
        return Fact(Eq(claim.role, claim.left, Cast(claim.right, back)), co.Coherence(proof, back))


def _flipped(fact: Fact) -> Fact:
    return Fact(Eq(fact.claim.role, fact.claim.right, fact.claim.left), build.sym(fact.proof))


def _moved(fact: Fact, on_left: Change, on_right: Change) -> Fact:
    left, right, proof = fact.claim.left, fact.claim.right, fact.proof
    if on_left is not None:
        left, proof = on_left[0], build.trans(build.sym(on_left[1]), proof)
    if on_right is not None:
        right, proof = on_right[0], build.trans(proof, on_right[1])
    return fact if proof is fact.proof else Fact(Eq(fact.claim.role, left, right), proof)
