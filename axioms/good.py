"""Good Γ: Definition 18 of the FC₂ paper for `fc` and `fc2`, and GHC's conditions on instances for `fcr`.

This is trusted. The kernel lets a proof use any well-kinded axiom, so whatever passes here must be
consistent. Beside each condition stands an axiom that would prove `Int ~ Char` without it.
"""

import enum
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from fcore.kernel import Kernel
from fcore.kernel.index import PatternIndex
from fcore.kernel.signature import Rule, Signature
from fcore.kernel.unify import compatible, overlap
from fcore.syntax.binding import forall
from fcore.syntax.builtins import KIND
from fcore.syntax.declarations import Axiom, Family, Newtype
from fcore.syntax.types import Con, Eq, Forall, Role, Type, Var, bare_spine, spine

MOST_CONFLICTS = 10
"""An equation that conflicts with this many earlier ones is compared with no more, lest the check be quadratic."""


class Flaw(enum.StrEnum):
    HEAD = enum.auto()
    ARITY = enum.auto()
    ROLE = enum.auto()
    FAMILY_IN_PATTERN = enum.auto()
    FORALL_IN_PATTERN = enum.auto()
    NEWTYPE_IN_PATTERN = enum.auto()
    APPLIED_VARIABLE = enum.auto()
    CODE_VARIABLE = enum.auto()
    REPEATED_VARIABLE = enum.auto()
    UNBOUND_VARIABLE = enum.auto()
    OVERLAP = enum.auto()
    FAMILY_RESULT = enum.auto()
    VARIABLE_RESULT = enum.auto()
    LOST_VARIABLE = enum.auto()
    SAME_RESULT = enum.auto()


OF_SHAPE = (Flaw.HEAD, Flaw.ARITY, Flaw.ROLE)


class Violation(NamedTuple):
    flaw: Flaw
    rule: Rule
    culprit: Type
    """The part of the rule's equation that is at fault."""
    earlier: Rule | None = None


def violations(kernel: Kernel, rules: Iterable[Rule]) -> Iterator[Violation]:
    """Why these rules, which the kernel has checked, are not Good. There is nothing if they are."""
    families: defaultdict[Family, list[Rule]] = defaultdict(list)
    for rule in rules:
        if isinstance(rule.origin, Newtype):  # Its patterns are its parameters, and it can have no rival.
            continue
        head = spine(rule.equation.left)[0]
        family = kernel.signature.types.get(head.name) if isinstance(head, Con) else None
        if not isinstance(family, Family) or (family.axiom is not None and isinstance(rule.origin, Axiom)):
            yield Violation(Flaw.HEAD, rule, head)  # Int ~ Char
        elif violation := _shape(kernel, family, rule) or _patterns(kernel, rule) or _binding(kernel, rule):
            yield violation
        else:
            families[family].append(rule)
    for family, equations in families.items():
        if family.axiom is None:  # The kernel itself keeps a closed family's equations apart.
            yield from _overlaps(kernel, family, equations)
        if family.injective and not family.is_data:
            from axioms.injectivity import injectivity_violations

            yield from injectivity_violations(kernel, family, equations)


def _shape(kernel: Kernel, family: Family, rule: Rule) -> Violation | None:
    left = rule.equation.left
    if kernel.features.splits_applications and not family.is_data and len(spine(left)[1]) != len(family.params):
        return Violation(Flaw.ARITY, rule, left)  # F Int Int ~ List Char, and then `right`
    if kernel.features.kinds_are_types and rule.role is not (Role.R if family.is_data else Role.N):
        return Violation(Flaw.ROLE, rule, left)  # D Int ~N List Char, and then `right`
    return None


def _patterns(kernel: Kernel, rule: Rule) -> Violation | None:
    """Condition 1: whatever rewrites in an instance of the patterns, rewrites inside their variables.

    It must hold at the coarsest role at which the axiom fires, so each position has the role that
    it has there. Only in `fc2` is that ever T, as elsewhere a family's arguments are nominal.
    """
    signature, features = kernel.signature, kernel.features
    seen: set[tuple[Type, Role]] = set()
    variables: set[Var] = set()
    pending = _arguments(kernel, rule.equation.left, Role.R)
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
            pending += _arguments(kernel, pattern, role)
    return None


def _arguments(kernel: Kernel, type_: Type, role: Role) -> list[tuple[Type, Role]]:
    """Last first, each at its role by RCons. FC₂'s kinds never rewrite, so they are left out."""
    head, args = bare_spine(type_)
    if not kernel.features.roles_in_kinds:
        return [(arg, Role.N) for arg in reversed(args)]
    kind, found = kernel.kind_of(head), []
    for arg in args:
        domain, position, kind = kernel.split_kind(kind, arg, type_)
        if domain is not KIND:
            found.append((arg, min(role, position)))
    return found[::-1]


def _binding(kernel: Kernel, rule: Rule) -> Violation | None:
    if rule.equation.variables:
        bound = determined(kernel.signature, spine(rule.equation.left)[1])
        for variable in rule.equation.variables:
            if variable not in bound:
                return Violation(Flaw.UNBOUND_VARIABLE, rule, variable)  # G Int ~ a
    return None


def determined(signature: Signature, types: Sequence[Type], through_injective: bool = False) -> set[Type]:
    """The parts that can be read off these types and their variables' kinds: none in a cast or under a family."""
    found: set[Type] = set()
    pending = list(types)
    while pending:
        part = pending.pop()
        if part in found or not part.free:
            continue
        found.add(part)
        head, args = bare_spine(part)
        if head in signature.arities:
            pending += [args[i] for i in injective_positions(signature, head, len(args)) if through_injective]
        elif head is not part:
            pending += (head, *args)
        else:
            pending += [part.kind] if isinstance(part, Var) else [c for c in part.children() if isinstance(c, Type)]
    return found


def injective_positions(signature: Signature, head: Type, count: int) -> list[int]:
    """Of a type family's `count` arguments. Those past its arity are ordinary applications."""
    family = signature.types[head.name] if isinstance(head, Con) else None
    if not isinstance(family, Family) or not family.injective:
        return []
    return [position for position in range(count) if position in family.injective or position >= len(family.params)]


def _overlaps(kernel: Kernel, family: Family, rules: Sequence[Rule]) -> Iterator[Violation]:
    """Condition 2: no two axioms match one type, or a type and its prefix. In `fcr`, type instances that agree may."""
    may_agree = kernel.features.kinds_are_types and not family.is_data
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
                conflicts = (rival for rival in rivals if not compatible(kernel, rival.equation, equation))
            else:
                conflicts = (rival for rival in rivals if overlap(kernel, rival.equation, equation.left))
            found = list(islice(conflicts, MOST_CONFLICTS))
            yield from [Violation(Flaw.OVERLAP, rule, equation.left, rival) for rival in found]
            if len(found) == MOST_CONFLICTS:
                continue
        index.add(patterns, rule)
