"""Which of a module's declarations mention which, and the recursive groups that this makes."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TypeVar

from fcore.sources.haskell.names.modules import Unit
from fcore.sources.haskell.names.name import Name
from fcore.sources.haskell.names.scope import Export
from fcore.sources.haskell.parse import ast

_Node = TypeVar("_Node", bound=Hashable)


def _kinds(binders: Sequence[ast.Binder] | None) -> list[ast.Type]:
    return [binder.kind for binder in binders if binder.kind] if binders else []


def parts(node: ast.Type) -> Sequence[ast.Type]:
    if isinstance(node, ast.TApp):
        return (node.head, *node.arguments)
    if isinstance(node, ast.TFun):
        return node.argument, node.result
    if isinstance(node, (ast.TList, ast.TTuple)):
        return node.items
    if isinstance(node, ast.TInfix):
        return node.operands + node.operators
    if isinstance(node, ast.TQualified):
        return (*node.context, node.body)
    if isinstance(node, ast.TForall):
        return (*_kinds(node.binders), node.body)
    if isinstance(node, ast.TKinded):
        return node.type, node.kind
    if isinstance(node, ast.TKindArgument):
        return (node.kind,)
    return (node.type,) if isinstance(node, ast.TImplicit) else ()


def variables_in(node: ast.Type) -> list[str]:
    """The type variables that it mentions and does not bind, from left to right."""
    if isinstance(node, ast.TVar):
        return [node.name]
    bound = [binder.name for binder in node.binders] if isinstance(node, ast.TForall) else []
    return [name for part in parts(node) for name in variables_in(part) if name not in bound]


def types_in(declaration: ast.Declaration) -> list[ast.Type]:
    """All that bear on its kinds: not deriving clauses, nor the methods of an instance."""
    found: list[ast.Type | None] = []
    if isinstance(declaration, (ast.Data, ast.DataInstance)):
        found += [declaration.kind, *declaration.context, *_kinds(declaration.binders)]
        for constructor in declaration.constructors:
            found += [constructor.result, *constructor.context, *_kinds(constructor.binders)]
            found += [field.type for field in constructor.fields]
        if isinstance(declaration, ast.DataInstance):
            found.append(declaration.left)
    elif isinstance(declaration, ast.Synonym):
        found += [declaration.body, *_kinds(declaration.binders)]
    elif isinstance(declaration, ast.Equation):
        found += [declaration.left, declaration.right, *_kinds(declaration.binders)]
    elif isinstance(declaration, ast.Family):
        found += [declaration.kind, *_kinds(declaration.binders)]
        found += [part for equation in declaration.equations or () for part in types_in(equation)]
    elif isinstance(declaration, ast.Class):
        found += [*declaration.context, *_kinds(declaration.binders)]
        found += [part for member in declaration.body for part in types_in(member)]
    elif isinstance(declaration, ast.Instance):
        found += [declaration.head, *declaration.context, *_kinds(declaration.binders)]
        found += [part for each in declaration.body if not isinstance(each, ast.Signature) for part in types_in(each)]
    elif isinstance(declaration, ast.Signature):
        found.append(declaration.type)
    elif isinstance(declaration, ast.KindSignature):
        found.append(declaration.kind)
    return [each for each in found if each is not None]


def mentioned(unit: Unit, declaration: ast.Declaration) -> list[Name]:
    """The types and promoted constructors that it mentions."""
    found: dict[Name, None] = {}
    pending = types_in(declaration)
    while pending:
        node = pending.pop()
        if type(node) is ast.TCon:
            if type(export := unit.meaning(node)) is Export:
                found[export.name] = None
        elif type(node) is not ast.TVar:
            pending += parts(node)
    return list(reversed(found))


def components(nodes: Iterable[_Node], successors: Callable[[_Node], Iterable[_Node]]) -> list[list[_Node]]:
    """Strongly connected components, each after those that it reaches, and otherwise in the nodes' order.

    This is Tarjan's algorithm. Every Haskell module needs it, and networkx takes longer to import
    than a small one takes to check.
    """
    found: list[list[_Node]] = []
    stack: list[_Node] = []
    lowest: dict[_Node, float] = {}

    def visit(node: _Node) -> None:
        depth = low = lowest[node] = float(len(stack))
        stack.append(node)
        for successor in successors(node):
            if successor not in lowest:
                visit(successor)
            low = min(low, lowest[successor])
        lowest[node] = low
        if low == depth:
            found.append(stack[int(depth) :])
            del stack[int(depth) :]
            for member in found[-1]:
                lowest[member] = float("inf")

    for node in nodes:
        if node not in lowest:
            visit(node)
    return found
