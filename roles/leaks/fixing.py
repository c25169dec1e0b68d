"""Makes the edits that mend leaks, leaving every other byte of a file as it was."""

import difflib
import os
import re
import shutil
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import attrs

from fcore.diagnostics import UsageError
from fcore.driver.files import detect_encoding
from fcore.driver.interface import Edit
from fcore.driver.program import Analysis
from fcore.syntax.declarations import Annotation
from fcore.syntax.types import Role
from roles.inference import annotated_roles, infer_roles, types_of
from roles.leaks.warnings import find_leaks
from roles.plugin import Audit

_LINE_END = re.compile(r"(\r+\n|\r|\n)")


class _File:
    def __init__(self, name: str) -> None:
        try:
            raw = Path(name).read_bytes()
        except OSError as error:
            raise UsageError(f"cannot edit {name}: {error.strerror}") from None
        self.mark, self.codec = detect_encoding(raw)
        parts = _LINE_END.split(raw[len(self.mark) :].decode(self.codec, "surrogateescape"))
        self.lines, self.ends = parts[::2], [*parts[1::2], ""]

    def edited(self, edits: Iterable[Edit]) -> list[str]:
        """Its lines, with their ends. A new line ends as its neighbour does."""
        lines, ends = list(self.lines), list(self.ends)
        for _, line, removed, new in sorted(edits, key=lambda edit: (edit.line, edit.removed), reverse=True):
            at = line - 1
            if not removed:
                at_end = min(at, len(ends) - 1)  # Past the last line, the missing line end moves down.
                ends[at_end:at_end] = [self.ends[max(0, min(at - 1, len(self.ends) - 2))] or "\n"] * len(new)
            lines[at : at + removed] = new
        return [line + end for line, end in zip(lines, ends) if line + end]


class Mending:
    """The annotations that an audit's leak warnings ask for, but for those whose codes start as `ignored`."""

    def __init__(self, analyses: Iterable[Analysis], ignored: tuple[str, ...] = ()) -> None:
        self._ignored = ignored
        self._files: dict[str, _File] = {}
        self._edits: dict[str, dict[Edit, None]] = {}
        self.annotations: list[tuple[str, str]] = []
        """Each with its file."""
        self.left: list[str] = []
        """The annotations that have nowhere to go, or that would need another edit of the same line."""
        for analysis in analyses:
            self._plan(analysis)

    def _plan(self, analysis: Analysis) -> None:
        interface = analysis.program.interface(analysis.kernel)
        if interface is None:
            return
        leaks = find_leaks(analysis, interface, Audit(analysis).open_types())
        heeded = [leak for leak in leaks if not f"{leak.signals[0].code.name}.".startswith(self._ignored)]
        roles = _with_consequences(analysis, {leak.declaration.name: leak.roles for leak in heeded})
        remedies = interface.remedies()
        planned = remedies.annotate(roles, self._lines_of)
        for name, wanted in roles.items():
            annotation, edits = remedies.annotation(name, wanted), planned.get(name, [])
            if not edits or any(self._clashes(edit) for edit in edits):
                self.left.append(annotation)
                continue
            self.annotations.append((annotation, edits[-1].file))
            for edit in edits:
                self._edits.setdefault(edit.file, {})[edit] = None

    def _clashes(self, edit: Edit) -> bool:
        others = self._edits.get(edit.file, ())
        return bool(edit.removed) and any(
            other.removed and other.line == edit.line and other != edit for other in others
        )

    def _lines_of(self, name: str) -> Sequence[str]:
        if name not in self._files:
            self._files[name] = _File(name)
        return self._files[name].lines

    def diff(self) -> str:
        lines = [
            line if line.endswith(("\n", "\r")) else f"{line}\n\\ No newline at end of file\n"
            for name, edits in sorted(self._edits.items())
            for line in difflib.unified_diff(self._files[name].edited(()), self._files[name].edited(edits), name, name)
        ]
        return "".join(lines).encode(errors="surrogateescape").decode(errors="replace")

    def apply(self) -> None:
        """No file is replaced until the new version of every one has been written."""
        written: list[tuple[str, str]] = []
        name = ""
        try:
            for name, edits in self._edits.items():
                file, target = self._files[name], os.path.realpath(name)
                if not os.access(target, os.W_OK):
                    raise UsageError(f"cannot edit {name}: it is read-only")
                handle, draft = tempfile.mkstemp(dir=os.path.dirname(target), prefix=".fcore-")
                written.append((draft, target))
                with open(handle, "wb") as stream:
                    stream.write(file.mark + "".join(file.edited(edits)).encode(file.codec, "surrogateescape"))
                    stream.flush()
                    os.fsync(handle)
                shutil.copymode(target, draft)
            for draft, name in written:
                os.replace(draft, name)
        except OSError as error:
            raise UsageError(f"cannot edit {name}: {error.strerror}") from None
        finally:
            for draft, _ in written:
                Path(draft).unlink(missing_ok=True)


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
