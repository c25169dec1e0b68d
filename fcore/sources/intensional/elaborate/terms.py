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
from fcore.sources.intensional.elaborate.conversion import Converter
from fcore.sources.intensional.elaborate.families import Origin
from fcore.sources.intensional.elaborate.library import CONSTANTS
from fcore.sources.intensional.elaborate.types import TypeElaborator, witness_constructor
from fcore.sources.intensional.terms import Term, Variable
from fcore.syntax import terms as fc
from fcore.syntax.binding import forall, in_order, instantiate, open_forall, substitute
from fcore.syntax.builtins import STAR, arrow
from fcore.syntax.coercions import Coercion, Inst, Refl
from fcore.syntax.types import Eq, Forall, Role, Type, Var, spine


class Elaborated(NamedTuple):
    term: fc.Term
    type: Type


Assumed = dict[Var, Place | None]
"""The hypotheses that a definition's own casts need, each with the first place that does."""


class TermElaborator:
    """Makes one attempt at one definition. Its methods raise UnprovableError if the input is ill typed."""

    def __init__(self, types: TypeElaborator, converter: Converter, variables: dict[Variable, Elaborated]) -> None:
        self._types, self._converter, self._normaliser = types, converter, converter.normaliser
        self._signature = types.families.kernel.signature
        self.variables = variables
        self.assumed: Assumed = {}
        self.place: Place | None = None

    def check(self, term: Term, needed: Type) -> fc.Term:
        return self._cast(self._elaborate(term), needed, term.place)

    def _cast(self, found: Elaborated, needed: Type, place: Place | None = None) -> fc.Term:
        """e-equiv"""
        return build.cast(found.term, self._convert(found.type, needed, place))

    def _convert(self, one: Type, two: Type, place: Place | None = None) -> Coercion:
        proof = self._converter.convert(one, two)
        for hypothesis in in_order([each for each in proof.free if each in self._converter.hypotheses]):
            self.assumed.setdefault(hypothesis, place or self.place)
        return proof

    def _elaborate(self, term: Term) -> Elaborated:
        self._types.families.budget.spend()
        outer, self.place = self.place, term.place or self.place
        found = self._RULES[type(term)](self, term)
        self.place = outer
        return found

    def _expose(self, found: Elaborated) -> Elaborated:
        type_, proof = self._normaliser.head_normal(found.type)
        return Elaborated(build.cast(found.term, proof), type_)

    def _shape(self, type_: Type) -> tuple[Type, ...]:
        return spine(self._normaliser.head_normal(type_).type)[1]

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
        pair = self._expose(self._elaborate(term.pair))
        return self._call(self._global(("first", "second")[term.index]), *spine(pair.type)[1], pair)

    def _inject(self, term: t.Inject) -> Elaborated:
        return self._construct(("Inl", "Inr")[term.index], *self._shape(self._types.type(term.type)), term.value)

    def _roll(self, term: t.Roll) -> Elaborated:
        kind, code, index = self._shape(self._types.type(term.type))
        variables, body = _open_recursive(code)
        function = self._types.families.name(variables, body, Origin(f"{self._types.owner}_body"))
        return self._call(self._prove(self._construct("Roll", kind, code, index, function)), term.value)

    def _prove(self, function: Elaborated) -> Elaborated:
        """Gives a constructor the equality that it takes next."""
        scheme = function.type
        assert isinstance(scheme, Forall) and isinstance(scheme.domain, Eq)
        proof = self._convert(scheme.domain.left, scheme.domain.right)
        return Elaborated(fc.Apply(function.term, proof), instantiate(scheme.body, (proof,)))

    def _case(self, term: t.Case) -> Elaborated:
        subject, type_ = self._expose(self._elaborate(term.subject))
        left, right = [self._bind(*each) for each in zip(term.variables, spine(type_)[1])]
        first, result = self._elaborate(term.branches[0])
        branches = (_branch("Inl", (left,), first), _branch("Inr", (right,), self.check(term.branches[1], result)))
        return Elaborated(fc.Case(subject, result, branches), result)

    def _unroll(self, term: t.Unroll) -> Elaborated:
        (rolled, type_), inner = self._expose(self._elaborate(term.value)), fc.Local("x")
        head, (kind, code, index) = spine(type_)
        (itself, parameter), body = _open_recursive(code)
        function = Var("f", arrow(itself.kind, itself.kind))
        claim = Eq(Role.N, code, forall((itself, parameter), make(function, itself, parameter)))
        proof, recursive = Var("c", claim), make(head, kind, code)
        unrolling = Inst(Inst(build.hypothesis(proof), Refl(recursive)), Refl(index))
        branch = _branch("Roll", (function, proof, inner), build.cast(inner, build.sym(unrolling)))
        result = substitute(body, {itself: recursive, parameter: index})
        return Elaborated(fc.Case(rolled, result, (branch,)), result)

    def _array(self, term: t.Array) -> Elaborated:
        element = self._types.type(term.element)
        items = self._construct("Nil", element)
        for item in reversed(term.items):
            items = self._construct("Cons", element, item, items)
        return self._construct("Array", element, items)

    def _pack(self, term: t.Pack) -> Elaborated:
        """Λρ. λk. k @witness value"""
        scheme, result, use = (
            self._normaliser.head_normal(self._types.type(term.type)).type,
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
        scheme = self._normaliser.head_normal(self._shape(package.type)[0]).type
        assert isinstance(scheme, Forall)
        domain = self._shape(instantiate(scheme.body, (hidden,)))[0]
        use = fc.Lam(self._bind(term.variable, domain), domain, self.check(term.body, result))
        return self._call(package, Elaborated(fc.TyLam(hidden, use), forall((hidden,), arrow(domain, result))))

    def _typerec(self, term: t.Typerec) -> Elaborated:
        """A function of a type and its representation, which it matches."""
        assert term.representation is not None
        subject, evidence, itself, arms = Var("t", c.STAR), Variable("rep"), Variable("recur"), []
        for (former, arity), branch in zip(c.FORMERS.items(), term.branches):
            parts, fields = [], []
            for name in "bc"[:arity]:
                part, branch = _take_type(branch, name)
                field, branch = _take_term(branch, f"r_{name}")
                if term.is_recursive:
                    branch = _pass(branch, t.call(itself, part, field))
                parts.append(part)
                fields.append(field)
            arms.append(t.Arm(former, tuple(parts), branch, fields=tuple(fields)))
        parameters: list[t.Parameter] = [subject, (evidence, make(c.REP, subject))]
        function = t.abstraction(parameters, t.Refine(subject, term.motive.at(subject), tuple(arms), evidence))
        if term.is_recursive:
            function = t.Fix(itself, t.abstraction_type(parameters, term.motive.at(subject)), function)
        return self._elaborate(t.call(function, term.subject, term.representation))

    def _witness(self, term: t.Witness) -> Elaborated:
        name, payload = witness_constructor(self._types.witness(term.kind), term.form), self._types.type(term.payload)
        index = self._types.type(make(term.form, term.kind, term.payload))
        constructor = Elaborated(fc.Construct(name), self._signature.constructor_type(name))
        return self._call(self._prove(self._call(constructor, index, payload)), term.value)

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
            with self._normaliser.given(subject, value, build.hypothesis(proof)):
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
        t.Roll: _roll,
        t.Case: _case,
        t.Unroll: _unroll,
        t.Array: _array,
        t.Pack: _pack,
        t.Unpack: _unpack,
        t.Typerec: _typerec,
        t.Witness: _witness,
        t.Refine: _refine,
    }


