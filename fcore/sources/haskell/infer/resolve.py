"""What the constants and operators in a written type refer to."""

from fcore.diagnostics import DiagnosticError
from fcore.sources.haskell.codes import declarations as codes
from fcore.sources.haskell.infer.setting import ModuleSetting
from fcore.sources.haskell.infer.variables import shallow
from fcore.sources.haskell.names import wired
from fcore.sources.haskell.names.modules import Unit, not_in_scope
from fcore.sources.haskell.names.name import Space
from fcore.sources.haskell.names.scope import Export, Gap, Unresolved, likeliest
from fcore.sources.haskell.parse import ast, fixity
from fcore.sources.haskell.symbols.entities import Flavour
from fcore.sources.haskell.symbols.table import Head
from fcore.syntax.builtins import STAR
from fcore.syntax.types import Type, bare_spine


def head_of(setting: ModuleSetting, node: ast.TCon, expected: Type = STAR, in_kind: bool = False) -> Head:
    found, symbols = setting.unit.meaning(node), setting.symbols
    if isinstance(found, Unresolved):
        return _unresolved_head(setting, node, found, expected)
    name = found.name
    if name.space is Space.VALUE:
        if found.parent not in wired.KINDS_WITHOUT_PROMOTION:
            setting.require("DataKinds", node.at, f"the promoted constructor `{node.name}`")
        parent = symbols.tycon(found.parent.constant) if found.parent else None
        if parent is not None and parent.flavour is Flavour.DATA_FAMILY:
            message = f"`{node.name}` is the constructor of a data instance, so it cannot be promoted"
            raise setting.refusal(codes.ILLEGAL, node.at, message)
    elif in_kind and not setting.may_be_newer and name not in wired.KINDS_WITHOUT_PROMOTION:
        setting.require("DataKinds", node.at, f"`{node.name}` in a kind")
    if name in setting.undeclared:
        message = f"`{node.name}` cannot be used here, in the recursive group that declares it"
        raise setting.refusal(codes.ILLEGAL, node.at, message)
    head = symbols.head(name.constant)
    if head is None:
        what = "promoting" if name.space is Space.VALUE else "the type"
        raise setting.refusal(codes.UNSUPPORTED, node.at, f"{what} `{node.name}` is not supported")
    return head


def _unresolved_head(setting: ModuleSetting, node: ast.TCon, found: Unresolved, expected: Type) -> Head:
    if not found.gaps:
        what = "constructor" if node.ticked else "type"
        raise DiagnosticError(
            not_in_scope(setting.unit, setting.place(node.at), what, node.name, node.qualifier, found)
        )
    # A constructor that builds what is expected makes an unseen type of the same name unlikely.
    value = setting.unit.scope.value(node.name, node.qualifier) if "DataKinds" in setting.extensions else None
    builds = value.parent.constant if isinstance(value, Export) and value.parent else None
    if (
        isinstance(value, Export)
        and builds is bare_spine(shallow(expected))[0]
        and (head := setting.symbols.head(value.name.constant))
    ):
        return head
    return setting.symbols.unknown_head(node.name, likeliest(node.name, found.gaps))


def gap_in_operators(unit: Unit, chain: ast.TInfix) -> Gap | None:
    """Why the chain cannot be grouped: an unknown operator's fixity is unknown too."""
    for operator in chain.operators if len(chain.operators) > 1 else ():
        if isinstance(operator, ast.TCon) and isinstance(found := unit.meaning(operator), Unresolved) and found.gaps:
            return likeliest(operator.name, found.gaps)
    return None


def associate(setting: ModuleSetting, chain: ast.TInfix) -> ast.TApp:
    def precedence(operator: ast.TCon | ast.TVar) -> fixity.Precedence:
        found = setting.unit.meaning(operator) if isinstance(operator, ast.TCon) else None
        return found.fixity if isinstance(found, Export) else fixity.DEFAULT

    for operator in chain.operators:
        if operator.name != "~":
            setting.require("TypeOperators", operator.at, f"the operator `{operator.name}` in a type")
    try:
        tree = fixity.resolve(
            chain.operands, chain.operators, precedence, lambda op, left, right: ast.TApp(left.at, op, (left, right))
        )
    except fixity.FixityClash as clash:
        message = f"`{clash.first.name}` and `{clash.second.name}` cannot be mixed without parentheses"  # type: ignore[union-attr]
        raise setting.refusal(codes.ILLEGAL, chain.at, message) from None
    assert isinstance(tree, ast.TApp)
    return tree


def split_application(setting: ModuleSetting, node: ast.Type) -> tuple[ast.Type, tuple[ast.Type, ...]]:
    """A written type's head and arguments, through operators and parentheses."""
    args: tuple[ast.Type, ...] = ()
    while isinstance(node, (ast.TApp, ast.TInfix)):
        if isinstance(node, ast.TInfix) and gap_in_operators(setting.unit, node) is not None:
            break
        applied = associate(setting, node) if isinstance(node, ast.TInfix) else node
        node, args = applied.head, applied.arguments + args
    return node, args
