"""Terms. They are compared by identity, and bind their variables by object, not by index."""

from __future__ import annotations

from fcore.syntax.coercions import Coercion
from fcore.syntax.records import record
from fcore.syntax.types import Type, Var


class Term:
    __slots__ = ()


@record
class Local(Term):
    """A term variable: the object in its binder is also each of its occurrences."""

    name: str


@record
class Global(Term):
    """A `def`, an `assume` or a primitive."""

    name: str


@record
class Construct(Term):
    """A data constructor. It takes the datatype's parameters first."""

    name: str


@record
class Literal(Term):
    """An `Int`, or a `Char` as a string of length one."""

    value: int | str


@record
class Lam(Term):
    """Its type has `=>` for an arrow if the variable's type has kind Constraint."""

    variable: Local
    type: Type
    body: Term


@record
class TyLam(Term):
    """`/\\(a : k). e`, and `/\\(c : A ~ B). e`."""

    variable: Var
    body: Term


@record
class Apply(Term):
    """`e x`, `e @T` and `e {c}`."""

    function: Term
    argument: Term | Type | Coercion


@record
class CastTerm(Term):
    term: Term
    coercion: Coercion


@record
class Binding:
    variable: Local
    type: Type
    value: Term


@record
class Let(Term):
    binding: Binding
    body: Term


@record
class LetRec(Term):
    bindings: tuple[Binding, ...]
    body: Term


@record
class Branch:
    """The pattern is a constructor, a literal, or None for the default.

    There is one binder for each existential, equality and field, in the constructor's order. The
    kernel takes their kinds from the constructor, so a `Var` here may have the kind `INFERRED`.
    """

    pattern: Construct | Literal | None
    binders: tuple[Var | Local, ...]
    body: Term


@record
class Case(Term):
    """Evaluates the scrutinee, even if the only branch is the default."""

    scrutinee: Term
    result: Type
    branches: tuple[Branch, ...]


def call(function: Term, *arguments: Term | Type | Coercion) -> Term:
    for argument in arguments:
        function = Apply(function, argument)
    return function
