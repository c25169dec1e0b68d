"""GHC's conditions on a module's classes and instances, beyond their being well kinded."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from fcore.diagnostics import Related
from fcore.kernel.unify import Unifier
from fcore.sources.haskell.codes import declarations as codes
from fcore.sources.haskell.codes import terms as term_codes
from fcore.sources.haskell.declare.batch import Batch
from fcore.sources.haskell.declare.needs import Needs, varies_with_version
from fcore.sources.haskell.infer.ambiguity import ambiguities
from fcore.sources.haskell.infer.constraints import Scope
from fcore.sources.haskell.infer.generalise import determined, exposed
from fcore.sources.haskell.infer.instances import is_instance_of
from fcore.sources.haskell.infer.solver import ConstraintSolver
from fcore.sources.haskell.names import wired
from fcore.sources.haskell.names.scope import Gap
from fcore.sources.haskell.symbols.entities import Class, ClassInstance, Dependency
from fcore.sources.haskell.symbols.polytypes import conjuncts, split_sigma
from fcore.syntax.binding import freshen, in_order, subnodes, substitute
from fcore.syntax.builtins import ARROW, INFERRED
from fcore.syntax.types import App, Type, Var, bare_spine

_MOST_PARTS = 10_000


def check_coherence(batch: Batch) -> None:
    """Where terms are checked, superclasses and ambiguity are left to them, as they know roles."""
    module, has_terms = batch.module, batch.environment.options.terms
    instances = [(each.instance, each.class_, False) for each in module.instances]
    instances += [(each.instance, each.class_, each.infers_context) for each in module.derived]
    for instance, class_, is_inferred in instances:
        if batch.symbols.gap_in(instance.head) is None:
            _check_duplicates(batch, instance, class_)
            if has_terms and batch.symbols.gap_in(*instance.context) is None:
                _check_dependencies(batch, instance, class_, is_inferred)
                if not is_inferred and "UndecidableInstances" not in batch.setting.extensions:
                    _check_termination(batch, instance, class_)
    if not has_terms:
        solver = ConstraintSolver(batch.setting, knows_roles=False)
        for written in module.instances:
            _check_superclasses(batch, solver, written.instance)
        for class_ in module.classes:
            _check_ambiguity(batch, solver, class_)


def _refuse(
    batch: Batch, instance: ClassInstance, class_: Class, fault: str, other: ClassInstance | None = None, hint: str = ""
) -> None:
    code = term_codes.INSTANCE if batch.environment.options.terms else codes.INSTANCE
    related = [Related(other.place, "the other instance")] if other and other.place else []
    message = f"the instance `{batch.environment.show(instance.head)}` {fault}"
    hints = [hint] if hint else []
    batch.diagnostics.append(code.at(instance.place, message, subject=class_.name.text, related=related, help=hints))


def _earlier(batch: Batch, instance: ClassInstance, class_: Class, args: Sequence[Type]) -> list[ClassInstance]:
    """Of two instances that clash, the later is at fault. An audit leaves the libraries' instances unread."""
    lookup = batch.symbols.class_instances if batch.environment.options.terms else batch.symbols.own_instances
    return [
        other
        for other in lookup(class_.name, args)
        if batch.setting.sees(other)
        and (other.module != instance.module or (other.place or ()) < (instance.place or ()))
    ]


def _check_duplicates(batch: Batch, instance: ClassInstance, class_: Class) -> None:
    for other in _earlier(batch, instance, class_, bare_spine(instance.head)[1]):
        if is_instance_of(batch.environment, instance, other) and is_instance_of(batch.environment, other, instance):
            if gap := _gap_in_kinds(batch, instance.head) or _gap_in_kinds(batch, other.head):
                batch.setting.report_gap(gap, "two instances may be the same")
            else:
                _refuse(batch, instance, class_, "is declared twice", other)
            return


def _gap_in_kinds(batch: Batch, head: Type) -> Gap | None:
    """An unknown type that decides a kind in the head, unless it does so through a constant there."""
    hidden = batch.symbols.hidden_kinds
    fixed = [part.free for part in subnodes(head) if isinstance(part, App) and part.head in hidden]
    variables = [each for each in in_order(head.free.difference(*fixed)) if each in hidden]
    return Gap(*batch.symbols.unknown[hidden[variables[0]]]) if variables else None


