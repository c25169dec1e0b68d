"""Lines of source text, for the reports that quote them."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from fcore.diagnostics import DiagnosticError, UsageError
from fcore.diagnostics.place import Place
from fcore.driver.files import read_text

WIDEST = 160


class Excerpt(NamedTuple):
    text: str
    start: int
    width: int


class Excerpts:
    """Reads each file that a report quotes, once."""

    def __init__(self, texts: Mapping[str, str] | None = None) -> None:
        """`texts` are those that no file holds, such as standard input."""
        self._lines = {file: text.split("\n") for file, text in (texts or {}).items()}

    def lines(self, file: str) -> list[str]:
        """There are none if it cannot be read."""
        if file not in self._lines:
            try:
                self._lines[file] = read_text(Path(file)).split("\n") if Path(file).is_file() else []
            except (UsageError, DiagnosticError, OSError, ValueError):
                self._lines[file] = []
        return self._lines[file]

    def at(self, place: Place) -> Excerpt | None:
        """The place's line, cut to a window if it is long, and the part to underline."""
        lines = self.lines(place.file)
        if not 0 < place.line <= len(lines) or not lines[place.line - 1].strip():
            return None
        line, start = lines[place.line - 1].rstrip(), place.column - 1
        if "\t" in line:
            line, start = line.expandtabs(), len(line[:start].expandtabs())
        if len(line) > WIDEST:
            skipped = max(0, start - WIDEST // 2)
            shown = line[skipped : skipped + WIDEST] + ("…" if len(line) > skipped + WIDEST else "")
            line, start = ("…" + shown, start - skipped + 1) if skipped else (shown, start)
        start = min(max(start, len(line) - len(line.lstrip())), len(line))
        return Excerpt(printable(line), start, max(1, min(place.width or len(line), len(line) - start)))


def printable(text: str) -> str:
    """A stranger's source must not send escape sequences to the terminal."""
    return text if text.isprintable() else "".join([c if c.isprintable() or c == "\n" else "\ufffd" for c in text])
