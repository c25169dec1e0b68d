"""Elaborates a program, one definition after another. What a definition becomes depends on no later one."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple, TypeVar

import attrs

from fcore.diagnostics import Diagnostic, DiagnosticError, codes
from fcore.diagnostics.place import Place
from fcore.driver.evidence import closure
from fcore.solve import build
from fcore.sources.intensional import terms as t
from fcore.sources.intensional.codes import UNSUPPORTED_EXTENSIONALITY, over_budget
from fcore.sources.intensional.elaborate import library
from fcore.sources.intensional.elaborate.conversion import Converter, UnprovableError
from fcore.sources.intensional.elaborate.families import Families
from fcore.sources.intensional.elaborate.readback import Readback
from fcore.sources.intensional.elaborate.relifting import Relifter
from fcore.sources.intensional.elaborate.terms import Assumed, Elaborated, TermElaborator
from fcore.sources.intensional.elaborate.types import Policy, TypeElaborator
from fcore.sources.intensional.languages import Language
from fcore.sources.intensional.printer import Describer
from fcore.sources.intensional.reduction import Budget, OverBudgetError
from fcore.sources.intensional.translate.higher_order import ToFunctions
from fcore.sources.intensional.translate.li_to_lir import LiToLir
from fcore.sources.intensional.translate.lx_to_lxr import ToWitnesses
from fcore.sources.intensional.translate.records import LkrToFunctions
from fcore.sources.intensional.translate.translation import Translation
from fcore.syntax import terms as fc
from fcore.syntax.binding import forall, in_order
from fcore.syntax.builtins import PRIMITIVES, arrow
from fcore.syntax.declarations import Axiom, Declaration, Definition, Family
from fcore.syntax.nodes import Node
from fcore.syntax.types import Con, Type, Var, apply
from fcore.syntax.walking import leaves_of

MOST_ATTEMPTS = 5
"""How often a definition is elaborated in each of two ways, in search of liftings that need no hypothesis."""

_STEPS_FOR_EACH_IN_THE_SOURCE = 2
_ORIGINS_SHOWN = 3
_TRANSLATIONS: dict[Language, Callable[[Budget], Translation]] = {
    Language.LI: LiToLir,
    Language.LX: ToWitnesses,
    Language.LXR: ToWitnesses,
    Language.LH: ToFunctions,
    Language.LK: ToFunctions,
    Language.LKR: LkrToFunctions,
    Language.ITERATIVE_LKR: LkrToFunctions,
}

_Result = TypeVar("_Result")
Attempt = Callable[[TypeElaborator], tuple[_Result, Assumed]]


class Global(NamedTuple):
    """A definition in FC. It is a function of the hypotheses that it needs, its own and its callees'."""

    name: str
    hypotheses: list[Var]

    def use(self) -> fc.Term:
        return fc.call(fc.Global(self.name), *[build.hypothesis(each) for each in self.hypotheses])


