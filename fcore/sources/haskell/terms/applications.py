"""Infers an application from its head, whose type is known, and checks the arguments against that."""

from collections.abc import Sequence

from fcore.sources.haskell.codes import terms as codes
from fcore.sources.haskell.infer.constraints import Origin
from fcore.sources.haskell.infer.setting import ModuleSetting
from fcore.sources.haskell.names import generated, wired
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.parse import expressions as syntax
from fcore.sources.haskell.symbols.entities import Visibility
from fcore.sources.haskell.symbols.table import Holds
from fcore.sources.haskell.terms import naming, sugar, tree, written_types
from fcore.sources.haskell.terms.context import Context, Known
from fcore.syntax.binding import instantiate
from fcore.syntax.builtins import FAT_ARROW, RUNTIME_REP, arrow
from fcore.syntax.terms import Apply, CastTerm, Term
from fcore.syntax.types import App, Eq, Forall, Type

FORMS = (syntax.Var, syntax.Con, syntax.App, syntax.TypeApp, syntax.Infix, syntax.Section, syntax.Annotated)
"""A head alone is an application to nothing."""

_Argument = syntax.App | syntax.TypeApp


def infer_application(context: Context, expression: syntax.Expression) -> tuple[Term, Type]:
    head, arguments = _split(context, expression)
    term, type_, visibilities, _, levities = _head(context, head)
    origin = context.origin(head.at, f"`{head.name}`" if isinstance(head, (syntax.Var, syntax.Con)) else "this")
    for node in reversed(arguments):
        if isinstance(node, syntax.App):
            term, argument, type_ = _as_function(context, *context.instantiate(term, type_, origin), head.at)
            term, visibilities, levities = Apply(term, context.check(node.argument, argument)), (), 0
        elif levities:
            levities -= 1
            if not isinstance(node.argument, ast.TWildcard):
                written_types.open_type(context, node.argument, RUNTIME_REP)
                context.unsupported(node.argument.at, "a choice of representation")
        else:
            term, type_, visibilities = _type_argument(context, term, type_, visibilities, node.argument, origin)
    return context.instantiate(term, type_, origin)


def _split(context: Context, head: syntax.Expression) -> tuple[syntax.Expression, list[_Argument]]:
    """The arguments come last first. `f $ x` is typed as `f x`, so that the argument may be polymorphic."""
    arguments: list[_Argument] = []
    while True:
        if isinstance(head, _Argument):
            arguments.append(head)
            head = head.function
        elif isinstance(head, syntax.Infix):
            head = _grouped(context, head)
        elif naming.refers_to(context, head, wired.APPLY) and [type(each) for each in arguments[-2:]] == [
            syntax.App,
            syntax.App,
        ]:
            head = arguments.pop().argument  # type: ignore[assignment]
        else:
            return head, arguments


def _grouped(context: Context, chain: syntax.Infix) -> syntax.Expression:
    return naming.grouped(context, chain.at, chain.operands, chain.operators, sugar.infix, chain.minuses, sugar.negated)


def _as_function(context: Context, term: Term, type_: Type, at: int) -> tuple[Term, Type, Type]:
    """The term, cast to an arrow if need be, with its argument and result types."""
    argument, result, proof = context.split_function(type_, at, is_applied=True)
    return tree.Retyped(CastTerm(term, proof), arrow(argument, result)) if proof else term, argument, result


def _head(context: Context, head: syntax.Expression) -> Known:
    if isinstance(head, syntax.Var):
        return naming.variable(context, head)
    if isinstance(head, syntax.Con):
        encoding = naming.constructor(context, head)
        return Known(encoding.term(), encoding.entity.type, encoding.entity.visibilities)
    if isinstance(head, syntax.Annotated):
        scheme = written_types.signature(context, head.type, "this signature")
        with context:
            rho, close = context.skolemise(scheme.type, scheme)
            return Known(close(context.check(head.expression, rho)), scheme.type, scheme.visibilities)
    if not isinstance(head, syntax.Section):
        return Known(*context.infer(head))
    _check_section(context, head)
    term, type_ = context.infer(sugar.section(head))
    if "PostfixOperators" in context.extensions:
        return Known(term, type_)
    term, argument, result = _as_function(context, term, type_, head.at)  # The operator must take a second argument.
    return Known(term, arrow(argument, result))


def _check_section(context: Context, node: syntax.Section) -> None:
    """`(* 1 + 2)` is refused, as `x * 1 + 2` is not `x * (1 + 2)`."""
    chain, operator, setting = node.operand, node.operator, context.setting
    if not (isinstance(chain, syntax.Infix) and chain.operators and isinstance(setting, ModuleSetting)):
        return
    start, end = (chain.operators[-1].at, operator.at) if node.is_left else (operator.at, chain.operators[0].at)
    between = setting.unit.syntax.text.code[start:end]
    if between.count("(") == between.count(")"):  # The syntax tree keeps no parentheses.
        gap = generated.hidden(node.at, "x")[1]
        operands = (*chain.operands, gap) if node.is_left else (gap, *chain.operands)
        operators = (*chain.operators, operator) if node.is_left else (operator, *chain.operators)
        whole = _grouped(context, syntax.Infix(node.at, operands, operators, {}))
        assert isinstance(whole, syntax.App) and isinstance(whole.function, syntax.App)
        if whole.function.function is not operator:
            context.refuse(codes.MALFORMED, node.at, f"the operand of `{operator.name}` needs parentheses")


def _type_argument(
    context: Context, term: Term, type_: Type, visibilities: Sequence[Visibility], node: ast.Type, origin: Origin
) -> tuple[Term, Type, Sequence[Visibility]]:
    context.require(node.at, "a type application", "TypeApplications")
    while True:
        if isinstance(type_, App) and type_.head is FAT_ARROW:
            term, type_ = Apply(term, context.scope.want_dictionary(type_.args[0], origin)), type_.args[1]
            continue
        if not isinstance(type_, Forall) or isinstance(type_.domain, Eq):
            hint = "only a variable of a written signature can be given"
            context.refuse(codes.MALFORMED, node.at, f"{origin.why} takes no further type argument", hint)
        is_skipped = bool(visibilities) and visibilities[0] is Visibility.INFERRED
        argument = (
            context.meta(type_.domain, type_.name)
            if is_skipped
            else written_types.open_type(context, node, type_.domain)
        )
        if context.symbols.holds(argument) & Holds.POLYTYPE:
            context.refuse(codes.MALFORMED, node.at, "a type argument cannot be polymorphic")
        term, type_, visibilities = Apply(term, argument), instantiate(type_.body, (argument,)), visibilities[1:]
        if not is_skipped:
            return term, type_, visibilities
