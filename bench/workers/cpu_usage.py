"""The processor time of a solver, and what tells a slower solver from a slower machine."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from typing import NamedTuple

import psutil

from bench.core.tasks import CpuUsage
from bench.workers.descendants import descendants

try:
    import resource
except ImportError:  # Windows has no such module.
    _HAS_RESOURCE = False
else:
    _HAS_RESOURCE = True

_SECONDS_PER_PACE = 0.25


class Totals(NamedTuple):
    """What has been used since this process began."""

    this_thread: float
    all_others: float  # These are the other threads, and all descendants.
    preemptions: int


class UsageMeter:
    """Measures this process and its descendants, from the meter's creation."""

    def __init__(self) -> None:
        # The pace comes first, so that its loop does not count as the solver's time.
        self._pace = current_pace()
        self._before = totals_so_far()

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Leave out what other threads and processes use during the block.

        A library may start those as it is imported. `usage` has a limit for this thread.
        """
        at_start = totals_so_far()
        try:
            yield
        finally:
            left_out = totals_so_far().all_others - at_start.all_others
            self._before = self._before._replace(all_others=self._before.all_others + left_out)

    def usage(self, now: Totals, most_in_this_thread: float) -> CpuUsage:
        """Return what the solver had used at the moment of the totals `now`.

        This thread also copies instances and verifies solutions, so no more of its processor time
        counts than `most_in_this_thread`. All other threads and processes are the solver's.
        """
        in_this_thread = min(now.this_thread - self._before.this_thread, most_in_this_thread)
        in_all_others = max(now.all_others - self._before.all_others, 0)
        return CpuUsage(
            cpu_seconds=in_this_thread + in_all_others,
            preemptions=now.preemptions - self._before.preemptions,
            pace=self._pace,
        )


def totals_so_far() -> Totals:
    """Return what this process and its descendants have used until now."""
    this_thread = time.thread_time()
    other_threads = time.process_time() - this_thread
    ended_children = 0.0
    preemptions = 0
    if _HAS_RESOURCE:
        own = resource.getrusage(resource.RUSAGE_SELF)
        children = resource.getrusage(resource.RUSAGE_CHILDREN)
        ended_children = children.ru_utime + children.ru_stime
        preemptions = own.ru_nivcsw + children.ru_nivcsw  # These are involuntary context switches.
    return Totals(this_thread, other_threads + ended_children + _running_children(), preemptions)


def _running_children() -> float:
    """Return the processor time of the descendants that nobody has waited for yet."""
    seconds = 0.0
    for process in descendants():
        with suppress(psutil.Error):
            times = process.cpu_times()
            seconds += times.user + times.system + times.children_user + times.children_system
    return seconds


def current_pace() -> float:
    """Return the time of a fixed loop, as measured within the last quarter of a second."""
    return _pace(int(time.monotonic() / _SECONDS_PER_PACE))


@lru_cache(maxsize=1)
def _pace(period: int) -> float:
    """Return the processor time of a fixed loop, which takes about a millisecond.

    `period` is only the cache's key, so that the tasks of one period share one measurement. Never
    change the loop: stored runs are compared by its time.
    """
    # Windows counts a thread's time in steps of 16 ms, and would mostly give 0 here.
    clock = time.perf_counter if os.name == "nt" else time.thread_time
    started = clock()
    sorted({str(number * 7919 % 10007): number for number in range(5000)})
    return clock() - started
