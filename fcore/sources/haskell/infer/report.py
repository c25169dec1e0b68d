"""Words the constraints that could not be solved: what was wanted, what was given, and why it fails."""

from fcore.diagnostics import Diagnostic
from fcore.diagnostics import codes as core
from fcore.driver.interface import RefusedCoercion
from fcore.solve.outcomes import Obstacle, Reason
from fcore.sources.haskell.codes import declarations
from fcore.sources.haskell.codes import terms as codes
from fcore.sources.haskell.infer.constraints import Origin, Scope, Wanted
from fcore.sources.haskell.infer.improve import MOST_FLATTENINGS
from fcore.sources.haskell.infer.solver import ConstraintSolver, is_touchable
from fcore.sources.haskell.infer.variables import (
    Existential,
    Generalised,
    InstanceVariable,
    Meta,
    Skolem,
    Variable,
    has_metas,
    metas_of,
    zonk,
)
from fcore.sources.haskell.names import wired
from fcore.sources.haskell.names.name import Name
from fcore.sources.haskell.symbols.literals import is_built_in
from fcore.sources.haskell.symbols.table import Holds
from fcore.syntax.binding import in_order, subnodes
from fcore.syntax.builtins import STAR, TYPE
from fcore.syntax.types import App, Con, Eq, Role, Type, Var, bare_spine

Finding = Diagnostic | RefusedCoercion

MOST_REPORTS = 5
"""For one binding."""
_MADE_UP_CLASSES = (wired.TYPEABLE, wired.HAS_FIELD, wired.IMPLICIT_PARAMETER)


def findings(solver: ConstraintSolver, scope: Scope, subject: str) -> list[Finding]:
    """A failed equality hides the class constraints, which mostly fail because it does."""
    unsolved = scope.unsolved()
    nominal = [each for each in unsolved if isinstance(each[0].goal, Eq) and each[0].goal.role is Role.N]
    certain = [each for each in nominal if any(one.reason is Reason.CLASH for one in each[0].obstacles)]
    settled = [each for each in nominal or unsolved if not has_metas(zonk(each[0].goal))]
    by_place: dict[int, tuple[Wanted, Scope]] = {}
    for wanted, home in certain or settled or nominal or unsolved:
        by_place.setdefault(wanted.origin.at, (wanted, home))
    undecided = next((found for each in unsolved if (found := Failure(solver, *each, subject).undecided())), None)
    if undecided is not None and not certain:
        return [undecided]
    return [Failure(solver, *by_place[at], subject).finding() for at in sorted(by_place)[:MOST_REPORTS]]


def kind_mismatch(origin: Origin, kind: Type, expected: Type, is_certain: bool = True) -> Diagnostic:
    setting, kinds = origin.setting, [zonk(kind), zonk(expected)]
    assert origin.kinded is not None
    type_, found, needed = [setting.environment.show(each) for each in (origin.kinded, *kinds)]
    is_certain = is_certain and all(setting.symbols.hidden_kinds.keys().isdisjoint(each.free) for each in kinds)
    code = core.KIND_MISMATCH if is_certain else declarations.UNSUPPORTED
    if setting.may_be_newer and "Nat" in found + needed and "Natural" in found + needed:
        code = declarations.OTHER_VERSION  # They are one kind from GHC 9.2 on.
    are_polytypes = {bool(setting.symbols.holds(each) & Holds.POLYTYPE) for each in kinds}
    hints = ["a kind with a `forall` is never inferred: write it out"] if len(are_polytypes) == 2 else []
    message = f"`{type_}` has kind `{found}`, but one of kind `{needed}` is needed here"
    return code.at(setting.place(origin.at), message, help=hints)


