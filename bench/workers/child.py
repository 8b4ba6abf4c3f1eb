"""The worker process: receives tasks and sends results until the connection closes."""

import faulthandler
import os
import re
import sys
from contextlib import suppress
from multiprocessing.connection import Connection

import psutil

from bench.core.start_up import load

_HELPER = re.compile(r"from multiprocessing\.(forkserver|resource_tracker) import")


def serve(descriptor: int) -> None:
    """Run the jobs that arrive on this file descriptor."""
    faulthandler.enable()
    os.set_inheritable(descriptor, False)
    connection = Connection(descriptor)
    load("bench.workers.execution")
    with suppress(EOFError, ConnectionError):
        while True:
            function, job = connection.recv()
            result = function(job, connection.send)
            sys.stdout.flush()
            _end_children()
            connection.send([result])  # in a list, to tell it from an announcement


def _end_children() -> None:
    """What a solver leaves running would take time and memory from the next task."""
    try:
        os.waitpid(-1, os.WNOHANG)
    except ChildProcessError:
        return  # the usual case, and far quicker than asking psutil
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            # multiprocessing's own idle helpers stay: it does not expect them to vanish.
            if child.ppid() != os.getpid() or not _HELPER.search(" ".join(child.cmdline())):
                child.kill()
