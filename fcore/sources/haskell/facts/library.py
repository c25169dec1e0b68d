"""Finds the entities of compiled libraries."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from fcore.sources.haskell.facts import records
from fcore.sources.haskell.facts.archive import SHIPPED, Archive, block_for
from fcore.sources.haskell.facts.model import (
    Class,
    ClassInstance,
    DataCon,
    FamilyInstance,
    Flavour,
    Module,
    Synonym,
    TyCon,
    Value,
)
from fcore.syntax.types import Con, Type, bare_spine

if TYPE_CHECKING:
    from fcore.sources.haskell.facts.generate import Installed

_Entity = TypeVar("_Entity")


class Listed:
    """An instance that may not have been decoded. `heads` has each argument's constant, or ""."""

    __slots__ = ("_found", "_owner", "_text", "heads")

    def __init__(self, owner: str, key: str, text: str) -> None:
        self._owner, self._text, self.heads = owner, text, key.split(" ")
        self._found: ClassInstance | FamilyInstance | None = None

    def decoded(self) -> ClassInstance | FamilyInstance:
        if self._found is None:
            self._found = records.instance(self._owner, json.loads(self._text))
        return self._found


class Library:
    """The shipped packages and, with `ask_ghc`, the installed ones. An entity is decoded once."""

    def __init__(self, ask_ghc: bool = False) -> None:
        self._ask_ghc = ask_ghc
        self._installed: Installed | None = None
        self._archives = [Archive(SHIPPED)]
        self._requested: set[str] = set()
        self._modules: dict[tuple[str, str], Module] = {}
        self._entities: defaultdict[str, dict[str, Any]] = defaultdict(dict)
        self._listed: dict[str, tuple[int, list[Listed]]] = {}
        """By class or family, with the number of archives that have been read for it."""

    def _ghc(self) -> Installed:
        from fcore.sources.haskell.facts.generate import Installed

        self._installed = self._installed or Installed()
        return self._installed

    def _loaded(self) -> dict[str, tuple[int, ...]]:
        return {name: tuple(json.loads(text)) for each in self._archives for name, text in each.lines("packages")}

    def versions(self) -> Mapping[str, tuple[int, ...]]:
        """Of each known package, for the MIN_VERSION macros."""
        installed = self._ghc().newest if self._ask_ghc else {}
        return {name: tuple(unit.version) for name, unit in installed.items()} | self._loaded()

    def request(self, modules: Iterable[str]) -> None:
        """With `ask_ghc`, asks GHC in one run about those that are not shipped. Raises UsageError."""
        if self._ask_ghc and (new := set(modules) - self._requested):
            self._requested |= new
            self._archives += [Archive(path) for path in self._ghc().archives(new, self._loaded())]

    def module(self, name: str, packages: Container[str] | None = None) -> Module | None:
        """An exposed module. Where several packages have it, one of `packages` is preferred."""
        self.request([name])
        offers = [line for archive in self._archives for line in archive.lines(f"exports {name}")]
        if not offers:
            return None
        package, text = next((offer for offer in offers if packages and offer[0] in packages), offers[0])
        if (package, name) not in self._modules:
            self._modules[package, name] = records.module(name, package, json.loads(text))
        return self._modules[package, name]

    def _entity(self, space: str, name: str, decode: Callable[[str, Any], _Entity]) -> _Entity | None:
        decoded: dict[str, _Entity] = self._entities[space]
        if name not in decoded:
            block = block_for(space, name)
            for archive in self._archives:
                if (written := archive.record(block, name)) is not None:
                    decoded[name] = decode(name, written)
                    break
        return decoded.get(name)

    def type(self, name: str) -> TyCon | Synonym | None:
        found = self._entity("promoted" if name.startswith("'") else "types", name, records.type_)
        return found[0] if found else None

    def class_(self, name: str) -> Class | None:
        found = self._entity("types", name, records.type_)
        return found[1] if found else None

    def constructor(self, name: str) -> DataCon | None:
        return self._entity("constructors", name, records.constructor)

    def value(self, name: str) -> Value | None:
        return self._entity("values", name, records.value)

    def listed(self, owner: str) -> list[Listed]:
        """Every instance of a class or an open family, at no cost for those that are not decoded."""
        read, found = self._listed.get(owner, (0, []))
        for archive in self._archives[read:]:
            found += [Listed(owner, key, text) for key, text in archive.lines(f"instances {owner}")]
        self._listed[owner] = len(self._archives), found
        return found

    def _candidates(self, owner: str, args: Sequence[Type]) -> list[ClassInstance | FamilyInstance]:
        found = self.listed(owner)
        for position, arg in enumerate(args):
            if found and (head := self._rigid_head(arg)):
                found = [each for each in found if position >= len(each.heads) or each.heads[position] in ("", head)]
        return [each.decoded() for each in found]

    def _rigid_head(self, type_: Type) -> str | None:
        head = bare_spine(type_)[0]
        if not isinstance(head, Con):
            return None
        found = self.type(head.name)
        return None if isinstance(found, TyCon) and found.flavour is Flavour.FAMILY else head.name

    def class_instances(self, name: str, args: Sequence[Type] = ()) -> list[ClassInstance]:
        """The class's instances, but for those whose arguments' heads clash with `args`.

        Only a library's families are known here: pass a variable for an application of the program's own.
        """
        return [each for each in self._candidates(name, args) if isinstance(each, ClassInstance)]

    def family_instances(self, name: str, args: Sequence[Type] = ()) -> list[FamilyInstance]:
        """Likewise, for an open family."""
        return [each for each in self._candidates(name, args) if isinstance(each, FamilyInstance)]
