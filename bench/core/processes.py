"""Ending a solver's processes, so that they leave nothing behind in shared memory.

Shared memory and semaphores outlive the process that made them. Python's multiprocessing and joblib
therefore start a *tracker*, which removes them once all their users have ended, and then ends too.
A tracker that is killed along with the others removes nothing.
"""

import time
from collections.abc import Collection, Iterable
from contextlib import suppress

import psutil

_SECONDS_FOR_TRACKERS = 3.0  # A tracker may have to start its Python first.
_POLL_SECONDS = 0.005


def kill_all_but_trackers(processes: Iterable[psutil.Process]) -> list[psutil.Process]:
    """Kill these processes, and return the trackers among them, which are spared."""
    trackers = []
    for process in processes:
        with suppress(psutil.Error):
            if _is_tracker(process):
                trackers.append(process)
            else:
                process.kill()
    return trackers


def end_trackers(trackers: Collection[psutil.Process]) -> None:
    """Let trackers whose users have ended clean up. Kill any that takes too long over it."""
    wait_for(trackers, _SECONDS_FOR_TRACKERS)
    for tracker in trackers:
        with suppress(psutil.Error):
            tracker.kill()


def wait_for(processes: Collection[psutil.Process], seconds: float) -> None:
    """Wait until all these processes have ended, but no longer than this.

    psutil's own waiting would take a child's exit code away from whoever started it.
    """
    deadline = time.monotonic() + seconds
    while any(map(_is_alive, processes)) and time.monotonic() < deadline:
        time.sleep(_POLL_SECONDS)


def _is_alive(process: psutil.Process) -> bool:
    with suppress(psutil.Error):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def _is_tracker(process: psutil.Process) -> bool:
    with suppress(psutil.AccessDenied, psutil.ZombieProcess):
        return "resource_tracker import main" in " ".join(process.cmdline())
    return False
