"""Puts modules in import order, and gives each its scope."""

from __future__ import annotations

from collections.abc import Collection, Container, Iterable, Iterator, Mapping
from typing import NamedTuple, Protocol

import attrs

from fcore.diagnostics import Diagnostic
from fcore.diagnostics import codes as core
from fcore.diagnostics.place import Place
from fcore.sources.haskell.codes import declarations as codes
from fcore.sources.haskell.names import wired
from fcore.sources.haskell.names.name import Name, Space
from fcore.sources.haskell.names.scope import TYPES, VALUES, Export, Exports, Gap, ImportView, Scope, Table, Unresolved
from fcore.sources.haskell.parse import ast, fixity
from fcore.sources.haskell.project.model import ModuleFile, Workspace

DECLARES_TYPE = (ast.Data, ast.Synonym, ast.Family, ast.Class)
_UNPARSED_TYPES = ("data", "newtype", "synonym", "class", "family", "data family")
_UNPARSED_INSTANCES = ("instance", "deriving", "data", "newtype", "data instance", "unknown")


class LibraryModule(NamedTuple):
    """A compiled module. Its exports go by their unqualified names."""

    name: str
    package: str
    types: Mapping[str, Export]
    values: Mapping[str, Export]
    instance_modules: Collection[str] = ()
    """Itself, and the modules with orphan or family instances that importing it makes visible."""


class LibraryModules(Protocol):
    def request(self, modules: Iterable[str]) -> None:
        """Says which modules are about to be asked for."""

    def module(self, name: str, packages: Container[str] | None = None) -> LibraryModule | None:
        """Where several packages have it, one of `packages` is preferred."""


@attrs.define(eq=False)
class Unit:
    """A module that is read from source."""

    file: ModuleFile
    syntax: ast.Module
    scope: Scope
    exports: Exports
    imported: tuple[Unit, ...]
    library_imports: tuple[LibraryModule, ...]
    rank: int
    """Its place among the modules that the user named, or a larger number."""
    is_stray: bool
    """Whether it lies beside packages and is in none: a script or a sample, built with flags that we cannot see."""
    instance_gap: Gap | None
    """Why this module, or one that it imports, may have instances that cannot be seen."""
    _meanings: dict[tuple[str, str, bool], Export | Unresolved] = attrs.field(factory=dict, init=False)
    _below: set[str] | None = attrs.field(default=None, init=False)
    _stems: dict[str, int] = attrs.Factory(dict)

    @property
    def is_reported(self) -> bool:
        return not self.file.package.is_dependency

    @property
    def may_be_newer(self) -> bool:
        """Whether it may have been written for a later GHC, and later libraries, than those we know."""
        return bool(self.file.package.name) or "GHC2021" in self.syntax.extensions

    @property
    def modules_below(self) -> set[str]:
        """Those whose instances it sees: the source's that it imports, directly or not, and libraries' with orphans."""
        if self._below is None:
            self._below = {each.file.key for each in self.imported}
            self._below.update(*[each.modules_below for each in self.imported])
            self._below.update(*[each.instance_modules for each in self.library_imports])
        return self._below

    def own(self, space: Space, text: str) -> Name:
        """The name of what the module declares."""
        return Name(space, self.file.key, text)

    def meaning(self, node: ast.TCon) -> Export | Unresolved:
        """Of a constant in a type, which may be a data constructor."""
        key = node.name, node.qualifier, node.ticked
        found = self._meanings.get(key)
        if found is None:
            found = self._meanings[key] = _meaning(self, node)
        return found

    def new_name(self, space: Space, stem: str) -> Name:
        """For an instance or its axiom: the stem, with `:2` and so on after its first use."""
        count = self._stems[stem] = self._stems.get(stem, 0) + 1
        return self.own(space, stem if count == 1 else f"{stem}:{count}")

    def lacks(self, extension: str, at: int, what: str, subject: str | None = None) -> Diagnostic:
        hint = f"add `{{-# LANGUAGE {extension} #-}}`"
        return codes.EXTENSION.at(self.syntax.place(at), f"{what} needs {extension}", subject=subject, help=[hint])


