"""Terms as inference leaves them: FC's, with the few forms below. `finish` makes plain FC of them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import attrs

from fcore.sources.haskell.infer.evidence import Argument, Unpacking
from fcore.sources.haskell.infer.variables import Skolem
from fcore.sources.haskell.names import wired
from fcore.syntax.coercions import Coercion
from fcore.syntax.terms import Construct, Lam, Local, Term, TyLam, call
from fcore.syntax.types import Type, Var


def abstraction(variables: Sequence[Var], dictionaries: Sequence[tuple[Type, Local]], body: Term) -> Term:
    for constraint, dictionary in reversed(dictionaries):
        body = Lam(dictionary, constraint, body)
    for variable in reversed(variables):
        body = TyLam(variable, body)
    return body


def list_of(item: Type, items: Sequence[Term]) -> Term:
    term = call(Construct(wired.NIL.fc), item)
    for each in reversed(items):
        term = call(Construct(wired.CONS.fc), item, each, term)
    return term


@attrs.define(eq=False)
class Inline(Term):
    """A function of `arity` arguments, of any sort, whose code is chosen once they are solved."""

    type: Type
    arity: int
    build: Callable[[Sequence[Argument]], Term]


@attrs.define(eq=False)
class Retyped(Term):
    """The term at a type that differs from its own in casts alone, where a case or a call must see its head."""

    term: Term
    type: Type


@attrs.define(eq=False)
class Jump(Term):
    """Where a failed match goes. Count each use with `take`."""

    uses: int = 0

    def take(self) -> Jump:
        self.uses += 1
        return self


@attrs.define(eq=False)
class Attempt(Term):
    """`first`, in which the jump stands for `second()`. That is not built unless it is needed."""

    jump: Jump
    first: Term
    second: Callable[[], Term]
    type: Type


# Patterns. None is the wildcard.


class Named(NamedTuple):
    variable: Local
    inner: Pattern


class Coerced(NamedTuple):
    """Matches the value cast to `type`."""

    proof: Coercion
    type: Type
    inner: Pattern


class Viewed(NamedTuple):
    """Matches `view`, of this type, in which `variable` stands for the value."""

    variable: Local
    view: Term
    type: Type
    inner: Pattern


class Constructed(NamedTuple):
    """`hidden` binds the existentials, equalities and dictionaries."""

    constructor: str
    type: Type
    siblings: int
    hidden: tuple[Skolem | Local, ...]
    unpackings: list[Unpacking]
    fields: tuple[tuple[Local, Type, Pattern], ...]


class Constant(NamedTuple):
    """A primitive literal if the value is an Int or a Char, and otherwise `general`."""

    value: int | str
    general: Pattern


class Forced(NamedTuple):
    inner: Pattern


class Lazy(NamedTuple):
    """Each variable is bound by `let`, to a match of the value against `inner` for a twin of it."""

    inner: Pattern
    variables: tuple[tuple[Local, Local, Type], ...]
    failure: Callable[[Type], Term]


Pattern = Named | Coerced | Viewed | Constructed | Constant | Forced | Lazy | None


class Row(NamedTuple):
    """`jump`, if there is one, is where the body's guards go when none holds."""

    patterns: Sequence[Pattern]
    body: Term
    jump: Jump | None = None


class Column(NamedTuple):
    """The value is a variable, perhaps cast, unless the match has this column alone."""

    value: Term
    type: Type


@attrs.define(eq=False)
class Match(Term):
    columns: Sequence[Column]
    rows: Sequence[Row]
    type: Type
    otherwise: Callable[[], Term]
    compiled: Term | None = None
