"""What a Haskell program shows its clients. A signature's kinds are checked only when it is asked for."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

from fcore.diagnostics import DiagnosticError
from fcore.driver import interface
from fcore.sources.haskell.declare import names
from fcore.sources.haskell.declare.environment import Environment
from fcore.sources.haskell.declare.kinds import qualify
from fcore.sources.haskell.declare.modules import Unit
from fcore.sources.haskell.declare.scope import TYPES, VALUES
from fcore.sources.haskell.declare.signatures import signature
from fcore.sources.haskell.facts.model import Class, Export, Synonym
from fcore.sources.haskell.parse import ast
from fcore.syntax.binding import forall, subnodes
from fcore.syntax.types import Con, Type, apply


def _constants(type_: Type) -> set[str]:
    return {part.name for part in subnodes(type_) if isinstance(part, Con)}


class HaskellInterface(interface.Interface):
    def __init__(
        self, environment: Environment, declare: Callable[[Type], None], remedies: Callable[[], interface.Remedies]
    ) -> None:
        """`declare` tells the kernel of the library types that a signature is the first to mention."""
        self._environment, self._declare, self._remedies = environment, declare, remedies
        self._units = [unit for unit in environment.units if unit.is_reported and not unit.file.is_boot]
        self._checked: dict[ast.Signature, tuple[Type, set[str]] | None] = {}

    def modules(self) -> Sequence[interface.Module]:
        return self._modules

    @cached_property
    def _modules(self) -> list[interface.Module]:
        modules = []
        for unit in self._units:
            types, values = (unit.exports.table(space).known.values() for space in (TYPES, VALUES))
            opened = {each.parent for each in values if each.parent and each.name in self._environment.constructors}
            exported = {each.name for each in types}, opened, {each.name for each in values}
            modules.append(interface.Module(unit.syntax.name, unit.syntax.place(0).file, unit.file.exposed, *exported))
        return modules

    @cached_property
    def _written(self) -> dict[str, list[tuple[int, Unit, ast.Signature]]]:
        """Top-level signatures, by the words in them."""
        found = defaultdict(list)
        pairs = [
            (unit, each) for unit in self._units for each in unit.syntax.declarations if isinstance(each, ast.Signature)
        ]
        for position, (unit, written) in enumerate(pairs):
            for word in unit.syntax.mentions(written):
                if not word[0].islower():
                    found[word].append((position, unit, written))
        return found

    @cached_property
    def _aliases(self) -> dict[str, list[str]]:
        """The synonyms that mention each type, unqualified."""
        found = defaultdict(list)
        for entity in list(self._environment.types.values()):
            if isinstance(entity, Synonym):
                for name in _constants(entity.body):
                    found[name].append(names.unqualified(entity.name))
        return found

    @cached_property
    def _methods(self) -> dict[str, list[interface.Signature]]:
        found = defaultdict(list)
        for class_ in self._classes:
            own = apply(Con(class_.name), class_.params)
            for method in class_.methods:
                closed = interface.Signature(
                    method.name, forall(class_.params, qualify([own], method.type)), method.place
                )
                for name in _constants(method.type):
                    found[name].append(closed)
        return found

    @cached_property
    def _classes(self) -> list[Class]:
        environment = self._environment
        return [class_ for name, class_ in environment.classes.items() if name in environment.infos]

    def signatures(self, type_name: str) -> Iterator[interface.Signature]:
        yield from self._methods.get(type_name, ())
        words = [names.unqualified(type_name), *self._aliases.get(type_name, ())]
        candidates = {entry[0]: entry for word in words for entry in self._written.get(word, ())}
        for _, unit, written in [candidates[position] for position in sorted(candidates)]:
            if (checked := self._check(unit, written)) is not None and type_name in checked[1]:
                place = unit.syntax.place(written.at)
                yield from [interface.Signature(unit.qualify(name), checked[0], place) for name in written.names]

    def _check(self, unit: Unit, written: ast.Signature) -> tuple[Type, set[str]] | None:
        if written not in self._checked:
            try:
                type_ = signature(self._environment, unit, written.type).type
            except DiagnosticError:
                self._checked[written] = None
            else:
                self._declare(type_)
                self._checked[written] = type_, _constants(type_)
        return self._checked[written]

    @cached_property
    def _instances(self) -> dict[str, list[interface.Instance]]:
        environment, found = self._environment, defaultdict(list)
        for each, is_derived in [(each, False) for each in environment.instances] + [
            (each, True) for each in environment.derived
        ]:
            if each.unit.is_reported:
                known = each.instance
                instance = interface.Instance(known.variables, known.context, known.head, known.place, is_derived)
                for name in _constants(known.head):
                    found[name].append(instance)
        return found

    def instances(self, type_name: str) -> Iterator[interface.Instance]:
        for instance in self._instances.get(type_name, ()):
            self._declare(qualify(instance.context, instance.head))
            yield instance

    def classes(self) -> Iterator[interface.Class]:
        for class_ in self._classes:
            methods = tuple([interface.Signature(each.name, each.type, each.place) for each in class_.methods])
            associated = tuple([(each.family, each.class_positions) for each in class_.associated])
            unwrappable = self._environment.unwrappable(self._environment.origins[class_.name][0])
            yield interface.Class(class_.name, class_.params, methods, associated, unwrappable)

    def wrapper(self, axiom: str) -> interface.Wrapper | None:
        name = self._environment.wrapping_constructor(axiom)
        if name is None:
            return None
        plain = names.unqualified(name)

        def has_it(export: Export | None) -> bool:
            return export is not None and export.name == name

        if name in self._environment.constructors:
            units = [unit for unit in self._environment.units if unit.file.exposed and not unit.file.is_boot]
            homes = [unit.syntax.name for unit in units if has_it(unit.exports.table(VALUES).known.get(plain))]
        else:
            imported = [module for unit in self._units for module in unit.library_imports]
            modules = [self._environment.library.module(each) for each in [*imported, name[: -len(plain) - 1]]]
            homes = [module.name for module in modules if module and has_it(module.values.get(plain))]
        return interface.Wrapper(plain, homes[0] if homes else None)

    def remedies(self) -> interface.Remedies:
        return self._remedies()
