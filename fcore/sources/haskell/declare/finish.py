"""The end of kind inference: equalities that need reduction, defaulting and generalisation.

Where two kinds can be equal only by reduction, the kind checker leaves `(t |> phantom from to)`.
No such cast is valid; `Finisher` puts a proof in its place.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from fcore.kernel import KernelError
from fcore.sources.haskell.declare import names
from fcore.sources.haskell.declare.environment import Environment
from fcore.sources.haskell.declare.literals import compute
from fcore.sources.haskell.declare.unify import Meta, Sort, Unifier
from fcore.syntax.binding import forall, in_order, open_forall, substitute
from fcore.syntax.builtins import LIFTED_REP, RUNTIME_REP, STAR, arrow
from fcore.syntax.coercions import Coercion, Phantom
from fcore.syntax.nodes import Node
from fcore.syntax.types import App, Cast, Con, Forall, Type, Var, erase


def any_type(kind: Type) -> Type:
    return App(Con(names.ANY), (kind,))


def default_metas(unifier: Unifier, poly_kinds: bool) -> None:
    """GHC never infers levity polymorphism, nor kind polymorphism without PolyKinds."""
    for meta in list(unifier.metas):
        assert isinstance(meta, Meta)
        if meta.solution is None and meta.sort is not Sort.NAMED:
            kind = unifier.view(meta.kind)
            if kind is RUNTIME_REP and meta.sort is not Sort.KEPT:
                unifier.solve(meta, LIFTED_REP)
            elif meta.sort is Sort.KIND and not poly_kinds and unifier.zonk(kind) is STAR:
                unifier.solve(meta, STAR)


def tame(unifier: Unifier) -> None:
    """Settles what an unknown type left open, where it must not become a variable."""
    for meta in unifier.metas:
        if isinstance(meta, Meta) and meta.solution is None and meta.sort is Sort.WILD:
            kind = unifier.view(meta.kind)
            unifier.solve(meta, STAR if kind is STAR else LIFTED_REP if kind is RUNTIME_REP else any_type(kind))


class Finisher:
    """Gives types without metavariables. One that is unsolved becomes a new variable, or else `Any`.

    A variable whose kind changes is replaced too, so all that share variables must share a Finisher.
    """

    def __init__(self, unifier: Unifier, has_casts: bool, generalises: bool = True) -> None:
        self._environment, self._metas = unifier.environment, unifier.metas.keys()
        self._has_casts, self.generalises = has_casts, generalises
        self._done: dict[Node, Any] = {}
        self.inferred: list[Var] = []
        """The new variables that the user did not name, each after those in its kind."""
        self.failed_cast = False
        """Whether some cast had no proof, and was left out."""

    def __call__(self, type_: Type) -> Type:
        return self._change(type_, 0) if self._metas or self._has_casts else type_

    def variable(self, variable: Type) -> Var:
        finished = self(variable)
        assert isinstance(finished, Var)
        return finished

    def renamings(self) -> dict[Var, Type]:
        """From each new variable back to the one that it replaced."""
        return {
            new: old
            for old, new in self._done.items()
            if isinstance(old, Var) and isinstance(new, Var) and not (isinstance(old, Meta) and old.solution)
        }

    def _change(self, part: Node, depth: int) -> Any:
        if not self._has_casts and self._metas.isdisjoint(part.free):
            return part
        found = self._done.get(part)
        if found is None:
            if isinstance(part, Var):
                found = self._variable(part)
            elif self._has_casts and isinstance(part, Forall):
                variable, body = open_forall(part)
                found = forall((self._change(variable, 0),), self._change(body, 0))
            elif isinstance(part, Cast) and isinstance(part.coercion, Phantom):
                found = self._cast(self(part.type), self(part.coercion.left), self(part.coercion.right))
            else:
                found = part.map(self._change, depth)
            self._done[part] = found
        return found

    def _variable(self, variable: Var) -> Type:
        if type(variable) is not Meta:
            kind = self._change(variable.kind, 0)
            return variable if kind is variable.kind else Var(variable.name, kind)
        if variable.solution is not None:
            return self._change(variable.solution, 0)  # type: ignore[no-any-return]
        kind = self._change(variable.kind, 0)
        if not self.generalises and variable.sort is not Sort.NAMED:
            return any_type(kind)
        new = Var(variable.name, kind)
        if variable.sort is not Sort.NAMED:
            self.inferred.append(new)
            if variable.sort is Sort.WILD:
                self._environment.hidden_kinds[new] = self._environment.last_unknown
        return new

    def _cast(self, type_: Type, source: Type, target: Type) -> Type:
        from fcore.solve import build

        if erase(source) is erase(target):
            return type_
        one, two = normal_form(self._environment, source), normal_form(self._environment, target)
        if one and two and erase(one[0]) is erase(two[0]):
            return build.cast_type(type_, build.trans(one[1], build.sym(two[1])))
        doubt = self._environment.doubt_in(source, target, *[each[0] for each in (one, two) if each])
        if doubt is not None:
            # An unknown function stands for the conversion: no equality is assumed.
            return App(self._environment.unknown_head("cast", doubt).constant, (arrow(source, target), type_))
        self.failed_cast = True
        return type_


def normal_form(environment: Environment, kind: Type) -> tuple[Type, Coercion] | None:
    """None if the kind does not reach one."""
    from fcore.solve.rewriting import OutOfFuelError, Rewriter

    environment.catch_up()
    kernel = environment.kernel(kind)
    rewriter = Rewriter(kernel, compute=lambda call: environment.keep(compute(call)), fuel=environment.options.fuel)
    try:
        reduction = rewriter.normalise(kind)
    except (OutOfFuelError, KernelError):
        return None
    return reduction.type, reduction.proof


def reduced(unifier: Unifier, kind: Type) -> Type | None:
    """The normal form of a kind that may still have metavariables."""
    finish = Finisher(unifier, has_casts=True)
    normal = normal_form(unifier.environment, finish(kind))
    return normal and substitute(normal[0], finish.renamings())


def well_scoped(variables: Iterable[Var]) -> list[Var]:
    """The variables in their order, except that each comes after those of them in its kind."""
    wanted = dict.fromkeys(variables)
    ordered: dict[Var, None] = {}

    def place(variable: Var) -> None:
        if variable in wanted and variable not in ordered:
            for earlier in in_order(variable.kind.free):
                place(earlier)
            ordered[variable] = None

    for variable in wanted:
        place(variable)
    return list(ordered)
