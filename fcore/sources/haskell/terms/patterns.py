"""Checks patterns from left to right. A constructor with existentials or a context opens a scope."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

from fcore.diagnostics import codes as core
from fcore.solve import build
from fcore.sources.haskell.declare.names import unqualified
from fcore.sources.haskell.parse import expressions as syntax
from fcore.sources.haskell.parse import fixity
from fcore.sources.haskell.terms import codes, sugar, tree, wired
from fcore.sources.haskell.terms.constraints import Origin, Scope
from fcore.sources.haskell.terms.constructors import Shape
from fcore.sources.haskell.terms.context import Context, Known
from fcore.sources.haskell.terms.matches import UNNAMED
from fcore.sources.haskell.terms.variables import Existential, Skolem, shallow, zonk
from fcore.sources.haskell.terms.world import is_sigma, sides
from fcore.syntax.binding import instantiate, substitute
from fcore.syntax.builtins import CHAR, FAT_ARROW, INT, STAR, TYPE
from fcore.syntax.coercions import Coercion
from fcore.syntax.terms import Local, Term
from fcore.syntax.types import App, Con, Eq, Forall, Type, Var, apply, spine

Binder = Callable[[str, int, Type], tuple[Local, Type]]
"""Binds a pattern's variable, given its name, its place and the value's type. It may have another type."""


class PatternTyping(Context, ABC):
    @abstractmethod
    def check(self, expression: syntax.Expression, expected: Type) -> Term: ...

    @abstractmethod
    def infer(self, expression: syntax.Expression) -> tuple[Term, Type]: ...

    def patterns(self, patterns: Sequence[syntax.Pattern], types: Sequence[Type]) -> list[tree.Pattern]:
        """Their variables and scopes last until the caller restores."""
        bound: set[str] = set()

        def binder(name: str, at: int, type_: Type) -> tuple[Local, Type]:
            if name in bound:
                self.refuse(core.SCOPE_DUPLICATE, at, f"`{name}` is bound twice in these patterns")
            bound.add(name)
            variable = Local(name.rstrip())
            self.bind(name, Known(variable, type_, (), False))
            return variable, type_

        for pattern, type_ in zip(patterns, types) if "PolyKinds" in self.extensions else ():
            head, args = spine(zonk(self.world.kind_of(zonk(type_))))
            if head is TYPE and any(isinstance(each, Skolem) for each in args[0].free):
                message = f"an argument cannot have the levity-polymorphic type `{self.world.show(type_)}`"
                self.refuse(codes.MALFORMED if self.scope.barrier == 0 else codes.UNSUPPORTED_TERM, pattern.at, message)
        return [self.pattern(pattern, type_, binder) for pattern, type_ in zip(patterns, types)]

    def pattern(self, pattern: syntax.Pattern, type_: Type, binder: Binder) -> tree.Pattern:
        if isinstance(pattern, (syntax.PVar, syntax.PAs)):
            variable, own = binder(pattern.name, pattern.at, type_)
            if own is not type_ and is_sigma(type_):
                return self._instantiated(pattern, type_, lambda *_: (variable, own))
            proof = self._fit(type_, own, pattern.at)
            inner = self.pattern(pattern.pattern, own, binder) if isinstance(pattern, syntax.PAs) else None
            return _coerced(proof, own, tree.Named(variable, inner))
        if isinstance(pattern, syntax.PWildcard):
            return None
        if isinstance(pattern, syntax.PBang):
            self.require(pattern.at, "a bang pattern", "BangPatterns")
            return tree.Forced(self.pattern(pattern.pattern, type_, binder))
        if isinstance(pattern, syntax.PAnnotated):
            return self._annotated(pattern, type_, binder)
        if isinstance(pattern, syntax.PView):
            return self._view(pattern, type_, binder)
        if is_sigma(type_):
            return self._instantiated(pattern, type_, binder)
        if isinstance(pattern, syntax.PLazy):
            return self._lazy(pattern, type_, binder)
        if isinstance(pattern, syntax.Lit):
            return self._literal(pattern, type_, binder)
        if isinstance(pattern, syntax.Unsupported):
            self.unsupported(pattern.at, pattern.what)
        plain = self.as_constructor(pattern)
        return self._constructor(plain, self.shape(plain.constructor), type_, binder)

    def _fit(self, type_: Type, own: Type, at: int) -> Coercion | None:
        """The cast from the value's type to the pattern's. It is the pattern that a mismatch blames."""
        proof = self.equate(own, type_, at)
        return proof and build.sym(proof)

    def as_constructor(
        self, pattern: syntax.PCon | syntax.PInfix | syntax.PRecord | syntax.PTuple | syntax.PList
    ) -> syntax.PCon:
        plain: syntax.Pattern
        if isinstance(pattern, syntax.PCon):
            return pattern
        if isinstance(pattern, syntax.PRecord):
            return self._record(pattern)
        if isinstance(pattern, syntax.PInfix):
            try:
                plain = fixity.resolve(pattern.operands, pattern.operators, self.fixity_of, _infix)
            except fixity.FixityClash as clash:
                self.refuse_fixities(clash, pattern.at)
        elif isinstance(pattern, syntax.PTuple):
            plain = sugar.tuple_pattern(pattern)
        else:
            plain = sugar.list_pattern(pattern.at, pattern.items)
        assert isinstance(plain, syntax.PCon)
        return plain

    def may_fail(self, pattern: syntax.Pattern) -> bool:
        if isinstance(pattern, (syntax.PVar, syntax.PWildcard, syntax.PLazy)):
            return False
        if isinstance(pattern, (syntax.PAs, syntax.PBang, syntax.PAnnotated, syntax.PView)):
            return self.may_fail(pattern.pattern)
        if isinstance(pattern, (syntax.Lit, syntax.Unsupported)):
            return True
        plain = self.as_constructor(pattern)
        return self.shape(plain.constructor).siblings > 1 or True in [self.may_fail(each) for each in plain.arguments]

    def refines(self, pattern: syntax.Pattern) -> bool:
        """Whether a constructor in it has a context or an index."""
        if isinstance(pattern, (syntax.PAs, syntax.PBang, syntax.PAnnotated, syntax.PView)):
            return self.refines(pattern.pattern)
        if not isinstance(pattern, (syntax.PCon, syntax.PInfix, syntax.PRecord, syntax.PTuple, syntax.PList)):
            return False
        plain = self.as_constructor(pattern)
        shape = self.shape(plain.constructor)
        is_indexed = bool(shape.context) or shape.constructor.type is not shape.constructor.worker
        return is_indexed or True in [self.refines(each) for each in plain.arguments]

    def field_positions(self, shape: Shape, fields: Sequence[syntax.Var]) -> list[int]:
        positions: list[int] = []
        labels = [unqualified(each) for each in shape.constructor.fields]
        for field in fields:
            is_local = "DisambiguateRecordFields" in self.extensions and field.name in labels
            name = shape.constructor.fields[labels.index(field.name)] if is_local else self.resolve(field).name
            if name not in shape.constructor.fields:
                self.refuse(codes.MALFORMED, field.at, f"`{unqualified(shape.name)}` has no field `{field.name}`")
            if shape.constructor.fields.index(name) in positions:
                self.refuse(core.SCOPE_DUPLICATE, field.at, f"the field `{field.name}` is given twice")
            positions.append(shape.constructor.fields.index(name))
        return positions

    def wildcard_fields(self, name: syntax.Con, given: Sequence[syntax.Var]) -> dict[int, str]:
        """The fields that `..` stands for, by position."""
        shape = self.shape(name)
        # Later versions of GHC allow it where there are no fields at all.
        if not shape.constructor.fields and (shape.fields or not self.names.may_be_newer):
            self.refuse(codes.MALFORMED, name.at, f"`{name.name}` has no named fields for `..` to stand for")
        taken = self.field_positions(shape, given)
        fields = [(index, each) for index, each in enumerate(shape.constructor.fields) if index not in taken]
        return {index: unqualified(each) for index, each in fields if self.names.has_value(each)}

    def check_record_syntax(self, node: syntax.Record | syntax.PRecord, are_puns: Sequence[bool]) -> None:
        if node.wildcard:
            self.require(node.at, "`..` in a record", "RecordWildCards")
        if any(are_puns):
            self.require(node.at, "a field with no `=`", "NamedFieldPuns")

    def _record(self, pattern: syntax.PRecord) -> syntax.PCon:
        self.check_record_syntax(pattern, [each.field.at == each.pattern.at for each in pattern.fields])
        shape, fields = self.shape(pattern.constructor), [each.field for each in pattern.fields]
        arguments: list[syntax.Pattern] = [syntax.PWildcard(pattern.at)] * len(shape.fields)
        for position, field in zip(self.field_positions(shape, fields), pattern.fields):
            arguments[position] = field.pattern
        for position, name in self.wildcard_fields(pattern.constructor, fields).items() if pattern.wildcard else ():
            arguments[position] = syntax.PVar(pattern.at, name)
        return syntax.PCon(pattern.at, pattern.constructor, tuple(arguments))

    def _instantiated(self, pattern: syntax.Pattern, sigma: Type, binder: Binder) -> tree.Pattern:
        value = Local(UNNAMED)
        view, rho = self.instantiate(value, sigma, Origin(self.names, pattern.at, "this pattern"))
        return tree.Viewed(value, view, rho, self.pattern(pattern, rho, binder))

    def _annotated(self, pattern: syntax.PAnnotated, type_: Type, binder: Binder) -> tree.Pattern:
        self.require(pattern.at, "a signature in a pattern", "ScopedTypeVariables")
        written = self.open_type(pattern.type, STAR, binds=True)
        if not (is_sigma(written) or is_sigma(type_)) or written is type_:
            proof = self._fit(type_, written, pattern.at)
            return _coerced(proof, written, self.pattern(pattern.pattern, written, binder))
        value = Local(UNNAMED)
        view = self.subsume(value, type_, written, Origin(self.names, pattern.at, "this pattern"))
        return tree.Viewed(value, view, written, self.pattern(pattern.pattern, written, binder))

    def _on_value(self, at: int, type_: Type, body: syntax.Expression) -> tuple[Local, Term, Type]:
        """Infers an expression in which a hidden variable stands for the value being matched."""
        mark, value = self.mark(), Local(UNNAMED)
        self.bind(sugar.hidden(at, "x")[0].name, Known(value, type_, (), False))
        view, result = self.infer(body)
        self.restore(mark)
        return value, view, result

    def _view(self, pattern: syntax.PView, type_: Type, binder: Binder) -> tree.Pattern:
        self.require(pattern.at, "a view pattern", "ViewPatterns")
        body = syntax.App(pattern.at, pattern.view, sugar.hidden(pattern.at, "x")[1])
        value, view, result = self._on_value(pattern.at, type_, body)
        return tree.Viewed(value, view, result, self.pattern(pattern.pattern, result, binder))

    def _lazy(self, pattern: syntax.PLazy, type_: Type, binder: Binder) -> tree.Pattern:
        variables: list[tuple[Local, Local, Type]] = []

        def lazily(name: str, at: int, found: Type) -> tuple[Local, Type]:
            variable, own = binder(name, at, found)
            variables.append((variable, Local(variable.name), own))
            return variables[-1][1], own

        scope = self.scope
        inner = self.pattern(pattern.pattern, type_, lazily)
        if self.scope is not scope:
            self.refuse(codes.MALFORMED, pattern.at, "a lazy pattern cannot open an existential or refine a type")
        return tree.Lazy(inner, tuple(variables), self.failing(pattern.at, "a lazy pattern"))

    def failing(self, at: int, what: str) -> Callable[[Type], Term]:
        return lambda type_: self.globals.failure(f"no match in {what}", type_)

    def _literal(self, pattern: syntax.Lit, type_: Type, binder: Binder) -> tree.Pattern:
        if pattern.sort == "char":
            return _coerced(self._fit(type_, CHAR, pattern.at), CHAR, tree.Constant(pattern.value, None))
        if pattern.sort == "string":
            if "OverloadedStrings" in self.extensions:
                self.unsupported(pattern.at, "an overloaded string")
            self.world.declare(wired.STRING)
            items = sugar.list_pattern(
                pattern.at, [syntax.Lit(pattern.at, "char", each) for each in str(pattern.value)]
            )
            proof = self._fit(type_, wired.STRING, pattern.at)
            return _coerced(proof, wired.STRING, self.pattern(items, wired.STRING, binder))
        if pattern.sort == "integer" and shallow(type_) is INT:
            return tree.Constant(pattern.value, None)
        value, test, _ = self._on_value(pattern.at, type_, sugar.literal_test(pattern))
        general = tree.Viewed(value, test, wired.BOOL, tree.Constructed(wired.TRUE, wired.BOOL, 2, (), [], ()))
        return tree.Constant(pattern.value, general) if pattern.sort == "integer" else general

    def _constructor(self, pattern: syntax.PCon, shape: Shape, type_: Type, binder: Binder) -> tree.Pattern:
        if len(pattern.arguments) != len(shape.fields):
            counts = f"{len(shape.fields)} field(s), but is given {len(pattern.arguments)}"
            self.refuse(codes.MALFORMED, pattern.at, f"the constructor `{unqualified(shape.name)}` has {counts}")
        args, proof = self._owner_arguments(shape, type_, pattern.at)
        if shape.newtype is not None:
            unwrap, body = shape.unwrapped(args)
            inner = self.pattern(pattern.arguments[0], body, binder)
            return tree.Coerced(build.trans(proof, unwrap) if proof else unwrap, body, inner)
        rest, hidden, unpackings = shape.worker_at(args), list[Skolem | Local](), []
        if is_sigma(rest):
            rest, hidden = self._open(rest, pattern)
            unpackings = self.scope.unpackings
        fields = []
        for argument in pattern.arguments:
            field, rest = sides(rest)
            fields.append((Local(UNNAMED), field, self.pattern(argument, field, binder)))
        return _coerced(
            proof, rest, tree.Constructed(shape.name, rest, shape.siblings, tuple(hidden), unpackings, tuple(fields))
        )

    def _owner_arguments(self, shape: Shape, type_: Type, at: int) -> tuple[tuple[Type, ...], Coercion | None]:
        """The arguments of the constructor's datatype, and the cast from the value's type to that."""
        head, args = spine(shallow(type_))
        params = shape.owner.declaration.params
        if isinstance(head, Con) and head.name == shape.owner.name:
            return args, None
        variables, general = (
            shape.family_pattern() if shape.instance else (params, apply(Con(shape.owner.name), params))
        )
        metas: dict[Var, Type] = {}
        for variable in variables:
            metas[variable] = self.meta(substitute(variable.kind, metas), variable.name)
        proof = self._fit(type_, substitute(general, metas), at)
        if shape.instance is None:
            return tuple(metas.values()), proof
        args, forward = shape.representation(list(metas.values()))
        return args, build.trans(proof, forward) if proof else forward

    def _open(self, rest: Type, pattern: syntax.PCon) -> tuple[Type, list[Skolem | Local]]:
        """Enters the scope of a constructor's existentials, equalities and dictionaries."""
        scope = self.scope = Scope(self.scope)
        opened: list[Skolem] = []
        while isinstance(rest, Forall):
            domain = instantiate(rest.domain, opened)
            if isinstance(domain, Eq):
                opened.append(Skolem("co", domain, scope.level))
                scope.givens.append((domain, opened[-1]))
                scope.barrier = scope.level
            else:
                opened.append(Existential(rest.name, domain, scope.level))
                scope.skolems.append(opened[-1])
            rest = rest.body
        rest = instantiate(rest, opened)
        hidden: list[Skolem | Local] = [*opened]
        has_equality = bool(scope.givens)
        while isinstance(rest, App) and rest.head is FAT_ARROW:
            has_equality |= spine(rest.args[0])[0] in (wired.EQUALITY, wired.HETEROGENEOUS_EQUALITY)
            hidden.append(self.solver.give(rest.args[0], scope))
            rest = rest.args[1]
        if has_equality:
            self.require(pattern.at, "a match that refines a type", "GADTs", "TypeFamilies")
            self.solver.refinements.append((scope, Origin(self.names, pattern.at, pattern.constructor.name)))
        return rest, hidden


def _infix(operator: syntax.Con, left: syntax.Pattern, right: syntax.Pattern) -> syntax.Pattern:
    return syntax.PCon(left.at, operator, (left, right))


def _coerced(proof: Coercion | None, type_: Type, inner: tree.Pattern) -> tree.Pattern:
    return inner if proof is None else tree.Coerced(proof, type_, inner)
