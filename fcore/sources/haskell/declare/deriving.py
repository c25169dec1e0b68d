"""Deriving: GHC's choice of strategy, and what each strategy needs.

Whether the methods of a `newtype` or `via` instance can be coerced depends on roles, so that
question is handed on, as a `DerivingRequest`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from fcore.diagnostics import DiagnosticError
from fcore.driver.interface import DerivingRequest, Method
from fcore.sources.haskell.declare import codes, names, stock
from fcore.sources.haskell.declare.batch import Batch
from fcore.sources.haskell.declare.constructors import Owner
from fcore.sources.haskell.declare.derived_heads import Wanted, from_clause, from_standalone
from fcore.sources.haskell.declare.entailment import Entailment, Given, consequences, superclasses
from fcore.sources.haskell.declare.environment import Derived, Environment
from fcore.sources.haskell.declare.equations import add_instance, must_terminate
from fcore.sources.haskell.declare.instances import family_arguments, fill_defaults, new_instance
from fcore.sources.haskell.declare.stock import Representation, Underivable
from fcore.sources.haskell.parse import ast
from fcore.syntax.binding import forall, in_order, open_foralls, substitute
from fcore.syntax.builtins import FAT_ARROW
from fcore.syntax.declarations import Equation, Family, Newtype
from fcore.syntax.types import App, Con, Eq, Type, Var, apply, bare_spine, spine

_STRATEGY_EXTENSIONS = {"newtype": "GeneralizedNewtypeDeriving", "via": "DerivingVia", "anyclass": "DeriveAnyClass"}
_BUILT_INTO_GHC = ("GHC.Types.", "GHC.Tuple.", "GHC.Maybe.")


class _Plan(NamedTuple):
    strategy: ast.Strategy
    source: Type | None
    needs: Sequence[Type]


def derive(
    batch: Batch, owners: Sequence[Owner], standalone: Sequence[ast.StandaloneDeriving]
) -> list[DerivingRequest]:
    """All of a module's derived instances are declared before any is checked, as they may need each other."""
    environment, unit = batch.environment, batch.unit
    planned: list[tuple[Wanted, Derived]] = []
    for read in _readers(batch, owners, standalone):
        try:
            if (wanted := read()) is not None:
                planned += _declare(batch, wanted)
        except DiagnosticError as error:
            batch.diagnostics.append(error.diagnostic)
            unit.hidden_instances = unit.hidden_instances or batch.doubt("a derived instance")
    batch.commit()
    if unit.file.is_boot or not unit.is_reported:
        return []
    unwrappable, requests = environment.unwrappable(unit), []
    for wanted, derived in planned:
        coercions = _check_needs(batch, wanted, derived)
        if derived.source is not None and (request := _request(batch, wanted, derived, coercions, unwrappable)):
            requests.append(request)
    return requests


def _readers(
    batch: Batch, owners: Sequence[Owner], standalone: Sequence[ast.StandaloneDeriving]
) -> Iterator[Callable[[], Wanted | None]]:
    for owner in sorted(owners, key=lambda owner: owner.syntax.at):
        for position, clause in enumerate(owner.syntax.derivings):
            if position:
                batch.require("DerivingStrategies", clause.at, owner.subject, "a second deriving clause")
            yield from [partial(from_clause, batch, owner, clause, node) for node in clause.classes]
    for syntax in standalone:
        batch.require("StandaloneDeriving", syntax.at, "deriving", "a standalone deriving declaration")
        yield partial(from_standalone, batch, syntax)


