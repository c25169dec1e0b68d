"""Reads types, contexts and binders. Each function that reads raises Refusal."""

from fcore.sources.haskell.parse import ast, literals
from fcore.sources.haskell.parse.ast import TApp, TCon, TVar, Type
from fcore.sources.haskell.parse.lexical import split_qualifier
from fcore.sources.haskell.parse.text import Refusal, Text
from fcore.sources.haskell.parse.tokens import END, Tokens

_NOT_VARIABLES = frozenset({"forall", "family", "role"})
_OPERATORS = frozenset({"operator", "constructor operator", "qualified operator", "qualified constructor operator"})
_ARROWS = frozenset({"->", "=>", "⊸", "%"})
_FOLLOWERS = frozenset({END, ")", "]", ",", "->", "=>", "=", "|", "::"})
"""The commonest tokens that can be neither an argument nor an operator."""


def parse_type(text: Text, start: int, end: int) -> Type:
    """The type that fills this span."""
    tokens = Tokens(text, start, end)
    type_ = read_type(tokens)
    tokens.finish()
    return type_


def read_kinded(tokens: Tokens) -> Type:
    """`t`, or `t :: k`."""
    at = tokens.at
    type_ = read_type(tokens)
    return ast.TKinded(at, type_, read_type(tokens)) if tokens.skip("::") else type_


def read_type(tokens: Tokens) -> Type:
    at = tokens.at
    if tokens.word == "forall":
        tokens.take()
        binders = _binders(tokens)
        is_visible = tokens.skip("->")
        if not is_visible:
            tokens.expect(".")
        return ast.TForall(at, binders, read_type(tokens), is_visible)
    if tokens.sort == "implicit parameter":
        name = tokens.take()[1:]
        tokens.expect("::")
        return ast.TImplicit(at, name, read_type(tokens))
    first = read_infix(tokens)
    return read_arrows(tokens, at, first) if tokens.word in _ARROWS else first


def read_arrows(tokens: Tokens, at: int, first: Type) -> Type:
    """The rest of a type that starts with `first`, at this offset."""
    word, arrow = tokens.word, tokens.at
    if word == "->":
        tokens.take()
        return ast.TFun(at, first, read_type(tokens))
    if word == "=>":
        tokens.take()
        return ast.TQualified(at, constraints(first), read_type(tokens))
    if word == "⊸":
        tokens.take()
        return ast.TFun(at, first, read_type(tokens), ast.TLiteral(arrow, 1))
    if word == "%":
        tokens.take()
        multiplicity = read_atom(tokens)
        tokens.expect("->")
        return ast.TFun(at, first, read_type(tokens), multiplicity)
    return first


def read_infix(tokens: Tokens) -> Type:
    """Applications, and the operators between them."""
    at = tokens.at
    first = _application(tokens)
    if tokens.word in _FOLLOWERS:
        return first
    operands, operators = [first], []
    while operator := _operator(tokens):
        operators.append(operator)
        operands.append(_application(tokens))
    return ast.TInfix(at, tuple(operands), tuple(operators)) if operators else first


def _operator(tokens: Tokens) -> TCon | TVar | None:
    at = tokens.at
    if tokens.word == "%" and "LinearTypes" in tokens.text.extensions and tokens.is_prefix():
        return None
    is_ticked = tokens.skip("'")
    if tokens.sort in _OPERATORS:
        return TCon(at, *split_qualifier(tokens.take()), is_ticked)
    if not tokens.skip("`"):
        return None
    operator: TCon | TVar
    if tokens.sort == "variable":
        operator = TVar(at, _variable(tokens))
    else:
        operator = TCon(at, *split_qualifier(tokens.name("constructor", "qualified constructor")), is_ticked)
    tokens.expect("`")
    return operator


def _application(tokens: Tokens) -> Type:
    head = _atom(tokens)
    if not head:
        raise tokens.unexpected()
    if tokens.word in _FOLLOWERS:
        return head
    arguments: list[Type] = []
    while tokens.word not in _FOLLOWERS:
        at = tokens.at
        if tokens.word == "@" and tokens.is_prefix():
            tokens.take()
            arguments.append(ast.TKindArgument(at, read_atom(tokens)))
        elif argument := _atom(tokens):
            arguments.append(argument)
        else:
            break
    if not arguments:
        return head
    if type(head) is TApp:
        return TApp(head.at, head.head, (*head.arguments, *arguments))
    return TApp(head.at, head, tuple(arguments))


def read_atom(tokens: Tokens) -> Type:
    if atom := _atom(tokens):
        return atom
    raise tokens.unexpected()


def _atom(tokens: Tokens) -> Type | None:
    """None, with no token passed, if none starts here."""
    at, word, sort = tokens.at, tokens.word, tokens.sort
    if sort == "variable" and word not in _NOT_VARIABLES:
        return TVar(at, tokens.take())
    if sort == "constructor":
        return TCon(at, tokens.take())
    if word == "(":
        return _parenthesised(tokens)
    if word == "[":
        tokens.take()
        items = _items(tokens, "]")
        return ast.TList(at, items) if items else TCon(at, "[]")
    if sort == "qualified constructor":
        return TCon(at, *split_qualifier(tokens.take()))
    if sort == "operator":
        return _symbolic_atom(tokens)
    if word == "'":
        return _promoted(tokens)
    if word == "(#":
        return _unboxed(tokens)
    if sort == "number" or sort == "quoted":
        return _literal(tokens)
    if tokens.skip("_"):
        return ast.TWildcard(at)
    if sort == "quasi-quotation":
        tokens.take()
        return ast.TUnsupported(at, "a quasi-quotation")
    return None


