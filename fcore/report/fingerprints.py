"""A name for each finding that stays the same when lines move, for code scanning and for baselines."""

import hashlib
import json
import os
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from fcore.diagnostics import Diagnostic
from fcore.report.excerpts import Excerpts

VERSION = "fcore/v1"
"""Change it with what a fingerprint is made of, as users store them."""


def fingerprints(diagnostics: Sequence[Diagnostic], excerpts: Excerpts, root: Path) -> list[str]:
    """Each is made of the code, the subject, the path from `root`, and the words of the finding's line.

    A message may be reworded in any release, so it counts only where there is no line. Findings that agree in all of
    these are numbered, from the top of the file.
    """
    seen: Counter[str] = Counter()
    found: dict[int, str] = {}
    for index, each in sorted(enumerate(diagnostics), key=lambda pair: pair[1].place or ()):
        file = each.place and path_from(root, each.place.file).as_posix()
        lines = excerpts.lines(each.place.file)[each.place.line - 1 : each.place.line] if each.place else []
        identity = json.dumps([each.code, each.subject, file, lines[0].split() if lines else each.message])
        seen[identity] += 1
        found[index] = f"{hashlib.sha256(identity.encode()).hexdigest()[:16]}:{seen[identity]}"
    return [found[index] for index in range(len(diagnostics))]


def path_from(root: Path, file: str) -> Path:
    """Absolute, for a file outside the root."""
    path = Path(os.path.abspath(file))
    return path.relative_to(root) if path.is_relative_to(root) else path
