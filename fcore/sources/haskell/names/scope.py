"""What a name means in a module, and what the module exports (Haskell 2010, chapter 5).

Names are looked up when they are used, so an import costs nothing until then.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from fcore.diagnostics.place import Place
from fcore.sources.haskell.names.name import Name, Space
from fcore.sources.haskell.parse import ast, fixity

TYPES, VALUES = Space.TYPE, Space.VALUE
_MOST_NAMED = 4


class Export(NamedTuple):
    name: Name
    parent: Name | None = None
    """The type or class `T` under which `T(..)` brings it. For a data instance's constructor, the family."""
    fixity: fixity.Precedence = fixity.DEFAULT


class Gap(NamedTuple):
    """A part of the program that cannot be seen, and may hold names or instances: a missing module, or a splice."""

    cause: str
    place: Place | None
    """None if the cause has been reported already."""
    module: str = ""
    """The module that was not found, if that is the cause."""


class Unresolved(NamedTuple):
    """A name with several meanings, or with none that is known. Without gaps, that is an error."""

    candidates: tuple[Name, ...] = ()
    gaps: tuple[Gap, ...] = ()


class Table(NamedTuple):
    """One name space of a module's exports."""

    known: Mapping[str, Export]
    gaps: tuple[Gap, ...] = ()
    """Why it may have any other name as well."""
    unresolved: Mapping[str, tuple[Gap, ...]] = {}
    """The names that it exports without knowing what they are."""


class Exports:
    def __init__(self, compute: Callable[[Space], Table], is_library: bool = False) -> None:
        self._compute = compute
        self._tables: list[Table | None] = [None, None]
        self.is_library = is_library

    def table(self, space: Space) -> Table:
        table = self._tables[space]
        if table is None:
            table = self._tables[space] = self._compute(space)
        return table


class ImportView:
    """What one import lets through."""

    def __init__(self, written: ast.Import, exports: Exports, excuse: Callable[[ast.Import], Gap]) -> None:
        """`excuse` gives the gap about a name that the import lists and the module lacks."""
        self.written, self.exports, self._excuse = written, exports, excuse
        self.is_open = written.items is None or written.hiding
        self._listed: tuple[set[str], set[str]] = (set(), set())
        self._members: set[str] = set()
        self._whole: list[str] = []
        self._parents: set[Name] | None = None
        for item in written.items or ():
            if item.namespace == "type":
                self._listed[TYPES].add(item.name)
                self._members.update(item.members)
                if item.all_members:
                    self._whole.append(item.name)
            if item.namespace != "type" or (written.hiding and not item.members and not item.all_members):
                self._listed[VALUES].add(item.name)

    def find(self, space: Space, name: str) -> Export | None:
        listed = name in self._listed[space]
        if not (self.is_open or listed or self._whole or name in self._members):
            return None
        export = self.exports.table(space).known.get(name)
        if export is None or self.written.items is None:
            return export
        if not listed and export.parent is not None:
            listed = name in self._members or export.parent in self._whole_parents()
        return export if listed != self.written.hiding else None

    def _whole_parents(self) -> set[Name]:
        if self._parents is None:
            types = self.exports.table(TYPES).known
            self._parents = {types[name].name for name in self._whole if name in types}
        return self._parents

    def everything(self, space: Space) -> Mapping[str, Export]:
        known = self.exports.table(space).known
        if self.written.items is None:
            return known
        names = known if self.is_open or self._whole else sorted(self._listed[space] | self._members)
        return {name: export for name in names if (export := self.find(space, name))}

    def named_gaps(self, space: Space, name: str) -> tuple[Gap, ...]:
        """Why a name that was not found is nevertheless known to come through this import."""
        listed = name in self._listed[space] or (space == VALUES and name in self._members)
        if listed == self.is_open:
            return ()
        table = self.exports.table(space)
        if name in table.unresolved:
            return table.unresolved[name]
        return (table.gaps or (self._excuse(self.written),)) if listed else ()

    def named_candidates(self, space: Space) -> list[str]:
        if self.is_open:
            return list(self.exports.table(space).unresolved)
        return sorted(self._listed[space] | self._members if space == VALUES else self._listed[space])

    def open_gaps(self, space: Space) -> tuple[Gap, ...]:
        """Why any name at all may come through this import."""
        if self.is_open:
            return self.exports.table(space).gaps
        types = self.exports.table(TYPES).known if self._whole or self._members else {}
        for item in self.written.items or ():
            # The members of an unknown type are unknown. Those of a class may be types.
            may_bring = item.all_members or (space == TYPES and any(each[0].isupper() for each in item.members))
            if may_bring and item.name not in types:
                return self.named_gaps(TYPES, item.name)
        return ()


