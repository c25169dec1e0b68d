"""Declares one recursive group of types: first their kinds, then their bodies."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fcore.diagnostics import DiagnosticError
from fcore.diagnostics import codes as core
from fcore.driver.program import TypeInfo
from fcore.sources.haskell.codes import declarations as codes
from fcore.sources.haskell.declare import annotations as roles
from fcore.sources.haskell.declare import headers
from fcore.sources.haskell.declare.batch import Batch
from fcore.sources.haskell.declare.classes import check_context, check_superclasses, define_class
from fcore.sources.haskell.declare.constructors import define_constructors
from fcore.sources.haskell.declare.equations import closed_equations
from fcore.sources.haskell.declare.group_kinds import give_up, infer_headers, names_declared
from fcore.sources.haskell.declare.headers import Header, Telescope, TypeSyntax
from fcore.sources.haskell.declare.module import Module, Owner
from fcore.sources.haskell.declare.synonyms import define_synonyms
from fcore.sources.haskell.names.modules import Unit
from fcore.sources.haskell.names.name import Name, Space
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.symbols.entities import Flavour, TyCon
from fcore.sources.haskell.symbols.table import Definition, Head
from fcore.syntax.builtins import INFERRED, STAR, TYPE
from fcore.syntax.declarations import Data, Family, Newtype, TypeDeclaration
from fcore.syntax.types import App, Var, apply, bare_spine, erase


class Attachments(NamedTuple):
    """What a module says of its types elsewhere than in their declarations."""

    signatures: Mapping[str, ast.KindSignature]
    roles: Mapping[str, ast.RoleAnnotation]
    boot: Mapping[Name, TyCon]


def declare_group(module: Module, attached: Attachments, members: Sequence[TypeSyntax]) -> None:
    """Without PolyKinds, kinds default to `Type`. So if `Type` fits everywhere, no inference is needed."""
    setting = module.setting
    declared = [name for member in members for name in names_declared(setting.unit, member)]
    if all(_is_worth_guessing(setting.unit, member) for member in members):
        guess = _Group(Batch(module, is_guess=True), attached)
        guess.define(guess.declare_written(members, guess=True))
        if guess.batch.is_good_guess:
            return guess.commit(declared)
        for name in declared:
            setting.symbols.forget(name)
        setting.undeclared.update(declared)
    group = _Group(Batch(module), attached)
    # A type whose kind is written in full is polymorphic within the group.
    complete = [
        each for each in members if each.name in attached.signatures or headers.has_complete_kind(setting.unit, each)
    ]
    found = group.declare_written(complete, guess=False)
    if len(complete) < len(members):
        found += group.declare(infer_headers(group.batch, [each for each in members if each not in complete], found))
    group.define(sorted(found, key=lambda header: header.syntax.at))
    return group.commit(declared)


def _is_worth_guessing(unit: Unit, syntax: TypeSyntax) -> bool:
    """With PolyKinds a guess is right only if there is nothing to guess. Synonyms are often of higher kinds."""
    if "PolyKinds" in unit.syntax.extensions:
        return isinstance(syntax, ast.Data) and not syntax.binders and syntax.kind is None
    return not (isinstance(syntax, ast.Synonym) and len(syntax.binders) > 1)


class _Group:
    """One attempt at a group. It enters the types in the symbol table, and fills in their bodies afterwards."""

    def __init__(self, batch: Batch, attached: Attachments) -> None:
        self.batch, self._attached, self._unit, self._symbols = batch, attached, batch.unit, batch.symbols
        self._made = Module(batch.setting)

    def commit(self, declared: Sequence[Name]) -> None:
        module = self.batch.module
        module.types |= self._made.types
        module.owners += self._made.owners
        module.classes += self._made.classes
        module.setting.undeclared.difference_update(declared)
        self.batch.commit()

    def declare_written(self, members: Sequence[TypeSyntax], guess: bool) -> list[Header]:
        found = []
        for syntax in members:
            try:
                if (signature := self._attached.signatures.get(syntax.name)) is not None:
                    found.append(headers.from_signature(self.batch.checker(), syntax, signature))
                else:
                    plain = headers.plain_header(syntax) if guess or headers.is_open_family(syntax) else None
                    found.append(plain or headers.from_annotations(self.batch.checker(), syntax, guess))
            except DiagnosticError as error:
                give_up(self.batch, syntax, error)
        return self.declare(found)

    def declare(self, found: list[Header]) -> list[Header]:
        found = [header for header in found if not self._has_unknown_arity(header)]
        for header in found:
            name = self._declare_one(header, None)
            for family, _ in header.families:
                self._declare_one(family, name)
        return found

    def _has_unknown_arity(self, header: Header) -> bool:
        """A datatype whose kind ends in an unknown type may have any number of further parameters."""
        gap = self._symbols.gap_in(bare_spine(header.result)[0]) if isinstance(header.syntax, ast.Data) else None
        if gap is not None:
            self.batch.setting.report_gap(gap, f"the parameters of `{header.syntax.name}` are not known")
            self.batch.give_up(names_declared(self._unit, header.syntax))
        return gap is not None

    def _declare_one(self, header: Header, parent: Name | None) -> Name:
        batch, unit, syntax = self.batch, self._unit, header.syntax
        name = unit.own(Space.TYPE, syntax.name)
        if not (syntax.name[0].isalpha() or unit.file.is_boot):
            batch.require("TypeOperators", syntax.at, syntax.name, "declaring a type operator")
        self._symbols.definitions[name] = Definition(unit, syntax, header.scoped)
        if isinstance(syntax, ast.Synonym):
            return name  # It is usable once it has its body.
        declaration, flavour = self._declaration(header, syntax, name)
        constructors = tuple(names_declared(unit, syntax)[1:]) if isinstance(syntax, ast.Data) else ()
        head = self._symbols.declare(TyCon(name, declaration, flavour, header.visibilities, constructors, parent))
        batch.setting.undeclared.discard(name)
        batch.environment.theory.propose(declaration)
        batch.declarations.append(declaration)
        listed = roles.listed_positions(header.visibilities, len(header.params))
        self._made.types[name.fc] = TypeInfo(unit.syntax.name, syntax.name, flavour.value, listed)
        boot = self._attached.boot.get(name)
        if boot and erase(Head.of(boot).kind) is not erase(head.kind) and head.unknown is None:
            batch.refuse(
                core.KIND_MISMATCH, syntax.at, syntax.name, f"`{syntax.name}` has another kind in the boot file"
            )
        return name

    def _declaration(
        self, header: Header, syntax: ast.Data | ast.Class | ast.Family, name: Name
    ) -> tuple[TypeDeclaration, Flavour]:
        batch, params, result, place = self.batch, header.params, header.result, self._unit.syntax.place(syntax.at)
        if isinstance(syntax, ast.Family):
            batch.require("TypeFamilies", syntax.at, syntax.name, "a family")
            if syntax.is_data:
                _check_result(batch, header, syntax)
            axiom = None if headers.is_open_family(syntax) else name.beside(f"ax:{syntax.name}")
            family = Family(
                name.fc, params, result, syntax.is_data, _injective(batch, header, syntax), axiom, place=place
            )
            return family, Flavour.DATA_FAMILY if syntax.is_data else Flavour.FAMILY
        annotation = roles.annotation_of(batch, header, self._attached.roles.get(syntax.name))
        if syntax.name not in self._attached.signatures:
            annotation = roles.with_written_kinds(batch, header, annotation)
        if name in self._attached.boot:
            annotation = roles.with_boot(batch, header, annotation, self._attached.boot[name])
        if isinstance(syntax, ast.Class):
            return Data(name.fc, params, result, None, annotation, place), Flavour.CLASS
        if self._unit.file.is_boot and not syntax.constructors:
            annotation = roles.abstract_in_boot(header, annotation)
        result = result if result is STAR or _check_result(batch, header, syntax) else STAR
        if syntax.is_newtype:
            axiom = name.beside(f"N:{syntax.name}")
            return Newtype(name.fc, params, result, INFERRED, axiom, annotation, place), Flavour.NEWTYPE
        return Data(name.fc, params, result, None, annotation, place), Flavour.DATA

    def define(self, found: list[Header]) -> None:
        batch, classes = self.batch, self._made.classes
        define_synonyms(batch, [header for header in found if isinstance(header.syntax, ast.Synonym)])
        for header in found:
            syntax, tycon = header.syntax, self._symbols.types.get(self._unit.own(Space.TYPE, header.syntax.name))
            if not isinstance(tycon, TyCon):
                continue
            if isinstance(syntax, ast.Family) and isinstance(tycon.declaration, Family):
                tycon.declaration.equations = closed_equations(batch, syntax, tycon.name)
            elif isinstance(syntax, ast.Class) and isinstance(tycon.declaration, Data):
                classes.append(define_class(batch, header, tycon.declaration, syntax.name in self._attached.roles))
            elif isinstance(syntax, ast.Data) and not isinstance(tycon.declaration, Family):
                self._define_data(header, syntax, tycon.name, tycon.declaration)
        if classes:
            check_superclasses(batch, classes)

    def _define_data(self, header: Header, syntax: ast.Data, name: Name, declaration: Data | Newtype) -> None:
        batch = self.batch
        if syntax.context:
            batch.require("DatatypeContexts", syntax.at, syntax.name, "a context on a datatype")
            context = check_context(batch, header, syntax.context)
            declaration.annotation = roles.with_context(batch, header, declaration.annotation, context)
        if not syntax.constructors:
            if self._unit.file.is_boot:
                return
            batch.require("EmptyDataDecls", syntax.at, syntax.name, "a datatype without constructors")
        built = apply(name.constant, declaration.params)
        owner = Owner(name, syntax, syntax.name, declaration, header.visibilities, header.scoped, built, built)
        define_constructors(batch, owner)
        self._made.owners.append(owner)


def _check_result(batch: Batch, header: Header, syntax: ast.Data | ast.Family) -> bool:
    """A datatype ends in `Type`, an unlifted newtype in `TYPE r`, and a data family in that or a variable."""
    kind, extensions = Telescope(header.result).take_all().kind, batch.setting.extensions
    if kind is STAR or (isinstance(syntax, ast.Family) and isinstance(kind, Var)):
        return True
    may_be_unlifted = isinstance(syntax, ast.Family) or (syntax.is_newtype and "UnliftedNewtypes" in extensions)
    if may_be_unlifted and isinstance(kind, App) and kind.head is TYPE:
        return True
    is_sure = batch.symbols.gap_in(kind) is None and "UnliftedDatatypes" not in extensions
    message = f"the kind of `{syntax.name}` must end in `Type`, not in `{batch.environment.show(kind)}`"
    batch.refuse(core.KIND_MISMATCH if is_sure else codes.UNSUPPORTED, syntax.at, syntax.name, message)
    return False


def _injective(batch: Batch, header: Header, syntax: ast.Family) -> frozenset[int]:
    """An injective parameter's kind is injective too."""
    written, result, name = syntax.injectivity, syntax.result, syntax.name
    if result is not None:
        batch.require("TypeFamilyDependencies", result.at, name, "naming a family's result")
        if result.name in header.scoped:
            batch.refuse(core.SCOPE_DUPLICATE, result.at, name, f"the result `{result.name}` is bound twice")
    if written is None:
        return frozenset()
    if result is None or written.left != (result.name,):
        batch.refuse(codes.ILLEGAL, written.at, name, "an injectivity annotation must start from the result variable")
        return frozenset()
    if unbound := [each for each in written.right if each not in header.scoped]:
        batch.refuse(core.SCOPE_UNKNOWN, written.at, name, f"`{unbound[0]}` is not a parameter of `{name}`")
        return frozenset()
    variables = frozenset[Var]().union(*[header.scoped[each].free for each in written.right])
    return frozenset([position for position, param in enumerate(header.params) if param in variables])
