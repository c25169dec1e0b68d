"""Faults of classes and instances that show without any term: duplicates, absent superclasses, ambiguity.

These are the certain cases only. Where terms are checked, their solver decides all three in full.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from fcore.diagnostics import Related
from fcore.sources.haskell.declare import codes, names
from fcore.sources.haskell.declare.batch import Batch
from fcore.sources.haskell.declare.entailment import Entailment, consequences, superclasses
from fcore.sources.haskell.declare.environment import Environment
from fcore.sources.haskell.declare.scope import Doubt
from fcore.sources.haskell.declare.validity import nameless
from fcore.sources.haskell.facts.model import Class, ClassInstance, Visibility
from fcore.syntax.binding import in_order, open_foralls, subnodes
from fcore.syntax.builtins import FAT_ARROW
from fcore.syntax.nodes import Node
from fcore.syntax.types import App, Con, Type, Var, bare_spine, spine


def check_duplicates(batch: Batch, instances: Sequence[ClassInstance]) -> None:
    alike: defaultdict[tuple[Type | None, ...], list[ClassInstance]] = defaultdict(list)
    for instance in instances:
        heads = [bare_spine(part)[0] for part in (instance.head, *spine(instance.head)[1])]
        alike[tuple([None if isinstance(each, Var) else each for each in heads])].append(instance)
    suspects = [instance for group in alike.values() if len(group) > 1 for instance in group]
    environment = batch.environment
    first: dict[Type, ClassInstance] = {}
    for instance in sorted(suspects, key=lambda each: each.place or ()):
        earlier = first.setdefault(nameless(instance.head), instance)
        if earlier is instance or not earlier.place or environment.doubt_in(instance.head) is not None:
            continue
        if unknown := _hider(environment, instance.head) or _hider(environment, earlier.head):
            environment.report_doubt(batch.unit, Doubt(*environment.unknown[unknown]), "two instances may be the same")
        else:
            message = f"the instance `{batch.checker().show(instance.head)}` is declared twice"
            batch.diagnostics.append(
                codes.INSTANCE.at(instance.place, message, related=[Related(earlier.place, "the first is here")])
            )


def _hider(environment: Environment, head: Type) -> str | None:
    """An unknown type that decides a kind in the head, unless it does so through a constant there."""
    hidden = environment.hidden_kinds
    fixed = [part.free for part in subnodes(head) if isinstance(part, App) and part.head in hidden]
    return next((hidden[each] for each in in_order(head.free.difference(*fixed)) if each in hidden), None)


def doubt_written_representations(environment: Environment) -> None:
    """The instance of `Rep` that deriving Generic adds is not modelled, yet a written one may clash with it."""

    def subject(application: Type) -> Type:
        return bare_spine(bare_spine(application)[1][-1])[0]

    for suffix in ("", "1"):
        written = environment.instances_by_family.get(names.GENERIC_REPRESENTATION + suffix, ())
        for derived in environment.derived if written else ():
            if derived.strategy == "stock" and bare_spine(derived.instance.head)[0] is Con(names.GENERIC + suffix):
                for axiom in [each.axiom for each in written if each.axiom.place]:
                    head = subject(axiom.equation.left)
                    if isinstance(head, Var) or head is subject(derived.instance.head):
                        doubt = Doubt("deriving Generic adds instances that are not modelled", axiom.place)
                        environment.report_doubt(derived.unit, doubt, "it is not known whether this one clashes")


def check_superclass_instances(batch: Batch, instance: ClassInstance) -> None:
    environment, unit = batch.environment, batch.unit
    if unit.hidden_instances is None and (needed := superclasses(environment, instance.head)):
        lacking = Entailment(environment, unit, instance.context).first_lacking(needed)
        if lacking is not None:
            show = batch.checker().show
            message = f"the instance `{show(instance.head)}` needs `{show(lacking)}`, and there is no such instance"
            is_sure = not (unit.may_be_newer and environment.varies_with_version(instance.head, lacking))
            batch.diagnostics.append((codes.INSTANCE if is_sure else codes.OTHER_VERSION).at(instance.place, message))


def _shown(environment: Environment, type_: Type) -> set[Var]:
    """The variables that matching the type would settle. An injective family is taken to show them all."""
    found: set[Var] = set()
    seen: set[Node] = set()
    pending: list[Node] = [type_]
    while pending:
        part = pending.pop()
        if part.free and part not in seen:
            seen.add(part)
            head = environment.head(part.head.name) if isinstance(part, App) and isinstance(part.head, Con) else None
            if isinstance(part, Var):
                found |= part.free
            elif isinstance(part, App) and head and head.family and not head.family.injective and not head.is_wild:
                pending += part.args[head.arity :]
            else:
                pending += part.children()
    return found


def _may_settle_variables(environment: Environment, context: Sequence[Type]) -> bool:
    """Whether there is an equality or a functional dependency among the constraints."""
    for given in consequences(environment, context):
        head = bare_spine(given.conclusion)[0]
        class_ = environment.class_(head.name) if isinstance(head, Con) else None
        if class_ is None or class_.dependencies:
            return True
    return False


def check_ambiguity(batch: Batch, class_: Class) -> None:
    """A method's type must show the class's variables, or no use could choose an instance."""
    environment = batch.environment
    if "AllowAmbiguousTypes" in batch.unit.syntax.extensions or not class_.params:
        return
    own = App(Con(class_.name), class_.params)
    visibilities = environment.heads[class_.name].visibilities
    params = [param for param, each in zip(class_.params, visibilities) if each is Visibility.REQUIRED]
    for method in class_.methods:
        body, context = method.type, [own]
        while isinstance(body := open_foralls(body)[1], App) and body.head is FAT_ARROW:
            context, body = [*context, body.args[0]], body.args[1]  # type: ignore[list-item]
        shown = _shown(environment, body)
        hidden = [param for param in params if param not in shown]
        if hidden and not _may_settle_variables(environment, context) and not environment.doubt_in(method.type):
            plain = names.unqualified(method.name)
            message = (
                f"no use of `{plain}` could tell which instance is meant, as its type does not show `{hidden[0].name}`"
            )
            hint = "AllowAmbiguousTypes lets callers choose with a type application"
            batch.diagnostics.append(codes.AMBIGUOUS_METHOD.at(method.place, message, subject=plain, help=[hint]))
