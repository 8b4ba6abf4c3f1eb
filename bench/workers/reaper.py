"""A process that cleans up after one worker as soon as its own standard input closes.

That input is a pipe from the harness. The harness closes it to stop the worker, and the system
closes it when the harness dies, even by `kill -9`. So the cleaning needs no help from the harness.
A thread in the worker could not do this job, because compiled code may never let it run.
"""

import os
import shutil
import signal
import sys
import time
from contextlib import suppress

import psutil

from bench.core.processes import end_trackers, kill_all_but_trackers
from bench.core.system import HAS_PROCESS_GROUPS

_ATTEMPTS_TO_REMOVE = 20


def reap(worker: int | None, folder: str) -> None:
    """Wait until the standard input closes, and then clean up."""
    process = None
    with suppress(psutil.Error):
        process = None if worker is None else psutil.Process(worker)
    sys.stdin.buffer.read()
    # If the worker has ended, its id may by now be another program's. A group's id is not reused.
    if not HAS_PROCESS_GROUPS and not (process and process.is_running()):
        worker = None
    clean_up(worker, folder)


def clean_up(worker: int | None, folder: str) -> None:
    """Kill a worker with all its descendants, and remove its temporary folder.

    Args:
        worker: The worker's process id, or None if there is only a folder to remove.
        folder: The temporary folder that the worker alone has as its TMPDIR.
    """
    # The worker leads a process group, which its descendants are in unless they have left it.
    # While that stands still, it starts no process that the list below would miss.
    _signal_group(worker, "SIGSTOP")
    trackers = kill_all_but_trackers(_processes_of(worker, folder))
    for tracker in trackers:
        with suppress(psutil.Error):
            tracker.resume()
    end_trackers(trackers)
    _signal_group(worker, "SIGKILL")

    # The folder goes last, when no process can write to it any more.
    for _ in range(_ATTEMPTS_TO_REMOVE):
        shutil.rmtree(folder, ignore_errors=True)
        if not os.path.exists(folder):
            return
        time.sleep(0.05)  # Windows cannot remove the files of a process that is still dying.


def _signal_group(worker: int | None, name: str) -> None:
    if worker is not None and HAS_PROCESS_GROUPS:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(worker, signal.Signals[name])


def _processes_of(worker: int | None, folder: str) -> list[psutil.Process]:
    """Return the worker and all its descendants, even those whose parents have ended."""
    found = []
    if worker is not None and not HAS_PROCESS_GROUPS:
        with suppress(psutil.Error):
            root = psutil.Process(worker)
            found += [root, *root.children(recursive=True)]
    for process in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            is_in_group = HAS_PROCESS_GROUPS and os.getpgid(process.pid) == worker
            # Any other descendant is known by the TMPDIR that it has inherited.
            if is_in_group or process.environ().get("TMPDIR") == folder:
                found.append(process)
    return found
