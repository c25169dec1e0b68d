"""Class instances, with their associated instances, and the instances of open families."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from fcore.diagnostics import DiagnosticError
from fcore.diagnostics import codes as core
from fcore.diagnostics.place import Place
from fcore.sources.haskell.declare import codes, names
from fcore.sources.haskell.declare.batch import Batch
from fcore.sources.haskell.declare.environment import Head, SourceInstance
from fcore.sources.haskell.declare.equations import (
    NOT_ENCLOSED,
    Enclosing,
    add_instance,
    data_instance,
    equation,
    look_at_instance,
)
from fcore.sources.haskell.declare.finish import default_metas
from fcore.sources.haskell.declare.groups import give_up
from fcore.sources.haskell.declare.kinds import KindChecker
from fcore.sources.haskell.declare.modules import family_of
from fcore.sources.haskell.declare.resolve import head_of, split_application
from fcore.sources.haskell.declare.signatures import Quantifier
from fcore.sources.haskell.declare.unify import Meta, Sort
from fcore.sources.haskell.declare.validity import Rank
from fcore.sources.haskell.facts.model import Associated, Class, ClassInstance, Overlap, TyCon
from fcore.sources.haskell.parse import ast
from fcore.syntax.binding import in_order, substitute
from fcore.syntax.builtins import CONSTRAINT
from fcore.syntax.declarations import Equation, Family
from fcore.syntax.types import Con, Lit, Type, Var, apply, bare_spine, spine, uncast

FamilySyntax = ast.Equation | ast.DataInstance


class InstanceHead(NamedTuple):
    variables: tuple[Var, ...]
    context: tuple[Type, ...]
    head: Type
    scoped: Mapping[str, Type]
    via: Type | None


def read_head(checker: KindChecker, syntax: ast.Instance | ast.StandaloneDeriving) -> InstanceHead:
    """The variables of a `via` type scope over the instance. Raises DiagnosticError."""
    via_variables: dict[str, Var] = {}
    via = kind = None
    rigid: list[Meta] = []
    if isinstance(syntax, ast.StandaloneDeriving) and syntax.via is not None:
        via, kind = read_via(checker, syntax.via, via_variables)
        rigid = _hold_rigid(checker)
    quantifier = Quantifier(checker, syntax.binders, syntax.at)
    quantifier.outer.clear()
    written = [] if has_inferred_context(syntax) else syntax.context
    context = checker.check_context(written, "UndecidableInstances" in checker.extensions)
    head = checker.check(syntax.head, CONSTRAINT)
    checker.validate(head, Rank.NEVER, syntax.head.at)
    for meta in rigid:
        if meta.solution is not None:
            message = "the `via` type is generalised on its own, so its kind variables cannot be the instance's"
            raise checker.refusal(core.KIND_MISMATCH, syntax.head.at, message, "write the kinds in the `via` type")
        meta.sort = Sort.KIND
    if via is not None and kind is not None and (args := spine(head)[1]):
        via = checker.fit(via, kind, checker.kind_of(args[-1]), syntax.at)
    if checker.is_wild and isinstance(syntax, ast.Instance):
        _look_at_members(checker, syntax, head)
    finish = checker.finisher()
    head, context, via = finish(head), [finish(each) for each in context], via and finish(via)
    if via_variables:
        quantifier.include(via_variables)
    variables, scoped = quantifier.close(finish, [head, *context])
    return InstanceHead(tuple(variables), tuple(context), head, scoped, via)


def _hold_rigid(checker: KindChecker) -> list[Meta]:
    """GHC generalises a `via` type before it reads the instance, and specialises it only to fit the class."""
    checker.settle()
    default_metas(checker, "PolyKinds" in checker.extensions)
    rigid = [each for each in checker.metas if type(each) is Meta and each.solution is None and each.sort is Sort.KIND]
    for meta in rigid:
        meta.sort = Sort.NAMED
    return rigid


def _look_at_members(checker: KindChecker, syntax: ast.Instance, head: Type) -> None:
    """Where an unknown type leaves the kinds of an instance's variables open, its associated instances may tell."""
    constant, scoped = bare_spine(head)[0], checker.variables
    class_ = checker.environment.class_(constant.name) if isinstance(constant, Con) else None
    for member in syntax.body if class_ else ():
        if class_ and isinstance(member, FamilySyntax):
            with suppress(DiagnosticError):  # Reading the member will report it.
                if found := _family_in(checker, member, class_, head, scoped):
                    look_at_instance(checker, member, *found)
    checker.variables = scoped


