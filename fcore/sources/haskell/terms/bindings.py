"""Groups of bindings: their signatures and their generalisation (section 4.5 of the Haskell report)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple, Protocol

from fcore.diagnostics import codes as core
from fcore.solve.outcomes import OutOfFuelError
from fcore.sources.haskell.codes import terms as codes
from fcore.sources.haskell.infer.constraints import Scope
from fcore.sources.haskell.infer.evidence import Evidence, Opened
from fcore.sources.haskell.infer.generalise import Quantifiers, generalise
from fcore.sources.haskell.infer.signatures import Scheme
from fcore.sources.haskell.infer.solver import Wrapper
from fcore.sources.haskell.infer.variables import zonk
from fcore.sources.haskell.names import wired
from fcore.sources.haskell.names.name import Name, Space
from fcore.sources.haskell.parse import ast, fixity
from fcore.sources.haskell.parse import expressions as syntax
from fcore.sources.haskell.symbols.entities import Visibility
from fcore.sources.haskell.symbols.polytypes import is_sigma, sigma_type
from fcore.sources.haskell.terms import tree, written_types
from fcore.sources.haskell.terms.clauses import check_equations, function_type
from fcore.sources.haskell.terms.context import Context, Known
from fcore.sources.haskell.terms.dependencies import TYPE_MARK, Binding, Dependencies
from fcore.sources.haskell.terms.patterns import check_pattern
from fcore.syntax import terms
from fcore.syntax.binding import subnodes
from fcore.syntax.terms import Local, Term, call
from fcore.syntax.types import Type, Var, bare_spine

_CHANGE_MEANING = frozenset(
    {"ApplicativeDo", "LinearTypes", "MonadComprehensions", "RebindableSyntax", "Strict"}
    | {"LexicalNegation", "NegativeLiterals", "NumDecimals"}
)


class Defined(NamedTuple):
    variable: Term
    type: Type
    value: Term


class Site(Protocol):
    """Where bindings stand: at the top level, or in a `let`."""

    def variable(self, name: str) -> Term:
        """The same one each time."""

    def define(self, name: str, known: Known) -> None: ...


def require_usual_meaning(context: Context, at: int) -> None:
    for extension in sorted(context.extensions & _CHANGE_MEANING):
        context.unsupported(at, extension)


def check_function(context: Context, function: syntax.Function, sigma: Type, scheme: Scheme | None = None) -> Term:
    if len(function.clauses) > 1 and not function.clauses[0].patterns and not function.clauses[1].patterns:
        context.refuse(core.SCOPE_DUPLICATE, function.clauses[1].at, f"`{function.name}` is defined twice")
    with context:
        rho, close = context.skolemise(sigma, scheme)
        return close(check_equations(context, function.clauses, rho, function.at, f"`{function.name}`"))


def check_group(
    context: Context, bindings: Sequence[Binding], schemes: Mapping[str, Scheme], site: Site
) -> list[Defined]:
    """One recursive group, once the names that have signatures are defined."""
    first, dependencies = bindings[0], Dependencies(context)
    require_usual_meaning(context, first.at)
    if isinstance(first, syntax.Function) and (scheme := schemes.get(first.name)):
        return [Defined(site.variable(first.name), scheme.type, check_function(context, first, scheme.type, scheme))]
    names = [name for each in bindings for name in dependencies.bound_by(each)]
    used = frozenset[str]().union(*[dependencies.used_by(each) for each in bindings]).difference(names)
    is_closed, outer = all(_is_closed(context, name) for name in used), context.scope
    is_generalised = is_closed or "MonoLocalBinds" not in context.extensions
    inner = context.scope = Scope(outer) if is_generalised else outer
    uses, values = _monomorphic(context, bindings, names, schemes, site)
    context.scope, quantifiers = outer, Quantifiers([], [])
    if is_generalised:
        is_restricted = "MonomorphismRestriction" in context.extensions and any(map(_is_restricted, bindings))
        quantifiers = generalise(context.solver, inner, [each.type for each in values], is_restricted)
    variables, givens = quantifiers
    constraints, defined = [constraint for constraint, _ in givens], dict[Term, Defined]()
    for variable, type_, value in values:
        value = tree.abstraction(variables, givens, Opened(inner.unpackings, value, type_) if givens else value)
        defined[variable] = Defined(variable, sigma_type(variables, constraints, zonk(type_)), value)
        uses[variable].term = call(variable, *variables, *[dictionary for _, dictionary in givens])
    for name in names:
        if name not in schemes:
            variable, sigma, _ = defined[site.variable(name)]
            site.define(
                name, Known(variable, sigma, [Visibility.INFERRED] * len(variables), is_closed and not sigma.free)
            )
            if is_generalised:
                _check_inferred(context, name, sigma, constraints, first.at, is_alone=len(names) == 1)
        elif variables:
            context.unsupported(first.at, "a signature in a polymorphic pattern binding")
    return list(defined.values())


def _is_closed(context: Context, name: str) -> bool:
    if name[0] == TYPE_MARK:
        return name[1:] not in context.types
    known = context.values.get(name)
    return known.is_closed if known else context.globals.is_closed(Name(Space.VALUE, context.setting.key, name))


def _check_inferred(
    context: Context, name: str, sigma: Type, constraints: Sequence[Type], at: int, is_alone: bool
) -> None:
    """An inferred type must be one that could have been written."""
    symbols, what = context.symbols, f"the type inferred for `{name}`"
    for constraint in constraints:
        heads = [bare_spine(each)[0] for each in symbols.visible_arguments(constraint)]
        shown = f"the inferred constraint `{context.environment.show(constraint)}`"
        if bare_spine(constraint)[0] in wired.NOMINAL_EQUALITIES:
            context.require(at, shown, "GADTs", "TypeFamilies")
        elif symbols.class_of(constraint) and not all(isinstance(each, Var) for each in heads):
            context.require(at, shown, "FlexibleContexts")
    with suppress(OutOfFuelError):
        if symbols.has_family(sigma) and wired.TYPE_ERROR in subnodes(
            context.solver.assumptions(context.scope).reduce(sigma)[0]
        ):
            context.refuse(core.TYPE_MISMATCH, at, f"{what} reduces to a `TypeError`")
    if constraints and is_alone:
        written_types.require_unambiguous(context, sigma, at, what)


def _monomorphic(
    context: Context, bindings: Sequence[Binding], names: Sequence[str], schemes: Mapping[str, Scheme], site: Site
) -> tuple[dict[Term, Evidence], list[Defined]]:
    """Within the group each name has one type. Its uses are filled in once that is generalised."""
    types: dict[str, Type] = {}
    uses: dict[Term, Evidence] = {}
    only = None if Dependencies(context).is_recursive(bindings) else bindings[0]
    if isinstance(only, syntax.Function) and (body := _plain_body(only)) is not None:
        (value, type_), variable = context.infer(body), site.variable(only.name)
        return {variable: Evidence(type_)}, [Defined(variable, type_, value)]
    patterns = only.clauses[0].patterns if isinstance(only, syntax.Function) else ()
    for name in names:
        types[name] = schemes[name].type if name in schemes else function_type(context, patterns)
        if is_sigma(types[name]):
            context.unsupported(bindings[0].at, "a polymorphic signature for a pattern's variable")
        uses[site.variable(name)] = Evidence(types[name])
        if name not in schemes:
            site.define(name, Known(uses[site.variable(name)], types[name], (), False))
    values: list[Defined] = []
    for binding in bindings:
        if isinstance(binding, syntax.Function):
            type_ = types[binding.name]
            values.append(Defined(site.variable(binding.name), type_, check_function(context, binding, type_)))
        else:
            values += _pattern_binding(context, binding, types, uses, site)
    return uses, values


def _pattern_binding(
    context: Context, binding: syntax.PatternBinding, types: Mapping[str, Type], uses: dict[Term, Evidence], site: Site
) -> list[Defined]:
    """The whole value has a name, and each variable matches it lazily."""
    at, clause, type_, what = binding.at, binding.clause, context.meta(), "a pattern binding"
    twins: dict[str, Local] = {}
    scoped = set(context.types)
    with context:
        pattern = check_pattern(
            context, clause.patterns[0], type_, lambda name, *_: (twins.setdefault(name, Local(name)), types[name])
        )
        if new := context.types.keys() - scoped:
            context.refuse(codes.MALFORMED, at, f"a pattern binding cannot bind the type variable `{min(new)}`")
    whole = site.variable(_whole_name(binding))
    value = check_equations(context, [syntax.Clause(at, (), clause.branches, clause.where)], type_, at, what)
    uses[whole] = Evidence(type_)

    def selecting(variable: Term, result: Term, result_type: Type) -> Defined:
        columns, rows = [tree.Column(uses[whole], type_)], [tree.Row([pattern], result)]
        return Defined(
            variable, result_type, tree.Match(columns, rows, result_type, lambda: context.failing(what)(result_type))
        )

    defined = [
        Defined(whole, type_, value),
        *[selecting(site.variable(name), twins[name], types[name]) for name in twins],
    ]
    if is_strict(binding):
        defined.append(selecting(site.variable(_whole_name(binding) + "!"), uses[whole], type_))
        uses[defined[-1].variable] = Evidence(type_)
    return defined


def local_bindings(context: Context, declarations: Sequence[syntax.Local], result: Type) -> Wrapper:
    bindings = [each for each in declarations if isinstance(each, Binding)]
    site, dependencies = _Let(context), Dependencies(context)
    for binding in bindings:
        for name in dependencies.bound_by(binding):
            if name in site.variables:
                context.refuse(core.SCOPE_DUPLICATE, binding.at, f"`{name}` is defined twice")
            site.variable(name)
    schemes = _local_signatures(context, declarations, site)
    blocks: list[tuple[bool, list[Defined]]] = []
    for block in dependencies.in_order(bindings):
        groups = dependencies.in_order(block, ignored=schemes)
        defined = [each for group in groups for each in check_group(context, group, schemes, site)]
        blocks += [(True, defined)] if dependencies.is_recursive(block) else [(False, [each]) for each in defined]
    strict = [site.variable(_whole_name(each) + "!") for each in bindings if is_strict(each)]
    sigmas = {each.variable: each.type for _, defined in blocks for each in defined}
    forced = [context.instantiate(each, sigmas[each], context.origin(bindings[0].at))[0] for each in strict]

    def bind(body: Term) -> Term:
        for value in reversed(forced):
            body = terms.Case(value, result, (terms.Branch(None, (), body),))
        for is_recursive, defined in reversed(blocks):
            made = tuple([terms.Binding(*each) for each in defined])  # type: ignore[arg-type]
            body = terms.LetRec(made, body) if is_recursive else terms.Let(made[0], body)
        return body

    return bind


def _local_signatures(context: Context, declarations: Sequence[syntax.Local], site: _Let) -> dict[str, Scheme]:
    schemes: dict[str, Scheme] = {}
    for declaration in declarations:
        if isinstance(declaration, syntax.Unsupported):
            context.unsupported(declaration.at, declaration.what)
        for name in declaration.names if isinstance(declaration, (ast.Signature, ast.Fixity)) else ():
            if name not in site.variables:
                context.refuse(core.SCOPE_UNKNOWN, declaration.at, f"`{name}` has no definition here")
            if isinstance(declaration, ast.Fixity):
                if name in site.fixities:
                    context.refuse(core.SCOPE_DUPLICATE, declaration.at, f"`{name}` has two fixities")
                site.fixities[name] = declaration.associativity, declaration.precedence
            elif name in schemes:
                context.refuse(core.SCOPE_DUPLICATE, declaration.at, f"`{name}` has two signatures")
            elif isinstance(declaration, ast.Signature):
                schemes[name] = written_types.signature(context, declaration.type, f"the type of `{name}`")
    for name, scheme in schemes.items():
        site.define(name, Known(site.variable(name), scheme.type, scheme.visibilities, not scheme.type.free))
    return schemes


class _Let:
    def __init__(self, context: Context) -> None:
        self._context = context
        self.variables: dict[str, Local] = {}
        self.fixities: dict[str, fixity.Precedence] = {}

    def variable(self, name: str) -> Term:
        if name not in self.variables:
            self.variables[name] = Local(name.partition(" ")[0])
        return self.variables[name]

    def define(self, name: str, known: Known) -> None:
        self._context.bind(name, known)
        if name in self.fixities:
            self._context.enter(self._context.fixities, name, self.fixities[name])


def _whole_name(binding: Binding) -> str:
    return f"pattern {binding.at}"


def is_strict(binding: Binding) -> bool:
    return isinstance(binding, syntax.PatternBinding) and isinstance(binding.clause.patterns[0], syntax.PBang)


def _is_restricted(binding: Binding) -> bool:
    return isinstance(binding, syntax.PatternBinding) or not binding.clauses[0].patterns


def _plain_body(function: syntax.Function) -> syntax.Expression | None:
    """The `e` of `x = e`."""
    clause = function.clauses[0]
    is_plain = len(function.clauses) == 1 and not (clause.patterns or clause.where or clause.branches[0].guards)
    return clause.branches[0].body if is_plain else None