def _meaning(unit: Unit, node: ast.TCon) -> Export | Unresolved:
    is_cons = node.name == ":"
    if (special := wired.special_syntax(VALUES if node.ticked or is_cons else TYPES, node.name)) is not None:
        return Export(special, None, ("right", 5 if is_cons else -1))
    if not node.ticked:
        as_type = unit.scope.type(node.name, node.qualifier)
        if isinstance(as_type, Export) or as_type.candidates:
            return as_type
        if node.name == "~":
            return Export(Name.of(wired.EQUALITY), None, ("none", 4))
        if "DataKinds" not in unit.syntax.extensions:
            return as_type
        # A type that cannot be seen would win over a constructor, but is unlikely to share an operator with one.
        is_known_operator = node.name[0] == ":" and isinstance(unit.scope.value(node.name, node.qualifier), Export)
        if as_type.gaps and not is_known_operator:
            return as_type
    return unit.scope.value(node.name, node.qualifier)


class Loader:
    """Parses the modules that the user named and those that they import, and connects their scopes."""

    def __init__(self, workspace: Workspace, library: LibraryModules, diagnostics: list[Diagnostic]) -> None:
        self._workspace, self._library, self._diagnostics = workspace, library, diagnostics
        self._units: dict[ModuleFile, Unit | None] = {}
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
        views, imported, library_imports, hidden = [], [], [], _own_instance_gap(syntax)
        for written in _imports(syntax):
            found = self._workspace.find(file, written)
            exports, gap = None, None
            if isinstance(found, str):
                module = self._library.module(found, (written.package,) if written.package else file.package.depends)
                if module is None:
                    gap = Gap(f"module `{found}` was not found", syntax.place(written.at), found)
                else:
                    exports = _library_exports(module)
                    library_imports.append(module)
            elif (unit := self._load(found)) is not None:
                exports, gap = unit.exports, unit.instance_gap
                imported.append(unit)
            else:
                gap = Gap(f"module `{written.module}` is in a cycle of imports", None, written.module)
                message = f"`{syntax.name}` and `{written.module}` import each other"
                hint = "break the cycle with an `.hs-boot` file and a `{-# SOURCE #-}` import"
                self._diagnostics.append(codes.IMPORT_CYCLE.at(syntax.place(written.at), message, help=[hint]))
            hidden = hidden or gap
            views.append(ImportView(written, exports or _unknown_exports(gap), _lacks))
        scope = Scope(syntax.name, lambda space: _own_names(unit_, space), views)
        own_exports = Exports(lambda space: _exported(unit_, space))
        rank = self._ranks.get(file, len(self._ranks))
        is_stray = self._has_packages and not file.package.name
        unit_ = Unit(file, syntax, scope, own_exports, tuple(imported), tuple(library_imports), rank, is_stray, hidden)
        self._units[file] = unit_
        self.ordered.append(unit_)
        return unit_


def _library_exports(module: LibraryModule) -> Exports:
    return Exports(lambda space: Table(module.values if space else module.types), is_library=True)


def _imports(syntax: ast.Module) -> tuple[ast.Import, ...]:
    if "ImplicitPrelude" not in syntax.extensions or syntax.name == "Prelude":
        return syntax.imports
    if any(written.module == "Prelude" for written in syntax.imports):
        return syntax.imports
    return (*syntax.imports, ast.Import(syntax.at, "Prelude"))


def _unknown_exports(gap: Gap | None) -> Exports:
    return Exports(lambda space: Table({}, (gap,) if gap else ()))


def _lacks(written: ast.Import) -> Gap:
    return Gap(f"`{written.module}` does not export all that is imported from it", None, written.module)


def _splice_gap(syntax: ast.Module) -> Gap | None:
    if not syntax.is_complete:
        return Gap(f"part of `{syntax.name}` could not be read", None)
    for declaration in syntax.declarations:
        if isinstance(declaration, ast.Splice):
            return Gap(f"Template Haskell in `{syntax.name}` is not run", syntax.place(declaration.at))
    return None


def _own_instance_gap(syntax: ast.Module) -> Gap | None:
    if any(isinstance(each, ast.Unparsed) and each.sort in _UNPARSED_INSTANCES for each in syntax.declarations):
        return Gap(f"part of `{syntax.name}` could not be read", None)
    return _splice_gap(syntax)


