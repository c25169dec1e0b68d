"""The record of a `typerec`'s branches, on which the FC of LH, LK and LKR rests; and LKR's own way to it."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from fcore.sources.intensional import constructors as c
from fcore.sources.intensional import terms as t
from fcore.sources.intensional.constructors import BuiltIn, Record, make, parts_of
from fcore.sources.intensional.languages import Language
from fcore.sources.intensional.operators import kind_of, operators_of
from fcore.sources.intensional.polykinded import Polykinded, closed_type, in_lkr, motive_kind
from fcore.sources.intensional.reduction import Budget
from fcore.sources.intensional.terms import Term, Variable
from fcore.sources.intensional.translate.translation import Translation
from fcore.syntax.types import Type, Var


class Branches:
    """The datatype `Branches g`, which has a field for each operator, for motives with so many places."""

    def __init__(self, places: int, operators: Mapping[Type, str]) -> None:
        suffix = "" if places == 1 else str(places)
        self.places, self.record = places, Record(f"Branches{suffix}", c.function_kind(motive_kind(places), c.STAR))
        self.constructor = Variable(self.record.name)
        self.selectors = {operator: Variable(f"on{suffix}_{word}") for operator, word in operators.items()}

    def definition(
        self, results: Callable[[Type, int], Polykinded], translate: Callable[[Type], Type]
    ) -> t.RecordDefinition:
        motive = Var("g", motive_kind(self.places))
        fields = {
            selector: results(motive, self.places).of(translate(operator), kind_of(operator))
            for operator, selector in self.selectors.items()
        }
        return t.RecordDefinition(self.record, motive, self.constructor, fields)


class LkrToFunctions(Translation):
    """`R g c` is `Branches g -> g c`. Above the kind ⋆, `typerec` and `untyperec` are η-expanded, as in Table 7.8."""

    target = Language.LKR

    def __init__(self, budget: Budget) -> None:
        super().__init__(budget)
        self._operators = operators_of(Language.LKR)
        self._branches, self._is_iterative = Branches(1, self._operators), False
        motive, constructor = Var("g", motive_kind(1)), Var("c", c.STAR)
        body = c.function(make(self._branches.record, motive), make(motive, constructor))
        opened = BuiltIn("Open", self.kinds.of(c.OPEN_REP), c.bind(c.LAMBDA, (motive, constructor), body))
        self.translated[c.OPEN_REP] = opened
        self._representations: dict[Type, Variable] = {}

    def module(self, module: t.Module) -> t.Module:
        self._is_iterative = module.language is Language.ITERATIVE_LKR
        definition = self._branches.definition(lambda motive, _: in_lkr(motive, self._is_iterative), lambda each: each)
        fields = {selector: self.type(field) for selector, field in definition.fields.items()}
        self.definitions.append(definition._replace(fields=fields))
        return super().module(module)

    def on_Representation(self, term: t.Representation) -> Term:
        operator, motive = term.former, Var("g", motive_kind(1))
        if operator not in self._representations:
            variable = self._representations[operator] = Variable(f"R{self._operators[operator]}")
            selector = t.TypeApply(self._branches.selectors[operator], motive)
            value = self._reflect(motive, operator, kind_of(operator), lambda branches: t.Apply(selector, branches))
            type_ = self.type(make(closed_type(kind_of(operator), self._is_iterative), operator))
            self.definitions.append(t.ValueDefinition(variable, type_, t.TypeLambda(motive, value), self.place))
        return self._representations[operator]

    def on_Untyperec(self, term: t.Untyperec) -> Term:
        result = Variable("result")
        return t.Let(
            result, self.term(term.value), self._reflect(term.motive, term.subject, term.kind, lambda _: result)
        )

    def on_Interpret(self, term: t.Interpret) -> Term:
        assert term.representation is not None
        branches, fields = Variable("branches"), [self.term(branch) for branch in term.branches]
        result = self._reify(term.motive, term.kind, self.term(term.representation), branches)
        return t.Let(branches, t.call(self._branches.constructor, self.type(term.motive), *fields), result)

    def _parameters(self, kind: Type, motive: Type) -> tuple[list[t.Parameter], list[Term | Type], Var, Variable]:
        """For a function of a constructor: its parameters, those but the last as arguments, the first and the last."""
        variable, closed, last = Var("a", kind), Variable("x"), Variable("y")
        given = [] if self._is_iterative else [(closed, self.type(make(closed_type(kind), variable)))]
        type_ = self.type(in_lkr(motive, self._is_iterative).of(variable, kind))
        return [variable, *given, (last, type_)], [variable, *[each for each, _ in given]], variable, last

    def _reflect(self, motive: Type, constructor: Type, kind: Type, result: Callable[[Term], Term]) -> Term:
        """The open representation whose analysis by any branches gives `result(branches)`."""
        self.budget.spend()
        if not (sides := parts_of(c.KIND_ARROW, kind)):
            branches = Variable("branches")
            return t.Lambda(branches, make(self._branches.record, self.type(motive)), result(branches))
        parameters, arguments, variable, represented = self._parameters(sides[0], make(c.OPEN_REP, motive))

        def applied(branches: Term) -> Term:
            return t.call(result(branches), *arguments, self._reify(motive, sides[0], represented, branches))

        return t.abstraction(parameters, self._reflect(motive, make(constructor, variable), sides[1], applied))

    def _reify(self, motive: Type, kind: Type, representation: Term, branches: Term) -> Term:
        """The analysis of an open representation."""
        self.budget.spend()
        if not (sides := parts_of(c.KIND_ARROW, kind)):
            return t.Apply(representation, branches)
        parameters, arguments, variable, result = self._parameters(sides[0], motive)
        applied = t.call(representation, *arguments, self._reflect(motive, variable, sides[0], lambda _: result))
        return t.abstraction(parameters, self._reify(motive, sides[1], applied, branches))
