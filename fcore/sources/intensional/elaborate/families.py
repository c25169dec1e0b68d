"""The families that a program needs, and λ-lifting, which makes most of them."""

from __future__ import annotations

from collections.abc import Sequence

from fcore.kernel import Kernel
from fcore.sources.intensional.elaborate import library
from fcore.sources.intensional.reduction import Budget
from fcore.syntax.binding import forall, freshen, open_forall, subnodes, substitute
from fcore.syntax.builtins import ARROW, KIND, STAR
from fcore.syntax.declarations import Axiom, Calculus, Declaration, Equation, Family
from fcore.syntax.types import App, Con, Forall, Role, Type, Var, apply, spine


def is_kind(type_: Type) -> bool:
    while isinstance(type_, App) and type_.head is ARROW:
        type_ = type_.args[0]
    if isinstance(type_, Forall):
        return type_.domain is KIND
    return type_ is STAR or (isinstance(type_, Var) and type_.kind is KIND)


class Families:
    """Its kernel only supplies kinds and rules. The pipeline's own checks the result."""

    def __init__(self, budget: Budget, earlier: Families | None = None) -> None:
        """What an earlier attempt shared keeps its meaning in this one."""
        self.budget, self.kernel = budget, Kernel(Calculus.FC2)
        self.shared: dict[object, Con] = dict(earlier.shared) if earlier else {}
        """The constants that depend on no definition of the program, by what they were made for."""
        self.lifted: set[Type] = set(earlier.lifted) if earlier else set()
        self._kept: list[Declaration] = []
        for declaration in earlier._kept if earlier else library.declarations():
            self.declare(declaration)

    def declare(self, declaration: Declaration, is_shared: bool = True) -> None:
        self.kernel.signature.add(declaration)
        if is_shared:
            self._kept.append(declaration)

    def new_constant(self, key: object, stem: str) -> Con:
        self.shared[key] = library.constant(f"{stem}{len(self.shared) + 1}")
        return self.shared[key]

    def define(self, family: Con, params: Sequence[Var], body: Type, is_shared: bool = True) -> None:
        """A family with one axiom, whose patterns are variables."""
        self.declare(Family(family.name, tuple(params), self.kernel.kind_of(body)), is_shared)
        equation = Equation(tuple(params), apply(family, params), body)
        self.declare(Axiom(f"{family.name}_def", Role.N, equation), is_shared)

    def lift(self, variable: Var, body: Type) -> Type:
        """λvariable.body, as a family that lacks its last argument.

        Each maximal part without the variable is a parameter of its own, even a constant or a repeated part.
        So lifting commutes with substitution, and with reduction anywhere but at a redex that holds the variable.
        """
        params: list[Var] = []
        given: list[Type] = []
        inside = {variable}

        def parameter(part: Type) -> Var:
            params.append(Var(f"p{len(params) + 1}", self.kernel.kind_of(part)))
            given.append(part)
            return params[-1]

        def skeleton(part: Type) -> Type:
            self.budget.spend()
            if is_kind(part):
                return part
            if inside.isdisjoint(part.free):
                return parameter(part)
            if isinstance(part, Forall):
                bound, inner = open_forall(part)
                inside.add(bound)
                return forall((bound,), skeleton(inner))
            head, args = spine(part)
            if head not in inside:
                count = next(index for index, arg in enumerate(args) if not inside.isdisjoint(arg.free))
                head, args = (
                    parameter(apply(library.ARROW_FAMILY if head is ARROW else head, args[:count])),
                    args[count:],
                )
            return apply(head, [skeleton(arg) for arg in args])

        template = skeleton(body)
        if len(params) == 1 and template is App(params[0], (variable,)):  # η
            return given[0]
        kinds = _kind_variables([*params, variable], template)
        key = len(kinds), len(params), forall((*kinds, *params, variable), template)  # The template may be a ∀.
        if key not in self.shared:
            self.lifted.add(self.new_constant(key, "Fn"))
            fresh = freshen((*kinds, *params, variable))
            self.define(self.shared[key], list(fresh.values()), substitute(template, fresh))
        return apply(self.shared[key], (*kinds, *given))


def _kind_variables(params: list[Var], template: Type) -> list[Var]:
    """Those that are free, in an order that depends only on the template's shape."""
    free = [each for each in template.free.union(*[param.free for param in params]) if each.kind is KIND]
    if not free:
        return []
    parts = subnodes(*[param.kind for param in params], template)
    return [part for part in parts if isinstance(part, Var) and part in free and part is not params[-1]]
