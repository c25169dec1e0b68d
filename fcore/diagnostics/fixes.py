"""Edits to source files, as data."""

from typing import NamedTuple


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
