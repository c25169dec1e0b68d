"""What the names in a term stand for, and how its operators group."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

from fcore.diagnostics import codes as core
from fcore.sources.haskell.codes import terms as codes
from fcore.sources.haskell.names import wired
from fcore.sources.haskell.names.generated import ResolvedCon, ResolvedVar
from fcore.sources.haskell.names.name import Name, Space
from fcore.sources.haskell.names.scope import Export
from fcore.sources.haskell.parse import expressions as syntax
from fcore.sources.haskell.parse import fixity
from fcore.sources.haskell.terms.constructors import Encoding
from fcore.sources.haskell.terms.context import Context, Known

_Operand = TypeVar("_Operand")
_Operator = TypeVar("_Operator", bound=syntax.Var | syntax.Con)


def resolve(context: Context, name: syntax.Var | syntax.Con) -> Export:
    """Of a name that is not local."""
    if isinstance(name, (ResolvedVar, ResolvedCon)):
        return Export(name.entity)
    if isinstance(name, syntax.Con) and (special := wired.special_syntax(Space.VALUE, name.name)):
        return Export(special, None, ("right", 5))  # Only `:` can be written infix.
    return context.setting.value(name.name, name.qualifier, name.at)


def is_local(context: Context, name: syntax.Var | syntax.Con) -> bool:
    return not name.qualifier and name.name in context.values


def refers_to(context: Context, expression: syntax.Expression, entity: Name) -> bool:
    if not isinstance(expression, syntax.Var) or expression.name != entity.text or is_local(context, expression):
        return False
    return resolve(context, expression).name == entity


def variable(context: Context, name: syntax.Var) -> Known:
    if is_local(context, name):
        return context.values[name.name]
    if name.name == "_":
        context.refuse(core.SCOPE_UNKNOWN, name.at, "this hole is yet to be filled")
    known = context.globals.value(entity := resolve(context, name).name)
    if known is None and context.globals.having_field(entity):
        context.refuse(codes.MALFORMED, name.at, f"`{name.name}` has an existential type", "match on its constructor")
    if known is None:
        context.refuse(codes.UNSUPPORTED_TERM, name.at, f"the type of `{name.name}` is not known")
    return known


def constructor(context: Context, name: syntax.Con) -> Encoding:
    found = context.globals.encoding(resolve(context, name).name)
    if found is None:
        context.unsupported(name.at, f"the declaration of `{name.name}`")
    return found


def grouped(
    context: Context,
    at: int,
    operands: Sequence[_Operand],
    operators: Sequence[_Operator],
    combine: Callable[[_Operator, _Operand, _Operand], _Operand],
    minuses: Mapping[int, int] = {},
    negate: Callable[[int, _Operand], _Operand] | None = None,
) -> _Operand:
    def precedence(operator: _Operator) -> fixity.Precedence:
        if is_local(context, operator):
            return context.fixities.get(operator.name, fixity.DEFAULT)
        return resolve(context, operator).fixity

    try:
        return fixity.resolve(operands, operators, precedence, combine, minuses, negate)
    except fixity.FixityClash as clash:
        first, second = [f"`{each.name}`" if each else "a prefix minus" for each in (clash.first, clash.second)]
        context.refuse(codes.MALFORMED, at, f"{first} and {second} cannot be mixed without parentheses")
