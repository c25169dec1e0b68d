"""Deep recursion, which the program that hosts the library must not feel."""

import gc
import sys
import threading

import pytest

import fcore
from fcore.build import STAR, Con, apply
from fcore.host import stack
from tests.support import EXAMPLES
from tests.support import fcore as run


def nested(depth):
    return f"data S a\nassume x : {'S (' * depth}Int{')' * depth}"


def test_types_may_be_fifty_thousand_deep():
    number = Con("Z")
    for _ in range(50_000):
        number = apply(Con("S"), [number])
    assert fcore.kind_of(fcore.check_text("data Z\ndata S a"), number) is STAR
    assert fcore.show(number, 6) == "S (S (…"


def test_the_host_keeps_its_settings_while_a_check_runs():
    def settings():
        return sys.getrecursionlimit(), gc.get_threshold(), gc.isenabled()

    def runaway(depth=0):
        try:
            return runaway(depth + 1)
        except RecursionError:
            return depth

    seen = []

    def from_another_thread(*_):
        host = threading.Thread(target=lambda: seen.append((settings(), runaway())))
        host.start()
        host.join()

    assert fcore.check_text(nested(5000), options=fcore.Options(progress=from_another_thread)).verdict == "accepted"
    assert seen[0][0] == settings() and seen[0][1] < sys.getrecursionlimit()
    assert threading.stack_size() == 0


@pytest.fixture
def small_stacks(monkeypatch):
    """Windows refuses a stack from 256 MiB up, in just this way."""
    usual = threading.stack_size

    def capped(size=0):
        if size >= 0x10000000:
            raise ValueError(f"size not valid: {size} bytes")
        return usual(size)

    monkeypatch.setattr(threading, "stack_size", capped)


@pytest.mark.usefixtures("small_stacks")
def test_a_smaller_stack_serves_where_the_largest_is_refused(monkeypatch):
    assert run("--version").status == run("check", EXAMPLES / "fcr" / "Roles.fc").status == 0
    monkeypatch.setattr(stack, "MOST_FRAMES", 20_000)
    assert fcore.check_text(nested(1000)).verdict == "accepted"
    assert [each.code for each in fcore.check_text(nested(6000)).diagnostics] == ["limit.nesting"]
