"""Expands type synonyms. An expansion shares its parts, so one that doubles a type adds a single node."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from fcore.sources.haskell.declare import codes, names
from fcore.sources.haskell.declare.environment import Head
from fcore.syntax.binding import forall, open_forall, substitute
from fcore.syntax.nodes import Node
from fcore.syntax.types import App, Con, Forall, Type, Var, apply

if TYPE_CHECKING:
    from fcore.sources.haskell.declare.kinds import KindChecker

MOST_EXPANSION = 100_000
"""The distinct nodes that synonyms may build in one declaration."""


def expand(checker: KindChecker, head: Head, args: Sequence[Type], at: int) -> Type:
    synonym = head.synonym
    assert synonym is not None
    checker.expanded += head.size
    if checker.expanded > MOST_EXPANSION:
        checker.environment.met_limit = True
        message = f"expanding `{names.unqualified(synonym.name)}` here builds over {MOST_EXPANSION:,} distinct types"
        raise checker.refusal(codes.LIMIT_SYNONYM, at, message)
    values = dict(zip(synonym.params, args))
    if head.as_written is not None:
        checker.drops_arguments = True
        if checker.marks_synonyms:
            marked = substitute(head.as_written, values), apply(head.constant, args[: head.arity])
            return App(names.AS_WRITTEN, (apply(marked[0], args[head.arity :]), marked[1]))
    body = substitute(synonym.body, values) if head.arity else synonym.body
    return apply(body, args[head.arity :])


def expand_again(checker: KindChecker, type_: Type, at: int) -> Type:
    """Under LiberalTypeSynonyms, a synonym that was passed to another may have found its arguments."""
    done: dict[Node, Any] = {}

    def change(part: Node, depth: int) -> Any:
        found = done.get(part)
        if found is None:
            if isinstance(part, Forall):
                variable, body = open_forall(part)
                found = forall((variable,), change(body, 0))
            elif isinstance(part, App) and part.head is names.AS_WRITTEN:
                found = App(part.head, (change(apply(part.args[0], part.args[2:]), 0), part.args[1]))
            else:
                found = part if isinstance(part, Var) else part.map(change, depth)
            if isinstance(found, App) and isinstance(found.head, Con):
                head = checker.environment.head(found.head.name)
                if head is not None and head.synonym is not None and len(found.args) >= head.arity:
                    found = change(expand(checker, head, found.args, at), 0)
            done[part] = found
        return found

    return change(type_, 0)  # type: ignore[no-any-return]
