"""Haskell's modules, types and declarations, as written. Nothing here is scoped or desugared.

Every node's `at` is an offset that `Module.place` turns into a Place. A qualifier is "" where none is
written. Operators are named without parentheses or backquotes. Built-in syntax in prefix form is a
`TCon` named "[]", "()", "(,)", "(#,#)", "(#|#)", "->" and so on. Expressions are in `expressions`.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal, NamedTuple, TypeAlias

import attrs

from fcore.diagnostics import Diagnostic
from fcore.diagnostics.place import Place
from fcore.sources.haskell.parse.text import Text


class Syntax:
    __slots__ = ()

    def __repr__(self) -> str:  # One for all, as generating each class's own slows start-up.
        shown = [repr(getattr(self, field.name)) for field in attrs.fields(type(self)) if field.repr]  # type: ignore[arg-type]
        return f"{type(self).__name__}({', '.join(shown)})"


# Types. Parentheses leave no node: a `TInfix` directly inside another was parenthesised.


@attrs.define(eq=False, repr=False)
class TVar(Syntax):
    at: int
    name: str


@attrs.define(eq=False, repr=False)
class TCon(Syntax):
    """Without a tick, it may still turn out to be a promoted constructor."""

    at: int
    name: str
    qualifier: str = ""
    ticked: bool = False


@attrs.define(eq=False, repr=False)
class TApp(Syntax):
    """The head is never a `TApp`."""

    at: int
    head: Type
    arguments: tuple[Type, ...]


@attrs.define(eq=False, repr=False)
class TKindArgument(Syntax):
    """`@k`, among the arguments of a `TApp`."""

    at: int
    kind: Type


@attrs.define(eq=False, repr=False)
class TFun(Syntax):
    at: int
    argument: Type
    result: Type
    multiplicity: Type | None = None


@attrs.define(eq=False, repr=False)
class TQualified(Syntax):
    """`(C a, D b) => t`."""

    at: int
    context: tuple[Type, ...]
    body: Type


@attrs.define(eq=False, repr=False)
class Binder(Syntax):
    at: int
    name: str
    kind: Type | None = None
    inferred: bool = False
    """Written in braces."""


@attrs.define(eq=False, repr=False)
class TForall(Syntax):
    at: int
    binders: tuple[Binder, ...]
    body: Type
    visible: bool = False
    """`forall k -> t`."""


@attrs.define(eq=False, repr=False)
class TList(Syntax):
    """One item and no tick: the type of lists. Otherwise a promoted list. A bare `[]` is a `TCon`."""

    at: int
    items: tuple[Type, ...]
    ticked: bool = False


@attrs.define(eq=False, repr=False)
class TTuple(Syntax):
    """A boxed tuple has two items or more: `()` is a `TCon`."""

    at: int
    items: tuple[Type, ...]
    sort: Literal["boxed", "promoted", "unboxed", "sum"] = "boxed"


@attrs.define(eq=False, repr=False)
class TInfix(Syntax):
    """A flat chain for `fixity.resolve`, with one more operand than operators. `~` is an operator."""

    at: int
    operands: tuple[Type, ...]
    operators: tuple[TCon | TVar, ...]


@attrs.define(eq=False, repr=False)
class TKinded(Syntax):
    at: int
    type: Type
    kind: Type


@attrs.define(eq=False, repr=False)
class TLiteral(Syntax):
    at: int
    value: int | str
    is_char: bool = False


@attrs.define(eq=False, repr=False)
class TStar(Syntax):
    """`*` under StarIsType. Otherwise `*` is an operator like any other."""

    at: int


@attrs.define(eq=False, repr=False)
class TWildcard(Syntax):
    at: int


@attrs.define(eq=False, repr=False)
class TImplicit(Syntax):
    """The constraint `?name :: type`."""

    at: int
    name: str
    type: Type


@attrs.define(eq=False, repr=False)
class TUnsupported(Syntax):
    """A splice, a quasi-quotation, or syntax newer than GHC 9.0. `what` is a phrase: "a splice"."""

    at: int
    what: str


Type: TypeAlias = (
    TVar
    | TCon
    | TApp
    | TKindArgument
    | TFun
    | TQualified
    | TForall
    | TList
    | TTuple
    | TInfix
    | TKinded
    | TLiteral
    | TStar
    | TWildcard
    | TImplicit
    | TUnsupported
)

# Parts of declarations.


class Field(NamedTuple):
    at: int
    name: str | None
    type: Type
    strictness: str = ""
    """"!", "~" or ""."""


@attrs.define(eq=False, repr=False)
class Constructor(Syntax):
    """`A, B :: T` gives two constructors, and `x, y :: T` two fields, which share their types."""

    at: int
    name: str
    binders: tuple[Binder, ...] | None
    """None if no `forall` is written."""
    context: tuple[Type, ...]
    fields: tuple[Field, ...]
    result: Type | None = None
    """Present just in GADT syntax."""
    form: Literal["prefix", "infix", "record"] = "prefix"


Strategy: TypeAlias = Literal["stock", "newtype", "anyclass", "via"]


class Deriving(NamedTuple):
    """One `deriving` clause."""

    at: int
    classes: tuple[Type, ...]
    strategy: Strategy | None = None
    via: Type | None = None


class Dependency(NamedTuple):
    """A functional dependency, or an injectivity annotation."""

    at: int
    left: tuple[str, ...]
    right: tuple[str, ...]


@attrs.define(eq=False, repr=False)
class Declaration(Syntax):
    at: int
    end: int


@attrs.define(eq=False, repr=False)
class Data(Declaration):
    name: str
    binders: tuple[Binder, ...]
    kind: Type | None
    context: tuple[Type, ...]
    constructors: tuple[Constructor, ...]
    derivings: tuple[Deriving, ...]
    is_newtype: bool


@attrs.define(eq=False, repr=False)
class Synonym(Declaration):
    name: str
    binders: tuple[Binder, ...]
    body: Type


@attrs.define(eq=False, repr=False)
class Equation(Declaration):
    """A `type instance`; an associated instance or default; or an equation of a closed family."""

    binders: tuple[Binder, ...] | None
    left: Type
    """The family applied to its patterns, perhaps infix."""
    right: Type


@attrs.define(eq=False, repr=False)
class Family(Declaration):
    """A type or data family, at the top level or in a class."""

    name: str
    binders: tuple[Binder, ...]
    kind: Type | None
    is_data: bool = False
    result: Binder | None = None
    """The `r` of `= r | r -> a`. Its kind, if written, is also in `kind`."""
    injectivity: Dependency | None = None
    equations: tuple[Equation, ...] | None = None
    """None if open."""
    is_abstract: bool = False
    """`where ..`, in a boot file."""


@attrs.define(eq=False, repr=False)
class DataInstance(Declaration):
    binders: tuple[Binder, ...] | None
    left: Type
    kind: Type | None
    context: tuple[Type, ...]
    constructors: tuple[Constructor, ...]
    derivings: tuple[Deriving, ...]
    is_newtype: bool


@attrs.define(eq=False, repr=False)
class Class(Declaration):
    name: str
    binders: tuple[Binder, ...]
    context: tuple[Type, ...]
    dependencies: tuple[Dependency, ...]
    body: tuple[Declaration, ...]
    """Signature, Family, Equation (a default), Fixity, Binding (a default) and Unparsed."""


@attrs.define(eq=False, repr=False)
class Instance(Declaration):
    binders: tuple[Binder, ...] | None
    context: tuple[Type, ...]
    head: Type
    overlap: str | None
    """"OVERLAPPING", "OVERLAPPABLE", "OVERLAPS" or "INCOHERENT"."""
    body: tuple[Declaration, ...]
    """Equation, DataInstance, Signature, Binding and Unparsed."""


@attrs.define(eq=False, repr=False)
class StandaloneDeriving(Declaration):
    binders: tuple[Binder, ...] | None
    context: tuple[Type, ...]
    head: Type
    overlap: str | None
    strategy: Strategy | None
    via: Type | None


@attrs.define(eq=False, repr=False)
class RoleAnnotation(Declaration):
    name: str
    roles: tuple[str, ...]
    """As written: "_", "nominal", "representational", "phantom", or a word that is no role."""


@attrs.define(eq=False, repr=False)
class KindSignature(Declaration):
    name: str
    kind: Type


@attrs.define(eq=False, repr=False)
class Fixity(Declaration):
    associativity: Literal["left", "right", "none"]
    precedence: int
    names: tuple[str, ...]


@attrs.define(eq=False, repr=False)
class Signature(Declaration):
    """Its type is read when first asked for. `Module.mentions` tells cheaply whether that is worth it."""

    names: tuple[str, ...]
    sort: Literal["value", "default", "pattern", "foreign"]
    """A default signature is in a class. A foreign import also defines its name."""
    read: Callable[[], Type] = attrs.field(repr=False)
    _type: Type | None = attrs.field(default=None, init=False)

    @property
    def type(self) -> Type:
        if self._type is None:
            self._type = self.read()
        return self._type


@attrs.define(eq=False, repr=False)
class Binding(Declaration):
    """All the adjacent equations of a function, a pattern binding, or a pattern synonym.

    `parse.bindings.read_binding` gives its syntax.
    """

    names: tuple[str, ...]
    """What it defines. A pattern synonym's name comes before its record fields."""
    is_pattern_synonym: bool = False
    equations: list[tuple[int, int, Syntax | None]] = attrs.field(factory=list, repr=False)
    """The parser's own: the span of each, and its syntax if that has been read."""


