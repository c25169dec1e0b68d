"""What a command has to say, in no particular format."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import attrs

from fcore.diagnostics import Diagnostic, Related


class Edge(NamedTuple):
    source: str
    target: str
    label: str = ""


class Graph(NamedTuple):
    title: str
    nodes: Mapping[str, str]
    """A label for each identifier. A label may have several lines."""
    edges: Sequence[Edge]
    directed: bool = True


class ParameterRole(NamedTuple):
    name: str
    role: str
    chain: Sequence[Related] = ()
    """The steps that force the role, from the type's own declaration onward."""
    reason: str = ""
    """What ends the chain, or stands for it."""


class RoleRow(NamedTuple):
    module: str
    name: str
    flavour: str
    parameters: Sequence[ParameterRole]


@attrs.define(kw_only=True)
class Report:
    diagnostics: Sequence[Diagnostic] = ()
    text: str = ""
    """The result, for `--format text`."""
    is_raw: bool = False
    """Whether another program may read `text`. Diagnostics then go to standard error, with no summary."""
    data: Mapping[str, Any] = attrs.Factory(dict)
    """The result, as further keys of the JSON object."""
    graphs: Sequence[Graph] = ()
    """For `--format dot` and `html`."""
    roles: Sequence[RoleRow] = ()
    """For `--format html`."""
    evidence: Sequence[str] = ()
    """`.fc` programs whose proofs `--format html` draws, besides those of the diagnostics."""
