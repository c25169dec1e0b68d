"""What LIR → LXR and LIR → LU share. Each turns LIR's kind `*` into a kind of codes.

So constructors become codes, and types become types, with `Interp` for the T(c) between them. The
definitions that this needs are written in the target language, as a prelude.
"""

from __future__ import annotations

from abc import ABC, abstractmethod

from fcore.sources.intensional import constructors as c
from fcore.sources.intensional import terms as t
from fcore.sources.intensional.check.definitions import check_module
from fcore.sources.intensional.constructors import Binder, Defined, make
from fcore.sources.intensional.languages import Language
from fcore.sources.intensional.reduction import Budget
from fcore.sources.intensional.strata import RecursionVariable, Strata, open_recursive
from fcore.sources.intensional.terms import Term
from fcore.sources.intensional.translate.translation import Translation
from fcore.syntax.types import Type, Var, spine

CODE_NAMES = {former: word.capitalize() for former, word in c.FORMER_WORDS.items()}


def read_prelude(language: Language, text: str) -> t.Module:
    module, diagnostics = check_module(language, text, "<prelude>", Budget())
    assert not diagnostics, diagnostics
    return module


class Coding(Translation, ABC):
    """The prelude has `Code`, `Interp`, `RepCode`, and for each former a code and a representation."""

    def __init__(self, budget: Budget, prelude: t.Module) -> None:
        super().__init__(budget)
        self.strata = Strata(Language.LIR, budget)
        self.definitions += prelude.definitions
        self.named_types = {
            each.defined.name: each.defined for each in prelude.definitions if isinstance(each, t.TypeDefinition)
        }
        self.named_terms = {
            each.variable.name: each.variable for each in prelude.definitions if isinstance(each, t.ValueDefinition)
        }
        self.code_kind = self.named_types["Int"].kind
        self._codes: dict[Type, Type] = {former: self.named_types[name] for former, name in CODE_NAMES.items()}

    @abstractmethod
    def code_typerec(self, kind: Type, subject: Type, branches: tuple[Type, ...]) -> Type: ...

    def kind(self, kind: Type) -> Type:
        self.budget.spend()
        sides = c.parts_of(c.KIND_ARROW, kind)
        return c.function_kind(*[self.kind(side) for side in sides]) if sides else self.code_kind

    def variable(self, variable: Var) -> Var:
        coded = self._codes.setdefault(variable, Var(variable.name, self.kind(variable.kind)))
        assert isinstance(coded, Var)
        return coded

    def define_type(self, defined: Defined) -> None:
        """An abbreviation with parameters is expanded where it is used, as its arguments may be of either sort."""
        if not self.strata.is_large(defined):
            translated = self._codes[defined] = Defined(defined.name, self.kind(defined.kind), self.code(defined.body))
        elif defined.kind is c.STAR and self.strata.misplaced(defined) is None:
            translated = self.translated[defined] = Defined(defined.name, c.STAR, self.type(defined.body))
        else:
            return
        self.definitions.append(t.TypeDefinition(translated, self.place))

    def code(self, constructor: Type) -> Type:
        """|c|"""
        if isinstance(constructor, Var):
            return self.variable(constructor)
        if constructor not in self._codes:
            self.budget.spend()
            head, args = spine(constructor)
            if isinstance(constructor, Binder):
                variable, body = constructor.open()
                coded: Type = c.binder(c.LAMBDA, self.variable(variable), self.code(body))
            elif head is c.TYPEREC:
                count = 2 + len(c.FORMERS)
                coded = make(
                    self.code_typerec(args[0], args[1], args[2:count]), *[self.code(arg) for arg in args[count:]]
                )
            else:
                coded = make(self.code(head), *[self.code(arg) for arg in args])
            self._codes[constructor] = coded
        return self._codes[constructor]

    def translate_type(self, type_: Type) -> Type:
        """|σ|"""
        type_ = self.strata.expand(type_)
        head, args = spine(type_)
        if head in c.FORMERS:
            return make(head, *[self.type(arg) for arg in args])
        if isinstance(type_, Binder):
            variable, body = type_.open()
            return c.binder(type_.form, self.variable(variable), self.type(body))
        if head is c.REP:
            return make(self.named_types["RepCode"], self.code(args[0]))
        if isinstance(head, RecursionVariable):
            return make(self._codes[head], self._index(args[0]))
        if head is c.MU:
            itself, index, body = open_recursive(args[0], args[1])
            kind = c.ONE if args[0] is c.ONE else self.kind(args[0])
            variables = Var(itself.name, c.function_kind(kind, c.STAR)), Var(index.name, kind)
            self._codes.update(zip((itself, index), variables))
            return make(c.MU, kind, c.bind(c.LAMBDA, variables, self.type(body)), self._index(args[2]))
        return make(self.named_types["Interp"], self.code(type_))

    def _index(self, index: Type) -> Type:
        return index if index is c.TRIVIAL else self.code(index)

    def motive(self, term: t.Typerec) -> Binder:
        variable, body = term.motive.open()
        return c.binder(c.LAMBDA, self.variable(variable), self.type(body))

    def on_TypeLambda(self, term: t.TypeLambda) -> Term:
        return t.TypeLambda(self.variable(term.variable), self.term(term.body))

    def on_TypeApply(self, term: t.TypeApply) -> Term:
        return t.TypeApply(self.term(term.function), self.code(term.argument))

    def on_Pack(self, term: t.Pack) -> Term:
        return t.Pack(self.code(term.witness), self.term(term.value), self.type(term.type))

    def on_Unpack(self, term: t.Unpack) -> Term:
        package, body = self.term(term.package), self.term(term.body)
        return t.Unpack(self.variable(term.hidden), term.variable, package, body, self.type(term.type))

    def on_Representation(self, term: t.Representation) -> Term:
        return self.named_terms[f"r_{CODE_NAMES[term.former]}"]
