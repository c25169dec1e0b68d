"""Lines of source text, for the reports that quote them."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from fcore.diagnostics import DiagnosticError, UsageError
from fcore.diagnostics.place import Place
from fcore.driver.files import read_text

_WIDEST = 160


class Excerpt(NamedTuple):
    text: str
    start: int
    width: int


class Excerpts:
    def __init__(self, texts: Mapping[str, str] | None = None) -> None:
        """`texts` are those that no file holds, such as standard input."""
        self._lines = {file: text.split("\n") for file, text in (texts or {}).items()}

    def at(self, place: Place) -> Excerpt | None:
        """The place's line, cut to a window if it is long, and the part to underline."""
        if place.file not in self._lines:
            try:
                path = Path(place.file)
                self._lines[place.file] = read_text(path).split("\n") if path.is_file() else []
            except (UsageError, DiagnosticError, OSError, ValueError):
                self._lines[place.file] = []
        lines = self._lines[place.file]
        if not 0 < place.line <= len(lines) or not lines[place.line - 1].strip():
            return None
        line, start = lines[place.line - 1].rstrip(), place.column - 1
        if "\t" in line:
            line, start = line.expandtabs(), len(line[:start].expandtabs())
        if len(line) > _WIDEST:
            skipped = max(0, start - _WIDEST // 2)
            shown = line[skipped : skipped + _WIDEST] + ("…" if len(line) > skipped + _WIDEST else "")
            line, start = ("…" + shown, start - skipped + 1) if skipped else (shown, start)
        start = min(max(start, len(line) - len(line.lstrip())), len(line))
        return Excerpt(printable(line), start, max(1, min(place.width or len(line), len(line) - start)))


def printable(text: str) -> str:
    """A stranger's source must not send escape sequences to the terminal."""
    return text if text.isprintable() else "".join([c if c.isprintable() or c == "\n" else "\ufffd" for c in text])
