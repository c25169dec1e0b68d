"""Finds the Prelude's code for the entities of base, and says what names mean inside it."""

from collections.abc import Mapping

from fcore.diagnostics.place import Place
from fcore.sources.haskell import prelude
from fcore.sources.haskell.declare.environment import Environment
from fcore.sources.haskell.declare.names import unqualified
from fcore.sources.haskell.facts.model import ClassInstance, Export
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.parse.extensions import enabled
from fcore.sources.haskell.terms.naming import Names
from fcore.syntax.builtins import PRIMITIVES
from fcore.syntax.types import Con, bare_spine


def module_of(name: str) -> str:
    """`Int`, `Char` and `->` have none in FC."""
    return name.removesuffix(unqualified(name)).removesuffix(".") or "GHC.Types"


class Prelude:
    def __init__(self, environment: Environment) -> None:
        self.environment = environment
        self._modules: dict[str, dict[str, prelude.Paragraph]] = {}
        self._exports: Mapping[str, Export] | None = None

    def _paragraph(self, module: str, key: str) -> prelude.Paragraph | None:
        if module not in self._modules:
            self._modules[module] = prelude.paragraphs(module)
        return self._modules[module].get(key)

    def function(self, name: str) -> prelude.Paragraph | None:
        return self._paragraph(module_of(name), unqualified(name))

    def defaults(self, class_name: str) -> prelude.Paragraph | None:
        return self._paragraph(module_of(class_name), f"class {unqualified(class_name)}")

    def instance(self, instance: ClassInstance) -> prelude.Paragraph | None:
        class_, args = bare_spine(instance.head)
        head = bare_spine(args[-1])[0] if args else None
        if not (isinstance(class_, Con) and isinstance(head, Con)) or instance.is_orphan:
            return None
        return self._paragraph(module_of(head.name), f"instance {unqualified(class_.name)} {unqualified(head.name)}")

    def meaning(self, name: str, module: str) -> Export:
        """Of an unqualified name in one of the Prelude's modules."""
        library, own = self.environment.library, f"{module}.{name}"
        if self._exports is None:
            exposed = library.module("Prelude")
            self._exports = exposed.values if exposed else {}
        common = self._exports.get(name)
        if name in PRIMITIVES:
            return Export(name)
        if common is None or (common.name != own and module and (self.function(own) or library.constructor(own))):
            return Export(own, fixity=common.fixity) if common else Export(own)
        return common


class PreludeNames(Names):
    extensions = enabled(prelude.EXTENSIONS)

    def __init__(self, source: Prelude, syntax: ast.Module | None = None, module: str = "") -> None:
        self._source, self._syntax, self.key = source, syntax, module

    def value(self, name: str, qualifier: str, at: int) -> Export:
        return Export(f"{qualifier}.{name}") if qualifier else self._source.meaning(name, self.key)

    def place(self, at: int) -> Place:
        return self._syntax.place(at) if self._syntax else Place("Prelude", 1)

    def unwrappable(self, axiom: str) -> bool:
        return self._source.environment.wrapping_constructor(axiom) is not None

    def sees(self, instance: ClassInstance) -> bool:
        return instance.place is None and not instance.is_orphan


class DerivedNames(PreludeNames):
    """Those of a derived instance's code, in which `K0`, `K1` and so on are the constructors."""

    def __init__(self, source: Prelude, constructors: list[str], home: Names, at: int) -> None:
        super().__init__(source)
        self._constructors, self._home, self._at = constructors, home, at

    def value(self, name: str, qualifier: str, at: int) -> Export:
        if name[0] == "K" and name[1:].isdigit():
            return Export(self._constructors[int(name[1:])])
        return super().value(name, qualifier, at)

    def place(self, at: int) -> Place:
        return self._home.place(self._at)
