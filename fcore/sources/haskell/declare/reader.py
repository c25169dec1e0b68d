"""Reads the declarations of each module, in import order, into one environment."""

from __future__ import annotations

from collections.abc import Sequence

from fcore.diagnostics import codes as core
from fcore.driver.interface import DerivingRequest
from fcore.sources.haskell.declare.annotations import misplaced_annotations
from fcore.sources.haskell.declare.batch import Batch
from fcore.sources.haskell.declare.environment import Environment
from fcore.sources.haskell.declare.groups import Attachments, declare_group, give_up, names_declared
from fcore.sources.haskell.declare.headers import TypeSyntax
from fcore.sources.haskell.declare.instances import class_instance, open_instance
from fcore.sources.haskell.declare.modules import Loader, Unit, family_of, with_members
from fcore.sources.haskell.declare.name_checks import check_names
from fcore.sources.haskell.declare.names import GENERIC_REPRESENTATION
from fcore.sources.haskell.declare.order import components, mentioned
from fcore.sources.haskell.declare.resolve import meaning
from fcore.sources.haskell.declare.scope import TYPES
from fcore.sources.haskell.facts.model import Export, TyCon
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.project.model import Workspace
from fcore.syntax.types import Type

_Instance = ast.Instance | ast.Equation | ast.DataInstance


def read_workspace(environment: Environment, workspace: Workspace) -> list[DerivingRequest]:
    loader = Loader(workspace, environment.library, environment.diagnostics)
    loader.load_all(environment.options.ask_ghc)
    environment.units = loader.ordered
    requests: list[DerivingRequest] = []
    for position, unit in enumerate(environment.units):
        environment.options.progress("declarations", position, len(environment.units))
        requests += _ModuleReader(environment, unit).read()
    if any(family.startswith(GENERIC_REPRESENTATION) for family in environment.instances_by_family):
        from fcore.sources.haskell.declare.coherence import doubt_written_representations

        doubt_written_representations(environment)
    declared = {declaration.name for declaration in environment.declarations} if environment.boot_declarations else ()
    environment.declarations += [each for name, each in environment.boot_declarations.items() if name not in declared]
    environment.close([part for request in requests for part in _parts(request)])
    return requests


def _parts(request: DerivingRequest) -> list[Type]:
    return [request.source, request.target, *request.variables, *[method.target for method in request.methods]]


