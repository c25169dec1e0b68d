"""What to do where the source equates two functions that FC keeps apart.

A λ may be elaborated to any FC type that agrees with it on every argument. So if one of the two
functions is a λ of the program, it is given the other's elaboration, and the program is elaborated
again. Nothing is assumed: the kernel checks whatever comes of it.
"""

from __future__ import annotations

from typing import Any

from fcore.diagnostics import Diagnostic
from fcore.sources.intensional import constructors as c
from fcore.sources.intensional.codes import UNSUPPORTED_EXTENSIONALITY
from fcore.sources.intensional.elaborate.conversion import Converter
from fcore.sources.intensional.elaborate.families import Families, is_kind
from fcore.sources.intensional.elaborate.library import ARROW_FAMILY, CONSTANTS
from fcore.sources.intensional.elaborate.terms import Gap
from fcore.sources.intensional.elaborate.types import Lifting, TypeElaborator
from fcore.sources.intensional.printer import describe
from fcore.syntax.binding import instantiate, open_forall, substitute
from fcore.syntax.builtins import STAR
from fcore.syntax.nodes import Node
from fcore.syntax.spelling import unqualified
from fcore.syntax.types import App, Con, Forall, Type, Var, apply, spine

_FORMERS = {CONSTANTS[former]: former for former in (*c.FORMERS, c.TRIVIAL)} | {ARROW_FAMILY: c.ARROW}


class GapCloser:
    def __init__(self, types: TypeElaborator, converter: Converter) -> None:
        self._families, self._types, self._converter = types.families, types, converter
        self._agreeing: dict[tuple[Type, Type], bool] = {}

    def proposal(self, gap: Gap) -> dict[Type, Lifting]:
        """New elaborations for the λs on one side of the gap: the side that leaves the fewest behind."""
        found = [self._move(*pair) for one, two in self._functions(gap) for pair in ((one, two), (two, one))]
        return min([each for each in found if each[1]], key=lambda each: each[0], default=(0, {}))[1]

    def _functions(self, gap: Gap) -> list[tuple[Type, Type]]:
        kind_of = self._families.kernel.kind_of
        return [pair for pair in gap.pairs if kind_of(pair[0]) is not STAR and self._agree(*pair)]

    def _move(self, own: Type, other: Type) -> tuple[int, dict[Type, Lifting]]:
        """Of the λs that have `own` as an instance: how many cannot become `other`, and those that can."""
        own, other, fixed, moved = self._converter.normal(own), self._converter.normal(other), 0, {}
        for function, (variables, lifted) in self._types.liftings.items():
            values: dict[Var, Any] = {}
            is_alike = spine(self._converter.head_normal(lifted).type)[0] is spine(own)[0]
            if is_alike and self._match(self._converter.normal(lifted), own, values):
                general = _replace(other, {value: variable for variable, value in values.items()})
                is_free = function not in self._types.preferred and general.free.issubset(variables)
                if is_free and self._agree(lifted, general):
                    moved[function] = Lifting(variables, general)
                else:
                    fixed += 1
        return fixed, moved

    def _match(self, pattern: Node, target: Node, values: dict[Var, Any]) -> bool:
        self._families.budget.spend()
        if isinstance(pattern, Var):
            is_fit = (
                not target.loose
                and isinstance(target, Type)
                and self._families.kernel.kind_of(target) is substitute(pattern.kind, values)
            )
            return is_fit and values.setdefault(pattern, target) is target
        parts, others = pattern.children(), target.children()
        if not pattern.free or type(pattern) is not type(target) or len(parts) != len(others):
            return pattern is target
        return False not in [self._match(*pair, values) for pair in zip(parts, others)]

    def _agree(self, one: Type, two: Type) -> bool:
        """Whether they are equal if extensionality is granted."""
        if one is not two and (one, two) not in self._agreeing:
            self._families.budget.spend()
            self._agreeing[one, two] = self._agree_on_arguments(one, two)
        return one is two or self._agreeing[one, two]

    def _agree_on_arguments(self, one: Type, two: Type) -> bool:
        kind = self._families.kernel.kind_of(one)
        if is_kind(one) or kind is not self._families.kernel.kind_of(two):
            return False
        if kind is not STAR and not isinstance(kind, Var):
            argument = Var("x", kind.domain if isinstance(kind, Forall) else spine(kind)[1][0])
            return self._agree(App(one, (argument,)), App(two, (argument,)))
        left, right = self._converter.head_normal(one).type, self._converter.head_normal(two).type
        if isinstance(left, Forall) and isinstance(right, Forall):
            variable, body = open_forall(left)
            return left.domain is right.domain and self._agree(body, instantiate(right.body, (variable,)))
        (head, args), (other, others) = spine(left), spine(right)
        return (
            head is other
            and len(args) == len(others)
            and False not in [self._agree(*pair) for pair in zip(args, others)]
        )

    def refusal(self, gap: Gap, subject: str) -> Diagnostic:
        functions = self._functions(gap)
        one, two = [describe(_as_source(self._families, side)) for side in (functions or gap.pairs)[0]]
        note = "the two functions agree on every argument" if functions else "this needs η at a sum kind"
        return UNSUPPORTED_EXTENSIONALITY.at(
            gap.place,
            f"FC cannot prove `{one}` equal to `{two}`",
            subject=subject,
            notes=[f"{note}, but FC has no extensionality"],
            help=["write both in the same way, or name one with `type` and use that name for both"],
            details={"equation": [one, two]},
        )


def _replace(type_: Type, table: dict[Node, Any]) -> Type:
    def change(part: Node, depth: int) -> Any:
        if part not in table:
            table[part] = part.map(change, depth) if part.children() else part
        return table[part]

    return change(type_, 0)  # type: ignore[no-any-return]


def _as_source(families: Families, type_: Type, room: int = 12) -> Type:
    """The type with its λs put back and its kinds left out, to be shown."""
    head, args = spine(type_)
    if room == 0:
        return Con("…")
    if type_ in _FORMERS:
        return _FORMERS[type_]
    if isinstance(type_, Forall):
        variable, body = open_forall(type_)
        return _shown_binder(c.FORALL, variable, _as_source(families, body, room - 1))
    if head in families.lifted:
        equation = families.kernel.signature.rules[head][0].equation
        count = len(equation.variables) - 1
        values = dict(zip(equation.variables[:count], args))
        variable = Var(equation.variables[-1].name, substitute(equation.variables[-1].kind, values))
        body = substitute(equation.right, {**values, equation.variables[-1]: variable})
        head, args = _shown_binder(c.LAMBDA, variable, _as_source(families, body, room - 1)), args[count:]
    elif isinstance(head, Con):
        head = _FORMERS.get(head) or Con(unqualified(head.name))
    return apply(head, [_as_source(families, arg, room - 1) for arg in args if not is_kind(arg)])


def _shown_binder(form: str, variable: Var, body: Type) -> Type:
    return c.Binder(form, c.STAR, c.binder(form, variable, body).body, variable.name)
