"""A program's axioms as a whole: whether they are Good, and the clusters of their conflicts."""

from collections.abc import Mapping, Sequence

from axioms import codes
from axioms.questions import breaks_good, instance_of, may_hide_axioms
from axioms.results import Checked, Cluster, Instance
from axioms.survey import survey
from axioms.violations import clusters, members
from axioms.wording import place_of
from fcore import Analysis
from fcore.extend import Rule, Violation


def overview(analysis: Analysis) -> Checked:
    """It lists a library's axiom only if that is in a conflict."""
    broken = any(map(breaks_good, analysis.diagnostics))
    conflicts = [each for each in survey(analysis).violations if each.earlier] if broken else []
    in_conflict = set(members(conflicts))
    has_places = any(each.place for each in analysis.declarations)
    rules = [rule for rule in analysis.rules if place_of(rule) or rule in in_conflict or not has_places]
    instances = {rule: instance_of(rule) for rule in rules}
    is_in_doubt = analysis.violations != [] or any(map(may_hide_axioms, analysis.diagnostics))
    return Checked(
        is_good=False if broken else None if is_in_doubt else True,
        instances=tuple(instances.values()),
        clusters=tuple([_cluster(each, instances) for each in clusters(conflicts)]),
        diagnostics=tuple(
            [each for each in analysis.diagnostics if each.code.startswith(("axiom.", codes.UNKNOWN.name))]
        ),
    )


def _cluster(conflicts: Sequence[Violation], instances: Mapping[Rule, Instance]) -> Cluster:
    pairs = [(instances[each.earlier], instances[each.rule]) for each in conflicts if each.earlier]
    return Cluster(instances=tuple([instances[rule] for rule in members(conflicts)]), conflicts=tuple(pairs))