class _ModuleReader:
    """Types come in dependency order, and instances after them all, or as soon as a kind needs them."""

    def __init__(self, environment: Environment, unit: Unit) -> None:
        self._environment, self._unit = environment, unit
        self._types: dict[str, TypeSyntax] = {}
        self._waiting: dict[_Instance, None] = {}
        self._declarer: dict[str, TypeSyntax | _Instance] = {}
        """Of each type and promoted constructor, by its name in FC."""
        self._mentions: dict[_Instance, list[str]] = {}
        self._is_catching_up = False
        self._blocked: dict[str, list[_Instance]] | None = None
        self._woken: list[_Instance] = []
        signatures: dict[str, ast.KindSignature] = {}
        roles: dict[str, ast.RoleAnnotation] = {}
        self._batch = Batch(environment, unit)
        for declaration in unit.syntax.declarations:
            if isinstance(declaration, TypeSyntax):
                self._add_type(declaration)
            elif isinstance(declaration, _Instance):
                self._add_instance(declaration)
            elif isinstance(declaration, ast.RoleAnnotation):
                roles.setdefault(declaration.name, declaration)
            elif isinstance(declaration, ast.KindSignature) and declaration.name in signatures:
                message = f"`{declaration.name}` has two kind signatures"
                self._batch.refuse(core.SCOPE_DUPLICATE, declaration.at, declaration.name, message)
            elif isinstance(declaration, ast.KindSignature):
                signatures[declaration.name] = declaration
        boot = {name: tycon for name in self._declarer if isinstance(tycon := environment.types.get(name), TyCon)}
        self._attached = Attachments(signatures, roles, boot)

    def _add_type(self, syntax: TypeSyntax) -> None:
        declared = names_declared(self._unit, syntax)
        if self._declarer.keys().isdisjoint(declared) and len(set(declared)) == len(declared):
            self._types[syntax.name] = syntax
            self._declarer.update(dict.fromkeys(declared, syntax))
        elif declared[0] not in self._declarer:  # `check_names` reports what is declared twice.
            give_up(self._batch, syntax)

    def _add_instance(self, syntax: _Instance) -> None:
        self._waiting[syntax] = None
        if not isinstance(syntax, ast.Equation):
            for member in with_members([syntax]):
                if isinstance(member, ast.DataInstance):
                    self._declarer.update(
                        {name: syntax for name in names_declared(self._unit, member) if name not in self._declarer}
                    )

    def read(self) -> list[DerivingRequest]:
        environment, unit = self._environment, self._unit
        if unit.is_reported:
            environment.diagnostics += unit.syntax.diagnostics
            environment.diagnostics += check_names(unit, environment.options.terms)
            environment.diagnostics += misplaced_annotations(unit)
        self._check_signatures()
        counts = len(environment.instances), len(environment.derived)
        for name in environment.heads.keys() & self._declarer.keys():  # From the boot file, or a library's namesake.
            del environment.heads[name]
        for name in self._attached.boot:
            del environment.types[name]
        environment.unread = set(self._declarer)
        environment.catch_up, environment.is_awaited = self._catch_up, self._is_awaited
        for members in components(self._types.values(), self._dependencies):
            members.sort(key=lambda syntax: syntax.at)
            declare_group(environment, unit, self._attached, members)
            for member in members:
                self._release(member)
        for syntax in list(self._waiting):
            if syntax in self._waiting:
                self._read_instance(syntax)
        environment.unread = set()
        standalone = [each for each in unit.syntax.declarations if isinstance(each, ast.StandaloneDeriving)]
        owners, environment.owners = [owner for owner in environment.owners if owner.syntax.derivings], []
        requests: list[DerivingRequest] = []
        if owners or standalone:
            from fcore.sources.haskell.declare.deriving import derive

            requests = derive(self._batch, owners, standalone)
        if unit.is_reported and not environment.options.terms:
            self._check_coherence(*counts)
        self._batch.commit()
        return requests if unit.is_reported else []

    def _check_coherence(self, written_before: int, derived_before: int) -> None:
        environment, batch = self._environment, self._batch
        written = [each.instance for each in environment.instances[written_before:]]
        derived = [each.instance for each in environment.derived[derived_before:]]
        classes = [self._unit.qualify(name) for name, syntax in self._types.items() if isinstance(syntax, ast.Class)]
        if written or derived or classes:
            from fcore.sources.haskell.declare import coherence

            coherence.check_duplicates(batch, written + derived)
            for instance in written:
                coherence.check_superclass_instances(batch, instance)
            for name in classes:
                if name in environment.classes and name in environment.types:
                    coherence.check_ambiguity(batch, environment.classes[name])

    def _check_signatures(self) -> None:
        own = self._unit.scope.own.table(TYPES)
        for name, signature in self._attached.signatures.items():
            known = own.known.get(name)
            if (known is None and name not in own.doubtful and self._unit.syntax.is_complete) or (
                known and known.parent
            ):
                message = f"there is no top-level declaration of `{name}` for this kind signature"
                self._batch.refuse(core.SCOPE_UNKNOWN, signature.at, name, message)

    def _dependencies(self, syntax: TypeSyntax) -> Sequence[TypeSyntax]:
        used = mentioned(self._unit, syntax)
        if syntax.name in self._attached.signatures:
            used += mentioned(self._unit, self._attached.signatures[syntax.name])
        found = []
        for name in used:
            declarer = self._declarer.get(name)
            if isinstance(declarer, _Instance):
                found += [self._declarer.get(each) for each in self._mentioned_by(declarer)]
            else:
                found.append(declarer)
        return [each for each in found if isinstance(each, TypeSyntax)]

    def _mentioned_by(self, syntax: _Instance) -> list[str]:
        if syntax not in self._mentions:
            self._mentions[syntax] = mentioned(self._unit, syntax)
        return self._mentions[syntax]

    def _read_instance(self, syntax: _Instance) -> None:
        del self._waiting[syntax]
        batch = Batch(self._environment, self._unit)
        if isinstance(syntax, ast.Instance):
            class_instance(batch, syntax)
        else:
            open_instance(batch, syntax)
        batch.commit()
        if not isinstance(syntax, ast.Equation):
            for member in with_members([syntax]):
                if isinstance(member, ast.DataInstance):
                    self._release(member)

    def _catch_up(self) -> None:
        """Each instance waits under one name that it mentions and that is unread, so that none is looked at in vain."""
        if self._is_catching_up:
            return
        self._is_catching_up, unread = True, self._environment.unread
        if self._blocked is None:
            self._blocked, self._woken = {}, list(self._waiting)
        try:
            while self._woken:
                woken, self._woken = self._woken, []
                for syntax in [each for each in woken if each in self._waiting]:
                    blocker = next((name for name in self._mentioned_by(syntax) if name in unread), None)
                    if blocker is None:
                        self._read_instance(syntax)
                    else:
                        self._blocked.setdefault(blocker, []).append(syntax)
        finally:
            self._is_catching_up = False

    def _release(self, syntax: TypeSyntax | ast.DataInstance) -> None:
        """What it declares can be used from now on."""
        for name in names_declared(self._unit, syntax):
            self._environment.unread.discard(name)
            if self._blocked:
                self._woken += self._blocked.pop(name, ())

    def _is_awaited(self, family: str) -> bool:
        """Whether an instance that has not been read may be one of the family's."""
        tycon = self._environment.type(family)
        owners = (family, tycon.parent) if isinstance(tycon, TyCon) else (family,)
        for syntax in self._waiting:
            head = family_of(syntax.head if isinstance(syntax, ast.Instance) else syntax.left)
            found = head and meaning(self._unit, head)
            if not isinstance(found, Export) or found.name in owners:
                return True
        return False
