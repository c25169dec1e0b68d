"""Seeded generators of well-kinded types, valid coercions and well-typed, terminating terms."""

import functools
import os
import random

from fcore.solve.positions import argument_roles
from fcore.solve.rewriting import Rewriter
from fcore.syntax import coercions as co
from fcore.syntax import terms
from fcore.syntax.binding import forall, forall_coercion, instantiate, open_forall, substitute
from fcore.syntax.builtins import ARROW, CHAR, INT, STAR, arrow, split_arrow
from fcore.syntax.declarations import Calculus, Data
from fcore.syntax.types import App, Cast, Con, Eq, Forall, Role, Var, apply, bare_spine, spine
from tests.support import analyse

N, R, P = Role.N, Role.R, Role.P

_COMMON = """
data Bool where | False : Bool | True : Bool
data List (a : *) where | Nil : List a | Cons : a -> List a -> List a
data Pair (a : *) (b : *) where | Pair : a -> b -> Pair a b
data Tag (a : *) where | Tag : Int -> Tag a
data Keyed (a : *) (b : *) where | Plain : b -> Keyed a b | Keyed : Id a -> b -> Keyed a b
data Rep (a : *) where
  | Any : Rep a | RInt : (a ~ Int) => Rep a | RList : forall (b : *). (a ~ List b) => Rep b -> Rep a
data Some (a : *) where | Some : forall (b : *). b -> (b -> a) -> Some a
data Poly (a : *) where | Poly : (forall (b : *). b -> Pair a b) -> ((Int ~ Int) => a) -> Poly a
newtype Age = Int by axAge
newtype Stack (a : *) = List a by axStack
newtype Fun (a : *) (b : *) = a -> b by axFun
family Id (a : *) : *
axiom axId (a : *) : Id a ~ a
family F (a : *) : *
axiom axFInt : F Int ~ Bool
axiom axFList (a : *) : F (List a) ~ Pair a (Id a)
"""
WORLDS = {
    Calculus.FC: "calculus fc" + _COMMON,
    Calculus.FC2: "calculus fc2" + _COMMON + "axiom axFAge : F Age ~ Char\n",
    Calculus.FCR: _COMMON
    + """
axiom axFAge : F Age ~ Char
family Same (a : *) (b : *) : * by axSame where
  | forall (a : *). Same a a = Int | forall (a : *) (b : *). Same a b = Char
family Sort (a : *) : *
axiom axSort (a : *) : Sort a ~ *
data At (k : *) (a : k) where | At : At k a
data Held (k : *) where | Held : forall (b : k). At k b -> Held k
""",
}
"""Good contexts whose families terminate."""


def cases(count):
    """The seeds of a property test. FCORE_TEST_SCALE=100 makes a long run."""
    return range(count * int(os.environ.get("FCORE_TEST_SCALE", "1")))


@functools.cache
def kernel_for(text):
    analysis = analyse(text)
    assert not analysis.diagnostics, analysis.diagnostics
    return analysis.kernel


