"""What becomes of constraints that stay unsolved: they are quantified over, or their variables defaulted."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from fcore.solve.outcomes import Reason
from fcore.sources.haskell.infer.constraints import Scope, Wanted
from fcore.sources.haskell.infer.environment import Environment
from fcore.sources.haskell.infer.solver import ConstraintSolver
from fcore.sources.haskell.infer.variables import Generalised, Meta, Skolem, Sort, Variable, latest, metas_of, zonk
from fcore.sources.haskell.names import wired
from fcore.sources.haskell.symbols.polytypes import replaced
from fcore.syntax.builtins import LIFTED_REP, RUNTIME_REP, STAR
from fcore.syntax.terms import Local
from fcore.syntax.types import App, Con, Eq, Role, Type, Var, bare_spine


class Quantifiers(NamedTuple):
    variables: list[Skolem]
    givens: list[tuple[Type, Local]]


def generalise(solver: ConstraintSolver, scope: Scope, types: Sequence[Type], is_restricted: bool) -> Quantifiers:
    """GHC's `simplifyInfer`. The scope gains the skolems and givens, and is solved again with its parent."""
    solver.solve(scope)
    environment = solver.environment
    constraints = residual(scope)
    default_kinds(solver, metas_of([*[zonk(each) for each in types], *constraints]), scope.level, are_kinds=False)
    constraints = _rewritten(environment, [zonk(each) for each in constraints])
    outer = {meta for meta in metas_of(constraints) if is_restricted or meta.level < scope.level}
    for meta in determined(environment, outer, constraints):
        if isinstance(meta, Meta):
            meta.level = min(meta.level, scope.level - 1)
    chosen = [meta for meta in metas_of([zonk(each) for each in types]) if meta.level >= scope.level]
    context: list[Type] = []
    while reached := [each for each in constraints if each not in context and not each.free.isdisjoint(chosen)]:
        context += reached
        chosen += [meta for meta in metas_of(reached) if meta.level >= scope.level and meta not in chosen]
    context = [each for each in context if not isinstance(each, Eq) or _is_worth_assuming(environment, each)]
    context = minimal(environment, [boxed(environment, each) for each in context])
    for meta, name in zip(chosen, _distinct_names(chosen)):
        scope.skolems.append(Generalised(name, zonk(meta.kind), scope.level))
        latest(meta).value = scope.skolems[-1]
    return Quantifiers(scope.skolems, [(zonk(each), solver.give(zonk(each), scope)) for each in context])


def residual(scope: Scope) -> list[Type]:
    """The unsolved constraints that could be moved out to this scope, each reduced as far as it goes."""
    found: dict[Type, None] = {}
    for wanted, home in scope.unsolved():
        inside = home.outwards()[: home.level - scope.level]
        if wanted.is_hopeless or any(each.assumed and each.assumed.has_equalities for each in inside):
            continue
        for constraint in _parts(wanted):
            if not any(isinstance(each, Skolem) and each.level > scope.level for each in constraint.free):
                found[constraint] = None
    return list(found)


def _parts(wanted: Wanted) -> list[Type]:
    if wanted.obstacles:
        stuck = [each for each in wanted.obstacles if each.is_certain and each.reason is not Reason.CLASH]
        return [zonk(each.goal) for each in stuck if all(isinstance(one, Variable) for one in each.goal.free)]
    return [zonk(wanted.normal)]


def _rewritten(environment: Environment, constraints: list[Type]) -> list[Type]:
    """Beside `F a ~ Int`, `Num (F a)` is `Num Int`, which need not be assumed."""
    equalities = [each for each in constraints if isinstance(each, Eq) and each.role is Role.N]
    pairs = [pair for each in equalities for pair in ((each.left, each.right), (each.right, each.left))]
    values = {
        call: value
        for call, value in pairs
        if environment.symbols.is_call(call) and not environment.symbols.is_call(value)
    }
    return [each if isinstance(each, Eq) or not values else replaced(each, values) for each in constraints]


def default_kinds(solver: ConstraintSolver, metas: Sequence[Meta], level: int, are_kinds: bool) -> None:
    """GHC never infers levity polymorphism, nor kind polymorphism without PolyKinds.

    Unless they all `are_kinds`, only those count as kinds that are in the kind of another.
    """
    is_polykinded = "PolyKinds" in solver.setting.extensions
    kinds = {variable for meta in metas for variable in meta.kind.free}
    for meta in metas:
        if meta.level >= level and meta.sort is Sort.MONOTYPE:
            kind = zonk(meta.kind)
            if kind is RUNTIME_REP:
                solver.unifier.assign(meta, LIFTED_REP)
            elif kind is STAR and not is_polykinded and meta.unknown is None and (are_kinds or meta in kinds):
                solver.unifier.assign(meta, STAR)


