"""Terms. They are compared by identity, and bind their variables by object, not by index."""

from __future__ import annotations

import operator

import attrs

from fcore.syntax.coercions import Coercion
from fcore.syntax.types import Type, Var


class Term:
    __slots__ = ()


@attrs.define(eq=False)
class Local(Term):
    """A term variable: the object in its binder is also each of its occurrences."""

    name: str


@attrs.define(eq=False)
class Global(Term):
    """A `def`, an `assume` or a primitive."""

    name: str


@attrs.define(eq=False)
class Construct(Term):
    """A data constructor. It takes the datatype's parameters first."""

    name: str


@attrs.define(eq=False)
class Literal(Term):
    """An `Int`, or a `Char` as a string of length one."""

    value: int | str

    def __attrs_post_init__(self) -> None:
        if isinstance(self.value, str):
            if len(self.value) != 1:
                raise ValueError("a Char is a string of length one")
        else:
            self.value = int(operator.index(self.value))


@attrs.define(eq=False)
class Lam(Term):
    """Its type has `=>` for an arrow if the variable's type has kind Constraint."""

    variable: Local
    type: Type
    body: Term


@attrs.define(eq=False)
class TyLam(Term):
    """`/\\(a : k). e`, and `/\\(c : A ~ B). e`."""

    variable: Var
    body: Term


@attrs.define(eq=False)
class Apply(Term):
    """`e x`, `e @T` and `e {c}`."""

    function: Term
    argument: Term | Type | Coercion


@attrs.define(eq=False)
class CastTerm(Term):
    term: Term
    coercion: Coercion


@attrs.define(eq=False)
class Binding:
    variable: Local
    type: Type
    value: Term


@attrs.define(eq=False)
class Let(Term):
    binding: Binding
    body: Term


@attrs.define(eq=False)
class LetRec(Term):
    bindings: tuple[Binding, ...]
    body: Term


@attrs.define(eq=False)
class Branch:
    """The pattern is a constructor, a literal, or None for the default.

    There is one binder for each existential, equality and field, in the constructor's order. The
    kernel takes their kinds from the constructor, so a `Var` here may have the kind `INFERRED`.
    """

    pattern: Construct | Literal | None
    binders: tuple[Var | Local, ...]
    body: Term


@attrs.define(eq=False)
class Case(Term):
    """Evaluates the scrutinee, even if the only branch is the default."""

    scrutinee: Term
    result: Type
    branches: tuple[Branch, ...]


def call(function: Term, *arguments: Term | Type | Coercion) -> Term:
    for argument in arguments:
        function = Apply(function, argument)
    return function
