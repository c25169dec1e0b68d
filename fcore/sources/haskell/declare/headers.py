"""The kind of a declared type: from a kind signature, from its own annotations, or by inference.

A draft's variables are metavariables, which the bodies of its recursive group then constrain.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fcore.diagnostics import DiagnosticError
from fcore.diagnostics import codes as core
from fcore.sources.haskell.declare import codes
from fcore.sources.haskell.declare.environment import Environment, Head
from fcore.sources.haskell.declare.finish import Finisher, well_scoped
from fcore.sources.haskell.declare.kinds import KindChecker, leading_foralls
from fcore.sources.haskell.declare.modules import Unit
from fcore.sources.haskell.declare.order import parts
from fcore.sources.haskell.declare.signatures import Quantifier, outer_forall
from fcore.sources.haskell.declare.unify import Sort
from fcore.sources.haskell.facts.model import Visibility
from fcore.sources.haskell.parse import ast
from fcore.syntax.binding import forall, in_order, instantiate, substitute
from fcore.syntax.builtins import ARROW, CONSTRAINT, RUNTIME_REP, STAR, TYPE, arrow
from fcore.syntax.types import App, Con, Forall, Type, Var

TypeSyntax = ast.Data | ast.Synonym | ast.Family | ast.Class

_REQUIRED = Visibility.REQUIRED


class Header(NamedTuple):
    syntax: TypeSyntax
    params: tuple[Var, ...]
    result: Type
    visibilities: tuple[Visibility, ...]
    scoped: Mapping[str, Type]
    """The variables that the body may mention."""
    is_wild: bool = False
    families: tuple[tuple[Header, tuple[int | None, ...]], ...] = ()
    """A class's associated families, each with the class's position for each of its parameters."""


class Draft(NamedTuple):
    syntax: TypeSyntax
    required: list[Var]
    implicit: dict[str, Var]
    result: Type
    scoped: dict[str, Type]
    families: list[Draft]

    def head(self, name: str) -> Head:
        """Within its group a type is monomorphic."""
        kind = arrow(*[variable.kind for variable in self.required], self.result)
        return Head(Con(name), kind, (_REQUIRED,) * len(self.required) + _along(result_signature(self.syntax))[0])


def result_signature(syntax: TypeSyntax) -> ast.Type | None:
    if isinstance(syntax, ast.Synonym):
        return syntax.body.kind if isinstance(syntax.body, ast.TKinded) else None
    return None if isinstance(syntax, ast.Class) else syntax.kind


def families_of(syntax: TypeSyntax) -> list[ast.Family]:
    return [each for each in syntax.body if isinstance(each, ast.Family)] if isinstance(syntax, ast.Class) else []


def is_open_family(syntax: TypeSyntax) -> bool:
    return isinstance(syntax, ast.Family) and syntax.equations is None and not syntax.is_abstract


def _along(kind: ast.Type | None) -> tuple[tuple[Visibility, ...], list[ast.Type]]:
    """The visibility of each binder and arrow along a written kind, and its `forall`s."""
    visibilities: list[Visibility] = []
    foralls: list[ast.Type] = []
    while isinstance(kind, (ast.TForall, ast.TFun)):
        if isinstance(kind, ast.TFun):
            visibilities.append(_REQUIRED)
            kind = kind.result
        else:
            unbraced = _REQUIRED if kind.visible else Visibility.SPECIFIED
            visibilities += [Visibility.INFERRED if binder.inferred else unbraced for binder in kind.binders]
            foralls.append(kind)
            kind = kind.body
    return tuple(visibilities), foralls


def visible_foralls(syntax: TypeSyntax) -> list[ast.Type]:
    """Those of a synonym's kind signature, which is read again with its body."""
    return _along(result_signature(syntax))[1]


def check_result_signature(checker: KindChecker, node: ast.Type) -> Type:
    checker.visible_foralls = _along(node)[1]
    return checker.annotation(node)


def plain_header(syntax: TypeSyntax) -> Header | None:
    """If no kind is written: the header in which every kind is `Type`."""
    if result_signature(syntax) or families_of(syntax):
        return None
    scoped = {binder.name: Var(binder.name, STAR) for binder in syntax.binders if binder.kind is None}
    if len(scoped) != len(syntax.binders):
        return None
    result = CONSTRAINT if isinstance(syntax, ast.Class) else STAR
    return Header(syntax, tuple(scoped.values()), result, (_REQUIRED,) * len(scoped), scoped)


