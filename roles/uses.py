"""The uses of each parameter that force its role, once the roles are known."""

import enum
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from fcore import Place
from fcore.build import (
    ARROW,
    FAT_ARROW,
    KIND,
    App,
    Calculus,
    Cast,
    Con,
    Data,
    Eq,
    Family,
    Forall,
    Newtype,
    Node,
    Role,
    Type,
    TypeDeclaration,
    Var,
    open_foralls,
    split_arrow,
)
from fcore.extend import Program
from roles.inference import EqualityKinds, Slot, annotated_roles, is_opaque, roles_beyond_params, types_of

N, R, P = Role.N, Role.R, Role.P


class Cause(enum.StrEnum):
    THROUGH = "through"
    """The parameter is in an argument of another type, which hands its own role on."""
    STORED = "stored"
    FAMILY = "family"
    VARIABLE = "variable"
    EQUALITY = "equality"
    KIND = "kind"
    UNKNOWN = "unknown"
    ANNOTATION = "annotation"
    DECLARED = "declared"
    """No one wrote this role here: it is a library's, a class's, a family's or an abstract type's."""
    UNUSED = "unused"
    CALCULUS = "calculus"
    """The calculus has no coarser role."""


class Use(NamedTuple):
    slot: Slot
    cause: Cause
    place: Place | None
    field: Type | None = None
    head: Type | None = None
    """What the parameter is an argument of."""
    next: Slot | None = None


class FieldType(NamedTuple):
    type: Type
    place: Place | None


def fields_of(declaration: TypeDeclaration) -> Iterator[FieldType]:
    """A constructor's context, equalities and existentials' kinds count as fields."""
    if isinstance(declaration, Newtype):
        yield FieldType(declaration.body, declaration.place)
    elif isinstance(declaration, Data):
        for constructor in declaration.constructors or ():
            rest, place = constructor.type, constructor.place or declaration.place
            while True:
                if isinstance(rest, Forall):
                    binders, rest = open_foralls(rest)
                    for binder in binders:
                        yield FieldType(binder.kind if isinstance(binder.kind, Eq) else binder, place)
                elif sides := split_arrow(rest):
                    yield FieldType(sides[0], place)
                    rest = sides[1]
                else:
                    break


