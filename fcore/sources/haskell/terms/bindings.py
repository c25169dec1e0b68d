"""Groups of bindings: their order, their signatures, and generalisation (section 4.5 of the Haskell report)."""

from __future__ import annotations

from collections.abc import Container, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple, Protocol

from fcore.diagnostics import codes as core
from fcore.solve.rewriting import OutOfFuelError
from fcore.sources.haskell.declare.kinds import qualify
from fcore.sources.haskell.declare.names import TYPE_ERROR
from fcore.sources.haskell.declare.order import components
from fcore.sources.haskell.declare.signatures import Scheme
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.parse import expressions as syntax
from fcore.sources.haskell.terms import codes, tree
from fcore.sources.haskell.terms.constraints import Origin, Scope
from fcore.sources.haskell.terms.context import Known, skipped
from fcore.sources.haskell.terms.dependencies import TYPE_MARK, Binding, Dependencies
from fcore.sources.haskell.terms.expressions import ExpressionTyping, Wrapper
from fcore.sources.haskell.terms.generalise import Quantifiers, generalise
from fcore.sources.haskell.terms.validity import may_be_ambiguous, needed_extensions
from fcore.sources.haskell.terms.variables import zonk
from fcore.sources.haskell.terms.world import HAS_FAMILY, is_sigma
from fcore.syntax import terms
from fcore.syntax.binding import forall, subnodes
from fcore.syntax.terms import Lam, Local, Term, TyLam, call
from fcore.syntax.types import Type


class Defined(NamedTuple):
    variable: Term
    type: Type
    value: Term


class Site(Protocol):
    """Where bindings stand: at the top level, or in a `let`."""

    def variable(self, name: str) -> Term:
        """The same one each time."""

    def define(self, name: str, known: Known) -> None: ...

    def is_closed(self, name: str) -> bool: ...


