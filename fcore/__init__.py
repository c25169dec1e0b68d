"""A checker for System FC.

The names here, in `fcore.build`, in `fcore.extend`, and in the packages `roles` and `axioms` are the
public interface, as the manual describes it. Every other module is private, and may change in any release.
"""

from fcore.diagnostics import Diagnostic, Severity, UsageError, Verdict
from fcore.diagnostics.fixes import Fix, TextEdit
from fcore.diagnostics.place import Place
from fcore.driver.api import (
    check_coercion,
    check_declarations,
    check_file,
    check_text,
    elaborate,
    kind_of,
    parse_type,
    show,
)
from fcore.driver.program import Analysis, Options

__version__ = "0.1.0"

__all__ = [
    "Analysis",
    "Diagnostic",
    "Fix",
    "Options",
    "Place",
    "Severity",
    "TextEdit",
    "UsageError",
    "Verdict",
    "check_coercion",
    "check_declarations",
    "check_file",
    "check_text",
    "elaborate",
    "kind_of",
    "parse_type",
    "show",
]
