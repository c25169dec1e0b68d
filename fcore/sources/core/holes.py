"""Fills the holes of `.fc` (Ingle, §7.4). Nothing here is trusted: the kernel checks each declaration once it is whole.

What a bare hole must prove is found by passing down what is known of a term's type, or of a coercion's two ends.
"""

from collections.abc import Sequence
from typing import NamedTuple

from fcore.diagnostics import Diagnostic, DiagnosticError, codes
from fcore.diagnostics.place import Place
from fcore.driver.interface import RefusedCoercion
from fcore.driver.program import Program
from fcore.driver.refusals import describe, where_bound
from fcore.kernel import Kernel, KernelError
from fcore.solve import build
from fcore.solve.outcomes import Reason, Refuted, Undecided
from fcore.solve.rewriting import OutOfFuelError, always
from fcore.solve.simplify import simplify
from fcore.solve.solver import Solver
from fcore.syntax import coercions as co
from fcore.syntax.binding import forall, forall_coercion, instantiate, open_foralls, substitute
from fcore.syntax.coercions import Coercion
from fcore.syntax.declarations import Declaration
from fcore.syntax.holes import Hole
from fcore.syntax.nodes import Node
from fcore.syntax.types import App, Eq, Forall, Role, Type, Var, apply

Givens = tuple[Var, ...]
"""The equalities and schemes in scope."""


class KnownEnds(NamedTuple):
    """What is known of the equality that a coercion must prove."""

    role: Role
    left: Type | None = None
    right: Type | None = None


