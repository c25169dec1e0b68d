"""Puts modules in import order, and gives each its scope."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import attrs

from fcore.diagnostics import Diagnostic
from fcore.diagnostics import codes as core
from fcore.diagnostics.place import Place
from fcore.sources.haskell.declare import codes
from fcore.sources.haskell.declare.scope import TYPES, VALUES, Doubt, Exports, Scope, Table, Unresolved, View
from fcore.sources.haskell.facts.library import Library
from fcore.sources.haskell.facts.model import DEFAULT_FIXITY, Export, Fixity
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.project.model import ModuleFile, Workspace

_ASSOCIATIVITIES = {"left": "infixl", "right": "infixr", "none": "infix"}
DECLARES_TYPE = (ast.Data, ast.Synonym, ast.Family, ast.Class)
_UNPARSED_TYPES = ("data", "newtype", "synonym", "class", "family", "data family")
_UNPARSED_INSTANCES = ("instance", "deriving", "data", "newtype", "data instance", "unknown")


@attrs.define(eq=False)
class Unit:
    """A module that is read from source."""

    file: ModuleFile
    syntax: ast.Module
    scope: Scope
    exports: Exports
    imported: tuple[Unit, ...]
    library_imports: tuple[str, ...]
    rank: int
    """Its place among the modules that the user named, or a larger number."""
    is_stray: bool
    """Whether it lies beside packages and is in none: a script or a sample, built with flags that we cannot see."""
    hidden_instances: Doubt | None
    """Why this module, or one that it imports, may have instances that cannot be seen."""
    resolved: dict[tuple[str, str, bool], Export | Unresolved] = attrs.Factory(dict)
    """The kind checker's memory of what each type name means."""
    unknown: dict[tuple[str, str, bool], str] = attrs.Factory(dict)
    """And of the unknown constant that stands for each one that is in doubt."""
    _stems: dict[str, int] = attrs.Factory(dict)

    @property
    def is_reported(self) -> bool:
        return not self.file.package.is_dependency

    @property
    def may_be_newer(self) -> bool:
        """Whether it may have been written for a later GHC, and later libraries, than those we know."""
        return bool(self.file.package.name) or "GHC2021" in self.syntax.extensions

    def qualify(self, name: str) -> str:
        """The name in FC of what the module declares."""
        return f"{self.file.key}.{name}"

    def new_name(self, stem: str) -> str:
        """In FC, for an instance or its axiom: the stem, with `:2` and so on after its first use."""
        count = self._stems[stem] = self._stems.get(stem, 0) + 1
        return f"{self.file.key}.{stem}" if count == 1 else f"{self.file.key}.{stem}:{count}"

    def lacks(self, extension: str, at: int, what: str, subject: str | None = None) -> Diagnostic:
        hint = f"add `{{-# LANGUAGE {extension} #-}}`"
        return codes.EXTENSION.at(self.syntax.place(at), f"{what} needs {extension}", subject=subject, help=[hint])


