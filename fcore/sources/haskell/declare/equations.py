"""The equations of type families, and the instances of data families."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fcore.diagnostics import codes as core
from fcore.driver.program import TypeInfo
from fcore.sources.haskell.declare import codes, names
from fcore.sources.haskell.declare.batch import Batch
from fcore.sources.haskell.declare.constructors import define_constructors, look_at_constructor, new_owner
from fcore.sources.haskell.declare.environment import Head
from fcore.sources.haskell.declare.headers import Telescope, check_result_signature
from fcore.sources.haskell.declare.kinds import KindChecker, leading_foralls
from fcore.sources.haskell.declare.modules import Unit
from fcore.sources.haskell.declare.resolve import split_application
from fcore.sources.haskell.declare.signatures import Quantifier
from fcore.sources.haskell.declare.solving import OPEN
from fcore.sources.haskell.declare.unify import Sort
from fcore.sources.haskell.declare.validity import Rank
from fcore.sources.haskell.facts.model import FamilyInstance, Flavour, TyCon, Visibility
from fcore.sources.haskell.parse import ast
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


def _left_side(
    checker: KindChecker, syntax: ast.Equation | ast.DataInstance, head: Head, enclosing: Enclosing
) -> tuple[Quantifier, Type, Type]:
    checker.variables = dict(enclosing.scoped)
    quantifier = Quantifier(checker, syntax.binders, syntax.at)
    checker.has_wildcards = True
    left, kind = checker.apply_exactly(head, split_application(checker, syntax.left)[1], syntax.left.at)
    checker.has_wildcards = False
    checker.validate(left, Rank.NEVER, syntax.left.at)
    for arg, wanted in zip(spine(left)[1], enclosing.arguments):
        if wanted is not None:
            checker.try_unify(checker.kind_of(arg), checker.kind_of(wanted))
            checker.try_unify(arg, wanted)
    return quantifier, left, kind


def _check_enclosed(checker: KindChecker, left: Type, enclosing: Enclosing, at: int) -> None:
    for arg, wanted in zip(spine(left)[1], enclosing.arguments):
        if wanted is not None and erase(arg) is not erase(wanted):
            is_sure = checker.environment.doubt_in(arg, wanted) is None and not checker.is_wild
            whole, has, needs = (checker.show(each) for each in (left, arg, wanted))
            message = f"`{whole}` has `{has}` where the class instance has `{needs}`"
            raise checker.refusal(codes.FAMILY_INSTANCE if is_sure else codes.UNSUPPORTED, at, message)


def look_at_equation(
    checker: KindChecker, syntax: ast.Equation, head: Head, patterns: int, enclosing: Enclosing = NOT_ENCLOSED
) -> tuple[Quantifier, Type, Type]:
    """Constrains the kinds, and gives the two sides. `patterns` is how many the family takes."""
    given = sum([not isinstance(arg, ast.TKindArgument) for arg in split_application(checker, syntax.left)[1]])
    if given != patterns:
        message = f"`{names.unqualified(head.constant.name)}` takes {patterns} pattern(s), but this has {given}"
        raise checker.refusal(codes.FAMILY_INSTANCE, syntax.at, message)
    quantifier, left, kind = _left_side(checker, syntax, head, enclosing)
    if isinstance(syntax.right, ast.TKinded):
        checker.annotation(syntax.right.kind)  # The outermost kind signature may bind variables too.
    checker.implicit = None
    right = checker.check(syntax.right, kind)
    checker.validate(right, Rank.NEVER, syntax.right.at)
    return quantifier, left, right


def _patterns(head: Head) -> int:
    return head.visibilities[: head.arity].count(Visibility.REQUIRED)


def equation(batch: Batch, syntax: ast.Equation, head: Head, enclosing: Enclosing = NOT_ENCLOSED) -> Equation:
    """Raises DiagnosticError. Overlap, the shape of patterns and termination are for the checks on axioms."""
    checker = batch.checker(subject=names.unqualified(head.constant.name))
    quantifier, left, right = look_at_equation(checker, syntax, head, _patterns(head), enclosing)
    finish = checker.finisher()
    left = finish(left)
    finish.generalises = False
    right = finish(right)
    checker.check_escape(finish, (), (), syntax.at)
    _check_enclosed(checker, left, enclosing, syntax.at)
    variables = left.free | right.free
    if syntax.binders:
        variables = variables.union(*[finish(variable).free for variable in quantifier.named.values()])
    return Equation(
        tuple(in_order(variables)), left, right, batch.unit.syntax.place(syntax.at), must_terminate(batch.unit)
    )


def add_instance(batch: Batch, family: str, stated: Equation, representation: str | None = None) -> None:
    instances = batch.environment.instances_by_family[family]
    name = batch.unit.new_name(f"{'D' if representation else 'ax'}:{names.unqualified(family)}")
    axiom = Axiom(name, Role.R if representation else Role.N, stated, stated.place)
    instances.append(FamilyInstance(family, axiom, batch.unit.syntax.name, representation))
    batch.declarations.append(axiom)


def _data_left_side(
    checker: KindChecker, syntax: ast.DataInstance, head: Head, enclosing: Enclosing
) -> tuple[Type, Type]:
    """The left side and its kind, with all that the instance says of them."""
    _, left, kind = _left_side(checker, syntax, head, enclosing)
    may_be_unlifted = syntax.is_newtype and "UnliftedNewtypes" in checker.extensions
    declared = check_result_signature(checker, syntax.kind) if syntax.kind else OPEN if may_be_unlifted else STAR
    while isinstance(kind := checker.view(kind), Forall) and leading_foralls(kind) > leading_foralls(declared):
        hole = checker.fresh(kind.domain, sort=Sort.KIND)
        left, kind = apply(left, (hole,)), instantiate(kind.body, (hole,))
    if checker.fit(left, kind, declared, syntax.at) is not left:
        raise checker.refusal(codes.UNSUPPORTED, syntax.at, "the kind of this data instance needs a family to reduce")
    scoped = checker.variables
    checker.implicit = None
    checker.check_context(syntax.context)
    for constructor in syntax.constructors if checker.unsolved(left) else ():
        if constructor.result is None:
            look_at_constructor(checker, constructor, scoped, kind if syntax.is_newtype else OPEN)
    checker.variables = scoped
    return left, kind


def look_at_instance(
    checker: KindChecker, syntax: ast.Equation | ast.DataInstance, head: Head, enclosing: Enclosing
) -> None:
    if isinstance(syntax, ast.Equation):
        look_at_equation(checker, syntax, head, _patterns(head), enclosing)
    else:
        _data_left_side(checker, syntax, head, enclosing)


def data_instance(batch: Batch, syntax: ast.DataInstance, head: Head, enclosing: Enclosing = NOT_ENCLOSED) -> None:
    """A representation type, and an axiom at R that leads to it. Raises DiagnosticError."""
    environment, unit, family = batch.environment, batch.unit, head.constant.name
    subject = names.unqualified(family)
    constructors = tuple([unit.qualify(constructor.name) for constructor in syntax.constructors])
    if len({name for name in constructors if name not in environment.constructors}) < len(constructors):
        return  # What is declared twice has been reported.
    checker = batch.checker(subject=subject)
    left, kind = _data_left_side(checker, syntax, head, enclosing)
    finish = checker.finisher()
    left, telescope = finish(left), Telescope((), finish(kind), ())
    checker.check_escape(finish, (), (), syntax.at)
    _check_enclosed(checker, left, enclosing, syntax.at)
    telescope.take_all()
    result, left = telescope.kind, apply(left, telescope.params)
    if not (result is STAR or (syntax.is_newtype and isinstance(result, App) and result.head is TYPE)):
        code = codes.UNSUPPORTED if environment.has_family(result) else core.KIND_MISMATCH
        raise checker.refusal(code, syntax.at, f"a data instance cannot have kind `{checker.show(result)}`")
    params = tuple(in_order(left.free))
    named = {name: finish(variable) for name, variable in checker.variables.items()}
    scoped: dict[str, Type] = {name: variable for name, variable in named.items() if variable in left.free}
    if unused := [name for name in named if name not in scoped and name not in enclosing.scoped]:
        message = f"with synonyms expanded, the patterns do not mention `{unused[0]}`"
        raise checker.refusal(codes.FAMILY_INSTANCE, syntax.at, message)

    name, place = unit.new_name(f"R:{environment.stem(left)}"), unit.syntax.place(syntax.at)
    roles = Annotation((Role.N,) * len(params))
    declaration: Data | Newtype = Data(name, params, result, (), roles, place)
    if syntax.is_newtype:
        declaration = Newtype(
            name, params, result, INFERRED, unit.qualify(f"N:{names.unqualified(name)}"), roles, place
        )
    visibilities = (Visibility.REQUIRED,) * len(params)
    owner = new_owner(syntax, subject, declaration, _specified(params, scoped), scoped, left)
    define_constructors(batch, owner)
    environment.types[name] = TyCon(name, declaration, Flavour.DATA_INSTANCE, visibilities, constructors, parent=family)
    environment.origins[name], environment.scoped[name] = (unit, syntax), scoped
    if context := checker.check_context(syntax.context):
        environment.constrained[name] = frozenset().union(*[finish(each).free for each in context])
    if unit.is_reported:
        environment.infos[name] = TypeInfo(unit.syntax.name, subject, "data instance", ())
    batch.declarations.append(declaration)
    add_instance(batch, family, Equation(params, left, owner.built, place), name)
    environment.owners.append(owner)


def _specified(params: Sequence[Var], scoped: Mapping[str, Type]) -> tuple[Visibility, ...]:
    return tuple([Visibility.SPECIFIED if param in scoped.values() else Visibility.INFERRED for param in params])
