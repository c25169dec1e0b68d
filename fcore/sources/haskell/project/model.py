"""Packages and their modules, as plain data."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

import attrs

from fcore.diagnostics import Diagnostic
from fcore.sources.haskell.parse.ast import Import, Module


@attrs.define(eq=False, kw_only=True)
class ModuleFile:
    name: str
    key: str
    """Unique in the workspace, to qualify constants by: the name, or `package:Name` for a later namesake.

    A boot file has its module's key.
    """
    path: Path
    package: Package = attrs.field(repr=False)
    exposed: bool
    read: Callable[[], Module] = attrs.field(repr=False)
    boot: ModuleFile | None = None
    is_boot: bool = False
    _module: Module | None = attrs.field(default=None, init=False, repr=False)

    def parse(self) -> Module:
        """Read once, on demand. Never raises: a file that cannot be read gives an incomplete module."""
        if self._module is None:
            self._module = self.read()
        return self._module


@attrs.define(eq=False, kw_only=True)
class Package:
    """One component of a cabal package, or the loose modules under one source folder."""

    name: str
    """"" for loose modules; `package:component` for all but the main library."""
    root: Path
    modules: dict[str, ModuleFile] = attrs.Factory(dict)
    """By name, in a fixed order. A dependency has only those that have been imported so far."""
    depends: tuple[str, ...] | None = None
    """The names of the packages it may import from; None if nothing says."""
    is_dependency: bool = False
    """Whether it is read only to serve imports: no findings and no roles are reported for it."""
    other_versions: tuple[str, ...] = ()
    """The libraries of GHC 9.0.2 that it needs at another version."""


@attrs.define(eq=False, kw_only=True)
class Workspace:
    packages: list[Package]
    """What the user asked about."""
    dependencies: list[Package]
    diagnostics: list[Diagnostic]
    """About package descriptions and missing files. Each module carries its own."""
    find: Callable[[ModuleFile, Import], ModuleFile | str] = attrs.field(repr=False)
    """The file that a module's import means, or else the name of the module to seek among library facts.

    A SOURCE import gives the boot file. The name differs from the import's after a renaming re-export.
    """

    def modules(self) -> list[ModuleFile]:
        """All that the user asked about, the named files first. Boot files hang from their modules."""
        return [module for package in self.packages for module in package.modules.values()]