def _declare(batch: Batch, wanted: Wanted) -> list[tuple[Wanted, Derived]]:
    """An instance that cannot be derived is still declared, so that those which need it draw no error."""
    environment, unit, head = batch.environment, batch.unit, wanted.read.head
    place = unit.syntax.place(wanted.at)
    instance = new_instance(batch, wanted.class_.name, wanted.read, wanted.overlap, place)
    try:
        plan = _plan(batch, wanted)
        if plan.source is not None:
            _associated_types(batch, wanted, plan.source)
    except Underivable as reason:
        args = spine(head)[1]
        parts = [*args, *([_body(wanted.data)] if wanted.data and _is_newtype(wanted.data) else [])]
        doubt = environment.doubt_in(*[bare_spine(part)[0] for part in parts])
        if doubt is None and wanted.data is None and args and (tycon := environment.tycon(args[-1])):
            doubt = unit.hidden_instances if isinstance(tycon.declaration, Family) else None
        if doubt is not None:
            environment.report_doubt(unit, doubt, "some derived instances are not checked")
        else:
            message = f"`{batch.checker().show(head)}` cannot be derived, as {reason}"
            batch.refuse(codes.UNDERIVABLE, wanted.at, wanted.subject, message)
        return []
    if plan.strategy == "anyclass":
        fill_defaults(batch, wanted.class_.associated, head, place)
    needs = tuple(dict.fromkeys([*plan.needs, *superclasses(environment, head)]))
    data = wanted.data.tycon.name if wanted.data else None
    derived = Derived(instance, unit, not wanted.infers_context, plan.strategy, data, plan.source, needs)
    if not unit.file.is_boot:
        environment.derived.append(derived)
    if wanted.infers_context:
        environment.inferred_from[instance.name] = needs
    return [(wanted, derived)]


def _is_newtype(data: Representation | None) -> bool:
    return data is not None and isinstance(data.tycon.declaration, Newtype)


def _body(data: Representation) -> Type:
    newtype = data.tycon.declaration
    assert isinstance(newtype, Newtype)
    return substitute(newtype.body, dict(zip(newtype.params, data.args)))


def _eta_reduced(environment: Environment, data: Representation) -> Type | None:
    """The newtype's body without the variables that the instance's argument lacks."""
    body = _body(data)
    if not data.dropped:
        return body
    head, args = spine(body)
    kept = len(args) - len(data.dropped)
    found = environment.head(head.name) if isinstance(head, Con) else None
    if kept < (found.arity if found else 0) or head is FAT_ARROW or args[kept:] != data.dropped:
        return None
    reduced = apply(head, args[:kept])
    return reduced if reduced.free.isdisjoint(data.dropped) else None


def _is_safe(batch: Batch) -> bool:
    """GHC 9.0 ignores GeneralizedNewtypeDeriving and DerivingVia in Safe Haskell."""
    return "Safe" in batch.unit.syntax.extensions and not batch.unit.may_be_newer


def _plan(batch: Batch, wanted: Wanted) -> _Plan:
    """Raises Underivable."""
    strategy, data, name = wanted.strategy, wanted.data, wanted.class_.name
    if strategy is not None:
        if strategy != "via":
            batch.require("DerivingStrategies", wanted.at, wanted.subject, "a deriving strategy")
        if strategy in _STRATEGY_EXTENSIONS:
            batch.require(_STRATEGY_EXTENSIONS[strategy], wanted.at, wanted.subject, f"the `{strategy}` strategy")
        if strategy in ("newtype", "via") and _is_safe(batch):
            raise Underivable(f"Safe Haskell forbids the `{strategy}` strategy")
    if strategy == "anyclass":
        return _any_class(wanted)
    if strategy == "via" and wanted.read.via is not None and wanted.class_.params:
        return _coerced(wanted, "via", wanted.read.via)
    if (
        strategy is None
        and data is None
        and name not in stock.EXTENSIONS
        and "DeriveAnyClass" in batch.unit.syntax.extensions
    ):
        return _any_class(wanted)
    if data is None:
        raise Underivable("its last argument is not a datatype, a newtype or an instance of a data family")
    if strategy == "stock":
        return _stock(batch, wanted, data)
    source = _eta_reduced(batch.environment, data) if _is_newtype(data) else None
    if strategy is None:
        return _default_plan(batch, wanted, data, source)
    if source is None:
        raise Underivable(_NO_ETA if _is_newtype(data) else "the `newtype` strategy needs a newtype")
    return _coerced(wanted, "newtype", source)


_NO_ETA = "the newtype's body does not end in just the variables that the class's argument lacks"


