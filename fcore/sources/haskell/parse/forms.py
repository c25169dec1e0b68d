"""Builds types, and reads them as the contexts and binders that they look like."""

from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.parse.ast import TApp, TCon, TVar, Type

STRATEGIES: dict[str, ast.Strategy] = {"stock": "stock", "newtype": "newtype", "anyclass": "anyclass"}


def applied(head: Type, arguments: tuple[Type, ...]) -> Type:
    if type(head) is TApp:
        return TApp(head.at, head.head, head.arguments + arguments)
    return TApp(head.at, head, arguments)


def constraints(context: Type) -> tuple[Type, ...]:
    if type(context) is ast.TTuple and context.sort == "boxed":
        return context.items
    return () if type(context) is TCon and context.name == "()" else (context,)


def as_binder(type_: Type) -> ast.Binder | None:
    """The binder that reads like this type."""
    if type(type_) is TVar:
        return ast.Binder(type_.at, type_.name)
    if type(type_) is ast.TKinded and type(type_.type) is TVar:
        return ast.Binder(type_.type.at, type_.type.name, type_.kind)
    return None
