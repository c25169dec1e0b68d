"""Kinds, constructors and types. They are FC's interned nodes, with one binder and some constants more.

A primitive form is a constant applied to its parts, which the comment beside the constant lists.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from fcore.syntax.binding import abstract, instantiate, substitute
from fcore.syntax.nodes import TABLE, Node, node
from fcore.syntax.types import App, Con, Type, Var, spine

SORT = Con("kind")
"""The classifier of kind variables."""
STAR = Con("kind *")
ONE = Con("kind 1")
KIND_ARROW = Con("kind ->")
KIND_PRODUCT = Con("kind * *")
KIND_SUM = Con("kind +")

INT, BOOL, UNIT, VOID, STRING = Con("int"), Con("bool"), Con("unit"), Con("void"), Con("string")
ARROW, PRODUCT, SUM, ARRAY = Con("(->)"), Con("(*)"), Con("(+)"), Con("array")
FORMERS: dict[Type, int] = {INT: 0, BOOL: 0, UNIT: 0, VOID: 0, STRING: 0, ARROW: 2, PRODUCT: 2, SUM: 2, ARRAY: 1}
"""What `typerec` tells apart, in the order of its branches, with their arities."""
FORMER_WORDS: dict[Type, str] = dict(
    zip(FORMERS, ("int", "bool", "unit", "void", "string", "arrow", "prod", "sum", "array"))
)

MU = Con("mu")  # κ, c₁ : (κ → *) → κ → *, c₂ : κ
REP = Con("R")  # c
TYPEREC = Con("Typerec")  # the result's kind, c, and a branch for each former
TRIVIAL = Con("()")
PAIR = Con("pair")  # c₁, c₂
FST, SND = Con("fst"), Con("snd")  # c
INL, INR = Con("inl"), Con("inr")  # κ₁ + κ₂, c
CASE = Con("case")  # c, λα.c₁, λα.c₂
FOLD = Con("fold")  # μχ.κ, c
PR = Con("pr")  # μχ.κ, Λχ.λα.λφ.c
OPEN_REP = Con("open R")  # LKR's, which has a kind: it takes a motive, and then c
POLYKINDED = Con("Poly")  # κ, c, c₁ … cₙ: c⟨κ⟩ⁿ c₁ … cₙ, where κ is or holds a variable
WITNESS = Con("Witness")  # κ, c: the GADT that represents a sum or inductive kind in FC

LAMBDA, FORALL, EXISTS, INDUCTIVE, FORALL_KINDS = "\\", "forall", "exists", "mu", "forall+"


@node
class Binder(Type):
    """λ, ∀, ∃, ∀⁺ or the kind μ. With SORT as its domain, λ is Λ and ∀ makes a kind."""

    form: str
    domain: Type
    body: Type
    name: str

    def __new__(cls, form: str, domain: Type, body: Type, name: str) -> Binder:
        key = (Binder, form, domain, body)
        found: Binder | None = TABLE.get(key)
        if found is None:
            found = object.__new__(Binder)
            found.form, found.domain, found.body, found.name = form, domain, body, name
            found = found.register(key)
        return found

    def finish(self) -> None:
        self.loose = max(self.domain.loose, self.body.loose - 1)

    def map(self, change: Callable[[Any, int], Any], depth: int) -> Binder:
        return Binder(self.form, change(self.domain, depth), change(self.body, depth + 1), self.name)

    def at(self, value: Type) -> Type:
        return instantiate(self.body, (value,))

    def open(self) -> tuple[Var, Type]:
        variable = Var(self.name, self.domain)
        return variable, self.at(variable)


@node
class Defined(Type):
    """The name that a `type` definition gives to a closed constructor."""

    name: str
    kind: Type
    body: Type


@node
class BuiltIn(Defined):
    """A definition that comes with the language, and is written by its name without being declared."""


@node
class Record(Type):
    """A datatype with one constructor, which may be recursive. Only the way to FC has it."""

    name: str
    kind: Type


def bind(form: str, variables: Sequence[Var], body: Type) -> Type:
    for variable in reversed(variables):
        body = Binder(form, variable.kind, abstract(body, (variable,)), variable.name)
    return body


def binder(form: str, variable: Var, body: Type) -> Binder:
    return Binder(form, variable.kind, abstract(body, (variable,)), variable.name)


def quantified(variable: Var, body: Type) -> Binder:
    """The type of a term that abstracts over the variable: ∀, or for a kind ∀⁺."""
    return binder(FORALL_KINDS if variable.kind is SORT else FORALL, variable, body)


def recursive(variable: Var, body: Type) -> Type:
    """μα.σ is μ₁(λφ.λβ.σ[φ ()/α], ())."""
    itself = Var(variable.name, function_kind(ONE, STAR))
    unfolding = bind(LAMBDA, (itself, Var("_", ONE)), substitute(body, {variable: make(itself, TRIVIAL)}))
    return make(MU, ONE, unfolding, TRIVIAL)


def beta(function: Type, arguments: Sequence[Type]) -> Type:
    """The application, reduced as far as the function is written as a λ."""
    for argument in arguments:
        written = as_binder(LAMBDA, function)
        function = written.at(argument) if written else make(function, argument)
    return function


def eta(function: Binder) -> Type:
    """`f`, for `λα. f α`."""
    variable, body = function.open()
    head, args = spine(body)
    is_redex = args[-1:] == (variable,) and head is not MU and variable not in make(head, *args[:-1]).free
    return make(head, *args[:-1]) if is_redex else function


def make(head: Type, *args: Type) -> Type:
    return App(head, args) if args else head


def nest(operator: Type, parts: Sequence[Type]) -> Type:
    """`a ∘ (b ∘ c)`"""
    result = parts[-1]
    for part in reversed(parts[:-1]):
        result = App(operator, (part, result))
    return result


def function(*types: Type) -> Type:
    return nest(ARROW, types)


def function_kind(*kinds: Type) -> Type:
    return nest(KIND_ARROW, kinds)


def parts_of(head: Type, type_: Type | None) -> tuple[Type, ...]:
    """The arguments, if this applies the given head; otherwise none."""
    return type_.args if isinstance(type_, App) and type_.head is head else ()


def as_binder(form: str, type_: Type | None) -> Binder | None:
    return type_ if isinstance(type_, Binder) and type_.form == form else None


def is_kind(type_: Type) -> bool:
    if isinstance(type_, Binder):
        return type_.domain is SORT and type_.form in (FORALL, INDUCTIVE)
    if isinstance(type_, Var):
        return type_.kind is SORT
    return spine(type_)[0] in (STAR, ONE, KIND_ARROW, KIND_PRODUCT, KIND_SUM)


def payload_kind(form: Type, kind: Type) -> Type:
    """The kind of what `inl`, `inr` or `fold` holds."""
    return kind.at(kind) if isinstance(kind, Binder) else spine(kind)[1][form is INR]


def unfolder(kind: Binder) -> Type:
    """unfold = pr(χ, α : κ, φ : χ → κ. α)"""
    variable, unfolded = kind.open()
    part, recur = Var("a", unfolded), Var("f", function_kind(variable, unfolded))
    return make(PR, kind, bind(LAMBDA, (variable, part, recur), part))


def former_kind(former: Type) -> Type:
    return function_kind(*[STAR] * FORMERS[former], STAR)


def branch_kind(former: Type, result: Type) -> Type:
    """κ⟨κ′⟩ of Table 2.8."""
    return function_kind(*[STAR, result] * FORMERS[former], result)


def branch_type(former: Type, motive: Binder, with_representations: bool, with_results: bool) -> Type:
    """[α.σ]⟨c : κ⟩ of Table 2.6, and its counterpart in LIR."""
    parts = [Var(name, STAR) for name in "bc"[: FORMERS[former]]]
    result = motive.at(make(former, *parts))
    for part in reversed(parts):
        given = [make(REP, part)] * with_representations + [motive.at(part)] * with_results
        result = binder(FORALL, part, function(*given, result))
    return result


def representation_type(former: Type) -> Type:
    """R⟨c : κ⟩ of Table 3.2, for a former."""
    variable = Var("a", STAR)
    return branch_type(former, binder(LAMBDA, variable, make(REP, variable)), False, True)


def open_function(function: Type, kinds: Sequence[Type]) -> tuple[list[Var], Type]:
    """A variable for each of these arguments, and the function's body, by η where it is not written as a λ."""
    variables = []
    for kind in kinds:
        written = as_binder(LAMBDA, function)
        variables.append(Var(written.name if written else "a", kind))
        function = written.at(variables[-1]) if written else make(function, variables[-1])
    return variables, function


