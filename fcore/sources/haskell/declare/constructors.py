"""Data constructors. A GADT's result becomes equalities on the parameters, as in Ingle §7.1."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

import attrs

from fcore.diagnostics import DiagnosticError
from fcore.diagnostics import codes as core
from fcore.kernel.matching import match
from fcore.sources.haskell.codes import declarations as codes
from fcore.sources.haskell.declare.batch import Batch
from fcore.sources.haskell.declare.module import Owner
from fcore.sources.haskell.infer.kinds import OPEN, KindChecker
from fcore.sources.haskell.infer.signatures import Quantifier
from fcore.sources.haskell.infer.validity import Rank, Validator
from fcore.sources.haskell.infer.variables import Skolem, zonk
from fcore.sources.haskell.names import wired
from fcore.sources.haskell.names.modules import Unit, fixities
from fcore.sources.haskell.names.scope import VALUES
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.symbols.entities import ConLike, Visibility
from fcore.sources.haskell.symbols.polytypes import nameless, qualify, sigma_type
from fcore.syntax.binding import forall, substitute
from fcore.syntax.builtins import arrow
from fcore.syntax.declarations import Constructor, Data, Newtype
from fcore.syntax.types import App, Eq, Role, Type, Var, apply, bare_spine, erase, spine, uncast


class _Written(NamedTuple):
    """A constructor's parts, in terms of the variables that it was written with."""

    variables: Sequence[Var]
    visibilities: Sequence[Visibility]
    context: Sequence[Type]
    fields: Sequence[Type]
    result: Type | None


def _uncurried(syntax: ast.Constructor) -> ast.Constructor:
    """`K :: a -> (b -> T)` has two fields."""
    while isinstance(result := syntax.result, ast.TFun) and syntax.form == "prefix":
        field = ast.Field(result.argument.at, None, result.argument)
        syntax = attrs.evolve(syntax, fields=(*syntax.fields, field), result=result.result)
    return syntax


def read_constructor(checker: KindChecker, syntax: ast.Constructor, field_kind: Type) -> tuple[Quantifier, _Written]:
    """Constrains the kinds. A constructor in GADT syntax has variables of its own, and no others."""
    if syntax.result is None:
        quantifier = Quantifier(checker, syntax.binders or (), syntax.at, is_lax=True)
    else:
        checker.variables = {}
        quantifier = Quantifier(checker, syntax.binders, syntax.at)
    context = checker.check_context(syntax.context) if syntax.context else ()
    for constraint in context:
        Validator(checker.setting, syntax.at).without_custom_errors(constraint)
    fields = []
    for field in syntax.fields:
        fields.append(checker.check(field.type, field_kind))
        checker.validate(fields[-1], Rank.NESTED, field.at)
    result = None
    if syntax.result is not None:
        result = checker.check(syntax.result, OPEN)
        checker.validate(result, Rank.NEVER, syntax.result.at)
    return quantifier, _Written((), (), context, fields, result)


def _read(checker: KindChecker, syntax: ast.Constructor, owner: Owner) -> _Written:
    is_newtype, kind = isinstance(owner.declaration, Newtype), owner.declaration.result
    field_kind = kind if is_newtype and (syntax.result is None or not kind.free) else OPEN
    quantifier, (_, _, context, fields, result) = read_constructor(checker, syntax, field_kind)
    parts = [*context, *fields] if result is None else [*context, *fields, result]
    variables, visibilities, _ = quantifier.close(parts, generalises=not is_newtype or result is not None)
    return _Written(variables, visibilities, [*map(zonk, context)], [*map(zonk, fields)], result and zonk(result))


def _unmarked(type_: Type) -> Type:
    while isinstance(type_, App) and type_.head is wired.AS_WRITTEN:
        type_ = apply(type_.args[0], type_.args[2:])
    return type_


def _indices(checker: KindChecker, owner: Owner, result: Type, at: int) -> Sequence[Type]:
    """What a GADT constructor's result has for each parameter."""
    params = owner.declaration.params
    head, args = bare_spine(result := _unmarked(result))
    if head is spine(owner.template)[0]:
        if owner.template is owner.built and len(args) == len(params):
            return [bare if isinstance(bare := _unmarked(arg), Var) else arg for arg in args]
        values = match(checker.environment, params, [owner.template], [result])
        if values is not None:
            return [values[param] for param in params]
    built, wanted = [checker.environment.show(each) for each in (result, owner.template)]
    code = core.TYPE_CONSTRUCTOR if checker.symbols.gap_in(result, owner.template) is None else codes.UNSUPPORTED
    raise checker.setting.refusal(code, at, f"the constructor builds `{built}`, not an instance of `{wanted}`")


