"""GHC's conditions for reduction to end, which UndecidableInstances lifts. Consistency does not need them."""

import enum
from collections import Counter
from collections.abc import Container, Iterator, Mapping, Sequence
from typing import NamedTuple

from fcore.build import ARROW, App, Forall, Type, Var, apply, erase, in_order, spine, split_arrow
from fcore.extend import Rule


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
    """Measures types as GHC does, kind arguments included, and each shared part once.

    An `unknown` constant may be a family of any arity. Its first argument is only its kind.
    """

    def __init__(self, arities: Mapping[Type, int], unknown: Container[Type]) -> None:
        self._arities, self._unknown = arities, unknown
        self._sizes: dict[Type, int] = {}
        self._uses: dict[Type, Counter[Var]] = {}

    def risky_call(self, rule: Rule) -> RiskyCall | None:
        """The first call on the right that might not be closer to the end than the left side is."""
        patterns = spine(erase(rule.equation.left))[1]
        for call in self._calls([erase(rule.equation.right)]):
            head, args = spine(call)
            args = args[head in self._unknown :]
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
                if head in self._arities:
                    yield part if head in self._unknown else apply(head, args[: self._arities[head]])
                else:
                    pending += [part.body] if isinstance(part, Forall) else reversed(args)

    def _total_size(self, types: Sequence[Type]) -> int:
        return sum([self._size(part) for part in types])

    def _size(self, type_: Type) -> int:
        """In GHC a function type has a multiplicity too, and `(->)` by itself two levities as well."""
        if isinstance(type_, Forall):
            return self._size(type_.body)
        if not isinstance(type_, App):
            return 4 if type_ is ARROW else 1
        if type_ not in self._sizes:
            self._sizes[type_] = (2 if split_arrow(type_) else self._size(type_.head)) + self._total_size(type_.args)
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