@attrs.define(eq=False, repr=False)
class Defaults(Declaration):
    types: tuple[Type, ...]


class ForeignExport(Declaration):
    __slots__ = ()


@attrs.define(eq=False, repr=False)
class Splice(Declaration):
    """Template Haskell at the top level, which may declare anything."""

    name: str
    """The function that it calls, such as "makeLenses", or ""."""


UnparsedSort: TypeAlias = Literal[
    "data", "newtype", "synonym", "class", "family", "data family", "instance", "type instance", "data instance",
    "deriving", "role", "kind signature", "signature", "binding", "import", "header", "unknown",
]  # fmt: skip


@attrs.define(eq=False, repr=False)
class Unparsed(Declaration):
    """A declaration that could not be read. `Module.diagnostics` already reports it."""

    sort: UnparsedSort
    name: str | None
    """A best guess: what it declares; for an instance, the class or family; for an import, the module."""


# Modules.


class Item(NamedTuple):
    """An entry of an export or import list."""

    at: int
    namespace: Literal["value", "type", "pattern", "module"]
    """A capitalised name or constructor operator is "type", even in a `hiding` list."""
    name: str
    qualifier: str = ""
    members: tuple[str, ...] = ()
    all_members: bool = False
    """`T(..)`, perhaps with pattern synonyms bundled in `members`."""


