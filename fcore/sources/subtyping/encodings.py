"""§3: for each sort, a type that unifies with another's just when the sort is below it.

In every encoding here, the abstract type is the concrete one with a fresh variable for each unit. In that of an
infinite lattice the concrete type ends in a variable, which the abstract one closes.
"""

from __future__ import annotations

import functools
import itertools
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import networkx as nx

from fcore.diagnostics import DiagnosticError
from fcore.diagnostics import codes as core_codes
from fcore.sources.subtyping import codes
from fcore.sources.subtyping.hierarchy import Extension, Hierarchy, Sort, positions_in
from fcore.sources.subtyping.language import UNIT
from fcore.syntax.builtins import STAR
from fcore.syntax.types import App, Con, Type, Var, spine

METHODS = ("tree", "powerset", "width")
"""Where sizes are equal, the earlier is preferred."""
INFINITE = "infinite"
Z, PAIR = Con("Z"), Con("Pair")
REST, END = Var("rest", STAR), App(Z, (UNIT,))
"""How a subset's concrete and abstract types end. The paper's END is a unit, which is the top's type here."""
_TAG = "Tag_"


def tag(sort: str) -> Con:
    return Con(_TAG + sort)


def tagged_sort(head: Type) -> str | None:
    return head.name.removeprefix(_TAG) if isinstance(head, Con) and head.name.startswith(_TAG) else None


class _Candidate(NamedTuple):
    """`size` counts the nodes of all the concrete types, which are built only for the winner."""

    size: int
    build: Callable[[], list[Type]]


class Encoding:
    def __init__(self, method: str, concrete: Mapping[str, Type]) -> None:
        self.method, self.concrete = method, concrete
        self._shapes = _Shapes()
        for position, type_ in enumerate(concrete.values()):
            self._shapes.add(type_, 1 << position)

    def abstract(self, sort: str, fresh: Callable[[], Type]) -> Type:
        return _with_units(self.concrete[sort], fresh)

    def describe(self) -> list[dict[str, str]]:
        """Each sort's two types, in the paper's notation."""
        return [
            {
                "name": name,
                "concrete": _written(each, itertools.repeat("unit"), "'a"),
                "abstract": _written(each, _variables(), "unit z"),
            }
            for name, each in self.concrete.items()
        ]

    def unifying_with(self, pattern: Type, unit_is_variable: bool = False) -> int:
        """The set of sorts whose concrete types unify with the pattern, in which no variable is repeated."""
        return self._shapes.unifying(pattern, (1 << len(self.concrete)) - 1, unit_is_variable)

    def disrespected_pair(self, hierarchy: Hierarchy) -> tuple[str, str] | None:
        """Unifies each abstract type with every concrete one, and finds a pair on which that is not `≤`."""
        for name, below in zip(hierarchy.names, hierarchy.below):
            if wrong := self.unifying_with(self.concrete[name], unit_is_variable=True) ^ below:
                return hierarchy.members(wrong)[0], name
        return None


class _Shapes:
    """Many types at once: for each constructor that some have at this position, which have it, and their arguments."""

    __slots__ = ("arguments", "holders", "open")

    def __init__(self) -> None:
        self.open = 0
        """Those that have a variable here."""
        self.holders: dict[Type, int] = {}
        self.arguments: dict[Type, list[_Shapes]] = {}

    def add(self, type_: Type, member: int) -> None:
        if type_ is REST:
            self.open |= member
            return
        head, args = spine(type_)
        if head not in self.holders:
            self.holders[head], self.arguments[head] = 0, [_Shapes() for _ in args]
        self.holders[head] |= member
        for shapes, arg in zip(self.arguments[head], args):
            shapes.add(arg, member)

    def unifying(self, pattern: Type, candidates: int, unit_is_variable: bool) -> int:
        if pattern is UNIT if unit_is_variable else isinstance(pattern, Var):
            return candidates
        if pattern is REST:  # No concrete type has END where a row may end.
            return candidates & self.open
        always, (head, args) = candidates & self.open, spine(pattern)
        candidates &= self.holders.get(head, 0)
        for shapes, arg in zip(self.arguments.get(head, ()), args):
            candidates = shapes.unifying(arg, candidates, unit_is_variable)
        return candidates | always


