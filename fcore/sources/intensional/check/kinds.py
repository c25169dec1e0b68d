"""Δ ⊢ κ: Tables 4.4 and 5.4."""

from lark import Token

from fcore.diagnostics import codes
from fcore.sources.intensional import constructors as c
from fcore.sources.intensional.check.context import Context
from fcore.sources.intensional.codes import KIND_POSITIVITY
from fcore.sources.intensional.constructors import Binder, make
from fcore.sources.intensional.languages import Language
from fcore.sources.intensional.parser import Syntax
from fcore.syntax.types import Type, Var, spine

DATA_LANGUAGES = (Language.LX, Language.LXR)
KIND_POLYMORPHIC = (Language.LU, Language.POLYMORPHIC_LH)
_OPERATORS = {"arrow_kind": c.KIND_ARROW, "sum_kind": c.KIND_SUM, "product_kind": c.KIND_PRODUCT}


def read_kind(context: Context, tree: Syntax) -> Type:
    form, parts = tree.data, tree.children
    if form == "star_kind":
        return c.STAR
    if form == "named_kind":
        return _named(context, parts[0])
    if form == "polymorphic_kind":  # k-all
        context.only_in(tree, "a polymorphic kind", *KIND_POLYMORPHIC)
        with context.scope():
            variables = [bind_kind_variable(context, name) for name in parts[:-1]]
            return c.bind(c.FORALL, variables, read_kind(context, parts[-1]))
    if form != "arrow_kind":
        context.only_in(tree, "a unit, product, sum or inductive kind", *DATA_LANGUAGES)
    if form == "unit_kind":
        if parts[0] != "1":
            raise context.error(codes.SYNTAX_PARSE, tree, "the only number that is a kind is `1`")
        return c.ONE
    if form == "inductive_kind":
        with context.scope():
            variable = bind_kind_variable(context, parts[0])
            return inductive(context, variable, read_kind(context, parts[1]), tree)
    if form == "unfolded_kind":
        kind = _named(context, parts[0])
        if not isinstance(kind, Binder):
            raise context.error(codes.KIND_MISMATCH, tree, f"`{parts[0]}` is not an inductive kind")
        return kind.at(read_kind(context, parts[1]))
    return make(_OPERATORS[form], read_kind(context, parts[0]), read_kind(context, parts[1]))


def _named(context: Context, name: Token) -> Type:
    found = context.kinds.get(name)
    if found is None:
        raise context.unknown(name, "kind", name, context.kinds)
    if isinstance(found, Exception):
        raise found
    return found


def bind_kind_variable(context: Context, name: Token) -> Var:
    variable = Var(str(name), c.SORT)
    context.count_variable(name)
    context.bind(context.kinds, name, variable)
    return variable


def inductive(context: Context, variable: Var, body: Type, at: Syntax | Token) -> Binder:
    """k-mu"""
    require_positive(context, variable, body, at)
    return c.binder(c.INDUCTIVE, variable, body)


def require_positive(context: Context, variable: Var, kind: Type, at: Syntax | Token) -> None:
    pending, seen = [(kind, True)], set()
    while pending:
        part, is_positive = item = pending.pop()
        if part is variable and not is_positive:
            message = f"`{variable.name}` occurs negatively in {context.show(kind)}"
            note = "it may stand only to the left of an even number of arrows"
            raise context.error(KIND_POSITIVITY, at, message, [note])
        if variable in part.free and item not in seen:
            seen.add(item)
            head, args = (None, (part.body,)) if isinstance(part, Binder) else spine(part)
            pending += [(arg, is_positive != (head is c.KIND_ARROW and not index)) for index, arg in enumerate(args)]


def is_subkind(context: Context, found: Type, needed: Type) -> bool:
    """Inside `pr`, a part of kind χ serves at the inductive kind too, as in Mendler's recursor."""
    if found is needed:
        return True
    context.budget.spend()
    if found in context.bounds:
        return is_subkind(context, context.bounds[found], needed)
    if isinstance(found, Binder) and isinstance(needed, Binder):
        variable, body = found.open()
        return found.form == needed.form and is_subkind(context, body, needed.at(variable))
    (head, args), (other, others) = spine(found), spine(needed)
    if head is not other or not args:
        return False
    first = (others[0], args[0]) if head is c.KIND_ARROW else (args[0], others[0])
    return is_subkind(context, *first) and is_subkind(context, args[1], others[1])
