"""Workers for the tests, forked from one process that has the libraries loaded.

A real worker takes two seconds to start, and the tests start over a hundred. Tests that call
`start_bench` still get real ones.
"""

import gc
import json
import os
import select
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress

from bench.workers import supervisor

PRELOADED = "bench.workers.child, bench.hunt.hunting, solvers.exact.portfolio"


def serve(descriptor):
    gc.freeze()
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    requests = socket.socket(fileno=descriptor)
    while descriptors := socket.recv_fds(requests, 1, 3)[1]:
        if os.fork() == 0:
            requests.close()
            _watch_worker(*descriptors)
        for received in descriptors:
            os.close(received)


def _watch_worker(channel, connection, errors):
    """Start a worker as `_start_apart` would, and report its id and then its exit code."""
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    with open(channel, closefd=False) as lines:
        environment, folder, path = json.loads(lines.readline())
    if (worker := os.fork()) == 0:
        from bench.workers.child import serve

        os.setsid()
        os.write(channel, f"{os.getpid()}\n".encode())
        os.close(channel)
        os.dup2(errors, 1)
        os.dup2(errors, 2)
        os.environ.clear()
        os.environ.update(environment)
        os.chdir(folder)
        sys.path[:], tempfile.tempdir = path, None
        serve(connection)
        os._exit(0)
    os.close(connection)
    with suppress(OSError):
        os.write(channel, f"{os.waitstatus_to_exitcode(os.waitpid(worker, 0)[1])}\n".encode())
    os._exit(0)


class ForkedWorker:
    """As much of a Popen as the supervisor uses."""

    def __init__(self, channel):
        self._lines, self._lock = channel.makefile("rb", buffering=0), threading.Lock()
        self.pid, self.returncode = int(self._lines.readline()), None

    def poll(self):
        return self.wait(0)

    def wait(self, seconds=None):
        with self._lock:
            if self.returncode is None and select.select([self._lines], [], [], seconds)[0]:
                self.returncode = int(self._lines.readline())
                self._lines.close()
        return self.returncode

    def kill(self):
        if self.poll() is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, signal.SIGKILL)


class ForkServer:
    def __init__(self):
        self._start_apart, self._server, self._lock = (
            supervisor._start_apart,
            None,
            threading.Lock(),
        )

    def start_apart(self, code, **options):
        """In place of the supervisor's own."""
        if "pass_fds" not in options:
            return self._start_apart(code, **options)
        near, far = socket.socketpair()
        with near, far, self._lock:
            self._server = self._server or self._start(options["env"])
            socket.send_fds(
                self._requests,
                [b"w"],
                [far.fileno(), *options["pass_fds"], options["stdout"].fileno()],
            )
            far.close()
            path = [os.path.abspath(entry) for entry in sys.path]
            near.sendall(json.dumps([options["env"], os.getcwd(), path]).encode() + b"\n")
            return ForkedWorker(near)

    def stop(self):
        if self._server:
            self._requests.close()
            self._server.wait()

    def _start(self, environment):
        self._requests, far = socket.socketpair()
        code = f"import {PRELOADED}; from {__name__} import serve; serve({far.fileno()})"
        # Without the first worker's TMPDIR, by which its reaper would find and kill this too.
        shared = {name: value for name, value in environment.items() if name != "TMPDIR"}
        with far:
            return self._start_apart(
                code, stdin=subprocess.DEVNULL, stdout=2, pass_fds=[far.fileno()], env=shared
            )
