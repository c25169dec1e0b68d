"""What the three commands print, as text and as JSON."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import attrs

from axioms.overview import overview
from axioms.proving import prove
from axioms.questions import about_axioms, read
from axioms.reduction import MOST_SIZE, reduce
from axioms.results import Checked, Cost, Instance, Joinable, NotJoinable, Reduced, Undecided
from axioms.wording import Wording, has_written_name
from fcore import Analysis, Diagnostic, Severity, show
from fcore.build import Eq, Role
from fcore.extend import DiagnosticError, Edge, Graph, Report, counted, question

_MOST_PROOF_CHARACTERS = 2_000


class Detail(NamedTuple):
    steps: int
    profile: bool
    evidence: bool


def axioms_report(analyses: Sequence[Analysis]) -> Report:
    lines: list[str] = []
    data: dict[str, Any] = {"good": True, "axioms": [], "clusters": []}
    nodes: dict[str, str] = {}
    edges: list[Edge] = []
    diagnostics: list[Diagnostic] = []

    @question
    def add(analysis: Analysis) -> None:
        checked, words = overview(analysis), Wording(analysis.program)
        diagnostics.extend(analysis.diagnostics if analysis.options.role_less else about_axioms(analysis))
        lines.extend(_listing(checked, words))
        data["good"] = False if False in (data["good"], checked.is_good) else data["good"] and checked.is_good
        numbers = {instance: number for number, instance in enumerate(checked.instances, len(data["axioms"]))}
        data["axioms"] += [_instance_data(instance, words) for instance in checked.instances]
        for cluster in checked.clusters:
            conflicts = [[numbers[one], numbers[two]] for one, two in cluster.conflicts]
            data["clusters"].append({"axioms": [numbers[each] for each in cluster.instances], "conflicts": conflicts})
            for each in cluster.instances:
                nodes[str(numbers[each])] = f"{_stated(each, words)}\n{_where(each)}"
            edges.extend([Edge(str(one), str(two)) for one, two in conflicts])

    for analysis in analyses:
        add(analysis)
    graph = Graph("Conflicts between axioms", nodes, edges, directed=False)
    return Report(diagnostics=diagnostics, text="\n".join(lines), data=data, graphs=[graph])


def _listing(checked: Checked, words: Wording) -> list[str]:
    lines = _table([(_stated(each, words), _where(each)) for each in checked.instances])
    for number, cluster in enumerate(checked.clusters, 1):
        size = f"{len(cluster.instances)} axioms of {cluster.instances[0].family}"
        lines += ["", f"cluster {number}: {size}, with {counted(len(cluster.conflicts), 'conflict')}"]
        lines += _table([(f"  {_stated(each, words)}", _where(each)) for each in cluster.instances])
    verdict = {True: "Good", False: "not Good", None: "not known to be Good"}[checked.is_good]
    if any("contradiction" in each.details and each.severity is Severity.ERROR for each in checked.diagnostics):
        verdict += ", and inconsistent"
    return [*lines, *([""] if lines else []), f"{counted(len(checked.instances), 'axiom')}: {verdict}"]


@question
def proof_report(analysis: Analysis, asked: str, with_evidence: bool) -> Report:
    words = Wording(analysis.program)
    try:
        goal = read(analysis, asked, None)
        answer = prove(analysis, goal, None)
    except DiagnosticError as error:
        return Report(diagnostics=[*_errors(analysis), error.diagnostic])
    assert isinstance(goal.type, Eq)
    claim = words.claim(goal.type)
    if isinstance(answer, Joinable):
        coercion = show(answer.coercion, _MOST_PROOF_CHARACTERS, analysis.program.calculus)
        evidence = answer.evidence if with_evidence else ""
        text = f"joinable: {claim}\nby {coercion}\n\n{evidence}".rstrip()
        data = {"claim": claim, "answer": "joinable", "coercion": coercion, "evidence": evidence}
        return Report(diagnostics=_errors(analysis), text=text, data=data, evidence=[evidence])
    word = "not joinable" if isinstance(answer, NotJoinable) else "undecided"
    return Report(diagnostics=[*_errors(analysis), answer.diagnostic], data={"claim": claim, "answer": word})


@question
def reduction_report(analysis: Analysis, asked: str, role: Role, detail: Detail) -> Report:
    words = Wording(analysis.program)
    try:
        answer = reduce(analysis, read(analysis, asked, role), role, None)
    except DiagnosticError as error:
        return Report(diagnostics=[*_errors(analysis), error.diagnostic])
    lines, data = _trace(answer, words, detail)
    if isinstance(answer, Undecided):
        return Report(diagnostics=[*_errors(analysis), answer.diagnostic], text="\n".join(lines), data=data)
    evidence = answer.evidence if detail.evidence else ""
    data |= {"normal_form": words.type(answer.type), "evidence": evidence, "stuck": []}
    lines.append(f"normal form: {data['normal_form']}")
    for stuck in answer.stuck:
        lines.append(f"`{words.type(stuck.call)}` is stuck: {stuck.reason}")
        lines += [f"  --> {_where(stuck.blocker)}"] if stuck.blocker else []
        blocker = stuck.blocker and _instance_data(stuck.blocker, words)
        substitution = [f"{words.type(one)} := {words.type(two)}" for one, two in stuck.substitution]
        data["stuck"].append(
            {"call": words.type(stuck.call), "reason": stuck.reason, "blocker": blocker, "substitution": substitution}
        )
    lines += ["", evidence] if evidence else []
    diagnostics = [*_errors(analysis), *answer.diagnostics]
    return Report(diagnostics=diagnostics, text="\n".join(lines), data=data, evidence=[evidence])


def _trace(answer: Reduced | Undecided, words: Wording, detail: Detail) -> tuple[list[str], dict[str, Any]]:
    shown = [(words.type(step.source), words.type(step.result), step.instance) for step in answer.steps[: detail.steps]]
    lines = _table([(f"{source}  ~>  {result}", _where(instance)) for source, result, instance in shown])
    if (rest := len(answer.steps) - len(shown)) and shown:
        lines.append(f"and {counted(rest, 'more step')}")
    steps = [{"from": one, "to": two, "axiom": _instance_data(instance, words)} for one, two, instance in shown]
    data: dict[str, Any] = {"steps": steps, "step_count": len(answer.steps)}
    if detail.profile:
        lines += [*([""] if lines else []), *_profile(answer.costs), ""]
        data["profile"] = [attrs.asdict(cost) for cost in answer.costs]
    return lines, data


def _profile(costs: Sequence[Cost]) -> list[str]:
    rows = [
        ("family", "steps", "proof size"),
        *[(each.family, f"{each.steps:,}", f"{each.size:,}{'+' * (each.size == MOST_SIZE)}") for each in costs],
    ]
    widths = [max(map(len, column)) for column in zip(*rows)]
    return [f"{name:{widths[0]}}  {steps:>{widths[1]}}  {size:>{widths[2]}}" for name, steps, size in rows]


def _errors(analysis: Analysis) -> list[Diagnostic]:
    """An answer says for itself what it leaves undecided, but none can be trusted beside an error."""
    return [each for each in about_axioms(analysis) if each.severity is Severity.ERROR]


def _stated(instance: Instance, words: Wording) -> str:
    claim = words.claim(Eq(instance.role, instance.left, instance.right))
    return f"{instance.name} : {claim}" if has_written_name(instance.left) else claim


def _where(instance: Instance) -> str:
    return f"{instance.place.file}:{instance.place.line}" if instance.place else "a library"


def _instance_data(instance: Instance, words: Wording) -> dict[str, Any]:
    sides = {"left": words.type(instance.left), "right": words.type(instance.right), "role": instance.role.word}
    place = dict(zip(("file", "line", "column"), instance.place or (None, None, None)))
    return {"name": instance.name, "family": instance.family, **sides, **place}


def _table(rows: Sequence[tuple[str, str]]) -> list[str]:
    """A long first cell pushes its own second cell along, and no other."""
    width = max([len(first) for first, _ in rows if len(first) <= 70], default=0)
    return [f"{first:{width}}    {second}" for first, second in rows]
