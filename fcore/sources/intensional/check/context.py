"""Δ and Γ, and what every part of the checker needs to report an error."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

from lark import Token

from fcore.diagnostics import Code, DiagnosticError, codes
from fcore.diagnostics.place import Place
from fcore.sources.intensional.codes import SYNTAX_LANGUAGE
from fcore.sources.intensional.languages import Language
from fcore.sources.intensional.parser import Syntax
from fcore.sources.intensional.polykinded import Polykinded, in_lkr
from fcore.sources.intensional.printer import Describer
from fcore.sources.intensional.reduction import Budget, Reducer
from fcore.sources.intensional.strata import Strata
from fcore.sources.intensional.terms import Term
from fcore.syntax.types import Type, Var

MOST_TYPE_VARIABLES = 500
"""In scope at once. Opening and closing binders is quadratic in their nesting."""

_Entry = TypeVar("_Entry")
_WIDEST = 200


class Kinded(NamedTuple):
    constructor: Type
    kind: Type


class Typed(NamedTuple):
    term: Term
    type: Type


class Motive(NamedTuple):
    """The function that gives an analysis its result type, and how many types it takes."""

    function: Type
    places: int


class Recursor(NamedTuple):
    """The name of a recursive `Typecase` definition, inside itself."""

    position: int
    kinds: list[Type]
    result: Type
    results: dict[Type, Var]
    """For each part of the analysed argument, the result that `Typerec` supplies."""


class DataConstructor(NamedTuple):
    """A name that `kind K = A | B of κ` declares: the `fold`, `inl` and `inr` that it stands for."""

    kind: Type
    path: tuple[Type, ...]
    has_payload: bool


class FollowOnError(Exception):
    """The definition uses one that has an error, and that has been reported."""


class Context:
    """Holds what is in scope while one file is checked. A name bound to an exception raises it when it is used."""

    def __init__(self, language: Language, file: str, budget: Budget) -> None:
        self.language, self.file, self.budget = language, file, budget
        self.home = Place(file, 1)
        """Where to report on the file as a whole."""
        self.reducer, self.strata = Reducer(budget), Strata(language, budget)
        self.kinds: dict[str, Type | Exception] = {}
        self.types: dict[str, Kinded | Recursor | Exception] = {}
        self.terms: dict[str, Typed | Exception] = {}
        self.data_constructors: dict[str, DataConstructor] = {}
        self.abbreviations: dict[Type, str] = {}
        """For messages: the names of kinds, and of recursive constructors, which reduction unfolds."""
        self.bounds: dict[Type, Type] = {}
        """For the kind variable of each `pr`, the inductive kind whose parts it classifies."""
        self.free_variables: dict[str, Kinded] | None = None
        """In a goal, the lower-case names that nothing binds."""
        self._variables = 0
        self._describer: Describer | None = None
        self._hidden: list[tuple[dict[str, Any], str, Any]] = []

    def choose_variant(self, language: Language, at: Syntax) -> None:
        self.language, self.strata, self.home = language, Strata(language, self.budget), self.place(at)

    def polykinded(self, motive: Type, places: int = 1) -> Polykinded:
        """The types that `typerec` yields for the motive, in this language."""
        if self.language.has_representations:
            return in_lkr(motive, self.language is Language.ITERATIVE_LKR)
        return Polykinded(motive, places)

    @contextmanager
    def scope(self) -> Iterator[None]:
        """Undoes the bindings that are made inside it."""
        mark, variables = len(self._hidden), self._variables
        try:
            yield
        finally:
            self._variables = variables
            while len(self._hidden) > mark:
                table, name, entry = self._hidden.pop()
                if entry is None:
                    del table[name]
                else:
                    table[name] = entry

    def bind(self, table: dict[str, _Entry], name: str, entry: _Entry) -> None:
        if name != "_":
            self._hidden.append((table, name, table.get(name)))
            table[name] = entry

    def bind_variable(self, variable: Var, at: Syntax | Token) -> Var:
        self.count_variable(at)
        self.bind(self.types, variable.name, Kinded(variable, variable.kind))
        return variable

    def count_variable(self, at: Syntax | Token) -> None:
        self._variables += 1
        if self._variables > MOST_TYPE_VARIABLES:
            raise self.error(codes.LIMIT_NESTING, at, f"more than {MOST_TYPE_VARIABLES} type variables are in scope")

    def place(self, at: Syntax | Token) -> Place:
        if isinstance(at, Token):
            return Place(self.file, at.line or 1, at.column or 1, min(len(at), _WIDEST))
        span = at.meta
        width = span.end_pos - span.start_pos if span.end_line == span.line else 0
        return Place(self.file, span.line, span.column, min(width, _WIDEST))

    def error(
        self, code: Code, at: Syntax | Token, message: str, notes: Iterable[str] = (), help: Iterable[str] = ()
    ) -> DiagnosticError:
        self._describer = None
        return DiagnosticError(code.at(self.place(at), message, notes=notes, help=help))

    def unknown(self, at: Syntax | Token, what: str, name: str, known: Iterable[str]) -> DiagnosticError:
        from difflib import get_close_matches

        help = [f"did you mean `{near}`?" for near in get_close_matches(name[:_WIDEST], list(known), 1)]
        return self.error(codes.SCOPE_UNKNOWN, at, f"there is no {what} `{name[:_WIDEST]}`", help=help)

    def only_in(self, at: Syntax | Token, what: str, *languages: Language, help: Iterable[str] = ()) -> None:
        if self.language not in languages:
            *others, last = [each for each in languages if each.base is each or each.base not in languages]
            owners = f"{', '.join(others)} and {last}" if others else last
            message = f"{what} belongs to {owners}, and this file is {self.language}"
            if self.language is Language.LH and Language.POLYMORPHIC_LH in languages:
                help = ["start the file with the line `with kind polymorphism`"]
            raise self.error(SYNTAX_LANGUAGE, at, message, help=help)

    def show(self, type_: Type) -> str:
        """For the message of the next error."""
        self._describer = self._describer or self.describer()
        return f"`{self._describer.describe(type_)}`"

    def describer(self) -> Describer:
        entries = [*self.kinds.items(), *self.types.items()]
        named = [(name, entry.constructor if isinstance(entry, Kinded) else entry) for name, entry in entries]
        in_scope = [(name, each) for name, each in named if isinstance(each, Type)]
        return Describer(self.abbreviations, self.data_constructors, in_scope)
