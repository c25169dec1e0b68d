"""Passing representations: each constructor that is abstracted comes with a term that represents it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping

from fcore.sources.intensional import constructors as c
from fcore.sources.intensional import terms as t
from fcore.sources.intensional.constructors import Binder, Defined, make
from fcore.sources.intensional.reduction import Budget
from fcore.sources.intensional.terms import Term, Variable
from fcore.sources.intensional.translate.translation import Translation
from fcore.syntax.binding import substitute
from fcore.syntax.types import Type, Var, spine

Inductives = Mapping[Type, tuple[Type, Type]]
"""For each kind variable χ: the closed kind that it stands for, and φ_χ."""

_COST_OF_A_BINDER = 5


class Passing(Translation, ABC):
    """Makes every abstraction, application and package of a constructor hold its representation too."""

    def __init__(self, budget: Budget) -> None:
        super().__init__(budget)
        self.represented: dict[Type, Variable] = {}
        """The constructors whose representations have names."""

    def is_represented(self, kind: Type) -> bool:
        """Whether constructors of this kind need a representation at all."""
        return True

    @abstractmethod
    def representation_type(self, constructor: Type, kind: Type) -> Type:
        """For a constructor that has been translated."""

    @abstractmethod
    def represent(self, constructor: Type) -> Term:
        """For a constructor of the source."""

    def translate_type(self, type_: Type) -> Type:
        """Table 3.5"""
        if not isinstance(type_, Binder):
            return super().translate_type(type_)
        variable, body = type_.open()
        body = self.type(body)
        if type_.form in (c.FORALL, c.EXISTS) and self.is_represented(type_.domain):
            former = c.ARROW if type_.form == c.FORALL else c.PRODUCT
            body = make(former, self.representation_type(variable, variable.kind), body)
        return c.binder(type_.form, variable, body)

    def companion(self, variable: Var) -> Variable:
        """x_α"""
        if variable not in self.represented:
            self.represented[variable] = Variable(f"r_{variable.name}".removesuffix("__"))
        return self.represented[variable]

    def parameters(self, variable: Var) -> list[t.Parameter]:
        if not self.is_represented(variable.kind):
            return [variable]
        return [variable, (self.companion(variable), self.representation_type(variable, variable.kind))]

    def arguments(self, constructor: Type) -> list[Term | Type]:
        if not self.is_represented(self.kinds.of(constructor)):
            return [self.type(constructor)]
        return [self.type(constructor), self.represent(constructor)]

    def represent_defined(self, defined: Defined) -> Variable:
        """A definition's representation is defined before its first use."""
        if defined not in self.represented:
            value, variable = self.represent(defined.body), Variable(f"r_{defined.name}")
            type_ = self.representation_type(self.type(defined), defined.kind)
            self.definitions.append(t.ValueDefinition(variable, type_, value, self.place))
            self.represented[defined] = variable
        return self.represented[defined]

    def on_TypeLambda(self, term: t.TypeLambda) -> Term:
        return t.abstraction(self.parameters(term.variable), self.term(term.body))

    def on_TypeApply(self, term: t.TypeApply) -> Term:
        return t.call(self.term(term.function), *self.arguments(term.argument))

    def on_Pack(self, term: t.Pack) -> Term:
        value = self.term(term.value)
        if self.is_represented(self.kinds.of(term.witness)):
            value = t.Pair(self.represent(term.witness), value)
        return t.Pack(self.type(term.witness), value, self.type(term.type))

    def on_Unpack(self, term: t.Unpack) -> Term:
        variable, body = term.variable, self.term(term.body)
        if self.is_represented(term.hidden.kind):
            variable = Variable("both")
            body = t.Let(term.variable, t.Project(1, variable), body)
            body = t.Let(self.companion(term.hidden), t.Project(0, variable), body)
        return t.Unpack(term.hidden, variable, self.term(term.package), body, self.type(term.type))


class FirstOrderPassing(Passing):
    """The part of §3.4 that §4.4 repeats: a function is represented by a function on representations."""

    @abstractmethod
    def base_representation_type(self, constructor: Type, kind: Type, inductives: Inductives) -> Type:
        """R⟨c : κ⟩, where κ is no arrow."""

    @abstractmethod
    def represent_primitive(self, head: Type, args: tuple[Type, ...]) -> tuple[Term, int]:
        """ℛ|c| for a primitive form with its own parts, and how many of the arguments those are."""

    def representation_type(self, constructor: Type, kind: Type, inductives: Inductives | None = None) -> Type:
        """R⟨c : κ⟩ (Tables 3.2 and 4.9)"""
        self.budget.spend(_COST_OF_A_BINDER)
        sides = c.parts_of(c.KIND_ARROW, kind)
        if not self.is_represented(kind):
            return c.UNIT
        if not sides:
            return self.base_representation_type(constructor, kind, inductives or {})
        variable = Var("a", close(sides[0], inductives or {}))
        given = [self.representation_type(variable, sides[0], inductives)] * self.is_represented(sides[0])
        result = self.representation_type(make(constructor, variable), sides[1], inductives)
        return c.binder(c.FORALL, variable, c.function(*given, result))

    def represent(self, constructor: Type) -> Term:
        """ℛ|c| (Tables 3.6 and 4.10)"""
        self.budget.spend()
        if not self.is_represented(self.kinds.of(constructor)):
            return t.Literal(None)
        head, args = spine(constructor)
        used = 0
        if isinstance(head, Var):
            term: Term = self.companion(head)
        elif isinstance(head, Defined):
            term = self.represent_defined(head)
        elif function := c.as_binder(c.LAMBDA, head):
            variable, body = function.open()
            term = t.abstraction(self.parameters(variable), self.represent(body))
        else:
            term, used = self.represent_primitive(head, args)
        return t.call(term, *[each for arg in args[used:] for each in self.arguments(arg)])


def close(kind: Type, inductives: Inductives) -> Type:
    return substitute(kind, {variable: inductives[variable][0] for variable in kind.free})
