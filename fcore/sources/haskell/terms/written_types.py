"""The types that are written in terms. Their kinds are inferred with the terms' own solver, under the same givens."""

from fcore.diagnostics import DiagnosticError
from fcore.sources.haskell.codes import terms as codes
from fcore.sources.haskell.infer import signatures
from fcore.sources.haskell.infer.ambiguity import ambiguities
from fcore.sources.haskell.infer.kinds import KindChecker
from fcore.sources.haskell.infer.setting import ModuleSetting
from fcore.sources.haskell.infer.signatures import Scheme
from fcore.sources.haskell.infer.validity import Rank
from fcore.sources.haskell.infer.variables import Meta, zonk
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.terms.context import Context, UncheckedError
from fcore.syntax.types import Type


def _checker(context: Context) -> KindChecker:
    assert isinstance(context.setting, ModuleSetting), "only a module of the program has types in its terms"
    return KindChecker(context.setting, context.solver, context.scope, context.types)


def _admit(context: Context, type_: Type, at: int) -> None:
    if (gap := context.symbols.gap_in(type_)) is not None:
        if gap.place is None:
            raise UncheckedError
        message, place = f"this type is not known: {gap.cause}", context.setting.place(at)
        raise DiagnosticError(codes.UNSUPPORTED_TERM.at(place, message, details={"cause": gap.cause}))


def signature(context: Context, node: ast.Type, what: str | None) -> Scheme:
    """With `what`, which names it in a message, it must not be ambiguous."""
    checker = _checker(context)
    checker.has_kind_wildcards = True
    scheme = signatures.signature(checker, node)
    _admit(context, scheme.type, node.at)
    if what is not None:
        require_unambiguous(context, scheme.type, node.at, what)
    return scheme


def open_type(context: Context, node: ast.Type, kind: Type, binds: bool = False) -> Type:
    """It is not generalised. Its wildcards become metavariables, as do the variables that it `binds`."""
    checker = _checker(context)
    checker.has_wildcards, checker.binds = True, Meta
    checker.implicit, checker.implicit_level = {} if binds else None, context.scope.level
    type_ = zonk(checker.check(node, kind))
    checker.validate(type_, Rank.NESTED, node.at)
    _admit(context, type_, node.at)
    for name, variable in (checker.implicit or {}).items():
        context.enter(context.types, name, variable)
    return type_


def require_unambiguous(context: Context, sigma: Type, at: int, what: str) -> None:
    if ambiguities(context.solver, sigma, context.scope):
        if gap := context.symbols.gap_in(sigma) or context.symbols.gap_in_kinds(sigma):
            context.refuse(codes.UNSUPPORTED_TERM, at, f"{what} cannot be checked: {gap.cause}")
        hint = "AllowAmbiguousTypes lets callers choose it with a type application"
        context.refuse(codes.AMBIGUOUS, at, f"{what} is ambiguous: no use could fix all its variables", hint)
