"""Γ ⊢ φ ⇝ φ′: one parallel step of Figure 7 in the FC₂ paper, with its coercion (Theorem 19)."""

from collections.abc import Callable

from fcore.build import Coercion, Role, Trans, Type
from fcore.extend import Rewriter, Step, Theory

Change = tuple[Type, Coercion] | None
"""What a type became, and the proof that leads there; None if it stayed."""


def parallel_step(
    theory: Theory, rewriter: Rewriter, type_: Type, role: Role, fires: Callable[[Step], bool] | None = None
) -> Change:
    """Rewrites the arguments, and then the head if it has come to match an axiom.

    The relation may leave any redex alone. `fires` chooses, for each occurrence; by default all do.
    """
    done: dict[tuple[Type, Role], Change] = {}

    def rewrite(part: Type, at: Role) -> Change:
        if fires is not None or (part, at) not in done:
            inside = theory.change_parts(part, at, rewrite)  # RVar, RConst, RAll
            step = rewriter.step(inside[0] if inside else part, at)  # RRed
            if step is None or (fires is not None and not fires(step)):
                done[part, at] = inside
            else:
                done[part, at] = step.result, Trans(inside[1], step.proof) if inside else step.proof
        return done[part, at]

    return rewrite(type_, min(role, Role.R))


class Outermost:
    """The parallel step that fires each outermost redex. Repeated, it starves none, so no loop hides a normal form."""

    def __init__(self, theory: Theory, rewriter: Rewriter, record: Callable[[Step], None] | None = None) -> None:
        self._theory, self._rewriter, self._record = theory, rewriter, record
        self._done: dict[tuple[Type, Role], Change] = {}
        self.spent = 0
        """One for each step, and for each type that was rebuilt around one."""

    def step(self, type_: Type, role: Role) -> Change:
        """None for a normal form."""
        if (type_, role) not in self._done:
            step = self._rewriter.step(type_, role)
            if step and self._record:
                self._record(step)
            change = (step.result, step.proof) if step else self._theory.change_parts(type_, role, self.step)
            self._done[type_, role] = change
            self.spent += change is not None
        return self._done[type_, role]