def _take_type(branch: Term, name: str) -> tuple[Var, Term]:
    """A variable for the function's argument, and its result. A written parameter serves, which spares a redex."""
    if isinstance(branch, t.Let):
        variable, body = _take_type(branch.body, name)
        return variable, t.Let(branch.variable, branch.value, body)
    if isinstance(branch, t.TypeLambda):
        return branch.variable, branch.body
    variable = Var(name, c.STAR)
    return variable, t.TypeApply(branch, variable)


def _take_term(branch: Term, name: str) -> tuple[Variable, Term]:
    if isinstance(branch, t.Let):
        variable, body = _take_term(branch.body, name)
        return variable, t.Let(branch.variable, branch.value, body)
    if isinstance(branch, t.Lambda):
        return branch.variable, branch.body
    variable = Variable(name)
    return variable, t.Apply(branch, variable)


def _pass(branch: Term, argument: Term) -> Term:
    if isinstance(branch, t.Let):
        return t.Let(branch.variable, branch.value, _pass(branch.body, argument))
    return t.Let(branch.variable, argument, branch.body) if isinstance(branch, t.Lambda) else t.Apply(branch, argument)


def _open_recursive(code: Type) -> tuple[list[Var], Type]:
    """The body of a recursive type, with variables for the type itself and for its parameter."""
    variables = []
    for _ in range(2):
        assert isinstance(code, Forall)
        variable, code = open_forall(code)
        variables.append(variable)
    return variables, code


def _branch(constructor: str, fields: tuple[Var | fc.Local, ...], body: fc.Term) -> fc.Branch:
    return fc.Branch(library.constructor(constructor), fields, body)
