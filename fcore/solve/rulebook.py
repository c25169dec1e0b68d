"""The signature's axioms as rewrite rules: finding those that may apply, and applying one."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

from fcore.kernel import Kernel
from fcore.kernel.index import PatternIndex
from fcore.kernel.matching import Matcher
from fcore.kernel.signature import Rule
from fcore.solve.congruence import Change, with_head
from fcore.syntax.binding import subnodes, substitute
from fcore.syntax.coercions import AxiomCo
from fcore.syntax.declarations import Newtype
from fcore.syntax.types import App, Con, Type, Var, apply, spine

FEW_RULES = 6
"""Up to this many, trying each rule costs less than asking an index."""


class _Facts:
    """What is worked out once for a signature. It must not hold the kernel, which is its weak key."""

    def __init__(self) -> None:
        self.indexes: dict[Type, tuple[PatternIndex[Rule], int]] = {}
        self.scrutinised: dict[Rule, tuple[int, Type] | None] = {}


_FACTS: WeakKeyDictionary[Kernel, _Facts] = WeakKeyDictionary()


class RuleBook:
    def __init__(self, kernel: Kernel) -> None:
        self._kernel, self._signature = kernel, kernel.signature
        self._facts = _FACTS.get(kernel) or _FACTS.setdefault(kernel, _Facts())
        self._recursive: dict[Type, bool] = {}

    def candidates(self, head: Type, args: Sequence[Type]) -> Sequence[Rule]:
        """In order of declaration, the rules that are not plainly apart from this application."""
        rules = self._signature.rules.get(head, ())
        if len(rules) <= FEW_RULES:
            return rules
        index, indexed = self._facts.indexes.get(head) or (PatternIndex(self._signature.arities), 0)
        if indexed < len(rules):
            for rule in rules[indexed:]:
                index.add(spine(rule.equation.left)[1], rule)
            self._facts.indexes[head] = index, len(rules)
        return index.candidates(args)

    def fire(self, rule: Rule, args: tuple[Type, ...], waiting: list[Rule] | None = None) -> Change:
        """RRed, at a prefix of the arguments. A rule that rewriting them might enable joins `waiting`."""
        if isinstance(rule.origin, Newtype):
            return self._unwrap(rule, args)
        equation = rule.equation
        patterns = equation.left.args if isinstance(equation.left, App) else ()
        if len(args) < len(patterns):
            return None
        if (scrutinised := self._scrutinised(rule, patterns)) is not None:
            arg = args[scrutinised[0]]
            head = arg.head if type(arg) is App else arg
            if head is not scrutinised[1] and type(head) is Con:
                if waiting is not None and (head in self._signature.arities or head in self._signature.rules):
                    waiting.append(rule)
                return None
        matcher = Matcher(self._kernel.kinds, equation.variables)
        if not matcher.match_all(patterns, args):
            return None
        if matcher.is_blocked or (rule.branch and self._is_blocked(rule, args[: len(patterns)])):
            if waiting is not None:
                waiting.append(rule)
            return None
        if len(matcher.values) < len(equation.variables):
            return None
        return self._instance(rule, equation.variables, matcher.values, equation.right, args[len(patterns) :])

    def _scrutinised(self, rule: Rule, patterns: Sequence[Type]) -> tuple[int, Type] | None:
        """Most rules look into one argument only, whose head is then enough to refuse them."""
        known = self._facts.scrutinised
        if rule not in known:
            heads = [(index, spine(each)[0]) for index, each in enumerate(patterns) if not isinstance(each, Var)]
            known[rule] = heads[0] if len(heads) == 1 and isinstance(heads[0][1], Con) else None
        return known[rule]

    def _unwrap(self, rule: Rule, args: tuple[Type, ...]) -> Change:
        variables, left, right = rule.equation.variables, rule.equation.left, rule.equation.right
        while len(variables) > len(args):
            reduced = self._kernel.eta_reduce(left, right) if self._kernel.features.kinds_are_types else None
            if reduced is None:
                return None
            variables, (left, right) = variables[:-1], reduced
        return self._instance(rule, variables, dict(zip(variables, args)), right, args[len(variables) :])

    def _instance(
        self, rule: Rule, variables: tuple[Var, ...], values: dict[Var, Type], right: Type, more: tuple[Type, ...]
    ) -> Change:
        kernel = self._kernel
        if kernel.features.roles_in_kinds and any(kernel.least_role(values[each]) > each.role for each in variables):
            return None
        proof = AxiomCo(rule.axiom, rule.branch, tuple([values[each] for each in variables]))
        return with_head((substitute(right, values), proof), more)

    def _is_blocked(self, rule: Rule, args: tuple[Type, ...]) -> bool:
        return bool(self._kernel.blockers(rule, apply(spine(rule.equation.left)[0], args)))

    def is_recursive(self, head: Type) -> bool:
        """Whether unwrapping newtypes, from this one on, can reach it again."""
        if head not in self._recursive:
            reached: set[object] = set()
            pending = [head]
            while pending and head not in reached:
                bodies = [rule.equation.right for rule in self._signature.rules.get(pending.pop(), ()) if rule.role]
                for part in subnodes(*bodies):
                    if isinstance(part, Type) and part in self._signature.rules and part not in reached:
                        reached.add(part)
                        pending.append(part)
            self._recursive[head] = head in reached
        return self._recursive[head]