def draft(checker: KindChecker, syntax: TypeSyntax, guess: bool, outer: Mapping[str, Type] | None = None) -> Draft:
    """With `guess`, every kind that is not written is `Type`. `outer` has the variables of the family's class."""
    checker.variables, checker.subject = dict(outer or {}), syntax.name
    implicit: dict[str, Var] = {}
    checker.implicit, checker.is_flexible, checker.has_wildcards = implicit, True, False
    guess = guess or is_open_family(syntax)
    required: dict[str, Var] = {}
    for binder in syntax.binders:
        kind = None if binder.kind is None else checker.annotation(binder.kind)
        if binder.name in required or binder.name in implicit:
            problem = "is bound twice" if binder.name in required else "is used before it is bound"
            raise checker.refusal(core.SCOPE_DUPLICATE, binder.at, f"`{binder.name}` {problem}")
        variable = checker.variables.get(binder.name)
        if not isinstance(variable, Var):
            variable = checker.fresh(kind or (STAR if guess else checker.fresh()), binder.name, Sort.NAMED)
        elif kind is not None:
            checker.fit(variable, variable.kind, kind, binder.at)
        required[binder.name] = checker.variables[binder.name] = variable
    if (written := result_signature(syntax)) is not None:
        result = check_result_signature(checker, written)
    elif isinstance(syntax, ast.Class):
        result = CONSTRAINT
    elif isinstance(syntax, ast.Data):
        may_be_unlifted = syntax.is_newtype and "UnliftedNewtypes" in checker.extensions and not guess
        result = App(TYPE, (checker.fresh(RUNTIME_REP),)) if may_be_unlifted else STAR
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
    if isinstance(syntax, ast.Data):
        if syntax.is_newtype and written is None and "UnliftedNewtypes" in unit.syntax.extensions:
            return False
        bound = {each.name for each in syntax.binders}.union(*[_variables(each.kind) for each in syntax.binders])
        return _variables(written) <= bound
    return written is not None or isinstance(syntax, ast.Class)


def _variables(node: ast.Type | None) -> set[str]:
    if isinstance(node, ast.TVar):
        return {node.name}
    found = set[str]().union(*[_variables(part) for part in parts(node)]) if node else set()
    return found.difference([each.name for each in node.binders]) if isinstance(node, ast.TForall) else found


def generalise(checker: KindChecker, finish: Finisher, drafted: Draft) -> Header:
    """The parameters are the inferred kind variables, then those that are named in kinds, then the binders."""
    header = _generalise(checker, finish, drafted)
    families = []
    for each in drafted.families:
        family = _generalise(checker, finish, each)
        families.append((_renamed(checker, family), _positions(family.params, header.params)))
    return (_renamed(checker, header) if checker.metas else header)._replace(families=tuple(families))


def _positions(params: Sequence[Var], class_params: Sequence[Var]) -> tuple[int | None, ...]:
    return tuple([class_params.index(param) if param in class_params else None for param in params])


def _generalise(checker: KindChecker, finish: Finisher, drafted: Draft) -> Header:
    syntax = drafted.syntax
    checker.subject = syntax.name
    scoped = {name: finish.variable(variable) for name, variable in drafted.scoped.items()}
    named = dict.fromkeys(scoped.values())
    if len(named) < len(scoped):
        one, two = next((a, b) for a in scoped for b in scoped if a < b and scoped[a] is scoped[b])
        raise checker.refusal(core.KIND_MISMATCH, syntax.at, f"`{one}` and `{two}` would have to be one variable")
    required = [finish.variable(variable) for variable in drafted.required]
    implicit = [finish.variable(variable) for variable in drafted.implicit.values()]
    result = finish(drafted.result)
    hidden = result.free.union(*[variable.free for variable in required + implicit]).difference(required)
    invisible = well_scoped([*in_order(hidden.difference(named)), *[each for each in named if each in hidden]])
    params = invisible + required
    for position, variable in enumerate(params):
        if variable.kind.free and not variable.kind.free.issubset(params[:position]):
            message = f"the kind of `{variable.name}` mentions a variable that is bound after it"
            raise checker.refusal(codes.ILLEGAL, syntax.at, message)
    checker.check_escape(finish, (), (), syntax.at)
    visibilities = [Visibility.SPECIFIED if each in named else Visibility.INFERRED for each in invisible]
    visibilities += (_REQUIRED,) * len(required) + _along(result_signature(syntax))[0]
    is_wild = not checker.environment.hidden_kinds.keys().isdisjoint(hidden)
    scoped = {name: variable for name, variable in scoped.items() if variable in hidden or variable in required}
    return _completed(Header(syntax, tuple(params), result, tuple(visibilities), scoped, is_wild))


def _renamed(checker: KindChecker, header: Header) -> Header:
    """With variables of its own, as inference may have made them another declaration's too."""
    written = {variable: name for name, variable in header.scoped.items()}
    new: dict[Var, Var] = {}
    for param in header.params:
        new[param] = Var(written.get(param, param.name), substitute(param.kind, new))
        if param in checker.environment.hidden_kinds:
            checker.environment.hidden_kinds[new[param]] = checker.environment.hidden_kinds[param]
    scoped = {name: substitute(variable, new) for name, variable in header.scoped.items()}
    return header._replace(params=tuple(new.values()), result=substitute(header.result, new), scoped=scoped)