def _exported(unit: Unit, space: Space) -> Table:
    table = unit.scope.exported(unit.syntax.exports, space)
    if not unit.syntax.is_complete:
        return table._replace(gaps=unit.scope.own.table(space).gaps + table.gaps)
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


def fixities(syntax: ast.Module) -> dict[str, fixity.Precedence]:
    return {
        name: (declaration.associativity, declaration.precedence)
        for declaration in with_members(syntax.declarations)
        if isinstance(declaration, ast.Fixity)
        for name in declaration.names
    }


def _own_names(unit: Unit, space: Space) -> Table:
    syntax, declared = unit.syntax, fixities(unit.syntax)
    known = {
        each.text: Export(unit.own(space, each.text), each.parent, declared.get(each.text, fixity.DEFAULT))
        for each in (own_values(unit) if space else own_types(unit))
    }
    gap = _splice_gap(syntax)
    unresolved = {}
    for declaration in with_members(syntax.declarations):
        if isinstance(declaration, ast.Unparsed):
            unread = Gap(f"a declaration in `{syntax.name}` could not be read", None)
            if space == TYPES and declaration.name and declaration.sort in _UNPARSED_TYPES:
                unresolved[declaration.name] = (unread,)
            if space == VALUES or declaration.sort in ("class", "unknown"):
                gap = gap or unread
    return Table(known, (gap,) if gap else (), unresolved)


class Declared(NamedTuple):
    text: str
    parent: Name | None
    at: int
    by: ast.Declaration
    is_field: bool = False


def own_types(unit: Unit) -> Iterator[Declared]:
    for declaration in unit.syntax.declarations:
        if isinstance(declaration, DECLARES_TYPE):
            yield Declared(declaration.name, None, declaration.at, declaration)
        if isinstance(declaration, ast.Class):
            for member in declaration.body:
                if isinstance(member, ast.Family):
                    yield Declared(member.name, unit.own(TYPES, declaration.name), member.at, member)


def own_values(unit: Unit) -> Iterator[Declared]:
    for declaration in unit.syntax.declarations:
        if isinstance(declaration, ast.Binding):
            yield from [Declared(name, None, declaration.at, declaration) for name in declaration.names]
        elif isinstance(declaration, ast.Signature):
            if declaration.sort == "foreign" or unit.file.is_boot:
                yield from [Declared(name, None, declaration.at, declaration) for name in declaration.names]
        elif isinstance(declaration, ast.Data):
            yield from _constructor_names(declaration, unit.own(TYPES, declaration.name))
        elif isinstance(declaration, ast.Class):
            parent = unit.own(TYPES, declaration.name)
            for member in declaration.body:
                if isinstance(member, ast.Signature) and member.sort != "default":
                    yield from [Declared(name, parent, member.at, member) for name in member.names]
        else:
            for member in with_members([declaration]):
                if isinstance(member, ast.DataInstance):
                    family = (head := family_of(member.left)) and _family(unit, head)
                    yield from _constructor_names(member, family.name if family else None)


def _constructor_names(data: ast.Data | ast.DataInstance, parent: Name | None) -> Iterator[Declared]:
    """A field that several of the constructors have is declared once."""
    fields: dict[str, int] = {}
    for constructor in data.constructors:
        yield Declared(constructor.name, parent, constructor.at, data)
        if constructor.form == "record":
            fields |= {field.name: field.at for field in constructor.fields if field.name}
    yield from [Declared(name, parent, at, data, is_field=True) for name, at in fields.items()]


def not_in_scope(unit: Unit, place: Place, what: str, name: str, qualifier: str, found: Unresolved) -> Diagnostic:
    """For a name about which there is no gap."""
    written = f"{qualifier}.{name}" if qualifier else name
    if found.candidates:
        meanings = " or ".join([f"`{candidate.fc}`" for candidate in found.candidates])
        return codes.AMBIGUOUS.at(place, f"`{written}` could mean {meanings}", subject=name)
    if unit.may_be_newer and unit.scope.may_lack(qualifier):
        return codes.OTHER_VERSION.at(
            place, f"no known version of the imports has the {what} `{written}`", subject=name
        )
    return core.SCOPE_UNKNOWN.at(place, f"the {what} `{written}` is not in scope", subject=name)
