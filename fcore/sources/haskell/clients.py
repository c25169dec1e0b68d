"""What a Haskell program shows its clients. A signature's kinds are checked only when it is asked for."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

from fcore.diagnostics import DiagnosticError
from fcore.driver import interface
from fcore.sources.haskell.declare.batch import Batch
from fcore.sources.haskell.declare.module import Module
from fcore.sources.haskell.infer.environment import Environment
from fcore.sources.haskell.infer.signatures import signature
from fcore.sources.haskell.names.name import Name
from fcore.sources.haskell.names.scope import TYPES, VALUES, Export
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.symbols.entities import Synonym
from fcore.syntax.binding import subnodes
from fcore.syntax.types import Con, Type


def _constants(type_: Type) -> set[str]:
    return {part.name for part in subnodes(type_) if isinstance(part, Con)}


class HaskellInterface(interface.Interface):
    """Answers the role audits' questions about the modules that the user named."""

    def __init__(
        self, environment: Environment, modules: Sequence[Module], remedies: Callable[[], interface.Remedies]
    ) -> None:
        self._symbols, self._theory, self._remedies = environment.symbols, environment.theory, remedies
        self._all_units = [module.setting.unit for module in modules if not module.setting.unit.file.is_boot]
        self._own = [each for each in modules if each.setting.unit.is_reported and not each.setting.unit.file.is_boot]
        self._checked: dict[ast.Signature, tuple[Type, set[str]] | None] = {}

    def modules(self) -> Sequence[interface.Module]:
        return self._modules

    @cached_property
    def _modules(self) -> list[interface.Module]:
        modules = []
        for unit in [module.setting.unit for module in self._own]:
            types, values = (unit.exports.table(space).known.values() for space in (TYPES, VALUES))
            opened = {each.parent.fc for each in values if each.parent and each.name in self._symbols.constructors}
            exported = {each.name.fc for each in types}, opened, {each.name.fc for each in values}
            modules.append(interface.Module(unit.syntax.name, unit.syntax.place(0).file, unit.file.exposed, *exported))
        return modules

    @cached_property
    def _written(self) -> dict[str, dict[ast.Signature, Module]]:
        """Top-level signatures, by the words in them."""
        found: dict[str, dict[ast.Signature, Module]] = defaultdict(dict)
        for module in self._own:
            syntax = module.setting.unit.syntax
            for written in syntax.declarations:
                if isinstance(written, ast.Signature):
                    for word in syntax.mentions(written):
                        if not word[0].islower():
                            found[word][written] = module
        return found

    @cached_property
    def _aliases(self) -> dict[str, list[str]]:
        """The synonyms that mention each type, unqualified."""
        found = defaultdict(list)
        for entity in self._symbols.types.values():
            for name in _constants(entity.body) if isinstance(entity, Synonym) else ():
                found[name].append(entity.name.text)
        return found

    @cached_property
    def _methods(self) -> dict[str, list[interface.Signature]]:
        found = defaultdict(list)
        for class_ in [class_ for module in self._own for class_ in module.classes]:
            for method in class_.methods:
                closed = interface.Signature(method.name.fc, class_.over(method.type), method.place)
                for name in _constants(method.type):
                    found[name].append(closed)
        return found

    def signatures(self, type_name: str) -> Iterator[interface.Signature]:
        yield from self._methods.get(type_name, ())
        words = [Name.read(TYPES, type_name).text, *self._aliases.get(type_name, ())]
        candidates = {written: module for word in words for written, module in self._written.get(word, {}).items()}
        for written in sorted(candidates, key=lambda each: (self._own.index(candidates[each]), each.at)):
            if (checked := self._check(candidates[written], written)) is not None and type_name in checked[1]:
                unit = candidates[written].setting.unit
                for name in written.names:
                    yield interface.Signature(unit.own(VALUES, name).fc, checked[0], unit.syntax.place(written.at))

    def _check(self, module: Module, written: ast.Signature) -> tuple[Type, set[str]] | None:
        if written not in self._checked:
            checker = Batch(module).checker()
            checker.has_kind_wildcards = True
            try:
                type_ = signature(checker, written.type).type
            except DiagnosticError:
                self._checked[written] = None
            else:
                self._theory.kernel(type_)
                self._checked[written] = type_, _constants(type_)
        return self._checked[written]

    @cached_property
    def _instances(self) -> dict[str, list[interface.Instance]]:
        found = defaultdict(list)
        written = [(each.instance, False) for module in self._own for each in module.instances]
        for known, is_derived in written + [(each.instance, True) for module in self._own for each in module.derived]:
            instance = interface.Instance(known.variables, known.context, known.head, known.place, is_derived)
            for name in _constants(known.head):
                found[name].append(instance)
        return found

    def instances(self, type_name: str) -> Iterator[interface.Instance]:
        for instance in self._instances.get(type_name, ()):
            self._theory.kernel(instance.head, *instance.context)
            yield instance

    def classes(self) -> Iterator[interface.Class]:
        for module in self._own:
            for class_ in module.classes:
                methods = tuple([interface.Signature(each.name.fc, each.type, each.place) for each in class_.methods])
                associated = tuple([(each.family.fc, each.class_positions) for each in class_.associated])
                yield interface.Class(class_.name.fc, class_.params, methods, associated, module.setting.unwrappable)

    def wrapper(self, axiom: str) -> interface.Wrapper | None:
        newtype = self._theory.newtype_of(axiom)
        if newtype is None:
            return None
        name = newtype.constructors[0]

        def is_it(export: Export | None) -> bool:
            return export is not None and export.name == name

        if name in self._symbols.constructors:
            units = [unit for unit in self._all_units if unit.file.exposed]
            homes = [unit.syntax.name for unit in units if is_it(unit.exports.table(VALUES).known.get(name.text))]
        else:
            imported = [each for module in self._own for each in module.setting.unit.library_imports]
            modules = [*imported, self._symbols.library.module(name.module)]
            homes = [module.name for module in modules if module and is_it(module.values.get(name.text))]
        return interface.Wrapper(name.text, homes[0] if homes else None)

    def remedies(self) -> interface.Remedies:
        return self._remedies()
