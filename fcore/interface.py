"""What a source tells the role audits, as plain data: deriving requests, exports and signatures."""

from collections.abc import Callable

import attrs

from fcore.syntax.place import Place
from fcore.syntax.types import Type, Var


@attrs.frozen(kw_only=True, eq=False)
class Method:
    """The method's type in the instance that exists, and in the one to derive."""

    name: str
    source: Type
    target: Type
    place: Place | None = None


@attrs.frozen(kw_only=True, eq=False)
class DerivingRequest:
    """An instance for `target` made by coercing each method of the instance for `source`.

    `variables` is a telescope that binds all the types. It ends with the givens: coercion
    variables, for equalities and for schemes (`forall x y. (x ~R y) => m x ~R m y`).
    """

    subject: str
    class_name: str
    source: Type
    target: Type
    variables: tuple[Var, ...]
    methods: tuple[Method, ...]
    infers_context: bool
    """A deriving clause, unlike a standalone instance, may add simple constraints on its variables."""
    unwrappable: Callable[[str], bool]
    """Whether this newtype or data instance axiom may be used: is its constructor in scope?"""
    place: Place


@attrs.frozen(kw_only=True, eq=False)
class Interface:
    """What a package shows its clients."""
