"""Where the front end's diagnostics go."""

from fcore.diagnostics import Diagnostic
from fcore.sources.haskell.codes import declarations as codes
from fcore.sources.haskell.names.modules import Unit
from fcore.sources.haskell.names.scope import Gap


class Findings:
    """Keeps those about the modules that the user asked about, and one for each gap."""

    def __init__(self) -> None:
        self.diagnostics: list[Diagnostic] = []
        self._causes: set[str] = set()

    def report(self, unit: Unit, diagnostic: Diagnostic) -> None:
        if unit.is_stray and diagnostic.code in (codes.EXTENSION.name, codes.UNDERIVABLE.name):
            gap = Gap("no package description gives the extensions of some modules", diagnostic.place)
            self.report_gap(unit, gap, f"it is not known whether this is a fault: {diagnostic.message}")
        elif unit.is_reported:
            self.diagnostics.append(diagnostic)

    def report_gap(self, unit: Unit, gap: Gap, consequence: str) -> None:
        """Says, once for each cause, that something could not be checked."""
        if unit.is_reported and gap.place is not None and gap.cause not in self._causes:
            self._causes.add(gap.cause)
            hints = ["name its source with `--dependency`, or pass `--ghc`"] if "not found" in gap.cause else []
            message = f"{gap.cause}, so {consequence}"
            self.diagnostics.append(codes.MISSING.at(gap.place, message, help=hints, details={"cause": gap.cause}))