class Import(NamedTuple):
    at: int
    module: str
    qualified: bool = False
    alias: str | None = None
    hiding: bool = False
    items: tuple[Item, ...] | None = None
    package: str | None = None
    is_source: bool = False
    """`{-# SOURCE #-}`: it reads the boot file."""


@attrs.define(eq=False, kw_only=True)
class Module:
    name: str
    """"Main" if there is no header."""
    text: Text = attrs.field(repr=False)
    extensions: frozenset[str]
    """All that are on: the language's, the package's, the file's, and what those imply."""
    at: int = 0
    exports: tuple[Item, ...] | None = None
    imports: tuple[Import, ...] = ()
    """As written: the Prelude is not added."""
    declarations: tuple[Declaration, ...] = ()
    diagnostics: tuple[Diagnostic, ...] = ()
    is_complete: bool = True
    """False if the file, its header, an import or an `#include` could not be read, or a declaration of
    unknown name. A name that is then not found, in it or among its exports, is no error."""

    def place(self, at: int) -> Place:
        """The place in the user's file, as wide as the token there."""
        return self.text.place(at)

    def lines(self, declaration: Declaration) -> tuple[int, int]:
        """Its first and last lines."""
        return self.text.place(declaration.at).line, self.text.place(declaration.end - 1).line

    def comments(self, declaration: Declaration) -> list[str]:
        """The comments just above it, inside it, and after it on its last line, with their markers."""
        return self.text.comments(declaration.at, declaration.end)

    def mentions(self, declaration: Declaration) -> frozenset[str]:
        """Every identifier and operator in its text, unqualified, outside comments and strings."""
        return self.text.words(declaration.at, declaration.end)
