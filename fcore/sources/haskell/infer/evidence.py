"""The terms that the solver leaves as evidence. They say which dictionary is meant, not what its code is."""

from __future__ import annotations

from typing import NamedTuple

import attrs

from fcore.sources.haskell.infer.variables import Skolem
from fcore.sources.haskell.symbols.entities import Class, ClassInstance
from fcore.syntax.coercions import Coercion
from fcore.syntax.terms import Local, Term
from fcore.syntax.types import Type

Argument = Term | Type | Coercion


@attrs.define(eq=False)
class Evidence(Term):
    """A term that is filled in later, such as a dictionary.

    One that its derivation needs twice, or needs in order to build itself, has a `name`, and the
    root of the derivation lists it as `shared`.
    """

    type: Type
    term: Term | None = None
    name: Local | None = None
    shared: tuple[Evidence, ...] = ()


@attrs.define(eq=False)
class InstanceFunction(Term):
    """Takes the instance's variables, and dictionaries for its context."""

    instance: ClassInstance


@attrs.define(eq=False)
class SuperclassSelector(Term):
    """Takes the class's arguments, and a dictionary."""

    class_: Class
    index: int


@attrs.define(eq=False)
class BuiltIn(Term):
    """The dictionary for a constraint that has no declared instance, such as `KnownNat 3`."""

    constraint: Type


class Unpacking(NamedTuple):
    """`case dictionary of constructor {variable} -> …`, for a class such as `~` that boxes an equality."""

    dictionary: Term
    constructor: str
    variable: Skolem


@attrs.define(eq=False)
class Opened(Term):
    """The body, under those of its scope's unpackings that it uses. The solver adds to the list."""

    unpackings: list[Unpacking]
    body: Term
    type: Type
