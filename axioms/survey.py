"""Everything that is wrong with a program's axioms, as data."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from axioms.termination import RiskyCall, Termination
from fcore import Analysis
from fcore.build import Con, Family, Newtype
from fcore.extend import Rule, Violation


class DeadEquation(NamedTuple):
    rule: Rule
    earlier: Rule
    """It matches whatever the dead equation does."""


class Survey(NamedTuple):
    violations: list[Violation]
    risky_calls: list[RiskyCall]
    dead_equations: list[DeadEquation]
    undecided: dict[Rule, str]
    """The rules that are at fault only if an unknown constant makes them so, each with that constant."""


def survey(analysis: Analysis) -> Survey:
    rules = [rule for rule in analysis.rules if not isinstance(rule.origin, Newtype)]
    found = analysis.violations or []
    malformed = {violation.rule for violation in found if violation.earlier is None}
    rules = [rule for rule in rules if rule not in malformed]
    termination = Termination(analysis.kernel.signature.arities, {Con(name) for name in analysis.program.unknown})
    bounded = [rule for rule in rules if rule.equation.must_terminate and not rule.role]
    risky = [call for rule in bounded if (call := termination.risky_call(rule))]
    undecided: dict[Rule, str] = {}
    if analysis.program.unknown and (found or risky):
        from axioms.unknowns import FaultSieve

        sieve = FaultSieve(analysis.theory, analysis.program.unknown, analysis.program.hidden_kinds)
        found, risky, undecided = sieve.certain_violations(found), sieve.certain_calls(risky), sieve.undecided
    return Survey(found, risky, list(_dead_equations(analysis, rules)), undecided)


def _dead_equations(analysis: Analysis, rules: Sequence[Rule]) -> Iterator[DeadEquation]:
    """A library's equations have no place, and are left to its authors."""
    live = {rule for rule in rules if isinstance(rule.origin, Family) and rule.equation.place}
    for rule in [rule for rule in rules if rule in live and rule.branch]:
        left = rule.equation.left
        for earlier in analysis.theory.candidates(left):
            match = earlier in live and earlier.branch < rule.branch and analysis.theory.match(earlier.equation, left)
            if match and not match.is_blocked:
                live.remove(rule)
                yield DeadEquation(rule, earlier)
                break
