"""Plans the role annotations that mend leaks."""

from collections.abc import Iterable, Mapping, Sequence

import attrs

from fcore import Analysis
from fcore.build import Annotation, Role
from fcore.extend import Patch
from roles.auditing import Audit
from roles.inference import annotated_roles, infer_roles, types_of
from roles.leaks.warnings import find_leaks


class Mending:
    """The annotations that an audit's leak warnings ask for, but for those whose codes start as `ignored`."""

    def __init__(self, analyses: Iterable[Analysis], ignored: tuple[str, ...] = ()) -> None:
        self._ignored = ignored
        self.patch = Patch()
        self.annotations: list[tuple[str, str]] = []
        """Each with its file."""
        self.left: list[str] = []
        """The annotations that have nowhere to go, or that would need another edit of the same line."""
        for analysis in analyses:
            self._plan(analysis)

    def _plan(self, analysis: Analysis) -> None:
        interface = analysis.interface
        if interface is None:
            return
        leaks = find_leaks(analysis, interface, Audit(analysis).open_types())
        heeded = [leak for leak in leaks if not f"{leak.signals[0].code.name}.".startswith(self._ignored)]
        roles = _with_consequences(analysis, {leak.declaration.name: leak.roles for leak in heeded})
        remedies = interface.remedies()
        planned = remedies.annotate(roles, self.patch.lines)
        for name, wanted in roles.items():
            annotation, edits = remedies.annotation(name, wanted), planned.get(name, [])
            if edits and self.patch.add(edits):
                self.annotations.append((annotation, edits[-1].file))
            else:
                self.left.append(annotation)


def _with_consequences(
    analysis: Analysis, wanted: Mapping[str, Sequence[Role | None]]
) -> dict[str, Sequence[Role | None]]:
    """A type that holds a mended one gets stricter too, and its own annotation must follow or be refused."""
    program = analysis.program
    types = types_of([*program.as_written, *program.declarations])
    for name, roles in wanted.items():
        merged = [old if new is None else new for old, new in zip(annotated_roles(types[name]), roles)]
        types[name] = attrs.evolve(types[name], annotation=Annotation(tuple(merged)))
    after = infer_roles(types, program.calculus, program.unknown)
    mended: dict[str, Sequence[Role | None]] = {}
    for name in program.types:
        if name in wanted:
            mended[name] = [None if role is None else new for role, new in zip(wanted[name], after[name])]
        elif name in after and after[name] != analysis.inferred.hopeful[name]:
            pairs = zip(annotated_roles(types[name]), after[name])
            stricter = [new if old is not None and new < old else None for old, new in pairs]
            if any(role is not None for role in stricter):
                mended[name] = stricter
    return mended
