"""Erases types and coercions, and compiles what is left into code for the machine."""

from collections.abc import Callable, Container, Sequence
from operator import itemgetter
from typing import Any

from fcore.evaluate import machine, primitives
from fcore.evaluate.machine import Code, Function, Generic
from fcore.evaluate.substitution import FreeLocals
from fcore.kernel.signature import Signature
from fcore.syntax import terms
from fcore.syntax.builtins import split_arrow
from fcore.syntax.declarations import Declaration
from fcore.syntax.terms import Local, Term
from fcore.syntax.types import Forall, Type

Maker = Callable[[list[Any]], Any]


class _Frame:
    """Where the variables of one function or thunk are."""

    def __init__(self, variables: Sequence[Local]) -> None:
        self.slots = {variable: slot for slot, variable in enumerate(variables)}
        self.size = len(variables)

    def within(self, variables: Sequence[Local], work: Callable[[], Code]) -> Code:
        hidden = {variable: self.slots[variable] for variable in variables if variable in self.slots}
        self.slots |= {variable: self.size + offset for offset, variable in enumerate(variables)}
        self.size += len(variables)
        code = work()
        self.size -= len(variables)
        self.slots |= hidden
        return code


class Eraser:
    """A definition is compiled when it is first needed, and evaluated at most once."""

    def __init__(self, signature: Signature, refused: Container[Declaration] = ()) -> None:
        self._signature, self._refused = signature, refused
        self._globals: dict[str, list[Any]] = {}
        self._free = FreeLocals()

    def delay(self, term: Term) -> Any:
        """A thunk for a closed term."""
        return self._maker(term, _Frame(()))([])

    def _global(self, name: str) -> list[Any]:
        def compile_definition() -> Code:
            definition = self._signature.definitions[name]
            if definition.body is None or definition in self._refused:
                return (machine.ASSUMED, name)
            return self._code(definition.body, _Frame(()))

        if name not in self._globals:
            self._globals[name] = [(machine.GLOBAL, compile_definition), ()]
        return self._globals[name]

    def _arity(self, head: Term) -> int | None:
        """Of a constructor or a primitive."""
        if isinstance(head, terms.Construct):
            return _count_binders(self._signature.constructor_type(head.name))[0]
        if isinstance(head, terms.Global) and head.name not in self._signature.definitions:
            return 1 if head.name == primitives.RAISE else primitives.OPERATIONS[head.name].arity
        return None

    def _code(self, term: Term, frame: _Frame) -> Code:
        if (make := self._value(term, frame)) is not None:
            bare = _without_casts(term)
            return (machine.VARIABLE, frame.slots[bare]) if isinstance(bare, Local) else (machine.MAKE, make)
        head, args, instantiations = _spine(term)
        if isinstance(head, terms.Global) and (arity := self._arity(head)) is not None:
            code, args = self._primitive(head.name, args[:arity], frame), args[arity:]
        elif isinstance(head, terms.Case):
            code = self._case(head, frame)
        elif isinstance(head, terms.Let):
            make = self._maker(head.binding.value, frame)
            body = frame.within([head.binding.variable], lambda: self._code(head.body, frame))
            code = (machine.LET, frame.size, make, body)
        elif isinstance(head, terms.LetRec):
            code = self._let_rec(head, frame)
        else:
            code = self._code(head, frame)
        if args:
            code = (machine.CALL, code, [self._maker(arg, frame) for arg in args])
        for _ in range(instantiations):
            code = (machine.INSTANTIATE, code)
        return code

    def _primitive(self, name: str, args: Sequence[Term], frame: _Frame) -> Code:
        if name == primitives.RAISE:
            return (machine.RAISE, self._maker(args[0], frame))
        second = self._code(args[1], frame) if len(args) == 2 else None
        return (machine.PRIMITIVE, self._code(args[0], frame), second, primitives.OPERATIONS[name].compute)

    def _case(self, case: terms.Case, frame: _Frame) -> Code:
        branches: dict[int | str, Code] = {}
        default = None
        for branch in case.branches:
            fields = [binder for binder in branch.binders if isinstance(binder, Local)]
            code = frame.within(fields, lambda: self._code(branch.body, frame))  # noqa: B023 (called at once)
            if isinstance(branch.pattern, terms.Construct):
                branches[branch.pattern.name] = code
            elif isinstance(branch.pattern, terms.Literal):
                branches[branch.pattern.value] = code
            else:
                default = code
        return (machine.CASE, self._code(case.scrutinee, frame), frame.size, branches, default)

    def _let_rec(self, term: terms.LetRec, frame: _Frame) -> Code:
        first = frame.size

        def inside() -> Code:
            thunks = [self._closure(binding.value, (), frame) for binding in term.bindings]
            return (machine.LET_REC, first, thunks, self._code(term.body, frame))

        return frame.within([binding.variable for binding in term.bindings], inside)

    def _closure(self, body: Term, parameters: Sequence[Local], frame: _Frame) -> tuple[Code, Maker]:
        """The body's code, and what copies its free variables out of the frame."""
        captured = sorted(self._free.of(body).difference(parameters), key=frame.slots.__getitem__)
        slots = [frame.slots[variable] for variable in captured]
        code = self._code(body, _Frame([*captured, *parameters]))
        if len(slots) == 1:
            (slot,) = slots
            return code, lambda values: (values[slot],)
        return code, itemgetter(*slots) if slots else lambda _: ()

    def _maker(self, term: Term, frame: _Frame) -> Maker:
        if (make := self._value(term, frame)) is not None:
            return make
        code, capture = self._closure(term, (), frame)
        return lambda values: [code, capture(values)]

    def _value(self, term: Term, frame: _Frame) -> Maker | None:
        """A maker, if the term is a name or can be built with no evaluation."""
        head, args, instantiations = _spine(term)
        if (arity := self._arity(head)) is not None:
            if len(args) < arity:
                return self._partial(head, arity, args, frame)
            if not isinstance(head, terms.Construct):
                return None
            name, makers = head.name, [self._maker(arg, frame) for arg in args]
            missing = _count_binders(self._signature.constructor_type(name))[1] - instantiations
            return _generic(lambda values: (name, *[make(values) for make in makers]), missing)
        if args or instantiations:
            return None
        if isinstance(head, Local):
            return itemgetter(frame.slots[head])
        if isinstance(head, (terms.Global, terms.Literal)):
            constant = self._global(head.name) if isinstance(head, terms.Global) else head.value
            return lambda _: constant
        return self._abstraction(head, frame) if isinstance(head, (terms.Lam, terms.TyLam)) else None

    def _abstraction(self, term: terms.Lam | terms.TyLam, frame: _Frame) -> Maker:
        parameters: list[Local] = []
        body: Term = term
        while True:
            inner, type_binders = _under_type_binders(body)
            if not isinstance(inner, terms.Lam):
                break
            parameters.append(inner.variable)
            body = inner.body
        if parameters:
            code, capture = self._closure(body, parameters, frame)
            arity = len(parameters)
            return lambda values: Function(arity, code, capture(values))
        return _generic(self._maker(inner, frame), type_binders)

    def _partial(self, head: Term, arity: int, args: Sequence[Term], frame: _Frame) -> Maker:
        parameters = [Local("x") for _ in range(arity)]
        code = self._code(terms.call(head, *parameters), _Frame(parameters))
        makers = [self._maker(arg, frame) for arg in args]
        return lambda values: Function(arity - len(makers), code, tuple([make(values) for make in makers]))


