"""The kind of a declared type: from a kind signature, from its own annotations, or by inference.

A draft's variables are metavariables, which the bodies of its recursive group then constrain.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fcore.diagnostics import DiagnosticError
from fcore.diagnostics import codes as core
from fcore.sources.haskell.codes import declarations as codes
from fcore.sources.haskell.infer.kinds import KindChecker, leading_foralls, named_meta
from fcore.sources.haskell.infer.signatures import Quantifier, generalise_metas, outer_forall
from fcore.sources.haskell.infer.variables import Skolem, zonk, zonk_variable
from fcore.sources.haskell.names.modules import Unit
from fcore.sources.haskell.names.order import variables_in
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.symbols.entities import Visibility
from fcore.sources.haskell.symbols.polytypes import binder_kind, is_required, well_scoped
from fcore.syntax.binding import forall, in_order, instantiate, substitute
from fcore.syntax.builtins import ARROW, CONSTRAINT, STAR, arrow
from fcore.syntax.types import App, Forall, Type, Var

TypeSyntax = ast.Data | ast.Synonym | ast.Family | ast.Class

_REQUIRED = Visibility.REQUIRED


class Header(NamedTuple):
    syntax: TypeSyntax
    params: tuple[Var, ...]
    result: Type
    visibilities: tuple[Visibility, ...]
    scoped: Mapping[str, Type]
    """The variables that the body may mention."""
    families: tuple[tuple[Header, tuple[int | None, ...]], ...] = ()
    """A class's associated families, each with the class's position for each of its parameters."""


class Draft(NamedTuple):
    syntax: TypeSyntax
    required: list[Var]
    implicit: dict[str, Var]
    result: Type
    scoped: dict[str, Type]
    families: list[Draft]

    @property
    def kind(self) -> Type:
        """Within its group a type is monomorphic."""
        return arrow(*[variable.kind for variable in self.required], self.result)

    @property
    def visibilities(self) -> tuple[Visibility, ...]:
        return (_REQUIRED,) * len(self.required) + _along(result_signature(self.syntax))

    @property
    def parts(self) -> list[Type]:
        return [*self.scoped.values(), self.result, *[part for family in self.families for part in family.parts]]


def result_signature(syntax: TypeSyntax) -> ast.Type | None:
    if isinstance(syntax, ast.Synonym):
        return syntax.body.kind if isinstance(syntax.body, ast.TKinded) else None
    return None if isinstance(syntax, ast.Class) else syntax.kind


def families_of(syntax: TypeSyntax) -> list[ast.Family]:
    return [each for each in syntax.body if isinstance(each, ast.Family)] if isinstance(syntax, ast.Class) else []


def is_open_family(syntax: TypeSyntax) -> bool:
    return isinstance(syntax, ast.Family) and syntax.equations is None and not syntax.is_abstract


def _along(kind: ast.Type | None) -> tuple[Visibility, ...]:
    """The visibility of each binder and arrow along a written kind."""
    if isinstance(kind, ast.TFun):
        return (_REQUIRED, *_along(kind.result))
    if not isinstance(kind, ast.TForall):
        return ()
    unbraced = _REQUIRED if kind.visible else Visibility.SPECIFIED
    return (*[Visibility.INFERRED if binder.inferred else unbraced for binder in kind.binders], *_along(kind.body))


def plain_header(syntax: TypeSyntax) -> Header | None:
    """If no kind is written: the header in which every kind is `Type`."""
    if result_signature(syntax) or families_of(syntax):
        return None
    scoped = {binder.name: Skolem(binder.name, STAR, 0) for binder in syntax.binders if binder.kind is None}
    if len(scoped) != len(syntax.binders):
        return None
    result = CONSTRAINT if isinstance(syntax, ast.Class) else STAR
    return Header(syntax, tuple(scoped.values()), result, (_REQUIRED,) * len(scoped), scoped)


def draft(checker: KindChecker, syntax: TypeSyntax, guess: bool, outer: Mapping[str, Type] = {}) -> Draft:
    """With `guess`, every kind that is not written is `Type`. `outer` has the variables of the family's class."""
    implicit: dict[str, Var] = {}
    checker.variables, checker.implicit, checker.binds = dict(outer), implicit, named_meta
    guess = guess or is_open_family(syntax)
    required: dict[str, Var] = {}
    for binder in syntax.binders:
        kind = None if binder.kind is None else checker.annotation(binder.kind)
        if binder.name in required or binder.name in implicit:
            problem = "is bound twice" if binder.name in required else "is used before it is bound"
            raise checker.setting.refusal(core.SCOPE_DUPLICATE, binder.at, f"`{binder.name}` {problem}")
        variable = checker.variables.get(binder.name)
        if not isinstance(variable, Var):
            variable = named_meta(binder.name, kind or (STAR if guess else checker.fresh()), checker.scope.level)
        elif kind is not None:
            checker.fit(variable, variable.kind, kind, binder.at)
        required[binder.name] = checker.variables[binder.name] = variable
    if (written := result_signature(syntax)) is not None:
        result = checker.annotation(written)
    elif isinstance(syntax, ast.Class):
        result = CONSTRAINT
    elif isinstance(syntax, ast.Data):
        may_be_unlifted = syntax.is_newtype and "UnliftedNewtypes" in checker.extensions and not guess
        result = checker.open_kind() if may_be_unlifted else STAR
    else:
        result = STAR if guess else checker.fresh()
    scoped, checker.implicit = checker.variables, None
    families = [draft(checker, family, guess, scoped) for family in families_of(syntax)]
    return Draft(syntax, list(required.values()), implicit, result, scoped, families)