def _symbolic_atom(tokens: Tokens) -> Type | None:
    """`*`, `!Int`, `~Int` or `$splice`."""
    at, word, extensions = tokens.at, tokens.word, tokens.text.extensions
    if word == "*" and "StarIsType" in extensions:
        tokens.take()
        return ast.TStar(at)
    if word in ("!", "~") and tokens.is_prefix():
        tokens.take()
        marked = read_atom(tokens)
        tokens.marks[marked] = at, word
        return marked
    if word == "$" and "TemplateHaskellQuotes" in extensions and tokens.is_prefix():
        tokens.take()
        tokens.skip_atom()
        return ast.TUnsupported(at, "a Template Haskell splice")
    return None


def _items(tokens: Tokens, closing: str) -> tuple[Type, ...]:
    """Types between commas, and the bracket after them."""
    if tokens.skip(closing):
        return ()
    items = [read_kinded(tokens)]
    while tokens.skip(","):
        items.append(read_kinded(tokens))
    tokens.expect(closing)
    return tuple(items)


def _tuple_constructor(tokens: Tokens, at: int, opening: str, closing: str) -> TCon:
    """`(,)`, `(#,,#)` or `(# | #)`, from its first separator."""
    separator, count = tokens.word, 0
    while tokens.skip(separator):
        count += 1
    tokens.expect(closing)
    return TCon(at, opening + separator * count + closing)


def _parenthesised(tokens: Tokens) -> Type:
    at = tokens.at
    tokens.take()
    if tokens.word == ",":
        return _tuple_constructor(tokens, at, "(", ")")
    is_operator = tokens.sort in _OPERATORS and not (tokens.word == "*" and "StarIsType" in tokens.text.extensions)
    if (is_operator or tokens.word == "->") and tokens.peek() == ")":
        word, spelling = tokens.word, tokens.take()
        tokens.take()
        return TCon(at, *split_qualifier(word if word in ("->", "*") else spelling))
    items = _items(tokens, ")")
    if len(items) == 1:
        return items[0]
    return ast.TTuple(at, items) if items else TCon(at, "()")


def _unboxed(tokens: Tokens) -> Type:
    at = tokens.at
    tokens.take()
    if tokens.word in (",", "|"):
        return _tuple_constructor(tokens, at, "(#", "#)")
    if tokens.skip("#)"):
        return TCon(at, "(##)")
    items = [read_kinded(tokens)]
    separator = "|" if tokens.word == "|" else ","
    while tokens.skip(separator):
        items.append(read_kinded(tokens))
    tokens.expect("#)")
    return ast.TTuple(at, tuple(items), "sum" if separator == "|" else "unboxed")


def _promoted(tokens: Tokens) -> Type | None:
    at = tokens.at
    if tokens.sorts[tokens.index + 1] in _OPERATORS or tokens.peek() == "`":
        return None
    tokens.take()
    if tokens.skip("["):
        return ast.TList(at, _items(tokens, "]"), True)
    match read_atom(tokens):
        case ast.TTuple(items=items, sort="boxed"):
            return ast.TTuple(at, items, "promoted")
        case TCon(name=name, qualifier=qualifier, ticked=False):
            return TCon(at, name, qualifier, True)
    raise Refusal(at, "only a constructor, a list or a tuple can be promoted")


def _literal(tokens: Tokens) -> Type:
    at = tokens.at
    sort, value = literals.read(tokens.text, at, tokens.ends[tokens.index])
    if sort not in ("integer", "char", "string"):
        raise Refusal(at, "this literal cannot be a type")
    tokens.take()
    return ast.TLiteral(at, value, sort == "char")


def _variable(tokens: Tokens) -> str:
    if tokens.word in _NOT_VARIABLES:
        raise tokens.unexpected()
    return tokens.name("variable")


def read_forall(tokens: Tokens) -> tuple[ast.Binder, ...] | None:
    """`forall a b.`, if that stands here."""
    if not tokens.skip("forall"):
        return None
    binders = _binders(tokens)
    tokens.expect(".")
    return binders


def _binders(tokens: Tokens) -> tuple[ast.Binder, ...]:
    binders = []
    while tokens.word not in (".", "->"):
        binders.append(read_binder(tokens))
    return tuple(binders)


def read_binder(tokens: Tokens) -> ast.Binder:
    """`a`, `(a :: k)`, `{a}` or `{a :: k}`."""
    if tokens.word not in ("(", "{"):
        return ast.Binder(tokens.at, _variable(tokens))
    is_inferred = tokens.take() == "{"
    binder = ast.Binder(tokens.at, tokens.take() if tokens.sort == "variable" else "", None, is_inferred)
    if tokens.skip("::"):
        binder.kind = read_type(tokens)
    if not binder.name or not (binder.kind or is_inferred):
        raise Refusal(binder.at, "here, parentheses hold a variable and its kind")
    tokens.expect("}" if is_inferred else ")")
    return binder


def constraints(context: Type) -> tuple[Type, ...]:
    """The constraints of a context, which reads like a type."""
    if type(context) is ast.TTuple and context.sort == "boxed":
        return context.items
    return () if type(context) is TCon and context.name == "()" else (context,)
