"""The ways in which axioms can fail to be Good, as data."""

import enum
from typing import NamedTuple

from fcore.kernel.signature import Rule
from fcore.syntax.types import Type

MOST_CONFLICTS = 10
"""An equation that conflicts with this many earlier ones is compared with no more, lest the check be quadratic."""


class Flaw(enum.StrEnum):
    HEAD = enum.auto()
    ARITY = enum.auto()
    ROLE = enum.auto()
    FAMILY_IN_PATTERN = enum.auto()
    FORALL_IN_PATTERN = enum.auto()
    NEWTYPE_IN_PATTERN = enum.auto()
    APPLIED_VARIABLE = enum.auto()
    CODE_VARIABLE = enum.auto()
    REPEATED_VARIABLE = enum.auto()
    UNBOUND_VARIABLE = enum.auto()
    OVERLAP = enum.auto()
    FAMILY_RESULT = enum.auto()
    VARIABLE_RESULT = enum.auto()
    LOST_VARIABLE = enum.auto()
    SAME_RESULT = enum.auto()


OF_SHAPE = (Flaw.HEAD, Flaw.ARITY, Flaw.ROLE)


class Violation(NamedTuple):
    flaw: Flaw
    rule: Rule
    culprit: Type
    """The part of the rule's equation that is at fault."""
    earlier: Rule | None = None
