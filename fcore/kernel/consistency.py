"""Good Γ: Definition 18 of the FC₂ paper for `fc` and `fc2`, and GHC's conditions on instances for `fcr`.

A proof may use any well-kinded axiom, so whatever passes here must be
consistent. Beside each condition stands an axiom that would prove `Int ~ Char` without it.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from fcore.kernel.index import PatternIndex
from fcore.kernel.injectivity import determined, injectivity_violations
from fcore.kernel.kinds import KindChecker
from fcore.kernel.signature import Rule
from fcore.kernel.unify import compatible, overlap
from fcore.kernel.violations import MOST_CONFLICTS, Flaw, Violation
from fcore.syntax.binding import forall
from fcore.syntax.builtins import KIND
from fcore.syntax.declarations import Axiom, Family, Newtype
from fcore.syntax.types import Con, Eq, Forall, Role, Type, Var, bare_spine, spine


def violations(kinds: KindChecker, rules: Iterable[Rule]) -> Iterator[Violation]:
    """Why these rules, which have been checked, are not Good. There is nothing if they are."""
    families: defaultdict[Family, list[Rule]] = defaultdict(list)
    for rule in rules:
        if isinstance(rule.origin, Newtype):  # Its patterns are its parameters, and it can have no rival.
            continue
        head = spine(rule.equation.left)[0]
        family = kinds.signature.types.get(head.name) if isinstance(head, Con) else None
        if not isinstance(family, Family) or (family.axiom is not None and isinstance(rule.origin, Axiom)):
            yield Violation(Flaw.HEAD, rule, head)  # Int ~ Char
        elif violation := _shape(kinds, family, rule) or _patterns(kinds, rule) or _binding(kinds, rule):
            yield violation
        else:
            families[family].append(rule)
    for family, equations in families.items():
        if family.axiom is None:  # A closed family's equations are kept apart where they are used.
            yield from _overlaps(kinds, family, equations)
        if family.injective and not family.is_data:
            yield from injectivity_violations(kinds, family, equations)


def _shape(kinds: KindChecker, family: Family, rule: Rule) -> Violation | None:
    left = rule.equation.left
    if kinds.features.splits_applications and not family.is_data and len(spine(left)[1]) != len(family.params):
        return Violation(Flaw.ARITY, rule, left)  # F Int Int ~ List Char, and then `right`
    if kinds.features.kinds_are_types and rule.role is not (Role.R if family.is_data else Role.N):
        return Violation(Flaw.ROLE, rule, left)  # D Int ~N List Char, and then `right`
    return None


def _patterns(kinds: KindChecker, rule: Rule) -> Violation | None:
    """Condition 1: whatever rewrites in an instance of the patterns, rewrites inside their variables.

    It must hold at the coarsest role at which the axiom fires, so each position has the role that
    it has there. Only in `fc2` is that ever T, as elsewhere a family's arguments are nominal.
    """
    signature, features = kinds.signature, kinds.features
    seen: set[tuple[Type, Role]] = set()
    variables: set[Var] = set()
    pending = _arguments(kinds, rule.equation.left, Role.R)
    while pending:
        pattern, role = position = pending.pop()
        if position in seen and (features.kinds_are_types or not pattern.free):
            continue
        seen.add(position)
        head, args = bare_spine(pattern)
        if head in signature.arities:
            return Violation(Flaw.FAMILY_IN_PATTERN, rule, pattern)  # F (G a) ~ a, where G a ~ Int
        if isinstance(head, Forall):
            return Violation(Flaw.FORALL_IN_PATTERN, rule, pattern)
        if role is Role.R and isinstance(head, Con) and isinstance(signature.types.get(head.name), Newtype):
            return Violation(Flaw.NEWTYPE_IN_PATTERN, rule, pattern)  # H Age ~ Char, beside H Int ~ Int
        if isinstance(head, Var) and not features.kinds_are_types:
            if args and not features.splits_applications:
                return Violation(Flaw.APPLIED_VARIABLE, rule, pattern)  # F (f a) ~ a, as f may be a family
            if head.role < role:
                return Violation(Flaw.CODE_VARIABLE, rule, head)  # H a ~ F a, where F tells Age from Int
            if head in variables:
                return Violation(Flaw.REPEATED_VARIABLE, rule, head)  # Rewriting one copy ends the match.
            variables.add(head)
        if args:
            pending += _arguments(kinds, pattern, role)
    return None


def _arguments(kinds: KindChecker, type_: Type, role: Role) -> list[tuple[Type, Role]]:
    """Last first, each at its role by RCons. FC₂'s kinds never rewrite, so they are left out."""
    head, args = bare_spine(type_)
    if not kinds.features.roles_in_kinds:
        return [(arg, Role.N) for arg in reversed(args)]
    kind, found = kinds.kind_of(head), []
    for arg in args:
        domain, position, kind = kinds.split_kind(kind, arg, type_)
        if domain is not KIND:
            found.append((arg, min(role, position)))
    return found[::-1]


def _binding(kinds: KindChecker, rule: Rule) -> Violation | None:
    if rule.equation.variables:
        bound = determined(kinds.signature, spine(rule.equation.left)[1])
        for variable in rule.equation.variables:
            if variable not in bound:
                return Violation(Flaw.UNBOUND_VARIABLE, rule, variable)  # G Int ~ a
    return None


def _overlaps(kinds: KindChecker, family: Family, rules: Sequence[Rule]) -> Iterator[Violation]:
    """Condition 2: no two axioms match one type, or a type and its prefix. In `fcr`, type instances that agree may."""
    may_agree = kinds.features.kinds_are_types and not family.is_data
    index: PatternIndex[Rule] = PatternIndex(())
    stated: set[Type] = set()
    for rule in rules:
        equation = rule.equation
        patterns = spine(equation.left)[1]
        if rivals := index.candidates(patterns):
            if may_agree:
                statement = forall(equation.variables, Eq(rule.role, equation.left, equation.right))
                if statement in stated:  # A copy adds nothing.
                    continue
                stated.add(statement)
                conflicts = (rival for rival in rivals if not compatible(kinds, rival.equation, equation))
            else:
                conflicts = (rival for rival in rivals if overlap(kinds, rival.equation, equation.left))
            found = list(islice(conflicts, MOST_CONFLICTS))
            yield from [Violation(Flaw.OVERLAP, rule, equation.left, rival) for rival in found]
            if len(found) == MOST_CONFLICTS:
                continue
        index.add(patterns, rule)
