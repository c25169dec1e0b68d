"""Findings, as data. `fcore.report` renders them."""

from __future__ import annotations

import enum
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import attrs

from fcore.diagnostics.fixes import Fix
from fcore.diagnostics.place import Place


class Severity(enum.StrEnum):
    ERROR = "error"
    WARNING = "warning"
    UNDECIDED = "undecided"


class Verdict(enum.StrEnum):
    ACCEPTED = "accepted"
    REJECTED = "rejected"
    UNDECIDED = "undecided"


class Related(NamedTuple):
    place: Place
    message: str


@attrs.frozen(kw_only=True)
class Diagnostic:
    """Make one with `Code.at`.

    `subject` is an unqualified name. `notes` give reasons and `help` gives ways out. `evidence` is
    a self-contained `.fc` program. `details` holds further JSON values, under the code's own keys.
    `fixes` come best first.
    """

    code: str
    severity: Severity
    message: str
    place: Place | None
    subject: str | None = None
    related: tuple[Related, ...] = ()
    notes: tuple[str, ...] = ()
    help: tuple[str, ...] = ()
    evidence: str | None = None
    details: Mapping[str, Any] = attrs.field(factory=dict, hash=False)
    fixes: tuple[Fix, ...] = attrs.field(default=(), hash=False)

    def offered(self) -> Diagnostic:
        """Without the fixes that have not been tried."""
        tried = tuple([fix for fix in self.fixes if fix.is_tried])
        return self if len(tried) == len(self.fixes) else attrs.evolve(self, fixes=tried)

    def __str__(self) -> str:
        where = f"{self.place}: " if self.place else ""
        return f"{where}{self.severity}[{self.code}]: {self.message}"


class Example(NamedTuple):
    """`fcore COMMAND FILE ARGUMENTS…`, on a file of this name and text, gives the code."""

    file: str
    text: str
    command: str = "check"
    arguments: tuple[str, ...] = ()


class Code(NamedTuple):
    """One kind of finding, with what `fcore explain` says of it.

    Only a code that no single file can provoke, such as a plugin's crash, goes without an example.
    """

    name: str
    severity: Severity
    explanation: str
    example: Example | None

    def at(
        self,
        place: Place | None,
        message: str,
        *,
        subject: str | None = None,
        related: Iterable[Related] = (),
        notes: Iterable[str] = (),
        help: Iterable[str] = (),
        evidence: str | None = None,
        details: Mapping[str, Any] | None = None,
        fixes: Iterable[Fix] = (),
    ) -> Diagnostic:
        return Diagnostic(
            code=self.name,
            severity=self.severity,
            message=message,
            place=place,
            subject=subject,
            related=tuple(related),
            notes=tuple(notes),
            help=tuple(help),
            evidence=evidence,
            details=details or {},
            fixes=tuple(fixes),
        )


class DiagnosticError(Exception):
    """Abandons the work at hand, with the finding that says why."""

    def __init__(self, diagnostic: Diagnostic) -> None:
        super().__init__(diagnostic.message)
        self.diagnostic = diagnostic


class UsageError(Exception):
    """The request makes no sense, or a path cannot be read: exit status 2."""


class WrongValueError(UsageError, ValueError):
    """A caller of the library gave a value that is not among the choices."""


class WrongTypeError(UsageError, TypeError):
    """A caller of the library gave a value of the wrong Python type."""

    @classmethod
    def of(cls, what: str, expected: str, value: object) -> WrongTypeError:
        return cls(f"{what} must be of type {expected}, not {type(value).__name__}")


def verdict_of(diagnostics: Iterable[Diagnostic], strict: bool = False) -> Verdict:
    severities = {diagnostic.severity for diagnostic in diagnostics}
    if Severity.ERROR in severities or (strict and Severity.WARNING in severities):
        return Verdict.REJECTED
    return Verdict.UNDECIDED if Severity.UNDECIDED in severities else Verdict.ACCEPTED
