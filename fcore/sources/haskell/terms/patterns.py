"""Checks patterns from left to right. A constructor with existentials or a context opens a scope."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from fcore.diagnostics import codes as core
from fcore.solve import build
from fcore.sources.haskell.codes import terms as codes
from fcore.sources.haskell.infer.constraints import Scope
from fcore.sources.haskell.infer.variables import Existential, Skolem, shallow, zonk
from fcore.sources.haskell.names import generated, wired
from fcore.sources.haskell.parse import expressions as syntax
from fcore.sources.haskell.symbols.polytypes import is_sigma, sides
from fcore.sources.haskell.terms import naming, records, sugar, tree, written_types
from fcore.sources.haskell.terms.constructors import Encoding
from fcore.sources.haskell.terms.context import Context, Known
from fcore.sources.haskell.terms.matches import UNNAMED
from fcore.syntax.binding import substitute
from fcore.syntax.builtins import CHAR, INT, STAR, TYPE
from fcore.syntax.coercions import Coercion
from fcore.syntax.terms import Local, Term
from fcore.syntax.types import Eq, Type, Var, spine

Binder = Callable[[str, int, Type], tuple[Local, Type]]
"""Binds a pattern's variable, given its name, its place and the value's type. It may have another type."""

_Constructed = syntax.PCon | syntax.PInfix | syntax.PRecord | syntax.PTuple | syntax.PList
_Wrapping = syntax.PAs | syntax.PBang | syntax.PAnnotated | syntax.PView


def check_patterns(context: Context, patterns: Sequence[syntax.Pattern], types: Sequence[Type]) -> list[tree.Pattern]:
    """Binds their variables, and enters their scopes."""
    bound: set[str] = set()

    def binder(name: str, at: int, type_: Type) -> tuple[Local, Type]:
        if name in bound:
            context.refuse(core.SCOPE_DUPLICATE, at, f"`{name}` is bound twice in these patterns")
        bound.add(name)
        variable = Local(name.rstrip())
        context.bind(name, Known(variable, type_, (), False))
        return variable, type_

    for pattern, type_ in zip(patterns, types) if "PolyKinds" in context.extensions else ():
        head, args = spine(zonk(context.environment.kind_of(zonk(type_))))
        if head is TYPE and any(isinstance(each, Skolem) for each in args[0].free):
            message = f"an argument cannot have the levity-polymorphic type `{context.environment.show(type_)}`"
            context.refuse(codes.UNSUPPORTED_TERM if context.scope.barrier else codes.MALFORMED, pattern.at, message)
    return [check_pattern(context, pattern, type_, binder) for pattern, type_ in zip(patterns, types)]


def check_pattern(context: Context, pattern: syntax.Pattern, type_: Type, binder: Binder) -> tree.Pattern:
    if isinstance(pattern, (syntax.PVar, syntax.PAs)):
        variable, own = binder(pattern.name, pattern.at, type_)
        if own is not type_ and is_sigma(type_):
            return _instantiated(context, pattern, type_, lambda *_: (variable, own))
        proof = _fit(context, type_, own, pattern.at)
        inner = check_pattern(context, pattern.pattern, own, binder) if isinstance(pattern, syntax.PAs) else None
        return _coerced(proof, own, tree.Named(variable, inner))
    if isinstance(pattern, syntax.PWildcard):
        return None
    if isinstance(pattern, syntax.PBang):
        context.require(pattern.at, "a bang pattern", "BangPatterns")
        return tree.Forced(check_pattern(context, pattern.pattern, type_, binder))
    if isinstance(pattern, syntax.PAnnotated):
        return _annotated(context, pattern, type_, binder)
    if isinstance(pattern, syntax.PView):
        context.require(pattern.at, "a view pattern", "ViewPatterns")
        value, view, result = _viewed(
            context, type_, lambda matched: syntax.App(pattern.at, pattern.view, matched), pattern.at
        )
        return tree.Viewed(value, view, result, check_pattern(context, pattern.pattern, result, binder))
    if is_sigma(type_):
        return _instantiated(context, pattern, type_, binder)
    if isinstance(pattern, syntax.PLazy):
        return _lazy(context, pattern, type_, binder)
    if isinstance(pattern, syntax.Lit):
        return _literal(context, pattern, type_, binder)
    if isinstance(pattern, syntax.Unsupported):
        context.unsupported(pattern.at, pattern.what)
    return _constructed(context, _plain(context, pattern), type_, binder)


def _fit(context: Context, type_: Type, own: Type, at: int) -> Coercion | None:
    """The cast from the value's type to the pattern's. It is the pattern that a mismatch blames."""
    proof = context.equate(own, type_, at)
    return proof and build.sym(proof)


def _coerced(proof: Coercion | None, type_: Type, inner: tree.Pattern) -> tree.Pattern:
    return inner if proof is None else tree.Coerced(proof, type_, inner)


def _plain(context: Context, pattern: _Constructed) -> syntax.PCon:
    def infix(operator: syntax.Con, left: syntax.Pattern, right: syntax.Pattern) -> syntax.Pattern:
        return syntax.PCon(left.at, operator, (left, right))

    if isinstance(pattern, syntax.PRecord):
        return records.plain_pattern(context, pattern)
    if isinstance(pattern, syntax.PTuple):
        return sugar.tuple_pattern(pattern)
    if isinstance(pattern, syntax.PList):
        return sugar.list_pattern(pattern.at, pattern.items)
    if isinstance(pattern, syntax.PCon):
        return pattern
    plain = naming.grouped(context, pattern.at, pattern.operands, pattern.operators, infix)
    assert isinstance(plain, syntax.PCon)
    return plain


def may_fail(context: Context, pattern: syntax.Pattern) -> bool:
    if isinstance(pattern, _Wrapping):
        return may_fail(context, pattern.pattern)
    if not isinstance(pattern, _Constructed):
        return not isinstance(pattern, (syntax.PVar, syntax.PWildcard, syntax.PLazy))
    plain = _plain(context, pattern)
    has_siblings = len(naming.constructor(context, plain.constructor).owner.constructors) > 1
    return has_siblings or True in [may_fail(context, each) for each in plain.arguments]


def refines(context: Context, pattern: syntax.Pattern) -> bool:
    """Whether a constructor in it has a context or an index."""
    if not isinstance(pattern, _Constructed):
        return isinstance(pattern, _Wrapping) and refines(context, pattern.pattern)
    plain = _plain(context, pattern)
    entity = naming.constructor(context, plain.constructor).entity
    is_indexed = bool(entity.written.context) or entity.type is not entity.worker
    return is_indexed or True in [refines(context, each) for each in plain.arguments]


def _instantiated(context: Context, pattern: syntax.Pattern, sigma: Type, binder: Binder) -> tree.Pattern:
    value = Local(UNNAMED)
    view, rho = context.instantiate(value, sigma, context.origin(pattern.at, "this pattern"))
    return tree.Viewed(value, view, rho, check_pattern(context, pattern, rho, binder))


def _annotated(context: Context, pattern: syntax.PAnnotated, type_: Type, binder: Binder) -> tree.Pattern:
    context.require(pattern.at, "a signature in a pattern", "ScopedTypeVariables")
    written = written_types.open_type(context, pattern.type, STAR, binds=True)
    if not (is_sigma(written) or is_sigma(type_)) or written is type_:
        proof = _fit(context, type_, written, pattern.at)
        return _coerced(proof, written, check_pattern(context, pattern.pattern, written, binder))
    value = Local(UNNAMED)
    view = context.subsume(value, type_, written, context.origin(pattern.at, "this pattern"))
    return tree.Viewed(value, view, written, check_pattern(context, pattern.pattern, written, binder))


def _viewed(
    context: Context, type_: Type, view: Callable[[syntax.Var], syntax.Expression], at: int
) -> tuple[Local, Term, Type]:
    """Infers an expression about the value being matched, for which the variable stands."""
    value, name = Local(UNNAMED), generated.hidden(at, "x")[1]
    with context:
        context.bind(name.name, Known(value, type_, (), False))
        return value, *context.infer(view(name))


def _lazy(context: Context, pattern: syntax.PLazy, type_: Type, binder: Binder) -> tree.Pattern:
    variables: list[tuple[Local, Local, Type]] = []

    def lazily(name: str, at: int, found: Type) -> tuple[Local, Type]:
        variable, own = binder(name, at, found)
        variables.append((variable, Local(variable.name), own))
        return variables[-1][1], own

    scope = context.scope
    inner = check_pattern(context, pattern.pattern, type_, lazily)
    if context.scope is not scope:
        context.refuse(codes.MALFORMED, pattern.at, "a lazy pattern cannot open an existential or refine a type")
    return tree.Lazy(inner, tuple(variables), context.failing("a lazy pattern"))


def _literal(context: Context, pattern: syntax.Lit, type_: Type, binder: Binder) -> tree.Pattern:
    at = pattern.at
    if pattern.sort == "char":
        return _coerced(_fit(context, type_, CHAR, at), CHAR, tree.Constant(pattern.value, None))
    if pattern.sort == "string":
        if "OverloadedStrings" in context.extensions:
            context.unsupported(at, "an overloaded string")
        items = sugar.list_pattern(at, [syntax.Lit(at, "char", each) for each in str(pattern.value)])
        proof = _fit(context, type_, wired.STRING, at)
        return _coerced(proof, wired.STRING, check_pattern(context, items, wired.STRING, binder))
    if pattern.sort == "integer" and shallow(type_) is INT:
        return tree.Constant(pattern.value, None)
    value, test, _ = _viewed(context, type_, lambda matched: sugar.literal_test(matched, pattern), at)
    general = tree.Viewed(value, test, wired.BOOL, tree.Constructed(wired.TRUE.fc, wired.BOOL, 2, (), [], ()))
    return tree.Constant(pattern.value, general) if pattern.sort == "integer" else general


def _constructed(context: Context, pattern: syntax.PCon, type_: Type, binder: Binder) -> tree.Pattern:
    encoding = naming.constructor(context, pattern.constructor)
    entity = encoding.entity
    if len(pattern.arguments) != len(entity.strict):
        counts = f"{len(entity.strict)} field(s), but is given {len(pattern.arguments)}"
        context.refuse(codes.MALFORMED, pattern.at, f"the constructor `{entity.name.text}` has {counts}")
    args, proof = _owner_arguments(context, encoding, type_, pattern.at)
    if encoding.newtype is not None:
        unwrap, body = encoding.unwrapped(args)
        inner = check_pattern(context, pattern.arguments[0], body, binder)
        return tree.Coerced(build.trans(proof, unwrap) if proof else unwrap, body, inner)
    rest, hidden, unpackings = entity.worker_at(args), list[Skolem | Local](), []
    if is_sigma(rest):
        rest, hidden = _open(context, rest, pattern)
        unpackings = context.scope.unpackings
    fields = []
    for argument in pattern.arguments:
        field, rest = sides(rest)
        fields.append((Local(UNNAMED), field, check_pattern(context, argument, field, binder)))
    siblings = len(encoding.owner.constructors)
    return _coerced(
        proof, rest, tree.Constructed(entity.name.fc, rest, siblings, tuple(hidden), unpackings, tuple(fields))
    )


def _owner_arguments(
    context: Context, encoding: Encoding, type_: Type, at: int
) -> tuple[tuple[Type, ...], Coercion | None]:
    """The arguments of the constructor's datatype, and the cast from the value's type to that."""
    head, args = spine(shallow(type_))
    if head is encoding.owner.name.constant:
        return args, None
    variables, general = encoding.general_type()
    metas: dict[Var, Type] = {}
    for variable in variables:
        metas[variable] = context.meta(substitute(variable.kind, metas), variable.name)
    proof = _fit(context, type_, substitute(general, metas), at)
    if encoding.instance is None:
        return tuple(metas.values()), proof
    args, forward = encoding.representation(tuple(metas.values()))
    return args, build.trans(proof, forward) if proof else forward


def _open(context: Context, rest: Type, pattern: syntax.PCon) -> tuple[Type, list[Skolem | Local]]:
    """Enters the scope of a constructor's existentials, equalities and dictionaries."""
    scope = context.scope = Scope(context.scope)
    rest, binders = context.solver.open_binders(rest, scope, lambda _: Existential)
    if any(isinstance(given, Eq) or spine(given)[0] in wired.NOMINAL_EQUALITIES for given, _ in scope.givens):
        context.require(pattern.at, "a match that refines a type", "GADTs", "TypeFamilies")
        if context.setting.casts_at_representation:
            context.globals.refinements.append((scope, context.origin(pattern.at, pattern.constructor.name)))
    return rest, [binder for binder, _ in binders]
