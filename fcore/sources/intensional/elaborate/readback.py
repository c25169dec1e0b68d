"""FC types as the source would write them. The result is only for printing: it leaves most kinds out."""

from __future__ import annotations

from fcore.kernel.matching import match
from fcore.sources.intensional import constructors as c
from fcore.sources.intensional.constructors import make, parts_of
from fcore.sources.intensional.elaborate.families import Families, is_kind
from fcore.sources.intensional.elaborate.library import ARROW_FAMILY, CASES, CONSTANTS
from fcore.sources.intensional.printer import Shown
from fcore.syntax.binding import open_forall, substitute
from fcore.syntax.builtins import ARROW, KIND
from fcore.syntax.spelling import unqualified
from fcore.syntax.types import App, Con, Forall, Type, Var, apply, spine

_DEEPEST = 24
_PLAIN: dict[Type, Type] = {
    **{CONSTANTS[form]: form for form in (*c.FORMERS, c.TRIVIAL, c.REP, c.FST, c.SND)},
    **{CONSTANTS[form]: Shown(form.name) for form in (c.INL, c.INR, c.FOLD)},
    ARROW_FAMILY: c.ARROW,
}


class Readback:
    """Undoes the elaboration of types in one program, for messages and for the steps of `reduce`."""

    def __init__(self, families: Families, hides_representations: bool) -> None:
        self._hides_representations = hides_representations
        self._families, self._signature = families, families.kernel.signature
        self._variables: dict[Var, Var] = {}
        self._done: dict[tuple[Type, int], Type] = {}
        self.defined: list[Con] = []

    def source(self, type_: Type, room: int = _DEEPEST) -> Type:
        if room == 0:
            return Shown("…")
        if (type_, room) not in self._done:
            self._done[type_, room] = self._source(type_, room - 1)
        return self._done[type_, room]

    def _source(self, type_: Type, room: int) -> Type:
        if is_kind(type_):
            return self._kind(type_)
        if isinstance(type_, Forall):
            return self._quantified(type_, room)
        head, args = spine(type_)
        if head in self._families.lifted:
            return self._function(head, args, room)
        found, args = self._named_analysis(head, args) or (head, args)
        given = [self.source(arg, room) for arg in args if not is_kind(arg)]
        if found is CONSTANTS[c.MU] and isinstance(code := args[1], Forall):
            itself, inner = open_forall(code)
            assert isinstance(inner, Forall)
            index, body = open_forall(inner)
            return make(c.MU, self._kind(args[0]), self._bind(c.LAMBDA, [itself, index], body, room), *given[1:])
        if found is CONSTANTS[c.TYPEREC] and len(given) > 1 and (cases := parts_of(CASES, args[1])):
            branches = [self.source(branch, room) for branch in cases[1:]]
            return make(c.TYPEREC, self._kind(args[0]), given[1], *branches, *given[2:])
        if found is CONSTANTS[c.CASE] and len(given) >= 3:
            return make(c.CASE, given[0], *[_as_function(branch) for branch in given[1:3]], *given[3:])
        if found is CONSTANTS[c.PAIR] and len(given) == 2:
            return make(c.PAIR, *given)
        if found in self._families.expansions and given:
            return given[0]
        if isinstance(found, Var) or found in self.defined:  # Their kind arguments were written.
            given = [self.source(arg, room) for arg in args]
        return apply(self._atom(found), given)

    def _atom(self, head: Type) -> Type:
        if isinstance(head, Var):
            return self._variable(head)
        assert isinstance(head, Con)
        return _PLAIN.get(head) or Shown("pr" if head is CONSTANTS[c.PR] else unqualified(head.name))

    def _variable(self, variable: Var, with_kind: bool = True) -> Var:
        if variable not in self._variables:
            kind = self._kind(variable.kind) if with_kind or variable.kind is KIND else c.STAR
            self._variables[variable] = Var(variable.name, kind)
        return self._variables[variable]

    def _kind(self, kind: Type) -> Type:
        if isinstance(kind, Forall):
            variable, body = open_forall(kind)
            return c.binder(c.FORALL, self._variable(variable), self._kind(body))
        if sides := parts_of(ARROW, kind):
            return c.function_kind(*[self._kind(side) for side in sides])
        return self._variable(kind) if isinstance(kind, Var) else c.SORT if kind is KIND else c.STAR

    def _bind(self, form: str, variables: list[Var], body: Type, room: int) -> Type:
        return c.bind(form, [self._variable(each, form != c.LAMBDA) for each in variables], self.source(body, room))

    def _function(self, family: Type, args: tuple[Type, ...], room: int) -> Type:
        equation, count = self._signature.rules[family][0].equation, self._families.lifted[family].parameters
        values: dict[Var, Type] = dict(zip(equation.variables[:count], args))
        variables = []
        for variable in equation.variables[len(values) :]:
            variables.append(Var(variable.name, substitute(variable.kind, values)))
            values[variable] = variables[-1]
        function = self._bind(c.LAMBDA, variables, substitute(equation.right, values), room)
        return apply(function, [self.source(arg, room) for arg in args[count:]])

    def _named_analysis(self, head: Type, args: tuple[Type, ...]) -> tuple[Type, tuple[Type, ...]] | None:
        """`F a`, for the `Typerec` or `pr` that `F` was defined as."""
        for family in self.defined if head in (CONSTANTS[c.TYPEREC], CONSTANTS[c.PR]) else ():
            equation = self._signature.rules[family][0].equation
            if (patterns := parts_of(head, equation.right)) and len(patterns) <= len(args):
                values = match(self._families.kernel.kinds, equation.variables, patterns, args)
                if values is not None and len(values) == len(equation.variables):
                    return family, (*[values[each] for each in equation.variables], *args[len(patterns) :])
        return None

    def _quantified(self, type_: Forall, room: int) -> Type:
        variable, body = open_forall(type_)
        use, result = parts_of(ARROW, body) or (None, None)
        if result is variable and isinstance(use, Forall):
            hidden, function = open_forall(use)
            held, result = parts_of(ARROW, function) or (variable, None)
            if result is variable and variable not in held.free:
                return self._bind(c.EXISTS, [hidden], self._without_evidence(CONSTANTS[c.PRODUCT], held), room)
        return self._bind(c.FORALL, [variable], self._without_evidence(ARROW, body), room)

    def _without_evidence(self, former: Type, type_: Type) -> Type:
        sides = parts_of(former, type_)
        return sides[1] if sides and self._is_evidence(sides[0]) else type_

    def _is_evidence(self, type_: Type) -> bool:
        """Whether it is the type of a representation that the elaboration passes, and the source does not write."""
        if isinstance(type_, Forall):
            return self._is_evidence(type_.body)
        if isinstance(type_, App) and type_.head in (ARROW, CONSTANTS[c.PRODUCT]):
            return True in [self._is_evidence(side) for side in type_.args[type_.head is ARROW :]]
        head, families = spine(type_)[0], self._families
        return head in families.witnesses or (self._hides_representations and head in families.representations)


def _as_function(branch: Type) -> Type:
    variable = Var("a", c.STAR)
    return c.as_binder(c.LAMBDA, branch) or c.binder(c.LAMBDA, variable, make(branch, variable))
