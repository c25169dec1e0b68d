"""Role inference: the coarsest roles that no use of a parameter forbids.

Each parameter starts at its annotation, or as coarse as the calculus allows, and only ever gets
finer. Types are visited dependencies first, which settles all but the mutually recursive ones. For
those, a worklist follows the graph of uses from each parameter that changed after it was read.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

from fcore.build import (
    ARROW,
    FAT_ARROW,
    KIND,
    PARAMETRIC_ARROW,
    App,
    Calculus,
    Cast,
    Con,
    Data,
    Declaration,
    Eq,
    Family,
    Forall,
    Newtype,
    Node,
    Role,
    Type,
    TypeDeclaration,
    Var,
    instantiate,
    open_forall,
    substitute,
)
from fcore.extend import Kernel, KernelError

N, R, P = Role.N, Role.R, Role.P

Slot = tuple[str, int]
"""A type's name, and the position of one of its parameters."""

_COARSEST = {Calculus.FC: N, Calculus.FC2: R, Calculus.FCR: P}


def types_of(declarations: Iterable[Declaration]) -> dict[str, TypeDeclaration]:
    """Of two declarations of one name the first counts, as in the kernel."""
    types: dict[str, TypeDeclaration] = {}
    for declaration in declarations:
        if isinstance(declaration, (Data, Newtype, Family)):
            types.setdefault(declaration.name, declaration)
    return types


def annotated_roles(declaration: TypeDeclaration) -> Sequence[Role | None]:
    written = declaration.annotation.roles if declaration.annotation else ()
    return (*written, *[None] * len(declaration.params))[: len(declaration.params)]


def is_opaque(declaration: TypeDeclaration) -> bool:
    return isinstance(declaration, Family) or (isinstance(declaration, Data) and declaration.constructors is None)


def bodies_of(declaration: TypeDeclaration) -> list[Type]:
    if isinstance(declaration, Newtype):
        return [declaration.body]
    return [each.type for each in declaration.constructors or ()] if isinstance(declaration, Data) else []


def roles_in_kind(kind: Type, args: Sequence[Type]) -> list[Role]:
    """The roles that an FC₂ kind gives to these arguments."""
    roles = []
    for arg in args:
        if isinstance(kind, Forall):
            role, kind = kind.role, instantiate(kind.body, (arg,))
        elif isinstance(kind, App) and len(kind.args) == 2:
            role, kind = R if kind.head is PARAMETRIC_ARROW else N, kind.args[1]
        else:
            role = N
        roles.append(role)
    return roles


def roles_beyond_params(application: App, declaration: TypeDeclaration | None, calculus: Calculus) -> Sequence[Role]:
    """Of the arguments of a variable, or those past a constant's parameters. Only FC₂'s kinds can relax them."""
    params = declaration.params if declaration else ()
    extra = application.args[len(params) :]
    if calculus is Calculus.FC2 and extra:
        if declaration:
            return roles_in_kind(substitute(declaration.result, dict(zip(params, application.args))), extra)
        if isinstance(application.head, Var):
            return roles_in_kind(application.head.kind, extra)
    return (N,) * len(extra)


def infer_roles(
    types: Mapping[str, TypeDeclaration], calculus: Calculus, harmless: Collection[str] = ()
) -> dict[str, tuple[Role, ...]]:
    """The `harmless` constants are taken to ignore their arguments, as a synonym may."""
    return _Inference(types, calculus, harmless).run()


class EqualityKinds:
    """A phantom equality ignores its sides, but not their kinds. Such equalities are rare, so this starts late."""

    def __init__(self, types: Mapping[str, TypeDeclaration]) -> None:
        self._types = types

    @cached_property
    def _kernel(self) -> Kernel:
        kernel = Kernel(Calculus.FCR)
        for declaration in self._types.values():
            with suppress(KernelError):
                kernel.signature.add(declaration)
        return kernel

    def nominal_parts(self, equality: Eq) -> list[Type]:
        if equality.role is not P:
            return []
        try:
            return [self._kernel.kind_of(equality.left), self._kernel.kind_of(equality.right)]
        except KernelError:  # A cast rests on an axiom, or the kernel is about to refuse this.
            return [equality.left, equality.right]


