"""The equations of type families, and the instances of data families."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fcore.diagnostics import DiagnosticError, Severity
from fcore.diagnostics import codes as core
from fcore.driver.program import TypeInfo
from fcore.sources.haskell.codes import declarations as codes
from fcore.sources.haskell.declare.batch import Batch
from fcore.sources.haskell.declare.constructors import define_constructors, read_constructor
from fcore.sources.haskell.declare.headers import Telescope
from fcore.sources.haskell.declare.module import Owner
from fcore.sources.haskell.infer.kinds import AS_IS, OPEN, KindChecker, leading_foralls
from fcore.sources.haskell.infer.resolve import split_application
from fcore.sources.haskell.infer.setting import ModuleSetting
from fcore.sources.haskell.infer.signatures import Quantifier, generalise_metas, ground_metas
from fcore.sources.haskell.infer.validity import Rank
from fcore.sources.haskell.infer.variables import has_metas, metas_of, outermost, shallow, zonk
from fcore.sources.haskell.names.modules import Unit
from fcore.sources.haskell.names.name import Name, Space
from fcore.sources.haskell.names.scope import Export
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.symbols.entities import FamilyInstance, Flavour, TyCon, Visibility
from fcore.sources.haskell.symbols.polytypes import well_scoped
from fcore.sources.haskell.symbols.table import Definition, Head
from fcore.syntax.binding import in_order, instantiate
from fcore.syntax.builtins import INFERRED, STAR, TYPE
from fcore.syntax.declarations import Annotation, Axiom, Data, Equation, Newtype
from fcore.syntax.types import App, Forall, Role, Type, Var, apply, erase, spine


class Enclosing(NamedTuple):
    """The class instance around an associated instance."""

    scoped: Mapping[str, Type]
    arguments: Sequence[Type | None]
    """What it has for each of the family's parameters that is also the class's."""


NOT_ENCLOSED = Enclosing({}, ())


def must_terminate(unit: Unit) -> bool:
    return unit.is_reported and "UndecidableInstances" not in unit.syntax.extensions


def variables_of(*types: Type) -> tuple[Var, ...]:
    return tuple(well_scoped(in_order(frozenset[Var]().union(*[each.free for each in types]))))


def _left_side(
    checker: KindChecker, syntax: ast.Equation | ast.DataInstance, head: Head, enclosing: Enclosing
) -> tuple[Quantifier, Type]:
    checker.variables, kind_of = dict(enclosing.scoped), checker.environment.kind_of
    quantifier = Quantifier(checker, syntax.binders, syntax.at)
    checker.has_wildcards = True
    left = checker.apply(head, split_application(checker.setting, syntax.left)[1], AS_IS, syntax.left.at)
    checker.has_wildcards = False
    checker.validate(left, Rank.NEVER, syntax.left.at)
    for arg, wanted in zip(spine(left)[1], enclosing.arguments):
        if wanted is not None:
            checker.unify(kind_of(arg), kind_of(wanted))
            checker.unify(arg, wanted)
    return quantifier, left


def _generalise_left(checker: KindChecker, left: Sequence[Type], right: Sequence[Type]) -> None:
    """What the left side leaves open is a variable of the equation. The right side can have no other."""
    if metas := checker.settle([*left, *right]):
        on_left = set(metas_of([zonk(each) for each in left]))
        generalise_metas(checker, [meta for meta in metas if meta in on_left])
        ground_metas([meta for meta in metas if meta not in on_left])


def _check_enclosed(checker: KindChecker, left: Type, enclosing: Enclosing, at: int) -> None:
    for arg, wanted in zip(spine(left)[1], enclosing.arguments):
        if wanted is not None and erase(arg) is not erase(wanted):
            is_sure = checker.symbols.gap_in(arg, wanted) is None and not checker.has_met_unknown
            whole, has, needs = (checker.environment.show(each) for each in (left, arg, wanted))
            message = f"`{whole}` has `{has}` where the class instance has `{needs}`"
            raise checker.setting.refusal(codes.FAMILY_INSTANCE if is_sure else codes.UNSUPPORTED, at, message)


def read_equation(
    checker: KindChecker, syntax: ast.Equation, head: Head, patterns: int, enclosing: Enclosing = NOT_ENCLOSED
) -> tuple[Quantifier, Type, Type]:
    """Constrains the kinds, and gives the two sides. `patterns` is how many the family takes."""
    given = [
        arg for arg in split_application(checker.setting, syntax.left)[1] if not isinstance(arg, ast.TKindArgument)
    ]
    if len(given) != patterns:
        message = f"`{head.name.text}` takes {patterns} pattern(s), but this has {len(given)}"
        raise checker.setting.refusal(codes.FAMILY_INSTANCE, syntax.at, message)
    quantifier, left = _left_side(checker, syntax, head, enclosing)
    if isinstance(syntax.right, ast.TKinded):
        checker.annotation(syntax.right.kind)  # The outermost kind signature may bind variables too.
    checker.implicit = None
    right = checker.check(syntax.right, checker.environment.kind_of(left))
    checker.validate(right, Rank.NEVER, syntax.right.at)
    return quantifier, left, right


def _patterns(head: Head) -> int:
    return head.visibilities[: head.arity].count(Visibility.REQUIRED)


def equation(batch: Batch, syntax: ast.Equation, head: Head, enclosing: Enclosing = NOT_ENCLOSED) -> Equation:
    """Raises DiagnosticError. Overlap, the shape of patterns and termination are for the checks on axioms."""
    checker = batch.checker()
    quantifier, left, right = read_equation(checker, syntax, head, _patterns(head), enclosing)
    bound: list[Type] = [*quantifier.named.values()] if syntax.binders else []
    _generalise_left(checker, [left, *quantifier.named.values()], [right])
    left, right = zonk(left), zonk(right)
    _check_enclosed(checker, left, enclosing, syntax.at)
    variables = variables_of(left, right, *map(zonk, bound))
    return Equation(variables, left, right, batch.setting.place(syntax.at), must_terminate(batch.unit))


def is_equation_of(setting: ModuleSetting, syntax: ast.Equation, family: Name) -> bool:
    try:
        written = split_application(setting, syntax.left)[0]
    except DiagnosticError:
        return True  # Reading the equation will report this.
    if not isinstance(written, ast.TCon):
        return isinstance(written, ast.TInfix)
    found = setting.unit.meaning(written)
    # An unqualified name means the family itself, even if an import has that name too.
    return found.name == family if isinstance(found, Export) else written.name == family.text


def closed_equations(batch: Batch, syntax: ast.Family, name: Name) -> tuple[Equation, ...]:
    head, incomplete = batch.symbols.head(name.constant), batch.symbols.incomplete_families
    if head is None or (family := head.family) is None:
        return ()
    incomplete.discard(head.constant)
    if syntax.is_abstract:
        incomplete.add(head.constant)
        if not batch.unit.file.is_boot:
            batch.refuse(codes.ILLEGAL, syntax.at, syntax.name, "only a boot file may leave out a family's equations")
    found, is_cut = [], False
    for written in syntax.equations or ():
        try:
            if not is_equation_of(batch.setting, written, name):
                raise batch.setting.refusal(
                    codes.FAMILY_INSTANCE, written.at, f"this is no equation of `{syntax.name}`"
                )
            stated = equation(batch, written, head)
            found += [] if is_cut else [stated]
        except DiagnosticError as error:
            batch.record(error, syntax.name)
            if error.diagnostic.severity is Severity.UNDECIDED and not is_cut:
                # Whether a later equation may fire depends on this one.
                right = batch.stand_in(syntax.name, family.params, family.result)
                found.append(Equation(family.params, apply(head.constant, family.params), right))
                is_cut = True
    return tuple(found)


def add_instance(batch: Batch, family: Name, stated: Equation, representation: Name | None = None) -> None:
    name = batch.unit.new_name(Space.TYPE, f"{'D' if representation else 'ax'}:{family.text}").fc
    axiom = Axiom(name, Role.R if representation else Role.N, stated, stated.place)
    batch.symbols.family_instances[family].append(FamilyInstance(family, axiom, batch.unit.file.key, representation))
    batch.declarations.append(axiom)


def _data_left_side(checker: KindChecker, syntax: ast.DataInstance, head: Head, enclosing: Enclosing) -> Type:
    """With all that the instance says of its kinds."""
    _, left = _left_side(checker, syntax, head, enclosing)
    may_be_unlifted = syntax.is_newtype and "UnliftedNewtypes" in checker.extensions
    declared = checker.annotation(syntax.kind) if syntax.kind else OPEN if may_be_unlifted else STAR
    kind = checker.environment.kind_of(left)
    while isinstance(kind := shallow(kind), Forall) and leading_foralls(kind) > leading_foralls(declared):
        argument = checker.fresh(kind.domain)
        left, kind = apply(left, (argument,)), instantiate(kind.body, (argument,))
    if checker.fit(left, kind, declared, syntax.at) is not left:
        message = "the kind of this data instance needs a family to reduce"
        raise checker.setting.refusal(codes.UNSUPPORTED, syntax.at, message)
    scoped, scope, checker.implicit = checker.variables, checker.scope, None
    checker.check_context(syntax.context)
    for constructor in syntax.constructors if has_metas(zonk(left)) else ():
        if constructor.result is None:
            checker.variables = dict(scoped)
            read_constructor(checker, constructor, kind if syntax.is_newtype else OPEN)
            checker.scope = scope
    checker.variables = scoped
    return left


def read_instance(
    checker: KindChecker, syntax: ast.Equation | ast.DataInstance, head: Head, enclosing: Enclosing
) -> None:
    """Only for what it says of kinds."""
    if isinstance(syntax, ast.Equation):
        read_equation(checker, syntax, head, _patterns(head), enclosing)
    else:
        _data_left_side(checker, syntax, head, enclosing)


def data_instance(batch: Batch, syntax: ast.DataInstance, head: Head, enclosing: Enclosing) -> None:
    """A representation type, and an axiom at R that leads to it. Raises DiagnosticError."""
    symbols, unit, family, checker = batch.symbols, batch.unit, head.name, batch.checker()
    constructors = tuple([unit.own(Space.VALUE, constructor.name) for constructor in syntax.constructors])
    if len({name for name in constructors if name not in symbols.constructors}) < len(constructors):
        return  # What is declared twice has been reported.
    left = _data_left_side(checker, syntax, head, enclosing)
    _generalise_left(checker, [left], [])
    _check_enclosed(checker, left := zonk(left), enclosing, syntax.at)
    telescope = Telescope(batch.environment.kind_of(left)).take_all()
    result, left = telescope.kind, apply(left, telescope.params)
    if not (result is STAR or (syntax.is_newtype and isinstance(result, App) and result.head is TYPE)):
        code = codes.UNSUPPORTED if symbols.has_family(result) else core.KIND_MISMATCH
        raise batch.setting.refusal(
            code, syntax.at, f"a data instance cannot have kind `{batch.environment.show(result)}`"
        )
    named = {name: zonk(variable) for name, variable in checker.variables.items()}
    scoped = {name: variable for name, variable in named.items() if variable in left.free}
    if unused := [name for name in named if name not in scoped and name not in enclosing.scoped]:
        message = f"with synonyms expanded, the patterns do not mention `{unused[0]}`"
        raise batch.setting.refusal(codes.FAMILY_INSTANCE, syntax.at, message)

    name, place = unit.new_name(Space.TYPE, f"R:{symbols.stem(left)}"), batch.setting.place(syntax.at)
    params = outermost(variables_of(left))
    roles = Annotation((Role.N,) * len(params))
    declaration: Data | Newtype = Data(name.fc, params, result, (), roles, place)
    if syntax.is_newtype:
        declaration = Newtype(name.fc, params, result, INFERRED, name.beside(f"N:{name.text}"), roles, place)
    visibilities = [Visibility.SPECIFIED if param in scoped.values() else Visibility.INFERRED for param in params]
    owner = Owner(
        name, syntax, family.text, declaration, tuple(visibilities), scoped, apply(name.constant, params), left
    )
    symbols.declare(
        TyCon(name, declaration, Flavour.DATA_INSTANCE, (Visibility.REQUIRED,) * len(params), constructors, family)
    )
    symbols.definitions[name] = Definition(unit, syntax, scoped)
    define_constructors(batch, owner)
    batch.module.types[name.fc] = TypeInfo(unit.syntax.name, family.text, "data instance", ())
    batch.module.owners.append(owner)
    batch.declarations.append(declaration)
    add_instance(batch, family, Equation(params, left, owner.built, place), name)
