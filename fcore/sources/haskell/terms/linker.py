"""Gathers the definitions that a program reaches, so that no other library code is even read."""

from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from fcore.sources.haskell.symbols.theory import Theory
from fcore.sources.haskell.terms.tree import Inline
from fcore.syntax.declarations import Definition
from fcore.syntax.terms import Global, Term
from fcore.syntax.types import Type

Code = Callable[[], Term | None]
"""Makes a term whose constraints are solved; None if there is no code to be had."""


class Linkable(NamedTuple):
    name: str
    type: Type
    code: Code
    description: str = ""


class Linker:
    """Holds the definitions that no module of the program makes itself, and a queue of those that lack their code."""

    def __init__(self, theory: Theory) -> None:
        self._theory = theory
        self._definitions: dict[str, tuple[Definition, Linkable]] = {}
        self._waiting: deque[str] = deque()
        self._changed: dict[Definition, None] = {}

    def reference(self, linkable: Linkable) -> Inline:
        """A term that brings the definition in if it survives to the finished program."""
        return Inline(linkable.type, 0, lambda _: self.reach(linkable))

    def reach(self, linkable: Linkable) -> Term:
        name = linkable.name
        if name not in self._definitions:
            self._theory.kernel(linkable.type)
            self._definitions[name] = Definition(name, linkable.type, None), linkable
            self._waiting.append(name)
        elif self._definitions[name][0].body is None:
            self._waiting.append(name)  # Each binding that lacks it is to hear of that.
        return Global(name)

    def renew(self, name: str) -> None:
        """Has the definition's code made again."""
        self._definitions[name][0].body = None
        self._waiting.append(name)

    def link(self, finish: Callable[[Term], Term]) -> list[str]:
        """Makes the code of all that has been reached. Gives descriptions of what has none."""
        lacking: dict[str, None] = {}
        while self._waiting:
            definition, linkable = self._definitions[self._waiting.popleft()]
            if definition.body is None:
                self._changed[definition] = None
                code = linkable.code()
                if code is None:
                    lacking[linkable.description] = None
                else:
                    definition.body = finish(code)
        return list(lacking)

    def take(self) -> list[Definition]:
        """The definitions that are new or renewed since the last call."""
        changed, self._changed = list(self._changed), {}
        return changed
