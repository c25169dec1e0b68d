"""Converts the grammar's types, constraints and binders."""

from tree_sitter import Node

from fcore.sources.haskell.parse import ast, literals, plain
from fcore.sources.haskell.parse.ast import TCon, TVar, Type
from fcore.sources.haskell.parse.forms import applied, constraints
from fcore.sources.haskell.parse.grammar import KINDS, Fragment, parse
from fcore.sources.haskell.parse.lexical import RESERVED_OPERATORS, RESERVED_WORDS
from fcore.sources.haskell.parse.text import Text

_SIGNATURE = "x :: "
_UNSUPPORTED = {"splice": "a Template Haskell splice", "quasiquote": "a quasi-quotation"}
_BUILT_IN = {
    "unit", "unboxed_unit", "prefix_list", "empty_list", "prefix_tuple", "prefix_unboxed_tuple", "prefix_unboxed_sum",
}  # fmt: skip


def parse_type(text: Text, start: int, end: int) -> Type:
    """Raises Refusal."""
    return plain.read_type(text, start, end) or _signature_type(parse(text, start, end, "type", _SIGNATURE))


def _signature_type(tree: Fragment) -> Type:
    if KINDS[tree.node.kind_id] != "signature":
        raise tree.refuse(tree.node)
    return convert(tree, tree.node.children[2])


def convert(tree: Fragment, node: Node) -> Type:
    """Raises Refusal for what the grammar lets through though it is not Haskell."""
    kind = KINDS[node.kind_id]
    if kind == "variable" or kind == "name":
        start, end = node.byte_range
        at = tree.offset(start)
        name = tree.source[at : at + end - start]
        if kind == "name":
            return ast.TStar(at) if name in "*★" else TCon(at, name)
        if name in RESERVED_WORDS or name == "forall":
            raise tree.refuse(node, f"`{name}` is a keyword")
        return TVar(at, name)
    if kind == "apply":
        return _application(tree, node)
    if kind == "parens":
        return convert(tree, node.children[1])
    at = tree.at(node)
    if kind == "function":
        argument, _, result = node.children
        return ast.TFun(at, convert(tree, argument), convert(tree, result))
    if kind == "context":
        context, _, body = node.children
        return ast.TQualified(at, constraints(convert(tree, context)), convert(tree, body))
    if kind == "tuple":
        return ast.TTuple(at, tuple([convert(tree, item) for item in node.children[1::2]]))
    if kind == "list":
        return ast.TList(at, tuple([convert(tree, item) for item in node.children[1::2]]))
    if kind == "infix":
        return _chain(tree, node)
    if kind == "qualified" or kind == "prefix_id":
        name, qualifier = tree.name(node)
        return TCon(at, "->" if name == "→" else name, qualifier)
    if kind == "forall" or kind == "forall_required":
        return ast.TForall(at, quantified(tree, node), convert(tree, node.children[-1]), kind != "forall")
    return _rare(tree, node, kind, at)


def _rare(tree: Fragment, node: Node, kind: str | None, at: int) -> Type:
    if kind in _BUILT_IN:
        if group := tree.group(node, "type", _SIGNATURE):
            return _signature_type(group)
        return TCon(at, "".join(tree.text.code[at : tree.offset(node.end_byte - 1) + 1].split()))
    children = node.children
    match kind:
        case "kind_application":
            return ast.TKindArgument(at, convert(tree, children[1]))
        case "signature":
            return ast.TKinded(at, convert(tree, children[0]), convert(tree, children[2]))
        case "promoted":
            return _promoted(tree, children[1], at)
        case "wildcard":
            return ast.TWildcard(at)
        case "star":
            return ast.TStar(at) if "StarIsType" in tree.text.extensions else TCon(at, "*")
        case "literal":
            return _literal(tree, children[0], at)
        case "unboxed_tuple" | "unboxed_sum":
            items = tuple([convert(tree, item) for item in node.named_children])
            return ast.TTuple(at, items, "sum" if kind == "unboxed_sum" else "unboxed")
        case "implicit_parameter":
            return ast.TImplicit(at, tree.spelling(children[0])[1:], convert(tree, children[2]))
        case "linear_function":
            return ast.TFun(at, convert(tree, children[0]), convert(tree, children[-1]), multiplicity(tree, node))
        case "splice" | "quasiquote":
            return ast.TUnsupported(at, _UNSUPPORTED[kind])
        case "strict_field" | "lazy_field":
            raise tree.refuse(node, "only a constructor's field can be marked strict or lazy")
    raise tree.refuse(node)


