"""Substitution, and the opening and closing of binders, in types and coercions alike.

What is substituted holds no loose index, so nothing is ever shifted or captured. A recursive
closure is a cycle, so each is deleted after use: its memo is then freed without the collector.
"""

# ruff: noqa: F821 (it takes a name that is deleted afterwards for undefined)

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

from fcore.syntax.coercions import Coercion, ForallCo
from fcore.syntax.nodes import Node
from fcore.syntax.types import App, Bound, Forall, Type, Var

Syntax = TypeVar("Syntax", Type, Coercion)


def substitute(syntax: Syntax, values: Mapping[Var, Type | Coercion]) -> Syntax:
    """Replaces variables simultaneously. The kind of a variable that stays is left alone."""
    domain = values.keys()
    if domain.isdisjoint(syntax.free):
        return syntax
    done: dict[Any, Any] = {**values}

    def change(part: Node, depth: int) -> Any:
        found = done.get(part)
        if found is None:
            if isinstance(part, Var) or domain.isdisjoint(part.free):
                return part
            if type(part) is App:  # `map`, unrolled, with no call for what is closed or done.
                head = change(part.head, 0) if part.head.free else part.head
                found = App(head, tuple([done.get(arg) or change(arg, 0) if arg.free else arg for arg in part.args]))
            else:
                found = part.map(change, depth)
            done[part] = found
        return found

    changed: Syntax = change(syntax, 0)
    del change
    return changed


def instantiate(body: Syntax, values: Sequence[Type | Coercion]) -> Syntax:
    """The body of `len(values)` nested binders, with these values for them, outermost first."""
    if not body.loose:
        return body
    done: dict[tuple[Node, int], Any] = {}

    def change(part: Node, depth: int) -> Any:
        if part.loose <= depth:
            return part
        if isinstance(part, Bound):
            outward = part.index - depth
            return values[-1 - outward] if outward < len(values) else Bound(part.index - len(values))
        found = done.get((part, depth))
        if found is None:
            found = done[part, depth] = part.map(change, depth)
        return found

    changed: Syntax = change(body, 0)
    del change
    return changed


def abstract(syntax: Syntax, variables: Sequence[Var]) -> Syntax:
    """The inverse of `instantiate`: the body for binders of these variables, outermost first."""
    if syntax.free.isdisjoint(variables):
        return syntax
    outward = {variable: len(variables) - 1 - position for position, variable in enumerate(variables)}
    domain = outward.keys()
    done: dict[tuple[Node, int], Any] = {}

    def change(part: Node, depth: int) -> Any:
        if domain.isdisjoint(part.free):
            return part
        if isinstance(part, Var):
            return Bound(outward[part] + depth) if part in outward else part
        found = done.get((part, depth))
        if found is None:
            found = done[part, depth] = part.map(change, depth)
        return found

    changed: Syntax = change(syntax, 0)
    del change
    return changed


def forall(variables: Sequence[Var], body: Type) -> Type:
    """Quantifies over type and coercion variables, outermost first."""
    body = abstract(body, variables)
    for position in reversed(range(len(variables))):
        variable = variables[position]
        domain = abstract(variable.kind, variables[:position]) if variable.kind.free else variable.kind
        body = Forall(domain, body, variable.role, variable.name)
    return body


def forall_coercion(variable: Var, body: Coercion, kind_change: Coercion | None = None) -> Coercion:
    return ForallCo(variable.kind, kind_change, abstract(body, (variable,)), variable.role, variable.name)


def open_forall(type_: Forall) -> tuple[Var, Type]:
    """A fresh variable for the binder, and the body in terms of it."""
    variable = Var(type_.name, type_.domain, type_.role)
    return variable, instantiate(type_.body, (variable,))


def open_foralls(type_: Type) -> tuple[tuple[Var, ...], Type]:
    """Opens every leading binder, those of coercions too."""
    variables: list[Var] = []
    while isinstance(type_, Forall):
        variables.append(Var(type_.name, instantiate(type_.domain, variables), type_.role))
        type_ = type_.body
    return tuple(variables), instantiate(type_, variables)


def freshen(variables: Iterable[Var]) -> dict[Var, Var]:
    """A new variable for each of a telescope's."""
    fresh: dict[Var, Var] = {}
    for variable in variables:
        fresh[variable] = Var(variable.name, substitute(variable.kind, fresh), variable.role)
    return fresh


def in_order(variables: Iterable[Var]) -> list[Var]:
    """Oldest first: the same on every run, with each variable after those in its kind."""
    return sorted(variables, key=lambda variable: variable.serial)


def subnodes(*roots: Node) -> Iterator[Node]:
    """Each distinct node under the roots, once, parents first. Indices under binders stay loose."""
    seen: set[Node] = set()
    pending = list(reversed(roots))
    while pending:
        part = pending.pop()
        if part not in seen:
            seen.add(part)
            yield part
            pending += reversed((part.head, *part.args) if isinstance(part, App) else part.children())
