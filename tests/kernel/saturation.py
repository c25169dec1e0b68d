"""Looks for a proof of nonsense: applies every coercion rule to what has been proved so far."""

from collections import defaultdict, deque
from contextlib import suppress

from fcore.kernel import KernelError
from fcore.syntax import coercions as co
from fcore.syntax.binding import forall_coercion
from fcore.syntax.builtins import ARROW, FAT_ARROW, STAR
from fcore.syntax.declarations import Data, Family, Proof
from fcore.syntax.types import Con, Eq, Forall, Role, Var, bare_spine, erase, uncast
from tests.kernel.worlds import NothingFitsError

_MOST_JOINS = 4


class Saturation:
    """The equalities that the kernel has accepted in one world, under the assumptions in `scope`."""

    def __init__(self, world, scope=()):
        self.world, self.kernel, self.scope = world, world.kernel, list(scope)
        self.proofs = {}
        """By what they prove."""
        self._starting_at = defaultdict(list)
        self._new = deque()
        for proof in self._seeds():
            self.add(proof)

    def _seeds(self):
        yield from self.world.axiom_uses(self.scope)
        yield from [co.Hyp(each, ()) for each in self.scope if isinstance(each.kind, Eq)]
        for _ in range(25):
            with suppress(NothingFitsError, KernelError):
                type_ = self.world.type(STAR, self.scope, 3)
                yield co.Refl(type_)
                for _ in range(3):
                    yield co.Refl(self.world.recast(type_, self.scope))

    def add(self, proof):
        try:
            claim = self.kernel.coercion(proof)
        except KernelError:
            return
        if claim not in self.proofs:
            self.proofs[claim] = proof
            self._new.append(claim)

    def run(self, steps):
        """Taking apart and joining go first, as they end; building up never does."""
        for _ in range(steps):
            if not self._new:
                with suppress(NothingFitsError):
                    self.add(self._built_up())
                continue
            claim = self._new.popleft()
            for proof in [*self._taken_apart(claim), *self._joined(claim)]:
                self.add(proof)
        return self

    def _taken_apart(self, claim):
        proof = self.proofs[claim]
        if claim.left is not claim.right:
            yield from [rule(proof) for rule in (co.Sym, co.Left, co.Right, co.KindCo)]
            yield from [co.Nth(index, proof) for index in range(3)]
            if isinstance(quantified := uncast(claim.left), Forall):
                with suppress(NothingFitsError):
                    yield co.Inst(proof, self._argument_for(quantified.domain))

    def _argument_for(self, domain):
        if isinstance(domain, Eq):
            return self.proofs.get(domain) or co.Refl(domain.left)
        return co.Refl(self.world.type(domain, self.scope, 1))

    def _joined(self, claim):
        """Every claim comes with its mirror image, so it is enough to meet at the left."""
        others = self._starting_at[erase(claim.left)]
        for other in self.world.random.sample(others, min(len(others), _MOST_JOINS)):
            yield co.Trans(co.Sym(self.proofs[other]), self.proofs[claim])
        others.append(claim)

    def any_proof(self, kind=None):
        """Preferably one that changes something, and if a kind is given, a type of that kind."""
        world = self.world
        for claim in world.random.sample(list(self.proofs), min(len(self.proofs), 30)):
            if claim.left is not claim.right and kind in (None, self.kernel.kind_of(claim.left)):
                return self.proofs[claim]
        return co.Refl(world.type(kind or STAR, self.scope, 1))

    def _built_up(self):
        world, one, two = self.world, self.any_proof(), self.any_proof()
        rule = world.random.choice(
            ("congruence",) * 5 + ("arrow", "application", "qualified", "forall", "sub", "phantom", "coherence")
        )
        if rule == "congruence":
            return self._congruence(world.random.choice(list(self.kernel.signature.types.values())))
        if rule == "arrow":
            return co.AppCo(co.Refl(world.random.choice([ARROW, ARROW, FAT_ARROW])), (one, two))
        if rule == "application":
            return co.AppCo(one, (two,))
        if rule == "qualified":
            return co.QualCo(world.random.choice(list(Role)), one, two, self.any_proof(STAR))
        if rule == "forall":
            change = two if world.chance(0.5) else None
            variable = Var("a", self.kernel.coercion(two).left if change else world.kind(self.scope))
            body = co.Refl(world.type(STAR, [*self.scope, variable]))
            return forall_coercion(variable, co.AppCo(co.Refl(ARROW), (body, one)), change)
        if rule == "phantom":
            return self._phantom(world.kind(self.scope))
        return co.Sub(one) if rule == "sub" else co.Coherence(one, two)

    def _phantom(self, kind):
        return co.Phantom(self.world.type(kind, self.scope, 1), self.world.type(kind, self.scope, 1))

    def _congruence(self, declaration):
        head = Con(declaration.name)
        kind, args = self.kernel.kinds.kind_of_head(head), []
        for _ in declaration.params[: None if self.world.chance(0.9) else -1]:
            domain = kind.domain if isinstance(kind, Forall) else kind.args[0]
            if self.world.chance(0.3):
                args.append(co.Refl(self.world.type(domain, self.scope, 1)))
            else:
                args.append(self._phantom(domain) if self.world.chance(0.2) else self.any_proof(domain))
            try:
                kind = self.kernel.split_kind(kind, self.kernel.coercion(args[-1]).left, head)[2]
            except KernelError:
                raise NothingFitsError from None
        return co.AppCo(co.Refl(head), tuple(args)) if args else co.Refl(head)

    def absurdity(self):
        """A closed proof, as the kernel checks a declaration, that two distinct value types are equal."""
        for claim, proof in self.proofs.items():
            heads = [self._rigid_head(side, claim.role) for side in (claim.left, claim.right)]
            if None not in heads and heads[0] != heads[1] and not proof.free:
                found = Proof("absurd", (), claim, proof)
                self.kernel.check(found)
                return found
        return None

    def _rigid_head(self, type_, role):
        """What no equality at this role can change, if there is such a thing."""
        head, args = bare_spine(type_)
        if role is Role.P or isinstance(head, Var):
            return None
        if isinstance(head, Forall):
            return "qualified" if isinstance(head.domain, Eq) else "forall"
        declaration = self.kernel.signature.types.get(head.name) if isinstance(head, Con) else None
        if isinstance(declaration, Family) or (declaration and not isinstance(declaration, Data) and role is Role.R):
            return None
        return head, len(args)
