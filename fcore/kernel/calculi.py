"""Where the three calculi differ."""

import attrs

from fcore.syntax.declarations import Calculus
from fcore.syntax.types import Role


@attrs.frozen(kw_only=True)
class Features:
    coarsest_role: Role
    coarsest_assumption: Role
    """Of an equality that a term abstracts over."""
    roles_in_kinds: bool = False
    """FC₂ writes roles in kinds and on binders, and may abstract over kinds."""
    kinds_are_types: bool = False
    """`* : *`, with kind equalities, casts in types, declared roles, and closed, injective and data families."""
    splits_applications: bool = True
    """`left` and `right`. Their price is that families must be saturated."""
    newtypes_are_families: bool = False


FEATURES = {
    Calculus.FC: Features(coarsest_role=Role.N, coarsest_assumption=Role.N, newtypes_are_families=True),
    Calculus.FC2: Features(
        coarsest_role=Role.R, coarsest_assumption=Role.N, roles_in_kinds=True, splits_applications=False
    ),
    Calculus.FCR: Features(coarsest_role=Role.P, coarsest_assumption=Role.P, kinds_are_types=True),
}
