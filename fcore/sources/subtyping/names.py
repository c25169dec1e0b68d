"""What the names of a `.sub` file stand for, and the reading of types, values and expressions."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from lark import Token, Tree

from fcore.diagnostics import DiagnosticError, Related
from fcore.diagnostics import codes as core_codes
from fcore.diagnostics.place import Place
from fcore.sources.subtyping import codes, language
from fcore.sources.subtyping.language import Bounded, Expression, Scheme, Value, show_type
from fcore.syntax.builtins import INT, arrow
from fcore.syntax.spelling import unquote
from fcore.syntax.terms import Local
from fcore.syntax.types import Type, Var

MOST_DIGITS = 18
"""Of a number, so that it is an integer of Haskell, ML and FC alike."""

Parsed = Any


class BrokenNameError(Exception):
    """A declaration uses one that was refused, which is where the fault lies."""


class Names:
    """Holds the names that are in scope in one file, and reads what is written with them."""

    def __init__(self, file: str) -> None:
        self.file = file
        self.top = ""
        self.types: dict[str, Type] = dict(language.HOST_TYPES)
        self.values: dict[str, Value | Local | str] = {each: Value(language.BOOL, each) for each in ("True", "False")}
        """A string says that the name is an "operation", a "definition", or "broken"."""
        self._declared: dict[tuple[str, str], Place] = {}
        self._shown: list[str] = []
        """What the enclosing type variables are called in messages."""

    def place(self, parsed: Parsed) -> Place:
        """Of the first token. Every tree has one on its left edge."""
        while isinstance(parsed, Tree):
            parsed = parsed.children[0]
        return Place(self.file, parsed.line, parsed.column, len(parsed))

    def declare(self, space: str, name: Token) -> None:
        first = self._declared.setdefault((space, str(name)), self.place(name))
        if first != self.place(name) or (space == "value" and name in ("True", "False")):
            related = [Related(first, "first declared here")] if first != self.place(name) else []
            message = f"`{name}` is already declared"
            raise DiagnosticError(
                core_codes.SCOPE_DUPLICATE.at(self.place(name), message, subject=str(name), related=related)
            )

    def unknown(self, name: Token, what: str, advice: Sequence[str] = ()) -> DiagnosticError:
        message = f"there is no {what} `{name}`"
        return DiagnosticError(core_codes.SCOPE_UNKNOWN.at(self.place(name), message, subject=str(name), help=advice))

    def sort(self, name: Parsed) -> Type:
        if name not in self.types or language.sort_of(self.types[name]) is None:
            raise self.unknown(name, "sort")
        return self.types[name]

    def type(self, parsed: Parsed) -> Type:
        if isinstance(parsed, Token):
            if parsed not in self.types:
                raise self.unknown(parsed, "sort or type")
            return self.types[parsed]
        if parsed.data == "only":
            message = "`only` belongs before an argument of an operation; every other type is exact already"
            raise DiagnosticError(core_codes.SYNTAX_PARSE.at(self.place(parsed), message))
        if parsed.data == "forall":
            raise not_prenex(self.place(parsed), "this `forall`")
        return arrow(*[self.type(each) for each in parsed.children])

    @contextmanager
    def quantified(self, parsed: Parsed) -> Iterator[tuple[tuple[Var, ...], Parsed]]:
        """The variables of the leading `forall`s or `/\\`s, which are in scope for what follows them."""
        variables: list[Var] = []
        outer, count = self.types, len(self._shown)
        first = parsed.data if isinstance(parsed, Tree) and parsed.data in ("forall", "type_abstraction") else None
        self.types = dict(outer) if first else outer
        try:
            while isinstance(parsed, Tree) and parsed.data == first:
                _, bounds, parsed = parsed.children
                for name, bound in [each.children for each in bounds.children]:
                    if any(each is self.types.get(str(name)) for each in variables):
                        raise DiagnosticError(
                            core_codes.SCOPE_DUPLICATE.at(self.place(name), f"`{name}` is bound twice")
                        )
                    variables.append(Bounded(self._unused(str(name)), self._bound(name, bound)))
                    self._shown.append(variables[-1].name)
                    self.types[str(name)] = variables[-1]
            yield tuple(variables), parsed
        finally:
            self.types = outer
            del self._shown[count:]

    def _unused(self, name: str) -> str:
        """A variable that hides another type is primed, so that a message can tell the two apart."""
        while name in self.types or name in self._shown:
            name += "'"
        return name

    def _bound(self, name: Parsed, parsed: Parsed) -> Type:
        bound = language.sort_type(self.top) if parsed is None else self.type(parsed)
        if bound.free:
            raise DiagnosticError(
                codes.BOUND.at(
                    self.place(parsed),
                    f"phantom types cannot express `{name} <: {show_type(bound)}`: the bound mentions a type variable",
                    notes=[f"`{name}` would need another encoding at each instance of that variable"],
                    help=["bound it by a sort, or use one variable for both"],
                )
            )
        return bound

    def scheme(self, parsed: Parsed) -> Scheme:
        with self.quantified(parsed) as (variables, body):
            return Scheme(variables, self.type(body))

    def value(self, parsed: Parsed) -> Value:
        if isinstance(parsed, Tree):
            return Value(language.UNIT, "()")
        if parsed.type == "STRING":
            return Value(language.STRING, unquote(parsed))
        if parsed.type == "INTEGER":
            if len(parsed.lstrip("-")) > MOST_DIGITS:
                message = f"a number may have at most {MOST_DIGITS} digits"
                raise DiagnosticError(core_codes.SYNTAX_PARSE.at(self.place(parsed), message))
            return Value(INT, int(parsed))
        found = self.values.get(parsed)
        if found == "broken":
            raise BrokenNameError
        if not isinstance(found, Value):
            raise self.unknown(parsed, "constant")
        return found

    def expression(self, parsed: Parsed) -> Expression:
        if isinstance(parsed, Token) or parsed.data == "unit":
            return self._atom(parsed)
        if parsed.data == "apply":
            function = self.expression(parsed.children[0])
            for argument in parsed.children[1:]:
                function = language.Application(function.place, function, self.expression(argument))
            return function
        if parsed.data == "instantiate":
            polymorphic, types = self.expression(parsed.children[0]), parsed.children[1]
            given = tuple([self.type(each) for each in types.children]) if types else ()
            return language.Instantiation(polymorphic.place, polymorphic, given)
        if parsed.data == "annotated":
            body = self.expression(parsed.children[0])
            return language.Annotated(body.place, body, self.type(parsed.children[1]))
        place = self.place(parsed)
        if parsed.data == "type_abstraction":
            with self.quantified(parsed) as (variables, body):
                return language.Abstraction(place, variables, self.expression(body))
        if parsed.data == "let":
            _, name, scheme, value, rest = parsed.children
            bound = scheme and self.scheme(scheme), self.expression(value)
            with self._locals([name]) as (variable,):
                return language.Let(place, variable, *bound, self.expression(rest))
        _, parameters, rest = parsed.children
        with self._locals(parameters.children[::2]) as locals_:
            types, body = [self.type(each) for each in parameters.children[1::2]], self.expression(rest)
        for variable, type_ in reversed(list(zip(locals_, types))):
            body = language.Lambda(place, variable, type_, body)
        return body

    def _atom(self, parsed: Parsed) -> Expression:
        place = self.place(parsed)
        if isinstance(parsed, Token) and parsed.type == "NAME":
            found = self.values.get(parsed)
            if found is None:
                later = ("value", str(parsed)) in self._declared
                raise self.unknown(parsed, "value", ["a definition may use only those before it"] if later else [])
            if found == "operation":
                return language.Primitive(place, str(parsed))
            if found == "definition" or isinstance(found, Local):
                return language.Variable(place, found if isinstance(found, Local) else str(parsed))
        return language.Constant(place, self.value(parsed))

    @contextmanager
    def _locals(self, names: Sequence[Token]) -> Iterator[list[Local]]:
        hidden = {str(name): self.values.get(name) for name in names}
        variables = [Local(str(name)) for name in names]
        self.values |= {variable.name: variable for variable in variables}
        try:
            yield variables
        finally:
            for name, meaning in hidden.items():
                if meaning is None:
                    del self.values[name]
                else:
                    self.values[name] = meaning


def not_prenex(place: Place, what: str) -> DiagnosticError:
    return DiagnosticError(
        codes.BOUND.at(
            place,
            f"phantom types cannot express {what}, which is not outermost",
            notes=["the target has ML's prenex polymorphism, so nothing polymorphic can be an argument or a result"],
            help=["move the quantifier to the front, or name the polymorphic expression with `let`"],
        )
    )
