"""Measurements that let `compare` tell a slower solver from a slower or busier machine."""

import resource
import time
from functools import lru_cache

from bench.core.tasks import CpuUsage

_SECONDS_PER_PACE = 0.25


class UsageMeter:
    """Counts from its creation, for this process and the children that it has waited for."""

    def __init__(self) -> None:
        self._pace = _pace(int(time.monotonic() / _SECONDS_PER_PACE))
        self._start = _usage()

    def read(self) -> CpuUsage:
        """The usage so far."""
        cpu_seconds, preemptions = _usage()
        return CpuUsage(cpu_seconds - self._start[0], preemptions - self._start[1], self._pace)


def _usage() -> tuple[float, int]:
    own, children = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    cpu_seconds = time.process_time() + children.ru_utime + children.ru_stime
    return cpu_seconds, own.ru_nivcsw + children.ru_nivcsw


@lru_cache(maxsize=1)
def _pace(period: int) -> float:
    """The processor time of a fixed piece of work, about a millisecond. Never change it."""
    started = time.thread_time()
    sorted({str(number * 7919 % 10007): number for number in range(5000)})
    return time.thread_time() - started
