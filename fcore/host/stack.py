"""Room to recurse. Types 50,000 deep are ordinary, and every traversal here is recursive.

Code that runs under `deep` must recurse through plain calls and list comprehensions alone. Python
3.12 and later cap recursion through C (generators, `map`, `any`, `functools.cache`) whatever the limit.
"""

import functools
import gc
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import ParamSpec, TypeVar

from fcore.syntax import nodes

MOST_FRAMES = 1_500_000
_STACK_BYTES = 1 << 29  # Address space only: pages are used as they are touched.

_Params = ParamSpec("_Params")
_Result = TypeVar("_Result")


class _Worker(threading.Thread):
    """A thread with a large stack."""


class _Settings:
    """The interpreter's settings, changed while any worker runs and restored after the last."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.workers = 0
        self.saved = (0, (0, 0, 0))
        self.sweep_at = 500_000

    @contextmanager
    def changed(self) -> Iterator[None]:
        with self.lock:
            if not self.workers:
                if len(nodes.TABLE) > self.sweep_at:
                    nodes.forget_unused()
                    self.sweep_at = max(self.sweep_at, 2 * len(nodes.TABLE))
                self.saved = (sys.getrecursionlimit(), gc.get_threshold())
                sys.setrecursionlimit(max(MOST_FRAMES, self.saved[0]))
                gc.set_threshold(2_000_000)  # Nearly all that is built stays alive.
            self.workers += 1
        try:
            yield
        finally:
            with self.lock:
                self.workers -= 1
                if not self.workers:
                    sys.setrecursionlimit(self.saved[0])
                    gc.set_threshold(*self.saved[1])

    def start(self, worker: _Worker) -> None:
        with self.lock:
            before = threading.stack_size(_STACK_BYTES)
            try:
                worker.start()
            except RuntimeError as error:
                raise OSError(f"cannot reserve {_STACK_BYTES >> 20} MiB of address space for the stack") from error
            finally:
                threading.stack_size(before)


_settings = _Settings()


def _with_room(work: Callable[[], _Result]) -> _Result:
    return work()


# CPython keeps frames in 16 KiB chunks, and maps and unmaps one whenever a call crosses its edge: a
# tenth of a deep run. A frame just over a power of two gets a chunk with as much again to spare.
_with_room.__code__ = _with_room.__code__.replace(co_stacksize=(1 << 22) + 1)


def deep(function: Callable[_Params, _Result]) -> Callable[_Params, _Result]:
    """Runs the function where it may recurse `MOST_FRAMES` deep. Each public entry wears it."""

    @functools.wraps(function)
    def run(*args: _Params.args, **named: _Params.kwargs) -> _Result:
        if isinstance(threading.current_thread(), _Worker):
            return function(*args, **named)
        results: list[_Result] = []
        failures: list[BaseException] = []
        finished = threading.Event()

        def work() -> None:
            try:
                results.append(_with_room(lambda: function(*args, **named)))
            except BaseException as failure:
                failures.append(failure)
            finally:
                finished.set()

        worker = _Worker(target=work, daemon=True)
        with _settings.changed():
            _settings.start(worker)
            try:
                finished.wait()
            except KeyboardInterrupt:
                _interrupt(worker)
                finished.wait(5)
                raise
        if failures:
            raise failures.pop()
        return results[0]

    return run


def _interrupt(worker: _Worker) -> None:
    """Signals reach the main thread alone, so Ctrl-C is passed on."""
    import ctypes

    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(worker.ident or 0), ctypes.py_object(KeyboardInterrupt))
