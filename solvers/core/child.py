"""Run some work in a child process that can be killed, on any system.

Compiled code may heed neither Ctrl-C nor a time limit for minutes, and only a process can be
stopped in the middle of that. On Linux the child is a fork, which starts in milliseconds and shares
the parent's memory. Windows has no fork, and on macOS it is unsafe. There the child is a new
Python, which needs about a second for its imports.

The child writes pickled messages to a pipe. Each is a pair of a kind and a value.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import IO, Any, TypeVar

import psutil

from solvers.core.silence import discard_output

Returned = TypeVar("Returned")
Send = Callable[[Any], None]
# For the child's process id and its temporary folder, a guard gives a context around its life.
Guard = Callable[[int, str], AbstractContextManager[object]]
_Work = Callable[[Send], object]
_Messages = queue.SimpleQueue[tuple[str, Any]]

_SENT = "sent"
_RETURNED = "returned"
_RAISED = "raised"
_ENDED = "ended"  # This one comes from the parent's reader, once the child can send no more.

_WORK_FILE = "work.pickle"
_LONGEST_WAIT = 0.1  # On Windows, Ctrl-C does not end a wait.

# Ctrl-C is left to the parent. The pipe arrives as standard output, and is moved away from there
# before any library can print into it.
_SPAWNED_PROGRAM = """
import os, signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
pipe = os.dup(1)
os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
folder = sys.argv[1]
sys.path[:] = sys.argv[2:]
from solvers.core.child import serve_spawned
serve_spawned(pipe, folder)
"""


def can_fork() -> bool:
    """Say whether this system has a fork that is safe to use."""
    return sys.platform == "linux" and hasattr(os, "fork")


def run_in_child(
    work: Callable[[Send], Returned],
    listener: Send,
    watch: Callable[[], float] = lambda: _LONGEST_WAIT,
    guard: Guard | None = None,
) -> Returned:
    """Call `work(send)` in a child process, and return or raise what it does.

    However this call ends, the child is then killed with all that it has started, and its
    temporary files are removed. A child that dies by itself raises ChildProcessError here.

    Args:
        work: Where there is no fork, it is pickled with all that it refers to.
        listener: Gets each value that the work passes to `send`.
        watch: Is called before each wait for a message. It returns the longest that the wait may
            take, or raises an exception to stop the work.
        guard: Answers for the child if this process should be killed. The child then leads a
            process group of its own. Without a guard it stays in ours, and is killed with that.
    """
    start = _forked if can_fork() else _spawned
    messages: _Messages = queue.SimpleQueue()
    with (
        tempfile.TemporaryDirectory(prefix="ringbench-", ignore_cleanup_errors=True) as folder,
        start(work, folder, guard is not None and hasattr(os, "setsid")) as (child, pipe),
        guard(child, folder) if guard else nullcontext(),
    ):
        # Windows cannot wait for a pipe with a timeout, so a thread does the waiting.
        threading.Thread(target=_read, args=(pipe, messages), daemon=True).start()
        returned: Returned = _outcome(messages, listener, watch)
        return returned


def _read(pipe: IO[bytes], messages: _Messages) -> None:
    # A child that is killed may leave half a message.
    try:
        with pipe, suppress(EOFError, pickle.UnpicklingError):
            while True:
                messages.put(pickle.load(pipe))
    finally:
        messages.put((_ENDED, None))


def _outcome(messages: _Messages, listener: Send, watch: Callable[[], float]) -> Any:
    while True:
        try:
            kind, value = messages.get(timeout=watch())
        except queue.Empty:
            continue
        if kind == _RETURNED:
            return value
        if kind == _RAISED:
            raise value
        if kind == _ENDED:
            raise ChildProcessError("the solver's process died")
        listener(value)


@contextmanager
def _forked(work: _Work, folder: str, leads_a_group: bool) -> Iterator[tuple[int, IO[bytes]]]:
    reading_end, writing_end = os.pipe()
    with warnings.catch_warnings():
        # Python 3.12 warns of any other thread, even of the idle ones of NumPy's BLAS.
        warnings.simplefilter("ignore", DeprecationWarning)
        child = os.fork()
    if child == 0:
        try:
            signal.signal(signal.SIGINT, signal.SIG_IGN)
            if leads_a_group:
                os.setsid()
            os.close(reading_end)
            discard_output()
            _serve(work, writing_end, folder)
        finally:
            # The child must never return into the parent's code, run its exit handlers, or flush
            # its copy of the parent's buffers.
            os._exit(0)

    try:
        os.close(writing_end)  # so that the pipe ends when the child does
        yield child, os.fdopen(reading_end, "rb")
    finally:
        _kill_with_descendants(child)
        with suppress(ChildProcessError):  # a program that ignores SIGCHLD cannot wait
            os.waitpid(child, 0)


@contextmanager
def _spawned(work: _Work, folder: str, leads_a_group: bool) -> Iterator[tuple[int, IO[bytes]]]:
    import cloudpickle  # Linux need not import it.

    # The work goes through a file. Writing it to a pipe would block while the child is starting.
    Path(folder, _WORK_FILE).write_bytes(cloudpickle.dumps(work))
    module_path = [os.path.abspath(entry) for entry in sys.path]
    child = subprocess.Popen(
        [sys.executable, "-c", _SPAWNED_PROGRAM, folder, *module_path],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        start_new_session=leads_a_group,
    )
    try:
        assert child.stdout is not None
        yield child.pid, child.stdout
    finally:
        _kill_with_descendants(child.pid)
        child.wait()


def serve_spawned(descriptor: int, folder: str) -> None:
    """Do the work that the parent has left in the folder."""
    work = pickle.loads(Path(folder, _WORK_FILE).read_bytes())
    _serve(work, descriptor, folder)


def _serve(work: _Work, descriptor: int, folder: str) -> None:
    tempfile.tempdir = folder
    lock = threading.Lock()  # an engine may report from a thread of its own

    with open(descriptor, "wb") as pipe:

        def write(kind: str, value: object) -> None:
            message = pickle.dumps((kind, value))
            with lock:
                pipe.write(message)
                pipe.flush()

        try:
            write(_RETURNED, work(lambda value: write(_SENT, value)))
        except Exception as error:
            write(_RAISED, error)


def _kill_with_descendants(pid: int) -> None:
    """Kill a child that has not been waited for, so that its id cannot be another's yet."""
    with suppress(psutil.NoSuchProcess):
        child = psutil.Process(pid)
        with suppress(psutil.AccessDenied):  # which Windows says of a process that is ending
            child.suspend()  # it then starts no process that the list below would miss
        for process in (*child.children(recursive=True), child):
            with suppress(psutil.Error):
                process.kill()
