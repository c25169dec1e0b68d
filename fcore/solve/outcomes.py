"""Why an equality was not proved, as data. Whoever asked puts it into words."""

import enum
from typing import NamedTuple

import attrs

from fcore.kernel.signature import Rule
from fcore.syntax.types import Eq, Role, Type


class Reason(enum.Enum):
    CLASH = enum.auto()
    """Two distinct constants, literals or shapes."""
    VARIABLE = enum.auto()
    """One side is a variable, and no given relates it to the other."""
    APPLIED_VARIABLE = enum.auto()
    """`f a ~R f b`: nothing is known of the roles of `f`."""
    STUCK_FAMILY = enum.auto()
    RECURSIVE_NEWTYPE = enum.auto()
    """Unwrapping leads back to the same goal, or nests deeper than GHC would go."""
    OUT_OF_FUEL = enum.auto()
    UNKNOWN = enum.auto()
    """The answer depends on a constant, or a role, that is not known."""

    @property
    def is_certain(self) -> bool:
        return self not in (Reason.OUT_OF_FUEL, Reason.UNKNOWN)


@attrs.frozen
class Position:
    """One step down: `goal`, in head normal form, needs its parts at `index` to be equal at `role`.

    `head` is the constant or variable that both sides apply. It is None under a `forall` or an
    equality's `=>`, and for the premise of a quantified given.
    """

    goal: Eq
    head: Type | None
    index: int
    role: Role


class Obstacle(NamedTuple):
    """A pair that blocks the proof, and the way down to it from the goal, outermost first."""

    reason: Reason
    goal: Eq
    path: tuple[Position, ...] = ()
    hidden: tuple[Rule, ...] = ()
    """Axioms of newtypes, here or on the way down, that would have applied were they unwrappable."""
    unknown: str | None = None
    """With Reason.UNKNOWN: the unknown constant, or the type whose role is uncertain."""

    @property
    def blame(self) -> Position | None:
        """The parameter whose nominal role turned a representational goal into a nominal one."""
        for position in self.path:
            if position.goal.role is Role.R and position.role is Role.N:
                return position
        return None

    @property
    def is_certain(self) -> bool:
        return self.reason.is_certain


class Refuted(NamedTuple):
    """No proof follows by GHC's rules. The obstacles' goals are the residual constraints.

    The first obstacle is certain, and is the one to report.
    """

    obstacles: tuple[Obstacle, ...]


class Undecided(NamedTuple):
    """Every obstacle is a lack of fuel or of knowledge."""

    obstacles: tuple[Obstacle, ...]


class OutOfFuelError(Exception):
    """Rewriting `type` spent the fuel or, if `is_cycle`, was seen never to end."""

    def __init__(self, type_: Type, is_cycle: bool) -> None:
        super().__init__("rewriting does not end" if is_cycle else "rewriting ran out of fuel")
        self.type, self.is_cycle = type_, is_cycle
