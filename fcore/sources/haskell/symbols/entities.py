"""Haskell's entities, whether they come from a compiled library or from source.

In every type here, synonyms are expanded and kind arguments are explicit.
"""

import enum
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import attrs

from fcore.diagnostics.place import Place
from fcore.sources.haskell.names.name import Name
from fcore.sources.haskell.parse.fixity import DEFAULT, Precedence
from fcore.sources.haskell.symbols.polytypes import sides, sigma_type, split_sigma
from fcore.syntax.binding import instantiate, substitute
from fcore.syntax.declarations import Axiom, Equation, TypeDeclaration
from fcore.syntax.types import Forall, Type, Var, apply


class Visibility(enum.Enum):
    """An argument is written always, or only after `@`, or never."""

    REQUIRED = "r"
    SPECIFIED = "s"
    INFERRED = "i"


class Flavour(enum.StrEnum):
    DATA = "data"
    NEWTYPE = "newtype"
    CLASS = "class"
    FAMILY = "family"
    DATA_FAMILY = "data family"
    DATA_INSTANCE = "data instance"
    """The representation of a `data instance` or a `newtype instance`."""
    PROMOTED = "promoted"
    PRIMITIVE = "primitive"


class Overlap(enum.StrEnum):
    NONE = "none"
    OVERLAPPABLE = "overlappable"
    OVERLAPPING = "overlapping"
    OVERLAPS = "overlaps"
    INCOHERENT = "incoherent"


class TyCon(NamedTuple):
    """A type constructor, a class, a family, or a promoted constructor (`'GHC.Maybe.Just`)."""

    name: Name
    declaration: TypeDeclaration
    """A library's has every role in its annotation. The kernel has its own for a built-in."""
    flavour: Flavour
    visibilities: tuple[Visibility, ...]
    """One for each parameter, then one for each `forall` binder and arrow along the result kind."""
    constructors: tuple[Name, ...] = ()
    """In order of declaration, exported or not. A newtype has one; a class has none."""
    parent: Name | None = None
    """The class of an associated family, or the family of a data instance."""


class Synonym(NamedTuple):
    name: Name
    params: tuple[Var, ...]
    result: Type
    """The kind of the body."""
    body: Type
    visibilities: tuple[Visibility, ...]
    """As for a `TyCon`."""
    place: Place | None = None


class Method(NamedTuple):
    name: Name
    type: Type
    """Over the class's parameters, without the class's own constraint."""
    has_default: bool = False
    default_signature: Type | None = None
    visibilities: tuple[Visibility, ...] = ()
    """Of the leading `forall` binders of `type`."""
    place: Place | None = None


class Associated(NamedTuple):
    """An associated type or data family."""

    family: Name
    class_positions: tuple[int | None, ...]
    """For each of the family's parameters, which of the class's parameters it is, if any."""
    default: Equation | None = None


class Dependency(NamedTuple):
    """A functional dependency, between positions among all the class's parameters."""

    sources: tuple[int, ...]
    targets: tuple[int, ...]


@attrs.frozen(eq=False)
class Class:
    """What a class has beyond its `TyCon`, whose parameters these are.

    Its dictionary's constructor, `Module.C:Name`, takes the superclasses by `=>`, then the methods by `->`.
    The superclass of `~`, `~~` and `Coercible` is an `Eq`, which the constructor binds with a `Forall`.
    """

    name: Name
    params: tuple[Var, ...]
    superclasses: tuple[Type, ...]
    methods: tuple[Method, ...]
    dependencies: tuple[Dependency, ...] = ()
    associated: tuple[Associated, ...] = ()

    @property
    def constraint(self) -> Type:
        return apply(self.name.constant, self.params)

    @property
    def dictionary_constructor(self) -> str:
        return self.name.beside(f"C:{self.name.text}")

    def over(self, body: Type) -> Type:
        return sigma_type(self.params, [self.constraint], body)

    def at(self, args: Sequence[Type], types: Sequence[Type]) -> list[Type]:
        """Types over the class's parameters, at these arguments."""
        values = dict(zip(self.params, args))
        return [substitute(each, values) for each in types]


class Parts(NamedTuple):
    """`forall variables. context => fields -> result`. A variable whose kind is an `Eq` is an equality."""

    variables: Sequence[Var]
    context: Sequence[Type]
    fields: Sequence[Type]
    result: Type


@attrs.frozen(eq=False, slots=False)
class ConLike:
    """What builds a value and matches it: a data constructor, or a pattern synonym."""

    name: Name
    parent: Name | None
    """The `TyCon` that a constructor builds; for a data instance, the representation. None for a pattern synonym."""
    type: Type
    """Closed, as users see it: `forall a. Show a => a -> T [a]`."""
    visibilities: tuple[Visibility, ...]
    """Of the leading `forall` binders of `type`."""
    worker: Type
    """Closed: `forall universals existentials. (index ~ T) => context => fields -> Parent universals`.

    No field is unpacked. For a datatype this is the kernel's type for the constructor.
    """
    strict: tuple[bool, ...]
    """One for each field; the context does not count."""
    labels: tuple[Name, ...] = ()
    """Each field's selector, if it is a record."""
    fixity: Precedence = DEFAULT
    is_infix: bool = False
    """Whether it was declared between its fields."""
    place: Place | None = None

    @cached_property
    def written(self) -> Parts:
        return self._parts(self.type)

    def worker_at(self, universals: Sequence[Type]) -> Type:
        rest = self.worker
        for _ in universals:
            assert isinstance(rest, Forall)
            rest = rest.body
        return instantiate(rest, universals)

    def matched_at(self, universals: Sequence[Type]) -> Parts:
        """What a pattern brings into scope."""
        return self._parts(self.worker_at(universals))

    def _parts(self, type_: Type) -> Parts:
        variables, context, rest = split_sigma(type_)
        fields = []
        for _ in self.strict:
            field, rest = sides(rest)
            fields.append(field)
        return Parts(variables, context, fields, rest)


class Value(NamedTuple):
    """A function, a method, a field's selector, or a pattern synonym as an expression would use it."""

    name: Name
    type: Type
    visibilities: tuple[Visibility, ...]
    """Of the leading `forall` binders of `type`."""


@attrs.define(eq=False)
class ClassInstance:
    name: str
    """Of its dictionary, such as `GHC.Base.$fMonadMaybe`."""
    variables: tuple[Var, ...]
    context: tuple[Type, ...]
    """A deriving clause's is empty until it has been inferred."""
    head: Type
    """The class, applied to all its arguments."""
    module: str
    overlap: Overlap = Overlap.NONE
    is_orphan: bool = False
    place: Place | None = None

    def over(self, body: Type) -> Type:
        return sigma_type(self.variables, self.context, body)


class FamilyInstance(NamedTuple):
    """A data instance's axiom is not η-reduced: both its sides have every argument."""

    family: Name
    axiom: Axiom
    module: str
    representation: Name | None = None
    """The `TyCon` that a data instance declares."""
