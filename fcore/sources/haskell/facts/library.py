"""Finds the entities of compiled libraries."""

from collections.abc import Callable, Container, Iterable, Mapping, Sequence

from fcore.sources.haskell.facts.model import (
    Class,
    ClassInstance,
    DataCon,
    FamilyInstance,
    Module,
    Synonym,
    TyCon,
    Value,
)
from fcore.syntax.declarations import Declaration
from fcore.syntax.nodes import Node
from fcore.syntax.types import Type


class Library:
    """The shipped packages and, with `ask_ghc`, the installed ones. An entity is decoded once."""

    def __init__(self, ask_ghc: bool = False) -> None:
        self._ask_ghc = ask_ghc

    def versions(self) -> Mapping[str, tuple[int, ...]]:
        """Of each known package, for the MIN_VERSION macros."""
        raise NotImplementedError

    def request(self, modules: Iterable[str]) -> None:
        """With `ask_ghc`, asks GHC in one run about those that are not shipped. Raises UsageError."""
        raise NotImplementedError

    def module(self, name: str, packages: Container[str] | None = None) -> Module | None:
        """An exposed module. Where several packages have it, one of `packages` is preferred."""
        raise NotImplementedError

    def type(self, name: str) -> TyCon | Synonym | None:
        raise NotImplementedError

    def class_(self, name: str) -> Class | None:
        raise NotImplementedError

    def constructor(self, name: str) -> DataCon | None:
        raise NotImplementedError

    def value(self, name: str) -> Value | None:
        raise NotImplementedError

    def class_instances(self, name: str, args: Sequence[Type] = ()) -> list[ClassInstance]:
        """The class's instances, but for those whose arguments' heads clash with `args`."""
        raise NotImplementedError

    def family_instances(self, name: str, args: Sequence[Type] = ()) -> list[FamilyInstance]:
        """The open family's instances, but for those whose arguments' heads clash with `args`."""
        raise NotImplementedError

    def instances_for(self, name: str) -> list[ClassInstance | FamilyInstance]:
        """The instances that have this type at the head of an argument."""
        raise NotImplementedError


class Closure:
    """Gathers the library declarations that a program needs, each once.

    A datatype or class stays abstract, with its roles, unless `is_open` holds of its name. A newtype
    always has its body. An open family brings the instances whose patterns mention only types in use.
    """

    def __init__(self, library: Library, is_open: Callable[[str], bool], declared: Container[str] = ()) -> None:
        """`declared` has the names of the types that the program declares itself."""
        self._library, self._is_open, self._declared = library, is_open, declared

    def add(self, roots: Iterable[Node | Declaration | FamilyInstance]) -> list[Declaration]:
        """The declarations that these need, and that no earlier call gave."""
        raise NotImplementedError
