"""Checked terms and programs, for all the languages. Each term has every annotation that its rule needs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import attrs

from fcore.diagnostics.place import Place
from fcore.sources.intensional import constructors as c
from fcore.sources.intensional.constructors import Binder, Defined, Record, function, make
from fcore.sources.intensional.languages import Language
from fcore.syntax.types import Type, Var


@attrs.define(eq=False, repr=False)
class Term:
    place: Place | None = attrs.field(default=None, kw_only=True)


@attrs.define(eq=False, repr=False)
class Variable(Term):
    """The object in its binder is also each of its occurrences."""

    name: str


@attrs.define(eq=False, repr=False)
class Literal(Term):
    """None is `()`."""

    value: int | bool | str | None


@attrs.define(eq=False, repr=False)
class Primitive(Term):
    """A built-in function. A polymorphic one comes applied to its type, which it never analyses."""

    name: str
    type: Type | None = None


@attrs.define(eq=False, repr=False)
class Lambda(Term):
    variable: Variable
    type: Type
    body: Term


@attrs.define(eq=False, repr=False)
class Apply(Term):
    function: Term
    argument: Term


@attrs.define(eq=False, repr=False)
class Fix(Term):
    variable: Variable
    type: Type
    body: Term


@attrs.define(eq=False, repr=False)
class Let(Term):
    variable: Variable
    value: Term
    body: Term


@attrs.define(eq=False, repr=False)
class If(Term):
    condition: Term
    then: Term
    otherwise: Term


@attrs.define(eq=False, repr=False)
class Pair(Term):
    first: Term
    second: Term


@attrs.define(eq=False, repr=False)
class Project(Term):
    index: int
    pair: Term


@attrs.define(eq=False, repr=False)
class Inject(Term):
    index: int
    type: Type
    value: Term


@attrs.define(eq=False, repr=False)
class Case(Term):
    subject: Term
    variables: tuple[Variable, ...]
    branches: tuple[Term, ...]


@attrs.define(eq=False, repr=False)
class Roll(Term):
    type: Type
    value: Term


@attrs.define(eq=False, repr=False)
class Unroll(Term):
    value: Term


@attrs.define(eq=False, repr=False)
class Array(Term):
    element: Type
    items: tuple[Term, ...]


@attrs.define(eq=False, repr=False)
class TypeLambda(Term):
    variable: Var
    body: Term


@attrs.define(eq=False, repr=False)
class TypeApply(Term):
    function: Term
    argument: Type


@attrs.define(eq=False, repr=False)
class Pack(Term):
    witness: Type
    value: Term
    type: Type


@attrs.define(eq=False, repr=False)
class Unpack(Term):
    hidden: Var
    variable: Variable
    package: Term
    body: Term
    type: Type


@attrs.define(eq=False, repr=False)
class Representation(Term):
    """`Rint`, `Rarrow` and so on, in LIR and LKR."""

    former: Type


@attrs.define(eq=False, repr=False)
class Typerec(Term):
    """If it is not recursive it is `typecase`, whose branches take no results. Only LIR has a representation."""

    motive: Binder
    subject: Type
    representation: Term | None
    branches: tuple[Term, ...]
    is_recursive: bool


@attrs.define(eq=False, repr=False)
class Interpret(Term):
    """Higher-order `typerec`, whose motive has kind ⋆ⁿ → ⋆ for n places. Only LKR has a representation."""

    motive: Type
    places: int
    kind: Type
    subject: Type
    representation: Term | None
    branches: tuple[Term, ...]


@attrs.define(eq=False, repr=False)
class Untyperec(Term):
    """LKR's place holder: a representation of the subject, whose analysis is the value."""

    motive: Type
    kind: Type
    subject: Type
    value: Term


@attrs.define(eq=False, repr=False)
class Arm(Term):
    """One branch of a refinement. The body of a dead one is a value of type `void`."""

    form: Type
    binders: tuple[Var, ...]
    body: Term
    is_dead: bool = False
    fields: tuple[Variable, ...] = ()


@attrs.define(eq=False, repr=False)
class Refine(Term):
    """`ccase`, `vcase` or a refining `let`.

    On the way to FC it gains evidence: a witness or a representation, whose fields the arms bind.
    """

    subject: Var
    type: Type
    arms: tuple[Arm, ...]
    evidence: Term | None = None


@attrs.define(eq=False, repr=False)
class Witness(Term):
    """The evidence that a constructor of this kind is `form payload`. Only the way to FC has it."""

    form: Type
    kind: Type
    payload: Type
    value: Term


class KindDefinition(NamedTuple):
    name: str
    kind: Type


class TypeDefinition(NamedTuple):
    defined: Defined
    place: Place | None


class ValueDefinition(NamedTuple):
    variable: Variable
    type: Type
    value: Term
    place: Place | None


