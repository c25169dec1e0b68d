"""Solves wanted constraints, outside in, and leaves evidence for each."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from fcore.kernel import KernelError
from fcore.kernel.matching import match
from fcore.kernel.unify import Unifier as Apartness
from fcore.solve import build
from fcore.solve.outcomes import Obstacle, OutOfFuelError, Reason, Refuted, Undecided
from fcore.sources.haskell.infer.constraints import Assumptions, Derivation, Origin, Quantified, Scope, Wanted
from fcore.sources.haskell.infer.evidence import Argument, BuiltIn, Evidence, InstanceFunction, Opened, Unpacking
from fcore.sources.haskell.infer.givens import Assumer
from fcore.sources.haskell.infer.improve import Improver
from fcore.sources.haskell.infer.instances import Choice, choose
from fcore.sources.haskell.infer.setting import Setting
from fcore.sources.haskell.infer.unify import Unifier, require_lifted
from fcore.sources.haskell.infer.variables import (
    Hole,
    InstanceVariable,
    Meta,
    Skolem,
    Variable,
    has_metas,
    latest,
    zonk,
)
from fcore.sources.haskell.names import wired
from fcore.sources.haskell.names.name import Name
from fcore.sources.haskell.symbols.polytypes import is_sigma, sides
from fcore.sources.haskell.symbols.table import Holds
from fcore.syntax.binding import instantiate, substitute
from fcore.syntax.builtins import FAT_ARROW
from fcore.syntax.coercions import Coercion, Hyp, Refl
from fcore.syntax.nodes import Node
from fcore.syntax.terms import Apply, CastTerm, Construct, Lam, Local, Term, TyLam, call
from fcore.syntax.types import App, Con, Eq, Forall, Lit, Role, Type, Var, bare_spine, erase, uncast

if TYPE_CHECKING:
    from fcore.solve.solver import Solver

MOST_NESTED_INSTANCES = 2_000
"""How deep one instance's context may lead to another's."""

Wrapper = Callable[[Term], Term]


class ConstraintSolver:
    """Makes and solves the constraints of code in one setting. It remembers its choices, so declare instances first."""

    def __init__(self, setting: Setting, knows_roles: bool = True) -> None:
        """Until roles are known, a representational equality is left unsolved."""
        self.setting, self.environment, self._symbols = setting, setting.environment, setting.symbols
        self.unifier = Unifier(self.environment, splits_variables=not setting.casts_at_representation)
        self._knows_roles, self._role = knows_roles, Role.R if setting.casts_at_representation else Role.N
        self._nothing: Assumptions | None = None
        self._equalities: Solver | None = None
        self._scope: Scope | None = None
        self._choices: dict[Type, Choice | tuple[Type, ...]] = {}

    def _without_givens(self) -> Solver:
        from fcore.solve.solver import Solver

        theory = self.environment.theory
        self._equalities = self._equalities or Solver(
            theory.kernel(),
            unwrappable=self.setting.unwrappable,
            compute=theory.compute,
            unknown=self._symbols.unknown,
            fuel=self.environment.options.fuel,
            metas=self,
        )
        return self._equalities

    # Making constraints.

    def equate(self, found: Type, expected: Type, origin: Origin, scope: Scope) -> Coercion | None:
        """None if the types are identical."""
        if self.unifier.unify(found, expected, scope.barrier):
            return None
        proof = scope.want_equality(Eq(self._role if origin.kinded is None else Role.N, found, expected), origin)
        scope.wanteds[-1].is_hopeless = self.unifier.differs_in_visibility
        return proof

    def want(self, constraint: Type, origin: Origin, scope: Scope, parent: Wanted | None = None) -> Term | Coercion:
        if not isinstance(constraint, Eq):
            return scope.want_dictionary(constraint, origin, parent)
        if constraint.role is Role.N and self.unifier.unify(constraint.left, constraint.right, scope.barrier):
            return Refl(constraint.left)
        return scope.want_equality(constraint, origin, parent)

    def give(self, constraint: Type, scope: Scope) -> Local:
        dictionary = Local(_dictionary_name(constraint))
        scope.givens.append((constraint, dictionary))
        if scope.barrier < scope.level and self.environment.may_hold_equality(zonk(constraint)):
            scope.barrier = scope.level
        return dictionary

    def open_binders(
        self, sigma: Type, scope: Scope, sort_of: Callable[[int], type[Skolem]], names: Sequence[str] = ()
    ) -> tuple[Type, list[tuple[Skolem | Local, Type]]]:
        """Makes the leading binders and contexts the scope's skolems and givens. Each comes with its classifier."""
        binders: list[tuple[Skolem | Local, Type]] = []
        while is_sigma(sigma):
            opened: list[Skolem] = []
            while isinstance(sigma, Forall) and is_sigma(sigma):
                domain, count = instantiate(sigma.domain, opened), len(scope.skolems)
                if isinstance(domain, Eq):
                    opened.append(Skolem("co", domain, scope.level))
                    scope.givens.append((domain, opened[-1]))
                    scope.barrier = scope.level
                else:
                    opened.append(
                        sort_of(count)(names[count] if count < len(names) else sigma.name, domain, scope.level)
                    )
                    scope.skolems.append(opened[-1])
                binders.append((opened[-1], domain))
                sigma = sigma.body
            sigma = instantiate(sigma, opened)
            while isinstance(sigma, App) and sigma.head is FAT_ARROW:
                binders.append((self.give(sigma.args[0], scope), sigma.args[0]))
                sigma = sigma.args[1]
        return sigma, binders

    def skolemise(self, sigma: Type, scope: Scope, names: Sequence[str] = (), opaque: int = 0) -> tuple[Type, Wrapper]:
        """The function closes a term over the binders, of which the first `opaque` are an instance's."""
        rho, binders = self.open_binders(sigma, scope, lambda n: InstanceVariable if n < opaque else Skolem, names)

        def close(body: Term) -> Term:
            body = Opened(scope.unpackings, body, rho)
            for binder, type_ in reversed(binders):
                body = TyLam(binder, body) if isinstance(binder, Skolem) else Lam(binder, type_, body)
            return body

        return rho, close

    def instantiate(self, term: Term, sigma: Type, origin: Origin, scope: Scope) -> tuple[Term, Type]:
        while is_sigma(sigma):
            arguments: list[Type | Coercion] = []
            while isinstance(sigma, Forall) and is_sigma(sigma):
                domain = instantiate(sigma.domain, arguments)
                is_equality = isinstance(domain, Eq)
                arguments.append(scope.want_equality(domain, origin) if is_equality else scope.meta(domain, sigma.name))  # type: ignore[arg-type]
                term, sigma = Apply(term, arguments[-1]), sigma.body
            sigma = instantiate(sigma, arguments)
            if isinstance(sigma, App) and sigma.head is FAT_ARROW:
                constraint, sigma = sides(sigma)
                term = Apply(term, scope.want_dictionary(constraint, origin))
        return term, sigma

    def subsume(self, term: Term, found: Type, expected: Type, origin: Origin, scope: Scope) -> Term:
        """Simple subsumption: only the outermost binders and contexts may differ."""
        if is_sigma(expected):
            rho, close = self.skolemise(expected, inner := Scope(scope))
            return close(self.subsume(term, found, rho, origin, inner))
        term, found = self.instantiate(term, found, origin, scope)
        proof = self.equate(found, expected, origin._replace(why=""), scope)
        return term if proof is None else CastTerm(term, proof)

    # The loop.

    def solve(self, scope: Scope) -> None:
        """What cannot be solved stays in the scope."""
        while not scope.is_solved:
            before = self.unifier.solved
            self._visit(scope, self.assumptions(scope.parent))
            if self.unifier.solved == before:
                break

    def assumptions(self, scope: Scope | None) -> Assumptions:
        assumed = self._nothing = self._nothing or Assumptions(self.setting, self._without_givens)
        self._scope = scope or self._scope
        for each in reversed(scope.outwards()) if scope else ():
            assumed = self._enter(each, assumed)
        return assumed

    def _enter(self, scope: Scope, outer: Assumptions) -> Assumptions:
        if not scope.givens:
            return outer
        known = scope.assumed
        if known is None or known.outer is not outer or known.written != [zonk(each) for each, _ in scope.givens]:
            known = scope.assumed = Assumer(self.environment, scope, outer).assume()
        return known

    def _visit(self, scope: Scope, outer: Assumptions) -> None:
        if scope.is_solved:
            return
        assumed = self._enter(scope, outer)
        while scope.wanteds:
            before = self.unifier.solved
            self._scope, stuck = scope, []
            while scope.wanteds:
                waiting, scope.wanteds = scope.wanteds, []
                waiting.sort(key=lambda wanted: not isinstance(wanted.goal, Eq))
                stuck += [wanted for wanted in waiting if not self._attempt(wanted, scope, assumed)]
            scope.wanteds = stuck
            if stuck and self.unifier.solved == before:
                Improver(self.setting, scope, assumed).improve(stuck)
            if self.unifier.solved == before:
                break
            assumed = self._enter(scope, outer)
        for child in scope.children:
            self._visit(child, assumed)
        scope.children = [child for child in scope.children if not child.is_solved]

    def _attempt(self, wanted: Wanted, scope: Scope, assumed: Assumptions) -> bool:
        try:
            if isinstance(wanted.evidence, Hole):
                if (found := self._equality(wanted, scope, assumed)) is not None:
                    latest(wanted.evidence).value = found
                return found is not None
            wanted.normal, proof = assumed.reduce(wanted.goal)
            term = self._dictionary(wanted.normal, wanted, scope, assumed)
        except OutOfFuelError:
            wanted.obstacles = (Obstacle(Reason.OUT_OF_FUEL, Eq(Role.N, wanted.goal, wanted.goal)),)
            return False
        except KernelError:
            unknown = "a type that has no kind in FC"
            wanted.obstacles = (Obstacle(Reason.UNKNOWN, Eq(Role.N, wanted.goal, wanted.goal), unknown=unknown),)
            return False
        if term is not None:
            wanted.evidence.term = build.cast(term, build.sym(proof))
        return term is not None

    # Equalities. `fcore.solve` proves them, and calls back for what concerns metavariables.

    def _equality(self, wanted: Wanted, scope: Scope, assumed: Assumptions) -> Coercion | None:
        goal = zonk(wanted.goal)
        assert isinstance(goal, Eq)
        if wanted.is_hopeless or (goal.role is Role.R and not self._knows_roles):
            wanted.obstacles = (Obstacle(Reason.CLASH if wanted.is_hopeless else Reason.UNKNOWN, goal),)
            return None
        if goal.left is goal.right:
            return Refl(goal.left)
        equalities = assumed.equalities(goal)
        if goal.role is Role.R and self.setting.casts_at_representation:
            answer = _synonymous(equalities, goal)
        else:
            answer = equalities.prove(goal.left, goal.right, goal.role)
        if isinstance(answer, Coercion):
            return self._without_schemes(answer, wanted, scope, assumed) if assumed.schemes else answer
        wanted.obstacles = answer.obstacles
        return None

    def is_meta(self, variable: Var) -> bool:
        return isinstance(variable, Meta)

    def zonk(self, type_: Type) -> Type:
        return zonk(type_)

    def defer(self, goal: Eq, solver: Solver) -> None:
        """The whole wanted is tried again."""

    def unify(self, meta: Var, value: Type, solver: Solver) -> Coercion | None:
        assert isinstance(meta, Meta)
        if not is_touchable(meta, self._scope) or self._symbols.holds(value) & Holds.POLYTYPE:
            return None
        if isinstance(value, Meta) and value.level > meta.level:
            return None  # The solver tries the other way round.
        if any(isinstance(each, Skolem) and each.level > meta.level for each in value.free):
            normal, proof = solver.rewriter.normalise(value)  # That may leave no skolem to escape.
            found = self.unify(meta, normal, solver) if normal is not value else None
            return found and build.trans(found, build.sym(proof))
        kind = self.environment.kind_of(value)
        self.environment.theory.kernel(kind)
        kinds = solver.prove(kind, kind if self.unifier.fits_any_kind(meta, kind) else zonk(meta.kind), Role.N)
        if not isinstance(kinds, Coercion):
            return None
        if not self.unifier.assign(meta, zonk(build.cast_type(value, kinds))):
            return None
        return build.cast_left(Refl(value), kinds)

    def _without_schemes(self, proof: Coercion, wanted: Wanted, scope: Scope, assumed: Assumptions) -> Coercion | None:
        """A quantified equality is a function on boxes, so each use of one is unpacked ahead of the scope's body."""
        done: dict[Node, Any] = {}

        def change(part: Node, depth: int) -> Any:
            if isinstance(part, Var) or assumed.schemes.keys().isdisjoint(part.free):
                return part
            if part not in done:
                new = done[part] = part.map(change, depth)
                if isinstance(new, Hyp) and new.variable in assumed.schemes and not new.loose:
                    done[part] = self._unpack(assumed.schemes[new.variable], new.args, scope)
            return done[part]

        found: Coercion = change(proof, 0)
        if assumed.schemes.keys().isdisjoint(found.free):
            return found
        assert isinstance(wanted.goal, Eq)
        wanted.obstacles = (Obstacle(Reason.UNKNOWN, wanted.goal, unknown="a quantified equality under a `forall`"),)
        return None

    def _unpack(self, given: Quantified, args: Sequence[Type | Coercion], scope: Scope) -> Coercion:
        types = [each for each in args if isinstance(each, Type)]
        values = dict(zip(given.variables, types))
        boxes = [self._box(substitute(each, values), [proof]) for each, proof in zip(given.context, args[len(types) :])]
        box = substitute(given.head, values)
        variable = Skolem("co", self.environment.implied(box)[0], scope.level)
        scope.unpackings.append(Unpacking(given.use(types, boxes), self._constructor_of(box), variable))
        return Hyp(variable, ())

    # Dictionaries.

    def _dictionary(self, goal: Type, wanted: Wanted, scope: Scope, assumed: Assumptions) -> Term | None:
        if is_sigma(goal):
            inner = Scope(scope)
            head, close = self.skolemise(goal, inner)
            return close(inner.want_dictionary(head, wanted.origin, wanted))
        if (given := assumed.table().get(erase(goal))) is not None:
            return given
        class_ = self._symbols.class_of(goal)
        if class_ is not None and wired.is_structural(bare_spine(goal)[0]):
            return self._box(
                goal, [self.want(each, wanted.origin, scope, wanted) for each in self.environment.superclasses(goal)]
            )
        if wanted.derivation and (earlier := wanted.derivation.built.get(goal)):
            if earlier.name is None:
                earlier.name = Local(_dictionary_name(goal))
                wanted.derivation.root.shared += (earlier,)
            return earlier.name
        if wanted.depth > MOST_NESTED_INSTANCES:
            raise OutOfFuelError(goal, False)
        if has_metas(goal) and self._given_may_apply(goal, assumed):
            return None
        for local in reversed(assumed.quantified):
            head = assumed.reduce(local.head)[0]
            values = match(self.environment, local.variables, [head], [goal])
            if values is not None:
                types, needs = self._premises(local.variables, local.context, values, wanted, scope)
                return self._remembered(goal, local.use(types, needs), wanted) if needs else local.use(types, needs)
        if class_ is None:
            return None
        if goal not in self._choices:
            self._choices[goal] = choose(self.setting, class_, goal)
        choice = self._choices[goal]
        if not isinstance(choice, Choice):
            wanted.rivals = choice
            return BuiltIn(goal) if _is_built_in(goal) else None
        instance = choice.instance
        types, needs = self._premises(instance.variables, instance.context, choice.values, wanted, scope)
        dictionary = call(InstanceFunction(instance), *types, *needs)
        return self._remembered(goal, dictionary, wanted) if needs else dictionary

    def _premises(
        self,
        variables: Sequence[Var],
        context: Sequence[Type],
        matched: dict[Var, Type],
        wanted: Wanted,
        scope: Scope,
    ) -> tuple[list[Type], list[Term]]:
        values = dict(matched)
        for variable in variables:
            if variable not in values:  # A functional dependency is to fix it.
                values[variable] = scope.meta(substitute(variable.kind, values), variable.name)
            require_lifted(values[variable])
        assert isinstance(wanted.evidence, Evidence)
        wanted.derivation = wanted.derivation or Derivation(wanted.evidence)
        needs: list[Term] = []
        for constraint in context:
            needs.append(scope.want_dictionary(substitute(constraint, values), wanted.origin, wanted))
            scope.wanteds[-1].derivation = wanted.derivation
        return [values[variable] for variable in variables], needs

    def _constructor_of(self, constraint: Type) -> str:
        class_ = self._symbols.class_of(constraint)
        assert class_ is not None
        return class_.dictionary_constructor

    def _box(self, constraint: Type, parts: Sequence[Argument]) -> Term:
        return call(Construct(self._constructor_of(constraint)), *bare_spine(constraint)[1], *parts)

    def _remembered(self, goal: Type, dictionary: Term, wanted: Wanted) -> Term:
        assert wanted.derivation is not None
        evidence = wanted.derivation.built[goal] = Evidence(goal, dictionary)
        return evidence

    def _given_may_apply(self, goal: Type, assumed: Assumptions) -> bool:
        """An instance is not chosen while a given may turn out to be what is wanted."""
        if "IncoherentInstances" in self.setting.extensions:
            return False
        for given in assumed.table():
            if bare_spine(given)[0] is bare_spine(goal)[0]:
                apartness = Apartness(self.environment, {})
                apartness.rigid = {each for each in given.free | goal.free if not isinstance(each, Meta)}
                if apartness.unify(given, goal):
                    return True
        return False


