"""From the target calculus (§5.2) into FC.

Constants build one datatype, and `T` is a newtype of it with a nominal index. An operation is one
function on that datatype, cast to each of its many types. Since any such cast would check, the
target's rule for primitives is checked here, and the kernel does the rest.
"""

from collections.abc import Sequence

from fcore.diagnostics import DiagnosticError
from fcore.diagnostics import codes as core_codes
from fcore.solve import build
from fcore.sources.subtyping import language
from fcore.sources.subtyping.encodings import PAIR, Encoding, Z, tag
from fcore.sources.subtyping.language import BOOL, LIST, STRING, UNIT, Binding, Expression, Value, sort_type
from fcore.sources.subtyping.operations import Operation, Row
from fcore.sources.subtyping.reading import Specification
from fcore.sources.subtyping.translation import BASE, T, erased_type
from fcore.syntax import terms
from fcore.syntax.binding import forall, subnodes
from fcore.syntax.builtins import CHAR, INT, STAR, arrow, split_arrow
from fcore.syntax.coercions import AxiomCo, Coercion, Refl, Sym
from fcore.syntax.declarations import Annotation, Constructor, Data, Declaration, Definition, Newtype
from fcore.syntax.terms import Branch, Case, Construct, Local, Term
from fcore.syntax.types import App, Role, Type, Var, spine

_AXIOM = "axT"