class Elaboration:
    """The FC of one program, with the warnings and comments that go with it."""

    def __init__(self, module: t.Module, steps: int, describer: Callable[[], Describer]) -> None:
        """Raises DiagnosticError."""
        self._describer, self._budget = describer, Budget(_STEPS_FOR_EACH_IN_THE_SOURCE * steps)
        self.families = Families(self._budget)
        self.converter, self.readback = (
            Converter(self.families),
            Readback(self.families, not module.language.erases_types),
        )
        self.globals: dict[t.Variable, Global] = {}
        self.warnings: list[Diagnostic] = []
        self._types = TypeElaborator(self.families, {}, Policy({}))
        self._variables: dict[t.Variable, Elaborated] = {}
        self._equations: dict[Var, list[str]] = {}
        self._roots: list[Declaration] = []
        # The user's own names stay as they are, and the representations make way.
        self._own = {each.variable for each in module.definitions if isinstance(each, t.ValueDefinition)}
        self._own_names = {variable.name for variable in self._own}
        self._translation = _TRANSLATIONS[module.language](self._budget) if module.language in _TRANSLATIONS else None
        try:
            self._define_all((self._translation.module(module) if self._translation else module).definitions)
        except OverBudgetError:  # The records of branches are the only work that belongs to no definition.
            place = next(each.place for each in module.definitions if isinstance(each, t.ValueDefinition))
            raise DiagnosticError(over_budget(place, "elaborating", "Branches", self._budget.steps)) from None

    def _define_all(self, definitions: Iterable[t.Definition]) -> None:
        for definition in definitions:
            if isinstance(definition, t.KindDefinition):
                continue
            if isinstance(definition, t.RecordDefinition):
                self._define_record(definition)
                continue
            name = self._types.owner = t.name_of(definition)
            self.families.place = definition.place
            self._budget.renew(t.size_of(definition))
            try:
                if isinstance(definition, t.TypeDefinition):
                    self._define_type(definition)
                else:
                    self._define_value(definition)
            except OverBudgetError:
                raise DiagnosticError(over_budget(definition.place, "elaborating", name, self._budget.steps)) from None
            except UnprovableError:
                message = f"elaborating `{name}` needs an equality of types that fcore could not prove"
                raise DiagnosticError(codes.UNSUPPORTED_INTERNAL.at(definition.place, message)) from None

    def _define_type(self, definition: t.TypeDefinition) -> None:
        family = self._types.define(definition.defined)
        self.readback.defined.append(family)
        self._roots.append(self.families.kernel.signature.types[family.name])

    def _define_record(self, definition: t.RecordDefinition) -> None:
        """Its selectors are no roots, so only those that are used appear."""
        self._budget.renew()
        data = self._types.define_record(definition)
        constructor, fields = fc.Construct(data.name), [fc.Local(f"x{n}") for n in range(len(definition.fields))]
        self._variables[definition.constructor] = Elaborated(constructor, self.families.kernel.type_of(constructor))
        whole, whole_type = fc.Local("branches"), apply(Con(data.name), data.params)
        for field, (selector, source) in zip(fields, definition.fields.items()):
            type_, name = self._types.type(source), library.qualified(selector.name)
            body = fc.Lam(whole, whole_type, fc.Case(whole, type_, (fc.Branch(constructor, tuple(fields), field),)))
            self._variables[selector] = Elaborated(fc.Global(name), forall(data.params, arrow(whole_type, type_)))
            self.families.declare(Definition(name, self._variables[selector].type, fc.TyLam(data.params[0], body)))

    def _define_value(self, definition: t.ValueDefinition) -> None:
        name, value = self._name(definition.variable), definition.value
        is_recursive = isinstance(value, t.Fix) and value.type is definition.type

        def attempt(types: TypeElaborator) -> tuple[Elaborated, Assumed]:
            terms, type_ = TermElaborator(types, self.converter, self._variables), types.type(definition.type)
            if is_recursive and isinstance(value, t.Fix):  # A `def` may be recursive.
                self._variables[value.variable] = Elaborated(fc.Global(name), type_)
                return Elaborated(terms.check(value.body, type_), type_), terms.assumed
            return Elaborated(terms.check(value, type_), type_), terms.assumed

        (body, type_), assumed = self.best(attempt, t.size_of(definition))
        hypotheses = self._hypotheses_in(body)
        if hypotheses and is_recursive:  # Its calls would have to pass them, so it keeps its `fix`.
            is_recursive = False
            self._budget.renew(t.size_of(definition))
            (body, type_), assumed = self.best(attempt, t.size_of(definition))
            hypotheses = self._hypotheses_in(body)
        for hypothesis in reversed(hypotheses):
            body = fc.TyLam(hypothesis, body)
        self.globals[definition.variable] = Global(name, hypotheses)
        self._variables[definition.variable] = Elaborated(self.globals[definition.variable].use(), type_)
        self._roots.append(Definition(name, forall(hypotheses, type_), body, definition.place))
        self.families.declare(self._roots[-1])
        for hypothesis, place in assumed.items():
            self._warn(hypothesis, definition.variable.name, place or definition.place)

    def _name(self, variable: t.Variable) -> str:
        name, taken = variable.name, self.families.kernel.signature.definitions
        while name in PRIMITIVES or name in taken or (name in self._own_names and variable not in self._own):
            name += "'"
        return name

    def _hypotheses_in(self, body: fc.Term) -> list[Var]:
        known = self.converter.hypotheses
        parts = [part for part in leaves_of(body) if isinstance(part, Node)] if known else []
        return in_order({variable for part in parts for variable in part.free if variable in known})

    def best(self, attempt: Attempt[_Result], size: int = 0) -> tuple[_Result, Assumed]:
        """The result of the attempt that assumes least. Nearly always it is the first, with each λ as written."""
        best = attempt(self._types)
        for normalises in (False, True):
            self._budget.renew(size)
            retries = self._retries(attempt, normalises)
            with suppress(OverBudgetError):
                while best[1] and (found := next(retries, None)):
                    best = min(best, found, key=lambda each: len(each[1]))
                    self._budget.renew(size)
        return best

    def _retries(self, attempt: Attempt[_Result], normalises: bool) -> Iterator[tuple[_Result, Assumed]]:
        policy = Policy({}, normalises)
        for _ in range(MOST_ATTEMPTS):
            types = self._types.with_policy(policy)
            result, assumed = attempt(types)
            yield result, assumed
            proposed = Relifter(types, self.converter).proposals([self.converter.hypotheses[each] for each in assumed])
            if not proposed:
                return
            policy = Policy({**policy.preferred, **proposed}, normalises)

    def _warn(self, hypothesis: Var, subject: str, place: Place | None) -> None:
        equation = self.converter.hypotheses[hypothesis]
        if hypothesis not in self._equations:
            hypothesis.name, describer = f"ext{len(self._equations) + 1}", self._describer()
            self._equations[hypothesis] = [describer.describe(self.readback.source(side)) for side in equation]
        left, right = self._equations[hypothesis]
        is_function = self.converter.extensionality.is_function(equation.left)
        reason = "they agree on every argument" if is_function else "they are equal by η at a sum or product kind"
        warning = UNSUPPORTED_EXTENSIONALITY.at(
            place,
            f"the FC of `{subject}` assumes that `{left}` equals `{right}`, as the hypothesis `{hypothesis.name}`",
            subject=subject,
            notes=[f"{reason}, which FC cannot prove; the kernel has checked all else"],
            help=["write both in the same way, or name one with `type` and use that name for both"],
            details={"equation": [left, right], "hypothesis": hypothesis.name},
        )
        self.warnings.append(warning)

    def translated(self, type_: Type) -> Type:
        """A type of the source that is no part of the program, with the representations that it would pass."""
        self._types.owner, self.families.place = "goal", None
        self._budget.renew()
        if self._translation is None:
            return type_
        known = len(self._translation.definitions)
        translated = self._translation.type(type_)
        self._define_all(self._translation.definitions[known:])
        return translated

    def declarations(self, home: Place) -> list[Declaration]:
        """The program's own, after what they need."""
        return [each if each.place else attrs.evolve(each, place=home) for each in self.needed_by(self._roots)]

    def needed_by(self, declarations: Iterable[Declaration]) -> list[Declaration]:
        """These, and all that they rest on, in the order that they were made. A family comes with all its axioms."""
        signature, roots = self.families.kernel.signature, list(declarations)
        while True:
            needed = closure(signature, roots)
            present = {each.name for each in needed if isinstance(each, Axiom)}
            rules = [rule for each in needed if isinstance(each, Family) for rule in signature.rules[Con(each.name)]]
            if not (missing := [rule.origin for rule in rules if rule.axiom not in present]):
                break
            roots += missing
        order = {(type(each), each.name): position for position, each in enumerate(signature.declarations)}
        return sorted(needed, key=lambda each: order.get((type(each), each.name), len(order)))

    def comments(self) -> dict[tuple[str, str], str]:
        """Where each lifted function came from, and what each hypothesis says."""
        found: dict[tuple[str, str], str] = {}
        for family, lifted in self.families.lifted.items():
            assert isinstance(family, Con)
            lines: dict[str, str] = {}
            for name, source in list(lifted.origins)[:_ORIGINS_SHOWN]:
                text = self._describer().describe(source) if source else "the body of a recursive type, for `Roll`"
                lines.setdefault(text, f"{name}: {text}")
            found["type", family.name] = "\n".join(lines.values())
        for name, hypotheses in self.globals.values():
            assumed = [f"Assumes {each.name}: {' = '.join(self._equations[each])}" for each in hypotheses]
            found["definition", name] = "\n".join(assumed)
        return found
