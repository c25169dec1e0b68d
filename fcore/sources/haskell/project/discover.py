"""Finds the packages and loose modules under the paths that the user gave."""

from __future__ import annotations

import functools
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from fcore.diagnostics import Diagnostic, UsageError
from fcore.driver.files import read_text
from fcore.driver.program import Input, Options
from fcore.sources.haskell.parse.ast import Import
from fcore.sources.haskell.project import walking
from fcore.sources.haskell.project.linking import Home, Linker
from fcore.sources.haskell.project.loading import Settings, load
from fcore.sources.haskell.project.model import Package, Workspace

if TYPE_CHECKING:
    from fcore.sources.haskell.project.components import Described, Member
    from fcore.sources.haskell.project.versions import Version

_STAGE = "parsing"


def discover(inputs: Sequence[Input], options: Options, installed: Mapping[str, Version] | None = None) -> Workspace:
    """Parses the modules asked about, and those of their packages that they import.

    `installed` gives the versions of packages beyond GHC's own. Raises UsageError for a path that cannot be read.
    """
    search = _Search(inputs, options, installed or {})
    for each in inputs:
        search.add_input(each)
    for folder in options.dependencies:
        search.add_dependency(folder)
    return search.finish()


class _Search:
    def __init__(self, inputs: Sequence[Input], options: Options, installed: Mapping[str, Version]) -> None:
        self.options = options
        self.linker = Linker()
        self.diagnostics: list[Diagnostic] = []
        named = [each.path for each in inputs if each.text is None and os.path.isdir(each.path)]
        self.readable = [os.path.realpath(each) for each in (*named, *options.dependencies, *options.include_folders)]
        self.versions = dict(installed)
        self.described: dict[str, Described] = {}
        self.members: list[Member] = []
        self.files: list[tuple[Input, Home | None]] = []
        self.loose: dict[str | None, Home] = {}
        self.above: dict[Path, list[Path]] = {}

    def add_input(self, given: Input) -> None:
        path = given.path
        if path.suffix.lower() == ".cabal" or path.name == "package.yaml":
            self.members += self._describe(given).members(self.diagnostics)
        elif given.text is None and os.path.isdir(path):
            found = walking.walk(path)
            for file in found.descriptions:
                described = self._describe(Input(file))
                self.members += described.members(self.diagnostics)
                if not described.homes:
                    found.modules.extend(walking.walk(file.parent, with_descriptions=False).modules)
            for file in found.modules:
                self.files.append((Input(file), self._enclosing(file, path)))
        elif given.text is not None:
            self.files.append((given, None))
        elif not os.access(path, os.R_OK):
            raise UsageError(f"cannot read {path}: {'permission denied' if path.exists() else 'there is no such file'}")
        else:
            module = Path(str(path).removesuffix("-boot"))
            self.files.append((Input(module if module.is_file() else path), self._enclosing(path, path)))

    def add_dependency(self, folder: Path) -> None:
        found = walking.walk(folder)
        for file in found.descriptions:
            self._describe(Input(file), is_dependency=True)
        if found.modules:
            home = self._new_home(Package(name="", root=folder, is_dependency=True), [], terms=False)
            for file in found.modules:
                parts = file.with_suffix("").absolute().parts
                for first in reversed(range(len(parts))):
                    # `Data/Foo/List.hs` may be `Foo.List` only where `Data` could not be part of its name.
                    if not parts[first - 1][:1].isupper() or first <= len(folder.absolute().parts):
                        home.indexed.setdefault(".".join(parts[first:]), file)

    def _describe(self, given: Input, is_dependency: bool = False) -> Described:
        from fcore.sources.haskell.project import components, description, versions

        real = os.path.realpath(given.path)
        if real not in self.described:
            text = None if given.text is None else read_text(given)
            read = description.describe(given.path, self.options.flags, text)
            self.versions = versions.WITH_GHC | self.versions if not self.described else self.versions
            self.versions[read.name] = versions.read_version(read.version) or (0,)
            shared = components.Shared(self.options.include_folders, self.readable, self.versions, self.options.terms)
            self.described[real] = components.Described(read, shared, is_dependency)
            self.linker.homes |= {home.package: home for _, home in self.described[real].homes}
            self.diagnostics += read.diagnostics
        return self.described[real]

    def _enclosing(self, file: Path, named: Path) -> Home | None:
        """The component that a file belongs to, when the path that was named lies inside a package."""
        if named not in self.above:
            self.above[named] = walking.descriptions_above(named)
        for description in self.above[named]:
            reported = len(self.diagnostics)
            if home := self._describe(Input(description)).home_of(file):
                return home
            del self.diagnostics[reported:]
        return None

    def _settings(self, folders: list[Path], terms: bool) -> Settings:
        readable = [*map(os.path.realpath, folders), *self.readable]
        return Settings((), (), [*folders, *self.options.include_folders], readable, self._any_version, terms, {})

    def _any_version(self, macro: str) -> Version:
        from fcore.sources.haskell.project import versions

        return (versions.WITH_GHC | self.versions).get(macro.replace("_", "-")) or versions.newest_allowed([])

    def _new_home(self, package: Package, folders: list[Path], terms: bool) -> Home:
        self.linker.homes[package] = Home(package, folders, self._settings(folders, terms))
        return self.linker.homes[package]

    def _add_file(self, source: Input, home: Home | None) -> None:
        """A file whose module is known only by its header."""
        if self.linker.known(source):
            return
        beside = [] if source.text is not None else [source.path.parent]
        # Nothing says that a loose module has ever compiled, so its bindings are always parsed.
        module = load(source, source.path.stem, home.settings if home else self._settings(beside, terms=True))
        if home is None:
            root = _source_folder(source.path, module.name)
            key = os.path.realpath(root) if beside else None
            if key not in self.loose:
                self.loose[key] = self._new_home(Package(name="", root=root), [root] if beside else [], terms=True)
            home = self.loose[key]
        self.linker.add(home, module.name, source, module)

    def finish(self) -> Workspace:
        linker, progress = self.linker, self.options.progress
        self._share_headers()
        total = len(self.files) + len(self.members)
        # A file that one package borrows from another, by `..` or by a link, belongs to the other.
        real = functools.cache(os.path.realpath)
        for member in sorted(self.members, key=lambda member: _is_borrowed(member, real)):
            if member.name:
                linker.add(member.home, member.name, Input(member.path))
            else:
                self.files.append((Input(member.path), member.home))
        for done, (source, home) in enumerate(self.files):
            progress(_STAGE, done, total)
            self._add_file(source, home)
        reported: set[Diagnostic] = set()
        for done, file in enumerate(linker.files):  # It grows, as imports bring in more.
            if not file.package.is_dependency:
                progress(_STAGE, max(done, len(self.files)), max(total, len(linker.files)))
                for each in (file, file.boot) if file.boot else (file,):
                    module = each.parse()
                    # A fault in a header is reported once, however many modules include it.
                    module.diagnostics = tuple([found for found in module.diagnostics if found not in reported])
                    reported.update(module.diagnostics)
                    implicit = [Import(0, "Prelude")] if "ImplicitPrelude" in module.extensions else []
                    for wanted in (*module.imports, *implicit):
                        linker.find(each, wanted)
        progress(_STAGE, max(total, len(linker.files)), max(total, len(linker.files)))
        return Workspace(
            packages=list(dict.fromkeys([file.package for file in linker.files if not file.package.is_dependency])),
            dependencies=[package for package in linker.homes if package.is_dependency],
            diagnostics=list(dict.fromkeys(self.diagnostics)),
            find=linker.find,
        )

    def _share_headers(self) -> None:
        by_name = {described.description.name: described for described in self.described.values()}
        for home in self.linker.homes.values():
            used = [by_name[name] for name in home.package.depends or () if name in by_name]
            folders = [*home.settings.include_folders, *[each for other in used for each in other.include_folders()]]
            home.settings = home.settings._replace(include_folders=folders)


def _is_borrowed(member: Member, real: Callable[[Path], str]) -> bool:
    folder = real(member.path.parent)
    return os.path.islink(member.path) or not walking.is_inside(folder, [real(member.home.package.root)])


def _source_folder(path: Path, module: str) -> Path:
    """`src`, for `src/Data/Tree.hs` if it is the module `Data.Tree`; otherwise the file's own folder."""
    qualifiers = module.split(".")[:-1]
    if qualifiers and list(Path(os.path.abspath(path)).parent.parts[-len(qualifiers) :]) == qualifiers:
        return Path(os.path.normpath(path.parent.joinpath(*[os.pardir] * len(qualifiers))))
    return path.parent
