"""Words a failed coercion: the position, the chain of fields behind its role, and the ways out."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import attrs

from fcore import Analysis, Diagnostic
from fcore.build import (
    FAT_ARROW,
    Calculus,
    Coercion,
    Con,
    Eq,
    Family,
    Newtype,
    Role,
    Type,
    Var,
    apply,
    forall,
    spine,
    split_arrow,
)
from fcore.extend import Obstacle, Position, Reason, RefusedCoercion, Refuted, Related, listed
from roles.chains import Chains
from roles.coercible import Prover, Unproved
from roles.uses import Cause

_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")


class Account(NamedTuple):
    notes: list[str]
    related: list[Related]
    help: list[str]


class Explainer:
    """Says why the solver refuted a goal, and tries the imports and contexts that might mend it."""

    def __init__(self, analysis: Analysis, prover: Prover, chains: Chains) -> None:
        self._prover, self._chains = prover, chains
        self._program, self._kernel, self._interface = analysis.program, analysis.kernel, analysis.interface
        self._show_type: Callable[[Type], str] = self._program.show_type

    def show(self, goal: Eq) -> str:
        role = "CTP"[goal.role] if self._program.calculus is Calculus.FC2 else goal.role.name
        return f"{self._show_type(goal.left)} ~{role} {self._show_type(goal.right)}"

    def add_reasons(self, refused: RefusedCoercion) -> Diagnostic:
        goal, found = refused.wanted, refused.diagnostic
        solver = self._prover.solver(refused.variables, refused.unwrappable)
        outcome = solver.prove(goal.left, goal.right, goal.role)
        if not isinstance(outcome, Refuted):
            return found
        notes, related, help = self.account(Unproved(goal, outcome, refused.variables, refused.unwrappable))
        return attrs.evolve(
            found, notes=(*found.notes, *notes), related=(*found.related, *related), help=(*found.help, *help)
        )

    def account(self, failure: Unproved, subject: str | None = None, context: str = "to the context") -> Account:
        obstacle = failure.refuted.obstacles[0]
        blame = obstacle.blame
        needed = blame.goal if blame else obstacle.goal
        self._show_type = self._program.show_apart([failure.goal, needed, obstacle.goal])
        account = Account([], [], [])
        if subject or needed is not failure.goal:
            account.notes.append(f"{subject or 'this'} needs `{self.show(needed)}`{_where(obstacle.path)}")
        if blame:
            self._blame(blame, account)
        else:
            account.notes.append(f"but {self._dead_end(obstacle)}")
            account.related.extend(self._annotations_passed(obstacle))
        account.help[:0] = [*self._imports(failure), *self._constraints(failure, context)]
        return account

    def _blame(self, blame: Position, account: Account) -> None:
        """A nominal position has asked for the very same type."""
        head = blame.head
        declaration = self._chains.types.get(head.name) if isinstance(head, Con) else None
        if head is None:
            account.notes.append("but the types in an equality or a kind must be the very same")
        elif declaration is None or blame.index >= len(declaration.params):
            shown = self._show_type(head)
            account.notes.append(f"but `{shown}` could be any type constructor, so its argument is nominal")
        elif isinstance(declaration, Family):
            account.notes.append(f"but `{self._chains.name(declaration.name)}` is a family, which can tell them apart")
        else:
            slot, name = (declaration.name, blame.index), self._chains.name(declaration.name)
            last = self._chains.chain(slot)[-1]
            related, notes = self._chains.cite(slot)
            if last.slot == slot and last.cause is Cause.DECLARED and not related:
                account.notes.append(f"but {notes[0]}")
                return
            account.notes.extend([f"but the `{self._chains.parameter(slot)}` of `{name}` is nominal", *notes])
            account.related.extend(related)
            if last.cause is Cause.ANNOTATION:
                annotated = self._chains.name(last.slot[0])
                account.help.append(f"if no invariant of `{annotated}` rests on it, relax its role annotation")

    def _annotations_passed(self, obstacle: Obstacle) -> list[Related]:
        """The chain of a position that would be phantom but for an annotation."""
        for position in obstacle.path:
            name = position.head.name if isinstance(position.head, Con) else ""
            slot, known = (name, position.index), self._chains.types.get(name)
            if known and position.index < len(known.params) and self._chains.chain(slot)[-1].cause is Cause.ANNOTATION:
                return self._chains.cite(slot)[0]
        return []

    def _dead_end(self, obstacle: Obstacle) -> str:
        left, right = self._show_type(obstacle.goal.left), self._show_type(obstacle.goal.right)
        if obstacle.reason is Reason.APPLIED_VARIABLE:
            variable = self._show_type(spine(obstacle.goal.left)[0])
            return f"`{variable}` could be any type constructor, so its argument is nominal"
        if obstacle.reason is Reason.STUCK_FAMILY:
            arities = self._kernel.signature.arities
            return f"`{left if spine(obstacle.goal.left)[0] in arities else right}` is a family that does not reduce"
        if obstacle.reason is Reason.RECURSIVE_NEWTYPE:
            return "unwrapping these recursive newtypes never ends"
        if obstacle.reason is Reason.VARIABLE:
            return f"nothing in scope relates `{left}` to `{right}`"
        if obstacle.hidden:
            return f"the constructor of `{self._newtype(obstacle.hidden[-1].equation.left)}` is not in scope"
        for side in (obstacle.goal.left, obstacle.goal.right):
            head = spine(side)[0]
            if isinstance(head, Con) and isinstance(self._chains.types.get(head.name), Newtype):
                if obstacle.goal.role is Role.N:
                    return f"the newtype `{self._newtype(side)}` equals its body in representation only"
                return f"the newtype `{self._newtype(side)}` needs more arguments to be unwrapped"
        return f"`{left}` and `{right}` are different types, and neither is a newtype to unwrap"

    def _newtype(self, left: Type) -> str:
        head = spine(left)[0]
        return self._chains.name(head.name) if isinstance(head, Con) else self._show_type(head)

    def _holds(self, failure: Unproved, givens: Sequence[Var], unwrappable: Callable[[str], bool]) -> bool:
        solver = self._prover.solver([*failure.variables, *givens], unwrappable)
        return isinstance(solver.prove(failure.goal.left, failure.goal.right, failure.goal.role), Coercion)

    def _imports(self, failure: Unproved) -> list[str]:
        """Offered only if it would mend the goal. One newtype may hide another, hence the rounds."""
        if self._interface is None:
            return []
        wrappers: dict[str, tuple[str, str]] = {}
        outcome: object = failure.refuted
        while isinstance(outcome, Refuted):
            known = len(wrappers)
            for rule in [rule for obstacle in outcome.obstacles for rule in obstacle.hidden]:
                wrapper = self._interface.wrapper(rule.axiom)
                if wrapper and wrapper.module:
                    wrappers[rule.axiom] = wrapper.constructor, wrapper.module
            if len(wrappers) == known:
                return []
            solver = self._prover.solver(
                failure.variables, lambda axiom: axiom in wrappers or failure.unwrappable(axiom)
            )
            outcome = solver.prove(failure.goal.left, failure.goal.right, failure.goal.role)
        imports = [f"`{constructor}` from `{module}`" for constructor, module in wrappers.values()]
        return [f"import the constructor {' and '.join(imports)}"] if isinstance(outcome, Coercion) else []

    def _constraints(self, failure: Unproved, context: str) -> list[str]:
        """Offered only if they would mend the goal."""
        if self._interface is None:
            return []
        remedies, scope = self._interface.remedies(), frozenset(failure.variables)
        givens: dict[Type, str] = {}
        for obstacle in failure.refuted.obstacles:
            goal = obstacle.blame.goal if obstacle.blame else obstacle.goal
            variables, premise, wanted = self._generalise(goal)
            if wanted.role is Role.R and (isinstance(spine(wanted.left)[0], Var) or isinstance(wanted.right, Var)):
                scheme = forall([*variables, *([Var("c", premise)] if premise else [])], wanted)
                if scheme.free <= scope:
                    givens.setdefault(scheme, remedies.constraint(variables, premise, wanted))
        if not (givens and self._holds(failure, [Var("given", each) for each in givens], failure.unwrappable)):
            return []
        return [f"add {listed(list(givens.values()))} {context}"]

    def _generalise(self, goal: Eq) -> tuple[tuple[Var, ...], Eq | None, Eq]:
        """`f A ~R f B` follows from `forall x y. x ~R y => f x ~R f y`."""
        (head, lefts), (other, rights) = spine(goal.left), spine(goal.right)
        if not (isinstance(head, Var) and head is other and len(lefts) == len(rights)):
            return (), None, goal
        changed = [index for index in range(len(lefts)) if lefts[index] is not rights[index]]
        if len(changed) != 1:
            return (), None, goal
        kinds = [self._kernel.kind_of(arg) for arg in lefts]
        args = [Var("x" if index in changed else f"z{index}", kind) for index, kind in enumerate(kinds)]
        x, y = args[changed[0]], Var("y", kinds[changed[0]])
        wanted = Eq(Role.R, apply(head, args), apply(head, [y if arg is x else arg for arg in args]))
        return (*args, y), Eq(Role.R, x, y), wanted


def _where(path: Sequence[Position]) -> str:
    """Which argument of a function's type the path enters, or its result."""
    arrows = 0
    for position in path:
        if position.head is None:
            continue
        if not split_arrow(position.goal.left):
            break
        is_context = position.head is FAT_ARROW
        if position.index == 0:
            ordinal = _ORDINALS[arrows] if arrows < len(_ORDINALS) else f"{arrows + 1}th"
            return ", in its context" if is_context else f", in its {ordinal} argument"
        arrows += not is_context
    return ", in its result" if arrows else ""
