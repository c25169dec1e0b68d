"""Looks for a class constraint that a derived instance surely lacks. What it cannot tell, it lets pass."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from fcore.sources.haskell.declare import names
from fcore.sources.haskell.declare.environment import Environment
from fcore.sources.haskell.declare.finish import normal_form
from fcore.sources.haskell.declare.modules import Unit
from fcore.sources.haskell.facts.model import ClassInstance
from fcore.syntax.binding import open_foralls, substitute
from fcore.syntax.builtins import FAT_ARROW
from fcore.syntax.types import App, Con, Eq, Forall, Type, Var, apply, bare_spine, erase, spine

MOST_DEPTH = 30
"""Of superclasses and of instance contexts that are followed."""
MOST_CONSTRAINTS = 2_000
"""That are examined for one derived instance."""

_SOLVED_BY_GHC = frozenset([*names.NEVER_WRITTEN, names.IMPLICIT_PARAMETER, "GHC.Records.HasField"])


class Given(NamedTuple):
    """`forall variables. premises => conclusion`"""

    variables: tuple[Var, ...]
    premises: tuple[Type, ...]
    conclusion: Type
    """A constraint, or the `Eq` that `~` or `Coercible` holds."""


def superclasses(environment: Environment, constraint: Type) -> list[Type]:
    head, args = bare_spine(constraint)
    class_ = environment.class_(head.name) if isinstance(head, Con) else None
    if class_ is None:
        return []
    return [substitute(each, dict(zip(class_.params, args))) for each in class_.superclasses]


def consequences(environment: Environment, context: Iterable[Type]) -> list[Given]:
    """The context with all its superclasses."""
    found: dict[Given, None] = {}

    def add(given: Given, depth: int) -> None:
        variables, premises, conclusion = given
        if isinstance(conclusion, Forall):
            more, body = open_foralls(conclusion)
            add(Given(variables + more, premises, body), depth)
        elif isinstance(conclusion, App) and conclusion.head is FAT_ARROW:
            add(Given(variables, premises + conclusion.args[:1], conclusion.args[1]), depth)
        elif given not in found and depth < MOST_DEPTH and len(found) < MOST_CONSTRAINTS:
            found[given] = None
            for superclass in superclasses(environment, conclusion):
                add(Given(variables, premises, superclass), depth + 1)

    for constraint in context:
        add(Given((), (), constraint), 0)
    return list(found)


def match(environment: Environment, pattern: Type, target: Type, values: dict[Var, Type]) -> bool:
    """Extends `values`, so that the pattern becomes the target. Neither may have a cast."""
    if not pattern.free:
        return pattern is target
    if isinstance(pattern, Var):
        return values.setdefault(pattern, target) is target
    if not isinstance(pattern, App) or not isinstance(target, App):
        return False
    spare = len(target.args) - len(pattern.args)
    head = environment.head(target.head.name) if isinstance(target.head, Con) else None
    if spare < (head.arity if head else 0):
        return False
    pairs = zip((pattern.head, *pattern.args), (apply(target.head, target.args[:spare]), *target.args[spare:]))
    return min([match(environment, part, other, values) for part, other in pairs])


class Entailment:
    def __init__(self, environment: Environment, unit: Unit, context: Sequence[Type] | None) -> None:
        """With no `context`, one is inferred: its constraints may hold variables, each once, and nothing else."""
        self._environment, self._unit, self._inferred = environment, unit, environment.inferred_from
        self.coercions: list[tuple[Type, Type]] = []
        """The Coercible constraints that were met. They depend on roles, so they are not decided here."""
        self._infers = context is None
        self._settled: set[Type] = set()
        self._quantified: set[Type] = set()
        self._implicit: dict[Type, Type] = {}
        """The given implicit parameters, by name. A name determines its type."""
        self._is_opaque = False
        for given in consequences(environment, context or ()):
            head = bare_spine(given.conclusion)[0]
            if isinstance(head, Eq) or not (isinstance(head, Con) and environment.class_(head.name)):
                self._is_opaque = self._is_opaque or not (isinstance(head, Eq) and head.role)
            elif given.variables or given.premises:
                self._quantified.add(head)
            else:
                normal = self._normal(erase(given.conclusion))
                self._settled.add(normal or given.conclusion)
                if normal is not None and head is Con(names.IMPLICIT_PARAMETER):
                    self._implicit[spine(normal)[1][0]] = normal

    def _normal(self, constraint: Type) -> Type | None:
        """None if some family in it may yet reduce."""
        environment = self._environment
        if not environment.has_family(constraint):
            return constraint
        normal = normal_form(environment, constraint)
        if normal is None:
            return None

        is_unsure = environment.mentions(
            normal[0], lambda head: bool(environment.unlisted_equations(head.constant.name))
        )
        return None if is_unsure else erase(normal[0])

    def lacking(self, wanted: Type, depth: int = 0) -> Type | None:
        environment = self._environment
        head, args = spine(wanted)
        if wanted in self._settled or self._is_opaque or not isinstance(head, Con) or head in self._quantified:
            return None
        if depth > MOST_DEPTH or len(self._settled) > MOST_CONSTRAINTS:
            return None
        self._settled.add(wanted)  # GHC, too, lets a constraint rest on itself.
        if names.is_constraint_tuple(head.name):
            return self.first_lacking(args, depth)
        if head.name in (names.EQUALITY, names.HETEROGENEOUS_EQUALITY, names.COERCIBLE):
            if args[-2] is args[-1] or environment.has_family(wanted):
                return None
            if head.name != names.COERCIBLE:
                return wanted
            self.coercions.append((args[-2], args[-1]))
            return None
        if head.name == names.IMPLICIT_PARAMETER and args[0] in self._implicit:
            normal = self._normal(wanted)
            is_sure = normal is not None and environment.doubt_in(wanted, self._implicit[args[0]]) is None
            return wanted if is_sure and normal is not self._implicit[args[0]] else None
        if head.name in _SOLVED_BY_GHC or environment.class_(head.name) is None:
            return None
        matches = self._matches(head.name, wanted)
        if not matches:
            normal = self._normal(wanted)
            if normal is not wanted:
                return normal and self.lacking(normal, depth + 1)
            return None if self._may_be_assumed(wanted) or environment.doubt_in(wanted) else wanted
        if len(matches) > 1:
            return None
        instance, values = matches[0]
        own = instance.name in self._inferred
        context = [each for each in self._inferred[instance.name] if each.free] if own else instance.context
        # What only a functional dependency or an equality would settle is let pass.
        known = [each for each in context if all(variable in values for variable in each.free)]
        return self.first_lacking([substitute(each, values) for each in known], depth + 1)

    def first_lacking(self, constraints: Iterable[Type], depth: int = 0) -> Type | None:
        for constraint in constraints:
            if (lacking := self.lacking(erase(constraint), depth)) is not None:
                return lacking
        return None

    def _matches(self, class_name: str, wanted: Type) -> list[tuple[ClassInstance, dict[Var, Type]]]:
        found = []
        for instance in self._environment.class_instances(class_name, spine(wanted)[1], are_rigid=True):
            values: dict[Var, Type] = {}
            if match(self._environment, erase(instance.head), wanted, values) and self._is_visible(instance):
                found.append((instance, values))
        return found

    def _is_visible(self, instance: ClassInstance) -> bool:
        if not instance.is_orphan:
            return True
        seen, pending = {self._unit}, [self._unit]
        while pending:
            unit = pending.pop()
            for name in unit.library_imports:
                module = self._environment.library.module(name)
                if module is not None and instance.module in module.instance_modules:
                    return True
            pending += [each for each in unit.imported if each not in seen]
            seen.update(unit.imported)
        return False

    def _may_be_assumed(self, wanted: Type) -> bool:
        """As `Eq (f a)` may, but not `Eq (f (f a))` or `Eq (f Int)`."""
        pending, variables = self._environment.visible_arguments(wanted), set[Type]()
        while pending and self._infers:
            head, args = bare_spine(pending.pop())
            if head in variables or not isinstance(head, Var):
                return False
            variables.add(head)
            pending += args
        return bool(variables)
