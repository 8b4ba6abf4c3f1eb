"""The processes that a solver has started, as its worker sees them."""

import os
import re
from contextlib import suppress

import psutil

from bench.core.processes import end_trackers, kill_all_but_trackers

_MULTIPROCESSING_HELPER = re.compile(r"(from multiprocessing\.forkserver|resource_tracker) import")


def descendants() -> list[psutil.Process]:
    """Return this process's children, their children, and so on."""
    if hasattr(os, "waitid"):
        # Asking the system is far quicker than psutil's walk through all processes. With WNOWAIT,
        # a child that has ended keeps its exit code for whoever started it.
        try:
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
        except ChildProcessError:
            return []
    children = psutil.Process().children(recursive=True)
    return [process for process in children if not _is_our_console(process)]


def _is_our_console(process: psutil.Process) -> bool:
    """Recognise the console that Windows gives a worker. Without it, console programs fail."""
    with suppress(psutil.Error):
        return process.name().lower() == "conhost.exe" and process.ppid() == os.getpid()
    return False


def end_descendants() -> None:
    """Kill what a solver left running, which would take time and memory from the next task."""
    left_over = [process for process in descendants() if not _is_multiprocessing_helper(process)]
    end_trackers(kill_all_but_trackers(left_over))


def _is_multiprocessing_helper(process: psutil.Process) -> bool:
    """Recognise the idle helpers that multiprocessing keeps, and does not expect to vanish.

    What the fork server has forked has the same command line, but another parent.
    """
    with suppress(psutil.Error):
        is_child = process.ppid() == os.getpid()
        return is_child and _MULTIPROCESSING_HELPER.search(" ".join(process.cmdline())) is not None
    return False
