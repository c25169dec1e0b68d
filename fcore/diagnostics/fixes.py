"""Edits to source files, as data."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from fcore.diagnostics.place import Place


class TextEdit(NamedTuple):
    """Puts `text` in the place of a range of a file. Lines and columns count from 1, in characters.

    The end is exclusive, so an insertion ends where it starts. Lines of `text` end in `\\n`, whatever the file's do.
    """

    file: str
    line: int
    column: int
    end_line: int
    end_column: int
    text: str

    @staticmethod
    def at(place: Place, text: str) -> TextEdit:
        """Replaces the `width` characters at the place."""
        return TextEdit(place.file, place.line, place.column, place.line, place.column + place.width, text)


class Fix(NamedTuple):
    """Edits that together mend a finding. One that a source or a check proposes reaches no user until it is tried."""

    message: str
    edits: Sequence[TextEdit]
    is_tried: bool = False
    """Only the pipeline sets it."""