class Loader:
    def __init__(self, workspace: Workspace, library: Library, diagnostics: list[Diagnostic]) -> None:
        self._workspace, self._library, self._diagnostics = workspace, library, diagnostics
        self._units: dict[ModuleFile, Unit | None] = {}
        self._library_exports: dict[tuple[str, object], Exports | None] = {}
        self._ranks = {file: rank for rank, file in enumerate(workspace.modules())}
        self._has_packages = any(package.name for package in workspace.packages)
        self.ordered: list[Unit] = []
        """Each after those that it imports."""

    def load_all(self, ask_ghc: bool) -> None:
        files = [each for file in self._workspace.modules() for each in (file.boot, file) if each is not None]
        if ask_ghc:
            self._library.request(self._library_imports(files))
        for file in files:
            self._load(file)

    def _library_imports(self, files: list[ModuleFile]) -> list[str]:
        seen, pending, names = set(files), list(files), set()
        while pending:
            file = pending.pop()
            for written in file.parse().imports:
                found = self._workspace.find(file, written)
                if isinstance(found, str):
                    names.add(found)
                elif found not in seen:
                    seen.add(found)
                    pending.append(found)
        return sorted(names)

    def _load(self, file: ModuleFile) -> Unit | None:
        """None if the module is being loaded, which means that imports form a cycle."""
        if file in self._units:
            return self._units[file]
        self._units[file] = None
        syntax = file.parse()
        views, imported, library_imports, hidden = [], [], [], _own_hidden_instances(syntax)
        for written in _imports(syntax):
            found = self._workspace.find(file, written)
            exports, doubt = None, None
            if isinstance(found, str):
                exports = self._library_module(found, file, written)
                if exports is None:
                    doubt = Doubt(f"module `{found}` was not found", syntax.place(written.at), found)
                else:
                    library_imports.append(found)
            elif (unit := self._load(found)) is not None:
                exports, doubt = unit.exports, unit.hidden_instances
                imported.append(unit)
            else:
                doubt = Doubt(f"module `{written.module}` is in a cycle of imports", None, written.module)
                message = f"`{syntax.name}` and `{written.module}` import each other"
                hint = "break the cycle with an `.hs-boot` file and a `{-# SOURCE #-}` import"
                self._diagnostics.append(codes.IMPORT_CYCLE.at(syntax.place(written.at), message, help=[hint]))
            hidden = hidden or doubt
            views.append(View(written, exports or _unknown_exports(doubt), _lacks))
        scope = Scope(syntax.name, lambda space: _own_names(unit_, space), views)
        own_exports = Exports(lambda space: _exported(unit_, space))
        rank = self._ranks.get(file, len(self._ranks))
        is_stray = self._has_packages and not file.package.name
        unit_ = Unit(file, syntax, scope, own_exports, tuple(imported), tuple(library_imports), rank, is_stray, hidden)
        self._units[file] = unit_
        self.ordered.append(unit_)
        return unit_

    def _library_module(self, name: str, importer: ModuleFile, written: ast.Import) -> Exports | None:
        packages = (written.package,) if written.package else importer.package.depends
        if (name, packages) not in self._library_exports:
            module = self._library.module(name, packages)
            exports = module and Exports(lambda space: Table(module.values if space else module.types), True)
            self._library_exports[name, packages] = exports
        return self._library_exports[name, packages]


def _imports(syntax: ast.Module) -> tuple[ast.Import, ...]:
    if "ImplicitPrelude" not in syntax.extensions or syntax.name == "Prelude":
        return syntax.imports
    if any(written.module == "Prelude" for written in syntax.imports):
        return syntax.imports
    return (*syntax.imports, ast.Import(syntax.at, "Prelude"))


def _unknown_exports(doubt: Doubt | None) -> Exports:
    return Exports(lambda space: Table({}, (doubt,) if doubt else ()))


def _lacks(written: ast.Import) -> Doubt:
    return Doubt(f"`{written.module}` does not export all that is imported from it", None, written.module)


def _splice_doubt(syntax: ast.Module) -> Doubt | None:
    if not syntax.is_complete:
        return Doubt(f"part of `{syntax.name}` could not be read", None)
    for declaration in syntax.declarations:
        if isinstance(declaration, ast.Splice):
            return Doubt(f"Template Haskell in `{syntax.name}` is not run", syntax.place(declaration.at))
    return None


def _own_hidden_instances(syntax: ast.Module) -> Doubt | None:
    if any(isinstance(each, ast.Unparsed) and each.sort in _UNPARSED_INSTANCES for each in syntax.declarations):
        return Doubt(f"part of `{syntax.name}` could not be read", None)
    return _splice_doubt(syntax)


def _exported(unit: Unit, space: int) -> Table:
    table = unit.scope.exported(unit.syntax.exports, space)
    if not unit.syntax.is_complete:
        return table._replace(doubts=unit.scope.own.table(space).doubts + table.doubts)
    if unit.syntax.exports is None and space == TYPES:
        # A data family goes with the constructors that the module declares for it.
        instances = [each for each in with_members(unit.syntax.declarations) if isinstance(each, ast.DataInstance)]
        families = {
            head.name: family
            for each in instances
            if (head := family_of(each.left)) and (family := _family(unit, head))
        }
        return table._replace(known={**families, **table.known}) if families else table
    return table


def with_members(declarations: Iterable[ast.Declaration]) -> list[ast.Declaration]:
    """With what the classes and instances among them hold."""
    found: list[ast.Declaration] = []
    for declaration in declarations:
        found.append(declaration)
        if type(declaration) is ast.Class or type(declaration) is ast.Instance:
            found += declaration.body
    return found