class Scope:
    """The top-level names of one module: its own, and those that its imports let through."""

    def __init__(self, module: str, own: Callable[[Space], Table], views: Sequence[ImportView]) -> None:
        """`own` gives what the module declares. Its gaps are the module's splices and unread parts."""
        self.module, self.views = module, views
        self.own = Exports(own)
        self._by_qualifier: dict[str, list[ImportView]] = {"": []}
        for view in views:
            self._by_qualifier.setdefault(view.written.alias or view.written.module, []).append(view)
            if not view.written.qualified:
                self._by_qualifier[""].append(view)
        self._found: dict[tuple[int, str, str], Export | Unresolved] = {}
        self._by_parent: dict[tuple[int, bool], dict[Name, dict[str, Export]]] = {}

    def type(self, name: str, qualifier: str = "") -> Export | Unresolved:
        return self.find(TYPES, name, qualifier)

    def value(self, name: str, qualifier: str = "") -> Export | Unresolved:
        return self.find(VALUES, name, qualifier)

    def find(self, space: Space, name: str, qualifier: str) -> Export | Unresolved:
        found = self._found.get((space, name, qualifier))
        if found is None:
            found = self._found[space, name, qualifier] = self._search(space, name, qualifier)
        return found

    def _search(self, space: Space, name: str, qualifier: str) -> Export | Unresolved:
        views = self._by_qualifier.get(qualifier, ())
        own = self.own.table(space) if qualifier in ("", self.module) else Table({})
        found = own.known.get(name)
        rivals: list[Name] = []
        for view in views:
            export = view.find(space, name)
            if export is not None:
                if found is None:
                    found = export
                elif export.name != found.name:
                    rivals.append(export.name)
        if found is not None:
            # A module that compiles has no second meaning for the name in what we cannot see.
            return Unresolved(tuple(dict.fromkeys([found.name, *rivals]))) if rivals else found
        gaps = own.unresolved.get(name) or _distinct([view.named_gaps(space, name) for view in views])
        return Unresolved(gaps=gaps or _distinct([own.gaps, *[view.open_gaps(space) for view in views]]))

    def has_value(self, name: Name) -> bool:
        """Whether the entity is in scope, under any qualifier."""
        own = self.own.table(VALUES).known.get(name.text)
        if own is not None and own.name == name:
            return True
        return any((export := view.find(VALUES, name.text)) and export.name == name for view in self.views)

    def may_lack(self, qualifier: str) -> bool:
        """Whether another version of an imported library could have a name that ours lacks."""
        return any(
            view.is_open and view.exports.is_library and view.written.module != "Prelude"
            for view in self._by_qualifier.get(qualifier, ())
        )

    def exported(self, items: Sequence[ast.Item] | None, space: Space) -> Table:
        if items is None:
            return self.own.table(space)
        known: dict[str, Export] = {}
        gaps: list[tuple[Gap, ...]] = []
        unresolved: dict[str, tuple[Gap, ...]] = {}
        members: dict[Name, dict[str, Export]] | None = None
        for item in items:
            if item.namespace == "module":
                whole = self._whole_module(item.name, space)
                known.update(whole.known)
                unresolved.update(whole.unresolved)
                gaps.append(whole.gaps)
                continue
            item_space = TYPES if item.namespace == "type" else VALUES
            if item_space == space:
                found = self.find(space, item.name, item.qualifier)
                if isinstance(found, Export):
                    known.setdefault(item.name, found)
                else:
                    unresolved[item.name] = found.gaps or (Gap(f"`{item.name}` is not in scope", None),)
            if item.all_members or item.members:
                parent = self.type(item.name, item.qualifier)
                if isinstance(parent, Unresolved):
                    gaps.append(parent.gaps)
                    continue
                if members is None:
                    members = self._members(space, items)
                children = members.get(parent.name, {})
                if item.all_members:
                    known.update(children)
                for name in item.members:
                    member = children.get(name) or (self.value(name) if space == VALUES else None)
                    if isinstance(member, Export):
                        known[name] = member._replace(parent=parent.name)  # This bundles a pattern synonym.
                    elif member is not None and member.gaps:
                        unresolved[name] = member.gaps
        return Table(known, _distinct(gaps), unresolved)

    def _members(self, space: Space, items: Sequence[ast.Item]) -> dict[Name, dict[str, Export]]:
        """The names in scope, by their parents. Imports are searched only if some parent needs that."""
        own_types = self.own.table(TYPES).known
        needs_imports = any((item.all_members or item.members) and item.name not in own_types for item in items)
        if (space, needs_imports) not in self._by_parent:
            imported = [view.everything(space) for view in self.views] if needs_imports else []
            members: dict[Name, dict[str, Export]] = {}
            for table in [self.own.table(space).known, *imported]:
                for name, export in table.items():
                    if export.parent is not None:
                        members.setdefault(export.parent, {})[name] = export
            self._by_parent[space, needs_imports] = members
        return self._by_parent[space, needs_imports]

    def _whole_module(self, qualifier: str, space: Space) -> Table:
        """`module M`: what is in scope both as `x` and as `M.x`."""
        own = self.own.table(space) if qualifier == self.module else Table({})
        known, gaps, unresolved = dict(own.known), [own.gaps], dict(own.unresolved)
        for view in self._by_qualifier.get(qualifier, ()):
            if view.written.qualified:
                everything = view.everything(space)
                known.update({name: each for name, each in everything.items() if self.find(space, name, "") == each})
                continue
            known.update(view.everything(space))
            gaps.append(view.open_gaps(space))
            for name in view.named_candidates(space):
                if name not in known and (named := view.named_gaps(space, name)):
                    unresolved[name] = named
        return Table(known, _distinct(gaps), unresolved)


def _distinct(groups: Iterable[Iterable[Gap]]) -> tuple[Gap, ...]:
    found: dict[str, Gap] = {}
    for group in groups:
        for gap in group:
            found.setdefault(gap.cause, gap)
    return tuple(found.values())


def likeliest(name: str, gaps: Sequence[Gap]) -> Gap:
    """One cause for a name's absence. The module whose own name begins it is taken to be its home."""

    def resemblance(gap: Gap) -> tuple[int, int]:
        parts = gap.module.split(".")[1:] or [gap.module]
        return max([len(part) if name.startswith(part) else 0 for part in parts]), -len(parts)

    best = max(gaps, key=resemblance)
    if len(gaps) == 1 or resemblance(best)[0]:
        return best
    place = next((gap.place for gap in gaps if gap.place), None)
    modules = [f"`{gap.module}`" for gap in gaps if gap.module]
    causes = [gap.cause for gap in gaps if not gap.module or len(modules) == 1]
    if len(modules) > 1:
        more = f" and {len(modules) - _MOST_NAMED} more" if len(modules) > _MOST_NAMED else ""
        causes.insert(0, f"the modules {', '.join(modules[:_MOST_NAMED])}{more} were not found")
    return Gap(", and ".join(causes), place)
