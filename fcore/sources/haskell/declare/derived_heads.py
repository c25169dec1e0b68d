"""The instance that a deriving clause, or a standalone declaration, asks for."""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple

from fcore.sources.haskell.declare import codes, names
from fcore.sources.haskell.declare.batch import Batch
from fcore.sources.haskell.declare.constructors import Owner
from fcore.sources.haskell.declare.entailment import match
from fcore.sources.haskell.declare.headers import Telescope
from fcore.sources.haskell.declare.instances import (
    InstanceHead,
    check_head,
    class_of,
    has_inferred_context,
    read_head,
    read_via,
)
from fcore.sources.haskell.declare.kinds import KindChecker
from fcore.sources.haskell.declare.stock import MAPPING, Representation, Underivable, functors
from fcore.sources.haskell.declare.unify import Sort
from fcore.sources.haskell.declare.validity import Rank
from fcore.sources.haskell.facts.model import Class, Flavour, TyCon
from fcore.sources.haskell.parse import ast
from fcore.syntax.binding import in_order, substitute
from fcore.syntax.builtins import ARROW, CONSTRAINT, LIFTED_REP, RUNTIME_REP
from fcore.syntax.types import App, Con, Type, Var, apply, bare_spine, erase, spine


class Wanted(NamedTuple):
    subject: str
    class_: Class
    read: InstanceHead
    data: Representation | None
    strategy: ast.Strategy | None
    """As written."""
    infers_context: bool
    is_standalone: bool
    overlap: str | None
    at: int


def _is_left_alone(batch: Batch, head: Type, strategy: ast.Strategy | None, is_newtype: bool) -> bool:
    """Typeable needs no deriving. Of an unknown class, only a coerced instance has anything to check."""
    constant, extensions = bare_spine(head)[0], batch.unit.syntax.extensions
    if not isinstance(constant, Con) or constant.name not in batch.environment.unknown:
        return constant is Con(names.TYPEABLE)
    by_default = is_newtype and "GeneralizedNewtypeDeriving" in extensions and "DeriveAnyClass" not in extensions
    doubt = batch.environment.doubt_in(constant)
    if doubt is not None and (strategy in ("newtype", "via") or (strategy is None and by_default)):
        batch.environment.report_doubt(batch.unit, doubt, "the newtype deriving of its classes is not checked")
    return True


def _arity(checker: KindChecker, kind: Type) -> int:
    count = 0
    while isinstance(kind := checker.view(kind), App) and kind.head is ARROW:
        kind, count = kind.args[1], count + 1
    return count


