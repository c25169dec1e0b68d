"""Δ; Γ ⊢ e : σ, for the terms that all the languages share: Table 2.3 and §2.4.

A type that is needed flows inwards, to spare annotations. `analysis.py` has the rest of the rules.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from typing import ClassVar

from fcore.diagnostics import DiagnosticError, codes
from fcore.sources.intensional import constructors as c
from fcore.sources.intensional import terms as t
from fcore.sources.intensional.check import patterns
from fcore.sources.intensional.check.constructors import PROJECTIONS, read_constructor, read_type
from fcore.sources.intensional.check.context import Context, Typed
from fcore.sources.intensional.check.kinds import read_kind
from fcore.sources.intensional.codes import TYPE_ANNOTATION
from fcore.sources.intensional.constructors import Binder, make, parts_of
from fcore.sources.intensional.languages import LKR_VARIANTS, Language
from fcore.sources.intensional.operators import kind_of, operators_of
from fcore.sources.intensional.parser import Syntax, unspine
from fcore.sources.intensional.polykinded import closed_type
from fcore.sources.intensional.terms import Term
from fcore.syntax.types import Type

Rule = Callable[["TermChecker", Syntax, Type | None], Typed]

_SPELLINGS = {"div": "/", "mod": "%", "^": "++", "≤": "<=", "≥": ">=", "<>": "!=", "≠": "!="}
_EQUALITIES: dict[Type, str] = {c.INT: "primIntEq", c.STRING: "primStringEq", c.BOOL: "primBoolEq"}
_STATIC_ARGUMENTS = {"type_argument": "a type", "kind_argument": "a kind"}
_ESCAPES = {"n": "\n", "t": "\t", "\\": "\\", '"': '"'}
_PREFIXES = {*PROJECTIONS, *patterns.INJECTIONS, "roll", "unroll"}
BUILT_IN_TERMS = ["true", "false", "dead", *sorted(_PREFIXES), *patterns.REPRESENTATIONS, *t.PRIMITIVES]
HIGHER_ORDER_TERMS = ["untyperec", *[f"R{word}" for word in operators_of(Language.LKR).values()]]


class TermChecker:
    """Checks the terms of one file, by the rules that it holds, and words the errors that all rules share."""

    def __init__(self, context: Context, rules: Mapping[str, Rule]) -> None:
        """`rules` has those of the other forms of term, by their name in the grammar."""
        self.context, self._rules = context, {**self._RULES, **rules}

    def check(self, tree: Syntax, needed: Type) -> Term:
        return self.read(tree, needed).term

    def read(self, tree: Syntax, needed: Type | None = None) -> Typed:
        self.context.budget.spend()
        term, found = self._rules[tree.data](self, tree, needed)
        if not isinstance(term, t.Variable):
            term.place = term.place or self.context.place(tree)
        self.expect(tree, found, needed)
        return Typed(term, needed or found)

    def reader(self, tree: Syntax) -> Callable[[Type | None], Typed]:
        return lambda needed: self.read(tree, needed)

    def expect(self, at: Syntax, found: Type, needed: Type | None) -> None:
        """e-equiv"""
        if needed is not None and not self.context.reducer.equal(found, needed):
            raise self.mismatch(at, found, f"{self.context.show(needed)} is needed", needed)

    def mismatch(
        self, at: Syntax, found: Type, problem: str, *others: Type, help: Iterable[str] = ()
    ) -> DiagnosticError:
        show, notes = self.context.show, []
        for type_ in (found, *others):
            reduct = self.shape(type_)
            if reduct is not type_ and (isinstance(reduct, Binder) or reduct in c.FORMERS or _is_formed(reduct)):
                notes.append(f"{show(type_)} is {show(reduct)}")
        return self.context.error(codes.TYPE_MISMATCH, at, f"this has type {show(found)}, but {problem}", notes, help)

    def shape(self, type_: Type | None) -> Type:
        """The head normal form; of no type, one that fits no rule."""
        return c.TRIVIAL if type_ is None else self.context.reducer.head_normal(type_)

    def unbuildable(self, at: Syntax, what: str, needed: Type | None, annotated: str) -> DiagnosticError:
        if needed is None:
            return self.context.error(
                TYPE_ANNOTATION, at, f"the type of {what} is unknown", help=[f"write `{annotated}`"]
            )
        return self.context.error(codes.TYPE_MISMATCH, at, f"{what} cannot have the type {self.context.show(needed)}")

    def _integer(self, tree: Syntax, needed: Type | None, sign: int = 1) -> Typed:
        digits = tree.children[0].lstrip("0") or "0"
        if len(digits) > 19 or not -(2**63) <= sign * int(digits) < 2**63:
            raise self.context.error(codes.SYNTAX_PARSE, tree, "this number does not fit in 64 bits")
        return Typed(t.Literal(sign * int(digits)), c.INT)

    def _negative(self, tree: Syntax, needed: Type | None) -> Typed:
        if tree.children[0].data == "integer":
            return self._integer(tree.children[0], needed, -1)
        return Typed(t.call(t.Primitive("-"), t.Literal(0), self.check(tree.children[0], c.INT)), c.INT)

    def _string(self, tree: Syntax, needed: Type | None) -> Typed:
        def unescape(escape: re.Match[str]) -> str:
            if escape[1] not in _ESCAPES:
                message = f'`{escape[0]}` is not one of the escapes `\\n`, `\\t`, `\\"` and `\\\\`'
                raise self.context.error(codes.SYNTAX_PARSE, tree, message)
            return _ESCAPES[escape[1]]

        return Typed(t.Literal(re.sub(r"\\(.)", unescape, tree.children[0][1:-1])), c.STRING)

    def _unit(self, tree: Syntax, needed: Type | None) -> Typed:
        return Typed(t.Literal(None), c.UNIT)

    def _typed(self, tree: Syntax, needed: Type | None) -> Typed:
        return self.read(tree.children[0], read_type(self.context, tree.children[1]))

    def _tuple(self, tree: Syntax, needed: Type | None) -> Typed:
        """e-pair"""
        parts: list[Typed] = []
        for part in tree.children[:-1]:
            own, needed = parts_of(c.PRODUCT, self.shape(needed)) or (None, None)
            parts.append(self.read(part, own))
        term, type_ = self.read(tree.children[-1], needed)
        for first in reversed(parts):
            term, type_ = t.Pair(first.term, term), make(c.PRODUCT, first.type, type_)
        return Typed(term, type_)

    def _array(self, tree: Syntax, needed: Type | None) -> Typed:
        (element,) = parts_of(c.ARRAY, self.shape(needed)) or (None,)
        items = []
        for item in tree.children:
            term, element = self.read(item, element)
            items.append(term)
        if element is None:
            raise self.unbuildable(tree, "this empty array", needed, "([| |] : array TYPE)")
        return Typed(t.Array(element, tuple(items)), make(c.ARRAY, element))

    def _conditional(self, tree: Syntax, needed: Type | None) -> Typed:
        condition, (then, type_) = self.check(tree.children[0], c.BOOL), self.read(tree.children[1], needed)
        return Typed(t.If(condition, then, self.check(tree.children[2], type_)), type_)

    def _connective(self, tree: Syntax, needed: Type | None) -> Typed:
        left, right = [self.check(part, c.BOOL) for part in tree.children]
        branches = (right, t.Literal(False)) if tree.data == "both" else (t.Literal(True), right)
        return Typed(t.If(left, *branches), c.BOOL)

    def _infix(self, tree: Syntax, needed: Type | None) -> Typed:
        left_tree, written, right_tree = tree.children
        name = _SPELLINGS.get(written, str(written))
        if name not in ("==", "!="):
            operand, rest = parts_of(c.ARROW, t.PRIMITIVES[name])
            term = t.call(t.Primitive(name), self.check(left_tree, operand), self.check(right_tree, operand))
            return Typed(term, parts_of(c.ARROW, rest)[1])
        left, type_ = self.read(left_tree)
        if self.shape(type_) not in _EQUALITIES:
            raise self.mismatch(left_tree, type_, f"`{written}` compares `int`, `string` or `bool`")
        term = t.call(t.Primitive(_EQUALITIES[self.shape(type_)]), left, self.check(right_tree, type_))
        return Typed(term if name == "==" else t.Apply(t.Primitive("not"), term), c.BOOL)

    def _pack(self, tree: Syntax, needed: Type | None) -> Typed:
        """e-pack"""
        witness_tree, value, written = tree.children
        needed = needed if written is None else read_type(self.context, written)
        existential = c.as_binder(c.EXISTS, self.shape(needed))
        if existential is None or needed is None:
            raise self.unbuildable(tree, "this package", needed, "pack (…, …) as exists a. TYPE")
        witness = read_constructor(self.context, witness_tree, existential.domain)
        return Typed(t.Pack(witness, self.check(value, existential.at(witness)), needed), needed)

    def application(self, tree: Syntax, needed: Type | None) -> Typed:
        """e-var, e-app and e-tapp"""
        head, args = unspine(tree, "application")
        function, args = self._named(head, args, needed) if head.data == "name" else (self.read(head), args)
        return self.applied(function, args)

    def applied(self, function: Typed, args: list[Syntax]) -> Typed:
        for arg in args:
            term, shape = function.term, self.shape(function.type)
            if arg.data == "type_argument" and (scheme := c.as_binder(c.FORALL, shape)):
                given = read_constructor(self.context, arg.children[0], scheme.domain)
                function = Typed(t.TypeApply(term, given), scheme.at(given))
            elif arg.data == "kind_argument" and (scheme := c.as_binder(c.FORALL_KINDS, shape)):
                given = read_kind(self.context, arg.children[0])
                function = Typed(t.TypeApply(term, given), scheme.at(given))
            elif arg.data not in _STATIC_ARGUMENTS and (sides := parts_of(c.ARROW, shape)):
                argument = self.check(arg, sides[0])
                function = Typed(t.Apply(term, argument, place=self.context.place(arg)), sides[1])
            else:
                what = _STATIC_ARGUMENTS.get(arg.data, "a term")
                message = f"a term of type {self.context.show(function.type)} cannot be applied to {what}"
                help = ["type arguments are explicit: `f [int] x`"] if c.as_binder(c.FORALL, shape) else []
                help += ["kind arguments are explicit: `f [+ * -> *]`"] if c.as_binder(c.FORALL_KINDS, shape) else []
                raise self.context.error(codes.TYPE_MISMATCH, arg, message, help=help)
        return function

    def _named(self, head: Syntax, args: list[Syntax], needed: Type | None) -> tuple[Typed, list[Syntax]]:
        """What a name makes, with the arguments that belong to it; and the other arguments."""
        context, name = self.context, str(head.children[0])
        found = context.terms.get(name)
        if isinstance(found, Exception):
            raise found
        if found is not None:
            return found, args
        if name in ("true", "false"):
            return Typed(t.Literal(name == "true"), c.BOOL), args
        if former := patterns.represented(context, name):
            context.only_in(head, f"`{name}`", Language.LIR, *LKR_VARIANTS)
            if context.language is Language.LIR:  # e-rint, e-rarr and e-rprod
                return Typed(t.Representation(former), c.representation_type(former)), args
            closed = closed_type(kind_of(former), context.language is Language.ITERATIVE_LKR)  # e-tyrep
            return Typed(t.Representation(former), make(closed, former)), args
        if name in t.PRIMITIVES:
            return self._primitive(head, name, args, needed)
        if name == "dead":
            raise context.error(codes.SYNTAX_PARSE, head, "`dead` can only start a branch of `vcase`")
        if name not in _PREFIXES:
            raise context.unknown(head, "variable", name, [*context.terms, *BUILT_IN_TERMS])
        needed = needed if len(args) == 1 else None
        if args and args[0].data == "type_argument" and (name == "roll" or name in patterns.INJECTIONS):
            needed, args = read_type(context, args[0].children[0]), args[1:]
        if not args or args[0].data in _STATIC_ARGUMENTS:
            raise context.error(codes.TYPE_MISMATCH, head, f"`{name}` must be applied to a term")
        return self._prefixed(head, name, args[0], needed), args[1:]

    def _primitive(
        self, head: Syntax, name: str, args: list[Syntax], needed: Type | None
    ) -> tuple[Typed, list[Syntax]]:
        scheme = t.PRIMITIVES[name]
        if not isinstance(scheme, Binder):
            return Typed(t.Primitive(name), scheme), args
        if args and args[0].data == "type_argument":
            given = read_type(self.context, args[0].children[0])
            return Typed(t.Primitive(name, given), scheme.at(given)), args[1:]
        if name in ("error", "absurd") and args:
            if needed is None or len(args) > 1:
                raise self.unbuildable(head, f"this `{name}`", None, f"{name} [TYPE] …")
            return Typed(t.Primitive(name, needed), scheme.at(needed)), args
        variable = scheme.open()[0]
        return Typed(t.TypeLambda(variable, t.Primitive(name, variable)), scheme), args

    def _prefixed(self, head: Syntax, name: str, arg: Syntax, needed: Type | None) -> Typed:
        if name in PROJECTIONS or name == "unroll":
            whole, type_ = self.read(arg)
            if name == "unroll" and (parts := parts_of(c.MU, self.shape(type_))):  # e-unroll
                return Typed(t.Unroll(whole), c.unrolled(*parts))
            if name != "unroll" and (parts := parts_of(c.PRODUCT, self.shape(type_))):  # e-pi1 and e-pi2
                return Typed(t.Project(PROJECTIONS[name], whole), parts[PROJECTIONS[name]])
            raise self.mismatch(arg, type_, f"`{name}` needs {'a recursive type' if name == 'unroll' else 'a pair'}")
        parts = parts_of(c.MU if name == "roll" else c.SUM, self.shape(needed))
        if not parts or needed is None:
            raise self.unbuildable(head, f"this `{name}`", needed, f"{name} [TYPE] …")
        if name == "roll":  # e-roll
            return Typed(t.Roll(needed, self.check(arg, c.unrolled(*parts))), needed)
        index = int(patterns.INJECTIONS[name] is c.INR)  # e-inj1 and e-inj2
        return Typed(t.Inject(index, needed, self.check(arg, parts[index])), needed)

    _RULES: ClassVar[dict[str, Rule]] = {
        "integer": _integer,
        "negative": _negative,
        "string": _string,
        "unit": _unit,
        "typed": _typed,
        "tuple": _tuple,
        "array": _array,
        "conditional": _conditional,
        "both": _connective,
        "either": _connective,
        "infix": _infix,
        "pack": _pack,
    }


def _is_formed(type_: Type) -> bool:
    return any(parts_of(former, type_) for former in c.FORMERS)
