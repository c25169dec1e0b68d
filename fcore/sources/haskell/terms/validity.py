"""GHC's conditions on instances and on inferred types, beyond their being well kinded."""

from collections import Counter
from collections.abc import Iterator, Sequence

from fcore.diagnostics import Diagnostic, Related
from fcore.kernel.unify import Unifier
from fcore.sources.haskell.declare.names import TYPEABLE, is_constraint_tuple, unqualified
from fcore.sources.haskell.facts.model import Class, ClassInstance, Dependency, Visibility
from fcore.sources.haskell.terms import codes, wired
from fcore.sources.haskell.terms.generalise import determined, exposed
from fcore.sources.haskell.terms.instances import Instances
from fcore.sources.haskell.terms.naming import Names
from fcore.sources.haskell.terms.world import HAS_FAMILY, World, is_sigma, split_sigma
from fcore.syntax.binding import freshen, substitute
from fcore.syntax.builtins import ARROW, INFERRED
from fcore.syntax.types import Con, Forall, Type, Var, bare_spine

_EQUALITIES = (wired.EQUALITY, wired.HETEROGENEOUS_EQUALITY)
_MOST_PARTS = 10_000


def may_be_ambiguous(world: World, sigma: Type) -> bool:
    """False if the type itself shows every variable that matters, which spares the full check."""
    if not isinstance(sigma, Forall):
        return False
    variables, context, body = split_sigma(sigma)
    if not context and not world.features(body) & HAS_FAMILY:
        return False
    mentioned = body.free.union(*[each.free for each in context])
    return not mentioned.intersection(variables) <= exposed(world, body)


def written_arguments(world: World, type_: Type) -> list[Type]:
    head, args = bare_spine(type_)
    tycon = world.environment.type(head.name) if isinstance(head, Con) else None
    seen = tycon.visibilities if tycon else ()
    return [arg for index, arg in enumerate(args) if index >= len(seen) or seen[index] is Visibility.REQUIRED]


def needed_extensions(world: World, constraint: Type) -> tuple[str, ...]:
    """Those of which one must be on, for a signature to have the constraint."""
    if bare_spine(constraint)[0] in _EQUALITIES:
        return "GADTs", "TypeFamilies"
    if world.class_of(constraint) is None:
        return ()
    is_simple = all(isinstance(bare_spine(each)[0], Var) for each in written_arguments(world, constraint))
    return () if is_simple else ("FlexibleContexts",)