def encode(whole: Hierarchy, extensions: Sequence[Extension] = (), method: str | None = None) -> Encoding:
    """By `method`, or the smallest that applies, and verified. Raises DiagnosticError."""
    if method == INFINITE and any(extension.sorts for extension in extensions):
        message = "the infinite encoding needs no `extend`: a new subset changes no other sort's types"
        raise DiagnosticError(codes.HIERARCHY.at(whole.sorts[-1].place, message))
    added = {sort.name for extension in extensions for sort in extension.sorts}
    base = Hierarchy([sort for sort in whole.sorts if sort.name not in added]) if added else whole
    method, types = _choose(base, method)
    concrete = dict(zip(base.names, types))
    for extension in extensions:
        concrete |= _extend(concrete[extension.parent], extension)
    encoding = Encoding(method, {name: concrete[name] for name in whole.names})
    if (pair := encoding.disrespected_pair(whole)) is not None:
        message = f"the {method} encoding does not respect the order of `{pair[0]}` and `{pair[1]}`"
        raise DiagnosticError(core_codes.UNSUPPORTED_INTERNAL.at(whole.sorts[0].place, message))
    return encoding


def _choose(hierarchy: Hierarchy, method: str | None) -> tuple[str, list[Type]]:
    if method == INFINITE:
        return method, _infinite(hierarchy)
    joins = [position for position, parents in enumerate(hierarchy.parents) if len(parents) > 1]
    if method == "tree" and joins:
        sort, parents = hierarchy.sorts[joins[0]], [hierarchy.names[each] for each in hierarchy.parents[joins[0]]]
        message = f"the hierarchy is no tree: `{sort.name}` is directly below both `{parents[0]}` and `{parents[1]}`"
        advice = "use the powerset or the width encoding"
        raise DiagnosticError(codes.HIERARCHY.at(sort.place, message, subject=sort.name, help=[advice]))
    makers = dict(zip(METHODS, (_tree, _powerset, _width)))
    candidates = {each: makers[each](hierarchy) for each in ([method] if method else METHODS[bool(joins) :])}
    best = min(candidates, key=lambda each: candidates[each].size)
    return best, candidates[best].build()


def _tree(hierarchy: Hierarchy) -> _Candidate:
    """§3.1: the path from the top."""

    def path(position: int) -> Type:
        type_: Type = App(tag(hierarchy.names[position]), (UNIT,))
        while hierarchy.parents[position]:
            position = hierarchy.parents[position][0]
            type_ = App(tag(hierarchy.names[position]), (type_,))
        return type_

    size = sum([above.bit_count() + 1 for above in hierarchy.above])
    return _Candidate(size, lambda: [path(position) for position in range(len(hierarchy.names))])


def _powerset(hierarchy: Hierarchy) -> _Candidate:
    """§3.2 and §3.3: a sort is the set of elements where it has no Z.

    Either the sorts that are no join of others or those that are no meet will serve as the elements.
    The first are the atoms of a powerset lattice, which so gets the paper's own encoding.
    """
    everything = (1 << len(hierarchy.names)) - 1
    joinless = _irreducible(hierarchy.children, hierarchy.above, everything)
    meetless = _irreducible(hierarchy.parents, hierarchy.below, everything)
    candidates = [
        _towers([1 << each for each in joinless], [everything ^ below for below in hierarchy.below]),
        _towers([1 << each for each in meetless], hierarchy.above),
    ]
    return min(candidates, key=lambda each: each.size)


def _irreducible(neighbours: list[list[int]], beyond: list[int], everything: int) -> list[int]:
    """The sorts that their nearest neighbours on one side do not determine."""
    return [
        position
        for position, near in enumerate(neighbours)
        if functools.reduce(operator.and_, [beyond[each] for each in near], everything) != beyond[position]
    ]


def _width(hierarchy: Hierarchy) -> _Candidate:
    """§3.4: covers the sorts by as few chains as can be (Dilworth), and counts the members of each that are above."""
    count, lower = len(hierarchy.names), hierarchy.downward[1:]
    graph: nx.Graph[int] = nx.Graph()
    graph.add_nodes_from(lower)
    for position in lower:
        under = positions_in(hierarchy.below[position] ^ (1 << position))
        graph.add_edges_from([(position, count + each) for each in under])
    matching = nx.bipartite.hopcroft_karp_matching(graph, lower)
    chains = []
    for position in sorted(lower):
        if count + position not in matching:
            chains.append(1 << position)
            while position in matching:
                position = matching[position] - count
                chains[-1] |= 1 << position
    return _towers(chains, hierarchy.above)


