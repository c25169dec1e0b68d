"""The classes that GHC derives by itself: its conditions for each, and what their methods need."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from fcore.sources.haskell.infer.setting import Setting
from fcore.sources.haskell.names import wired
from fcore.sources.haskell.names.name import Name
from fcore.sources.haskell.names.order import variables_in
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.symbols.entities import Parts, TyCon
from fcore.sources.haskell.symbols.polytypes import is_sigma
from fcore.sources.haskell.symbols.table import Symbols
from fcore.syntax.binding import substitute
from fcore.syntax.builtins import ARROW, FAT_ARROW, STAR
from fcore.syntax.declarations import Newtype
from fcore.syntax.types import Con, Eq, Forall, Type, apply, bare_spine, spine

EQ, ORD, IX, BOUNDED = map(Con, ("GHC.Classes.Eq", "GHC.Classes.Ord", "GHC.Ix.Ix", "GHC.Enum.Bounded"))
ENUM, SHOW, READ = map(Con, ("GHC.Enum.Enum", "GHC.Show.Show", "GHC.Read.Read"))
FUNCTOR, FOLDABLE, TRAVERSABLE = map(
    Con, ("GHC.Base.Functor", "Data.Foldable.Foldable", "Data.Traversable.Traversable")
)
GENERICS = Con("GHC.Generics.Generic"), Con("GHC.Generics.Generic1")
DATA, LIFT = Con("Data.Data.Data"), Con("Language.Haskell.TH.Syntax.Lift")

EXTENSIONS: dict[Type, str | None] = {
    **dict.fromkeys([EQ, ORD, IX, BOUNDED, ENUM, SHOW, READ]),
    **dict.fromkeys(GENERICS, "DeriveGeneric"),
    FUNCTOR: "DeriveFunctor",
    FOLDABLE: "DeriveFoldable",
    TRAVERSABLE: "DeriveTraversable",
    DATA: "DeriveDataTypeable",
    LIFT: "DeriveLift",
}
"""Each stock class, and the extension that it needs."""

MAPPING = frozenset([FUNCTOR, FOLDABLE, TRAVERSABLE])
ALWAYS_COERCED = frozenset([EQ, ORD, IX, BOUNDED])
"""For a newtype, their stock instances are the representation's."""
NEVER_COERCED = frozenset([READ, SHOW, *GENERICS, LIFT, TRAVERSABLE, DATA])
"""Unless the `newtype` strategy is written."""

_BOXABLE = tuple(f"GHC.Prim.{name}" for name in ("Int", "Word", "Float", "Double", "Char", "Addr"))


class Underivable(Exception):
    """Its text completes "cannot be derived, as …"."""


class Representation(NamedTuple):
    """The datatype, newtype or data instance behind an instance's last argument."""

    tycon: TyCon
    args: tuple[Type, ...]
    """One for each of its parameters."""
    dropped: tuple[Type, ...]
    """The variables that the last argument must be applied to, to be a type of values."""

    @property
    def body(self) -> Type | None:
        """Of a newtype."""
        newtype = self.tycon.declaration
        return substitute(newtype.body, dict(zip(newtype.params, self.args))) if isinstance(newtype, Newtype) else None

    def constructors(self, symbols: Symbols) -> dict[str, Parts]:
        return {each.name.text: each.matched_at(self.args) for each in symbols.constructors_of(self.tycon)}


def needs(setting: Setting, head: Type, data: Representation, infers_context: bool) -> list[Type]:
    """The constraints on the fields. Raises Underivable."""
    symbols, (class_, args) = setting.symbols, spine(head)
    if (extension := EXTENSIONS[class_]) is not None and extension not in setting.extensions:
        raise Underivable(f"that needs {extension}")
    constructors, partial = data.constructors(symbols), apply(class_, args[:-1])
    if len(constructors) < len(data.tycon.constructors):
        return []  # One could not be checked, and has a finding of its own.
    for name, parts in constructors.items() if infers_context or class_ in GENERICS else ():
        if (parts.variables or parts.context) and symbols.gap_in(*parts.fields, *parts.context) is None:
            raise Underivable(f"`{name}` has an existential variable, a context or a refined result")
    _check_datatype_context(symbols, class_, data.tycon)
    if class_ in MAPPING:
        return [apply(partial, (each,)) for each in functors(symbols, class_, data)]
    _check_constructors(setting.extensions, class_, constructors, infers_context)
    found = []
    for name, parts in constructors.items() if class_ not in GENERICS else ():
        for field in parts.fields if not parts.variables and not parts.context else ():
            if setting.environment.kind_of(field) is STAR:
                found.append(apply(partial, (field,)))
            elif _is_unhandled(class_, spine(field)[0]):
                raise Underivable(f"`{name}` has an unlifted field that the class cannot handle")
    return found


