"""Γ ⊢ e : σ. Figure 2 of the FC₂ paper, with `let`, literals and default branches."""

from collections.abc import Callable, Iterable
from typing import Any, ClassVar

from fcore.kernel.coercions import CoercionChecker
from fcore.kernel.errors import KernelError
from fcore.syntax import terms
from fcore.syntax.binding import Syntax, forall, in_order, instantiate, substitute
from fcore.syntax.builtins import ARROW, CHAR, CONSTRAINT, FAT_ARROW, INT, PRIMITIVES, split_arrow
from fcore.syntax.coercions import Coercion
from fcore.syntax.declarations import Data
from fcore.syntax.terms import Local, Term
from fcore.syntax.types import App, Con, Eq, Forall, Role, Type, Var, is_proposition, spine


class TermChecker:
    """Checks one closed term.

    A binder that shadows, or whose kind is not the one that it was written with, is renamed, so
    shadowing never captures.
    """

    def __init__(self, coercions: CoercionChecker) -> None:
        self._coercions, self._kinds, self._signature = coercions, coercions.kinds, coercions.signature
        self._scope: dict[Var, Var] = {}
        self._renamed: dict[Var, Var] = {}
        self._locals: dict[Local, Type] = {}
        self._hidden: list[tuple[dict[Any, Any], Var | Local, Type | None]] = []

    def type_of(self, term: Term) -> Type:
        mark = len(self._hidden)
        try:
            found = self._RULES[type(term)](self, term)
        except KernelError as error:
            error.term = error.term or term
            raise
        self._leave(mark)
        return found

    def expect(self, term: Term, needed: Type, rule: str) -> None:
        found = self.type_of(term)
        if found is not needed and not self._kinds.same(found, needed):
            error = KernelError("type.mismatch", rule, "this term has the wrong type", needed=needed, found=found)
            error.term = term
            raise error

    def _enter(self, table: dict[Any, Any], variable: Var | Local, value: Type) -> None:
        self._hidden.append((table, variable, table.get(variable)))
        table[variable] = value

    def _leave(self, mark: int) -> None:
        while len(self._hidden) > mark:
            table, variable, value = self._hidden.pop()
            if value is None:
                del table[variable]
            else:
                table[variable] = value

    def _bind(self, variable: Var, kind: Type, role: Role) -> Var:
        bound = variable
        if variable in self._scope or kind is not variable.kind or role is not variable.role:
            bound = Var(variable.name, kind, role)
            self._enter(self._renamed, variable, bound)
        self._enter(self._scope, variable, bound)
        return bound

    def _in_scope(self, syntax: Syntax) -> Syntax:
        if not syntax.free:
            return syntax
        if not self._scope.keys() >= syntax.free:
            raise unbound(syntax.free - self._scope.keys())
        return substitute(syntax, self._renamed) if self._renamed else syntax

    def _value_type(self, type_: Type, rule: str) -> Type:
        type_ = self._in_scope(type_)
        self._kinds.check_value_type(type_, rule)
        return type_

    def _local(self, term: Local) -> Type:
        """EEVar"""
        if term not in self._locals:
            raise KernelError("scope.unknown", "EEVar", f"`{term.name}` is not in scope")
        return self._locals[term]

    def _global(self, term: terms.Global) -> Type:
        """EEVar"""
        definition = self._signature.definitions.get(term.name)
        if definition is None and term.name not in PRIMITIVES:
            raise KernelError("scope.unknown", "EEVar", f"`{term.name}` is not defined")
        return definition.type if definition else PRIMITIVES[term.name]

    def _construct(self, term: terms.Construct) -> Type:
        """EDataCon"""
        return self._signature.constructor_type(term.name)

    def _literal(self, term: terms.Literal) -> Type:
        return INT if isinstance(term.value, int) else CHAR

    def _lam(self, term: terms.Lam) -> Type:
        """EEAbs"""
        domain = self._in_scope(term.type)
        is_dictionary = self._kinds.check_value_type(domain, "EEAbs") is CONSTRAINT
        self._enter(self._locals, term.variable, domain)
        return App(FAT_ARROW if is_dictionary else ARROW, (domain, self.type_of(term.body)))

    def _type_lam(self, term: terms.TyLam) -> Type:
        """ETAbs and ECAbs. A run of type binders is closed at once: one by one would take cubic time."""
        variables: list[Var] = []
        while True:
            variables.append(self._bind(term.variable, self._in_scope(term.variable.kind), term.variable.role))
            self._kinds.check_binder(variables[-1])
            is_proof, inner = isinstance(variables[-1].kind, Eq), term.body
            if is_proof or not isinstance(inner, terms.TyLam) or isinstance(inner.variable.kind, Eq):
                break
            term = inner
        body = self.type_of(term.body)
        if not is_proof and not self._kinds.kind_of(body).free.isdisjoint(variables):
            raise KernelError("scope.escape", "ETAbs", "the kind of the body's type mentions the variable", body)
        return forall(variables, body)

    def _apply(self, term: terms.Apply) -> Type:
        """EEApp, ETApp and ECApp"""
        function, argument = self._kinds.expose(self.type_of(term.function)), term.argument
        if isinstance(argument, Term):
            if (sides := split_arrow(function)) is not None:
                self.expect(argument, sides[0], "EEApp")
                return sides[1]
            raise KernelError("type.mismatch", "EEApp", "this is applied, but it is no function", found=function)
        if isinstance(argument, Coercion):
            if isinstance(function, Forall) and isinstance(function.domain, Eq):
                proof = self._in_scope(argument)
                self._coercions.expect(proof, function.domain, "ECApp")
                return instantiate(function.body, (proof,))
            raise KernelError("type.mismatch", "ECApp", "this takes no coercion", found=function)
        if isinstance(function, Forall) and not isinstance(function.domain, Eq):
            type_ = self._in_scope(argument)
            self._kinds.check_argument(type_, function.domain, function.role, "ETApp")
            return instantiate(function.body, (type_,))
        raise KernelError("type.mismatch", "ETApp", "this takes no type", found=function)

    def _cast(self, term: terms.CastTerm) -> Type:
        """ECoerce"""
        source, proof = self.type_of(term.term), self._in_scope(term.coercion)
        proved = self._coercions.coercion(proof)
        role = min(Role.R, self._kinds.features.coarsest_role)
        self._kinds.match(proof, proved, Eq(role, source, proved.right), "ECoerce")
        self._kinds.check_value_type(proved.right, "ECoerce")
        return proved.right

    def _let(self, term: terms.Let) -> Type:
        type_ = self._value_type(term.binding.type, "ELet")
        self.expect(term.binding.value, type_, "ELet")
        self._enter(self._locals, term.binding.variable, type_)
        return self.type_of(term.body)

    def _let_rec(self, term: terms.LetRec) -> Type:
        if len({binding.variable for binding in term.bindings}) < len(term.bindings):
            raise KernelError("scope.duplicate", "ELet", "one variable is bound twice")
        for binding in term.bindings:
            self._enter(self._locals, binding.variable, self._value_type(binding.type, "ELet"))
        for binding in term.bindings:
            self.expect(binding.value, self._locals[binding.variable], "ELet")
        return self.type_of(term.body)

    def _case(self, term: terms.Case) -> Type:
        """ECase. The result type is checked outside the patterns, so no existential escapes."""
        scrutinee = self._kinds.expose(self.type_of(term.scrutinee))
        result = self._value_type(term.result, "ECase")
        head, args = spine(scrutinee)
        data = self._signature.types.get(head.name) if isinstance(head, Con) else None
        covered: set[object] = set()
        for branch in term.branches:
            pattern, mark = branch.pattern, len(self._hidden)
            key = pattern.name if isinstance(pattern, terms.Construct) else pattern and (pattern.value,)
            if key in covered:
                raise KernelError("type.case", "ECase", "two branches have one pattern")
            covered.add(key)
            made = scrutinee if pattern is None else self.type_of(pattern)
            if isinstance(pattern, terms.Construct):
                if self._signature.constructors[pattern.name][0] is not data:
                    raise KernelError("type.case", "ECase", f"`{pattern.name}` builds another type", needed=scrutinee)
                self._bind_fields(pattern.name, made, args, branch.binders)
            elif made is not scrutinee or branch.binders:
                raise KernelError("type.case", "ECase", "this pattern does not fit", needed=scrutinee, found=made)
            self.expect(branch.body, result, "ECase")
            self._leave(mark)
        if None not in covered:
            if not isinstance(data, Data) or data.constructors is None:
                raise KernelError("type.case", "ECase", "a case on this type needs a default", found=scrutinee)
            if missing := [each.name for each in data.constructors if each.name not in covered]:
                raise KernelError("type.case", "ECase", f"there is no branch for `{missing[0]}`")
        return result

    def _bind_fields(self, name: str, rest: Type, args: tuple[Type, ...], binders: tuple[Var | Local, ...]) -> None:
        """Binds the telescope Θ of a constructor whose type is `forall params. Θ. T params`."""
        misfit = KernelError("type.case", "ECase", f"these binders do not fit the constructor `{name}`", found=rest)
        for _ in args:
            rest = rest.body if isinstance(rest, Forall) else rest
        rest = instantiate(rest, args)
        for binder in binders:
            if isinstance(binder, Var):
                if not isinstance(rest, Forall) or is_proposition(binder.kind) != isinstance(rest.domain, Eq):
                    raise misfit
                rest = instantiate(rest.body, (self._bind(binder, rest.domain, rest.role),))
            elif (field := split_arrow(rest)) is not None:
                self._enter(self._locals, binder, field[0])
                rest = field[1]
            else:
                raise misfit
        if isinstance(rest, Forall) or split_arrow(rest):
            raise misfit

    _RULES: ClassVar[dict[type, Callable[[Any, Any], Type]]] = {
        Local: _local,
        terms.Global: _global,
        terms.Construct: _construct,
        terms.Literal: _literal,
        terms.Lam: _lam,
        terms.TyLam: _type_lam,
        terms.Apply: _apply,
        terms.CastTerm: _cast,
        terms.Let: _let,
        terms.LetRec: _let_rec,
        terms.Case: _case,
    }


def unbound(variables: Iterable[Var]) -> KernelError:
    return KernelError("scope.unknown", "PVar", f"`{in_order(variables)[0].name}` is not in scope")
