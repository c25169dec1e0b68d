"""What types and coercions share: interning, and the facts cached on each node.

Equal nodes are one object, so `is` compares them and any of them can key a dict. Bound variables
are de Bruijn indices; free ones are `Var` objects. Nodes are never changed once built.
"""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any, Self, TypeVar, dataclass_transform

import attrs

_Class = TypeVar("_Class", bound=type)
_Node = TypeVar("_Node", bound="Node")

MOST_FREE_VARIABLES = 2000
NO_VARIABLES: frozenset[Any] = frozenset()
TABLE: dict[tuple[Any, ...], Any] = {}
"""Every node, by its class and parts. Read it freely; only `intern` and `forget_unused` change it."""
_CHANGING_TABLE = threading.RLock()

BINDER_NAMES: ContextVar[dict[Node, str] | None] = ContextVar("binder names", default=None)
"""What the analysis at hand calls its bound variables. α-equivalent types are one node, which analyses share."""


@dataclass_transform(eq_default=False)
def node(cls: _Class) -> _Class:
    """Declares a node's fields. `__new__` sets them."""
    return attrs.define(eq=False, init=False, repr=False, weakref_slot=False, on_setattr=attrs.setters.NO_OP)(cls)


class Node:
    __slots__ = ("erased", "free", "key", "loose")

    key: tuple[Any, ...]
    loose: int
    """One more than the greatest index that points out of this node; 0 if there is none."""
    free: frozenset[Any]
    """The free `Var`s, with those of their kinds."""
    erased: Any
    """A type without its casts; None if it has none."""

    def __new__(cls, *parts: Any, **named: Any) -> Self:
        if named:
            fields = cls.__match_args__[len(parts) :]  # type: ignore[attr-defined]
            if named.keys() != set(fields):
                raise TypeError(f"{cls.__name__} still takes {', '.join(fields) or 'nothing'}, not {', '.join(named)}")
            parts += tuple([named[field] for field in fields])
        found: Self | None = TABLE.get((cls, *parts))
        if found is None:
            parts = cls.validated(*parts)
            found = object.__new__(cls)
            found.__attrs_init__(*parts)  # type: ignore[attr-defined]
            return found.register((cls, *parts))
        return found

    @classmethod
    def validated(cls, *parts: Any) -> tuple[Any, ...]:
        """The parts to store. `1 == True == Role.R`, so whichever came first would stand for the others for good."""
        return parts

    def register(self, key: tuple[Any, ...]) -> Self:
        """Completes a new node. Use the result, as another thread may have made an equal one."""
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
        return intern(self)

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

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, _memo: object) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        """As a flat list, children first, since `pickle` cannot follow a deep type."""
        numbers: dict[Node, _Earlier] = {}
        steps: list[Any] = []
        pending: list[Node] = [self]
        while pending:
            part = pending[-1]
            if waiting := [child for child in part.children() if child not in numbers]:
                pending += waiting
            elif pending.pop() not in numbers:
                numbers[part] = _Earlier(len(steps))
                steps.append((type(part), _replaced(part.parts(), Node, numbers.__getitem__)) if part.key else part)
        return _rebuild, (steps,)

    def parts(self) -> tuple[Any, ...]:
        """What the class takes to make this node."""
        return self.key[1:]


class Binder(Node):
    """A node that binds a variable. The variable's name is only a hint for printing, and no part of the node."""

    __slots__ = ("latest_name",)
    latest_name: str

    @property
    def name(self) -> str:
        """The first that this analysis gave it; outside any analysis, the latest."""
        return (BINDER_NAMES.get() or {}).get(self, self.latest_name)

    def named(self, name: str) -> Self:
        names = BINDER_NAMES.get()
        self.latest_name = name if names is None else names.setdefault(self, name)
        return self

    def parts(self) -> tuple[Any, ...]:
        return (*self.key[1:], self.name)


class _Earlier(int):
    """In a pickle, the position of a node that is already built."""


def _replaced(parts: tuple[Any, ...], sort: type, replace: Callable[[Any], Any]) -> tuple[Any, ...]:
    return tuple(
        [
            _replaced(part, sort, replace) if type(part) is tuple else replace(part) if isinstance(part, sort) else part
            for part in parts
        ]
    )


def _rebuild(steps: list[Any]) -> Node:
    built: list[Node] = []
    for step in steps:
        built.append(step if isinstance(step, Node) else step[0](*_replaced(step[1], _Earlier, built.__getitem__)))
    return built[-1]


def intern(new: _Node) -> _Node:
    with _CHANGING_TABLE:
        found: _Node = TABLE.setdefault(new.key, new)
    return found


def union(one: frozenset[_Node], two: frozenset[_Node]) -> frozenset[_Node]:
    """Reuses an operand where it can, so that a deep type holds one set."""
    if one is two or one <= two:
        return two
    if two <= one:
        return one
    if len(both := one | two) > MOST_FREE_VARIABLES:  # The sets of a type's parts would take quadratic space.
        raise RecursionError("too many variables in one type")
    return both


def forget_unused() -> None:
    """Drops the nodes that only the table holds.

    Each is taken out before it is counted. So another thread either has it already, which the count
    shows, or misses it and waits in `intern` until it is back.
    """
    with _CHANGING_TABLE:
        probe = object()
        unused = sys.getrefcount(probe)
        keys = list(TABLE)
        while keys:  # Newest first, so a parent goes before its children are counted.
            key = keys.pop()
            candidate = TABLE[key]
            if sys.getrefcount(candidate) == unused + 1:
                del TABLE[key]
                if sys.getrefcount(candidate) > unused:
                    TABLE[key] = candidate


class _Sweeper:
    """Frees what earlier analyses interned, once there is half as much again as the last sweep left."""

    _LEAST = 10_000

    def __init__(self) -> None:
        self._threshold = self._LEAST

    def __call__(self) -> None:
        if len(TABLE) > self._threshold:
            forget_unused()
            self._threshold = self._LEAST + len(TABLE) * 3 // 2


sweep = _Sweeper()
