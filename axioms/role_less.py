"""The historic hole (GHC #1496): what FC without roles made of a deriving clause that roles forbid."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import attrs

from axioms import codes
from axioms.contradictions import Refuter
from axioms.joining import binder_parts
from axioms.narrowing import replaced
from axioms.peaks import Peak
from axioms.witnesses import as_proof
from axioms.wording import Wording
from fcore import Analysis, Diagnostic
from fcore.build import (
    INT,
    App,
    Axiom,
    AxiomCo,
    Calculus,
    Coercion,
    Con,
    Data,
    Declaration,
    Eq,
    Family,
    Forall,
    Hyp,
    Newtype,
    Proof,
    Refl,
    Role,
    Type,
    Var,
    apply,
    congruence,
    forall,
    freshen,
    in_order,
    spine,
    subnodes,
    substitute,
    unqualified,
)
from fcore.extend import DerivingRequest, Kernel, KernelError, Method, Refuted, Rule, Theory

_Named = dict[str, Coercion]
_TRIVIAL = Eq(Role.N, INT, INT)


class _Demonstration(NamedTuple):
    evidence: str
    contradiction: Eq | None
    is_in_fc: bool


def without_roles(analysis: Analysis) -> Iterator[Diagnostic]:
    """In a program that derives nothing, each newtype is tried instead."""
    program, role_less = analysis.program, _WithoutRoles(analysis)
    for request in program.derivings:
        solver = analysis.theory.solver(request.variables, request.unwrappable)
        base = solver.prove(request.source, request.target, Role.R)
        methods = [
            each for each in request.methods if isinstance(solver.prove(each.source, each.target, Role.R), Refuted)
        ]
        if methods and isinstance(base, Coercion):
            yield from role_less.of_deriving(request, base, methods)
    if not program.derivings and program.calculus is not Calculus.FC:
        for rule in analysis.rules:
            if isinstance(rule.origin, Newtype) and rule.origin.place:
                yield from role_less.of_newtype(rule)


class _WithoutRoles:
    """Builds the coercions that FC without roles would have allowed, and seeks a contradiction in them."""

    def __init__(self, analysis: Analysis) -> None:
        self._words, self._refuter = Wording(analysis.program), Refuter(analysis)
        self._theory, self._kernel = self._refuter.theory, self._refuter.kernel
        self._matching_on: defaultdict[Type, list[Rule]] = defaultdict(list)
        for rule in analysis.rules:
            for part in subnodes(*spine(rule.equation.left)[1]):
                if isinstance(part, Con):
                    self._matching_on[part].append(rule)

    def of_deriving(self, request: DerivingRequest, base: Coercion, methods: Sequence[Method]) -> Iterator[Diagnostic]:
        if shown := self._show(Eq(Role.N, request.source, request.target), base, methods):
            source, target = self._words.type(request.source), self._words.type(request.target)
            message = (
                f"without roles, `{target}` could reuse `{source}`'s instance of `{unqualified(request.class_name)}`"
            )
            casts = [(unqualified(each.name), *map(self._words.type, (each.source, each.target))) for each in methods]
            notes = [f"`{name}` would be cast from `{one}` to `{two}`" for name, one, two in casts]
            yield attrs.evolve(self._finding(message, notes, shown), place=request.place, subject=request.subject)

    def of_newtype(self, rule: Rule) -> Iterator[Diagnostic]:
        equation = rule.equation
        base = AxiomCo(rule.axiom, 0, equation.variables)
        shown = self._show(Eq(Role.N, equation.left, equation.right), base, ())
        if shown and shown.contradiction:
            left, right = self._words.type(equation.left), self._words.type(equation.right)
            found = self._finding(f"without roles, `{left}` would be `{right}` under every family", [], shown)
            yield attrs.evolve(found, place=rule.origin.place, subject=unqualified(rule.origin.name))

    def _finding(self, message: str, notes: list[str], shown: _Demonstration) -> Diagnostic:
        details = {}
        if (claim := shown.contradiction) is not None:
            details["contradiction"] = f"{self._words.type(claim.left)} ~ {self._words.type(claim.right)}"
            message += f", which proves `{details['contradiction']}`"
        else:
            notes.append("no contradiction found in the axioms, though an invariant of the type may still break")
        if not shown.is_in_fc:
            notes.append("fc cannot state these types, so the evidence assumes the equality that fc would have given")
        return codes.ROLE_LESS.at(None, message, notes=notes, evidence=shown.evidence, details=details)

    def _show(self, equality: Eq, base: Coercion, methods: Sequence[Method]) -> _Demonstration | None:
        """In `fc` itself if the types allow; or else as they are, from the hypothesis that `base` is nominal."""
        variables = tuple(in_order(equality.free))
        hypothesis = Hyp(Var("roleless", forall(variables, equality)), variables)
        casts, absurd = self._coercions(equality, base, methods)
        for named in [casts | absurd, absurd]:
            plain = _as_fc(self._theory, list(named.values())) if named else None
            if plain and (proofs := _as_proofs(plain, named)):
                return _Demonstration(plain.excerpt(proofs), proofs[-1].claim if absurd else None, True)
        casts, absurd = self._coercions(equality, hypothesis, methods) if casts or absurd else ({}, {})
        if proofs := _as_proofs(self._theory, casts | absurd):
            return _Demonstration(self._theory.excerpt(proofs), proofs[-1].claim if absurd else None, False)
        return None

    def _coercions(self, equality: Eq, proof: Coercion, methods: Sequence[Method]) -> tuple[_Named, _Named]:
        """The casts of the methods, and the contradiction if the program's own axioms give one."""
        lifter = _Lifter(equality, proof)
        casts = {f"derived_{unqualified(each.name)}": lifter.between(each.source, each.target) for each in methods}
        peaks = itertools.chain(lifter.peaks(self._kernel), self._peaks_of_patterns(equality, proof, methods))
        absurd = next(
            ({"absurd": each.proof} for each in self._refuter.contradictions(peaks) if not each.additions), {}
        )
        return {name: cast for name, cast in casts.items() if cast}, absurd

    def _peaks_of_patterns(self, equality: Eq, proof: Coercion, methods: Sequence[Method]) -> Iterator[Peak]:
        """Wherever a family matches on one of the two types, the other could stand. The methods' own families first."""
        stated = [Proof("method", (), Eq(Role.N, each.source, each.target), Refl(each.source)) for each in methods]
        near = {Con(each.name) for each in self._theory.closure(stated)}
        uses = [(side, rule) for side in (equality.left, equality.right) for rule in self._matching_on[spine(side)[0]]]
        for side, rule in sorted(uses, key=lambda use: spine(use[1].equation.left)[0] not in near):
            (head, args), left = spine(side), substitute(rule.equation.left, freshen(rule.equation.variables))
            hole = Var("hole", self._kernel.kind_of(side))
            for part in subnodes(*spine(left)[1]):
                if isinstance(part, Type) and spine(part)[0] is head and len(given := spine(part)[1]) >= len(args):
                    around = replaced(left, part, apply(hole, given[len(args) :]))
                    claim = Eq(Role.R, *[substitute(around, {hole: each}) for each in (equality.left, equality.right)])
                    premise = Var("c", Eq(Role.N, apply(head, given[: len(args)]), side))
                    yield Peak(claim, self._theory.lift(around, {hole: proof}), (premise,))


