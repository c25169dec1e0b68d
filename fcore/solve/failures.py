"""Failures as the solver builds them: a graph, which shares what a goal's parts share."""

from typing import NamedTuple

from fcore.kernel.signature import Rule
from fcore.solve.outcomes import Obstacle, Position, Reason, Refuted, Undecided
from fcore.syntax.types import Eq

MOST_OBSTACLES = 100


class Failure(NamedTuple):
    """Either `goal` is stuck for a `reason`, or some of its `parts` failed."""

    goal: Eq
    is_certain: bool
    reason: Reason | None = None
    parts: tuple[tuple[Position, "Failure"], ...] = ()
    hidden: tuple[Rule, ...] = ()
    unknown: str | None = None


def stuck(goal: Eq, reason: Reason, hidden: tuple[Rule, ...] = (), unknown: str | None = None) -> Failure:
    return Failure(goal, reason.is_certain, reason, (), hidden, unknown)


def in_parts(goal: Eq, parts: list[tuple[Position, Failure]], hidden: tuple[Rule, ...] = ()) -> Failure:
    ordered = sorted(parts, key=lambda part: not part[1].is_certain)
    return Failure(goal, ordered[0][1].is_certain, None, tuple(ordered), hidden)


def outcome(failure: Failure) -> Refuted | Undecided:
    obstacles: list[Obstacle] = []
    path: list[Position] = []
    seen: set[int] = set()

    def collect(each: Failure, hidden: tuple[Rule, ...], doubt: str | None) -> None:
        if id(each) in seen or len(obstacles) >= MOST_OBSTACLES:
            return
        seen.add(id(each))
        hidden += tuple([rule for rule in each.hidden if rule not in hidden])
        doubt = doubt or each.unknown
        if each.reason is not None:
            obstacles.append(Obstacle(Reason.UNKNOWN if doubt else each.reason, each.goal, tuple(path), hidden, doubt))
        for position, part in each.parts:
            path.append(position)
            collect(part, hidden, doubt)
            path.pop()

    collect(failure, (), None)
    return Refuted(tuple(obstacles)) if failure.is_certain else Undecided(tuple(obstacles))
