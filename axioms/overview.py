"""A program's axioms as a whole: whether they are Good, and the clusters of their conflicts."""

from collections.abc import Sequence

from axioms import codes
from axioms.questions import breaks_good, instance_of, may_hide_axioms
from axioms.results import Checked, Cluster, Instance
from axioms.survey import checked_rules, survey
from axioms.wording import place_of
from fcore.program import Analysis


def overview(analysis: Analysis) -> Checked:
    """It lists a library's axiom only if that is in a conflict."""
    broken = any(map(breaks_good, analysis.diagnostics))
    pairs = [(each.earlier, each.rule) for each in (survey(analysis).violations if broken else ()) if each.earlier]
    in_conflict = {rule for pair in pairs for rule in pair}
    has_places = any(each.place for each in analysis.declarations)
    rules = [rule for rule in checked_rules(analysis) if place_of(rule) or rule in in_conflict or not has_places]
    instances = {rule: instance_of(rule) for rule in rules}
    conflicts = [(instances[one], instances[two]) for one, two in pairs if one is not two]

    return Checked(
        is_good=False if broken else None if any(map(may_hide_axioms, analysis.diagnostics)) else True,
        instances=tuple(instances.values()),
        clusters=_clusters(list(instances.values()), conflicts) if conflicts else (),
        diagnostics=tuple(
            [each for each in analysis.diagnostics if each.code.startswith(("axiom.", codes.UNKNOWN.name))]
        ),
    )


def _clusters(instances: Sequence[Instance], conflicts: Sequence[tuple[Instance, Instance]]) -> tuple[Cluster, ...]:
    """The connected components of the conflict graph, in order of declaration."""
    import networkx

    position = {instance: number for number, instance in enumerate(instances)}
    graph: networkx.Graph[int] = networkx.Graph([(position[one], position[two]) for one, two in conflicts])
    clusters = []
    for members in sorted(map(sorted, networkx.connected_components(graph))):
        edges = sorted(map(sorted, graph.edges(members)))
        pairs = tuple([(instances[one], instances[two]) for one, two in edges])
        clusters.append(Cluster(instances=tuple([instances[each] for each in members]), conflicts=pairs))
    return tuple(clusters)
