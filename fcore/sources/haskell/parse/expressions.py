"""Haskell's expressions, patterns and bindings, as written. `bindings.read_binding` makes them.

Positions and names are as in `ast`. `[]`, `()`, `(,)` and `:` are constructors of those names.
Parentheses leave no node: an infix chain directly inside another was parenthesised.
"""

from __future__ import annotations

from typing import Literal, NamedTuple, TypeAlias

import attrs

from fcore.sources.haskell.parse.ast import Fixity, Signature, Syntax, Type

# Expressions.


@attrs.define(eq=False, repr=False)
class Var(Syntax):
    """A hole is the variable `_`."""

    at: int
    name: str
    qualifier: str = ""


@attrs.define(eq=False, repr=False)
class Con(Syntax):
    at: int
    name: str
    qualifier: str = ""


@attrs.define(eq=False, repr=False)
class Lit(Syntax):
    """In an expression or a pattern. Only in a pattern may it be negative. A fraction keeps its spelling."""

    at: int
    sort: Literal["integer", "fraction", "char", "string"]
    value: int | str


@attrs.define(eq=False, repr=False)
class App(Syntax):
    at: int
    function: Expression
    argument: Expression


@attrs.define(eq=False, repr=False)
class TypeApp(Syntax):
    at: int
    function: Expression
    argument: Type


@attrs.define(eq=False, repr=False)
class Infix(Syntax):
    """A flat chain for `fixity.resolve`. `minuses` maps an operand's index to the offset of a minus before it.

    So `-x` is a chain of one operand.
    """

    at: int
    operands: tuple[Expression, ...]
    operators: tuple[Var | Con, ...]
    minuses: dict[int, int]


@attrs.define(eq=False, repr=False)
class Section(Syntax):
    """`(x +)` if `is_left`, else `(+ x)`."""

    at: int
    operator: Var | Con
    operand: Expression
    is_left: bool


@attrs.define(eq=False, repr=False)
class Lambda(Syntax):
    at: int
    patterns: tuple[Pattern, ...]
    body: Expression


@attrs.define(eq=False, repr=False)
class Let(Syntax):
    at: int
    declarations: tuple[Local, ...]
    body: Expression


@attrs.define(eq=False, repr=False)
class If(Syntax):
    at: int
    condition: Expression
    then: Expression
    otherwise: Expression


@attrs.define(eq=False, repr=False)
class MultiIf(Syntax):
    at: int
    branches: tuple[Guarded, ...]


@attrs.define(eq=False, repr=False)
class Case(Syntax):
    """`\\case` has no scrutinee. Each alternative has one pattern."""

    at: int
    scrutinee: Expression | None
    alternatives: tuple[Clause, ...]


@attrs.define(eq=False, repr=False)
class Do(Syntax):
    at: int
    statements: tuple[Statement, ...]


@attrs.define(eq=False, repr=False)
class Tuple(Syntax):
    """Two items or more. None is a gap in a tuple section."""

    at: int
    items: tuple[Expression | None, ...]


@attrs.define(eq=False, repr=False)
class List(Syntax):
    """One item or more."""

    at: int
    items: tuple[Expression, ...]


@attrs.define(eq=False, repr=False)
class Range(Syntax):
    at: int
    first: Expression
    second: Expression | None
    last: Expression | None


@attrs.define(eq=False, repr=False)
class Comprehension(Syntax):
    at: int
    item: Expression
    statements: tuple[Statement, ...]


class FieldValue(NamedTuple):
    """A pun comes written out, as `x = x`."""

    field: Var
    value: Expression


@attrs.define(eq=False, repr=False)
class Record(Syntax):
    """Construction if the subject is a `Con`; otherwise an update."""

    at: int
    subject: Expression
    fields: tuple[FieldValue, ...]
    wildcard: bool = False


@attrs.define(eq=False, repr=False)
class Annotated(Syntax):
    at: int
    expression: Expression
    type: Type


@attrs.define(eq=False, repr=False)
class Unsupported(Syntax):
    """In place of an expression, a pattern or a local declaration. `what` is a phrase: "arrow notation"."""

    at: int
    what: str


Expression: TypeAlias = (
    Var
    | Con
    | Lit
    | App
    | TypeApp
    | Infix
    | Section
    | Lambda
    | Let
    | If
    | MultiIf
    | Case
    | Do
    | Tuple
    | List
    | Range
    | Comprehension
    | Record
    | Annotated
    | Unsupported
)

# Patterns.


@attrs.define(eq=False, repr=False)
class PVar(Syntax):
    at: int
    name: str


@attrs.define(eq=False, repr=False)
class PWildcard(Syntax):
    at: int


@attrs.define(eq=False, repr=False)
class PCon(Syntax):
    at: int
    constructor: Con
    arguments: tuple[Pattern, ...]


@attrs.define(eq=False, repr=False)
class PInfix(Syntax):
    """A flat chain for `fixity.resolve`."""

    at: int
    operands: tuple[Pattern, ...]
    operators: tuple[Con, ...]


class FieldPattern(NamedTuple):
    """A pun comes written out, as `x = x`."""

    field: Var
    pattern: Pattern


@attrs.define(eq=False, repr=False)
class PRecord(Syntax):
    at: int
    constructor: Con
    fields: tuple[FieldPattern, ...]
    wildcard: bool = False


@attrs.define(eq=False, repr=False)
class PTuple(Syntax):
    at: int
    items: tuple[Pattern, ...]


@attrs.define(eq=False, repr=False)
class PList(Syntax):
    """One item or more."""

    at: int
    items: tuple[Pattern, ...]


@attrs.define(eq=False, repr=False)
class PAs(Syntax):
    at: int
    name: str
    pattern: Pattern


@attrs.define(eq=False, repr=False)
class PBang(Syntax):
    at: int
    pattern: Pattern


@attrs.define(eq=False, repr=False)
class PLazy(Syntax):
    at: int
    pattern: Pattern


@attrs.define(eq=False, repr=False)
class PView(Syntax):
    at: int
    view: Expression
    pattern: Pattern


@attrs.define(eq=False, repr=False)
class PAnnotated(Syntax):
    at: int
    pattern: Pattern
    type: Type


Pattern: TypeAlias = (
    PVar | PWildcard | Lit | PCon | PInfix | PRecord | PTuple | PList | PAs | PBang | PLazy | PView | PAnnotated
    | Unsupported
)  # fmt: skip

# Statements: of `do`, of comprehensions and of guards.


@attrs.define(eq=False, repr=False)
class Bind(Syntax):
    at: int
    pattern: Pattern
    expression: Expression


@attrs.define(eq=False, repr=False)
class LetStatement(Syntax):
    at: int
    declarations: tuple[Local, ...]


Statement: TypeAlias = Bind | LetStatement | Expression

# Bindings.


class Guarded(NamedTuple):
    guards: tuple[Statement, ...]
    body: Expression


@attrs.define(eq=False, repr=False)
class Clause(Syntax):
    """An equation or an alternative. An unguarded one has one branch, with no guards."""

    at: int
    patterns: tuple[Pattern, ...]
    branches: tuple[Guarded, ...]
    where: tuple[Local, ...]


@attrs.define(eq=False, repr=False)
class Function(Syntax):
    """`x = e` is a function of no patterns. Whether all clauses have as many is left to be checked."""

    at: int
    name: str
    clauses: tuple[Clause, ...]


@attrs.define(eq=False, repr=False)
class PatternBinding(Syntax):
    """The clause has one pattern: the left side."""

    at: int
    clause: Clause


Local: TypeAlias = Function | PatternBinding | Signature | Fixity | Unsupported