def has_complete_kind(unit: Unit, syntax: TypeSyntax) -> bool:
    """GHC's "complete user-supplied kind", which allows polymorphic recursion."""
    if is_open_family(syntax):
        return True
    if not unit.syntax.extensions >= {"CUSKs", "PolyKinds"} or any(each.kind is None for each in syntax.binders):
        return False
    written = result_signature(syntax)
    if not isinstance(syntax, ast.Data):
        return written is not None or isinstance(syntax, ast.Class)
    if written is None:
        return not (syntax.is_newtype and "UnliftedNewtypes" in unit.syntax.extensions)
    bound = {name for each in syntax.binders if each.kind for name in (each.name, *variables_in(each.kind))}
    return bound.issuperset(variables_in(written))


def header_of(checker: KindChecker, drafted: Draft) -> Header:
    """Once the draft's metavariables have been generalised. Raises DiagnosticError."""
    header = _telescoped(checker, drafted)
    return _renamed(checker, header)._replace(families=_associated(checker, drafted.families, header.params))


def _associated(
    checker: KindChecker, drafts: Sequence[Draft], class_params: Sequence[Var]
) -> tuple[tuple[Header, tuple[int | None, ...]], ...]:
    found = []
    for family in [_telescoped(checker, each) for each in drafts]:
        positions = [class_params.index(param) if param in class_params else None for param in family.params]
        found.append((_renamed(checker, family), tuple(positions)))
    return tuple(found)


def _telescoped(checker: KindChecker, drafted: Draft) -> Header:
    """The parameters are the inferred kind variables, then those that are named in kinds, then the binders."""
    syntax, refusal = drafted.syntax, checker.setting.refusal
    scoped = {name: zonk_variable(variable) for name, variable in drafted.scoped.items()}
    named = dict.fromkeys(scoped.values())
    if len(named) < len(scoped):
        one, two = next((a, b) for a in scoped for b in scoped if a < b and scoped[a] is scoped[b])
        raise refusal(core.KIND_MISMATCH, syntax.at, f"`{one}` and `{two}` would have to be one variable")
    required, result = [zonk_variable(each) for each in drafted.required], zonk(drafted.result)
    implicit = [zonk_variable(each) for each in drafted.implicit.values()]
    hidden = result.free.union(*[variable.free for variable in required + implicit]).difference(required)
    invisible = well_scoped([*in_order(hidden.difference(named)), *[each for each in named if each in hidden]])
    params = invisible + required
    for position, variable in enumerate(params):
        if variable.kind.free and not variable.kind.free.issubset(params[:position]):
            message = f"the kind of `{variable.name}` mentions a variable that is bound after it"
            raise refusal(codes.ILLEGAL, syntax.at, message)
    visibilities = [Visibility.SPECIFIED if each in named else Visibility.INFERRED for each in invisible]
    scoped = {name: variable for name, variable in scoped.items() if variable in hidden or variable in required}
    return _completed(Header(syntax, tuple(params), result, (*visibilities, *drafted.visibilities), scoped))


def _renamed(checker: KindChecker, header: Header) -> Header:
    """With variables of its own, as inference may have made them another declaration's too."""
    written, hidden_kinds = {variable: name for name, variable in header.scoped.items()}, checker.symbols.hidden_kinds
    new: dict[Var, Var] = {}
    for param in header.params:
        new[param] = Skolem(written.get(param, param.name), substitute(param.kind, new), 0)
        if param in hidden_kinds:
            hidden_kinds[new[param]] = hidden_kinds[param]
    scoped = {name: substitute(variable, new) for name, variable in header.scoped.items()}
    return header._replace(params=tuple(new.values()), result=substitute(header.result, new), scoped=scoped)


