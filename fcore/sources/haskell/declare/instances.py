"""Class instances, with their associated instances, and the instances of open families."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from fcore.diagnostics import DiagnosticError
from fcore.diagnostics import codes as core
from fcore.sources.haskell.codes import declarations as codes
from fcore.sources.haskell.declare.batch import Batch
from fcore.sources.haskell.declare.equations import (
    NOT_ENCLOSED,
    Enclosing,
    add_instance,
    data_instance,
    equation,
    read_instance,
    variables_of,
)
from fcore.sources.haskell.declare.group_kinds import names_declared
from fcore.sources.haskell.declare.module import WrittenInstance
from fcore.sources.haskell.infer.constraints import Scope
from fcore.sources.haskell.infer.kinds import KindChecker
from fcore.sources.haskell.infer.resolve import head_of, split_application
from fcore.sources.haskell.infer.signatures import Quantifier, outer_forall
from fcore.sources.haskell.infer.validity import Rank
from fcore.sources.haskell.infer.variables import Meta, outermost, zonk
from fcore.sources.haskell.names import wired
from fcore.sources.haskell.names.modules import family_of
from fcore.sources.haskell.names.name import Name, Space
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.symbols.entities import Associated, Class, ClassInstance, Overlap, TyCon
from fcore.sources.haskell.symbols.table import Head
from fcore.syntax.binding import substitute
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
    quantifier, via, via_kinds = Quantifier(checker, None, syntax.at), None, []
    if isinstance(syntax, ast.StandaloneDeriving) and syntax.via is not None:
        via = read_via(checker, syntax.via)
        via_kinds = checker.settle([via])  # GHC generalises it alone, and specialises it only to fit the class.
    if syntax.binders is not None:
        quantifier.bind(syntax.binders)
    written = [] if has_inferred_context(syntax) else syntax.context
    context = checker.check_context(written, "UndecidableInstances" in checker.extensions)
    head = checker.check(syntax.head, CONSTRAINT)
    checker.validate(head, Rank.NEVER, syntax.head.at)
    if not all(isinstance(zonk(each), Meta) for each in via_kinds):
        message = "the `via` type is generalised on its own, so its kind variables cannot be the instance's"
        raise checker.setting.refusal(core.KIND_MISMATCH, syntax.head.at, message, "write the kinds in the `via` type")
    if via is not None and (args := spine(head)[1]):
        kind_of = checker.environment.kind_of
        via = checker.fit(via, kind_of(via), kind_of(args[-1]), syntax.at)
    if checker.has_met_unknown and isinstance(syntax, ast.Instance):
        _read_members(checker, syntax, head)
    variables, _, scoped = quantifier.close([head, *context] if via is None else [head, *context, via])
    return InstanceHead(outermost(variables), tuple(map(zonk, context)), zonk(head), scoped, via and zonk(via))


def _read_members(checker: KindChecker, syntax: ast.Instance, head: Type) -> None:
    """Where an unknown type leaves the kinds of an instance's variables open, its associated instances may tell."""
    class_, scoped, scope = checker.symbols.class_of(head), checker.variables, checker.scope
    for member in syntax.body if class_ else ():
        if class_ and isinstance(member, FamilySyntax):
            checker.scope = trial = Scope(scope)
            with suppress(DiagnosticError):  # Declaring the member will report it.
                if found := _family_in(checker, member, class_, head, scoped):
                    read_instance(checker, member, *found)
            scope.children.remove(trial)
    checker.variables, checker.scope = scoped, scope


def _family_in(
    checker: KindChecker, syntax: FamilySyntax, class_: Class, head: Type, scoped: Mapping[str, Type]
) -> tuple[Head, Enclosing] | None:
    """The family is sought in the class, as it need not be in scope unqualified."""
    written, args = split_application(checker.setting, syntax.left)[0], spine(head)[1]
    for associated in class_.associated:
        family = checker.symbols.head(associated.family.constant)
        if family and isinstance(written, ast.TCon) and associated.family.text == written.name:
            return family, Enclosing(
                scoped, [None if each is None else args[each] for each in associated.class_positions]
            )
    return None


def has_inferred_context(syntax: ast.Instance | ast.StandaloneDeriving) -> bool:
    """`deriving instance _ => C T`"""
    return isinstance(syntax, ast.StandaloneDeriving) and [type(each) for each in syntax.context] == [ast.TWildcard]


def read_via(checker: KindChecker, node: ast.Type) -> Type:
    """Its variables are bound as the checker's implicit ones are."""
    binders, node = outer_forall(node)
    assert checker.implicit is not None
    checker.implicit.update({variable.name: variable for variable in checker.bind(binders or (), checker.binds)})
    via = checker.infer(node)[0]
    checker.validate(via, Rank.NEVER, node.at)
    return via


