"""What a plugin needs, besides `fcore` and `fcore.build`. The built-in `roles` and `axioms` use nothing else.

docs/plugins.md describes each name, and says which attributes are public.
"""

import sys
from typing import TYPE_CHECKING

from fcore.diagnostics import Code, DiagnosticError, Example, Related
from fcore.driver.files import read_text
from fcore.driver.program import Goal, Input, Program, Source, Unknown, question
from fcore.kernel import Kernel, KernelError
from fcore.kernel.signature import Rule, Signature
from fcore.kernel.unify import Unifier
from fcore.kernel.violations import Flaw, Violation

# Every run imports this module, so what only some runs need is loaded on first use.
_LOADED_LATE = {
    "fcore.commands.common": "analyse analyse_one common_options file_argument finish ignored_prefixes "
    "paths_argument setting",
    "fcore.diagnostics.wording": "counted listed suggestion",
    "fcore.driver.interface": "Class ClassPurpose Conversion DerivingRequest Interface Method Module RefusedCoercion "
    "Remedies",
    "fcore.driver.patches": "Patch",
    "fcore.driver.theory": "Theory",
    "fcore.report.model": "Edge Graph ParameterRole Report RoleRow",
    "fcore.solve.congruence": "Reduction",
    "fcore.solve.outcomes": "Obstacle Position Reason Refuted Undecided",
    "fcore.solve.rewriting": "OutOfFuelError Rewriter Step",
    "fcore.solve.solver": "Solver",
}

if TYPE_CHECKING:
    from fcore.commands.common import (
        analyse,
        analyse_one,
        common_options,
        file_argument,
        finish,
        ignored_prefixes,
        paths_argument,
        setting,
    )
    from fcore.diagnostics.wording import counted, listed, suggestion
    from fcore.driver.interface import (
        Class,
        ClassPurpose,
        Conversion,
        DerivingRequest,
        Interface,
        Method,
        Module,
        RefusedCoercion,
        Remedies,
    )
    from fcore.driver.patches import Patch
    from fcore.driver.theory import Theory
    from fcore.report.model import Edge, Graph, ParameterRole, Report, RoleRow
    from fcore.solve.congruence import Reduction
    from fcore.solve.outcomes import Obstacle, Position, Reason, Refuted, Undecided
    from fcore.solve.rewriting import OutOfFuelError, Rewriter, Step
    from fcore.solve.solver import Solver
else:

    def __getattr__(name: str) -> object:
        for module, names in _LOADED_LATE.items():
            if name in names.split():
                __import__(module)
                return getattr(sys.modules[module], name)
        raise AttributeError(f"module 'fcore.extend' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return list(__all__)


__all__ = [  # noqa: RUF022 (grouped as in the manual)
    # Findings
    "Code", "DiagnosticError", "Example", "Related", "counted", "listed", "suggestion", "Patch",
    # Sources
    "Goal", "Input", "Program", "Source", "Unknown", "read_text",
    # The kernel
    "Flaw", "Kernel", "KernelError", "Rule", "Signature", "Violation",
    # Finding evidence
    "Theory", "question", "Unifier", "Rewriter", "OutOfFuelError", "Reduction", "Step",
    "Solver", "Obstacle", "Position", "Reason", "Refuted", "Undecided",
    # A source's interface
    "Class", "ClassPurpose", "Conversion", "DerivingRequest", "Interface", "Method", "Module", "RefusedCoercion",
    "Remedies",
    # Commands and reports
    "analyse", "analyse_one", "common_options", "file_argument", "finish", "ignored_prefixes", "paths_argument",
    "setting", "Report", "Edge", "Graph", "ParameterRole", "RoleRow",
]  # fmt: skip
