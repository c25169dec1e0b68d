"""Positions in source files."""

from typing import NamedTuple


class Place(NamedTuple):
    """Lines and columns count from 1. `width` is the number of characters to underline, or 0."""

    file: str
    line: int
    column: int = 1
    width: int = 0

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"