def _infinite(hierarchy: Hierarchy) -> list[Type]:
    """§3.4: a place for each element up to the subset's last, and then a variable. So no new element changes it.

    The top is the whole infinite set, which the paper leaves out. It is a unit, which no subset's abstract type fits.
    """
    order = list(dict.fromkeys([element for sort in hierarchy.sorts for element in sort.elements or ()]))
    types: list[Type] = []
    for sort in hierarchy.sorts:
        if sort.name == hierarchy.top and sort.elements is None:
            types.append(UNIT)
        elif sort.elements is None:
            message = f"the infinite encoding is for subsets, and `{sort.name}` is not declared as one"
            advice = f"declare it as `sort {sort.name} = {{…}}`, or use another encoding"
            raise DiagnosticError(codes.HIERARCHY.at(sort.place, message, subject=sort.name, help=[advice]))
        else:
            count = max([order.index(element) + 1 for element in sort.elements], default=0)
            types.append(
                _tuple([*[UNIT if each in sort.elements else App(Z, (UNIT,)) for each in order[:count]], REST])
            )
    return types


def _towers(columns: list[int], rows: list[int]) -> _Candidate:
    """For each row a tuple, with as many Zs in each column as the two sets have members in common."""

    def build() -> list[Type]:
        towers: list[Type] = [UNIT]
        for _ in range(max([column.bit_count() for column in columns], default=0)):
            towers.append(App(Z, (towers[-1],)))
        return [_tuple([towers[(row & column).bit_count()] for column in columns]) for row in rows]

    used = sum(columns)
    return _Candidate(sum([(row & used).bit_count() + max(2 * len(columns) - 1, 1) for row in rows]), build)


def _tuple(parts: list[Type]) -> Type:
    """As nested pairs, since Haskell's tuples end at 62."""
    type_ = parts.pop() if parts else UNIT
    for part in reversed(parts):
        type_ = App(PAIR, (part, type_))
    return type_


def _extend(parent: Type, extension: Extension) -> dict[str, Type]:
    """§3.5: each new sort's type takes the place of a unit in the parent's, under a constructor that is new."""
    if not extension.sorts:
        return {}
    inner = Hierarchy([Sort(extension.parent, (), extension.sorts[0].place), *extension.sorts])
    is_tree = all(len(parents) <= 1 for parents in inner.parents)
    types = _choose(inner, "tree" if is_tree else None)[1][1:]
    # In a tree, what follows the parent's own constructor is new already.
    guarded = [spine(each)[1][0] if is_tree else App(tag(extension.sorts[0].name), (each,)) for each in types]
    return {sort.name: _with_first_unit(parent, each) for sort, each in zip(extension.sorts, guarded)}


def _variables() -> Iterator[str]:
    return (f"'a{number}" for number in itertools.count(1))


def _written(type_: Type, units: Iterator[str], rest: str) -> str:
    """The pairs that make one tuple are written as that tuple."""
    parts = []
    while isinstance(type_, App) and type_.head is PAIR:
        parts.append(_written(type_.args[0], units, rest))
        type_ = type_.args[1]
    if isinstance(type_, App):
        inner = _written(type_.args[0], units, rest)
        inner = f"({inner})" if spine(type_.args[0])[0] is PAIR else inner
        return " * ".join([*parts, f"{inner} {tagged_sort(type_.head) or 'z'}"])
    return " * ".join([*parts, rest if type_ is REST else next(units)])


def _with_first_unit(type_: Type, new: Type) -> Type:
    if not isinstance(type_, App):
        return new
    return App(type_.head, (_with_first_unit(type_.args[0], new), *type_.args[1:]))


def _with_units(type_: Type, fresh: Callable[[], Type]) -> Type:
    if not isinstance(type_, App):
        return END if type_ is REST else fresh()
    return App(type_.head, tuple([_with_units(arg, fresh) for arg in type_.args]))