def from_clause(batch: Batch, owner: Owner, clause: ast.Deriving, node: ast.Type) -> Wanted | None:
    """The class's kind decides how many arguments the type sheds, and may specialise the kinds of the rest."""
    checker = batch.checker(subject=owner.subject)
    params = owner.declaration.params
    holes: dict[Var, Type] = {}
    for param in params if any(param.kind.free for param in params) else ():
        holes[param] = checker.fresh(substitute(param.kind, holes), param.name, Sort.KEPT)
    checker.variables = {name: substitute(variable, holes) for name, variable in owner.scoped.items()}
    checker.implicit, checker.is_flexible = {}, True
    via, via_kind = read_via(checker, clause.via, {}) if clause.via else (None, None)
    if isinstance(node, ast.TForall):
        checker.bind(node.binders, flexibly=True)
        node = node.body
    partial, kind = checker.infer(node)
    kind = checker.view(kind)
    for meta in checker.unsolved(partial):  # GHC generalises the class before it looks at the type.
        if meta.sort is Sort.KIND and checker.view(meta.kind) is RUNTIME_REP:
            checker.solve(meta, LIFTED_REP)
    if _is_left_alone(batch, partial, clause.strategy, owner.syntax.is_newtype):
        return None
    class_ = class_of(checker, partial, node.at)
    assert class_ is not None
    checker.validate(partial, Rank.NEVER, node.at)
    if not (isinstance(kind, App) and kind.head is ARROW and checker.view(kind.args[1]) is CONSTRAINT):
        raise checker.refusal(
            codes.UNDERIVABLE, node.at, f"`{checker.show(partial)}` does not lack exactly one argument"
        )
    constant, args = spine(substitute(owner.template, holes))
    kept = len(args) - _arity(checker, kind.args[0])
    target = apply(constant, args[: max(kept, 0)])
    cannot = f"`{names.unqualified(class_.name)}` cannot be derived for `{owner.subject}`"
    if kept < 0 or not checker.try_unify(checker.kind_of(target), kind.args[0]):
        is_sure = not checker.environment.has_family(checker.kind_of(target)) and not checker.environment.has_family(
            checker.zonk(kind)
        )
        message = f"{cannot}, as the class needs a type of kind `{checker.show(kind.args[0])}`"
        raise checker.refusal(codes.UNDERIVABLE if is_sure else codes.UNSUPPORTED, node.at, message)
    if via is not None and via_kind is not None:
        via = checker.fit(via, via_kind, kind.args[0], node.at)
    tycon = batch.environment.types[owner.declaration.name]
    assert isinstance(tycon, TyCon)
    if holes and class_.name in MAPPING and clause.strategy in (None, "stock"):
        # In `f (g a)`, `f` must be a functor, which settles the kind of `g a`.
        with suppress(Underivable):
            for functor in functors(
                batch.environment, class_.name, Representation(tycon, tuple(holes.values()), args[kept:])
            ):
                checker.try_unify(checker.kind_of(functor), kind.args[0])
    finish = checker.finisher()
    head, via = finish(apply(partial, (target,))), via and finish(via)
    checker.check_escape(finish, (), (), node.at)
    dropped, mentioned = tuple([finish(arg) for arg in args[kept:]]), head.free | via.free if via else head.free
    if len({each for each in dropped if isinstance(each, Var) and each not in mentioned}) < len(dropped):
        raise checker.refusal(codes.UNDERIVABLE, node.at, f"{cannot}, as the type's last arguments cannot be dropped")
    data = Representation(tycon, tuple([finish(holes.get(param, param)) for param in params]), dropped)
    read = InstanceHead(tuple(in_order(mentioned)), (), head, {}, via)
    return Wanted(owner.subject, class_, read, data, clause.strategy, True, False, None, node.at)


def from_standalone(batch: Batch, syntax: ast.StandaloneDeriving) -> Wanted | None:
    checker = batch.checker()
    read = read_head(checker, syntax)
    args = spine(read.head)[1]
    tycon = batch.environment.tycon(args[-1]) if args else None
    if _is_left_alone(batch, read.head, syntax.strategy, tycon is not None and tycon.flavour is not Flavour.DATA):
        return None
    class_ = class_of(checker, read.head, syntax.head.at)
    assert class_ is not None
    checker.subject = subject = names.unqualified(tycon.name if tycon else class_.name)
    check_head(batch, checker, read.head, syntax.head)
    infers_context = has_inferred_context(syntax)
    if infers_context:
        checker.require("PartialTypeSignatures", syntax.at, "a wildcard for a context")
    data = _representation(checker, tycon, args[-1]) if tycon else None
    return Wanted(subject, class_, read, data, syntax.strategy, infers_context, True, syntax.overlap, syntax.at)


def _representation(checker: KindChecker, tycon: TyCon, target: Type) -> Representation | None:
    telescope = Telescope((), checker.kind_of(target), ())
    telescope.take_all()
    whole, dropped = erase(apply(target, telescope.params)), tuple(telescope.params)
    if tycon.flavour in (Flavour.DATA, Flavour.NEWTYPE):
        return Representation(tycon, spine(whole)[1], dropped)
    environment = checker.environment
    for instance in environment.family_instances(tycon.name, spine(whole)[1]):
        values: dict[Var, Type] = {}
        equation = instance.axiom.equation
        if instance.representation and match(environment, erase(equation.left), whole, values):
            found = environment.tycon(equation.right)
            return found and Representation(found, spine(substitute(equation.right, values))[1], dropped)
    return None
