"""Taking apart and building the types that have binders and contexts."""

from collections.abc import Container, Iterable, Mapping, Sequence
from typing import Any

from fcore.sources.haskell.names import wired
from fcore.syntax.binding import abstract, forall, in_order, open_foralls, subnodes
from fcore.syntax.builtins import FAT_ARROW, STAR, split_arrow
from fcore.syntax.coercions import Refl, Sym
from fcore.syntax.nodes import Node
from fcore.syntax.types import App, Cast, Con, Forall, Role, Type, Var, bare_spine, erase

_REQUIRED = Sym(Refl(STAR))
"""FC has one `forall`. A cast by this on the binder's kind, which the kernel ignores, marks Haskell's `forall k ->`."""


def required_forall(variable: Var, body: Type) -> Type:
    return Forall(Cast(variable.kind, _REQUIRED), abstract(body, (variable,)), Role.N, variable.name)


def is_required(type_: Forall) -> bool:
    return isinstance(type_.domain, Cast) and type_.domain.coercion is _REQUIRED


def binder_kind(type_: Forall) -> Type:
    return type_.domain.type if isinstance(type_.domain, Cast) and is_required(type_) else type_.domain


def is_sigma(type_: Type) -> bool:
    """Whether it starts with an invisible `forall` or a context."""
    if isinstance(type_, Forall):
        return not is_required(type_)
    return isinstance(type_, App) and type_.head is FAT_ARROW


def split_sigma(type_: Type) -> tuple[list[Var], list[Type], Type]:
    """Opens the leading binders and contexts, however they alternate."""
    variables: list[Var] = []
    context: list[Type] = []
    while is_sigma(type_):
        if isinstance(type_, Forall):
            opened, type_ = open_foralls(type_)
            variables += opened
        else:
            constraint, type_ = sides(type_)
            context.append(constraint)
    return variables, context, type_


def qualify(context: Sequence[Type], body: Type) -> Type:
    for constraint in reversed(context):
        body = App(FAT_ARROW, (constraint, body))
    return body


def sigma_type(variables: Sequence[Var], context: Sequence[Type], body: Type) -> Type:
    return forall(variables, qualify(context, body)) if variables else qualify(context, body)


def sides(function: Type) -> tuple[Type, Type]:
    """Of what is known to be `a -> b` or `a => b`."""
    found = split_arrow(function)
    assert found is not None
    return found


def conjuncts(constraints: Sequence[Type]) -> list[Type]:
    """Without the tuples that constraint synonyms expand to."""
    found = []
    for constraint in constraints:
        head, args = bare_spine(constraint)
        found += conjuncts(args) if wired.is_constraint_tuple(head) else [constraint]
    return found


def nameless(type_: Type, fixed: Container[Var] = ()) -> Type:
    """Two types give the same one if they differ only in the names of their variables, bar the `fixed` ones."""
    type_ = erase(type_)
    if not type_.free:
        return type_
    return abstract(type_, [part for part in subnodes(type_) if isinstance(part, Var) and part not in fixed])


def replaced(type_: Type, parts: Mapping[Type, Type]) -> Type:
    """With each of these parts replaced, but not inside what replaces it."""
    done: dict[Node, Any] = {**parts}  # type: ignore[dict-item]

    def change(part: Node, depth: int) -> Any:
        if part not in done:
            done[part] = part if isinstance(part, (Var, Con)) else part.map(change, depth)
        return done[part]

    return change(type_, 0)  # type: ignore[no-any-return]


def well_scoped(variables: Iterable[Var]) -> list[Var]:
    """The variables in their order, except that each comes after those of them in its kind."""
    wanted = dict.fromkeys(variables)
    ordered: dict[Var, None] = {}

    def place(variable: Var) -> None:
        if variable in wanted and variable not in ordered:
            for earlier in in_order(variable.kind.free):
                place(earlier)
            ordered[variable] = None

    for variable in wanted:
        place(variable)
    return list(ordered)
