"""Shorter coercions, for people to read. Only what a coercion proves matters, never how."""

from contextlib import suppress
from itertools import islice
from weakref import WeakKeyDictionary

from fcore.host.stack import deep
from fcore.kernel import Kernel, KernelError
from fcore.solve import build
from fcore.syntax import coercions as co
from fcore.syntax.binding import instantiate, subnodes
from fcore.syntax.coercions import Coercion, Refl
from fcore.syntax.types import Con, Type, Var

MOST_NODES = 1000
"""Nobody reads a larger coercion, so it is not worth checking twice."""

_SIMPLIFIED: WeakKeyDictionary[Kernel, dict[Coercion, Coercion]] = WeakKeyDictionary()


@deep
def simplify(kernel: Kernel, proof: Coercion) -> Coercion:
    """A proof of the same equality, at a role no coarser. One that the kernel refuses is left for it to report."""
    bare = proof.proof if isinstance(proof, co.Sym) else proof
    if isinstance(bare, (co.Hyp, co.AxiomCo)):
        return proof
    done = _SIMPLIFIED.setdefault(kernel, {})
    if proof not in done:
        done[proof] = proof
        if next(islice(subnodes(proof), MOST_NODES, None), None) is None:
            with suppress(KernelError):
                simpler = Simplifier(kernel).simplify(proof)
                kernel.expect(simpler, kernel.coercion(proof), "Simplify")
                done[proof] = simpler
    return done[proof]


class Simplifier:
    """Moves `sym` to the leaves, so that steps which cancel meet, and reuses the shortest proof of each claim."""

    def __init__(self, kernel: Kernel) -> None:
        self._kernel = kernel
        self._done: dict[tuple[Coercion, bool], Coercion] = {}
        self._shortest: dict[tuple[Type, Type], Coercion] = {}
        self._sizes: dict[Coercion, int] = {}

    def simplify(self, proof: Coercion, is_reversed: bool = False) -> Coercion:
        """With `is_reversed`, simplifies `sym proof`."""
        done = self._done.get((proof, is_reversed))
        if done is None:
            proved = self._kernel.coercion(proof)
            if self._kernel.same(proved.left, proved.right):
                done = Refl(proved.left)
            else:
                done = self._or_shorter(self._rebuild(proof, is_reversed))
            self._done[proof, is_reversed] = done
        return done

    def _rebuild(self, proof: Coercion, is_reversed: bool) -> Coercion:
        if isinstance(proof, (co.Sym, co.Sub)):
            return self.simplify(proof.proof, is_reversed != isinstance(proof, co.Sym))
        if isinstance(proof, co.Trans):
            parts = self.simplify(proof.first, is_reversed), self.simplify(proof.second, is_reversed)
            return self._chain(*(parts[::-1] if is_reversed else parts))
        if isinstance(proof, co.AppCo):
            head = proof.head if isinstance(proof.head, Refl) else self.simplify(proof.head, is_reversed)
            return build.congruence(head, [self.simplify(arg, is_reversed) for arg in proof.args])
        if isinstance(proof, co.QualCo):
            left, right, body = [self.simplify(part, is_reversed) for part in (proof.left, proof.right, proof.body)]
            return build.qualified(proof.role, left, right, body)
        if isinstance(proof, co.ForallCo) and (proof.kind_change is None or not is_reversed):
            variable = Var(proof.name, proof.domain, proof.role)
            body = self.simplify(instantiate(proof.body, (variable,)), is_reversed)
            return build.under_forall(variable, body, proof.kind_change and self.simplify(proof.kind_change))
        if isinstance(proof, co.Phantom):
            return co.Phantom(proof.right, proof.left) if is_reversed else proof
        if isinstance(proof, co.ForallCo):
            return build.sym(self.simplify(proof))
        rebuilt = proof.map(lambda part, _: self.simplify(part) if isinstance(part, Coercion) else part, 0)
        if (projected := _projection(rebuilt)) is not None:
            return self.simplify(projected, is_reversed)
        return build.sym(rebuilt) if is_reversed else rebuilt

    def _chain(self, first: Coercion, second: Coercion) -> Coercion:
        """Cuts out each stretch that comes back to where it began, and joins neighbouring congruences."""
        kept: list[Coercion] = []
        for step in _steps(first) + _steps(second):
            end = self._kernel.coercion(step).right
            starts = [self._kernel.coercion(each).left for each in [*kept, step]]
            loop = next((index for index, start in enumerate(starts) if self._kernel.same(start, end)), None)
            if loop is not None:
                del kept[loop:]
            elif kept and (joined := self._joined(kept[-1], step)) is not None:
                kept[-1] = joined
            else:
                kept.append(step)
        return build.trans(Refl(self._kernel.coercion(first).left), *kept)

    def _joined(self, first: Coercion, second: Coercion) -> Coercion | None:
        if not (isinstance(first, co.AppCo) and isinstance(second, co.AppCo)):
            return None
        if first.head is not second.head or not isinstance(first.head, Refl) or len(first.args) != len(second.args):
            return None
        args = [self.simplify(co.Trans(one, two)) for one, two in zip(first.args, second.args)]
        return build.congruence(first.head, args)

    def _or_shorter(self, proof: Coercion) -> Coercion:
        proved = self._kernel.coercion(proof)
        for ends, turn in (((proved.left, proved.right), False), ((proved.right, proved.left), True)):
            other = self._shortest.get(ends)
            is_usable = other and other.free <= proof.free and self._kernel.coercion(other).role <= proved.role
            if other and is_usable and self._size(other) + turn < self._size(proof):
                return build.sym(other) if turn else other
        self._shortest[proved.left, proved.right] = proof
        return proof

    def _size(self, proof: Coercion) -> int:
        if proof not in self._sizes:
            self._sizes[proof] = 1 + sum([self._size(part) for part in proof.children() if isinstance(part, Coercion)])
        return self._sizes[proof]


def _steps(proof: Coercion) -> list[Coercion]:
    return _steps(proof.first) + _steps(proof.second) if isinstance(proof, co.Trans) else [proof]


def _projection(proof: Coercion) -> Coercion | None:
    """The part that an elimination takes out of the matching introduction."""
    if isinstance(proof, co.Coherence):
        return proof.proof if isinstance(proof.kind_change, Refl) else None
    if not isinstance(proof, (co.Nth, co.Left, co.Right, co.Inst)):
        return None
    inner = proof.proof
    if isinstance(proof, co.Inst):
        if isinstance(inner, co.ForallCo) and inner.kind_change is None and isinstance(proof.argument, Refl):
            return instantiate(inner.body, (proof.argument.type,))
        return None
    if isinstance(proof, co.Nth) and isinstance(inner, co.QualCo):
        return (inner.left, inner.right, inner.body)[proof.index]
    if not isinstance(inner, co.AppCo):
        return None
    if isinstance(proof, co.Nth):
        return inner.args[proof.index] if isinstance(inner.head, Refl) and isinstance(inner.head.type, Con) else None
    return inner.args[-1] if isinstance(proof, co.Right) else build.congruence(inner.head, inner.args[:-1])
