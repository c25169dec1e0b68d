"""Free variables of terms, and the substitution of closed terms, types and coercions into them."""

from collections.abc import Mapping, Sequence
from typing import Any
from weakref import WeakSet

from fcore.syntax import terms
from fcore.syntax.binding import substitute
from fcore.syntax.coercions import Coercion
from fcore.syntax.nodes import Node
from fcore.syntax.terms import Local, Term
from fcore.syntax.types import Type, Var

Argument = Term | Type | Coercion
_NONE: frozenset[Local] = frozenset()


class FreeLocals:
    def __init__(self) -> None:
        self._known: dict[Term, frozenset[Local]] = {}

    def of(self, term: Term) -> frozenset[Local]:
        found = self._known.get(term)
        if found is None:
            found = self._known[term] = self._compute(term)
        return found

    def _compute(self, term: Term) -> frozenset[Local]:
        if isinstance(term, terms.Apply):
            function = self.of(term.function)
            return function | self.of(term.argument) if isinstance(term.argument, Term) else function
        if isinstance(term, Local):
            return frozenset((term,))
        if isinstance(term, terms.CastTerm):
            return self.of(term.term)
        if isinstance(term, (terms.Lam, terms.TyLam)):
            return self.of(term.body) - {term.variable}
        if isinstance(term, terms.Let):
            return self.of(term.binding.value) | (self.of(term.body) - {term.binding.variable})
        if isinstance(term, terms.LetRec):
            used = self.of(term.body).union(*[self.of(binding.value) for binding in term.bindings])
            return used.difference([binding.variable for binding in term.bindings])
        if isinstance(term, terms.Case):
            branches = [self.of(branch.body).difference(branch.binders) for branch in term.branches]
            return self.of(term.scrutinee).union(*branches)
        return _NONE


class Substituter:
    """What it substitutes is closed, so nothing is captured, and it never looks inside that again."""

    def __init__(self) -> None:
        self.closed: WeakSet[Term] = WeakSet()

    def substitute(self, term: Term, values: Mapping[Any, Argument]) -> Term:
        self.closed.update([value for value in values.values() if isinstance(value, Term)])
        locals_ = {variable: value for variable, value in values.items() if isinstance(variable, Local)}
        types = {variable: value for variable, value in values.items() if isinstance(variable, Var)}
        return self._term(term, locals_, types)

    def _term(self, term: Term, locals_: dict[Any, Any], types: dict[Any, Any]) -> Term:
        if isinstance(term, Local):
            return locals_.get(term, term)  # type: ignore[no-any-return]
        if isinstance(term, (terms.Global, terms.Construct, terms.Literal)) or term in self.closed:
            return term
        if isinstance(term, terms.Apply):
            function, argument = self._term(term.function, locals_, types), term.argument
            argument = self._term(argument, locals_, types) if isinstance(argument, Term) else _node(argument, types)
            return term if function is term.function and argument is term.argument else terms.Apply(function, argument)
        if isinstance(term, terms.CastTerm):
            return terms.CastTerm(self._term(term.term, locals_, types), _node(term.coercion, types))
        if isinstance(term, terms.Lam):
            body = self._term(term.body, _without(locals_, (term.variable,)), types)
            return terms.Lam(term.variable, _node(term.type, types), body)
        if isinstance(term, terms.TyLam):
            (variable,), types = _rebind((term.variable,), types)
            return terms.TyLam(variable, self._term(term.body, locals_, types))
        if isinstance(term, terms.Let):
            body = self._term(term.body, _without(locals_, (term.binding.variable,)), types)
            return terms.Let(self._binding(term.binding, locals_, types), body)
        if isinstance(term, terms.LetRec):
            locals_ = _without(locals_, [binding.variable for binding in term.bindings])
            bindings = tuple([self._binding(binding, locals_, types) for binding in term.bindings])
            return terms.LetRec(bindings, self._term(term.body, locals_, types))
        assert isinstance(term, terms.Case)
        branches = tuple([self._branch(branch, locals_, types) for branch in term.branches])
        return terms.Case(self._term(term.scrutinee, locals_, types), _node(term.result, types), branches)

    def _binding(self, binding: terms.Binding, locals_: dict[Any, Any], types: dict[Any, Any]) -> terms.Binding:
        return terms.Binding(binding.variable, _node(binding.type, types), self._term(binding.value, locals_, types))

    def _branch(self, branch: terms.Branch, locals_: dict[Any, Any], types: dict[Any, Any]) -> terms.Branch:
        binders, types = _rebind(branch.binders, types)
        return terms.Branch(branch.pattern, binders, self._term(branch.body, _without(locals_, binders), types))


def _node(node: Node, types: dict[Any, Any]) -> Any:
    return substitute(node, types) if types and node.free else node  # type: ignore[type-var]


def _without(values: dict[Any, Any], variables: Sequence[object]) -> dict[Any, Any]:
    if values.keys().isdisjoint(variables):
        return values
    return {variable: value for variable, value in values.items() if variable not in variables}


def _rebind(binders: tuple[Any, ...], types: dict[Any, Any]) -> tuple[tuple[Any, ...], dict[Any, Any]]:
    """A variable carries its kind, so one whose kind changes is a new variable."""
    if not types:
        return binders, types
    rebound = []
    for binder in binders:
        if isinstance(binder, Var):
            types = _without(types, (binder,))
            if (kind := _node(binder.kind, types)) is not binder.kind:
                new = Var(binder.name, kind, binder.role)
                types, binder = {**types, binder: new}, new
        rebound.append(binder)
    return tuple(rebound), types
