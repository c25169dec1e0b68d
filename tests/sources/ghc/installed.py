"""For the tests that need GHC."""

import pytest

from fcore.diagnostics import UsageError
from fcore.sources.ghc.toolchain import find_ghc


def _reason_to_skip():
    try:
        find_ghc()
    except UsageError as error:
        return str(error)
    return ""


_REASON = _reason_to_skip()
needs_ghc = pytest.mark.skipif(bool(_REASON), reason=_REASON)
