"""The classes that GHC derives by itself: its conditions for each, and what their methods need."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from fcore.sources.haskell.declare import names
from fcore.sources.haskell.declare.environment import Environment
from fcore.sources.haskell.declare.unify import Unifier
from fcore.sources.haskell.facts.model import TyCon
from fcore.syntax.binding import open_foralls, substitute
from fcore.syntax.builtins import ARROW, FAT_ARROW, STAR, split_arrow
from fcore.syntax.declarations import Data, Newtype
from fcore.syntax.types import Con, Eq, Forall, Type, Var, apply, bare_spine, spine

_EQ, _ORD, _IX, _BOUNDED = "GHC.Classes.Eq", "GHC.Classes.Ord", "GHC.Ix.Ix", "GHC.Enum.Bounded"
_ENUM, _SHOW, _READ = "GHC.Enum.Enum", "GHC.Show.Show", "GHC.Read.Read"
_FUNCTOR, _FOLDABLE, _TRAVERSABLE = "GHC.Base.Functor", "Data.Foldable.Foldable", "Data.Traversable.Traversable"
_GENERIC, _GENERIC1 = names.GENERIC, names.GENERIC + "1"
_DATA, _LIFT = "Data.Data.Data", "Language.Haskell.TH.Syntax.Lift"

EXTENSIONS: dict[str, str | None] = {
    **dict.fromkeys([_EQ, _ORD, _IX, _BOUNDED, _ENUM, _SHOW, _READ]),
    _FUNCTOR: "DeriveFunctor",
    _FOLDABLE: "DeriveFoldable",
    _TRAVERSABLE: "DeriveTraversable",
    _GENERIC: "DeriveGeneric",
    _GENERIC1: "DeriveGeneric",
    _DATA: "DeriveDataTypeable",
    _LIFT: "DeriveLift",
}
"""Each stock class, and the extension that it needs."""

MAPPING = frozenset([_FUNCTOR, _FOLDABLE, _TRAVERSABLE])
ALWAYS_COERCED = frozenset([_EQ, _ORD, _IX, _BOUNDED])
"""For a newtype, their stock instances are the representation's."""
NEVER_COERCED = frozenset([_READ, _SHOW, _GENERIC, _GENERIC1, _LIFT, _TRAVERSABLE, _DATA])
"""Unless the `newtype` strategy is written."""

_BOXABLE = tuple(f"GHC.Prim.{name}" for name in ("Int", "Word", "Float", "Double", "Char", "Addr"))


class Representation(NamedTuple):
    """The datatype, newtype or data instance behind an instance's last argument."""

    tycon: TyCon
    args: tuple[Type, ...]
    """One for each of its parameters."""
    dropped: tuple[Type, ...]
    """The variables that the last argument must be applied to, to be a type of values."""


class _Shape(NamedTuple):
    name: str
    hidden: Sequence[Var]
    """Existential variables and equalities."""
    context: Sequence[Type]
    fields: Sequence[Type]


class Underivable(Exception):
    """Its text completes "cannot be derived, as …"."""


def _shapes(data: Representation) -> list[_Shape]:
    declaration = data.tycon.declaration
    values = dict(zip(declaration.params, data.args))
    if isinstance(declaration, Newtype):
        name = data.tycon.constructors[0] if data.tycon.constructors else declaration.name
        return [_Shape(names.unqualified(name), (), (), [substitute(declaration.body, values)])]
    assert isinstance(declaration, Data)
    shapes = []
    for constructor in declaration.constructors or ():
        hidden, rest = open_foralls(substitute(constructor.type, values))
        context: list[Type] = []
        fields: list[Type] = []
        while (sides := split_arrow(rest)) is not None:
            (context if spine(rest)[0] is FAT_ARROW else fields).append(sides[0])
            rest = sides[1]
        shapes.append(_Shape(names.unqualified(constructor.name), hidden, context, fields))
    return shapes


