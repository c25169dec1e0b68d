"""Gives each file one module, and each import its file."""

from __future__ import annotations

import os
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from fcore.driver.program import Input
from fcore.sources.haskell.parse.ast import Import, Module
from fcore.sources.haskell.project.loading import Settings, load
from fcore.sources.haskell.project.model import ModuleFile, Package
from fcore.sources.haskell.project.walking import module_file

_MOST_REEXPORTS = 32  # In a row; they may form a cycle.


class Home:
    """Where the modules of a package are, how they are read, and which of them others may import."""

    def __init__(self, package: Package, folders: list[Path], settings: Settings) -> None:
        self.package = package
        self.folders = folders
        self.settings = settings
        self.is_library = True
        self.listed: dict[str, bool] | None = None
        """Whether each module that the description lists is exposed; None for loose modules, which all are."""
        self.reexports: dict[str, tuple[str | None, str]] = {}
        """Each re-exported module's original package, if given, and name."""
        self.mixins: dict[str, tuple[str, str]] = {}
        """Likewise, for the modules that it imports under other names."""
        self.indexed: dict[str, Path] = {}
        """The files of a dependency with no description, under each name that their paths allow."""

    def exposes(self, name: str) -> bool:
        return self.listed is None or self.listed.get(name, False)

    def answers_to(self, dependency: str, importer: Home) -> bool:
        owner = importer.package.name.partition(":")[0]
        return self.package.name in (dependency, f"{owner}:{dependency}")


class Linker:
    def __init__(self) -> None:
        self.homes: dict[Package, Home] = {}
        self.files: list[ModuleFile] = []
        self._by_path: dict[object, ModuleFile] = {}
        self._keys: dict[str, int] = {}
        self._found: dict[tuple[Package, str, str | None], ModuleFile | str] = {}
        self._providers: dict[Package, list[Home]] = {}

    def known(self, source: Input) -> ModuleFile | None:
        return self._by_path.get(_identity(source))

    def add(self, home: Home, name: str, source: Input, parsed: Module | None = None) -> ModuleFile:
        """A file that two components share is a module of the first."""
        real = _identity(source)
        if real in self._by_path:
            return self._by_path[real]
        file = self._by_path[real] = ModuleFile(
            name=name,
            key=self._key(home.package, name),
            path=source.path,
            package=home.package,
            exposed=home.exposes(name),
            read=partial(load, source, name, home.settings) if parsed is None else lambda: parsed,
            is_boot=source.path.suffix.endswith("-boot"),
        )
        boot = None if source.text is not None or file.is_boot else _boot_file(source.path)
        if boot:
            read = partial(load, Input(boot), name, home.settings)
            file.boot = ModuleFile(
                name=name, key=file.key, path=boot, package=home.package, exposed=False, read=read, is_boot=True
            )
        home.package.modules[name if name not in home.package.modules else file.key] = file
        self.files.append(file)
        return file

    def _key(self, package: Package, name: str) -> str:
        key = name if name not in self._keys else f"{package.name or 'main'}:{name}"
        count = self._keys[key] = self._keys.get(key, 0) + 1
        return key if count == 1 else f"{package.name or 'main'}{count}:{name}"

    def find(self, importer: ModuleFile, wanted: Import) -> ModuleFile | str:
        query = (importer.package, wanted.module, wanted.package)
        if query not in self._found:
            home = self.homes[importer.package]
            package, name = home.mixins.get(wanted.module, (wanted.package, wanted.module))
            self._found[query] = self._resolve(home, name, package, _MOST_REEXPORTS)
        found = self._found[query]
        return (found.boot or found) if wanted.is_source and not isinstance(found, str) else found

    def _resolve(self, home: Home, name: str, package: str | None, fuel: int) -> ModuleFile | str:
        is_own = package in (None, "this") or (home.is_library and package == home.package.name)
        if is_own and (own := self._own(home, name)):
            return own
        for provider in self._providers_for(home):
            if package is not None and provider.package.name and not provider.answers_to(package, home):
                continue
            if name in provider.reexports and fuel:
                original_package, original = provider.reexports[name]
                return self._resolve(provider, original, original_package, fuel - 1)
            if package and not provider.package.name and not provider.package.is_dependency:
                continue
            if provider.exposes(name) and (found := self._own(provider, name, provider.listed is not None)):
                return found
        return name

    def _own(self, home: Home, name: str, on_disk: bool = True) -> ModuleFile | None:
        if name in home.package.modules:
            return home.package.modules[name]
        path = home.indexed.get(name) or (module_file(home.folders, name) if on_disk else None)
        return self.add(home, name, Input(path)) if path else None

    def _providers_for(self, home: Home) -> list[Home]:
        if home.package not in self._providers:
            self._providers[home.package] = sorted(self._visible(home), key=lambda each: each.package.is_dependency)
        return self._providers[home.package]

    def _visible(self, home: Home) -> Iterator[Home]:
        depends = home.package.depends
        for other in self.homes.values():
            if other is home or not other.is_library:
                continue
            if not other.package.name:
                if other.package.is_dependency or not (home.package.name or home.package.is_dependency):
                    yield other
            elif depends is None or any(other.answers_to(dependency, home) for dependency in depends):
                yield other


def _identity(source: Input) -> object:
    """The same for every path to one file."""
    try:
        status = None if source.text is not None else os.stat(source.path)
    except OSError:
        status = None
    return (status.st_dev, status.st_ino) if status and status.st_ino else source


def _boot_file(path: Path) -> Path | None:
    stem = os.path.splitext(path)[0]
    return next((Path(stem + suffix) for suffix in (".hs-boot", ".lhs-boot") if os.path.isfile(stem + suffix)), None)
