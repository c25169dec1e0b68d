"""`--format sarif`: SARIF 2.1.0, for code scanning."""

import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

from fcore import __version__
from fcore.diagnostics import Diagnostic, Severity, Verdict
from fcore.diagnostics.place import Place
from fcore.driver.catalogue import all_codes

_LEVELS = {Severity.ERROR: "error", Severity.WARNING: "warning", Severity.UNDECIDED: "note"}


def render(verdict: Verdict, diagnostics: Sequence[Diagnostic]) -> str:
    severities = {diagnostic.code: diagnostic.severity for diagnostic in diagnostics}
    names, known = sorted(severities), all_codes()
    rules = [_rule(name, severities[name], known[name].explanation if name in known else name) for name in names]
    run = {
        "tool": {"driver": {"name": "fcore", "version": __version__, "rules": rules}},
        "columnKind": "unicodeCodePoints",
        "results": [_result(diagnostic, names.index(diagnostic.code)) for diagnostic in diagnostics],
        "properties": {"verdict": verdict},
    }
    schema = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
    return json.dumps({"$schema": schema, "version": "2.1.0", "runs": [run]}, indent=1) + "\n"


def _rule(name: str, severity: Severity, explanation: str) -> dict[str, Any]:
    return {
        "id": name,
        "shortDescription": {"text": explanation.split(". ")[0].rstrip(".") + "."},
        "fullDescription": {"text": explanation},
        "help": {"text": explanation},
        "defaultConfiguration": {"level": _LEVELS[severity]},
    }


def _result(diagnostic: Diagnostic, rule: int) -> dict[str, Any]:
    remarks = [f"note: {note}" for note in diagnostic.notes] + [f"help: {each}" for each in diagnostic.help]
    properties = {"severity": diagnostic.severity, "subject": diagnostic.subject, "evidence": diagnostic.evidence}
    return {
        "ruleId": diagnostic.code,
        "ruleIndex": rule,
        "level": _LEVELS[diagnostic.severity],
        "message": {"text": "\n".join([diagnostic.message, *remarks])},
        "locations": [_location(diagnostic.place)] if diagnostic.place else [],
        "relatedLocations": [
            _location(each.place) | {"id": position, "message": {"text": each.message}}
            for position, each in enumerate(diagnostic.related)
        ],
        "properties": {key: value for key, value in properties.items() if value is not None},
    }


def _location(place: Place) -> dict[str, Any]:
    """Code scanning wants paths relative to the checkout, where the command is run."""
    path = Path(os.path.abspath(place.file))
    inside = path.is_relative_to(Path.cwd())
    uri = quote(os.fsencode(path.relative_to(Path.cwd()).as_posix())) if inside else path.as_uri()
    region = {"startLine": max(place.line, 1), "startColumn": max(place.column, 1)}
    region |= {"endColumn": region["startColumn"] + place.width} if place.width else {}
    return {"physicalLocation": {"artifactLocation": {"uri": uri}, "region": region}}
