"""An operation's types (π_F), its meaning (δ), and whether the two agree (§5.1)."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, TypeVar

import attrs

from fcore.diagnostics import DiagnosticError, Related
from fcore.diagnostics.place import Place
from fcore.sources.subtyping import codes
from fcore.sources.subtyping.hierarchy import Hierarchy
from fcore.sources.subtyping.language import BOOL, STRING, UNIT, Bounded, Value, show_type, sort_of, split_arrows
from fcore.syntax.binding import in_order, substitute
from fcore.syntax.builtins import INT, arrow, split_arrow
from fcore.syntax.spelling import quote
from fcore.syntax.types import Type, Var

MOST_CASES = 200_000
"""How many combinations of arguments one check of an operation may try."""

_Choice = TypeVar("_Choice")
_OTHER = "\0"
"""Stands for every number or string that no equation names."""


class Typing(NamedTuple):
    """One of an operation's declared types. An argument that may have any subsort is a variable."""

    parameters: tuple[Type, ...]
    result: Type
    place: Place

    @property
    def variables(self) -> list[Bounded]:
        return [each for each in in_order(arrow(*self.parameters).free) if isinstance(each, Bounded)]


class Row(NamedTuple):
    """An equation. A pattern is a value, a sort whose constants and those below all match, or None for anything."""

    patterns: tuple[Value | Type | None, ...]
    result: Value | int
    """A value, or the position of the argument to return."""
    place: Place


@attrs.frozen(eq=False)
class Operation:
    """With no rows it is abstract: it has types, and no meaning."""

    name: str
    typings: tuple[Typing, ...]
    rows: tuple[Row, ...]
    is_action: bool
    place: Place
    hierarchy: Hierarchy
    is_upcast: bool = False

    @property
    def arity(self) -> int:
        return len(self.typings[0].parameters)

    def fit(self, typing: Typing, arguments: Sequence[Type]) -> Type | None:
        """The result that this typing gives to these arguments, if it allows them."""
        values: dict[Var, Type] = {}
        pending = list(zip(typing.parameters, arguments))
        while pending:
            wanted, given = pending.pop()
            if isinstance(wanted, Bounded):
                if values.setdefault(wanted, given) is not given or not self.hierarchy.is_subtype(given, wanted.bound):
                    return None
            elif wanted.free and (one := split_arrow(wanted)) and (two := split_arrow(given)):
                pending += zip(one, two)
            elif wanted is not given:
                return None
        return substitute(typing.result, values)

    def result(self, arguments: Sequence[Type]) -> Type | None:
        """What π_F gives these arguments: the most specific typing's result. Raises DiagnosticError if two disagree."""
        fitting = [(each, found) for each in self.typings if (found := self.fit(each, arguments))]
        if len({found for _, found in fitting}) > 1:
            fitting = [pair for pair in fitting if not any(self._is_narrower(other, pair[0]) for other, _ in fitting)]
        for typing, found in fitting[1:]:
            if found is not fitting[0][1]:
                results = f"`{show_type(fitting[0][1])}` and `{show_type(found)}`"
                message = f"`{self.name}` has two results for {show_arguments(arguments)}: {results}"
                related = [Related(fitting[0][0].place, "neither this type nor the other is the more specific")]
                raise DiagnosticError(codes.OPERATION.at(typing.place, message, subject=self.name, related=related))
        return fitting[0][1] if fitting else None

    def _is_narrower(self, one: Typing, two: Typing) -> bool:
        return self.fit(two, one.parameters) is not None and self.fit(one, two.parameters) is None

    def row_for(self, arguments: Sequence[Value]) -> Row | None:
        return next((row for row in self.rows if all(map(self._matches, row.patterns, arguments))), None)

    def _matches(self, pattern: Value | Type | None, value: Value) -> bool:
        if isinstance(pattern, Type):
            return self.hierarchy.is_subtype(value.type, pattern)
        return pattern is None or pattern == value

    def apply(self, arguments: Sequence[Value]) -> Value | None:
        """δ"""
        row = self.row_for(arguments)
        return row and (row.result if isinstance(row.result, Value) else arguments[row.result])

    def combinations(self, choices: Sequence[Sequence[_Choice]], place: Place) -> Iterator[tuple[_Choice, ...]]:
        if math.prod([len(each) for each in choices]) > MOST_CASES:
            message = f"`{self.name}` has more than {MOST_CASES:,} combinations of arguments to check"
            raise DiagnosticError(codes.LIMIT.at(place, message, subject=self.name))
        return itertools.product(*choices)

    def representatives(self, types: Sequence[Type]) -> list[Type]:
        """A lone typing can tell types apart only by its bounds, or by comparing two: two of each class are enough."""
        if len(self.typings) > 1:
            return list(types)
        (typing,), seen, kept = self.typings, Counter[tuple[bool, ...]](), []
        bounds = [split_arrows(each.bound)[1] for each in typing.variables]
        exact = [split_arrows(each)[1] for each in typing.parameters]
        for type_ in types:
            last = split_arrows(type_)[1]
            key = (*[self.hierarchy.is_subtype(last, each) for each in bounds], *[last is each for each in exact])
            seen[key] += 1
            if seen[key] <= 2:
                kept.append(type_)
        return kept

    def instances(self, types: Sequence[Type], place: Place) -> Iterator[dict[Var, Type]]:
        """Enough of the ways to replace each variable of the types by a subtype of its bound."""
        variables = [each for each in in_order(arrow(*types).free) if isinstance(each, Bounded)]
        choices = [self.representatives(self.hierarchy.subtypes(each.bound)) for each in variables]
        return (dict(zip(variables, chosen)) for chosen in self.combinations(choices, place))

    def domain(self, typing: Typing) -> Iterator[list[Type]]:
        for values in self.instances(typing.parameters, self.place):
            yield [substitute(each, values) for each in typing.parameters]


