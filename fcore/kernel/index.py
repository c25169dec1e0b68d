"""A discrimination tree: finds the patterns that a type might unify with, without trying each."""

from __future__ import annotations

from collections.abc import Container, Sequence
from typing import Generic, TypeVar

from fcore.syntax.types import Con, Lit, Type, bare_spine

Item = TypeVar("Item")
_Key = tuple[Type | None, int]
_ANYTHING: _Key = (None, 0)
_MOST_KEYS = 200  # The rest of a longer pattern matches anything.


class _Branch(Generic[Item]):
    __slots__ = ("below", "items")

    def __init__(self) -> None:
        self.below: dict[_Key, _Branch[Item]] = {}
        self.items: list[tuple[int, Item]] = []


class PatternIndex(Generic[Item]):
    """Variables, `forall`s and applications of `families` match anything, as do missing arguments."""

    def __init__(self, families: Container[Type]) -> None:
        self._families = families
        self._root: _Branch[Item] = _Branch()
        self._count = 0

    def _key(self, type_: Type) -> tuple[_Key, tuple[Type, ...]]:
        head, args = bare_spine(type_)
        if isinstance(head, (Con, Lit)) and head not in self._families:
            return (head, len(args)), args[::-1]
        return _ANYTHING, ()

    def add(self, patterns: Sequence[Type], item: Item) -> None:
        branch, pending = self._root, list(reversed(patterns))
        for _ in range(_MOST_KEYS):
            if not pending:
                break
            key, parts = self._key(pending.pop())
            pending += parts
            if key not in branch.below:
                branch.below[key] = _Branch()
            branch = branch.below[key]
        branch.items.append((self._count, item))
        self._count += 1

    def candidates(self, targets: Sequence[Type]) -> list[Item]:
        """Every item whose patterns are not apart from the targets, and perhaps more; oldest first."""
        found: list[tuple[int, Item]] = []
        # Each search has the targets still to match, last first, after `skip` whole patterns.
        searches = [(self._root, tuple(reversed(targets)), 0)]
        while searches:
            branch, pending, skip = searches.pop()
            found += branch.items
            if not branch.below:
                continue
            if skip or not pending:
                searches += [(below, pending, skip and skip - 1 + key[1]) for key, below in branch.below.items()]
                continue
            (key, parts), rest = self._key(pending[-1]), pending[:-1]
            if key is _ANYTHING:
                searches += [(below, rest, other[1]) for other, below in branch.below.items()]
                continue
            if key in branch.below:
                searches.append((branch.below[key], rest + parts, 0))
            if _ANYTHING in branch.below:
                searches.append((branch.below[_ANYTHING], rest, 0))
        return [item for _, item in sorted(found)]