def _is_unhandled(class_: Type, unlifted: Type) -> bool:
    if not isinstance(unlifted, Con) or Name.of(unlifted).module != "GHC.Prim":
        return False
    return class_ not in (EQ, ORD, SHOW, LIFT) or not unlifted.name.startswith(_BOXABLE)


def _check_datatype_context(symbols: Symbols, class_: Type, tycon: TyCon) -> None:
    definition = symbols.definitions.get(tycon.name)
    if definition and isinstance(syntax := definition.syntax, (ast.Data, ast.DataInstance)) and syntax.context:
        if class_ in GENERICS:
            raise Underivable("the datatype has a context")
        constrained = {definition.scoped.get(name) for each in syntax.context for name in variables_in(each)}
        if class_ in MAPPING and not constrained.isdisjoint(tycon.declaration.params[-1:]):
            raise Underivable("the datatype's context constrains its last variable")


def _check_constructors(
    extensions: frozenset[str], class_: Type, constructors: Mapping[str, Parts], infers_context: bool
) -> None:
    is_enumeration = constructors and not any(
        each.fields or each.variables or each.context for each in constructors.values()
    )
    if class_ is ENUM and not is_enumeration:
        raise Underivable("the type is not an enumeration")
    if class_ in (IX, BOUNDED) and not is_enumeration and len(constructors) != 1:
        raise Underivable("the type is not an enumeration, and has not exactly one constructor")
    is_strict = infers_context and class_ not in (DATA, LIFT, *GENERICS)
    if is_strict and not constructors and "EmptyDataDeriving" not in extensions:
        raise Underivable("the type has no constructors; that needs EmptyDataDeriving or a standalone declaration")
    for name, parts in constructors.items() if is_strict or class_ in GENERICS else ():
        if any(map(is_sigma, parts.fields)):
            raise Underivable(f"`{name}` has a polymorphic field")


def functors(symbols: Symbols, class_: Type, data: Representation) -> list[Type]:
    """The type constructors in the fields that must be in one of the MAPPING classes too. Raises Underivable."""
    found, last = [], data.dropped[-1]
    for name, parts in data.constructors(symbols).items():
        constraints = [*parts.context, *[each.kind for each in parts.variables if isinstance(each.kind, Eq)]]
        if class_ is not FOLDABLE and any(last in each.free for each in constraints):
            raise Underivable(f"`{name}` constrains the type's last variable")
        route = _Route(symbols, class_, name, last)
        for field in parts.fields:
            route.follow(field, True)
        found += [each for each in route.functors if not parts.context and each.free.isdisjoint(parts.variables)]
    return found


class _Route:
    """How Functor, Foldable or Traversable reaches the last variable in one constructor's fields."""

    def __init__(self, symbols: Symbols, class_: Type, constructor: str, last: Type) -> None:
        self._symbols, self._class, self._constructor, self._last = symbols, class_, constructor, last
        self.functors: list[Type] = []
        self._seen: set[tuple[Type, bool]] = set()

    def follow(self, type_: Type, is_positive: bool) -> None:
        if self._last not in type_.free or (type_, is_positive) in self._seen:
            return
        self._seen.add((type_, is_positive))
        head, args = bare_spine(type_)
        if head is self._last:
            if not is_positive:
                raise Underivable(f"`{self._constructor}` has the last variable in a function's argument")
        elif isinstance(head, Forall) or head is FAT_ARROW:
            known = len(self.functors)
            self.follow(head.body if isinstance(head, Forall) else args[1], is_positive)
            del self.functors[known:]  # The field's own context may supply them.
        elif head is ARROW or head is wired.FUNCTION:
            if self._class is not FUNCTOR:
                raise Underivable(f"`{self._constructor}` has the last variable in a function")
            self.follow(args[-2], not is_positive)
            self.follow(args[-1], is_positive)
        elif wired.is_tuple(head):
            for arg in args:
                self.follow(arg, is_positive)
        elif args and not self._symbols.is_unknown(head):
            functor, found = apply(head, args[:-1]), self._symbols.head(head)
            if self._last not in functor.free and len(args) > (found.arity if found else 0):
                self.functors.append(functor)
                self.follow(args[-1], is_positive)
            elif self._symbols.gap_in(type_) is None:
                raise Underivable(f"`{self._constructor}` has the last variable elsewhere than as a last argument")