class Inference(ExpressionTyping):
    _dependencies: Dependencies | None = None

    @property
    def dependencies(self) -> Dependencies:
        self._dependencies = self._dependencies or Dependencies(self.wildcard_fields, self.names.module)
        return self._dependencies

    def is_closed_global(self, name: str) -> bool:
        return self.globals.is_closed(f"{self.names.key}.{name}")

    def checked_signature(self, node: ast.Type, what: str) -> Scheme:
        scheme = self.signature(node)
        self.check_type(scheme.type, node.at, what)
        return scheme

    def check_type(self, sigma: Type, at: int, what: str) -> None:
        """GHC's ambiguity check: a value of the type must be usable at that very type."""
        if "AllowAmbiguousTypes" in self.extensions or not may_be_ambiguous(self.world, sigma):
            return
        mark = self.mark()
        trial = self.scope = Scope(self.scope)
        self.subsume(Local("_"), sigma, sigma, Origin(self.names, at))
        self.solver.solve(trial)
        self.restore(mark)
        self.scope.children.remove(trial)
        if not trial.is_solved:
            environment = self.world.environment
            if doubt := environment.doubt_in(sigma) or environment.doubt_of_kinds(sigma):
                self.refuse(codes.UNSUPPORTED_TERM, at, f"{what} cannot be checked: {doubt.cause}")
            hint = "AllowAmbiguousTypes lets callers choose it with a type application"
            self.refuse(codes.AMBIGUOUS, at, f"{what} is ambiguous: no use could fix all its variables", hint)

    def check_function(self, function: syntax.Function, sigma: Type, scheme: Scheme | None = None) -> Term:
        if len(function.clauses) > 1 and not function.clauses[0].patterns and not function.clauses[1].patterns:
            self.refuse(core.SCOPE_DUPLICATE, function.clauses[1].at, f"`{function.name}` is defined twice")
        mark = self.mark()
        rho, close = self.skolemise(sigma, scheme)
        term = close(self.function(function.clauses, rho, function.at, f"`{function.name}`"))
        self.restore(mark)
        return term

    def in_order(self, bindings: Sequence[Binding], ignored: Container[str]) -> list[list[Binding]]:
        """The mutually recursive groups, each after those that it uses. Uses of `ignored` names do not count."""
        if len(bindings) == 1:
            return [list(bindings)]
        dependencies = self.dependencies
        position = {each: index for index, each in enumerate(bindings)}
        owners = {name: each for each in bindings for name in dependencies.bound_by(each) if name not in ignored}

        def uses(binding: Binding) -> list[Binding]:
            found = {owners[name] for name in dependencies.used_by(binding) if name in owners} if owners else ()
            return sorted(found, key=position.__getitem__)

        return [sorted(group, key=position.__getitem__) for group in components(bindings, uses)]

    def is_recursive(self, group: Sequence[Binding]) -> bool:
        return len(group) > 1 or not self.dependencies.used_by(group[0]).isdisjoint(
            self.dependencies.bound_by(group[0])
        )

    def group(self, bindings: Sequence[Binding], schemes: Mapping[str, Scheme], site: Site) -> list[Defined]:
        """One group of `in_order`, once the names that have signatures are defined."""
        first = bindings[0]
        self.require_usual_meaning(first.at)
        if isinstance(first, syntax.Function) and first.name in schemes:
            scheme = schemes[first.name]
            return [Defined(site.variable(first.name), scheme.type, self.check_function(first, scheme.type, scheme))]
        names = [name for each in bindings for name in self.dependencies.bound_by(each)]
        used = frozenset().union(*[self.dependencies.used_by(each) for each in bindings]).difference(names)
        is_closed = all(name[1:] not in self.types if name[0] == TYPE_MARK else site.is_closed(name) for name in used)
        outer = self.scope
        if is_closed or "MonoLocalBinds" not in self.extensions:
            self.scope = Scope(outer)
        uses, values = self._monomorphic(bindings, names, schemes, site)
        inner, self.scope = self.scope, outer
        quantifiers = Quantifiers([], [])
        if inner is not outer:
            is_restricted = "MonomorphismRestriction" in self.extensions and any(map(_is_restricted, bindings))
            quantifiers = generalise(self.solver, inner, [each.type for each in values], is_restricted)
        variables, givens = quantifiers
        arguments: list[tree.Argument] = [*variables, *[dictionary for _, dictionary in givens]]
        defined: list[Defined] = []
        for variable, type_, value in values:
            sigma = forall(variables, qualify([each for each, _ in givens], zonk(type_)))
            value = tree.Opened(inner.unpackings, value, type_) if givens else value
            defined.append(Defined(variable, sigma, _abstracted(quantifiers, value)))
            uses[variable].term = call(variable, *arguments)
        sigmas = {each.variable: each.type for each in defined}
        for name in names:
            if name not in schemes:
                sigma = sigmas[site.variable(name)]
                site.define(
                    name, Known(site.variable(name), sigma, [True] * len(variables), is_closed and not sigma.free)
                )
                for constraint, _ in givens:
                    if extensions := needed_extensions(self.world, constraint):
                        self.require(first.at, f"the inferred constraint `{self.world.show(constraint)}`", *extensions)
                if inner is not outer and self._is_custom_error(sigma):
                    self.refuse(
                        core.TYPE_MISMATCH, first.at, f"the type inferred for `{name}` reduces to a `TypeError`"
                    )
                if givens and len(names) == 1:
                    self.check_type(sigma, first.at, f"the type inferred for `{name}`")
            elif variables:
                self.unsupported(first.at, "a signature in a polymorphic pattern binding")
        return defined

    def _is_custom_error(self, sigma: Type) -> bool:
        if self.world.features(sigma) & HAS_FAMILY:
            with suppress(OutOfFuelError):
                return TYPE_ERROR in subnodes(self.solver.assumptions(self.scope).solver.rewriter.normalise(sigma).type)
        return False

    def _monomorphic(
        self, bindings: Sequence[Binding], names: Sequence[str], schemes: Mapping[str, Scheme], site: Site
    ) -> tuple[dict[Term, tree.Evidence], list[Defined]]:
        """Within the group each name has one type. Its uses are filled in once that is generalised."""
        types: dict[str, Type] = {}
        uses: dict[Term, tree.Evidence] = {}
        only = bindings[0] if not self.is_recursive(bindings) else None
        if isinstance(only, syntax.Function) and (body := _plain_body(only)) is not None:
            value, type_ = self.infer(body)
            variable = site.variable(only.name)
            return {variable: tree.Evidence(type_)}, [Defined(variable, type_, value)]
        for name in names:
            if name in schemes:
                types[name] = schemes[name].type
                if is_sigma(types[name]):
                    self.unsupported(bindings[0].at, "a polymorphic signature for a pattern's variable")
            else:
                types[name] = self.guess(only.clauses[0].patterns if isinstance(only, syntax.Function) else ())
            uses[site.variable(name)] = tree.Evidence(types[name])
            if name not in schemes:
                site.define(name, Known(uses[site.variable(name)], types[name], (), False))
        values: list[Defined] = []
        for binding in bindings:
            if isinstance(binding, syntax.Function):
                type_ = types[binding.name]
                values.append(Defined(site.variable(binding.name), type_, self.check_function(binding, type_)))
            else:
                values += self._pattern_binding(binding, types, uses, site)
        return uses, values

    def _pattern_binding(
        self, binding: syntax.PatternBinding, types: Mapping[str, Type], uses: dict[Term, tree.Evidence], site: Site
    ) -> list[Defined]:
        """The whole value has a name, and each variable matches it lazily."""
        at, clause, type_ = binding.at, binding.clause, self.meta()
        twins: dict[str, Local] = {}

        def binder(name: str, at: int, found: Type) -> tuple[Local, Type]:
            return twins.setdefault(name, Local(name)), types[name]

        mark = self.mark()
        scoped = set(self.types)
        pattern = self.pattern(clause.patterns[0], type_, binder)
        if new := self.types.keys() - scoped:
            self.refuse(codes.MALFORMED, at, f"a pattern binding cannot bind the type variable `{min(new)}`")
        self.restore(mark)
        whole = site.variable(_whole_name(binding))
        value = self.function([syntax.Clause(at, (), clause.branches, clause.where)], type_, at, "a pattern binding")
        uses[whole] = tree.Evidence(type_)
        failure, defined = self.failing(at, "a pattern binding"), [Defined(whole, type_, value)]

        def selecting(result: Term, result_type: Type) -> Term:
            rows = [tree.Row([pattern], result)]
            return tree.Match([tree.Column(uses[whole], type_)], rows, result_type, lambda: failure(result_type))

        for name, twin in twins.items():
            defined.append(Defined(site.variable(name), types[name], selecting(twin, types[name])))
        if isinstance(clause.patterns[0], syntax.PBang):
            variable = site.variable(_whole_name(binding) + "!")
            uses[variable] = tree.Evidence(type_)
            defined.append(Defined(variable, type_, selecting(uses[whole], type_)))
        return defined

    def local_bindings(self, declarations: Sequence[syntax.Local], result: Type) -> Wrapper:
        bindings = [each for each in declarations if isinstance(each, Binding)]
        site = _Let(self)
        for binding in bindings:
            for name in self.dependencies.bound_by(binding):
                if name in site.variables:
                    self.refuse(core.SCOPE_DUPLICATE, binding.at, f"`{name}` is defined twice")
                site.variable(name)
        schemes = self._local_signatures(declarations, site)
        blocks: list[tuple[bool, list[Defined]]] = []
        for block in self.in_order(bindings, ()) if bindings else ():
            defined = [each for group in self.in_order(block, schemes) for each in self.group(group, schemes, site)]
            blocks += [(True, defined)] if self.is_recursive(block) else [(False, [each]) for each in defined]
        strict = [site.variable(_whole_name(each) + "!") for each in bindings if is_strict(each)]
        sigmas = {each.variable: each.type for _, defined in blocks for each in defined}
        forced = [self.instantiate(each, sigmas[each], Origin(self.names, bindings[0].at))[0] for each in strict]

        def bind(body: Term) -> Term:
            for value in reversed(forced):
                body = terms.Case(value, result, (terms.Branch(None, (), body),))
            for is_recursive, defined in reversed(blocks):
                made = tuple([terms.Binding(*each) for each in defined])  # type: ignore[arg-type]
                body = terms.LetRec(made, body) if is_recursive else terms.Let(made[0], body)
            return body

        return bind

    def _local_signatures(self, declarations: Sequence[syntax.Local], site: _Let) -> dict[str, Scheme]:
        schemes: dict[str, Scheme] = {}
        for declaration in declarations:
            if isinstance(declaration, syntax.Unsupported):
                self.unsupported(declaration.at, declaration.what)
            if isinstance(declaration, (ast.Signature, ast.Fixity)):
                for name in declaration.names:
                    if name not in site.variables:
                        self.refuse(core.SCOPE_UNKNOWN, declaration.at, f"`{name}` has no definition here")
                    if isinstance(declaration, ast.Fixity):
                        if name in site.fixities:
                            self.refuse(core.SCOPE_DUPLICATE, declaration.at, f"`{name}` has two fixities")
                        site.fixities[name] = declaration.associativity, declaration.precedence
                    elif name in schemes:
                        self.refuse(core.SCOPE_DUPLICATE, declaration.at, f"`{name}` has two signatures")
                    else:
                        schemes[name] = self.checked_signature(declaration.type, f"the type of `{name}`")
        for name, scheme in schemes.items():
            site.define(
                name, Known(site.variable(name), scheme.type, skipped(scheme.visibilities), not scheme.type.free)
            )
        return schemes


class _Let:
    def __init__(self, inference: Inference) -> None:
        self._inference = inference
        self.variables: dict[str, Local] = {}
        self.fixities: dict[str, tuple[str, int]] = {}

    def variable(self, name: str) -> Term:
        if name not in self.variables:
            self.variables[name] = Local(name.partition(" ")[0])
        return self.variables[name]

    def define(self, name: str, known: Known) -> None:
        self._inference.bind(name, known)
        if name in self.fixities:
            self._inference.enter(self._inference.fixities, name, self.fixities[name])

    def is_closed(self, name: str) -> bool:
        known = self._inference.values.get(name)
        return self._inference.is_closed_global(name) if known is None else known.is_closed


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


def _abstracted(quantifiers: Quantifiers, body: Term) -> Term:
    for constraint, dictionary in reversed(quantifiers.givens):
        body = Lam(dictionary, constraint, body)
    for variable in reversed(quantifiers.variables):
        body = TyLam(variable, body)
    return body
