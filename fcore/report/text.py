"""Diagnostics for a terminal, in the manner of rustc."""

from collections import Counter
from collections.abc import Sequence

from fcore.diagnostics import Diagnostic, Severity, Verdict
from fcore.diagnostics.fixes import Fix
from fcore.diagnostics.place import Place
from fcore.report.excerpts import Excerpts, printable

_COLOURS = {"error": "1;31", "rejected": "1;31", "warning": "1;33", "undecided": "1;35", "accepted": "1;32"}
_SIGNS = {"-": "31", "+": "32"}
_GUTTER, _BOLD = "1;34", "1"


class TextRenderer:
    """Lays out findings with the lines that they are about, in colour or not."""

    def __init__(self, excerpts: Excerpts, colour: bool) -> None:
        self._excerpts, self._colour = excerpts, colour

    def _paint(self, style: str, text: str) -> str:
        return f"\x1b[{style}m{text}\x1b[0m" if self._colour else text

    def diagnostic(self, diagnostic: Diagnostic, with_evidence: bool = False) -> str:
        style = _COLOURS[diagnostic.severity]
        title, *more = printable(diagnostic.message).split("\n")
        places = [place for place in (diagnostic.place, *[each.place for each in diagnostic.related]) if place]
        margin = " " * len(str(max([place.line for place in places], default=0)))
        lines = [self._paint(style, f"{diagnostic.severity}[{diagnostic.code}]") + self._paint(_BOLD, f": {title}")]
        lines += [f"{margin}  {line}" for line in more]
        if diagnostic.place:
            lines += self._quote(diagnostic.place, margin, "-->", style, "^", "")
        for related in diagnostic.related:
            lines += self._quote(related.place, margin, ":::", _GUTTER, "-", printable(related.message))
        remarks = [("note", note) for note in diagnostic.notes] + [("help", each) for each in diagnostic.help]
        if with_evidence and diagnostic.evidence:
            remarks.append(("evidence", "\n" + diagnostic.evidence.rstrip()))
        for label, remark in remarks:
            first, *rest = printable(remark).split("\n")
            lines.append(f"{margin} {self._paint(_GUTTER, '=')} {self._paint(_BOLD, label)}: {first}".rstrip())
            lines += [f"{margin}     {line}".rstrip() for line in rest]
        for fix in diagnostic.fixes:
            lines += self._fix(fix, diagnostic.place, margin)
        return "\n".join(lines) + "\n"

    def _fix(self, fix: Fix, place: Place | None, margin: str) -> list[str]:
        """A file is named only if it is not the finding's own."""
        from fcore.report.diffs import MOST_LINES, changed_lines

        lines = [f"{margin} {self._paint(_GUTTER, '=')} {self._paint(_BOLD, 'fix')}: {printable(fix.message)}"]
        changes, file = changed_lines(fix, self._excerpts), place and place.file
        width = max([len(margin), *[len(str(each.number)) for each in changes]])
        for each in changes[:MOST_LINES]:
            if each.file != file:
                file = each.file
                lines.append(f"{margin}{self._paint(_GUTTER, ':::')} {printable(file)}")
            number = self._paint(_GUTTER, f"{each.number:>{width}}")
            lines.append(f"{number} {self._paint(_SIGNS[each.sign], f'{each.sign} {each.text}'.rstrip())}")
        if len(changes) > MOST_LINES:
            lines.append(f"{margin}   and {len(changes) - MOST_LINES} more lines")
        return lines

    def _quote(self, place: Place, margin: str, arrow: str, style: str, mark: str, label: str) -> list[str]:
        heading = f"{margin}{self._paint(_GUTTER, arrow)} {printable(str(place))}"
        excerpt = self._excerpts.at(place)
        if excerpt is None:
            return [f"{heading}: {label}" if label else heading]
        underline = self._paint(style, f"{mark * excerpt.width} {label}".rstrip())
        return [
            heading,
            f"{self._paint(_GUTTER, f'{place.line:>{len(margin)}} |')} {excerpt.text}",
            f"{margin} {self._paint(_GUTTER, '|')} {' ' * excerpt.start}{underline}",
        ]

    def summary(self, verdict: Verdict, diagnostics: Sequence[Diagnostic], ignored: int) -> str:
        return self._paint(_COLOURS[verdict], verdict) + tally(diagnostics, ignored) + "\n"


def tally(diagnostics: Sequence[Diagnostic], ignored: int = 0) -> str:
    """What follows the verdict: `: 2 errors, 1 warning`."""
    counts = Counter([diagnostic.severity for diagnostic in diagnostics])
    parts = [
        f"{counts[severity]} {severity}{'s' if counts[severity] > 1 and severity is not Severity.UNDECIDED else ''}"
        for severity in Severity
        if counts[severity]
    ]
    parts += [f"{ignored} ignored"] if ignored else []
    return f": {', '.join(parts)}" if parts else ""
