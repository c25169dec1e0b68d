"""The end of kind inference in one scope: solving, defaulting, and refusing what stays stuck."""

from collections.abc import Sequence

from fcore.diagnostics import DiagnosticError
from fcore.solve.outcomes import Reason
from fcore.sources.haskell.infer.constraints import Scope, Wanted
from fcore.sources.haskell.infer.generalise import default_kinds
from fcore.sources.haskell.infer.report import kind_mismatch
from fcore.sources.haskell.infer.setting import ModuleSetting
from fcore.sources.haskell.infer.solver import ConstraintSolver
from fcore.sources.haskell.infer.variables import Hole, Meta, Skolem, Unproved, latest, metas_of, zonk
from fcore.syntax.binding import subnodes
from fcore.syntax.types import Con, Eq, Type


def settle(setting: ModuleSetting, solver: ConstraintSolver, scope: Scope, types: Sequence[Type]) -> list[Meta]:
    """Gives the metavariables of the scope that remain in the types. Raises DiagnosticError."""
    solver.solve(scope)
    if not scope.is_solved:
        goals = [wanted.goal for wanted, _ in scope.unsolved()]
        default_kinds(solver, metas_of(map(zonk, [*types, *goals])), scope.level, are_kinds=True)
        solver.solve(scope)
        for wanted, home in scope.unsolved():
            _give_up_on(setting, wanted, home, scope.level)
    metas = [meta for meta in metas_of([zonk(each) for each in types]) if meta.level >= scope.level]
    if not metas:
        return metas
    default_kinds(solver, metas, scope.level, are_kinds=True)
    return [meta for meta in metas_of([zonk(each) for each in metas]) if meta.level >= scope.level]


def _give_up_on(setting: ModuleSetting, wanted: Wanted, home: Scope, level: int) -> None:
    """An equality may wait for the code around the scope, unless it mentions the scope's own variables."""
    goal, symbols = zonk(wanted.goal), setting.symbols
    assert isinstance(goal, Eq) and isinstance(wanted.evidence, Hole)
    stuck, metas = [goal, *[zonk(each.goal) for each in wanted.obstacles]], metas_of([goal])
    gap, may_come_free = symbols.gap_in(*stuck), any(meta.level < level for meta in metas)
    if may_come_free and not gap and not any(isinstance(each, Skolem) and each.level >= level for each in goal.free):
        for meta in metas:
            meta.level = min(meta.level, level - 1)
        return
    home.wanteds.remove(wanted)
    if gap is not None:
        setting.report_gap(gap, "some kinds cannot be checked")
        latest(wanted.evidence).value = Unproved(symbols.unknown_head("cast", gap).constant, goal.left, goal.right)
        return
    may_reduce = any(_may_have_more_equations(setting, part) for part in subnodes(*stuck) if isinstance(part, Con))
    is_stuck_on_family = any(each.reason is Reason.STUCK_FAMILY for each in wanted.obstacles)
    is_unsure = (
        may_reduce or (may_come_free and is_stuck_on_family) or not all(each.is_certain for each in wanted.obstacles)
    )
    has_clash = any(each.reason is Reason.CLASH for each in wanted.obstacles)
    raise DiagnosticError(kind_mismatch(wanted.origin, goal.left, goal.right, has_clash or not is_unsure))


def _may_have_more_equations(setting: ModuleSetting, constant: Con) -> bool:
    head = setting.symbols.head(constant)
    if head is None or head.family is None:
        return False
    may_be_unseen = head.family.axiom is None and (setting.instance_gap or setting.has_unread_instances)
    return bool(may_be_unseen or setting.symbols.unlisted_equations(constant))
