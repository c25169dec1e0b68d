"""The symbol table."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, Protocol

import attrs

from fcore.driver.program import Unknown
from fcore.sources.haskell.names import wired
from fcore.sources.haskell.names.modules import LibraryModules, Unit
from fcore.sources.haskell.names.name import Name, Space
from fcore.sources.haskell.names.scope import Gap
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.symbols.entities import (
    Class,
    ClassInstance,
    ConLike,
    FamilyInstance,
    Flavour,
    Synonym,
    TyCon,
    Value,
    Visibility,
)
from fcore.sources.haskell.symbols.literals import is_built_in
from fcore.sources.haskell.symbols.polytypes import required_forall
from fcore.syntax.binding import forall, subnodes
from fcore.syntax.builtins import ARROW, CONSTRAINT, FAT_ARROW, LIFTED_REP, RUNTIME_REP, STAR, TYPE, arrow
from fcore.syntax.declarations import Annotation, Data, Family
from fcore.syntax.nodes import Node
from fcore.syntax.types import App, Cast, Con, Forall, Role, Type, Var, bare_spine, spine


class Listed(Protocol):
    """A library's instance, which may not have been decoded."""

    heads: list[str]
    """The constant at the head of each argument, as FC spells it, or ""."""

    def decoded(self) -> ClassInstance | FamilyInstance: ...


class Library(LibraryModules, Protocol):
    """The entities of compiled packages."""

    def type(self, name: Name) -> TyCon | Synonym | None: ...

    def class_(self, name: Name) -> Class | None: ...

    def constructor(self, name: Name) -> ConLike | None: ...

    def value(self, name: Name) -> Value | None: ...

    def instances(self, owner: Name) -> Sequence[Listed]:
        """Of a class or an open family."""


class Holds:
    """What a type may have in it, as bits."""

    POLYTYPE, FAMILY, UNKNOWN = 1, 2, 4


class Definition(NamedTuple):
    """Where the source declares a type, a class or a data instance."""

    unit: Unit
    syntax: ast.Declaration
    scoped: Mapping[str, Type]
    """Its type variables, by name."""


@attrs.define(eq=False, on_setattr=attrs.setters.NO_OP)
class Head:
    """What inference needs to know of a type constructor in order to apply it."""

    name: Name
    constant: Type
    """While its kind is being inferred, a variable."""
    kind: Type
    visibilities: Sequence[Visibility] = ()
    entity: TyCon | Synonym | None = None
    arity: int = 0
    """How many arguments, invisible ones too, a synonym or a type family must have."""
    domains: Sequence[Type] = ()
    """The kinds of its parameters if it is no synonym, all are visible, and no kind depends on one; or else none."""
    result: Type = STAR
    """The kind that it has with those arguments."""
    family: Family | None = None
    """The declaration of a type family."""
    synonym: Synonym | None = None
    size: int = 0
    """The nodes that one expansion of the synonym rebuilds."""
    is_polytype: bool = False
    """Whether the synonym's body has a `forall` or a context."""
    as_written: Type | None = None
    """The body of a synonym that drops an argument, or uses one that does, with such uses marked."""
    unknown: str | None = None
    """The unknown type that decides its kind, which is polymorphic for that reason alone. It may be itself."""

    @staticmethod
    def of(entity: TyCon | Synonym) -> Head:
        declared = entity.declaration if isinstance(entity, TyCon) else entity
        params, result, visibilities = declared.params, declared.result, entity.visibilities
        head = Head(entity.name, entity.name.constant, kind_over(params, visibilities, result), visibilities, entity)
        if isinstance(declared, Synonym):
            head.synonym, head.arity = declared, len(params)
            head.as_written = None if declared.body.free.issuperset(params) else declared.body
            for part in subnodes(declared.body):
                head.size += bool(part.free or part.loose)
                head.is_polytype = head.is_polytype or part is FAT_ARROW or isinstance(part, Forall)
            return head
        if params and (result is STAR or result is CONSTRAINT):
            domains = [param.kind for param in params if not param.kind.free]
            if len(domains) == len(params) == visibilities.count(Visibility.REQUIRED):
                head.domains, head.result = domains, result
        if isinstance(declared, Family) and not declared.is_data:
            head.family, head.arity = declared, len(params)
        return head


def kind_over(params: Sequence[Var], visibilities: Sequence[Visibility], result: Type) -> Type:
    for param, visibility in reversed(list(zip(params, visibilities))):
        if visibility is not Visibility.REQUIRED:
            result = forall((param,), result)
        else:
            result = required_forall(param, result) if param in result.free else App(ARROW, (param.kind, result))
    return result


