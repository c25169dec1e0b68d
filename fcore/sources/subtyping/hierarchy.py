"""The order on sorts, and the subtyping that it gives to types."""

from collections.abc import Sequence
from typing import NamedTuple

import networkx as nx

from fcore.diagnostics import Diagnostic, Related
from fcore.diagnostics.place import Place
from fcore.sources.subtyping import codes
from fcore.sources.subtyping.language import Bounded, sort_of, sort_type, split_arrows
from fcore.syntax.builtins import arrow, split_arrow
from fcore.syntax.types import Type

MOST_SORTS = 2000


class Sort(NamedTuple):
    name: str
    parents: tuple[str, ...]
    place: Place
    elements: tuple[str, ...] | None = None
    """For a sort that is declared as a finite subset (§3.4)."""


class Extension(NamedTuple):
    """Sorts added below one that is already encoded (§3.5)."""

    parent: str
    sorts: tuple[Sort, ...]


class Hierarchy:
    """A partial order with a top. A set of sorts is an integer, with a bit for each position."""

    def __init__(self, sorts: Sequence[Sort]) -> None:
        self.sorts = tuple(sorts)
        self.names = [sort.name for sort in sorts]
        self.positions = {name: position for position, name in enumerate(self.names)}
        graph = _graph(sorts)
        self.downward: list[int] = list(nx.topological_sort(graph))
        """Each position after those of its ancestors."""
        self.top = self.names[self.downward[0]]
        self.above, self.below = [0] * len(sorts), [0] * len(sorts)
        """Both include the sort itself."""
        for masks, order, neighbours in (
            (self.above, self.downward, graph.pred),
            (self.below, self.downward[::-1], graph.succ),
        ):
            for position in order:
                masks[position] = 1 << position
                for other in neighbours[position]:
                    masks[position] |= masks[other]
        self.parents = [self._nearest(list(graph.pred[each]), self.below) for each in range(len(sorts))]
        self.children = [self._nearest(list(graph.succ[each]), self.above) for each in range(len(sorts))]

    @staticmethod
    def _nearest(neighbours: list[int], between: list[int]) -> list[int]:
        """Without those that are reached through another."""
        mask = sum([1 << each for each in neighbours])
        return [each for each in neighbours if between[each] & mask == 1 << each]

    def is_below(self, sort: str, other: str) -> bool:
        return bool(self.above[self.positions[sort]] >> self.positions[other] & 1)

    def members(self, mask: int) -> list[str]:
        return [self.names[position] for position in positions_in(mask)]

    def is_subtype(self, one: Type, two: Type) -> bool:
        """Δ ⊢ τ <: τ′. Functions differ only in their results."""
        while one is not two:
            if isinstance(one, Bounded):
                one = one.bound
            elif (left := split_arrow(one)) and (right := split_arrow(two)) and left[0] is right[0]:
                one, two = left[1], right[1]
            else:
                sort, other = sort_of(one), sort_of(two)
                return sort is not None and other is not None and self.is_below(sort, other)
        return True

    def subtypes(self, bound: Type) -> list[Type]:
        """Of a type with no variable."""
        parameters, result = split_arrows(bound)
        if (sort := sort_of(result)) is None:
            return [bound]
        return [arrow(*parameters, sort_type(each)) for each in self.members(self.below[self.positions[sort]])]


def by_inclusion(subsets: Sequence[Sort], top: Sequence[str]) -> list[Sort]:
    """Puts each subset below the top, and below every other that includes it. Two names of one set form a cycle."""
    sets = {sort.name: frozenset(sort.elements or ()) for sort in subsets[: MOST_SORTS + 1]}
    return [
        sort._replace(parents=(*[name for name in sets if name != sort.name and sets[sort.name] <= sets[name]], *top))
        for sort in subsets[: MOST_SORTS + 1]
    ]


def positions_in(mask: int) -> list[int]:
    return [position for position, bit in enumerate(bin(mask)[:1:-1]) if bit == "1"]


def faults(sorts: Sequence[Sort], file: str) -> list[Diagnostic]:
    """Why the sorts are no hierarchy. Each parent is one of them."""
    if not sorts:
        return [codes.HIERARCHY.at(Place(file, 1), "there is no top sort", help=["declare one, as in `sort atom`"])]
    if len(sorts) > MOST_SORTS:
        return [codes.LIMIT.at(sorts[MOST_SORTS].place, f"there are more than {MOST_SORTS:,} sorts")]
    graph, found = _graph(sorts), []
    for component in sorted([sorted(each) for each in nx.strongly_connected_components(graph)]):
        if len(component) > 1 or graph.has_edge(component[0], component[0]):
            cycle = [sorts[edge[0]] for edge in nx.find_cycle(graph.subgraph(component).reverse(), component[0])]
            chain = " <: ".join([sort.name for sort in [*cycle, cycle[0]]])
            related = [Related(sort.place, f"`{sort.name}` is on the cycle") for sort in cycle[1:]]
            found.append(
                codes.HIERARCHY.at(
                    cycle[0].place, f"the sorts form a cycle: {chain}", subject=cycle[0].name, related=related
                )
            )
    tops = [sort for sort in sorts if not sort.parents]
    for other in tops[1:]:
        found.append(
            codes.HIERARCHY.at(
                other.place,
                f"there is no top sort: nothing is above both `{tops[0].name}` and `{other.name}`",
                subject=other.name,
                related=[Related(tops[0].place, f"`{tops[0].name}` has no parent either")],
                help=["declare a sort for the base type as a whole, and put both below it"],
            )
        )
    return found


def _graph(sorts: Sequence[Sort]) -> "nx.DiGraph[int]":
    """Edges lead from parents to children."""
    positions = {sort.name: position for position, sort in enumerate(sorts)}
    graph: nx.DiGraph[int] = nx.DiGraph()
    graph.add_nodes_from(range(len(sorts)))
    graph.add_edges_from([(positions[parent], positions[sort.name]) for sort in sorts for parent in sort.parents])
    return graph