def _without_casts(term: Term) -> Term:
    while isinstance(term, terms.CastTerm):
        term = term.term
    return term


def _under_type_binders(term: Term) -> tuple[Term, int]:
    count = 0
    while isinstance(term := _without_casts(term), terms.TyLam):
        term, count = term.body, count + 1
    return term, count


def _spine(term: Term) -> tuple[Term, list[Term], int]:
    """The head, its term arguments, and how many types and coercions follow the last of those."""
    args: list[Term] = []
    instantiations = 0
    while isinstance(term := _without_casts(term), terms.Apply):
        if isinstance(term.argument, Term):
            args.append(term.argument)
        elif not args:
            instantiations += 1
        term = term.function
    return term, args[::-1], instantiations


def _count_binders(type_: Type) -> tuple[int, int]:
    """A constructor's fields, and the types and coercions that it takes after the last of them."""
    fields = trailing = 0
    while True:
        if isinstance(type_, Forall):
            type_, trailing = type_.body, trailing + 1
        elif (sides := split_arrow(type_)) is not None:
            type_, fields, trailing = sides[1], fields + 1, 0
        else:
            return fields, trailing


def _generic(make: Maker, binders: int) -> Maker:
    def make_generic(values: list[Any]) -> Any:
        value = make(values)
        for _ in range(binders):
            value = Generic(value)
        return value

    return make_generic if binders else make
