"""Keeps two different variables, or constants, from printing alike in one message."""

from collections.abc import Sequence

from fcore.syntax.binding import in_order, subnodes
from fcore.syntax.nodes import Node
from fcore.syntax.spelling import unqualified
from fcore.syntax.types import Con, Var


def renaming_apart(nodes: Sequence[Node]) -> dict[Var, Var]:
    """A numbered variable for each that has the name of an older one, or of a constant."""
    parts = list(subnodes(*nodes))
    shown = {part for part in parts if isinstance(part, Var)}
    only_in_kinds = set().union(*[each.free for each in nodes]) - shown
    variables = [*in_order(shown), *in_order(only_in_kinds)]
    taken = {unqualified(part.name) for part in parts if isinstance(part, Con)}
    reserved = taken | {variable.name for variable in variables}
    renaming = {}
    for variable in variables:
        if variable.name in taken:
            number = 1
            while f"{variable.name}{number}" in reserved:
                number += 1
            renaming[variable] = Var(f"{variable.name}{number}", variable.kind, variable.role)
            reserved.add(renaming[variable].name)
        taken.add(variable.name)
    return renaming


def has_constants_alike(nodes: Sequence[Node]) -> bool:
    """Whether two differ only in their qualifiers."""
    names = [unqualified(part.name) for part in subnodes(*nodes) if isinstance(part, Con)]
    return len(set(names)) < len(names)
