"""A type's normal form, with its steps and their cost, and why what remains is stuck."""

from collections import Counter
from collections.abc import Sequence
from itertools import islice

from axioms import codes
from axioms.questions import certified, fuel_of, in_stages, instance_of, why_it_may_reduce
from axioms.results import Cost, Reduced, Step, Stuck, Undecided
from axioms.rewriting import Outermost
from axioms.wording import Wording, bindings_of, head_name, renamed_apart
from fcore import Analysis
from fcore.build import (
    App,
    Con,
    Eq,
    Family,
    Forall,
    Node,
    Refl,
    Role,
    Type,
    apply,
    bare_spine,
    open_forall,
    spine,
    trans,
)
from fcore.extend import Goal, OutOfFuelError, Reduction, Rule
from fcore.extend import Step as RewriteStep

MOST_STUCK = 20
"""How many stuck applications are explained."""
MOST_SIZE = 10**15
"""Where the count of a proof's nodes stops. A type can double at each step."""


def reduce(analysis: Analysis, goal: Goal, role: Role, fuel: int | None) -> Reduced | Undecided:
    """By need first, which is fast. If that does not end, at all outermost redexes, which finds any normal form."""
    (start, unwrappable), fuel, theory = goal, fuel_of(analysis, fuel), analysis.theory
    for stage in in_stages(fuel):
        taken: list[RewriteStep] = []
        rewriter = theory.rewriter(unwrappable, stage, taken.append)
        try:
            normal = rewriter.normalise(start, role)
            break
        except OutOfFuelError as error:
            retaken: list[RewriteStep] = []
            share = stage if error.is_cycle or stage < fuel else stage // 4
            if found := _fairly(Outermost(theory, rewriter, retaken.append), start, min(role, Role.R), share):
                normal, taken = found, retaken
                break
            if stage == fuel:
                return _endless(analysis, start, error.type if error.is_cycle else None, taken)
    calls = list(islice(_stuck_calls(analysis, normal.type), MOST_STUCK))
    unsettled = [why_it_may_reduce(analysis, call) for call in calls]
    return Reduced(
        type=normal.type,
        coercion=normal.proof,
        write_evidence=certified(analysis, Eq(role, start, normal.type), normal.proof),
        steps=_steps(taken),
        stuck=tuple([why_stuck(analysis, call) for call in calls]),
        costs=_costs(taken),
        diagnostics=tuple(islice(filter(None, unsettled), 1)),
    )


def _fairly(outermost: Outermost, start: Type, role: Role, fuel: int) -> Reduction | None:
    last, seen = Reduction(start, Refl(start)), {start}
    while change := outermost.step(last.type, role):
        if change[0] in seen or outermost.spent > fuel:
            return None
        seen.add(change[0])
        last = Reduction(change[0], trans(last.proof, change[1]))
    return last


def _endless(analysis: Analysis, start: Type, cycle: Type | None, taken: Sequence[RewriteStep]) -> Undecided:
    shown, spent = analysis.program.show_type, len(taken)
    if cycle is not None:
        message, help_ = f"rewriting `{shown(start)}` does not end: it keeps coming back to `{shown(cycle)}`", []
    else:
        message = f"`{shown(start)}` has no normal form within the fuel, of which all {spent} steps were spent"
        help_ = ["give more with --fuel, or see where it went with --profile"]
    found = codes.OUT_OF_FUEL.at(None, message, help=help_, details={"spent": spent})
    return Undecided(spent=spent, diagnostic=found, steps=_steps(taken), costs=_costs(taken))


def _steps(taken: Sequence[RewriteStep]) -> tuple[Step, ...]:
    instances = {rule: instance_of(rule) for rule in dict.fromkeys([step.rule for step in taken])}
    return tuple([Step(instance=instances[step.rule], source=step.source, result=step.result) for step in taken])


def _costs(taken: Sequence[RewriteStep]) -> tuple[Cost, ...]:
    sizes: dict[Node, int] = {}

    def size(node: Node) -> int:
        if node not in sizes:
            sizes[node] = min(MOST_SIZE, (not isinstance(node, App)) + sum([size(child) for child in node.children()]))
        return sizes[node]

    steps: Counter[Type] = Counter()
    total: Counter[Type] = Counter()
    for step in taken:
        head = spine(step.rule.equation.left)[0]
        steps[head] += 1
        total[head] = min(MOST_SIZE, total[head] + size(step.proof))
    return tuple(
        [Cost(family=head_name(head) or "", steps=steps[head], size=size) for head, size in total.most_common()]
    )


def _stuck_calls(analysis: Analysis, normal: Type) -> list[Type]:
    """Innermost first, since those are the cause."""
    arities, found = analysis.kernel.signature.arities, []
    seen: set[Type] = set()

    def visit(part: Type) -> None:
        if part not in seen:
            seen.add(part)
            head, args = bare_spine(part)
            for inner in [open_forall(head)[1]] if isinstance(head, Forall) else args:
                visit(inner)
            if len(args) >= arities.get(head, len(args) + 1):
                found.append(part)

    visit(normal)
    return found


def why_stuck(analysis: Analysis, call: Type) -> Stuck:
    """For a type family's application that is in normal form."""
    kernel, words, (head, args) = analysis.kernel, Wording(analysis.program), bare_spine(call)
    assert isinstance(head, Con)
    if unknown := analysis.program.unknown.get(head.name):
        return Stuck(call=call, reason=unknown.cause)
    if unlisted := analysis.program.unlisted_equations(head.name):
        return Stuck(call=call, reason=f"no known equation matches, but {unlisted}")
    family, rules = kernel.signature.types[head.name], kernel.signature.rules.get(head, [])
    is_closed = isinstance(family, Family) and family.axiom is not None
    target = apply(head, args[: len(family.params)]) if is_closed else apply(head, args)
    for rule in rules:
        equation = rule.equation
        match = analysis.theory.match(equation, apply(head, args))
        if match is None or match.is_blocked:
            continue
        if rule.branch and (blockers := kernel.blockers(rule, target)):
            problem = f"`{words.rule(rule)}` matches, but the earlier `{words.rule(blockers[0])}` might too"
            return _kept_alive(analysis, call, target, blockers[0], problem)
        if rule.role and len(spine(equation.left)[1]) <= len(args):
            return Stuck(call=call, reason=f"`{words.rule(rule)}` holds only at role {words.role(rule.role)}")
    what = "equation" if is_closed else "instance"
    for rule in rules:
        if analysis.theory.unify(spine(renamed_apart(rule.equation, ()).left)[1], spine(target)[1]):
            return _kept_alive(
                analysis, call, target, rule, f"no {what} matches yet, though `{words.rule(rule)}` might"
            )
    return Stuck(call=call, reason=f"no {what} of `{head_name(call)}` matches")


def _kept_alive(analysis: Analysis, call: Type, target: Type, rule: Rule, problem: str) -> Stuck:
    """What the target's own variables and stuck applications would have to be, for the rule to apply."""
    equation = renamed_apart(rule.equation, target.free)
    unifier = analysis.theory.unify(spine(equation.left)[1], spine(target)[1])
    assert unifier is not None
    bindings = [each for each in bindings_of(unifier) if each.variable not in equation.variables or each.is_infinite]
    if bindings:
        problem += f", with {', '.join(Wording(analysis.program).bindings(bindings))}"
    if any(each.is_infinite for each in bindings):
        problem += " (an infinite type, which a looping family can stand for)"
    substitution = tuple([(each.variable, each.value) for each in bindings])
    return Stuck(call=call, reason=problem, blocker=instance_of(rule), substitution=substitution)
