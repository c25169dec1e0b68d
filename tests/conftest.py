import os
import shutil

import pytest
from hypothesis import HealthCheck, settings

# A crash in a built-in plugin fails the test, rather than making its verdict undecided.
os.environ["FCORE_DEBUG"] = "1"

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_runtest_setup(item):
    if item.get_closest_marker("ghc") and not shutil.which("ghc"):
        pytest.skip("GHC is not installed")
