"""GHC's conditions for reduction to end, which UndecidableInstances lifts. Consistency does not need them."""

import enum
from collections import Counter
from collections.abc import Container, Iterator, Mapping, Sequence
from typing import NamedTuple

from fcore.kernel.signature import Rule
from fcore.syntax.binding import in_order
from fcore.syntax.builtins import ARROW, FAT_ARROW
from fcore.syntax.types import App, Con, Forall, Type, Var, apply, erase, spine


class Growth(enum.StrEnum):
    NESTED = enum.auto()
    MORE_OFTEN = enum.auto()
    NO_SMALLER = enum.auto()


class RiskyCall(NamedTuple):
    growth: Growth
    rule: Rule
    call: Type
    culprit: Type
    """The inner call, the variable that is copied, or the call itself."""


class Termination:
    """Measures types as GHC does, kind arguments included, and each shared part once."""

    def __init__(self, arities: Mapping[Type, int], ignored: Container[Type] = ()) -> None:
        self._arities, self._ignored = arities, ignored
        self._sizes: dict[Type, int] = {}
        self._uses: dict[Type, Counter[Var]] = {}

    def risky_call(self, rule: Rule) -> RiskyCall | None:
        """The first call on the right that might not be closer to the end than the left side is."""
        patterns = spine(erase(rule.equation.left))[1]
        for call in self._calls([erase(rule.equation.right)]):
            args = spine(call)[1]
            for inner in self._calls(args):
                return RiskyCall(Growth.NESTED, rule, call, inner)
            if copied := self._total_uses(args) - self._total_uses(patterns):
                return RiskyCall(Growth.MORE_OFTEN, rule, call, in_order(copied)[-1])
            if self._total_size(args) >= self._total_size(patterns):
                return RiskyCall(Growth.NO_SMALLER, rule, call, call)
        return None

    def _calls(self, types: Sequence[Type]) -> Iterator[Type]:
        """The outermost applications of families, each cut to its arity."""
        seen: set[Type] = set()
        pending = list(reversed(types))
        while pending:
            part = pending.pop()
            if part not in seen:
                seen.add(part)
                head, args = spine(part)
                if head in self._arities and head not in self._ignored:
                    yield apply(head, args[: self._arities[head]])
                else:
                    pending += [part.body] if isinstance(part, Forall) else reversed(args)

    def _total_size(self, types: Sequence[Type]) -> int:
        return sum([self._size(part) for part in types])

    def _size(self, type_: Type) -> int:
        if not isinstance(type_, App):
            return self._size(type_.body) if isinstance(type_, Forall) else 1
        if type_ not in self._sizes:
            self._sizes[type_] = _own_size(type_) + self._total_size(type_.args)
        return self._sizes[type_]

    def _total_uses(self, types: Sequence[Type]) -> Counter[Var]:
        total: Counter[Var] = Counter()
        for part in types:
            if part.free:
                if part not in self._uses:
                    if isinstance(part, Var):
                        self._uses[part] = Counter([part]) + self._total_uses([erase(part.kind)])
                    else:
                        self._uses[part] = self._total_uses([c for c in part.children() if isinstance(c, Type)])
                total.update(self._uses[part])
        return total


def _own_size(application: App) -> int:
    """GHC counts each application of a variable, and the arguments of `->` that FC leaves out."""
    if application.head is ARROW or application.head is FAT_ARROW:
        return 2 if len(application.args) == 2 else 4
    return 1 if isinstance(application.head, Con) else 1 + len(application.args)
