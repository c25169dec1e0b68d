"""Roles and their reasons, as the library returns them."""

from typing import NamedTuple

from fcore import Place


class Link(NamedTuple):
    """One step of a chain: why this parameter of this type has its role. A library's has no place."""

    type: str
    parameter: str
    reason: str
    place: Place | None


class TypeRoles(NamedTuple):
    """A datatype, a newtype or a class, with the parameters that a `type role` line would list."""

    module: str
    name: str
    flavour: str
    parameters: tuple[str, ...]
    roles: tuple[str, ...]
    """Each is "nominal", "representational", "phantom" or "unknown"."""
    place: Place | None


class Explanation(NamedTuple):
    """Why one parameter has its role: the shortest chain of fields, from its own type onward."""

    module: str
    type: str
    parameter: str
    role: str
    chain: tuple[Link, ...]
