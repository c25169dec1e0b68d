"""Reads what declares a type: datatypes, synonyms, families and their instances. Each function raises Refusal.

`start` and `end` are the declaration's span, and `rest` is just past its keywords.
"""

import re

from fcore.sources.haskell.parse import ast, layout, types
from fcore.sources.haskell.parse.ast import TApp, TCon, TVar, Type
from fcore.sources.haskell.parse.lexical import WORD_END
from fcore.sources.haskell.parse.text import Refusal, Text
from fcore.sources.haskell.parse.tokens import Tokens

_STRATEGIES: dict[str, ast.Strategy] = {"stock": "stock", "newtype": "newtype", "anyclass": "anyclass"}
_DERIVING = re.compile(rf"deriving(?<![\w']deriving){WORD_END}")

# Heads, which read like types.


def read_context_and_head(tokens: Tokens) -> tuple[tuple[Type, ...], Type]:
    first = types.read_infix(tokens)
    return (types.constraints(first), types.read_infix(tokens)) if tokens.skip("=>") else ((), first)


def declared(head: Type) -> tuple[str, tuple[ast.Binder, ...]]:
    """The name and the parameters that a head declares."""
    arguments: tuple[Type, ...] = ()
    if type(head) is TApp:
        arguments, head = head.arguments, head.head
    if type(head) is ast.TInfix and len(head.operators) == 1:
        arguments, head = head.operands + arguments, head.operators[0]
    if type(head) is ast.TStar:
        head = TCon(head.at, "*")
    if type(head) is not TCon or head.qualifier or head.ticked or head.name[0] in "([" or head.name == "->":
        raise Refusal(head.at, "this cannot be the name of a new type or class")
    return head.name, tuple([_parameter(argument) for argument in arguments])


def _parameter(argument: Type) -> ast.Binder:
    if type(argument) is TVar:
        return ast.Binder(argument.at, argument.name)
    if type(argument) is ast.TKinded and type(argument.type) is TVar:
        return ast.Binder(argument.type.at, argument.type.name, argument.kind)
    raise Refusal(argument.at, "a parameter is a variable, with or without its kind")


def _kind(tokens: Tokens) -> Type | None:
    return types.read_type(tokens) if tokens.skip("::") else None


# Synonyms and families.


def read_synonym(text: Text, start: int, rest: int, end: int) -> ast.Synonym | ast.KindSignature:
    tokens = Tokens(text, rest, end)
    name, binders = declared(types.read_infix(tokens))
    is_signature = tokens.skip("::")
    if not is_signature:
        tokens.expect("=")
    elif binders:
        raise Refusal(binders[0].at, "a kind signature names its type without parameters")
    body = types.read_kinded(tokens)
    tokens.finish()
    return ast.KindSignature(start, end, name, body) if is_signature else ast.Synonym(start, end, name, binders, body)


def read_equation(text: Text, start: int, rest: int, end: int) -> ast.Equation:
    tokens = Tokens(text, rest, end)
    binders, left = types.read_forall(tokens), types.read_infix(tokens)
    tokens.expect("=")
    right = types.read_kinded(tokens)
    tokens.finish()
    return ast.Equation(start, end, binders, left, right)


def read_family(text: Text, start: int, rest: int, end: int, is_data: bool) -> ast.Family:
    head_end, block = (end, None) if is_data else layout.split_at_where(text, rest, end)
    tokens = Tokens(text, rest, head_end)
    family = ast.Family(start, end, *declared(types.read_infix(tokens)), _kind(tokens), is_data)
    if not is_data and not family.kind and tokens.skip("="):
        family.result = types.read_binder(tokens)
        family.kind = family.result.kind
        if tokens.skip("|"):
            family.injectivity = read_dependency(tokens)
            if len(family.injectivity.left) != 1 or not family.injectivity.right:
                raise Refusal(family.injectivity.at, "the result stands before the arrow, and parameters after it")
    tokens.finish()
    if block:
        items = block.strictly()
        family.is_abstract = [text.code[first:last] for first, last in items[:2]] == [".."]
        equations = [] if family.is_abstract else items
        family.equations = tuple([read_equation(text, first, first, last) for first, last in equations])
    return family


def read_dependency(tokens: Tokens) -> ast.Dependency:
    at, left = tokens.at, tokens.run_of("variable")
    tokens.expect("->")
    return ast.Dependency(at, left, tokens.run_of("variable"))


# Datatypes.


