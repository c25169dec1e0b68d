"""Kinds and constructors as FC types. Each form becomes its own family or datatype."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fcore.kernel.signature import BUILT_IN_TYPES
from fcore.sources.intensional import constructors as c
from fcore.sources.intensional.constructors import Binder, BuiltIn, Defined, Record, make, parts_of
from fcore.sources.intensional.elaborate import library
from fcore.sources.intensional.elaborate.families import Families, Origin
from fcore.sources.intensional.elaborate.library import ARROW_FAMILY, CASES, CONSTANTS, OWN_ARGUMENTS, unapplied
from fcore.sources.intensional.reduction import Reducer
from fcore.sources.intensional.terms import RecordDefinition
from fcore.sources.intensional.translate.lx_to_lxr import ToWitnesses
from fcore.syntax.binding import forall, in_order, substitute
from fcore.syntax.builtins import KIND, STAR, arrow
from fcore.syntax.declarations import Annotation, Constructor, Data
from fcore.syntax.types import Con, Eq, Role, Type, Var, apply, spine


class Lifting(NamedTuple):
    """What a λ has become, in terms of what its free variables have become."""

    variables: tuple[Var, ...]
    type: Type


class Policy(NamedTuple):
    """How one attempt at a definition lifts its λs. Any choice is sound, but some spare a hypothesis."""

    preferred: Mapping[Type, Lifting]
    """By the λ, closed over its free variables. Any other is lifted as it is written."""
    normalises: bool = False
    """Whether every type is first put in normal form, so that equal ones are written alike."""


class TypeElaborator:
    """Turns the kinds and constructors of one program into FC types, under one policy.

    FC has no η for pairs, so every constructor of product kind is made to reduce to a pair. Likewise each
    one of unit kind is the one code. A λ's variable needs neither, as its argument had both.
    """

    def __init__(self, families: Families, named: dict[Type, Con], policy: Policy) -> None:
        self.families, self.policy, self._named, self._kinds = families, policy, named, c.Kinds()
        self.owner = ""
        """The name of the definition at hand, for the families that it needs."""
        self.liftings: dict[Type, Lifting] = {}
        """Keyed like `Policy.preferred`."""
        self._reducer, self._witnesses = Reducer(families.budget), ToWitnesses(families.budget)
        self._bare: dict[Type, Type] = {**CONSTANTS, c.ARROW: ARROW_FAMILY}
        self._fc_kinds: dict[Type, Type] = {c.SORT: KIND}
        self._expanded: set[Type] = set()

    def with_policy(self, policy: Policy) -> TypeElaborator:
        other = TypeElaborator(self.families, self._named, policy)
        other.owner = self.owner
        return other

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
        """`type T a = c` is a family with the one axiom `T a ~ c`."""
        family = self._name(defined)
        params, stages = [], [defined.body]
        while function := c.as_binder(c.LAMBDA, stages[-1]):
            variable, body = function.open()
            params.append(self._parameter(variable))
            stages.append(body)
        body = self._type(stages[-1])
        while params and (head := _without_last(body, params[-1])):  # η
            body, params = head, params[:-1]
        self.families.define(family, params, body, self.kind(self._kinds.of(stages[len(params)])))
        self._named[defined] = family
        return family

    def _name(self, defined: Defined) -> Con:
        if isinstance(defined, BuiltIn):
            family = self.families.new_constant(defined, defined.name.strip("()"))
            if defined.name == "Rep":
                self.families.representations.add(family)
            return family
        name = defined.name
        while name in self.families.kernel.signature.types or name in BUILT_IN_TYPES:
            name += "'"
        return Con(name)

    def define_record(self, definition: RecordDefinition) -> Data:
        data, parameter = library.constant(definition.record.name), self.variable(definition.parameter)
        type_ = arrow(*[self._type(field) for field in definition.fields.values()], make(data, parameter))
        declaration = Data(data.name, (parameter,), STAR, (Constructor(data.name, type_),), Annotation((Role.N,)))
        self.families.declare(declaration)
        return declaration

    def _parameter(self, variable: Var) -> Var:
        if variable.kind is not c.ONE:
            self._expanded.add(variable)
        return self.variable(variable)

    def type(self, constructor: Type) -> Type:
        return self._type(self._reducer.normal(constructor) if self.policy.normalises else constructor)

    def _type(self, constructor: Type) -> Type:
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
            pair = Var("p", kind)
            expanded = self._type(make(c.PAIR, make(c.FST, pair), make(c.SND, pair)))
            family = self.families.new_constant(("η", kind), "Eta")
            self.families.expansions.add(family)
            self.families.define(family, [self.variable(pair)], expanded)
        return make(self.families.shared["η", kind], bare)

    def _translate(self, constructor: Type) -> Type:
        if constructor not in self._bare:
            self.families.budget.spend()
            if isinstance(constructor, Var):
                return self.variable(constructor)
            if constructor in self._named:
                found: Type = self._named[constructor]
            elif isinstance(constructor, Record):
                found = library.constant(constructor.name)
            elif isinstance(constructor, BuiltIn):
                found = self.define(constructor)
            elif function := c.as_binder(c.LAMBDA, constructor):
                found = self._function(function, [function.domain], "fn")
            elif isinstance(constructor, Binder):
                found = self._quantified(constructor)
            else:
                head, args = spine(constructor)
                found, used = self._head(head, args)
                found = apply(found, [self._type(arg) for arg in args[used:]])
            self._bare[constructor] = found
        return self._bare[constructor]

    def _quantified(self, binder: Binder) -> Type:
        """∃α.τ is ∀ρ. (∀α. τ → ρ) → ρ. A datatype would hide τ under a λ, where FC cannot reduce it."""
        variable, body = binder.open()
        if binder.form == c.FORALL:
            return forall((self.variable(variable),), self._type(body))
        result = Var("r", STAR)
        return forall((result,), arrow(forall((self.variable(variable),), arrow(self._type(body), result)), result))

    def _function(self, function: Type, domains: Sequence[Type], role: str) -> Type:
        """Lifts as many λs at once as there are domains. The role names the family, after its owner."""
        opened, body = c.open_function(function, domains)
        if not opened:
            return self._type(body)
        head, args = spine(body)
        if list(args[-len(opened) :]) == opened and isinstance(head, (Var, Defined)):
            prefix = apply(head, args[: -len(opened)])
            if prefix.free.isdisjoint(opened):  # η, before the result is expanded
                return self._type(prefix)
        parameters = [self._parameter(each) for each in opened]
        lifted = self.families.lift(parameters, self._type(body), Origin(f"{self.owner}_{role}", function))
        free = in_order(function.free)
        variables = tuple([found for each in free if isinstance(found := self._translate(each), Var)])
        if len(variables) == len(free):
            key = c.bind(c.FORALL, free, function)  # With λ, it could be taken for a closed function.
            if preferred := self.policy.preferred.get(key):
                lifted = substitute(preferred.type, dict(zip(preferred.variables, variables)))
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
        if head is c.MU:
            variables, body = c.open_function(args[1], [c.function_kind(args[0], c.STAR), args[0]])
            code = forall([self.variable(each) for each in variables], self._type(body))
            return make(self._at_kinds(head, args[0]), code), 2
        if head is c.TYPEREC:
            cases = [
                self._function(branch, [c.STAR, args[0]] * arity, c.FORMER_WORDS[former])
                for (former, arity), branch in zip(c.FORMERS.items(), args[2:])
            ]
            analysis = make(self._at_kinds(head, args[0]), make(CASES, self.kind(args[0]), *cases))
            return make(analysis, self._type(args[1])), 2 + len(c.FORMERS)
        if head is c.CASE:
            if _is_identity(args[1], args[2], self._kinds.of(args[0])):
                return self._type(args[0]), 3
            return self._at_kinds(head, *spine(self._kinds.of(args[0]))[1], self._kinds.of(make(head, *args[:3]))), 0
        if head is c.PR:
            kind, step = args[:2]
            assert isinstance(kind, Binder) and isinstance(step, Binder)
            result = parts_of(c.KIND_ARROW, self._kinds.of(make(head, kind, step)))[1]
            lifted = self._function(step.at(kind), [kind.at(kind), c.function_kind(kind, result)], "step")
            return make(self._at_kinds(head, kind.at(kind), result), lifted), 2
        return self._translate(head), 0

    def _at_kinds(self, head: Type, *kinds: Type) -> Type:
        return apply(CONSTANTS[head], [self.kind(kind) for kind in kinds])

    def witness(self, kind: Type) -> Con:
        """The GADT whose values show which form a constructor of this sum or inductive kind has."""
        if ("witness", kind) not in self.families.shared:
            data, index, constructors = self.families.new_constant(("witness", kind), "Witness"), Var("t", STAR), []
            self.families.witnesses.add(data)
            for form in (c.FOLD,) if isinstance(kind, Binder) else (c.INL, c.INR):
                part = Var("a", c.payload_kind(form, kind))
                proof = Var("c", Eq(Role.N, index, self._type(make(form, kind, part))))
                field = self._type(self._witnesses.representation_type(part, part.kind))
                type_ = forall((self.variable(part), proof), arrow(field, make(data, index)))
                constructors.append(Constructor(witness_constructor(data, form), type_))
            self.families.declare(Data(data.name, (index,), STAR, tuple(constructors), Annotation((Role.N,))))
        return self.families.shared["witness", kind]


def witness_constructor(data: Con, form: Type) -> str:
    """Of LIR's R too."""
    assert isinstance(form, Con)
    return data.name + (c.FORMER_WORDS.get(form) or form.name.capitalize())


def _without_last(type_: Type, variable: Var) -> Type | None:
    """The function, if the type applies one to the variable."""
    head, args = spine(type_)
    if args[-1:] != (variable,) or len(args) <= OWN_ARGUMENTS.get(head, 0):
        return None
    function = apply(unapplied(head), args[:-1])
    return None if variable in function.free else function


def _is_identity(left: Type, right: Type, kind: Type) -> bool:
    """ce-caseη, where it can be seen without reduction."""
    parts = [Var("a", each) for each in parts_of(c.KIND_SUM, kind)]
    identities = [c.binder(c.LAMBDA, part, make(form, kind, part)) for form, part in zip((c.INL, c.INR), parts)]
    return [left, right] == identities
