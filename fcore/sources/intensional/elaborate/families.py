"""The families that a program needs, and λ-lifting, which makes most of them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from fcore.diagnostics.place import Place
from fcore.kernel import Kernel
from fcore.sources.intensional.elaborate import library
from fcore.sources.intensional.reduction import Budget
from fcore.syntax.binding import forall, freshen, in_order, open_forall, subnodes, substitute
from fcore.syntax.builtins import ARROW, KIND, STAR
from fcore.syntax.declarations import Axiom, Calculus, Declaration, Equation, Family
from fcore.syntax.types import App, Con, Forall, Role, Type, Var, apply, spine


def is_kind(type_: Type) -> bool:
    while isinstance(type_, App) and type_.head is ARROW:
        type_ = type_.args[0]
    if isinstance(type_, Forall):
        return type_.domain is KIND
    return type_ is STAR or (isinstance(type_, Var) and type_.kind is KIND)


class Origin(NamedTuple):
    """Where a λ came from: a name for it, and its source, if it was written."""

    name: str
    source: Type | None = None


class Lifted(NamedTuple):
    """A family that stands for every λ of one shape. Its first arguments are the parts in which they differ."""

    parameters: int
    origins: dict[Origin, None]


class Families:
    """The declarations made for one program. Its kernel only supplies kinds and rules: the pipeline's checks them."""

    def __init__(self, budget: Budget) -> None:
        self.budget, self.kernel = budget, Kernel(Calculus.FC2)
        self.shared: dict[object, Con] = {}
        """The constants that belong to no one definition, by what they were made for."""
        self.lifted: dict[Type, Lifted] = {}
        self.expansions: set[Type] = set()
        """The families that η-expand a pair."""
        self.witnesses: set[Type] = set()
        self.representations: set[Type] = {library.constant("R")}
        """The types of the terms that represent constructors, other than the witnesses."""
        self.place: Place | None = None
        """Of the definition at hand."""
        self._uses = Counter[str]()
        for declaration in library.declarations():
            self.declare(declaration)

    def declare(self, declaration: Declaration) -> None:
        self.kernel.signature.add(declaration)

    def new_constant(self, key: object, stem: str) -> Con:
        """Named `stem`, or else `stem2` and so on. The caller declares it."""
        while True:
            self._uses[stem] += 1
            constant = library.constant(stem if self._uses[stem] == 1 else f"{stem}{self._uses[stem]}")
            if constant.name not in self.kernel.signature.types:
                self.shared[key] = constant
                return constant

    def define(self, family: Con, params: Sequence[Var], body: Type, result: Type | None = None) -> None:
        """A family with one axiom, whose patterns are variables."""
        self.declare(Family(family.name, tuple(params), result or self.kernel.kind_of(body), place=self.place))
        equation = Equation(tuple(params), apply(family, params), body)
        self.declare(Axiom(f"{family.name}_def", Role.N, equation, self.place))

    def lift(self, variables: Sequence[Var], body: Type, origin: Origin) -> Type:
        """λvariables.body, as a family that lacks its last arguments.

        Each maximal part without the variables is a parameter of its own, even a constant or a repeated part.
        So lifting commutes with substitution, and with reduction anywhere but at a redex that holds a variable.
        """
        params: list[Var] = []
        given: list[Type] = []
        inside = set(variables)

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
                if count >= self._own_arguments(head):
                    head, args = parameter(apply(library.unapplied(head), args[:count])), args[count:]
            return apply(head, [skeleton(arg) for arg in args])

        template = skeleton(body)
        if len(params) == 1 and template is apply(params[0], variables):  # η
            return given[0]
        return self._instance(params, variables, template, given, origin)

    def name(self, variables: Sequence[Var], body: Type, origin: Origin) -> Type:
        """λvariables.body, with only its free variables as parameters. It reads better, where nothing compares it."""
        params = [each for each in in_order(body.free) if each not in variables and each.kind is not KIND]
        return self._instance(params, variables, body, params, origin)

    def _instance(
        self, params: Sequence[Var], variables: Sequence[Var], template: Type, given: Sequence[Type], origin: Origin
    ) -> Type:
        kinds = _kind_variables(params, variables, template)
        binders = (*kinds, *params, *variables)
        key = len(kinds), len(params), len(variables), forall(binders, template)  # The template may be a ∀.
        if key not in self.shared:
            family = self.new_constant(key, _common_name(params, variables, template) or origin.name)
            self.lifted[family], fresh = Lifted(len(kinds) + len(params), {}), freshen(binders)
            self.define(family, list(fresh.values()), substitute(template, fresh))
        self.lifted[self.shared[key]].origins[origin] = None
        return apply(self.shared[key], (*kinds, *given))

    def _own_arguments(self, head: Type) -> int:
        """How many arguments are part of the head's own form. Short of them, no variable can have stood for it."""
        return self.lifted[head].parameters if head in self.lifted else library.OWN_ARGUMENTS.get(head, 0)


def _common_name(params: Sequence[Var], variables: Sequence[Var], template: Type) -> str | None:
    """Of the shapes that nearly every program has."""
    if template in params:
        return "Const"
    return "Id" if list(variables) == [template] else None


def _kind_variables(params: Sequence[Var], variables: Sequence[Var], template: Type) -> list[Var]:
    """Those that are free, in an order that depends only on the template's shape."""
    binders = [*params, *variables]
    free = [each for each in template.free.union(*[binder.free for binder in binders]) if each.kind is KIND]
    if not free:
        return []
    parts = subnodes(*[binder.kind for binder in binders], template)
    return [part for part in parts if isinstance(part, Var) and part in free and part not in variables]
