"""Writes a checked program as text that its language's parser reads back."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager

from fcore.sources.intensional import constructors as c
from fcore.sources.intensional import terms as t
from fcore.sources.intensional.check.constructors import BUILT_IN_CONSTRUCTORS, HIGHER_ORDER_CONSTRUCTORS
from fcore.sources.intensional.check.terms import BUILT_IN_TERMS, HIGHER_ORDER_TERMS
from fcore.sources.intensional.languages import Language
from fcore.sources.intensional.operators import operators_of
from fcore.sources.intensional.printer import APPLICATION, ARROW, ATOM, OPEN, Names, TypePrinter, pattern_variable
from fcore.sources.intensional.terms import Term, Variable
from fcore.syntax.types import Type

MOST_CHARACTERS = 4_000_000
"""Sharing is lost in print, so a translation can be far longer than its source."""

_DEEPEST_INDENT = 40
_OPERATORS = {name: name for name in t.PRIMITIVES if not name[0].isalpha()} | {"primIntEq": "=="}
_ESCAPES = str.maketrans({"\n": "\\n", "\t": "\\t", '"': '\\"', "\\": "\\\\"})
_BLOCKS = (t.Let, t.Case, t.Unpack, t.Typerec, t.Interpret, t.Refine, t.Fix)


def print_module(module: t.Module) -> str:
    """Raises TooLongError."""
    printer = _Printer(module.language)
    for definition in module.definitions:
        # Whatever else is renamed, `result` is not.
        if isinstance(definition, t.ValueDefinition) and definition.variable.name == "result":
            printer.terms.declare(definition.variable, "result", "x")
            printer.result = definition.variable
    for definition in module.definitions:
        printer.definition(definition)
    return "".join(printer.page.pieces).rstrip("\n") + "\n"


class _Printer:
    """Writes definitions. A term is `known`, and needs fewer annotations, where the checker will know its type."""

    def __init__(self, language: Language) -> None:
        self._operators, self._is_terse = operators_of(language), language in (Language.LU, Language.LKR)
        reserved = BUILT_IN_CONSTRUCTORS + (HIGHER_ORDER_CONSTRUCTORS if language.is_higher_order else [])
        self.page = TypePrinter(MOST_CHARACTERS, {}, {}, Names(reserved), Names())
        self.write = self.page.write
        self.terms = Names(BUILT_IN_TERMS + (HIGHER_ORDER_TERMS if language.is_higher_order else []))
        self.result: Variable | None = None
        self._indent = 0

    def definition(self, definition: t.Definition) -> None:
        if isinstance(definition, t.KindDefinition):
            name = self.page.kinds.declare(definition, definition.name, "K")
            self.write(f"kind {name} = ")
            self.page.type(definition.kind)
            if definition.kind not in (c.STAR, c.ONE):
                self.page.abbreviations.setdefault(definition.kind, name)
        elif isinstance(definition, t.TypeDefinition):
            defined = definition.defined
            self.write(f"type {self.page.types.declare(defined, defined.name, 'T')} : ")
            self.page.type(defined.kind)
            self.write(" = ")
            self.page.type(defined.body)
        else:
            assert isinstance(definition, t.ValueDefinition)
            variable = definition.variable
            self.write(
                f"val {'result' if variable is self.result else self.terms.declare(variable, variable.name, 'x')} : "
            )
            self.page.type(definition.type)
            self.write(" =")
            with self._indented():
                self._new_line()
                self.term(definition.value, OPEN, True)
        self.write("\n\n")

    def _new_line(self) -> None:
        self.write("\n" + " " * min(self._indent, _DEEPEST_INDENT))

    @contextmanager
    def _indented(self) -> Iterator[None]:
        self._indent += 2
        yield
        self._indent -= 2

    @contextmanager
    def _naming(self, variable: Variable) -> Iterator[None]:
        with self.terms.bound(variable, variable.name, "x") as name:
            self.write(name)
            yield

    def _body(self, separator: str, body: Term, level: int, known: bool) -> None:
        with self._indented() if isinstance(body, _BLOCKS) else ExitStack():
            self.write(separator)
            self._new_line() if isinstance(body, _BLOCKS) else self.write(" ")
            self.term(body, level, known)

    def term(self, term: Term, level: int, known: bool) -> None:
        if isinstance(term, Variable):
            self.write(self.terms.of(term))
        elif isinstance(term, t.Literal):
            self._literal(term.value)
        elif isinstance(term, t.Representation):
            self.write(f"R{self._operators[term.former]}")
        elif isinstance(term, t.Pair):
            self._sequence("(", (term.first, term.second), ")", known)
        elif isinstance(term, t.Array):
            self.write("(")
            self._sequence("[| ", term.items, " |] : ", True)
            self.page.type(c.make(c.ARRAY, term.element))
            self.write(")")
        elif isinstance(term, (t.Apply, t.TypeApply, t.Primitive)):
            self._call(*t.unapply(term), level)
        elif isinstance(term, (t.Project, t.Unroll, t.Inject, t.Roll)):
            with self.page.parentheses(level > APPLICATION):
                self._prefixed(term, known)
        else:
            with self.page.parentheses(level > OPEN):
                self._open(term, known)

    def _literal(self, value: int | bool | str | None) -> None:
        if isinstance(value, str):
            self.write(f'"{value.translate(_ESCAPES)}"')
        else:
            self.write("()" if value is None else f"({value})" if value < 0 else str(value).lower())

    def _sequence(self, opening: str, terms: Sequence[Term], closing: str, known: bool) -> None:
        self.write(opening)
        for position, term in enumerate(terms):
            self.write(", " * (position > 0))
            self.term(term, OPEN, known)
        self.write(closing)

    def _call(self, head: Term, arguments: list[Term | Type], level: int) -> None:
        if isinstance(head, t.Primitive) and head.name in _OPERATORS and len(arguments) == 2:
            left, right = arguments
            assert isinstance(left, Term) and isinstance(right, Term)
            with self.page.parentheses(level > ARROW):
                self.term(left, APPLICATION, False)
                self.write(f" {_OPERATORS[head.name]} ")
                self.term(right, APPLICATION, True)
            return
        if isinstance(head, t.Primitive) and head.type is not None:
            arguments = [head.type, *arguments]
        with self.page.parentheses(level > APPLICATION and bool(arguments)):
            self.write(head.name) if isinstance(head, t.Primitive) else self.term(head, ATOM, False)
            for argument in arguments:
                if isinstance(argument, Type):
                    self.page.bracketed(argument)
                else:
                    self.write(" ")
                    self.term(argument, ATOM, True)

    def _prefixed(self, term: t.Project | t.Unroll | t.Inject | t.Roll, known: bool) -> None:
        if isinstance(term, (t.Project, t.Unroll)):
            self.write("unroll " if isinstance(term, t.Unroll) else ("fst ", "snd ")[term.index])
            self.term(term.value if isinstance(term, t.Unroll) else term.pair, ATOM, False)
            return
        self.write("roll" if isinstance(term, t.Roll) else ("inl", "inr")[term.index])
        if not known:
            self.page.bracketed(term.type)
        self.write(" ")
        self.term(term.value, ATOM, True)

    def _open(self, term: Term, known: bool) -> None:
        if isinstance(term, (t.Lambda, t.TypeLambda)):
            self._abstraction(term, known)
        elif isinstance(term, t.Fix):
            self.write("fix ")
            with self._naming(term.variable):
                self.write(" : ")
                self.page.type(term.type)
                self.write(".")
                self._new_line()
                self.term(term.body, OPEN, True)
        elif isinstance(term, t.If):
            for word, part, is_known in (("if ", term.condition, True), (" then ", term.then, known)):
                self.write(word)
                self.term(part, ARROW, is_known)
            self._body(" else", term.otherwise, OPEN, True)
        elif isinstance(term, t.Pack):
            self.write("pack (")
            self.page.type(term.witness)
            self._sequence(", ", [term.value], ") as ", True)
            self.page.type(term.type)
        elif isinstance(term, t.Let):
            self.write("let ")
            with self._naming(term.variable):
                self._binding(term.value, term.body, known)
        elif isinstance(term, t.Unpack):
            self.write("unpack (")
            with self.page.binding(term.hidden, with_kind=False):
                self.write(", ")
                with self._naming(term.variable):
                    self.write(")")
                    self._binding(term.package, term.body, known)
        elif isinstance(term, t.Case):
            self._case(term, known)
        elif isinstance(term, (t.Typerec, t.Interpret)):
            self._analysis(term)
        else:
            assert isinstance(term, t.Refine)
            self._refinement(term, known)

    def _abstraction(self, term: Term, known: bool) -> None:
        self.write("fn")
        with ExitStack() as scope:
            while isinstance(term, (t.Lambda, t.TypeLambda)):
                if isinstance(term, t.TypeLambda):
                    self.write(" [")
                    scope.enter_context(self.page.binding(term.variable))
                    self.write("]")
                elif known and self._is_terse:  # The types of the branches would hide the term.
                    self.write(" ")
                    scope.enter_context(self._naming(term.variable))
                else:
                    self.write(" (")
                    scope.enter_context(self._naming(term.variable))
                    self.write(" : ")
                    self.page.type(term.type)
                    self.write(")")
                term = term.body
            self._body(" =>", term, OPEN, known)

    def _binding(self, value: Term, body: Term, known: bool) -> None:
        self._body(" =", value, OPEN, False)
        self.write(" in")
        self._new_line()
        self.term(body, OPEN, known)

    def _case(self, term: t.Case, known: bool) -> None:
        self.write("case ")
        self.term(term.subject, ARROW, False)
        self.write(" of")
        for index, (variable, branch) in enumerate(zip(term.variables, term.branches)):
            self._new_line()
            self.write(("| inl ", "| inr ")[index])
            with self._naming(variable):
                self._body(" =>", branch, OPEN if index else ARROW, known or index > 0)

    def _analysis(self, term: t.Typerec | t.Interpret) -> None:
        assert term.representation is not None, "no translation makes a language that passes types"
        if isinstance(term, t.Interpret):  # Its representation has the motive.
            self.write("typerec ")
        else:
            variable, body = term.motive.open()
            self.write("typerec [" if term.is_recursive else "typecase [")
            with self.page.binding(variable):
                self.write(". ")
                self.page.type(body)
            self.write("] ")
        self.term(term.representation, ARROW, False)
        self.write(" of")
        for word, branch in zip(self._operators.values(), term.branches):
            self._new_line()
            self._body(f"| R{word} =>", branch, ARROW, True)

    def _refinement(self, term: t.Refine, known: bool) -> None:
        if len(term.arms) == 2:
            self.write("vcase")
            self.page.bracketed(term.type) if not known else None
            self.write(f" {self.page.types.of(term.subject)} of")
        for arm in term.arms:
            with ExitStack() as scope:
                if len(term.arms) == 2:
                    self._new_line()
                    self.write("| ")
                else:
                    self.write("let")
                    self.write(" type") if known else self.page.bracketed(term.type)
                    self.write(" ")
                is_tuple = arm.form in (c.PAIR, c.TRIVIAL)
                self.write("(" if is_tuple else f"{self.page.types.of(arm.form)} ")
                for position, binder in enumerate(arm.binders):
                    self.write(", " * position)
                    scope.enter_context(self.page.binding(pattern_variable(binder), with_kind=False))
                self.write(")" * is_tuple)
                if arm.is_dead:
                    self.write(" => dead ")
                    self.term(arm.body, ATOM, True)
                elif len(term.arms) == 2:
                    self._body(" =>", arm.body, OPEN if arm.form is c.INR else ARROW, True)
                else:
                    self.write(f" = {self.page.types.of(term.subject)} in")
                    self._new_line()
                    self.term(arm.body, OPEN, True)
