"""The clock of the user's own function, which stands still for imports and for Numba's compiling.

A worker imports a library once, in whichever task first needs it. If that counted, a task's time
would depend on the tasks before it. Nor is any built-in solver compiled on the clock.
"""

import importlib
import importlib.util
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from typing import Any

from numba.core import event

_STANDARD_LIBRARY = os.path.dirname(os.__file__) + os.sep
_OUR_PACKAGES = ("bench", "generators", "reports", "solvers")

# Python has no public hook that sees an import end. Every import of a new module goes through the
# function `_find_and_load` of this module, whether by a statement or by `import_module`.
_IMPORT_SYSTEM: Any = vars(importlib)["_bootstrap"]
_find_and_load = _IMPORT_SYSTEM._find_and_load

# Given the seconds on the clock, this returns a context that lasts while the clock stands still.
WhilePaused = Callable[[float], AbstractContextManager[object]]


class Stopwatch:
    """Adds up the time in all blocks of `running`.

    Attributes:
        seconds: The time on the clock.
        thread_seconds: The processor time of the thread that ran the blocks.
        libraries: The modules whose import was left out of both.
    """

    def __init__(self, while_paused: WhilePaused = nullcontext) -> None:
        self.seconds = 0.0
        self.thread_seconds = 0.0
        self.libraries: list[str] = []
        self._while_paused = while_paused
        self._thread = _this_thread()
        self._is_paused = False

    @contextmanager
    def running(self) -> Iterator[None]:
        """Time the block."""
        hook_before = _IMPORT_SYSTEM._find_and_load
        _IMPORT_SYSTEM._find_and_load = self._import
        # Numba holds this lock while it compiles, and while it loads from its cache.
        with event.install_listener("numba:compiler_lock", _Compiling(self)):
            self._start()
            try:
                yield
            finally:
                self._stop()
                _IMPORT_SYSTEM._find_and_load = hook_before

    @property
    def is_timing_this_thread(self) -> bool:
        """Whether the caller is the timed thread, and not another one or a fork of it."""
        return _this_thread() == self._thread

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Leave the block out. Such blocks may lie within each other."""
        if self._is_paused:
            yield
            return
        self._stop()
        self._is_paused = True
        try:
            with self._while_paused(self.seconds):
                yield
        finally:
            self._is_paused = False
            self._start()

    def _start(self) -> None:
        self._thread_started = time.thread_time()
        self._started = time.perf_counter()

    def _stop(self) -> None:
        self.seconds += time.perf_counter() - self._started
        self.thread_seconds += time.thread_time() - self._thread_started

    def _import(self, name: str, *arguments: Any, **keywords: Any) -> Any:
        if name in sys.modules or not self.is_timing_this_thread or not _is_library(name):
            return _find_and_load(name, *arguments, **keywords)
        count_before = len(self.libraries)
        with self.paused():
            module = _find_and_load(name, *arguments, **keywords)
        # What this module has imported in turn came through here too, and comes with it anyway.
        self.libraries[count_before:] = [name]
        return module


class _Compiling(event.Listener):  # type: ignore[misc]
    """Pauses a stopwatch from when its thread takes Numba's lock until it has let go of it."""

    def __init__(self, stopwatch: Stopwatch) -> None:
        self._stopwatch = stopwatch
        self._depth = 0
        self._pause = ExitStack()

    def on_start(self, _: object) -> None:
        if self._stopwatch.is_timing_this_thread:
            self._depth += 1
            if self._depth == 1:
                self._pause.enter_context(self._stopwatch.paused())

    def on_end(self, _: object) -> None:
        if self._stopwatch.is_timing_this_thread:
            self._depth -= 1
            if self._depth == 0:
                self._pause.close()


def _this_thread() -> tuple[int, int]:
    return os.getpid(), threading.get_ident()


def _is_library(name: str) -> bool:
    """Tell installed code from the user's own modules, whose import may be part of the work."""
    package = name.partition(".")[0]
    if package in _OUR_PACKAGES:
        return True
    try:
        found = importlib.util.find_spec(package)  # For a top-level name, this runs no code.
    except (ImportError, ValueError):
        return False
    if found is None:
        return False
    place = found.origin or next(iter(found.submodule_search_locations or ()), "")
    return place.startswith(_STANDARD_LIBRARY) or f"-packages{os.sep}" in place
