"""Kind inference for one written type, which becomes a type of FC with its kind arguments explicit."""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

from fcore.diagnostics import codes as core
from fcore.sources.haskell.declare import codes, names
from fcore.sources.haskell.declare.environment import Environment, Head
from fcore.sources.haskell.declare.finish import any_type
from fcore.sources.haskell.declare.modules import Unit
from fcore.sources.haskell.declare.resolve import associate, doubt_of_operators, head_of
from fcore.sources.haskell.declare.scope import Doubt
from fcore.sources.haskell.declare.solving import OPEN, WHATEVER, KindSolver
from fcore.sources.haskell.declare.synonyms import expand, expand_again
from fcore.sources.haskell.declare.unify import ClashError, Meta, Sort
from fcore.sources.haskell.declare.validity import Rank, Validator
from fcore.sources.haskell.facts.model import Visibility
from fcore.sources.haskell.parse import ast
from fcore.syntax.binding import abstract, instantiate
from fcore.syntax.builtins import ARROW, CONSTRAINT, FAT_ARROW, NAT, STAR, SYMBOL
from fcore.syntax.types import App, Con, Forall, Lit, Role, Type, Var, apply, uncast

_REQUIRED, _SPECIFIED = Visibility.REQUIRED, Visibility.SPECIFIED


