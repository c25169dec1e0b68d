"""The program as declarations of FC: its own, and as much of its libraries' as it needs."""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress

import attrs

from fcore.kernel import Kernel, KernelError
from fcore.kernel.signature import BUILT_IN_TYPES
from fcore.sources.haskell.names import wired
from fcore.sources.haskell.symbols import literals
from fcore.sources.haskell.symbols.entities import FamilyInstance, TyCon
from fcore.sources.haskell.symbols.table import Listed, Symbols
from fcore.syntax.binding import subnodes
from fcore.syntax.builtins import INTEGER, STAR, arrow
from fcore.syntax.declarations import Axiom, Constructor, Data, Declaration, Family, Newtype
from fcore.syntax.nodes import Node
from fcore.syntax.types import Con, Role, Type, Var
from fcore.syntax.walking import parts_of

_NATURAL = Data(wired.NATURAL.name, (), STAR, (Constructor(wired.NATURAL.name, arrow(INTEGER, wired.NATURAL)),))
"""A `KnownNat` dictionary holds one, and no FC term can build GHC's own fields, which are machine words."""


class Theory:
    """Gathers the declarations, and keeps a kernel that knows them for when inference must rewrite.

    A library's datatype stays abstract, with its roles, unless terms are checked. A newtype always has
    its body: as an abstract datatype, `nth` could take it apart. An open family brings the instances
    whose patterns mention only library types in use, as no other can match.
    """

    def __init__(self, symbols: Symbols, has_terms: bool) -> None:
        self._symbols, self._has_terms = symbols, has_terms
        self.declarations: list[Declaration] = []
        self.provisional: dict[str, Declaration] = {}
        """A boot file's types, and those whose bodies are being read. They serve until the real ones are added."""
        self.as_written: dict[str, Declaration] = {}
        """Twins, for role inference, of the types whose fields use a synonym that drops an argument."""
        self._kernel: Kernel | None = None
        self._declared = self._closed = self._indexed = 0
        """How many of the declarations the kernel knows, have their needs declared, and are in `_unwrapped`."""
        self._seen: set[Node] = set()
        self._in_use = {"", *BUILT_IN_TYPES}
        self._axioms: set[str] = set()
        self._waiting: defaultdict[str, list[Listed]] = defaultdict(list)
        """Library instances, each under a type that it mentions and that is not in use."""
        self._unwrapped: dict[str, Type] = {}

    def add(self, declarations: Iterable[Declaration]) -> None:
        for declaration in declarations:
            self.declarations.append(declaration)
            self._supersede(declaration)

    def propose(self, declaration: Declaration) -> None:
        self._supersede(declaration)
        self.provisional[declaration.name] = declaration

    def _supersede(self, declaration: Declaration) -> None:
        earlier = self.provisional.pop(declaration.name, None)
        is_outdated = earlier is not declaration or isinstance(declaration, Family)  # It has equations by now.
        if earlier and is_outdated and self._kernel and declaration.name in self._kernel.signature.types:
            self._kernel, self._declared = None, 0

    def attach(self, kernel: Kernel, known: int) -> None:
        """From now on, works with the pipeline's kernel, which has roles, and knows this many declarations."""
        if self._kernel is not kernel:
            self._kernel, self._declared = kernel, known

    def kernel(self, *roots: Node) -> Kernel:
        """A kernel that knows the declarations so far, and all that the roots mention."""
        is_current = self._declared == len(self.declarations) and not self.provisional
        if self._kernel is not None and is_current and self._seen.issuperset(roots):
            return self._kernel
        self.close([*roots, *[part for each in self.provisional.values() for part in _nodes_of(each)]])
        kernel = self._kernel = self._kernel or Kernel()
        for declaration in [*self.declarations[self._declared :], *self.provisional.values()]:
            with suppress(KernelError):  # A name that is declared twice is reported where it is declared.
                kernel.signature.add(declaration)
        self._declared = len(self.declarations)
        return kernel

    def close(self, roots: Iterable[Node] = ()) -> None:
        """Declares what the declarations so far, and the roots, mention of libraries, promotion and gaps."""
        seen, pending = self._seen, list(roots)
        while pending or self._closed < len(self.declarations):
            for declaration in self.declarations[self._closed :]:
                pending += _nodes_of(declaration)
            self._closed = len(self.declarations)
            while pending:
                part = pending.pop()
                if part not in seen:
                    seen.add(part)
                    if isinstance(part, Con):
                        self._add_constant(part)
                    else:
                        pending += [part.kind] if isinstance(part, Var) else part.children()

    def _add_constant(self, constant: Con) -> None:
        tycon = None if constant.name in BUILT_IN_TYPES else self._symbols.tycon(constant)
        if tycon is None or tycon.name in self._symbols.types or tycon.name.constant is not constant:
            return
        declaration = tycon.declaration
        if constant is wired.NATURAL and self._has_terms:
            declaration = _NATURAL
        elif isinstance(declaration, Data) and not (self._has_terms or wired.is_structural(constant)):
            declaration = attrs.evolve(declaration, constructors=None)
        elif isinstance(declaration, Family) and literals.is_built_in(constant):
            declaration = attrs.evolve(declaration, axiom=None)  # Its axioms are made as they are needed.
        self.declarations.append(declaration)
        self._in_use.add(constant.name)
        is_open_family = isinstance(declaration, Family) and declaration.axiom is None
        instances = self._symbols.library.instances(tycon.name) if is_open_family else ()
        for listed in [*self._waiting.pop(constant.name, ()), *instances]:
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

    def _add_axiom(self, axiom: Axiom) -> None:
        if axiom.name not in self._axioms:
            self._axioms.add(axiom.name)
            self.declarations.append(axiom)

    def compute(self, call: Type) -> Axiom | None:
        """Declares the axiom of a built-in family that applies, such as `2 + 3 ~ 5`."""
        axiom = literals.compute(call)
        if axiom is not None:
            self._add_axiom(axiom)
            self.kernel()
        return axiom

    def newtype_of(self, axiom: str) -> TyCon | None:
        """The newtype, or the representation of the newtype instance, that has this axiom."""
        for declaration in self.declarations[self._indexed :]:
            if isinstance(declaration, Newtype):
                self._unwrapped[declaration.axiom] = Con(declaration.name)
            elif isinstance(declaration, Axiom) and declaration.role is Role.R:
                self._unwrapped[declaration.name] = declaration.equation.right
        self._indexed = len(self.declarations)
        tycon = self._symbols.tycon(self._unwrapped[axiom]) if axiom in self._unwrapped else None
        return tycon if tycon and tycon.constructors and isinstance(tycon.declaration, Newtype) else None


def _nodes_of(declaration: Declaration) -> list[Node]:
    return [part for part in parts_of(declaration) if isinstance(part, Node)]
