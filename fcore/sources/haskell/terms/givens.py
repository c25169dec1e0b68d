"""What holds inside a scope: its givens and their superclasses, sorted into equalities and dictionaries."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from fcore.solve import build
from fcore.solve.solver import Solver
from fcore.sources.haskell.declare.names import is_constraint_tuple
from fcore.sources.haskell.facts.model import Class
from fcore.sources.haskell.terms import wired
from fcore.sources.haskell.terms.constraints import Scope
from fcore.sources.haskell.terms.tree import Argument, Unpacking
from fcore.sources.haskell.terms.variables import Skolem, resolve, zonk
from fcore.sources.haskell.terms.world import World, is_sigma, split_sigma
from fcore.syntax.binding import forall, substitute
from fcore.syntax.terms import Term, call
from fcore.syntax.types import Eq, Forall, Role, Type, Var, bare_spine, erase, spine

MOST_UNFOLDINGS = 3
"""How often a class that is its own superclass is followed."""

Selector = Callable[[Class, int], Term]
"""The function that takes a superclass out of a dictionary."""


class Quantified(NamedTuple):
    """A given `forall variables. context => head`. `use` takes the types, then the dictionaries."""

    variables: Sequence[Var]
    context: Sequence[Type]
    head: Type
    use: Callable[[Sequence[Type], Sequence[Term]], Term]


class Assumptions:
    """They are made anew when a metavariable in a given is solved."""

    def __init__(self, solver: Solver, outer: Assumptions | None = None, written: Sequence[Type] = ()) -> None:
        self.solver, self.outer, self.written = solver, outer, written
        self.dictionaries: list[tuple[Type, Term]] = list(outer.dictionaries) if outer else []
        self.irreducible: list[tuple[Type, Term]] = []
        """Those whose class is not known, such as `c` or `All Show ts`. An inner scope may learn it."""
        self.quantified: list[Quantified] = list(outer.quantified) if outer else []
        self.schemes: dict[Var, Quantified] = dict(outer.schemes) if outer else {}
        """The quantified equalities, by the variables that stand for them in the solver."""
        self.has_equalities = False
        """Whether the scope's own givens say something of a type from outside it."""
        self._table: dict[Type, Term] | None = None

    def normal(self, constraint: Type, dictionary: Term) -> tuple[Type, Term]:
        reduction = self.solver.rewriter.normalise(constraint)
        return reduction.type, build.cast(dictionary, reduction.proof)

    def table(self) -> dict[Type, Term]:
        """The dictionaries by their normal forms, without casts."""
        if self._table is None:
            self._table = {}
            for constraint, dictionary in self.dictionaries + self.irreducible:
                normal, cast = self.normal(zonk(constraint), dictionary)
                self._table.setdefault(erase(normal), cast)
        return self._table