def stock_needs(
    environment: Environment, extensions: frozenset[str], head: Type, data: Representation, infers_context: bool
) -> list[Type]:
    """The constraints on the fields. Raises Underivable."""
    constant, args = spine(head)
    assert isinstance(constant, Con)
    name, shapes = constant.name, _shapes(data)
    if (extension := EXTENSIONS[name]) is not None and extension not in extensions:
        raise Underivable(f"that needs {extension}")
    partial = apply(constant, args[:-1])
    for shape in shapes if infers_context or name in (_GENERIC, _GENERIC1) else ():
        if (shape.hidden or shape.context) and environment.doubt_in(*shape.fields, *shape.context) is None:
            raise Underivable(f"`{shape.name}` has an existential variable, a context or a refined result")
    if (constrained := environment.constrained.get(data.tycon.name)) is not None:
        if name in (_GENERIC, _GENERIC1):
            raise Underivable("the datatype has a context")
        if name in MAPPING and not constrained.isdisjoint(data.tycon.declaration.params[-1:]):
            raise Underivable("the datatype's context constrains its last variable")
    if name in MAPPING:
        return [apply(partial, (each,)) for each in functors(environment, name, data)]
    _check_shapes(extensions, name, shapes, infers_context)
    if name in (_GENERIC, _GENERIC1):
        return []
    kinds, needs = Unifier(environment), []
    for shape in shapes:
        for field in shape.fields if not shape.hidden and not shape.context else ():
            if kinds.kind_of(field) is STAR:
                needs.append(apply(partial, (field,)))
            elif isinstance(constant := spine(field)[0], Con) and constant.name.startswith("GHC.Prim."):
                is_boxed = name in (_EQ, _ORD, _SHOW, _LIFT) and constant.name.startswith(_BOXABLE)
                if not is_boxed:
                    raise Underivable(f"`{shape.name}` has an unlifted field that the class cannot handle")
    return needs


def functors(environment: Environment, class_name: str, data: Representation) -> list[Type]:
    """The type constructors in the fields that must be in one of the MAPPING classes too. Raises Underivable."""
    return [each for shape in _shapes(data) for each in _Mapping(environment, class_name, data, shape).functors()]


def _check_shapes(extensions: frozenset[str], name: str, shapes: Sequence[_Shape], infers_context: bool) -> None:
    is_enumeration = bool(shapes) and not any(shape.fields or shape.hidden or shape.context for shape in shapes)
    if name == _ENUM and not is_enumeration:
        raise Underivable("the type is not an enumeration")
    if name in (_IX, _BOUNDED) and not is_enumeration and len(shapes) != 1:
        raise Underivable("the type is not an enumeration, and has not exactly one constructor")
    is_strict = infers_context and name not in (_DATA, _LIFT, _GENERIC, _GENERIC1)
    if is_strict and not shapes and "EmptyDataDeriving" not in extensions:
        raise Underivable("the type has no constructors; that needs EmptyDataDeriving or a standalone declaration")
    for shape in shapes if is_strict or name in (_GENERIC, _GENERIC1) else ():
        if any(isinstance(field, Forall) or spine(field)[0] is FAT_ARROW for field in shape.fields):
            raise Underivable(f"`{shape.name}` has a polymorphic field")


class _Mapping:
    """How Functor, Foldable or Traversable reaches the last variable in one constructor."""

    def __init__(self, environment: Environment, class_name: str, data: Representation, shape: _Shape) -> None:
        self._environment, self._class, self._shape = environment, class_name, shape
        self._last = data.dropped[-1]
        self._found: list[Type] = []
        self._seen: set[tuple[Type, bool]] = set()

    def functors(self) -> list[Type]:
        """The type constructors that must be in the class too."""
        shape = self._shape
        constraints = [*shape.context, *[each.kind for each in shape.hidden if isinstance(each.kind, Eq)]]
        if self._class != _FOLDABLE and any(self._last in each.free for each in constraints):
            raise Underivable(f"`{shape.name}` constrains the type's last variable")
        for field in shape.fields:
            self._walk(field, True)
        return [] if shape.context else [each for each in self._found if each.free.isdisjoint(shape.hidden)]

    def _walk(self, type_: Type, is_positive: bool) -> None:
        if self._last not in type_.free or (type_, is_positive) in self._seen:
            return
        self._seen.add((type_, is_positive))
        head, args = bare_spine(type_)
        name = head.name if isinstance(head, Con) else ""
        if head is self._last:
            if not is_positive:
                raise Underivable(f"`{self._shape.name}` has the last variable in a function's argument")
        elif isinstance(head, Forall) or head is FAT_ARROW:
            known = len(self._found)
            self._walk(head.body if isinstance(head, Forall) else args[1], is_positive)
            del self._found[known:]  # The field's own context may supply them.
        elif head is ARROW or head is names.FUNCTION:
            if self._class != _FUNCTOR:
                raise Underivable(f"`{self._shape.name}` has the last variable in a function")
            self._walk(args[-2], not is_positive)
            self._walk(args[-1], is_positive)
        elif name.startswith(("GHC.Tuple.(", "GHC.Prim.(#,")):
            for arg in args:
                self._walk(arg, is_positive)
        elif name not in self._environment.unknown and args:
            function = apply(head, args[:-1])
            found = self._environment.head(name) if name else None
            if self._last in function.free or (found is not None and len(args) <= found.arity):
                if self._environment.doubt_in(type_) is None:
                    raise Underivable(f"`{self._shape.name}` has the last variable elsewhere than as a last argument")
            else:
                self._found.append(function)
                self._walk(args[-1], is_positive)
