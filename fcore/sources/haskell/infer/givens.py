"""What holds inside a scope: its givens and their superclasses, sorted into equalities and dictionaries."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from fcore.solve import build
from fcore.sources.haskell.infer.constraints import Assumptions, Quantified, Scope
from fcore.sources.haskell.infer.environment import Environment
from fcore.sources.haskell.infer.evidence import Argument, SuperclassSelector, Unpacking
from fcore.sources.haskell.infer.variables import Skolem, resolve, zonk
from fcore.sources.haskell.names import wired
from fcore.sources.haskell.symbols.entities import Class
from fcore.sources.haskell.symbols.polytypes import is_sigma, split_sigma
from fcore.syntax.binding import forall, substitute
from fcore.syntax.terms import Term, call
from fcore.syntax.types import Eq, Forall, Role, Type, Var, bare_spine, spine

MOST_UNFOLDINGS = 3
"""How often a class that is its own superclass is followed."""


class Assumer:
    """Works out the assumptions of one scope from its givens and from those of the scope around it."""

    def __init__(self, environment: Environment, scope: Scope, outer: Assumptions) -> None:
        self._environment, self._symbols, self._scope = environment, environment.symbols, scope
        self._equalities: list[Var] = []
        self._assumed = outer.inner()
        self._assumed.written = [zonk(type_) for type_, _ in scope.givens]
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
        self._assumed.equations += self._equalities
        solver = self._assumed.under_equalities = self._assumed.equalities(*self._equalities).assume(self._equalities)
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
            normal, proof = self._assumed.reduce(constraint)
            if self._symbols.class_of(normal) is None:
                self._assumed.irreducible.append((constraint, dictionary))
            else:
                self._expand(normal, build.cast(dictionary, proof), ())
                has_changed = True
        return has_changed

    def _expand(self, constraint: Type, dictionary: Term, above: tuple[Class, ...]) -> None:
        if is_sigma(constraint):
            variables, context, head = split_sigma(constraint)
            self._quantified(Quantified(variables, context, head, _instantiating(constraint, dictionary)), ())
            return
        class_ = self._symbols.class_of(constraint)
        if class_ is None:
            self._assumed.irreducible.append((constraint, dictionary))
            return
        if constraint in self._expanded:
            return
        self._expanded.add(constraint)
        self._assumed.dictionaries.append((constraint, dictionary))
        if above.count(class_) > MOST_UNFOLDINGS and not wired.is_constraint_tuple(bare_spine(constraint)[0]):
            return
        args = bare_spine(constraint)[1]
        for index, superclass in enumerate(self._environment.superclasses(constraint)):
            if isinstance(superclass, Eq):
                variable = Skolem("co", superclass, self._scope.level)
                self._scope.unpackings.append(Unpacking(dictionary, class_.dictionary_constructor, variable))
                self._equalities.append(variable)
            else:
                self._expand(superclass, call(SuperclassSelector(class_, index), *args, dictionary), (*above, class_))

    def _quantified(self, given: Quantified, above: tuple[Class, ...]) -> None:
        class_ = self._symbols.class_of(given.head)
        if class_ is None or class_ in above:
            self._assumed.quantified += [given] if class_ is None else []
            return
        self._assumed.quantified.append(given)
        for index, superclass in enumerate(self._environment.superclasses(given.head)):
            if isinstance(superclass, Eq):
                self._scheme(given, superclass)
            else:
                use = _selecting(given, SuperclassSelector(class_, index))
                self._quantified(given._replace(head=superclass, use=use), (*above, class_))

    def _scheme(self, given: Quantified, claim: Eq) -> None:
        """The solver of equalities can use it if all its premises are equalities."""
        premises = [self._environment.implied(each) for each in given.context]
        if all(len(each) == 1 and isinstance(each[0], Eq) for each in premises):
            binders = [*given.variables, *[Var("co", each[0]) for each in premises]]
            scheme = Var("scheme", forall(binders, claim))
            self._assumed.schemes[scheme] = given
            self._equalities.append(scheme)
        else:
            self._assumed.has_conditional_equality = True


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
