"""GHC counts a tab up to the next multiple of eight. A Place counts it as one character."""

import functools
from collections.abc import Iterable
from pathlib import Path

import attrs

from fcore.diagnostics import Diagnostic, DiagnosticError, Related, UsageError
from fcore.diagnostics.place import Place
from fcore.driver.files import read_text
from fcore.sources.haskell.parse.text import before_expansion


def in_characters(findings: Iterable[Diagnostic]) -> list[Diagnostic]:
    """The findings, with the columns that GHC gave counted afresh."""
    lines_of = functools.cache(_lines_of)

    def recounted(place: Place) -> Place:
        lines = lines_of(place.file)
        if not 0 < place.line <= len(lines):
            return place
        return place._replace(column=before_expansion(lines[place.line - 1], place.column - 1) + 1)

    return [
        attrs.evolve(
            each,
            place=each.place and recounted(each.place),
            related=tuple([Related(recounted(place), message) for place, message in each.related]),
        )
        for each in findings
    ]


def _lines_of(file: str) -> list[str]:
    try:
        return read_text(Path(file)).split("\n") if Path(file).is_file() else []
    except (UsageError, DiagnosticError, OSError):
        return []
