"""Elaborates a whole program."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import attrs

from fcore.diagnostics import Diagnostic, DiagnosticError
from fcore.diagnostics.place import Place
from fcore.driver.evidence import closure
from fcore.sources.intensional import terms as t
from fcore.sources.intensional.codes import over_budget
from fcore.sources.intensional.elaborate.conversion import Converter
from fcore.sources.intensional.elaborate.families import Families
from fcore.sources.intensional.elaborate.gaps import GapCloser
from fcore.sources.intensional.elaborate.terms import Elaborated, Gap, TermElaborator
from fcore.sources.intensional.elaborate.types import Lifting, TypeElaborator
from fcore.sources.intensional.languages import Language
from fcore.sources.intensional.reduction import Budget, OverBudgetError
from fcore.sources.intensional.translate.li_to_lir import LiToLir
from fcore.sources.intensional.translate.lx_to_lxr import ToWitnesses
from fcore.syntax import terms as fc
from fcore.syntax.builtins import PRIMITIVES
from fcore.syntax.declarations import Axiom, Declaration, Definition, Family
from fcore.syntax.types import Con, Type, spine

MOST_ATTEMPTS = 6
"""How often a program is elaborated in each of two ways, in search of liftings that need no extensionality."""

_STEPS_FOR_EACH_IN_THE_SOURCE = 2


class Elaboration:
    """One attempt. A definition that needs extensionality is left without a body."""

    def __init__(self, module: t.Module, types: TypeElaborator, own: set[t.Variable]) -> None:
        """The `own` variables are the user's. They keep their names, and the representations make way."""
        families = self.families = types.families
        self._types, self._own, converter = types, own, Converter(families)
        self.definitions: dict[t.Variable, Definition] = {}
        self.gaps: list[tuple[str, Gap]] = []
        self._terms, self.closer = TermElaborator(self._types, converter), GapCloser(self._types, converter)
        self._roots: list[Declaration] = []
        self._taken = {*PRIMITIVES, *[variable.name for variable in own]}
        for definition in module.definitions:
            if not isinstance(definition, t.KindDefinition):
                families.budget.renew(t.size_of(definition))
                try:
                    self._define(definition)
                except OverBudgetError:
                    refusal = over_budget(definition.place, "elaborating", t.name_of(definition), families.budget.steps)
                    raise DiagnosticError(refusal) from None

    def _define(self, definition: t.TypeDefinition | t.ValueDefinition) -> None:
        signature = self.families.kernel.signature
        if isinstance(definition, t.TypeDefinition):
            family = signature.types[self._types.define(definition.defined).name]
            self._roots.append(attrs.evolve(family, place=definition.place))
            return
        variable, type_, value = definition.variable, self._types.type(definition.type), definition.value
        name = variable.name
        while (
            name in PRIMITIVES or name in signature.definitions or (name in self._taken and variable not in self._own)
        ):
            name += "'"
        self._terms.variables[variable] = Elaborated(fc.Global(name), type_)
        if isinstance(value, t.Fix) and value.type is definition.type:  # A `def` may be recursive.
            self._terms.variables[value.variable], value = self._terms.variables[variable], value.body
        self._terms.place, self._terms.gaps = definition.place, []
        body = self._terms.check(value, type_)
        self.gaps += [(variable.name, gap) for gap in self._terms.gaps]
        self.definitions[variable] = Definition(name, type_, None if self._terms.gaps else body, definition.place)
        self.families.declare(self.definitions[variable], is_shared=False)
        self._roots.append(self.definitions[variable])

    def declarations(self, home: Place) -> list[Declaration]:
        """The program's own, after what they need. A family comes with all its axioms."""
        signature, roots = self.families.kernel.signature, list(self._roots)
        while True:
            needed = closure(signature, roots)
            present = {each.name for each in needed if isinstance(each, Axiom)}
            rules = [rule for each in needed if isinstance(each, Family) for rule in signature.rules[Con(each.name)]]
            if not (missing := [rule.origin for rule in rules if rule.axiom not in present]):
                break
            roots += missing
        own = {each.name: each for each in self._roots if isinstance(each, Family)}
        definitions = set(self.definitions.values())
        order = {(type(each), each.name): position for position, each in enumerate(signature.declarations)}
        placed = [
            each if each in definitions or own.get(each.name) is each else attrs.evolve(each, place=home)
            for each in needed
        ]
        return sorted(placed, key=lambda each: order[type(each), each.name])

    def diagnostics(self) -> list[Diagnostic]:
        first = dict(reversed(self.gaps))
        found = []
        for name, gap in reversed(first.items()):
            self.families.budget.renew()
            try:
                found.append(self.closer.refusal(gap, name))
            except OverBudgetError:
                found.append(over_budget(gap.place, "elaborating", name, self.families.budget.steps))
        return found


def elaborate(module: t.Module, steps: int) -> Elaboration:
    """Raises DiagnosticError."""
    own = {each.variable for each in module.definitions if isinstance(each, t.ValueDefinition)}
    budget = Budget(_STEPS_FOR_EACH_IN_THE_SOURCE * steps)
    if module.language is Language.LI:
        module = LiToLir(budget).module(module)
    elif module.language.has_data_kinds:
        module = ToWitnesses(budget).module(module)
    attempts = _attempts(module, budget, own)
    best = next(attempts)
    with suppress(OverBudgetError, DiagnosticError):  # The best attempt so far stands.
        while best.gaps and (attempt := next(attempts, None)):
            best = min(best, attempt, key=lambda each: len(each.gaps))
    return best


def _attempts(module: t.Module, budget: Budget, own: set[t.Variable]) -> Iterator[Elaboration]:
    """First with each λ as it is written, which survives substitution; then with its body normalised."""
    for normalises in (False, True):
        preferred: dict[Type, Lifting] = {}
        families = Families(budget)
        for _ in range(MOST_ATTEMPTS):
            attempt = Elaboration(module, TypeElaborator(families, preferred, normalises), own)
            yield attempt
            budget.renew()
            proposed = _proposals(attempt)
            if not proposed:
                break
            preferred, families = preferred | proposed, Families(budget, families)


def _proposals(attempt: Elaboration) -> dict[Type, Lifting]:
    """Two proposals that touch one λ, or swap two, would undo each other, so the later one waits."""
    proposed: dict[Type, Lifting] = {}
    touched: set[Type] = set()
    for _, gap in attempt.gaps:
        heads = {spine(side)[0] for side in gap.pairs[0]}
        if touched.isdisjoint(heads):
            touched |= heads
            proposed = attempt.closer.proposal(gap) | proposed
    return proposed
