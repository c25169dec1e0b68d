"""What a source tells the role audits, as plain data: deriving requests, exports and signatures.

Types and values go by their names in FC.
"""

import enum
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import NamedTuple, Self

import attrs

from fcore.diagnostics import Diagnostic
from fcore.diagnostics.fixes import TextEdit
from fcore.diagnostics.place import Place
from fcore.syntax.types import Eq, Role, Type, Var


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


class RefusedCoercion(NamedTuple):
    """An error about a representational equality, for the role inference to add its reasons to."""

    diagnostic: Diagnostic
    wanted: Eq
    variables: tuple[Var, ...]
    """As in a `DerivingRequest`."""
    unwrappable: Callable[[str], bool]


class Module(NamedTuple):
    """One of the program's own modules, with all that it exports or re-exports."""

    name: str
    file: str
    exposed: bool
    """Whether clients can import it. Without a package description, they can, unless it is `Main`."""
    types: Collection[str]
    opened: Collection[str]
    """The types of which it exports a constructor."""
    values: Collection[str]


class ValueSignature(NamedTuple):
    """A top-level function, a class's method or a pattern synonym; not a constructor or a selector."""

    name: str
    type: Type
    """Closed. A method's has its class in the context."""
    place: Place | None


class ClassInstance(NamedTuple):
    """A class instance. A derived one may leave out the context that would be inferred for it."""

    variables: tuple[Var, ...]
    context: tuple[Type, ...]
    head: Type
    place: Place | None
    derived: bool = False


class Class(NamedTuple):
    """One of the program's own classes."""

    name: str
    params: tuple[Var, ...]
    methods: tuple[ValueSignature, ...]
    """Here their types are over `params`, without the class's own constraint."""
    associated: tuple[tuple[str, tuple[int | None, ...]], ...]
    """Each associated family, with the position in `params`, if any, of each of its parameters."""
    unwrappable: Callable[[str], bool]
    """As in a `DerivingRequest`, in the class's own module."""


class Wrapper(NamedTuple):
    """A newtype's constructor, unqualified, and a module from which clients can import it, if any."""

    constructor: str
    module: str | None


class Conversion(NamedTuple):
    """What a client can do with a type: change the parameters at these positions."""

    type: str
    module: str
    """Where the client imports the type from."""
    positions: tuple[int, ...]


class ClassPurpose(enum.Enum):
    """What the custom of a language says that a class does with the types that it constrains."""

    LAYOUT = SHAPES = enum.auto()
    """Its instance decides how values are ordered, hashed or laid out."""
    INCIDENTAL = enum.auto()
    """It prints, forces or calculates: no stored value depends on which instance did."""
    MAPPING = MAPS = enum.auto()
    """Incidental, and an instance for a type constructor changes the parameters that it leaves out."""
    UNKNOWN = UNSAID = enum.auto()


class Edit(TextEdit):
    """Puts whole `lines` in the place of `removed` lines, of which the first is number `line`."""

    def __new__(cls, file: str, line: int, removed: int, lines: Sequence[str]) -> Self:
        return super().__new__(cls, file, line, 1, line + removed, 1, "".join([f"{each}\n" for each in lines]))


class Remedies(ABC):
    """What takes the source language's own syntax and customs to read or to write."""

    def purpose(self, class_name: str) -> ClassPurpose:
        return self.bearing(class_name)

    @abstractmethod
    def bearing(self, class_name: str) -> ClassPurpose:
        """The name under which the Haskell source defines `purpose`."""

    @abstractmethod
    def is_internal(self, module: str) -> bool:
        """Whether the module's name warns clients off."""

    @abstractmethod
    def is_unsafe(self, name: str) -> bool:
        """Whether a function's or a module's name says that callers must keep an invariant themselves."""

    @abstractmethod
    def is_untyped(self, type_name: str) -> bool:
        """Whether this type stands in for values of any other."""

    @abstractmethod
    def is_silenced(self, type_name: str) -> bool:
        """Whether a comment at the declaration says that its roles are as intended."""

    @abstractmethod
    def casts_unsafely(self, type_name: str) -> bool:
        """Whether the type's module has a cast that the type system does not check."""

    @abstractmethod
    def annotation(self, type_name: str, roles: Sequence[Role | None]) -> str:
        """The declaration that gives the type these roles, one for every parameter; None leaves one as it is."""

    @abstractmethod
    def client(self, conversion: Conversion) -> str:
        """A module that makes the conversion."""

    @abstractmethod
    def constraint(self, variables: Sequence[Var], given: Eq | None, wanted: Eq) -> str:
        """The context that would supply a representational equality."""

    @abstractmethod
    def annotate(
        self, roles: Mapping[str, Sequence[Role | None]], lines_of: Callable[[str], Sequence[str]]
    ) -> Mapping[str, Sequence[TextEdit]]:
        """For each type, the edits that give it these roles. `lines_of` gives a file's lines, without their ends.

        A type whose declaration has no text of its own, as a macro's has not, is left out.
        """


class Interface(ABC):
    """What a package shows its clients. Nothing is worked out until it is asked for."""

    @abstractmethod
    def modules(self) -> Sequence[Module]: ...

    @abstractmethod
    def signatures(self, type_name: str) -> Iterable[ValueSignature]:
        """Those that mention the type, through synonyms too. One that cannot be read is left out."""

    @abstractmethod
    def instances(self, type_name: str) -> Iterable[ClassInstance]:
        """The program's own instances whose heads mention the type."""

    @abstractmethod
    def classes(self) -> Iterable[Class]: ...

    @abstractmethod
    def wrapper(self, axiom: str) -> Wrapper | None:
        """Of a newtype or a newtype instance, a library's too."""

    @abstractmethod
    def remedies(self) -> Remedies: ...


# The names by which the Haskell source knows these.
Bearing = ClassPurpose
Instance = ClassInstance
Signature = ValueSignature
