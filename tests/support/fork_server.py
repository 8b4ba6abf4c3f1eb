"""Processes for the tests, forked from a server that has all solvers and commands loaded.

A new Python needs about two seconds for those imports, and the tests start hundreds of workers and
dozens of commands. Tests that pass `is_new=True` to `start_bench` get new Pythons throughout.

For each process, the server forks a watcher, which forks the process itself. The watcher is there
because only a parent can learn how a process ended. Over a socket called `channel`, the caller
sends the process's settings, and gets back its id and, in the end, its exit code.
"""

import _signal
import gc
import io
import json
import os
import select
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import traceback
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib import import_module

from bench.core.fingerprint import PROJECT_ROOT, code_digest
from bench.core.system import HAS_PROCESS_GROUPS, one_thread
from bench.workers import supervisor
from bench.workers.reaper import clean_up
from bench.workers.supervisor import _start_apart as start_new_python
from solvers.core.registry import MODULES
from tests.support.digests import read_the_project_once

# A server may have fork hidden from `os` and `signal`. It finds all that in `posix` and `_signal`.
with suppress(ImportError):
    import posix

STREAMS = ("stdin", "stdout", "stderr")
PRELOADED = [
    "bench.workers.child",
    "bench.workers.fresh",
    "bench.hunt.hunting",
    "bench.cli.commands.report",
    "bench.cli.commands.run",
    "bench.running",
    "bench.cli.commands.solve",
    "solvers.exact.certifying",
    *MODULES.values(),
]


class ForkServer:
    """The caller's side of a server, which starts when the first process is needed.

    `variables` are added to the server's environment. `requests` is the socket of a server that is
    running already.
    """

    def __init__(self, variables=None, requests=None):
        self._environment = os.environ | one_thread() | supervisor._WORKER_ENVIRONMENT
        self._environment |= variables or {}
        self._server = None
        self._requests = requests
        self._lock = threading.Lock()

    def start_worker(self, code, **options):
        """Take the place of the supervisor's `_start_apart`."""
        is_worker = "env" in options
        if not is_worker:
            return start_new_python(code, **options)
        streams = [options[name] for name in STREAMS]
        settings = {"code": code, "words": [], "folder": os.getcwd(), "is_worker": True}
        return ForkedProcess(self._fork(settings, options["env"], streams))

    def start_command(self, code, words, folder, environment):
        """Do what `python -c CODE WORDS` does. Its workers come from this server too."""
        out, commands_out = os.pipe()
        err, commands_err = os.pipe()
        settings = {"code": code, "words": words, "folder": str(folder), "is_worker": False}
        with open(os.devnull, "rb") as nothing:
            streams = [nothing.fileno(), commands_out, commands_err]
            channel = self._fork(settings, environment, streams)
        os.close(commands_out)
        os.close(commands_err)
        return ForkedCommand(channel, out, err)

    def stop(self):
        if self._server is not None:
            self._server.kill()
            self._server.wait()
            self._requests.close()

    def _fork(self, settings, environment, streams):
        """Ask for a process, and return the lines that its watcher sends."""
        path = [os.path.abspath(entry) for entry in sys.path]
        settings = settings | {"environment": environment, "path": path}
        channel, watchers_end = socket.socketpair()
        with channel, self._lock:
            with watchers_end:
                if self._requests is None:
                    self._start_server()
                descriptors = [watchers_end.fileno(), self._requests.fileno(), *streams]
                socket.send_fds(self._requests, [b"p"], descriptors)
            channel.sendall(json.dumps(settings).encode() + b"\n")
            return channel.makefile("rb", buffering=0)

    def _start_server(self):
        self._requests, servers_end = socket.socketpair()
        code = (
            f"import gc; gc.disable(); from {__name__} import serve; serve({servers_end.fileno()})"
        )
        with servers_end:
            self._server = start_new_python(
                code,
                stdin=subprocess.DEVNULL,
                stdout=2,
                pass_fds=[servers_end.fileno()],
                cwd=PROJECT_ROOT,
                env=self._environment,
            )


