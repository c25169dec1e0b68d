"""What the translations share: each is the identity, but for the forms that it overrides."""

from __future__ import annotations

from typing import Any, ClassVar

from fcore.diagnostics import DiagnosticError
from fcore.diagnostics.place import Place
from fcore.sources.intensional import constructors as c
from fcore.sources.intensional import terms as t
from fcore.sources.intensional.codes import over_budget
from fcore.sources.intensional.languages import Language
from fcore.sources.intensional.reduction import Budget, OverBudgetError, Reducer
from fcore.sources.intensional.terms import Term
from fcore.syntax.types import Type, Var


class Translation:
    """A method `on_Form` translates the terms of that class. Term variables stay the same objects."""

    target: ClassVar[Language]

    def __init__(self, budget: Budget) -> None:
        self.budget, self.reducer, self.kinds = budget, Reducer(budget), c.Kinds()
        self.definitions: list[t.Definition] = []
        self.translated: dict[Type, Type] = {}
        self.place: Place | None = None
        """Of the innermost term, or else the definition, that is being translated."""

    def module(self, module: t.Module) -> t.Module:
        """Raises DiagnosticError."""
        for definition in module.definitions:
            if isinstance(definition, t.KindDefinition):
                self.definitions.append(definition._replace(kind=self.kind(definition.kind)))
                continue
            assert not isinstance(definition, t.RecordDefinition), "only the last translation makes records"
            self.place = definition.place
            self.budget.renew(t.size_of(definition))
            try:
                if isinstance(definition, t.TypeDefinition):
                    self.define_type(definition.defined)
                else:
                    translated = definition._replace(type=self.type(definition.type), value=self.term(definition.value))
                    self.definitions.append(translated)
            except OverBudgetError:
                refusal = over_budget(definition.place, "translating", t.name_of(definition), self.budget.steps)
                raise DiagnosticError(refusal) from None
        return t.Module(self.target, self.definitions)

    def define_type(self, defined: c.Defined) -> None:
        translated = self.type(defined)
        assert isinstance(translated, c.Defined)
        self.definitions.append(t.TypeDefinition(translated, self.place))

    def kind(self, kind: Type) -> Type:
        return kind

    def type(self, type_: Type) -> Type:
        if type_ not in self.translated:
            self.budget.spend()
            self.translated[type_] = self.translate_type(type_)
        return self.translated[type_]

    def translate_type(self, type_: Type) -> Type:
        """One node, which `type` has not met before."""
        if not type_.children():
            return type_
        translated: Type = type_.map(lambda part, depth: self.type(part), 0)
        return translated

    def variable(self, variable: Var) -> Var:
        return variable

    def term(self, term: Term) -> Term:
        if isinstance(term, t.Variable):
            return term
        self.budget.spend()
        outer, self.place = self.place, term.place or self.place
        translated: Term = getattr(self, f"on_{type(term).__name__}", self.congruence)(term)
        if not isinstance(translated, t.Variable):
            translated.place = translated.place or term.place
        self.place = outer
        return translated

    def congruence(self, term: Term) -> Term:
        return type(term)(*[self._part(part) for part in t.fields_of(term)])

    def _part(self, part: Any) -> Any:
        if isinstance(part, tuple):
            return tuple([self._part(each) for each in part])
        if isinstance(part, Type):
            return self.type(part)
        return self.term(part) if isinstance(part, Term) else part

    def on_Representation(self, term: t.Representation) -> Term:
        return term