def upcast(name: str, sort: Type, place: Place, hierarchy: Hierarchy) -> Operation:
    """§2.2: the identity, from any subsort to the sort itself."""
    typing = Typing((Bounded(show_type(sort), sort),), sort, place)
    return Operation(name, (typing,), (Row((None,), 0, place),), False, place, hierarchy, is_upcast=True)


def check_after_upcasts(operation: Operation, constants: Sequence[Value], upcasts: Sequence[Operation]) -> None:
    """Raises DiagnosticError. A value of an upcast's sort may be any constant below it, and so may such a result."""
    by_sort = {each.typings[0].result: each for each in upcasts}
    is_below = operation.hierarchy.is_subtype
    for typing in operation.typings if operation.rows and upcasts else ():
        choices = []
        for position, parameter in enumerate(typing.parameters):
            bound = parameter.bound if isinstance(parameter, Bounded) else parameter
            named = {row.patterns[position] for row in operation.rows}
            telling = {each if each in named else each.type: each for each in constants}.values()
            sorts = [sort for sort in by_sort if sort is bound or (parameter is not bound and is_below(sort, bound))]
            cast = [(sort, each) for sort in sorts for each in telling if is_below(each.type, sort)]
            choices.append(
                [(each.type, each) for each in _telling_values(operation, typing, position, constants)] + cast
            )
        for arguments in operation.combinations(choices, operation.place):
            promised = operation.result([type_ for type_, _ in arguments])
            found = operation.apply([value for _, value in arguments])
            if promised is None or (
                found and (found.type is promised or (promised in by_sort and is_below(found.type, promised)))
            ):
                continue
            shown = [
                _show_argument(value) if type_ is value.type else f"({by_sort[type_].name} {show_value(value)})"
                for type_, value in arguments
            ]
            problem = f"its result has type `{show_type(found.type)}`" if found else "no equation gives its result"
            message = f"`{operation.name} {' '.join(shown)}` has type `{show_type(promised)}`, but {problem}"
            note = "an upcast changes the type of a value, and not the value"
            raise DiagnosticError(codes.OPERATION.at(operation.place, message, subject=operation.name, notes=[note]))


