"""Types, which are also kinds."""

from __future__ import annotations

import enum
import itertools
import operator
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, Self

from fcore.syntax.nodes import NO_VARIABLES, TABLE, Binder, Node, intern, node, union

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

_USES_ITS_EQUALITY = Role.P
"""Marks, in place of a role that no binder has, the erasure of a `forall` whose casts use the equality that it binds.

Its kind may rest on that equality, which may be false, so it must not equal the same type without the casts.
"""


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
        self.name, self.kind, self.serial = name, kind, next(_serials)
        self.role = role if type(role) is Role else Role(role)
        self.key, self.loose, self.erased = (), 0, None
        self.free = kind.free | {self}

    def __reduce__(self) -> tuple[Any, ...]:
        return Var, (self.name, self.kind, self.role)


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

    def __new__(cls, value: int | str) -> Self:
        if isinstance(value, str):
            return Node.__new__(cls, str(value))
        if operator.index(value) < 0:
            raise ValueError("a type-level number cannot be negative")
        return Node.__new__(cls, int(value))


@node
class CharLit(Lit):
    """A type-level character, of kind `Char`."""

    @classmethod
    def validated(cls, *parts: Any) -> tuple[Any, ...]:
        ord(parts[0])
        return parts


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
            return intern(found)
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
            if type(role) is not Role:
                return Eq(Role(role), left, right)
            found = object.__new__(Eq)
            found.role, found.left, found.right, found.key = role, left, right, key
            found.loose = left.loose if left.loose > right.loose else right.loose
            found.free = union(left.free, right.free) if right.free else left.free
            found.erased = Eq(role, erase(left), erase(right)) if left.erased or right.erased else None
            return intern(found)
        return found

    def map(self, change: Callable[[Any, int], Any], depth: int) -> Eq:
        return Eq(self.role, change(self.left, depth), change(self.right, depth))


@node
class Forall(Type, Binder):
    """Binds a type of kind `domain` or, if that is an `Eq`, a coercion: `(A ~ B) => T`.

    Build it with `binding.forall` and take it apart with `binding.open_forall`.
    """

    domain: Type
    body: Type
    role: Role

    def __new__(cls, domain: Type, body: Type, role: Role, name: str) -> Forall:
        found: Forall | None = TABLE.get((Forall, domain, body, role))
        if found is None:
            found = object.__new__(Forall)
            found.domain, found.body, found.role, found.latest_name = domain, body, Role(role), name
            found = found.register((Forall, domain, body, found.role))
        return found.named(name)

    if TYPE_CHECKING:

        def __init__(self, domain: Type, body: Type, role: Role, name: str) -> None: ...

    def finish(self) -> None:
        self.loose = max(self.domain.loose, self.body.loose - 1)
        if self.domain.erased or self.body.erased:
            role = _USES_ITS_EQUALITY if self.uses_its_equality() else self.role
            self.erased = Forall(erase(self.domain), erase(self.body), role, self.latest_name)

    def uses_its_equality(self) -> bool:
        """Whether it binds a coercion that a cast in the body mentions."""
        seen: set[tuple[Node, int]] = set()
        pending: list[tuple[Node, int]] = [(self.body, 0)] if isinstance(self.domain, Eq) else []
        while pending:
            part, depth = each = pending.pop()
            if part.loose == depth + 1:
                return True
            if part.loose > depth and each not in seen:
                seen.add(each)
                children = part.children()
                pending += [(child, depth) for child in children[:-1]]
                pending += [(child, depth + isinstance(part, Binder)) for child in children[-1:]]  # Its body.
        return False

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
