"""The state of inference, and the steps that every rule uses: instantiating, skolemising, and equating."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, NoReturn, Protocol, TypeVar

from fcore.diagnostics import Code, DiagnosticError
from fcore.diagnostics import codes as core
from fcore.solve import build
from fcore.sources.haskell.declare.names import special_syntax
from fcore.sources.haskell.declare.signatures import Scheme
from fcore.sources.haskell.facts.model import Export, Visibility
from fcore.sources.haskell.parse import ast, fixity
from fcore.sources.haskell.parse import expressions as syntax
from fcore.sources.haskell.terms import codes, wired
from fcore.sources.haskell.terms.constraints import Origin, Scope
from fcore.sources.haskell.terms.constructors import Shape
from fcore.sources.haskell.terms.naming import RESOLVED, Names
from fcore.sources.haskell.terms.solver import ConstraintSolver
from fcore.sources.haskell.terms.variables import Meta, shallow, zonk
from fcore.sources.haskell.terms.world import is_sigma
from fcore.syntax.binding import instantiate, substitute
from fcore.syntax.builtins import ARROW, FAT_ARROW, STAR
from fcore.syntax.coercions import Coercion
from fcore.syntax.terms import Apply, CastTerm, Term
from fcore.syntax.types import App, Eq, Forall, Role, Type, Var

_Checked = TypeVar("_Checked")
_SIDES = {"infixl": "left", "infixr": "right", "infix": "none"}
_CHANGE_MEANING = frozenset(
    {"ApplicativeDo", "LinearTypes", "MonadComprehensions", "RebindableSyntax", "Strict"}
    | {"LexicalNegation", "NegativeLiterals", "NumDecimals"}
)
_ABSENT: Any = object()


class UncheckedError(Exception):
    """A binding uses one whose type is not known, for a reason that has been reported."""


class Known(NamedTuple):
    """What a name stands for."""

    term: Term
    type: Type
    inferred: Sequence[bool] = ()
    """For each leading binder, whether a type application passes over it."""
    is_closed: bool = True
    """Whether it is bound by `let` at a closed type, so that a binding that uses it may be generalised."""
    levities: int = 0
    """How many type arguments come first in GHC, for representations, that are left out here."""


def skipped(visibilities: Sequence[Visibility]) -> list[bool]:
    return [each is Visibility.INFERRED for each in visibilities]


class Globals(Protocol):
    def value(self, name: str) -> Known | None:
        """A function, a method or a selector. Raises UncheckedError if its type could not be found."""

    def is_closed(self, name: str) -> bool: ...

    def shape(self, constructor: str) -> Shape | None: ...

    def having_field(self, field: str) -> Sequence[Shape]: ...

    def integer(self, value: int, type_: Type, dictionary: Term) -> Term: ...

    def string(self, text: str) -> Term: ...

    def failure(self, message: str, type_: Type) -> Term: ...


class Context:
    def __init__(self, solver: ConstraintSolver, names: Names, globals_: Globals, scope: Scope) -> None:
        self.solver, self.names, self.globals, self.scope = solver, names, globals_, scope
        self.world, self.extensions = solver.world, names.extensions
        self.values: dict[str, Known] = {}
        self.types: dict[str, Type] = {}
        self.fixities: dict[str, fixity.Precedence] = {}
        self._hidden: list[tuple[dict[str, Any], str, Any]] = []
        self._role = Role.R if solver.setting.transparent else Role.N

    # Scopes.

    def mark(self) -> tuple[int, Scope]:
        return len(self._hidden), self.scope

    def restore(self, mark: tuple[int, Scope]) -> None:
        size, self.scope = mark
        while len(self._hidden) > size:
            table, name, value = self._hidden.pop()
            if value is _ABSENT:
                del table[name]
            else:
                table[name] = value

    def enter(self, table: dict[str, Any], name: str, value: object) -> None:
        self._hidden.append((table, name, table.get(name, _ABSENT)))
        table[name] = value

    def bind(self, name: str, known: Known) -> None:
        self.enter(self.values, name, known)
        if name in self.fixities:
            self.enter(self.fixities, name, fixity.DEFAULT)

    def refuse(self, code: Code, at: int, message: str, *hints: str) -> NoReturn:
        raise DiagnosticError(code.at(self.names.place(at), message, help=hints))

    def unsupported(self, at: int, what: str) -> NoReturn:
        self.refuse(codes.UNSUPPORTED_TERM, at, f"{what} is outside the subset that is checked")

    def require(self, at: int, what: str, *extensions: str) -> None:
        if self.extensions.isdisjoint(extensions):
            self.refuse(codes.EXTENSION, at, f"{what} needs {' or '.join(extensions)}")

    def require_usual_meaning(self, at: int) -> None:
        for extension in sorted(self.extensions & _CHANGE_MEANING):
            self.unsupported(at, extension)

    # Names.

    def resolve(self, name: syntax.Var | syntax.Con) -> Export:
        if name.qualifier is RESOLVED:
            return Export(name.name)
        special = special_syntax(name.name) if isinstance(name, syntax.Con) else None
        return Export(special) if special else self.names.value(name.name, name.qualifier, name.at)

    def variable(self, name: syntax.Var) -> Known:
        known = None if name.qualifier else self.values.get(name.name)
        if known is None:
            if name.name == "_":
                self.refuse(core.SCOPE_UNKNOWN, name.at, "this hole is yet to be filled")
            known = self.globals.value(self.resolve(name).name)
            if known is None and self.globals.having_field(self.resolve(name).name):
                self.refuse(
                    codes.MALFORMED, name.at, f"`{name.name}` has an existential type", "match on its constructor"
                )
            if known is None:
                self.refuse(codes.UNSUPPORTED_TERM, name.at, f"the type of `{name.name}` is not known")
        return known

    def shape(self, name: syntax.Con) -> Shape:
        shape = self.globals.shape(self.resolve(name).name)
        if shape is None:
            self.unsupported(name.at, f"the declaration of `{name.name}`")
        return shape

    def fixity_of(self, operator: syntax.Var | syntax.Con) -> fixity.Precedence:
        if not operator.qualifier and operator.name in self.values:
            return self.fixities.get(operator.name, fixity.DEFAULT)
        if operator.name == ":":
            return "right", 5
        side, level = self.resolve(operator).fixity
        return _SIDES[side], level

    def refuse_fixities(self, clash: fixity.FixityClash[Any], at: int) -> NoReturn:
        first, second = [f"`{each.name}`" if each else "a prefix minus" for each in (clash.first, clash.second)]
        self.refuse(codes.MALFORMED, at, f"{first} and {second} cannot be mixed without parentheses")

    # Written types.

    def signature(self, node: ast.Type) -> Scheme:
        scheme = self._kind_checked(lambda bound: self.names.signature(node, bound))
        self._admit(scheme.type, node.at)
        return scheme

    def open_type(self, node: ast.Type, kind: Type, binds: bool = False) -> Type:
        """Its wildcards become metavariables, as do the variables that it binds."""
        kind = zonk(kind)
        found = self._kind_checked(lambda bound: self.names.open_type(node, bound, binds, None if kind.free else kind))
        self._admit(found.type, node.at)
        self.world.declare(found.kind)
        unknown = {*found.holes, *found.bound.values()}
        metas: dict[Var, Type] = {}

        def meta_for(variable: Var) -> Type:
            if variable not in metas:
                for each in sorted(variable.kind.free & unknown, key=lambda each: each.serial):
                    meta_for(each)
                metas[variable] = self.meta(substitute(variable.kind, metas), variable.name)
            return metas[variable]

        for variable in found.holes:
            meta_for(variable)
        for name, variable in found.bound.items():
            self.enter(self.types, name, meta_for(variable))
        proof = self.equate(substitute(found.kind, metas), kind, node.at, Role.N)
        return build.cast_type(substitute(found.type, metas), proof) if proof else substitute(found.type, metas)

    def _admit(self, type_: Type, at: int) -> None:
        self.world.declare(type_)
        if (doubt := self.world.environment.doubt_in(type_)) is not None:
            if doubt.place is None:
                raise UncheckedError
            message = f"this type is not known: {doubt.cause}"
            raise DiagnosticError(
                codes.UNSUPPORTED_TERM.at(self.names.place(at), message, details={"cause": doubt.cause})
            )

    def _kind_checked(self, check: Callable[[Mapping[str, Type]], _Checked]) -> _Checked:
        """The kind checker knows no givens, and cannot solve our metavariables: its refusal may be wrong."""
        bound = {name: zonk(type_) for name, type_ in self.types.items()}
        try:
            return check(bound)
        except DiagnosticError as error:
            kinds = [self.world.kind_of(each) for each in bound.values()]
            has_metas = any(isinstance(variable, Meta) for kind in kinds for variable in zonk(kind).free)
            may_refine = self.scope.barrier > 0 and any(self.world.features(kind) or kind.free for kind in kinds)
            if error.diagnostic.code == core.KIND_MISMATCH.name and (has_metas or may_refine):
                message = "whether this type is well kinded depends on what inference learns of kinds"
                raise DiagnosticError(codes.UNSUPPORTED_TERM.at(error.diagnostic.place, message)) from None
            raise

    # Judgements.

    def meta(self, kind: Type = STAR, name: str = "t") -> Meta:
        return Meta(name, kind, self.scope.level)

    def equate(self, found: Type, expected: Type, at: int, role: Role | None = None) -> Coercion | None:
        """None if the types are identical."""
        if found is expected or self.solver.unifier.unify(found, expected, self.scope.barrier):
            return None
        goal = Eq(self._role if role is None else role, found, expected)
        return self.solver.postpone(goal, Origin(self.names, at), self.scope)

    def cast(self, term: Term, found: Type, expected: Type, at: int) -> Term:
        proof = self.equate(found, expected, at)
        return term if proof is None else CastTerm(term, proof)

    def split_function(self, type_: Type, at: int, is_applied: bool) -> tuple[Type, Type, Coercion | None]:
        """The argument and the result; and the cast to their arrow if it is applied, or else from that."""
        type_ = shallow(type_)
        if isinstance(type_, App) and type_.head is ARROW and len(type_.args) == 2:
            return type_.args[0], type_.args[1], None
        argument, result = self.meta(name="a"), self.meta(name="b")
        function = App(ARROW, (argument, result))
        return argument, result, self.equate(type_, function, at) if is_applied else self.equate(function, type_, at)

    def instantiate(self, term: Term, sigma: Type, origin: Origin) -> tuple[Term, Type]:
        while True:
            if isinstance(sigma, Forall):
                arguments: list[Type | Coercion] = []
                while isinstance(sigma, Forall):
                    domain = instantiate(sigma.domain, arguments)
                    if isinstance(domain, Eq):
                        arguments.append(self.solver.postpone(domain, origin, self.scope))
                    else:
                        arguments.append(Meta(sigma.name, domain, self.scope.level))
                    term, sigma = Apply(term, arguments[-1]), sigma.body
                sigma = instantiate(sigma, arguments)
            if not (isinstance(sigma, App) and sigma.head is FAT_ARROW):
                return term, sigma
            term, sigma = Apply(term, self.solver.want_dictionary(sigma.args[0], origin, self.scope)), sigma.args[1]

    def skolemise(
        self, sigma: Type, scheme: Scheme | None = None, opaque: int = 0
    ) -> tuple[Type, Callable[[Term], Term]]:
        """Enters a scope, in which the scheme's scoped variables are bound. The caller restores."""
        if not is_sigma(sigma):
            return sigma, _unchanged
        self.scope = Scope(self.scope)
        names = [each.name for each in scheme.variables] if scheme else ()
        found = self.solver.skolemise(sigma, self.scope, names, opaque)
        if scheme is not None and "ScopedTypeVariables" in self.extensions:
            for name, variable in scheme.scoped.items():
                self.enter(self.types, name, substitute(variable, dict(zip(scheme.variables, self.scope.skolems))))
        return found

    def subsume(self, term: Term, found: Type, expected: Type, origin: Origin) -> Term:
        """GHC 9.0's simple subsumption: only the outermost binders and contexts may differ."""
        mark = self.mark()
        rho, close = self.skolemise(expected)
        term, type_ = self.instantiate(term, found, origin)
        term = close(self.cast(term, type_, rho, origin.at))
        self.restore(mark)
        return term

    def list_item(self, type_: Type, at: int) -> tuple[Type, Coercion | None]:
        """The type of the items, and the proof that their list is the type."""
        type_ = shallow(type_)
        if isinstance(type_, App) and type_.head is wired.LIST:
            return type_.args[0], None
        self.world.declare(wired.LIST)
        item = self.meta(name="a")
        return item, self.equate(wired.list_of(item), type_, at)


def _unchanged(term: Term) -> Term:
    return term