class Telescope:
    """Takes parameters off the front of a kind."""

    def __init__(self, kind: Type, visibilities: Sequence[Visibility] = (), params: Sequence[Var] = ()) -> None:
        self.params, self.kind, self.visibilities = list(params), kind, list(visibilities)

    def next_visibility(self) -> Visibility | None:
        """None if the kind takes no argument."""
        kind = self.kind
        if not (isinstance(kind, Forall) or (isinstance(kind, App) and kind.head is ARROW)):
            return None
        if len(self.visibilities) == len(self.params):
            self.visibilities.append(Visibility.SPECIFIED if leading_foralls(kind) else _REQUIRED)
        return _REQUIRED if isinstance(kind, Forall) and is_required(kind) else self.visibilities[len(self.params)]

    def take(self, name: str | None = None) -> Var:
        kind = self.kind
        if isinstance(kind, Forall):
            param = Skolem(name or kind.name, binder_kind(kind), 0)
            self.kind = instantiate(kind.body, (param,))
        else:
            assert isinstance(kind, App)
            taken = {each.name for each in self.params}
            param = Skolem(name or next((each for each in "abcdefghij" if each not in taken), "x"), kind.args[0], 0)
            self.kind = kind.args[1]
        self.params.append(param)
        return param

    def take_all(self) -> Telescope:
        while self.next_visibility() is not None:
            self.take()
        return self


def _completed(header: Header) -> Header:
    """A datatype has a parameter for each arrow of its kind."""
    if not isinstance(header.syntax, ast.Data) or header.result is STAR:
        return header
    whole = Telescope(header.result, header.visibilities, header.params).take_all()
    return header._replace(params=tuple(whole.params), result=whole.kind, visibilities=tuple(whole.visibilities))


def from_annotations(checker: KindChecker, syntax: TypeSyntax, guess: bool) -> Header:
    drafted = draft(checker, syntax, guess)
    generalise_metas(checker, checker.settle(drafted.parts))
    return header_of(checker, drafted)


def _signature_kind(checker: KindChecker, signature: ast.KindSignature) -> Telescope:
    checker.setting.require("StandaloneKindSignatures", signature.at, "a standalone kind signature")
    binders, written = outer_forall(signature.kind)
    quantifier = Quantifier(checker, binders, signature.at)
    body = checker.check_kind(written)
    variables, visibilities, _ = quantifier.close([body])
    telescope = Telescope(forall(variables, zonk(body)), visibilities + _along(written))
    for variable in variables:
        if variable in checker.symbols.hidden_kinds:  # The inferred ones come first, and so are parameters.
            while len(telescope.params) <= variables.index(variable):
                telescope.take()
            checker.symbols.hidden_kinds[telescope.params[-1]] = checker.symbols.hidden_kinds[variable]
    return telescope


def from_signature(checker: KindChecker, syntax: TypeSyntax, signature: ast.KindSignature) -> Header:
    """The signature's own variables are not in scope in the declaration."""
    telescope = _signature_kind(checker, signature)
    checker.variables, checker.implicit, checker.implicit_level, checker.binds = {}, {}, 0, named_meta
    for binder in syntax.binders:
        while (visibility := telescope.next_visibility()) not in (None, _REQUIRED):
            telescope.take()
        if visibility is None:
            raise _misfit(checker, telescope.kind, binder.at, f"the kind signature has no place for `{binder.name}`")
        param = telescope.take(binder.name)
        if binder.kind is not None:
            checker.fit(param, param.kind, checker.annotation(binder.kind), binder.at)
        if checker.variables.setdefault(binder.name, param) is not param:
            raise checker.setting.refusal(core.SCOPE_DUPLICATE, binder.at, f"`{binder.name}` is bound twice")
    _fit_result(checker, syntax, telescope)
    scoped = checker.variables
    drafts = [draft(checker, family, False, scoped) for family in families_of(syntax)]
    generalise_metas(checker, checker.settle([*scoped.values(), *[part for each in drafts for part in each.parts]]))
    scoped, params = {name: zonk(variable) for name, variable in scoped.items()}, tuple(telescope.params)
    families = _associated(checker, drafts, params)
    return _completed(Header(syntax, params, telescope.kind, tuple(telescope.visibilities), scoped, families))


def _fit_result(checker: KindChecker, syntax: TypeSyntax, telescope: Telescope) -> None:
    """Takes the invisible parameters that come last, but for those that the written result binds."""
    written = result_signature(syntax)
    declared = None if written is None else checker.annotation(written)
    while leading_foralls(telescope.kind) > (leading_foralls(declared) if declared else 0):
        telescope.next_visibility()
        telescope.take()
    if isinstance(syntax, ast.Class):
        declared = CONSTRAINT
    elif isinstance(syntax, ast.Data) and declared is None and telescope.next_visibility():
        declared = STAR
    if declared is not None and not checker.unify(declared, telescope.kind):
        left, promised = [checker.environment.show(each) for each in (declared, telescope.kind)]
        message = f"the declaration leaves kind `{left}`, but its signature leaves `{promised}`"
        raise _misfit(checker, arrow(declared, telescope.kind), syntax.at, message)


def _misfit(checker: KindChecker, kind: Type, at: int, message: str) -> DiagnosticError:
    """A family in the kind might yet reduce to what is needed."""
    code = codes.UNSUPPORTED if checker.symbols.has_family(zonk(kind)) else core.KIND_MISMATCH
    return checker.setting.refusal(code, at, message)
