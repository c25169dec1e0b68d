"""`--format sarif`: SARIF 2.1.0, for code scanning."""

import json
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

from fcore import __version__
from fcore.diagnostics import Diagnostic, Severity, Verdict
from fcore.diagnostics.fixes import Fix
from fcore.diagnostics.place import Place
from fcore.driver.catalogue import all_codes
from fcore.report.excerpts import Excerpts
from fcore.report.fingerprints import VERSION, fingerprints, path_from

_LEVELS = {Severity.ERROR: "error", Severity.WARNING: "warning", Severity.UNDECIDED: "note"}
_BRACKET = re.compile(r"(\\*)([\[\]])")


def render(verdict: Verdict, diagnostics: Sequence[Diagnostic], excerpts: Excerpts) -> str:
    severities = {diagnostic.code: diagnostic.severity for diagnostic in diagnostics}
    names, known = sorted(severities), all_codes()
    rules = [_rule(name, severities[name], known[name].explanation if name in known else name) for name in names]
    prints = fingerprints(diagnostics, excerpts, Path.cwd())
    run = {
        "tool": {"driver": {"name": "fcore", "version": __version__, "rules": rules}},
        "columnKind": "unicodeCodePoints",
        "results": [
            _result(each, names.index(each.code), fingerprint) for each, fingerprint in zip(diagnostics, prints)
        ],
        "properties": {"verdict": verdict},
    }
    schema = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
    return json.dumps({"$schema": schema, "version": "2.1.0", "runs": [run]}, indent=1) + "\n"


def _rule(name: str, severity: Severity, explanation: str) -> dict[str, Any]:
    return {
        "id": name,
        "shortDescription": _message(explanation.split(". ")[0].rstrip(".") + "."),
        "fullDescription": _message(explanation),
        "help": _message(explanation),
        "defaultConfiguration": {"level": _LEVELS[severity]},
    }


def _result(diagnostic: Diagnostic, rule: int, fingerprint: str) -> dict[str, Any]:
    remarks = [f"note: {note}" for note in diagnostic.notes] + [f"help: {each}" for each in diagnostic.help]
    properties = {"severity": diagnostic.severity, "subject": diagnostic.subject, "evidence": diagnostic.evidence}
    return {
        "ruleId": diagnostic.code,
        "ruleIndex": rule,
        "level": _LEVELS[diagnostic.severity],
        "message": _message("\n".join([diagnostic.message, *remarks])),
        "locations": [_location(diagnostic.place)] if diagnostic.place else [],
        "relatedLocations": [
            _location(each.place) | {"id": position, "message": _message(each.message)}
            for position, each in enumerate(diagnostic.related)
        ],
        "partialFingerprints": {VERSION: fingerprint},
        **({"fixes": [_fix(fix) for fix in diagnostic.fixes]} if diagnostic.fixes else {}),
        "properties": {key: value for key, value in properties.items() if value is not None},
    }


def _message(text: str) -> dict[str, str]:
    """In SARIF `[a](b)` is a link and `{0}` is a placeholder (§3.11.5 and §3.11.6), but Haskell has both as text."""
    return {"text": _BRACKET.sub(r"\1\1\\\2", text).replace("{", "{{").replace("}", "}}")}


def _fix(fix: Fix) -> dict[str, Any]:
    replacements: dict[str, list[dict[str, Any]]] = {}
    for edit in fix.edits:
        start = {"startLine": edit.line, "startColumn": edit.column}
        region = start | {"endLine": edit.end_line, "endColumn": edit.end_column}
        replacements.setdefault(edit.file, []).append({"deletedRegion": region, "insertedContent": {"text": edit.text}})
    changes = [{"artifactLocation": _artifact(file), "replacements": each} for file, each in replacements.items()]
    return {"description": _message(fix.message), "artifactChanges": changes}


def _artifact(file: str) -> dict[str, str]:
    """Code scanning wants paths relative to the checkout, where the command is run."""
    path = path_from(Path.cwd(), file)
    return {"uri": path.as_uri() if path.is_absolute() else quote(os.fsencode(path.as_posix()))}


def _location(place: Place) -> dict[str, Any]:
    region = {"startLine": max(place.line, 1), "startColumn": max(place.column, 1)}
    region |= {"endColumn": region["startColumn"] + place.width} if place.width else {}
    return {"physicalLocation": {"artifactLocation": _artifact(place.file), "region": region}}
