"""One undecided finding for each thing that could not be found, if some answer depends on it."""

from collections.abc import Iterator

from fcore import Analysis, Diagnostic, Place
from fcore.build import Con
from fcore.extend import Related, Unknown
from roles import codes
from roles.chains import Chains
from roles.inference import Slot
from roles.uses import Cause

MOST_DEPENDANTS_SHOWN = 5


class Unknowns:
    """Gathers the answers that depend on each cause."""

    def __init__(self, analysis: Analysis, chains: Chains) -> None:
        self._program, self._chains, self._hopeful = analysis.program, chains, analysis.inferred.hopeful
        self._dependants: dict[str, tuple[Unknown, dict[str, Place | None]]] = {}
        self._causes: dict[Slot, list[str]] | None = None

    def add(self, constant: str, answer: str, place: Place | None) -> bool:
        """Says whether the constant is unknown, or is a type with an unknown role."""
        if constant in self._program.unknown:
            constants = [constant]
        else:
            positions = range(len(self._hopeful.get(constant, ())))
            constants = [each for position in positions for each in self.causes().get((constant, position), ())]
        for each in constants:
            unknown = self._program.unknown[each]
            if unknown.place:  # One with no place has been reported already.
                self._dependants.setdefault(unknown.cause, (unknown, {}))[1].setdefault(answer, place)
        return bool(constants)

    def add_roles(self) -> None:
        for name, info in self._program.types.items():
            if name in self._hopeful and self._chains.roles[name] != self._hopeful[name]:
                self.add(name, f"the roles of `{info.name}`", self._chains.types[name].place)

    def causes(self) -> dict[Slot, list[str]]:
        """For each unknown role, the unknown constants that it rests on."""
        if self._causes is None:
            self._causes = self._find_causes()
        return self._causes

    def _find_causes(self) -> dict[Slot, list[str]]:
        causes: dict[Slot, list[str]] = {
            (name, position): []
            for name, roles in self._hopeful.items()
            for position, role in enumerate(roles)
            if role is not self._chains.roles[name][position]
        }
        users: dict[Slot, list[Slot]] = {}
        pending: list[tuple[Slot, str]] = []
        for slot in causes:
            for use in self._chains.uses.of(slot):
                if use.cause is Cause.UNKNOWN and isinstance(use.head, Con):
                    pending.append((slot, use.head.name))
                if use.next:
                    users.setdefault(use.next, []).append(slot)
        for slot, constant in pending:
            if constant not in causes[slot]:
                causes[slot].append(constant)
                pending += [(user, constant) for user in users.get(slot, ())]
        return causes

    def findings(self) -> Iterator[Diagnostic]:
        for unknown, answers in self._dependants.values():
            first = next(iter(answers))
            others = f", and {len(answers) - 1} more," if len(answers) > 1 else ""
            shown = list(answers.items())[:MOST_DEPENDANTS_SHOWN]
            yield codes.UNKNOWN.at(
                unknown.place,
                f"{first}{others} cannot be decided: {unknown.cause}",
                related=[Related(at, f"it decides {answer}") for answer, at in shown if at],
                help=["for a missing package, name its source with `--dependency DIR`, or ask GHC with `--ghc`"],
                details={"cause": unknown.cause, "undecided": list(answers)},
            )
