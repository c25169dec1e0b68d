"""The one door from a plugin to the solver, the rewriter and the kernel's own unifier.

Most runs use few of these, so each is imported when it is first asked for.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Literal, NamedTuple

from fcore.diagnostics import DiagnosticError
from fcore.kernel import Kernel, KernelError
from fcore.kernel.injectivity import PreUnifier
from fcore.kernel.matching import Matcher
from fcore.kernel.signature import Rule
from fcore.kernel.unify import Unifier
from fcore.syntax.coercions import Coercion, Refl
from fcore.syntax.declarations import Axiom, Declaration, Equation, Proof
from fcore.syntax.types import Cast, Eq, Role, Type, Var, is_proposition, spine

if TYPE_CHECKING:
    from fcore.solve.congruence import Change, Reduction
    from fcore.solve.rewriting import Rewriter, Step
    from fcore.solve.rulebook import RuleBook
    from fcore.solve.solver import Solver


class EquationMatch(NamedTuple):
    values: Mapping[Var, Type]
    is_blocked: bool
    """The target does not match as it stands, though it may once it is rewritten."""


class Theory:
    """A kernel, with the untrusted tools that find evidence for it to check.

    `compute`, `unknown` and `hopeful` are what a source and the role inference know beyond the signature.
    """

    def __init__(
        self,
        kernel: Kernel,
        compute: Callable[[Type], Axiom | None] | None = None,
        unknown: Container[str] = (),
        hopeful: Mapping[str, tuple[Role, ...]] | None = None,
    ) -> None:
        self.kernel, self.signature = kernel, kernel.signature
        self._compute, self._unknown, self._hopeful = compute, unknown, hopeful

    def solver(
        self, variables: Iterable[Var] = (), unwrappable: Callable[[str], bool] | None = None, fuel: int | None = None
    ) -> Solver:
        """It assumes the equalities among the variables."""
        from fcore.solve.rewriting import always
        from fcore.solve.solver import Solver

        solver = Solver(
            self.kernel,
            unwrappable=unwrappable or always,
            compute=self._compute,
            unknown=self._unknown,
            hopeful=self._hopeful,
            fuel=fuel,
        )
        givens = [variable for variable in variables if is_proposition(variable.kind)]
        return solver.assume(givens) if givens else solver

    def rewriter(
        self,
        unwrappable: Callable[[str], bool] | None = None,
        fuel: int | None = None,
        record: Callable[[Step], None] | None = None,
    ) -> Rewriter:
        from fcore.solve.rewriting import Rewriter, always

        return Rewriter(self.kernel, unwrappable=unwrappable or always, compute=self._compute, fuel=fuel, record=record)

    @cached_property
    def _book(self) -> RuleBook:
        from fcore.solve.rulebook import RuleBook

        return RuleBook(self.kernel)

    def candidates(self, call: Type) -> Sequence[Rule]:
        """In order of declaration, the rules that are not plainly apart from the application."""
        return self._book.candidates(*spine(call))

    def applicable(self, call: Type) -> list[Rule]:
        """The rules that apply to the application, or that may once its arguments are rewritten."""
        found: list[Rule] = []
        for rule in self.candidates(call):
            if self._book.fire(rule, spine(call)[1], found):
                found.append(rule)
        return found

    def match(self, equation: Equation, call: Type) -> EquationMatch | None:
        """The equation's patterns against the arguments. None is a clash that no rewriting can mend."""
        matcher = Matcher(self.kernel.kinds, equation.variables)
        fits = matcher.match_all(spine(equation.left)[1], spine(call)[1])
        return EquationMatch(matcher.values, matcher.is_blocked) if fits else None

    def unify(
        self,
        ones: Sequence[Type],
        twos: Sequence[Type],
        families: Literal["unknown", "injective", "rigid"] = "unknown",
    ) -> Unifier | None:
        """None if the types are apart.

        A family's application is an unknown, reveals its injective arguments, or is as rigid as a datatype's.
        """
        kinds = self.kernel.kinds
        unifier = PreUnifier(kinds) if families == "injective" else Unifier(kinds, {} if families == "rigid" else None)
        return unifier if unifier.unify_all(ones, twos) else None

    def argument_roles(self, call: Type, role: Role) -> Sequence[Role]:
        """The coarsest equalities between arguments that give an equality at `role` between applications."""
        from fcore.solve.positions import argument_roles

        return argument_roles(self.kernel, *spine(call), role)

    def change_parts(self, type_: Type, role: Role, change: Callable[[Type, Role], Change]) -> Change:
        """Changes each part of the type, at the role that its position allows. None stands for no change."""
        from fcore.solve.congruence import change_parts

        return change_parts(self.kernel, type_, role, change)

    def uncast(self, type_: Type) -> Reduction:
        """The type without the casts around it and its head."""
        from fcore.solve import build
        from fcore.solve.congruence import Reduction, push_casts

        bare = push_casts(self.kernel, type_)
        proof: Coercion = Refl(bare)
        while isinstance(bare, Cast):
            proof = build.trans(proof, build.cast_left(Refl(bare.type), bare.coercion))
            bare = push_casts(self.kernel, bare.type)
        return Reduction(bare, proof)

    def lift(self, type_: Type, coercions: Mapping[Var, Coercion], role: Role = Role.N) -> Coercion:
        from fcore.solve.lifting import lift

        return lift(self.kernel, type_, coercions, role)

    def simplify(self, coercion: Coercion) -> Coercion:
        from fcore.solve.simplify import simplify

        return simplify(self.kernel, coercion)

    def require_well_formed(self, type_: Type) -> None:
        """Of a type or an equality that a user gave. Raises DiagnosticError."""
        try:
            self.kernel.check_equality(type_ if isinstance(type_, Eq) else Eq(Role.N, type_, type_))
        except KernelError as error:
            from fcore.driver.refusals import describe

            raise DiagnosticError(describe(error, self.kernel)) from None

    def certify(self, proof: Proof) -> Proof:
        """Has the kernel check a proof that a tool found. Raises DiagnosticError, for an internal error."""
        try:
            self.kernel.check(proof)
        except KernelError as error:
            from fcore.driver.refusals import describe

            raise DiagnosticError(describe(error, self.kernel, proof, generated=True)) from None
        return proof

    def closure(self, declarations: Iterable[Declaration]) -> list[Declaration]:
        """The declarations, after the others that they rest on."""
        from fcore.driver.evidence import closure

        return closure(self.signature, declarations)

    def excerpt(self, declarations: Iterable[Declaration]) -> str:
        """Their closure, as a self-contained `.fc` program."""
        from fcore.driver.evidence import excerpt

        return excerpt(self.signature, declarations)