class Generator:
    """Every type that it makes has kind `*`. `variables` and `locals` are what is in scope."""

    def __init__(self, calculus, seed):
        self.random = random.Random(seed)
        self.calculus, self.kernel = calculus, kernel_for(WORLDS[calculus])
        self.rewriter = Rewriter(self.kernel)
        self.coarse = min(R, self.kernel.features.coarsest_role)
        self.variables, self.locals = [], []

    def _pick(self, *makers):
        """What one of the makers gives. A maker that does not apply gives None."""
        for make in self.random.sample(makers, len(makers)):
            if (made := make()) is not None:
                return made
        return None

    def _within(self, binders, work):
        variables, locals_ = self.variables, self.locals
        self.variables = variables + [each for each in binders if isinstance(each, Var)]
        self.locals = locals_ + [each for each in binders if isinstance(each, tuple)]
        made = work()
        self.variables, self.locals = variables, locals_
        return made

    # Types

    def type(self, depth=3):
        if depth <= 0 or self.random.random() < 0.2:
            variables = [each for each in self.variables if each.kind is STAR]
            return self.random.choice([INT, INT, CHAR, Con("Bool"), Con("Age"), *variables, *variables])

        def inner():
            return self.type(depth - 1)

        def applied(*names):
            declared = self.kernel.signature.types.get(self.random.choice(names))
            return declared and apply(Con(declared.name), [inner() for _ in declared.params])

        def polymorphic():
            variable = Var("a", STAR)
            return forall((variable,), arrow(variable, self._within([variable], inner)))

        def qualified():
            side = inner()
            return Forall(Eq(N, side, side), inner(), N, "c")

        def dependent():
            if self.calculus is not Calculus.FCR:
                return None
            index = inner()
            kind, cast = App(Con("Sort"), (index,)), co.Sym(co.AxiomCo("axSort", 0, (index,)))
            return self.random.choice([App(Con("At"), (kind, Cast(inner(), cast))), App(Con("Held"), (STAR,))])

        return self._pick(
            lambda: applied("List", "Pair", "Tag", "Keyed"),
            lambda: applied("List", "Pair", "Rep", "Some", "Poly"),
            lambda: applied("Stack", "Fun", "Id", "Same"),
            lambda: App(Con("F"), (self.random.choice([INT, App(Con("List"), (inner(),))]),)),
            lambda: arrow(inner(), inner()),
            lambda: self._pick(polymorphic, qualified, dependent),
        )

    # Coercions

    def end(self, proof):
        return self.kernel.coercion(proof).right

    def coercion(self, left, role=None, depth=3):
        """A proof that starts at `left`, of kind `*`, at this role or a finer one."""
        role = self.coarse if role is None else role
        if role is P:
            return co.Phantom(left, self.type(1))
        if depth <= 0:
            return self._pick(
                lambda: self._axiom(left, role), lambda: self._expansion(left, role), lambda: co.Refl(left)
            )

        def inner(start=left, at=role):
            return self.coercion(start, at, depth - 1)

        def transitivity():
            first = inner()
            return co.Trans(first, inner(self.end(first)))

        def detour():
            away = inner()
            return co.Trans(away, co.Trans(co.Sym(away), co.Sym(co.Sym(inner()))))

        def projection():
            pair = co.AppCo(co.Refl(Con("Pair")), (inner(self.type(1)), inner()))
            return co.Nth(1, co.Trans(pair, co.Refl(self.end(pair))))

        def split():
            if not self.kernel.features.splits_applications:
                return None
            pair = co.AppCo(co.Refl(Con("Pair")), (inner(left, N), inner(self.type(1), N)))
            return co.Right(co.Left(pair))

        def instance():
            variable = Var("a", STAR)
            body = co.AppCo(co.Refl(ARROW), (inner(variable), inner()))
            return co.Nth(1, co.Inst(forall_coercion(variable, body), co.Refl(self.type(1))))

        return self._pick(
            lambda: self._axiom(left, role),
            lambda: self._expansion(left, role),
            lambda: self._congruence(left, role, inner),
            lambda: self._congruence(left, role, inner),
            lambda: self._congruence(left, role, inner),
            transitivity,
            lambda: self._pick(detour, projection, split, instance, lambda: co.Sub(inner()) if role is R else None),
        )

    def _axiom(self, left, role):
        for variable in self.variables:
            if isinstance(variable.kind, Eq) and left in (variable.kind.left, variable.kind.right):
                given = co.Hyp(variable, ())
                return given if left is variable.kind.left else co.Sym(given)
        step = self.rewriter.step(left, role)
        return step and step.proof

    def _expansion(self, left, role):
        head, args = spine(left)
        axioms = [("axId", (left,))] + [("axFInt", ())] * (left is Con("Bool"))
        if role is self.coarse:
            newtypes = {INT: "axAge", Con("List"): "axStack", ARROW: "axFun"}
            axioms += [(newtypes[head], args)] * 3 if head in newtypes else []
        name, args = self.random.choice(axioms)
        return co.Sym(co.AxiomCo(name, 0, args))

    def _congruence(self, left, role, inner):
        head, args = spine(left)
        if head is Con("Held"):
            return co.AppCo(co.Refl(head), (inner(args[0], N),))
        if head is Con("At"):
            kind_change = inner(args[0], N)
            return co.AppCo(co.Refl(head), (kind_change, co.Coherence(co.Refl(args[1]), kind_change)))
        if args and head is not spine(STAR)[0]:
            roles = argument_roles(self.kernel, head, args, role)
            return co.AppCo(co.Refl(head), tuple([inner(arg, at) for arg, at in zip(args, roles)]))
        if not isinstance(left, Forall):
            return None
        if isinstance(left.domain, Eq):
            return co.QualCo(N, inner(left.domain.left, N), inner(left.domain.right, N), inner(left.body))
        variable, body = open_forall(left)
        return forall_coercion(variable, self._within([variable], lambda: inner(body)))

    # Terms

    def term(self, type_, depth=4):
        """A term of this type. It raises only where it finds no other inhabitant."""
        known = [variable for variable, each in self.locals if each is type_]
        if known and self.random.random() < (0.5 if depth > 0 else 1):
            return self.random.choice(known)
        if depth <= 0:
            return self._introduction(type_, depth)

        def inner(wanted=type_):
            return self.term(wanted, depth - 1)

        def cast(wanted):
            proof = self.coercion(wanted, depth=2)
            return terms.CastTerm(inner(self.end(proof)), co.Sym(proof))

        def application():
            argument = self.type(1)
            return terms.Apply(cast(arrow(argument, type_)), inner(argument))

        def instantiation():
            variable, argument = Var("a", STAR), self.type(1)
            return terms.call(cast(forall((variable,), arrow(variable, type_))), argument, inner(argument))

        def discharge():
            proof = self.coercion(self.type(1), N, 1)
            proved = self.kernel.coercion(proof)
            return terms.Apply(cast(Forall(Eq(N, proved.left, proved.right), type_, N, "c")), proof)

        def binding(is_recursive):
            variable, bound = terms.Local("x"), self.type(2)
            made = terms.Binding(variable, bound, inner(bound))
            body = self._within([(variable, bound)], inner)
            return terms.LetRec((made,), body) if is_recursive else terms.Let(made, body)

        def sequence():
            return terms.Case(inner(self.type(2)), type_, (terms.Branch(None, (), inner()),))

        def arithmetic():
            name = self.random.choice(["intAdd", "intSub", "intMul", "intLt"])
            function = terms.CastTerm(terms.Global(name), co.Refl(arrow(INT, INT, INT)))
            return terms.call(self.random.choice([function, function.term]), inner(), inner()) if type_ is INT else None

        return self._pick(
            lambda: self._introduction(type_, depth),
            lambda: self._introduction(type_, depth),
            lambda: self._case(type_, cast, inner),
            lambda: self._case(type_, cast, inner),
            lambda: cast(type_),
            application,
            arithmetic,
            lambda: self._pick(instantiation, discharge),
            lambda: self._pick(lambda: binding(False), lambda: binding(True), sequence),
        )

    def _datatype(self, type_):
        head = spine(type_)[0]
        declared = self.kernel.signature.types.get(head.name) if isinstance(head, Con) else None
        return declared if isinstance(declared, Data) and declared.constructors else None

    def _case(self, result, cast, inner):
        examined = self.type(2)
        if examined is INT:
            branches = terms.Branch(terms.Literal(1), (), inner()), terms.Branch(None, (), inner())
            return terms.Case(cast(INT), result, branches)
        if (data := self._datatype(examined)) is None:
            return None
        branches = []
        for constructor in data.constructors:
            rest, binders = substitute(constructor.type, dict(zip(data.params, spine(examined)[1]))), []
            while isinstance(rest, Forall):
                variable, rest = open_forall(rest)
                binders.append(variable)
            while sides := split_arrow(rest):
                binders.append((terms.Local("y"), sides[0]))
                rest = sides[1]
            bound = tuple([each[0] if isinstance(each, tuple) else each for each in binders])
            branches.append(terms.Branch(terms.Construct(constructor.name), bound, self._within(binders, inner)))
        return terms.Case(cast(examined), result, tuple(branches))

    def _introduction(self, type_, depth):
        def inner(wanted):
            return self.term(wanted, depth - 1)

        exposed = self.rewriter.head_normalise(type_, self.coarse)
        if exposed.type is not type_:
            return terms.CastTerm(self.term(exposed.type, depth if depth <= 0 else depth - 1), co.Sym(exposed.proof))
        if type_ is INT or type_ is CHAR:
            return terms.Literal(self.random.randrange(-3, 9) if type_ is INT else self.random.choice("ab'\n"))
        if sides := split_arrow(type_):
            variable = terms.Local("x")
            return terms.Lam(variable, sides[0], self._within([(variable, sides[0])], lambda: inner(sides[1])))
        if isinstance(type_, Forall):
            variable, body = open_forall(type_)
            return terms.TyLam(variable, self._within([variable], lambda: inner(body)))
        if data := self._datatype(type_):
            constructors = data.constructors if depth > 0 else data.constructors[:1]
            return self._pick(*[functools.partial(self._construction, each, type_, inner) for each in constructors])
        return terms.call(terms.Global("raise"), type_, INT, terms.Literal(self.random.randrange(100)))

    def _construction(self, constructor, type_, inner):
        args = list(spine(type_)[1])
        rest = substitute(constructor.type, dict(zip(self._datatype(type_).params, args)))
        while isinstance(rest, Forall):
            if isinstance(rest.domain, Eq):
                if rest.domain.left is not rest.domain.right:
                    return None
                args.append(co.Refl(rest.domain.left))
            elif constructor.name == "RList" and bare_spine(args[0])[0] is Con("List"):
                args.append(bare_spine(args[0])[1][0])
            else:
                kind_change = self.rewriter.normalise(rest.domain).proof
                args.append(Cast(self.type(1), co.Sym(kind_change)) if rest.domain is not STAR else self.type(1))
            rest = instantiate(rest.body, args[-1:])
        while sides := split_arrow(rest):
            args.append(inner(sides[0]))
            rest = sides[1]
        return terms.call(terms.Construct(constructor.name), *args)
