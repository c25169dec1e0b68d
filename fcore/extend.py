"""What a plugin needs, besides `fcore.build`. The built-in plugins use the same."""

from fcore.commands.common import analyse, common_options, finish
from fcore.diagnostics import Code, DiagnosticError, Example, Related
from fcore.driver.files import read_text
from fcore.driver.program import Input, Program, Source
from fcore.report.model import Report

__all__ = [
    "Code",
    "DiagnosticError",
    "Example",
    "Input",
    "Program",
    "Related",
    "Report",
    "Source",
    "analyse",
    "common_options",
    "finish",
    "read_text",
]