def family_of(left: ast.Type) -> ast.TCon | None:
    """The constant at the head of an instance's left side, unless fixities must decide that."""
    while isinstance(left, (ast.TApp, ast.TKinded)):
        left = left.head if isinstance(left, ast.TApp) else left.type
    if isinstance(left, ast.TInfix) and len(left.operators) == 1:
        left = left.operators[0]
    return left if isinstance(left, ast.TCon) else None


def _family(unit: Unit, head: ast.TCon) -> Export | None:
    """In a class instance, the family may be named without the qualifier that it was imported with."""
    for qualifier in (head.qualifier, *[view.written.alias or view.written.module for view in unit.scope.views]):
        found = unit.scope.type(head.name, qualifier)
        if isinstance(found, Export):
            return found
    return None


def fixities(syntax: ast.Module) -> dict[str, Fixity]:
    return {
        name: Fixity(_ASSOCIATIVITIES[declaration.associativity], declaration.precedence)
        for declaration in with_members(syntax.declarations)
        if isinstance(declaration, ast.Fixity)
        for name in declaration.names
    }


def _own_names(unit: Unit, space: int) -> Table:
    syntax, prefix = unit.syntax, unit.qualify("")
    fixity = fixities(syntax)
    pairs = _own_types(syntax, prefix) if space == TYPES else _own_values(unit, prefix)
    known = {name: Export(prefix + name, parent, fixity.get(name, DEFAULT_FIXITY)) for name, parent in pairs}
    doubt = _splice_doubt(syntax)
    doubtful = {}
    for declaration in with_members(syntax.declarations):
        if isinstance(declaration, ast.Unparsed):
            unread = Doubt(f"a declaration in `{syntax.name}` could not be read", None)
            if space == TYPES and declaration.name and declaration.sort in _UNPARSED_TYPES:
                doubtful[declaration.name] = (unread,)
            if space == VALUES or declaration.sort in ("class", "unknown"):
                doubt = doubt or unread
    return Table(known, (doubt,) if doubt else (), doubtful)


def _own_types(syntax: ast.Module, prefix: str) -> Iterator[tuple[str, str | None]]:
    for declaration in syntax.declarations:
        if isinstance(declaration, DECLARES_TYPE):
            yield declaration.name, None
        if isinstance(declaration, ast.Class):
            yield from [
                (each.name, prefix + declaration.name) for each in declaration.body if isinstance(each, ast.Family)
            ]


def _own_values(unit: Unit, prefix: str) -> Iterator[tuple[str, str | None]]:
    for declaration in unit.syntax.declarations:
        if isinstance(declaration, ast.Binding):
            yield from [(name, None) for name in declaration.names]
        elif isinstance(declaration, ast.Signature):
            if declaration.sort == "foreign" or unit.file.is_boot:
                yield from [(name, None) for name in declaration.names]
        elif isinstance(declaration, ast.Data):
            yield from _constructor_names(declaration, prefix + declaration.name)
        elif isinstance(declaration, ast.Class):
            for member in declaration.body:
                if isinstance(member, ast.Signature):
                    yield from [(name, prefix + declaration.name) for name in member.names]
        else:
            for member in with_members([declaration]):
                if isinstance(member, ast.DataInstance):
                    family = (head := family_of(member.left)) and _family(unit, head)
                    yield from _constructor_names(member, family.name if family else None)


def _constructor_names(data: ast.Data | ast.DataInstance, parent: str | None) -> Iterator[tuple[str, str | None]]:
    for constructor in data.constructors:
        yield constructor.name, parent
        if constructor.form == "record":
            yield from [(field.name, parent) for field in constructor.fields if field.name]


def not_in_scope(unit: Unit, place: Place, what: str, name: str, qualifier: str, found: Unresolved) -> Diagnostic:
    """For a name about which there is no doubt."""
    written = f"{qualifier}.{name}" if qualifier else name
    if found.candidates:
        meanings = " or ".join([f"`{candidate}`" for candidate in found.candidates])
        return codes.AMBIGUOUS.at(place, f"`{written}` could mean {meanings}", subject=name)
    if unit.may_be_newer and unit.scope.may_lack(qualifier):
        return codes.OTHER_VERSION.at(
            place, f"no known version of the imports has the {what} `{written}`", subject=name
        )
    return core.SCOPE_UNKNOWN.at(place, f"the {what} `{written}` is not in scope", subject=name)
