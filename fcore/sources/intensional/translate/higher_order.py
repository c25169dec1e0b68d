"""LK → LKR (§7.2), and the variant of it that takes LH and LK to FC.

Unlike §3.4, an argument comes with two terms: a closed representation, which serves any analysis, and an
open one, for the analysis at hand.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fcore.diagnostics import DiagnosticError
from fcore.sources.intensional import constructors as c
from fcore.sources.intensional import terms as t
from fcore.sources.intensional.codes import UNSUPPORTED_LARGE_MOTIVE
from fcore.sources.intensional.constructors import Binder, BuiltIn, Defined, make
from fcore.sources.intensional.interpretation import Binding, in_each_place
from fcore.sources.intensional.languages import Language
from fcore.sources.intensional.operators import as_application, operators_of
from fcore.sources.intensional.polykinded import Polykinded, closed_type, in_lkr, motive_kind
from fcore.sources.intensional.printer import describe
from fcore.sources.intensional.reduction import Budget
from fcore.sources.intensional.strata import Strata
from fcore.sources.intensional.terms import Term, Variable
from fcore.sources.intensional.translate.passing import Passing
from fcore.sources.intensional.translate.records import Branches
from fcore.syntax.binding import in_order
from fcore.syntax.types import App, Type, Var, spine

_OPERATORS = operators_of(Language.LK)
_IN_LKR = dict(zip(_OPERATORS, operators_of(Language.LKR)))


class View(NamedTuple):
    """Θ: the analysis that an open representation is for."""

    results: Polykinded
    """The types of the open representations."""
    arguments: Sequence[Term | Type]
    """What turns a closed representation into one of them."""


class _HigherPassing(Passing):
    """Table 7.6, but for what a closed representation abstracts over, and how an operator is represented."""

    def __init__(self, budget: Budget) -> None:
        super().__init__(budget)
        self._arguments: dict[tuple[int, Type], Variable] = {}

    @abstractmethod
    def close(self, constructor: Type) -> Term:
        """Abstracts the open representation over its view."""

    @abstractmethod
    def represent_closed_operator(self, operator: Type) -> Term: ...

    @abstractmethod
    def represent_operator(self, operator: Type, view: View) -> Term: ...

    def instantiate(self, closed: Term, view: View) -> Term:
        return t.call(closed, *view.arguments)

    def represent(self, constructor: Type) -> Term:
        """R̂|c|"""
        if isinstance(constructor, Var):
            return self.companion(constructor)
        if constructor in _OPERATORS:
            return self.represent_closed_operator(constructor)
        return self.represent_defined(constructor) if isinstance(constructor, Defined) else self.close(constructor)

    def _represent_argument(self, argument: Type) -> Term:
        """The table represents each argument twice, which is exponential. So here it gets a definition of its own.

        That takes the argument's free variables, and serves under any names for them.
        """
        if not isinstance(argument, (App, Binder)):
            return self.represent(argument)
        free = in_order(argument.free)
        general = len(free), c.bind(c.LAMBDA, free, argument)
        if general not in self._arguments:
            parameters = [each for variable in free for each in self.parameters(variable)]
            type_ = self.representation_type(self.type(argument), self.kinds.of(argument))
            value = t.abstraction(parameters, self.close(argument))
            name = Variable(f"r_{_OPERATORS.get(spine(as_application(Language.LK, argument))[0], 'fn')}")
            self.definitions.append(t.ValueDefinition(name, t.abstraction_type(parameters, type_), value, self.place))
            self._arguments[general] = name
        return t.call(self._arguments[general], *[each for variable in free for each in self.arguments(variable)])

    def open(self, constructor: Type, view: View, bound: Mapping[Var, Binding]) -> Term:
        """ℛ|c|, where Δ′ is `bound`."""
        self.budget.spend()
        head, args = spine(as_application(Language.LK, constructor))
        if head in _OPERATORS:
            term = self.represent_operator(head, view)
        elif isinstance(head, Var) and head in bound:
            term = bound[head].result
        elif function := c.as_binder(c.LAMBDA, head):
            term = self._open_function(function, view, bound)
        else:
            term = self.instantiate(self.represent(head), view)
        for arg in args:
            for place in in_each_place(arg, bound, view.results.places):
                term = t.call(term, self.type(place), self._represent_argument(place))
            if arg.free.isdisjoint(bound):
                term = t.Apply(term, self.instantiate(self._represent_argument(arg), view))
            else:
                term = t.Apply(term, self.open(arg, view, bound))
        return term

    def _open_function(self, function: Binder, view: View, bound: Mapping[Var, Binding]) -> Term:
        variable, body = function.open()
        places = [Var(variable.name, variable.kind) for _ in range(view.results.places)]
        binding = Binding(places, Variable(f"y_{variable.name}"))
        parameters = [each for place in places for each in self.parameters(place)]
        parameters.append((binding.result, view.results.relating(places, variable.kind)))
        return t.abstraction(parameters, self.open(body, view, {**bound, variable: binding}))


class LkToLkr(_HigherPassing):
    """Table 7.5. A constructor stays as it is, so one that binds is written with its operator."""

    target = Language.LKR

    def __init__(self, budget: Budget) -> None:
        super().__init__(budget)
        self._strata = Strata(Language.LK, budget)

    def representation_type(self, constructor: Type, kind: Type) -> Type:
        return make(closed_type(kind), constructor)

    def translate_type(self, type_: Type) -> Type:
        if isinstance(type_, Binder) and type_.form != c.LAMBDA and not self._strata.is_large(type_):
            return self.type(as_application(Language.LK, type_))
        return _IN_LKR.get(type_) or super().translate_type(type_)

    def represent_closed_operator(self, operator: Type) -> Term:
        return t.Representation(_IN_LKR[operator])

    def close(self, constructor: Type) -> Term:
        motive = Var("g", motive_kind(1))
        return t.TypeLambda(motive, self.open(constructor, View(in_lkr(make(c.OPEN_REP, motive)), [motive]), {}))

    def represent_operator(self, operator: Type, view: View) -> Term:
        return self.instantiate(self.represent(operator), view)

    def on_Interpret(self, term: t.Interpret) -> Term:
        if self._strata.is_large(term.motive):
            message = f"the motive `{describe(term.motive)}` is not a constructor, and LKR needs one"
            note = "a representation is polymorphic in the motive, and a type variable stands only for a constructor"
            raise DiagnosticError(UNSUPPORTED_LARGE_MOTIVE.at(self.place, message, notes=[note]))
        motive, branches = self.type(term.motive), tuple([self.term(branch) for branch in term.branches])
        representation = t.TypeApply(self.represent(term.subject), motive)
        return t.Interpret(motive, 1, term.kind, self.type(term.subject), representation, branches)


class ToFunctions(_HigherPassing):
    """A closed representation is a function of the branches, and an open one is the result of the analysis.

    The dissertation has no representations for `typerecⁿ`. Here a closed one holds a function for each n
    that the program uses.
    """

    target = Language.LKR

    def __init__(self, budget: Budget) -> None:
        super().__init__(budget)
        self._branches: dict[int, Branches] = {}
        self._closed_types: dict[Type, Type] = {}

    def module(self, module: t.Module) -> t.Module:
        values = [each.value for each in module.definitions if isinstance(each, t.ValueDefinition)]
        used = {term.places for value in values for term in t.subterms(value) if isinstance(term, t.Interpret)}
        self._branches = {places: Branches(places, _OPERATORS) for places in sorted(used)}
        self.definitions += [each.definition(self._results, self.type) for each in self._branches.values()]
        return super().module(module)

    def is_represented(self, kind: Type) -> bool:
        return bool(self._branches)

    def _results(self, motive: Type, places: int) -> Polykinded:
        return Polykinded(motive, places, lambda each: self.representation_type(each, each.kind))

    def representation_type(self, constructor: Type, kind: Type) -> Type:
        if kind not in self._closed_types:
            self.budget.spend()
            variable, functions = Var("c", kind), []
            for branches in self._branches.values():
                parameters, view = self._general_view(branches)
                functions.append(t.abstraction_type(parameters, view.results.of(variable, kind)))
            body = c.binder(c.LAMBDA, variable, c.nest(c.PRODUCT, functions))
            self._closed_types[kind] = BuiltIn("Rep", c.function_kind(kind, c.STAR), body)
        return make(self._closed_types[kind], constructor)

    def _general_view(self, branches: Branches) -> tuple[list[t.Parameter], View]:
        motive, given = Var("g", motive_kind(branches.places)), Variable("branches")
        view = View(self._results(motive, branches.places), [motive, given])
        return [motive, (given, make(branches.record, motive))], view

    def represent_closed_operator(self, operator: Type) -> Term:
        if operator not in self.represented:
            variable = self.represented[operator] = Variable(f"R{_OPERATORS[operator]}")
            type_ = self.representation_type(self.type(operator), self.kinds.of(operator))
            self.definitions.append(t.ValueDefinition(variable, type_, self.close(operator), self.place))
        return self.represented[operator]

    def close(self, constructor: Type) -> Term:
        views = [self._general_view(branches) for branches in self._branches.values()]
        functions = [t.abstraction(parameters, self.open(constructor, view, {})) for parameters, view in views]
        return t.tuple_of(functions)

    def instantiate(self, closed: Term, view: View) -> Term:
        position = list(self._branches).index(view.results.places)
        return t.call(t.component(closed, position, len(self._branches)), *view.arguments)

    def represent_operator(self, operator: Type, view: View) -> Term:
        return t.call(self._branches[view.results.places].selectors[operator], *view.arguments)

    def on_Interpret(self, term: t.Interpret) -> Term:
        motive = self.type(term.motive)
        record = t.call(self._branches[term.places].constructor, motive, *[self.term(each) for each in term.branches])
        return self.instantiate(
            self.represent(term.subject), View(self._results(motive, term.places), [motive, record])
        )
