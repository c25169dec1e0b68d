"""Writes a value as Haskell's `show` would. Types tell an empty string from an empty list."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from fcore.evaluate.values import Constructed, Evaluator, LimitError, Shape
from fcore.kernel import Kernel
from fcore.solve.rewriting import OutOfFuelError, Rewriter
from fcore.syntax.binding import open_forall, substitute
from fcore.syntax.builtins import CHAR, FAT_ARROW, split_arrow
from fcore.syntax.spelling import unqualified, write_integer
from fcore.syntax.types import Con, Forall, Role, Type, bare_spine

MOST_PARTS = 1_000_000
"""How many constructors and literals a printed value may have. A cyclic one has no end, yet takes no steps."""
MOST_DEPTH = 100_000
FUNCTION = "<function>"

_TYPE_STEPS = 10_000
_APPLICATION, _OPERATOR, _NEGATION = 10, 9, 6
_TUPLE = re.compile(r"\(,*\)")
_CONTROL_NAMES = (
    "NUL SOH STX ETX EOT ENQ ACK a b t n v f r SO SI DLE DC1 DC2 DC3 DC4 NAK SYN ETB CAN EM SUB ESC FS GS RS US"
)
_ESCAPES = {chr(code): name for code, name in enumerate(_CONTROL_NAMES.split())} | {"\x7f": "DEL", "\\": "\\"}


class Shower:
    """A type of None is one that is not known, such as an existential's."""

    def __init__(self, kernel: Kernel, evaluator: Evaluator) -> None:
        self._kernel, self._evaluator = kernel, evaluator
        self._rewriter = Rewriter(kernel, fuel=_TYPE_STEPS)
        self._fields: dict[tuple[str, Type | None], list[tuple[Type | None, bool]]] = {}
        self._exposed: dict[Type, Type] = {}
        self._pieces: list[str] = []
        self._parts = self._depth = 0

    def show(self, delayed: Any, type_: Type | None) -> str:
        self._pieces, self._depth = [], 0
        self._write(self._observe(delayed), type_, 0)
        return "".join(self._pieces)

    def text(self, delayed: Any) -> str:
        """A list of characters as it is; any other value as `show` has it."""
        shape, self._pieces, self._depth = self._observe(delayed), [], 0
        if not _is_list(shape):
            self._write(shape, None, 0)
            return "".join(self._pieces)
        items = list(self._items(shape))
        if all(isinstance(item, str) for item in items):
            return "".join([str(item) for item in items])
        self._sequence("[", items, [None] * len(items), "]")
        return "".join(self._pieces)

    def _observe(self, delayed: Any) -> Shape:
        self._parts += 1
        if self._parts > MOST_PARTS:
            raise LimitError(f"the value has more than {MOST_PARTS:,} parts, and may have no end")
        return self._evaluator.observe(delayed)

    def _items(self, shape: Shape) -> Iterator[Shape]:
        while isinstance(shape, Constructed) and shape.fields:
            yield self._observe(shape.fields[0])
            shape = self._observe(shape.fields[1])

    def _expose(self, type_: Type | None) -> Type | None:
        """Newtypes have no constructors in FC, so a value shows as its representation."""
        if type_ is not None and type_ not in self._exposed:
            self._exposed[type_] = type_
            with suppress(OutOfFuelError):
                self._exposed[type_] = self._rewriter.head_normalise(type_, Role.R).type
        return type_ and self._exposed[type_]

    def _write(self, shape: Shape, type_: Type | None, context: int) -> None:
        write, type_ = self._pieces.append, self._expose(type_)
        self._depth += 1
        if self._depth > MOST_DEPTH:
            raise LimitError(f"the value is nested more than {MOST_DEPTH:,} deep, and may have no end")
        if shape is None:
            write(FUNCTION)
        elif isinstance(shape, int):
            write(f"({write_integer(shape)})" if shape < 0 and context > _NEGATION else write_integer(shape))
        elif isinstance(shape, str):
            write(quote(shape, "'"))
        elif _is_list(shape):
            args = bare_spine(type_)[1] if type_ and self._builds(shape.name, type_) else ()
            self._list(list(self._items(shape)), self._expose(args[-1]) if args else None)
        else:
            self._datum(shape, type_, context)
        self._depth -= 1

    def _list(self, items: Sequence[Shape], item_type: Type | None) -> None:
        if all(isinstance(item, str) for item in items) and (items or item_type is CHAR):
            self._pieces.append(quote("".join([str(item) for item in items]), '"'))
        else:
            self._sequence("[", items, [item_type] * len(items), "]")

    def _sequence(self, opening: str, items: Sequence[Shape], types: Sequence[Type | None], closing: str) -> None:
        self._pieces.append(opening)
        for position, (item, type_) in enumerate(zip(items, types)):
            self._pieces.append("," if position else "")
            self._write(item, type_, 0)
        self._pieces.append(closing)

    def _datum(self, shape: Constructed, type_: Type | None, context: int) -> None:
        write, name = self._pieces.append, unqualified(shape.name)
        described = zip(shape.fields, self._field_types(shape.name, type_))
        fields = [(field, each) for field, (each, is_dictionary) in described if not is_dictionary]
        if _TUPLE.fullmatch(name):
            self._sequence("(", [self._observe(field) for field, _ in fields], [each for _, each in fields], ")")
            return
        is_operator = name.startswith(":")
        is_infix = is_operator and len(fields) == 2
        needs_parentheses = bool(fields) and context > (_OPERATOR if is_infix else _APPLICATION)
        write("(" if needs_parentheses else "")
        if is_infix:
            self._write(self._observe(fields[0][0]), fields[0][1], _OPERATOR + 1)
            write(f" {name} ")
            self._write(self._observe(fields[1][0]), fields[1][1], _OPERATOR + 1)
        else:
            write(f"({name})" if is_operator else name)
            for field, each in fields:
                write(" ")
                self._write(self._observe(field), each, _APPLICATION + 1)
        write(")" if needs_parentheses else "")

    def _builds(self, constructor: str, type_: Type) -> bool:
        return bare_spine(type_)[0] is Con(self._kernel.signature.constructors[constructor][0].name)

    def _field_types(self, name: str, type_: Type | None) -> list[tuple[Type | None, bool]]:
        """Each with whether it is a dictionary, which Haskell does not show."""
        if (name, type_) not in self._fields:
            data, constructor = self._kernel.signature.constructors[name]
            args = bare_spine(type_)[1] if type_ and self._builds(name, type_) else ()
            rest, fields = substitute(constructor.type, dict(zip(data.params, args))), []
            while (sides := split_arrow(rest)) or isinstance(rest, Forall):
                if sides:
                    fields.append((sides[0], bare_spine(rest)[0] is FAT_ARROW))
                rest = open_forall(rest)[1] if isinstance(rest, Forall) else sides[1]  # type: ignore[index]
            self._fields[name, type_] = fields  # type: ignore[assignment]
        return self._fields[name, type_]


def _is_list(shape: Shape) -> bool:
    return isinstance(shape, Constructed) and (unqualified(shape.name), len(shape.fields)) in (("[]", 0), (":", 2))


def quote(text: str, mark: str) -> str:
    """With Haskell's escapes."""
    pieces = []
    for char, following in zip(text, text[1:] + " "):
        if char == mark or char in _ESCAPES:
            pieces.append("\\" + _ESCAPES.get(char, char) + ("\\&" if char + following == "\x0eH" else ""))
        elif char.isascii():
            pieces.append(char)
        else:
            pieces.append(f"\\{ord(char)}" + ("\\&" if following in "0123456789" else ""))
    return mark + "".join(pieces) + mark