def multiplicity(tree: Fragment, function: Node) -> Type:
    arrow = function.children[1]
    return convert(tree, arrow.children[1]) if arrow.type == "modifier" else ast.TLiteral(tree.at(arrow), 1)


def _application(tree: Fragment, node: Node) -> Type:
    arguments = []
    while True:
        node, argument = node.children
        arguments.append(convert(tree, argument))
        if KINDS[node.kind_id] != "apply":
            break
    arguments.reverse()
    head = convert(tree, node)
    return applied(head, tuple(arguments))


def _chain(tree: Fragment, node: Node) -> Type:
    operands: list[Type] = []
    operators: list[TCon | TVar] = []
    pending = [node]
    while pending:
        part = pending.pop()
        if KINDS[part.kind_id] == "infix":
            pending += reversed(part.children)
        elif len(operands) == len(operators):
            operands.append(convert(tree, part))
        else:
            operators.append(operator(tree, part))
    return ast.TInfix(tree.at(node), tuple(operands), tuple(operators))


def operator(tree: Fragment, node: Node) -> TCon | TVar:
    at = tree.at(node)
    ticked = KINDS[node.kind_id] == "promoted"
    name, qualifier = tree.name(node.children[1] if ticked else node)
    if name in RESERVED_OPERATORS or name in RESERVED_WORDS:
        raise tree.refuse(node, f"`{name}` is reserved")
    if name[0] == "_" or (name[0].isalpha() and not name[0].istitle()):
        return TVar(at, name)
    return TCon(at, name, qualifier, ticked)


def _promoted(tree: Fragment, node: Node, at: int) -> Type:
    if node.type == "constructor":
        return TCon(at, tree.spelling(node), "", True)
    match convert(tree, node):
        case ast.TList(items=items):
            return ast.TList(at, items, True)
        case ast.TTuple(items=items):
            return ast.TTuple(at, items, "promoted")
        case TCon(name="[]"):
            return ast.TList(at, (), True)
        case TCon(name=name, qualifier=qualifier):
            return TCon(at, name, qualifier, True)
    raise tree.refuse(node)


def _literal(tree: Fragment, node: Node, at: int) -> Type:
    try:
        match node.type:
            case "integer":
                literals.note_extensions(tree.text, at, tree.spelling(node))
                return ast.TLiteral(at, literals.integer(tree.spelling(node)))
            case "string":
                return ast.TLiteral(at, literals.string(tree.spelling(node)))
            case "char":
                return ast.TLiteral(at, literals.character(tree.source, at), True)
    except ValueError:
        pass
    raise tree.refuse(node, "this literal is malformed, or cannot be a type")


def quantified(tree: Fragment, forall: Node) -> tuple[ast.Binder, ...]:
    variables = forall.children[1]
    if KINDS[variables.kind_id] != "quantified_variables":
        return ()
    for node in variables.children:
        if KINDS[node.kind_id] == "parens" and KINDS[node.children[1].kind_id] != "annotated":
            raise tree.refuse(node, "after `forall`, parentheses hold a variable and its kind")
    return binders(tree, variables)


def binders(tree: Fragment, parent: Node) -> tuple[ast.Binder, ...]:
    return tuple([binder(tree, node) for node in parent.children])


def binder(tree: Fragment, node: Node) -> ast.Binder:
    kind = KINDS[node.kind_id]
    if kind == "variable":
        variable = convert(tree, node)
        assert type(variable) is TVar
        return ast.Binder(variable.at, variable.name)
    if kind == "parens":
        return binder(tree, node.children[1])
    if kind == "inferred":
        inferred = binder(tree, node.children[1])
        inferred.inferred = True
        return inferred
    if kind == "annotated":
        annotated = binder(tree, node.children[0])
        annotated.kind = convert(tree, node.children[2])
        return annotated
    raise tree.refuse(node, "GHC 9.0 binds only named, visible variables")
