"""A second checker for `fcr` proofs, which judges the mutants that the kernel accepts.

It shares only the syntax with the kernel. It is slow and incomplete: where a rule needs real
unification it asks for more than the rule does, so a proof that it accepts has a derivation.
"""

from fcore.syntax import coercions as co
from fcore.syntax.binding import forall, instantiate, open_forall, open_foralls, substitute
from fcore.syntax.builtins import ARROW, CHAR, INT, INTEGER, LIFTED_REP, NAT, RUNTIME_REP, STAR, SYMBOL, TYPE, arrow
from fcore.syntax.declarations import Axiom, Data, Equation, Family, Newtype
from fcore.syntax.types import App, Cast, Con, Eq, Forall, Lit, Role, Var, apply, bare_spine, erase, spine, uncast

N, R, P = Role
BUILT_IN_KINDS = dict.fromkeys([INT, CHAR, INTEGER, NAT, SYMBOL, RUNTIME_REP], STAR)
BUILT_IN_KINDS |= {LIFTED_REP: RUNTIME_REP, TYPE: arrow(RUNTIME_REP, STAR), ARROW: arrow(STAR, STAR, STAR)}


class NoDerivationError(Exception):
    pass


def need(condition):
    if not condition:
        raise NoDerivationError


class Reference:
    def __init__(self, declarations):
        self.types = {Con(each.name): each for each in declarations if isinstance(each, (Data, Newtype, Family))}
        self.axioms = {each.name: (each.role, [each.equation]) for each in declarations if isinstance(each, Axiom)}
        for head, each in self.types.items():
            if isinstance(each, Newtype):
                self.axioms[each.axiom] = R, [Equation(each.params, apply(head, each.params), each.body)]
            elif isinstance(each, Family) and each.axiom:
                self.axioms[each.axiom] = N, each.equations
        self.kinds = dict(BUILT_IN_KINDS)

    def derives(self, proof):
        try:
            need((proof.body.free | proof.claim.free) <= set(proof.binders))
            role, left, right = self.ends(proof.body)
            need(role <= proof.claim.role and self.equal(left, proof.claim.left))
            return self.equal(right, proof.claim.right)
        except NoDerivationError:
            return False

    def equal(self, one, two):
        return erase(one) is erase(two) and erase(self.kind(one)) is erase(self.kind(two))

    def arity(self, head):
        """Of a type family; None for anything else."""
        found = self.types.get(head)
        return len(found.params) if isinstance(found, Family) and not found.is_data else None

    def roles(self, head, count):
        found = self.types.get(head)
        written = (R, R) if head is ARROW else found.annotation.roles if found and found.annotation else ()
        return [role or N for role in (*written, *[N] * count)[:count]]

    def kind(self, type_):
        if type_ not in self.kinds:
            self.kinds[type_] = self.work_out_kind(type_)
        return self.kinds[type_]

    def work_out_kind(self, type_):
        match type_:
            case Var():
                need(not isinstance(open_foralls(type_.kind)[1], Eq))
                return type_.kind
            case Lit():
                return NAT if isinstance(type_.value, int) else SYMBOL
            case Cast():
                role, start, end = self.ends(type_.coercion)
                need(role is N and self.equal(start, self.kind(type_.type)))
                return end
            case Forall():
                variable, body = open_forall(type_)
                kind = self.kind(body)
                need(erase(self.kind(variable.kind)) is STAR and spine(erase(kind))[0] is TYPE)
                need(variable not in kind.free)
                return kind
            case App(head=head, args=(_, _) as sides) if head is ARROW:
                need(all(spine(erase(self.kind(side)))[0] is TYPE for side in sides))
                return STAR
        need(isinstance(type_, (App, Con)))
        head, args = spine(type_)
        if head in self.types:
            need(len(args) >= (self.arity(head) or 0))
            kind = self.types[head].result
            for param in reversed(self.types[head].params):
                kind = forall([param], kind) if param in kind.free else arrow(param.kind, kind)
        else:
            need(args)
            kind = self.kind(head)
        for arg in args:
            function, sides = bare_spine(kind)
            need(isinstance(function, Forall) or (function is ARROW and len(sides) == 2))
            domain, kind = sides or (function.domain, instantiate(function.body, [arg]))
            need(self.equal(domain, self.kind(arg)))
        return kind

    def ends(self, proof):
        role, left, right = self.conclusion(proof)
        self.kind(left), self.kind(right)
        return role, left, right

    def conclusion(self, proof):
        match proof:
            case co.Refl():
                return N, proof.type, proof.type
            case co.Trans():
                (one, start, middle), (two, again, end) = self.ends(proof.first), self.ends(proof.second)
                need(self.equal(middle, again))
                return max(one, two), start, end
            case co.AppCo():
                return self.congruence(proof)
            case co.ForallCo():
                return self.under_binder(proof)
            case co.Hyp():
                variables, claim = open_foralls(proof.variable.kind)
                need(isinstance(claim, Eq))
                return claim.role, *self.instance(variables, proof.args, claim.left, claim.right)
            case co.AxiomCo():
                return self.axiom(proof)
            case co.Phantom():
                need(self.equal(self.kind(proof.left), self.kind(proof.right)))
                return P, proof.left, proof.right
        need(hasattr(proof, "proof"))
        return self.from_premise(proof, *self.ends(proof.proof))

    def from_premise(self, proof, role, left, right):
        match proof:
            case co.Sym():
                return role, right, left
            case co.Sub() if role <= R:
                return R, left, right
            case co.KindCo():
                return N, self.kind(left), self.kind(right)
            case co.Coherence():
                return role, left, Cast(right, proof.kind_change)
            case co.Inst() if role <= R:
                inner, *values = self.ends(proof.argument)
                sides = list(zip([uncast(left), uncast(right)], values))
                need(inner is N and all(isinstance(side, Forall) for side, _ in sides))
                need(all(self.equal(side.domain, self.kind(value)) for side, value in sides))
                return role, *[instantiate(side.body, [value]) for side, value in sides]
            case co.Nth() if role <= R:
                (head, lefts), (other, rights) = bare_spine(left), bare_spine(right)
                if isinstance(head, Forall) and isinstance(other, Forall) and proof.index == 0:
                    return N, head.domain, other.domain
                need(head is other and isinstance(head, Con) and proof.index < len(lefts) == len(rights))
                need(
                    self.arity(head) is None and (role is N or not isinstance(self.types.get(head), (Newtype, Family)))
                )
                return role and self.roles(head, len(lefts))[proof.index], lefts[proof.index], rights[proof.index]
            case co.Left() | co.Right() if role is N:
                sides = [spine(uncast(left)), spine(uncast(right))]
                need(all(len(args) > (self.arity(head) or 0) for head, args in sides))
                return N, *[args[-1] if isinstance(proof, co.Right) else apply(head, args[:-1]) for head, args in sides]
        raise NoDerivationError

    def congruence(self, proof):
        roles, lefts, rights = zip(*[self.ends(arg) for arg in proof.args])
        if isinstance(proof.head, co.Refl) and isinstance(head := proof.head.type, Con):
            left, right = App(head, lefts), App(head, rights)
            if all(role <= most for role, most in zip(roles, self.roles(head, len(roles)))):
                return min(R, max(roles)), left, right
            return self.conclusion(co.Phantom(left, right))
        role, left, right = self.ends(proof.head)
        need(max(roles) is N)
        return role, App(left, lefts), App(right, rights)

    def under_binder(self, proof):
        variable = Var(proof.name, proof.domain)
        role, left, right = self.ends(instantiate(proof.body, [variable]))
        if proof.kind_change is None:
            return role, forall([variable], left), forall([variable], right)
        outer, start, end = self.ends(proof.kind_change)
        need(outer is N and self.equal(start, proof.domain))
        other = Var(proof.name, end)
        moved = substitute(right, {variable: Cast(other, co.Sym(proof.kind_change))})
        return role, forall([variable], left), forall([other], moved)

    def instance(self, variables, args, *sides):
        need(len(args) == len(variables))
        values = dict(zip(variables, args))
        need(all(self.equal(self.kind(arg), substitute(each.kind, values)) for each, arg in values.items()))
        return [substitute(side, values) for side in sides]

    def axiom(self, proof):
        role, equations = self.axioms.get(proof.name, (N, ()))
        need(proof.branch < len(equations))
        chosen = equations[proof.branch]
        variables, left, right = chosen.variables, chosen.left, chosen.right
        while len(variables) > len(proof.args) and isinstance(self.types.get(spine(left)[0]), Newtype):
            need(isinstance(right, App) and right.args[-1] is variables[-1])
            left, right = apply(left.head, left.args[:-1]), apply(right.head, right.args[:-1])
            need(variables[-1] not in right.free and self.equal(self.kind(left), self.kind(right)))
            variables = variables[:-1]
        left, right = self.instance(variables, proof.args, left, right)
        for earlier in equations[: proof.branch]:
            agrees = not chosen.right.free and earlier.right is chosen.right
            need(agrees or self.clash(spine(erase(earlier.left))[1], spine(erase(left))[1], {}))
        return role, left, right

    def clash(self, ones, twos, seen):
        """Whether two different constants stand in one place, or where one variable stands twice."""
        for one, two in zip(ones, twos):
            if isinstance(one, Var) and seen.setdefault(one, two) is not two:
                one = seen[one]
            (head, lefts), (other, rights) = spine(one), spine(two)
            is_rigid = all(isinstance(each, (Con, Lit)) and self.arity(each) is None for each in (head, other))
            if is_rigid and (head is not other or self.clash(lefts, rights, seen)):
                return True
        return False
