"""`--format json`. Its keys are a contract: add to them, and never change one."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from fcore.diagnostics import Diagnostic, Verdict
from fcore.diagnostics.place import Place

SCHEMA = 1


def render(verdict: Verdict, diagnostics: Sequence[Diagnostic], data: Mapping[str, Any]) -> str:
    fixed = {"schema": SCHEMA, "verdict": verdict, "diagnostics": [_diagnostic(each) for each in diagnostics]}
    return json.dumps(fixed | {key: value for key, value in data.items() if key not in fixed}, default=str) + "\n"


def _place(place: Place | None) -> dict[str, Any]:
    return dict(zip(("file", "line", "column"), place or (None, None, None)))


def _diagnostic(diagnostic: Diagnostic) -> dict[str, Any]:
    return {
        "code": diagnostic.code,
        "severity": diagnostic.severity,
        "message": diagnostic.message,
        "subject": diagnostic.subject,
        **_place(diagnostic.place),
        "related": [_place(each.place) | {"message": each.message} for each in diagnostic.related],
        "notes": diagnostic.notes,
        "help": diagnostic.help,
        "evidence": diagnostic.evidence,
        "details": dict(diagnostic.details),
        "fixes": [
            {"message": fix.message, "edits": [edit._asdict() for edit in fix.edits]} for fix in diagnostic.fixes
        ],
    }