class Symbols:
    """Every entity that the program declares or mentions, by its name. A library's are fetched when first needed."""

    def __init__(self, library: Library) -> None:
        self.library = library
        self.types: dict[Name, TyCon | Synonym] = {}
        """The source's, as are the four tables below."""
        self.classes: dict[Name, Class] = {}
        self.constructors: dict[Name, Callable[[], ConLike]] = {}
        self.definitions: dict[Name, Definition] = {}
        self.family_instances: defaultdict[Name, list[FamilyInstance]] = defaultdict(list)
        self.incomplete_families: set[Type] = set()
        """Those with an equation that could not be checked."""
        self.unknown: dict[str, Unknown] = {}
        """The constants that stand for what a gap may declare."""
        self.hidden_kinds: dict[Type, str] = {}
        """Kind variables that stand only because an unknown type did not decide them, and constants that have such."""
        self.arities: dict[Type, int] = {}
        """Of the type families met so far."""
        self.heads: dict[Type, Head | None] = {FAT_ARROW: None}
        for constant, kind in (
            (ARROW, arrow(STAR, STAR, STAR)),
            (TYPE, arrow(RUNTIME_REP, STAR)),
            (LIFTED_REP, RUNTIME_REP),
        ):
            self.heads[constant] = Head(Name.of(constant), constant, kind)
        self._instances: defaultdict[Name, dict[Type | None, dict[str, ClassInstance]]] = defaultdict(dict)
        """The source's, by their class and the head of their last argument."""
        self._modules: set[str] = set()
        self._built: dict[Name, ConLike] = {}
        self._holds: dict[Node, int] = {FAT_ARROW: Holds.POLYTYPE}

    def add_module(self, key: str) -> None:
        """Where the source has a module of a library, its entities and instances replace the library's."""
        self._modules.add(key)

    def is_own(self, name: Name) -> bool:
        return name.module in self._modules

    def declare(self, entity: TyCon | Synonym) -> Head:
        self.types[entity.name] = entity
        head = self._remember(entity)
        params = entity.declaration.params if isinstance(entity, TyCon) else entity.params
        if self.hidden_kinds and (unknown := next(filter(None, map(self.hidden_kinds.get, params)), None)):
            head.unknown = self.hidden_kinds[head.constant] = unknown
        return head

    def forget(self, name: Name) -> None:
        self.types.pop(name, None)
        self.constructors.pop(name, None)
        self._built.pop(name, None)
        self.heads.pop(name.constant, None)

    def _remember(self, entity: TyCon | Synonym) -> Head:
        head = Head.of(entity)
        self.heads[head.constant] = head
        if head.family is not None:
            self.arities[head.constant] = head.arity
        return head

    def head(self, constant: Type) -> Head | None:
        """None for what is no constant, is not declared yet, or cannot be promoted."""
        head = self.heads.get(constant)
        if head is None and type(constant) is Con and constant not in self.heads:
            name = Name.of(constant)
            entity = None if name in self.constructors else self.library.type(name)
            if entity is None and name.space is Space.VALUE:
                entity = self._promoted(name)
            head = entity and self._remember(entity)
        return head

    def tycon(self, type_: Type) -> TyCon | None:
        """The constant at the type's head, if that is one."""
        head = self.head(bare_spine(type_)[0])
        return head.entity if head is not None and isinstance(head.entity, TyCon) else None

    def class_of(self, constraint: Type) -> Class | None:
        tycon = self.tycon(constraint)
        if tycon is None or tycon.flavour is not Flavour.CLASS:
            return None
        return self.classes.get(tycon.name) if tycon.name in self.types else self.library.class_(tycon.name)

    def constructor(self, name: Name) -> ConLike | None:
        if name not in self.constructors:
            return self.library.constructor(name)
        if name not in self._built:
            self._built[name] = self.constructors[name]()
        return self._built[name]

    def constructors_of(self, tycon: TyCon) -> list[ConLike]:
        return [found for name in tycon.constructors if (found := self.constructor(name))]

    def _promoted(self, name: Name) -> TyCon | None:
        """None if the constructor has a context, which a kind cannot have here."""
        constructor = self.constructor(name)
        if constructor is None or constructor.parent is None or constructor.written.context:
            return None
        variables, _, fields, result = constructor.written
        roles = (Role.N,) * len(variables) + (Role.R,) * len(fields)
        params = (*variables, *[Var("x", field) for field in fields])
        data = Data(name.constant.name, params, result, None, Annotation(roles))
        return TyCon(name, data, Flavour.PROMOTED, constructor.visibilities + (Visibility.REQUIRED,) * len(fields))

    # Instances.

    def add_instance(self, class_name: Name, instance: ClassInstance) -> None:
        """It replaces its namesake in a boot file."""
        args = spine(instance.head)[1]
        alike = self._instances[class_name].setdefault(self._rigid_head(args[-1]) if args else None, {})
        alike[instance.name] = instance

    def own_instances(self, name: Name, args: Sequence[Type]) -> list[ClassInstance]:
        """All of the source's that may unify with the arguments, and perhaps more."""
        by_last = self._instances.get(name, {})
        last = self._rigid_head(args[-1]) if args else None
        groups = by_last.values() if last is None else [by_last.get(last, {}), by_last.get(None, {})]
        return [instance for group in groups for instance in group.values()]

    def class_instances(self, name: Name, args: Sequence[Type]) -> list[ClassInstance]:
        """With the libraries' too."""
        found = [each for each in self._library_instances(name, args) if isinstance(each, ClassInstance)]
        return self.own_instances(name, args) + found

    def instances_of_family(self, name: Name, args: Sequence[Type] = ()) -> list[FamilyInstance]:
        found = [each for each in self._library_instances(name, args) if isinstance(each, FamilyInstance)]
        return self.family_instances.get(name, []) + found

    def _library_instances(self, owner: Name, args: Sequence[Type]) -> list[ClassInstance | FamilyInstance]:
        found = () if owner in self.types else self.library.instances(owner)
        for position, arg in enumerate(args):
            if found and (head := self._rigid_head(arg)):
                wanted = ("", head.name)
                found = [each for each in found if position >= len(each.heads) or each.heads[position] in wanted]
        return [instance for each in found if (instance := each.decoded()).module not in self._modules]

    def _rigid_head(self, type_: Type) -> Con | None:
        constant = bare_spine(type_)[0]
        if not isinstance(constant, Con):
            return None
        head = self.head(constant)
        return None if head is not None and head.family is not None else constant

    def unlisted_equations(self, family: Type) -> str | None:
        """Why the family may have equations that are not among the declarations."""
        if is_built_in(family):
            return "it is built into GHC"
        if family in wired.GENERIC_REPRESENTATIONS:
            return "deriving Generic adds instances that are not modelled"
        return "one of its equations could not be checked" if family in self.incomplete_families else None

    # What is in a type.

    def holds(self, part: Node) -> int:
        """The `Holds` bits. An unknown type counts as a family, and counts even in a variable's kind."""
        found = self._holds.get(part)
        if found is None:
            if isinstance(part, Var):
                return self.holds(part.kind) & Holds.UNKNOWN if self.unknown else 0
            found = Holds.POLYTYPE if isinstance(part, Forall) else 0
            if isinstance(part, Con):
                head = self.head(part)
                found = Holds.FAMILY if head is not None and head.family is not None else 0
                found |= Holds.UNKNOWN if part.name in self.unknown else 0
            for child in [part.type] if isinstance(part, Cast) else part.children():
                found |= self.holds(child)
            self._holds[part] = found
        return found

    def has_family(self, type_: Type) -> bool:
        return bool(self.holds(type_) & Holds.FAMILY)

    def is_call(self, type_: Type) -> bool:
        head = self.head(bare_spine(type_)[0])
        return head is not None and head.family is not None

    def visible_arguments(self, type_: Type) -> list[Type]:
        constant, args = bare_spine(type_)
        head = self.head(constant)
        hidden = [each is not Visibility.REQUIRED for each in head.visibilities] if head else []
        return [arg for position, arg in enumerate(args) if position >= len(hidden) or not hidden[position]]

    def stem(self, instance: Type) -> str:
        """`ShowMaybe` for `Show (Maybe a)`, as GHC names instances."""
        heads = [self.head(bare_spine(part)[0]) for part in (instance, *self.visible_arguments(instance))]
        return "".join([head.name.text for head in heads if head])

    # What gaps may declare.

    def unknown_head(self, text: str, gap: Gap) -> Head:
        """`family U (k : *) : k`, which stands for a type of any kind."""
        name = Name(Space.TYPE, f"?{gap.module or 'Unknown'}", text)
        while name.fc in self.unknown and self.unknown[name.fc].cause != gap.cause:
            name = name._replace(module=name.module + "'")
        if name.fc not in self.unknown:
            kind = Var("k", STAR)
            self.unknown[name.fc] = Unknown(gap.cause, gap.place)
            head = self._remember(TyCon(name, Family(name.fc, (kind,), kind), Flavour.FAMILY, (Visibility.INFERRED,)))
            head.unknown = self.hidden_kinds[head.constant] = name.fc
        found = self.heads[name.constant]
        assert found is not None
        return found

    def is_unknown(self, head: Type) -> bool:
        return isinstance(head, Con) and head.name in self.unknown

    def gap_in(self, *types: Type) -> Gap | None:
        """The cause of the first unknown constant in the types, or in the kinds of their variables."""
        parts: Sequence[Node] = types if self.unknown else ()
        while parts := [part for part in parts if self.holds(part) & Holds.UNKNOWN]:
            part = parts[0]
            if isinstance(part, Con):
                return Gap(*self.unknown[part.name])
            parts = [part.kind] if isinstance(part, Var) else part.children()
        return None

    def gap_in_kinds(self, *types: Type) -> Gap | None:
        """Why the kind of a constant in the types is not known. It may then have more variables than GHC gives it."""
        for part in subnodes(*types) if self.hidden_kinds else ():
            if isinstance(part, Con) and (unknown := self.unknown.get(self.hidden_kinds.get(part, ""))):
                return Gap(f"the kind of `{Name.of(part).text}` is not known, as {unknown.cause}", unknown.place)
        return None
