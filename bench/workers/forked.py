"""A built-in solver in a copy of this process, so that Ctrl-C can stop any engine at once.

A copy needs no imports and no second instance in memory, as a worker would.
"""

import multiprocessing
import os
import signal
import tempfile
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from bench.workers.supervisor import start_reaper

Returned = TypeVar("Returned")


def forked(
    function: Callable[[Callable[[Any], None]], Returned], listener: Callable[[Any], None]
) -> Returned:
    """What `function` returns or raises. It is given a way to send things to `listener`."""
    near, far = multiprocessing.Pipe(duplex=False)
    folder = tempfile.mkdtemp(prefix="ringbench-")
    if (child := os.fork()) == 0:
        _serve(function, far, folder)
    far.close()
    reaper = start_reaper(child, folder)
    try:
        while (message := near.recv())[0] == "step":
            listener(message[1])
    except EOFError:
        message = ("error", ChildProcessError("the solver's process died"))
    finally:
        with suppress(ProcessLookupError):
            os.kill(child, signal.SIGKILL)
        reaper.communicate()
        os.waitpid(child, 0)
        near.close()
    if message[0] == "error":
        raise message[1]
    returned: Returned = message[1]
    return returned


def _serve(
    function: Callable[[Callable[[Any], None]], object], far: Connection, folder: str
) -> None:
    try:
        os.setsid()  # out of Ctrl-C's way, and one group with any engine that it starts
        tempfile.tempdir = folder
        try:
            far.send(("returned", function(lambda step: far.send(("step", step)))))
        except Exception as error:
            far.send(("error", error))
    finally:
        os._exit(0)
