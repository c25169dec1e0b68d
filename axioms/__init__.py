"""Axiom sets: whether they are Good, and what they make equal.

The names here are the public interface. They are loaded on first use, as every run of fcore imports
this package for its check.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from axioms.api import check, conflict_graph, join, reduce, rewrite
    from axioms.results import (
        Checked,
        Cluster,
        Cost,
        Instance,
        Joinable,
        NotJoinable,
        Reduced,
        Rewritten,
        Step,
        Stuck,
        Undecided,
    )
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'axioms' has no attribute '{name}'")
        from axioms import api, results

        return getattr(api if name.islower() else results, name)

    def __dir__() -> list[str]:
        return list(__all__)


__all__ = [
    "Checked",
    "Cluster",
    "Cost",
    "Instance",
    "Joinable",
    "NotJoinable",
    "Reduced",
    "Rewritten",
    "Step",
    "Stuck",
    "Undecided",
    "check",
    "conflict_graph",
    "join",
    "reduce",
    "rewrite",
]
