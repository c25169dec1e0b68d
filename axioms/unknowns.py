"""Tells the faults that are certain from those that rest on a constant which could not be found."""

from collections.abc import Container, Mapping, Sequence

from axioms.termination import RiskyCall
from axioms.violations import OF_SHAPE
from axioms.wording import renamed_apart
from fcore.build import App, Axiom, Con, Equation, Type, Var, spine, subnodes
from fcore.extend import Flaw, Rule, Theory, Violation


def first_unknown(unknown: Container[str], *types: Type) -> str | None:
    return next((part.name for part in subnodes(*types) if isinstance(part, Con) and part.name in unknown), None)


class FaultSieve:
    """Lets through the faults that are certain, and notes the unknown constant on which each other one rests."""

    def __init__(self, theory: Theory, unknown: Container[str], hidden_kinds: Mapping[Type, str]) -> None:
        self._theory, self._unknown, self._hidden = theory, unknown, hidden_kinds
        self.undecided: dict[Rule, str] = {}

    def certain_calls(self, calls: Sequence[RiskyCall]) -> list[RiskyCall]:
        return [each for each in calls if not self._set_aside(each.rule, first_unknown(self._unknown, each.call))]

    def certain_violations(self, violations: Sequence[Violation]) -> list[Violation]:
        certain = [each for each in violations if not self._set_aside(each.rule, self._cause(each))]
        with_families = [each.rule for each in violations if each.flaw is Flaw.FAMILY_IN_PATTERN]
        return certain + self._overlaps([rule for rule in with_families if rule in self.undecided])

    def _set_aside(self, rule: Rule, name: str | None) -> bool:
        if name is not None:
            self.undecided.setdefault(rule, name)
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
            earlier: set[Rule] = set()
            for rule in self._theory.signature.rules[head]:
                candidates = [each for each in self._theory.candidates(rule.equation.left) if each in earlier]
                rivals = [each for each in candidates if rule in chosen or each in chosen]
                if rival := next((each for each in rivals if self._must_conflict(each, rule)), None):
                    found.append(Violation(Flaw.OVERLAP, rule, rule.equation.left, rival))
                earlier.add(rule)
        return found

    def _must_conflict(self, earlier: Rule, rule: Rule) -> bool:
        """The patterns meet as they are written, and no reading of the unknowns lets the instances agree."""
        one, two = renamed_apart(earlier.equation, ()), rule.equation
        unifier = self._theory.unify(spine(one.left)[1], spine(two.left)[1], families="rigid")
        if unifier is None:
            return False
        hidden = self._free_to_differ(one, earlier.equation, two) + self._free_to_differ(two, two, one)
        kinds = {unifier.resolve(each) for each in hidden}
        if len(kinds) < len(hidden) or not all(isinstance(kind, Var) for kind in kinds):
            return False  # They meet only if a hidden kind is a particular one.
        if unifier.doubts or rule.role:
            return True
        return self._theory.unify([unifier.resolve(one.right)], [unifier.resolve(two.right)]) is None
