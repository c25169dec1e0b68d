"""Random signatures that the kernel accepts, with the features that its subtlest rules are about.

Declarations are drawn at random from a small vocabulary, so that they often collide, and each is kept only if the
whole program is still accepted. Nothing here knows which of them ought to be.
"""

import random
from contextlib import suppress

import attrs

import fcore
from fcore.kernel import KernelError
from fcore.syntax import coercions as co
from fcore.syntax.binding import forall, in_order, open_forall, subnodes, substitute
from fcore.syntax.builtins import (
    ARROW,
    CHAR,
    CONSTRAINT,
    FAT_ARROW,
    INT,
    KIND,
    LIFTED_REP,
    RUNTIME_REP,
    STAR,
    TYPE,
    arrow,
    split_arrow,
)
from fcore.syntax.declarations import Axiom, Calculus, Constructor, Data, Equation, Family, Newtype
from fcore.syntax.types import App, Cast, Con, Eq, Forall, Role, Type, Var, apply, erase, is_proposition

_COMMON = """
data List (a : *) where | Nil : List a | Cons : a -> List a -> List a
newtype Age = Int by axAge
"""
_BASES = {
    Calculus.FC2: "calculus fc2" + _COMMON + "data At (k : Kind) (a : k) where | At : At k a",
    Calculus.FCR: _COMMON
    + """
data Rep : RuntimeRep
data Raw : TYPE Rep
data C : Constraint
assume data X (k : *) : k
data Ph (a : *) where | Ph : Ph a
data At (k : *) (a : k) where | At : At k a
family Sort (a : *) : *
axiom axSort : Sort Int ~ *
""",
}
UNLIFTED = App(TYPE, (Con("Rep"),))
VALUE_KINDS = (STAR, STAR, UNLIFTED, CONSTRAINT)


class NothingFitsError(Exception):
    pass


