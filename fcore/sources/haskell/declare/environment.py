"""All that is known of a program's entities, whether they come from its source or from libraries."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import attrs

from fcore.diagnostics import Diagnostic
from fcore.driver.program import Options, TypeInfo, Unknown
from fcore.kernel import Kernel, KernelError
from fcore.sources.haskell.declare import codes, names
from fcore.sources.haskell.declare.literals import is_built_in
from fcore.sources.haskell.declare.modules import Unit
from fcore.sources.haskell.declare.scope import Doubt, unknown_name
from fcore.sources.haskell.facts.closure import Closure
from fcore.sources.haskell.facts.library import Library
from fcore.sources.haskell.facts.model import (
    Class,
    ClassInstance,
    DataCon,
    FamilyInstance,
    Flavour,
    Synonym,
    TyCon,
    Visibility,
)
from fcore.sources.haskell.parse import ast
from fcore.syntax.binding import forall, open_foralls, subnodes
from fcore.syntax.builtins import ARROW, CONSTRAINT, FAT_ARROW, LIFTED_REP, RUNTIME_REP, STAR, TYPE, arrow, split_arrow
from fcore.syntax.declarations import Annotation, Axiom, Data, Declaration, Family, Newtype
from fcore.syntax.nodes import Node
from fcore.syntax.types import App, Con, Forall, Role, Type, Var, bare_spine, spine

if TYPE_CHECKING:
    from fcore.sources.haskell.declare.constructors import Owner


_ANYTHING, _RIGID = Var("_", STAR), Con("a rigid variable")
_UNKNOWN, _FAMILY = 1, 2


class SourceInstance(NamedTuple):
    """An `instance` declaration."""

    instance: ClassInstance
    unit: Unit
    syntax: ast.Instance
    scoped: Mapping[str, Type]
    """The type variables of its head, by name."""


class Derived(NamedTuple):
    """An instance that a deriving clause or a standalone declaration asks for."""

    instance: ClassInstance
    """A clause's has no context: that is to be inferred."""
    unit: Unit
    is_standalone: bool
    strategy: ast.Strategy
    data: str | None
    """The datatype, newtype or data instance whose constructors make the last argument, if there is one."""
    source: Type | None
    """For "newtype" and "via": the type whose instance is reused."""
    needs: tuple[Type, ...]
    """The constraints that the methods and superclasses need, not yet simplified."""


@attrs.define(eq=False, on_setattr=attrs.setters.NO_OP)
class Head:
    """What the kind checker needs to know of a constant in order to apply it."""

    constant: Con
    kind: Type
    visibilities: Sequence[Visibility] = ()
    arity: int = 0
    """How many arguments, invisible ones too, a synonym or a type family must have."""
    domains: Sequence[Type] = ()
    """The kinds of its parameters if it is no synonym, all are visible, and no kind depends on one; or else none."""
    result: Type = STAR
    """The kind that it has with those arguments."""
    family: Family | None = None
    """The declaration of a type family."""
    is_class: bool = False
    is_wild: bool = False
    """Whether its kind is polymorphic only because the kind of an unknown type decides it."""
    synonym: Synonym | None = None
    size: int = 0
    """The nodes that one expansion of the synonym rebuilds."""
    is_poly: bool = False
    """Whether the synonym's body has a `forall` or a context."""
    as_written: Type | None = None
    """The body of a synonym that drops an argument, or uses one that does, with such uses marked."""

    @staticmethod
    def of(entity: TyCon | Synonym) -> Head:
        if isinstance(entity, TyCon):
            declaration = entity.declaration
            head = Head(Con(entity.name), kind_over(declaration.params, declaration.result), entity.visibilities)
            params, result = declaration.params, declaration.result
            if params and (result is STAR or result is CONSTRAINT):
                domains = [param.kind for param in params if not param.kind.free]
                if len(domains) == len(params) == entity.visibilities.count(Visibility.REQUIRED):
                    head.domains, head.result = domains, result
            head.is_class = entity.flavour is Flavour.CLASS
            if isinstance(declaration, Family) and not declaration.is_data:
                head.family, head.arity = declaration, len(declaration.params)
        else:
            head = Head(
                Con(entity.name), kind_over(entity.params, entity.result), entity.visibilities, len(entity.params)
            )
            head.synonym = entity
            head.as_written = None if entity.body.free.issuperset(entity.params) else entity.body
            for part in subnodes(entity.body):
                head.size += bool(part.free or part.loose)
                head.is_poly = head.is_poly or part is FAT_ARROW or isinstance(part, Forall)
        return head


