"""What the pipeline calls. Every run loads this, so the audits are imported only when they have work."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from fcore.diagnostics import Diagnostic
from fcore.program import Analysis, Program
from fcore.syntax.types import Role
from roles.inference import infer_roles, types_of


class Inferred(NamedTuple):
    roles: Mapping[str, tuple[Role, ...]]
    hopeful: Mapping[str, tuple[Role, ...]]
    diagnostics: Sequence[Diagnostic]


def infer(program: Program) -> Inferred:
    types = types_of(program.declarations)
    roles = infer_roles(types, program.calculus)
    hopeful = infer_roles(types, program.calculus, program.unknown) if program.unknown else roles
    broken = [
        declaration
        for name, declaration in types.items()
        if declaration.annotation
        and any(role is not None and role > found for role, found in zip(declaration.annotation.roles, hopeful[name]))
    ]
    if not broken:
        return Inferred(roles, hopeful, ())
    from roles.annotations import refuse_annotations

    return Inferred(roles, hopeful, list(refuse_annotations(program, types, hopeful, broken)))


def check(analysis: Analysis) -> Iterator[Diagnostic]:
    yield from ()
