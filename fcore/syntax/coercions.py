"""Coercions: proofs that two types are equal. `fcore.kernel.coercions` has their rules."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from fcore.syntax.nodes import TABLE, Binder, Node, node
from fcore.syntax.types import App, Bound, Con, Role, Type, Var


class Coercion(Node):
    __slots__ = ()


@node
class Refl(Coercion):
    """`<T>`"""

    type: Type


@node
class Sym(Coercion):
    proof: Coercion


@node
class Trans(Coercion):
    """`first ; second`"""

    first: Coercion
    second: Coercion


@node
class AppCo(Coercion):
    """`head c d`. With `<T>` at the head, for a constant T, it is congruence at T's roles."""

    head: Coercion
    args: tuple[Coercion, ...]

    def __new__(cls, head: Coercion, args: tuple[Coercion, ...]) -> AppCo:
        if not args:
            raise ValueError("an application needs an argument")
        if isinstance(head, AppCo):
            args, head = head.args + args, head.head
        elif isinstance(head, Refl) and isinstance(head.type, App) and isinstance(head.type.head, Con):
            args, head = tuple([Refl(arg) for arg in head.type.args]) + args, Refl(head.type.head)
        return Node.__new__(AppCo, head, args)


@node
class ForallCo(Coercion, Binder):
    """`forall (a : domain). body`, or `forall (a : domain | kind_change). body`.

    Build it with `binding.forall_coercion`. `kind_change` leads from `domain` to the binder's
    kind on the right side.
    """

    domain: Type
    kind_change: Coercion | None
    body: Coercion
    role: Role

    def __new__(cls, domain: Type, kind_change: Coercion | None, body: Coercion, role: Role, name: str) -> ForallCo:
        found: ForallCo | None = TABLE.get((ForallCo, domain, kind_change, body, role))
        if found is None:
            found = object.__new__(ForallCo)
            found.domain, found.kind_change, found.body = domain, kind_change, body
            found.role, found.latest_name = Role(role), name
            found = found.register((ForallCo, domain, kind_change, body, found.role))
        return found.named(name)

    if TYPE_CHECKING:

        def __init__(
            self, domain: Type, kind_change: Coercion | None, body: Coercion, role: Role, name: str
        ) -> None: ...

    def finish(self) -> None:
        self.loose = max(self.domain.loose, self.kind_change.loose if self.kind_change else 0, self.body.loose - 1)

    def map(self, change: Callable[[Any, int], Any], depth: int) -> ForallCo:
        kind_change = self.kind_change and change(self.kind_change, depth)
        return ForallCo(change(self.domain, depth), kind_change, change(self.body, depth + 1), self.role, self.name)


@node
class QualCo(Coercion):
    """`(left ~role right) => body`. The body cannot use the equality."""

    role: Role
    left: Coercion
    right: Coercion
    body: Coercion

    @classmethod
    def validated(cls, *parts: Any) -> tuple[Any, ...]:
        return Role(parts[0]), *parts[1:]


@node
class Inst(Coercion):
    """`proof {argument}` instantiates both sides of an equality of `forall`s; `c @T` is `c {<T>}`.

    Where the `forall`s bind a coercion, the argument proves the left one's equality.
    """

    proof: Coercion
    argument: Coercion


@node
class Hyp(Coercion):
    """A coercion variable. One that stands for a scheme takes an argument for each binder."""

    variable: Var | Bound
    args: tuple[Type | Coercion, ...]

    def map(self, change: Callable[[Any, int], Any], depth: int) -> Coercion:
        variable = change(self.variable, depth)
        args = tuple([change(arg, depth) for arg in self.args])
        return supply(variable, args) if isinstance(variable, Coercion) else Hyp(variable, args)


@node
class AxiomCo(Coercion):
    """`name[branch] @T…`. The branch is 0 unless the axiom is a closed family's.

    A newtype's axiom may leave out the trailing arguments that η-reduce.
    """

    name: str
    branch: int
    args: tuple[Type, ...]

    @classmethod
    def validated(cls, *parts: Any) -> tuple[Any, ...]:
        name, branch, args = parts
        return name, int(operator.index(branch)), args


@node
class Lemma(Coercion):
    """`name @T {c}…`: the use of a `proof` declaration."""

    name: str
    args: tuple[Type | Coercion, ...]


@node
class Nth(Coercion):
    index: int
    proof: Coercion

    @classmethod
    def validated(cls, *parts: Any) -> tuple[Any, ...]:
        return int(operator.index(parts[0])), *parts[1:]


@node
class Left(Coercion):
    proof: Coercion


@node
class Right(Coercion):
    proof: Coercion


@node
class Sub(Coercion):
    proof: Coercion


@node
class KindCo(Coercion):
    """`kind c`"""

    proof: Coercion


@node
class Phantom(Coercion):
    """`phantom A B`, for any two types of one kind."""

    left: Type
    right: Type


@node
class Coherence(Coercion):
    """`(proof |> kind_change)`: from `A ~ B`, conclude `A ~ (B |> kind_change)`."""

    proof: Coercion
    kind_change: Coercion


def supply(proof: Coercion, args: Sequence[Type | Coercion]) -> Coercion:
    """The use of a scheme's proof: a variable, lemma or axiom short of its last arguments, or a `forall` coercion."""
    if args and isinstance(proof, (Hyp, Lemma, AxiomCo)):
        return type(proof)(*proof.key[1:-1], (*proof.args, *args))  # type: ignore[call-arg]
    for arg in args:
        proof = Inst(proof, Refl(arg) if isinstance(arg, Type) else arg)
    return proof
