"""Kind checking of the types that terms have: signatures, annotations and type applications."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from fcore.sources.haskell.declare import codes
from fcore.sources.haskell.declare.environment import Environment
from fcore.sources.haskell.declare.finish import Finisher, well_scoped
from fcore.sources.haskell.declare.kinds import KindChecker
from fcore.sources.haskell.declare.modules import Unit
from fcore.sources.haskell.declare.solving import OPEN
from fcore.sources.haskell.declare.validity import Rank
from fcore.sources.haskell.facts.model import Visibility
from fcore.sources.haskell.parse import ast
from fcore.syntax.binding import forall
from fcore.syntax.types import Forall, Type, Var

_NOTHING: Mapping[str, Type] = MappingProxyType({})


class Scheme(NamedTuple):
    """`forall variables. body`"""

    variables: tuple[Var, ...]
    visibilities: tuple[Visibility, ...]
    """Of the variables, and of any binders with which the body begins."""
    scoped: dict[str, Var]
    """Those that an explicit `forall` binds."""
    body: Type

    @property
    def inferred(self) -> int:
        """How many of the first variables cannot be given with `@`."""
        return next(
            (i for i, each in enumerate(self.visibilities) if each is Visibility.SPECIFIED), len(self.variables)
        )

    @property
    def type(self) -> Type:
        return forall(self.variables, self.body)


class OpenType(NamedTuple):
    type: Type
    kind: Type
    bound: dict[str, Var]
    """The variables that a pattern's signature brings into scope."""
    holes: tuple[Var, ...]
    """Stand-ins for wildcards and for kinds that nothing settles, each after those in its kind."""


class Quantifier:
    """The variables of a signature, an instance or a GADT constructor, by the "forall or nothing" rule."""

    def __init__(
        self, checker: KindChecker, binders: Sequence[ast.Binder] | None, at: int, is_lax: bool = False
    ) -> None:
        """The existentials of a Haskell 98 constructor are `is_lax`: they need no extension, and no order."""
        self._checker, self._binders, self._at, self._is_lax = checker, binders, at, is_lax
        self.outer = list(checker.variables.values())
        self.named: dict[str, Var] = {}
        if binders is None:
            checker.implicit = self.named
        else:
            if not is_lax:
                checker.require("ExplicitForAll", at, "`forall`")
            checker.implicit = None
            self.named = {variable.name: variable for variable in checker.bind(binders, checker.is_flexible)}

    def include(self, named: Mapping[str, Var]) -> None:
        """Variables that were bound before these, and are quantified with them."""
        self.named = {**named, **self.named}

    def close(self, finish: Finisher, types: Sequence[Type]) -> tuple[list[Var], dict[str, Var]]:
        """Given the finished types, all their variables in order, and the user's by name."""
        named = {name: finish.variable(variable) for name, variable in self.named.items()}
        if not self._checker.metas and not self._checker.has_casts and self._binders is None:
            variables = list(named.values())
        else:
            variables = well_scoped([*finish.inferred, *named.values()])
            written = [each for each in variables if each not in finish.inferred]
            if self._binders and not self._is_lax and written != list(named.values()):
                message = "a variable's kind mentions one that is bound after it"
                raise self._checker.refusal(codes.ILLEGAL, self._at, message)
        outer = [variable for type_ in self.outer for variable in type_.free]
        self._checker.check_escape(finish, [*types, *variables], outer + variables, self._at)
        return variables, named

    def visibilities(self, variables: Sequence[Var], named: Mapping[str, Var]) -> tuple[Visibility, ...]:
        braced = [named[binder.name] for binder in self._binders or () if binder.inferred]
        specified = set(named.values()).difference(braced)
        return tuple([Visibility.SPECIFIED if each in specified else Visibility.INFERRED for each in variables])


def outer_forall(node: ast.Type) -> tuple[Sequence[ast.Binder] | None, ast.Type]:
    return (node.binders, node.body) if isinstance(node, ast.TForall) and not node.visible else (None, node)


def signature(
    environment: Environment,
    unit: Unit,
    node: ast.Type,
    bound: Mapping[str, Type] = _NOTHING,
    subject: str | None = None,
    unnamed: Sequence[Var] = (),
    marks_synonyms: bool = False,
) -> Scheme:
    """Generalised over all but the `bound` variables, and any `unnamed` ones in scope. Raises DiagnosticError."""
    checker = KindChecker(environment, unit, bound, subject)
    checker.has_kind_wildcards, checker.marks_synonyms = subject is None, marks_synonyms
    binders, written = outer_forall(node)
    quantifier = Quantifier(checker, binders, node.at)
    quantifier.outer += unnamed
    body = checker.check(written, OPEN)
    checker.validate(body, Rank.PRENEX, node.at)
    finish = checker.finisher()
    body = inner = finish(body)
    variables, named = quantifier.close(finish, [body])
    visibilities = quantifier.visibilities(variables, named)
    while isinstance(inner, Forall):
        inner, visibilities = inner.body, (*visibilities, Visibility.SPECIFIED)
    return Scheme(tuple(variables), visibilities, named if binders is not None else {}, body)


def open_type(
    environment: Environment,
    unit: Unit,
    node: ast.Type,
    bound: Mapping[str, Type] = _NOTHING,
    binds: bool = False,
    kind: Type | None = None,
) -> OpenType:
    """Neither generalised nor defaulted. With `binds`, unbound variables are allowed. Raises DiagnosticError.

    `kind` is what is expected, if that is known and has no metavariable of the caller's.
    """
    checker = KindChecker(environment, unit, bound)
    named: dict[str, Var] = {}
    checker.implicit, checker.has_wildcards = named if binds else None, True
    type_, kind = checker.infer(node) if kind is None else (checker.check(node, kind), kind)
    checker.validate(type_, Rank.NESTED, node.at)
    finish = checker.finisher(defaults=False)
    type_, kind = finish(type_), finish(kind)
    named = {name: finish.variable(variable) for name, variable in named.items()}
    checker.check_escape(finish, [], [], node.at)
    return OpenType(type_, kind, named, tuple(finish.inferred))
