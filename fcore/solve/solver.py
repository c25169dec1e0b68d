"""Proves nominal and representational equalities under givens: `~` and `Coercible`."""

from __future__ import annotations

import copy
from collections.abc import Callable, Container, Iterable, Mapping

from fcore.host.stack import deep
from fcore.kernel import Kernel
from fcore.solve import failures
from fcore.solve.failures import Failure
from fcore.solve.givens import Assumer, Given
from fcore.solve.inert import Fact
from fcore.solve.outcomes import Reason, Refuted, Undecided
from fcore.solve.rewriting import Compute, OutOfFuelError, Rewriter, always
from fcore.solve.search import Attempt, Metas
from fcore.syntax.coercions import Coercion, Refl
from fcore.syntax.types import Eq, Role, Type, Var

__all__ = ["Given", "Metas", "Solver"]


class Solver:
    """It follows GHC 9.0, so a goal that it refutes may yet have a proof that GHC would not find.

    `unknown` names the constants of which nothing is known, and `hopeful` gives the roles that
    types would have were those as coarse as can be: a failure that rests on either is undecided.
    At R it uses a quantified given in one direction, and one that can never hold only for that very goal.
    GHC draws no evidence from the injectivity of a family; `injective_givens` does.
    """

    def __init__(
        self,
        kernel: Kernel,
        *,
        unwrappable: Callable[[str], bool] = always,
        compute: Compute | None = None,
        unknown: Container[str] = (),
        hopeful: Mapping[str, tuple[Role, ...]] | None = None,
        fuel: int | None = None,
        metas: Metas | None = None,
        injective_givens: bool = False,
    ) -> None:
        self.kernel, self.unknown, self.hopeful, self.metas = kernel, unknown, hopeful or {}, metas
        self.rewriter = Rewriter(kernel, unwrappable=unwrappable, compute=compute, fuel=fuel)
        self.added: tuple[Fact, ...] = ()
        """What the last `assume` taught: rules, with a variable or a call on the left, and irreducible pairs."""
        self._injective_givens, self._givens_have_metas = injective_givens, False
        self._solved: dict[tuple[Type, Type, Role], Coercion | Failure] = {}

    @deep
    def assume(self, givens: Iterable[Given]) -> Solver:
        """The solver for a nested scope. Variables that stand for no equality are passed over."""
        listed = list(givens)
        claims = [given.kind if isinstance(given, Var) else given[0] for given in listed]
        metas = self._metas_in(claims)
        assumer = Assumer(self.rewriter, metas, self._injective_givens)
        for given in listed:
            assumer.assume(given)
        inner = copy.copy(self)
        inner.rewriter, inner.added, inner._solved = assumer.rewriter, tuple(assumer.added), {}
        inner._givens_have_metas |= bool(metas)
        return inner

    def _metas_in(self, types: Iterable[Type]) -> list[Var]:
        return [each for type_ in types for each in type_.free if self.metas.is_meta(each)] if self.metas else []

    @property
    def contradiction(self) -> Fact | None:
        """An equality of two types that clash, or of a type and a part of it, that the givens prove."""
        return self.rewriter.givens.contradiction if self.rewriter.givens else None

    @property
    def rules(self) -> list[Fact]:
        """The givens, as rules that each rewrite a variable or a family call."""
        return list(self.rewriter.givens.rules.values()) if self.rewriter.givens else []

    def prove(self, left: Type, right: Type, role: Role) -> Coercion | Refuted | Undecided:
        """The kernel has not seen the coercion."""
        if left is right:
            return Refl(left)
        role = min(role, self.kernel.features.coarsest_role)
        found = self._solved.get((left, right, role))
        return found if isinstance(found, Coercion) else self._search(left, right, role)

    @deep
    def _search(self, left: Type, right: Type, role: Role) -> Coercion | Refuted | Undecided:
        # What rests on a metavariable holds only for now.
        is_lasting = not self._givens_have_metas and not self._metas_in([left, right])
        solved = self._solved if is_lasting else {}
        attempt = Attempt(self, solved)
        try:
            found = self.rewriter.metered(left, lambda: attempt.run(left, right, role))
        except OutOfFuelError:
            found = failures.stuck(Eq(role, left, right), Reason.OUT_OF_FUEL)
        solved[left, right, role] = found  # Even after a loop, which the same goal would only run again.
        return failures.outcome(found) if isinstance(found, Failure) else found
