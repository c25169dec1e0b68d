"""Haskell's entities, whether they come from a compiled library or from source.

An entity is known by its name in FC: the defining module's qualified name (`GHC.Maybe.Maybe`,
`GHC.Types.:`, `GHC.Tuple.(,)`, `GHC.Classes.(%,%)`), or a built-in's (`Int`, `Char`, `->`). Types,
constructors and other values are three name spaces. In every type here, synonyms are expanded and
kind arguments are explicit.
"""

import enum
from collections.abc import Mapping
from typing import NamedTuple

from fcore.diagnostics.place import Place
from fcore.syntax.declarations import Axiom, Equation, TypeDeclaration
from fcore.syntax.types import Type, Var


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


class Fixity(NamedTuple):
    associativity: str
    """"infixl", "infixr" or "infix"."""
    precedence: int


DEFAULT_FIXITY = Fixity("infixl", 9)


class TyCon(NamedTuple):
    """A type constructor, a class, a family, or a promoted constructor (`'GHC.Maybe.Just`)."""

    name: str
    declaration: TypeDeclaration
    """A library's has every role in its annotation. The kernel has its own for a built-in."""
    flavour: Flavour
    visibilities: tuple[Visibility, ...]
    """One for each parameter, then one for each `forall` binder and arrow along the result kind."""
    constructors: tuple[str, ...] = ()
    """In order of declaration, exported or not. A newtype has one; a class has none."""
    fixity: Fixity = DEFAULT_FIXITY
    parent: str | None = None
    """The class of an associated family, or the family of a data instance."""


class Synonym(NamedTuple):
    name: str
    params: tuple[Var, ...]
    result: Type
    """The kind of the body."""
    body: Type
    visibilities: tuple[Visibility, ...]
    """As for a `TyCon`."""
    fixity: Fixity = DEFAULT_FIXITY
    place: Place | None = None


class Method(NamedTuple):
    name: str
    type: Type
    """Over the class's parameters, without the class's own constraint."""
    has_default: bool = False
    default_signature: Type | None = None
    visibilities: tuple[Visibility, ...] = ()
    """Of the leading `forall` binders of `type`."""
    place: Place | None = None


class Associated(NamedTuple):
    """An associated type or data family."""

    family: str
    class_positions: tuple[int | None, ...]
    """For each of the family's parameters, which of the class's parameters it is, if any."""
    default: Equation | None = None


class Dependency(NamedTuple):
    """A functional dependency, between positions among all the class's parameters."""

    sources: tuple[int, ...]
    targets: tuple[int, ...]


class Class(NamedTuple):
    """What a class has beyond its `TyCon`, whose parameters these are.

    Its dictionary's constructor, `Module.C:Name`, takes the superclasses by `=>`, then the methods by `->`.
    The superclass of `~`, `~~` and `Coercible` is an `Eq`, which the constructor binds with a `Forall`.
    """

    name: str
    params: tuple[Var, ...]
    superclasses: tuple[Type, ...]
    methods: tuple[Method, ...]
    dependencies: tuple[Dependency, ...] = ()
    associated: tuple[Associated, ...] = ()


class DataCon(NamedTuple):
    name: str
    parent: str
    """The `TyCon` that it builds; for a data instance, the representation."""
    type: Type
    """Closed, as users see it: `forall a. Show a => a -> T [a]`."""
    visibilities: tuple[Visibility, ...]
    """Of the leading `forall` binders of `type`."""
    worker: Type
    """Closed: `forall params existentials. (index ~ T) => context => fields -> Parent params`.

    No field is unpacked. For a datatype this is the kernel's type for the constructor.
    """
    strict: tuple[bool, ...]
    """One for each field; the context does not count."""
    fields: tuple[str, ...] = ()
    """The qualified name of each field's selector, if it is a record."""
    fixity: Fixity = DEFAULT_FIXITY
    is_infix: bool = False
    """Whether it was declared between its fields."""
    place: Place | None = None


class Value(NamedTuple):
    """A function, a method, a field's selector, or a pattern synonym as an expression would use it."""

    name: str
    type: Type
    visibilities: tuple[Visibility, ...]
    """Of the leading `forall` binders of `type`."""


class ClassInstance(NamedTuple):
    name: str
    """Of its dictionary, such as `GHC.Base.$fMonadMaybe`."""
    variables: tuple[Var, ...]
    context: tuple[Type, ...]
    head: Type
    """The class, applied to all its arguments."""
    module: str
    overlap: Overlap = Overlap.NONE
    is_orphan: bool = False
    place: Place | None = None


class FamilyInstance(NamedTuple):
    """A data instance's axiom is not η-reduced: both its sides have every argument."""

    family: str
    axiom: Axiom
    module: str
    representation: str | None = None
    """The `TyCon` that a data instance declares."""


class Export(NamedTuple):
    name: str
    parent: str | None = None
    """The type or class `T` under which `T(..)` brings it. For a data instance's constructor, the family."""
    fixity: Fixity = DEFAULT_FIXITY


class Module(NamedTuple):
    """Exports go by their unqualified names. `values` has constructors, pattern synonyms and fields too."""

    name: str
    package: str
    types: Mapping[str, Export]
    values: Mapping[str, Export]
    instance_modules: frozenset[str] = frozenset()
    """Itself, and the modules with orphan or family instances that importing it makes visible."""