def _family_in(
    checker: KindChecker, syntax: FamilySyntax, class_: Class, head: Type, scoped: Mapping[str, Type]
) -> tuple[Head, Enclosing] | None:
    """The family is sought in the class, as it need not be in scope unqualified."""
    written, args = split_application(checker, syntax.left)[0], spine(head)[1]
    for associated in class_.associated if isinstance(written, ast.TCon) else ():
        family = checker.environment.head(associated.family)
        if family and isinstance(written, ast.TCon) and names.unqualified(associated.family) == written.name:
            return family, Enclosing(
                scoped, [None if each is None else args[each] for each in associated.class_positions]
            )
    return None


def has_inferred_context(syntax: ast.Instance | ast.StandaloneDeriving) -> bool:
    """`deriving instance _ => C T`"""
    return isinstance(syntax, ast.StandaloneDeriving) and [type(each) for each in syntax.context] == [ast.TWildcard]


def read_via(checker: KindChecker, node: ast.Type, named: dict[str, Var]) -> tuple[Type, Type]:
    """The type and its kind. `named` gets the variables that it binds."""
    checker.implicit = named
    if isinstance(node, ast.TForall):
        named.update({variable.name: variable for variable in checker.bind(node.binders, checker.is_flexible)})
        node = node.body
    via, kind = checker.infer(node)
    checker.validate(via, Rank.NEVER, node.at)
    return via, kind


def class_of(checker: KindChecker, head: Type, at: int) -> Class | None:
    """None if the class is unknown. Raises DiagnosticError."""
    constant = bare_spine(head)[0]
    if isinstance(constant, Con) and constant.name in checker.environment.unknown:
        return None
    found = checker.environment.class_(constant.name) if isinstance(constant, Con) else None
    if found is None or names.is_constraint_tuple(found.name):
        raise checker.refusal(codes.ILLEGAL, at, f"`{checker.show(head)}` is not a class applied to types")
    if names.is_structural(found.name):
        raise checker.refusal(codes.ILLEGAL, at, f"`{names.unqualified(found.name)}` cannot be given instances")
    return found


def _is_synonym(checker: KindChecker, node: ast.Type) -> bool:
    return isinstance(node, ast.TCon) and head_of(checker, node).synonym is not None


def check_head(batch: Batch, checker: KindChecker, head: Type, node: ast.Type) -> None:
    """Haskell 2010 allows one argument: a constructor applied to distinct variables."""
    environment, subject, at = batch.environment, checker.subject or "", node.at
    if environment.doubt_in(head) is not None:
        return
    if checker.environment.has_family(head):
        batch.refuse(
            codes.ILLEGAL, at, subject, f"the instance `{checker.show(head)}` has a family's application in it"
        )
    written_class, written_args = split_application(checker, node)
    if _is_synonym(checker, written_class):
        batch.refuse(codes.ILLEGAL, at, subject, "an instance must name its class, not a synonym")
    for written in written_args if "TypeSynonymInstances" not in checker.extensions else ():
        if _is_synonym(checker, split_application(checker, written)[0]):
            batch.require("TypeSynonymInstances", at, subject, "an instance for a synonym")
    args = environment.visible_arguments(head)
    if len(args) != 1:
        others = () if args else ("NullaryTypeClasses",)
        batch.require("MultiParamTypeClasses", at, subject, "an instance without exactly one argument", *others)
    for arg in args if "FlexibleInstances" not in checker.extensions else ():
        inner = [uncast(each) for each in environment.visible_arguments(arg)]
        is_plain = len({each for each in inner if isinstance(each, Var)}) == len(inner)
        if not (is_plain and isinstance(bare_spine(arg)[0], (Con, Lit))):
            batch.require("FlexibleInstances", at, subject, f"an instance for `{checker.show(arg)}`")


