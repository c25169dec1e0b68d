"""GHC's conditions on well-kinded types: where `forall` may stand, and what must have all its arguments."""

from __future__ import annotations

import enum
from collections.abc import Sequence

from fcore.diagnostics import codes as core
from fcore.sources.haskell.codes import declarations as codes
from fcore.sources.haskell.infer.setting import ModuleSetting
from fcore.sources.haskell.infer.variables import shallow, zonk
from fcore.sources.haskell.names import wired
from fcore.sources.haskell.names.modules import family_of
from fcore.sources.haskell.names.scope import Export
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.symbols.entities import Flavour, Visibility
from fcore.syntax.binding import subnodes
from fcore.syntax.builtins import ARROW, FAT_ARROW
from fcore.syntax.types import App, Con, Forall, Lit, Type, bare_spine, erase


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


class Validator:
    """Checks the types that were written at one place."""

    __slots__ = ("_at", "_seen", "_setting", "_symbols")

    def __init__(self, setting: ModuleSetting, at: int) -> None:
        self._setting, self._symbols, self._at = setting, setting.symbols, at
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
        elif (head is ARROW and len(args) == 2) or (head is wired.FUNCTION and len(args) == 5):
            for side in args[-2:]:
                self.type(side, Rank.NESTED if rank is Rank.PRENEX else rank)
        else:
            found = self._symbols.head(head)
            if self._symbols.is_unknown(head):
                rank = Rank.UNKNOWN
            if found is not None and len(args) < found.arity:
                what = "synonym" if found.synonym else "family"
                needed = found.visibilities[: found.arity].count(Visibility.REQUIRED)
                message = f"the type {what} `{found.name.text}` must have {needed} argument(s)"
                code = codes.UNSUPPORTED if rank is Rank.UNKNOWN else core.KIND_UNSATURATED
                raise self._setting.refusal(code, self._at, message)
            if rank not in (Rank.NEVER, Rank.UNKNOWN):
                rank = Rank.NEVER if found and found.family else Rank.ARGUMENT
            self.arguments(args, rank)

    def arguments(self, args: Sequence[Type], rank: Rank = Rank.ARGUMENT) -> None:
        for arg in args:
            self.type(arg, rank)

    def without_custom_errors(self, type_: Type) -> None:
        """Later versions of GHC allow `TypeError` in more places."""
        if not self._setting.may_be_newer and wired.TYPE_ERROR in subnodes(type_):
            message = "`TypeError` may stand only in a family's equation, or the context of a class or an instance"
            raise self._setting.refusal(codes.ILLEGAL, self._at, message)

    def _allow_polymorphism(self, rank: Rank) -> None:
        if rank is Rank.NEVER:
            raise self._setting.refusal(codes.ILLEGAL, self._at, "a polymorphic or qualified type is not allowed here")
        if rank is Rank.ARGUMENT:
            self._setting.require("ImpredicativeTypes", self._at, "a polymorphic or qualified type as an argument")
        elif rank is Rank.NESTED:
            self._setting.require("RankNTypes", self._at, "a polymorphic or qualified type here")

    def constraint(self, constraint: Type) -> None:
        head, args = bare_spine(constraint)
        if isinstance(head, Forall) or head is FAT_ARROW:
            self._setting.require("QuantifiedConstraints", self._at, "a quantified constraint")
            for part in [head.body] if isinstance(head, Forall) else args:
                self.constraint(part)
            self._conclusion(head.body if isinstance(head, Forall) else args[1])
        else:
            self.type(constraint, Rank.ARGUMENT)

    def _conclusion(self, constraint: Type) -> None:
        """A quantified constraint is matched as an instance is, so only an equality may hold a family."""
        head = bare_spine(constraint)[0]
        if isinstance(head, Con) and head is not FAT_ARROW and not wired.is_structural(head):
            bare = erase(zonk(constraint))
            if self._symbols.has_family(bare) and self._symbols.gap_in(bare) is None:
                message = "a quantified constraint cannot have a family's application in its conclusion"
                raise self._setting.refusal(codes.ILLEGAL, self._at, message)

    def written_constraint(self, node: ast.Type, constraint: Type, is_flexible: bool) -> None:
        """The extensions that a constraint needs, unless a synonym hides it."""
        setting, extensions = self._setting, self._setting.extensions
        if isinstance(node.head if isinstance(node, ast.TApp) else node, ast.TVar):
            setting.require("ConstraintKinds", node.at, "a variable as a constraint")
        if "FlexibleContexts" in extensions and "GADTs" in extensions:
            return
        written = family_of(node)
        found = written and setting.unit.meaning(written)
        if not (isinstance(found, Export) and isinstance(constraint, App) and constraint.head is found.name.constant):
            return
        if constraint.head in wired.NOMINAL_EQUALITIES:
            if not ("GADTs" in extensions or setting.may_be_newer):
                setting.require("TypeFamilies", node.at, "an equality constraint")
        elif not is_flexible and "FlexibleContexts" not in extensions and self._is_class(constraint):
            for arg in self._symbols.visible_arguments(constraint):
                if isinstance(bare_spine(shallow(arg))[0], (Con, Lit)) and not self._symbols.gap_in(zonk(arg)):
                    shown = setting.environment.show(constraint)
                    setting.require("FlexibleContexts", node.at, f"the constraint `{shown}`")

    def _is_class(self, constraint: Type) -> bool:
        tycon = self._symbols.tycon(constraint)
        return tycon is not None and tycon.flavour is Flavour.CLASS