class RecordDefinition(NamedTuple):
    """It defines the constructor and the selectors too, each of which takes the parameter first."""

    record: Record
    parameter: Var
    constructor: Variable
    fields: dict[Variable, Type]


Definition = KindDefinition | TypeDefinition | ValueDefinition | RecordDefinition


class Module(NamedTuple):
    language: Language
    definitions: list[Definition]


def call(function: Term, *arguments: Term | Type) -> Term:
    for argument in arguments:
        function = TypeApply(function, argument) if isinstance(argument, Type) else Apply(function, argument)
    return function


def tuple_of(terms: Sequence[Term]) -> Term:
    """`(a, (b, c))`, or the one term itself."""
    whole = terms[-1]
    for term in reversed(terms[:-1]):
        whole = Pair(term, whole)
    return whole


def component(whole: Term, position: int, count: int) -> Term:
    """Of what `tuple_of` has made from so many terms."""
    for index in [1] * position + [0] * (position < count - 1):
        whole = Project(index, whole)
    return whole


Parameter = Var | tuple[Variable, Type]


def abstraction(parameters: Sequence[Parameter], body: Term) -> Term:
    for each in reversed(parameters):
        body = TypeLambda(each, body) if isinstance(each, Var) else Lambda(*each, body)
    return body


def abstraction_type(parameters: Sequence[Parameter], result: Type) -> Type:
    for each in reversed(parameters):
        result = c.quantified(each, result) if isinstance(each, Var) else function(each[1], result)
    return result


def subterms(term: Term) -> Iterator[Term]:
    """Every term under this one, parents first. A variable is met at its binder too."""
    pending = [term]
    while pending:
        term = pending.pop()
        yield term
        for part in fields_of(term):
            pending += [each for each in (part if type(part) is tuple else (part,)) if isinstance(each, Term)]


def fields_of(term: Term) -> list[Any]:
    """The arguments of its class, without the place."""
    names: tuple[str, ...] = term.__match_args__
    return [getattr(term, name) for name in names]


def name_of(definition: TypeDefinition | ValueDefinition) -> str:
    return (definition.defined if isinstance(definition, TypeDefinition) else definition.variable).name


def size_of(definition: TypeDefinition | ValueDefinition) -> int:
    """The steps that a definition may take, beyond the fixed budget, for being long."""
    return 0 if isinstance(definition, TypeDefinition) else 10 * sum(1 for _ in subterms(definition.value))


def is_value(term: Term) -> bool:
    """Whether the term is a value once its types are erased, or only names values on the way to one."""
    if isinstance(term, (Variable, Literal, Primitive, Lambda, Fix, TypeLambda, Representation)):
        return True
    if isinstance(term, (Inject, Roll, Pack)):
        return is_value(term.value)
    if isinstance(term, Pair):
        return is_value(term.first) and is_value(term.second)
    if isinstance(term, Array):
        return False not in [is_value(item) for item in term.items]
    if isinstance(term, Let):
        return is_value(term.value) and is_value(term.body)
    if isinstance(term, Apply):
        return isinstance(unapply(term)[0], Representation) and is_value(term.function) and is_value(term.argument)
    return isinstance(term, TypeApply) and is_value(term.function)


def unapply(term: Term) -> tuple[Term, list[Term | Type]]:
    arguments: list[Term | Type] = []
    while isinstance(term, (Apply, TypeApply)):
        arguments.append(term.argument)
        term = term.function
    return term, arguments[::-1]


_ELEMENT = Var("a", c.STAR)
_ARRAY = make(c.ARRAY, _ELEMENT)

PRIMITIVES: dict[str, Type] = {
    **{name: function(c.INT, c.INT, c.INT) for name in ("+", "-", "*", "/", "%")},
    **{name: function(c.INT, c.INT, c.BOOL) for name in ("primIntEq", "<", "<=", ">", ">=")},
    "primStringEq": function(c.STRING, c.STRING, c.BOOL),
    "primBoolEq": function(c.BOOL, c.BOOL, c.BOOL),
    "++": function(c.STRING, c.STRING, c.STRING),
    "not": function(c.BOOL, c.BOOL),
    "int2string": function(c.INT, c.STRING),
    "error": c.binder(c.FORALL, _ELEMENT, function(c.STRING, _ELEMENT)),
    "absurd": c.binder(c.FORALL, _ELEMENT, function(c.VOID, _ELEMENT)),
    "newarray": c.binder(c.FORALL, _ELEMENT, function(c.INT, _ELEMENT, _ARRAY)),
    "length": c.binder(c.FORALL, _ELEMENT, function(_ARRAY, c.INT)),
    "sub": c.binder(c.FORALL, _ELEMENT, function(_ARRAY, c.INT, _ELEMENT)),
    "set": c.binder(c.FORALL, _ELEMENT, function(_ARRAY, c.INT, _ELEMENT, _ARRAY)),
}
