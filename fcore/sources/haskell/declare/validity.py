"""GHC's conditions on well-kinded types: where `forall` may stand, and what must have all its arguments."""

from __future__ import annotations

import enum
from collections.abc import Container, Sequence
from typing import TYPE_CHECKING

from fcore.diagnostics import codes as core
from fcore.sources.haskell.declare import codes, names
from fcore.sources.haskell.declare.modules import family_of
from fcore.sources.haskell.declare.resolve import meaning
from fcore.sources.haskell.facts.model import Export, Visibility
from fcore.sources.haskell.parse import ast
from fcore.syntax.binding import abstract, subnodes
from fcore.syntax.builtins import ARROW, FAT_ARROW
from fcore.syntax.types import App, Con, Forall, Lit, Type, Var, bare_spine, erase

if TYPE_CHECKING:
    from fcore.sources.haskell.declare.kinds import KindChecker


class Rank(enum.Enum):
    """Where a type may be polymorphic."""

    NEVER = enum.auto()
    ARGUMENT = enum.auto()
    """With ImpredicativeTypes."""
    NESTED = enum.auto()
    """With RankNTypes."""
    PRENEX = enum.auto()
    """At its top, and further in as for NESTED."""
    UNKNOWN = enum.auto()
    """Anywhere: it is the argument of an unknown type, which may be a synonym that takes anything."""


def nameless(type_: Type, fixed: Container[Var] = ()) -> Type:
    """Two types give the same one if they differ only in the names of their variables, bar the `fixed` ones."""
    type_ = erase(type_)
    if not type_.free:
        return type_
    return abstract(type_, [part for part in subnodes(type_) if isinstance(part, Var) and part not in fixed])


class Validator:
    __slots__ = ("_at", "_checker", "_seen")

    def __init__(self, checker: KindChecker, at: int) -> None:
        self._checker, self._at = checker, at
        self._seen: set[tuple[Type, Rank]] = set()

    def type(self, type_: Type, rank: Rank) -> None:
        if (type_, rank) in self._seen:
            return
        self._seen.add((type_, rank))
        head, args = bare_spine(type_)
        if isinstance(head, Forall):
            self._allow_polymorphism(rank)
            self.type(head.body, rank)
        elif head is FAT_ARROW:
            self._allow_polymorphism(rank)
            self.constraint(args[0])
            self.type(args[1], rank)
        elif (head is ARROW and len(args) == 2) or (head is names.FUNCTION and len(args) == 5):
            for side in args[-2:]:
                self.type(side, Rank.NESTED if rank is Rank.PRENEX else rank)
        else:
            found = self._checker.environment.head(head.name) if isinstance(head, Con) else None
            if found is not None and found.is_wild and found.constant.name in self._checker.environment.unknown:
                rank = Rank.UNKNOWN
            if found is not None and len(args) < found.arity:
                what = "synonym" if found.synonym else "family"
                needed = found.visibilities[: found.arity].count(Visibility.REQUIRED)
                message = f"the type {what} `{names.unqualified(found.constant.name)}` must have {needed} argument(s)"
                code = codes.UNSUPPORTED if rank is Rank.UNKNOWN else core.KIND_UNSATURATED
                raise self._checker.refusal(code, self._at, message)
            if rank not in (Rank.NEVER, Rank.UNKNOWN):
                rank = Rank.NEVER if found and found.family else Rank.ARGUMENT
            self.arguments(args, rank)

    def arguments(self, args: Sequence[Type], rank: Rank = Rank.ARGUMENT) -> None:
        for arg in args:
            self.type(arg, rank)

    def without_custom_errors(self, type_: Type) -> None:
        """Later versions of GHC allow `TypeError` in more places."""
        if not self._checker.unit.may_be_newer and names.TYPE_ERROR in subnodes(type_):
            message = "`TypeError` may stand only in a family's equation, or the context of a class or an instance"
            raise self._checker.refusal(codes.ILLEGAL, self._at, message)

    def _allow_polymorphism(self, rank: Rank) -> None:
        if rank is Rank.NEVER:
            raise self._checker.refusal(codes.ILLEGAL, self._at, "a polymorphic or qualified type is not allowed here")
        if rank is Rank.ARGUMENT:
            self._checker.require("ImpredicativeTypes", self._at, "a polymorphic or qualified type as an argument")
        elif rank is Rank.NESTED:
            self._checker.require("RankNTypes", self._at, "a polymorphic or qualified type here")

    def constraint(self, constraint: Type) -> None:
        head, args = bare_spine(constraint)
        if isinstance(head, Forall) or head is FAT_ARROW:
            self._checker.require("QuantifiedConstraints", self._at, "a quantified constraint")
            for part in [head.body] if isinstance(head, Forall) else args:
                self.constraint(part)
            self._conclusion(head.body if isinstance(head, Forall) else args[1])
        else:
            self.type(constraint, Rank.ARGUMENT)

    def _conclusion(self, constraint: Type) -> None:
        """A quantified constraint is matched as an instance is, so only an equality may hold a family."""
        head, environment = bare_spine(constraint)[0], self._checker.environment
        if isinstance(head, Con) and head is not FAT_ARROW and not names.is_structural(head.name):
            bare = erase(self._checker.zonk(constraint))
            if environment.has_family(bare) and environment.doubt_in(bare) is None:
                message = "a quantified constraint cannot have a family's application in its conclusion"
                raise self._checker.refusal(codes.ILLEGAL, self._at, message)

    def written_constraint(self, node: ast.Type, constraint: Type, is_flexible: bool) -> None:
        """The extensions that a constraint needs, unless a synonym hides it."""
        checker, extensions = self._checker, self._checker.extensions
        if isinstance(node.head if isinstance(node, ast.TApp) else node, ast.TVar):
            checker.require("ConstraintKinds", node.at, "a variable as a constraint")
        written = family_of(node)
        found = written and meaning(checker.unit, written)
        if not isinstance(found, Export) or not isinstance(constraint, App) or constraint.head is not Con(found.name):
            return
        if found.name in (names.EQUALITY, names.HETEROGENEOUS_EQUALITY):
            if not ("GADTs" in extensions or checker.unit.may_be_newer):
                checker.require("TypeFamilies", node.at, "an equality constraint")
        elif not is_flexible and "FlexibleContexts" not in extensions:
            head = checker.environment.heads[found.name]
            for visibility, arg in zip(head.visibilities, constraint.args if head.is_class else ()):
                top = bare_spine(checker.view(arg))[0]
                if visibility is Visibility.REQUIRED and isinstance(top, (Con, Lit)) and not checker.is_wild:
                    checker.require("FlexibleContexts", node.at, f"the constraint `{checker.show(constraint)}`")
