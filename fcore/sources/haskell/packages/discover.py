"""Finds the packages and loose modules under the paths that the user gave."""

from collections.abc import Sequence

from fcore.program import Input, Options
from fcore.sources.haskell.packages.model import Workspace


def discover(inputs: Sequence[Input], options: Options) -> Workspace:
    """Raises UsageError for a path that cannot be read."""
    raise NotImplementedError
