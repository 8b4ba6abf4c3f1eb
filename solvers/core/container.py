"""The limits that Linux sets on a container or a batch job, through its *control group*.

psutil and the processor affinity describe the host, and know nothing of these. The groups form a
tree of folders, and the limits of each group above ours hold too. Version 2 of the control groups
has one such tree, and version 1 has one for each resource, with other names for the files.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath
from typing import NamedTuple

_MEMBERSHIP = Path("/proc/self/cgroup")
_TREES = Path("/sys/fs/cgroup")
_NO_LIMIT = 2**62  # Version 1 gives a number above this for a group without a limit.


class _MemoryFiles(NamedTuple):
    limit: str
    usage: str
    cache: tuple[str, str]  # the keys in memory.stat for the cached files


_MEMORY_FILES = (
    _MemoryFiles("memory.max", "memory.current", ("active_file", "inactive_file")),
    _MemoryFiles(
        "memory.limit_in_bytes",
        "memory.usage_in_bytes",
        ("total_active_file", "total_inactive_file"),
    ),
)


def core_limit() -> float:
    """Return the processor time that we may use, in cores. It is infinite if there is no limit."""
    limits = [math.inf]
    for group in _groups("cpu"):
        # Where there is no limit, the quota reads "max" or -1.
        quota_and_period = _words(group / "cpu.max")
        if not quota_and_period:
            quota_and_period = _words(group / "cpu.cfs_quota_us", group / "cpu.cfs_period_us")
        with suppress(ValueError, ZeroDivisionError):
            quota, period = map(int, quota_and_period)
            if quota > 0:
                limits.append(quota / period)
    return min(limits)


def memory_limit() -> float:
    """Return the bytes that we may use. They are infinite if there is no limit."""
    return min((limit for limit, _, _ in _memory_limits()), default=math.inf)


def memory_left() -> float:
    """Return how many more bytes we may use."""
    left = [math.inf]
    for limit, group, files in _memory_limits():
        used = _number(group / files.usage) or 0
        # The usage includes cached files, which the system gives up when memory is needed.
        words = _words(group / "memory.stat")
        statistics = dict(zip(words[::2], words[1::2], strict=False))
        cached = sum(int(statistics.get(key, 0)) for key in files.cache)
        left.append(limit - used + cached)
    return min(left)


@cache
def _memory_limits() -> list[tuple[int, Path, _MemoryFiles]]:
    """Return each group that has a limit. Looking for them would slow small solves down."""
    limits = []
    for group in _groups("memory"):
        for files in _MEMORY_FILES:
            limit = _number(group / files.limit)
            if limit is not None and limit < _NO_LIMIT:
                limits.append((limit, group, files))
    return limits


def _groups(resource: str) -> Iterator[Path]:
    """Yield the folder of our group for a resource, and those above it.

    A container may see its own group as the root. Then only that folder exists.
    """
    for line in _text(_MEMBERSHIP).splitlines():
        _, resources, path = line.split(":", 2)
        if not resources:
            tree = _TREES
        elif resource in resources.split(","):
            tree = _TREES / resource
        else:
            continue
        group = PurePosixPath(path.lstrip("/"))
        for each in (group, *group.parents):
            yield tree / each


def _number(file: Path) -> int | None:
    text = _text(file).strip()
    return int(text) if text.isdecimal() else None


def _words(*files: Path) -> list[str]:
    return [word for file in files for word in _text(file).split()]


def _text(file: Path) -> str:
    """Return a file's text, or none if this system has no such file."""
    try:
        return file.read_text("utf-8", "replace")
    except OSError:
        return ""
