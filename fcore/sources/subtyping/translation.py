"""§5.3: from the source calculus into the target, where a sort is `T` of its encoding and subtyping is unification."""

import itertools

from fcore.sources.subtyping import language
from fcore.sources.subtyping.encodings import Encoding
from fcore.sources.subtyping.language import Binding, Bounded, Expression, Scheme, Value, sort_of, split_arrows
from fcore.syntax.binding import in_order
from fcore.syntax.builtins import STAR, arrow, split_arrow
from fcore.syntax.types import App, Con, Type, Var, spine

T, BASE = Con("T"), Con("Base")


def erased_type(type_: Type) -> Type:
    """The type in the unsafe interface, where every sort is the base type."""
    if isinstance(type_, Bounded):
        return erased_type(type_.bound)
    if sides := split_arrow(type_):
        return arrow(erased_type(sides[0]), erased_type(sides[1]))
    return BASE if sort_of(type_) else type_


class Translator:
    def __init__(self, encoding: Encoding) -> None:
        self.encoding = encoding
        self._types: dict[Type, Type] = {}
        """Holds ρ as well: each bounded variable stands for the abstract encoding of its bound."""

    def type(self, type_: Type) -> Type:
        """𝒯⟦τ⟧ρ"""
        if type_ not in self._types:
            if isinstance(type_, Bounded):
                self._types[type_] = self._abstract(type_)
            elif sides := split_arrow(type_):
                self._types[type_] = arrow(self.type(sides[0]), self.type(sides[1]))
            else:
                self._types[type_] = App(T, (self.encoding.concrete[sort],)) if (sort := sort_of(type_)) else type_
        return self._types[type_]

    def _abstract(self, variable: Bounded) -> Type:
        """𝒜⟦τ⟧: only a function's result is abstract."""
        parameters, result = split_arrows(variable.bound)
        if sort := sort_of(result):
            numbers = itertools.count(1)
            result = App(T, (self.encoding.abstract(sort, lambda: Var(f"{variable.name}{next(numbers)}", STAR)),))
        return arrow(*[self.type(each) for each in parameters], result)

    def _variables(self, variables: tuple[Var, ...]) -> tuple[Var, ...]:
        return tuple([part for each in variables for part in in_order(self.type(each).free)])

    def scheme(self, scheme: Scheme) -> Scheme:
        return Scheme(self._variables(scheme.variables), self.type(scheme.body))

    def binding(self, binding: Binding) -> Binding:
        assert binding.scheme is not None
        return Binding(binding.name, self.scheme(binding.scheme), self.expression(binding.value), binding.place)

    def expression(self, source: Expression) -> Expression:
        """ℰ⟦e⟧ρ, for an expression that has been checked."""
        place = source.place
        if isinstance(source, language.Constant):
            return language.Constant(place, Value(self.type(source.value.type), source.value.content))
        if isinstance(source, language.Primitive):
            return language.Primitive(place, source.name, source.type and self.type(source.type))
        if isinstance(source, language.Lambda):
            return language.Lambda(place, source.variable, self.type(source.type), self.expression(source.body))
        if isinstance(source, language.Application):
            return language.Application(place, self.expression(source.function), self.expression(source.argument))
        if isinstance(source, language.Abstraction):
            return language.Abstraction(place, self._variables(source.variables), self.expression(source.body))
        if isinstance(source, language.Let):
            scheme, value = source.scheme and self.scheme(source.scheme), self.expression(source.value)
            return language.Let(place, source.variable, scheme, value, self.expression(source.body))
        if isinstance(source, language.Instantiation):
            values: dict[Var, Type] = {}
            for variable, type_ in zip(source.variables, source.types):
                _unify(self.type(variable), self.type(type_), values)
            variables = self._variables(source.variables)
            types = tuple([values[each] for each in variables])
            return language.Instantiation(place, self.expression(source.polymorphic), types, variables)
        return source


def _unify(pattern: Type, instance: Type, values: dict[Var, Type]) -> None:
    """It cannot fail, as the encoding is respectful; and the kernel checks what comes of it."""
    if isinstance(pattern, Var):
        values[pattern] = instance
    elif pattern.free:
        for one, two in zip(spine(pattern)[1], spine(instance)[1]):
            _unify(one, two, values)
