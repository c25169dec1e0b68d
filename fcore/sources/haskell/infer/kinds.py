"""Kind inference for a written type, which becomes a type of FC with its kind arguments explicit."""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

from fcore.diagnostics import DiagnosticError
from fcore.diagnostics import codes as core
from fcore.sources.haskell.codes import declarations as codes
from fcore.sources.haskell.infer.constraints import Origin, Scope
from fcore.sources.haskell.infer.report import kind_mismatch
from fcore.sources.haskell.infer.resolve import gap_in_operators, head_of, split_application
from fcore.sources.haskell.infer.setting import ModuleSetting
from fcore.sources.haskell.infer.settle import settle
from fcore.sources.haskell.infer.solver import ConstraintSolver
from fcore.sources.haskell.infer.synonyms import Expander
from fcore.sources.haskell.infer.validity import Rank, Validator
from fcore.sources.haskell.infer.variables import Meta, Skolem, Sort, Variable, metas_of, shallow, zonk, zonk_variable
from fcore.sources.haskell.names import wired
from fcore.sources.haskell.names.name import Name, Space
from fcore.sources.haskell.names.scope import Export, Gap
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.symbols.entities import Visibility
from fcore.sources.haskell.symbols.polytypes import binder_kind, is_required, qualify, required_forall
from fcore.sources.haskell.symbols.table import Head
from fcore.syntax.binding import forall, instantiate
from fcore.syntax.builtins import ARROW, CONSTRAINT, NAT, RUNTIME_REP, STAR, SYMBOL, TYPE
from fcore.syntax.types import App, Cast, Con, Forall, Lit, Type, Var, apply, uncast

OPEN = Con("TYPE _")
"""As an expected kind: that of any type of values, lifted or not."""
ANY_KIND = Con("_")
"""As an expected kind: whichever the type has, once it has its invisible arguments."""
AS_IS = Con("_ :: _")
"""As an expected kind: whichever the type has, with no more arguments than its head's arity needs."""

_REQUIRED, _SPECIFIED = Visibility.REQUIRED, Visibility.SPECIFIED

Binds = Callable[[str, Type, int], Variable]
"""Makes a variable of this name, kind and level: a skolem, or a metavariable of some sort."""


def named_meta(name: str, kind: Type, level: int) -> Variable:
    return Meta(name, kind, level, Sort.VARIABLE)


