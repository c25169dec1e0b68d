"""Annotations that promise more than the fields allow."""

from collections.abc import Iterable, Iterator

from fcore import Diagnostic
from fcore.build import TypeDeclaration
from fcore.extend import Related
from roles import codes
from roles.chains import Chains
from roles.inference import annotated_roles


def refuse_annotations(chains: Chains, broken: Iterable[TypeDeclaration]) -> Iterator[Diagnostic]:
    for declaration in broken:
        assert declaration.annotation
        name = chains.name(declaration.name)
        for position, annotated in enumerate(annotated_roles(declaration)):
            slot, needed = (declaration.name, position), chains.roles[declaration.name][position]
            if annotated is None or annotated <= needed:
                continue
            parameter = chains.parameter(slot)
            related, notes = chains.cite(slot)
            if declaration.place and declaration.place.line not in [each.place.line for each in related[:1]]:
                related.insert(0, Related(declaration.place, f"`{name}` is declared here"))
            yield codes.ANNOTATION.at(
                declaration.annotation.place or declaration.place,
                f"the `{parameter}` of `{name}` is annotated {annotated.word}, but it must be {needed.word}",
                subject=name,
                related=related,
                notes=notes,
                help=[f"annotate `{parameter}` as {needed.word}, or leave its role to inference"],
                details={"position": position, "role": needed.word},
            )
