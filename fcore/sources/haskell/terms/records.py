"""Record syntax, which is translated to plain construction and matching (section 3.15 of the Haskell report)."""

from collections.abc import Sequence

from fcore.diagnostics import codes as core
from fcore.sources.haskell.codes import terms as codes
from fcore.sources.haskell.names import generated
from fcore.sources.haskell.parse import expressions as syntax
from fcore.sources.haskell.symbols.entities import ConLike
from fcore.sources.haskell.terms import naming
from fcore.sources.haskell.terms.context import Context


def _positions(context: Context, constructor: ConLike, fields: Sequence[syntax.Var]) -> list[int]:
    positions: list[int] = []
    own = {label.text: label for label in constructor.labels if "DisambiguateRecordFields" in context.extensions}
    for field in fields:
        label = own.get(field.name) or naming.resolve(context, field).name
        if label not in constructor.labels:
            context.refuse(codes.MALFORMED, field.at, f"`{constructor.name.text}` has no field `{field.name}`")
        if constructor.labels.index(label) in positions:
            context.refuse(core.SCOPE_DUPLICATE, field.at, f"the field `{field.name}` is given twice")
        positions.append(constructor.labels.index(label))
    return positions


def wildcard_fields(context: Context, name: syntax.Con, given: Sequence[syntax.Var]) -> dict[int, str]:
    """The fields that `..` stands for, by position."""
    constructor = naming.constructor(context, name).entity
    # Later versions of GHC allow it where there are no fields at all.
    if not constructor.labels and (constructor.strict or not context.setting.may_be_newer):
        context.refuse(codes.MALFORMED, name.at, f"`{name.name}` has no named fields for `..` to stand for")
    taken = _positions(context, constructor, given)
    others = [(position, label) for position, label in enumerate(constructor.labels) if position not in taken]
    return {position: label.text for position, label in others if context.setting.has_value(label)}


def _check_extensions(context: Context, node: syntax.Record | syntax.PRecord) -> None:
    if node.wildcard:
        context.require(node.at, "`..` in a record", "RecordWildCards")
    if any(field.at == value.at for field, value in node.fields):
        context.require(node.at, "a field with no `=`", "NamedFieldPuns")


def plain_pattern(context: Context, pattern: syntax.PRecord) -> syntax.PCon:
    _check_extensions(context, pattern)
    constructor, fields = (
        naming.constructor(context, pattern.constructor).entity,
        [each.field for each in pattern.fields],
    )
    arguments: list[syntax.Pattern] = [syntax.PWildcard(pattern.at)] * len(constructor.strict)
    for position, field in zip(_positions(context, constructor, fields), pattern.fields):
        arguments[position] = field.pattern
    for position, name in wildcard_fields(context, pattern.constructor, fields).items() if pattern.wildcard else ():
        arguments[position] = syntax.PVar(pattern.at, name)
    return syntax.PCon(pattern.at, pattern.constructor, tuple(arguments))


def plain_expression(context: Context, node: syntax.Record) -> syntax.Expression:
    _check_extensions(context, node)
    return (
        _construction(context, node, node.subject) if isinstance(node.subject, syntax.Con) else _update(context, node)
    )


def _construction(context: Context, node: syntax.Record, name: syntax.Con) -> syntax.Expression:
    constructor, fields = naming.constructor(context, name).entity, [each.field for each in node.fields]
    values = dict(zip(_positions(context, constructor, fields), [each.value for each in node.fields]))
    for position, label in wildcard_fields(context, name, fields).items() if node.wildcard else ():
        if label in context.values:
            values[position] = syntax.Var(node.at, label)
    for position, is_strict in enumerate(constructor.strict):
        if position not in values:
            if is_strict:
                context.refuse(codes.MALFORMED, node.at, f"a strict field of `{name.name}` is not given")
            message = syntax.Lit(node.at, "string", f"a field of `{name.name}` was not given")
            values[position] = generated.applied(node.at, "GHC.Err.errorWithoutStackTrace", message)
    return generated.applied(node.at, name, *[values[position] for position in range(len(values))])


def _update(context: Context, node: syntax.Record) -> syntax.Expression:
    """A case with a branch for each constructor that has all the fields."""
    at, fields = node.at, [each.field for each in node.fields]
    labels = [naming.resolve(context, field).name for field in fields]
    if not labels or node.wildcard:
        context.refuse(codes.MALFORMED, at, "an update must name its fields")
    constructors = [each for each in context.globals.having_field(labels[0]) if set(labels) <= set(each.labels)]
    if not constructors:
        context.refuse(codes.MALFORMED, at, "no constructor has all these fields")
    alternatives = []
    for constructor in constructors:
        old = [generated.hidden(at, label.text) for label in constructor.labels]
        values: list[syntax.Expression] = [variable for _, variable in old]
        for position, (field, value) in zip(_positions(context, constructor, fields), node.fields):
            if not constructor.written.fields[position].free <= constructor.written.result.free:
                context.refuse(codes.MALFORMED, field.at, f"`{field.name}` has an existential type")
            values[position] = value
        name = generated.constructor(at, constructor.name)
        pattern = syntax.PCon(at, name, tuple([pattern for pattern, _ in old]))
        alternatives.append(generated.clause(at, [pattern], generated.applied(at, name, *values)))
    return syntax.Case(at, node.subject, tuple(alternatives))
