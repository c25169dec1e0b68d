"""e ⇝ e′: the call-by-name rules of the FC₂ paper's appendix A, with `let`, definitions and primitives.

The term is held as a focus inside a stack of frames, so finding the next redex does not start
from the top. Each frame is the use of a congruence rule: SSEApp, SSTApp, SSCApp, SSCoerce, SSCase.
"""

from collections.abc import Callable, Container, Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

from fcore.evaluate import primitives, pushing
from fcore.evaluate.substitution import Argument, Substituter
from fcore.evaluate.values import AssumedError, Constructed, LimitError, RaisedError, Shape, StuckError
from fcore.kernel import Kernel, KernelError
from fcore.kernel.terms import TermChecker
from fcore.solve.lifting import LiftingError
from fcore.syntax import coercions as co
from fcore.syntax import terms
from fcore.syntax.builtins import split_arrow
from fcore.syntax.coercions import Coercion
from fcore.syntax.declarations import Declaration
from fcore.syntax.printer import show
from fcore.syntax.terms import Apply, Case, CastTerm, Construct, Global, Literal, Term
from fcore.syntax.types import Forall, Type, Var

MOST_STEPS = 500_000
"""The default fuel. A step is the use of one rule."""

_TO_INTEGER = "intToInteger"


class _Operand(NamedTuple):
    """A frame: a primitive's call, with a hole for the argument at `position`."""

    primitive: Global
    args: tuple[Term, ...]
    position: int


Frame = Apply | CastTerm | Case | _Operand
"""A term whose function, body or scrutinee is the hole."""


class Transition(NamedTuple):
    """`frames` is the machine's own stack, outermost first: use it before the next step."""

    rule: str
    redex: Term
    result: Term
    frames: Sequence[Frame]


def plug(frames: Sequence[Frame], term: Term) -> Term:
    for frame in reversed(frames):
        if isinstance(frame, Apply):
            term = Apply(term, frame.argument)
        elif isinstance(frame, CastTerm):
            term = CastTerm(term, frame.coercion)
        elif isinstance(frame, Case):
            term = Case(term, frame.result, frame.branches)
        else:
            term = terms.call(frame.primitive, *frame.args[: frame.position], term, *frame.args[frame.position + 1 :])
    return term