class Elaborator:
    def __init__(self, specification: Specification, encoding: Encoding) -> None:
        self._specification, self._hierarchy, self._encoding = specification, specification.hierarchy, encoding
        self._sorts: dict[Type, Type] = {App(T, (index,)): sort_type(name) for name, index in encoding.concrete.items()}
        self._checked: set[tuple[str, Type]] = set()

    def declarations(self) -> list[Declaration]:
        """The types and the operations. What has no place is printed only if it is used."""
        place, item = self._hierarchy.sorts[self._hierarchy.downward[0]].place, Var("a", STAR)
        items = App(LIST, (item,))
        constants = tuple([Constructor(str(each.content), BASE) for each in self._specification.constants])
        indices = [(Z, "a"), (PAIR, "ab"), *[(tag(name), "a") for name in self._hierarchy.names]]
        return [
            Data(BOOL.name, (), STAR, (Constructor("False", BOOL), Constructor("True", BOOL))),
            Data(UNIT.name, (), STAR, (Constructor("()", UNIT),)),
            Data(LIST.name, (item,), STAR, (Constructor("[]", items), Constructor(":", arrow(item, items, items)))),
            *[Data(con.name, tuple([Var(each, STAR) for each in names]), STAR, None) for con, names in indices],
            Data(BASE.name, (), STAR, constants, None, place),
            Newtype(T.name, (Var("index", STAR),), STAR, BASE, _AXIOM, Annotation((Role.N,)), place),
            *[self._operation(each) for each in self._specification.operations.values()],
        ]

    def _operation(self, operation: Operation) -> Definition:
        typing = operation.typings[0]
        types, result = [erased_type(each) for each in typing.parameters], erased_type(typing.result)
        parameters = [Local(f"x{position + 1}") for position in range(operation.arity)]
        body: Term | None = None
        for row in reversed(operation.rows):
            answer = _value(row.result) if isinstance(row.result, Value) else parameters[row.result]
            # The operation is sound, so whatever reaches the last equation matches it.
            body = answer if body is None else self._row(row, parameters, result, answer, body)
        for parameter, type_ in reversed(list(zip(parameters, types))):
            body = body and terms.Lam(parameter, type_, body)
        return Definition(operation.name, arrow(*types, result), body, operation.place)

    def _row(self, row: Row, parameters: Sequence[Local], result: Type, answer: Term, rest: Term) -> Term:
        otherwise = Local("otherwise")

        def case(examined: Term, *branches: Branch) -> Term:
            return Case(examined, result, (*branches, Branch(None, (), otherwise)))

        for pattern, parameter in reversed(list(zip(row.patterns, parameters))):
            if isinstance(pattern, Type):
                below = [
                    each for each in self._specification.constants if self._hierarchy.is_subtype(each.type, pattern)
                ]
                matched = Local("matched")
                tested = case(parameter, *[Branch(Construct(str(each.content)), (), matched) for each in below])
                answer = terms.Let(terms.Binding(matched, result, answer), tested)
            elif pattern is not None and pattern.type is STRING:
                tails = [parameter, *[Local("rest") for _ in str(pattern.content)]]
                answer = case(tails[-1], Branch(Construct("[]"), (), answer))
                for char, whole, tail in reversed(list(zip(str(pattern.content), tails, tails[1:]))):
                    first = Local("first")
                    answer = case(first, Branch(terms.Literal(char), (), answer))
                    answer = case(whole, Branch(Construct(":"), (first, tail), answer))
            elif pattern is not None:
                answer = case(parameter, Branch(_atom(pattern), (), answer))
        return terms.Let(terms.Binding(otherwise, result, rest), answer)

    def definition(self, binding: Binding) -> Definition:
        """Raises DiagnosticError."""
        assert binding.scheme is not None
        return Definition(binding.name, forall(*binding.scheme), self._term(binding.value), binding.place)

    def _term(self, target: Expression) -> Term:
        if isinstance(target, language.Constant):
            return build.cast(_value(target.value), _wrapping(target.value.type))
        if isinstance(target, language.Variable):
            return target.binder if isinstance(target.binder, Local) else terms.Global(target.binder)
        if isinstance(target, language.Primitive):
            assert target.type is not None
            self._check_primitive(target, target.type)
            return build.cast(terms.Global(target.name), _wrapping(target.type))
        if isinstance(target, language.Lambda):
            return terms.Lam(target.variable, target.type, self._term(target.body))
        if isinstance(target, language.Application):
            return terms.Apply(self._term(target.function), self._term(target.argument))
        if isinstance(target, language.Instantiation):
            return terms.call(self._term(target.polymorphic), *target.types)
        if isinstance(target, language.Let):
            assert target.scheme is not None
            bound = terms.Binding(target.variable, forall(*target.scheme), self._term(target.value))
            return terms.Let(bound, self._term(target.body))
        assert isinstance(target, language.Abstraction)
        body = self._term(target.body)
        for variable in reversed(target.variables):
            body = terms.TyLam(variable, body)
        return body

    def _check_primitive(self, use: language.Primitive, type_: Type) -> None:
        """The operation must have this type at each sort whose concrete encoding unifies with an argument's."""
        if (use.name, type_) in self._checked:
            return
        operation = self._specification.operations[use.name]
        opens = [each for each in subnodes(type_) if isinstance(each, App) and each.head is T and each.free]
        unifying = [self._hierarchy.members(self._encoding.unifying_with(each.args[0])) for each in opens]
        choices = [operation.representatives([sort_type(name) for name in names]) for names in unifying]
        for chosen in operation.combinations(choices, use.place):
            arguments, result = language.split_arrows(self._decode(type_, dict(zip(opens, chosen))), operation.arity)
            if operation.result(arguments) is not result:
                message = f"the translation gave `{use.name}` a type that it does not have"
                raise DiagnosticError(core_codes.UNSUPPORTED_INTERNAL.at(use.place, message))
        self._checked.add((use.name, type_))

    def _decode(self, type_: Type, chosen: dict[Type, Type]) -> Type:
        if type_ not in chosen and (sides := split_arrow(type_)):
            chosen[type_] = arrow(self._decode(sides[0], chosen), self._decode(sides[1], chosen))
        return chosen.get(type_) or self._sorts.get(type_, type_)


def _wrapping(type_: Type) -> Coercion:
    """From the type with `Base` for each `T …`, to the type."""
    if sides := split_arrow(type_):
        return build.function(_wrapping(sides[0]), _wrapping(sides[1]))
    head, args = spine(type_)
    return Sym(AxiomCo(_AXIOM, 0, args)) if head is T else Refl(type_)


def _atom(value: Value) -> Construct | terms.Literal:
    return terms.Literal(value.content) if value.type is INT else Construct(str(value.content))


def _value(value: Value) -> Term:
    if value.type is not STRING:
        return _atom(value)
    text = terms.call(Construct("[]"), CHAR)
    for char in reversed(str(value.content)):
        text = terms.call(Construct(":"), CHAR, terms.Literal(char), text)
    return text
