"""Injectivity annotations (Stolarek, Peyton Jones and Eisenberg, 2015). This is trusted, as `nth` relies on them."""

from collections.abc import Iterator, Sequence
from itertools import islice

from axioms.good import MOST_CONFLICTS, Flaw, Violation, determined, injective_positions
from fcore.kernel import Kernel, KernelError
from fcore.kernel.index import PatternIndex
from fcore.kernel.signature import Rule
from fcore.kernel.unify import Unifier, away_from
from fcore.syntax.binding import in_order
from fcore.syntax.declarations import Equation, Family
from fcore.syntax.types import Type, Var, bare_spine, erase, spine, uncast


class PreUnifier(Unifier):
    """What follows if two types are equal. A family may yield anything, and reveals its injective arguments alone."""

    def __init__(self, kernel: Kernel) -> None:
        super().__init__(kernel, arities={})
        self._signature = kernel.signature

    def unify(self, one: Type, two: Type) -> bool:
        if one is two or (one, two) in self._seen:
            return True
        (head1, args1), (head2, args2) = self._view(one), self._view(two)
        if (isinstance(head1, Var) and not args1) or (isinstance(head2, Var) and not args2):
            return super().unify(one, two) and self._unify_kinds(one, two)
        if head1 not in self._signature.arities and head2 not in self._signature.arities:
            return super().unify(one, two)
        if head1 is not head2 or len(args1) != len(args2):
            return True
        self._seen.add((one, two))
        shown = injective_positions(self._signature, head1, len(args1))
        return self.unify_all([args1[i] for i in shown], [args2[i] for i in shown])


def injectivity_violations(kernel: Kernel, family: Family, rules: Sequence[Rule]) -> Iterator[Violation]:
    results: PatternIndex[Rule] = PatternIndex(kernel.signature.arities)
    earlier: PatternIndex[Rule] = PatternIndex(())
    for rule in rules:
        equation = rule.equation
        if shadow(kernel, earlier, equation.left):
            continue
        if violation := _alone(kernel, family, rule):
            yield violation
        else:
            rivals = [*results.candidates([equation.right]), rule]
            conflicts = (rival for rival in rivals if _collide(kernel, family, rival.equation, equation, earlier))
            found = list(islice(conflicts, MOST_CONFLICTS))
            yield from [Violation(Flaw.SAME_RESULT, rule, equation.right, rival) for rival in found]
            if len(found) < MOST_CONFLICTS:
                results.add([equation.right], rule)
        if family.axiom is not None:
            earlier.add(spine(equation.left)[1], rule)


def _alone(kernel: Kernel, family: Family, rule: Rule) -> Violation | None:
    signature, right = kernel.signature, rule.equation.right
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


def _collide(kernel: Kernel, family: Family, one: Equation, two: Equation, earlier: PatternIndex[Rule]) -> bool:
    """Whether the right sides may be equal while the injective arguments differ, in a case that `two` can reach."""
    one, unifier = away_from(one, two.left), PreUnifier(kernel)
    if not unifier.unify(one.right, two.right):
        return False
    target = unifier.resolve(two.left)
    ones, twos = spine(unifier.resolve(one.left))[1], spine(target)[1]
    agree = all(erase(ones[position]) is erase(twos[position]) for position in family.injective)
    return not agree and not shadow(kernel, earlier, target)


def shadow(kernel: Kernel, earlier: PatternIndex[Rule], target: Type) -> Rule | None:
    """An earlier equation that matches the target, and so decides all of its instances."""
    for rule in earlier.candidates(spine(target)[1]):
        equation, unifier = away_from(rule.equation, target), _Matcher(kernel)
        fits = unifier.unify_all(spine(equation.left)[1], spine(target)[1]) and not unifier.doubts
        # Of two variables the unifier binds the first, so a match binds none of the target's.
        if fits and unifier.bindings.keys() <= set(equation.variables):
            return rule
    return None


class _Matcher(Unifier):
    def _unify_kinds(self, one: Type, two: Type) -> bool:
        """A kind that cannot be told is no clash, but it is no match either."""
        try:
            return self.unify(self._kinds.kind_of(one), self._kinds.kind_of(two))
        except KernelError:
            return False