class Telescope:
    """Takes parameters off the front of a kind."""

    def __init__(self, params: Sequence[Var], kind: Type, visibilities: Sequence[Visibility]) -> None:
        self.params, self.kind, self.visibilities = list(params), kind, list(visibilities)

    def next_visibility(self) -> Visibility | None:
        """None if the kind takes no argument."""
        is_forall = isinstance(self.kind, Forall)
        if not (is_forall or (isinstance(self.kind, App) and self.kind.head is ARROW)):
            return None
        if len(self.visibilities) == len(self.params):
            self.visibilities.append(Visibility.SPECIFIED if is_forall else _REQUIRED)
        return self.visibilities[len(self.params)]

    def take(self, name: str | None = None) -> Var:
        kind = self.kind
        if isinstance(kind, Forall):
            param = Var(name or kind.name, kind.domain)
            self.kind = instantiate(kind.body, (param,))
        else:
            assert isinstance(kind, App)
            taken = {each.name for each in self.params}
            param = Var(name or next((each for each in "abcdefghij" if each not in taken), "x"), kind.args[0])
            self.kind = kind.args[1]
        self.params.append(param)
        return param

    def take_all(self) -> None:
        while self.next_visibility() is not None:
            self.take()


def _completed(header: Header) -> Header:
    """A datatype has a parameter for each arrow of its kind."""
    if not isinstance(header.syntax, ast.Data) or header.result is STAR:
        return header
    telescope = Telescope(header.params, header.result, header.visibilities)
    telescope.take_all()
    params, visibilities = tuple(telescope.params), tuple(telescope.visibilities)
    return header._replace(params=params, result=telescope.kind, visibilities=visibilities)


def from_annotations(environment: Environment, unit: Unit, syntax: TypeSyntax, guess: bool = False) -> Header:
    checker = KindChecker(environment, unit, {})
    drafted = draft(checker, syntax, guess)
    return generalise(checker, checker.finisher(), drafted)


def _signature_kind(environment: Environment, unit: Unit, signature: ast.KindSignature) -> tuple[Telescope, bool]:
    checker = KindChecker(environment, unit, {}, signature.name)
    checker.require("StandaloneKindSignatures", signature.at, "a standalone kind signature")
    binders, written = outer_forall(signature.kind)
    quantifier = Quantifier(checker, binders, signature.at)
    visibilities, checker.visible_foralls = _along(written)
    body = checker.check_kind(written)
    finish = checker.finisher()
    body = finish(body)
    variables, named = quantifier.close(finish, [body])
    telescope = Telescope((), forall(variables, body), quantifier.visibilities(variables, named) + visibilities)
    return telescope, not environment.hidden_kinds.keys().isdisjoint(variables)


def from_signature(environment: Environment, unit: Unit, syntax: TypeSyntax, signature: ast.KindSignature) -> Header:
    """The signature's own variables are not in scope in the declaration."""
    telescope, is_wild = _signature_kind(environment, unit, signature)
    checker = KindChecker(environment, unit, {}, syntax.name)
    checker.implicit, checker.is_flexible = {}, True
    for binder in syntax.binders:
        while (visibility := telescope.next_visibility()) not in (None, _REQUIRED):
            telescope.take()
        if visibility is None:
            raise _misfit(checker, telescope.kind, binder.at, f"the kind signature has no place for `{binder.name}`")
        param = telescope.take(binder.name)
        if binder.kind is not None:
            checker.fit(param, param.kind, checker.annotation(binder.kind), binder.at)
        if checker.variables.setdefault(binder.name, param) is not param:
            raise checker.refusal(core.SCOPE_DUPLICATE, binder.at, f"`{binder.name}` is bound twice")
    written = result_signature(syntax)
    declared = None if written is None else check_result_signature(checker, written)
    kept = leading_foralls(declared) if declared else 0
    while telescope.next_visibility() not in (None, _REQUIRED) and leading_foralls(telescope.kind) > kept:
        telescope.take()
    if isinstance(syntax, ast.Class):
        declared = CONSTRAINT
    elif isinstance(syntax, ast.Data) and declared is None and telescope.next_visibility():
        declared = STAR
    if declared is not None and not checker.try_unify(declared, telescope.kind):
        left, promised = checker.show(declared), checker.show(telescope.kind)
        message = f"the declaration leaves kind `{left}`, but its signature leaves `{promised}`"
        raise _misfit(checker, arrow(declared, telescope.kind), syntax.at, message)
    scoped = checker.variables
    drafts = [draft(checker, family, False, scoped) for family in families_of(syntax)]
    finish = checker.finisher()
    scoped = {name: finish(variable) for name, variable in scoped.items()}
    families = [_generalise(checker, finish, each) for each in drafts]
    associated = tuple(
        [(_renamed(checker, family), _positions(family.params, telescope.params)) for family in families]
    )
    params, visibilities = tuple(telescope.params), tuple(telescope.visibilities)
    return _completed(Header(syntax, params, telescope.kind, visibilities, scoped, is_wild, associated))


def _misfit(checker: KindChecker, kind: Type, at: int, message: str) -> DiagnosticError:
    """A family in the kind might yet reduce to what is needed."""
    return checker.refusal(
        codes.UNSUPPORTED if checker.environment.has_family(kind) else core.KIND_MISMATCH, at, message
    )