def _default_plan(batch: Batch, wanted: Wanted, data: Representation, source: Type | None) -> _Plan:
    extensions, name = batch.unit.syntax.extensions, wanted.class_.name
    generalised = "GeneralizedNewtypeDeriving" in extensions and not _is_safe(batch)
    any_class = "DeriveAnyClass" in extensions
    source = None if name in stock.NEVER_COERCED else source
    if source is not None and generalised and (not any_class or name in stock.ALWAYS_COERCED):
        return _coerced(wanted, "newtype", source)
    if name in stock.EXTENSIONS:
        try:
            return _stock(batch, wanted, data)
        except Underivable:
            if source is None or not (generalised or name in stock.ALWAYS_COERCED):
                raise
            return _coerced(wanted, "newtype", source)
    if any_class:
        return _any_class(wanted)
    if not _is_newtype(data):
        raise Underivable("the class is not one that GHC derives; an empty instance would need DeriveAnyClass")
    raise Underivable(
        _NO_ETA if generalised else "reusing the instance of a newtype's body needs GeneralizedNewtypeDeriving"
    )


def _stock(batch: Batch, wanted: Wanted, data: Representation) -> _Plan:
    if wanted.class_.name not in stock.EXTENSIONS:
        raise Underivable("the class is not one that GHC derives by the `stock` strategy")
    unit = batch.unit
    for name in data.tycon.constructors if wanted.is_standalone else ():
        if not name.startswith(_BUILT_INTO_GHC) and not unit.scope.has_constructor(name, names.unqualified(name)):
            raise Underivable(f"the constructor `{names.unqualified(name)}` is not in scope")
    needs = stock.stock_needs(batch.environment, unit.syntax.extensions, wanted.read.head, data, wanted.infers_context)
    return _Plan("stock", None, needs)


def _any_class(wanted: Wanted) -> _Plan:
    """Each method is its default, whose signature may constrain the class's variables."""
    class_, needs = wanted.class_, []
    values = dict(zip(class_.params, spine(wanted.read.head)[1]))
    for method in class_.methods:
        if method.default_signature is not None:
            own = _split_context(method.type)[1]
            needs += [
                each for each in _split_context(method.default_signature)[1] if each.free <= values.keys() and not own
            ]
    return _Plan("anyclass", None, [substitute(each, values) for each in needs])


def _coerced(wanted: Wanted, strategy: ast.Strategy, source: Type) -> _Plan:
    """A class without methods has nothing to reuse."""
    constant, args = spine(wanted.read.head)
    return _Plan(strategy, source, [apply(constant, (*args[:-1], source))] if wanted.class_.methods else [])


def _associated_types(batch: Batch, wanted: Wanted, source: Type) -> None:
    """Each is what it is for the source. Raises Underivable."""
    class_, args = wanted.class_, spine(wanted.read.head)[1]
    last, equations = len(args) - 1, []
    for associated in class_.associated:
        family, values = family_arguments(batch, associated, args)
        plain = names.unqualified(family.name)
        if family.is_data:
            raise Underivable(f"the class has an associated data family, `{plain}`")
        if last not in associated.class_positions:
            raise Underivable(f"the associated type `{plain}` does not have the class's last variable")
        changing = family.params[associated.class_positions.index(last)]
        if any(changing in kind.free for kind in [family.result, *[param.kind for param in family.params]]):
            raise Underivable(f"the associated type `{plain}` has the class's last variable in a kind")
        left, right = (
            apply(Con(family.name), values.values()),
            apply(Con(family.name), {**values, changing: source}.values()),
        )
        place = batch.unit.syntax.place(wanted.at)
        equations.append(
            (
                family.name,
                Equation(tuple(in_order(left.free | right.free)), left, right, place, must_terminate(batch.unit)),
            )
        )
    for name, equation in equations:
        add_instance(batch, name, equation)


def _method_types(wanted: Wanted, last: Type) -> list[Type]:
    values = dict(zip(wanted.class_.params, (*spine(wanted.read.head)[1][:-1], last)))
    types = {method.type: method.type for method in wanted.class_.methods}
    types = {type_: substitute(type_, values) for type_ in types}
    return [types[method.type] for method in wanted.class_.methods]