class Stepper:
    """With `checks`, the kernel types the result of each step, which must have the type of its redex."""

    def __init__(
        self,
        kernel: Kernel,
        *,
        fuel: int | None = None,
        checks: bool = False,
        watch: Callable[[Transition], None] | None = None,
        refused: Container[Declaration] = (),
        hypotheses: Sequence[Var] = (),
    ) -> None:
        self._kernel, self._signature, self._refused = kernel, kernel.signature, refused
        self._fuel, self._watch = MOST_STEPS if fuel is None else fuel, watch
        self._substituter = Substituter()
        self._checker = _RememberingChecker(kernel, self._substituter.closed, hypotheses) if checks else None
        self.spent = 0

    def observe(self, delayed: Term) -> Shape:
        value = self.evaluate(delayed)
        head, args = _spine(value.term if isinstance(value, CastTerm) else value)
        if isinstance(head, Construct) and len(args) == _arity(self._signature.constructor_type(head.name)):
            return Constructed(head.name, [arg for arg in args if isinstance(arg, Term)])
        return self._literal(value)

    def evaluate(self, focus: Term) -> Term:
        """A value, or a value under one cast."""
        frames: list[Frame] = []
        while True:
            while isinstance(focus, (Apply, CastTerm, Case)):
                frames.append(focus)
                focus = _hole_of(focus)
            step: tuple[str, Term] | _Operand | None = self._unfold(focus)
            while step is None:
                if not frames:
                    return focus
                frame = frames.pop()
                whole = plug((frame,), focus)
                step, focus = self._eliminate(frame, focus, whole), whole
                if isinstance(step, _Operand):
                    frames.append(step)
                    focus = step.args[step.position]
                    break
            if not isinstance(step, _Operand):
                self._record(Transition(step[0], focus, step[1], frames))
                focus = step[1]

    def _record(self, transition: Transition) -> None:
        if self.spent >= self._fuel:
            raise LimitError(f"evaluation did not end within {self._fuel:,} steps", is_fuel=True)
        self.spent += 1
        if self._watch is not None:
            self._watch(transition)
        if self._checker is not None:
            redex, result = transition.redex, transition.result
            self._substituter.closed.update((redex, result))
            try:
                # The redex is part of a term that was checked, so a case need not be checked again for its type.
                needed = redex.result if isinstance(redex, Case) else self._checker.type_of(redex)
                self._checker.expect(result, needed, transition.rule)
            except KernelError as error:
                shown = show(transition.result, self._signature.calculus)
                raise StuckError(f"step {self.spent}, {transition.rule}, gave `{shown}`: {error}") from None

    def _unfold(self, term: Term) -> tuple[str, Term] | None:
        """The rules that the paper does not need, as it has no definitions."""
        substitute = self._substituter.substitute
        if isinstance(term, Global) and (definition := self._signature.definitions.get(term.name)):
            if definition.body is None or definition in self._refused:
                raise AssumedError(term.name)
            self._substituter.closed.add(definition.body)
            return "SSDef", definition.body
        if isinstance(term, terms.Let):
            return "SSLet", substitute(term.body, {term.binding.variable: term.binding.value})
        if isinstance(term, terms.LetRec):
            unrolled = {each.variable: terms.LetRec(term.bindings, each.value) for each in term.bindings}
            return "SSLetRec", substitute(term.body, unrolled)
        return None

    def _eliminate(self, frame: Frame, value: Term, whole: Term) -> tuple[str, Term] | _Operand | None:
        """A step for the value in its frame, an operand to evaluate first, or None if `whole` is a value."""
        try:
            if isinstance(frame, CastTerm):
                if isinstance(value, CastTerm):
                    return "SSTrans", CastTerm(value.term, co.Trans(value.coercion, frame.coercion))
                return None
            if isinstance(frame, Case):
                return self._case(frame, value)
            if isinstance(frame, _Operand):
                if self._literal(value) is None:
                    raise StuckError(f"an argument of `{frame.primitive.name}` is no literal")
                return self._primitive(whole)
            return self._apply(value, frame.argument) or self._primitive(whole)
        except KernelError as error:
            raise StuckError(f"a cast cannot be pushed: {error}") from None
        except LiftingError:
            raise StuckError("a cast cannot be pushed into a field whose type uses the proof of an equality") from None

    def _apply(self, function: Term, argument: Argument) -> tuple[str, Term] | None:
        if isinstance(function, CastTerm):
            if isinstance(argument, Term):
                return "SSPush", pushing.push_term(self._kernel, function.term, function.coercion, argument)
            if isinstance(argument, Coercion):
                return "SSCPush", pushing.push_coercion(self._kernel, function.term, function.coercion, argument)
            return "SSTPush", pushing.push_type(self._kernel, function.term, function.coercion, argument)
        if isinstance(function, (terms.Lam, terms.TyLam)):
            rule = "SSBeta" if isinstance(argument, Term) else "SSTBeta" if isinstance(argument, Type) else "SSCBeta"
            return rule, self._substituter.substitute(function.body, {function.variable: argument})
        return None

    def _primitive(self, term: Term) -> tuple[str, Term] | _Operand | None:
        head, args = _spine(term)
        if not isinstance(head, Global):
            return None
        operands = tuple([arg for arg in args if isinstance(arg, Term)])
        if head.name == primitives.RAISE:
            if operands:
                raise RaisedError(operands[0])
            return None
        primitive = primitives.OPERATIONS[head.name]
        if len(operands) < primitive.arity:
            return None
        values = [self._literal(operand) for operand in operands]
        if None in values:
            return _Operand(head, operands, values.index(None))
        if head.name == _TO_INTEGER:
            return None
        result = Literal(primitive.compute(*values))
        return "SSPrim", Apply(Global(_TO_INTEGER), result) if primitive.makes_integer else result

    def _literal(self, value: Term) -> int | str | None:
        """Integers have no literals, so `intToInteger 3` is a value."""
        value = value.term if isinstance(value, CastTerm) else value
        if isinstance(value, Apply) and isinstance(value.function, Global) and isinstance(value.argument, Term):
            is_integer = value.function.name == _TO_INTEGER and _TO_INTEGER not in self._signature.definitions
            return self._literal(value.argument) if is_integer else None
        return value.value if isinstance(value, Literal) else None

    def _case(self, case: Case, value: Term) -> tuple[str, Term]:
        head, args = _spine(value.term if isinstance(value, CastTerm) else value)
        if isinstance(value, CastTerm) and any(branch.pattern is not None for branch in case.branches):
            if isinstance(head, Construct):
                head = pushing.push_constructor(self._kernel, head, args, value.coercion)
            elif not isinstance(head, Literal):
                raise StuckError("a case has patterns, but its value is an abstraction")
            return "SSKPush", Case(head, case.result, case.branches)
        branch = _branch_for(head, case.branches)
        fields = args[len(args) - len(branch.binders) :]
        body = self._substituter.substitute(branch.body, dict(zip(branch.binders, fields))) if fields else branch.body
        return "SSCaseMatch", body


class _RememberingChecker(TermChecker):
    """Types each closed term once. Call by name copies arguments, so the tree can be exponential."""

    def __init__(self, kernel: Kernel, closed: Container[Term], hypotheses: Sequence[Var]) -> None:
        super().__init__(kernel.coercions)
        self._scope.update({each: each for each in hypotheses})
        self._closed = closed
        self._types: WeakKeyDictionary[Term, Type] = WeakKeyDictionary()

    def type_of(self, term: Term) -> Type:
        if term not in self._closed:
            return super().type_of(term)
        if term not in self._types:
            self._types[term] = super().type_of(term)
        return self._types[term]


def _hole_of(frame: Apply | CastTerm | Case) -> Term:
    if isinstance(frame, Apply):
        return frame.function
    return frame.term if isinstance(frame, CastTerm) else frame.scrutinee


def _spine(term: Term) -> tuple[Term, list[Argument]]:
    args = []
    while isinstance(term, Apply):
        args.append(term.argument)
        term = term.function
    return term, args[::-1]


def _arity(type_: Type) -> int:
    count = 0
    while (sides := split_arrow(type_)) or isinstance(type_, Forall):
        type_, count = type_.body if isinstance(type_, Forall) else sides[1], count + 1  # type: ignore[index]
    return count


def _branch_for(head: Term, branches: Sequence[terms.Branch]) -> terms.Branch:
    default = None
    for branch in branches:
        pattern = branch.pattern
        if pattern is None:
            default = branch
        elif isinstance(pattern, Construct):
            if isinstance(head, Construct) and head.name == pattern.name:
                return branch
        elif isinstance(head, Literal) and head.value == pattern.value:
            return branch
    if default is None:
        raise StuckError("a case has no branch for its value")
    return default
