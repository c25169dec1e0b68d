"""The instance that a deriving clause, or a standalone declaration, asks for."""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple

from fcore.kernel.matching import match
from fcore.sources.haskell.codes import declarations as codes
from fcore.sources.haskell.declare.batch import Batch
from fcore.sources.haskell.declare.equations import variables_of
from fcore.sources.haskell.declare.headers import Telescope
from fcore.sources.haskell.declare.instances import (
    InstanceHead,
    check_head,
    class_of,
    has_inferred_context,
    read_head,
    read_via,
)
from fcore.sources.haskell.declare.module import Owner
from fcore.sources.haskell.deriving.stock import MAPPING, Representation, Underivable, functors
from fcore.sources.haskell.infer.kinds import KindChecker, named_meta
from fcore.sources.haskell.infer.signatures import generalise_metas, outer_forall
from fcore.sources.haskell.infer.validity import Rank
from fcore.sources.haskell.infer.variables import Sort, metas_of, zonk
from fcore.sources.haskell.names import wired
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.symbols.entities import Class, Flavour, TyCon
from fcore.syntax.binding import substitute
from fcore.syntax.builtins import CONSTRAINT, LIFTED_REP, RUNTIME_REP, split_arrow
from fcore.syntax.types import Type, Var, apply, bare_spine, erase, spine


class Asked(NamedTuple):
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


def _class_to_derive(
    checker: KindChecker, head: Type, strategy: ast.Strategy | None, is_newtype: bool, at: int
) -> Class | None:
    """Typeable needs no deriving. Of an unknown class, only a coerced instance would have anything to check."""
    class_, extensions = class_of(checker, head, at), checker.extensions
    if class_ is not None:
        return None if class_.name.constant is wired.TYPEABLE else class_
    by_default = is_newtype and "GeneralizedNewtypeDeriving" in extensions and "DeriveAnyClass" not in extensions
    gap = checker.symbols.gap_in(bare_spine(head)[0])
    if gap is not None and (strategy in ("newtype", "via") or (strategy is None and by_default)):
        checker.setting.report_gap(gap, "the newtype deriving of its classes is not checked")
    return None


def _last_kind(checker: KindChecker, partial: Type, at: int) -> Type:
    """Of the one argument that the class lacks."""
    for meta in metas_of([zonk(partial)]):  # GHC generalises the class before it looks at the type.
        if meta.sort is Sort.MONOTYPE and zonk(meta.kind) is RUNTIME_REP:
            checker.unify(meta, LIFTED_REP)
    checker.validate(partial, Rank.NEVER, at)
    function = split_arrow(checker.environment.kind_of(partial))
    if function is None or function[1] is not CONSTRAINT:
        message = f"`{checker.environment.show(partial)}` does not lack exactly one argument"
        raise checker.setting.refusal(codes.UNDERIVABLE, at, message)
    return function[0]


def from_clause(batch: Batch, owner: Owner, clause: ast.Deriving, node: ast.Type) -> Asked | None:
    """The class's kind decides how many arguments the type sheds, and may specialise the kinds of the rest."""
    checker, params, kind_of = batch.checker(), owner.declaration.params, batch.environment.kind_of
    metas: dict[Var, Type] = {}
    for param in params if any(param.kind.free for param in params) else ():
        metas[param] = checker.scope.meta(substitute(param.kind, metas), param.name, Sort.WILDCARD)
    checker.variables = {name: substitute(variable, metas) for name, variable in owner.scoped.items()}
    checker.implicit, checker.binds = {}, named_meta
    via = read_via(checker, clause.via) if clause.via else None
    binders, node = outer_forall(node)
    checker.bind(binders or (), named_meta)
    partial = checker.infer(node)[0]
    class_ = _class_to_derive(checker, partial, clause.strategy, owner.syntax.is_newtype, node.at)
    if class_ is None:
        return None
    kind = _last_kind(checker, partial, node.at)
    constant, args = spine(substitute(owner.template, metas))
    kept = len(args) - len(Telescope(kind).take_all().params)
    target, cannot = (
        apply(constant, args[: max(kept, 0)]),
        f"`{class_.name.text}` cannot be derived for `{owner.subject}`",
    )
    if kept < 0 or not checker.unify(kind_of(target), kind):
        is_sure = not any(batch.symbols.has_family(each) for each in (kind_of(target), zonk(kind)))
        message = f"{cannot}, as the class needs a type of kind `{batch.environment.show(kind)}`"
        raise batch.setting.refusal(codes.UNDERIVABLE if is_sure else codes.UNSUPPORTED, node.at, message)
    via = via and checker.fit(via, kind_of(via), kind, node.at)
    tycon = batch.symbols.types[owner.name]
    assert isinstance(tycon, TyCon)
    data = Representation(tycon, tuple([metas.get(param, param) for param in params]), args[kept:])
    if metas and class_.name.constant in MAPPING and clause.strategy in (None, "stock"):
        with suppress(Underivable):  # In `f (g a)`, `f` must be a functor, which settles the kind of `g a`.
            for functor in functors(batch.symbols, class_.name.constant, data):
                checker.unify(kind_of(functor), kind)
    parts = [apply(partial, (target,)), *filter(None, [via])]
    generalise_metas(checker, checker.settle([*parts, *data.args]))
    data = Representation(tycon, tuple(map(zonk, data.args)), tuple(map(zonk, data.dropped)))
    variables = variables_of(*map(zonk, parts))
    if len({each for each in data.dropped if isinstance(each, Var) and each not in variables}) < len(data.dropped):
        raise batch.setting.refusal(
            codes.UNDERIVABLE, node.at, f"{cannot}, as the type's last arguments cannot be dropped"
        )
    read = InstanceHead(variables, (), zonk(parts[0]), {}, via and zonk(via))
    return Asked(owner.subject, class_, read, data, clause.strategy, True, False, None, node.at)


def from_standalone(batch: Batch, syntax: ast.StandaloneDeriving) -> Asked | None:
    read = read_head(checker := batch.checker(), syntax)
    args = spine(read.head)[1]
    tycon = batch.symbols.tycon(args[-1]) if args else None
    may_be_newtype = tycon is not None and tycon.flavour is not Flavour.DATA
    class_ = _class_to_derive(checker, read.head, syntax.strategy, may_be_newtype, syntax.head.at)
    if class_ is None:
        return None
    subject, infers_context = (tycon or class_).name.text, has_inferred_context(syntax)
    check_head(batch, read.head, syntax.head, subject)
    if infers_context:
        batch.require("PartialTypeSignatures", syntax.at, subject, "a wildcard for a context")
    data = _representation(batch, tycon, args[-1]) if tycon else None
    return Asked(subject, class_, read, data, syntax.strategy, infers_context, True, syntax.overlap, syntax.at)


def _representation(batch: Batch, tycon: TyCon, target: Type) -> Representation | None:
    dropped = tuple(Telescope(batch.environment.kind_of(target)).take_all().params)
    whole = erase(apply(target, dropped))
    if tycon.flavour in (Flavour.DATA, Flavour.NEWTYPE):
        return Representation(tycon, spine(whole)[1], dropped)
    for instance in batch.symbols.instances_of_family(tycon.name, spine(whole)[1]):
        equation = instance.axiom.equation
        values = match(batch.environment, equation.variables, [equation.left], [whole])
        if instance.representation and values is not None and (found := batch.symbols.tycon(equation.right)):
            return Representation(found, spine(substitute(equation.right, values))[1], dropped)
    return None
