"""Δ; Γ ⊢ e : τ in the source calculus (§5.1 and appendix A). There is no subsumption."""

from collections.abc import Mapping, Sequence

import attrs

from fcore.diagnostics import DiagnosticError
from fcore.diagnostics import codes as core_codes
from fcore.diagnostics.place import Place
from fcore.sources.subtyping import codes, language
from fcore.sources.subtyping.hierarchy import Hierarchy
from fcore.sources.subtyping.language import Binding, Bounded, Expression, Scheme, show_type, split_arrows
from fcore.sources.subtyping.names import BrokenNameError, not_prenex
from fcore.sources.subtyping.operations import Operation, show_arguments
from fcore.syntax.binding import substitute
from fcore.syntax.builtins import arrow, split_arrow
from fcore.syntax.terms import Local
from fcore.syntax.types import Type, Var


class Checker:
    """Each method gives the expression back, with the types that the translation needs. Raises DiagnosticError.

    A `hint` is the type that the context wants. It only chooses among an operation's types.
    """

    def __init__(self, hierarchy: Hierarchy, operations: Mapping[str, Operation]) -> None:
        self._hierarchy, self._operations = hierarchy, operations
        self._schemes: dict[Local | str, Scheme] = {}

    def binding(self, binding: Binding) -> Binding:
        if binding.scheme is not None:
            self._schemes[binding.name] = binding.scheme
        value, self._schemes[binding.name] = self._bound(binding.value, binding.scheme)
        return Binding(binding.name, self._schemes[binding.name], value, binding.place)

    def _bound(self, value: Expression, declared: Scheme | None) -> tuple[Expression, Scheme]:
        value, found = self._polymorphic(value, declared)
        if declared is not None and _body_at(declared, found.variables) is not found.body:
            raise _mismatch(value.place, found, declared)
        return value, found

    def _polymorphic(self, expression: Expression, hint: Scheme | None) -> tuple[Expression, Scheme]:
        """Δ; Γ ⊢ p : σ"""
        if isinstance(expression, language.Variable):
            if expression.binder not in self._schemes:
                raise BrokenNameError
            return expression, self._schemes[expression.binder]
        variables = expression.variables if isinstance(expression, language.Abstraction) else ()
        inner = expression.body if isinstance(expression, language.Abstraction) else expression
        body, type_ = self._monomorphic(inner, hint and _body_at(hint, variables))
        return language.Abstraction(expression.place, variables, body) if variables else body, Scheme(variables, type_)

    def _expect(self, expression: Expression, wanted: Type) -> Expression:
        checked, found = self._monomorphic(expression, wanted)
        if found is not wanted:
            raise _mismatch(expression.place, found, wanted, self._hierarchy.is_subtype(found, wanted))
        return checked

    def _monomorphic(self, expression: Expression, hint: Type | None) -> tuple[Expression, Type]:
        if isinstance(expression, language.Constant):
            return expression, expression.value.type
        if isinstance(expression, language.Variable):
            return self._instantiation(expression, None)
        if isinstance(expression, language.Instantiation):
            return self._instantiation(expression.polymorphic, expression.types)
        if isinstance(expression, language.Abstraction):
            raise not_prenex(expression.place, "this type abstraction")
        if isinstance(expression, language.Annotated):
            return self._expect(expression.body, expression.type), expression.type
        if isinstance(expression, language.Lambda):
            self._schemes[expression.variable] = Scheme((), expression.type)
            sides = hint and split_arrow(hint)
            body, type_ = self._monomorphic(expression.body, sides[1] if sides else None)
            return attrs.evolve(expression, body=body), arrow(expression.type, type_)
        if isinstance(expression, language.Let):
            value, scheme = self._bound(expression.value, expression.scheme)
            self._schemes[expression.variable] = scheme
            body, type_ = self._monomorphic(expression.body, hint)
            return language.Let(expression.place, expression.variable, scheme, value, body), type_
        return self._application(expression, hint)

    def _instantiation(self, expression: Expression, types: Sequence[Type] | None) -> tuple[Expression, Type]:
        """The one rule that uses subtyping."""
        polymorphic, scheme = self._polymorphic(expression, None)
        if len(types or ()) != len(scheme.variables):
            message = f"this has type `{show_type(scheme)}`, so it takes {len(scheme.variables)} type argument(s)"
            advice = ["types are never inferred: write them in brackets, as in `f [int]`"] if types is None else []
            raise DiagnosticError(core_codes.TYPE_MISMATCH.at(expression.place, message, help=advice))
        for variable, type_ in zip(scheme.variables, types or ()):
            assert isinstance(variable, Bounded)
            if not self._hierarchy.is_subtype(type_, variable.bound):
                message = f"`{show_type(type_)}` is not a subtype of the bound `{show_type(variable.bound)}`"
                notes = ["function types may differ only in their results"] if split_arrow(type_) else []
                raise DiagnosticError(codes.BOUND.at(expression.place, message, notes=notes))
        if not types:
            return polymorphic, scheme.body
        instance = substitute(scheme.body, dict(zip(scheme.variables, types)))
        return language.Instantiation(expression.place, polymorphic, tuple(types), scheme.variables), instance

    def _application(self, expression: Expression, hint: Type | None) -> tuple[Expression, Type]:
        arguments: list[Expression] = []
        while isinstance(expression, language.Application):
            arguments.append(expression.argument)
            expression = expression.function
        arguments.reverse()
        if isinstance(expression, language.Primitive):
            operation = self._operations[expression.name]
            own, arguments = arguments[: operation.arity], arguments[operation.arity :]
            function, type_ = self._call(operation, expression.place, own, None if arguments else hint)
        else:
            function, type_ = self._monomorphic(expression, None)
        for argument in arguments:
            if (sides := split_arrow(type_)) is None:
                message = f"this is applied, but it has type `{show_type(type_)}`"
                notes = ["a variable's bound does not make it a function: there is no subsumption"] * isinstance(
                    type_, Var
                )
                raise DiagnosticError(core_codes.TYPE_MISMATCH.at(function.place, message, notes=notes))
            function, type_ = language.Application(function.place, function, self._expect(argument, sides[0])), sides[1]
        return function, type_

    def _call(
        self, operation: Operation, place: Place, arguments: Sequence[Expression], hint: Type | None
    ) -> tuple[Expression, Type]:
        """A missing argument has the type that the hint gives it, or else its bound."""
        typing = operation.typings[0]
        bounds: dict[Var, Type] = {each: each.bound for each in typing.variables}
        wanted = [substitute(each, bounds) for each in typing.parameters]
        checked = [self._monomorphic(each, at if split_arrow(at) else None) for each, at in zip(arguments, wanted)]
        types = [type_ for _, type_ in checked]
        hinted, result = split_arrows(hint, operation.arity - len(types)) if hint else ([], None)
        if len(types) + len(hinted) < operation.arity:
            known = bounds | {each: type_ for each, type_ in zip(typing.parameters, types) if isinstance(each, Var)}
            hinted, result = [substitute(each, known) for each in typing.parameters[len(types) :]], None
        result = self._primitive(operation, place, types + hinted, result)
        call: Expression = language.Primitive(place, operation.name, arrow(*types, *hinted, result))
        for argument, _ in checked:
            call = language.Application(place, call, argument)
        return call, arrow(*hinted, result)

    def _primitive(self, operation: Operation, place: Place, arguments: list[Type], hint: Type | None) -> Type:
        """An operation has a type with variables if it has each instance of that type within their bounds."""
        table = []
        for values in operation.instances(arguments, place):
            instance = [substitute(each, values) for each in arguments]
            if (result := operation.result(instance)) is None:
                message = f"`{operation.name}` does not accept {show_arguments(instance)}"
                notes = [f"`{each.name}` may be `{show_type(value)}`" for each, value in values.items()]
                notes += [f"it accepts {show_accepted(each.parameters)}" for each in operation.typings]
                raise DiagnosticError(core_codes.TYPE_MISMATCH.at(place, message, subject=operation.name, notes=notes))
            table.append((values, result))
        for candidate in [
            hint,
            *[operation.fit(each, arguments) for each in operation.typings],
            table[0][1],
            *arguments,
        ]:
            if candidate and all(substitute(candidate, values) is result for values, result in table):
                return candidate
        results = ", ".join(dict.fromkeys([f"`{show_type(result)}`" for _, result in table]))
        message = f"`{operation.name}` has no one result for {show_arguments(arguments)}: it may be any of {results}"
        raise DiagnosticError(core_codes.TYPE_MISMATCH.at(place, message, subject=operation.name))