class HoleFiller:
    """Fills the holes in the coercions of one declaration.

    A hole that has no proof goes into `findings`, and is assumed, so that the next can be tried. Its methods raise
    KernelError for a coercion that is at fault, and DiagnosticError where they cannot go on.
    """

    def __init__(self, program: Program, kernel: Kernel, fuel: int | None, declaration: Declaration) -> None:
        self._program, self._kernel, self._declaration = program, kernel, declaration
        self._solvers: dict[Givens, Solver] = {(): Solver(kernel, fuel=fuel, injective_givens=True)}
        self._filled: dict[tuple[Coercion, KnownEnds, Givens], Coercion] = {}
        self._holes: dict[Node, frozenset[str]] = {}
        self.findings: list[Diagnostic | RefusedCoercion] = []

    def _sorts_of_hole(self, part: Node) -> frozenset[str]:
        if part not in self._holes:
            if isinstance(part, Hole):
                self._holes[part] = frozenset(["stated" if part.claim else "bare"])
            else:
                inner = [self._sorts_of_hole(each) for each in part.children() if isinstance(each, Coercion)]
                self._holes[part] = frozenset().union(*inner)
        return self._holes[part]

    def needs_context(self, proof: Coercion) -> bool:
        """Whether what it proves depends on what is wanted of it."""
        return "bare" in self._sorts_of_hole(proof)

    def fill(self, proof: Coercion, wanted: KnownEnds, givens: Givens) -> Coercion:
        if not self._sorts_of_hole(proof):
            return proof
        key = proof, wanted if self.needs_context(proof) else KnownEnds(Role.N), givens
        if key not in self._filled:
            self._filled[key] = self._fill(*key)
        return self._filled[key]

    def _fill(self, proof: Coercion, wanted: KnownEnds, givens: Givens) -> Coercion:
        role, left, right = wanted
        match proof:
            case Hole(place, claim):
                return self._hole(place, KnownEnds(claim.role, claim.left, claim.right) if claim else wanted, givens)
            case co.Sym(inner):
                return co.Sym(self.fill(inner, KnownEnds(role, right, left), givens))
            case co.Sub(inner):
                return co.Sub(self.fill(inner, KnownEnds(Role.R, left, right), givens))
            case co.Trans():
                return self._chain(proof, wanted, givens)
            case co.AppCo():
                return self._application(proof, wanted, givens)
            case co.ForallCo():
                return self._forall(proof, wanted, givens)
            case co.QualCo():
                return self._qualified(proof, wanted, givens)
            case co.Lemma(name, args) if name in self._kernel.signature.proofs:
                return co.Lemma(name, self._arguments(self._kernel.signature.proofs[name].binders, args, givens))
            case co.Hyp(Var() as scheme, args):
                return co.Hyp(scheme, self._arguments(open_foralls(scheme.kind)[0], args, givens))
        filled: Coercion = proof.map(
            lambda part, _: self.fill(part, KnownEnds(Role.N), givens) if isinstance(part, Coercion) else part, 0
        )
        return filled

    def _chain(self, proof: Coercion, wanted: KnownEnds, givens: Givens) -> Coercion:
        """Each step starts where the one before it ends, and ends where the next starts, if that is known."""
        steps = []
        while isinstance(proof, co.Trans):
            steps.append(proof.first)
            proof = proof.second
        steps.append(proof)
        left, filled = wanted.left, []
        for step, following in zip(steps, [*steps[1:], None]):
            right = wanted.right if following is None else self.start_of(following, givens)
            filled.append(self.fill(step, KnownEnds(wanted.role, left, right), givens))
            left = self._kernel.coercion(filled[-1]).right
        proof = filled.pop()
        while filled:
            proof = co.Trans(filled.pop(), proof)
        return proof

    def start_of(self, proof: Coercion, givens: Givens) -> Type | None:
        """Its left side, if that is known without a context."""
        while isinstance(proof, co.Trans):
            proof = proof.first
        if self.needs_context(proof):
            return None
        return self._kernel.coercion(self.fill(proof, KnownEnds(Role.N), givens)).left

    def _application(self, proof: co.AppCo, wanted: KnownEnds, givens: Givens) -> Coercion:
        count, roles = len(proof.args), [Role.N] * len(proof.args)
        sides: list[Sequence[Type | None]] = []
        for side in (wanted.left, wanted.right):
            if isinstance(side, App) and len(side.args) >= count:
                sides.append([apply(side.head, side.args[:-count]), *side.args[-count:]])
                roles = roles if wanted.role is Role.N else list(self._kernel.argument_roles(proof, side))
            else:
                sides.append([None] * (count + 1))
        parts = zip([proof.head, *proof.args], [wanted.role, *roles], *sides)
        head, *args = [self.fill(part, KnownEnds(role, left, right), givens) for part, role, left, right in parts]
        return co.AppCo(head, tuple(args))

    def _forall(self, proof: co.ForallCo, wanted: KnownEnds, givens: Givens) -> Coercion:
        left, right = [side if isinstance(side, Forall) else None for side in (wanted.left, wanted.right)]
        variable = Var(proof.name, proof.domain, proof.role)
        kinds = KnownEnds(Role.N, proof.domain, right and right.domain)
        kind_change = proof.kind_change and self.fill(proof.kind_change, kinds, givens)
        on_right = build.cast_type(variable, kind_change) if kind_change else variable
        bodies = left and instantiate(left.body, [variable]), right and instantiate(right.body, [on_right])
        body = self.fill(instantiate(proof.body, [variable]), KnownEnds(wanted.role, *bodies), givens)
        return forall_coercion(variable, body, kind_change)

    def _qualified(self, proof: co.QualCo, wanted: KnownEnds, givens: Givens) -> Coercion:
        sides = [
            (side.domain.left, side.domain.right, side.body)
            if isinstance(side, Forall) and isinstance(side.domain, Eq) and not side.body.loose
            else (None, None, None)
            for side in (wanted.left, wanted.right)
        ]
        inner = Role.N if wanted.role is Role.N else proof.role
        parts = zip([proof.left, proof.right, proof.body], [inner, inner, wanted.role], *sides)
        return co.QualCo(proof.role, *[self.fill(part, KnownEnds(role, *ends), givens) for part, role, *ends in parts])

    def _arguments(
        self, binders: Sequence[Var], args: Sequence[Type | Coercion], givens: Givens
    ) -> tuple[Type | Coercion, ...]:
        """Of a lemma or a scheme. The proof of a scheme is an equality of `forall` types."""
        values: dict[Var, Type | Coercion] = {}
        for binder, arg in zip(binders, args):
            variables, claim = open_foralls(substitute(binder.kind, values))
            if isinstance(arg, Hole) and any(isinstance(each.kind, Eq) for each in variables):
                message = "no coercion proves a scheme that has a premise, so name a lemma in place of this hole"
                raise DiagnosticError(codes.COERCION_MISPLACED.at(arg.place, message, subject=self._declaration.name))
            wanted = KnownEnds(Role.N)
            if isinstance(claim, Eq):
                wanted = KnownEnds(claim.role, forall(variables, claim.left), forall(variables, claim.right))
            values[binder] = self.fill(arg, wanted, givens) if isinstance(arg, Coercion) else arg
        return tuple(values.values())

    def _solver(self, givens: Givens) -> Solver:
        if givens not in self._solvers:
            self._solvers[givens] = self._solver(givens[:-1]).assume(givens[-1:])
        return self._solvers[givens]

    def _hole(self, place: Place, wanted: KnownEnds, givens: Givens) -> Coercion:
        role, left, right = wanted
        if left is None or right is None:
            return self._open_ended(place, wanted, givens)
        claim = Eq(role, left, right)
        try:
            self._kernel.check_equality(claim)
        except KernelError as error:
            error.place = place
            raise
        found = self._solver(givens).prove(left, right, role)
        if isinstance(found, (Refuted, Undecided)):
            self._report(place, claim, found, givens)
            return build.hypothesis(Var("hole", claim))
        try:
            self._kernel.expect(found, claim, "Hole")
        except KernelError as error:
            error.place = place
            raise DiagnosticError(describe(error, self._kernel, self._declaration, generated=True)) from None
        return simplify(self._kernel, found)

    def _open_ended(self, place: Place, wanted: KnownEnds, givens: Givens) -> Coercion:
        """With one end known, the hole rewrites that until its head can change no more."""
        known, subject = wanted.left or wanted.right, self._declaration.name
        if known is None:
            message, advice = "nothing here says what this hole should prove", ["state it, as in `{A ~R B}`"]
            raise DiagnosticError(codes.COERCION_AMBIGUOUS.at(place, message, subject=subject, help=advice))
        try:
            proof = self._solver(givens).rewriter.head_normalise(known, wanted.role).proof
        except OutOfFuelError:
            message = f"rewriting `{self._program.show_type(known)}` for this hole did not end within the fuel"
            raise DiagnosticError(codes.LIMIT_HOLE.at(place, message, subject=subject, help=_OTHER_WAYS)) from None
        return simplify(self._kernel, proof if wanted.left else build.sym(proof))

    def _report(self, place: Place, claim: Eq, outcome: Refuted | Undecided, givens: Givens) -> None:
        """Recursive newtypes defeat the solver even where there is a proof, so that is no refutation."""
        shown, subject = self._program.show_apart([claim])(claim), self._declaration.name
        if any(each.is_certain and each.reason is not Reason.RECURSIVE_NEWTYPE for each in outcome.obstacles):
            related = where_bound([claim], self._program.places, self._declaration.place)
            found = codes.COERCION_HOLE.at(
                place, f"no coercion was found for `{shown}`", subject=subject, related=related
            )
            self.findings.append(RefusedCoercion(found, claim, givens, always))
        else:
            why = (
                "the fuel ran out" if isinstance(outcome, Undecided) else "unwrapping its recursive newtypes never ends"
            )
            message = f"gave up on a coercion for `{shown}`: {why}"
            self.findings.append(codes.LIMIT_HOLE.at(place, message, subject=subject, help=_OTHER_WAYS))


_OTHER_WAYS = ("write the coercion, or its first steps, by hand; or allow more steps with `--fuel`",)
