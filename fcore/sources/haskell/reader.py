"""Reads the declarations of each module, in import order."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from fcore.diagnostics import codes as core
from fcore.driver.interface import DerivingRequest
from fcore.sources.haskell.declare.annotations import misplaced_annotations
from fcore.sources.haskell.declare.batch import Batch
from fcore.sources.haskell.declare.coherence import check_coherence
from fcore.sources.haskell.declare.group_kinds import names_declared
from fcore.sources.haskell.declare.groups import Attachments, declare_group
from fcore.sources.haskell.declare.headers import TypeSyntax
from fcore.sources.haskell.declare.instances import FamilySyntax, class_instance, open_instance
from fcore.sources.haskell.declare.module import Module
from fcore.sources.haskell.deriving import stock
from fcore.sources.haskell.deriving.instances import derive
from fcore.sources.haskell.infer.environment import Environment
from fcore.sources.haskell.infer.setting import ModuleSetting
from fcore.sources.haskell.names import wired
from fcore.sources.haskell.names.checks import check_names
from fcore.sources.haskell.names.modules import Loader
from fcore.sources.haskell.names.name import Name, Space
from fcore.sources.haskell.names.order import components, mentioned
from fcore.sources.haskell.names.scope import Gap
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.project.model import Workspace
from fcore.sources.haskell.symbols.entities import TyCon
from fcore.syntax.types import Type, Var, bare_spine

_Instance = ast.Instance | ast.Equation | ast.DataInstance


def read_workspace(environment: Environment, workspace: Workspace) -> tuple[list[Module], list[DerivingRequest]]:
    """The modules come in import order, with boot files and dependencies."""
    loader = Loader(workspace, environment.symbols.library, environment.findings.diagnostics)
    loader.load_all(environment.options.ask_ghc)
    modules, requests = [Module(ModuleSetting(environment, unit)) for unit in loader.ordered], []
    for unit in loader.ordered:
        environment.symbols.add_module(unit.file.key)
    for position, module in enumerate(modules):
        environment.options.progress("declarations", position, len(modules))
        _ModuleReader(module).read()
        requests += derive(module)
        if module.setting.unit.is_reported:
            check_coherence(batch := Batch(module))
            batch.commit()
    _doubt_written_representations(environment, modules)
    theory = environment.theory
    theory.add(list(theory.provisional.values()))  # A boot file's types that their module failed to declare.
    for request in requests:
        theory.close([request.source, request.target, *request.variables, *[each.target for each in request.methods]])
    theory.close()
    return modules, requests


def _doubt_written_representations(environment: Environment, modules: Sequence[Module]) -> None:
    """The instance of `Rep` that deriving Generic adds is not modelled, yet a written one may clash with it."""

    def subject(application: Type) -> Type:
        return bare_spine(bare_spine(application)[1][-1])[0]

    for class_, family in zip(stock.GENERICS, wired.GENERIC_REPRESENTATIONS):
        for axiom in [each.axiom for each in environment.symbols.family_instances.get(Name.of(family), ())]:
            gap, head = (
                Gap("deriving Generic adds instances that are not modelled", axiom.place),
                subject(axiom.equation.left),
            )
            for module in modules:
                derived = [
                    each for each in module.derived if each.strategy == "stock" and each.class_.name.constant is class_
                ]
                if any(isinstance(head, Var) or head is subject(each.instance.head) for each in derived):
                    module.setting.report_gap(gap, "it is not known whether this one clashes")


class _ModuleReader:
    """Declares one module's types in dependency order.

    As in GHC, a family instance comes as soon as all that it mentions is declared, since a kind may need it.
    """

    def __init__(self, module: Module) -> None:
        self._module, self._setting, self._unit, self._batch = (
            module,
            module.setting,
            module.setting.unit,
            Batch(module),
        )
        self._types: list[TypeSyntax] = []
        self._unread: dict[_Instance, list[Name]] = {}
        """The instances that have family instances, with what each mentions."""
        self._plain: list[ast.Instance] = []
        self._declarer: dict[Name, TypeSyntax] = {}
        """Of each type and promoted constructor."""
        self._blocked: defaultdict[Name, list[_Instance]] = defaultdict(list)
        self._signatures: dict[str, ast.KindSignature] = {}
        self._roles: dict[str, ast.RoleAnnotation] = {}

    def _sort(self, syntax: ast.Declaration) -> None:
        if isinstance(syntax, TypeSyntax):
            declared = names_declared(self._unit, syntax)
            if self._declarer.keys().isdisjoint(declared) and len(set(declared)) == len(declared):
                self._types.append(syntax)
                self._declarer.update(dict.fromkeys(declared, syntax))
            elif declared[0] not in self._declarer:  # `check_names` reports what is declared twice.
                self._batch.give_up([name for name in declared if name not in self._declarer])
        elif isinstance(syntax, ast.Instance) and not any(isinstance(each, FamilySyntax) for each in syntax.body):
            self._plain.append(syntax)
        elif isinstance(syntax, _Instance):
            self._unread[syntax] = mentioned(self._unit, syntax)
        elif isinstance(syntax, ast.RoleAnnotation):
            self._roles.setdefault(syntax.name, syntax)
        elif isinstance(syntax, ast.KindSignature) and self._signatures.setdefault(syntax.name, syntax) is not syntax:
            self._batch.refuse(core.SCOPE_DUPLICATE, syntax.at, syntax.name, f"`{syntax.name}` has two kind signatures")

    def read(self) -> None:
        unit, setting, symbols = self._unit, self._setting, self._setting.symbols
        if unit.is_reported:
            found = setting.environment.findings.diagnostics
            found += [*unit.syntax.diagnostics, *check_names(unit, setting.environment.options.terms)]
            found += misplaced_annotations(unit)
        for declaration in unit.syntax.declarations:
            self._sort(declaration)
        self._check_signatures()
        boot = {name: tycon for name in self._declarer if isinstance(tycon := symbols.types.get(name), TyCon)}
        for name in self._declarer:  # From the boot file, or a library's namesake.
            symbols.forget(name)
        setting.undeclared = set(self._declarer)
        self._read_ready(list(self._unread))
        for members in components(self._types, self._dependencies):
            setting.has_unread_instances = bool(self._unread)
            members.sort(key=lambda syntax: syntax.at)
            declare_group(self._module, Attachments(self._signatures, self._roles, boot), members)
            if self._blocked:
                self._read_ready(self._woken([name for member in members for name in names_declared(unit, member)]))
        for syntax in [*self._unread, *self._plain]:
            self._read_instance(syntax)
        self._batch.commit()

    def _check_signatures(self) -> None:
        own = self._unit.scope.own.table(Space.TYPE)
        for name, signature in self._signatures.items():
            known, may_be_unread = own.known.get(name), name in own.unresolved or not self._unit.syntax.is_complete
            if known.parent if known else not may_be_unread:
                message = f"there is no top-level declaration of `{name}` for this kind signature"
                self._batch.refuse(core.SCOPE_UNKNOWN, signature.at, name, message)

    def _dependencies(self, syntax: TypeSyntax) -> Sequence[TypeSyntax]:
        used = mentioned(self._unit, syntax)
        if syntax.name in self._signatures:
            used += mentioned(self._unit, self._signatures[syntax.name])
        return [self._declarer[name] for name in used if name in self._declarer]

    def _woken(self, names: Sequence[Name]) -> list[_Instance]:
        return sorted([syntax for name in names for syntax in self._blocked.pop(name, ())], key=lambda each: each.at)

    def _read_ready(self, candidates: list[_Instance]) -> None:
        """Each of the others waits under one undeclared name that it mentions, so that none is looked at in vain."""
        for syntax in candidates:
            blocker = next((name for name in self._unread[syntax] if name in self._setting.undeclared), None)
            if blocker is None:
                self._read_instance(syntax)
            else:
                self._blocked[blocker].append(syntax)

    def _read_instance(self, syntax: _Instance) -> None:
        self._unread.pop(syntax, None)
        self._setting.has_unread_instances = bool(self._unread)
        if isinstance(syntax, ast.Instance):
            class_instance(self._batch, syntax)
        else:
            open_instance(self._batch, syntax)
        self._batch.commit()
