"""What OutsideIn(X) solves: wanted constraints, in nested scopes that have skolems and givens."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from fcore.solve import build
from fcore.solve.outcomes import Obstacle
from fcore.sources.haskell.infer.evidence import Evidence, Unpacking
from fcore.sources.haskell.infer.setting import Setting
from fcore.sources.haskell.infer.variables import Hole, Meta, Skolem, Sort, zonk
from fcore.syntax.builtins import STAR
from fcore.syntax.coercions import Coercion, Hyp, Refl
from fcore.syntax.terms import Local, Term
from fcore.syntax.types import Eq, Type, Var, erase

if TYPE_CHECKING:
    from fcore.solve.solver import Solver


class Origin(NamedTuple):
    """`why` completes "needed by …"; an equality has none. An equality of kinds has the type that must fit."""

    setting: Setting
    at: int
    why: str = ""
    kinded: Type | None = None


class Quantified(NamedTuple):
    """A given `forall variables. context => head`. `use` takes the types, then the dictionaries."""

    variables: Sequence[Var]
    context: Sequence[Type]
    head: Type
    use: Callable[[Sequence[Type], Sequence[Term]], Term]


class Assumptions:
    """What holds inside a scope. They are made anew when a metavariable in a given is solved."""

    def __init__(self, setting: Setting, start: Callable[[], Solver], outer: Assumptions | None = None) -> None:
        """`start` gives the solver of equalities without givens, which most code never needs."""
        self._setting, self._start, self.outer = setting, start, outer
        self.written: Sequence[Type] = ()
        self.under_equalities: Solver | None = outer.under_equalities if outer else None
        self.dictionaries: list[tuple[Type, Term]] = list(outer.dictionaries) if outer else []
        self.irreducible: list[tuple[Type, Term]] = []
        """Those whose class is not known, such as `c` or `All Show ts`. An inner scope may learn it."""
        self.quantified: list[Quantified] = list(outer.quantified) if outer else []
        self.schemes: dict[Var, Quantified] = dict(outer.schemes) if outer else {}
        """The quantified equalities, by the variables that stand for them in the solver."""
        self.equations: list[Var] = []
        """The evidence for the scope's own equalities, quantified or not."""
        self.has_conditional_equality = False
        """Whether a quantified equality has a class among its premises, and so is not among the equations."""
        self.has_equalities = False
        """Whether the scope's own givens say something of a type from outside it."""
        self._table: dict[Type, Term] | None = None

    def inner(self) -> Assumptions:
        return Assumptions(self._setting, self._start, self)

    def equalities(self, *about: Type) -> Solver:
        """The solver of equalities, ready for these types."""
        self._setting.environment.theory.kernel(*about)
        return self.under_equalities or self._start()

    def reduce(self, type_: Type) -> tuple[Type, Coercion]:
        """The normal form, and the way to it. Raises OutOfFuelError."""
        type_ = zonk(type_)
        if self.under_equalities is None and type_.erased is None and not self._setting.symbols.has_family(type_):
            return type_, Refl(type_)
        return self.equalities(type_).rewriter.normalise(type_)

    def unclassed(self) -> list[Type]:
        """The givens that may turn out to be, or to imply, anything."""
        return [*[constraint for constraint, _ in self.irreducible], *[given.head for given in self.quantified]]

    def table(self) -> dict[Type, Term]:
        """The dictionaries by their normal forms, without casts."""
        if self._table is None:
            table: dict[Type, Term] = {}
            for constraint, dictionary in self.dictionaries + self.irreducible:
                normal, proof = self.reduce(constraint)
                table.setdefault(erase(normal), build.cast(dictionary, proof))
            self._table = table
        return self._table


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
        """Whether it contradicts a functional dependency or a visibility, so that no caller could supply it."""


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

    def leave(self) -> Scope:
        """Gives the parent, which forgets this scope if there is nothing in it to solve."""
        assert self.parent is not None
        if self.is_solved and self.parent.children and self.parent.children[-1] is self:
            self.parent.children.pop()
        return self.parent

    def meta(self, kind: Type = STAR, name: str = "t", sort: Sort = Sort.MONOTYPE) -> Meta:
        return Meta(name, kind, self.level, sort)

    def want_equality(self, equality: Eq, origin: Origin, parent: Wanted | None = None) -> Coercion:
        hole = Hole("hole", equality, self.level)
        self.wanteds.append(Wanted(equality, hole, origin, parent))
        return Hyp(hole, ())

    def want_dictionary(self, constraint: Type, origin: Origin, parent: Wanted | None = None) -> Evidence:
        evidence = Evidence(constraint)
        self.wanteds.append(Wanted(constraint, evidence, origin, parent))
        return evidence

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
