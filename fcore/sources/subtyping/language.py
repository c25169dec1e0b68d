"""The source and target calculi (§5.1, §5.2). They share their expressions, and FC's syntax of types."""

from __future__ import annotations

from typing import NamedTuple

import attrs

from fcore.diagnostics.place import Place
from fcore.syntax.builtins import CHAR, INT, STAR, split_arrow
from fcore.syntax.terms import Local
from fcore.syntax.types import App, Con, Type, Var

BOOL, UNIT, LIST = Con("Bool"), Con("Unit"), Con("List")
STRING: Type = App(LIST, (CHAR,))
HOST_TYPES: dict[str, Type] = {"Int": INT, "Bool": BOOL, "String": STRING, "Unit": UNIT}
"""The types of the language that the interface is for. They have no subtypes."""
HOST_NAMES = {type_: name for name, type_ in HOST_TYPES.items()}

_SORT = "sort "
_LONGEST_TYPE = 300


class Bounded(Var):
    """A variable of the source calculus. Its bound has no variable."""

    __slots__ = ("bound",)

    def __init__(self, name: str, bound: Type) -> None:
        super().__init__(name, STAR)
        self.bound = bound


class Scheme(NamedTuple):
    """With no variables it is just a type."""

    variables: tuple[Var, ...]
    body: Type


def sort_type(name: str) -> Type:
    return Con(_SORT + name)


def sort_of(type_: Type) -> str | None:
    return type_.name.removeprefix(_SORT) if isinstance(type_, Con) and type_.name.startswith(_SORT) else None


def split_arrows(type_: Type, most: int | None = None) -> tuple[list[Type], Type]:
    parameters: list[Type] = []
    while len(parameters) != most and (sides := split_arrow(type_)):
        parameters.append(sides[0])
        type_ = sides[1]
    return parameters, type_


def show_type(type_: Type | Scheme) -> str:
    """As the source writes it, cut short if it is long."""
    variables, body = type_ if isinstance(type_, Scheme) else ((), type_)
    bounds = [f"{each.name} <: {show_type(each.bound)}" for each in variables if isinstance(each, Bounded)]
    text = f"forall {', '.join(bounds)}. " if bounds else ""
    pending: list[Type | str] = [body]
    while pending and len(text) < _LONGEST_TYPE:
        part = pending.pop()
        if isinstance(part, str):
            text += part
        elif sides := split_arrow(part):
            pending += [sides[1], " -> ", *([")", sides[0], "("] if split_arrow(sides[0]) else [sides[0]])]
        else:
            text += part.name if isinstance(part, Var) else sort_of(part) or HOST_NAMES[part]
    return text + "…" if pending else text


class Value(NamedTuple):
    """A constant, by name, or a literal: a number, a string's text, "True", "False" or "()"."""

    type: Type
    content: int | str


@attrs.frozen(eq=False)
class Expression:
    place: Place


@attrs.frozen(eq=False)
class Constant(Expression):
    value: Value


@attrs.frozen(eq=False)
class Variable(Expression):
    """A local, or the name of a definition."""

    binder: Local | str


@attrs.frozen(eq=False)
class Primitive(Expression):
    """An operation has many types. Checking chooses the one for this use."""

    name: str
    type: Type | None = None


@attrs.frozen(eq=False)
class Lambda(Expression):
    variable: Local
    type: Type
    body: Expression


@attrs.frozen(eq=False)
class Application(Expression):
    function: Expression
    argument: Expression


@attrs.frozen(eq=False)
class Abstraction(Expression):
    variables: tuple[Var, ...]
    body: Expression


@attrs.frozen(eq=False)
class Instantiation(Expression):
    """Checking records the `variables` of the polymorphic expression's scheme."""

    polymorphic: Expression
    types: tuple[Type, ...]
    variables: tuple[Var, ...] = ()


@attrs.frozen(eq=False)
class Let(Expression):
    """Checking fills in a scheme that was not written."""

    variable: Local
    scheme: Scheme | None
    value: Expression
    body: Expression


@attrs.frozen(eq=False)
class Annotated(Expression):
    """Checking removes it."""

    body: Expression
    type: Type


class Binding(NamedTuple):
    """A `def`."""

    name: str
    scheme: Scheme | None
    value: Expression
    place: Place