class World:
    """A Good signature, and a source of well-kinded types over it."""

    def __init__(self, seed, calculus=Calculus.FCR):
        self.random, self.calculus = random.Random(seed), calculus
        self.is_fcr = calculus is Calculus.FCR
        analysis = fcore.check_text(_BASES[calculus])
        self.declarations, self.kernel = list(analysis.program.declarations), analysis.kernel
        for number in range(3):
            self._try(self._datatype, f"T{number}")
        self._try(self._newtype, "N")
        self._open_family("G")
        for number in range(2 if self.is_fcr else 0):
            self._closed_family(f"F{number}", is_injective=number == 0)

    def _accepts(self, declarations):
        analysis = fcore.check_declarations(declarations, self.calculus)
        if analysis.verdict == "accepted":
            self.declarations, self.kernel = declarations, analysis.kernel
        return analysis.verdict == "accepted"

    def _try(self, make, *arguments):
        with suppress(NothingFitsError):
            self._accepts([*self.declarations, make(*arguments)])

    def chance(self, odds):
        return self.random.random() < odds

    # Types

    def kind(self, scope=()):
        variables = [each for each in scope if each.kind is (STAR if self.is_fcr else KIND)]
        exotic = [UNLIFTED, CONSTRAINT, RUNTIME_REP, App(Con("Sort"), (INT,))] if self.is_fcr else []
        if self.chance(0.5):
            return STAR
        return self.random.choice([arrow(STAR, STAR), *exotic, *variables, *variables])

    def type(self, kind, scope=(), depth=2):
        """A type of this kind, over the type and coercion variables in scope."""
        for _ in range(20):
            with suppress(KernelError, NothingFitsError):
                found = self._candidate(kind, scope, depth)
                if self.kernel.same(self.kernel.kind_of(found), kind):
                    return found
        if self.is_fcr:
            return App(Con("X"), (kind,))
        raise NothingFitsError

    def value_type(self, scope=(), depth=2):
        return self.type(self.random.choice(VALUE_KINDS) if self.is_fcr else STAR, scope, depth)

    def _candidate(self, kind, scope, depth):
        if kind is KIND:
            return self.kind(scope)
        if kind is RUNTIME_REP and self.chance(0.5):
            return LIFTED_REP
        form = self.random.choice(("head", "head", "head", "arrow", "forall", "cast")) if depth else "head"
        if form == "arrow" and kind in VALUE_KINDS:
            source = self.value_type(scope, depth - 1)
            head = FAT_ARROW if self.kernel.kind_of(source) is CONSTRAINT else ARROW
            return App(head, (source, self.value_type(scope, depth - 1)))
        if form == "forall" and kind in VALUE_KINDS:
            variable = self.binder(scope)
            return forall([variable], self.value_type([*scope, variable], depth - 1))
        if form == "cast" and (casts := [each for each in self.casts(scope) if each[1].right is kind]):
            proof, claim = self.random.choice(casts)
            return Cast(self.type(claim.left, scope, depth - 1), proof)
        return self._applied(kind, scope, depth)

    def _applied(self, kind, scope, depth):
        signature = self.kernel.signature
        variables = [each for each in scope if not is_proposition(each.kind)]
        constants = [INT, CHAR, *[Con(each.name) for each in self.declarations if each.name in signature.types]]
        found = self.random.choice(variables if variables and self.chance(0.5) else constants)
        rest, arity = self.kernel.kinds.kind_of_head(found), signature.arities.get(found, 0)
        while arity > 0 or (erase(rest) is not erase(kind) and (isinstance(rest, Forall) or split_arrow(rest))):
            domain = rest.domain if isinstance(rest, Forall) else rest.args[0]
            if isinstance(rest, Forall) and (self.chance(0.7) or not depth):
                argument = self.random.choice([kind, self.kind(scope)])
            elif depth:
                argument = self.type(domain, scope, depth - 1)
            else:
                raise NothingFitsError
            found, rest, arity = App(found, (argument,)), self.kernel.split_kind(rest, argument, found)[2], arity - 1
        return found

    def binder(self, scope=()):
        """A type variable, or an assumption, which is as likely to be false as true."""
        if self.chance(0.5):
            return Var("a", self.kind(scope))
        if self.is_fcr and self.chance(0.6):
            return Var("c", Eq(Role.N, *[self.random.choice([*VALUE_KINDS, self.kind(scope)]) for _ in range(2)]))
        kind, role = self.kind(scope), self.random.choice(list(Role)) if self.is_fcr else Role.N
        left = self.type(kind, scope, 1)
        return Var("c", Eq(role, left, left if self.chance(0.5) else self.type(kind, scope, 1)))

    def casts(self, scope):
        """The nominal equalities at hand, each with its proof."""
        if not self.is_fcr:
            return []
        proofs = [co.Hyp(each, ()) for each in scope if isinstance(each.kind, Eq) and each.kind.role is Role.N]
        proofs += [co.AxiomCo("axSort", 0, ())]
        return [(each, self.kernel.coercion(each)) for each in [*proofs, *map(co.Sym, proofs), co.Refl(STAR)]]

    def recast(self, type_, scope=()):
        """The same type with other casts in it, which may leave it with no kind."""
        if isinstance(type_, Cast):
            return self.recast(type_.type, scope) if self.chance(0.5) else type_
        found = type_
        if isinstance(type_, App):
            found = App(type_.head, tuple([self.recast(arg, scope) for arg in type_.args]))
        elif isinstance(type_, Forall):
            variable, body = open_forall(type_)
            found = forall([variable], self.recast(body, [*scope, variable]))
        casts = [proof for proof, claim in self.casts(scope) if claim.left is self.kernel.kind_of(type_)]
        return Cast(found, self.random.choice(casts)) if casts and self.chance(0.3) else found

    def has_kind(self, type_):
        try:
            self.kernel.kind_of(type_)
        except KernelError:
            return False
        return True

    # Declarations

    def _parameters(self):
        first = Var("k", STAR if self.is_fcr else self.random.choice([STAR, KIND]))
        return (first, Var("a", self.kind([first])), Var("b", STAR))[: self.random.randint(1, 3)]

    def _datatype(self, name):
        params, binders = self._parameters(), []
        for _ in range(self.random.randrange(3)):
            binders.append(self.binder([*params, *binders]))
        fields = [self.type(STAR, [*params, *binders]) for _ in range(self.random.randrange(3))]
        constructor = Constructor(f"Mk{name}", forall(binders, arrow(*fields, apply(Con(name), params))))
        return Data(name, params, STAR, (constructor,))

    def _newtype(self, name):
        params = self._parameters()
        binders = [self.binder(params)] if self.chance(0.5) else []
        return Newtype(name, params, STAR, forall(binders, self.type(STAR, [*params, *binders])), f"ax{name}")

    def _pattern(self, variables, kind=STAR, depth=2):
        if self.chance(0.3) or (kind is not STAR and kind not in VALUE_KINDS):
            same = [each for each in variables if each.kind is kind]
            if not (same and self.chance(0.5)):
                variables.append(Var("x", kind))
                return variables[-1]
            return self.random.choice(same)
        if kind is not STAR:
            return Con("C" if kind is CONSTRAINT else "Raw")
        if not depth or self.chance(0.3):
            return self.random.choice([INT, INT, CHAR, Con("Age")])
        if self.chance(0.7):
            result = self.random.choice(VALUE_KINDS) if self.is_fcr else STAR
            return arrow(self._pattern(variables, STAR, 0), self._pattern(variables, result, 0))
        head = Con("List") if self.chance(0.7) else self._pattern(variables, arrow(STAR, STAR))
        return App(head, (self._pattern(variables, STAR, depth - 1),))

    def _equation(self, family, others):
        variables = []
        patterns = [self._pattern(variables) for _ in family.params]
        if self.chance(0.5):
            right = patterns[0]
        elif self.chance(0.5):
            right = self._pattern([], depth=1)
        else:
            right = self.type(STAR, variables, 1) if not others or self.chance(0.5) else self._instance_of(others)
        return Equation(tuple(variables), apply(Con(family.name), patterns), right)

    def _instance_of(self, equations):
        right = self.random.choice(equations).right
        return substitute(right, self.instances(in_order(right.free), depth=0))

    def instances(self, variables, scope=(), depth=1):
        """A well-kinded value for each variable of a telescope."""
        values = {}
        for variable in variables:
            values[variable] = self.type(substitute(variable.kind, values), scope, depth)
        return values

    def _open_family(self, name):
        is_injective = self.is_fcr and self.chance(0.3)
        params = (Var("a", STAR), Var("b", STAR))[: self.random.randint(1, 2)]
        family = Family(name, params, STAR, injective=frozenset({0} if is_injective else ()))
        self._accepts([*self.declarations, family])
        for number in range(6):
            self._try(lambda number=number: Axiom(f"ax{name}{number}", Role.N, self._equation(family, [])))

    def _closed_family(self, name, is_injective):
        params = (Var("a", STAR), Var("b", STAR))[: 1 if is_injective else 2]
        family = Family(name, params, STAR, injective=frozenset({0} if is_injective else ()), axiom=f"ax{name}")
        before = self.declarations
        self._accepts([*before, family])
        for _ in range(25 if is_injective else 4):
            longer = attrs.evolve(family, equations=(*family.equations, self._equation(family, family.equations)))
            if self._accepts([*before, longer]):
                family = longer

    def axiom_uses(self, scope=()):
        """Each axiom, at types that occur in the axioms and at others. Some are not apart from an earlier equation."""
        rules = [rule for rules in self.kernel.signature.axioms.values() for rule in rules]
        parts = subnodes(*[side for rule in rules for side in (rule.equation.left, rule.equation.right)])
        closed = [part for part in parts if isinstance(part, Type) and not part.free and self.has_kind(part)]
        for rule in rules:
            for _ in range(8 if rule.equation.variables else 1):
                values = {}
                with suppress(NothingFitsError):
                    for variable in rule.equation.variables:
                        kind = substitute(variable.kind, values)
                        known = [each for each in closed if self.kernel.kind_of(each) is kind]
                        is_known = known and self.chance(0.8)
                        values[variable] = self.random.choice(known[:4]) if is_known else self.type(kind, scope, 1)
                    yield co.AxiomCo(rule.axiom, rule.branch, tuple(values.values()))
