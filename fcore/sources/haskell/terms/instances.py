"""Chooses the instance for a class constraint, by GHC's rules for overlap."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from fcore.kernel.matching import match
from fcore.kernel.unify import Unifier
from fcore.sources.haskell.facts.model import ClassInstance, Overlap
from fcore.sources.haskell.terms.variables import Existential
from fcore.sources.haskell.terms.world import World
from fcore.syntax.binding import freshen, substitute
from fcore.syntax.types import Con, Type, Var, bare_spine

_YIELDS = (Overlap.OVERLAPPABLE, Overlap.OVERLAPS, Overlap.INCOHERENT)
_PREVAILS = (Overlap.OVERLAPPING, Overlap.OVERLAPS, Overlap.INCOHERENT)


class Choice(NamedTuple):
    instance: ClassInstance
    values: dict[Var, Type]


class Instances:
    """The program's and the library's. A derived instance has no context until `replace` gives it one."""

    def __init__(self, world: World) -> None:
        self._world = world
        self._own = {unit.file.key for unit in world.environment.units}
        """Where the program has a module of a library, its instances are meant."""
        self._replaced: dict[str, ClassInstance] = {}

    def replace(self, inferred: ClassInstance) -> None:
        self._replaced[inferred.name] = inferred

    def candidates(self, name: str, args: Sequence[Type]) -> list[ClassInstance]:
        """All that may unify with the arguments, and perhaps more."""
        found = self._world.environment.class_instances(name, args)
        return [self._replaced.get(each.name, each) for each in found if each.place or each.module not in self._own]

    def choose(self, goal: Type, is_visible: Callable[[ClassInstance], bool]) -> Choice | tuple[Type, ...]:
        """The instance to use. Otherwise the heads of those that are rivals, or of none if none matches."""
        head, args = bare_spine(goal)
        assert isinstance(head, Con)
        matches, others = [], []
        for instance in self.candidates(head.name, args):
            if is_visible(instance):
                values = self._match(instance, args)
                if values is None:
                    others.append(instance)
                else:
                    matches.append(Choice(instance, values))
        best = [each for each in matches if not any(self._beats(other.instance, each.instance) for other in matches)]
        coherent = [each for each in best if each.instance.overlap is not Overlap.INCOHERENT]
        if len(coherent) > 1:
            return tuple([each.instance.head for each in coherent])
        if not coherent:
            return best[0] if best else ()
        rivals = [
            each.head for each in others if each.overlap is not Overlap.INCOHERENT and self._may_apply(each, goal)
        ]
        return (coherent[0].instance.head, *rivals) if rivals else coherent[0]

    def _match(self, instance: ClassInstance, args: Sequence[Type]) -> dict[Var, Type] | None:
        return match(self._world.kernel.kinds, instance.variables, bare_spine(instance.head)[1], args)

    def is_instance_of(self, special: ClassInstance, general: ClassInstance) -> bool:
        return self._match(general, bare_spine(special.head)[1]) is not None

    def _beats(self, one: ClassInstance, two: ClassInstance) -> bool:
        if one is two or not (one.overlap in _PREVAILS or two.overlap in _YIELDS):
            return False
        return self.is_instance_of(one, two) and not self.is_instance_of(two, one)

    def _may_apply(self, instance: ClassInstance, goal: Type) -> bool:
        """Whether it would match, for some choice of the goal's variables."""
        opaque: dict[Var, Type] = {
            each: Con(f"existential {each.serial}") for each in goal.free if isinstance(each, Existential)
        }
        unifier = Unifier(self._world.kernel.kinds)
        fresh = substitute(instance.head, freshen(instance.variables))
        return unifier.unify(fresh, substitute(goal, opaque)) and not unifier.doubts
