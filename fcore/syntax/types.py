"""Types, which are also kinds."""

from __future__ import annotations

import enum
import itertools
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, Self

from fcore.syntax.nodes import NO_VARIABLES, TABLE, Node, node, union

if TYPE_CHECKING:
    from fcore.syntax.coercions import Coercion


class Role(enum.IntEnum):
    """Ordered from finest to coarsest. FC₂'s C and T are N and R."""

    N = 0
    R = 1
    P = 2

    @property
    def word(self) -> str:
        return ("nominal", "representational", "phantom")[self]


class Type(Node):
    __slots__ = ()


_serials = itertools.count()


class Var(Type):
    """A free type variable, or a coercion variable if its kind is a proposition.

    Each is distinct from every other, whatever its name. `role` is FC₂'s annotation on a binder.
    A source may subclass it for unification variables.
    """

    __slots__ = ("kind", "name", "role", "serial")
    __match_args__ = ("name", "kind")

    def __new__(cls, *_parts: Any, **_named: Any) -> Self:
        return object.__new__(cls)

    def __init__(self, name: str, kind: Type, role: Role = Role.N) -> None:
        self.name, self.kind, self.role, self.serial = name, kind, role, next(_serials)
        self.key, self.loose, self.erased = (), 0, None
        self.free = kind.free | {self}


@node
class Bound(Type):
    """A de Bruijn index. It is seen only inside a binder that has not been opened."""

    index: int

    def finish(self) -> None:
        self.loose = self.index + 1


@node
class Con(Type):
    """A declared or built-in constant. A promoted constructor's name starts with a tick."""

    name: str


@node
class Lit(Type):
    """A type-level natural number or symbol."""

    value: int | str


@node
class App(Type):
    """A head, itself no application, with one argument or more. `apply` builds one from any parts."""

    head: Type
    args: tuple[Type, ...]

    def __new__(cls, head: Type, args: tuple[Type, ...]) -> App:
        # The commonest node by far, so it is built without the general machinery.
        if isinstance(head, App):
            args, head = head.args + args, head.head
        key = (App, head, args)
        found: App | None = TABLE.get(key)
        if found is None:
            if not args:
                raise ValueError("an application needs an argument")
            loose, free, has_cast = head.loose, head.free, head.erased is not None
            for arg in args:
                if arg.loose > loose:
                    loose = arg.loose
                if arg.free is not NO_VARIABLES and arg.free is not free:
                    free = union(free, arg.free) if free else arg.free
                if arg.erased is not None:
                    has_cast = True
            found = object.__new__(App)
            found.head, found.args, found.key, found.loose, found.free = head, args, key, loose, free
            found.erased = App(erase(head), tuple([erase(arg) for arg in args])) if has_cast else None
            TABLE[key] = found
        return found

    def children(self) -> list[Node]:
        return [self.head, *self.args]

    def map(self, change: Callable[[Any, int], Any], depth: int) -> App:
        return App(change(self.head, depth), tuple([change(arg, depth) for arg in self.args]))


@node
class Eq(Type):
    """The proposition `left ~role right`. It has no kind: it classifies coercions."""

    role: Role
    left: Type
    right: Type

    def __new__(cls, role: Role, left: Type, right: Type) -> Eq:
        # The kernel builds one for every coercion that it checks.
        key = (Eq, role, left, right)
        found: Eq | None = TABLE.get(key)
        if found is None:
            found = object.__new__(Eq)
            found.role, found.left, found.right, found.key = role, left, right, key
            found.loose = left.loose if left.loose > right.loose else right.loose
            found.free = union(left.free, right.free) if right.free else left.free
            found.erased = Eq(role, erase(left), erase(right)) if left.erased or right.erased else None
            TABLE[key] = found
        return found

    def map(self, change: Callable[[Any, int], Any], depth: int) -> Eq:
        return Eq(self.role, change(self.left, depth), change(self.right, depth))


@node
class Forall(Type):
    """Binds a type of kind `domain` or, if that is an `Eq`, a coercion: `(A ~ B) => T`.

    Build it with `binding.forall` and take it apart with `binding.open_forall`. The name is a hint
    for printing, and the first one given to an α-equivalent type stays.
    """

    domain: Type
    body: Type
    role: Role
    name: str

    def __new__(cls, domain: Type, body: Type, role: Role, name: str) -> Forall:
        key = (Forall, domain, body, role)
        found: Forall | None = TABLE.get(key)
        if found is None:
            found = object.__new__(Forall)
            found.domain, found.body, found.role, found.name = domain, body, role, name
            found.register(key)
        return found

    def finish(self) -> None:
        self.loose = max(self.domain.loose, self.body.loose - 1)
        if self.domain.erased or self.body.erased:
            self.erased = Forall(erase(self.domain), erase(self.body), self.role, self.name)

    def map(self, change: Callable[[Any, int], Any], depth: int) -> Forall:
        return Forall(change(self.domain, depth), change(self.body, depth + 1), self.role, self.name)


@node
class Cast(Type):
    """`(type |> coercion)`: the same type, at a provably equal kind."""

    type: Type
    coercion: Coercion

    def finish(self) -> None:
        self.erased = erase(self.type)


def erase(type_: Type) -> Type:
    """The type without its casts. Two types of one kind are equal if these are identical."""
    return type_.erased or type_


def uncast(type_: Type) -> Type:
    """The type without its outermost casts."""
    while isinstance(type_, Cast):
        type_ = type_.type
    return type_


def apply(head: Type, args: Iterable[Type]) -> Type:
    given = tuple(args)
    return App(head, given) if given else head


def spine(type_: Type) -> tuple[Type, tuple[Type, ...]]:
    """A type's head and its arguments, of which there may be none."""
    return (type_.head, type_.args) if isinstance(type_, App) else (type_, ())


def is_proposition(classifier: Type) -> bool:
    """Whether this is an equality or a scheme, `forall …. A ~ B`, rather than a kind."""
    while isinstance(classifier, Forall):
        classifier = classifier.body
    return isinstance(classifier, Eq)


def bare_spine(type_: Type) -> tuple[Type, tuple[Type, ...]]:
    """Like `spine`, but through any casts around the type and its head."""
    head, args = spine(uncast(type_))
    while isinstance(head, Cast):
        head, inner = spine(uncast(head))
        args = inner + args
    return head, args
