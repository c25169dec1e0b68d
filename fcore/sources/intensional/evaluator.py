"""The languages' own semantics: Tables 2.4, 2.5, 3.3, 4.3, 4.12, 5.3 and 7.3.

LI, LX, LH and LK pass types at run time. The others never look at one. LU, LK and LKR are lazy; the others
are call by value.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple

import attrs

from fcore.evaluate.primitives import OPERATIONS
from fcore.evaluate.values import Constructed, LimitError, NoValueError, Shape
from fcore.sources.intensional import constructors as c
from fcore.sources.intensional import terms as t
from fcore.sources.intensional.interpretation import Interpreter, Interpreting, expand_representation, follow_path
from fcore.sources.intensional.languages import Language
from fcore.sources.intensional.operators import kind_of, operators_of
from fcore.sources.intensional.reduction import Budget, OverBudgetError, Reducer
from fcore.sources.intensional.terms import Term, Variable
from fcore.syntax.binding import substitute
from fcore.syntax.types import Type, Var, spine

MOST_EVALUATION_STEPS = 4_000_000

Environment = dict[Variable | Var, Any]
"""Values and closed constructors. A call copies it. Any other binder adds to it in place, which no
closure can notice: variables are distinct objects, and each has one value in one call."""

_TYPE_STEP_COST = 10
_PRINTING_COST = 20
_ITEMS_PER_STEP = 16


@attrs.define(eq=False)
class _Delayed:
    """A term that is yet to run. It is also how a rule hands back a tail call."""

    term: Term
    environment: Environment | None
    value: Any = None


class _Closure(NamedTuple):
    term: t.Lambda | t.TypeLambda
    environment: Environment


class _Placeholder(NamedTuple):
    """The value of `untyperec`: the result for a constructor of this kind."""

    kind: Type
    result: Any


class _Partial(NamedTuple):
    """A primitive or a representation, with the terms that it has been applied to."""

    head: str | Type | _Placeholder
    arguments: tuple[Any, ...]


class _Package(NamedTuple):
    witness: Type | None
    value: Any


class _Items(NamedTuple):
    """The rest of a string or an array, as the list that is printed."""

    items: str | list[Any]
    start: int


class _Character(NamedTuple):
    text: str


def _in_bounds(array: list[Any], index: int) -> int:
    if not 0 <= index < len(array):
        raise NoValueError("array index out of bounds")
    return index


def _fail(message: str) -> None:
    raise NoValueError(message)


_OPERATIONS: dict[str, tuple[int, Callable[..., Any]]] = {
    **{name: (2, OPERATIONS[f"int{word}"].compute) for name, word in zip("+-*/%", ("Add", "Sub", "Mul", "Div", "Mod"))},
    **dict.fromkeys(("primIntEq", "primStringEq", "primBoolEq"), (2, operator.eq)),
    "<": (2, operator.lt),
    "<=": (2, operator.le),
    ">": (2, operator.gt),
    ">=": (2, operator.ge),
    "++": (2, operator.add),
    "not": (1, operator.not_),
    "int2string": (1, str),
    "error": (1, _fail),
    "absurd": (1, _fail),
    "newarray": (2, lambda count, item: [item] * count),
    "length": (1, len),
    "sub": (2, lambda array, index: array[_in_bounds(array, index)]),
    "set": (3, lambda array, index, item: [*array[: _in_bounds(array, index)], item, *array[index + 1 :]]),
}


class Evaluator:
    """Raises the errors of `fcore.evaluate.values`, whose printer it serves through `observe`."""

    def __init__(self, module: t.Module, steps: int) -> None:
        self._module, self._steps, self._left = module, steps, steps
        self._is_lazy, self._passes_types = module.language.is_lazy, not module.language.erases_types
        self._globals: dict[Variable, Any] = {}
        self._type_budget = Budget(steps // _TYPE_STEP_COST)
        self._reducer = Reducer(self._type_budget)
        self._interpreter = Interpreter(module.language, self._head_normal)

    def value_of(self, wanted: Variable) -> Any:
        """Runs the definitions in order, up to this one."""
        for definition in self._module.definitions:
            if isinstance(definition, t.ValueDefinition) and wanted not in self._globals:
                self._globals[definition.variable] = self._operand(definition.value, {})
        return self._globals[wanted]

    def observe(self, delayed: Any) -> Shape:
        value = self._force(delayed)
        self._spend(_PRINTING_COST if isinstance(value, Constructed) else 1)
        if value == "":
            return Constructed('Li.""', ())
        if isinstance(value, (_Items, str)):
            items, start = value if isinstance(value, _Items) else (value, 0)
            if start == len(items):
                return Constructed("GHC.Types.[]", ())
            first = _Character(items[start]) if isinstance(items, str) else items[start]
            return Constructed("GHC.Types.:", (first, _Items(items, start + 1)))
        if isinstance(value, _Partial) and isinstance(value.head, Type) and not self._is_lazy:
            is_complete = len(value.arguments) == c.FORMERS[value.head]
            return Constructed(f"Li.R{c.FORMER_WORDS[value.head]}", value.arguments) if is_complete else None
        if isinstance(value, bool):
            return Constructed(f"Li.{value}", ())
        if isinstance(value, list):
            return Constructed("Li.Array", (_Items(value, 0),))
        if isinstance(value, _Character):
            return value.text
        return value if isinstance(value, (int, Constructed)) else None

    def _spend(self, steps: int) -> None:
        self._left -= steps
        if self._left < 0:
            raise LimitError(f"evaluation takes more than {self._steps:,} steps", is_fuel=True)

    def _run(self, term: Term, environment: Environment) -> Any:
        while True:
            self._spend(1)
            result = self._RULES[type(term)](self, term, environment)
            if type(result) is not _Delayed:
                return result
            assert result.environment is not None
            term, environment = result.term, result.environment

    def _force(self, value: Any) -> Any:
        if type(value) is not _Delayed:
            return value
        if value.environment is not None:
            value.value, value.environment = self._run(value.term, value.environment), None
        return value.value

    def _operand(self, term: Term, environment: Environment) -> Any:
        return _Delayed(term, environment) if self._is_lazy else self._run(term, environment)

    def _closed(self, constructor: Type, environment: Environment) -> Type:
        self._spend(_TYPE_STEP_COST)
        return substitute(constructor, {variable: environment[variable] for variable in constructor.free})

    def _head_normal(self, constructor: Type) -> Type:
        try:
            return self._reducer.head_normal(constructor)
        except OverBudgetError:
            raise LimitError("normalising the types that are analysed takes too many steps", is_fuel=True) from None

    def _call(self, function: Any, argument: Any) -> Any:
        """ev-β"""
        if type(function) is _Closure:
            term, environment = function
            self._left -= len(environment) // _ITEMS_PER_STEP
            return _Delayed(term.body, {**environment, term.variable: argument})
        head, arguments = function.head, (*function.arguments, argument)
        if not isinstance(head, str) or len(arguments) < _OPERATIONS[head][0]:
            return _Partial(head, arguments)
        strict = len(arguments) - (head in ("newarray", "set"))  # An array's element may stay delayed.
        given = [self._force(each) if position < strict else each for position, each in enumerate(arguments)]
        if head in ("++", "set", "newarray", "primStringEq"):
            size = max(given[0], 0) if head == "newarray" else len(given[0]) + (len(given[1]) if head == "++" else 0)
            self._spend(size // _ITEMS_PER_STEP)
        return self._force(_OPERATIONS[head][1](*given))

    def _variable(self, term: Variable, environment: Environment) -> Any:
        return self._force(environment[term] if term in environment else self._globals[term])

    def _literal(self, term: t.Literal, environment: Environment) -> Any:
        return Constructed("GHC.Tuple.()", ()) if term.value is None else term.value

    def _constant(self, term: t.Primitive | t.Representation, environment: Environment) -> Any:
        return _Partial(term.name if isinstance(term, t.Primitive) else term.former, ())

    def _lambda(self, term: t.Lambda, environment: Environment) -> Any:
        return _Closure(term, environment)

    def _type_lambda(self, term: t.TypeLambda, environment: Environment) -> Any:
        is_erased = not (self._passes_types or self._is_lazy)
        return _Delayed(term.body, environment) if is_erased else _Closure(term, environment)

    def _apply(self, term: t.Apply, environment: Environment) -> Any:
        return self._call(self._run(term.function, environment), self._operand(term.argument, environment))

    def _type_apply(self, term: t.TypeApply, environment: Environment) -> Any:
        """ev-ty-β"""
        if self._passes_types:
            return self._call(self._run(term.function, environment), self._closed(term.argument, environment))
        if self._is_lazy:
            function = self._run(term.function, environment)
            return function if type(function) is _Partial else _Delayed(function.term.body, function.environment)
        return _Delayed(term.function, environment)

    def _fix(self, term: t.Fix, environment: Environment) -> Any:
        """The body is a function, so it makes its closure without looking at the variable."""
        environment[term.variable] = self._run(term.body, environment)
        return environment[term.variable]

    def _let(self, term: t.Let, environment: Environment) -> Any:
        environment[term.variable] = self._operand(term.value, environment)
        return _Delayed(term.body, environment)

    def _if(self, term: t.If, environment: Environment) -> Any:
        return _Delayed(term.then if self._run(term.condition, environment) else term.otherwise, environment)

    def _pair(self, term: t.Pair, environment: Environment) -> Any:
        return Constructed("GHC.Tuple.(,)", [self._operand(part, environment) for part in (term.first, term.second)])

    def _project(self, term: t.Project, environment: Environment) -> Any:
        return self._force(self._run(term.pair, environment).fields[term.index])

    def _inject(self, term: t.Inject | t.Roll, environment: Environment) -> Any:
        name = ("Li.Inl", "Li.Inr")[term.index] if isinstance(term, t.Inject) else "Li.Roll"
        return Constructed(name, (self._operand(term.value, environment),))

    def _case(self, term: t.Case, environment: Environment) -> Any:
        name, (value,) = self._run(term.subject, environment)
        index = name == "Li.Inr"
        environment[term.variables[index]] = value
        return _Delayed(term.branches[index], environment)

    def _unroll(self, term: t.Unroll, environment: Environment) -> Any:
        return self._force(self._run(term.value, environment).fields[0])

    def _array(self, term: t.Array, environment: Environment) -> Any:
        return [self._operand(item, environment) for item in term.items]

    def _pack(self, term: t.Pack, environment: Environment) -> Any:
        witness = self._closed(term.witness, environment) if self._passes_types else None
        return _Package(witness, self._operand(term.value, environment))

    def _unpack(self, term: t.Unpack, environment: Environment) -> Any:
        environment[term.hidden], environment[term.variable] = self._run(term.package, environment)
        return _Delayed(term.body, environment)

    def _typerec(self, term: t.Typerec, environment: Environment) -> Any:
        if term.representation is None:
            return self._analyse(term, environment, self._closed(term.subject, environment))
        return self._analyse(term, environment, self._run(term.representation, environment))

    def _analyse(self, term: t.Typerec, environment: Environment, subject: Any) -> Any:
        """ev-trec. The subject is a constructor in LI, and its representation in LIR."""
        former, parts = spine(self._head_normal(subject)) if isinstance(subject, Type) else subject
        result = _Delayed(term.branches[list(c.FORMERS).index(former)], environment)
        for part in parts:
            result = self._call(self._force(result), part)
            if term.is_recursive:
                result = self._call(self._force(result), self._force(self._analyse(term, environment, part)))
        return result

    def _interpret(self, term: t.Interpret, environment: Environment) -> Any:
        language = self._module.language
        if term.representation is None:
            return _Delayed(Interpreting(term, term.subject, {}), environment)
        if term.kind is not c.STAR:
            return _Delayed(expand_representation(term, language is Language.ITERATIVE_LKR), environment)
        head, arguments = self._run(term.representation, environment)  # ev-trec-cong, and then ev-trec-path
        variables = [Variable("x") for _ in arguments]
        environment = {**environment, **dict(zip(variables, arguments))}
        result: Term
        if isinstance(head, _Placeholder):  # pv-var
            result, kind = Variable("y"), head.kind
            environment[result] = head.result
        else:  # pv-const
            result, kind = term.branches[list(operators_of(language)).index(head)], kind_of(head)
        return _Delayed(follow_path(term, result, kind, variables, language is Language.ITERATIVE_LKR), environment)

    def _interpreting(self, term: Interpreting, environment: Environment) -> Any:
        self._spend(_TYPE_STEP_COST)
        values = {variable: environment[variable] for variable in term.subject.free if variable not in term.bound}
        closed = Interpreting(term.analysis, substitute(term.subject, values), term.bound)
        return _Delayed(self._interpreter.step(closed), environment)

    def _untyperec(self, term: t.Untyperec, environment: Environment) -> Any:
        return _Partial(_Placeholder(term.kind, self._operand(term.value, environment)), ())

    def _refine(self, term: t.Refine, environment: Environment) -> Any:
        """ev-ccase, ev-let-prod and ev-let-fold. In LXR the branch is known without the constructor."""
        if not self._passes_types:
            return _Delayed(next(arm.body for arm in term.arms if not arm.is_dead), environment)
        form, parts = spine(self._head_normal(environment[term.subject]))
        arm = term.arms[form is c.INR]
        environment.update(zip(reversed(arm.binders), reversed(parts)))
        return _Delayed(arm.body, environment)

    _RULES: ClassVar[dict[type, Callable[[Any, Any, Environment], Any]]] = {
        Variable: _variable,
        t.Literal: _literal,
        t.Primitive: _constant,
        t.Representation: _constant,
        t.Lambda: _lambda,
        t.TypeLambda: _type_lambda,
        t.Apply: _apply,
        t.TypeApply: _type_apply,
        t.Fix: _fix,
        t.Let: _let,
        t.If: _if,
        t.Pair: _pair,
        t.Project: _project,
        t.Inject: _inject,
        t.Roll: _inject,
        t.Case: _case,
        t.Unroll: _unroll,
        t.Array: _array,
        t.Pack: _pack,
        t.Unpack: _unpack,
        t.Typerec: _typerec,
        t.Interpret: _interpret,
        Interpreting: _interpreting,
        t.Untyperec: _untyperec,
        t.Refine: _refine,
    }