class Assumer:
    def __init__(self, world: World, selector: Selector, scope: Scope, outer: Assumptions) -> None:
        self._world, self._selector, self._scope = world, selector, scope
        self._equalities: list[Var] = []
        self._assumed = Assumptions(outer.solver, outer, [zonk(type_) for type_, _ in scope.givens])
        self._outer, self._expanded = outer, set[Type]()

    def assume(self) -> Assumptions:
        assumed = self._assumed
        for type_, (_, evidence) in zip(assumed.written, self._scope.givens):
            if isinstance(evidence, Skolem):
                self._equalities.append(resolve(evidence))  # type: ignore[arg-type]
            else:
                self._expand(type_, evidence, ())
        own = {dictionary for _, dictionary in assumed.irreducible}
        assumed.irreducible += self._outer.irreducible
        while self._learn() | self._reduce():
            pass
        assumed.has_equalities |= any(dictionary in own for _, dictionary in assumed.irreducible)
        return assumed

    def _learn(self) -> bool:
        """An equality that only defines one of the scope's own skolems is no news outside it."""
        if not self._equalities:
            return False
        solver = self._assumed.solver = self._assumed.solver.assume(self._equalities)
        self._equalities = []
        if solver.contradiction is not None and (inert := solver.rewriter.givens) is not None:
            # GHC solves nothing from an equality that cannot hold, not even that same equality.
            inert.irreducible = tuple([each for each in inert.irreducible if each.claim.role is not Role.N])
        for fact in solver.added:
            left = fact.claim.left
            self._assumed.has_equalities |= not (isinstance(left, Skolem) and left.level == self._scope.level)
        return True

    def _reduce(self) -> bool:
        waiting, self._assumed.irreducible = self._assumed.irreducible, []
        has_changed = False
        for constraint, dictionary in waiting:
            normal, cast = self._assumed.normal(zonk(constraint), dictionary)
            if self._world.class_of(normal) is None:
                self._assumed.irreducible.append((constraint, dictionary))
            else:
                self._expand(normal, cast, ())
                has_changed = True
        return has_changed

    def _expand(self, constraint: Type, dictionary: Term, above: tuple[Class, ...]) -> None:
        if is_sigma(constraint):
            variables, context, head = split_sigma(constraint)
            self._quantified(Quantified(variables, context, head, _instantiating(constraint, dictionary)), ())
            return
        class_ = self._world.class_of(constraint)
        if class_ is None:
            self._assumed.irreducible.append((constraint, dictionary))
            return
        if constraint in self._expanded:
            return
        self._expanded.add(constraint)
        self._assumed.dictionaries.append((constraint, dictionary))
        if above.count(class_) > MOST_UNFOLDINGS and not is_constraint_tuple(class_.name):
            return
        args = bare_spine(constraint)[1]
        for index, superclass in enumerate(self._world.superclasses(class_, args)):
            if isinstance(superclass, Eq):
                variable = Skolem("co", superclass, self._scope.level)
                self._scope.unpackings.append(
                    Unpacking(dictionary, wired.dictionary_constructor(class_.name), variable)
                )
                self._equalities.append(variable)
            else:
                self._expand(superclass, call(self._selector(class_, index), *args, dictionary), (*above, class_))

    def _quantified(self, given: Quantified, above: tuple[Class, ...]) -> None:
        class_ = self._world.class_of(given.head)
        if class_ is None or class_ in above:
            self._assumed.quantified += [given] if class_ is None else []
            return
        self._assumed.quantified.append(given)
        for index, superclass in enumerate(self._world.superclasses(class_, bare_spine(given.head)[1])):
            if isinstance(superclass, Eq):
                self._scheme(given, superclass)
            else:
                use = _selecting(given, self._selector(class_, index))
                self._quantified(given._replace(head=superclass, use=use), (*above, class_))

    def _scheme(self, given: Quantified, claim: Eq) -> None:
        """The solver of equalities can use it if all its premises are equalities."""
        premises = [self._world.implied(each) for each in given.context]
        if all(len(each) == 1 and isinstance(each[0], Eq) for each in premises):
            binders = [*given.variables, *[Var("co", each[0]) for each in premises]]
            scheme = Var("scheme", forall(binders, claim))
            self._assumed.schemes[scheme] = given
            self._equalities.append(scheme)


def _instantiating(constraint: Type, dictionary: Term) -> Callable[[Sequence[Type], Sequence[Term]], Term]:
    def use(types: Sequence[Type], dictionaries: Sequence[Term]) -> Term:
        arguments: list[Argument] = []
        waiting = iter(types), iter(dictionaries)
        rest = constraint
        while is_sigma(rest):
            is_type = isinstance(rest, Forall)
            arguments.append(next(waiting[0]) if is_type else next(waiting[1]))
            rest = rest.body if isinstance(rest, Forall) else spine(rest)[1][1]
        return call(dictionary, *arguments)

    return use


def _selecting(given: Quantified, selector: Term) -> Callable[[Sequence[Type], Sequence[Term]], Term]:
    def use(types: Sequence[Type], dictionaries: Sequence[Term]) -> Term:
        args = bare_spine(substitute(given.head, dict(zip(given.variables, types))))[1]
        return call(selector, *args, given.use(types, dictionaries))

    return use
