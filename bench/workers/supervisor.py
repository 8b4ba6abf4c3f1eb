"""One worker process, held to its limits from outside.

A solver may hang in compiled code or take all memory, so nothing inside its process can be relied
on to stop it. The calling thread sends the worker a job, and then waits for these messages:

    a stage    LOADING, SOLVING or CHECKING, which starts the clock anew.
    a Result   a verified solution of a solver that goes on. It counts if the time runs out.
    Resumed    the solver's clock goes on, after an import or a compilation.
    InCopy     the job goes on in a forked copy of the worker.
    LastJob    the worker must not get another job.
    Finished   what the job returned.

A second thread looks at the clock and at the worker's memory 20 times a second. At a limit it kills
the worker, which ends that wait. So no thread has to wait for several pipes, which Windows cannot.
"""

import os
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any, TypeVar, cast

from bench.core.system import HAS_PROCESS_GROUPS, one_thread, start_python
from bench.core.tasks import CRASH, Announce, InCopy, LastJob, Limits, Result, ending
from bench.workers.channel import Channel, Finished
from bench.workers.output import OutputPipe
from bench.workers.watch import POLL_SECONDS, JobWatch

_WORKER_ENVIRONMENT = {
    # Sets of strings are then in the same order in every run.
    "PYTHONHASHSEED": "0",
    # We read what it prints as UTF-8, in any locale.
    "PYTHONIOENCODING": "utf-8:backslashreplace",
    # What a solver has printed is then not lost when it is killed.
    "PYTHONUNBUFFERED": "1",
}
# With this variable, Dask has the allocator return freed memory at once, which makes work on arrays
# several times as slow. It sets it in its workers, and in any process that starts a local cluster.
_ALLOCATOR_SETTING = "MALLOC_TRIM_THRESHOLD_"
_TEMPORARY_FOLDER_VARIABLES = ("TMPDIR", "TEMP", "TMP")

Job = TypeVar("Job")
Output = TypeVar("Output")
# A worker calls such a function with a job, and with the means to announce its stages.
Work = Callable[[Job, Announce], Output]


