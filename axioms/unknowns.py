"""Tells the faults that are certain from those that rest on a constant which could not be found."""

from collections.abc import Container, Mapping, Sequence

from axioms.termination import RiskyCall
from fcore.kernel import Kernel
from fcore.kernel.index import PatternIndex
from fcore.kernel.signature import Rule
from fcore.kernel.unify import Unifier, away_from
from fcore.kernel.violations import OF_SHAPE, Flaw, Violation
from fcore.syntax.binding import subnodes
from fcore.syntax.declarations import Axiom, Equation
from fcore.syntax.types import App, Con, Type, Var, spine


def first_unknown(unknown: Container[str], *types: Type) -> str | None:
    return next((part.name for part in subnodes(*types) if isinstance(part, Con) and part.name in unknown), None)


class Doubts:
    def __init__(self, kernel: Kernel, unknown: Container[str], hidden_kinds: Mapping[Type, str]) -> None:
        self._kernel, self._unknown, self._hidden = kernel, unknown, hidden_kinds
        self.doubts: dict[Rule, str] = {}

    def certain_calls(self, calls: Sequence[RiskyCall]) -> list[RiskyCall]:
        return [each for each in calls if not self._doubt(each.rule, first_unknown(self._unknown, each.call))]

    def certain_violations(self, violations: Sequence[Violation]) -> list[Violation]:
        certain = [each for each in violations if not self._doubt(each.rule, self._cause(each))]
        vague = [each.rule for each in violations if each.flaw is Flaw.FAMILY_IN_PATTERN and each.rule in self.doubts]
        return certain + self._overlaps(vague)

    def _doubt(self, rule: Rule, name: str | None) -> bool:
        if name is not None:
            self.doubts.setdefault(rule, name)
        return name is not None

    def _cause(self, violation: Violation) -> str | None:
        if violation.flaw in (Flaw.FAMILY_IN_PATTERN, Flaw.FORALL_IN_PATTERN):
            return first_unknown(self._unknown, spine(violation.culprit)[0])
        if violation.flaw in OF_SHAPE:
            return first_unknown(self._unknown, spine(violation.rule.equation.left)[0])
        if (
            violation.flaw is Flaw.OVERLAP
            and violation.earlier
            and self._must_conflict(violation.earlier, violation.rule)
        ):
            return None
        equations = [rule.equation for rule in (violation.rule, violation.earlier) if rule]
        kinds = [variable.kind for equation in equations for variable in equation.variables]
        results = [] if violation.flaw is Flaw.UNBOUND_VARIABLE else [equation.right for equation in equations]
        named = first_unknown(self._unknown, *[equation.left for equation in equations], *kinds, *results)
        hidden = [name for equation in equations for each in equation.variables if (name := self._hidden.get(each))]
        if named or not hidden:
            return named
        if violation.flaw is Flaw.UNBOUND_VARIABLE:
            # Only as part of a hidden kind could the patterns fix it.
            calls = self._vague_calls(violation.rule.equation.right)
            may_be_fixed = violation.culprit in self._hidden or any(violation.culprit in call.free for call in calls)
            return hidden[0] if may_be_fixed else None
        return hidden[0]

    def _vague_calls(self, type_: Type) -> list[App]:
        return [part for part in subnodes(type_) if isinstance(part, App) and part.head in self._hidden]

    def _free_to_differ(self, equation: Equation, original: Equation, other: Equation) -> list[Var]:
        """Its hidden kinds, but for those of a constant that the other's patterns have too."""
        heads = {call.head for call in self._vague_calls(other.left)}
        shared = {each for call in self._vague_calls(equation.left) if call.head in heads for each in call.free}
        pairs = zip(equation.variables, original.variables)
        return [each for each, before in pairs if before in self._hidden and each not in shared]

    def _overlaps(self, vague: Sequence[Rule]) -> list[Violation]:
        """`F a` overlaps `F U` whatever `U` is."""
        found: list[Violation] = []
        chosen = set(vague)
        for head in dict.fromkeys([spine(rule.equation.left)[0] for rule in vague if isinstance(rule.origin, Axiom)]):
            index: PatternIndex[Rule] = PatternIndex(())
            for rule in self._kernel.signature.rules[head]:
                patterns = spine(rule.equation.left)[1]
                rivals = [each for each in index.candidates(patterns) if rule in chosen or each in chosen]
                if rival := next((each for each in rivals if self._must_conflict(each, rule)), None):
                    found.append(Violation(Flaw.OVERLAP, rule, rule.equation.left, rival))
                index.add(patterns, rule)
        return found

    def _must_conflict(self, earlier: Rule, rule: Rule) -> bool:
        """The patterns meet as they are written, and no reading of the unknowns lets the instances agree."""
        one, two = away_from(earlier.equation, rule.equation.left), rule.equation
        unifier = Unifier(self._kernel.kinds, arities={})
        if not unifier.unify_all(spine(one.left)[1], spine(two.left)[1]):
            return False
        hidden = self._free_to_differ(one, earlier.equation, two) + self._free_to_differ(two, two, one)
        kinds = {unifier.resolve(each) for each in hidden}
        if len(kinds) < len(hidden) or not all(isinstance(kind, Var) for kind in kinds):
            return False  # They meet only if a hidden kind is a particular one.
        if unifier.doubts or rule.role:
            return True
        return not Unifier(self._kernel.kinds).unify(unifier.resolve(one.right), unifier.resolve(two.right))
