"""Expands type synonyms. An expansion shares its parts, so one that doubles a type adds a single node."""

from collections.abc import Sequence
from typing import Any

from fcore.sources.haskell.codes import declarations as codes
from fcore.sources.haskell.infer.setting import Setting
from fcore.sources.haskell.names import wired
from fcore.sources.haskell.symbols.table import Head
from fcore.syntax.binding import forall, open_forall, substitute
from fcore.syntax.nodes import Node
from fcore.syntax.types import App, Forall, Type, Var, apply

MOST_EXPANSION = 100_000
"""The distinct nodes that synonyms may build in one declaration."""


class Expander:
    """Expands the synonyms of one declaration, within its budget."""

    def __init__(self, setting: Setting) -> None:
        self._setting, self._built = setting, 0
        self.has_dropped = False
        """Whether a synonym has been expanded that loses an argument."""
        self.marks_drops = False
        """Whether such an expansion is to be marked with `wired.AS_WRITTEN`."""

    def expand(self, head: Head, args: Sequence[Type], at: int) -> Type:
        synonym = head.synonym
        assert synonym is not None
        self._built += head.size
        if self._built > MOST_EXPANSION:
            message = f"expanding `{head.name.text}` here builds over {MOST_EXPANSION:,} distinct types"
            raise self._setting.refusal(codes.LIMIT_SYNONYM, at, message)
        values = dict(zip(synonym.params, args))
        if head.as_written is not None:
            self.has_dropped = True
            if self.marks_drops:
                expansion = apply(substitute(head.as_written, values), args[head.arity :])
                return App(wired.AS_WRITTEN, (expansion, apply(head.constant, args[: head.arity])))
        body = substitute(synonym.body, values) if head.arity else synonym.body
        return apply(body, args[head.arity :])

    def expand_again(self, type_: Type, at: int) -> Type:
        """Under LiberalTypeSynonyms, a synonym that was passed to another may have found its arguments."""
        done: dict[Node, Any] = {}

        def change(part: Node, depth: int) -> Any:
            found = done.get(part)
            if found is None:
                if isinstance(part, Forall):
                    variable, body = open_forall(part)
                    found = forall((variable,), change(body, 0))
                elif isinstance(part, App) and part.head is wired.AS_WRITTEN:
                    found = App(part.head, (change(apply(part.args[0], part.args[2:]), 0), part.args[1]))
                else:
                    found = part if isinstance(part, Var) else part.map(change, depth)
                head = self._setting.symbols.head(found.head) if isinstance(found, App) else None
                if isinstance(found, App) and head and head.synonym and len(found.args) >= head.arity:
                    found = change(self.expand(head, found.args, at), 0)
                done[part] = found
            return found

        return change(type_, 0)  # type: ignore[no-any-return]
