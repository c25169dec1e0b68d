"""Constructor reduction and βη-equivalence: Tables 2.3, 2.8, 2.9, 4.6, 5.4 and 7.1."""

from fcore.sources.intensional import constructors as c
from fcore.sources.intensional.constructors import Binder, Defined, make, parts_of
from fcore.sources.intensional.polykinded import Polykinded
from fcore.syntax.types import App, Type, Var, apply, spine

MOST_TYPE_STEPS = 150_000
"""For each definition, in each of checking, translating and elaborating."""


def type_steps(fuel: int | None) -> int:
    """Fuel can raise the budget for types, but a small one is meant for the run alone."""
    return max(MOST_TYPE_STEPS, fuel or 0)


class OverBudgetError(Exception):
    """The definition at hand has taken all the steps that it may."""


class Budget:
    def __init__(self, steps: int = MOST_TYPE_STEPS) -> None:
        self.steps = self._left = steps

    def renew(self, size: int = 0) -> None:
        """Starts on another definition. A long one may take steps in proportion to its size."""
        self._left = self.steps + size

    def spend(self, steps: int = 1) -> None:
        self._left -= steps
        if self._left < 0:
            raise OverBudgetError


class Reducer:
    """Reduces only what a question needs, and each node once."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self._heads: dict[Type, Type] = {}
        self._normal: dict[Type, Type] = {}
        self._equal: set[tuple[Type, Type]] = set()

    def head_normal(self, constructor: Type) -> Type:
        """The weak head normal form. It never reduces under a λ, so FC can follow each step."""
        found = self._heads.get(constructor)
        if found is None:
            found = constructor
            while (reduct := self._step(found)) is not None:
                self.budget.spend()
                found = reduct
            self._heads[constructor] = found
        return found

    def _step(self, constructor: Type) -> Type | None:
        head, args = spine(constructor)
        if isinstance(head, Defined):
            return apply(head.body, args)
        if isinstance(head, Binder):  # β, for constructors and for kinds
            return apply(head.at(args[0]), args[1:]) if args else None
        if head is c.FST or head is c.SND:
            pair = parts_of(c.PAIR, self.head_normal(args[0]))
            return apply(pair[head is c.SND], args[1:]) if pair else None
        if head is c.CASE:
            form, parts = spine(self.head_normal(args[0]))
            if form is c.INL or form is c.INR:
                return make(args[1 if form is c.INL else 2], parts[1], *args[3:])
            return args[0] if self._injects(args[1], c.INL) and self._injects(args[2], c.INR) else None  # ce-caseη
        if head is c.PR and len(args) > 2:  # ce-μβ
            folded = parts_of(c.FOLD, self.head_normal(args[2]))
            return make(args[1], args[0], folded[1], make(head, *args[:2]), *args[3:]) if folded else None
        if head is c.POLYKINDED and not isinstance(args[0], Var):  # §6.4
            return Polykinded(args[1], len(args) - 2).relating(args[2:], args[0])
        if head is c.TYPEREC:
            former, parts = spine(self.head_normal(args[1]))
            if former in c.FORMERS:
                branches, rest = args[2 : 2 + len(c.FORMERS)], args[2 + len(c.FORMERS) :]
                given = [each for part in parts for each in (part, make(head, args[0], part, *branches))]
                return make(branches[list(c.FORMERS).index(former)], *given, *rest)
        return None

    def _injects(self, branch: Type, injection: Type) -> bool:
        assert isinstance(branch, Binder)
        variable, body = branch.open()
        injected = parts_of(injection, self.head_normal(body))
        return (
            bool(injected)
            and c.payload_kind(injection, injected[0]) is variable.kind
            and self.equal(injected[1], variable)
        )

    def equal(self, one: Type, two: Type) -> bool:
        if one is two or (one, two) in self._equal:
            return True
        self.budget.spend()
        if not self._same_normal_form(self.head_normal(one), self.head_normal(two)):
            return False
        self._equal.add((one, two))
        return True

    def _same_normal_form(self, one: Type, two: Type) -> bool:
        if function := c.as_binder(c.LAMBDA, one) or c.as_binder(c.LAMBDA, two):  # ceq-η
            variable = Var(function.name, function.domain)
            return self.equal(make(one, variable), make(two, variable))
        if parts_of(c.PAIR, one) or parts_of(c.PAIR, two):  # ce-πη
            return self.equal(make(c.FST, one), make(c.FST, two)) and self.equal(make(c.SND, one), make(c.SND, two))
        if isinstance(one, Binder) and isinstance(two, Binder):
            variable, body = one.open()
            return one.form == two.form and one.domain is two.domain and self.equal(body, two.at(variable))
        (head, args), (other, others) = spine(one), spine(two)
        if head is not other or len(args) != len(others):
            return False
        for arg, its_other in zip(args, others):  # noqa: SIM110, as `all` would recurse through C
            if not self.equal(arg, its_other):
                return False
        return True

    def normal(self, constructor: Type) -> Type:
        """The β-normal form."""
        found = self._normal.get(constructor)
        if found is None:
            self.budget.spend()
            found = self.head_normal(constructor)
            if isinstance(found, Binder):
                variable, body = found.open()
                found = c.binder(found.form, variable, self.normal(body))
            elif isinstance(found, App):
                found = App(found.head, tuple([self.normal(arg) for arg in found.args]))
            self._normal[constructor] = found
        return found

    def without(self, constructor: Type, variables: list[Var]) -> Type | None:
        """An equal constructor in which none of the variables is free, if there is one."""
        if not constructor.free.isdisjoint(variables):
            constructor = self.normal(constructor)
        return constructor if constructor.free.isdisjoint(variables) else None
