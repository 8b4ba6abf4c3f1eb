"""How much memory a solver uses, and how much more it may take."""

import os
import time
from contextlib import suppress

import psutil

from solvers.core.container import memory_left

# A run sets this environment variable to the task's limit, and kills a task that passes it.
LIMIT_VARIABLE = "RINGBENCH_MEMORY_MB"

_MEGABYTE = 2**20
# An engine takes memory in bursts, so it must be stopped some way before the end.
_USABLE_SHARE = 0.85
_KEPT_FREE_BYTES = 200 * _MEGABYTE
# Finding out which pages are shared takes milliseconds a gigabyte. It gets this share of the time.
_SHARE_FOR_MEASURING = 0.05


def free_bytes() -> int:
    """Return the memory that is free on this machine and, in a container, within its limit."""
    return int(min(psutil.virtual_memory().available, memory_left()))


def spare_bytes(used: int | None = None) -> int:
    """Return what is left of the free memory and of the task's limit, which may be below 0.

    `used` is what this process and its descendants use, if the caller has just measured that.
    """
    spare = free_bytes() - _KEPT_FREE_BYTES
    limit = os.environ.get(LIMIT_VARIABLE, "")
    if not limit.isdecimal():
        return spare
    if used is None:
        used = MemoryMeter().used_bytes(os.getpid())
    usable = int(_USABLE_SHARE * int(limit) * _MEGABYTE)
    return min(spare, usable - used)


def _process_tree(pid: int) -> list[psutil.Process]:
    """Return a process with its descendants, or nothing if it has ended."""
    with suppress(psutil.Error):
        root = psutil.Process(pid)
        return [root, *root.children(recursive=True)]
    return []


class MemoryMeter:
    """Measures the resident memory of a process and its descendants, again and again.

    Attributes:
        processes: The processes that the latest measurement has found.
    """

    def __init__(self) -> None:
        self.processes: list[psutil.Process] = []
        self._together = 0
        self._next_measurement = 0.0

    def used_bytes(self, pid: int) -> int:
        """Return what the processes use together. A page that they share counts once."""
        self.processes = _process_tree(pid)
        resident = {each: size for each in self.processes if (size := _resident_bytes(each))}
        if len(resident) <= 1:
            return sum(resident.values())

        if time.monotonic() >= self._next_measurement:
            started = time.thread_time()
            self._together = _bytes_together(resident)
            cost = time.thread_time() - started
            self._next_measurement = time.monotonic() + cost / _SHARE_FOR_MEASURING
        # The last measurement may be old. The truth lies between the largest process and the sum.
        return min(max(self._together, *resident.values()), sum(resident.values()))


def _bytes_together(resident: dict[psutil.Process, int]) -> int:
    """Return the larger of two numbers, neither of which counts a page twice.

    One is all of the largest process, and what each other one has to itself. It misses the pages
    that only those others share. The second adds up each process's share of each page. It misses
    the shares of processes outside, and only Linux reports it.
    """
    largest = max(resident, key=resident.__getitem__)
    largest_and_private = resident[largest]
    shares = 0
    for process, size in resident.items():
        try:
            details = process.memory_full_info()
        except psutil.AccessDenied:  # macOS tells only an administrator
            private = size
        except psutil.Error:
            continue
        else:
            private = details.uss
            shares += getattr(details, "pss", 0)
        if process is not largest:
            largest_and_private += private

    # A process that ends hands its shares to the others, so they may have been counted twice.
    if not all(map(_resident_bytes, resident)):
        return resident[largest]
    return max(largest_and_private, shares)


def _resident_bytes(process: psutil.Process) -> int:
    """Return a process's resident memory, or 0 if it has ended."""
    with suppress(psutil.Error):
        return process.memory_info().rss
    return 0
