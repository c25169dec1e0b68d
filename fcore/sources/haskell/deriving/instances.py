"""Declares a module's derived instances, infers their contexts, and checks that they have what they need."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from fcore.diagnostics import DiagnosticError
from fcore.driver.interface import DerivingRequest
from fcore.sources.haskell.codes import declarations as codes
from fcore.sources.haskell.declare.batch import Batch
from fcore.sources.haskell.declare.coherence import measure
from fcore.sources.haskell.declare.instances import fill_defaults, new_instance
from fcore.sources.haskell.declare.module import DerivedInstance, Module
from fcore.sources.haskell.declare.needs import Needs, varies_with_version
from fcore.sources.haskell.deriving import coerced
from fcore.sources.haskell.deriving.heads import Asked, from_clause, from_standalone
from fcore.sources.haskell.deriving.stock import Underivable
from fcore.sources.haskell.deriving.strategies import Plan, plan
from fcore.sources.haskell.infer.generalise import minimal, residual
from fcore.sources.haskell.infer.solver import ConstraintSolver
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.symbols.entities import ClassInstance
from fcore.syntax.declarations import Family
from fcore.syntax.types import Type, Var, bare_spine, spine

MOST_ROUNDS = 20
"""Of inferring contexts, as in GHC."""


class _Planned(NamedTuple):
    asked: Asked
    instance: ClassInstance
    plan: Plan


def derive(module: Module) -> list[DerivingRequest]:
    """All the instances are declared before any is checked, as they may need each other."""
    batch, planned = Batch(module), list[_Planned]()
    for subject, read in _readers(batch):
        try:
            if (asked := read()) is not None:
                planned += _declare(batch, asked)
        except DiagnosticError as error:
            batch.record(error, subject)
            batch.lose_instance("a derived instance")
    batch.commit()
    if batch.unit.file.is_boot:
        return []
    solver, requests = ConstraintSolver(module.setting, knows_roles=False), []
    solved = _infer_contexts(
        solver, [each for each in planned if each.asked.infers_context and each.instance.variables]
    )
    for each in planned if batch.unit.is_reported else ():
        asked, instance, (strategy, source, _) = each
        needs = solved.get(instance) or _solve(solver, each)
        is_refused = _report_lacking(batch, each, needs)
        data = asked.data.tycon.name if asked.data else None
        module.derived.append(
            DerivedInstance(instance, asked.class_, strategy, asked.infers_context, data, source, is_refused)
        )
        if source is not None and (request := coerced.request(batch, solver, asked, source, needs)):
            requests.append(request)
    batch.commit()
    return requests


def _readers(batch: Batch) -> Iterator[tuple[str | None, Callable[[], Asked | None]]]:
    for owner in sorted(batch.module.owners, key=lambda owner: owner.syntax.at):
        for position, clause in enumerate(owner.syntax.derivings):
            if position:
                batch.require("DerivingStrategies", clause.at, owner.subject, "a second deriving clause")
            yield from [(owner.subject, partial(from_clause, batch, owner, clause, node)) for node in clause.classes]
    for syntax in batch.unit.syntax.declarations:
        if isinstance(syntax, ast.StandaloneDeriving):
            batch.require("StandaloneDeriving", syntax.at, "deriving", "a standalone deriving declaration")
            yield None, partial(from_standalone, batch, syntax)


def _declare(batch: Batch, asked: Asked) -> list[_Planned]:
    """An instance that cannot be derived is still declared, so that those which need it draw no error."""
    instance = new_instance(batch, asked.class_, asked.read, asked.overlap, asked.at)
    try:
        chosen = plan(batch, asked)
        if chosen.source is not None:
            coerced.add_associated_types(batch, asked, chosen.source)
    except Underivable as reason:
        _report_underivable(batch, asked, reason)
        return []
    if chosen.strategy == "anyclass":
        fill_defaults(batch, asked.class_.associated, instance)
    needs = [*chosen.needs, *batch.environment.superclasses(instance.head)]
    if chosen.source is not None and not asked.infers_context:
        needs += coerced.method_needs(asked, chosen.source)
    return [_Planned(asked, instance, chosen._replace(needs=list(dict.fromkeys(needs))))]


def _report_underivable(batch: Batch, asked: Asked, reason: Underivable) -> None:
    args, body = spine(asked.read.head)[1], asked.data and asked.data.body
    gap = batch.symbols.gap_in(*[bare_spine(part)[0] for part in (*args, body) if part])
    if gap is None and asked.data is None and args and (tycon := batch.symbols.tycon(args[-1])):
        gap = batch.setting.instance_gap if isinstance(tycon.declaration, Family) else None
    if gap is not None:
        batch.setting.report_gap(gap, "some derived instances are not checked")
    else:
        message = f"`{batch.environment.show(asked.read.head)}` cannot be derived, as {reason}"
        batch.refuse(codes.UNDERIVABLE, asked.at, asked.subject, message)


def _solve(solver: ConstraintSolver, planned: _Planned) -> Needs:
    needs = Needs(solver, planned.instance, planned.asked.infers_context)
    needs.solve(planned.plan.needs)
    return needs


def _infer_contexts(solver: ConstraintSolver, planned: Sequence[_Planned]) -> dict[ClassInstance, Needs]:
    """The least contexts that serve: each starts empty, and grows until none changes."""
    environment, solved = solver.environment, dict[ClassInstance, Needs]()
    for _ in range(MOST_ROUNDS):
        has_grown = False
        for each in planned:
            instance = each.instance
            solved[instance] = _solve(solver, each)
            simple = [need for need in residual(solved[instance].scope) if _may_be_inferred(solver, instance, need)]
            context = tuple(minimal(environment, [*instance.context, *simple]))
            has_grown, instance.context = has_grown or context != instance.context, context
        if not has_grown:
            break
    return solved


def _may_be_inferred(solver: ConstraintSolver, instance: ClassInstance, constraint: Type) -> bool:
    """As `Eq (f a)` may, but not `Eq (f (f a))` or `Eq (f Int)`."""
    symbols = solver.setting.symbols
    size, occurrences = measure(symbols.visible_arguments(constraint))
    is_class = symbols.class_of(constraint) is not None or isinstance(bare_spine(constraint)[0], Var)
    return is_class and size == len(occurrences) > 0 and constraint.free.issubset(instance.variables)


def _report_lacking(batch: Batch, planned: _Planned, needs: Needs) -> bool:
    asked, instance, show = planned.asked, planned.instance, batch.environment.show
    assumed = [each for given in instance.context for each in (given, *batch.environment.implied(given))]
    found = needs.lacking(assumed if asked.infers_context else ())
    if found is None:
        return False
    lacking, why = found
    if (gap := batch.setting.instance_gap) is not None:
        batch.setting.report_gap(gap, f"deriving may or may not have `{show(lacking)}`")
        return False
    is_sure = not (batch.unit.may_be_newer and varies_with_version(batch.symbols, instance.head, lacking))
    message = f"deriving `{show(instance.head)}` needs `{show(lacking)}`, and {why}"
    hints = [f"put `{show(lacking)}` in the context of a standalone deriving declaration"] if lacking.free else []
    batch.refuse(codes.NO_INSTANCE if is_sure else codes.OTHER_VERSION, asked.at, asked.subject, message, *hints)
    return True
