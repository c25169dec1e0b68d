"""The table of roles in the shapes that reports take."""

from collections.abc import Iterable, Sequence
from typing import Any

from fcore.extend import Edge, Graph, ParameterRole, Related, RoleRow
from roles.inference import Slot
from roles.results import Explanation, TypeRoles
from roles.table import RoleTable
from roles.uses import Cause

MOST_LINKS_IN_TABLE = 8
"""The HTML table shows this much of each chain; the last type named has a row of its own."""


def listing(rows: Iterable[TypeRoles]) -> str:
    """Types with no parameters have no roles, and are left out."""
    by_module: dict[str, list[tuple[str, str]]] = {}
    for row in rows:
        if row.roles:
            head = " ".join([row.flavour, row.name if row.name[:1].isalpha() else f"({row.name})", *row.parameters])
            by_module.setdefault(row.module, []).append((head, " ".join(row.roles)))
    lines = []
    for module, entries in by_module.items():
        width = min(48, max(len(head) for head, _ in entries))
        lines += [module, *[f"  {head:<{width}}  {roles}" for head, roles in entries]]
    return "\n".join(lines) or "no type has parameters"


def reasons(explanations: Iterable[Explanation]) -> str:
    lines = []
    for module, name, parameter, role, chain in explanations:
        lines.append(f"the `{parameter}` of `{module}.{name}` is {role}")
        places = [f"{link.place.file}:{link.place.line}" if link.place else "(library)" for link in chain]
        width = max(len(place) for place in places)
        lines += [f"  {place:<{width}}  {link.reason}" for place, link in zip(places, chain)]
    return "\n".join(lines) or "it has no parameters"


def explanation_as_json(explanation: Explanation) -> dict[str, Any]:
    chain = [
        {"type": name, "parameter": parameter, "message": reason}
        | ({"file": place.file, "line": place.line, "column": place.column} if place else {})
        for name, parameter, reason, place in explanation.chain
    ]
    module, name, parameter, role, _ = explanation
    return {"module": module, "name": name, "parameter": parameter, "role": role, "chain": chain}


def page_row(table: RoleTable, name: str) -> RoleRow:
    chains, parameters = table.chains, []
    for position in table.listed(name):
        uses = chains.chain((name, position), MOST_LINKS_IN_TABLE)
        links = [chains.link(use) for use in uses]
        ends = [link.reason for link in links if not link.place] + ["and so on"] * bool(uses[-1].next)
        steps = [Related(link.place, link.reason) for link in links if link.place]
        parameters.append(ParameterRole(links[0].parameter, table.role((name, position)), steps, "; ".join(ends)))
    flavour = chains.program.types[name].flavour if name in chains.program.types else "data"
    return RoleRow(table.module(name), chains.name(name), flavour, parameters)


def graph(table: RoleTable, names: Sequence[str]) -> Graph:
    """An edge leads from a parameter to the one that it takes its role from; a chain's last node says why."""
    chains = table.chains
    nodes: dict[str, str] = {}
    edges: list[Edge] = []
    pending: list[Slot] = [(name, position) for name in names for position in table.listed(name)]
    for slot in pending:
        if _node(slot) not in nodes:
            use = chains.first(slot)
            why = "" if use.cause in (Cause.THROUGH, Cause.STORED, Cause.UNUSED, Cause.UNKNOWN) else f" ({use.cause})"
            nodes[_node(slot)] = f"{chains.name(slot[0])} {chains.parameter(slot)}\n{table.role(slot)}{why}"
            if use.next:
                edges.append(Edge(_node(slot), _node(use.next)))
                pending.append(use.next)
    return Graph("Roles", nodes, edges)


def _node(slot: Slot) -> str:
    return f"{slot[0]}/{slot[1]}"
