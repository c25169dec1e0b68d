"""What types and coercions share: interning, and the facts cached on each node.

Equal nodes are one object, so `is` compares them and any of them can key a dict. Bound variables
are de Bruijn indices; free ones are `Var` objects. Nodes are never changed once built.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Self, TypeVar, dataclass_transform

import attrs

if TYPE_CHECKING:
    from fcore.syntax.types import Var

_Class = TypeVar("_Class", bound=type)

MOST_FREE_VARIABLES = 2000
NO_VARIABLES: frozenset[Var] = frozenset()
TABLE: dict[tuple[Any, ...], Any] = {}


@dataclass_transform(eq_default=False)
def node(cls: _Class) -> _Class:
    """Declares a node's fields. They are passed by position, and `__new__` sets them."""
    return attrs.define(eq=False, init=False, repr=False, weakref_slot=False, on_setattr=attrs.setters.NO_OP)(cls)


class Node:
    __slots__ = ("erased", "free", "key", "loose")

    key: tuple[Any, ...]
    loose: int
    """One more than the greatest index that points out of this node; 0 if there is none."""
    free: frozenset[Var]
    """The free variables, with those of their kinds."""
    erased: Any
    """A type without its casts; None if it has none."""

    def __new__(cls, *parts: Any) -> Self:
        key = (cls, *parts)
        found: Self | None = TABLE.get(key)
        if found is None:
            found = object.__new__(cls)
            found.__attrs_init__(*parts)  # type: ignore[attr-defined]
            found.register(key)
        return found

    def register(self, key: tuple[Any, ...]) -> None:
        self.key = key
        loose, free = 0, NO_VARIABLES
        for part in key:  # `children`, unrolled: this is the hottest loop of all.
            for child in part if type(part) is tuple else (part,) if isinstance(part, Node) else ():
                if child.loose > loose:
                    loose = child.loose
                if child.free and child.free is not free:
                    free = union(free, child.free) if free else child.free
        self.loose, self.free, self.erased = loose, free, None
        self.finish()
        TABLE[key] = self

    def finish(self) -> None:
        """Corrects the cached facts, for the nodes that bind or cast."""

    def children(self) -> list[Node]:
        found: list[Node] = []
        for part in self.key[1:]:
            if isinstance(part, Node):
                found.append(part)
            elif type(part) is tuple:
                found += part
        return found

    def map(self, change: Callable[[Any, int], Any], depth: int) -> Any:
        """This node with `change(child, binders above it)` for each child."""
        parts = []
        for part in self.key[1:]:
            if isinstance(part, Node):
                parts.append(change(part, depth))
            elif type(part) is tuple:
                parts.append(tuple([change(item, depth) for item in part]))
            else:
                parts.append(part)
        return type(self)(*parts)

    def __repr__(self) -> str:
        from fcore.syntax.printer import show

        return show(self, most=200)


def union(one: frozenset[Var], two: frozenset[Var]) -> frozenset[Var]:
    """Reuses an operand where it can, so that a deep type holds one set."""
    if one is two or one <= two:
        return two
    if two <= one:
        return one
    if len(both := one | two) > MOST_FREE_VARIABLES:  # The sets of a type's parts would take quadratic space.
        raise RecursionError("too many variables in one type")
    return both


def forget_unused() -> None:
    """Drops the nodes that only the table holds. Call it while no other thread builds nodes."""
    probe = {(): object()}
    held_by_table_alone = sys.getrefcount(probe[()])
    keys = list(TABLE)
    while keys:  # Newest first, so a parent goes before its children are counted.
        key = keys.pop()
        if sys.getrefcount(TABLE[key]) == held_by_table_alone:
            del TABLE[key]
