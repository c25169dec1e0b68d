"""Whether two types are joinable: a checked coercion, the clash, or why neither was found."""

import attrs

from axioms import codes
from axioms.joining import Clash, Search
from axioms.questions import breaks_good, certified, fuel_of, in_stages, is_call, why_it_may_reduce
from axioms.reduction import why_stuck
from axioms.results import Joinable, NotJoinable, Undecided
from axioms.trails import Engine
from axioms.wording import Wording, head_name
from fcore import Analysis, Diagnostic
from fcore.build import Coercion, Con, Eq, Newtype, Role, Type, Var, in_order, spine
from fcore.extend import Goal, Position, RefusedCoercion, Refuted

_MOST_POSITIONS = 5


def prove(analysis: Analysis, goal: Goal, fuel: int | None) -> Joinable | NotJoinable | Undecided:
    return _Question(analysis, goal, fuel_of(analysis, fuel)).answer()


class _Question:
    """One claim to prove: it tries the solver and the search in turn, and words the answer."""

    def __init__(self, analysis: Analysis, goal: Goal, fuel: int) -> None:
        claim, self._unwrappable = goal
        assert isinstance(claim, Eq)
        self._analysis, self._claim, self._fuel, self._words = analysis, claim, fuel, Wording(analysis.program)

    def answer(self) -> Joinable | NotJoinable | Undecided:
        """GHC's own strategy comes first, as its proofs are the ones a reader expects. Only the search is complete."""
        analysis, claim = self._analysis, self._claim
        engine = Engine(analysis.theory, analysis.program, self._unwrappable)
        is_good = not any(map(breaks_good, analysis.diagnostics))
        search = Search(engine, lambda pair: is_good and not self._why_unsettled(pair), tries_every_rule=not is_good)
        by_ghc: object = None
        for fuel in in_stages(self._fuel):
            if not isinstance(by_ghc, Refuted):
                half = max(0, fuel - engine.spent) // 2
                solver = analysis.theory.solver((), self._unwrappable, half)
                if isinstance(by_ghc := solver.prove(claim.left, claim.right, claim.role), Coercion):
                    return self._joinable(by_ghc)
                engine.other_work += solver.rewriter.spent
            if (found := search.join(claim, fuel)) is not None:
                break
        spent = min(engine.spent, self._fuel)
        if isinstance(found, Coercion):
            return self._joinable(found)
        if not is_good:
            message = f"no coercion found for {self._words.claim(claim)}, but the axioms are not Good"
            return Undecided(spent=spent, diagnostic=codes.NOT_GOOD.at(None, message))
        if found is None:
            return Undecided(spent=spent, diagnostic=self._left_open(search, spent))
        positions = [each.position for each in found.way_down() if each.position]
        shown = [each.goal for each in positions[:_MOST_POSITIONS]]
        self._words = Wording(analysis.program, [claim, found.pair, *shown])
        if vague := next(filter(self._has_unknown_role, positions), None):
            message = (
                f"{self._words.claim(vague.goal)} depends on a role of `{head_name(vague.goal.left)}` that is unknown"
            )
            return Undecided(spent=spent, diagnostic=codes.UNKNOWN.at(None, message))
        return NotJoinable(clash=found.pair, diagnostic=self._clash(found, positions, by_ghc))

    def _joinable(self, coercion: Coercion) -> Joinable:
        return Joinable(coercion=coercion, write_evidence=certified(self._analysis, self._claim, coercion))

    def _why_unsettled(self, pair: Eq) -> Diagnostic | None:
        calls = [side for side in (pair.left, pair.right) if is_call(self._analysis, side)]
        return next(filter(None, [why_it_may_reduce(self._analysis, call) for call in calls]), None)

    def _has_unknown_role(self, position: Position) -> bool:
        if not isinstance(position.head, Con) or position.goal.role is Role.N:
            return False
        hoped = self._analysis.inferred.hopeful.get(position.head.name, ())
        return position.index < len(hoped) and hoped[position.index] > position.role

    def _left_open(self, search: Search, spent: int) -> Diagnostic:
        claim = self._words.claim(self._claim)
        if not search.is_exhausted:
            message = f"no common reduct for {claim} within the fuel, of which all {spent} steps were spent"
            return codes.OUT_OF_FUEL.at(None, message, help=["give more with --fuel"], details={"spent": spent})
        if unsettled := next(filter(None, map(self._why_unsettled, search.open_questions)), None):
            return unsettled
        reason = "its casts cannot be followed" if search.open_questions else "rewriting goes round in a circle"
        message = f"no common reduct for {claim} after {spent} steps, and more fuel would not help: {reason}"
        return codes.OUT_OF_FUEL.at(None, message, details={"spent": spent})

    def _clash(self, clash: Clash, positions: list[Position], by_ghc: object) -> Diagnostic:
        words, pair, claim = self._words, clash.pair, self._claim
        left, right = words.type(pair.left), words.type(pair.right)
        first = positions[0].goal if positions else pair
        moves = [
            (start, end) for start, end in ((claim.left, first.left), (claim.right, first.right)) if start is not end
        ]
        found = codes.NOT_JOINABLE.at(
            None,
            f"not joinable: `{left}` clashes with `{right}` at role {words.role(pair.role)}",
            notes=[f"`{words.type(start)}` rewrites to `{words.type(end)}`" for start, end in moves],
            details={"claim": words.claim(claim), "clash": [left, right], "role": words.role(pair.role)},
        )
        obstacle = by_ghc.obstacles[0] if isinstance(by_ghc, Refuted) else None
        if obstacle and (obstacle.blame or obstacle.hidden) and self._analysis.kernel.features.kinds_are_types:
            refused = RefusedCoercion(found, claim, tuple(in_order(claim.free)), self._unwrappable)
            return self._analysis.inferred.explain(refused, self._analysis)
        notes = [self._position(each) for each in positions[:_MOST_POSITIONS]]
        if len(positions) > _MOST_POSITIONS:
            notes.append(f"and so on, {len(positions)} levels down")
        notes += [note for side in (pair.left, pair.right) if (note := self._why_it_stays(side, pair.role))]
        return attrs.evolve(found, notes=(*found.notes, *notes))

    def _position(self, position: Position) -> str:
        """The parts are shown rather than numbered, since a source may hide some arguments."""
        if position.head is None or position.goal.role is Role.P:
            return f"`{self._words.claim(position.goal)}` needs its parts to be equal"
        parts = [spine(side)[1][position.index] for side in (position.goal.left, position.goal.right)]
        return f"`{self._words.claim(position.goal)}` needs `{self._words.claim(Eq(position.role, *parts))}`"

    def _why_it_stays(self, side: Type, role: Role) -> str | None:
        head, shown = spine(side)[0], self._words.type(side)
        if isinstance(head, Var):
            return f"`{self._words.type(head)}` is a variable, which is equal to itself alone"
        if head in self._analysis.kernel.signature.arities and is_call(self._analysis, side):
            return f"`{shown}` is stuck: {why_stuck(self._analysis, side).reason}"
        declared = self._analysis.kernel.signature.types.get(head.name) if isinstance(head, Con) else None
        if isinstance(declared, Newtype) and role is Role.N:
            return f"`{shown}` is a newtype, which unwraps only at role {self._words.role(Role.R)}"
        return None