def _rejig(params: Sequence[Var], indices: Sequence[Type], written: _Written) -> tuple[_Written, list[Var]]:
    """Over the parameters, and with the equalities that the indices need.

    An index that is a new variable of the parameter's kind is that parameter. Any other is an equality.
    """
    renaming: dict[Var, Type] = {}
    refined = []
    for param, index in zip(params, indices):
        variable = uncast(index)
        is_new = isinstance(variable, Var) and variable not in renaming
        if isinstance(variable, Var) and is_new and erase(substitute(variable.kind, renaming)) is erase(param.kind):
            renaming[variable] = param
        else:
            refined.append((param, index))
    existentials = []
    for variable in written.variables:
        if variable not in renaming:
            existentials.append(Skolem(variable.name, substitute(variable.kind, renaming), 0))
            renaming[variable] = existentials[-1]
    equalities = [Var("c", Eq(Role.N, param, substitute(index, renaming))) for param, index in refined]
    context, fields = ([substitute(each, renaming) for each in part] for part in (written.context, written.fields))
    return _Written(existentials, (), context, fields, None), equalities


def _entity(unit: Unit, syntax: ast.Constructor, owner: Owner, written: _Written, worker: Type) -> ConLike:
    params = owner.declaration.params
    variables, visibilities = written.variables, tuple(written.visibilities)
    if syntax.result is None:
        own = [each if each is Visibility.INFERRED else Visibility.SPECIFIED for each in owner.visibilities]
        variables, visibilities = (*params, *variables), (*own[: len(params)], *visibilities)
    is_strict = "StrictData" in unit.syntax.extensions and isinstance(owner.declaration, Data)
    # In GADT syntax, an operator with two fields and a fixity counts as infix.
    is_binary = syntax.result is not None and syntax.form == "prefix" and len(syntax.fields) == 2
    return ConLike(
        unit.own(VALUES, syntax.name),
        owner.name,
        sigma_type(variables, written.context, arrow(*written.fields, written.result or owner.template)),
        visibilities,
        forall(params, worker),
        tuple([field.strictness == "!" or (is_strict and not field.strictness) for field in syntax.fields]),
        tuple([unit.own(VALUES, field.name) for field in syntax.fields if field.name]),
        unit.scope.own.table(VALUES).known[syntax.name].fixity,
        syntax.form == "infix" or (is_binary and syntax.name[0] == ":" and syntax.name in fixities(unit.syntax)),
        unit.syntax.place(syntax.at),
    )


def _newtype_fault(syntax: ast.Constructor, plain: _Written, is_refined: bool) -> str | None:
    if len(plain.fields) != 1:
        return "must have exactly one field"
    if is_refined:
        return "cannot refine its result"
    if plain.context:
        return "cannot have a context"
    if syntax.fields[0].strictness:
        return "cannot have a strictness mark"
    return "cannot have an existential variable" if plain.variables else None


def _as_written(batch: Batch, owner: Owner, syntax: ast.Constructor) -> tuple[Type, Sequence[Type]] | None:
    """As `_constructor`, with the arguments that synonyms drop: in a nominal position GHC counts them too."""
    checker = batch.checker(owner.scoped)
    checker.synonyms.marks_drops = True
    try:
        plain, equalities = _over_parameters(checker, owner, syntax, _read(checker, syntax, owner))
    except DiagnosticError:
        return None  # A mark has got into a kind.
    return _worker(owner, plain, equalities), plain.fields


def _over_parameters(
    checker: KindChecker, owner: Owner, syntax: ast.Constructor, written: _Written
) -> tuple[_Written, list[Var]]:
    if written.result is None:
        return written, []
    return _rejig(owner.declaration.params, _indices(checker, owner, written.result, syntax.at), written)


def _worker(owner: Owner, plain: _Written, equalities: Sequence[Var]) -> Type:
    worker = qualify(plain.context, arrow(*plain.fields, owner.built))
    return forall([*plain.variables, *equalities], worker) if plain.variables or equalities else worker