def new_instance(batch: Batch, class_name: str, read: InstanceHead, overlap: str | None, place: Place) -> ClassInstance:
    """Records it, so that deriving can find it."""
    unit, extensions = batch.unit, batch.unit.syntax.extensions
    default = (
        "INCOHERENT"
        if "IncoherentInstances" in extensions
        else "OVERLAPS"
        if "OverlappingInstances" in extensions
        else "NONE"
    )
    name = unit.new_name(f"$f{batch.environment.stem(read.head)}")
    instance = ClassInstance(
        name, read.variables, read.context, read.head, unit.syntax.name, Overlap[overlap or default], False, place
    )
    batch.environment.add_class_instance(class_name, instance)
    return instance


def class_instance(batch: Batch, syntax: ast.Instance) -> None:
    environment, unit = batch.environment, batch.unit
    members = [member for member in syntax.body if isinstance(member, (ast.Equation, ast.DataInstance))]
    checker = batch.checker()
    try:
        read = read_head(checker, syntax)
        class_ = class_of(checker, read.head, syntax.head.at)
    except DiagnosticError as error:
        batch.diagnostics.append(error.diagnostic)
        unit.hidden_instances = unit.hidden_instances or batch.doubt("an instance")
        class_ = None
    else:
        if class_ is None and members and (doubt := environment.doubt_in(read.head)):
            environment.report_doubt(unit, doubt, "the instances of its families are not checked")
    if class_ is None:
        for member in members:
            if isinstance(member, ast.DataInstance):
                _give_up_instance(batch, member)
        return
    checker.subject = names.unqualified(class_.name)
    if class_.name in names.NEVER_WRITTEN:
        batch.refuse(codes.ILLEGAL, syntax.head.at, checker.subject, f"only GHC makes instances of `{checker.subject}`")
    check_head(batch, checker, read.head, syntax.head)
    place = unit.syntax.place(syntax.at)
    instance = new_instance(batch, class_.name, read, syntax.overlap, place)
    if not unit.file.is_boot:
        environment.instances.append(SourceInstance(instance, unit, syntax, read.scoped))
        if class_.associated or members:
            given = {_associated_instance(batch, member, class_, read) for member in members}
            if not any(isinstance(member, ast.Unparsed) and member.sort != "binding" for member in syntax.body):
                fill_defaults(batch, [each for each in class_.associated if each.family not in given], read.head, place)


def _give_up_instance(batch: Batch, syntax: ast.DataInstance) -> None:
    give_up(batch, syntax)
    if syntax.derivings:
        batch.unit.hidden_instances = batch.unit.hidden_instances or batch.doubt("a data instance")


def _associated_instance(batch: Batch, syntax: FamilySyntax, class_: Class, read: InstanceHead) -> str | None:
    """Gives the family."""
    try:
        found = _family_in(batch.checker(), syntax, class_, read.head, read.scoped)
    except DiagnosticError as error:
        batch.diagnostics.append(error.diagnostic)
        return None
    if found is not None:
        _family_instance(batch, syntax, *found)
        return found[0].constant.name
    name = written.name if (written := family_of(syntax.left)) else ""
    subject = names.unqualified(class_.name)
    is_sure = name and (class_.name in batch.environment.classes or not batch.unit.may_be_newer)
    code = codes.FAMILY_INSTANCE if is_sure else codes.OTHER_VERSION
    batch.refuse(code, syntax.at, subject, f"`{name}` is not an associated family of `{subject}`")
    if isinstance(syntax, ast.DataInstance):
        _give_up_instance(batch, syntax)
    return None


