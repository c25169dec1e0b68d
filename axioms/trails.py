"""Rewriting a type until its head can change no more, a little at a time, since that may never be."""

from collections.abc import Callable

from axioms.rewriting import Outermost
from fcore.build import Con, Refl, Role, Type, spine, trans
from fcore.extend import OutOfFuelError, Program, Reduction, Rewriter, Rule, Theory


class Engine:
    """Two ways to rewrite, on one meter: by need, which is fast, and at all outermost redexes, which is fair."""

    def __init__(self, theory: Theory, program: Program, unwrappable: Callable[[str], bool] | None = None) -> None:
        self.theory, self.program, self._unwrappable = theory, program, unwrappable
        self._by_need: dict[int, Rewriter] = {}
        self.rewriter = self.by_need(0)
        self.outermost = Outermost(theory, self.rewriter)
        self.other_work = 0

    def by_need(self, fuel: int) -> Rewriter:
        if fuel not in self._by_need:
            self._by_need[fuel] = self.theory.rewriter(self._unwrappable, fuel)
        return self._by_need[fuel]

    @property
    def spent(self) -> int:
        return self.other_work + self.outermost.spent + sum([each.spent for each in self._by_need.values()])

    def waiting_rules(self, type_: Type, role: Role) -> list[Rule]:
        """Those that apply to the type, or that may once its arguments are rewritten."""
        return [rule for rule in self.theory.applicable(type_) if self.rewriter.is_usable(rule, role)]


class Trail:
    """The reducts of a type so far, oldest first, each without its outer casts."""

    def __init__(self, engine: Engine, start: Type, role: Role) -> None:
        self._engine, self._role = engine, role
        self.reducts: list[Reduction] = []
        self.positions: dict[Type, int] = {}
        self.is_stable = False
        """No rewriting of the last reduct can change its head."""
        self.has_ended = False
        """It is stable, or has come back to where it was."""
        self._add(Reduction(start, Refl(start)))

    def advance(self, allowance: int) -> None:
        """Spends about the allowance in each of the two ways, unless the head settles first."""
        if self.has_ended:
            return
        engine, last = self._engine, self.reducts[-1]
        try:
            self._add(engine.by_need(allowance).head_normalise(last.type, self._role))
            self.is_stable = self.has_ended = True
        except OutOfFuelError:
            limit = engine.spent + allowance
            while not self.has_ended and engine.spent < limit:
                self._step(self.reducts[-1].type)

    def _step(self, last: Type) -> None:
        engine = self._engine
        engine.other_work += 1
        head = spine(last)[0]
        may_compute = (
            isinstance(head, Con)
            and head in engine.theory.signature.arities
            and engine.program.unlisted_equations(head.name)
        )
        may_change = may_compute or engine.waiting_rules(last, self._role)
        change = engine.outermost.step(last, self._role) if may_change else None
        self.is_stable = change is None
        self.has_ended = change is None or not self._add(Reduction(*change))

    def _add(self, step: Reduction) -> bool:
        """False if the trail has been there before."""
        reduct, to_reduct = self._engine.theory.uncast(step.type)
        proof = trans(step.proof, to_reduct)
        if reduct in self.positions:
            return False
        self.positions[reduct] = len(self.reducts)
        self.reducts.append(Reduction(reduct, trans(self.reducts[-1].proof, proof) if self.reducts else proof))
        return True
