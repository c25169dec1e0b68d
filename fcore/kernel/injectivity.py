"""Injectivity annotations (Stolarek, Peyton Jones and Eisenberg, 2015). `nth` relies on them."""

from collections.abc import Iterator, Sequence
from itertools import islice

from fcore.kernel.index import PatternIndex
from fcore.kernel.kinds import KindChecker
from fcore.kernel.matching import is_instance
from fcore.kernel.signature import Rule, Signature
from fcore.kernel.unify import Unifier, away_from
from fcore.kernel.violations import MOST_CONFLICTS, Flaw, Violation
from fcore.syntax.binding import in_order
from fcore.syntax.declarations import Equation, Family
from fcore.syntax.types import Con, Type, Var, apply, bare_spine, erase, spine, uncast


class PreUnifier(Unifier):
    """What follows if two types are equal. A family may yield anything, and reveals its injective arguments alone."""

    def __init__(self, kinds: KindChecker) -> None:
        super().__init__(kinds, arities={})
        self._signature = kinds.signature

    def _unify_spines(self, head1: Type, args1: tuple[Type, ...], head2: Type, args2: tuple[Type, ...]) -> bool:
        has_variable = (isinstance(head1, Var) and not args1) or (isinstance(head2, Var) and not args2)
        if has_variable or (head1 not in self._signature.arities and head2 not in self._signature.arities):
            return super()._unify_spines(head1, args1, head2, args2)
        arities = self._signature.arities
        if not any(arities.get(head) == len(args) for head, args in ((head1, args1), (head2, args2))):
            # `F a b`, where `F` takes one argument, is an application whatever `F a` comes to.
            if not (args1 and args2):
                return False
            return self.unify(apply(head1, args1[:-1]), apply(head2, args2[:-1])) and self.unify(args1[-1], args2[-1])
        if head1 is not head2 or len(args1) != len(args2):
            return True
        shown = injective_positions(self._signature, head1, len(args1))
        return self.unify_all([args1[i] for i in shown], [args2[i] for i in shown])


def injectivity_violations(kinds: KindChecker, family: Family, rules: Sequence[Rule]) -> Iterator[Violation]:
    results: PatternIndex[Rule] = PatternIndex(kinds.signature.arities)
    earlier: PatternIndex[Rule] = PatternIndex(())
    for rule in rules:
        equation = rule.equation
        if shadow(kinds, earlier, equation.left):
            continue
        if violation := _alone(kinds, family, rule):
            yield violation
        else:
            rivals = [*results.candidates([equation.right]), rule]
            conflicts = (rival for rival in rivals if _collide(kinds, family, rival.equation, equation, earlier))
            found = list(islice(conflicts, MOST_CONFLICTS))
            yield from [Violation(Flaw.SAME_RESULT, rule, equation.right, rival) for rival in found]
            if len(found) < MOST_CONFLICTS:
                results.add([equation.right], rule)
        if family.axiom is not None:
            earlier.add(spine(equation.left)[1], rule)


def _alone(kinds: KindChecker, family: Family, rule: Rule) -> Violation | None:
    signature, right = kinds.signature, rule.equation.right
    patterns = [uncast(pattern) for pattern in spine(rule.equation.left)[1]]
    head, args = bare_spine(right)
    if signature.arities.get(head) == len(args):
        return Violation(Flaw.FAMILY_RESULT, rule, right)  # F (List a) ~ F a
    if isinstance(head, Var) and not args:
        for position, pattern in enumerate(patterns):
            if not isinstance(pattern, Var) or pattern in patterns[:position]:
                return Violation(Flaw.VARIABLE_RESULT, rule, pattern)  # F (List a) ~ a, at a := F Int
    needed = determined(signature, [patterns[position] for position in family.injective])
    # Like GHC, look under an injective family only where termination is not asked for.
    lost = needed - determined(signature, [right], through_injective=not rule.equation.must_terminate)
    for variable in in_order([part for part in lost if isinstance(part, Var)]):
        return Violation(Flaw.LOST_VARIABLE, rule, variable)  # F a ~ Int
    return None


def _collide(kinds: KindChecker, family: Family, one: Equation, two: Equation, earlier: PatternIndex[Rule]) -> bool:
    """Whether the right sides may be equal while the injective arguments differ, in a case that `two` can reach."""
    one, unifier = away_from(one, two.left), PreUnifier(kinds)
    if not unifier.unify_all([one.right], [two.right]):
        return False
    ones, twos = spine(unifier.resolve(one.left))[1], spine(unifier.resolve(two.left))[1]
    agree = all(erase(ones[position]) is erase(twos[position]) for position in family.injective)
    return not agree and not shadow(kinds, earlier, unifier.instance(two.left))


def shadow(kinds: KindChecker, earlier: PatternIndex[Rule], target: Type) -> Rule | None:
    """An earlier equation that decides all instances of the target. This excuses, so "maybe" is not enough."""
    for rule in earlier.candidates(spine(target)[1]):
        if is_instance(kinds, away_from(rule.equation, target), target):
            return rule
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
