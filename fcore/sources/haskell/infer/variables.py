"""The variables of inference, and zonking: replacing those that have been solved."""

from __future__ import annotations

import enum
from collections.abc import Iterable
from typing import Any, Self

from fcore.syntax.binding import Syntax, substitute
from fcore.syntax.builtins import arrow
from fcore.syntax.coercions import Coercion, Refl
from fcore.syntax.nodes import Node, node
from fcore.syntax.types import App, Cast, Type, Var, uncast

SCRATCH = 1 << 30
"""The level of a metavariable that no constraint holds yet, so that solving it is no progress."""


class Variable(Var):
    """`level` counts the scopes around its birth. With a `value`, it stands for that."""

    __slots__ = ("level", "value")

    def __init__(self, name: str, kind: Type, level: int) -> None:
        Var.__init__(self, name, kind)
        self.level = level
        self.value: Type | Coercion | None = None

    def at_kind(self, kind: Type) -> Self:
        return type(self)(self.name, kind, self.level)


class Sort(enum.Enum):
    """What a metavariable may stand for."""

    MONOTYPE = enum.auto()
    OPEN = enum.auto()
    """A monotype of any kind `TYPE r`. It stands only beside an arrow, which saves a variable for `r`."""
    WILDCARD = enum.auto()
    """A monotype. It was written `_` in a pattern, so it is generalised and never defaulted."""
    VARIABLE = enum.auto()
    """Only another variable, as GHC's `TyVarTv`: the user named it, in a declaration whose kind is being inferred."""


class Meta(Variable):
    """A type that is yet to be found."""

    __slots__ = ("sort", "unknown")

    def __init__(self, name: str, kind: Type, level: int, sort: Sort = Sort.MONOTYPE) -> None:
        Variable.__init__(self, name, kind, level)
        self.sort = sort
        self.unknown: str | None = None
        """The unknown type that may decide it, so that it must not be defaulted."""

    def at_kind(self, kind: Type) -> Self:
        twin = type(self)(self.name, kind, self.level, self.sort)
        twin.unknown = self.unknown
        return twin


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


@node
class Unproved(Coercion):
    """Fills the hole for an equality of kinds that an unknown type keeps from being decided.

    Zonking turns a cast by it into a call of the unknown `function`, so that no equality is assumed.
    """

    function: Type
    source: Type
    target: Type


def zonk(syntax: Syntax) -> Syntax:
    values: dict[Var, Type | Coercion] = {}
    has_hole = False
    for variable in syntax.free:
        if isinstance(variable, Variable) and (variable.value is not None or variable.kind.free):
            value = resolve(variable)
            if value is not variable:
                values[variable] = value
                has_hole = has_hole or type(variable) is Hole
    if not values:
        return syntax
    zonked: Any = values[syntax] if syntax in values else substitute(syntax, values)  # type: ignore[index]
    return _without_idle_casts(zonked, {}) if has_hole else zonked  # type: ignore[no-any-return]


def _without_idle_casts(part: Node, done: dict[Node, Any]) -> Any:
    if isinstance(part, Type) and part.erased is None:
        return part
    if part not in done:
        new = part.map(lambda child, _: _without_idle_casts(child, done), 0)
        if isinstance(new, Cast) and isinstance(proof := new.coercion, Unproved):
            new = App(proof.function, (arrow(proof.source, proof.target), new.type))
        done[part] = new.type if isinstance(new, Cast) and isinstance(new.coercion, Refl) else new
    return done[part]


def resolve(variable: Variable) -> Type | Coercion:
    """A variable's kind cannot change, so one whose kind has been solved gives way to a twin."""
    if variable.value is not None:
        variable.value = zonk(variable.value)  # type: ignore[type-var]
        return variable.value
    kind = zonk(variable.kind)
    if kind is variable.kind:
        return variable
    twin = variable.value = variable.at_kind(kind)
    if all(each.serial < variable.serial for each in kind.free):  # It stays younger than all in its kind.
        twin.serial = variable.serial
    return twin


def zonk_variable(variable: Type) -> Var:
    found = uncast(zonk(variable))
    assert isinstance(found, Var)
    return found


def outermost(variables: Iterable[Var]) -> tuple[Var, ...]:
    """Makes them a declaration's variables, which are in scope wherever a part of it is checked."""
    variables = tuple(variables)
    for variable in variables:
        if isinstance(variable, Variable):
            variable.level = 0
    return variables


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
