"""Unification of kinds."""

from __future__ import annotations

import enum
from typing import Any

from fcore.kernel import KernelError
from fcore.sources.haskell.declare import names
from fcore.sources.haskell.declare.environment import Environment
from fcore.syntax.binding import instantiate, open_foralls
from fcore.syntax.builtins import ARROW, FAT_ARROW, NAT, STAR, SYMBOL
from fcore.syntax.coercions import Phantom
from fcore.syntax.declarations import Family
from fcore.syntax.nodes import Node
from fcore.syntax.types import App, Cast, Con, Forall, Lit, Type, Var, apply, bare_spine, erase


class Sort(enum.IntEnum):
    """What becomes of a metavariable that nothing solves. Of two that meet, the later sort survives."""

    KIND = 0
    """It is generalised under PolyKinds, and is `Type` otherwise."""
    KEPT = 1
    """It is generalised: a wildcard in a pattern."""
    WILD = 2
    """It is generalised, since an unknown type may decide it."""
    NAMED = 3
    """The user wrote it, so it can equal other variables and nothing else."""


class Meta(Var):
    __slots__ = ("solution", "sort")

    solution: Type | None
    sort: Sort


class ClashError(Exception):
    """No substitution and no reduction can make the two kinds equal."""


def is_polymorphic(kind: Type) -> bool:
    """A valid kind has a `forall` only at its top or beside an arrow."""
    pending, seen = [kind], set[Type]()
    while pending:
        part = pending.pop()
        if type(part) is Forall:
            return True
        if type(part) is App and part.head is ARROW and part not in seen:
            seen.add(part)
            pending += part.args
    return False


