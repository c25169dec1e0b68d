"""LIR → LXR (§4.4.2). Codes are an inductive kind, and its representation by §4.4 takes the place of R."""

from __future__ import annotations

import functools

from fcore.sources.intensional import constructors as c
from fcore.sources.intensional import terms as t
from fcore.sources.intensional.constructors import Binder, make
from fcore.sources.intensional.languages import Language
from fcore.sources.intensional.reduction import Budget
from fcore.sources.intensional.terms import Term, Variable
from fcore.sources.intensional.translate.coding import CODE_NAMES, Coding, read_prelude
from fcore.sources.intensional.translate.lx_to_lxr import LxToLxr
from fcore.syntax.types import Type, Var, spine

_PRELUDE = """
kind Code = Int | Bool | Unit | Void | String | Arrow2 of Code * Code | Prod2 of Code * Code | Sum2 of Code * Code
          | Array of Code
type Arrow (a b : Code) = Arrow2 (a, b)
type Prod (a b : Code) = Prod2 (a, b)
type Sum (a b : Code) = Sum2 (a, b)

type Interp (t : Code) : * =
  case t of
    Int => int | Bool => bool | Unit => unit | Void => void | String => string
  | Arrow2 (a, b) => Interp a -> Interp b
  | Prod2 (a, b) => Interp a * Interp b
  | Sum2 (a, b) => Interp a + Interp b
  | Array a => array (Interp a)

fun analyse [f : Code -> *] [t : Code]
    (onInt : unit -> f Int) (onBool : unit -> f Bool) (onUnit : unit -> f Unit) (onVoid : unit -> f Void)
    (onString : unit -> f String)
    (onArrow : forall a b : Code. f (Arrow a b)) (onProd : forall a b : Code. f (Prod a b))
    (onSum : forall a b : Code. f (Sum a b)) (onArray : forall a : Code. f (Array a)) : f t =
  ccase t of
    Int => onInt () | Bool => onBool () | Unit => onUnit () | Void => onVoid () | String => onString ()
  | Arrow2 (a, b) => onArrow [a] [b]
  | Prod2 (a, b) => onProd [a] [b]
  | Sum2 (a, b) => onSum [a] [b]
  | Array a => onArray [a]
"""


@functools.cache
def _prelude() -> t.Module:
    """Written in LX, and put through LX → LXR."""
    source, translation = read_prelude(Language.LX, _PRELUDE), LxToLxr(Budget())
    module = translation.module(source)
    for each in source.definitions:
        if isinstance(each, t.TypeDefinition) and each.defined.name in CODE_NAMES.values():
            translation.represent(each.defined)
    return module


class LirToLxr(Coding):
    target = Language.LXR

    def __init__(self, budget: Budget) -> None:
        super().__init__(budget, _prelude())
        self._must_be_value = False

    def code_typerec(self, kind: Type, subject: Type, branches: tuple[Type, ...]) -> Type:
        assert isinstance(self.code_kind, Binder)
        variable, unfolded = self.code_kind.open()
        whole, recur = Var("t", unfolded), Var("rec", c.function_kind(variable, self.kind(kind)))

        def cases(part: Var, remaining: list[tuple[int, Type]]) -> Type:
            if len(remaining) == 1:
                arity, branch = remaining[0]
                parts = [make(c.FST, part), make(c.SND, part)] if arity == 2 else [part] * arity
                return make(self.code(branch), *[each for its in parts for each in (its, make(recur, its))])
            left, right = [Var("b", each) for each in c.parts_of(c.KIND_SUM, part.kind)]
            first, rest = cases(left, remaining[:1]), cases(right, remaining[1:])
            return make(c.CASE, part, c.binder(c.LAMBDA, left, first), c.binder(c.LAMBDA, right, rest))

        step = c.bind(c.LAMBDA, (variable, whole, recur), cases(whole, list(zip(c.FORMERS.values(), branches))))
        return make(c.PR, self.code_kind, step, self.code(subject))

    def on_Typerec(self, term: t.Typerec) -> Term:
        assert term.representation is not None
        motive, subject = self.motive(term), Var("t", self.code_kind)
        itself, parameters = Variable("recur"), self._parameters(subject)
        branches = []
        for arity, branch in zip(c.FORMERS.values(), term.branches):
            own: list[t.Parameter] = [] if arity else [(Variable("_"), c.UNIT)]
            arguments: list[Term | Type] = []
            for name in "bc"[:arity]:
                part, (representation, _) = given = self._parameters(Var(name, self.code_kind))
                own += given
                arguments += [part, representation, *[t.call(itself, part, representation)] * term.is_recursive]
            branches.append(t.abstraction(own, t.call(self.term(branch), *arguments)))
        no_representation = t.abstraction(self._parameters(Var("a", self.code_kind)), t.Literal(None))
        analyse = t.call(self.named_terms["analyse"], motive, no_representation)
        whole = self.code(term.subject), self.term(term.representation)
        if not term.is_recursive:
            return t.call(analyse, *whole, *branches)
        function = t.abstraction(parameters, t.call(analyse, subject, parameters[1][0], *branches))
        return t.call(t.Fix(itself, t.abstraction_type(parameters, motive.at(subject)), function), *whole)

    def _parameters(self, variable: Var) -> tuple[Var, tuple[Variable, Type]]:
        return variable, (Variable(f"r_{variable.name}"), make(self.named_types["RepCode"], variable))

    def term(self, term: Term) -> Term:
        outer = self._must_be_value
        self._must_be_value = isinstance(term, t.TypeLambda) or (outer and not isinstance(term, t.Lambda))
        translated = super().term(term)
        self._must_be_value = outer
        return translated

    def on_Apply(self, term: t.Apply) -> Term:
        """`Rarray [a] r` is a value, so it may stand under a Λ. There it is built in place, not by a call."""
        head, arguments = t.unapply(term) if self._must_be_value else (term, [])
        if not isinstance(head, t.Representation):
            return self.congruence(term)
        parts = [self.code(each) for each in arguments[::2] if isinstance(each, Type)]
        values = [self.term(each) for each in arguments[1::2] if isinstance(each, Term)]
        missing = [self._parameters(Var("c", self.code_kind)) for _ in range(c.FORMERS[head.former] - len(parts))]
        first = Variable("r")
        fields = [first, *values[1:], *[each[1][0] for each in missing]]
        code = make(self.code(head.former), *parts, *[each[0] for each in missing])
        built = self._build(code, t.Pair(*fields) if len(fields) == 2 else first)
        return t.Let(first, values[0], t.abstraction([each for pair in missing for each in pair], built))

    def _build(self, code: Type, payload: Term) -> Term:
        """The `roll` and the injections that represent the code's outermost constructor."""
        type_, layers = make(self.named_types["RepCode"], code), []
        while True:
            form, parts = spine(self.reducer.head_normal(code))
            layers.append((form, type_))
            shape, code = spine(self.reducer.head_normal(type_))[1], parts[1]
            type_ = c.unrolled(*shape) if form is c.FOLD else shape[form is c.INR]
            if form is c.INL or c.payload_kind(form, parts[0]) is self.code_kind:
                break
        for form, type_ in reversed(layers):
            payload = t.Roll(type_, payload) if form is c.FOLD else t.Inject(int(form is c.INR), type_, payload)
        return payload