class Uses:
    """Finds, one type at a time, where each parameter is used at the very role that it has."""

    def __init__(
        self,
        program: Program,
        types: Mapping[str, TypeDeclaration],
        roles: Mapping[str, tuple[Role, ...]],
        skips_unknown: bool,
    ) -> None:
        self.types, self.roles, self.calculus = types, roles, program.calculus
        self._unknown, self._skips_unknown = program.unknown, skips_unknown
        markers = [name for name, each in types_of(program.as_written).items() if is_opaque(each)]
        self._transparent = {ARROW: (R, R), FAT_ARROW: (R, R)} | {Con(name): roles[name] for name in markers}
        """The constants that are no link of a chain."""
        self._equality_kinds = EqualityKinds(types)
        self._found: dict[str, list[list[Use]]] = {}

    def of(self, slot: Slot) -> list[Use]:
        """In the order of the source, and never none."""
        name, position = slot
        if name not in self._found:
            self._found[name] = self._of_type(self.types[name])
        return self._found[name][position]

    def _of_type(self, declaration: TypeDeclaration) -> list[list[Use]]:
        name, place, roles = declaration.name, declaration.place, self.roles[declaration.name]
        found: list[list[Use]] = [[] for _ in declaration.params]
        positions = {param: position for position, param in enumerate(declaration.params)}

        def record(variables: Collection[Var], role: Role, use: Use) -> None:
            for variable in variables:
                position = positions.get(variable)
                if position is not None and roles[position] is role:
                    found[position].append(use._replace(slot=(name, position)))

        blank = Use((name, 0), Cause.KIND, place)
        if self.calculus is not Calculus.FC and not isinstance(declaration, Family):
            record(declaration.result.free, N, blank)
            for param in declaration.params:
                record((param,) if param.kind is KIND else param.kind.free, N, blank)
            for field in fields_of(declaration):
                stored = Use((name, 0), Cause.STORED, field.place, field.type)
                for variables, role, use in self._in_field(field.type, stored):
                    record(variables, role, use)
        for position, annotated in enumerate(annotated_roles(declaration)):
            written = declaration.annotation and declaration.annotation.place
            if annotated is roles[position] and written:
                found[position].append(Use((name, position), Cause.ANNOTATION, written))
            elif annotated is roles[position] is not P or is_opaque(declaration):
                found[position].append(Use((name, position), Cause.DECLARED, place))
            elif roles[position] is P:
                found[position].append(Use((name, position), Cause.UNUSED, place))
            elif not found[position] or (self.calculus is Calculus.FC2 and roles[position] is R):
                found[position].append(Use((name, position), Cause.CALCULUS, place))
        return found

    def _in_field(self, field: Type, stored: Use) -> Iterator[tuple[Collection[Var], Role, Use]]:
        """Each pending part has the role that it is used at, and the outermost reason for that."""
        pending: list[tuple[Node, Role, Use]] = [(field, R, stored)]
        seen: set[tuple[Node, Role]] = set()
        while pending:
            part, role, use = pending.pop()
            if role is P or not part.free or (part, role) in seen:
                continue
            seen.add((part, role))
            parts: list[tuple[Node, Role, Use]] = []
            if isinstance(part, Var):
                yield (part,), role, use
                parts = [(part.kind, N, use if role is N else use._replace(cause=Cause.KIND, next=None))]
            elif isinstance(part, App) and isinstance(part.head, Con) and part.head.name in self._unknown:
                unknown = use._replace(cause=Cause.UNKNOWN, head=part.head, next=None)
                parts = [] if self._skips_unknown else [(arg, N, unknown) for arg in part.args]
            elif role is N:
                parts = [(child, N, use) for child in part.children()]
            elif isinstance(part, App):
                parts = [(part.head, R, use), *self._arguments(part, use)]
            elif isinstance(part, Forall):
                binders, body = open_foralls(part)
                parts = [(each.kind if isinstance(each.kind, Eq) else each, R, use) for each in binders]
                parts.append((body, R, use))
            elif isinstance(part, Eq):
                equated = use._replace(cause=Cause.EQUALITY, next=None) if part.role is N else use
                parts = [(part.left, part.role, equated), (part.right, part.role, equated)]
                in_kind = use._replace(cause=Cause.KIND, next=None)
                parts += [(kind, N, in_kind) for kind in self._equality_kinds.nominal_parts(part)]
            elif isinstance(part, Cast):
                parts = [(part.type, R, use), (part.coercion, N, use._replace(cause=Cause.KIND, next=None))]
            pending += reversed(parts)

    def _arguments(self, part: App, use: Use) -> Iterator[tuple[Node, Role, Use]]:
        if isinstance(part.head, Con) and part.head in self._transparent:
            yield from [(arg, role, use) for arg, role in zip(part.args, self._transparent[part.head])]
            return
        declaration = self.types.get(part.head.name) if isinstance(part.head, Con) else None
        known = self.roles[declaration.name] if declaration else ()
        beyond = roles_beyond_params(part, declaration, self.calculus)
        for position, (arg, role) in enumerate(zip(part.args, [*known, *beyond])):
            if role is R and (use.cause is Cause.THROUGH or position >= len(known)):
                yield arg, role, use
            elif isinstance(declaration, Family):
                yield arg, role, use._replace(cause=Cause.FAMILY, head=part.head, next=None)
            elif declaration and position < len(known):
                yield arg, role, use._replace(cause=Cause.THROUGH, head=part.head, next=(declaration.name, position))
            else:
                yield arg, role, use._replace(cause=Cause.VARIABLE, head=part.head, next=None)
