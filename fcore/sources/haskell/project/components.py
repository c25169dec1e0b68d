"""Makes a home for each component of a described package, and chooses those to check."""

import functools
import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from fcore.diagnostics import Diagnostic
from fcore.diagnostics.place import Place
from fcore.sources.haskell.parse.extensions import from_options
from fcore.sources.haskell.project import codes, versions, walking
from fcore.sources.haskell.project.description import Component, Description, words_of
from fcore.sources.haskell.project.linking import Home
from fcore.sources.haskell.project.loading import Settings
from fcore.sources.haskell.project.model import Package
from fcore.sources.haskell.project.versions import Version

_GENERATORS = {".x": "alex", ".y": "happy", ".ly": "happy", ".chs": "c2hs", ".gc": "greencard", ".cpphs": "cpphs"}
_MADE_BY_CABAL = ("Paths_", "PackageInfo_")
_MODULE_NAME = r"[^\W\d][\w']*(?:\.[^\W\d][\w']*)*"


class Shared(NamedTuple):
    """What all packages see of the command line, and of each other."""

    include_folders: Sequence[Path]
    readable: Sequence[str]
    known_versions: Mapping[str, Version]
    terms: bool


class Member(NamedTuple):
    """A file that a component lists. A program's main module has no name until it is read."""

    home: Home
    name: str | None
    path: Path


class Described:
    def __init__(self, description: Description, shared: Shared, is_dependency: bool) -> None:
        self.description = description
        self.root = description.file.parent
        ordered = sorted(description.components, key=lambda each: (each.kind != "library", bool(each.name)))
        self.homes = [(component, self._home(component, shared, is_dependency)) for component in ordered]

    def _folder(self, written: str) -> Path:
        folder = self.root / written.replace("\\", "/")
        tidy = Path(os.path.normpath(folder))
        return tidy if os.pardir not in written or os.path.realpath(tidy) == os.path.realpath(folder) else folder

    def _home(self, component: Component, shared: Shared, is_dependency: bool) -> Home:
        description = self.description
        is_main = component.kind == "library" and component.name in ("", description.name)
        name = description.name if is_main else f"{description.name}:{component.name or component.kind}"
        depends = component.depends()
        package = Package(name=name, root=self.root, depends=tuple(depends), is_dependency=is_dependency)
        package.other_versions = tuple(
            [
                each
                for each, ranges in depends.items()
                if each in versions.WITH_GHC and not versions.allows(ranges, shared.known_versions[each])
            ]
        )
        ghc_options = component.options("ghc-options")
        cpp_options = [each.removeprefix("-optP") for each in (*component.options("cpp-options"), *ghc_options)]
        includes = component.words("include-dirs") + [each[2:] for each in cpp_options if each.startswith("-I")]
        settings = Settings(
            extensions=(
                *(component.words("default-language")[-1:] or ["Haskell98"]),
                *component.words("extensions", "default-extensions"),
                *from_options(ghc_options),
            ),
            cpp_options=(
                f'-DCURRENT_PACKAGE_VERSION="{description.version}"',
                f'-DCURRENT_PACKAGE_KEY="{name}"',
                *cpp_options,
            ),
            include_folders=[*map(self._folder, includes), self.root, *shared.include_folders],
            readable=[os.path.realpath(self.root), *shared.readable],
            version_of=_versions(depends | {description.name: []}, shared.known_versions),
            terms=shared.terms and not is_dependency,
            headers={},
        )
        folders = [self._folder(each) for each in component.words("hs-source-dirs", "hs-source-dir")] or [self.root]
        home = Home(package, folders, settings)
        home.is_library = component.kind == "library"
        home.listed = dict.fromkeys(component.words("exposed-modules"), True)
        home.listed |= {each: False for each in component.words("other-modules") if each not in home.listed}
        for exposure in component.words("unlisted-modules"):
            for folder in filter(os.path.isdir, folders if component.words("hs-source-dirs") else []):
                for path in walking.walk(folder, with_descriptions=False).modules:
                    if (found := walking.module_name(path, folder)) and found not in ("Main", "Setup"):
                        home.listed.setdefault(found, exposure == "exposed")
        for item in component.items("reexported-modules"):
            if reexport := re.fullmatch(r"(?:([\w-]+):)?(\S+)(?:\s+as\s+(\S+))?", item):
                home.reexports[reexport[3] or reexport[2]] = (reexport[1], reexport[2])
        for item in component.items("mixins"):
            for original, alias in re.findall(r"([\w.']++)\s++as\s++([\w.']++)", item.partition("requires")[0]):
                home.mixins[alias] = (re.split(r"[\s(]", item)[0], original)
        return home

    def include_folders(self) -> list[Path]:
        """Those that its library passes on to the packages that use it."""
        libraries = [component for component, home in self.homes if home.is_library]
        return [self._folder(each) for component in libraries for each in component.words("include-dirs")]

    def members(self, diagnostics: list[Diagnostic]) -> Iterator[Member]:
        """Of what an installation builds. Tests and benchmarks count only in a package with nothing else."""
        built = [(component, home) for component, home in self.homes if component.is_buildable]
        installed = [each for each in built if each[0].kind not in ("test-suite", "benchmark")]
        for component, home in installed or self.homes:
            lines = {
                word: field.line
                for name in ("exposed-modules", "other-modules", "main-is")
                for field in component.fields.get(name, ())
                for word in words_of(field)
            }
            generated = component.words("autogen-modules")
            for name in home.listed or ():
                path = walking.module_file(home.folders, name) if re.fullmatch(_MODULE_NAME, name) else None
                if path:
                    yield Member(home, name, path)
                elif name not in generated and not name.startswith(_MADE_BY_CABAL):
                    diagnostics.append(self._missing(home, name, lines.get(name, 1)))
            for path in self._main_files(component, home):
                yield Member(home, None, path)

    def _main_files(self, component: Component, home: Home) -> list[Path]:
        files = [folder / main for main in component.words("main-is")[-1:] for folder in home.folders]
        return [file for file in files if file.suffix in walking.SUFFIXES and os.path.isfile(file)][:1]

    def _missing(self, home: Home, name: str, line: int) -> Diagnostic:
        source = walking.module_file(home.folders, name, tuple(_GENERATORS))
        why = f"is made by {_GENERATORS[source.suffix]}, which is not run" if source else "has no file"
        return codes.MISSING_MODULE.at(Place(str(self.description.file), line), f"module `{name}` {why}", subject=name)

    def home_of(self, path: Path) -> Home | None:
        """The component that lists this file, or else one whose source folders hold it."""
        holders = []
        for component, home in self.homes:
            names = [name for folder in home.folders if (name := walking.module_name(path, folder))]
            is_main = any(os.path.samefile(main, path) for main in self._main_files(component, home))
            if is_main or any(name in (home.listed or ()) for name in names):
                return home
            if names:
                holders.append(home)
        return holders[0] if holders else None


def _versions(depends: Mapping[str, list[str]], known: Mapping[str, Version]) -> Callable[[str], Version | None]:
    spelt = {name.replace("-", "_"): name for name in depends}

    @functools.cache
    def version_of(macro: str) -> Version | None:
        name = spelt.get(macro)
        return None if name is None else known.get(name) or versions.newest_allowed(depends[name])

    return version_of
