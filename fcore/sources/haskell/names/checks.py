"""Checks the names that a module imports, exports and declares."""

from collections.abc import Iterable, Iterator

from fcore.diagnostics import Diagnostic, Related
from fcore.diagnostics import codes as core
from fcore.sources.haskell.codes import declarations as codes
from fcore.sources.haskell.names.modules import Declared, Unit, not_in_scope, own_types, own_values, with_members
from fcore.sources.haskell.names.name import Name
from fcore.sources.haskell.names.scope import TYPES, VALUES, Export, ImportView, Table, Unresolved
from fcore.sources.haskell.parse import ast


def check_names(unit: Unit, values_too: bool) -> Iterator[Diagnostic]:
    """Imports and exports name what exists, and nothing is declared twice."""
    for view in unit.scope.views:
        if not view.is_open:
            yield from _imported(unit, view, values_too)
    for item in unit.syntax.exports or ():
        if item.namespace == "type" or (values_too and item.namespace != "module"):
            found = unit.scope.find(TYPES if item.namespace == "type" else VALUES, item.name, item.qualifier)
            if isinstance(found, Unresolved) and not found.gaps and item.name != "~":
                yield not_in_scope(unit, unit.syntax.place(item.at), "export", item.name, item.qualifier, found)
    yield from _duplicates(unit, own_types(unit))
    yield from _duplicates(unit, [each for each in own_values(unit) if values_too or each.parent])
    if values_too:
        yield from _exported(unit)
        yield from _fixities(unit)


def _may_have(name: str, *tables: Table) -> bool:
    return any(name in table.known or name in table.unresolved or table.gaps for table in tables)


def _imported(unit: Unit, view: ImportView, values_too: bool) -> Iterator[Diagnostic]:
    table = view.exports.table
    code = codes.OTHER_VERSION if view.exports.is_library and unit.may_be_newer else core.SCOPE_UNKNOWN
    for item in view.written.items or ():
        space = TYPES if item.namespace == "type" else VALUES
        absent = [item.name] if (space == TYPES or values_too) and not _may_have(item.name, table(space)) else []
        if values_too and not absent:
            absent = [name for name in item.members if not _may_have(name, table(TYPES), table(VALUES))]
        for name in absent:
            yield code.at(unit.syntax.place(item.at), f"`{view.written.module}` does not export `{name}`", subject=name)


def _exported(unit: Unit) -> Iterator[Diagnostic]:
    syntax, scope = unit.syntax, unit.scope
    qualifiers = {syntax.name, *[view.written.alias or view.written.module for view in scope.views]}
    meanings: dict[tuple[int, str], Name] = {}
    for item in syntax.exports or ():
        place = syntax.place(item.at)
        if item.namespace == "module" and item.name not in qualifiers and syntax.is_complete:
            yield core.SCOPE_UNKNOWN.at(place, f"the module `{item.name}` is exported, but not imported")
        tables = [scope.exported([item], space) for space in (TYPES, VALUES)]
        for name in item.members:
            if not _may_have(name, *tables) or _has_other_parent(unit, name, item):
                code = codes.OTHER_VERSION if unit.may_be_newer else core.SCOPE_UNKNOWN
                yield code.at(place, f"`{item.name}` has no member `{name}` in scope", subject=name)
        for space, table in enumerate(tables) if "DuplicateRecordFields" not in syntax.extensions else ():
            for name, export in table.known.items():
                if (first := meanings.setdefault((space, name), export.name)) != export.name:
                    message = f"`{first.fc}` and `{export.name.fc}` cannot both be exported"
                    yield codes.AMBIGUOUS.at(place, message, subject=name)


def _has_other_parent(unit: Unit, member: str, item: ast.Item) -> bool:
    """An imported member may be a pattern synonym, which can be bundled with any type."""
    own, parent = unit.scope.own.table(VALUES).known.get(member), unit.scope.type(item.name, item.qualifier)
    is_sure = "DuplicateRecordFields" not in unit.syntax.extensions and unit.scope.value(member) == own
    return is_sure and own is not None and isinstance(parent, Export) and own.parent not in (None, parent.name)


def _fixities(unit: Unit) -> Iterator[Diagnostic]:
    own, seen = unit.scope.own, set()
    for fixity in with_members(unit.syntax.declarations):
        for name in fixity.names if isinstance(fixity, ast.Fixity) else ():
            place = unit.syntax.place(fixity.at)
            if name in seen:
                yield core.SCOPE_DUPLICATE.at(place, f"`{name}` has two fixities", subject=name)
            elif not _may_have(name, own.table(TYPES), own.table(VALUES)):
                yield core.SCOPE_UNKNOWN.at(place, f"`{name}` has a fixity, but no definition", subject=name)
            seen.add(name)


def _duplicates(unit: Unit, declared: Iterable[Declared]) -> Iterator[Diagnostic]:
    syntax, seen = unit.syntax, dict[str, Declared]()
    may_share = "DuplicateRecordFields" in syntax.extensions
    has_selectors = "FieldSelectors" in syntax.extensions
    for each in declared:
        first = seen.setdefault(each.text, each)
        are_fields = first.is_field + each.is_field
        if first is not each and not (may_share if are_fields == 2 else are_fields and not has_selectors):
            earlier = Related(syntax.place(first.at), "it is first declared here")
            message = f"`{each.text}` is declared twice"
            yield core.SCOPE_DUPLICATE.at(syntax.place(each.at), message, subject=each.text, related=[earlier])