class _Lifter:
    """Lifts one equality through every constructor and family, as nothing stops it from doing without roles."""

    def __init__(self, equality: Eq, proof: Coercion) -> None:
        self._lifted: dict[tuple[Type, Type], Coercion | None] = {(equality.left, equality.right): proof}

    def between(self, one: Type, two: Type) -> Coercion | None:
        if one is two:
            return Refl(one)
        if (one, two) not in self._lifted:
            self._lifted[one, two] = self._by_parts(one, two)
        return self._lifted[one, two]

    def _by_parts(self, one: Type, two: Type) -> Coercion | None:
        if isinstance(one, App) and isinstance(two, App):
            function = self.between(apply(one.head, one.args[:-1]), apply(two.head, two.args[:-1]))
            argument = self.between(one.args[-1], two.args[-1])
            return function and argument and congruence(function, [argument])
        parts = binder_parts(one, two, Role.N) if isinstance(one, Forall) and isinstance(two, Forall) else None
        proofs = [
            proof for claim in (parts.claims if parts else ()) if (proof := self.between(claim.left, claim.right))
        ]
        return parts.assemble(proofs) if parts and len(proofs) == len(parts.claims) else None

    def peaks(self, kernel: Kernel) -> Iterator[Peak]:
        """The applications of families that the equality has been lifted through."""
        for (one, two), proof in self._lifted.items():
            head, args = spine(one)
            family = kernel.signature.types.get(head.name) if isinstance(head, Con) else None
            if proof and isinstance(family, Family) and len(args) >= len(family.params):
                yield Peak(Eq(Role.R, one, two), proof)


def _as_proofs(theory: Theory, named: _Named) -> list[Proof]:
    """All, or none."""
    proofs = [proof for name, coercion in named.items() if (proof := as_proof(theory, name, coercion))]
    return proofs if len(proofs) == len(named) else []


def _as_fc(theory: Theory, coercions: Sequence[Coercion]) -> Theory | None:
    """A theory in `fc` with what the coercions need, if `fc` can state it."""
    holders = [
        Proof(f"holder {number}", tuple(in_order(each.free)), _TRIVIAL, each) for number, each in enumerate(coercions)
    ]
    needed = [_role_less(each) for each in theory.closure(holders) if not isinstance(each, Proof)]
    plain = Kernel(Calculus.FC)
    try:
        for declaration in needed:
            plain.signature.add(declaration)
        for declaration in needed:
            plain.check(declaration)
    except KernelError:
        return None
    return Theory(plain)


def _role_less(declaration: Declaration) -> Declaration:
    if isinstance(declaration, Family):
        return attrs.evolve(declaration, is_data=False, injective=frozenset(), annotation=None)
    if isinstance(declaration, (Data, Newtype)):
        return attrs.evolve(declaration, annotation=None)
    return attrs.evolve(declaration, role=Role.N) if isinstance(declaration, Axiom) else declaration
