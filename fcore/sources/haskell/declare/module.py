"""One module's working state: what declaring it has produced so far, for the passes that follow."""

from collections.abc import Mapping
from typing import NamedTuple

import attrs

from fcore.driver.program import TypeInfo
from fcore.sources.haskell.infer.setting import ModuleSetting
from fcore.sources.haskell.names.name import Name
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.symbols.entities import Class, ClassInstance, Visibility
from fcore.syntax.declarations import Data, Newtype
from fcore.syntax.types import Type


class Owner(NamedTuple):
    """What has constructors: a datatype, a newtype, or the representation of a data instance."""

    name: Name
    syntax: ast.Data | ast.DataInstance
    subject: str
    declaration: Data | Newtype
    visibilities: tuple[Visibility, ...]
    scoped: Mapping[str, Type]
    built: Type
    """The declaration applied to its parameters."""
    template: Type
    """What its constructors build, as users see it: for a data instance, the family's application."""


class WrittenInstance(NamedTuple):
    instance: ClassInstance
    class_: Class
    syntax: ast.Instance
    scoped: Mapping[str, Type]
    """The type variables of its head, by name."""


class DerivedInstance(NamedTuple):
    instance: ClassInstance
    class_: Class
    strategy: ast.Strategy
    infers_context: bool
    data: Name | None
    """The type whose constructors make the last argument, if there is one."""
    source: Type | None
    """For "newtype" and "via": the type whose instance is reused."""
    is_refused: bool
    """Whether it was found to lack an instance that it needs."""


@attrs.define(eq=False)
class Module:
    setting: ModuleSetting
    types: dict[str, TypeInfo] = attrs.Factory(dict)
    """By their names in FC."""
    owners: list[Owner] = attrs.Factory(list)
    classes: list[Class] = attrs.Factory(list)
    instances: list[WrittenInstance] = attrs.Factory(list)
    derived: list[DerivedInstance] = attrs.Factory(list)
