"""A Haskell constructor in terms of FC's (Ingle, §7): equalities for its indices, and casts for newtypes."""

from collections.abc import Sequence
from functools import cached_property

from fcore.kernel.matching import match
from fcore.solve import build
from fcore.sources.haskell.infer.environment import Environment
from fcore.sources.haskell.infer.evidence import Argument
from fcore.sources.haskell.symbols.entities import ConLike, TyCon
from fcore.sources.haskell.symbols.polytypes import qualify
from fcore.sources.haskell.terms.matches import is_atom
from fcore.sources.haskell.terms.tree import Inline
from fcore.syntax.binding import open_foralls, substitute
from fcore.syntax.builtins import arrow
from fcore.syntax.coercions import AxiomCo, Coercion, Refl
from fcore.syntax.declarations import Axiom, Newtype
from fcore.syntax.terms import Binding, Branch, Case, Construct, Let, Local, Term, call
from fcore.syntax.types import Eq, Type, Var, apply, bare_spine, erase, spine


class Encoding:
    """Says how the values of one constructor are built and taken apart in FC."""

    def __init__(self, environment: Environment, entity: ConLike, owner: TyCon) -> None:
        self._environment, self.entity, self.owner = environment, entity, owner
        self.newtype = owner.declaration if isinstance(owner.declaration, Newtype) else None
        self.instance: Axiom | None = None
        """A data instance's axiom."""
        for instance in environment.symbols.instances_of_family(owner.parent) if owner.parent else ():
            if instance.representation == owner.name:
                self.instance = instance.axiom
        environment.theory.kernel(entity.type, entity.worker)

    def general_type(self) -> tuple[Sequence[Var], Type]:
        """All that it may build, over some variables: for a data instance, an application of the family."""
        if self.instance is not None:
            return self.instance.equation.variables, self.instance.equation.left
        return self.owner.declaration.params, apply(self.owner.name.constant, self.owner.declaration.params)

    def representation(self, values: tuple[Type, ...]) -> tuple[tuple[Type, ...], Coercion]:
        """Given those variables of a data instance: the representation's arguments, and the way to it."""
        assert self.instance is not None
        target = substitute(self.instance.equation.right, dict(zip(self.instance.equation.variables, values)))
        return spine(target)[1], AxiomCo(self.instance.name, 0, values)

    def unwrapped(self, args: tuple[Type, ...]) -> tuple[Coercion, Type]:
        """A newtype's axiom at these arguments, and its body."""
        assert self.newtype is not None
        return AxiomCo(self.newtype.axiom, 0, args), substitute(self.newtype.body, dict(zip(self.newtype.params, args)))

    def term(self) -> Term:
        entity = self.entity
        if entity.type is entity.worker and not (self.newtype or self.instance or any(entity.strict)):
            return Construct(entity.name.fc)
        variables, context, fields, _ = entity.written
        return Inline(entity.type, len(variables) + len(context) + len(fields), self._build)

    def _build(self, arguments: Sequence[Argument]) -> Term:
        (variables, context, fields, result), (types, back) = self.entity.written, self._template
        values: dict[Var, Type] = dict(zip(variables, arguments))  # type: ignore[arg-type]
        rest: list[Term] = list(arguments[len(variables) :])  # type: ignore[arg-type]
        forced: list[tuple[Local | None, Type, Term]] = []
        for index, (field, is_strict) in enumerate(zip(fields, self.entity.strict), len(context)):
            if is_strict:
                name = None if is_atom(rest[index]) else Local("field")
                forced.append((name, substitute(field, values), rest[index]))
                rest[index] = name or rest[index]
        leading: list[Argument] = [substitute(each, values) for each in types]  # type: ignore[type-var]
        made = rest[0] if self.newtype else call(Construct(self.entity.name.fc), *leading, *rest)
        made = build.cast(made, substitute(back, values))
        for name, type_, value in reversed(forced):
            made = Case(name or value, substitute(result, values), (Branch(None, (), made),))
            made = Let(Binding(name, type_, value), made) if name else made
        return made

    @cached_property
    def _template(self) -> tuple[list[Type | Coercion], Coercion]:
        """The types and coercions that FC's constructor takes, and the cast on what it makes."""
        environment, (variables, context, fields, result) = self._environment, self.entity.written
        args = bare_spine(result)[1]
        back: Coercion = Refl(result)
        if self.instance is not None:
            general, pattern = self.general_type()
            values = match(environment, general, [pattern], [result])
            assert values is not None
            args, forward = self.representation(tuple([values[each] for each in general]))
            back = build.sym(forward)
        if self.newtype is not None:
            return [], build.trans(build.sym(AxiomCo(self.newtype.axiom, 0, args)), back)
        binders, rest = open_foralls(self.entity.worker_at(args))
        existentials = [each for each in binders if not isinstance(each.kind, Eq)]
        equalities = [each.kind for each in binders if isinstance(each.kind, Eq)]
        written = qualify(context, arrow(*fields, apply(self.owner.name.constant, args)))
        patterns = [erase(each) for each in [*[eq.right for eq in equalities], rest]]
        found = match(environment, existentials, patterns, [*[eq.left for eq in equalities], written])
        assert found is not None
        for variable, value in list(found.items()):  # A kind variable may occur in kinds alone.
            found = (
                match(environment, existentials, [erase(variable.kind)], [environment.kind_of(value)]) or {}
            ) | found
        spare = iter([each for each in variables if each not in found.values() and each not in args])
        chosen: dict[Var, Type | Coercion] = {}
        for binder in binders:
            kind = substitute(binder.kind, chosen)
            chosen[binder] = Refl(kind.left) if isinstance(kind, Eq) else found.get(binder) or next(spare)
        return [*args, *chosen.values()], back