def kind_over(params: Sequence[Var], result: Type) -> Type:
    """As in the kernel, a parameter is bound by `forall` only if a later kind mentions it."""
    for param in reversed(params):
        result = forall((param,), result) if param in result.free else App(ARROW, (param.kind, result))
    return result


class Environment:
    """Entities go by their names in FC. Where source and library share a name, the source's is meant."""

    def __init__(self, options: Options, library: Library) -> None:
        self.options, self.library = options, library
        self.units: list[Unit] = []
        """In import order, boot files and dependencies too."""
        self.declarations: list[Declaration] = []
        self.diagnostics: list[Diagnostic] = []
        self.infos: dict[str, TypeInfo] = {}
        self.unknown: dict[str, Unknown] = {}
        self.types: dict[str, TyCon | Synonym] = {}
        self.classes: dict[str, Class] = {}
        self.constructors: dict[str, Callable[[], DataCon]] = {}
        self.origins: dict[str, tuple[Unit, ast.Declaration]] = {}
        """Of each type, class and data instance that the source declares."""
        self.scoped: dict[str, Mapping[str, Type]] = {}
        """For each of those, its type variables by name."""
        self.instances: list[SourceInstance] = []
        self.derived: list[Derived] = []
        self.inferred_from: dict[str, Sequence[Type]] = {}
        """For each instance of a deriving clause, by name, the constraints that its context comes from."""
        self._instances_by_class: defaultdict[str, dict[Con | None, list[ClassInstance]]] = defaultdict(dict)
        """The source's, written or derived, by the head of their last arguments."""
        self.instances_by_family: defaultdict[str, list[FamilyInstance]] = defaultdict(list)
        """The source's."""
        self.as_written: dict[str, Declaration] = {}
        """Twins, for role inference, of the types whose fields use a synonym that drops an argument."""
        self.hidden_kinds: dict[Type, str] = {}
        """Kind variables that stand only because an unknown type did not decide them, and constants that have such.

        Each comes with that unknown type, or with the last one that its declaration used.
        """
        self.last_unknown = ""
        self.constrained: dict[str, frozenset[Var]] = {}
        """For each datatype or data instance with a context, the variables in that context."""
        self.incomplete_families: set[str] = set()
        """Those with an instance that could not be checked."""
        self.boot_declarations: dict[str, Declaration] = {}
        """They count only where the module itself fails to declare the type."""
        self.owners: list[Owner] = []
        """The datatypes and data instances of the module at hand, for their deriving clauses."""
        self.heads = {
            ARROW.name: Head(ARROW, arrow(STAR, STAR, STAR)),
            TYPE.name: Head(TYPE, arrow(RUNTIME_REP, STAR)),
            LIFTED_REP.name: Head(LIFTED_REP, RUNTIME_REP),
        }
        self.unread: set[str] = set()
        """The types and promoted constructors of the module at hand that cannot be used yet."""
        self.is_awaited: Callable[[str], bool] = lambda family: False
        """Whether the module at hand has an instance of the family that is yet to be read."""
        self.catch_up: Callable[[], None] = lambda: None
        """Reads those of the awaited instances that mention nothing unread."""
        self.met_limit = False
        """Whether some synonym was too large to expand."""
        self.wild_uses = 0
        """How often a type has been applied whose kind is not fully known."""
        self.closure = Closure(library, lambda name: options.terms or names.is_structural(name), self.types)
        self._built: dict[str, DataCon] = {}
        self._causes: set[str] = set()
        self._known_features: dict[Node, int] = {}
        self._kept: set[str] = set()
        self._kernel: Kernel | None = None
        self._wrapped: dict[str, Type] = {}
        self._closed = self._told = self._indexed = 0

    def type(self, name: str) -> TyCon | Synonym | None:
        """A promoted constructor's name starts with a tick."""
        found = self.types.get(name)
        if found is not None or name in self.unread:
            return found
        if name[0] != "'":
            return self.library.type(name)
        return (None if name[1:] in self.constructors else self.library.type(name)) or self._promote(name)

    def tycon(self, type_: Type) -> TyCon | None:
        """The constant at the type's head, if that is one."""
        head = spine(type_)[0]
        found = self.type(head.name) if isinstance(head, Con) else None
        return found if isinstance(found, TyCon) else None

    def class_(self, name: str) -> Class | None:
        return self.classes.get(name) if name in self.types else self.library.class_(name)

    def constructor(self, name: str) -> DataCon | None:
        if name not in self.constructors:
            return self.library.constructor(name)
        if name not in self._built:
            self._built[name] = self.constructors[name]()
        return self._built[name]

    def class_instances(self, name: str, args: Sequence[Type] = (), are_rigid: bool = False) -> list[ClassInstance]:
        """The class's instances, less some of those that cannot unify with `args` or, if they `are_rigid`, match."""
        if are_rigid:
            args = [_RIGID if isinstance(bare_spine(arg)[0], Var) else arg for arg in args]
        by_last = self._instances_by_class.get(name, {})
        if args and (last := self._rigid_head(args[-1])) is not None:
            own = by_last.get(last, []) + by_last.get(None, [])
        else:
            own = [instance for instances in by_last.values() for instance in instances]
        if name in self.types:
            return own
        return own + self.library.class_instances(name, [self._rigid_head(arg) or _ANYTHING for arg in args])

    def add_class_instance(self, name: str, instance: ClassInstance) -> None:
        args = spine(instance.head)[1]
        self._instances_by_class[name].setdefault(self._rigid_head(args[-1]) if args else None, []).append(instance)

    def _rigid_head(self, type_: Type) -> Con | None:
        constant = bare_spine(type_)[0]
        if not isinstance(constant, Con):
            return None
        head = self.head(constant.name)
        return None if head is not None and head.family is not None else constant

    def family_instances(self, name: str, args: Sequence[Type] = ()) -> list[FamilyInstance]:
        own = self.instances_by_family.get(name, [])
        return own if name in self.types else own + self.library.family_instances(name, args)

    def head(self, name: str) -> Head | None:
        head = self.heads.get(name)
        if head is None and (entity := self.type(name)) is not None:
            head = self.heads[name] = Head.of(entity)
        return head

    def visible_arguments(self, type_: Type) -> list[Type]:
        constant, args = bare_spine(type_)
        head = self.head(constant.name) if isinstance(constant, Con) else None
        hidden = [each is not Visibility.REQUIRED for each in head.visibilities] if head else []
        return [arg for position, arg in enumerate(args) if position >= len(hidden) or not hidden[position]]

    def stem(self, instance: Type) -> str:
        """`ShowMaybe` for `Show (Maybe a)`, as GHC names instances."""
        heads = [bare_spine(part)[0] for part in (instance, *self.visible_arguments(instance))]
        return "".join([names.unqualified(head.name) for head in heads if isinstance(head, Con)])

    def _promote(self, name: str) -> TyCon | None:
        """None if the constructor has a context, which a kind cannot have here."""
        constructor = self.constructor(name[1:])
        if constructor is None or name == LIFTED_REP.name:
            return None
        variables, rest = open_foralls(constructor.type)
        fields: list[Var] = []
        while (sides := split_arrow(rest)) is not None:
            if spine(rest)[0] is FAT_ARROW:
                return None
            fields.append(Var("x", sides[0]))
            rest = sides[1]
        roles = (Role.N,) * len(variables) + (Role.R,) * len(fields)
        data = Data(name, (*variables, *fields), rest, None, Annotation(roles))
        visibilities = constructor.visibilities + (Visibility.REQUIRED,) * len(fields)
        promoted = self.types[name] = TyCon(name, data, Flavour.PROMOTED, visibilities, fixity=constructor.fixity)
        self.declarations.append(data)
        return promoted

    def unknown_head(self, name: str, doubt: Doubt) -> Head:
        """`family U (k : *) : k`, which stands for a type of any kind."""
        full = unknown_name(name, doubt)
        while full in self.unknown and self.unknown[full].cause != doubt.cause:
            full += "'"
        if full not in self.unknown:
            kind = Var("k", STAR)
            family = Family(full, (kind,), kind)
            self.unknown[full] = Unknown(doubt.cause, doubt.place)
            self.declare(TyCon(full, family, Flavour.FAMILY, (Visibility.INFERRED,))).is_wild = True
            self.hidden_kinds[Con(full)] = full
            self.declarations.append(family)
        return self.heads[full]

    def _features(self, part: Node) -> int:
        found = self._known_features.get(part)
        if found is None:
            found = 0
            if isinstance(part, Con):
                head = self.head(part.name)
                found = _UNKNOWN * (part.name in self.unknown) | _FAMILY * (
                    head is not None and head.family is not None
                )
            elif isinstance(part, Var):
                found = self._features(part.kind) & _UNKNOWN
            else:
                for child in part.children():
                    found |= self._features(child)
            self._known_features[part] = found
        return found

    def declare(self, entity: TyCon | Synonym) -> Head:
        self.types[entity.name] = entity
        head = self.heads[entity.name] = Head.of(entity)
        if head.constant in self._known_features:  # It was met while its kind was being inferred.
            self._known_features.clear()
        return head

    def has_family(self, type_: Type) -> bool:
        """An unknown type counts as one."""
        return bool(self._features(type_) & _FAMILY)

    def doubt_in(self, *types: Type) -> Doubt | None:
        """The cause of the first unknown constant in the types, or in the kinds of their variables."""
        parts: Sequence[Node] = types if self.unknown else ()
        while parts := [part for part in parts if self._features(part) & _UNKNOWN]:
            part = parts[0]
            if isinstance(part, Con):
                return Doubt(*self.unknown[part.name])
            parts = [part.kind] if isinstance(part, Var) else part.children()
        return None

    def doubt_of_kinds(self, *types: Type) -> Doubt | None:
        """Why the kind of a constant in the types is not known. It may then have more variables than GHC gives it."""
        for part in subnodes(*types) if self.hidden_kinds else ():
            if isinstance(part, Con) and (unknown := self.unknown.get(self.hidden_kinds.get(part, ""))):
                cause = f"the kind of `{names.unqualified(part.name)}` is not known, as {unknown.cause}"
                return Doubt(cause, unknown.place)
        return None

    def varies_with_version(self, instance: Type, lacking: Type) -> bool:
        """Whether other versions of the libraries might have the lacking instance, or not ask for it.

        Libraries gain instances, and their classes gain superclasses.
        """
        heads = [bare_spine(part)[0] for part in (lacking, *self.visible_arguments(lacking))]
        is_foreign = [isinstance(head, Con) and head.name not in self.types for head in (spine(instance)[0], *heads)]
        return all(is_foreign[1:]) or (is_foreign[0] and heads[0] is not spine(instance)[0])

    def mentions(self, type_: Type, test: Callable[[Head], bool]) -> bool:
        return any(isinstance(part, Con) and (head := self.head(part.name)) and test(head) for part in subnodes(type_))

    def unlisted_equations(self, family: str) -> str | None:
        """Why the family may have equations that are not among the declarations."""
        if is_built_in(family):
            return "it is built into GHC"
        if family.removesuffix("1") == names.GENERIC_REPRESENTATION:
            return "deriving Generic adds instances that are not modelled"
        return "one of its equations could not be checked" if family in self.incomplete_families else None

    def keep(self, axiom: Axiom | None) -> Axiom | None:
        """Declares an axiom about literals that a cast in some type is to use."""
        if axiom is not None and axiom.name not in self._kept:
            self._kept.add(axiom.name)
            self.declarations.append(axiom)
        return axiom

    def report(self, unit: Unit, diagnostic: Diagnostic) -> None:
        if unit.is_stray and diagnostic.code in (codes.EXTENSION.name, codes.UNDERIVABLE.name):
            doubt = Doubt("no package description gives the extensions of some modules", diagnostic.place)
            self.report_doubt(unit, doubt, f"it is not known whether this is a fault: {diagnostic.message}")
        elif unit.is_reported:
            self.diagnostics.append(diagnostic)

    def report_doubt(self, unit: Unit, doubt: Doubt, consequence: str) -> None:
        """Says, once for each cause, that something could not be checked."""
        if unit.is_reported and doubt.place is not None and doubt.cause not in self._causes:
            self._causes.add(doubt.cause)
            hints = ["name its source with `--dependency`, or pass `--ghc`"] if "not found" in doubt.cause else []
            message = f"{doubt.cause}, so {consequence}"
            self.diagnostics.append(codes.MISSING.at(doubt.place, message, help=hints, details={"cause": doubt.cause}))

    def unwrappable(self, unit: Unit) -> Callable[[str], bool]:
        """Whether an axiom at R may be used in the module: is it a newtype's, with its constructor in scope?"""
        known: dict[str, bool] = {}

        def is_open(axiom: str) -> bool:
            if axiom not in known:
                name = self.wrapping_constructor(axiom)
                known[axiom] = name is not None and unit.scope.has_constructor(name, names.unqualified(name))
            return known[axiom]

        return is_open

    def wrapping_constructor(self, axiom: str) -> str | None:
        """The constructor of the newtype, or the newtype instance, that has this axiom."""
        for declaration in self.declarations[self._indexed :]:
            if isinstance(declaration, Newtype):
                self._wrapped[declaration.axiom] = Con(declaration.name)
            elif isinstance(declaration, Axiom) and declaration.role is Role.R:
                self._wrapped[declaration.name] = declaration.equation.right
        self._indexed = len(self.declarations)
        owner = self.tycon(self._wrapped[axiom]) if axiom in self._wrapped else None
        return (
            owner.constructors[0] if owner and owner.constructors and isinstance(owner.declaration, Newtype) else None
        )

    def close(self, roots: Iterable[Node | Declaration] = ()) -> list[Declaration]:
        """Declares the library's part of what the declarations so far, and the roots, mention."""
        found = self.closure.add([*self.declarations[self._closed :], *roots])
        for position, each in enumerate(found):
            if isinstance(each, Family) and is_built_in(each.name):
                found[position] = attrs.evolve(each, axiom=None)  # Its axioms are made as they are needed.
        self.declarations += found
        self._closed = len(self.declarations)
        return found

    def kernel(self, *roots: Type) -> Kernel:
        """A kernel that knows the declarations so far, for reducing families in kinds. It has no roles."""
        self.close(roots)
        kernel = self._kernel = self._kernel or Kernel()
        for declaration in self.declarations[self._told :]:
            try:
                kernel.signature.add(declaration)
            except KernelError:
                continue  # A name that is declared twice is reported where it is declared.
        self._told = len(self.declarations)
        return kernel
