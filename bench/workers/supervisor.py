"""One worker process, held to its limits from outside."""

import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from multiprocessing import Pipe
from multiprocessing.connection import wait
from typing import Any, TypeVar

from bench.core.tasks import (
    CHECKING,
    CRASH,
    MEMORY,
    SOLVING,
    TIMEOUT,
    Announce,
    Limits,
    Result,
    ending,
)
from bench.workers.memory import tree_megabytes
from bench.workers.output import OutputPipe

_POLL_SECONDS = 0.05
_SECONDS_TO_END = 0.5
# Loading and verifying are not the solver's time, but must not hang a run either.
_PREPARATION_SECONDS = 300.0
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

Job = TypeVar("Job")
Output = TypeVar("Output")
# Takes a job and a function by which it announces SOLVING, which restarts the clock, or CHECKING.
Work = Callable[[Job, Announce], Output]


def hard_limit(seconds: float) -> float:
    """When a solver is killed. One that watches the clock needs a moment to return its best."""
    return 1.2 * seconds + 2


class Worker:
    """Stays alive between tasks, since imports cost a second, and is spent once it `stopped`."""

    def __init__(self) -> None:
        self.stopped = False
        self.own_solver = ""  # the one of the user's that it has loaded
        self.latest: Result | None = None  # of a solver that is still running
        self._stopping = threading.Lock()
        folder = tempfile.mkdtemp(prefix="ringbench-")
        self._connection, far_end = Pipe()
        self._output, self._peak = OutputPipe(), 0
        environment = os.environ | _ONE_THREAD | {"TMPDIR": folder, "PYTHONHASHSEED": "0"}
        with far_end, open(self._output.far_end, "wb") as output:
            self._process = _start_apart(
                f"from bench.workers.child import serve; serve({far_end.fileno()})",
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                pass_fds=[far_end.fileno()],
                env=environment | {"PYTHONUNBUFFERED": "1"},
            )
        self._reaper = start_reaper(self._process.pid, folder)

    def call(self, function: Work[Job, Output], job: Job, limits: Limits) -> Output | Result:
        """What `function` returns in the worker, or a Result that says why it did not."""
        self._peak = 0
        try:
            self._connection.send((function, job))
            done: Output | Result = self._await_result(limits)
        except (EOFError, OSError):
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(1)
            self.stop()
            done = Result(CRASH, message=f"the worker {ending(self._process.returncode)}")
        output = self._output.take()
        if isinstance(done, Result):
            return replace(done, output=output, peak_mb=max(done.peak_mb or 0, self._peak) or None)
        return done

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
        sources: list[Any] = [self._connection, self._output]
        looked, self.latest = since, None
        while True:
            ready: list[Any] = wait(sources, _POLL_SECONDS)
            if self._output in ready and not self._output.read():
                sources.remove(self._output)
            if self._connection in ready:
                message = self._connection.recv()
                if isinstance(message, list):
                    return message[0]
                stage, since = message, time.monotonic()
                if isinstance(message, Result):
                    stage, since, self.latest = SOLVING, since - (message.seconds or 0), message
            if (now := time.monotonic()) - looked < _POLL_SECONDS:
                continue
            looked, seconds = now, now - since
            if self._process.poll() is not None and not self._connection.poll():
                raise EOFError  # a process that it forked holds the connection open
            megabytes = tree_megabytes(self._process.pid)
            self._peak = max(self._peak, megabytes * (stage == SOLVING))
            is_due = self.latest and stage == SOLVING and seconds > limits.time
            if is_due or seconds > allowed.get(stage, _PREPARATION_SECONDS):
                status, reason = TIMEOUT, f"still {stage} after {seconds:.1f} s"
            elif megabytes > limits.memory:
                status, reason = MEMORY, f"used {megabytes} MB of the {limits.memory} allowed"
            else:
                continue
            if is_due and seconds < limits.time + _SECONDS_TO_END and megabytes <= limits.memory:
                continue  # it may well end by itself, and keep its worker
            self.stop()
            if is_due and self.latest:
                return replace(self.latest, message="stopped at the time limit")
            return Result(status, seconds=seconds, message=reason)


def start_reaper(worker: int | None, folder: str) -> "subprocess.Popen[bytes]":
    """It cleans up when its standard input closes, and outlives a signal to all our processes."""
    code = f"from bench.workers.reaper import reap; reap({worker}, {folder!r})"
    before = signal.pthread_sigmask(
        signal.SIG_BLOCK, {signal.SIGTERM, signal.SIGHUP, signal.SIGINT}
    )
    try:
        return _start_apart(code, stdin=subprocess.PIPE, stdout=2)  # which inherits that
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start_apart(code: str, **options: Any) -> "subprocess.Popen[bytes]":
    """In a session that Ctrl-C misses."""
    return start_python(code, start_new_session=True, **options)


def start_python(code: str, **options: Any) -> "subprocess.Popen[bytes]":
    """Run `code` in a Python that finds the same modules as this one."""
    prelude = f"import sys; sys.path[:] = {[os.path.abspath(entry) for entry in sys.path]!r}; "
    return subprocess.Popen([sys.executable, "-c", prelude + code], **options)
