"""When an equation of a closed family applies: only to a target apart from each earlier, incompatible one."""

from fcore.kernel.index import PatternIndex
from fcore.kernel.kinds import KindChecker
from fcore.kernel.signature import Rule
from fcore.kernel.unify import compatible, overlap
from fcore.syntax.types import Type, spine


class Branches:
    def __init__(self, kinds: KindChecker) -> None:
        self._kinds = kinds
        self._indexes: dict[str, PatternIndex[Rule]] = {}
        self._is_ever_blocked: dict[Rule, bool] = {}
        self._compatible: dict[tuple[Rule, Rule], bool] = {}

    def blockers(self, rule: Rule, target: Type) -> list[Rule]:
        """The earlier equations that keep this one from applying to an instance of its left side."""
        if rule not in self._is_ever_blocked:  # Apartness survives substitution, so most equations are asked once.
            self._is_ever_blocked[rule] = bool(self._blockers(rule, rule.equation.left))
        return self._blockers(rule, target) if self._is_ever_blocked[rule] else []

    def _blockers(self, rule: Rule, target: Type) -> list[Rule]:
        found = []
        for earlier in self._index(rule.axiom).candidates(spine(target)[1]):
            if earlier.branch < rule.branch:
                if (earlier, rule) not in self._compatible:
                    self._compatible[earlier, rule] = compatible(self._kinds, earlier.equation, rule.equation)
                if not self._compatible[earlier, rule] and overlap(self._kinds, earlier.equation, target):
                    found.append(earlier)
        return found

    def _index(self, axiom: str) -> PatternIndex[Rule]:
        if axiom not in self._indexes:
            index: PatternIndex[Rule] = PatternIndex(self._kinds.signature.arities)
            for branch in self._kinds.signature.axioms[axiom]:
                index.add(spine(branch.equation.left)[1], branch)
            self._indexes[axiom] = index
        return self._indexes[axiom]
