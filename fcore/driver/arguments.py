"""Refuses, by name, a value of the wrong Python type, which would otherwise fail far from the mistake."""

import functools
import typing
from collections.abc import Collection, Iterable
from types import NoneType
from typing import Any

import attrs

from fcore.diagnostics import WrongTypeError
from fcore.syntax.declarations import Declaration
from fcore.syntax.nodes import Node

_TAKEN_ON_TRUST = ("place", "annotation", "role", "injective", "is_data", "must_terminate")


def require_declarations(declarations: Iterable[object]) -> None:
    """Each field must hold what its annotation says, down to the types and coercions."""
    pending: list[tuple[object, Any, str]] = [(each, Declaration, "each declaration") for each in declarations]
    seen: set[int] = set()
    while pending:
        value, hint, what = pending.pop()
        choices = typing.get_args(hint) if typing.get_origin(hint) not in (None, tuple) else (hint,)
        if typing.get_origin(choices[0]) is tuple and isinstance(value, Collection):
            pending += [(each, typing.get_args(choices[0])[0], f"each of {what}") for each in value]
            continue
        classes = tuple([typing.get_origin(each) or each for each in choices])
        if not isinstance(value, classes):
            names = ["None" if each is NoneType else each.__name__ for each in classes]
            raise WrongTypeError.of(what, " or ".join(names), value)
        if attrs.has(type(value)) and not isinstance(value, Node) and id(value) not in seen:
            seen.add(id(value))
            class_: type = type(value)
            pending += [(getattr(value, name), held, label) for name, held, label in _fields(class_)]


@functools.cache
def _fields(class_: type) -> list[tuple[str, Any, str]]:
    hints = typing.get_type_hints(class_).items()
    return [(name, hint, f"{class_.__name__}.{name}") for name, hint in hints if name not in _TAKEN_ON_TRUST]
