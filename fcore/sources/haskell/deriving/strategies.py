"""GHC's choice of a deriving strategy, and the constraints that each strategy needs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from fcore.sources.haskell.declare.batch import Batch
from fcore.sources.haskell.deriving import stock
from fcore.sources.haskell.deriving.heads import Asked
from fcore.sources.haskell.deriving.stock import Representation, Underivable
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.symbols.polytypes import split_sigma
from fcore.syntax.builtins import FAT_ARROW
from fcore.syntax.types import Type, apply, spine

_EXTENSIONS = {"newtype": "GeneralizedNewtypeDeriving", "via": "DerivingVia", "anyclass": "DeriveAnyClass"}
_BUILT_INTO_GHC = ("GHC.Types", "GHC.Tuple", "GHC.Maybe")
_NO_ETA = "the newtype's body does not end in just the variables that the class's argument lacks"


class Plan(NamedTuple):
    strategy: ast.Strategy
    source: Type | None
    """For "newtype" and "via": the type whose instance is reused."""
    needs: Sequence[Type]


def plan(batch: Batch, asked: Asked) -> Plan:
    """Raises Underivable."""
    strategy, data = asked.strategy, asked.data
    if strategy not in (None, "via"):
        batch.require("DerivingStrategies", asked.at, asked.subject, "a deriving strategy")
    if strategy in _EXTENSIONS:
        batch.require(_EXTENSIONS[strategy], asked.at, asked.subject, f"the `{strategy}` strategy")
    if strategy in ("newtype", "via") and _is_safe(batch):
        raise Underivable(f"Safe Haskell forbids the `{strategy}` strategy")
    if strategy == "via" and asked.read.via is not None and asked.class_.params:
        return _coerced(asked, "via", asked.read.via)
    may_be_empty = asked.class_.name.constant not in stock.EXTENSIONS and "DeriveAnyClass" in batch.setting.extensions
    if strategy == "anyclass" or (strategy is None and data is None and may_be_empty):
        return _any_class(asked)
    if data is None:
        raise Underivable("its last argument is not a datatype, a newtype or an instance of a data family")
    if strategy == "stock":
        return _stock(batch, asked, data)
    source = _eta_reduced(batch, data)
    if strategy is None:
        return _default_plan(batch, asked, data, source)
    if source is None:
        raise Underivable(_NO_ETA if data.body else "the `newtype` strategy needs a newtype")
    return _coerced(asked, "newtype", source)


def _is_safe(batch: Batch) -> bool:
    """GHC 9.0 ignores GeneralizedNewtypeDeriving and DerivingVia in Safe Haskell."""
    return "Safe" in batch.setting.extensions and not batch.unit.may_be_newer


def _eta_reduced(batch: Batch, data: Representation) -> Type | None:
    """A newtype's body without the variables that the instance's argument lacks."""
    if (body := data.body) is None or not data.dropped:
        return body
    constant, args = spine(body)
    kept, head = len(args) - len(data.dropped), batch.symbols.head(constant)
    if kept < (head.arity if head else 0) or constant is FAT_ARROW or args[kept:] != data.dropped:
        return None
    reduced = apply(constant, args[:kept])
    return reduced if reduced.free.isdisjoint(data.dropped) else None


def _default_plan(batch: Batch, asked: Asked, data: Representation, source: Type | None) -> Plan:
    extensions, class_ = batch.setting.extensions, asked.class_.name.constant
    generalised = "GeneralizedNewtypeDeriving" in extensions and not _is_safe(batch)
    any_class = "DeriveAnyClass" in extensions
    source = None if class_ in stock.NEVER_COERCED else source
    if source is not None and generalised and (not any_class or class_ in stock.ALWAYS_COERCED):
        return _coerced(asked, "newtype", source)
    if class_ in stock.EXTENSIONS:
        try:
            return _stock(batch, asked, data)
        except Underivable:
            if source is None or not (generalised or class_ in stock.ALWAYS_COERCED):
                raise
            return _coerced(asked, "newtype", source)
    if any_class:
        return _any_class(asked)
    if data.body is None:
        raise Underivable("the class is not one that GHC derives; an empty instance would need DeriveAnyClass")
    raise Underivable(
        _NO_ETA if generalised else "reusing the instance of a newtype's body needs GeneralizedNewtypeDeriving"
    )


def _stock(batch: Batch, asked: Asked, data: Representation) -> Plan:
    if asked.class_.name.constant not in stock.EXTENSIONS:
        raise Underivable("the class is not one that GHC derives by the `stock` strategy")
    for name in data.tycon.constructors if asked.is_standalone else ():
        if name.module not in _BUILT_INTO_GHC and not batch.setting.has_value(name):
            raise Underivable(f"the constructor `{name.text}` is not in scope")
    return Plan("stock", None, stock.needs(batch.setting, asked.read.head, data, asked.infers_context))


def _any_class(asked: Asked) -> Plan:
    """Each method is its default, whose signature may constrain the class's variables."""
    class_, needs = asked.class_, []
    for method in class_.methods:
        if method.default_signature is not None and not split_sigma(method.type)[1]:
            needs += [each for each in split_sigma(method.default_signature)[1] if each.free.issubset(class_.params)]
    return Plan("anyclass", None, class_.at(spine(asked.read.head)[1], needs))


def _coerced(asked: Asked, strategy: ast.Strategy, source: Type) -> Plan:
    """A class without methods has nothing to reuse."""
    constant, args = spine(asked.read.head)
    return Plan(strategy, source, [apply(constant, (*args[:-1], source))] if asked.class_.methods else [])