class Worker:
    """A process that runs one job after another, since starting it takes up to a second.

    Only one thread at a time may use `call`, but any thread may `stop` the worker.

    Attributes:
        stopped: Whether the process has been ended. It then takes no more jobs.
        own_solver: Stands for the user's function that it has loaded. This is "" if the worker
            has run only other solvers, and None before its first job.
    """

    def __init__(self) -> None:
        self.stopped = False
        self.own_solver: str | None = None
        self._has_greeted = False
        self._is_spent = False
        self._watch: JobWatch | None = None
        self._result_at_limit: Result | None = None
        self._deciding = threading.Lock()  # It guards the last two.
        self._stopping = threading.Lock()
        self._gone = threading.Event()
        self._output = OutputPipe()

        folder = tempfile.mkdtemp(prefix="ringbench-")
        environment = os.environ | one_thread() | _WORKER_ENVIRONMENT
        environment.pop(_ALLOCATOR_SETTING, None)
        environment |= dict.fromkeys(_TEMPORARY_FOLDER_VARIABLES, folder)
        workers_input, jobs = os.pipe()
        messages, workers_output = os.pipe()
        self._channel = Channel(messages, jobs)
        try:
            self._process = _start_apart(
                "from bench.workers.child import serve; serve()",
                stdin=workers_input,
                stdout=workers_output,
                stderr=self._output.writing_end,
                env=environment,
            )
        finally:
            # Without our copies of the worker's ends, both pipes close when it dies.
            os.close(workers_input)
            os.close(workers_output)
        self._reaper = start_reaper(self._process.pid, folder)
        threading.Thread(target=self._keep_watch, daemon=True).start()

    @property
    def latest(self) -> Result | None:
        """The last verified solution that the present job has announced."""
        watch = self._watch
        return watch.latest if watch else None

    def call(self, function: Work[Job, Output], job: Job, limits: Limits) -> Output | Result:
        """Return what `function` returns in the worker, or a Result that says why it did not."""
        watch = JobWatch(self._process.pid, limits)
        self._watch = watch
        finished = None
        with suppress(EOFError, OSError):
            finished = self._converse((function, job), watch)
        with self._deciding:
            self._watch = None
            result_at_limit = self._result_at_limit

        if result_at_limit or self._is_spent:
            self.stop()
        outcome: Output | Result
        if result_at_limit:
            outcome = result_at_limit
        elif finished:
            outcome = cast(Output, finished.returned)
        else:
            outcome = self._crash()

        printed = self._output.take()
        if not isinstance(outcome, Result):
            return outcome
        output = "\n".join(part for part in (printed, outcome.output) if part)
        return watch.completed(replace(outcome, output=output))

    def stop(self) -> None:
        """End the worker with all that it started."""
        # A second thread waits at the lock, so it too returns only once the worker is gone.
        with self._stopping:
            if self.stopped:
                return
            self.stopped = True
            self._gone.set()
            # This closes the reaper's input, and waits until it has cleaned up.
            self._reaper.communicate()
            self._process.kill()  # The reaper has done that, unless it was killed itself.
            self._process.wait()
            self._output.close()

    def _converse(self, request: object, watch: JobWatch) -> Finished:
        """Send a job, and follow its messages. Raise EOFError or OSError if the worker dies."""
        if not self._has_greeted:
            self._channel.await_greeting()
            self._has_greeted = True
        self._channel.send(request)
        while True:
            message = self._channel.receive()
            if isinstance(message, Finished):
                return message
            if isinstance(message, InCopy):
                watch.pid = message.pid
            elif isinstance(message, LastJob):
                self._is_spent = True
            else:
                watch.note(message)

    def _keep_watch(self) -> None:
        while not self._gone.wait(POLL_SECONDS):
            watch = self._watch
            if watch is None:
                continue
            result = watch.look()
            with self._deciding:
                if self._watch is not watch:
                    continue  # The job has ended meanwhile.
                self._result_at_limit = result
            # The channel usually closes when the worker dies, but a fork of it may hold it open.
            if result or self._process.poll() is not None:
                self.stop()

    def _crash(self) -> Result:
        """Clean up after a worker whose channel broke, and say how it ended."""
        # The channel closes a moment before the process ends. Without this wait, our own kill
        # could replace its exit code.
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(1)
        self.stop()
        return Result(CRASH, message=f"the worker {ending(self._process.returncode)}")


def start_reaper(worker: int | None, folder: str) -> "subprocess.Popen[bytes]":
    """Start a process that kills `worker` and removes `folder` once its standard input closes."""
    code = f"from bench.workers.reaper import reap; reap({worker}, {folder!r})"
    with _ending_signals_blocked():
        # Its output goes to standard error, so that it does not hold a pipe of our results open.
        return _start_apart(code, stdin=subprocess.PIPE, stdout=2)


@contextmanager
def _ending_signals_blocked() -> Iterator[None]:
    """Let a process that the block starts outlive the signals by which a batch system ends a job.

    A child inherits the blocked signals of the thread that starts it. So it is safe from its first
    instruction on, whereas a handler of its own would be set only after Python's start.
    """
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    signals = {signal.SIGTERM, signal.SIGHUP, signal.SIGINT}
    blocked_before = signal.pthread_sigmask(signal.SIG_BLOCK, signals)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, blocked_before)


def _start_apart(code: str, **options: Any) -> "subprocess.Popen[bytes]":
    """Start a Python that Ctrl-C does not reach, in a process group of its own if possible."""
    if HAS_PROCESS_GROUPS:
        return start_python(code, start_new_session=True, **options)
    if sys.platform == "win32":
        # It gets a hidden console of its own, and so outlives the closing of ours.
        options["creationflags"] = subprocess.CREATE_NO_WINDOW
    ignore_ctrl_c = "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN)"
    return start_python(f"{ignore_ctrl_c}; {code}", **options)