def _show_argument(value: Value) -> str:
    return "_" if value.content == _OTHER else show_value(value)


def check_soundness(operation: Operation, constants: Sequence[Value]) -> None:
    """π_F is sound for δ: each well-typed call has a result, of exactly its type. Raises DiagnosticError."""
    if len(operation.typings) > 1:
        for typing in operation.typings:
            for types in operation.domain(typing):
                operation.result(types)
    for typing in operation.typings if operation.rows else ():
        choices = [_telling_values(operation, typing, position, constants) for position in range(operation.arity)]
        for arguments in operation.combinations(choices, operation.place):
            promised = operation.result([each.type for each in arguments])
            found = operation.apply(arguments)
            if promised is None or (found is not None and found.type is promised):
                continue
            call = " ".join([operation.name, *[_show_argument(each) for each in arguments]])
            if (row := operation.row_for(arguments)) is None or found is None:
                message = f"`{call}` is well typed, but no equation gives its result"
                raise DiagnosticError(codes.OPERATION.at(operation.place, message, subject=operation.name))
            message = f"`{call}` has type `{show_type(promised)}`, but its result has type `{show_type(found.type)}`"
            notes = ["a result must have exactly its type: there is no subsumption"] if sort_of(promised) else []
            raise DiagnosticError(codes.OPERATION.at(row.place, message, subject=operation.name, notes=notes))


def _telling_values(operation: Operation, typing: Typing, position: int, constants: Sequence[Value]) -> list[Value]:
    """The values that an equation names at this position, and one more of each type that may stand there."""
    parameter, patterns = typing.parameters[position], [row.patterns[position] for row in operation.rows]
    bound = parameter.bound if isinstance(parameter, Bounded) else parameter
    named = {pattern: None for pattern in patterns if isinstance(pattern, Value)}
    others: Mapping[Type, Sequence[int | str]] = {
        BOOL: ["False", "True"],
        UNIT: ["()"],
        INT: [_OTHER],
        STRING: [_OTHER],
    }
    values = [Value(bound, each) for each in others[bound]] if bound in others else constants
    allowed = [each for each in [*named, *reversed(values)] if operation.hierarchy.is_subtype(each.type, bound)]
    allowed = [each for each in allowed if each.type is bound or parameter is not bound]
    is_returned = parameter is typing.result or any(row.result == position for row in operation.rows)
    if (
        len(operation.typings) == 1
        and not any(patterns)
        and typing.parameters.count(parameter) == 1
        and not is_returned
    ):
        return allowed[-1:]
    return list({each if each in named else each.type: each for each in allowed}.values())


def principal_typing(operation: Operation) -> Typing:
    """One type that says what all the operation's types do, as an interface needs. Raises DiagnosticError."""
    if len(operation.typings) == 1:
        return operation.typings[0]
    table = [(types, operation.result(types)) for typing in operation.typings for types in operation.domain(typing)]
    for typing in operation.typings:
        for result in (typing.result, *typing.parameters):
            candidate = typing._replace(result=result)
            if all(operation.fit(candidate, types) is wanted for types, wanted in table):
                return candidate
    raise DiagnosticError(
        codes.BOUND.at(
            operation.place,
            f"no single bounded type says what the types of `{operation.name}` say",
            subject=operation.name,
            notes=["in Haskell or ML a function has one type, whose result is a fixed sort or that of an argument"],
            help=["declare one operation for each of the types"],
        )
    )


def show_value(value: Value) -> str:
    return quote(str(value.content), '"') if value.type is STRING else str(value.content)


def show_arguments(types: Sequence[Type]) -> str:
    return "`" + " * ".join([f"({show_type(each)})" if split_arrow(each) else show_type(each) for each in types]) + "`"
