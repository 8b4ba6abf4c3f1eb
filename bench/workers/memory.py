"""Measuring a worker's peak resident memory, in megabytes."""

import re
from contextlib import suppress

import psutil

_BYTES_PER_MEGABYTE = 2**20
_KILOBYTES_PER_MEGABYTE = 2**10

# Linux records a process's peak, its "high water mark", and resets it on this command.
_PEAK_KILOBYTES = re.compile(rb"VmHWM:\s*(\d+)")
_RESET_PEAK = b"5"


def reset_peak_memory() -> None:
    """Start this process's peak anew, where the system allows that."""
    with suppress(OSError), open("/proc/self/clear_refs", "wb", buffering=0) as file:
        file.write(_RESET_PEAK)


def peak_megabytes() -> int:
    """Return this process's peak since the reset, or its present use if no peak is recorded."""
    with suppress(OSError), open("/proc/self/status", "rb", buffering=0) as file:
        if peak := _PEAK_KILOBYTES.search(file.read(4096)):
            return int(peak[1]) // _KILOBYTES_PER_MEGABYTE
    return psutil.Process().memory_info().rss // _BYTES_PER_MEGABYTE
