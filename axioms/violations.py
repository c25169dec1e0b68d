"""Sorts the kernel's violations: by flaw, and into clusters of axioms that conflict."""

from collections.abc import Sequence

from fcore.extend import Flaw, Rule, Violation

OF_SHAPE = (Flaw.HEAD, Flaw.ARITY, Flaw.ROLE)
"""The flaws of an axiom that is no proper equation of an open family."""


def clusters(violations: Sequence[Violation]) -> list[list[Violation]]:
    """Conflicts of one kind that are connected go together, in their order. Any other violation is by itself."""
    edges = [((each.flaw, each.earlier), (each.flaw, each.rule)) for each in violations if each.earlier]
    if len(edges) < 2:
        return [[each] for each in violations]
    import networkx

    graph: networkx.Graph[tuple[Flaw, Rule]] = networkx.Graph(edges)
    component = {node: number for number, nodes in enumerate(networkx.connected_components(graph)) for node in nodes}
    grouped: dict[object, list[Violation]] = {}
    for each in violations:
        grouped.setdefault(component[each.flaw, each.rule] if each.earlier else each, []).append(each)
    return list(grouped.values())


def members(cluster: Sequence[Violation]) -> list[Rule]:
    return list(dict.fromkeys([rule for each in cluster for rule in (each.earlier, each.rule) if rule]))