class Unifier:
    def __init__(self, environment: Environment) -> None:
        self.environment = environment
        self.metas: dict[Var, None] = {}
        """In order of creation."""
        self.is_predicative = False
        """Whether a metavariable cannot stand for a kind with a `forall` in it."""
        self._inferring: set[Var] = set()
        """The exceptions: those that only receive the kind that a type is found to have."""
        self._solved: set[Var] = set()
        self._compared: set[tuple[Type, Type]] = set()

    def fresh(self, kind: Type = STAR, name: str = "k", sort: Sort = Sort.KIND) -> Meta:
        meta = Meta(name, kind)
        meta.solution, meta.sort = None, sort
        self.metas[meta] = None
        return meta

    def solve(self, meta: Meta, value: Type) -> None:
        meta.solution = value
        self._solved.add(meta)

    def view(self, type_: Type) -> Type:
        """The type with no solved metavariable at its head."""
        while True:
            if type(type_) is Meta and type_.solution is not None:
                type_ = type_.solution
            elif type(type_) is App and type(type_.head) is Meta and type_.head.solution is not None:
                type_ = App(type_.head.solution, type_.args)
            else:
                return type_

    def zonk(self, type_: Type) -> Type:
        """The type with no solved metavariable, except in the kinds of its variables."""
        solved = self._solved
        if solved.isdisjoint(type_.free):
            return type_
        done: dict[Node, Any] = {}

        def change(part: Node, depth: int) -> Any:
            if solved.isdisjoint(part.free):
                return part
            found = done.get(part)
            if found is None:
                if type(part) is Meta and part.solution is not None:
                    found = part.solution = change(part.solution, 0)
                else:
                    found = part if isinstance(part, Var) else part.map(change, depth)
                done[part] = found
            return found

        return change(type_, 0)  # type: ignore[no-any-return]

    def unsolved(self, type_: Type) -> list[Meta]:
        """The metavariables in the type, and in the kinds of its variables, oldest first."""
        found: dict[Var, None] = {}
        pending = list(type_.free)
        while pending:
            variable = pending.pop()
            if variable not in found:
                found[variable] = None
                if type(variable) is Meta and variable.solution is not None:
                    pending += variable.solution.free
        metas = [each for each in found if type(each) is Meta and each.solution is None]
        return sorted(metas, key=lambda meta: meta.serial)

    def unify(self, one: Type, two: Type) -> bool:
        """False if only the reduction of families could make the two equal. Raises ClashError."""
        if one is two:
            return True
        one, two = self.view(one), self.view(two)
        if one is two or (one, two) in self._compared:
            return True
        if type(one) is Meta and not (type(two) is Meta and (two.sort, one.serial) < (one.sort, two.serial)):
            return self._bind(one, two)
        if type(two) is Meta:
            return self._bind(two, one)
        if one.erased is not None or two.erased is not None:
            bare = apply(*bare_spine(one)), apply(*bare_spine(two))
            if bare != (one, two):
                return self.unify(*bare)
        is_equal = self._unify_parts(one, two)
        if is_equal:
            self._compared.add((one, two))
        return is_equal

    def _unify_parts(self, one: Type, two: Type) -> bool:
        (head1, args1), (head2, args2) = bare_spine(one), bare_spine(two)
        if head1 is names.AS_WRITTEN:
            return self.unify(apply(args1[0], args1[2:]), two)
        if head2 is names.AS_WRITTEN:
            return self.unify(one, apply(args2[0], args2[2:]))
        if self._is_call(head1, args1) or self._is_call(head2, args2):
            return self._unify_calls(one, two)
        if args1 and args2:
            if head1 is head2 and len(args1) == len(args2):
                return min([self.unify(left, right) for left, right in zip(args1, args2)])
            if type(head1) is Con and type(head2) is Con and not (self._arity(head1) or self._arity(head2)):
                raise ClashError
            # `f a` hides the kind of `a`, which a constant at the head would show.
            kinds = self.unify(self.kind_of(args1[-1]), self.kind_of(args2[-1]))
            heads = self.unify(apply(head1, args1[:-1]), apply(head2, args2[:-1]))
            return self.unify(args1[-1], args2[-1]) and kinds and heads
        if isinstance(one, Forall) and isinstance(two, Forall):
            domains = self.unify(one.domain, two.domain)
            bound = (Var(one.name, one.domain),)
            return self.unify(instantiate(one.body, bound), instantiate(two.body, bound)) and domains
        raise ClashError

    def family(self, head: Type) -> Family | None:
        found = self.environment.head(head.name) if type(head) is Con else None
        return found.family if found else None

    def _arity(self, head: Type) -> int:
        family = self.family(head)
        return len(family.params) if family else 0

    def _is_call(self, head: Type, args: tuple[Type, ...]) -> bool:
        """An unknown type may be a synonym or a family of any arity."""
        family = self.family(head)
        return family is not None and (len(args) <= len(family.params) or family.name in self.environment.unknown)

    def _unify_calls(self, one: Type, two: Type) -> bool:
        (head1, args1), (head2, args2) = bare_spine(one), bare_spine(two)
        family = self.family(head1)
        if family is not None and head1 is head2 and len(args1) == len(args2):
            for position in [0] if family.name in self.environment.unknown else sorted(family.injective):
                if position < len(args1):
                    self.unify(args1[position], args2[position])
        return erase(self.zonk(one)) is erase(self.zonk(two))

    def _bind(self, meta: Meta, value: Type) -> bool:
        if value.free:
            value = self.zonk(value)
            if meta in self.unsolved(value):
                if self.environment.has_family(value):
                    return False
                raise ClashError
        if meta.sort is Sort.NAMED and not isinstance(value, Var):
            if self._is_call(*bare_spine(value)):
                return False
            raise ClashError
        if meta.sort is Sort.WILD:
            for inner in self.unsolved(value):
                inner.sort = max(inner.sort, Sort.WILD)
        elif value is not STAR and self.is_predicative and meta not in self._inferring and is_polymorphic(value):
            raise ClashError
        self.solve(meta, value)
        return True

    def kind_of(self, type_: Type) -> Type:
        """Of a type that is known to have one."""
        if isinstance(type_, Var):
            return type_.kind
        if isinstance(type_, App):
            if len(type_.args) == 2 and type_.head in (ARROW, FAT_ARROW):
                return STAR if type_.head is ARROW else self.kind_of(type_.args[1])
            kind = self.kind_of(type_.head)
            for arg in type_.args:
                kind = self.view(kind)
                if isinstance(kind, Forall):
                    kind = instantiate(kind.body, (arg,))
                elif isinstance(kind, App) and kind.head is ARROW:
                    kind = kind.args[1]
                else:
                    return self.fresh(sort=Sort.WILD)
            return kind
        if isinstance(type_, Con) and (head := self.environment.head(type_.name)):
            return head.kind
        if isinstance(type_, Forall):
            return self.kind_of(open_foralls(type_)[1])
        if isinstance(type_, Lit):
            return NAT if isinstance(type_.value, int) else SYMBOL
        if isinstance(type_, Cast):
            if isinstance(type_.coercion, Phantom):  # The mark of a cast that is yet to be proved.
                return type_.coercion.right
            try:
                return self.environment.kernel(type_).coercion(type_.coercion).right
            except KernelError:
                pass
        return self.fresh(sort=Sort.WILD)
