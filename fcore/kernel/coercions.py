"""Γ ⊢ γ : φ ~ ψ. Figure 4 of the FC₂ paper, and GHC's Core Lint for `fcr`.

Each rule concludes the least role at which the equality holds.
"""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar

from fcore.kernel.branches import Branches
from fcore.kernel.errors import KernelError
from fcore.kernel.kinds import KindChecker
from fcore.kernel.signature import Signature
from fcore.syntax import coercions as co
from fcore.syntax.binding import forall, instantiate, open_foralls, substitute
from fcore.syntax.builtins import ARROW, FAT_ARROW, KIND
from fcore.syntax.coercions import Coercion
from fcore.syntax.declarations import Data, Family, Newtype, Proof
from fcore.syntax.types import (
    App,
    Cast,
    Con,
    Eq,
    Forall,
    Role,
    Type,
    Var,
    apply,
    bare_spine,
    erase,
    is_proposition,
    uncast,
)

N, R, P = Role.N, Role.R, Role.P


class CoercionChecker:
    """Says what each coercion proves. `lemma` gives a proof declaration once that has been checked."""

    def __init__(self, signature: Signature, lemma: Callable[[str], Proof]) -> None:
        self.signature, self.features, self._checked_lemma = signature, signature.features, lemma
        self.kinds = KindChecker(signature, self.coercion)
        self.branches = Branches(self.kinds)
        self._proved: dict[Coercion, Eq] = {}

    def coercion(self, proof: Coercion) -> Eq:
        proved = self._proved.get(proof)
        if proved is None:
            if type(proof) not in self._RULES:
                raise KernelError("coercion.mismatch", "CAssm", "this is not a coercion", proof)
            proved = self._RULES[type(proof)](self, proof)
            # Regularity (Lemma 4) is checked, not assumed: it is what types the arguments of CApp.
            kind, other = self.kinds.kind_of(proved.left), self.kinds.kind_of(proved.right)
            if not self.features.kinds_are_types and (kind is not other or kind is KIND):
                self.kinds.require(isinstance(proof, co.Refl), "CApp", "equalities between kinds", proof)
            self._proved[proof] = proved
        return proved

    def expect(self, proof: Coercion, needed: Eq, rule: str) -> None:
        self.kinds.match(proof, self.coercion(proof), needed, rule)

    def _at_most(self, proof: Coercion, role: Role, rule: str, problem: str) -> Eq:
        proved = self.coercion(proof)
        if proved.role > role:
            raise KernelError("coercion.role", rule, problem, proof, Eq(role, proved.left, proved.right), proved)
        return proved

    def _refl(self, proof: co.Refl) -> Eq:
        """CRefl"""
        self.kinds.kind_of(proof.type)
        return Eq(self.kinds.least_role(proof.type), proof.type, proof.type)

    def _sym(self, proof: co.Sym) -> Eq:
        """CSym"""
        proved = self.coercion(proof.proof)
        return Eq(proved.role, proved.right, proved.left)

    def _trans(self, proof: co.Trans) -> Eq:
        """CTrans: from a ~ b and b ~ c, conclude a ~ c."""
        one, two = self.coercion(proof.first), self.coercion(proof.second)
        if not self.kinds.same(one.right, two.left):
            problem = "this does not start where the step before it ends"
            raise KernelError("coercion.mismatch", "CTrans", problem, proof.second, one.right, two.left)
        return Eq(max(one.role, two.role), one.left, two.right)

    def _app(self, proof: co.AppCo) -> Eq:
        """CApp. Were `<F> axAge` allowed, `F Age ~ F Int` would give `Char ~ Bool`."""
        constant = proof.head.type if isinstance(proof.head, co.Refl) and isinstance(proof.head.type, Con) else None
        head = Eq(N, constant, constant) if constant else self.coercion(proof.head)
        args = [self.coercion(arg) for arg in proof.args]
        left = App(head.left, tuple([arg.left for arg in args]))
        right = App(head.right, tuple([arg.right for arg in args]))
        if not max([arg.role for arg in args]):
            return Eq(head.role, left, right)
        too_coarse = [proved.role > role for proved, role in zip(args, self.argument_roles(proof, left))]
        if not any(too_coarse):
            return Eq(max(head.role, R), left, right)
        if not self.features.kinds_are_types:
            problem = "the head may tell equal types apart, so its argument must be finer"
            self._at_most(proof.args[too_coarse.index(True)], N, "CApp", problem)
        if not self._kinds_stay_equal(head, args, too_coarse):
            return self._phantom_equality(left, right, "CApp")
        return Eq(P, left, right)

    def _kinds_stay_equal(self, head: Eq, args: Sequence[Eq], too_coarse: Sequence[bool]) -> bool:
        """They do unless they depend on an argument that is not nominal: `X Age ~P X Int`, where `X k : k`."""
        if head.left is ARROW or head.left is FAT_ARROW:
            return True
        one, two, are_equal = self.kinds.kind_of_head(head.left), self.kinds.kind_of_head(head.right), True
        for arg, is_too_coarse in zip(args, too_coarse):
            if is_too_coarse and (isinstance(uncast(one), Forall) or isinstance(uncast(two), Forall)):
                are_equal = False
            one = self.kinds.split_kind(one, arg.left, head.left)[2]
            two = self.kinds.split_kind(two, arg.right, head.right)[2]
            are_equal = are_equal or erase(one) is erase(two)
        return are_equal

    def argument_roles(self, proof: co.AppCo, left: App) -> Sequence[Role]:
        """The coarsest equalities that lift through the head."""
        count = len(proof.args)
        if self.features.roles_in_kinds:
            return self._roles_in_kind(left.head, left.args)[-count:]
        if isinstance(proof.head, co.Refl) and isinstance(proof.head.type, Con):
            return self.signature.roles.get(proof.head.type.name, ()) + (N,) * count
        return (N,) * count

    def _roles_in_kind(self, head: Type, args: Sequence[Type]) -> list[Role]:
        kind, roles = self.kinds.kind_of(head), []
        for arg in args:
            _, role, kind = self.kinds.split_kind(kind, arg, head)
            roles.append(role)
        return roles

    def _forall_congruence(self, proof: co.ForallCo) -> Eq:
        """CAll"""
        variable = other = Var(proof.name, proof.domain, proof.role)
        if isinstance(variable.kind, Eq):
            raise KernelError("coercion.mismatch", "CAll", "this binds a coercion; write `(c ~ d) => e`", proof)
        body = self.coercion(instantiate(proof.body, (variable,)))
        right = body.right
        if proof.kind_change is not None:
            self.kinds.require(self.features.kinds_are_types, "CAll", "equalities between kinds", proof)
            other = Var(proof.name, self.coercion(proof.kind_change).right)
            self.expect(proof.kind_change, Eq(N, variable.kind, other.kind), "CAll")
            right = substitute(right, {variable: Cast(other, co.Sym(proof.kind_change))})
        return Eq(body.role, forall((variable,), body.left), forall((other,), right))

    def _qualified(self, proof: co.QualCo) -> Eq:
        """CApp at `(~)`. The body may not use the equality, or `nth 2` would discharge a false one."""
        problem = "the sides of an equality can change only at its own role"
        left = self._at_most(proof.left, proof.role, "CApp", problem)
        right = self._at_most(proof.right, proof.role, "CApp", problem)
        body = self.coercion(proof.body)
        return Eq(
            max(body.role, min(R, max(left.role, right.role))),
            Forall(Eq(proof.role, left.left, right.left), body.left, N, "c"),
            Forall(Eq(proof.role, left.right, right.right), body.right, N, "c"),
        )

    def _inst(self, proof: co.Inst) -> Eq:
        """CInst"""
        proved = self.coercion(proof.proof)
        one, two = uncast(proved.left), uncast(proved.right)
        if not (isinstance(one, Forall) and isinstance(two, Forall)):
            raise _cannot_split("CInst", "both sides must be `forall` types", proof.proof, proved)
        values: tuple[Type | Coercion, Type | Coercion]
        if isinstance(one.domain, Eq) and isinstance(two.domain, Eq):
            self.expect(proof.argument, one.domain, "CInst")
            moved = co.Trans(co.Sym(co.Nth(0, proof.proof)), co.Trans(proof.argument, co.Nth(1, proof.proof)))
            self.expect(moved, two.domain, "CInst")
            values = proof.argument, moved
        else:
            if isinstance(proof.argument, co.Refl):
                argument = self.coercion(proof.argument)
            else:
                self.kinds.require(self.features.kinds_are_types, "CInst", "instantiation at a coercion", proof)
                argument = self._at_most(proof.argument, N, "CInst", "a bound variable may be used nominally")
            self.kinds.check_argument(argument.left, one.domain, one.role, "CInst")
            self.kinds.check_argument(argument.right, two.domain, two.role, "CInst")
            values = argument.left, argument.right
        return Eq(proved.role, instantiate(one.body, values[:1]), instantiate(two.body, values[1:]))

    def _hypothesis(self, proof: co.Hyp) -> Eq:
        """CAssm, for a variable."""
        if isinstance(proof.variable, Var):
            binders, claim = open_foralls(proof.variable.kind)
            if isinstance(claim, Eq):
                return self._instance(proof, binders, proof.args, claim)
        raise KernelError("coercion.mismatch", "CAssm", "this is not a coercion variable", proof.variable)

    def _lemma(self, proof: co.Lemma) -> Eq:
        """CAssm, for a proof that has been checked."""
        lemma = self._checked_lemma(proof.name)
        return self._instance(proof, lemma.binders, proof.args, lemma.claim)

    def _axiom(self, proof: co.AxiomCo) -> Eq:
        """CAssm, for an axiom."""
        rules = self.signature.axioms.get(proof.name, ())
        if not 0 <= proof.branch < len(rules):
            raise KernelError("scope.unknown", "CAssm", "there is no such axiom or branch", proof)
        rule = rules[proof.branch]
        variables, left, right = rule.equation.variables, rule.equation.left, rule.equation.right
        self.kinds.check_founded(rule, proof.name, rule.types)
        if isinstance(rule.origin, Newtype) and self.features.kinds_are_types:
            while len(variables) > len(proof.args) and (reduced := self.kinds.eta_reduce(left, right)):
                variables, (left, right) = variables[:-1], reduced
        proved = self._instance(proof, variables, proof.args, Eq(rule.role, left, right))
        if proof.branch and (blockers := self.branches.blockers(rule, proved.left)):
            problem = f"the target is not apart from the earlier, incompatible equation {blockers[0].branch}"
            raise KernelError("coercion.apartness", "CAssm", problem, proof, found=proved.left)
        return proved

    def _instance(self, proof: Coercion, binders: Sequence[Var], args: Sequence[Type | Coercion], claim: Eq) -> Eq:
        if len(args) != len(binders):
            raise KernelError("coercion.mismatch", "CAssm", f"this needs {len(binders)} argument(s)", proof)
        values: dict[Var, Type | Coercion] = {}
        for binder, arg in zip(binders, args):
            domain = substitute(binder.kind, values) if binder.kind.free else binder.kind
            if isinstance(arg, Type):
                self.kinds.check_argument(arg, domain, binder.role, "CAssm")
            elif is_proposition(domain):
                # A scheme's proof must serve at new variables, of which it can know nothing.
                variables, needed = open_foralls(domain)
                assert isinstance(needed, Eq)
                generic = [co.Hyp(each, ()) if isinstance(each.kind, Eq) else each for each in variables]
                self.expect(co.supply(arg, generic), needed, "CAssm")
            else:
                raise KernelError("coercion.mismatch", "CAssm", "a coercion is not wanted here", arg, domain)
            values[binder] = arg
        instance = substitute(claim, values)
        assert isinstance(instance, Eq)
        return instance

    def _nth(self, proof: co.Nth) -> Eq:
        """CNthT and CNthN. Any two types are equal at P, so nothing follows from that."""
        proved = self._at_most(proof.proof, R, "CNth", "a phantom equality cannot be taken apart")
        (head, lefts), (other, rights) = bare_spine(proved.left), bare_spine(proved.right)
        if isinstance(head, Forall) and isinstance(other, Forall):
            return self._nth_of_forall(proof, head, other, proved)
        index = proof.index
        if head is not other or not isinstance(head, Con) or len(lefts) != len(rights):
            raise _cannot_split("CNth", "both sides must apply one constant", proof.proof, proved)
        if not 0 <= index < len(lefts):
            raise _cannot_split("CNth", f"there is no argument {index}", proof.proof, proved)
        declaration = self.signature.types.get(head.name)
        if head in self.signature.arities:
            if not (isinstance(declaration, Family) and index in declaration.injective):
                raise _cannot_split("CNth", f"`{head.name}` is not injective in argument {index}", proof.proof, proved)
            self._at_most(proof.proof, N, "CNth", "a family is injective for nominal equality alone")
        elif not (isinstance(declaration, Data) or head is ARROW or head is FAT_ARROW):
            # `App Any Int ~R App Any Bool` holds by unwrapping, whatever the roles of App.
            self._at_most(proof.proof, N, "CNthN", f"`{head.name}` is injective for nominal equality alone")
        roles: Sequence[Role] = self.signature.roles.get(head.name, ())
        if self.features.roles_in_kinds:  # A result kind such as `*/T -> *` has roles too.
            roles = list(map(max, self._roles_in_kind(head, lefts), self._roles_in_kind(head, rights)))
        return Eq(roles[index] if proved.role is R and index < len(roles) else N, lefts[index], rights[index])

    def _nth_of_forall(self, proof: co.Nth, one: Forall, two: Forall, proved: Eq) -> Eq:
        """`(A ~ B) => T` has the parts A, B and T; `forall (a : k). T` has k."""
        left, right = one.domain, two.domain
        if isinstance(left, Eq) and isinstance(right, Eq) and left.role is right.role:
            role = left.role if proved.role is R else N
            if proof.index in (0, 1):
                return Eq(role, left.right, right.right) if proof.index else Eq(role, left.left, right.left)
            if proof.index == 2 and not one.body.loose and not two.body.loose:
                return Eq(proved.role, one.body, two.body)
        elif proof.index == 0 and not isinstance(left, Eq) and not isinstance(right, Eq):
            return Eq(N, left, right)
        raise _cannot_split("CNth", f"these have no part {proof.index}", proof.proof, proved)

    def _split(self, proof: co.Left | co.Right) -> Eq:
        """CLeft and CRight. `F Int ~ F Bool` may hold, and `List Age ~R List Int` does."""
        rule = f"C{type(proof).__name__}"
        self.kinds.require(self.features.splits_applications, rule, "`left` and `right`", proof)
        proved = self._at_most(proof.proof, N, rule, "only a nominal equality can be split")
        parts = []
        for side in (uncast(proved.left), uncast(proved.right)):
            if not isinstance(side, App):
                raise _cannot_split(rule, "both sides must be applications", proof.proof, proved)
            if len(side.args) <= self.signature.arities.get(side.head, 0):
                raise _cannot_split(rule, "a family's application cannot be split", proof.proof, proved)
            parts.append(side.args[-1] if isinstance(proof, co.Right) else apply(side.head, side.args[:-1]))
        return Eq(N, *parts)

    def _sub(self, proof: co.Sub) -> Eq:
        """CSub (Lemma 6)"""
        self.kinds.require(self.features.coarsest_role >= R, "CSub", "roles", proof)
        proved = self._at_most(proof.proof, R, "CSub", "a phantom equality is not representational")
        return Eq(R, proved.left, proved.right)

    def _kind(self, proof: co.KindCo) -> Eq:
        """CKind: equal types, at any role, have nominally equal kinds."""
        self.kinds.require(self.features.kinds_are_types, "CKind", "equalities between kinds", proof)
        proved = self.coercion(proof.proof)
        return Eq(N, self.kinds.kind_of(proved.left), self.kinds.kind_of(proved.right))

    def _phantom(self, proof: co.Phantom) -> Eq:
        """CPhantom"""
        self.kinds.require(self.features.coarsest_role is P, "CPhantom", "the phantom role", proof)
        return self._phantom_equality(proof.left, proof.right, "CPhantom")

    def _phantom_equality(self, left: Type, right: Type, rule: str) -> Eq:
        """The kinds must agree, or `kind (phantom Int List)` would prove `* ~ * -> *`."""
        self.kinds.check_argument(right, self.kinds.kind_of(left), N, rule)
        return Eq(P, left, right)

    def _coherence(self, proof: co.Coherence) -> Eq:
        """CCoherence. Kinding the right side checks the cast."""
        proved = self.coercion(proof.proof)
        return Eq(proved.role, proved.left, Cast(proved.right, proof.kind_change))

    _RULES: ClassVar[dict[type, Callable[[Any, Any], Eq]]] = {
        co.Refl: _refl,
        co.Sym: _sym,
        co.Trans: _trans,
        co.AppCo: _app,
        co.ForallCo: _forall_congruence,
        co.QualCo: _qualified,
        co.Inst: _inst,
        co.Hyp: _hypothesis,
        co.Lemma: _lemma,
        co.AxiomCo: _axiom,
        co.Nth: _nth,
        co.Left: _split,
        co.Right: _split,
        co.Sub: _sub,
        co.KindCo: _kind,
        co.Phantom: _phantom,
        co.Coherence: _coherence,
    }


def _cannot_split(rule: str, problem: str, proof: Coercion, proved: Eq) -> KernelError:
    return KernelError("coercion.decomposition", rule, problem, proof, found=proved)
