"""Top-level declarations. Their types mention their parameters as free variables.

There are four name spaces: types, constructors, axioms with proofs, and definitions.
"""

import enum
from collections.abc import Iterable

import attrs

from fcore.diagnostics.place import Place
from fcore.syntax.coercions import Coercion
from fcore.syntax.terms import Term
from fcore.syntax.types import Eq, Role, Type, Var


class Calculus(enum.StrEnum):
    FC = "fc"
    FC2 = "fc2"
    FCR = "fcr"


def _as_roles(roles: Iterable[Role | None]) -> tuple[Role | None, ...]:
    return tuple([None if role is None else Role(role) for role in roles])


@attrs.define(eq=False)
class Annotation:
    """One role for every parameter, implicit ones too; None leaves it to inference.

    In `fc2` it also holds the roles written in the parameters' kinds.
    """

    roles: tuple[Role | None, ...] = attrs.field(converter=_as_roles)
    place: Place | None = None


@attrs.define(eq=False)
class Constructor:
    """Its type ends in the datatype applied to exactly its parameters."""

    name: str
    type: Type
    place: Place | None = None


@attrs.define(eq=False)
class Data:
    """A generative, injective constant: a datatype, a class's dictionary, a promoted constructor.

    With None for constructors it is abstract, and the roles that no annotation gives are nominal.
    """

    name: str
    params: tuple[Var, ...]
    result: Type
    constructors: tuple[Constructor, ...] | None
    annotation: Annotation | None = None
    place: Place | None = None


@attrs.define(eq=False)
class Newtype:
    name: str
    params: tuple[Var, ...]
    result: Type
    body: Type
    axiom: str
    annotation: Annotation | None = None
    place: Place | None = None


@attrs.define(eq=False)
class Equation:
    """`must_terminate` asks for GHC's termination conditions, which soundness does not need."""

    variables: tuple[Var, ...]
    left: Type
    right: Type
    place: Place | None = None
    must_terminate: bool = False


@attrs.define(eq=False)
class Family:
    """A type family, whose arity is its number of parameters, or a data family.

    It is closed if it names an `axiom` for its `equations`. `injective` holds positions.
    """

    name: str
    params: tuple[Var, ...]
    result: Type
    is_data: bool = False
    injective: frozenset[int] = frozenset()
    axiom: str | None = None
    equations: tuple[Equation, ...] = ()
    annotation: Annotation | None = None
    place: Place | None = None


@attrs.define(eq=False)
class Axiom:
    """An instance of an open family, at N; or of a data family, at R."""

    name: str
    role: Role = attrs.field(converter=Role)
    equation: Equation
    place: Place | None = None


@attrs.define(eq=False)
class Proof:
    """Its binders are type variables, equalities and schemes (`forall a. F a ~ a`)."""

    name: str
    binders: tuple[Var, ...]
    claim: Eq
    body: Coercion
    place: Place | None = None


@attrs.define(eq=False)
class Definition:
    """A `def`, which may be recursive, or with no body an `assume`."""

    name: str
    type: Type
    body: Term | None
    place: Place | None = None


TypeDeclaration = Data | Newtype | Family
Declaration = Data | Newtype | Family | Axiom | Proof | Definition
