"""Finds the Prelude's code for the entities of base, and says what names mean in code that fcore supplies."""

from functools import cached_property

from fcore.diagnostics.place import Place
from fcore.sources.haskell import prelude
from fcore.sources.haskell.infer.environment import Environment
from fcore.sources.haskell.infer.setting import Setting
from fcore.sources.haskell.names.modules import LibraryModule
from fcore.sources.haskell.names.name import Name, Space
from fcore.sources.haskell.names.scope import Export
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.parse.extensions import enabled
from fcore.sources.haskell.symbols.entities import ClassInstance
from fcore.syntax.builtins import PRIMITIVES
from fcore.syntax.types import Con, bare_spine


class Prelude:
    def __init__(self, environment: Environment) -> None:
        self.environment, self._library = environment, environment.symbols.library
        self._modules: dict[str, dict[str, prelude.Paragraph]] = {}

    def _paragraph(self, beside: Name, key: str) -> prelude.Paragraph | None:
        module = beside.module or "GHC.Types"  # `Int`, `Char` and `->` have no module in FC.
        if module not in self._modules:
            self._modules[module] = prelude.paragraphs(module)
        return self._modules[module].get(key)

    def function(self, name: Name) -> prelude.Paragraph | None:
        return self._paragraph(name, name.text)

    def defaults(self, class_: Name) -> prelude.Paragraph | None:
        return self._paragraph(class_, f"class {class_.text}")

    def instance(self, instance: ClassInstance) -> prelude.Paragraph | None:
        class_, args = bare_spine(instance.head)
        head = bare_spine(args[-1])[0] if args else None
        if not (isinstance(class_, Con) and isinstance(head, Con)) or instance.is_orphan:
            return None
        return self._paragraph(Name.of(head), f"instance {Name.of(class_).text} {Name.of(head).text}")

    @cached_property
    def _exposed(self) -> LibraryModule | None:
        return self._library.module("Prelude")

    def meaning(self, text: str, module: str) -> Export:
        """Of an unqualified name in one of the Prelude's modules."""
        if text in PRIMITIVES:
            return Export(Name(Space.VALUE, "", text))
        own, common = Name(Space.VALUE, module, text), self._exposed.values.get(text) if self._exposed else None
        if common is None:
            return Export(own)
        return common._replace(name=own) if self.function(own) or self._library.constructor(own) else common


class Supplied(Setting):
    """A paragraph of the Prelude, or generated code. Whatever is wrong with it is wrong at one place."""

    extensions = enabled(prelude.EXTENSIONS)

    def __init__(self, source: Prelude, place: Place | None = None, key: str = "") -> None:
        super().__init__(source.environment)
        self._source, self._place, self.key = source, place or Place("Prelude", 1), key

    @staticmethod
    def read(source: Prelude, paragraph: prelude.Paragraph) -> tuple["Supplied", ast.Module]:
        module = paragraph.parse()
        return Supplied(source, module.place(0), paragraph.module), module

    def value(self, text: str, qualifier: str, at: int) -> Export:
        return Export(Name(Space.VALUE, qualifier, text)) if qualifier else self._source.meaning(text, self.key)

    def place(self, at: int) -> Place:
        return self._place

    def sees(self, instance: ClassInstance) -> bool:
        return instance.place is None and not instance.is_orphan
