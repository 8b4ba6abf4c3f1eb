"""A process that cleans up after one worker once its standard input closes.

The pipe closes when the harness stops the worker, and just as well when the harness is killed. A
thread in the worker could not do this job: compiled code may never let it run.
"""

import os
import shutil
import signal
import sys
from contextlib import suppress

import psutil


def reap(worker: int | None, folder: str) -> None:
    """Wait, and then kill the worker's processes and remove its temporary folder."""
    sys.stdin.buffer.read()
    with suppress(ProcessLookupError, PermissionError):
        if worker is not None:
            os.killpg(worker, signal.SIGKILL)
    # Descendants that left the worker's group still carry its private TMPDIR.
    for process in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            if process.environ().get("TMPDIR") == folder:
                process.kill()
    shutil.rmtree(folder, ignore_errors=True)
