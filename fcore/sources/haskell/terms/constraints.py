"""What OutsideIn(X) solves: wanted constraints, in nested scopes that have skolems and givens."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from fcore.sources.haskell.terms.tree import Evidence, Unpacking
from fcore.sources.haskell.terms.variables import Hole, Skolem
from fcore.syntax.terms import Local
from fcore.syntax.types import Type

if TYPE_CHECKING:
    from fcore.solve.outcomes import Obstacle
    from fcore.sources.haskell.terms.givens import Assumptions
    from fcore.sources.haskell.terms.naming import Names


class Origin(NamedTuple):
    """`why` completes "needed by …"; an equality has none."""

    names: Names
    at: int
    why: str = ""


class Derivation:
    """The dictionaries that one wanted has been reduced to, so that each is built once."""

    __slots__ = ("built", "root")

    def __init__(self, root: Evidence) -> None:
        self.root = root
        self.built: dict[Type, Evidence] = {}


class Wanted:
    """The goal is an `Eq`, with a hole for evidence, or any other constraint, with a dictionary."""

    __slots__ = (
        "depth",
        "derivation",
        "evidence",
        "flattenings",
        "goal",
        "is_hopeless",
        "normal",
        "obstacles",
        "origin",
        "parent",
        "rivals",
    )

    def __init__(self, goal: Type, evidence: Hole | Evidence, origin: Origin, parent: Wanted | None = None) -> None:
        self.goal, self.evidence, self.origin, self.parent = goal, evidence, origin, parent
        self.normal = goal
        """A class constraint, as the last attempt rewrote it."""
        self.depth: int = parent.depth + 1 if parent else 0
        self.derivation: Derivation | None = None
        self.obstacles: tuple[Obstacle, ...] = ()
        """What stopped the last attempt at an equality."""
        self.rivals: tuple[Type, ...] = ()
        """The heads of the instances that overlap, if that stopped the last attempt at a class."""
        self.flattenings = 0
        self.is_hopeless = False
        """Whether it contradicts a functional dependency, so that no caller could supply it."""


class Scope:
    """An implication. `barrier` is the level of the nearest scope that may bring an equality."""

    __slots__ = ("assumed", "barrier", "children", "givens", "level", "parent", "skolems", "unpackings", "wanteds")

    def __init__(self, parent: Scope | None = None) -> None:
        self.parent = parent
        self.level: int = parent.level + 1 if parent else 0
        self.barrier: int = parent.barrier if parent else 0
        self.skolems: list[Skolem] = []
        self.givens: list[tuple[Type, Skolem | Local]] = []
        self.wanteds: list[Wanted] = []
        self.children: list[Scope] = []
        self.unpackings: list[Unpacking] = []
        self.assumed: Assumptions | None = None
        if parent is not None:
            parent.children.append(self)

    @property
    def is_solved(self) -> bool:
        return not self.wanteds and not self.children

    def unsolved(self) -> list[tuple[Wanted, Scope]]:
        return [(each, self) for each in self.wanteds] + [each for child in self.children for each in child.unsolved()]

    def outwards(self) -> list[Scope]:
        """Itself, then the scopes around it."""
        scopes = [self]
        while (parent := scopes[-1].parent) is not None:
            scopes.append(parent)
        return scopes
