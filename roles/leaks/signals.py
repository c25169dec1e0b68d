"""The signs that a type's operations rely on a finer role than it has."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from fcore import Analysis
from fcore.build import Con, Data, Newtype, Role, Type, Var, split_arrow, subnodes, substitute
from fcore.extend import ClassPurpose, Code
from roles import codes
from roles.constraints import arguments_of, split_context
from roles.leaks.operations import PublicOperation
from roles.leaks.surface import Surface
from roles.uses import fields_of

SHARE_FOR_LAYOUT_CLASS = 1 / 3
"""Of the operations, how many must need `Ord` or its like when the constructors are public."""
SHARE_FOR_OTHER_CLASS = 1 / 2
"""Of the operations, how many must need any other class on a parameter that is not phantom."""


class Signal(NamedTuple):
    """Why the parameter at this position should have this role."""

    code: Code
    position: int
    role: Role
    reason: str
    witness: PublicOperation | None = None


class TypeAudit:
    """Reads the public operations of one type for signs that they rely on a finer role than it has."""

    def __init__(self, analysis: Analysis, surface: Surface, declaration: Data | Newtype) -> None:
        self._surface, self._signature, self._declaration = surface, analysis.kernel.signature, declaration
        self._show = analysis.program.show_type
        self._name, self._remedies = declaration.name, surface.remedies
        self._is_opened = surface.is_opened(self._name)

    @cached_property
    def _fields(self) -> list[Type]:
        return [field.type for field in fields_of(self._declaration)]

    @cached_property
    def _functions(self) -> list[PublicOperation]:
        return list(self._surface.functions(self._name))

    @cached_property
    def _methods(self) -> list[PublicOperation]:
        return list(self._surface.methods(self._name))

    def signals(self, positions: Sequence[int]) -> list[Signal]:
        if self._is_opened and not self._surface.has_instances(self._name) and not self._functions:
            return []  # Its constructors are its whole API.
        return [signal for position in positions if (signal := self._signal(position))]

    def _signal(self, position: int) -> Signal | None:
        role = self._signature.roles[self._name][position]
        if role is Role.N or (isinstance(self._declaration, Data) and not self._declaration.constructors):
            return None
        if role is Role.R:
            if self._surface.is_mapped(self._name, position) or self._only_in_functions(position):
                return None
            signal = self._needs_class(position)
            return None if signal is None or self._changers(position) else signal
        if self._is_opened and not self._fields:
            return None  # A proxy: there is no value to misread.
        if self._surface.is_mapped(self._name, position):
            return self._is_cast(position)
        changers = self._changers(position)
        if any(self._changes_freely(each, position) for each in changers):
            return None
        if changers:
            return self._is_cast(position)
        return (
            self._is_scope(position)
            or self._indexes_by_class(position)
            or self._is_cast(position)
            or self._is_sealed(position)
        )

    def _only_in_functions(self, position: int) -> bool:
        """A function keeps the instances that it was made with, so no later one can misread it."""
        param = self._declaration.params[position]
        holders = [field for field in self._fields if param in field.free]
        return bool(holders) and all(split_arrow(split_context(field)[2]) for field in holders)

    def _changers(self, position: int) -> list[PublicOperation]:
        """The operations that change the parameter with no constraint.

        One that has a constrained twin, as `mapMonotonic` has `map`, is a short cut with a precondition.
        """
        free: list[PublicOperation] = []
        guarded: set[Type] = set()
        for operation in self._functions + self._methods:
            if change := operation.change(position):
                if operation.is_constrained(change[1]):
                    guarded.add(operation.shape())
                elif not operation.is_constrained(change[0]):
                    free.append(operation)
        return [operation for operation in free if operation.shape() not in guarded]

    @staticmethod
    def _changes_freely(operation: PublicOperation, position: int) -> bool:
        """With no function from the old index to the new, as in a `retag`."""
        change = operation.change(position)
        return change is not None and change[1] not in operation.supplied

    def _needs_class(self, position: int) -> Signal | None:
        """For a stored parameter. Plain containers have some constrained functions too, so numbers count."""
        users: dict[Con, list[PublicOperation]] = {}
        total = 0
        for operation in self._functions:
            indices = operation.made(position) or operation.taken(position)
            if indices := [each for each in indices if isinstance(each, Var) and each not in operation.nominal]:
                total += 1
                for class_ in dict.fromkeys([each for index in indices for each in operation.classes_on(index)]):
                    users.setdefault(class_, []).append(operation)
        for class_, operations in sorted(users.items(), key=lambda item: -len(item[1])):
            purpose, share = self._surface.purpose(class_), len(operations) / total
            builders = [operation for operation in operations if operation.made(position)]
            if purpose is ClassPurpose.LAYOUT:
                relied_on = share >= SHARE_FOR_LAYOUT_CLASS or (bool(builders) and not self._is_opened)
            elif split_arrow(self._declaration.params[position].kind):
                continue  # The classes of type constructors are nearly all about effects.
            else:
                is_common = share >= SHARE_FOR_OTHER_CLASS and len(operations) >= (2 if self._is_opened else 1)
                relied_on = purpose is ClassPurpose.UNKNOWN and bool(builders) and is_common
            if relied_on:
                return self._class_signal(position, class_, builders or operations)
        return None

    def _indexes_by_class(self, position: int) -> Signal | None:
        """For a phantom parameter. With no value of that type at hand, a class can only give it a meaning."""
        for operations in (self._functions, self._methods):
            users: dict[Con, list[PublicOperation]] = {}
            for operation in operations:
                indices = operation.indices(position)
                for class_ in dict.fromkeys([each for index in indices for each in operation.classes_on(index)]):
                    if self._surface.purpose(class_) in (ClassPurpose.LAYOUT, ClassPurpose.UNKNOWN):
                        users.setdefault(class_, []).append(operation)
            if users:
                class_ = max(users, key=lambda each: len(users[each]))
                return self._class_signal(position, class_, users[class_])
        return None

    def _class_signal(self, position: int, class_: Con, operations: list[PublicOperation]) -> Signal:
        witness = min(operations, key=lambda each: _obscurity(each, position))
        others = len({each.name for each in operations}) - 1
        who = _called(witness) + (f" and {others} more need" if others else " needs")
        constraint = f"{self._show(class_)} {self._declaration.params[position].name}"
        reason = f"{who} `{constraint}`, and a value built with one instance can be read with another"
        return Signal(codes.LEAK_CLASS, position, Role.N, reason, witness)

    def _is_scope(self, position: int) -> Signal | None:
        for operation in self._functions:
            indices = operation.indices(position)
            if not operation.chosen.isdisjoint(indices):
                reason = f"{_called(operation)} binds it as a scope, and a value can be moved out of its scope"
                return Signal(codes.LEAK_SCOPE, position, Role.N, reason, operation)
        return None

    def _is_cast(self, position: int) -> Signal | None:
        parts = subnodes(*self._fields)
        is_untyped = any(isinstance(part, Con) and self._remedies.is_untyped(part.name) for part in parts)
        if not (is_untyped or self._remedies.casts_unsafely(self._name)):
            return None
        for operation in self._functions + self._methods:
            for index in operation.taken(position):
                if index in operation.yielded and index not in operation.supplied:
                    reason = f"it decides the type that {_called(operation)} casts a value to, unchecked"
                    return Signal(codes.LEAK_CAST, position, Role.R, reason, operation)
        return None

    def _is_sealed(self, position: int) -> Signal | None:
        if self._is_opened or any(self._is_constructor(each, position) for each in self._functions):
            return None
        applied = [each for each in self._functions if each.indices(position)]
        if not applied and (self._functions or not self._fields):
            return None  # A label for other types: the API has no values of it.
        reason = "its constructors are hidden, and no public function changes that parameter"
        return Signal(codes.LEAK_PHANTOM, position, Role.N, reason)

    def _is_constructor(self, operation: PublicOperation, position: int) -> bool:
        """Whether it builds the type at any index from the very fields, as a constructor would."""
        if len(operation.mentions) != 1 or not self._fields:
            return False
        args, is_output, _ = operation.mentions[0]
        if not is_output or position >= len(args) or not isinstance(index := args[position], Var):
            return False
        values = dict(zip(self._declaration.params, args))
        fields = [substitute(field, values) for field in self._fields]
        return not operation.is_constrained(index) and arguments_of(operation.body) == fields


def _obscurity(operation: PublicOperation, position: int) -> tuple[bool, bool, int]:
    """The clearest witness puts a value in, and has a short name that is no operator."""
    name = operation.name
    return operation.supplied.isdisjoint(operation.made(position)), not name[0].isalpha(), len(name)


def _called(operation: PublicOperation) -> str:
    return f"`{operation.name}`" if operation.is_function else f"the `{operation.name}` instance"