def _split_context(type_: Type) -> tuple[tuple[Var, ...], list[Type]]:
    """A method's own variables and context."""
    variables, rest = open_foralls(type_)
    context = []
    while isinstance(rest, App) and rest.head is FAT_ARROW:
        context.append(rest.args[0])
        rest = rest.args[1]
    return variables, context


def _check_needs(batch: Batch, wanted: Wanted, derived: Derived) -> list[tuple[Type, Type]]:
    """Gives the pairs of types that the instances in use need to be coercible."""
    environment, unit, context = batch.environment, batch.unit, wanted.read.context
    entailment = Entailment(environment, unit, None if wanted.infers_context else context)
    lacking = entailment.first_lacking(derived.needs)
    if derived.source is not None and not wanted.infers_context:
        # With a written context, GHC coerces only what follows a method's own context.
        target = spine(wanted.read.head)[1][-1]
        for pair in zip(_method_types(wanted, derived.source), _method_types(wanted, target)):
            (others, needed), (variables, given) = _split_context(pair[0]), _split_context(pair[1])
            needed = [substitute(each, dict(zip(others, variables))) for each in needed]
            if lacking is None and needed != given:
                lacking = Entailment(environment, unit, [*context, *given]).first_lacking(needed)
    if lacking is not None:
        _report_lacking(batch, wanted, lacking)
    return entailment.coercions


def _report_lacking(batch: Batch, wanted: Wanted, lacking: Type) -> None:
    environment, unit, show = batch.environment, batch.unit, batch.checker().show
    if unit.hidden_instances is not None:
        environment.report_doubt(unit, unit.hidden_instances, f"deriving may or may not have `{show(lacking)}`")
        return
    message = f"deriving `{show(wanted.read.head)}` needs `{show(lacking)}`, and there is no such instance"
    code = (
        codes.OTHER_VERSION
        if unit.may_be_newer and environment.varies_with_version(wanted.read.head, lacking)
        else codes.NO_INSTANCE
    )
    hints = [f"put `{show(lacking)}` in the context of a standalone deriving declaration"] if lacking.free else []
    batch.refuse(code, wanted.at, wanted.subject, message, *hints)


def _scheme(environment: Environment, given: Given) -> Var | None:
    """None if a premise is not an equality."""
    premises = []
    for premise in given.premises:
        equalities = [each for each in superclasses(environment, premise) if isinstance(each, Eq)]
        if not equalities:
            return None
        premises.append(Var("c", equalities[0]))
    return Var("given", forall([*given.variables, *premises], given.conclusion))


def _request(
    batch: Batch,
    wanted: Wanted,
    derived: Derived,
    coercions: Sequence[tuple[Type, Type]],
    unwrappable: Callable[[str], bool],
) -> DerivingRequest | None:
    environment, source, target = batch.environment, derived.source, spine(wanted.read.head)[1][-1]
    assert source is not None and derived.instance.place is not None
    givens = []
    for given in consequences(environment, wanted.read.context):
        if isinstance(given.conclusion, Eq):
            if (scheme := _scheme(environment, given)) is None:
                message = "the context has a quantified equality with a class among its premises"
                batch.refuse(codes.UNSUPPORTED, wanted.at, wanted.subject, message)
                return None
            givens.append(scheme)
        elif doubt := environment.doubt_in(bare_spine(given.conclusion)[0]):
            environment.report_doubt(batch.unit, doubt, "some derived instances are not checked")
            return None
    types = zip(wanted.class_.methods, _method_types(wanted, source), _method_types(wanted, target))
    methods = [Method(name=each.name, source=one, target=two, place=each.place) for each, one, two in types]
    methods += [Method(name=names.COERCIBLE, source=one, target=two) for one, two in coercions]
    return DerivingRequest(
        subject=wanted.subject,
        class_name=wanted.class_.name,
        source=source,
        target=target,
        variables=(*wanted.read.variables, *givens),
        methods=tuple(methods),
        infers_context=wanted.infers_context,
        unwrappable=unwrappable,
        place=derived.instance.place,
    )
