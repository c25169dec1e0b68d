"""Rewriting inside a type while keeping its kind, and the casts that this takes."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from fcore.kernel import Kernel, KernelError
from fcore.solve import build
from fcore.solve.positions import argument_roles
from fcore.syntax import coercions as co
from fcore.syntax.binding import forall, open_forall, substitute
from fcore.syntax.builtins import ARROW, FAT_ARROW, split_arrow
from fcore.syntax.coercions import Coercion, Refl
from fcore.syntax.types import App, Cast, Eq, Forall, Role, Type, Var, erase, spine


class Reduction(NamedTuple):
    """What a type became, at the same kind, and the proof that leads there."""

    type: Type
    proof: Coercion


Change = tuple[Type, Coercion] | None
"""A `Reduction` as a plain pair, or None where nothing changed."""


def chain(first: Change, second: Change) -> Change:
    if first is None or second is None:
        return first or second
    return second[0], co.Trans(first[1], second[1])


def change_parts(kernel: Kernel, type_: Type, role: Role, change: Callable[[Type, Role], Change]) -> Change:
    """RConst, RVar and RAll: changes each part of a type at the role that its position allows."""
    if isinstance(type_, App):
        if isinstance(type_.head, Cast):
            if (pushed := push_casts(kernel, type_)) is not type_:
                return change_parts(kernel, pushed, role, change)
            if inner := change_parts(kernel, type_.head, role, change):
                moved = with_head(inner, type_.args)
                return chain(moved, change_arguments(kernel, moved[0], role, change, slice(-len(type_.args), None)))
        return change_arguments(kernel, type_, role, change, slice(None))
    if isinstance(type_, Cast):
        inner = change(type_.type, role)
        return inner and under_cast(kernel, inner, type_.coercion)
    if not isinstance(type_, Forall):
        return None
    if isinstance(type_.domain, Eq):
        return _change_qualified(type_, type_.domain, role, change)
    return _change_forall(type_, role, change)


def change_arguments(
    kernel: Kernel, type_: Type, role: Role, change: Callable[[Type, Role], Change], chosen: slice
) -> Change:
    head, args = spine(type_)
    roles = argument_roles(kernel, head, args, role)
    changes: list[Change] = [None] * len(args)
    changes[chosen] = [change(arg, min(at, Role.R)) for arg, at in zip(args[chosen], roles[chosen])]
    return rebuild(kernel, head, args, changes) if any(changes) else None


def _change_qualified(type_: Forall, equality: Eq, role: Role, change: Callable[[Type, Role], Change]) -> Change:
    if type_.body.loose:  # The body uses the equality's proof, and no coercion goes under that.
        return None
    inner = min(role, equality.role)
    parts = [(equality.left, inner), (equality.right, inner), (type_.body, role)]
    changes = [change(part, at) for part, at in parts]
    if not any(changes):
        return None
    left, right, body = [each or (part, Refl(part)) for each, (part, _) in zip(changes, parts)]
    result = Forall(Eq(equality.role, left[0], right[0]), body[0], type_.role, type_.name)
    return result, build.qualified(equality.role, left[1], right[1], body[1])


def _change_forall(type_: Forall, role: Role, change: Callable[[Type, Role], Change]) -> Change:
    variable, body = open_forall(type_)
    on_kind, on_body = change(variable.kind, Role.N), change(body, role)
    if on_kind is None:
        return on_body and (forall((variable,), on_body[0]), build.under_forall(variable, on_body[1]))
    body, proof = on_body or (body, Refl(body))
    other = Var(variable.name, on_kind[0], variable.role)
    body = substitute(body, {variable: Cast(other, build.sym(on_kind[1]))})
    return forall((other,), body), build.under_forall(variable, proof, on_kind[1])


def rebuild(kernel: Kernel, head: Type, args: Sequence[Type], changes: Sequence[Change]) -> Reduction:
    """The application with these changes to its arguments. Where a kind changes, what has it is cast."""
    if kernel.features.kinds_are_types and _may_change_kinds(kernel, head, changes):
        return _rebuild_dependent(kernel, head, args, changes)
    types, proofs = [], []
    for arg, change in zip(args, changes):
        types.append(arg if change is None else change[0])
        proofs.append(Refl(arg) if change is None else change[1])
    return Reduction(App(head, tuple(types)), co.AppCo(Refl(head), tuple(proofs)))


def with_head(change: tuple[Type, Coercion], args: tuple[Type, ...]) -> tuple[Type, Coercion]:
    """Applies both ends of a change to more arguments."""
    if not args:
        return change
    return App(change[0], args), co.AppCo(change[1], tuple([Refl(arg) for arg in args]))


def under_cast(kernel: Kernel, change: tuple[Type, Coercion], kind_change: Coercion) -> tuple[Type, Coercion]:
    proof = build.cast_left(build.cast_right(change[1], kind_change), kind_change)
    return kernel.expose(Cast(change[0], kind_change)), proof


def push_casts(kernel: Kernel, type_: Type) -> Type:
    """`(f |> γ) a` as `f (a |> …) |> …`, which the kernel holds to be the same type."""
    type_ = kernel.expose(type_)
    while isinstance(type_, App) and isinstance(type_.head, Cast):
        cast, arg = type_.head, type_.args[0]
        function, kind_change = _under_casts(push_casts(kernel, cast.type), cast.coercion)
        try:
            kind, shown = kernel.expose(kernel.kind_of(function)), kernel.expose(kernel.kind_of(type_.head))
        except KernelError:
            break
        back = co.Sym(co.Nth(0, kind_change))
        if isinstance(kind, Forall) and isinstance(shown, Forall):
            rest: Coercion = co.Inst(kind_change, co.Sym(co.Coherence(Refl(arg), back)))
        elif split_arrow(kind) and split_arrow(shown):
            rest = co.Nth(1, kind_change)
        else:
            break
        applied = kernel.expose(Cast(App(function, (kernel.expose(Cast(arg, back)),)), rest))
        type_ = App(applied, type_.args[1:]) if len(type_.args) > 1 else applied
    return type_


def _under_casts(type_: Type, kind_change: Coercion) -> tuple[Type, Coercion]:
    while isinstance(type_, Cast):
        kind_change = co.Trans(type_.coercion, kind_change)
        type_ = type_.type
    return type_, kind_change


def _may_change_kinds(kernel: Kernel, head: Type, changes: Sequence[Change]) -> bool:
    if head is ARROW or head is FAT_ARROW:
        return False
    kind = kernel.kinds.kind_of_head(head)
    for change in changes:
        if isinstance(kind, App) and kind.head is ARROW:
            kind = kind.args[1]
        elif isinstance(kind, Forall) and change is None:
            kind = kind.body
        elif change is not None:
            return True
    return False


def _rebuild_dependent(kernel: Kernel, head: Type, args: Sequence[Type], changes: Sequence[Change]) -> Reduction:
    """`between` leads from the kind of the old application, so far, to that of the new one."""
    old_kind = new_kind = kernel.kinds.kind_of_head(head)
    between: Coercion = Refl(old_kind)
    types, proofs = [], []
    for arg, change in zip(args, changes):
        new, proof = change or (arg, Refl(arg))
        is_dependent = isinstance(kernel.expose(old_kind), Forall)
        old_domain, _, old_kind = kernel.split_kind(old_kind, arg, head)
        if erase(old_domain) is not erase(kernel.split_kind(new_kind, new, head)[0]):
            new, proof = kernel.expose(Cast(new, co.Nth(0, between))), co.Coherence(proof, co.Nth(0, between))
        new_kind = kernel.split_kind(new_kind, new, head)[2]
        if old_kind is new_kind:
            between = Refl(old_kind)
        else:
            between = co.Inst(between, proof) if is_dependent else co.Nth(1, between)
        types.append(new)
        proofs.append(proof)
    result, whole = App(head, tuple(types)), co.AppCo(Refl(head), tuple(proofs))
    if erase(old_kind) is erase(new_kind):
        return Reduction(result, whole)
    return Reduction(Cast(result, co.Sym(between)), co.Coherence(whole, co.Sym(between)))
