"""The constructs that are defined by translation to others (chapter 3 of the Haskell report)."""

from collections.abc import Callable, Sequence

from fcore.sources.haskell.names import wired
from fcore.sources.haskell.names.generated import applied, clause, constructor, hidden
from fcore.sources.haskell.names.name import Space
from fcore.sources.haskell.parse import expressions as syntax
from fcore.sources.haskell.parse.expressions import Expression, Pattern, Statement


def infix(operator: syntax.Var | syntax.Con, left: Expression, right: Expression) -> Expression:
    return applied(left.at, operator, left, right)


def negated(at: int, operand: Expression) -> Expression:
    return applied(at, "GHC.Num.negate", operand)


def _or_else(at: int, value: Expression, pattern: Pattern, body: Expression, other: Expression) -> Expression:
    return syntax.Case(at, value, (clause(at, [pattern], body), clause(at, [syntax.PWildcard(at)], other)))


def do_block(statements: Sequence[Statement], last: Expression, may_fail: Callable[[Pattern], bool]) -> Expression:
    for statement in reversed(statements):
        at = statement.at
        if isinstance(statement, syntax.LetStatement):
            last = syntax.Let(at, statement.declarations, last)
        elif not isinstance(statement, syntax.Bind):
            last = applied(at, "GHC.Base.>>", statement, last)
        elif may_fail(statement.pattern):
            failure = applied(at, "Control.Monad.Fail.fail", syntax.Lit(at, "string", "Pattern match failure in do"))
            pattern, value = hidden(at, "x")
            step = syntax.Lambda(at, (pattern,), _or_else(at, value, statement.pattern, last, failure))
            last = applied(at, "GHC.Base.>>=", statement.expression, step)
        else:
            last = applied(at, "GHC.Base.>>=", statement.expression, syntax.Lambda(at, (statement.pattern,), last))
    return last


def comprehension(node: syntax.Comprehension) -> Expression:
    """Each generator is a fold that is handed the rest of the list, so nothing is appended."""
    rest_pattern, rest = hidden(node.at, "rest")
    item_pattern, item = hidden(node.at, "item")
    nil = constructor(node.at, wired.NIL)
    first = next((index for index, each in enumerate(node.statements) if isinstance(each, syntax.Bind)), None)
    result = applied(node.item.at, constructor(node.at, wired.CONS), node.item, nil if first is None else rest)
    for index, statement in reversed(list(enumerate(node.statements))):
        at, otherwise = statement.at, rest if first is not None and index > first else nil
        if isinstance(statement, syntax.LetStatement):
            result = syntax.Let(at, statement.declarations, result)
        elif isinstance(statement, syntax.Bind):
            step = syntax.Lambda(at, (item_pattern, rest_pattern), _or_else(at, item, statement.pattern, result, rest))
            result = applied(at, "GHC.Base.foldr", step, otherwise, statement.expression)
        else:
            result = syntax.If(at, statement, result, otherwise)
    return result


def enumeration(node: syntax.Range) -> Expression:
    name = f"GHC.Enum.enumFrom{'Then' if node.second else ''}{'To' if node.last else ''}"
    return applied(node.at, name, *[each for each in (node.first, node.second, node.last) if each])


def section(node: syntax.Section) -> Expression:
    at = node.at
    if node.is_left:
        return syntax.App(at, node.operator, node.operand)
    if not isinstance(node.operand, (syntax.Var, syntax.Con, syntax.Lit)):  # Evaluate it once.
        return applied(at, "GHC.Base.flip", node.operator, node.operand)
    pattern, variable = hidden(at, "x")
    return syntax.Lambda(at, (pattern,), applied(at, node.operator, variable, node.operand))


def tuple_section(node: syntax.Tuple) -> Expression:
    gaps = [hidden(node.at, f"x{index}") for index in range(len(node.items))]
    items = tuple([gap[1] if item is None else item for gap, item in zip(gaps, node.items)])
    patterns = tuple([gap[0] for gap, item in zip(gaps, node.items) if item is None])
    return syntax.Lambda(node.at, patterns, syntax.Tuple(node.at, items))


def tuple_pattern(node: syntax.PTuple) -> syntax.PCon:
    return syntax.PCon(node.at, constructor(node.at, wired.tuple_name(len(node.items), Space.VALUE)), node.items)


def list_pattern(at: int, items: Sequence[Pattern]) -> syntax.PCon:
    result = syntax.PCon(at, constructor(at, wired.NIL), ())
    for item in reversed(items):
        result = syntax.PCon(at, constructor(at, wired.CONS), (item, result))
    return result


def fraction(node: syntax.Lit, numerator: int, denominator: int) -> Expression:
    parts = [syntax.Lit(node.at, "integer", each) for each in (numerator, denominator)]
    return applied(
        node.at, "GHC.Real.fromRational", applied(node.at, constructor(node.at, wired.value("GHC.Real.:%")), *parts)
    )


def literal_test(value: Expression, node: syntax.Lit) -> Expression:
    is_negative = str(node.value).startswith("-")
    size = syntax.Lit(node.at, node.sort, -node.value if isinstance(node.value, int) else node.value.lstrip("-"))
    return applied(node.at, "GHC.Classes.==", value, negated(node.at, size) if is_negative else node)
