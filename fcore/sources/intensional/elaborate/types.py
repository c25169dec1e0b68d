"""Kinds and constructors as FC types. Each form becomes its own family or datatype."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from fcore.kernel.signature import BUILT_IN_TYPES
from fcore.sources.intensional import constructors as c
from fcore.sources.intensional.constructors import Binder, Defined, make, parts_of
from fcore.sources.intensional.elaborate.conversion import Converter
from fcore.sources.intensional.elaborate.families import Families
from fcore.sources.intensional.elaborate.library import ARROW_FAMILY, CONSTANTS
from fcore.sources.intensional.translate.lx_to_lxr import ToWitnesses
from fcore.syntax.binding import forall, in_order, substitute
from fcore.syntax.builtins import KIND, STAR, arrow
from fcore.syntax.declarations import Annotation, Constructor, Data
from fcore.syntax.types import Con, Eq, Role, Type, Var, apply, spine


class Lifting(NamedTuple):
    """What a λ has become, in terms of what its free variables have become."""

    variables: tuple[Var, ...]
    type: Type


class TypeElaborator:
    """FC has no η for pairs, so every constructor of product kind is made to reduce to a pair.

    Likewise each one of unit kind is the one code. A λ's variable needs neither, as its argument had both.
    """

    def __init__(self, families: Families, preferred: Mapping[Type, Lifting], normalises: bool) -> None:
        """`preferred` and `liftings` are keyed by the λ, closed over its free variables."""
        self.families, self.preferred, self._kinds = families, preferred, c.Kinds()
        self._normaliser = Converter(families) if normalises else None
        self.liftings: dict[Type, Lifting] = {}
        self._witnesses = ToWitnesses(families.budget)
        self._bare: dict[Type, Type] = {**CONSTANTS, c.ARROW: ARROW_FAMILY}
        self._fc_kinds: dict[Type, Type] = {c.SORT: KIND}
        self._expanded: set[Type] = set()

    def kind(self, kind: Type) -> Type:
        if kind not in self._fc_kinds:
            if isinstance(kind, Var):
                return self.variable(kind)
            if scheme := c.as_binder(c.FORALL, kind):
                variable, body = scheme.open()
                self._fc_kinds[kind] = forall((self.variable(variable),), self.kind(body))
            else:
                sides = parts_of(c.KIND_ARROW, kind)
                self._fc_kinds[kind] = arrow(*[self.kind(side) for side in sides]) if sides else STAR
        return self._fc_kinds[kind]

    def variable(self, variable: Var) -> Var:
        if variable not in self._bare:
            self._bare[variable] = Var(variable.name if variable.name != "_" else "a", self.kind(variable.kind))
        found = self._bare[variable]
        assert isinstance(found, Var)
        return found

    def project(self, pair: Var, parts: tuple[Var, ...]) -> None:
        """`let ⟨β, γ⟩ = α` needs no proof: β and γ are the projections of α."""
        for projection, part in zip((c.FST, c.SND), parts):
            self._bare[part] = self._translate(make(projection, pair))

    def define(self, defined: Defined) -> Con:
        name = defined.name
        while name in self.families.kernel.signature.types or name in BUILT_IN_TYPES:
            name += "'"
        self.families.define(Con(name), (), self.type(defined.body), is_shared=False)
        self._bare[defined] = Con(name)
        return Con(name)

    def type(self, constructor: Type) -> Type:
        if c.is_kind(constructor):
            return self.kind(constructor)
        bare = self._translate(constructor)
        if constructor in self._expanded or parts_of(c.PAIR, constructor):
            return bare
        return self._expand(bare, self._kinds.of(constructor))

    def _expand(self, bare: Type, kind: Type) -> Type:
        if kind is c.ONE:
            return CONSTANTS[c.TRIVIAL]
        if not parts_of(c.KIND_PRODUCT, kind):
            return bare
        if ("η", kind) not in self.families.shared:
            family, pair = self.families.new_constant(("η", kind), "Eta"), Var("p", kind)
            self.families.define(
                family, [self.variable(pair)], self.type(make(c.PAIR, make(c.FST, pair), make(c.SND, pair)))
            )
        return make(self.families.shared["η", kind], bare)

    def _translate(self, constructor: Type) -> Type:
        if constructor not in self._bare:
            self.families.budget.spend()
            if isinstance(constructor, Var):
                return self.variable(constructor)
            if isinstance(constructor, Binder):
                found = self._function(constructor) if constructor.form == c.LAMBDA else self._quantified(constructor)
            else:
                head, args = spine(constructor)
                found, used = self._head(head, args)
                found = apply(found, [self.type(arg) for arg in args[used:]])
            self._bare[constructor] = found
        return self._bare[constructor]

    def _quantified(self, binder: Binder) -> Type:
        """∃α.τ is ∀ρ. (∀α. τ → ρ) → ρ. A datatype would hide τ under a λ, where FC cannot reduce it."""
        variable, body = binder.open()
        if binder.form == c.FORALL:
            return forall((self.variable(variable),), self.type(body))
        result = Var("r", STAR)
        return forall((result,), arrow(forall((self.variable(variable),), arrow(self.type(body), result)), result))

    def _function(self, function: Binder) -> Type:
        variable, body = function.open()
        head, args = spine(body)
        if args[-1:] == (variable,) and isinstance(head, (Var, Defined)):
            prefix = apply(head, args[:-1])
            if variable not in prefix.free:  # η, before the result is expanded
                return self.type(prefix)
        if variable.kind is not c.ONE:
            self._expanded.add(variable)
        body = self.type(body)
        lifted = self.families.lift(
            self.variable(variable), self._normaliser.normal(body) if self._normaliser else body
        )
        free = in_order(function.free)
        variables = tuple([found for each in free if isinstance(found := self._translate(each), Var)])
        if len(variables) == len(free):
            key = c.bind(c.FORALL, free, function)  # With λ, it could be taken for a closed function.
            if key in self.preferred:
                lifted = substitute(self.preferred[key].type, dict(zip(self.preferred[key].variables, variables)))
            self.liftings[key] = Lifting(variables, lifted)
        return lifted

    def _head(self, head: Type, args: tuple[Type, ...]) -> tuple[Type, int]:
        """The head with any kind arguments that FC adds, and how many of the arguments that has used."""
        if head is c.ARROW and len(args) == 2:
            return CONSTANTS[head], 0
        if head is c.WITNESS:
            return self.witness(args[0]), 1
        if head in (c.INL, c.INR, c.FOLD):
            return self._at_kinds(head, c.payload_kind(head, args[0])), 1
        if head is c.PAIR:
            return self._at_kinds(head, *[self._kinds.of(arg) for arg in args]), 0
        if head in (c.FST, c.SND):
            return make(self._at_kinds(head, *spine(self._kinds.of(args[0]))[1]), self._translate(args[0])), 1
        if head is c.CASE:
            if _is_identity(args[1], args[2], self._kinds.of(args[0])):
                return self.type(args[0]), 3
            return self._at_kinds(head, *spine(self._kinds.of(args[0]))[1], self._kinds.of(make(head, *args[:3]))), 0
        if head is c.PR:
            kind, step = args[:2]
            assert isinstance(kind, Binder) and isinstance(step, Binder)
            result = parts_of(c.KIND_ARROW, self._kinds.of(make(head, kind, step)))[1]
            return make(self._at_kinds(head, kind.at(kind), result), self.type(step.at(kind))), 2
        return self._translate(head), 0

    def _at_kinds(self, head: Type, *kinds: Type) -> Type:
        return apply(CONSTANTS[head], [self.kind(kind) for kind in kinds])

    def witness(self, kind: Type) -> Con:
        """The GADT whose values show which form a constructor of this sum or inductive kind has."""
        if ("witness", kind) not in self.families.shared:
            data, index, constructors = self.families.new_constant(("witness", kind), "Witness"), Var("t", STAR), []
            for form in (c.FOLD,) if isinstance(kind, Binder) else (c.INL, c.INR):
                part = Var("a", c.payload_kind(form, kind))
                proof = Var("c", Eq(Role.N, index, self.type(make(form, kind, part))))
                field = self.type(self._witnesses.representation_type(part, part.kind))
                type_ = forall((self.variable(part), proof), arrow(field, make(data, index)))
                constructors.append(Constructor(witness_constructor(data, form), type_))
            self.families.declare(Data(data.name, (index,), STAR, tuple(constructors), Annotation((Role.N,))))
        return self.families.shared["witness", kind]


def witness_constructor(data: Con, form: Type) -> str:
    """Of LIR's R too."""
    assert isinstance(form, Con)
    return data.name + (c.FORMER_WORDS.get(form) or form.name.capitalize())


def _is_identity(left: Type, right: Type, kind: Type) -> bool:
    """ce-caseη, where it can be seen without reduction."""
    parts = [Var("a", each) for each in parts_of(c.KIND_SUM, kind)]
    identities = [c.binder(c.LAMBDA, part, make(form, kind, part)) for form, part in zip((c.INL, c.INR), parts)]
    return [left, right] == identities