class Failure:
    """One constraint that was not solved: whether that may be our fault, and how to say it if it is not."""

    def __init__(self, solver: ConstraintSolver, wanted: Wanted, scope: Scope, subject: str) -> None:
        self._solver, self._wanted, self._scope, self._subject = solver, wanted, scope, subject
        self._environment, self._symbols, self._goal = solver.environment, solver.setting.symbols, zonk(wanted.goal)
        self._place = wanted.origin.setting.place(wanted.origin.at)
        self._givens = [zonk(given) for each in reversed(scope.outwards()) for given, _ in each.givens]

    def _show(self, type_: Type) -> str:
        if not isinstance(type_, Eq):
            return self._environment.show(type_)
        class_ = wired.EQUALITY if type_.role is Role.N else wired.COERCIBLE
        return self._environment.show(App(class_, (self._environment.kind_of(type_.left), type_.left, type_.right)))

    @property
    def is_out_of_fuel(self) -> bool:
        obstacles = self._wanted.obstacles
        return (
            bool(obstacles) and obstacles[0].reason is Reason.OUT_OF_FUEL
        ) or self._wanted.flattenings == MOST_FLATTENINGS

    def undecided(self) -> Diagnostic | None:
        if self.is_out_of_fuel:
            root = self._wanted
            while root.parent is not None:
                root = root.parent
            message = f"solving `{self._show(root.goal)}` did not end within its budget"
            return codes.LIMIT_SOLVER.at(self._place, message, subject=self._subject)
        cause = self.ignorance() or self._unseen_instance()
        message = f"`{self._show(self._goal)}` is not decided: {cause}"
        return codes.UNSUPPORTED_TERM.at(self._place, message, subject=self._subject) if cause else None

    def ignorance(self) -> str | None:
        """What is not known, or not modelled, in the constraint itself."""
        goal, obstacles, head = zonk(self._wanted.normal), self._wanted.obstacles, bare_spine(self._goal)[0]
        stuck = [zonk(each.goal) for each in obstacles]
        gap = self._symbols.gap_in(self._goal, goal, *stuck, *self._givens)
        if gap is None and not any(each.reason is Reason.CLASH for each in obstacles):
            gap = self._symbols.gap_in_kinds(goal, *self._givens)
        if gap is not None:
            return gap.cause
        if obstacles and not obstacles[0].is_certain:
            return f"it rests on {obstacles[0].unknown}"
        if isinstance(head, Con) and head in _MADE_UP_CLASSES and not self._wanted.is_hopeless:
            return f"the instances that GHC makes up for `{Name.of(head).text}` are outside the subset"
        if unlisted := self._unlisted_equations():
            return unlisted
        if any(self._is_unlifted(side) for each in obstacles for side in (each.goal.left, each.goal.right)):
            return "unlifted types are outside the subset"
        if any(_is_equation_to_solve(part) for part in subnodes(*stuck)):
            return "solving for an unknown in arithmetic is outside the subset"
        return None

    def _unseen_instance(self) -> str | None:
        if self._solver.setting.may_be_newer and not self._wanted.obstacles and self.is_about_libraries():
            return "another version of the library may have the instance"
        gap = self._solver.setting.instance_gap
        return gap.cause if gap and self._may_need_an_instance() else None

    def _unlisted_equations(self) -> str | None:
        for part in subnodes(zonk(self._wanted.normal), *[each.goal for each in self._wanted.obstacles]):
            if isinstance(part, Con) and not is_built_in(part) and (why := self._symbols.unlisted_equations(part)):
                return f"`{Name.of(part).text}` may have more equations, as {why}"
        return None

    def is_about_libraries(self) -> bool:
        """Whether a library has both the class and the types at the head of its arguments."""
        goal = zonk(self._wanted.normal)
        heads = [bare_spine(each)[0] for each in (goal, *self._symbols.visible_arguments(goal))]
        return all(isinstance(each, Con) and Name.of(each) not in self._symbols.types for each in heads)

    def _is_unlifted(self, type_: Type) -> bool:
        kind = self._environment.kind_of(zonk(type_))
        return kind is not STAR and bare_spine(kind)[0] is TYPE

    def _may_need_an_instance(self) -> bool:
        obstacles = self._wanted.obstacles
        return not obstacles or all(each.reason is Reason.STUCK_FAMILY for each in obstacles)

    def finding(self) -> Finding:
        if self._wanted.origin.kinded is not None and isinstance(self._goal, Eq):
            return kind_mismatch(self._wanted.origin, self._goal.left, self._goal.right)
        notes = [f"given: {', '.join([self._show(each) for each in self._givens])}"] if self._givens else []
        if self._wanted.origin.why:
            chain, parent = list[str](), self._wanted.parent
            while parent is not None and len(chain) < MOST_REPORTS:
                chain += [] if isinstance(self._goal, Eq) else [f"`{self._show(parent.goal)}`, and so "]
                parent = parent.parent
            notes.insert(0, f"needed by {''.join(chain)}{self._wanted.origin.why}")
        goal = self._goal
        if not isinstance(goal, Eq):
            return self._constraint(notes)
        if goal.role is Role.R and not self._solver.setting.casts_at_representation:
            return self._coercion(goal, notes)
        obstacle = self._wanted.obstacles[0]
        message = f"this has type `{self._show(goal.left)}`, but `{self._show(goal.right)}` is expected"
        if self._wanted.parent is not None:
            message = f"`{self._show(goal.left)}` is not known to be `{self._show(goal.right)}`"
        notes = [f"wanted: {self._show(Eq(Role.N, goal.left, goal.right))}", *notes, self._reason(obstacle)]
        return core.TYPE_MISMATCH.at(self._place, message, subject=self._subject, notes=notes)

    def _reason(self, obstacle: Obstacle) -> str:
        left, right = zonk(obstacle.goal.left), zonk(obstacle.goal.right)
        for one, two in ((left, right), (right, left)):
            if isinstance(one, (Meta, Generalised)) and (reason := self._unsolvable(one, two)):
                return reason
        shown = self._show(left), self._show(right)
        if obstacle.reason is Reason.STUCK_FAMILY:
            call = shown[0] if self._symbols.is_call(left) else shown[1]
            if bare_spine(left)[0] is bare_spine(right)[0]:
                return f"`{shown[0]}` and `{shown[1]}` do not reduce, and a type family need not be injective"
            return f"`{call}` does not reduce"
        if obstacle.reason is Reason.CLASH:
            return f"`{shown[0]}` and `{shown[1]}` are different types"
        variable, other = (left, shown[1]) if isinstance(left, Var) else (right, shown[0])
        binder = "a pattern hides its type" if type(variable) is Existential else "it stands for any type"
        return f"`{self._show(variable)}` is rigid, as {binder}, and no given makes it `{other}`"

    def _unsolvable(self, meta: Variable, value: Type) -> str | None:
        name = self._show(meta)
        if meta in value.free:
            return f"`{name}` would have to be the infinite type `{self._show(value)}`"
        if self._symbols.holds(value) & Holds.POLYTYPE:
            return f"`{name}` cannot stand for the polymorphic type `{self._show(value)}`"
        for variable in in_order(value.free):
            if isinstance(variable, Skolem) and variable.level > meta.level:
                return f"`{variable.name}` would escape its scope"
        if not is_touchable(meta, self._scope):
            return f"`{name}` is untouchable: a type from outside a match that refines types needs a signature"
        return f"`{name}` and `{self._show(value)}` have different kinds" if isinstance(meta, Meta) else None

    def _coercion(self, goal: Eq, notes: list[str]) -> Finding:
        message = f"`{self._show(goal.left)}` cannot be coerced to `{self._show(goal.right)}`"
        if has_metas(goal):
            notes.append(f"nothing fixes `{self._show(metas_of([goal])[0])}`")
        diagnostic = codes.NOT_COERCIBLE.at(self._place, message, subject=self._subject, notes=notes)
        if has_metas(goal):
            return diagnostic
        assumed = self._solver.assumptions(self._scope)
        equalities = assumed.equalities(goal)
        facts = [*equalities.rules, *(equalities.rewriter.givens.irreducible if equalities.rewriter.givens else ())]
        givens = [*[Var("given", fact.claim) for fact in facts], *assumed.schemes]
        variables = in_order(goal.free.union(*[each.kind.free for each in givens]))
        return RefusedCoercion(diagnostic, goal, (*variables, *givens), self._solver.setting.unwrappable)

    def _constraint(self, notes: list[str]) -> Diagnostic:
        goal = zonk(self._wanted.normal)
        shown, rivals = self._show(goal), self._wanted.rivals
        if rivals and not has_metas(goal):
            notes += [f"the instance `{self._show(each)}` may match" for each in rivals[:MOST_REPORTS]]
            return codes.OVERLAP.at(self._place, f"instances overlap for `{shown}`", subject=self._subject, notes=notes)
        if self._wanted.is_hopeless:
            notes.append("a functional dependency gives another type")
        elif any(isinstance(bare_spine(each)[0], Meta) for each in bare_spine(goal)[1]):
            message = f"nothing fixes `{self._show(metas_of([goal])[-1])}` in `{shown}`"
            return codes.AMBIGUOUS.at(
                self._place, message, subject=self._subject, notes=notes, help=["add a signature"]
            )
        is_general = any(type(bare_spine(each)[0]) in (Skolem, InstanceVariable) for each in bare_spine(goal)[1])
        hints = [f"add `{shown}` to the context"] if is_general else []
        return codes.NO_INSTANCE.at(
            self._place, f"there is no instance for `{shown}`", subject=self._subject, notes=notes, help=hints
        )


def _is_equation_to_solve(part: object) -> bool:
    """Whether this is a call such as `2 ^ n0`, whose unknown GHC might work out."""
    return isinstance(part, App) and is_built_in(part.head) and has_metas(part)
