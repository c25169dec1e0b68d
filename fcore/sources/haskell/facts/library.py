"""Finds the entities of compiled libraries."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

from fcore.sources.haskell.facts import records
from fcore.sources.haskell.facts.archive import SHIPPED, Archive, block_for
from fcore.sources.haskell.names.modules import LibraryModule
from fcore.sources.haskell.names.name import Name, Space
from fcore.sources.haskell.symbols.entities import Class, ClassInstance, ConLike, FamilyInstance, Synonym, TyCon, Value

if TYPE_CHECKING:
    from fcore.sources.haskell.facts.generate import Installed

_Entity = TypeVar("_Entity")


class Listed:
    """An instance that may not have been decoded. `heads` has each argument's constant, or ""."""

    __slots__ = ("_found", "_owner", "_text", "heads")

    def __init__(self, owner: Name, key: str, text: str) -> None:
        self._owner, self._text, self.heads = owner, text, key.split(" ")
        self._found: ClassInstance | FamilyInstance | None = None

    def decoded(self) -> ClassInstance | FamilyInstance:
        if self._found is None:
            self._found = records.instance(self._owner, json.loads(self._text))
        return self._found


class Facts:
    """The shipped packages and, with `ask_ghc`, the installed ones. An entity is decoded once."""

    def __init__(self, ask_ghc: bool = False) -> None:
        self._ask_ghc = ask_ghc
        self._installed: Installed | None = None
        self._archives = [Archive(SHIPPED)]
        self._requested: set[str] = set()
        self._modules: dict[tuple[str, str], LibraryModule] = {}
        self._entities: defaultdict[str, dict[Name, Any]] = defaultdict(dict)
        self._listed: dict[Name, tuple[int, list[Listed]]] = {}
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

    def module(self, name: str, packages: Container[str] | None = None) -> LibraryModule | None:
        """An exposed module. Where several packages have it, one of `packages` is preferred."""
        self.request([name])
        offers = [line for archive in self._archives for line in archive.lines(f"exports {name}")]
        if not offers:
            return None
        package, text = next((offer for offer in offers if packages and offer[0] in packages), offers[0])
        if (package, name) not in self._modules:
            self._modules[package, name] = records.module(name, package, json.loads(text))
        return self._modules[package, name]

    def _entity(self, sort: str, name: Name, decode: Callable[[Name, Any], _Entity]) -> _Entity | None:
        decoded: dict[Name, _Entity] = self._entities[sort]
        if name not in decoded:
            key = name.constant.name if sort == "promoted" else name.fc
            for archive in self._archives:
                if (written := archive.record(block_for(sort, key), key)) is not None:
                    decoded[name] = decode(name, written)
                    break
        return decoded.get(name)

    def type(self, name: Name) -> TyCon | Synonym | None:
        found = self._entity("promoted" if name.space is Space.VALUE else "types", name, records.type_)
        return found[0] if found else None

    def class_(self, name: Name) -> Class | None:
        found = self._entity("types", name, records.type_)
        return found[1] if found else None

    def constructor(self, name: Name) -> ConLike | None:
        return self._entity("constructors", name, records.constructor)

    def value(self, name: Name) -> Value | None:
        return self._entity("values", name, records.value)

    def instances(self, owner: Name) -> list[Listed]:
        """Every instance of a class or an open family, at no cost for those that are not decoded."""
        read, found = self._listed.get(owner, (0, []))
        for archive in self._archives[read:]:
            found += [Listed(owner, key, text) for key, text in archive.lines(f"instances {owner.fc}")]
        self._listed[owner] = len(self._archives), found
        return found