def replace(type_: Type, table: Mapping[Type, Type]) -> Type:
    """Puts a value for each part that the table has."""
    done: dict[Any, Any] = dict(table)

    def change(part: Node, depth: int) -> Any:
        if part not in done:
            done[part] = part.map(change, depth) if part.children() and not isinstance(part, Defined) else part
        return done[part]

    changed: Type = change(type_, 0)
    return changed


def simple_recursive(kind: Type, body: Type, index: Type) -> Binder | None:
    """μα.σ, if μ_κ(body, index) is what that stands for."""
    outer = as_binder(LAMBDA, body)
    if outer is None or index is not TRIVIAL:
        return None
    itself, inner = outer.open()
    variable, unfolding = Var(outer.name, STAR), as_binder(LAMBDA, inner)
    simple = unfolding and replace(unfolding.at(index), {make(itself, index): variable})
    return binder(INDUCTIVE, variable, simple) if simple and itself not in simple.free else None


def unrolled(kind: Type, body: Type, index: Type) -> Type:
    """What μ_κ(body, index) holds."""
    return beta(body, (make(MU, kind, body), index))


class Kinds:
    """The kinds of constructors that are known to be well formed."""

    def __init__(self) -> None:
        self._known: dict[Type, Type] = {TRIVIAL: ONE} | {former: former_kind(former) for former in FORMERS}
        self._known[OPEN_REP] = function_kind(function_kind(STAR, STAR), STAR, STAR)

    def of(self, constructor: Type) -> Type:
        if isinstance(constructor, (Var, Defined, Record)):
            return constructor.kind
        if constructor not in self._known:
            if isinstance(constructor, App):
                kind, used = self._of_head(constructor.head, constructor.args)
                for arg in constructor.args[used:]:
                    kind = kind.at(arg) if isinstance(kind, Binder) else spine(kind)[1][1]
            elif function := as_binder(LAMBDA, constructor):
                variable, body = function.open()
                kind = self.of(body)
                kind = binder(FORALL, variable, kind) if variable.kind is SORT else function_kind(variable.kind, kind)
            else:
                kind = STAR
            self._known[constructor] = kind
        return self._known[constructor]

    def _of_head(self, head: Type, args: tuple[Type, ...]) -> tuple[Type, int]:
        """The kind of the head with its own parts, and how many arguments those are."""
        if head in (REP, WITNESS, POLYKINDED):
            return STAR, len(args)
        if head in (INL, INR, FOLD):
            return args[0], 2
        if head is PAIR:
            return make(KIND_PRODUCT, self.of(args[0]), self.of(args[1])), 2
        if head in (FST, SND):
            return spine(self.of(args[0]))[1][head is SND], 1
        if head is CASE:
            return spine(self.of(args[1]))[1][1], 3
        if head is TYPEREC:
            return args[0], 2 + len(FORMERS)
        if head is MU:
            return function_kind(args[0], STAR), 2
        if head is PR:
            return spine(spine(self.of(make(args[1], args[0])))[1][1])[1][0], 2
        return self.of(head), 0
