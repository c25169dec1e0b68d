"""Gathers the library declarations that a program needs, and no more."""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable

import attrs

from fcore.kernel.signature import BUILT_IN_TYPES
from fcore.sources.haskell.facts.library import Library, Listed
from fcore.sources.haskell.facts.model import FamilyInstance, TyCon
from fcore.syntax.binding import subnodes
from fcore.syntax.builtins import INTEGER, STAR, arrow
from fcore.syntax.declarations import Axiom, Constructor, Data, Declaration, Family
from fcore.syntax.nodes import Node
from fcore.syntax.types import Con, Var
from fcore.syntax.walking import parts_of

_NATURAL_TYPE = Con("GHC.Num.Natural.Natural")
_NATURAL = Data(_NATURAL_TYPE.name, (), STAR, (Constructor(_NATURAL_TYPE.name, arrow(INTEGER, _NATURAL_TYPE)),))
"""A `KnownNat` dictionary holds one, and no FC term can build GHC's own fields, which are machine words."""


class Closure:
    """A datatype or class stays abstract, with its roles, unless `is_open` holds of its name.

    A newtype always has its body: as an abstract datatype, `nth` could take it apart. An open family
    brings the instances whose patterns mention only library types in use, as no other can match.
    """

    def __init__(self, library: Library, is_open: Callable[[str], bool], declared: Container[str] = ()) -> None:
        """`declared` has the names of the types that the program declares itself."""
        self._library, self._is_open, self._declared = library, is_open, declared
        self._seen: set[Node] = set()
        self._in_use = {"", *BUILT_IN_TYPES}
        self._axioms: set[Axiom] = set()
        self._waiting: defaultdict[str, list[Listed]] = defaultdict(list)
        """Instances, each under a type that it mentions and that is not in use."""
        self._pending: list[Node] = []
        self._found: list[Declaration] = []
        self.missing: list[str] = []
        """The constants met so far that neither the program nor a library declares."""

    def add(self, roots: Iterable[Node | Declaration | FamilyInstance]) -> list[Declaration]:
        """The declarations that these need, and that no earlier call gave. An instance needs its axiom."""
        self._found = []
        for root in roots:
            if isinstance(root, FamilyInstance):
                self._add_axiom(root.axiom)
            elif isinstance(root, Node):
                self._pending.append(root)
            else:
                self._pending += [part for part in parts_of(root) if isinstance(part, Node)]
        seen, pending = self._seen, self._pending
        while pending:
            part = pending.pop()
            if part not in seen:
                seen.add(part)
                if isinstance(part, Con):
                    self._add_type(part.name)
                elif isinstance(part, Var):
                    pending.append(part.kind)
                else:
                    pending += part.children()
        return self._found

    def _emit(self, declaration: Declaration) -> None:
        self._found.append(declaration)
        self._pending += [part for part in parts_of(declaration) if isinstance(part, Node)]

    def _add_axiom(self, axiom: Axiom) -> None:
        if axiom not in self._axioms:
            self._axioms.add(axiom)
            self._emit(axiom)

    def _add_type(self, name: str) -> None:
        if name in BUILT_IN_TYPES or name in self._declared:
            return
        tycon = self._library.type(name)
        if not isinstance(tycon, TyCon):
            self.missing.append(name)
            return
        declaration = tycon.declaration
        if isinstance(declaration, Data) and declaration.constructors is not None and not self._is_open(name):
            declaration = attrs.evolve(declaration, constructors=None)
        elif name == _NATURAL.name:
            declaration = _NATURAL
        self._emit(declaration)
        self._in_use.add(name)
        is_open_family = isinstance(declaration, Family) and declaration.axiom is None
        for listed in self._waiting.pop(name, []) + (self._library.listed(name) if is_open_family else []):
            self._offer(listed)

    def _offer(self, listed: Listed) -> None:
        absent = [head for head in listed.heads if head not in self._in_use]
        if not absent:
            instance = listed.decoded()
            assert isinstance(instance, FamilyInstance)
            named = [part.name for part in subnodes(instance.axiom.equation.left) if isinstance(part, Con)]
            absent = [name for name in named if name not in self._in_use]
            if not absent:
                self._add_axiom(instance.axiom)
                return
        self._waiting[absent[0]].append(listed)
