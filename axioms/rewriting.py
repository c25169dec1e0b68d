"""Γ ⊢ φ ⇝ φ′: one parallel step of Figure 7 in the FC₂ paper, with its coercion (Theorem 19)."""

from collections.abc import Callable

from fcore.solve.congruence import Change, chain, change_parts
from fcore.solve.rewriting import Rewriter, Step
from fcore.syntax.types import Role, Type


def parallel_step(rewriter: Rewriter, type_: Type, role: Role, fires: Callable[[Step], bool] | None = None) -> Change:
    """Rewrites the arguments, and then the head if it has come to match an axiom.

    The relation may leave any redex alone. `fires` chooses, for each occurrence; by default all do.
    """
    done: dict[tuple[Type, Role], Change] = {}

    def rewrite(part: Type, at: Role) -> Change:
        if fires is not None or (part, at) not in done:
            inside = change_parts(rewriter.kernel, part, at, rewrite)  # RVar, RConst, RAll
            step = rewriter.step(inside[0] if inside else part, at)  # RRed
            is_taken = step is not None and (fires is None or fires(step))
            done[part, at] = chain(inside, (step.result, step.proof) if step and is_taken else None)
        return done[part, at]

    return rewrite(type_, min(role, Role.R))


class Outermost:
    """The parallel step that fires each outermost redex. Repeated, it starves none, so no loop hides a normal form."""

    def __init__(self, rewriter: Rewriter, record: Callable[[Step], None] | None = None) -> None:
        self._rewriter, self._record = rewriter, record
        self._done: dict[tuple[Type, Role], Change] = {}
        self.spent = 0
        """One for each step, and for each type that was rebuilt around one."""

    def step(self, type_: Type, role: Role) -> Change:
        """None for a normal form."""
        if (type_, role) not in self._done:
            step = self._rewriter.step(type_, role)
            if step and self._record:
                self._record(step)
            change = (step.result, step.proof) if step else change_parts(self._rewriter.kernel, type_, role, self.step)
            self._done[type_, role] = change
            self.spent += change is not None
        return self._done[type_, role]
