"""Puts a survey into words."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import attrs

from axioms import codes
from axioms.survey import DeadEquation, Survey
from axioms.termination import Growth, RiskyCall
from axioms.violations import clusters, members
from axioms.wording import Wording, bindings_of, head_name, place_of, renamed_apart
from fcore import Analysis, Diagnostic
from fcore.build import Con, Equation, Family, Newtype, Role, Type, TypeDeclaration, bare_spine, erase, spine
from fcore.extend import Code, Flaw, Related, Rule, Unknown, Violation

if TYPE_CHECKING:
    from axioms.witnesses import Inconsistency

_MOST_RELATED = 50
_MOST_TRIED = 5
"""How many conflicts of a cluster are searched for a contradiction."""

# What is wrong with one equation by itself. The culprit goes in the braces.
_ALONE: dict[Flaw, tuple[Code, str, str]] = {
    Flaw.FAMILY_IN_PATTERN: (codes.PATTERN, "`{}` is no pattern, since it may reduce", "match on what it reduces to"),
    Flaw.FORALL_IN_PATTERN: (codes.PATTERN, "the quantified type `{}` is no pattern", "wrap it in a datatype"),
    Flaw.NEWTYPE_IN_PATTERN: (
        codes.PATTERN,
        "the newtype `{}` is no pattern at a position of role T, where it unwraps",
        "give the family's parameter role C",
    ),
    Flaw.APPLIED_VARIABLE: (
        codes.PATTERN,
        "`{}` is no pattern, since in fc2 its head may stand for a family",
        "match on each constructor in an axiom of its own",
    ),
    Flaw.CODE_VARIABLE: (
        codes.PATTERN,
        "`{}` has role C but stands at a position of role T, where it could change by unwrapping",
        "give the variable role T, or the family's parameter role C",
    ),
    Flaw.REPEATED_VARIABLE: (
        codes.PATTERN,
        "`{}` is repeated in the patterns, so rewriting one copy would end the match",
        "use `calculus fcr`, which allows it",
    ),
    Flaw.UNBOUND_VARIABLE: (codes.VARIABLE, "the patterns do not fix `{}`", "use it in a pattern, or remove it"),
    Flaw.FAMILY_RESULT: (codes.INJECTIVITY, "an injective family cannot yield `{}`, a family's application", ""),
    Flaw.VARIABLE_RESULT: (
        codes.INJECTIVITY,
        "an injective family that yields a bare variable needs distinct variables for patterns, unlike `{}`",
        "",
    ),
    Flaw.LOST_VARIABLE: (codes.INJECTIVITY, "`{}` is in an injective argument, but cannot be read off the result", ""),
}


def findings(analysis: Analysis, survey: Survey) -> Iterator[Diagnostic]:
    writer = _FindingWriter(analysis)
    if survey.violations:
        from axioms.witnesses import Witnesses

        witnesses = Witnesses(analysis, survey.violations)
        for cluster in clusters(survey.violations):
            had_fuel = witnesses.has_fuel
            tried = ((each, witnesses.of(each)) for each in cluster[:_MOST_TRIED] if witnesses.has_fuel)
            lead, witness = next((pair for pair in tried if pair[1]), (cluster[0], None))
            found = writer.with_cluster(writer.violation(lead), lead, cluster)
            yield writer.with_witness(found, witness, had_fuel)
    yield from map(writer.risky_call, survey.risky_calls)
    yield from map(writer.dead_equation, survey.dead_equations)
    yield from writer.undecided(survey.undecided)


class _FindingWriter:
    """Makes a diagnostic of each kind of fault that a survey holds."""

    def __init__(self, analysis: Analysis) -> None:
        self._theory, self._words = analysis.theory, Wording(analysis.program)
        self._unknown = analysis.program.unknown
        self._is_fcr = analysis.kernel.features.kinds_are_types

    def violation(self, violation: Violation) -> Diagnostic:
        if violation.earlier is None:
            found = self._alone(violation)
        elif violation.flaw is Flaw.OVERLAP:
            found = self._overlap(violation.earlier, violation.rule)
        else:
            found = self._same_result(violation.earlier, violation.rule)
        rules = [rule for rule in (violation.earlier, violation.rule) if rule]
        details = {"condition": violation.flaw.value, "axioms": [self._words.rule(rule) for rule in rules]}
        return attrs.evolve(found, details={**details, **found.details})

    def with_cluster(self, found: Diagnostic, lead: Violation, cluster: Sequence[Violation]) -> Diagnostic:
        """One conflict is explained, and the rest of its cluster is listed."""
        if len(cluster) == 1:
            return found
        rules, related = members(cluster), list(found.related)
        rivals = {each.earlier: each.rule for each in cluster} | {each.rule: each.earlier for each in cluster}
        for rule in [rule for rule in rules if rule not in (lead.rule, lead.earlier)][:_MOST_RELATED]:
            if (place := place_of(rule)) and (rival := rivals[rule]):
                related.append(Related(place, f"this conflicts with {self._words.rule(rival)}"))
        note = f"this is one of {len(cluster)} conflicts in a cluster of {len(rules)} axioms"
        details = {**found.details, "cluster": [self._words.rule(rule) for rule in rules[:_MOST_RELATED]]}
        return attrs.evolve(found, related=tuple(related), notes=(*found.notes, note), details=details)

    def with_witness(self, found: Diagnostic, witness: Inconsistency | None, was_sought: bool) -> Diagnostic:
        if witness is None:
            note = (
                "no contradiction found" if was_sought else "the fuel to seek contradictions went to earlier findings"
            )
            return attrs.evolve(found, notes=(*found.notes, f"not Good; {note}"))
        claim = self._words.claim(witness.claim)
        note = f"the axioms are inconsistent: the evidence proves `{claim}`"
        if witness.additions:
            note += f", given the harmless `{'` and `'.join(map(self._words.equation, witness.additions))}`"
        details = {**found.details, "contradiction": claim}
        return attrs.evolve(found, notes=(*found.notes, note), evidence=witness.evidence, details=details)

    def undecided(self, causes: Mapping[Rule, str]) -> Iterator[Diagnostic]:
        """One finding for each cause."""
        by_cause: defaultdict[Unknown, list[Rule]] = defaultdict(list)
        for rule, name in causes.items():
            by_cause[self._unknown[name]].append(rule)
        for unknown, rules in by_cause.items():
            placed = [(place, rule) for rule in rules[:_MOST_RELATED] if (place := place_of(rule))]
            yield codes.UNKNOWN.at(
                unknown.place or place_of(rules[0]),
                f"{len(rules)} family instance(s) cannot be checked: {unknown.cause}",
                subject=head_name(rules[0].equation.left),
                related=[Related(place, self._words.rule(rule)) for place, rule in placed],
                help=["name the package's source with --dependency, or ask an installed GHC with --ghc"],
                details={"cause": unknown.cause},
            )

    def _alone(self, violation: Violation) -> Diagnostic:
        rule, culprit = violation.rule, self._words.type(violation.culprit)
        declared, help_ = self._declaration(rule.equation.left), ""
        if violation.flaw is Flaw.HEAD:
            code, message = codes.HEAD, f"`{culprit}` is {_what(declared)}, and an axiom must rewrite an open family"
        elif violation.flaw is Flaw.ARITY:
            assert declared is not None
            surplus = len(spine(rule.equation.left)[1]) - len(declared.params)
            code, message = codes.ARITY, f"`{culprit}` has {surplus} more pattern(s) than its family has parameters"
        elif violation.flaw is Flaw.ROLE:
            needed = Role.R if isinstance(declared, Family) and declared.is_data else Role.N
            code, message = codes.ROLE, f"an instance of `{head_name(violation.culprit)}` must be {needed.word}"
            help_ = f"write `~{needed.name}`"
        else:
            code, template, help_ = _ALONE[violation.flaw]
            message = template.format(culprit)
        notes = [f"the axiom is `{self._words.rule(rule)}`"]
        if violation.flaw is Flaw.FAMILY_IN_PATTERN and isinstance(self._declaration(violation.culprit), Newtype):
            notes.append("without roles a newtype is equal to its body everywhere, so it counts as a family")
            help_ = "use `calculus fc2` or `calculus fcr`, whose roles keep a newtype apart from its body"
        if violation.flaw is Flaw.LOST_VARIABLE and self._is_under_injective(rule, violation.culprit):
            help_ = "reading it from under an injective family needs UndecidableInstances"
        if code is not codes.INJECTIVITY and not self._is_fcr:
            notes.append("this breaks condition 1 of Good: an axiom's left side is a family applied to patterns")
        return code.at(
            place_of(rule), message, subject=head_name(rule.equation.left), notes=notes, help=[help_] if help_ else []
        )

    def _is_under_injective(self, rule: Rule, variable: Type) -> bool:
        """The kernel looks there only if termination is not asked for."""
        lax = attrs.evolve(rule, equation=attrs.evolve(rule.equation, must_terminate=False))
        return not any(each.culprit is variable for each in self._theory.kernel.violations([lax]))

    def _overlap(self, earlier: Rule, rule: Rule) -> Diagnostic:
        words, two = self._words, renamed_apart(rule.equation, ())
        one = renamed_apart(earlier.equation, two.variables)
        unifier = self._theory.unify(spine(one.left)[1], spine(two.left)[1], families="rigid")
        assert unifier is not None
        bindings = bindings_of(unifier)
        common = words.type(unifier.resolve(max(two.left, one.left, key=lambda left: len(spine(left)[1]))))
        results = [unifier.resolve(one.right), unifier.resolve(two.right)]
        family = self._declaration(two.left)
        notes = [self._both(earlier, one, rule, two)]
        if bindings:
            notes.append(f"the unifier is {', '.join(words.bindings(bindings))}")
        help_ = "make their patterns distinct"
        if any(each.is_infinite for each in bindings):
            message = f"two instances of `{head_name(two.left)}` overlap at an infinite type"
            notes.append("that type is infinite, but a looping family can stand for it")
        elif isinstance(family, Family) and family.is_data:
            message = f"two data instances apply to `{common}`"
            notes.append("data instances may never overlap")
        elif erase(results[0]) is erase(results[1]):
            message = f"two axioms apply to `{common}`"
        else:
            message = f"`{common}` is both `{words.type(results[0])}` and `{words.type(results[1])}`"
        if not self._is_fcr:
            notes.append("this breaks condition 2 of Good: no two axioms apply to one type")
        elif isinstance(family, Family) and not family.is_data:
            notes.append("this breaks compatibility: where two instances overlap, their right sides are identical")
            help_ += ", or order them in a closed family"
        details = {"unifier": words.bindings(bindings)}
        return self._pair(codes.OVERLAP, earlier, rule, message, notes, [help_], details)

    def _same_result(self, earlier: Rule, rule: Rule) -> Diagnostic:
        words, two = self._words, renamed_apart(rule.equation, ())
        one = renamed_apart(earlier.equation, two.variables)
        unifier = self._theory.unify([one.right], [two.right], families="injective")
        assert unifier is not None
        first, second, result = (words.type(unifier.resolve(each)) for each in (one.left, two.left, two.right))
        message = f"`{head_name(two.left)}` is not injective: `{first}` and `{second}` may both be `{result}`"
        notes = [self._both(earlier, one, rule, two)]
        if bindings := words.bindings(bindings_of(unifier)):
            notes.append(f"the unifier is {', '.join(bindings)}")
        return self._pair(codes.INJECTIVITY, earlier, rule, message, notes, [], {"unifier": bindings})

    def _both(self, earlier: Rule, one: Equation, rule: Rule, two: Equation) -> str:
        """With the variables as the unifier names them."""
        first, second = attrs.evolve(earlier, equation=one), attrs.evolve(rule, equation=two)
        return f"the axioms are `{self._words.rule(first)}` and `{self._words.rule(second)}`"

    def _pair(
        self,
        code: Code,
        earlier: Rule,
        rule: Rule,
        message: str,
        notes: list[str],
        help_: list[str],
        details: dict[str, Any],
    ) -> Diagnostic:
        if place_of(rule) is None:  # A library's instance has no place, so the finding goes to the other.
            earlier, rule = rule, earlier
        other = place_of(earlier)
        related = [Related(other, f"the other: {self._words.rule(earlier)}")] if other and earlier is not rule else []
        subject = head_name(rule.equation.left)
        return code.at(
            place_of(rule), message, subject=subject, related=related, notes=notes, help=help_, details=details
        )

    def risky_call(self, risky: RiskyCall) -> Diagnostic:
        equation = risky.rule.equation
        call, culprit, left = map(self._words.type, (risky.call, risky.culprit, equation.left))
        message = {
            Growth.NESTED: f"`{call}` holds another family's application, `{culprit}`",
            Growth.MORE_OFTEN: f"`{culprit}` occurs more often in `{call}` than in `{left}`",
            Growth.NO_SMALLER: f"`{call}` is no smaller than `{left}`",
        }[risky.growth]
        return codes.TERMINATION.at(
            place_of(risky.rule),
            f"reduction might not end: {message}",
            subject=head_name(equation.left),
            help=["turn on UndecidableInstances"],
        )

    def dead_equation(self, dead: DeadEquation) -> Diagnostic:
        left, other = dead.rule.equation.left, place_of(dead.earlier)
        return codes.UNREACHABLE.at(
            place_of(dead.rule),
            f"the equation for `{self._words.type(left)}` can never fire",
            subject=head_name(left),
            related=[Related(other, f"{self._words.rule(dead.earlier)} comes first")] if other else [],
            help=["remove it, or move it above the more general equation"],
        )

    def _declaration(self, type_: Type) -> TypeDeclaration | None:
        head = bare_spine(type_)[0]
        return self._theory.signature.types.get(head.name) if isinstance(head, Con) else None


def _what(declared: TypeDeclaration | None) -> str:
    if isinstance(declared, Family):
        return "a closed family" if declared.axiom else "a cast"
    return "a newtype" if isinstance(declared, Newtype) else "a datatype" if declared else "no family"
