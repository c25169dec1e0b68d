"""Phrases that many messages share."""

from collections.abc import Iterable, Sequence


def listed(names: Sequence[str]) -> str:
    """`a`, `b` and `c`"""
    quoted = [f"`{name}`" for name in names]
    return quoted[0] if len(quoted) == 1 else f"{', '.join(quoted[:-1])} and {quoted[-1]}"


def counted(number: int, noun: str) -> str:
    """`1 axiom`, or `1,024 axioms`"""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def suggestion(written: str, known: Iterable[str]) -> str:
    """What follows a complaint about an unknown name, if a known one is close to it."""
    import difflib

    close = difflib.get_close_matches(written, known, 1)
    return f"; did you mean `{close[0]}`?" if close else ""
