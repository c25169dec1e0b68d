"""Advice is an edit that has been tried: the input is edited in memory, and checked again."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence

import attrs

from fcore.diagnostics import Diagnostic, Severity
from fcore.diagnostics.fixes import Fix, TextEdit
from fcore.diagnostics.place import Place
from fcore.driver.patches import edited
from fcore.driver.program import Options

MOST_TRIALS = 20
MOST_TRIALS_PAST_A_LIMIT = 2
"""Where a budget such as the fuel ran out, each trial may spend it again."""
CHARACTERS_TO_CHECK = 250_000
"""How much text all the trials of one program may read, when they check terms."""
CHARACTERS_TO_AUDIT = 1_000_000
MOST_FIXES = 3
"""For one finding."""
_MOST_FINDINGS = 100

Check = Callable[[Options], Sequence[Diagnostic]]
"""Reads and checks the same inputs again."""


class Trials:
    """Tries the fixes that are proposed for one program's findings, within a budget.

    The budget counts text, not time, so that a report is the same on every run. `texts` are those that were read.
    """

    def __init__(
        self, findings: Sequence[Diagnostic], texts: Mapping[str, str], options: Options, check: Check
    ) -> None:
        self._findings, self._texts, self._options, self._check = findings, texts, options, check
        self._budget = self._default_budget() if options.fix_trials is None else options.fix_trials
        self._mended_by: dict[tuple[TextEdit, ...], set[int]] = {}

    def _default_budget(self) -> int:
        characters = CHARACTERS_TO_CHECK if self._options.terms else CHARACTERS_TO_AUDIT
        is_past_a_limit = any(each.code.startswith("limit.") for each in self._findings)
        most = MOST_TRIALS_PAST_A_LIMIT if is_past_a_limit else MOST_TRIALS
        return min(most, characters // max(1, sum([len(text) for text in self._texts.values()])))

    def run(self, proposals: Callable[[Diagnostic], Iterable[Fix]]) -> list[Diagnostic]:
        """The findings, with the fixes that worked. Errors go first, and each finding has a turn before any has two."""
        findings = [attrs.evolve(each, fixes=()) if each.fixes else each for each in self._findings]
        order = sorted(range(len(findings)), key=lambda index: findings[index].severity is not Severity.ERROR)
        order = order[:_MOST_FINDINGS] if self._budget <= _MOST_FINDINGS else order
        turns = deque([(index, _lazily(proposals, self._findings[index])) for index in order])
        while turns and len(self._mended_by) < self._budget:
            index, untried = turns.popleft()
            finding = findings[index]
            if len(finding.fixes) == MOST_FIXES or (fix := next(untried, None)) is None:
                continue
            edits = tuple([TextEdit(*edit) for edit in fix.edits])
            if edits not in self._mended_by:
                self._options.progress("trying fixes", len(self._mended_by), self._budget)
                self._mended_by[edits] = self._try(edits)
            if index in self._mended_by[edits] and edits not in [each.edits for each in finding.fixes]:
                findings[index] = attrs.evolve(finding, fixes=(*finding.fixes, Fix(fix.message, edits, is_tried=True)))
            turns.append((index, untried))
        for index, _ in turns:
            if not findings[index].fixes and findings[index].severity is not Severity.UNDECIDED:
                note = "the search for fixes stopped here, to save time; `--fix-trials N` allows more"
                findings[index] = attrs.evolve(findings[index], notes=(*findings[index].notes, note))
                break
        return findings

    def _try(self, edits: Sequence[TextEdit]) -> set[int]:
        """The findings that the edits mend, by position.

        None is mended if a new one comes, except that a warning may take the place of an error.
        """
        files = {edit.file for edit in edits}
        if not files or not files <= self._texts.keys():
            return set()
        try:
            changed = {file: edited(self._texts[file], [each for each in edits if each.file == file]) for file in files}
        except ValueError:
            return set()
        # The changed files come last, as a file may go by two paths.
        overlay = {file: text for file, text in {**self._options.overlay, **self._texts}.items() if file not in files}
        gone, new = _compare(self._findings, self._check(attrs.evolve(self._options, overlay=overlay | changed)), edits)
        if any(each.severity is not Severity.WARNING for each in new):
            return set()
        return {index for index in gone if not new or self._findings[index].severity is Severity.ERROR}


def _lazily(proposals: Callable[[Diagnostic], Iterable[Fix]], finding: Diagnostic) -> Iterator[Fix]:
    """Even a guess may be costly, so none is made until its turn."""
    yield from proposals(finding)


def _compare(
    before: Sequence[Diagnostic], after: Sequence[Diagnostic], edits: Sequence[TextEdit]
) -> tuple[set[int], list[Diagnostic]]:
    """The positions of the findings that went, and the findings that came.

    One that stays has the same place or the same message: a message may cite a line, and a place may be a whole file.
    """
    places = [each.place and _moved(each.place, edits) for each in before]
    gone, new = set(range(len(before))), list(after)
    for identity in _IDENTITIES:
        waiting: defaultdict[Hashable, list[int]] = defaultdict(list)
        for index in sorted(gone):
            waiting[before[index].code, identity(places[index], before[index].message)].append(index)
        unmatched = []
        for each in new:
            if alike := waiting[each.code, identity(each.place, each.message)]:
                gone.remove(alike.pop())
            else:
                unmatched.append(each)
        new = unmatched
    return gone, new


_IDENTITIES: tuple[Callable[[Place | None, str], Hashable], ...] = (
    lambda place, message: (place and place[:3], message),
    lambda place, message: place[:3] if place else message,
    lambda place, message: (place and place.file, message),
)


def _moved(place: Place, edits: Sequence[TextEdit]) -> Place:
    """Where the place is after the edits. One inside an edit goes to its start."""
    line, column = place.line, place.column
    for edit in sorted({each for each in edits if each.file == place.file}, reverse=True):
        if (line, column) >= (edit.end_line, edit.end_column):
            *whole_lines, last = edit.text.split("\n")
            if line == edit.end_line:
                column += (1 if whole_lines else edit.column) + len(last) - edit.end_column
            line += edit.line + len(whole_lines) - edit.end_line
        elif (line, column) > (edit.line, edit.column):
            line, column = edit.line, edit.column
    return Place(place.file, line, column)
