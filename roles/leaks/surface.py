"""The ordinary public API: what exposed modules export, less all that is marked internal or unsafe."""

from collections.abc import Iterator

from fcore.driver.interface import Bearing, Interface, Module
from fcore.driver.program import Analysis
from fcore.syntax.spelling import unqualified
from fcore.syntax.types import Con, apply, bare_spine
from roles.constraints import open_dictionary, under_context, with_superclasses
from roles.leaks.operations import Operation, View


class Surface:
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
            if isinstance(class_, Con) and self.remedies.bearing(class_.name) is Bearing.MAPS:
                for head, given in [bare_spine(arg) for arg in args]:
                    if head is Con(type_name) and len(given) <= position:
                        return True
        return False

    def functions(self, type_name: str) -> Iterator[Operation]:
        for name, type_, place in self._interface.signatures(type_name):
            if self._is_ordinary(name):
                yield Operation(self._view(type_name), unqualified(name), type_, place)

    def methods(self, type_name: str) -> Iterator[Operation]:
        """Each instance, and each of its methods, under the instance's context."""
        for instance in self._interface.instances(type_name):
            class_ = bare_spine(instance.head)[0]
            if isinstance(class_, Con):
                # `Eq a => Eq (T a)` only hands a class on.
                context = [each for each in instance.context if bare_spine(each)[0] is not class_]
                for type_ in [instance.head, *open_dictionary(self._signature, instance.head)[2]]:
                    qualified = under_context(context, type_)
                    yield Operation(self._view(type_name), self._show(class_), qualified, instance.place, False)

    def _view(self, type_name: str) -> View:
        return View(self._signature, Con(type_name), lambda name: name in self._own and name not in self._opened)

    def bearing(self, class_: Con) -> Bearing:
        """A class of which custom says nothing shapes values if a superclass does."""
        bearing, declaration = self.remedies.bearing(class_.name), self._signature.types.get(class_.name)
        if bearing is Bearing.UNSAID and declaration:
            implied = with_superclasses(self._signature, [apply(class_, declaration.params)])
            heads = [bare_spine(each)[0] for each in implied]
            bearings = {self.remedies.bearing(head.name) for head in heads if isinstance(head, Con)}
            if Bearing.SHAPES in bearings:
                return Bearing.SHAPES
        return bearing

    def _is_ordinary(self, value: str) -> bool:
        return (
            not self.remedies.is_unsafe(unqualified(value))
            and any(value in module.values for module in self._ordinary)
            and not any(value in module.values for module in self._unsafe)
        )
