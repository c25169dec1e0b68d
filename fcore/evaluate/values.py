"""What the two evaluators have in common: how a value looks from outside, and how a run can fail."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol


class Constructed(NamedTuple):
    """A constructor with all its fields, which have not been evaluated."""

    name: str
    fields: Sequence[Any]


Shape = int | str | Constructed | None
"""A number, a character, a datum, or None for an abstraction."""


class Evaluator(Protocol):
    def observe(self, delayed: Any) -> Shape:
        """Evaluates to weak head normal form."""


class EvaluationError(Exception):
    pass


class RaisedError(EvaluationError):
    """The primitive `raise` was called, with this message still to evaluate."""

    def __init__(self, message: Any) -> None:
        super().__init__("`raise` was called")
        self.message = message


class NoValueError(EvaluationError):
    """A primitive is undefined here, or a value depends on itself."""


class AssumedError(EvaluationError):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.name = name


class StuckError(EvaluationError):
    """Progress or preservation failed."""


class LimitError(EvaluationError):
    def __init__(self, message: str, is_fuel: bool = False) -> None:
        super().__init__(message)
        self.is_fuel = is_fuel