def read_data(
    text: Text, start: int, rest: int, end: int, is_newtype: bool, is_instance: bool
) -> ast.Data | ast.DataInstance:
    where = layout.WHERE.search(text.code, rest, end)
    tokens = Tokens(text, rest, where.start() if where else end)
    binders = types.read_forall(tokens) if is_instance else None
    context, head = read_context_and_head(tokens)
    kind = _kind(tokens)
    constructors: list[ast.Constructor] = []
    if where:
        tokens.finish()
        # However `deriving` is indented, it ends the block.
        deriving = _DERIVING.search(text.code, where.end(), end)
        block_end = deriving.start() if deriving else end
        for first, last in layout.split(text, where.end(), block_end).strictly():
            constructors += _gadt_constructors(Tokens(text, first, last))
        tokens = Tokens(text, block_end, end)
    elif not kind and tokens.skip("="):
        constructors.append(_constructor(tokens))
        while tokens.skip("|"):
            constructors.append(_constructor(tokens))
    derivings = []
    while tokens.word == "deriving":
        derivings.append(_deriving(tokens))
    tokens.finish()
    body = kind, context, tuple(constructors), tuple(derivings), is_newtype
    if is_instance:
        return ast.DataInstance(start, end, binders, head, *body)
    name, parameters = declared(head)
    return ast.Data(start, end, name, parameters, *body)


def _field(tokens: Tokens, type_: Type) -> ast.Field:
    mark = tokens.marks.pop(type_, None)
    return ast.Field(type_.at, None, type_, mark[1] if mark else "")


def _record(tokens: Tokens) -> tuple[ast.Field, ...]:
    tokens.expect("{")
    fields: list[ast.Field] = []
    while not tokens.skip("}"):
        if fields:
            tokens.expect(",")
        names = [(tokens.at, tokens.name("variable", "operator"))]
        while tokens.skip(","):
            names.append((tokens.at, tokens.name("variable", "operator")))
        tokens.expect("::")
        field = _field(tokens, types.read_type(tokens))
        fields += [ast.Field(at, name, field.type, field.strictness) for at, name in names]
    return tuple(fields)


def _constructor(tokens: Tokens) -> ast.Constructor:
    """As in GHC, it is read as a type, and then taken apart."""
    binders = types.read_forall(tokens)
    context, written = read_context_and_head(tokens)
    head: Type
    if type(written) is ast.TInfix and len(written.operators) == 1:
        head, arguments, is_infix = written.operators[0], written.operands, True
    elif type(written) is TApp:
        head, arguments, is_infix = written.head, written.arguments, False
    else:
        head, arguments, is_infix = written, (), False
    if type(head) is not TCon or head.qualifier or head.ticked or not (head.name[0] == ":" or head.name[0].isalpha()):
        raise Refusal(head.at, "a constructor starts with a capital or a colon")
    if tokens.word == "{" and not arguments:
        return ast.Constructor(head.at, head.name, binders, context, _record(tokens), None, "record")
    fields = tuple([_field(tokens, argument) for argument in arguments])
    return ast.Constructor(head.at, head.name, binders, context, fields, None, "infix" if is_infix else "prefix")


def _gadt_constructors(tokens: Tokens) -> list[ast.Constructor]:
    names = [(tokens.at, tokens.name("constructor", "constructor operator"))]
    while tokens.skip(","):
        names.append((tokens.at, tokens.name("constructor", "constructor operator")))
    tokens.expect("::")
    binders = types.read_forall(tokens)
    context: tuple[Type, ...] = ()
    body = None
    if tokens.word != "{":
        at, first = tokens.at, types.read_infix(tokens)
        if tokens.skip("=>"):
            context = types.constraints(first)
            body = None if tokens.word == "{" else types.read_type(tokens)
        else:
            body = types.read_arrows(tokens, at, first)
    fields: list[ast.Field] = []
    if body:
        result = body
        while type(result) is ast.TFun:
            fields.append(_field(tokens, result.argument))
            result = result.result
    else:
        fields += _record(tokens)
        tokens.expect("->")
        result = types.read_type(tokens)
    tokens.finish()
    return [
        ast.Constructor(at, name, binders, context, tuple(fields), result, "prefix" if body else "record")
        for at, name in names
    ]


def read_strategy(tokens: Tokens) -> ast.Strategy | None:
    """One that is a single word."""
    return _STRATEGIES[tokens.take()] if tokens.word in _STRATEGIES else None


def _deriving(tokens: Tokens) -> ast.Deriving:
    at = tokens.at
    tokens.take()
    strategy = read_strategy(tokens)
    if tokens.word != "(" and tokens.sort not in ("constructor", "qualified constructor"):
        raise tokens.unexpected()
    classes = types.constraints(types.read_atom(tokens))
    if not strategy and tokens.skip("via"):
        return ast.Deriving(at, classes, "via", types.read_kinded(tokens))
    return ast.Deriving(at, classes, strategy)