class KindChecker(KindSolver):
    """Every method may raise DiagnosticError."""

    def __init__(
        self, environment: Environment, unit: Unit, variables: Mapping[str, Type], subject: str | None = None
    ) -> None:
        super().__init__(environment, unit, subject)
        self.variables = dict(variables)
        self.implicit: dict[str, Var] | None = None
        """While this is set, a variable that is not in scope is bound where it first occurs, and put here."""
        self.is_flexible = False
        """Whether such a variable may yet prove to be another, as in the first look at a recursive group."""
        self.has_wildcards = False
        self.has_kind_wildcards = False
        """Whether `@_` is allowed where other wildcards are not, as in the signature of a value."""
        self.visible_foralls: Sequence[ast.Type] = ()
        """The `forall k ->` that may be written: those along a declaration's kind."""
        self.is_wild = False
        """Whether an unknown type has been met."""
        self.expanded = 0
        """The nodes that synonyms have built."""
        self.drops_arguments = False
        """Whether a synonym has been expanded that loses an argument."""
        self.marks_synonyms = False
        """Whether such an expansion is to be marked with `names.AS_WRITTEN`."""
        self.in_kind = False
        self._suspects = 0
        """Counts polymorphic and unsaturated types and custom errors, without which `validate` has nothing to find."""

    def check(self, node: ast.Type, expected: Type) -> Type:
        return self._RULES[type(node)](self, node, expected)

    def check_kind(self, node: ast.Type) -> Type:
        before, self.in_kind = self.in_kind, True
        try:
            kind = self.check(node, STAR)
        finally:
            self.in_kind = before
        self.validate(kind, Rank.PRENEX, node.at)
        return kind

    def infer(self, node: ast.Type) -> tuple[Type, Type]:
        kind = self.fresh()
        self._inferring.add(kind)
        return self.check(node, kind), kind

    def check_context(self, context: Sequence[ast.Type], is_flexible: bool = False) -> list[Type]:
        """`is_flexible` waives the rule of Haskell 2010 that a class constrains only variables."""
        constraints = []
        for node in context:
            constraint = self.check(node, CONSTRAINT)
            if self._suspects:
                Validator(self, node.at).constraint(constraint)
            Validator(self, node.at).written_constraint(node, constraint, is_flexible)
            constraints.append(constraint)
        return constraints

    def validate(self, type_: Type, rank: Rank, at: int) -> None:
        if self._suspects:
            Validator(self, at).type(type_, rank)
            if rank is not Rank.NEVER:
                Validator(self, at).without_custom_errors(type_)

    def bind(self, binders: Sequence[ast.Binder], flexibly: bool = False) -> list[Var]:
        """Brings variables into scope."""
        bound: dict[str, Var] = {}
        for binder in binders:
            if binder.name in bound:
                raise self.refusal(core.SCOPE_DUPLICATE, binder.at, f"`{binder.name}` is bound twice")
            kind = self.fresh() if binder.kind is None else self.annotation(binder.kind)
            variable = self.fresh(kind, binder.name, Sort.NAMED) if flexibly else Var(binder.name, kind)
            bound[binder.name] = self.variables[binder.name] = variable
        return list(bound.values())

    def annotation(self, node: ast.Type) -> Type:
        self.require("KindSignatures", node.at, "a kind signature")
        return self.check_kind(node)

    def _variable(self, node: ast.TVar, expected: Type, args: Sequence[ast.Type] = ()) -> Type:
        if self.in_kind:
            self.require("PolyKinds", node.at, f"the kind variable `{node.name}`")
        found = self.variables.get(node.name)
        if found is None:
            if self.implicit is None:
                raise self.refusal(core.SCOPE_UNKNOWN, node.at, f"the type variable `{node.name}` is not in scope")
            kind = self.fresh() if args else self._open_kind() if expected is OPEN else expected
            found = self.fresh(kind, node.name, Sort.NAMED) if self.is_flexible else Var(node.name, kind)
            self.variables[node.name] = self.implicit[node.name] = found
        kind = found.kind if isinstance(found, Var) else self.kind_of(found)
        if not args and (kind is expected or (kind is STAR and expected is OPEN)):
            return found
        return self._apply(found, kind, None, args, expected, node.at)

    def _constant(self, node: ast.TCon, expected: Type, args: Sequence[ast.Type] = ()) -> Type:
        if node.name == "()" and not node.ticked and self.view(expected) is CONSTRAINT:
            return self.apply_named(names.constraint_tuple(0), args, expected, node.at)
        head = head_of(self, node, expected)
        if head.constant is names.TYPE_ERROR:
            self._suspects += 1
        if head.constant is names.FUNCTION and args and self._multiplicity(args[0]) is names.MANY:
            head, args = self.environment.heads[ARROW.name], args[1:]
        if head.constant is ARROW and len(args) == 2:
            return self._function(ast.TFun(node.at, *args), expected)
        if head.constant is ARROW and len(args) == 1 and not isinstance(args[0], ast.TKindArgument):
            source = self.check(args[0], OPEN)
            if not self.try_unify(self.kind_of(source), STAR):
                raise self.refusal(codes.UNSUPPORTED, node.at, "`(->)` on an unlifted type must have both arguments")
            return self._apply(ARROW, head.kind, head, (source,), expected, node.at)
        if not args and not head.arity and (head.kind is expected or (head.kind is STAR and expected is OPEN)):
            self._suspects += head.is_poly
            return head.synonym.body if head.synonym else head.constant
        return self._apply(head.constant, head.kind, head, args, expected, node.at)

    def apply_named(self, name: str, args: Sequence[ast.Type | Type], expected: Type, at: int) -> Type:
        head = self.environment.head(name)
        if head is None:
            raise self.refusal(codes.UNSUPPORTED, at, f"nothing is known of `{names.unqualified(name)}`")
        return self._apply(head.constant, head.kind, head, args, expected, at)

    def apply_exactly(self, head: Head, args: Sequence[ast.Type], at: int) -> tuple[Type, Type]:
        """The left side of a family instance, and its kind."""
        return self._apply(head.constant, head.kind, head, args, WHATEVER, at), self._found_kind

    def _application(self, node: ast.TApp, expected: Type) -> Type:
        head, args = node.head, node.arguments
        while isinstance(head, ast.TInfix) and doubt_of_operators(self.unit, head) is None:
            inner = associate(self, head)
            head, args = inner.head, inner.arguments + args
        if isinstance(head, ast.TCon):
            return self._constant(head, expected, args)
        if isinstance(head, ast.TVar):
            return self._variable(head, expected, args)
        if isinstance(head, ast.TKinded):
            return self._kinded(head, expected, args)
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
        visibilities = head.visibilities if head else ()
        sort = Sort.WILD if head and head.is_wild else Sort.KIND
        if sort is Sort.WILD and head is not None:
            self.is_wild = True
            self.environment.last_unknown = self.environment.hidden_kinds.get(head.constant, "")
            self.environment.wild_uses += 1
        suspects = self._suspects
        done: list[Type] = []
        position = 0
        while position < len(args):
            arg = args[position]
            if type(kind) is not App or kind.head is not ARROW:
                kind = uncast(self.view(kind))
            if type(kind) is App and kind.head is ARROW:
                domain, visibility = kind.args[0], _REQUIRED
            elif type(kind) is Forall:
                domain, visibility = kind.domain, _SPECIFIED
            else:
                kind, function, head, done = self._as_function(function, kind, head, done, at)
                visibilities = visibilities if head else ()
                continue
            if len(done) < len(visibilities):
                visibility = visibilities[len(done)]
            if type(arg) is ast.TKindArgument and head and head.constant.name in self.environment.unknown:
                arg = arg.kind
            if type(arg) is not ast.TKindArgument:
                if visibility is _REQUIRED:
                    value = (
                        self.fit(arg, self.kind_of(arg), domain, at)
                        if isinstance(arg, Type)
                        else self.check(arg, domain)
                    )
                    position += 1
                else:
                    value = self.fresh(domain, sort=sort)
            elif visibility is _SPECIFIED:
                value = self._kind_argument(arg, domain)
                position += 1
            elif visibility is _REQUIRED:
                message = f"`{self.show(apply(function, done))}` takes no kind argument here"
                raise self.refusal(codes.UNSUPPORTED if sort is Sort.WILD else core.KIND_MISMATCH, arg.at, message)
            else:
                value = self.fresh(domain, sort=sort)
            done.append(value)
            kind = instantiate(kind.body, (value,)) if type(kind) is Forall else kind.args[1]  # type: ignore[union-attr]
        if kind is not STAR and kind is not CONSTRAINT:
            kind = self._instantiate(kind, visibilities, done, head.arity if head else 0, expected, sort)
        if len(done) > len(args):
            # Settling invisible arguments at once keeps a long promoted list from gathering a variable for each item.
            if kind.free and expected is not OPEN and expected is not WHATEVER:
                self.try_unify(kind, expected)
            done = [self.zonk(each) if type(each) is Meta else each for each in done]
        built = self._build(function, head, done, self._suspects > suspects, at)
        return built if kind is expected else self.fit(built, kind, expected, at)

    def _as_function(
        self, function: Type, kind: Type, head: Head | None, done: list[Type], at: int
    ) -> tuple[Type, Type, Head | None, list[Type]]:
        """Makes the kind an arrow, with a cast if it is a family's application."""
        if type(kind) is App and kind.head is FAT_ARROW:
            raise self.refusal(codes.UNSUPPORTED, at, "constraints in kinds are not supported")
        if type(kind) is Meta and kind.sort is not Sort.NAMED:
            sort = Sort.WILD if kind.sort is Sort.WILD else Sort.KIND
            self.solve(kind, wanted := App(ARROW, (self.fresh(sort=sort), self.fresh(sort=sort))))
            return wanted, function, head, done
        wanted = App(ARROW, (self.fresh(), self.fresh()))
        try:
            if self.unify(kind, wanted):
                return wanted, function, head, done
        except ClashError:
            message = (
                f"`{self.show(apply(function, done))}` has kind `{self.show(kind)}`, so it takes no more arguments"
            )
            raise self.refusal(self._mismatch_code(kind), at, message) from None
        cast = self.fit(self._build(function, head, done, False, at), kind, wanted, at)
        self.settle()
        return wanted, cast, None, []

    def _kind_argument(self, node: ast.TKindArgument, expected: Type) -> Type:
        self.require("TypeApplications", node.at, "a visible kind application")
        before, self.has_wildcards = self.has_wildcards, self.has_wildcards or self.has_kind_wildcards
        try:
            return self.check(node.kind, expected)
        finally:
            self.has_wildcards = before

    def _instantiate(
        self, kind: Type, visibilities: Sequence[Visibility], done: list[Type], arity: int, expected: Type, sort: Sort
    ) -> Type:
        """Supplies the invisible arguments that come last, but for as many as the expected kind binds."""
        keep = leading_foralls(self.view(expected))
        if expected is WHATEVER:
            keep = sys.maxsize
        while True:
            kind = self.view(kind)
            position = len(done)
            if visibilities[position] is _REQUIRED if position < len(visibilities) else type(kind) is not Forall:
                return kind
            if keep and position >= arity and leading_foralls(kind) <= keep:
                return kind
            if isinstance(kind, Forall):
                done.append(self.fresh(kind.domain, sort=sort))
                kind = instantiate(kind.body, done[-1:])
            else:
                assert isinstance(kind, App)
                done.append(self.fresh(kind.args[0], sort=sort))
                kind = kind.args[1]

    def _build(self, function: Type, head: Head | None, args: list[Type], has_suspects: bool, at: int) -> Type:
        if head is not None:
            if len(args) < head.arity:
                self._suspects += 1
            elif head.synonym is not None:
                self._suspects += head.is_poly
                if has_suspects and "LiberalTypeSynonyms" in self.extensions:
                    return expand_again(self, expand(self, head, args, at), at)
                if has_suspects:
                    Validator(self, at).arguments(args)
                return expand(self, head, args, at)
        return App(function, tuple(args)) if args else function

    def _multiplicity(self, node: ast.Type) -> Type:
        return names.ONE if isinstance(node, ast.TLiteral) and node.value == 1 else self.check(node, names.MULTIPLICITY)

    def _function(self, node: ast.TFun, expected: Type) -> Type:
        if node.multiplicity and (multiplicity := self._multiplicity(node.multiplicity)) is not names.MANY:
            return self.apply_named(names.FUNCTION.name, (multiplicity, node.argument, node.result), expected, node.at)
        built = App(ARROW, (self.check(node.argument, OPEN), self.check(node.result, OPEN)))
        return built if expected is OPEN or expected is STAR else self.fit(built, STAR, expected, node.at)

    def _qualified(self, node: ast.TQualified, expected: Type) -> Type:
        if self.in_kind:
            raise self.refusal(codes.UNSUPPORTED, node.at, "constraints in kinds are not supported")
        is_constraint = self.view(expected) is CONSTRAINT
        context = self.check_context(node.context, is_constraint)
        if not context:
            return self.check(node.body, expected)
        self._suspects += 1
        if is_constraint:
            return qualify(context, self.check(node.body, CONSTRAINT))
        if self.is_wild and self.environment.doubt_in(self.zonk(expected)):
            body, kind = self.infer(node.body)
            return self.fit(qualify(context, body), kind, expected, node.at)
        return self.fit(qualify(context, self.check(node.body, OPEN)), STAR, expected, node.at)

    def _forall(self, node: ast.TForall, expected: Type) -> Type:
        self.require("ExplicitForAll", node.at, "`forall`")
        if node.visible and node not in self.visible_foralls:
            code = codes.UNSUPPORTED if self.in_kind or self.unit.may_be_newer else codes.ILLEGAL
            raise self.refusal(code, node.at, "`forall … ->` is understood only along the kind of a declaration")
        shadowed = {binder.name: self.variables.get(binder.name) for binder in node.binders}
        try:
            variables = self.bind(node.binders)
            body = self.check(node.body, expected)
        finally:
            for name, outer in shadowed.items():
                if outer is None:
                    self.variables.pop(name, None)
                else:
                    self.variables[name] = outer
        self._suspects += 1
        if expected is not OPEN and expected is not CONSTRAINT and self.view(expected) is not CONSTRAINT:
            self.fit(body, expected, OPEN, node.at)
        return self._quantify(variables, body)

    def _quantify(self, variables: list[Var], body: Type) -> Type:
        self.settle()
        if self.metas:
            for meta in self.unsolved(body):
                if meta.sort is not Sort.NAMED and not self.zonk(meta.kind).free.isdisjoint(variables):
                    self.solve(meta, any_type(meta.kind))  # It could not be generalised outside the `forall`.
        body = abstract(self.zonk(body), variables)
        for position in reversed(range(len(variables))):
            variable = variables[position]
            body = Forall(abstract(self.zonk(variable.kind), variables[:position]), body, Role.N, variable.name)
        return body

    def _list(self, node: ast.TList, expected: Type) -> Type:
        if self.in_kind and not self.unit.may_be_newer:
            self.require("DataKinds", node.at, "a list in a kind")
        if len(node.items) == 1 and not node.ticked:
            return self.apply_named(names.LIST, node.items, expected, node.at)
        self.require("DataKinds", node.at, "a promoted list")
        element = self.fresh()
        kind = App(Con(names.LIST), (element,))
        nil = self.apply_named(names.NIL, (), kind, node.at)
        if not isinstance(self.view(expected), Meta) and expected is not OPEN:
            self.try_unify(kind, expected)  # What is expected of the items tells tuples from constraints.
        cons, built = self.environment.head(names.CONS), nil
        assert cons is not None
        for item in reversed([self.check(item, self.view(element)) for item in node.items]):
            built = App(cons.constant, (self.view(element), item, built))
        return self.fit(built, kind, expected, node.at)

    def _tuple(self, node: ast.TTuple, expected: Type) -> Type:
        size = len(node.items)
        if self.in_kind and not self.unit.may_be_newer:
            self.require("DataKinds", node.at, "a tuple in a kind")
        if size > names.MOST_TUPLE_ITEMS:
            raise self.refusal(codes.ILLEGAL, node.at, f"a tuple has at most {names.MOST_TUPLE_ITEMS} items")
        if node.sort != "boxed":
            if node.sort == "promoted":
                self.require("DataKinds", node.at, "a promoted tuple")
                return self.apply_named("'" + names.tuple_type(size), node.items, expected, node.at)
            name = names.unboxed_sum(size) if node.sort == "sum" else names.unboxed_tuple(size)
            return self.apply_named(name, node.items, expected, node.at)
        kind = STAR if expected is OPEN else self.view(expected)
        if kind is STAR or kind is CONSTRAINT:
            items = [self.check(item, kind) for item in node.items]
        else:
            inferred = [self.infer(item) for item in node.items]
            kinds = [self.view(each) for _, each in inferred]
            kind = CONSTRAINT if CONSTRAINT in kinds else STAR
            if (doubt := self._doubt_of_tuple(inferred)) is not None:
                return self._unknown("tuple", doubt, [item for item, _ in inferred], expected, node.at)
            items = [self.fit(item, each, kind, node.at) for item, each in inferred]
        built = App(Con(names.tuple_type(size) if kind is STAR else names.constraint_tuple(size)), tuple(items))
        return built if kind is expected else self.fit(built, kind, expected, node.at)

    def _doubt_of_tuple(self, items: Sequence[tuple[Type, Type]]) -> Doubt | None:
        """Why it cannot be told whether these, each with its kind, are types or constraints."""
        for item, kind in items:
            kind = self.view(kind)
            if kind in self.environment.hidden_kinds:
                continue
            if not isinstance(kind, Meta) or (isinstance(item, Var) and kind.sort is Sort.WILD):
                return None
        return self.environment.doubt_in(*[item for item, _ in items]) if "ConstraintKinds" in self.extensions else None

    def _unknown(self, name: str, doubt: Doubt, args: Sequence[ast.Type | Type], expected: Type, at: int) -> Type:
        head = self.environment.unknown_head(name, doubt)
        return self._apply(head.constant, head.kind, head, args, expected, at)

    def _infix(self, node: ast.TInfix, expected: Type) -> Type:
        if (doubt := doubt_of_operators(self.unit, node)) is not None:
            return self._unknown("operators", doubt, node.operands, expected, node.at)
        return self._application(associate(self, node), expected)

    def _kinded(self, node: ast.TKinded, expected: Type, args: Sequence[ast.Type] = ()) -> Type:
        kind = self.annotation(node.kind)
        return self._apply(self.check(node.type, kind), kind, None, args, expected, node.at)

    def _literal(self, node: ast.TLiteral, expected: Type) -> Type:
        if node.is_char:
            raise self.refusal(codes.UNSUPPORTED, node.at, "type-level characters are newer than GHC 9.0")
        self.require("DataKinds", node.at, "a literal in a type")
        return self.fit(Lit(node.value), NAT if isinstance(node.value, int) else SYMBOL, expected, node.at)

    def _star(self, node: ast.TStar, expected: Type) -> Type:
        return self.fit(STAR, STAR, expected, node.at)

    def _wildcard(self, node: ast.TWildcard, expected: Type) -> Type:
        if not self.has_wildcards:
            raise self.refusal(codes.ILLEGAL, node.at, "a wildcard is not allowed here")
        return self.fresh(self._open_kind() if expected is OPEN else expected, "_", Sort.KEPT)

    def _implicit_parameter(self, node: ast.TImplicit, expected: Type) -> Type:
        built = App(Con(names.IMPLICIT_PARAMETER), (Lit(node.name), self.check(node.type, STAR)))
        return self.fit(built, CONSTRAINT, expected, node.at)

    def _unsupported(self, node: ast.TUnsupported | ast.TKindArgument, expected: Type) -> Type:
        if isinstance(node, ast.TKindArgument):
            raise self.refusal(codes.ILLEGAL, node.at, "a kind argument is not allowed here")
        doubt = Doubt(f"{node.what} in `{self.unit.syntax.name}` is not read", self.unit.syntax.place(node.at))
        # It may mention any variable in scope.
        return self._unknown("splice", doubt, list(self.variables.values()), expected, node.at)

    _RULES: ClassVar[dict[type, Callable[[Any, Any, Type], Type]]] = {
        ast.TVar: _variable,
        ast.TCon: _constant,
        ast.TApp: _application,
        ast.TKindArgument: _unsupported,
        ast.TFun: _function,
        ast.TQualified: _qualified,
        ast.TForall: _forall,
        ast.TList: _list,
        ast.TTuple: _tuple,
        ast.TInfix: _infix,
        ast.TKinded: _kinded,
        ast.TLiteral: _literal,
        ast.TStar: _star,
        ast.TWildcard: _wildcard,
        ast.TImplicit: _implicit_parameter,
        ast.TUnsupported: _unsupported,
    }


def qualify(context: Sequence[Type], body: Type) -> Type:
    for constraint in reversed(context):
        body = App(FAT_ARROW, (constraint, body))
    return body


def leading_foralls(kind: Type) -> int:
    count = 0
    while isinstance(kind, Forall):
        kind, count = kind.body, count + 1
    return count