def determined(environment: Environment, known: Iterable[Var], constraints: Sequence[Type]) -> set[Var]:
    """The variables, with all that equalities and functional dependencies fix once they are known."""
    rules: list[tuple[frozenset[Var], frozenset[Var]]] = []
    for constraint in [each for given in constraints for each in (given, *environment.implied(given))]:
        if isinstance(constraint, Eq) and constraint.role is Role.N:
            sides = constraint.left, constraint.right
            rules += [(one.free, exposed(environment, two)) for one, two in (sides, sides[::-1])]
        elif (class_ := environment.symbols.class_of(constraint)) is not None:
            args = bare_spine(constraint)[1]
            for sources, targets in class_.dependencies:
                read = frozenset([variable for each in sources for variable in args[each].free])
                rules.append(
                    (read, frozenset([variable for each in targets for variable in exposed(environment, args[each])]))
                )
    found = set(known)
    while new := {variable for read, fixed in rules if read <= found for variable in fixed - found}:
        found |= new
    return found


def exposed(environment: Environment, type_: Type) -> frozenset[Var]:
    """The variables that can be read off the type: those outside every call of a family."""
    found: set[Var] = set()
    seen, pending = set(), [type_]
    while pending:
        part = pending.pop()
        if isinstance(part, Var):
            found |= part.free
        elif part.free and part not in seen:
            seen.add(part)
            head, args = bare_spine(part)
            arity = environment.arities[head] if environment.symbols.is_call(head) else None
            pending += [each for each in part.children() if isinstance(each, Type)] if arity is None else args[arity:]
    return frozenset(found)


def _is_worth_assuming(environment: Environment, equality: Eq) -> bool:
    return (
        equality.role is not Role.N
        or environment.symbols.is_call(equality.left)
        or environment.symbols.is_call(equality.right)
    )


def boxed(environment: Environment, constraint: Type) -> Type:
    """An equality as the class that stands for it in a context."""
    if not isinstance(constraint, Eq):
        return constraint
    class_ = wired.EQUALITY if constraint.role is Role.N else wired.COERCIBLE
    return App(class_, (environment.kind_of(constraint.left), constraint.left, constraint.right))


def minimal(environment: Environment, context: Sequence[Type]) -> list[Type]:
    """Without the constraints that are superclasses of others."""
    implied = {each for constraint in context for each in environment.implied(constraint) if each is not constraint}
    return [each for each in dict.fromkeys(context) if each not in implied]


def _distinct_names(metas: Sequence[Meta]) -> list[str]:
    names: dict[str, None] = {}
    for meta in metas:
        names[meta.name if meta.name not in names else f"{meta.name}{len(names)}"] = None
    return list(names)


def apply_defaults(solver: ConstraintSolver, scopes: Sequence[Scope], defaults: Sequence[Type], extended: bool) -> bool:
    """Section 4.3.4 of the Haskell report; `extended` is as at GHCi's prompt. Says whether it solved anything."""
    groups: dict[Meta, list[Wanted]] = {}
    excluded: set[Var] = set()
    for wanted in [each for scope in scopes for each, _ in scope.unsolved()]:
        goal = zonk(wanted.normal)
        head, args = bare_spine(goal)
        if isinstance(head, Con) and len(args) == 1 and isinstance(args[0], Meta):
            groups.setdefault(args[0], []).append(wanted)
        elif not extended:
            excluded.update(*[zonk(each.goal).free for each in wanted.obstacles] or [goal.free])
    before = solver.unifier.solved
    for meta, wanteds in groups.items():
        classes = list(dict.fromkeys([bare_spine(each.normal)[0] for each in wanteds]))
        names = set(classes)
        if meta not in excluded and (extended or (names & wired.NUMERIC_CLASSES and names <= wired.STANDARD_CLASSES)):
            for candidate in defaults:
                if _satisfies(solver, candidate, meta, classes, wanteds[0]):
                    solver.unifier.assign(meta, candidate)
                    break
    return solver.unifier.solved != before


def _satisfies(solver: ConstraintSolver, candidate: Type, meta: Meta, classes: Sequence[Type], sample: Wanted) -> bool:
    if solver.environment.kind_of(candidate) is not zonk(meta.kind):
        return False
    trial = Scope()
    for class_ in classes:
        trial.want_dictionary(App(class_, (candidate,)), sample.origin)
    solver.solve(trial)
    return trial.is_solved
