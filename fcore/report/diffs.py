"""A fix as a small diff."""

import difflib
from itertools import takewhile
from typing import NamedTuple

from fcore.diagnostics.fixes import Fix
from fcore.driver.patches import edited
from fcore.report.excerpts import WIDEST, Excerpts, printable

MOST_LINES = 12


class ChangedLine(NamedTuple):
    file: str
    number: int
    """In the old text if the sign is `-`, and in the new if it is `+`."""
    sign: str
    text: str


def changed_lines(fix: Fix, excerpts: Excerpts) -> list[ChangedLine]:
    """Nothing for a file that no longer has the text that the fix was tried on."""
    found = []
    for file in dict.fromkeys([edit.file for edit in fix.edits]):
        old = excerpts.lines(file)
        try:
            new = edited("\n".join(old), [edit for edit in fix.edits if edit.file == file]).split("\n")
        except ValueError:
            continue
        for tag, start, end, new_start, new_end in difflib.SequenceMatcher(None, old, new).get_opcodes():
            if tag != "equal":
                skipped = _common_start(old[start:end] + new[new_start:new_end])
                found += [ChangedLine(file, at + 1, "-", _cut(old[at], skipped)) for at in range(start, end)]
                found += [ChangedLine(file, at + 1, "+", _cut(new[at], skipped)) for at in range(new_start, new_end)]
    return found


def _common_start(lines: list[str]) -> int:
    """How much to leave out of long lines, so that the change shows."""
    if len(lines) < 2 or max([len(line) for line in lines]) <= WIDEST:
        return 0
    alike = len(list(takewhile(lambda column: len(set(column)) == 1, zip(*lines))))
    return max(0, alike - WIDEST // 2)


def _cut(line: str, skipped: int) -> str:
    shown = printable(line[skipped : skipped + WIDEST].expandtabs())
    return ("…" if skipped else "") + shown + ("…" if len(line) > skipped + WIDEST else "")
