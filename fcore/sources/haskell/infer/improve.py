"""Improvement: equalities that stuck constraints imply. They guide unification, and yield no evidence."""

from collections.abc import Callable, Sequence
from contextlib import suppress

from fcore.kernel.matching import match
from fcore.kernel.unify import Unifier as Apartness
from fcore.solve.outcomes import OutOfFuelError, Reason, Refuted
from fcore.sources.haskell.infer.constraints import Assumptions, Scope, Wanted
from fcore.sources.haskell.infer.setting import Setting
from fcore.sources.haskell.infer.variables import SCRATCH, Meta, has_metas, zonk
from fcore.sources.haskell.symbols.entities import Class
from fcore.sources.haskell.symbols.polytypes import replaced
from fcore.syntax.binding import freshen, subnodes, substitute
from fcore.syntax.builtins import INFERRED
from fcore.syntax.declarations import Family
from fcore.syntax.types import Con, Eq, Lit, Role, Type, Var, apply, bare_spine, spine

MOST_FLATTENINGS = 16
"""For one wanted. With `F [x] = [F x]`, each brings the need for another."""

_INVERSES: dict[str, Callable[[int, int], int | None]] = {
    "GHC.TypeNats.+": lambda known, total: total - known if total >= known else None,
    "GHC.TypeNats.*": lambda known, total: total // known if known and total % known == 0 else None,
}


