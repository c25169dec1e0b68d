"""What the import contracts in pyproject.toml cannot say."""

import grimp
import networkx

MOST_MODULES_IN_A_CYCLE = 3


def test_no_import_cycle_is_long():
    """Type-only and late imports count."""
    found = grimp.build_graph("fcore", "roles", "axioms", cache_dir=None)
    graph = networkx.DiGraph(
        [(module, other) for module in found.modules for other in found.find_modules_directly_imported_by(module)]
    )
    assert graph.has_edge("fcore.syntax.types", "fcore.syntax.coercions")  # A type-only one.
    cycles = [sorted(each) for each in networkx.strongly_connected_components(graph)]
    assert [cycle for cycle in cycles if len(cycle) > MOST_MODULES_IN_A_CYCLE] == []