def family_arguments(
    batch: Batch, associated: Associated, class_args: Sequence[Type]
) -> tuple[Family, dict[Var, Type]]:
    """The class's arguments for the parameters that the family shares with it, and new variables for the rest."""
    tycon = batch.environment.type(associated.family)
    assert isinstance(tycon, TyCon) and isinstance(tycon.declaration, Family)
    values: dict[Var, Type] = {}
    for param, position in zip(tycon.declaration.params, associated.class_positions):
        values[param] = Var(param.name, substitute(param.kind, values)) if position is None else class_args[position]
    return tycon.declaration, values


def fill_defaults(batch: Batch, families: Sequence[Associated], head: Type, place: Place) -> None:
    """Termination was checked where the default was written."""
    for associated in families:
        if (default := associated.default) is not None:
            family, values = family_arguments(batch, associated, spine(head)[1])
            patterns = [uncast(pattern) for pattern in spine(default.left)[1]]
            chosen = {pattern: value for pattern, value in zip(patterns, values.values()) if isinstance(pattern, Var)}
            left, right = apply(Con(family.name), values.values()), substitute(default.right, chosen)
            add_instance(batch, family.name, Equation(tuple(in_order(left.free | right.free)), left, right, place))


def open_instance(batch: Batch, syntax: FamilySyntax) -> None:
    """A `type instance` or a `data instance` outside any class instance."""
    environment, checker = batch.environment, batch.checker()
    try:
        written = split_application(checker, syntax.left)[0]
        if isinstance(written, ast.TInfix):
            raise checker.refusal(codes.UNSUPPORTED, syntax.at, "the fixities of the operators here are not known")
        if not isinstance(written, ast.TCon):
            raise checker.refusal(codes.FAMILY_INSTANCE, syntax.at, "an instance must apply a family")
        head, checker.subject = head_of(checker, written), written.name
        if (doubt := environment.doubt_in(head.constant) if head.is_wild else None) is None:
            tycon = environment.type(head.constant.name)
            if batch.unit.file.is_boot:
                raise checker.refusal(codes.FAMILY_INSTANCE, syntax.at, "a boot file cannot have family instances")
            if isinstance(tycon, TyCon) and tycon.parent is not None:
                message = f"`{written.name}` is an associated family, so its instances go in instances of its class"
                raise checker.refusal(codes.FAMILY_INSTANCE, syntax.at, message)
            return _family_instance(batch, syntax, head, NOT_ENCLOSED)
        environment.report_doubt(batch.unit, doubt, "the instances of its families are not checked")
    except DiagnosticError as error:
        batch.diagnostics.append(error.diagnostic)
    return _give_up_instance(batch, syntax) if isinstance(syntax, ast.DataInstance) else None


def _family_instance(batch: Batch, syntax: FamilySyntax, head: Head, enclosing: Enclosing) -> None:
    name = head.constant.name
    tycon = batch.environment.type(name)
    family = tycon.declaration if isinstance(tycon, TyCon) and isinstance(tycon.declaration, Family) else None
    is_data = isinstance(syntax, ast.DataInstance)
    try:
        if family is None or family.is_data != is_data or family.axiom is not None:
            what = (
                "no family"
                if family is None
                else "closed"
                if family.axiom
                else "a data family"
                if family.is_data
                else "a type family"
            )
            subject = names.unqualified(name)
            message = f"`{subject}` is {what}, so it cannot have this instance"
            raise batch.checker(subject=subject).refusal(codes.FAMILY_INSTANCE, syntax.at, message)
        if "TypeFamilies" not in batch.unit.syntax.extensions:
            batch.require("TypeFamilies", syntax.at, names.unqualified(name), "a family instance")
        if isinstance(syntax, ast.Equation):
            add_instance(batch, name, equation(batch, syntax, head, enclosing))
        else:
            data_instance(batch, syntax, head, enclosing)
    except DiagnosticError as error:
        batch.diagnostics.append(error.diagnostic)
        batch.environment.incomplete_families.add(name)
        if isinstance(syntax, ast.DataInstance):
            _give_up_instance(batch, syntax)
