"""A worker's resident memory, in megabytes."""

import re
from contextlib import suppress

import psutil


def reset_peak_memory() -> None:
    """Start this process's peak anew, where the system allows that."""
    with suppress(OSError), open("/proc/self/clear_refs", "wb", 0) as file:
        file.write(b"5")


def peak_megabytes() -> int:
    """Of this process since the reset. Without Linux's record, what it uses now."""
    with suppress(OSError), open("/proc/self/status", "rb", 0) as file:
        if found := re.search(rb"VmHWM:\s*(\d+)", file.read(4096)):
            return int(found[1]) // 2**10
    return psutil.Process().memory_info().rss // 2**20


def tree_megabytes(pid: int) -> int:
    """What a process and all its descendants use now."""
    total = 0
    with suppress(psutil.Error):
        root = psutil.Process(pid)
        for process in (root, *root.children(recursive=True)):
            with suppress(psutil.Error):
                total += process.memory_info().rss
    return total // 2**20
