"""What the constants and operators in a written type refer to."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fcore.diagnostics import DiagnosticError
from fcore.sources.haskell.declare import codes, names
from fcore.sources.haskell.declare.environment import Head
from fcore.sources.haskell.declare.modules import Unit, not_in_scope
from fcore.sources.haskell.declare.scope import Doubt, Unresolved, likeliest
from fcore.sources.haskell.facts.model import Export, Fixity, Flavour, TyCon
from fcore.sources.haskell.parse import ast, fixity
from fcore.syntax.builtins import STAR
from fcore.syntax.types import Con, Type, bare_spine

if TYPE_CHECKING:
    from fcore.sources.haskell.declare.kinds import KindChecker

_SIDES = {"infixl": "left", "infixr": "right", "infix": "none"}


def meaning(unit: Unit, node: ast.TCon) -> Export | Unresolved:
    """A promoted constructor's name comes with its tick."""
    key = node.name, node.qualifier, node.ticked
    found = unit.resolved.get(key)
    if found is None:
        found = unit.resolved[key] = _search(unit, node)
    return found


def _search(unit: Unit, node: ast.TCon) -> Export | Unresolved:
    if (special := names.special_syntax(node.name)) is not None:
        is_promoted = node.ticked or node.name == ":"
        return Export("'" + special if is_promoted else special, None, Fixity("infixr", 5 if node.name == ":" else -1))
    as_type = None
    if not node.ticked:
        as_type = unit.scope.type(node.name, node.qualifier)
        if isinstance(as_type, Export) or as_type.candidates:
            return as_type
        if node.name == "~":
            return Export(names.EQUALITY, None, Fixity("infix", 4))
        if "DataKinds" not in unit.syntax.extensions:
            return as_type
        # A type that cannot be seen would win over a constructor, but is unlikely to share an operator with one.
        if as_type.doubts and not (
            node.name[0] == ":" and isinstance(unit.scope.value(node.name, node.qualifier), Export)
        ):
            return as_type
    as_value = unit.scope.value(node.name, node.qualifier)
    return as_value._replace(name="'" + as_value.name) if isinstance(as_value, Export) else as_value


def _constructor_of_kind(checker: KindChecker, node: ast.TCon, expected: Type) -> Head | None:
    """The constructor of this name, if it builds what is expected. That makes an unseen type of the name unlikely."""
    found = checker.unit.scope.value(node.name, node.qualifier)
    if isinstance(found, Export) and found.parent and bare_spine(checker.view(expected))[0] is Con(found.parent):
        return checker.environment.head("'" + found.name)
    return None


def head_of(checker: KindChecker, node: ast.TCon, expected: Type = STAR) -> Head:
    unit, environment = checker.unit, checker.environment
    found = meaning(unit, node)
    if isinstance(found, Unresolved):
        if (
            found.doubts
            and "DataKinds" in checker.extensions
            and (head := _constructor_of_kind(checker, node, expected))
        ):
            return head
        if (known := unit.unknown.get((node.name, node.qualifier, node.ticked))) is not None:
            return environment.heads[known]
        if found.doubts:
            unknown = environment.unknown_head(node.name, likeliest(node.name, found.doubts))
            unit.unknown[node.name, node.qualifier, node.ticked] = unknown.constant.name
            return unknown
        what = "constructor" if node.ticked else "type"
        raise DiagnosticError(not_in_scope(unit, unit.syntax.place(node.at), what, node.name, node.qualifier, found))
    name = found.name
    if name[0] == "'":
        if found.parent not in names.KINDS_WITHOUT_PROMOTION:
            checker.require("DataKinds", node.at, f"the promoted constructor `{node.name}`")
        parent = environment.type(found.parent) if found.parent else None
        if isinstance(parent, TyCon) and parent.flavour is Flavour.DATA_FAMILY:
            message = f"`{node.name}` is the constructor of a data instance, so it cannot be promoted"
            raise checker.refusal(codes.ILLEGAL, node.at, message)
    elif checker.in_kind and not unit.may_be_newer and name not in names.KINDS_WITHOUT_PROMOTION:
        checker.require("DataKinds", node.at, f"`{node.name}` in a kind")
    head = environment.heads.get(name) or environment.head(name)
    if head is None:
        environment.catch_up()
        head = environment.head(name)
    if head is not None:
        return head
    if name in environment.unread:
        message = f"`{node.name}` cannot be used here, in the recursive group that declares it"
        raise checker.refusal(codes.ILLEGAL, node.at, message)
    what = "promoting" if name[0] == "'" else "the type"
    raise checker.refusal(codes.UNSUPPORTED, node.at, f"{what} `{node.name}` is not supported")


def doubt_of_operators(unit: Unit, chain: ast.TInfix) -> Doubt | None:
    """Why the chain cannot be grouped: an unknown operator's fixity is unknown too."""
    for operator in chain.operators if len(chain.operators) > 1 else ():
        if isinstance(operator, ast.TCon) and isinstance(found := meaning(unit, operator), Unresolved) and found.doubts:
            return likeliest(operator.name, found.doubts)
    return None


def associate(checker: KindChecker, chain: ast.TInfix) -> ast.TApp:
    unit = checker.unit

    def precedence(operator: ast.TCon | ast.TVar) -> fixity.Precedence:
        found = meaning(unit, operator) if isinstance(operator, ast.TCon) else None
        if not isinstance(found, Export):
            return fixity.DEFAULT
        return _SIDES[found.fixity.associativity], found.fixity.precedence

    for operator in chain.operators:
        if operator.name != "~":
            checker.require("TypeOperators", operator.at, f"the operator `{operator.name}` in a type")
    try:
        tree = fixity.resolve(
            chain.operands, chain.operators, precedence, lambda op, left, right: ast.TApp(left.at, op, (left, right))
        )
    except fixity.FixityClash as clash:
        message = f"`{clash.first.name}` and `{clash.second.name}` cannot be mixed without parentheses"  # type: ignore[union-attr]
        raise checker.refusal(codes.ILLEGAL, chain.at, message) from None
    assert isinstance(tree, ast.TApp)
    return tree


def split_application(checker: KindChecker, node: ast.Type) -> tuple[ast.Type, tuple[ast.Type, ...]]:
    """A written type's head and arguments, through operators and parentheses."""
    args: tuple[ast.Type, ...] = ()
    while isinstance(node, (ast.TApp, ast.TInfix)):
        if isinstance(node, ast.TInfix) and doubt_of_operators(checker.unit, node) is not None:
            break
        applied = associate(checker, node) if isinstance(node, ast.TInfix) else node
        node, args = applied.head, applied.arguments + args
    return node, args