def show_accepted(parameters: Sequence[Type]) -> str:
    named = {
        each for each in arrow(*parameters).free if isinstance(each, Bounded) and each.name != show_type(each.bound)
    }
    bounds = sorted([f"`{each.name} <: {show_type(each.bound)}`" for each in named])
    exact = [f"exactly `{show_type(each)}`" for each in parameters if language.sort_of(each)]
    return show_arguments(parameters) + (f", with {' and '.join(bounds + exact)}" if bounds or exact else "")


def _body_at(scheme: Scheme, variables: Sequence[Var]) -> Type | None:
    """The scheme's body in terms of these variables, if they have its bounds."""
    bounds = [[each.bound for each in listed if isinstance(each, Bounded)] for listed in (scheme.variables, variables)]
    return substitute(scheme.body, dict(zip(scheme.variables, variables))) if bounds[0] == bounds[1] else None


def _mismatch(place: Place, found: Type | Scheme, wanted: Type | Scheme, is_subtype: bool = False) -> DiagnosticError:
    message = f"this has type `{show_type(found)}`, but `{show_type(wanted)}` is needed"
    notes = ["there is no subsumption: a subtype is allowed only as a type argument, or by an operation"] * is_subtype
    advice = [f"abstract over the type, as in `/\\a <: {show_type(wanted)}. \\x : a. …`"] * is_subtype
    return DiagnosticError(core_codes.TYPE_MISMATCH.at(place, message, notes=notes, help=advice))
