"""The constants that `typerec` has a branch for in LH, LK and LKR: the nine formers, and those that bind.

An operator that binds is defined as the type that it stands for, such as T(∀⋆ c) = ∀α. T(c α). So the rules
for terms need not know it, and only `typerec` has to tell it from that type's form.
"""

from __future__ import annotations

from collections.abc import Callable

from fcore.sources.intensional import constructors as c
from fcore.sources.intensional.constructors import Binder, BuiltIn, make, parts_of
from fcore.sources.intensional.languages import LKR_VARIANTS, Language
from fcore.sources.intensional.polykinded import closed_type
from fcore.syntax.types import Type, Var

_FUNCTION = c.function_kind(c.STAR, c.STAR)


def _operator(name: str, parameters: list[Var], body: Type) -> BuiltIn:
    function = c.bind(c.LAMBDA, parameters, body)
    return BuiltIn(name, c.Kinds().of(function), function)


def _over_types(name: str, close: Callable[[Var, Type], Type]) -> BuiltIn:
    function, variable = Var("f", _FUNCTION), Var("a", c.STAR)
    return _operator(name, [function], close(variable, make(function, variable)))


def _represented(form: str, former: Type) -> BuiltIn:
    """ceq-alltype, and its like for ∃⋆."""
    return _over_types(f"{form}*", lambda a, body: c.binder(form, a, make(former, make(closed_type(c.STAR), a), body)))


def _at_any_kind(form: str) -> BuiltIn:
    kind = Var("X", c.SORT)
    function, variable = Var("f", c.function_kind(kind, c.STAR)), Var("a", kind)
    return _operator(f"({form})", [kind, function], c.binder(form, variable, make(function, variable)))


def _over_kinds() -> BuiltIn:
    kind = Var("X", c.SORT)
    function = Var("f", c.binder(c.FORALL, kind, c.STAR))
    return _operator("(forall+)", [function], c.quantified(kind, make(function, kind)))


def _nested() -> BuiltIn:
    parameters = [Var("f", c.function_kind(_FUNCTION, _FUNCTION)), Var("a", c.STAR)]
    return _operator("(mu[*])", parameters, make(c.MU, c.STAR, *parameters))


_MU, _NESTED = _over_types("mu*", c.recursive), _nested()
_FORALL_STAR = _over_types("forall*", c.quantified)
_EXISTS_STAR = _over_types("exists*", lambda variable, body: c.binder(c.EXISTS, variable, body))
_FORALL, _EXISTS, _FORALL_KINDS = _at_any_kind(c.FORALL), _at_any_kind(c.EXISTS), _over_kinds()

_COMMON: dict[Type, str] = {**c.FORMER_WORDS, _MU: "mu", _NESTED: "nested"}
_OF_LH = {**_COMMON, _FORALL_STAR: "forall", _EXISTS_STAR: "exists"}
_OF_LKR = {**_COMMON, _represented(c.FORALL, c.ARROW): "forall", _represented(c.EXISTS, c.PRODUCT): "exists"}
_WITH_KINDS = {**_COMMON, _FORALL: "forall", _EXISTS: "exists", _FORALL_KINDS: "kinds"}


def operators_of(language: Language) -> dict[Type, str]:
    """In the order of the branches, each with the word that follows `R` in its representation."""
    if not language.is_higher_order:
        return c.FORMER_WORDS
    return _OF_LKR if language in LKR_VARIANTS else _WITH_KINDS if language is Language.POLYMORPHIC_LH else _OF_LH


def operator_named(language: Language, name: str) -> Type | None:
    """With kind polymorphism `forall*` is still a constructor, though the branch for `forall` analyses it."""
    others = (_FORALL_STAR, _EXISTS_STAR) if language is Language.POLYMORPHIC_LH else ()
    return next(
        (each for each in (*operators_of(language), *others) if isinstance(each, BuiltIn) and each.name == name), None
    )


def kind_of(operator: Type) -> Type:
    return operator.kind if isinstance(operator, BuiltIn) else c.former_kind(operator)


def as_application(language: Language, constructor: Type) -> Type:
    """Of an operator, if the constructor is a quantified or recursive type. In LH and LK alone."""
    if isinstance(constructor, Binder) and constructor.form != c.LAMBDA:
        function = Binder(c.LAMBDA, constructor.domain, constructor.body, constructor.name)
        is_universal = constructor.form == c.FORALL
        if constructor.form == c.FORALL_KINDS:
            return make(_FORALL_KINDS, function)
        if language is Language.POLYMORPHIC_LH:
            return make(_FORALL if is_universal else _EXISTS, constructor.domain, function)
        return make(_FORALL_STAR if is_universal else _EXISTS_STAR, function)
    parts = parts_of(c.MU, constructor)
    if len(parts) == 3 and (simple := c.simple_recursive(*parts)):
        return make(_MU, Binder(c.LAMBDA, c.STAR, simple.body, simple.name))
    return make(_NESTED, *parts[1:]) if parts else constructor
