"""What names mean in a piece of code, and what its module allows."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import TYPE_CHECKING

from fcore.diagnostics import DiagnosticError
from fcore.diagnostics.place import Place
from fcore.sources.haskell.declare import signatures
from fcore.sources.haskell.declare.environment import Environment
from fcore.sources.haskell.declare.modules import Unit, not_in_scope
from fcore.sources.haskell.declare.names import unqualified
from fcore.sources.haskell.declare.scope import Doubt, Unresolved, likeliest
from fcore.sources.haskell.facts.model import ClassInstance, Export
from fcore.sources.haskell.terms import codes
from fcore.syntax.types import Type

if TYPE_CHECKING:
    from fcore.sources.haskell.parse import ast

RESOLVED = "(resolved)"
"""The qualifier of a name that desugaring puts in: it is the entity's name in FC."""
LAMBDA_EQUALS = "λ="
"""Among a module's extensions, it says that the module is a `.leq` program."""
SYNONYM_MARK = "°"
"""In such a module, it ends the name of a newtype that stands for a synonym."""


class Names(ABC):
    extensions: frozenset[str] = frozenset()
    transparent = False
    """Whether terms are cast at R, because the newtypes stand for synonyms. So it is in λ=."""
    module = key = ""
    """The module's name, and what qualifies the names that it gives to FC."""
    hidden_instances: Doubt | None = None
    may_be_newer = False

    @abstractmethod
    def value(self, name: str, qualifier: str, at: int) -> Export:
        """Raises DiagnosticError."""

    @abstractmethod
    def place(self, at: int) -> Place: ...

    @abstractmethod
    def unwrappable(self, axiom: str) -> bool: ...

    def sees(self, instance: ClassInstance) -> bool:
        return True

    def has_value(self, name: str) -> bool:
        """Whether the entity with this name in FC is in scope, under any qualifier."""
        return True

    def has_open_parenthesis(self, start: int, end: int) -> bool:
        """Whether the parentheses between two offsets do not balance. The syntax tree does not keep them."""
        return True

    def signature(self, node: ast.Type, bound: Mapping[str, Type]) -> signatures.Scheme:
        raise NotImplementedError("only a module of the program has types in its terms")

    def open_type(
        self, node: ast.Type, bound: Mapping[str, Type], binds: bool, kind: Type | None
    ) -> signatures.OpenType:
        raise NotImplementedError("only a module of the program has types in its terms")


class ModuleNames(Names):
    """Those of a module of the program."""

    def __init__(self, environment: Environment, unit: Unit) -> None:
        self._environment, self.unit, self.transparent = environment, unit, LAMBDA_EQUALS in unit.syntax.extensions
        self.extensions, self.hidden_instances = unit.syntax.extensions, unit.hidden_instances
        self.module, self.key, self.may_be_newer = unit.syntax.name, unit.file.key, unit.may_be_newer
        self._unwrappable = environment.unwrappable(unit)
        self._visible: set[str] | None = None

    def value(self, name: str, qualifier: str, at: int) -> Export:
        found = self.unit.scope.value(name, qualifier)
        if not isinstance(found, Unresolved):
            return found
        if found.doubts:
            cause = likeliest(name, found.doubts).cause
            raise DiagnosticError(codes.UNSUPPORTED_TERM.at(self.place(at), f"`{name}` is not known: {cause}"))
        what = "constructor" if name[0].isupper() or name[0] == ":" else "variable"
        raise DiagnosticError(not_in_scope(self.unit, self.place(at), what, name, qualifier, found))

    def place(self, at: int) -> Place:
        return self.unit.syntax.place(at)

    def unwrappable(self, axiom: str) -> bool:
        if self.transparent:
            return (self._environment.wrapping_constructor(axiom) or "").endswith(SYNONYM_MARK)
        return self._unwrappable(axiom)

    def has_value(self, name: str) -> bool:
        return self.unit.scope.has_constructor(name, unqualified(name))

    def sees(self, instance: ClassInstance) -> bool:
        """A library's instance comes with its class or its type, unless it is an orphan."""
        if instance.place is None and not instance.is_orphan:
            return True
        if self._visible is None:
            self._visible = self._imported_modules()
        return instance.module in self._visible

    def has_open_parenthesis(self, start: int, end: int) -> bool:
        code = self.unit.syntax.text.code
        return code.count("(", start, end) != code.count(")", start, end)

    def _imported_modules(self) -> set[str]:
        seen, pending, found = {self.unit}, [self.unit], set()
        while pending:
            unit = pending.pop()
            found |= {unit.file.key, unit.syntax.name}
            for name in unit.library_imports:
                module = self._environment.library.module(name)
                found |= module.instance_modules if module else set()
            pending += [each for each in unit.imported if each not in seen]
            seen.update(unit.imported)
        return found

    def signature(self, node: ast.Type, bound: Mapping[str, Type]) -> signatures.Scheme:
        return signatures.signature(self._environment, self.unit, node, bound)

    def open_type(
        self, node: ast.Type, bound: Mapping[str, Type], binds: bool, kind: Type | None
    ) -> signatures.OpenType:
        return signatures.open_type(self._environment, self.unit, node, bound, binds, kind)


class FixedPlace(Names):
    """For code that nobody wrote: whatever is wrong with it is wrong at one place."""

    def __init__(self, home: Names, place: Place | None) -> None:
        self._home, self._place, self.extensions = home, place, home.extensions

    def value(self, name: str, qualifier: str, at: int) -> Export:
        return self._home.value(name, qualifier, at)

    def place(self, at: int) -> Place:
        return self._place or self._home.place(0)

    def unwrappable(self, axiom: str) -> bool:
        return self._home.unwrappable(axiom)