def class_of(checker: KindChecker, head: Type, at: int) -> Class | None:
    """None if the class is unknown. Raises DiagnosticError."""
    constant, found = bare_spine(head)[0], checker.symbols.class_of(head)
    if checker.symbols.is_unknown(constant):
        return None
    if found is None or wired.is_constraint_tuple(constant):
        message = f"`{checker.environment.show(head)}` is not a class applied to types"
        raise checker.setting.refusal(codes.ILLEGAL, at, message)
    if wired.is_structural(constant):
        raise checker.setting.refusal(codes.ILLEGAL, at, f"`{found.name.text}` cannot be given instances")
    return found


def check_head(batch: Batch, head: Type, node: ast.Type, subject: str) -> None:
    """Haskell 2010 allows one argument: a constructor applied to distinct variables."""
    setting, symbols, show, at = batch.setting, batch.symbols, batch.environment.show, node.at

    def is_synonym(written: ast.Type) -> bool:
        return isinstance(written, ast.TCon) and head_of(setting, written).synonym is not None

    if symbols.gap_in(head) is not None:
        return
    if symbols.has_family(head):
        batch.refuse(codes.ILLEGAL, at, subject, f"the instance `{show(head)}` has a family's application in it")
    written_class, written_args = split_application(setting, node)
    if is_synonym(written_class):
        batch.refuse(codes.ILLEGAL, at, subject, "an instance must name its class, not a synonym")
    for written in written_args if "TypeSynonymInstances" not in setting.extensions else ():
        if is_synonym(split_application(setting, written)[0]):
            batch.require("TypeSynonymInstances", at, subject, "an instance for a synonym")
    args = symbols.visible_arguments(head)
    if len(args) != 1:
        others = () if args else ("NullaryTypeClasses",)
        batch.require("MultiParamTypeClasses", at, subject, "an instance without exactly one argument", *others)
    for arg in args if "FlexibleInstances" not in setting.extensions else ():
        inner = [uncast(each) for each in symbols.visible_arguments(arg)]
        is_plain = len({each for each in inner if isinstance(each, Var)}) == len(inner)
        if not (is_plain and isinstance(bare_spine(arg)[0], (Con, Lit))):
            batch.require("FlexibleInstances", at, subject, f"an instance for `{show(arg)}`")


def new_instance(batch: Batch, class_: Class, read: InstanceHead, pragma: str | None, at: int) -> ClassInstance:
    """Enters it in the symbol table."""
    unit, overlap = batch.unit, Overlap[pragma or "NONE"]
    if pragma is None and "IncoherentInstances" in batch.setting.extensions:
        overlap = Overlap.INCOHERENT
    elif pragma is None and "OverlappingInstances" in batch.setting.extensions:
        overlap = Overlap.OVERLAPS
    name, place = unit.new_name(Space.VALUE, f"$f{batch.symbols.stem(read.head)}").fc, unit.syntax.place(at)
    instance = ClassInstance(name, read.variables, read.context, read.head, unit.file.key, overlap, False, place)
    batch.symbols.add_instance(class_.name, instance)
    return instance


def class_instance(batch: Batch, syntax: ast.Instance) -> None:
    members, checker = [member for member in syntax.body if isinstance(member, FamilySyntax)], batch.checker()
    try:
        read = read_head(checker, syntax)
        class_ = class_of(checker, read.head, syntax.head.at)
    except DiagnosticError as error:
        batch.record(error, None)
        batch.lose_instance("an instance")
        class_ = None
    else:
        if class_ is None and members and (gap := batch.symbols.gap_in(read.head)):
            batch.setting.report_gap(gap, "the instances of its families are not checked")
    if class_ is None:
        for member in members:
            _give_up_instance(batch, member)
        return
    subject = class_.name.text
    if class_.name.constant in wired.NEVER_WRITTEN:
        batch.refuse(codes.ILLEGAL, syntax.head.at, subject, f"only GHC makes instances of `{subject}`")
    check_head(batch, read.head, syntax.head, subject)
    instance = new_instance(batch, class_, read, syntax.overlap, syntax.at)
    if not batch.unit.file.is_boot:
        batch.module.instances.append(WrittenInstance(instance, class_, syntax, read.scoped))
        given = {_associated_instance(batch, member, class_, read) for member in members}
        if not any(isinstance(member, ast.Unparsed) and member.sort != "binding" for member in syntax.body):
            fill_defaults(batch, [each for each in class_.associated if each.family not in given], instance)


def _give_up_instance(batch: Batch, syntax: FamilySyntax) -> None:
    if isinstance(syntax, ast.DataInstance):
        batch.give_up(names_declared(batch.unit, syntax))
        if syntax.derivings:
            batch.lose_instance("a data instance")


