"""Makes edits: to a text, or to files, leaving every other byte as it was."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

from fcore.diagnostics import UsageError
from fcore.diagnostics.fixes import TextEdit
from fcore.driver.files import detect_encoding

_LINE_END = re.compile(r"\r+\n|\r|\n")
_LINE = re.compile(rf"[^\r\n]*(?:{_LINE_END.pattern})|[^\r\n]+")


def edited(text: str, edits: Iterable[TextEdit]) -> str:
    """A new line ends as its neighbour does. Raises ValueError if the edits overlap, or one is outside the text."""
    breaks = list(_LINE_END.finditer(text))
    starts, ends = [0, *[each.end() for each in breaks]], [*[each.start() for each in breaks], len(text)]

    def offset(line: int, column: int) -> int:
        if (line, column) == (len(starts) + 1, 1):
            return len(text)
        if not (0 < line <= len(starts) and 0 < column <= ends[line - 1] - starts[line - 1] + 1):
            raise ValueError(f"there is no line {line}, column {column}")
        return starts[line - 1] + column - 1

    pieces, done = [], 0
    for edit in sorted(dict.fromkeys(edits), key=lambda each: (each.line, each.column, each.end_line, each.end_column)):
        start, end, new = offset(edit.line, edit.column), offset(edit.end_line, edit.end_column), edit.text
        if not done <= start <= end:
            raise ValueError("the edits overlap")
        if edit.end_line > len(starts):  # The last line has no line end, and a new last line gets none.
            new = ("\n" if edit.line > len(starts) else "") + new.removesuffix("\n")
        line_end = breaks[min(edit.line, len(breaks)) - 1][0] if breaks else "\n"
        pieces += [text[done:start], new.replace("\n", line_end)]
        done = end
    return "".join([*pieces, text[done:]])


class _File:
    """A file as it is on disk, and the edits that are planned for it."""

    def __init__(self, name: str) -> None:
        try:
            raw = Path(name).read_bytes()
        except OSError as error:
            raise UsageError(f"cannot edit {name}: {error.strerror}") from None
        self.mark, self.codec = detect_encoding(raw)
        self.text = raw[len(self.mark) :].decode(self.codec, "surrogateescape")
        self.edits: list[TextEdit] = []


class Patch:
    """Gathers edits to several files, to print as a diff or to write. Its methods raise UsageError."""

    def __init__(self) -> None:
        self._files: dict[str, _File] = {}

    def _file(self, name: str) -> _File:
        if name not in self._files:
            self._files[name] = _File(name)
        return self._files[name]

    def lines(self, file: str) -> list[str]:
        """Before any edit, and without their ends. A byte that is not text is kept, as a lone surrogate."""
        return _LINE_END.split(self._file(file).text)

    def add(self, edits: Iterable[TextEdit]) -> bool:
        """Adds them all or, if one overlaps another edit or lies outside its file, none. Equal edits are one."""
        planned: dict[_File, list[TextEdit]] = {}
        for edit in edits:
            file = self._file(edit.file)
            planned.setdefault(file, list(file.edits)).append(edit)
        try:
            for file, all_edits in planned.items():
                edited(file.text, all_edits)
        except ValueError:
            return False
        for file, all_edits in planned.items():
            file.edits = all_edits
        return True

    def diff(self) -> str:
        import difflib

        lines = []
        for name, file in sorted(self._files.items()):
            before, after = _LINE.findall(file.text), _LINE.findall(edited(file.text, file.edits))
            for line in difflib.unified_diff(before, after, name, name):
                lines.append(line if line.endswith(("\n", "\r")) else f"{line}\n\\ No newline at end of file\n")
        return "".join(lines).encode(errors="surrogateescape").decode(errors="replace")

    def apply(self) -> None:
        """No file is replaced until the new version of every one has been written."""
        import shutil
        import tempfile

        changed = {name: file for name, file in self._files.items() if file.edits}
        written: list[tuple[str, str]] = []
        name = ""
        try:
            for name, file in changed.items():
                target = os.path.realpath(name)
                if not os.access(target, os.W_OK):
                    raise UsageError(f"cannot edit {name}: it is read-only")
                handle, draft = tempfile.mkstemp(dir=os.path.dirname(target), prefix=".fcore-")
                written.append((draft, target))
                with open(handle, "wb") as stream:
                    stream.write(file.mark + edited(file.text, file.edits).encode(file.codec, "surrogateescape"))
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
