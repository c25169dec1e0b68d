"""The ordinary public API: what exposed modules export, less all that is marked internal or unsafe."""

from collections.abc import Iterator

from fcore import Analysis
from fcore.build import Con, apply, bare_spine, unqualified
from fcore.extend import ClassPurpose, Interface, Module
from roles.constraints import open_dictionary, under_context, with_superclasses
from roles.leaks.operations import AuditedType, PublicOperation


class Surface:
    """Says which types, functions and instances a package offers to its ordinary clients."""

    def __init__(self, analysis: Analysis, interface: Interface) -> None:
        self._interface, self._signature = interface, analysis.kernel.signature
        self._own, self._show = analysis.program.types, analysis.program.show_type
        self.remedies = remedies = interface.remedies()
        self._homes: dict[str, list[Module]] = {}
        self._opened: set[str] = set()
        self._ordinary: list[Module] = []
        self._unsafe: list[Module] = []
        for module in interface.modules():
            if module.exposed and remedies.is_unsafe(module.name):
                self._unsafe.append(module)
            elif module.exposed and not remedies.is_internal(module.name):
                self._ordinary.append(module)
                self._opened.update(module.opened)
                for name in module.types:
                    self._homes.setdefault(name, []).append(module)

    def home(self, type_name: str) -> str | None:
        """The module from which a client would import the type, if it is public."""
        homes = self._homes.get(type_name, ())
        return min(homes, key=lambda module: (module.name.count("."), module.name)).name if homes else None

    def is_opened(self, type_name: str) -> bool:
        return type_name in self._opened

    def has_instances(self, type_name: str) -> bool:
        return any(True for _ in self._interface.instances(type_name))

    def is_mapped(self, type_name: str, position: int) -> bool:
        """Whether an instance such as Functor changes this parameter, whatever it is."""
        for instance in self._interface.instances(type_name):
            class_, args = bare_spine(instance.head)
            if isinstance(class_, Con) and self.remedies.purpose(class_.name) is ClassPurpose.MAPPING:
                for head, given in [bare_spine(arg) for arg in args]:
                    if head is Con(type_name) and len(given) <= position:
                        return True
        return False

    def functions(self, type_name: str) -> Iterator[PublicOperation]:
        for name, type_, place in self._interface.signatures(type_name):
            if self._is_ordinary(name):
                yield PublicOperation(self._audited(type_name), unqualified(name), type_, place)

    def methods(self, type_name: str) -> Iterator[PublicOperation]:
        """Each instance, and each of its methods, under the instance's context."""
        for instance in self._interface.instances(type_name):
            class_ = bare_spine(instance.head)[0]
            if isinstance(class_, Con):
                # `Eq a => Eq (T a)` only hands a class on.
                context = [each for each in instance.context if bare_spine(each)[0] is not class_]
                for type_ in [instance.head, *open_dictionary(self._signature, instance.head)[2]]:
                    qualified = under_context(context, type_)
                    yield PublicOperation(
                        self._audited(type_name), self._show(class_), qualified, instance.place, False
                    )

    def _audited(self, type_name: str) -> AuditedType:
        return AuditedType(self._signature, Con(type_name), lambda name: name in self._own and name not in self._opened)

    def purpose(self, class_: Con) -> ClassPurpose:
        """A class of which custom says nothing lays out values if a superclass does."""
        purpose, declaration = self.remedies.purpose(class_.name), self._signature.types.get(class_.name)
        if purpose is ClassPurpose.UNKNOWN and declaration:
            implied = with_superclasses(self._signature, [apply(class_, declaration.params)])
            heads = [bare_spine(each)[0] for each in implied]
            purposes = {self.remedies.purpose(head.name) for head in heads if isinstance(head, Con)}
            if ClassPurpose.LAYOUT in purposes:
                return ClassPurpose.LAYOUT
        return purpose

    def _is_ordinary(self, value: str) -> bool:
        return (
            not self.remedies.is_unsafe(unqualified(value))
            and any(value in module.values for module in self._ordinary)
            and not any(value in module.values for module in self._unsafe)
        )
