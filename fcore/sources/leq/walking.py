"""Visits written types."""

from collections.abc import Iterable

import attrs


def parts(roots: Iterable[object]) -> list[object]:
    """Every node of syntax under the roots, parents first and from left to right."""
    found, pending = [], list(roots)[::-1]
    while pending:
        node = pending.pop()
        if isinstance(node, tuple):
            pending += reversed(node)
        elif attrs.has(type(node)):
            found.append(node)
            pending += reversed(attrs.astuple(node, recurse=False))  # type: ignore[arg-type]
    return found
