"""The state of inference for one piece of code, and the steps that every typing rule uses."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, NoReturn, Protocol

from fcore.diagnostics import Code
from fcore.sources.haskell.codes import terms as codes
from fcore.sources.haskell.infer.constraints import Origin, Scope
from fcore.sources.haskell.infer.setting import Setting
from fcore.sources.haskell.infer.signatures import Scheme
from fcore.sources.haskell.infer.solver import ConstraintSolver, Wrapper
from fcore.sources.haskell.infer.variables import Meta, shallow
from fcore.sources.haskell.names.name import Name
from fcore.sources.haskell.parse import expressions as syntax
from fcore.sources.haskell.parse import fixity
from fcore.sources.haskell.symbols.entities import ConLike, Visibility
from fcore.sources.haskell.symbols.polytypes import is_sigma
from fcore.sources.haskell.terms.constructors import Encoding
from fcore.syntax.binding import substitute
from fcore.syntax.builtins import ARROW, STAR
from fcore.syntax.coercions import Coercion
from fcore.syntax.terms import CastTerm, Term
from fcore.syntax.types import App, Type

_ABSENT: Any = object()


class UncheckedError(Exception):
    """A binding uses one whose type is not known, for a reason that has been reported."""


class Known(NamedTuple):
    """What a name stands for."""

    term: Term
    type: Type
    visibilities: Sequence[Visibility] = ()
    """Of the leading binders. Any others are specified."""
    is_closed: bool = True
    """Whether it is bound by `let` at a closed type, so that a binding that uses it may be generalised."""
    levities: int = 0
    """How many type arguments come first in GHC, for representations, that are left out here."""


class Globals(Protocol):
    """What the rules need of the top level and the libraries."""

    refinements: list[tuple[Scope, Origin]]
    """The scopes of the matches that bring equalities, for λ='s check that each can be reached."""

    def value(self, name: Name) -> Known | None:
        """A function, a method or a selector. Raises UncheckedError if its type could not be found."""

    def is_closed(self, name: Name) -> bool: ...

    def encoding(self, constructor: Name) -> Encoding | None: ...

    def having_field(self, field: Name) -> Sequence[ConLike]: ...

    def integer(self, value: int, type_: Type, dictionary: Term) -> Term: ...

    def string(self, text: str) -> Term: ...

    def failure(self, message: str, type_: Type) -> Term: ...


class Judgements(NamedTuple):
    """Those that every other rule comes back to, as patterns and bindings hold expressions."""

    check: Callable[[Context, syntax.Expression, Type], Term]
    local_bindings: Callable[[Context, Sequence[syntax.Local], Type], Wrapper]
    infer: Callable[[Context, syntax.Expression], tuple[Term, Type]]


