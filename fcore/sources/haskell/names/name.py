"""The name of an entity, as against the text that a module uses for it."""

from __future__ import annotations

import enum
import re
from typing import NamedTuple

from fcore.syntax.types import Con

_QUALIFIED = re.compile(r"((?:[\w-]+:)*\??(?:[^\W\d_a-z][\w']*\.)*[^\W\d_a-z][\w']*)\.(.+)")


class Space(enum.IntEnum):
    """Constructors, fields and pattern synonyms are values."""

    TYPE = 0
    VALUE = 1


class Name(NamedTuple):
    """`module` is the one that defines the entity, with its package where two share a name; "" for FC's built-ins."""

    space: Space
    module: str
    text: str

    @property
    def fc(self) -> str:
        """Its spelling in FC, where types and values have name spaces of their own."""
        return f"{self.module}.{self.text}" if self.module else self.text

    @property
    def constant(self) -> Con:
        """The entity as a type. A data constructor is promoted."""
        return Con(self.fc if self.space is Space.TYPE else "'" + self.fc)

    @staticmethod
    def read(space: Space, fc: str) -> Name:
        found = _QUALIFIED.fullmatch(fc)
        return Name(space, found[1], found[2]) if found else Name(space, "", fc)

    @staticmethod
    def of(constant: Con) -> Name:
        """The inverse of `constant`."""
        is_promoted = constant.name[0] == "'"
        return Name.read(Space.VALUE if is_promoted else Space.TYPE, constant.name[is_promoted:])

    def beside(self, text: str) -> str:
        """The spelling in FC of something that is made for this entity, such as its axiom."""
        return f"{self.module}.{text}"
