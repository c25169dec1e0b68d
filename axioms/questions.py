"""What `rewrite`, `reduce` and `join` share: reading a question, knowing what is not known, and checking an answer."""

from collections.abc import Callable
from functools import partial

from axioms import codes
from axioms.results import Instance
from axioms.unknowns import first_unknown
from axioms.wording import head_name, place_of, rule_name
from fcore import Analysis, Diagnostic, Severity, UsageError
from fcore.build import Coercion, Con, Eq, Family, Proof, Role, Type, in_order, spine, subnodes, unqualified
from fcore.extend import Goal, Rule, question

DEFAULT_FUEL = 100_000
"""The steps of rewriting that one question may take."""

_FIRST_FUEL = 2_000
_BESIDE_THE_POINT = ("deriving.", "leak.", "role.unknown")
_HARMLESS = (codes.TERMINATION.name, codes.UNREACHABLE.name, codes.ROLE_LESS.name)


def read(analysis: Analysis, asked: str | Type, role: Role | None) -> Goal:
    """An equality, or if it comes with a role, a type. Raises DiagnosticError or UsageError."""
    goal = analysis.program.read_goal(asked, analysis.kernel) if isinstance(asked, str) else Goal(asked)
    if isinstance(goal.type, Eq) != (role is None):
        raise UsageError(
            "expected an equality, such as 'A ~R B'" if role is None else "expected a type, not an equality"
        )
    analysis.theory.require_well_formed(goal.type if role is None else Eq(role, goal.type, goal.type))
    return goal


def fuel_of(analysis: Analysis, fuel: int | None) -> int:
    return next(each for each in (fuel, analysis.options.fuel, DEFAULT_FUEL) if each is not None)


def in_stages(fuel: int) -> list[int]:
    """A little for each way of rewriting first, lest one spend it all on a loop that the other would leave alone."""
    return [_FIRST_FUEL, fuel] if fuel > 4 * _FIRST_FUEL else [fuel]


def certified(analysis: Analysis, claim: Eq, coercion: Coercion) -> Callable[[], str]:
    """What writes the evidence. Raises DiagnosticError, for an internal error, if the kernel refuses the coercion."""
    signature, name = analysis.kernel.signature, "answer"
    while name in signature.axioms or name in signature.proofs:
        name += "'"
    proof = Proof(name, tuple(in_order(claim.free | coercion.free)), claim, coercion)
    return partial(_evidence, analysis, analysis.theory.certify(proof))


@question
def _evidence(analysis: Analysis, proof: Proof) -> str:
    return analysis.theory.excerpt([proof])


def instance_of(rule: Rule) -> Instance:
    equation, name = rule.equation, rule_name(rule)
    family = head_name(equation.left) or name
    return Instance(
        name=name, family=family, left=equation.left, right=equation.right, role=rule.role, place=place_of(rule)
    )


def about_axioms(analysis: Analysis) -> list[Diagnostic]:
    return [each for each in analysis.diagnostics if not each.code.startswith(_BESIDE_THE_POINT)]


def breaks_good(diagnostic: Diagnostic) -> bool:
    return diagnostic.code.startswith("axiom.") and diagnostic.code not in _HARMLESS


def may_hide_axioms(diagnostic: Diagnostic) -> bool:
    """Whether it is about something that was not read, or was refused, and so may have held an instance."""
    is_fault = diagnostic.severity is not Severity.WARNING
    return is_fault and not diagnostic.code.startswith(("axiom.", "role.", "type.", "coercion.", *_BESIDE_THE_POINT))


def why_it_may_reduce(analysis: Analysis, stuck: Type) -> Diagnostic | None:
    """Why a type whose head no known axiom rewrites may yet be rewritten."""
    program, signature = analysis.program, analysis.kernel.signature
    for part in subnodes(stuck):
        if not (isinstance(part, Con) and isinstance(family := signature.types.get(part.name), Family)):
            continue
        patterns = [rule.equation.left for rule in signature.rules.get(part, ())] if program.unknown else []
        unread = next(filter(may_hide_axioms, analysis.diagnostics), None)
        if name := first_unknown(program.unknown, part, *patterns):
            cause, place = program.unknown[name]
        elif reason := program.unlisted_equations(part.name):
            cause, place = f"not all equations of `{unqualified(part.name)}` are known, as {reason}", None
        elif unread and unread.code != codes.UNKNOWN.name and (family.axiom is None or family in analysis.refused):
            cause, place = "what could not be read here may hold an instance", unread.place
        else:
            continue
        return codes.UNKNOWN.at(place, f"`{program.show_type(stuck)}` may reduce further: {cause}")
    return None


def is_call(analysis: Analysis, type_: Type) -> bool:
    """Whether the head is a family, of types or of data."""
    head = spine(type_)[0]
    return isinstance(head, Con) and isinstance(analysis.kernel.signature.types.get(head.name), Family)
