"""Chooses the instance for a class constraint, by GHC's rules for overlap."""

from typing import NamedTuple

from fcore.kernel.matching import match
from fcore.kernel.unify import Unifier
from fcore.sources.haskell.infer.environment import Environment
from fcore.sources.haskell.infer.setting import Setting
from fcore.sources.haskell.infer.variables import Existential
from fcore.sources.haskell.symbols.entities import Class, ClassInstance, Overlap
from fcore.syntax.binding import freshen, substitute
from fcore.syntax.types import Type, Var, bare_spine

_YIELDS = (Overlap.OVERLAPPABLE, Overlap.OVERLAPS, Overlap.INCOHERENT)
_PREVAILS = (Overlap.OVERLAPPING, Overlap.OVERLAPS, Overlap.INCOHERENT)


class Choice(NamedTuple):
    instance: ClassInstance
    values: dict[Var, Type]


def choose(setting: Setting, class_: Class, goal: Type) -> Choice | tuple[Type, ...]:
    """The instance to use. Otherwise the heads of those that are rivals, or of none if none matches."""
    environment, args = setting.environment, bare_spine(goal)[1]
    matches, others = [], []
    for instance in setting.symbols.class_instances(class_.name, args):
        values = match(environment, instance.variables, bare_spine(instance.head)[1], args)
        if values is None:
            others.append(instance)
        elif setting.sees(instance):
            matches.append(Choice(instance, values))
    best = [each for each in matches if not any(_beats(environment, one.instance, each.instance) for one in matches)]
    coherent = [each for each in best if each.instance.overlap is not Overlap.INCOHERENT]
    if len(coherent) > 1:
        return tuple([each.instance.head for each in coherent])
    if not coherent:
        return best[0] if best else ()
    rivals = [each.head for each in others if _may_apply(environment, each, goal) and setting.sees(each)]
    return (coherent[0].instance.head, *rivals) if rivals else coherent[0]


def is_instance_of(environment: Environment, special: ClassInstance, general: ClassInstance) -> bool:
    return match(environment, general.variables, [general.head], [special.head]) is not None


def _beats(environment: Environment, one: ClassInstance, two: ClassInstance) -> bool:
    if one is two or not (one.overlap in _PREVAILS or two.overlap in _YIELDS):
        return False
    return is_instance_of(environment, one, two) and not is_instance_of(environment, two, one)


def _may_apply(environment: Environment, instance: ClassInstance, goal: Type) -> bool:
    """Whether it would match, for some choice of the goal's variables."""
    if instance.overlap is Overlap.INCOHERENT:
        return False
    unifier = Unifier(environment)
    unifier.rigid = {each for each in goal.free if isinstance(each, Existential)}
    return unifier.unify(substitute(instance.head, freshen(instance.variables)), goal) and not unifier.doubts