class KindChecker:
    """Checks the types of one declaration or signature. What must wait is left in `scope` for the solver.

    Every method may raise DiagnosticError.
    """

    def __init__(
        self, setting: ModuleSetting, solver: ConstraintSolver, scope: Scope, variables: Mapping[str, Type]
    ) -> None:
        self.setting, self.solver, self.scope, self.variables = setting, solver, scope, dict(variables)
        self.environment, self.symbols, self.extensions = setting.environment, setting.symbols, setting.extensions
        self.synonyms = Expander(setting)
        self.drafts: Mapping[Name, Head] = {}
        """The types of a recursive group whose kinds are being inferred."""
        self.implicit: dict[str, Var] | None = None
        """While this is set, a variable that is not in scope is bound where it first occurs, and put here."""
        self.implicit_level = 0
        self.binds: Binds = Skolem
        """For such variables, and those of an outermost `forall`."""
        self.has_wildcards = False
        self.has_kind_wildcards = False
        """Whether `@_` is allowed where other wildcards are not, as in the signature of a value."""
        self.may_postpone = True
        self.has_met_unknown = False
        self._in_kind = False
        self._suspects = 0
        """Counts polymorphic and unsaturated types and custom errors, without which `validate` has nothing to find."""

    def check(self, node: ast.Type, expected: Type) -> Type:
        return self._RULES[type(node)](self, node, expected)

    def infer(self, node: ast.Type) -> tuple[Type, Type]:
        type_ = self.check(node, ANY_KIND)
        return type_, self.environment.kind_of(type_)

    def check_kind(self, node: ast.Type) -> Type:
        before, self._in_kind = self._in_kind, True
        try:
            kind = self.check(node, STAR)
        finally:
            self._in_kind = before
        self.validate(kind, Rank.PRENEX, node.at)
        return kind

    def annotation(self, node: ast.Type) -> Type:
        self.setting.require("KindSignatures", node.at, "a kind signature")
        return self.check_kind(node)

    def check_context(self, context: Sequence[ast.Type], is_flexible: bool = False) -> list[Type]:
        """`is_flexible` waives the rule of Haskell 2010 that a class constrains only variables."""
        constraints = []
        for node in context:
            constraints.append(self.check(node, CONSTRAINT))
            validator = Validator(self.setting, node.at)
            if self._suspects:
                validator.constraint(constraints[-1])
            validator.written_constraint(node, constraints[-1], is_flexible)
        return constraints

    def validate(self, type_: Type, rank: Rank, at: int) -> None:
        if self._suspects:
            Validator(self.setting, at).type(type_, rank)
            if rank is not Rank.NEVER:
                Validator(self.setting, at).without_custom_errors(type_)

    def bind(self, binders: Sequence[ast.Binder], binds: Binds = Skolem) -> list[Var]:
        """Brings variables into scope."""
        bound: dict[str, Var] = {}
        for binder in binders:
            if binder.name in bound:
                raise self.setting.refusal(core.SCOPE_DUPLICATE, binder.at, f"`{binder.name}` is bound twice")
            kind = self.fresh() if binder.kind is None else self.annotation(binder.kind)
            bound[binder.name] = self.variables[binder.name] = binds(binder.name, kind, self.scope.level)
        return list(bound.values())

    def settle(self, types: Sequence[Type]) -> list[Meta]:
        return settle(self.setting, self.solver, self.scope, types)

    # Kinds meet.

    def fresh(self, kind: Type = STAR, unknown: str | None = None) -> Meta:
        meta = Meta("k", kind, self.scope.level)
        meta.unknown = unknown
        return meta

    def open_kind(self) -> Type:
        return App(TYPE, (self.scope.meta(RUNTIME_REP, "rep"),))

    def unify(self, one: Type, two: Type) -> bool:
        return self.solver.unifier.unify(one, two, self.scope.barrier)

    def fit(self, type_: Type, kind: Type, expected: Type, at: int) -> Type:
        """The type, which has one kind, at the expected one."""
        if expected is OPEN:
            kind = shallow(kind)
            if type(kind) is App and kind.head is TYPE:
                return type_
            expected = self.open_kind()
        elif expected is kind or expected is ANY_KIND or expected is AS_IS:
            return type_
        origin = Origin(self.setting, at, kinded=type_)
        proof = self.solver.equate(kind, expected, origin, self.scope)
        if proof is None:
            return type_
        if (self.solver.unifier.has_clashed and not self.scope.barrier) or not self.may_postpone:
            self.scope.wanteds.pop()
            raise DiagnosticError(kind_mismatch(origin, kind, expected))
        return Cast(type_, proof)

    # Applications.

    def _variable(self, node: ast.TVar, expected: Type, args: Sequence[ast.Type] = ()) -> Type:
        if self._in_kind:
            self.setting.require("PolyKinds", node.at, f"the kind variable `{node.name}`")
        found = self.variables.get(node.name)
        if found is None:
            if self.implicit is None:
                message = f"the type variable `{node.name}` is not in scope"
                raise self.setting.refusal(core.SCOPE_UNKNOWN, node.at, message)
            found = self.variables[node.name] = self.implicit[node.name] = self._implicit(node.name, expected, args)
        kind = found.kind if type(found) is Skolem else self.environment.kind_of(found := zonk(found))
        if not args and (kind is expected or (kind is STAR and expected is OPEN)):
            return found
        return self._apply(found, kind, None, args, expected, node.at)

    def _implicit(self, name: str, expected: Type, args: Sequence[ast.Type]) -> Var:
        """It belongs to the outermost quantifier, however many `forall`s are around its first use."""
        if expected is STAR and not args:
            return self.binds(name, STAR, self.implicit_level)
        return self.binds(name, Meta("k", STAR, self.implicit_level), self.implicit_level)

    def _constant(self, node: ast.TCon, expected: Type, args: Sequence[ast.Type] = ()) -> Type:
        if node.name == "()" and not node.ticked and shallow(expected) is CONSTRAINT:
            return self._apply_named(wired.constraint_tuple(0), args, expected, node.at)
        head = self.head(node, expected)
        if head.constant is wired.TYPE_ERROR:
            self._suspects += 1
        if head.constant is wired.FUNCTION and args and self._multiplicity(args[0]) is wired.MANY:
            return self._arrow(args[1:], expected, node.at)
        if head.constant is ARROW:
            return self._arrow(args, expected, node.at)
        if not args and not head.arity and (head.kind is expected or (head.kind is STAR and expected is OPEN)):
            self._suspects += head.is_polytype
            return head.synonym.body if head.synonym else head.constant
        return self._apply(head.constant, head.kind, head, args, expected, node.at)

    def head(self, node: ast.TCon, expected: Type = STAR) -> Head:
        if self.drafts and isinstance(found := self.setting.unit.meaning(node), Export) and found.name in self.drafts:
            return self.drafts[found.name]
        return head_of(self.setting, node, expected, self._in_kind)

    def _arrow(self, args: Sequence[ast.Type], expected: Type, at: int) -> Type:
        if len(args) == 2:
            return self._function(ast.TFun(at, *args), expected)
        if len(args) != 1 or isinstance(args[0], ast.TKindArgument):
            return self._apply_named(ARROW, args, expected, at)
        source = self.check(args[0], OPEN)
        if not self.unify(self.environment.kind_of(source), STAR):
            raise self.setting.refusal(codes.UNSUPPORTED, at, "`(->)` on an unlifted type must have both arguments")
        return self._apply_named(ARROW, (source,), expected, at)

    def _apply_named(self, constant: Type, args: Sequence[ast.Type | Type], expected: Type, at: int) -> Type:
        head = self.symbols.head(constant)
        if head is None:
            raise self.setting.refusal(
                codes.UNSUPPORTED, at, f"nothing is known of `{self.environment.show(constant)}`"
            )
        return self.apply(head, args, expected, at)

    def apply(self, head: Head, args: Sequence[ast.Type | Type], expected: Type, at: int) -> Type:
        return self._apply(head.constant, head.kind, head, args, expected, at)

    def _application(self, node: ast.TApp | ast.TInfix, expected: Type) -> Type:
        head, args = split_application(self.setting, node)
        if isinstance(head, ast.TCon):
            return self._constant(head, expected, args)
        if isinstance(head, ast.TVar):
            return self._variable(head, expected, args)
        if isinstance(head, ast.TKinded):
            return self._kinded(head, expected, args)
        if isinstance(head, ast.TInfix) and (gap := gap_in_operators(self.setting.unit, head)):
            return self._unknown("operators", gap, head.operands + args, expected, node.at)
        return self._apply(*self.infer(head), None, args, expected, node.at)

    def _apply(
        self, function: Type, kind: Type, head: Head | None, args: Sequence[ast.Type | Type], expected: Type, at: int
    ) -> Type:
        """An argument that is no longer syntax has been checked already."""
        if head is not None and len(head.domains) == len(args) > 0 and not isinstance(args[0], Type):
            # Nearly every application is of this first-order sort.
            built: Type = App(function, tuple([self.check(*pair) for pair in zip(args, head.domains)]))  # type: ignore[arg-type]
            is_fit = head.result is expected or (head.result is STAR and expected is OPEN)
            return built if is_fit else self.fit(built, head.result, expected, at)
        unknown, suspects = head.unknown if head else None, self._suspects
        self.has_met_unknown |= unknown is not None
        done: list[Type] = []
        position = 0
        while position < len(args):
            arg, kind = args[position], uncast(shallow(kind))
            visibility = _next_visibility(kind, head, len(done))
            if visibility is None:
                function, kind, head, done = self._as_function(function, kind, head, done, at)
                continue
            domain = binder_kind(kind) if isinstance(kind, Forall) else kind.args[0]  # type: ignore[attr-defined]
            if isinstance(arg, ast.TKindArgument) and self.symbols.is_unknown(function):
                arg = arg.kind
            if visibility is (_SPECIFIED if isinstance(arg, ast.TKindArgument) else _REQUIRED):
                done.append(self._argument(arg, domain, at))
                position += 1
            elif visibility is _REQUIRED:
                message = f"`{self.environment.show(apply(function, done))}` takes no kind argument here"
                raise self.setting.refusal(codes.UNSUPPORTED if unknown else core.KIND_MISMATCH, at, message)
            else:
                done.append(self.fresh(domain, unknown))
            kind = _result_kind(kind, done[-1])
        if kind is not STAR and kind is not CONSTRAINT:
            kind = self._instantiate(kind, head, done, expected)
        if len(done) > len(args):
            # Settling invisible arguments at once keeps a long promoted list from gathering a variable for each item.
            if kind.free and expected not in (OPEN, ANY_KIND, AS_IS):
                self.unify(kind, expected)
            done = [zonk(each) if type(each) is Meta else each for each in done]
        return self.fit(self._build(function, head, done, self._suspects > suspects, at), kind, expected, at)

    def _argument(self, arg: ast.Type | Type, domain: Type, at: int) -> Type:
        if isinstance(arg, Type):
            return self.fit(arg, self.environment.kind_of(arg), domain, at)
        if not isinstance(arg, ast.TKindArgument):
            return self.check(arg, domain)
        self.setting.require("TypeApplications", arg.at, "a visible kind application")
        before, self.has_wildcards = self.has_wildcards, self.has_wildcards or self.has_kind_wildcards
        try:
            return self.check(arg.kind, domain)
        finally:
            self.has_wildcards = before

    def _as_function(
        self, function: Type, kind: Type, head: Head | None, done: list[Type], at: int
    ) -> tuple[Type, Type, Head | None, list[Type]]:
        """Makes the kind an arrow, with a cast if it is a family's application."""
        wanted = App(ARROW, (self.fresh(), self.fresh()))
        if self.unify(kind, wanted):
            return function, wanted, head, done
        if self.solver.unifier.has_clashed and not self.scope.barrier:
            shown = [self.environment.show(each) for each in (apply(function, done), kind)]
            code = core.KIND_MISMATCH if self.symbols.hidden_kinds.keys().isdisjoint(kind.free) else codes.UNSUPPORTED
            raise self.setting.refusal(code, at, f"`{shown[0]}` has kind `{shown[1]}`, so it takes no more arguments")
        cast = self.fit(self._build(function, head, done, False, at), kind, wanted, at)
        self.solver.solve(self.scope)
        return cast, wanted, None, []

    def _instantiate(self, kind: Type, head: Head | None, done: list[Type], expected: Type) -> Type:
        """Supplies the invisible arguments that come last, but for as many as the expected kind binds."""
        kept = sys.maxsize if expected is AS_IS else leading_foralls(shallow(expected))
        while _next_visibility(kind := shallow(kind), head, len(done)) not in (None, _REQUIRED):
            assert isinstance(kind, Forall)
            if kept and len(done) >= (head.arity if head else 0) and leading_foralls(kind) <= kept:
                break
            done.append(self.fresh(kind.domain, head.unknown if head else None))
            kind = instantiate(kind.body, done[-1:])
        return kind

    def _build(self, function: Type, head: Head | None, args: list[Type], has_suspects: bool, at: int) -> Type:
        if head is not None:
            if len(args) < head.arity:
                self._suspects += 1
            elif head.synonym is not None:
                self._suspects += head.is_polytype
                if has_suspects and "LiberalTypeSynonyms" in self.extensions:
                    return self.synonyms.expand_again(self.synonyms.expand(head, args, at), at)
                if has_suspects:
                    Validator(self.setting, at).arguments(args)
                return self.synonyms.expand(head, args, at)
        return App(function, tuple(args)) if args else function

    # The other forms.

    def _multiplicity(self, node: ast.Type) -> Type:
        return wired.ONE if isinstance(node, ast.TLiteral) and node.value == 1 else self.check(node, wired.MULTIPLICITY)

    def _function(self, node: ast.TFun, expected: Type) -> Type:
        if node.multiplicity and (multiplicity := self._multiplicity(node.multiplicity)) is not wired.MANY:
            return self._apply_named(wired.FUNCTION, (multiplicity, node.argument, node.result), expected, node.at)
        built = App(ARROW, (self.check(node.argument, OPEN), self.check(node.result, OPEN)))
        return built if expected is OPEN else self.fit(built, STAR, expected, node.at)

    def _qualified(self, node: ast.TQualified, expected: Type) -> Type:
        if self._in_kind:
            raise self.setting.refusal(codes.UNSUPPORTED, node.at, "constraints in kinds are not supported")
        is_constraint = shallow(expected) is CONSTRAINT
        context = self.check_context(node.context, is_constraint)
        if not context:
            return self.check(node.body, expected)
        self._suspects += 1
        if is_constraint:
            return qualify(context, self.check(node.body, CONSTRAINT))
        if self.has_met_unknown and self.symbols.gap_in(zonk(expected)):
            body, kind = self.infer(node.body)
            return self.fit(qualify(context, body), kind, expected, node.at)
        return self.fit(qualify(context, self.check(node.body, OPEN)), STAR, expected, node.at)

    def _forall(self, node: ast.TForall, expected: Type) -> Type:
        self.setting.require("ExplicitForAll", node.at, "`forall`")
        if node.visible and not self._in_kind:
            code = codes.UNSUPPORTED if self.setting.may_be_newer else codes.ILLEGAL
            raise self.setting.refusal(code, node.at, "`forall … ->` is understood only in a kind")
        expected = self.fresh() if expected is ANY_KIND else self.open_kind() if expected is OPEN else expected
        shadowed = {binder.name: self.variables.get(binder.name) for binder in node.binders}
        inner = self.scope = Scope(self.scope)
        try:
            variables = self.bind(node.binders)
            body = self.check(node.body, expected)
            self.settle(())  # Once the variables are bound, no solution can mention them.
        finally:
            self.scope = inner.leave()
            self.variables = {name: each for name, each in (self.variables | shadowed).items() if each is not None}
        self._suspects += 1
        if shallow(expected) is not CONSTRAINT:
            self.fit(body, expected, OPEN, node.at)
        body, variables = zonk(body), [zonk_variable(each) for each in variables]
        for meta in metas_of([body]):
            if meta.sort is not Sort.VARIABLE and not meta.kind.free.isdisjoint(variables):
                meta.value = App(wired.ANY, (zonk(meta.kind),))  # It could not be generalised outside the `forall`.
        body = zonk(body)
        for variable in reversed(variables) if node.visible else ():
            body = required_forall(variable, body)
        return body if node.visible else forall(variables, body)

    def _list(self, node: ast.TList, expected: Type) -> Type:
        if self._in_kind and not self.setting.may_be_newer:
            self.setting.require("DataKinds", node.at, "a list in a kind")
        if len(node.items) == 1 and not node.ticked:
            return self._apply_named(wired.LIST, node.items, expected, node.at)
        self.setting.require("DataKinds", node.at, "a promoted list")
        element = self.fresh()
        kind = wired.list_of(element)
        if not isinstance(shallow(expected), Meta) and expected not in (OPEN, ANY_KIND, AS_IS):
            self.unify(kind, expected)  # What is expected of the items tells tuples from constraints.
        items, cons = [self.check(item, shallow(element)) for item in node.items], wired.CONS.constant
        built = App(wired.NIL.constant, (shallow(element),))
        for item in reversed(items):
            built = App(cons, (shallow(element), item, built))
        return self.fit(built, kind, expected, node.at)

    def _tuple(self, node: ast.TTuple, expected: Type) -> Type:
        size = len(node.items)
        if self._in_kind and not self.setting.may_be_newer:
            self.setting.require("DataKinds", node.at, "a tuple in a kind")
        if size > wired.MOST_TUPLE_ITEMS:
            raise self.setting.refusal(codes.ILLEGAL, node.at, f"a tuple has at most {wired.MOST_TUPLE_ITEMS} items")
        if node.sort == "promoted":
            self.setting.require("DataKinds", node.at, "a promoted tuple")
            return self._apply_named(wired.tuple_name(size, Space.VALUE).constant, node.items, expected, node.at)
        if node.sort != "boxed":
            constant = wired.unboxed_sum(size) if node.sort == "sum" else wired.unboxed_tuple(size)
            return self._apply_named(constant, node.items, expected, node.at)
        kind = STAR if expected is OPEN else shallow(expected)
        if kind is STAR or kind is CONSTRAINT:
            items = [self.check(item, kind) for item in node.items]
        else:
            inferred = [self.infer(item) for item in node.items]
            kind = CONSTRAINT if any(shallow(each) is CONSTRAINT for _, each in inferred) else STAR
            if (gap := self._gap_in_tuple(inferred)) is not None:
                return self._unknown("tuple", gap, [item for item, _ in inferred], expected, node.at)
            items = [self.fit(item, each, kind, node.at) for item, each in inferred]
        constant = wired.tuple_name(size).constant if kind is STAR else wired.constraint_tuple(size)
        return self.fit(App(constant, tuple(items)), kind, expected, node.at)

    def _gap_in_tuple(self, items: Sequence[tuple[Type, Type]]) -> Gap | None:
        """Why it cannot be told whether these, each with its kind, are types or constraints."""
        for item, kind in items:
            kind = shallow(kind)
            is_open = isinstance(kind, Meta) and not (isinstance(item, Var) and kind.unknown)
            if not is_open and kind not in self.symbols.hidden_kinds:
                return None
        return self.symbols.gap_in(*[item for item, _ in items]) if "ConstraintKinds" in self.extensions else None

    def _unknown(self, name: str, gap: Gap, args: Sequence[ast.Type | Type], expected: Type, at: int) -> Type:
        return self.apply(self.symbols.unknown_head(name, gap), args, expected, at)

    def _kinded(self, node: ast.TKinded, expected: Type, args: Sequence[ast.Type] = ()) -> Type:
        kind = self.annotation(node.kind)
        return self._apply(self.check(node.type, kind), kind, None, args, expected, node.at)

    def _literal(self, node: ast.TLiteral, expected: Type) -> Type:
        if node.is_char:
            raise self.setting.refusal(codes.UNSUPPORTED, node.at, "type-level characters are newer than GHC 9.0")
        self.setting.require("DataKinds", node.at, "a literal in a type")
        if isinstance(node.value, int) and node.value < 0:
            raise self.setting.refusal(codes.ILLEGAL, node.at, "a number in a type cannot be negative")
        return self.fit(Lit(node.value), NAT if isinstance(node.value, int) else SYMBOL, expected, node.at)

    def _star(self, node: ast.TStar, expected: Type) -> Type:
        return self.fit(STAR, STAR, expected, node.at)

    def _wildcard(self, node: ast.TWildcard, expected: Type) -> Type:
        if not self.has_wildcards:
            raise self.setting.refusal(codes.ILLEGAL, node.at, "a wildcard is not allowed here")
        kind = self.open_kind() if expected is OPEN else self.fresh() if expected is ANY_KIND else expected
        return self.scope.meta(kind, "_", Sort.WILDCARD)

    def _implicit_parameter(self, node: ast.TImplicit, expected: Type) -> Type:
        built = App(wired.IMPLICIT_PARAMETER, (Lit(node.name), self.check(node.type, STAR)))
        return self.fit(built, CONSTRAINT, expected, node.at)

    def _unsupported(self, node: ast.TUnsupported | ast.TKindArgument, expected: Type) -> Type:
        if isinstance(node, ast.TKindArgument):
            raise self.setting.refusal(codes.ILLEGAL, node.at, "a kind argument is not allowed here")
        gap = Gap(f"{node.what} in `{self.setting.unit.syntax.name}` is not read", self.setting.place(node.at))
        # It may mention any variable in scope.
        return self._unknown("splice", gap, list(self.variables.values()), expected, node.at)

    _RULES: ClassVar[dict[type, Callable[[Any, Any, Type], Type]]] = {
        ast.TVar: _variable,
        ast.TCon: _constant,
        ast.TApp: _application,
        ast.TInfix: _application,
        ast.TKindArgument: _unsupported,
        ast.TFun: _function,
        ast.TQualified: _qualified,
        ast.TForall: _forall,
        ast.TList: _list,
        ast.TTuple: _tuple,
        ast.TKinded: _kinded,
        ast.TLiteral: _literal,
        ast.TStar: _star,
        ast.TWildcard: _wildcard,
        ast.TImplicit: _implicit_parameter,
        ast.TUnsupported: _unsupported,
    }


def _next_visibility(kind: Type, head: Head | None, position: int) -> Visibility | None:
    """How the next argument is written; None if the kind is not known to take one."""
    if type(kind) is App and kind.head is ARROW:
        return _REQUIRED
    if not isinstance(kind, Forall):
        return None
    if head is not None and position < len(head.visibilities):
        return head.visibilities[position]
    return _REQUIRED if is_required(kind) else _SPECIFIED


def _result_kind(kind: Type, argument: Type) -> Type:
    return instantiate(kind.body, (argument,)) if isinstance(kind, Forall) else kind.args[1]  # type: ignore[attr-defined]


def leading_foralls(kind: Type) -> int:
    """How many invisible arguments it takes first."""
    count = 0
    while isinstance(kind, Forall) and not is_required(kind):
        kind, count = kind.body, count + 1
    return count