class _Inference:
    """One run of the fixpoint over all the types."""

    def __init__(self, types: Mapping[str, TypeDeclaration], calculus: Calculus, harmless: Collection[str]) -> None:
        self.types, self.calculus = types, calculus
        self.equality_kinds = EqualityKinds(types)
        self.harmless = {Con(name) for name in harmless}
        self.roles: dict[str, list[Role]] = {}
        self.positions: dict[str, dict[Var, int]] = {}
        self.walked: set[tuple[str, Node]] = set()
        self.readers: dict[Slot, list[tuple[str, Type]]] = {}
        """Each argument at a parameter that may yet get finer, with the type whose field it is in."""
        self.changed: list[Slot] = []
        self.exposed: dict[Node, frozenset[Var]] = {}

    def run(self) -> dict[str, tuple[Role, ...]]:
        for name in self.types:
            if name not in self.roles:
                self.visit(name)
        if self.changed:
            self.follow_uses()
        return {name: tuple(self.roles[name]) for name in self.types}

    def visit(self, name: str) -> None:
        declaration = self.types[name]
        default = N if is_opaque(declaration) else _COARSEST[self.calculus]
        roles = self.roles[name] = [default if role is None else role for role in annotated_roles(declaration)]
        if not any(roles) or isinstance(declaration, Family):
            return
        self.positions[name] = {param: position for position, param in enumerate(declaration.params)}
        for param in declaration.params:
            if param.kind is KIND:
                self.lower(name, param, N)
            self.use(name, param.kind, N)
        self.use(name, declaration.result, N)
        before = len(self.changed)
        for body in bodies_of(declaration):
            self.use(name, body, R)
        self.settle_own_recursion(name, before)

    def settle_own_recursion(self, name: str, before: int) -> None:
        """A parameter that only its own type has read needs no graph."""
        left_over = []
        while len(self.changed) > before:
            slot = self.changed.pop()
            if slot[0] == name and all(reader == name for reader, _ in self.readers[slot]):
                for _, argument in list(self.readers[slot]):
                    self.use(name, argument, self.roles[name][slot[1]])
            else:
                left_over.append(slot)
        self.changed += left_over

    def follow_uses(self) -> None:
        """An edge leads from a parameter to each type that gives it an argument."""
        import networkx as nx

        graph: nx.MultiDiGraph[Any] = nx.MultiDiGraph()
        while self.changed:
            slot = self.changed.pop()
            # A phantom argument is not looked into, so uses come to light as the roles get finer.
            for reader, argument in self.readers[slot]:
                graph.add_edge(slot, reader, argument)
            self.readers[slot] = []
            role = self.roles[slot[0]][slot[1]]
            for _, reader, argument in graph.out_edges([slot], keys=True):
                self.use(reader, argument, role)

    def lower(self, owner: str, variable: Var, role: Role) -> None:
        position = self.positions[owner].get(variable)
        if position is not None and role < self.roles[owner][position]:
            self.roles[owner][position] = role
            if (owner, position) in self.readers:
                self.changed.append((owner, position))

    def use(self, owner: str, part: Node, role: Role) -> None:
        """`part` occurs in a field of `owner`, where only equality at `role` is respected."""
        if role is P or not part.free:
            return
        if role is N:
            for variable in self.outside_harmless(part) if self.harmless else part.free:
                self.lower(owner, variable, N)
        elif isinstance(part, Var):
            self.lower(owner, part, R)
        elif (owner, part) not in self.walked:
            self.walked.add((owner, part))
            if isinstance(part, App):
                self.application(owner, part)
            elif isinstance(part, Forall):
                self.use(owner, part.domain, R if isinstance(part.domain, Eq) else N)
                self.use(owner, open_forall(part)[1], R)
            elif isinstance(part, Eq):
                self.use(owner, part.left, part.role)
                self.use(owner, part.right, part.role)
                for kind in self.equality_kinds.nominal_parts(part):
                    self.use(owner, kind, N)
            elif isinstance(part, Cast):
                self.use(owner, part.type, R)
                self.use(owner, part.coercion, N)

    def application(self, owner: str, part: App) -> None:
        head, args = part.head, part.args
        if head is ARROW or head is FAT_ARROW:
            for arg in args:
                self.use(owner, arg, R)
            return
        if head in self.harmless:
            return
        declaration = self.types.get(head.name) if isinstance(head, Con) else None
        if declaration is None:
            self.use(owner, head, R)
            known = 0
        else:
            name, known = declaration.name, len(declaration.params)
            if name not in self.roles:
                self.visit(name)
            roles = self.roles[name]
            for position, arg in enumerate(args[:known]):
                if arg.free:
                    if roles[position]:
                        self.readers.setdefault((name, position), []).append((owner, arg))
                    self.use(owner, arg, roles[position])
        if len(args) > known:
            for arg, role in zip(args[known:], roles_beyond_params(part, declaration, self.calculus)):
                self.use(owner, arg, role)

    def outside_harmless(self, part: Node) -> frozenset[Var]:
        if not part.free or isinstance(part, Var):
            return part.free
        if part not in self.exposed:
            children = [] if isinstance(part, App) and part.head in self.harmless else part.children()
            self.exposed[part] = frozenset().union(*[self.outside_harmless(child) for child in children])
        return self.exposed[part]
