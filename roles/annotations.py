"""Annotations that promise more than the fields allow."""

from collections.abc import Iterable, Iterator, Mapping

from fcore.diagnostics import Diagnostic, Related
from fcore.program import Program
from fcore.syntax.declarations import TypeDeclaration
from fcore.syntax.types import Role
from roles import codes


def refuse_annotations(
    program: Program,
    types: Mapping[str, TypeDeclaration],
    roles: Mapping[str, tuple[Role, ...]],
    broken: Iterable[TypeDeclaration],
) -> Iterator[Diagnostic]:
    for declaration in broken:
        assert declaration.annotation
        yield codes.ANNOTATION.at(
            declaration.annotation.place or declaration.place,
            f"`{declaration.name}` is annotated with a coarser role than its fields allow",
            related=[Related(declaration.place, "declared here")] if declaration.place else [],
        )