class Context:
    """Γ: the local variables, type variables and fixities in scope, and the implication that constraints go to.

    What is bound, or entered, inside `with context:` is left again at its end.
    """

    def __init__(self, solver: ConstraintSolver, setting: Setting, globals_: Globals, judgements: Judgements) -> None:
        self.solver, self.setting, self.globals, self._judgements = solver, setting, globals_, judgements
        self.environment, self.symbols, self.extensions = setting.environment, setting.symbols, setting.extensions
        self.scope = Scope()
        self.values: dict[str, Known] = {}
        self.types: dict[str, Type] = {}
        self.fixities: dict[str, fixity.Precedence] = {}
        self.free_variables: dict[syntax.Function | syntax.PatternBinding, frozenset[str]] = {}
        """Of the bindings whose dependencies have been worked out."""
        self._shadowed: list[tuple[dict[str, Any], str, Any]] = []
        self._marks: list[tuple[int, Scope]] = []

    def __enter__(self) -> None:
        self._marks.append((len(self._shadowed), self.scope))

    def __exit__(self, *_: object) -> None:
        size, self.scope = self._marks.pop()
        while len(self._shadowed) > size:
            table, name, value = self._shadowed.pop()
            if value is _ABSENT:
                del table[name]
            else:
                table[name] = value

    def enter(self, table: dict[str, Any], name: str, value: object) -> None:
        self._shadowed.append((table, name, table.get(name, _ABSENT)))
        table[name] = value

    def bind(self, name: str, known: Known) -> None:
        self.enter(self.values, name, known)
        if name in self.fixities:
            self.enter(self.fixities, name, fixity.DEFAULT)

    # Refusals.

    def refuse(self, code: Code, at: int, message: str, *hints: str) -> NoReturn:
        raise self.setting.refusal(code, at, message, *hints)

    def unsupported(self, at: int, what: str) -> NoReturn:
        self.refuse(codes.UNSUPPORTED_TERM, at, f"{what} is outside the subset that is checked")

    def require(self, at: int, what: str, *extensions: str) -> None:
        if self.extensions.isdisjoint(extensions):
            self.refuse(codes.EXTENSION, at, f"{what} needs {' or '.join(extensions)}")

    # Judgements.

    def check(self, expression: syntax.Expression, expected: Type) -> Term:
        return self._judgements.check(self, expression, expected)

    def infer(self, expression: syntax.Expression) -> tuple[Term, Type]:
        return self._judgements.infer(self, expression)

    def local_bindings(self, declarations: Sequence[syntax.Local], result: Type) -> Wrapper:
        """Brings them into scope. The function binds them around a term."""
        return self._judgements.local_bindings(self, declarations, result)

    # Constraints.

    def origin(self, at: int, why: str = "") -> Origin:
        return Origin(self.setting, at, why)

    def meta(self, kind: Type = STAR, name: str = "t") -> Meta:
        return Meta(name, kind, self.scope.level)

    def equate(self, found: Type, expected: Type, at: int) -> Coercion | None:
        """None if the types are identical."""
        return None if found is expected else self.solver.equate(found, expected, Origin(self.setting, at), self.scope)

    def cast(self, term: Term, found: Type, expected: Type, at: int) -> Term:
        return cast(term, self.equate(found, expected, at))

    def split_function(self, type_: Type, at: int, is_applied: bool) -> tuple[Type, Type, Coercion | None]:
        """The argument and the result; and the cast to their arrow if it is applied, or else from that."""
        type_ = shallow(type_)
        if isinstance(type_, App) and type_.head is ARROW and len(type_.args) == 2:
            return type_.args[0], type_.args[1], None
        argument, result = self.meta(name="a"), self.meta(name="b")
        function = App(ARROW, (argument, result))
        return argument, result, self.equate(type_, function, at) if is_applied else self.equate(function, type_, at)

    def instantiate(self, term: Term, sigma: Type, origin: Origin) -> tuple[Term, Type]:
        return self.solver.instantiate(term, sigma, origin, self.scope)

    def subsume(self, term: Term, found: Type, expected: Type, origin: Origin) -> Term:
        return self.solver.subsume(term, found, expected, origin, self.scope)

    def skolemise(self, sigma: Type, scheme: Scheme | None = None, opaque: int = 0) -> tuple[Type, Wrapper]:
        """Enters a scope, in which the scheme's scoped variables are bound."""
        if not is_sigma(sigma):
            return sigma, unchanged
        self.scope = Scope(self.scope)
        names = [each.name for each in scheme.variables] if scheme else ()
        found = self.solver.skolemise(sigma, self.scope, names, opaque)
        if scheme is not None and "ScopedTypeVariables" in self.extensions:
            for name, variable in scheme.scoped.items():
                self.enter(self.types, name, substitute(variable, dict(zip(scheme.variables, self.scope.skolems))))
        return found

    def failing(self, what: str) -> Callable[[Type], Term]:
        return lambda type_: self.globals.failure(f"no match in {what}", type_)


def cast(term: Term, proof: Coercion | None) -> Term:
    return term if proof is None else CastTerm(term, proof)


def unchanged(term: Term) -> Term:
    return term
