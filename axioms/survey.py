"""Everything that is wrong with a program's axioms, as data."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from axioms.termination import RiskyCall, Termination
from fcore.driver.program import Analysis
from fcore.kernel import Kernel
from fcore.kernel.index import PatternIndex
from fcore.kernel.injectivity import shadow
from fcore.kernel.signature import Rule
from fcore.kernel.violations import Violation
from fcore.syntax.declarations import Family, Newtype
from fcore.syntax.types import Con, spine


class DeadEquation(NamedTuple):
    rule: Rule
    earlier: Rule
    """It matches whatever the dead equation does."""


class Survey(NamedTuple):
    violations: list[Violation]
    risky_calls: list[RiskyCall]
    dead_equations: list[DeadEquation]
    doubts: dict[Rule, str]
    """The rules that are at fault only if an unknown constant makes them so, each with that constant."""


def survey(analysis: Analysis) -> Survey:
    kernel = analysis.kernel
    rules = [rule for rule in analysis.rules if not isinstance(rule.origin, Newtype)]
    found = analysis.violations or []
    malformed = {violation.rule for violation in found if violation.earlier is None}
    rules = [rule for rule in rules if rule not in malformed]
    termination = Termination(kernel.signature.arities, {Con(name) for name in analysis.program.unknown})
    bounded = [rule for rule in rules if rule.equation.must_terminate and not rule.role]
    risky = [call for rule in bounded if (call := termination.risky_call(rule))]
    doubts: dict[Rule, str] = {}
    if analysis.program.unknown and (found or risky):
        from axioms.unknowns import Doubts

        sieve = Doubts(kernel, analysis.program.unknown, analysis.program.hidden_kinds)
        found, risky, doubts = sieve.certain_violations(found), sieve.certain_calls(risky), sieve.doubts
    return Survey(found, risky, list(_dead_equations(kernel, rules)), doubts)


def _dead_equations(kernel: Kernel, rules: Sequence[Rule]) -> Iterator[DeadEquation]:
    """A library's equations have no place, and are left to its authors."""
    closed = [rule for rule in rules if isinstance(rule.origin, Family) and rule.equation.place]
    if closed:
        indexes: dict[str, PatternIndex[Rule]] = {}
        for rule in closed:
            if rule.axiom not in indexes:
                indexes[rule.axiom] = PatternIndex(())
            if earlier := shadow(kernel.kinds, indexes[rule.axiom], rule.equation.left):
                yield DeadEquation(rule, earlier)
            else:
                indexes[rule.axiom].add(spine(rule.equation.left)[1], rule)
