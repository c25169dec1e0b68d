"""The answers of `check`, `rewrite`, `reduce` and `join`. The kernel has checked each coercion in them."""

from collections.abc import Callable

import attrs

from fcore import Diagnostic, Place
from fcore.build import Coercion, Eq, Role, Type


@attrs.frozen(kw_only=True)
class Instance:
    """An axiom, or one equation of a closed family. `family` is unqualified, and a library's has no `place`."""

    name: str
    family: str
    left: Type
    right: Type
    role: Role
    place: Place | None


@attrs.frozen(kw_only=True)
class Cluster:
    """Instances that are linked by a chain of conflicts."""

    instances: tuple[Instance, ...]
    conflicts: tuple[tuple[Instance, Instance], ...]


@attrs.frozen(kw_only=True)
class Checked:
    """`is_good` is None if that rests on something that could not be read."""

    is_good: bool | None
    instances: tuple[Instance, ...]
    clusters: tuple[Cluster, ...]
    diagnostics: tuple[Diagnostic, ...]


@attrs.frozen(kw_only=True)
class Rewritten:
    """What a type became in one step, and the proof that leads there."""

    type: Type
    coercion: Coercion


@attrs.frozen(kw_only=True)
class Step:
    """One use of an axiom, on the part of the type that it rewrote."""

    instance: Instance
    source: Type
    result: Type


@attrs.frozen(kw_only=True)
class Stuck:
    """A family's application that does not reduce.

    `blocker` is the first equation that might still apply, and `substitution` says when it would.
    """

    call: Type
    reason: str
    blocker: Instance | None = None
    substitution: tuple[tuple[Type, Type], ...] = ()


@attrs.frozen(kw_only=True)
class Cost:
    """`size` counts the nodes of the family's steps with nothing shared, which is how GHC holds a proof."""

    family: str
    steps: int
    size: int


@attrs.frozen(kw_only=True)
class _Proved:
    coercion: Coercion
    _write_evidence: Callable[[], str] = attrs.field(repr=False, eq=False)

    @property
    def evidence(self) -> str:
        """A self-contained `.fc` program with the coercion in it. It is written on demand."""
        return self._write_evidence()


@attrs.frozen(kw_only=True)
class Reduced(_Proved):
    """A normal form. A type that occurs twice is rewritten once, so it has one step. The dearest cost comes first."""

    type: Type
    steps: tuple[Step, ...]
    stuck: tuple[Stuck, ...]
    costs: tuple[Cost, ...]
    diagnostics: tuple[Diagnostic, ...]
    """Why the type might reduce further, if something could not be read."""


@attrs.frozen(kw_only=True)
class Joinable(_Proved):
    """The types have a common reduct, by way of which `coercion` proves the claim."""


@attrs.frozen(kw_only=True)
class NotJoinable:
    """No coercion relates the types. `clash` is the pair of their parts that cannot be joined."""

    clash: Eq
    diagnostic: Diagnostic


@attrs.frozen(kw_only=True)
class Undecided:
    """`spent` is the fuel used. `reduce` also gives the steps that it took, and their costs."""

    spent: int
    diagnostic: Diagnostic
    steps: tuple[Step, ...] = ()
    costs: tuple[Cost, ...] = ()