def _check_dependencies(batch: Batch, instance: ClassInstance, class_: Class, is_inferred: bool) -> None:
    """GHC does not ask coverage of a context that it inferred."""
    args = bare_spine(instance.head)[1]
    for dependency in class_.dependencies:
        written = " -> ".join([" ".join([class_.params[each].name for each in side]) for side in dependency])
        known, needed = [{variable for each in side for variable in args[each].free} for side in dependency]
        is_fixed_by_context = needed <= determined(batch.environment, known, instance.context)
        is_covered = is_fixed_by_context if "UndecidableInstances" in batch.setting.extensions else needed <= known
        if not is_inferred and not is_covered:
            hint = "UndecidableInstances lets its context fix them" if is_fixed_by_context else ""
            _refuse(batch, instance, class_, f"has variables that the dependency `{written}` does not fix", hint=hint)
        shape = [arg if position in dependency.sources else Var("_", INFERRED) for position, arg in enumerate(args)]
        for other in _earlier(batch, instance, class_, shape):
            if _disagree(batch, args, other, dependency):
                clash = f"and `{batch.environment.show(other.head)}` break the dependency `{written}`"
                _refuse(batch, instance, class_, clash, other)
                break


def _disagree(batch: Batch, args: Sequence[Type], other: ClassInstance, dependency: Dependency) -> bool:
    others, unifier = bare_spine(substitute(other.head, freshen(other.variables)))[1], Unifier(batch.environment)

    def meet(positions: Sequence[int]) -> bool:
        one, two = [batch.environment.with_kinds([side[each] for each in positions]) for side in (args, others)]
        return unifier.unify_all(one, two)

    return meet(dependency.sources) and not unifier.doubts and not meet(dependency.targets)


def _check_termination(batch: Batch, instance: ClassInstance, class_: Class) -> None:
    """The Paterson conditions."""
    size, occurrences = measure([instance.head])
    for constraint in conjuncts(instance.context):
        bound, _, inner = split_sigma(constraint)
        head, args = bare_spine(inner)
        if wired.is_structural(head) or head is wired.TYPEABLE or not args:
            continue
        if batch.symbols.has_family(inner):
            problem = "has a type family in it"
        elif any(count > occurrences[each] for each, count in measure([inner])[1].items() if each not in bound):
            problem = "has a variable more often than the head does"
        elif 1 + measure(batch.symbols.visible_arguments(inner))[0] >= size:
            problem = "is no smaller than the head"
        else:
            continue
        fault = f"may loop: the constraint `{batch.environment.show(constraint)}` {problem}"
        _refuse(batch, instance, class_, fault, hint="UndecidableInstances allows it")


def measure(types: Sequence[Type]) -> tuple[int, Counter[Var]]:
    """How many constants and variables they have, as GHC counts them, and how often each variable occurs."""
    size, occurrences, pending = 0, Counter[Var](), list(types)
    while pending and size < _MOST_PARTS:
        head, args = bare_spine(pending.pop())
        size += 2 if head is ARROW else 1  # An arrow has a multiplicity.
        if isinstance(head, Var):
            occurrences[head] += 1
        pending += args
    return size, occurrences


def _check_superclasses(batch: Batch, solver: ConstraintSolver, instance: ClassInstance) -> None:
    if batch.setting.instance_gap is None and (superclasses := batch.environment.superclasses(instance.head)):
        needs = Needs(solver, instance)
        needs.solve(superclasses)
        if found := needs.lacking():
            (lacking, why), show = found, batch.environment.show
            is_sure = not (batch.unit.may_be_newer and varies_with_version(batch.symbols, instance.head, lacking))
            message = f"the instance `{show(instance.head)}` needs `{show(lacking)}`, and {why}"
            batch.diagnostics.append((codes.INSTANCE if is_sure else codes.OTHER_VERSION).at(instance.place, message))


def _check_ambiguity(batch: Batch, solver: ConstraintSolver, class_: Class) -> None:
    for method in class_.methods:
        sigma = class_.over(method.type)
        unsolved = ambiguities(solver, sigma, Scope())
        is_sure = all(each.is_certain for wanted in unsolved for each in wanted.obstacles)
        if unsolved and is_sure and not (batch.symbols.gap_in(sigma) or batch.symbols.gap_in_kinds(sigma)):
            variables, _, body = split_sigma(sigma)
            hidden = [each for each in variables if each not in exposed(batch.environment, body)][-1]
            name = method.name.text
            message = (
                f"no use of `{name}` could tell which instance is meant, as its type does not show `{hidden.name}`"
            )
            hint = "AllowAmbiguousTypes lets callers choose with a type application"
            batch.diagnostics.append(codes.AMBIGUOUS_METHOD.at(method.place, message, subject=name, help=[hint]))
