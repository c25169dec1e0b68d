"""Writes kinds and constructors in the concrete syntax. `listing.py` writes terms and whole programs."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from fcore.sources.intensional import constructors as c
from fcore.sources.intensional.constructors import Binder, BuiltIn, Defined, make, parts_of
from fcore.syntax.binding import in_order
from fcore.syntax.nodes import node
from fcore.syntax.types import Con, Type, Var, spine

OPEN, ARROW, SUM, PRODUCT, APPLICATION, ATOM = range(6)
"""How tightly a form binds. An open one extends as far right as it can."""

DataConstructors = Mapping[str, tuple[Type, tuple[Type, ...], bool]]

_LONGEST_DESCRIPTION = 240
_INFIX: dict[Type, tuple[str, int]] = {
    **dict.fromkeys((c.ARROW, c.KIND_ARROW), ("->", ARROW)),
    **dict.fromkeys((c.SUM, c.KIND_SUM), ("+", SUM)),
    **dict.fromkeys((c.PRODUCT, c.KIND_PRODUCT), ("*", PRODUCT)),
}
_OWN_PARTS: dict[Type, int] = {c.PAIR: 2, c.CASE: 3, c.PR: 2, c.MU: 3, c.TYPEREC: 2 + len(c.FORMERS)}
_INJECTIONS = (c.FOLD, c.INL, c.INR)
_NAME = re.compile(r"[^\W\d][\w']*")


@node
class Shown(Type):
    """A name that is only printed. Unlike a constant, it is never taken for a primitive form."""

    name: str


class TooLongError(Exception):
    pass


class Names:
    """One name space. No name ever shadows another, so none is captured."""

    def __init__(self, reserved: Sequence[str] = ()) -> None:
        self._of: dict[object, str] = {}
        self._taken = {"_", *reserved}

    def declare(self, thing: object, hint: str, default: str) -> str:
        base = name = hint if hint != "_" and _NAME.fullmatch(hint) else default
        number = 1 if len(self._taken) < 200 else len(self._taken)
        while name in self._taken:
            name, number = f"{base}{number}", number + 1
        self._taken.add(name)
        self._of[thing] = name
        return name

    @contextmanager
    def bound(self, thing: object, hint: str, default: str) -> Iterator[str]:
        name = self.declare(thing, hint, default)
        try:
            yield name
        finally:
            self._taken.remove(name)

    def __contains__(self, thing: object) -> bool:
        return thing in self._of

    def of(self, thing: Any) -> str:
        return self._of.get(thing) or str(thing.name)


class TypePrinter:
    """Writes kinds and constructors into `pieces`, and raises TooLongError once they pass its limit."""

    def __init__(
        self, limit: int, abbreviations: Mapping[Type, str], data: DataConstructors, types: Names, kinds: Names
    ) -> None:
        self.pieces: list[str] = []
        self.types, self.kinds = types, kinds
        self.abbreviations, self._data, self._room = dict(abbreviations), data, limit

    def write(self, *texts: str) -> None:
        for text in texts:
            self.pieces.append(text)
            self._room -= len(text)
        if self._room < 0:
            raise TooLongError

    @contextmanager
    def parentheses(self, are_needed: bool) -> Iterator[None]:
        self.write("(" * are_needed)
        yield
        self.write(")" * are_needed)

    def bracketed(self, type_: Type) -> None:
        self.write(" [")
        self.type(type_)
        self.write("]")

    def type(self, type_: Type, level: int = OPEN) -> None:
        """Kinds too."""
        head, args = spine(type_)
        if type_ in self.abbreviations:
            self.write(self.abbreviations[type_])
        elif isinstance(type_, Binder):
            with self.parentheses(level > OPEN):
                self._binder(type_)
        elif head in _INFIX and len(args) == 2:
            symbol, own = _INFIX[head]
            with self.parentheses(level > own):
                self.type(args[0], own + 1)
                self.write(f" {symbol} ")
                self.type(args[1], OPEN if own == ARROW else own)
        elif not args:
            self.write(self._name(head))
        else:
            self._application(head, args, level)

    def _name(self, atom: Type) -> str:
        if isinstance(atom, Con):
            return atom.name.removeprefix("kind ").removeprefix("open ")
        if isinstance(atom, BuiltIn):
            return atom.name
        if isinstance(atom, Defined) and atom not in self.types:
            self.types.declare(atom, atom.name, "T")
        return (self.kinds if c.is_kind(atom) else self.types).of(atom)

    @contextmanager
    def binding(self, variable: Var, with_kind: bool = True) -> Iterator[None]:
        """Writes a binder, which is in scope for the block."""
        is_kind = variable.kind is c.SORT
        with (self.kinds if is_kind else self.types).bound(variable, variable.name, "X" if is_kind else "a") as name:
            self.write(name)
            if with_kind and not is_kind and variable.kind is not c.STAR:
                self.write(" : ")
                self.type(variable.kind, ARROW)
            yield

    def _binder(self, binder: Binder) -> None:
        variable, body = binder.open()
        self.write(f"{binder.form} " if binder.form != c.LAMBDA else "/\\" if variable.kind is c.SORT else "\\")
        with self.binding(variable):
            self.write(". ")
            self.type(body)

    def _application(self, head: Type, args: tuple[Type, ...], level: int) -> None:
        count = _OWN_PARTS.get(head, 0)
        if len(args) < count:
            index = Var("i", args[0])  # Only μ is ever short of a part.
            self.type(c.binder(c.LAMBDA, index, make(head, *args, index)), level)
            return
        if (
            head is c.PR
            and len(args) > 2
            and isinstance(args[0], Binder)
            and make(head, *args[:2]) is c.unfolder(args[0])
        ):
            head, args, count = Shown("unfold"), args[2:], 0
        elif sugared := self._data_constructor(head, args) or self._recursive_call(head, args, count):
            (head, args), count = sugared, 0
        elif head in _INJECTIONS:
            self._injection(head, args, level)
            return
        with self.parentheses(level > APPLICATION and len(args) > count):
            if count:
                self._primitive(head, args[:count], ATOM if len(args) > count else level)
            else:
                self.type(head, ATOM)
            for arg in args[count:]:
                if c.is_kind(arg):
                    self.bracketed(arg)
                else:
                    self.write(" ")
                    self.type(arg, ATOM)

    def _injection(self, head: Type, args: tuple[Type, ...], level: int, is_known: bool = False) -> None:
        """The kind of the outermost `fold`, `inl` or `inr` gives those of the ones inside it."""
        inner, parts = spine(args[1])
        with self.parentheses(level > APPLICATION):
            self.type(head)
            if not is_known:
                self.bracketed(args[0])
            self.write(" ")
            if inner in _INJECTIONS and not self._data_constructor(inner, parts):
                self._injection(inner, parts, ATOM, is_known=True)
            else:
                self.type(args[1], ATOM)

    def _recursive_call(self, head: Type, args: tuple[Type, ...], count: int) -> tuple[Type, tuple[Type, ...]] | None:
        function, rest = make(head, *args[:count]), args[count:]
        if head is c.TYPEREC:
            subject = Var("a", c.STAR)
            function, rest = c.binder(c.LAMBDA, subject, make(head, args[0], subject, *args[2:count])), (args[1], *rest)
        return (Shown(self.abbreviations[function]), rest) if count and function in self.abbreviations else None

    def _data_constructor(self, head: Type, args: tuple[Type, ...]) -> tuple[Type, tuple[Type, ...]] | None:
        for name, (kind, path, has_payload) in self._data.items() if head in _INJECTIONS else ():
            parts: tuple[Type, ...] = (kind, make(head, *args)) if args[0] is kind and path else ()
            for step in path:
                parts = parts and parts_of(step, parts[1])
            if parts:
                return Shown(name), parts[1:] * has_payload
        return None

    def _primitive(self, head: Type, parts: tuple[Type, ...], level: int) -> None:
        if head is c.PAIR:
            self._tuple(parts)
        elif head is c.PR:
            self._primitive_recursion(parts[1])
        elif head is c.MU and (simple := c.simple_recursive(*parts)):
            with self.parentheses(level > OPEN):
                self._binder(simple)
        elif head is c.MU:
            self.write("mu")
            self.bracketed(parts[0])
            self._tuple(parts[1:])
        else:
            with self.parentheses(level > OPEN):
                self._constructor_case(*parts) if head is c.CASE else self._typerec(*parts)

    def _tuple(self, parts: Sequence[Type]) -> None:
        for separator, part in zip(("(", ", "), parts):
            self.write(separator)
            self.type(part)
        self.write(")")

    def _constructor_case(self, subject: Type, *branches: Type) -> None:
        self.write("case ")
        self.type(subject, ARROW)
        for opening, branch, level in zip((" of inl ", " | inr "), branches, (APPLICATION, OPEN)):
            assert isinstance(branch, Binder)
            variable, body = branch.open()
            self.write(opening)
            with self.binding(pattern_variable(variable), with_kind=False):
                self.write(" => ")
                self.type(body, level)

    def _typerec(self, kind: Type, subject: Type, *branches: Type) -> None:
        self.write("Typerec")
        self.bracketed(kind)
        self.write(" ")
        self.type(subject, ARROW)
        self.write(" of")
        for former, branch in zip(c.FORMERS, branches):
            self.write(" | " if former is not c.INT else " ", self._name(former), " => ")
            self.type(branch, APPLICATION)

    def _primitive_recursion(self, step: Type, separators: Sequence[str] = ("pr(", ", ", ", ")) -> None:
        if not separators:
            self.write(". ")
            self.type(step)
            self.write(")")
            return
        assert isinstance(step, Binder)
        variable, body = step.open()
        self.write(separators[0])
        with self.binding(variable):
            self.write(" : *" * (variable.kind is c.STAR))
            self._primitive_recursion(body, separators[1:])


def pattern_variable(variable: Var) -> Var:
    """In a pattern, a capital would make the name a constructor's."""
    if variable.name[0].isupper():
        variable.name = "a"
    return variable


