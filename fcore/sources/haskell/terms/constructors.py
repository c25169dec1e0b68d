"""A Haskell constructor in terms of FC's (Ingle, §7): equalities for its indices, and casts for newtypes."""

from collections.abc import Sequence

from fcore.kernel.matching import match
from fcore.solve import build
from fcore.sources.haskell.declare.kinds import qualify
from fcore.sources.haskell.facts.model import DataCon, TyCon
from fcore.sources.haskell.terms.matches import is_atom
from fcore.sources.haskell.terms.tree import Argument, Inline
from fcore.sources.haskell.terms.world import World, sides, split_sigma
from fcore.syntax.binding import instantiate, open_foralls, substitute
from fcore.syntax.builtins import arrow
from fcore.syntax.coercions import AxiomCo, Coercion, Refl
from fcore.syntax.declarations import Axiom, Newtype
from fcore.syntax.terms import Binding, Branch, Case, Construct, Let, Local, Term, call
from fcore.syntax.types import Con, Eq, Forall, Type, Var, apply, bare_spine, erase, spine


class Shape:
    """`variables`, `context`, `fields` and `result` are the parts of the type that users see."""

    def __init__(self, world: World, constructor: DataCon) -> None:
        self._world, self.constructor, self.name = world, constructor, constructor.name
        owner = world.environment.type(constructor.parent)
        assert isinstance(owner, TyCon)
        self.owner, self.siblings = owner, len(owner.constructors)
        self.newtype = owner.declaration if isinstance(owner.declaration, Newtype) else None
        world.declare(constructor.type, constructor.worker)
        self.instance = self._instance_axiom() if owner.parent else None
        self.variables, self.context, self.result = split_sigma(constructor.type)
        self.fields: list[Type] = []
        for _ in constructor.strict:
            field, self.result = sides(self.result)
            self.fields.append(field)
        self._template: tuple[list[Argument], Coercion] | None = None

    def _instance_axiom(self) -> Axiom:
        assert self.owner.parent is not None
        instances = self._world.environment.family_instances(self.owner.parent)
        axiom = next(each.axiom for each in instances if each.representation == self.owner.name)
        self._world.declare(axiom.equation.left)
        return axiom

    def worker_at(self, args: Sequence[Type]) -> Type:
        """The rest of FC's constructor, once it has the datatype's parameters."""
        rest = self.constructor.worker
        for _ in args:
            assert isinstance(rest, Forall)
            rest = rest.body
        return instantiate(rest, args)

    def family_pattern(self) -> tuple[list[Var], Type]:
        """For a data instance: the applications of the family that it covers, with every argument."""
        assert self.instance is not None
        equation = self.instance.equation
        given = spine(equation.right)[1]
        values: dict[Var, Type] = dict(zip(self.owner.declaration.params, given))
        extra: list[Var] = []
        for param in self.owner.declaration.params[len(given) :]:
            extra.append(Var(param.name, substitute(param.kind, values)))
            values[param] = extra[-1]
        return [*equation.variables, *extra], apply(equation.left, extra)

    def representation(self, values: Sequence[Type]) -> tuple[tuple[Type, ...], Coercion]:
        """Given the variables of `family_pattern`: the representation's arguments, and the way to it."""
        assert self.instance is not None
        equation = self.instance.equation
        used, extra = tuple(values[: len(equation.variables)]), values[len(equation.variables) :]
        target = apply(substitute(equation.right, dict(zip(equation.variables, used))), extra)
        return spine(target)[1], build.congruence(AxiomCo(self.instance.name, 0, used), [Refl(each) for each in extra])

    def term(self) -> Term:
        constructor = self.constructor
        if constructor.type is constructor.worker and not (self.newtype or self.instance or any(constructor.strict)):
            return Construct(self.name)
        return Inline(constructor.type, len(self.variables) + len(self.context) + len(self.fields), self._build)

    def _build(self, arguments: Sequence[Argument]) -> Term:
        self._template = self._template or self._leading_arguments()
        values: dict[Var, Type] = dict(zip(self.variables, arguments))  # type: ignore[arg-type]
        leading: list[Argument] = [substitute(each, values) for each in self._template[0]]  # type: ignore[type-var]
        rest: list[Term] = list(arguments[len(self.variables) :])  # type: ignore[arg-type]
        forced: list[tuple[Local | None, Type, Term]] = []
        for index, is_strict in enumerate(self.constructor.strict, len(self.context)):
            if is_strict:
                name = None if is_atom(rest[index]) else Local("field")
                forced.append((name, substitute(self.fields[index - len(self.context)], values), rest[index]))
                rest[index] = name or rest[index]
        made = rest[0] if self.newtype else call(Construct(self.name), *leading, *rest)
        made = build.cast(made, substitute(self._template[1], values))
        for name, type_, value in reversed(forced):
            made = Case(name or value, substitute(self.result, values), (Branch(None, (), made),))
            made = Let(Binding(name, type_, value), made) if name else made
        return made

    def _leading_arguments(self) -> tuple[list[Argument], Coercion]:
        """The types and coercions that FC's constructor takes, and the cast on what it makes."""
        kernel, args = self._world.kernel, bare_spine(self.result)[1]
        back: Coercion = Refl(self.result)
        if self.instance is not None:
            variables, pattern = self.family_pattern()
            values = match(kernel.kinds, variables, [pattern], [self.result])
            assert values is not None
            args, forward = self.representation([values[each] for each in variables])
            back = build.sym(forward)
        if self.newtype is not None:
            return [], build.trans(build.sym(AxiomCo(self.newtype.axiom, 0, args)), back)
        binders, rest = open_foralls(self.worker_at(args))
        existentials = [each for each in binders if not isinstance(each.kind, Eq)]
        equalities = [each.kind for each in binders if isinstance(each.kind, Eq)]
        written = qualify(self.context, arrow(*self.fields, apply(Con(self.owner.name), args)))
        patterns = [erase(each) for each in [*[eq.right for eq in equalities], rest]]
        found = match(kernel.kinds, existentials, patterns, [*[eq.left for eq in equalities], written])
        assert found is not None
        for variable, value in list(found.items()):  # A kind variable may occur in kinds alone.
            found = (
                match(kernel.kinds, existentials, [erase(variable.kind)], [self._world.kind_of(value)]) or {}
            ) | found
        spare = iter([each for each in self.variables if each not in found.values() and each not in args])
        chosen: dict[Var, Type | Coercion] = {}
        for binder in binders:
            kind = substitute(binder.kind, chosen)
            chosen[binder] = Refl(kind.left) if isinstance(kind, Eq) else found.get(binder) or next(spare)
        return [*args, *chosen.values()], back

    def unwrapped(self, args: tuple[Type, ...]) -> tuple[Coercion, Type]:
        """A newtype's axiom at these arguments, and its body."""
        assert self.newtype is not None
        return AxiomCo(self.newtype.axiom, 0, args), substitute(self.newtype.body, dict(zip(self.newtype.params, args)))
