"""Solves wanted constraints, outside in, and leaves evidence for each."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, Protocol

from fcore.kernel.matching import match
from fcore.kernel.unify import Unifier as Apartness
from fcore.solve import build
from fcore.solve.outcomes import Obstacle, Reason, Refuted, Undecided
from fcore.solve.rewriting import OutOfFuelError
from fcore.solve.solver import Solver
from fcore.sources.haskell.facts.model import Class, ClassInstance
from fcore.sources.haskell.terms import wired
from fcore.sources.haskell.terms.constraints import Derivation, Origin, Scope, Wanted
from fcore.sources.haskell.terms.givens import Assumer, Assumptions, Quantified
from fcore.sources.haskell.terms.improve import Improver
from fcore.sources.haskell.terms.instances import Choice, Instances
from fcore.sources.haskell.terms.naming import Names
from fcore.sources.haskell.terms.tree import Argument, Evidence, Opened, Unpacking
from fcore.sources.haskell.terms.unify import Unifier
from fcore.sources.haskell.terms.variables import (
    Hole,
    InstanceVariable,
    Meta,
    Skolem,
    Variable,
    has_metas,
    latest,
    zonk,
)
from fcore.sources.haskell.terms.world import HAS_FORALL, World, is_sigma
from fcore.syntax.binding import instantiate, substitute
from fcore.syntax.builtins import FAT_ARROW
from fcore.syntax.coercions import Coercion, Hyp, Refl
from fcore.syntax.nodes import Node
from fcore.syntax.terms import Construct, Lam, Local, Term, TyLam, call
from fcore.syntax.types import App, Con, Eq, Forall, Role, Type, Var, bare_spine, erase

MOST_NESTED_INSTANCES = 2_000
"""How deep one instance's context may lead to another's."""


class Dictionaries(Protocol):
    """Where the code for classes comes from."""

    def instance(self, instance: ClassInstance) -> Term: ...

    def superclass(self, class_: Class, index: int) -> Term: ...

    def built_in(self, constraint: Type) -> Term | None:
        """The dictionary for a constraint that has no declared instance, such as `KnownNat 3`."""


class ConstraintSolver:
    def __init__(self, world: World, instances: Instances, dictionaries: Dictionaries, setting: Names) -> None:
        self.world, self.instances, self.setting, self._dictionaries = world, instances, setting, dictionaries
        self.unifier = Unifier(world, splits_variables=not setting.transparent)
        self._nothing = Assumptions(world.equalities(setting.unwrappable, self))
        self._scope = Scope()
        self._choices: dict[Type, Choice | tuple[Type, ...]] = {}
        self.refinements: list[tuple[Scope, Origin]] = []
        """The scope of each pattern that brings an equality."""

    # Making constraints.

    def want(self, constraint: Type, origin: Origin, scope: Scope, parent: Wanted | None = None) -> Term | Coercion:
        if isinstance(constraint, Eq):
            if self.unifier.unify(constraint.left, constraint.right, scope.barrier) if constraint.role is Role.N else 0:
                return Refl(constraint.left)
            return self.postpone(constraint, origin, scope, parent)
        return self.want_dictionary(constraint, origin, scope, parent)

    def postpone(self, equality: Eq, origin: Origin, scope: Scope, parent: Wanted | None = None) -> Coercion:
        hole = Hole("hole", equality, scope.level)
        scope.wanteds.append(Wanted(equality, hole, origin, parent))
        return Hyp(hole, ())

    def want_dictionary(self, constraint: Type, origin: Origin, scope: Scope, parent: Wanted | None = None) -> Evidence:
        evidence = Evidence(constraint)
        scope.wanteds.append(Wanted(constraint, evidence, origin, parent))
        return evidence

    def give(self, constraint: Type, scope: Scope) -> Local:
        dictionary = Local(_dictionary_name(constraint))
        scope.givens.append((constraint, dictionary))
        if scope.barrier < scope.level and self.world.may_hold_equality(zonk(constraint)):
            scope.barrier = scope.level
        return dictionary

    def skolemise(
        self, sigma: Type, scope: Scope, names: Sequence[str] = (), opaque: int = 0
    ) -> tuple[Type, Callable[[Term], Term]]:
        """Opens the binders and contexts in a new scope. The function closes a term over them.

        The first `opaque` binders are an instance's.
        """
        binders: list[tuple[Skolem | Local, Type]] = []
        while is_sigma(sigma):
            opened: list[Skolem] = []
            while isinstance(sigma, Forall):
                name = names[len(scope.skolems)] if len(scope.skolems) < len(names) else sigma.name
                sort = InstanceVariable if len(scope.skolems) < opaque else Skolem
                opened.append(sort(name, instantiate(sigma.domain, opened), scope.level))
                scope.skolems.append(opened[-1])
                binders.append((opened[-1], opened[-1].kind))
                sigma = sigma.body
            sigma = instantiate(sigma, opened)
            while isinstance(sigma, App) and sigma.head is FAT_ARROW:
                binders.append((self.give(sigma.args[0], scope), sigma.args[0]))
                sigma = sigma.args[1]
        rho = sigma

        def close(body: Term) -> Term:
            body = Opened(scope.unpackings, body, rho)
            for binder, type_ in reversed(binders):
                body = TyLam(binder, body) if isinstance(binder, Skolem) else Lam(binder, type_, body)
            return body

        return rho, close

    # The loop.

    def solve(self, scope: Scope) -> None:
        """What cannot be solved stays in the scope."""
        while not scope.is_solved:
            before = self.unifier.solved
            self._visit(scope, self.assumptions(scope.parent) if scope.parent else self._nothing)
            if self.unifier.solved == before:
                break

    def assumptions(self, scope: Scope) -> Assumptions:
        assumed = self._nothing
        for each in reversed(scope.outwards()):
            assumed = self._enter(each, assumed)
        return assumed

    def _enter(self, scope: Scope, outer: Assumptions) -> Assumptions:
        if not scope.givens:
            return outer
        known = scope.assumed
        if known is None or known.outer is not outer or known.written != [zonk(each) for each, _ in scope.givens]:
            known = scope.assumed = Assumer(self.world, self._dictionaries.superclass, scope, outer).assume()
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
                Improver(self.world, self.instances, self.setting.sees, scope, assumed).improve(stuck)
            if self.unifier.solved == before:
                break
            assumed = self._enter(scope, outer)
        for child in scope.children:
            self._visit(child, assumed)
        scope.children = [child for child in scope.children if not child.is_solved]

    def _attempt(self, wanted: Wanted, scope: Scope, assumed: Assumptions) -> bool:
        if isinstance(wanted.evidence, Hole):
            proof = self._equality(wanted, scope, assumed)
            if proof is not None:
                latest(wanted.evidence).value = proof
            return proof is not None
        try:
            normal, proof = assumed.solver.rewriter.normalise(zonk(wanted.goal))
            wanted.normal = normal
            term = self._dictionary(normal, wanted, scope, assumed)
        except OutOfFuelError:
            wanted.obstacles = (Obstacle(Reason.OUT_OF_FUEL, Eq(Role.N, wanted.goal, wanted.goal)),)
            return False
        if term is not None:
            wanted.evidence.term = build.cast(term, build.sym(proof))
        return term is not None

    # Equalities. `fcore.solve` proves them, and calls back for what concerns metavariables.

    def _equality(self, wanted: Wanted, scope: Scope, assumed: Assumptions) -> Coercion | None:
        goal = zonk(wanted.goal)
        assert isinstance(goal, Eq)
        is_synonymous = goal.role is Role.R and self.setting.transparent
        answer = (
            _synonymous(assumed.solver, goal)
            if is_synonymous
            else assumed.solver.prove(goal.left, goal.right, goal.role)
        )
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
        if not is_touchable(meta, self._scope) or self.world.features(value) & HAS_FORALL:
            return None
        if isinstance(value, Meta) and value.level > meta.level:
            return None  # The solver tries the other way round.
        if any(isinstance(each, Skolem) and each.level > meta.level for each in value.free):
            normal, proof = solver.rewriter.normalise(value)  # That may leave no skolem to escape.
            found = self.unify(meta, normal, solver) if normal is not value else None
            return found and build.trans(found, build.sym(proof))
        kinds = solver.prove(zonk(self.world.kind_of(value)), zonk(meta.kind), Role.N)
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
        boxes = [_box(substitute(each, values), [proof]) for each, proof in zip(given.context, args[len(types) :])]
        box = substitute(given.head, values)
        variable = Skolem("co", self.world.implied(box)[0], scope.level)
        scope.unpackings.append(Unpacking(given.use(types, boxes), _constructor_of(box), variable))
        return Hyp(variable, ())

    # Dictionaries.

    def _dictionary(self, goal: Type, wanted: Wanted, scope: Scope, assumed: Assumptions) -> Term | None:
        if is_sigma(goal):
            inner = Scope(scope)
            head, close = self.skolemise(goal, inner)
            return close(self.want_dictionary(head, wanted.origin, inner, wanted))
        if (given := assumed.table().get(erase(goal))) is not None:
            return given
        class_ = self.world.class_of(goal)
        if class_ is not None and _is_structural(class_):
            parts = self.world.superclasses(class_, bare_spine(goal)[1])
            return _box(goal, [self.want(each, wanted.origin, scope, wanted) for each in parts])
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
            head = assumed.solver.rewriter.normalise(zonk(local.head)).type
            values = match(self.world.kernel.kinds, local.variables, [head], [goal])
            if values is not None:
                types, needs = self._premises(local.variables, local.context, values, wanted, scope)
                return self._remembered(goal, local.use(types, needs), wanted) if needs else local.use(types, needs)
        if class_ is None:
            return None
        choice = self._choices.get(goal)
        if choice is None:
            choice = self.instances.choose(goal, self.setting.sees)
            if not isinstance(choice, Choice) or not choice.instance.place:  # A derived context may yet change.
                self._choices[goal] = choice
        if not isinstance(choice, Choice):
            wanted.rivals = choice
            return self._dictionaries.built_in(goal)
        instance = choice.instance
        self.world.declare(instance.head, *instance.context)
        types, needs = self._premises(instance.variables, instance.context, choice.values, wanted, scope)
        dictionary = call(self._dictionaries.instance(instance), *types, *needs)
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
                values[variable] = Meta(variable.name, substitute(variable.kind, values), scope.level)
        assert isinstance(wanted.evidence, Evidence)
        wanted.derivation = wanted.derivation or Derivation(wanted.evidence)
        needs: list[Term] = []
        for constraint in context:
            needs.append(self.want_dictionary(substitute(constraint, values), wanted.origin, scope, wanted))
            scope.wanteds[-1].derivation = wanted.derivation
        return [values[variable] for variable in variables], needs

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
                rigid = {each: Con(f"{each.serial}") for each in given.free | goal.free if not isinstance(each, Meta)}
                if Apartness(self.world.kernel.kinds, {}).unify(substitute(given, rigid), substitute(goal, rigid)):
                    return True
        return False


def is_touchable(meta: Variable, scope: Scope) -> bool:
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


def _is_structural(class_: Class) -> bool:
    """An equality's class, or a tuple of constraints: it holds just if its superclasses do."""
    return class_.name.startswith("GHC.Classes.(%") or any(isinstance(each, Eq) for each in class_.superclasses)


def _constructor_of(constraint: Type) -> str:
    head = bare_spine(constraint)[0]
    assert isinstance(head, Con)
    return wired.dictionary_constructor(head.name)


def _box(constraint: Type, parts: Sequence[Argument]) -> Term:
    return call(Construct(_constructor_of(constraint)), *bare_spine(constraint)[1], *parts)


def _dictionary_name(constraint: Type) -> str:
    head = bare_spine(constraint)[0]
    name = head.name.rpartition(".")[2] if isinstance(head, Con) else ""
    return f"d{name}" if name.isalnum() else "d"