class InstanceChecks:
    def __init__(self, world: World, instances: Instances, names: Names) -> None:
        self._world, self._instances, self._names = world, instances, names
        self._is_liberal = "UndecidableInstances" in names.extensions
        self._checked: set[str] = set()

    def check(self, instance: ClassInstance, class_: Class, is_inferred: bool) -> Iterator[Diagnostic]:
        """A clash between two of the module's instances is reported at the later.

        GHC asks neither coverage nor termination of a context that it inferred.
        """
        self._checked.add(instance.name)
        if self._world.environment.doubt_in(instance.head, *instance.context):
            return
        yield from self._duplicates(instance, class_)
        yield from self._dependencies(instance, class_, is_inferred)
        if not self._is_liberal and not is_inferred:
            yield from self._termination(instance)

    def _finding(
        self, instance: ClassInstance, message: str, other: ClassInstance | None = None, hint: str = ""
    ) -> Diagnostic:
        related = [Related(other.place, "the other instance")] if other and other.place else []
        head = bare_spine(instance.head)[0]
        subject = unqualified(head.name) if isinstance(head, Con) else None
        message = f"the instance `{self._world.show(instance.head)}` {message}"
        return codes.INSTANCE.at(instance.place, message, subject=subject, related=related, help=[hint] if hint else [])

    def _earlier(self, instance: ClassInstance, class_: Class, args: list[Type]) -> list[ClassInstance]:
        return [
            other
            for other in self._instances.candidates(class_.name, args)
            if other.name != instance.name
            and self._names.sees(other)
            and (other.module != instance.module or other.name in self._checked)
        ]

    def _duplicates(self, instance: ClassInstance, class_: Class) -> Iterator[Diagnostic]:
        for other in self._earlier(instance, class_, list(bare_spine(instance.head)[1])):
            if self._instances.is_instance_of(instance, other) and self._instances.is_instance_of(other, instance):
                yield self._finding(instance, "is declared twice", other)
                return

    def _dependencies(self, instance: ClassInstance, class_: Class, is_inferred: bool) -> Iterator[Diagnostic]:
        args = bare_spine(instance.head)[1]
        for dependency in class_.dependencies:
            sources, targets = dependency
            written = " -> ".join(
                [" ".join([class_.params[each].name for each in side]) for side in (sources, targets)]
            )
            known = {variable for each in sources for variable in args[each].free}
            fixed = determined(self._world, known, instance.context) if self._is_liberal else known
            if not is_inferred and not all(args[each].free <= fixed for each in targets):
                is_enough = all(args[each].free <= determined(self._world, known, instance.context) for each in targets)
                hint = "UndecidableInstances lets its context fix them" if is_enough else ""
                yield self._finding(instance, f"has variables that the dependency `{written}` does not fix", hint=hint)
            shape = [arg if position in sources else Var("_", INFERRED) for position, arg in enumerate(args)]
            for other in self._earlier(instance, class_, shape):
                if self._disagree(args, other, dependency):
                    clash = f"and `{self._world.show(other.head)}` break the dependency `{written}`"
                    yield self._finding(instance, clash, other)
                    break

    def _disagree(self, args: Sequence[Type], other: ClassInstance, dependency: Dependency) -> bool:
        self._world.declare(other.head)
        others, unifier = (
            bare_spine(substitute(other.head, freshen(other.variables)))[1],
            Unifier(self._world.kernel.kinds),
        )

        def meet(positions: Sequence[int]) -> bool:
            one, two = [self._world.with_kinds([side[each] for each in positions]) for side in (args, others)]
            return unifier.unify_all(one, two)

        return meet(dependency.sources) and not unifier.doubts and not meet(dependency.targets)

    def _termination(self, instance: ClassInstance) -> Iterator[Diagnostic]:
        """The Paterson conditions."""
        size, occurrences = measure([instance.head])
        pending = list(instance.context)
        while pending:
            constraint = pending.pop(0)
            bound, _, inner = split_sigma(constraint) if is_sigma(constraint) else ([], [], constraint)
            head, args = bare_spine(inner)
            if isinstance(head, Con) and is_constraint_tuple(head.name):
                pending += args
            elif head not in (*_EQUALITIES, wired.COERCIBLE) and args and head is not Con(TYPEABLE):
                own_size, own = 1 + measure(written_arguments(self._world, inner))[0], measure([inner])[1]
                if self._world.features(inner) & HAS_FAMILY:
                    problem = "has a type family in it"
                elif any(count > occurrences[each] for each, count in own.items() if each not in bound):
                    problem = "has a variable more often than the head does"
                elif own_size >= size:
                    problem = "is no smaller than the head"
                else:
                    continue
                message = f"may loop: the constraint `{self._world.show(constraint)}` {problem}"
                yield self._finding(instance, message, hint="UndecidableInstances allows it")


def measure(types: Sequence[Type]) -> tuple[int, Counter[Var]]:
    """How many constants and variables they have, as GHC counts them, and how often each variable occurs."""
    size, occurrences, pending = 0, Counter[Var](), list(types)
    while pending and size < _MOST_PARTS:
        head, args = bare_spine(pending.pop())
        size += 2 if head is ARROW else 1  # An arrow has a multiplicity.
        if isinstance(head, Var):
            occurrences[head] += 1
        pending += args
    return size, occurrences
