"""The one way that plain syntax is declared."""

from typing import TypeVar, dataclass_transform

import attrs

_Class = TypeVar("_Class", bound=type)


@dataclass_transform(eq_default=False, field_specifiers=(attrs.field,))
def record(cls: _Class) -> _Class:
    """An attrs class that is compared by identity.

    It is not frozen, which would double the cost of building one, but nothing assigns to it.
    """
    return attrs.define(eq=False, weakref_slot=False, on_setattr=attrs.setters.NO_OP)(cls)
