"""Room to recurse, without changing a setting of the program that hosts the library.

Types 50,000 deep are ordinary, and every traversal here is recursive. So each public entry runs on a
thread of its own, with a large stack and a recursion limit that holds for that thread alone.

Code that runs under `deep` must recurse through plain calls and list comprehensions alone. Python
3.12 and later cap recursion through C (generators, `map`, `any`, `functools.cache`) whatever the limit.
"""

import ctypes
import functools
import sys
import threading
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

from fcore.syntax import nodes

MOST_FRAMES = 1_500_000
"""With the largest stack. A smaller one gets its share."""
_STACK_SIZES = [mebibytes << 20 for mebibytes in (512, 255, 64, 16)]
"""Address space only: pages are used as they are touched. Windows refuses 256 MiB and more."""

_Params = ParamSpec("_Params")
_Result = TypeVar("_Result")

_starting = threading.Lock()


class _Worker(threading.Thread):
    """Does one piece of work on a large stack."""

    def __init__(self, work: Callable[[], Any], stack_bytes: int) -> None:
        super().__init__(name="fcore", daemon=True)
        self._work, self._frames = work, MOST_FRAMES * stack_bytes // _STACK_SIZES[0]
        self.finished = threading.Event()
        self.results: list[Any] = []
        self.failures: list[BaseException] = []

    def run(self) -> None:
        try:
            _limit_own_recursion(self._frames)
            nodes.BINDER_NAMES.set({})
            self.results.append(self._work())
        except BaseException as failure:
            self.failures.append(failure)
        finally:
            self.finished.set()


def deep(function: Callable[_Params, _Result]) -> Callable[_Params, _Result]:
    """Runs the function where it may recurse deeply. Each public entry wears it."""

    @functools.wraps(function)
    def run(*args: _Params.args, **named: _Params.kwargs) -> _Result:
        if isinstance(threading.current_thread(), _Worker):
            return function(*args, **named)
        worker = _start(lambda: function(*args, **named))
        try:
            worker.finished.wait()
        except KeyboardInterrupt:
            _interrupt(worker)
            worker.finished.wait(5)
            raise
        if worker.failures:
            raise worker.failures.pop()
        result: _Result = worker.results.pop()
        return result

    return run


def _start(work: Callable[[], Any]) -> _Worker:
    with _starting:
        usual = threading.stack_size()
        try:
            for size in _STACK_SIZES:
                try:
                    threading.stack_size(size)
                    worker = _Worker(work, size)
                    worker.start()
                except (ValueError, RuntimeError):  # The system refuses the size, or has no room for it.
                    continue
                return worker
        finally:
            threading.stack_size(usual)
    raise OSError(f"cannot reserve {_STACK_SIZES[-1] >> 20} MiB of address space for the stack")


def _limit_own_recursion(frames: int) -> None:
    """`sys.setrecursionlimit` would reach the host's threads too, whose small stacks would then overflow.

    CPython keeps in each thread's state how many calls remain, and beside that its copy of the limit. They
    are found by how they behave. Where they are not, the host's limit stays, and deep input is undecided.
    """
    if sys.implementation.name != "cpython":
        return
    address = ctypes.PYFUNCTYPE(ctypes.c_void_p)(("PyThreadState_Get", ctypes.pythonapi))()
    state = (ctypes.c_int * 32).from_address(address)
    limit, here, one_call_deeper = sys.getrecursionlimit(), state[:], (lambda: state[:])()
    for field in range(len(here) - 1):
        if here[field + 1] == limit and 0 < here[field] < limit and one_call_deeper[field] == here[field] - 1:
            if frames > limit:
                state[field] += frames - limit
                state[field + 1] = frames
            return


def _interrupt(worker: _Worker) -> None:
    """Signals reach the main thread alone, so Ctrl-C is passed on."""
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(worker.ident or 0), ctypes.py_object(KeyboardInterrupt))
