"""`--format dot`: graphs for Graphviz."""

from collections.abc import Sequence

from fcore.report.model import Graph


def render(graphs: Sequence[Graph]) -> str:
    return "".join([_graph(graph) for graph in graphs])


def _graph(graph: Graph) -> str:
    keyword, arrow = ("digraph", "->") if graph.directed else ("graph", "--")
    lines = [f"{keyword} {_quote(graph.title)} {{", "  rankdir=LR;", "  node [shape=box];"]
    lines += [f"  {_quote(node)} [label={_quote(label)}];" for node, label in graph.nodes.items()]
    for edge in graph.edges:
        label = f" [label={_quote(edge.label)}]" if edge.label else ""
        lines.append(f"  {_quote(edge.source)} {arrow} {_quote(edge.target)}{label};")
    return "\n".join([*lines, "}\n"])


def _quote(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'
