"""The safe interface (§2.1, §4), in the terms that Haskell and Standard ML share."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from fcore.diagnostics import Diagnostic, DiagnosticError
from fcore.sources.subtyping import codes
from fcore.sources.subtyping.encodings import END, INFINITE, Encoding, Z, tagged_sort
from fcore.sources.subtyping.language import Bounded, Value, show_type, sort_of
from fcore.sources.subtyping.operations import Operation, Row, Typing, principal_typing
from fcore.sources.subtyping.reading import Specification
from fcore.sources.subtyping.translation import BASE, Translator, erased_type
from fcore.syntax.binding import in_order, subnodes
from fcore.syntax.builtins import arrow
from fcore.syntax.types import Type, Var


class Member(NamedTuple):
    """A constant, which has no parameters, or an operation. Each list of types ends with the result."""

    name: str
    safe: list[Type]
    unsafe: list[Type]
    operation: Operation | None

    @property
    def is_upcast(self) -> bool:
        return self.operation is not None and self.operation.is_upcast

    def parts(self) -> list[Type]:
        return [each for each in subnodes(*self.unsafe) if isinstance(each, Type)]

    def variable_names(self) -> dict[Type, str]:
        """`a` alone, or `a1`, `a2` and so on."""
        variables: list[Var] = in_order(arrow(*self.safe).free)
        return {each: f"a{number}" if len(variables) > 1 else "a" for number, each in enumerate(variables, 1)}


class Interface:
    """`refusals` says which operations have no type in the target language, and why."""

    def __init__(self, specification: Specification, encoding: Encoding) -> None:
        self.specification, self.encoding, self.top = specification, encoding, specification.hierarchy.top
        self.refusals: list[Diagnostic] = []
        self.members: list[Member] = []
        translator = Translator(encoding)

        def add(name: str, types: list[Type], operation: Operation | None) -> None:
            safe, unsafe = [translator.type(each) for each in types], [erased_type(each) for each in types]
            self.members.append(Member(name, safe, unsafe, operation))

        for constant in specification.constants:
            add(str(constant.content), [constant.type], None)
        for operation in specification.operations.values():
            try:
                typing = principal_typing(operation)
                if encoding.method == INFINITE:
                    _require_open_rows(operation, typing)
                add(operation.name, [*typing.parameters, typing.result], operation)
            except DiagnosticError as error:
                self.refusals.append(error.diagnostic)
        used = [
            each
            for each in subnodes(*encoding.concrete.values(), *[END] * (encoding.method == INFINITE))
            if isinstance(each, Type)
        ]
        self.indices = [each for each in used if each is Z or tagged_sort(each)]
        """The unary constructors that the encoding uses."""

    def tests(self, row: Row) -> list[tuple[int, list[Value]]]:
        """For each argument that the equation looks at, its position and the values that match."""
        hierarchy, constants = self.specification.hierarchy, self.specification.constants
        return [
            (
                position,
                [pattern]
                if isinstance(pattern, Value)
                else [c for c in constants if hierarchy.is_subtype(c.type, pattern)],
            )
            for position, pattern in enumerate(row.patterns)
            if pattern is not None
        ]


def _require_open_rows(operation: Operation, typing: Typing) -> None:
    """A subset's concrete type ends in a variable, so it also passes for some larger sets. Raises DiagnosticError."""
    for parameter in typing.parameters:
        is_free = (
            isinstance(parameter, Bounded) and sort_of(parameter.bound) and typing.parameters.count(parameter) == 1
        )
        if not is_free and BASE in subnodes(erased_type(parameter)):
            exact = f"exactly `{show_type(parameter)}`"
            message = f"the infinite encoding cannot hold an argument of `{operation.name}` to {exact}"
            note = "it allows no `only`, no variable that two arguments share, and no function on sorts"
            raise DiagnosticError(codes.BOUND.at(typing.place, message, subject=operation.name, notes=[note]))


class NameSpace:
    """Gives each thing a name of its own, adding primes to one that is taken."""

    def __init__(self, reserved: Iterable[str]) -> None:
        self._taken = set(reserved)

    def claim(self, wanted: str) -> str:
        while wanted in self._taken:
            wanted += "'"
        self._taken.add(wanted)
        return wanted

    def claim_all(self, names: Iterable[str], spell: Callable[[str], str]) -> dict[str, str]:
        """Those that need no change come first, so that they keep their names."""
        ordered = sorted(names, key=lambda name: spell(name) != name or name in self._taken)
        return {name: self.claim(spell(name)) for name in ordered}


def upper(name: str) -> str:
    return name[0].upper() + name[1:]


def lower(name: str) -> str:
    return name[0].lower() + name[1:]
