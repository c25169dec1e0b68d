"""Unification with no evidence, which settles most equalities as they arise."""

from fcore.sources.haskell.terms.variables import SCRATCH, Hole, Meta, Variable, latest, shallow, zonk
from fcore.sources.haskell.terms.world import HAS_FAMILY, HAS_FORALL, World
from fcore.syntax.builtins import FAT_ARROW
from fcore.syntax.types import App, Con, Type, apply


class Unifier:
    def __init__(self, world: World, splits_variables: bool = True) -> None:
        """Without `splits_variables`, `f a` is left to the solver until `f` is known."""
        self._world, self._arities, self._splits_variables = world, world.arities, splits_variables
        self._seen: set[tuple[Type, Type]] = set()
        self.solved = 0
        """How many metavariables have been solved: while it grows, a stuck constraint may come free."""

    def unify(self, one: Type, two: Type, barrier: int) -> bool:
        """Whether they are now identical. If not, what it has solved follows from their being equal.

        A metavariable below the barrier is untouchable.
        """
        if self._seen:
            self._seen = set()
        return self._unify(one, two, barrier)

    def _unify(self, one: Type, two: Type, barrier: int) -> bool:
        if one is two:
            return True
        one, two = shallow(one), shallow(two)
        if one is two:
            return True
        if isinstance(one, Meta):
            if isinstance(two, Meta) and (two.level, two.serial) > (one.level, one.serial):
                one, two = two, one
            return self._bind(one, two, barrier)
        if isinstance(two, Meta):
            return self._bind(two, one, barrier)
        if not (one.free or two.free):
            return False
        if (one, two) in self._seen:
            return zonk(one) is zonk(two)
        if not (isinstance(one, App) and isinstance(two, App)) or {one.head, two.head} & self._arities.keys():
            return zonk(one) is zonk(two)
        self._seen.add((one, two))
        if one.head is two.head and len(one.args) == len(two.args):
            is_same = True
            for left, right in zip(one.args, two.args):
                is_same = self._unify(left, right, barrier) and is_same
            return is_same
        if (isinstance(one.head, Con) and isinstance(two.head, Con)) or FAT_ARROW in (one.head, two.head):
            return False
        if not self._splits_variables:
            return False
        heads = self._unify(apply(one.head, one.args[:-1]), apply(two.head, two.args[:-1]), barrier)
        return self._unify(one.args[-1], two.args[-1], barrier) and heads

    def _bind(self, meta: Meta, value: Type, barrier: int) -> bool:
        if meta.level < barrier:
            return False
        value = zonk(value)
        features = self._world.features(value)
        if features & HAS_FORALL:
            return False
        kind = self._world.kind_of(value)
        if kind is not meta.kind:
            if not self._unify(meta.kind, kind, barrier):
                return False
            value = zonk(value)
        # A family may drop a deeper metavariable, which then need not be promoted.
        return self.assign(meta, value, may_promote=not features & HAS_FAMILY)

    def assign(self, meta: Meta, value: Type, may_promote: bool = True) -> bool:
        """Fails if the zonked value holds the metavariable, or a skolem that would escape."""
        target = latest(meta)
        deeper = []
        for variable in value.free:
            if variable is target or not isinstance(variable, Variable):
                return value is target
            if variable.level > target.level and not isinstance(variable, Hole):
                if not (may_promote and isinstance(variable, Meta)):
                    return False
                deeper.append(variable)
        for variable in deeper:
            variable.level = target.level
        target.value = value
        self.solved += target.level != SCRATCH
        return True
