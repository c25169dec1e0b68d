"""Bidirectional checking of expressions: a known type is pushed inwards, and an application's is inferred."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from fcore.sources.haskell.codes import terms as codes
from fcore.sources.haskell.infer.variables import shallow
from fcore.sources.haskell.names import generated, wired
from fcore.sources.haskell.names.name import Space
from fcore.sources.haskell.parse import expressions as syntax
from fcore.sources.haskell.symbols.polytypes import is_sigma
from fcore.sources.haskell.symbols.table import Holds
from fcore.sources.haskell.terms import applications, naming, records, sugar, tree
from fcore.sources.haskell.terms.bindings import local_bindings
from fcore.sources.haskell.terms.clauses import branching, check_equations, check_match, function_type
from fcore.sources.haskell.terms.context import Context, Judgements, cast
from fcore.sources.haskell.terms.matches import wrapped
from fcore.sources.haskell.terms.patterns import may_fail
from fcore.syntax.builtins import CHAR, INT
from fcore.syntax.coercions import Coercion
from fcore.syntax.terms import Construct, Literal, Term, call
from fcore.syntax.types import App, Con, Type

MOST_EXPONENT = 10_000
"""The greatest power of ten that a fractional literal may have."""


def check(context: Context, expression: syntax.Expression, expected: Type) -> Term:
    if is_sigma(expected):
        with context:
            rho, close = context.skolemise(expected)
            return close(check(context, expression, rho))
    if isinstance(expression, applications.FORMS):
        return context.cast(*applications.infer_application(context, expression), expected, expression.at)
    return _RULES[type(expression)](context, expression, expected)


def infer(context: Context, expression: syntax.Expression) -> tuple[Term, Type]:
    if isinstance(expression, applications.FORMS):
        return applications.infer_application(context, expression)
    type_ = function_type(context, expression.patterns if isinstance(expression, syntax.Lambda) else ())
    return check(context, expression, type_), type_


# Functions and control.


def _lambda(context: Context, node: syntax.Lambda, expected: Type) -> Term:
    return check_equations(
        context, [generated.clause(node.at, node.patterns, node.body)], expected, node.at, "a lambda"
    )


def _case(context: Context, node: syntax.Case, expected: Type) -> Term:
    if not node.alternatives:
        context.require(node.at, "a case with no alternatives", "EmptyCase")
    if node.scrutinee is None:
        context.require(node.at, "`\\case`", "LambdaCase")
        return check_equations(context, node.alternatives, expected, node.at, "a case")
    return check_match(context, [tree.Column(*infer(context, node.scrutinee))], node.alternatives, expected, "a case")


def _if(context: Context, node: syntax.If, expected: Type) -> Term:
    condition = check(context, node.condition, wired.BOOL)
    return branching(condition, check(context, node.then, expected), check(context, node.otherwise, expected), expected)


def _multi_if(context: Context, node: syntax.MultiIf, expected: Type) -> Term:
    context.require(node.at, "a multi-way `if`", "MultiWayIf")
    return check_match(context, [], [syntax.Clause(node.at, (), node.branches, ())], expected, "a multi-way if")


def _let(context: Context, node: syntax.Let, expected: Type) -> Term:
    with context:
        return local_bindings(context, node.declarations, expected)(check(context, node.body, expected))


def _do(context: Context, node: syntax.Do, expected: Type) -> Term:
    last = node.statements[-1] if node.statements else None
    if last is None or isinstance(last, (syntax.Bind, syntax.LetStatement)):
        context.refuse(codes.MALFORMED, node.at, "a `do` block must end in an expression")
    return check(context, sugar.do_block(node.statements[:-1], last, partial(may_fail, context)), expected)


# Data.


def _literal(context: Context, node: syntax.Lit, expected: Type) -> Term:
    if node.sort == "char":
        return context.cast(Literal(node.value), CHAR, expected, node.at)
    if node.sort == "string":
        if "OverloadedStrings" in context.extensions:
            context.unsupported(node.at, "an overloaded string")
        return context.cast(context.globals.string(str(node.value)), wired.STRING, expected, node.at)
    if isinstance(node.value, str):
        return check(context, sugar.fraction(node, *_ratio(context, node.value, node.at)), expected)
    if shallow(expected) is INT:
        return Literal(wrapped(node.value))
    type_ = context.meta(name="a") if context.symbols.holds(expected) & Holds.POLYTYPE else expected
    dictionary = context.scope.want_dictionary(App(wired.NUM, (type_,)), context.origin(node.at, "a literal"))
    return context.cast(context.globals.integer(node.value, type_, dictionary), type_, expected, node.at)


def _ratio(context: Context, spelling: str, at: int) -> tuple[int, int]:
    from decimal import Decimal, InvalidOperation

    try:
        number = Decimal(spelling.replace("_", ""))
    except InvalidOperation:
        context.unsupported(at, "this form of literal")
    if abs(number.adjusted()) > MOST_EXPONENT:
        context.unsupported(at, "so large an exponent")
    return number.as_integer_ratio()


def _arguments(
    context: Context, tycon: Con, arity: int, expected: Type, at: int
) -> tuple[tuple[Type, ...], Coercion | None]:
    """Those at which a list or a tuple is built, and the cast from that to the expected type."""
    known = shallow(expected)
    if isinstance(known, App) and known.head is tycon:
        return known.args, None
    args = tuple([context.meta(name="a") for _ in range(arity)])
    return args, context.equate(App(tycon, args), expected, at)


def _tuple(context: Context, node: syntax.Tuple, expected: Type) -> Term:
    items = [each for each in node.items if each is not None]
    if len(items) < len(node.items):
        context.require(node.at, "a tuple section", "TupleSections")
        return check(context, sugar.tuple_section(node), expected)
    name = wired.tuple_name(len(items), Space.VALUE)
    owner = naming.constructor(context, generated.constructor(node.at, name)).owner
    types, proof = _arguments(context, owner.name.constant, len(items), expected, node.at)
    return cast(call(Construct(name.fc), *types, *[check(context, *pair) for pair in zip(items, types)]), proof)


def _list(context: Context, node: syntax.List, expected: Type) -> Term:
    if "OverloadedLists" in context.extensions:
        context.unsupported(node.at, "an overloaded list")
    (type_,), proof = _arguments(context, wired.LIST, 1, expected, node.at)
    return cast(tree.list_of(type_, [check(context, each, type_) for each in node.items]), proof)


_RULES: dict[type, Callable[[Context, Any, Type], Term]] = {
    syntax.Lit: _literal,
    syntax.Lambda: _lambda,
    syntax.Let: _let,
    syntax.If: _if,
    syntax.MultiIf: _multi_if,
    syntax.Case: _case,
    syntax.Do: _do,
    syntax.Tuple: _tuple,
    syntax.List: _list,
    syntax.Range: lambda context, node, expected: check(context, sugar.enumeration(node), expected),
    syntax.Comprehension: lambda context, node, expected: check(context, sugar.comprehension(node), expected),
    syntax.Record: lambda context, node, expected: check(context, records.plain_expression(context, node), expected),
    syntax.Unsupported: lambda context, node, expected: context.unsupported(node.at, node.what),
}

JUDGEMENTS = Judgements(check, local_bindings, infer)