class Describer:
    """Writes the types of one message, each on one line of bounded length. No two variables get one name."""

    def __init__(
        self,
        abbreviations: Mapping[Type, str] | None = None,
        data: DataConstructors | None = None,
        in_scope: Iterable[tuple[str, Type]] = (),
    ) -> None:
        """What is `in_scope` keeps its name, so a variable that it hides gets another."""
        self._abbreviations, self._data = abbreviations or {}, data or {}
        self._types, self._kinds = Names(), Names()
        self._in_scope = list(in_scope)

    def describe(self, type_: Type) -> str:
        for name, thing in self._in_scope:
            is_own_name = isinstance(thing, (Var, Defined)) and thing.name == name
            self._declare(thing if is_own_name else Var(name, c.SORT if c.is_kind(thing) else c.STAR), name)
        self._in_scope = []
        for variable in in_order(type_.free):
            self._declare(variable, variable.name)
        printer = TypePrinter(_LONGEST_DESCRIPTION, self._abbreviations, self._data, self._types, self._kinds)
        try:
            printer.type(type_)
        except TooLongError:
            return "".join(printer.pieces)[:_LONGEST_DESCRIPTION] + "…"
        return "".join(printer.pieces)

    def _declare(self, thing: Type, name: str) -> None:
        names = self._kinds if c.is_kind(thing) else self._types
        if thing not in names and " " not in name:  # `part of n` says what it is, and is no name.
            names.declare(thing, name, "a")


def describe(type_: Type) -> str:
    return Describer().describe(type_)