def _constructor(
    batch: Batch, checker: KindChecker, owner: Owner, syntax: ast.Constructor, labels: dict[str, Type]
) -> tuple[Type, Sequence[Type]]:
    """Its type in FC, and its fields. `labels` has the selectors' types from the constructors before it."""
    written = _read(checker, syntax, owner)
    plain, equalities = _over_parameters(checker, owner, syntax, written)
    if written.result is not None:
        batch.require("GADTSyntax", syntax.at, owner.subject, "a constructor with a signature")
    is_sure, refusal = not checker.has_met_unknown, batch.setting.refusal
    if isinstance(owner.declaration, Newtype):
        if fault := _newtype_fault(syntax, plain, bool(equalities)):
            code = codes.ILLEGAL if is_sure or len(plain.fields) != 1 else codes.UNSUPPORTED
            raise refusal(code, syntax.at, f"the constructor of a newtype {fault}")
    elif is_sure:
        if plain.variables or plain.context or equalities:
            what = "a constructor with an existential variable, a context or a refined result"
            batch.require("GADTs", syntax.at, owner.subject, what, "ExistentialQuantification")
        for field, type_ in zip(syntax.fields, plain.fields) if "PolyKinds" in checker.extensions else ():
            if type_.free and batch.environment.kind_of(type_).free:
                raise refusal(
                    codes.ILLEGAL, field.at, f"the field `{batch.environment.show(type_)}` is levity-polymorphic"
                )
    if syntax.form == "record":
        _check_labels(batch, owner, syntax, written, labels)
    worker = _worker(owner, plain, equalities)
    batch.symbols.constructors[batch.unit.own(VALUES, syntax.name)] = partial(
        _entity, batch.unit, syntax, owner, written, worker
    )
    return worker, plain.fields


def define_constructors(batch: Batch, owner: Owner) -> None:
    """One that cannot be checked gets a field of unknown type, so that no role is claimed that it might forbid."""
    unit, declaration = batch.unit, owner.declaration
    constructors: list[Constructor] = []
    bodies: list[Type] = []
    labels: dict[str, Type] = {}
    twins: dict[str, tuple[Type, Sequence[Type]]] = {}
    for syntax in map(_uncurried, owner.syntax.constructors):
        name, checker = unit.own(VALUES, syntax.name), batch.checker(owner.scoped)
        try:
            worker, fields = _constructor(batch, checker, owner, syntax, labels)
        except DiagnosticError as error:
            batch.record(error, owner.subject)
            batch.give_up([name])
            fields = [batch.stand_in(syntax.name, declaration.params, declaration.result)]
            worker = arrow(*fields, owner.built)
        else:
            if checker.synonyms.has_dropped and (twin := _as_written(batch, owner, syntax)):
                twins[name.fc] = twin
        bodies += fields
        constructors.append(Constructor(name.fc, worker, unit.syntax.place(syntax.at)))
    if isinstance(declaration, Data):
        declaration.constructors = tuple(constructors)
    elif len(constructors) == 1:
        declaration.body = bodies[0]
    else:
        declaration.body = batch.stand_in(owner.subject, declaration.params, declaration.result)
        batch.refuse(codes.ILLEGAL, owner.syntax.at, owner.subject, "a newtype must have exactly one constructor")
    batch.environment.theory.as_written.pop(declaration.name, None)
    if twins:
        batch.environment.theory.as_written[declaration.name] = _twin(declaration, twins)


def _twin(declaration: Data | Newtype, twins: Mapping[str, tuple[Type, Sequence[Type]]]) -> Data | Newtype:
    if isinstance(declaration, Newtype):
        return attrs.evolve(declaration, body=next(iter(twins.values()))[1][0])
    constructors = [
        attrs.evolve(each, type=twins[each.name][0]) if each.name in twins else each
        for each in declaration.constructors or ()
    ]
    return attrs.evolve(declaration, constructors=tuple(constructors))


def _check_labels(
    batch: Batch, owner: Owner, syntax: ast.Constructor, written: _Written, labels: dict[str, Type]
) -> None:
    own: set[str | None] = set()
    for field, type_ in zip(syntax.fields, written.fields):
        if field.name in own:
            batch.refuse(core.SCOPE_DUPLICATE, field.at, owner.subject, f"the field `{field.name}` is declared twice")
        own.add(field.name)
        selector = arrow(written.result, type_) if written.result else type_
        earlier, params = labels.setdefault(field.name or "", selector), owner.declaration.params
        is_same = earlier is selector or nameless(earlier, params) is nameless(selector, params)
        if not is_same and batch.symbols.gap_in(earlier, selector) is None:
            batch.refuse(codes.ILLEGAL, field.at, owner.subject, f"the field `{field.name}` is given two types")
