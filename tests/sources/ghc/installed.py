"""For the tests whose outcome depends on the version of GHC."""

import functools

import pytest

from fcore.diagnostics import UsageError
from fcore.sources.ghc.toolchain import SUPPORTED, find_ghc


def _reason_to_skip():
    try:
        find_ghc()
    except UsageError as error:
        return str(error)
    return ""


_REASON = _reason_to_skip()
needs_ghc = pytest.mark.skipif(bool(_REASON), reason=_REASON)
"""For the tests that need the GHC of the shipped facts. Any GHC serves those with the marker `ghc`."""


@functools.cache
def ghc_series():
    """Such as (9, 6)."""
    return tuple(map(int, find_ghc(SUPPORTED).series.split(".")))


def require_ghc(*oldest):
    if ghc_series() < oldest:
        pytest.skip(f"this needs GHC {'.'.join(map(str, oldest))} or later")
