"""Runs the source calculus by value (appendix A). Types play no part."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from fcore.diagnostics import DiagnosticError
from fcore.evaluate import codes
from fcore.evaluate.showing import FUNCTION, quote
from fcore.sources.subtyping import language
from fcore.sources.subtyping.language import STRING, Binding, Expression, Value
from fcore.sources.subtyping.operations import Operation
from fcore.syntax.terms import Local

MOST_STEPS = 2_000_000
"""The default fuel. Every program ends, but one may take very long."""

_Scope = tuple[Local, "_Result", Any] | None


class _Closure(NamedTuple):
    abstraction: language.Lambda | language.Abstraction
    scope: _Scope


class _Partial(NamedTuple):
    operation: Operation
    arguments: tuple[Any, ...]


_Result = Value | _Closure | _Partial


class Evaluator:
    """A definition is evaluated when it is first needed."""

    def __init__(self, bindings: Sequence[Binding], operations: Mapping[str, Operation], fuel: int | None) -> None:
        self._bindings, self._operations = {each.name: each for each in bindings}, operations
        self._values: dict[str, _Result] = {}
        self._fuel, self._spent = MOST_STEPS if fuel is None else fuel, 0

    def show(self, name: str) -> str:
        value = self._definition(name)
        if not isinstance(value, Value):
            return FUNCTION
        return quote(str(value.content), '"') if value.type is STRING else str(value.content)

    def _definition(self, name: str) -> _Result:
        if name not in self._values:
            self._values[name] = self._evaluate(self._bindings[name].value, None)
        return self._values[name]

    def _evaluate(self, expression: Expression, scope: _Scope) -> _Result:
        self._spent += 1
        if self._spent > self._fuel:
            message = f"evaluation did not end within {self._fuel:,} steps"
            raise DiagnosticError(codes.LIMIT.at(expression.place, message))
        if isinstance(expression, language.Application):
            return self._apply(self._evaluate(expression.function, scope), self._evaluate(expression.argument, scope))
        if isinstance(expression, language.Variable):
            while scope is not None and scope[0] is not expression.binder:
                scope = scope[2]
            return scope[1] if scope else self._definition(str(expression.binder))
        if isinstance(expression, language.Constant):
            return expression.value
        if isinstance(expression, language.Primitive):
            return _Partial(self._operations[expression.name], ())
        if isinstance(expression, language.Let):
            return self._evaluate(
                expression.body, (expression.variable, self._evaluate(expression.value, scope), scope)
            )
        if isinstance(expression, language.Instantiation):
            closure = self._evaluate(expression.polymorphic, scope)
            assert isinstance(closure, _Closure)
            return self._evaluate(closure.abstraction.body, closure.scope)
        assert isinstance(expression, (language.Lambda, language.Abstraction))
        return _Closure(expression, scope)

    def _apply(self, function: _Result, argument: _Result) -> _Result:
        if isinstance(function, _Closure):
            assert isinstance(function.abstraction, language.Lambda)
            return self._evaluate(function.abstraction.body, (function.abstraction.variable, argument, function.scope))
        assert isinstance(function, _Partial)
        operation, arguments = function.operation, (*function.arguments, argument)
        if len(arguments) < operation.arity:
            return _Partial(operation, arguments)
        result = operation.apply([each for each in arguments if isinstance(each, Value)]) if operation.rows else None
        if result is None:
            message = f"the program needs the value of `{operation.name}`, which has no equations"
            raise DiagnosticError(codes.ASSUMED.at(operation.place, message, subject=operation.name))
        return result
