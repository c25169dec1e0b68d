"""The program's types and classes, as the kernel and inference both see them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING

from fcore.driver.program import Options
from fcore.kernel import Kernel
from fcore.solve.solver import Metas, Solver
from fcore.sources.haskell.facts.model import Class
from fcore.sources.haskell.terms.variables import metas_of, shallow, zonk
from fcore.syntax.binding import instantiate, open_foralls, substitute
from fcore.syntax.builtins import ARROW, FAT_ARROW, NAT, STAR, SYMBOL, arrow, split_arrow
from fcore.syntax.declarations import Axiom
from fcore.syntax.nodes import Node
from fcore.syntax.types import App, Cast, Con, Eq, Forall, Lit, Type, Var, bare_spine, uncast

if TYPE_CHECKING:
    from fcore.sources.haskell.source import HaskellProgram

HAS_FORALL, HAS_FAMILY = 1, 2


class World:
    def __init__(self, program: HaskellProgram, kernel: Kernel, options: Options) -> None:
        self.program, self.environment, self.kernel, self._options = program, program.environment, kernel, options
        self.arities = kernel.signature.arities
        self._declared: set[Node] = set()
        self._features: dict[Node, int] = {FAT_ARROW: HAS_FORALL}
        self._kinds: dict[Type, Type] = {ARROW: arrow(STAR, STAR, STAR), STAR: STAR}

    def declare(self, *roots: Type) -> None:
        """Tells the kernel of the library types that these mention."""
        if self._declared.issuperset(roots):
            return
        self._declared.update(roots)
        for root in roots:
            self.program.declare_for(root, self.kernel)

    def equalities(self, unwrappable: Callable[[str], bool], metas: Metas) -> Solver:
        def compute(call: Type) -> Axiom | None:
            axiom = self.program.compute(call)
            if axiom is not None:
                self.declare(axiom.equation.right)
            return axiom

        unknown, fuel = self.environment.unknown, self._options.fuel
        return Solver(self.kernel, unwrappable=unwrappable, compute=compute, unknown=unknown, fuel=fuel, metas=metas)

    def show(self, type_: Type) -> str:
        """An unsolved metavariable gets a digit, as in GHC's messages."""
        type_ = zonk(type_)
        names: dict[Var, Type] = {meta: Var(f"{meta.name}0", meta.kind) for meta in metas_of([type_])}
        return self.program.show_type(substitute(type_, names))

    def class_of(self, constraint: Type) -> Class | None:
        head = bare_spine(constraint)[0]
        return self.environment.class_(head.name) if isinstance(head, Con) else None

    def superclasses(self, class_: Class, args: tuple[Type, ...]) -> list[Type]:
        values = dict(zip(class_.params, args))
        return [substitute(each, values) for each in class_.superclasses]

    def implied(self, constraint: Type, above: tuple[str, ...] = ()) -> list[Type]:
        """Its superclasses, near and far. A class that is its own superclass is not followed twice."""
        class_ = self.class_of(constraint)
        if class_ is None or class_.name in above:
            return []
        above += () if class_.superclasses and set(class_.superclasses) <= set(class_.params) else (class_.name,)
        nearest = self.superclasses(class_, bare_spine(constraint)[1])
        return nearest + [far for near in nearest for far in self.implied(near, above)]

    def may_hold_equality(self, constraint: Type) -> bool:
        for each in [constraint, *self.implied(constraint)]:
            if isinstance(each, Eq) or (not is_sigma(each) and self.class_of(each) is None):
                return True
        return False

    def features(self, type_: Node) -> int:
        """HAS_FORALL and HAS_FAMILY, as bits."""
        found = self._features.get(type_)
        if found is None:
            if isinstance(type_, Var):
                return 0
            found = HAS_FORALL if isinstance(type_, Forall) else HAS_FAMILY if type_ in self.arities else 0
            for child in [type_.type] if isinstance(type_, Cast) else type_.children():
                found |= self.features(child)
            self._features[type_] = found
        return found

    def is_call(self, type_: Type) -> bool:
        return bare_spine(type_)[0] in self.arities

    def kind_of(self, type_: Type) -> Type:
        """Unlike the kernel's, it checks nothing, as the kinds of the parts may not be solved yet."""
        if isinstance(type_, Var):
            return type_.kind
        kind = self._kinds.get(type_)
        if kind is None:
            kind = self._kinds[type_] = self._find_kind(type_)
        return kind

    def with_kinds(self, types: Sequence[Type]) -> list[Type]:
        """For comparing some of a class's arguments, without those that give their kinds."""
        return [part for each in types for part in (zonk(self.kind_of(each)), each)]

    def _find_kind(self, type_: Type) -> Type:
        if isinstance(type_, App):
            if type_.head is FAT_ARROW:
                return self.kind_of(type_.args[1])
            kind = self.kind_of(type_.head)
            for arg in type_.args:
                kind = uncast(shallow(kind))
                if isinstance(kind, Forall):
                    kind = instantiate(kind.body, (arg,))
                elif (function := split_arrow(kind)) is not None:
                    kind = function[1]
            return kind
        if isinstance(type_, Con):
            return self.kernel.signature.kind(type_.name)
        if isinstance(type_, Cast):
            return self.kernel.coercion(zonk(type_.coercion)).right
        if isinstance(type_, Lit):
            return NAT if isinstance(type_.value, int) else SYMBOL
        return STAR


def is_sigma(type_: Type) -> bool:
    """Whether it starts with a `forall` or a context."""
    return isinstance(type_, Forall) or (isinstance(type_, App) and type_.head is FAT_ARROW)


def split_sigma(type_: Type) -> tuple[list[Var], list[Type], Type]:
    """Opens the leading binders and contexts, however they alternate."""
    variables: list[Var] = []
    context: list[Type] = []
    while is_sigma(type_):
        if isinstance(type_, Forall):
            opened, type_ = open_foralls(type_)
            variables += opened
        elif isinstance(type_, App):
            context.append(type_.args[0])
            type_ = type_.args[1]
    return variables, context, type_


def sides(function: Type) -> tuple[Type, Type]:
    """Of what is known to be `a -> b` or `a => b`."""
    found = split_arrow(function)
    assert found is not None
    return found


def replaced(type_: Type, parts: Mapping[Type, Type]) -> Type:
    """With each of these parts replaced, but not inside what replaces it."""
    done = dict(parts)

    def change(part: Node, depth: int) -> Node:
        if not isinstance(part, App):
            return done.get(part, part) if isinstance(part, Con) else part
        if part not in done:
            done[part] = part.map(change, depth)
        return done[part]

    found = change(type_, 0)
    assert isinstance(found, Type)
    return found