def _associated_instance(batch: Batch, syntax: FamilySyntax, class_: Class, read: InstanceHead) -> Name | None:
    """Gives the family."""
    try:
        found = _family_in(batch.checker(), syntax, class_, read.head, read.scoped)
    except DiagnosticError as error:
        batch.record(error, None)
        return None
    if found is not None:
        _family_instance(batch, syntax, *found)
        return found[0].name
    name, subject = written.name if (written := family_of(syntax.left)) else "", class_.name.text
    is_sure = name and (class_.name in batch.symbols.classes or not batch.unit.may_be_newer)
    code = codes.FAMILY_INSTANCE if is_sure else codes.OTHER_VERSION
    batch.refuse(code, syntax.at, subject, f"`{name}` is not an associated family of `{subject}`")
    _give_up_instance(batch, syntax)
    return None


def family_arguments(
    batch: Batch, associated: Associated, class_args: Sequence[Type]
) -> tuple[Family, dict[Var, Type]]:
    """The class's arguments for the parameters that the family shares with it, and new variables for the rest."""
    tycon = batch.symbols.tycon(associated.family.constant)
    assert tycon is not None and isinstance(tycon.declaration, Family)
    values: dict[Var, Type] = {}
    for param, position in zip(tycon.declaration.params, associated.class_positions):
        values[param] = Var(param.name, substitute(param.kind, values)) if position is None else class_args[position]
    return tycon.declaration, values


def fill_defaults(batch: Batch, families: Sequence[Associated], instance: ClassInstance) -> None:
    """Termination was checked where the default was written."""
    for associated in families:
        if (default := associated.default) is not None:
            values = family_arguments(batch, associated, spine(instance.head)[1])[1]
            patterns = [uncast(pattern) for pattern in spine(default.left)[1]]
            chosen = {pattern: value for pattern, value in zip(patterns, values.values()) if isinstance(pattern, Var)}
            left, right = apply(associated.family.constant, values.values()), substitute(default.right, chosen)
            add_instance(batch, associated.family, Equation(variables_of(left, right), left, right, instance.place))


def open_instance(batch: Batch, syntax: FamilySyntax) -> None:
    """A `type instance` or a `data instance` outside any class instance."""
    setting, subject = batch.setting, None
    try:
        written = split_application(setting, syntax.left)[0]
        if isinstance(written, ast.TInfix):
            raise setting.refusal(codes.UNSUPPORTED, syntax.at, "the fixities of the operators here are not known")
        if not isinstance(written, ast.TCon):
            raise setting.refusal(codes.FAMILY_INSTANCE, syntax.at, "an instance must apply a family")
        head, subject = head_of(setting, written), written.name
        if (gap := batch.symbols.gap_in(head.constant)) is None:
            if batch.unit.file.is_boot:
                raise setting.refusal(codes.FAMILY_INSTANCE, syntax.at, "a boot file cannot have family instances")
            if isinstance(head.entity, TyCon) and head.entity.parent is not None:
                message = f"`{written.name}` is an associated family, so its instances go in instances of its class"
                raise setting.refusal(codes.FAMILY_INSTANCE, syntax.at, message)
            return _family_instance(batch, syntax, head, NOT_ENCLOSED)
        setting.report_gap(gap, "the instances of its families are not checked")
    except DiagnosticError as error:
        batch.record(error, subject)
    return _give_up_instance(batch, syntax)


def _misfit(head: Head, syntax: FamilySyntax) -> str | None:
    """What the type is, if it cannot have this instance."""
    family = head.entity.declaration if isinstance(head.entity, TyCon) else None
    if not isinstance(family, Family):
        return "no family"
    if family.axiom is not None:
        return "closed"
    if family.is_data != isinstance(syntax, ast.DataInstance):
        return "a data family" if family.is_data else "a type family"
    return None


def _family_instance(batch: Batch, syntax: FamilySyntax, head: Head, enclosing: Enclosing) -> None:
    subject = head.name.text
    try:
        if what := _misfit(head, syntax):
            message = f"`{subject}` is {what}, so it cannot have this instance"
            raise batch.setting.refusal(codes.FAMILY_INSTANCE, syntax.at, message)
        batch.require("TypeFamilies", syntax.at, subject, "a family instance")
        if isinstance(syntax, ast.Equation):
            add_instance(batch, head.name, equation(batch, syntax, head, enclosing))
        else:
            data_instance(batch, syntax, head, enclosing)
    except DiagnosticError as error:
        batch.record(error, subject)
        batch.symbols.incomplete_families.add(head.constant)
        _give_up_instance(batch, syntax)