class ForkedProcess:
    """As much of a Popen as the supervisor uses."""

    def __init__(self, lines):
        self._lines = lines
        self._lock = threading.Lock()
        self.pid = int(self._lines.readline())
        self.returncode = None

    def poll(self):
        return self.wait(0)

    def wait(self, seconds=None):
        with self._lock:
            if self.returncode is None:
                readable, _, _ = select.select([self._lines], [], [], seconds)
                if readable:
                    self.returncode = int(self._lines.readline())
                    self._lines.close()
        return self.returncode

    def send_signal(self, number):
        if self.poll() is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, number)

    def kill(self):
        self.send_signal(_signal.SIGKILL)


class ForkedCommand(ForkedProcess):
    """As much of a Popen as the tests use."""

    def __init__(self, lines, out, err):
        super().__init__(lines)
        self.stdout = os.fdopen(out, encoding="utf-8", errors="replace")
        self.stderr = os.fdopen(err, encoding="utf-8", errors="replace")

    def communicate(self, timeout=None):
        with ThreadPoolExecutor(2) as threads:
            out = threads.submit(self.stdout.read)
            err = threads.submit(self.stderr.read)
            if self.wait(timeout) is None:
                self.kill()
                raise subprocess.TimeoutExpired("the command", timeout)
        return out.result(), err.result()

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.stdout.close()
        self.stderr.close()
        self.wait()


class ReaperInThisProcess:
    """Does a reaper's work when asked to. A real one differs only if this process is killed."""

    def __init__(self, worker, folder):
        self._worker = worker
        self._folder = folder

    def communicate(self):
        clean_up(self._worker, self._folder)


def serve(descriptor):
    """Load the modules, and then fork a watcher for each request until the socket closes."""
    for module in PRELOADED:
        import_module(module)
    read_the_project_once()
    code_digest(PROJECT_ROOT, PRELOADED)  # Every command then finds these files parsed.
    gc.freeze()
    gc.enable()
    signal.signal(_signal.SIGCHLD, signal.SIG_IGN)  # Nobody needs to wait for the watchers.
    requests = socket.socket(fileno=descriptor)
    while True:
        _, descriptors, _, _ = socket.recv_fds(requests, bufsize=1, maxfds=5)
        if not descriptors:
            return
        if posix.fork() == 0:
            requests.close()
            _run_watcher(*descriptors)
        for received in descriptors:
            os.close(received)


def _run_watcher(channel, requests, *streams):
    signal.signal(_signal.SIGCHLD, signal.SIG_DFL)
    with open(channel, closefd=False) as lines:
        settings = json.loads(lines.readline())
    process = posix.fork()
    if process == 0:
        _set_up(channel, requests, streams, settings)
        os._exit(_exit_code_of(settings["code"]))
    for descriptor in (requests, *streams):
        os.close(descriptor)  # They must close when the process dies.
    _, status = os.waitpid(process, 0)
    with suppress(OSError):
        os.write(channel, f"{os.waitstatus_to_exitcode(status)}\n".encode())
    os._exit(0)


def _set_up(channel, requests, streams, settings):
    """Give this process all that a new Python would have."""
    if HAS_PROCESS_GROUPS or not settings["is_worker"]:
        posix.setsid()
    os.chdir(settings["folder"])
    # The id is sent only now that there is a process group of that number to kill.
    os.write(channel, f"{os.getpid()}\n".encode())
    os.close(channel)
    for number, stream in enumerate(streams):
        os.dup2(stream, number)
        os.close(stream)
    # The server's own streams may take their descriptors for files in which they can seek.
    sys.stdout = _unbuffered_text(1)
    sys.stderr = _unbuffered_text(2)
    os.environ.clear()
    os.environ.update(settings["environment"])
    sys.path[:] = settings["path"]
    sys.argv[1:] = settings["words"]
    tempfile.tempdir = None  # TMPDIR is then read anew.
    if settings["is_worker"]:
        os.close(requests)
    else:
        server = ForkServer(requests=socket.socket(fileno=requests))
        supervisor._start_apart = server.start_worker


def _unbuffered_text(descriptor):
    file = io.FileIO(descriptor, "w", closefd=False)
    return io.TextIOWrapper(file, "utf-8", "backslashreplace", write_through=True)


def _exit_code_of(code):
    try:
        exec(code, {"__name__": "__main__"})
    except SystemExit as stop:
        return stop.code or 0
    except BaseException:
        traceback.print_exc()
        return 1
    return 0