def is_touchable(meta: Variable, scope: Scope | None) -> bool:
    """Under a given equality, a metavariable from outside has no best solution."""
    inner: Scope | None = scope
    while inner is not None and inner.level > meta.level:
        if inner.assumed is not None and inner.assumed.has_equalities:
            return False
        inner = inner.parent
    return True


def _synonymous(solver: Solver, goal: Eq) -> Coercion | Refuted | Undecided:
    """Equality in λ=: nominal, once the newtypes that stand for synonyms are unwrapped."""
    try:
        left, right = solver.rewriter.normalise(goal.left, Role.R), solver.rewriter.normalise(goal.right, Role.R)
    except OutOfFuelError:
        return Undecided((Obstacle(Reason.OUT_OF_FUEL, goal),))
    answer = solver.prove(left.type, right.type, Role.N)
    return build.trans(left.proof, answer, build.sym(right.proof)) if isinstance(answer, Coercion) else answer


def _is_built_in(constraint: Type) -> bool:
    head, args = bare_spine(constraint)
    if head is wired.IMPLICIT_PARAMETER:
        return args[1] is wired.CALL_STACK
    return head in (wired.KNOWN_NAT, wired.KNOWN_SYMBOL) and isinstance(uncast(args[0]), Lit)


def _dictionary_name(constraint: Type) -> str:
    head = bare_spine(constraint)[0]
    name = Name.of(head).text if isinstance(head, Con) else ""
    return f"d{name}" if name.isalnum() else "d"
