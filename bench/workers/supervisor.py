"""One worker process, held to its limits from outside."""

import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing import Pipe
from typing import Any, TypeVar

import psutil

from bench.core.tasks import CHECKING, CRASH, MEMORY, SOLVING, TIMEOUT, Limits, Result, ending

_POLL_SECONDS = 0.05
# Loading and verifying are not the solver's time, but must not hang a run either.
_PREPARATION_SECONDS = 300.0
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

Job = TypeVar("Job")
Output = TypeVar("Output")
# Takes a job and a function by which it announces SOLVING, which restarts the clock, or CHECKING.
Work = Callable[[Job, Callable[[str], None]], Output]


def hard_limit(seconds: float) -> float:
    """When a solver is killed. One that watches the clock needs a moment to return its best."""
    return 1.2 * seconds + 2


class Worker:
    """Stays alive between tasks, since imports cost a second, and is spent once it `stopped`."""

    def __init__(self) -> None:
        self.stopped = False
        self.own_solver = ""  # the one of the user's that it has loaded
        self._stopping = threading.Lock()
        folder = tempfile.mkdtemp(prefix="ringbench-")
        self._connection, far_end = Pipe()
        with far_end:
            self._process = _start_apart(
                f"from bench.workers.child import serve; serve({far_end.fileno()})",
                stdin=subprocess.DEVNULL,
                pass_fds=[far_end.fileno()],
                env=os.environ | _ONE_THREAD | {"TMPDIR": folder, "PYTHONHASHSEED": "0"},
            )
        self._reaper = _start_apart(
            f"from bench.workers.reaper import reap; reap({self._process.pid}, {folder!r})",
            stdin=subprocess.PIPE,
        )

    def call(self, function: Work[Job, Output], job: Job, limits: Limits) -> Output | Result:
        """What `function` returns in the worker, or a Result that says why it did not."""
        try:
            self._connection.send((function, job))
            done: Output | Result = self._await_result(limits)
            return done
        except (EOFError, OSError):
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(1)
            self.stop()
            return Result(CRASH, message=f"the worker {ending(self._process.returncode)}")

    def stop(self) -> None:
        """End the worker with all that it started. Any thread may call this."""
        with self._stopping:
            if not self.stopped:
                self.stopped = True
                self._reaper.communicate()
                self._process.kill()
                self._process.wait()

    def _await_result(self, limits: Limits) -> Any:
        allowed = {SOLVING: hard_limit(limits.time), CHECKING: _PREPARATION_SECONDS}
        stage, since = "loading", time.monotonic()
        while True:
            if self._connection.poll(_POLL_SECONDS):
                message = self._connection.recv()
                if isinstance(message, list):
                    return message[0]
                stage, since = message, time.monotonic()
                continue
            seconds = time.monotonic() - since
            if self._process.poll() is not None and not self._connection.poll():
                raise EOFError  # a process that it forked holds the connection open
            if seconds > allowed.get(stage, _PREPARATION_SECONDS):
                status, reason = TIMEOUT, f"still {stage} after {seconds:.1f} s"
            elif (megabytes := self._megabytes()) > limits.memory:
                status, reason = MEMORY, f"used {megabytes} MB of the {limits.memory} allowed"
            else:
                continue
            self.stop()
            return Result(status, seconds=seconds, message=reason)

    def _megabytes(self) -> int:
        total = 0
        with suppress(psutil.Error):
            worker = psutil.Process(self._process.pid)
            for process in (worker, *worker.children(recursive=True)):
                with suppress(psutil.Error):
                    total += process.memory_info().rss
        return total // 2**20


def _start_apart(code: str, **options: Any) -> "subprocess.Popen[bytes]":
    """In a session that Ctrl-C misses, and printing to standard error."""
    return start_python(code, stdout=2, start_new_session=True, **options)


def start_python(code: str, **options: Any) -> "subprocess.Popen[bytes]":
    """Run `code` in a Python that finds the same modules as this one."""
    prelude = f"import sys; sys.path[:] = {[os.path.abspath(entry) for entry in sys.path]!r}; "
    return subprocess.Popen([sys.executable, "-c", prelude + code], **options)
