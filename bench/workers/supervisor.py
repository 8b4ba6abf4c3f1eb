"""One worker process, held to its limits from outside."""

import os
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from multiprocessing import Pipe
from typing import Any

import psutil

from bench.tasks import CHECKING, CRASH, MEMORY, SOLVING, TIMEOUT, Result, Task, ending

_POLL_SECONDS = 0.05
# Loading and verifying are not the solver's time, but must not hang a run either.
_PREPARATION_SECONDS = 300.0
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def hard_limit(seconds: float) -> float:
    """When a solver is killed. One that watches the clock needs a moment to return its best."""
    return 1.2 * seconds + 2


class Worker:
    """Stays alive between tasks, since imports cost a second, and is spent once it `stopped`."""

    def __init__(self) -> None:
        self.stopped = False
        self._stopping = threading.Lock()
        folder = tempfile.mkdtemp(prefix="ringbench-")
        self._connection, far_end = Pipe()
        with far_end:
            self._process = _start(
                f"from bench.workers.child import serve; serve({far_end.fileno()})",
                stdin=subprocess.DEVNULL,
                pass_fds=[far_end.fileno()],
                env=os.environ | _ONE_THREAD | {"TMPDIR": folder, "PYTHONHASHSEED": "0"},
            )
        self._guardian = _start(
            f"from bench.workers.guardian import guard; guard({self._process.pid}, {folder!r})",
            stdin=subprocess.PIPE,
        )

    def run(self, task: Task) -> Result:
        try:
            self._connection.send(task)
            return self._await_result(task)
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
                self._guardian.communicate()
                self._process.kill()
                self._process.wait()

    def _await_result(self, task: Task) -> Result:
        limits = task.limits
        allowed = {SOLVING: hard_limit(limits.time), CHECKING: _PREPARATION_SECONDS}
        stage, since = "loading", time.monotonic()
        while True:
            if self._connection.poll(_POLL_SECONDS):
                message = self._connection.recv()
                if isinstance(message, Result):
                    return message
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


def _start(code: str, **options: Any) -> "subprocess.Popen[bytes]":
    """Python with our module path, in a session that Ctrl-C misses, printing to standard error."""
    prelude = f"import sys; sys.path[:] = {[os.path.abspath(entry) for entry in sys.path]!r}; "
    command = [sys.executable, "-c", prelude + code]
    return subprocess.Popen(command, stdout=2, start_new_session=True, **options)
