"""The variables of inference, and zonking: replacing those that have been solved."""

from __future__ import annotations

from collections.abc import Iterable

from fcore.syntax.binding import Syntax, substitute
from fcore.syntax.coercions import Coercion
from fcore.syntax.nodes import Node
from fcore.syntax.types import App, Type, Var

SCRATCH = 1 << 30
"""The level of a metavariable that no constraint holds yet, so that solving it is no progress."""


class Variable(Var):
    """`level` counts the scopes around its birth. With a `value`, it stands for that."""

    __slots__ = ("level", "value")

    def __init__(self, name: str, kind: Type, level: int) -> None:
        Var.__init__(self, name, kind)
        self.level = level
        self.value: Type | Coercion | None = None


class Meta(Variable):
    """A type that is yet to be found."""

    __slots__ = ()


class Skolem(Variable):
    """A rigid type variable, or the evidence for a given equality."""

    __slots__ = ()


class Existential(Skolem):
    """A pattern's type variable. No caller can choose it, so it is apart from every instance's type."""

    __slots__ = ()


class InstanceVariable(Existential):
    """Inside an instance, its own variables are as opaque as a pattern's, so that its methods can use it."""

    __slots__ = ()


class Generalised(Skolem):
    """A variable of an inferred type."""

    __slots__ = ()


class Hole(Variable):
    """The evidence for a wanted equality."""

    __slots__ = ()


def zonk(syntax: Syntax) -> Syntax:
    values: dict[Var, Type | Coercion] = {}
    for variable in syntax.free:
        if isinstance(variable, Variable) and (variable.value is not None or variable.kind.free):
            value = resolve(variable)
            if value is not variable:
                values[variable] = value
    if not values:
        return syntax
    return values[syntax] if syntax in values else substitute(syntax, values)  # type: ignore[index, return-value]


def resolve(variable: Variable) -> Type | Coercion:
    """A variable's kind cannot change, so one whose kind has been solved gives way to a twin."""
    if variable.value is not None:
        variable.value = zonk(variable.value)  # type: ignore[type-var]
        return variable.value
    kind = zonk(variable.kind)
    if kind is variable.kind:
        return variable
    twin = variable.value = type(variable)(variable.name, kind, variable.level)
    twin.serial = variable.serial
    return twin


def latest(variable: Variable) -> Variable:
    """The twin that now stands for an unsolved variable."""
    while isinstance(variable.value, Variable):
        variable = variable.value
    return variable


def shallow(type_: Type) -> Type:
    """The type, zonked far enough to show its head."""
    while True:
        if isinstance(type_, App):
            head = type_.head
            if not isinstance(head, Variable) or not isinstance(head.value, Type):
                return type_
            type_ = App(head.value, type_.args)
        elif isinstance(type_, Variable) and isinstance(type_.value, Type):
            type_ = type_.value
        else:
            return type_


def has_metas(zonked: Node) -> bool:
    return any(isinstance(variable, Meta) for variable in zonked.free)


def metas_of(zonked: Iterable[Node]) -> list[Meta]:
    """From left to right, and each after those in its kind."""
    found: dict[Meta, None] = {}
    seen: set[Node] = set()

    def visit(part: Node) -> None:
        if part.free and part not in seen:
            seen.add(part)
            for child in [part.kind] if isinstance(part, Var) else part.children():
                visit(child)
            if isinstance(part, Meta):
                found[part] = None

    for each in zonked:
        visit(each)
    return list(found)
