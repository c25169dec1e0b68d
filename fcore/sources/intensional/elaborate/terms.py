"""Terms as FC terms. Each has the FC type that its parts give it, and a cast wherever another is needed.

The input passes its representations itself: it is LIR, LU, or LX with witnesses.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple

from fcore.diagnostics.place import Place
from fcore.solve import build
from fcore.sources.intensional import constructors as c
from fcore.sources.intensional import terms as t
from fcore.sources.intensional.constructors import make
from fcore.sources.intensional.elaborate import library
from fcore.sources.intensional.elaborate.conversion import Converter, UnprovableError
from fcore.sources.intensional.elaborate.library import CONSTANTS
from fcore.sources.intensional.elaborate.types import TypeElaborator, witness_constructor
from fcore.sources.intensional.terms import Term, Variable
from fcore.syntax import terms as fc
from fcore.syntax.binding import forall, instantiate
from fcore.syntax.builtins import STAR, arrow
from fcore.syntax.types import Eq, Forall, Type, Var, spine


class Elaborated(NamedTuple):
    term: fc.Term
    type: Type


class Gap(NamedTuple):
    """An equality that the source has and FC lacks."""

    place: Place | None
    pairs: list[tuple[Type, Type]]


class TermElaborator:
    def __init__(self, types: TypeElaborator, converter: Converter) -> None:
        self._types, self._converter = types, converter
        self._signature = types.families.kernel.signature
        self.variables: dict[Variable, Elaborated] = {}
        self.gaps: list[Gap] = []
        """A term that was made while one was added is ill typed, and must be dropped."""
        self.place: Place | None = None

    def check(self, term: Term, needed: Type) -> fc.Term:
        return self._cast(self._elaborate(term), needed, term.place)

    def _cast(self, found: Elaborated, needed: Type, place: Place | None = None) -> fc.Term:
        """e-equiv"""
        try:
            return build.cast(found.term, self._converter.convert(found.type, needed))
        except UnprovableError as error:
            self.gaps.append(Gap(place or self.place, error.pairs))
            return found.term

    def _elaborate(self, term: Term) -> Elaborated:
        self._types.families.budget.spend()
        outer, self.place = self.place, term.place or self.place
        found = self._RULES[type(term)](self, term)
        self.place = outer
        return found

    def _expose(self, found: Elaborated) -> Elaborated:
        type_, proof = self._converter.head_normal(found.type)
        return Elaborated(build.cast(found.term, proof), type_)

    def _shape(self, type_: Type) -> tuple[Type, ...]:
        return spine(self._converter.head_normal(type_).type)[1]

    def _bind(self, variable: Variable, type_: Type) -> fc.Local:
        local = fc.Local(variable.name if variable.name != "_" else "x")
        self.variables[variable] = Elaborated(local, type_)
        return local

    def _call(self, function: Elaborated, *arguments: Term | Type | Elaborated) -> Elaborated:
        """A type among the arguments is one of FC already."""
        for argument in arguments:
            term, type_ = self._expose(function)
            if isinstance(argument, Type):
                assert isinstance(type_, Forall)
                function = Elaborated(fc.Apply(term, argument), instantiate(type_.body, (argument,)))
            else:
                domain, result = spine(type_)[1]
                given = self.check(argument, domain) if isinstance(argument, Term) else self._cast(argument, domain)
                function = Elaborated(fc.Apply(term, given), result)
        return function

    def _construct(self, name: str, *arguments: Term | Type | Elaborated) -> Elaborated:
        constructor = library.constructor(name)
        return self._call(Elaborated(constructor, self._signature.constructor_type(constructor.name)), *arguments)

    def _global(self, name: str) -> Elaborated:
        return Elaborated(library.function(name), self._types.families.kernel.type_of(library.function(name)))

    def _variable(self, term: Variable) -> Elaborated:
        return self.variables[term]

    def _literal(self, term: t.Literal) -> Elaborated:
        if isinstance(term.value, str):
            return Elaborated(library.string(term.value), CONSTANTS[c.STRING])
        if term.value is None or isinstance(term.value, bool):
            return self._construct("MkUnit" if term.value is None else str(term.value))
        return Elaborated(fc.Literal(term.value), CONSTANTS[c.INT])

    def _primitive(self, term: t.Primitive) -> Elaborated:
        function = self._global(term.name)
        return function if term.type is None else self._call(function, self._types.type(term.type))

    def _representation(self, term: t.Representation) -> Elaborated:
        return self._global(f"r{c.FORMER_WORDS[term.former]}")

    def _lambda(self, term: t.Lambda) -> Elaborated:
        domain = self._types.type(term.type)
        local = self._bind(term.variable, domain)
        body, result = self._elaborate(term.body)
        return Elaborated(fc.Lam(local, domain, body), arrow(domain, result))

    def _type_lambda(self, term: t.TypeLambda) -> Elaborated:
        variable, (body, result) = self._types.variable(term.variable), self._elaborate(term.body)
        return Elaborated(fc.TyLam(variable, body), forall((variable,), result))

    def _apply(self, term: t.Apply | t.TypeApply) -> Elaborated:
        argument = self._types.type(term.argument) if isinstance(term, t.TypeApply) else term.argument
        return self._call(self._elaborate(term.function), argument)

    def _fix(self, term: t.Fix) -> Elaborated:
        type_ = self._types.type(term.type)
        local = self._bind(term.variable, type_)
        return Elaborated(fc.LetRec((fc.Binding(local, type_, self.check(term.body, type_)),), local), type_)

    def _let(self, term: t.Let) -> Elaborated:
        value, type_ = self._elaborate(term.value)
        binding = fc.Binding(self._bind(term.variable, type_), type_, value)
        body, result = self._elaborate(term.body)
        return Elaborated(fc.Let(binding, body), result)

    def _if(self, term: t.If) -> Elaborated:
        condition, (then, result) = self.check(term.condition, CONSTANTS[c.BOOL]), self._elaborate(term.then)
        branches = (_branch("True", (), then), _branch("False", (), self.check(term.otherwise, result)))
        return Elaborated(fc.Case(condition, result, branches), result)

    def _pair(self, term: t.Pair) -> Elaborated:
        first, second = self._elaborate(term.first), self._elaborate(term.second)
        return self._construct("MkTuple", first.type, second.type, first, second)

    def _project(self, term: t.Project) -> Elaborated:
        (pair, type_), parts = self._expose(self._elaborate(term.pair)), (fc.Local("x"), fc.Local("y"))
        result = spine(type_)[1][term.index]
        return Elaborated(fc.Case(pair, result, (_branch("MkTuple", parts, parts[term.index]),)), result)

    def _inject(self, term: t.Inject | t.Roll) -> Elaborated:
        name = "Roll" if isinstance(term, t.Roll) else ("Inl", "Inr")[term.index]
        return self._construct(name, *self._shape(self._types.type(term.type)), term.value)

    def _case(self, term: t.Case) -> Elaborated:
        subject, type_ = self._expose(self._elaborate(term.subject))
        left, right = [self._bind(*each) for each in zip(term.variables, spine(type_)[1])]
        first, result = self._elaborate(term.branches[0])
        branches = (_branch("Inl", (left,), first), _branch("Inr", (right,), self.check(term.branches[1], result)))
        return Elaborated(fc.Case(subject, result, branches), result)

    def _unroll(self, term: t.Unroll) -> Elaborated:
        (rolled, type_), inner = self._expose(self._elaborate(term.value)), fc.Local("x")
        head, (kind, body, index) = spine(type_)
        result = make(body, make(head, kind, body), index)
        return Elaborated(fc.Case(rolled, result, (_branch("Roll", (inner,), inner),)), result)

    def _array(self, term: t.Array) -> Elaborated:
        element = self._types.type(term.element)
        items = self._construct("Nil", element)
        for item in reversed(term.items):
            items = self._construct("Cons", element, item, items)
        return self._construct("Array", element, items)

    def _pack(self, term: t.Pack) -> Elaborated:
        """Λρ. λk. k @witness value"""
        scheme, result, use = (
            self._converter.head_normal(self._types.type(term.type)).type,
            Var("r", STAR),
            fc.Local("use"),
        )
        assert isinstance(scheme, Forall)
        domain = self._shape(instantiate(scheme.body, (result,)))[0]
        body = self._cast(self._call(Elaborated(use, domain), self._types.type(term.witness), term.value), result)
        return Elaborated(fc.TyLam(result, fc.Lam(use, domain, body)), forall((result,), arrow(domain, result)))

    def _unpack(self, term: t.Unpack) -> Elaborated:
        result, hidden = self._types.type(term.type), self._types.variable(term.hidden)
        package = self._call(self._elaborate(term.package), result)
        scheme = self._converter.head_normal(self._shape(package.type)[0]).type
        assert isinstance(scheme, Forall)
        domain = self._shape(instantiate(scheme.body, (hidden,)))[0]
        use = fc.Lam(self._bind(term.variable, domain), domain, self.check(term.body, result))
        return self._call(package, Elaborated(fc.TyLam(hidden, use), forall((hidden,), arrow(domain, result))))

    def _typerec(self, term: t.Typerec) -> Elaborated:
        """A function of a type and its representation, which it matches."""
        assert term.representation is not None
        subject, evidence, itself, arms = Var("t", c.STAR), Variable("rep"), Variable("recur"), []
        for (former, arity), branch in zip(c.FORMERS.items(), term.branches):
            parts, fields = (
                [Var(name, c.STAR) for name in "bc"[:arity]],
                [Variable(f"r_{name}") for name in "bc"[:arity]],
            )
            for given in zip(parts, fields):
                branch = t.call(branch, *given, *[t.call(itself, *given)] * term.is_recursive)
            arms.append(t.Arm(former, tuple(parts), branch, fields=tuple(fields)))
        parameters: list[t.Parameter] = [subject, (evidence, make(c.REP, subject))]
        function = t.abstraction(parameters, t.Refine(subject, term.motive.at(subject), tuple(arms), evidence))
        if term.is_recursive:
            function = t.Fix(itself, t.abstraction_type(parameters, term.motive.at(subject)), function)
        return self._elaborate(t.call(function, term.subject, term.representation))

    def _witness(self, term: t.Witness) -> Elaborated:
        name, payload = witness_constructor(self._types.witness(term.kind), term.form), self._types.type(term.payload)
        index = self._types.type(make(term.form, term.kind, term.payload))
        function, type_ = self._call(
            Elaborated(fc.Construct(name), self._signature.constructor_type(name)), index, payload
        )
        assert isinstance(type_, Forall) and isinstance(type_.domain, Eq)
        proof = self._converter.convert(index, type_.domain.right)
        return self._call(Elaborated(fc.Apply(function, proof), instantiate(type_.body, (proof,))), term.value)

    def _refine(self, term: t.Refine) -> Elaborated:
        result = self._types.type(term.type)
        if term.evidence is None:
            self._types.project(term.subject, term.arms[0].binders)
            return Elaborated(self.check(term.arms[0].body, result), result)
        data = library.constant("R") if term.subject.kind is c.STAR else self._types.witness(term.subject.kind)
        subject = self._types.type(term.subject)
        evidence, branches = self.check(term.evidence, make(data, subject)), []
        for arm in term.arms:
            name = witness_constructor(data, arm.form)
            parts = [self._types.variable(part) for part in arm.binders]
            rest = self._call(Elaborated(evidence, self._signature.constructor_type(name)), subject, *parts).type
            assert isinstance(rest, Forall) and isinstance(rest.domain, Eq)
            proof, value, rest = Var("c", rest.domain), rest.domain.right, rest.body
            fields = []
            for field in arm.fields:
                type_, rest = spine(rest)[1]
                fields.append(self._bind(field, type_))
            with self._converter.given(subject, value, build.hypothesis(proof)):
                body = (
                    self._call(self._global("absurd"), result, arm.body).term
                    if arm.is_dead
                    else self.check(arm.body, result)
                )
            branches.append(fc.Branch(fc.Construct(name), (*parts, proof, *fields), body))
        return Elaborated(fc.Case(evidence, result, tuple(branches)), result)

    _RULES: ClassVar[dict[type, Callable[[Any, Any], Elaborated]]] = {
        Variable: _variable,
        t.Literal: _literal,
        t.Primitive: _primitive,
        t.Representation: _representation,
        t.Lambda: _lambda,
        t.TypeLambda: _type_lambda,
        t.Apply: _apply,
        t.TypeApply: _apply,
        t.Fix: _fix,
        t.Let: _let,
        t.If: _if,
        t.Pair: _pair,
        t.Project: _project,
        t.Inject: _inject,
        t.Roll: _inject,
        t.Case: _case,
        t.Unroll: _unroll,
        t.Array: _array,
        t.Pack: _pack,
        t.Unpack: _unpack,
        t.Typerec: _typerec,
        t.Witness: _witness,
        t.Refine: _refine,
    }


def _branch(constructor: str, fields: tuple[fc.Local, ...], body: fc.Term) -> fc.Branch:
    return fc.Branch(library.constructor(constructor), fields, body)
