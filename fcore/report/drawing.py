"""Draws a graph as SVG: each connected part in columns, with edges running left to right."""

from collections.abc import Sequence
from html import escape
from typing import NamedTuple

import networkx

from fcore.report.model import Edge, Graph

_CHARACTER, _LINE, _PADDING, _ROW_GAP, _COLUMN_GAP, _MARGIN = 7.3, 16, 8, 14, 70, 26
_LONGEST_LABEL, _LONGEST_EDGE_LABEL = 60, 24
MOST_NODES = 600


class _Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float

    @property
    def middle(self) -> float:
        return self.top + self.height / 2


def draw(graph: Graph) -> list[str]:
    """One `<svg>` for each connected part that has an edge, largest first, up to `MOST_NODES` in all."""
    network: networkx.DiGraph[str] = networkx.DiGraph([(edge.source, edge.target) for edge in graph.edges])
    order = {node: position for position, node in enumerate(network)}
    parts = [sorted(part, key=order.__getitem__) for part in networkx.weakly_connected_components(network)]
    pictures, room = [], MOST_NODES
    for part in sorted(parts, key=len, reverse=True):
        if room > 0:
            kept, room = dict.fromkeys(part[:room]), room - len(part)
            edges = [edge for edge in dict.fromkeys(graph.edges) if edge.source in kept and edge.target in kept]
            pictures.append(_picture(graph, _columns(list(kept), edges, graph.directed), edges))
    return pictures


def _columns(nodes: list[str], edges: Sequence[Edge], directed: bool) -> list[list[str]]:
    network: networkx.DiGraph[str] = networkx.DiGraph()
    network.add_nodes_from(nodes)
    network.add_edges_from([(edge.source, edge.target) for edge in edges])
    if directed:
        cycles = networkx.condensation(network)
        layers = {
            group: depth for depth, layer in enumerate(networkx.topological_generations(cycles)) for group in layer
        }
        depths = {node: layers[cycles.graph["mapping"][node]] for node in nodes}
    else:
        hub = max(nodes, key=lambda node: network.degree[node])
        depths = dict(networkx.single_source_shortest_path_length(network.to_undirected(), hub))
    columns: list[list[str]] = [[] for _ in range(max(depths.values()) + 1)]
    for node in nodes:
        columns[depths.get(node, 0)].append(node)
    # Putting each node near the mean of its neighbours, rightward and back, undoes most crossings.
    heights: dict[str, float] = {}

    def mean_height(node: str) -> float:
        near = [heights[other] for other in networkx.all_neighbors(network, node) if other in heights]
        return sum(near) / len(near) if near else 0.5

    for column in [*columns, *reversed(columns), *columns]:
        column.sort(key=mean_height)
        heights |= {node: (row + 0.5) / len(column) for row, node in enumerate(column)}
    return columns


def _picture(graph: Graph, columns: list[list[str]], edges: Sequence[Edge]) -> str:
    labels = {
        node: [_cut(line, _LONGEST_LABEL) for line in graph.nodes.get(node, node).split("\n")]
        for column in columns
        for node in column
    }
    gap = _COLUMN_GAP + _CHARACTER * max([len(_cut(edge.label, _LONGEST_EDGE_LABEL)) for edge in edges], default=0)
    tall = {node: len(lines) * _LINE + _PADDING for node, lines in labels.items()}
    height = max([sum([tall[node] + _ROW_GAP for node in column]) for column in columns])
    boxes: dict[str, _Box] = {}
    left = 2.0
    for column in columns:
        width = _CHARACTER * max([len(line) for node in column for line in labels[node]], default=0) + 2 * _PADDING
        spacing = (height - sum([tall[node] for node in column])) / max(len(column), 1)
        top = spacing / 2
        for node in column:
            boxes[node] = _Box(left, top, width, tall[node])
            top += tall[node] + spacing
        left += width + gap
    shapes = [_edge(boxes[edge.source], boxes[edge.target], edge.label, graph.directed) for edge in edges]
    shapes += [_node(boxes[node], lines, node) for node, lines in labels.items()]
    loops = any(boxes[edge.source].left >= boxes[edge.target].left for edge in edges)
    size = f'width="{left + 2 - (_MARGIN if loops else gap):.0f}" height="{height:.0f}"'
    return f'<svg {size} role="img" aria-label="{escape(graph.title)}">{"".join(shapes)}</svg>'


def _cut(text: str, longest: int) -> str:
    return text if len(text) <= longest else text[: longest - 1] + "…"


def _node(box: _Box, lines: list[str], title: str) -> str:
    texts = [
        f'<text x="{box.left + _PADDING:.0f}" y="{box.top + _LINE * (row + 1):.0f}">{escape(line)}</text>'
        for row, line in enumerate(lines)
    ]
    frame = f'<rect x="{box.left:.0f}" y="{box.top:.0f}" width="{box.width:.0f}" height="{box.height:.0f}" rx="4"/>'
    return f"<g><title>{escape(title)}</title>{frame}{''.join(texts)}</g>"


def _edge(source: _Box, target: _Box, label: str, directed: bool) -> str:
    if source.left > target.left and not directed:
        source, target = target, source
    start_x, start_y, end_y = source.left + source.width, source.middle, target.middle
    if source.left < target.left:
        end_x = target.left
        bend, arrow = (start_x + end_x) / 2, 7
    else:  # Within a cycle, the edge leaves and returns on the right.
        end_x, start_y, end_y = target.left + target.width, start_y - 5, end_y + 5
        bend, arrow = start_x + 34, -7
    path = f"M{start_x:.0f} {start_y:.0f}C{bend:.0f} {start_y:.0f} {bend:.0f} {end_y:.0f} {end_x:.0f} {end_y:.0f}"
    if directed:
        path += f"m{-arrow} -4l{arrow} 4l{-arrow} 4"
    text = f'<text class="edge" x="{start_x + (6 if arrow > 0 else 30):.0f}" y="{(3 * start_y + end_y) / 4 - 3:.0f}">'
    return f'<path d="{path}"/>' + (f"{text}{escape(_cut(label, _LONGEST_EDGE_LABEL))}</text>" if label else "")
