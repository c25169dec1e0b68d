"""The tally of a run of `fcore ghc`."""

from collections import Counter
from typing import Any, NamedTuple

import attrs

from fcore.diagnostics.wording import counted
from fcore.sources.ghc.reading import CoreModule
from fcore.syntax.coercions import AxiomCo, Coercion, Refl

_LARGEST_SHOWN = 5
_AXIOMS_SHOWN = 3


class Large(NamedTuple):
    size: int
    module: str
    stage: str
    binding: str
    axioms: dict[str, int]
    """The most used, with their numbers of uses."""


@attrs.define
class Summary:
    """Every coercion is counted once, in one of the four outcomes. Two of them are counted by reason."""

    modules: set[str] = attrs.Factory(set)
    checked: int = 0
    rejected: int = 0
    assumed: Counter[str] = attrs.Factory(Counter)
    not_translated: Counter[str] = attrs.Factory(Counter)
    largest: list[Large] = attrs.Factory(list)
    """At most one for each binding."""

    def add(self, module: CoreModule) -> None:
        self.modules.add(module.name)
        best = {(each.module, each.binding): each for each in self.largest}
        translated = sorted([each for each in module.occurrences if each.proofs], key=lambda each: each.size)
        by_binding = {each.binding: each for each in translated}
        for occurrence in sorted(by_binding.values(), key=lambda each: -each.size)[:_LARGEST_SHOWN]:
            key = module.name, occurrence.binding
            if key not in best or best[key].size < occurrence.size:
                axioms = dict(_axiom_uses(occurrence.proofs[0].body, {}).most_common(_AXIOMS_SHOWN))
                best[key] = Large(occurrence.size, module.name, module.stage, occurrence.binding, axioms)
        self.largest = sorted(best.values(), key=lambda each: -each.size)[:_LARGEST_SHOWN]

    @property
    def total(self) -> int:
        return self.checked + self.rejected + self.assumed.total() + self.not_translated.total()

    def as_text(self) -> str:
        lines = [f"{counted(self.total, 'coercion')} in {counted(len(self.modules), 'module')}"]
        lines += [f"{self.checked:>9,} checked", f"{self.rejected:>9,} rejected"]
        for title, reasons in (("assumed", self.assumed), ("not translated", self.not_translated)):
            lines.append(f"{reasons.total():>9,} {title}")
            lines += [f"{count:>13,} {reason}" for reason, count in reasons.most_common()]
        if self.largest:
            lines.append("largest, in nodes:")
        for each in self.largest:
            uses = ", ".join([f"{count:,} x {axiom}" for axiom, count in each.axioms.items()]) or "no axiom"
            lines.append(f"{each.size:>9,} in {each.module}.{each.binding}: {uses}")
        return "\n".join(lines)

    def as_json(self) -> dict[str, Any]:
        return {
            "modules": sorted(self.modules),
            "coercions": self.total,
            "checked": self.checked,
            "rejected": self.rejected,
            "assumed": self.assumed.total(),
            "not_translated": self.not_translated.total(),
            "reasons": {"assumed": dict(self.assumed), "not_translated": dict(self.not_translated)},
            "largest": [each._asdict() for each in self.largest],
        }


def _axiom_uses(proof: Coercion, done: dict[Coercion, Counter[str]]) -> Counter[str]:
    """In the coercion as a tree, which is how GHC holds it."""
    if proof not in done:
        uses = Counter([proof.name] if isinstance(proof, AxiomCo) else [])
        for part in proof.children():
            if isinstance(part, Coercion) and not isinstance(part, Refl):
                uses.update(_axiom_uses(part, done))
        done[proof] = uses
    return done[proof]