class Improver:
    """Makes one round over a scope's stuck constraints, with functional dependencies, injectivity and arithmetic."""

    def __init__(self, setting: Setting, scope: Scope, assumed: Assumptions) -> None:
        self._setting, self._scope, self._assumed = setting, scope, assumed
        self._environment, self._symbols = setting.environment, setting.symbols
        self._calls: dict[Type, Type] = {}
        """What each stuck call is wanted to equal."""
        self._determined: dict[tuple[object, ...], Sequence[Type]] = {}
        """By a dependency and the arguments that it reads, the arguments of a constraint."""
        self._wanted: Wanted | None = None

    def improve(self, stuck: Sequence[Wanted]) -> None:
        outer = [each for scope in self._scope.outwards()[1:] for each in scope.wanteds]
        with suppress(OutOfFuelError):
            for given in self._assumed.table():
                if (class_ := self._symbols.class_of(given)) is not None:
                    for dependency in class_.dependencies:
                        args = bare_spine(given)[1]
                        self._determined[class_.name, dependency, *[args[each] for each in dependency.sources]] = args
            for wanted in [*stuck, *outer]:
                self._wanted = wanted
                self._constraint(wanted)
            self._wanted = None
            # One wanted may say what a call inside another comes to.
            values = {call: value for call, value in self._calls.items() if not self._symbols.is_call(value)}
            for call, value in self._calls.items() if values else ():
                head, args = spine(call)
                self._equate(apply(head, [replaced(arg, values) for arg in args]), value)

    def _constraint(self, wanted: Wanted) -> None:
        for obstacle in wanted.obstacles:
            self._equality(obstacle.goal)
        if not isinstance(wanted.goal, Eq):
            goal = self._normal(wanted.goal)
            for each in [goal, *self._environment.implied(goal)]:
                if isinstance(each, Eq):
                    if each.role is Role.N and has_metas(each):
                        self._equate(each.left, each.right)
                elif (class_ := self._symbols.class_of(each)) is not None and class_.dependencies:
                    self._dependencies(class_, bare_spine(self._normal(each))[1])

    def _normal(self, type_: Type) -> Type:
        return self._assumed.reduce(type_)[0]

    def _equate(self, one: Type, two: Type) -> None:
        answer = self._assumed.equalities(zonk(one), zonk(two)).prove(one, two, Role.N)
        if isinstance(answer, Refuted) and self._wanted is not None:
            self._wanted.is_hopeless |= any(each.reason is Reason.CLASH for each in answer.obstacles)

    def _dependencies(self, class_: Class, args: tuple[Type, ...]) -> None:
        for dependency in class_.dependencies:
            sources = [args[each] for each in dependency.sources]
            earlier = self._determined.setdefault((class_.name, dependency, *sources), args)
            for position in dependency.targets:
                self._equate(args[position], earlier[position])
            shape = [arg if position in dependency.sources else Var("_", INFERRED) for position, arg in enumerate(args)]
            for instance in self._symbols.class_instances(class_.name, shape):
                patterns = bare_spine(instance.head)[1]
                read = self._environment.with_kinds([patterns[each] for each in dependency.sources])
                values = match(self._environment, instance.variables, read, self._environment.with_kinds(sources))
                if values is not None and self._setting.sees(instance):
                    pairs = [(patterns[each], args[each]) for each in dependency.targets]
                    self._make_instance(instance.variables, values, pairs)

    def _make_instance(self, variables: Sequence[Var], values: dict[Var, Type], pairs: list[tuple[Type, Type]]) -> None:
        """Makes each target fit its pattern. If they fit already, new metavariables would be no progress."""
        free = [each for each in variables if each not in values]
        patterns = [self._normal(substitute(pattern, values)) for pattern, _ in pairs]
        if match(self._environment, free, patterns, [self._normal(target) for _, target in pairs]) is not None:
            return
        if free and not Apartness(self._environment).unify_all(patterns, [zonk(target) for _, target in pairs]):
            assert self._wanted is not None
            self._wanted.is_hopeless = True
            return
        for variable in free:
            values[variable] = Meta(variable.name, substitute(variable.kind, values), SCRATCH)
        for pattern, target in pairs:
            self._equate(target, substitute(pattern, values))

    def _equality(self, goal: Eq) -> None:
        if goal.role is not Role.N or not has_metas(zonk(goal)):
            if goal.role is Role.N and self._symbols.is_call(goal.left) != self._symbols.is_call(goal.right):
                self._call(*sorted([goal.left, goal.right], key=self._symbols.is_call, reverse=True))
            return
        left, right = self._normal(goal.left), self._normal(goal.right)
        for one, other in ((left, right), (right, left)):
            if self._symbols.is_call(one):
                self._call(one, other)
            elif isinstance(other, Meta) and other in one.free and other is not one:
                self._flatten(other, one)

    def _flatten(self, meta: Meta, value: Type) -> None:
        """`a ~ [F a]` may have a solution. It is a list at least, so that `F a` may then reduce."""
        if self._wanted is not None and self._wanted.flattenings < MOST_FLATTENINGS:
            self._equate(meta, self._without_calls(value, lambda kind: Meta("t", kind, SCRATCH)))
            self._wanted.flattenings += meta.value is not None

    def _call(self, call: Type, other: Type) -> None:
        self._equate(self._calls.setdefault(call, other), other)
        head, args = bare_spine(call)
        assert isinstance(head, Con)
        if head.name in _INVERSES:
            self._arithmetic(head.name, args, other)
        family = self._environment.theory.kernel(head).signature.types[head.name]
        if not (isinstance(family, Family) and family.injective and len(args) == len(family.params)):
            return
        equal = [other, *[each for each, value in self._calls.items() if value is other]]
        equal += [
            fact.claim.left for fact in self._assumed.equalities().rules if self._normal(fact.claim.right) is other
        ]
        for twin in equal:
            if bare_spine(twin)[0] is head:
                for position in sorted(family.injective):
                    self._equate(args[position], bare_spine(twin)[1][position])
        if has_metas(call):
            self._injective_equations(family, call, other)

    def _injective_equations(self, family: Family, call: Type, result: Type) -> None:
        """An equation whose right side is the result gives the injective arguments."""
        kernel = self._environment.theory.kernel(call)
        for rule in kernel.signature.rules.get(Con(family.name), ()):
            fresh = freshen(rule.equation.variables)
            left, right = substitute(rule.equation.left, fresh), substitute(rule.equation.right, fresh)
            pattern = self._without_calls(right, lambda kind: Var("call", kind))  # A call may be anything.
            values = match(self._environment, pattern.free, [pattern], [result])
            if values is None or (rule.branch and kernel.blockers(rule, substitute(left, values))):
                continue
            pairs = [(spine(left)[1][position], spine(call)[1][position]) for position in sorted(family.injective)]
            self._make_instance(list(fresh.values()), values, pairs)

    def _without_calls(self, type_: Type, unknown: Callable[[Type], Var]) -> Type:
        """With a variable, made from its kind, for each call."""
        calls = [part for part in subnodes(type_) if isinstance(part, Type) and self._symbols.is_call(part)]
        saturated = [each for each in calls if len(spine(each)[1]) >= self._environment.arities[bare_spine(each)[0]]]
        return replaced(type_, {each: unknown(self._environment.kind_of(each)) for each in saturated if not each.loose})

    def _arithmetic(self, name: str, args: tuple[Type, ...], result: Type) -> None:
        for known, unknown in (args, args[::-1]):
            if isinstance(known, Lit) and isinstance(result, Lit):
                value = _INVERSES[name](int(known.value), int(result.value))
                if value is not None:
                    self._equate(unknown, Lit(value))
        other, rights = bare_spine(result)
        if name.endswith("+") and other is Con(name):
            for shared in (0, 1):
                if args[shared] is rights[shared]:
                    self._equate(args[1 - shared], rights[1 - shared])
