"""Running a command's work in a child process, so that Ctrl-C can stop it at once.

The parent only waits, and can always be interrupted. Unlike a worker, a forked child needs no
imports and no second instance in memory.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from bench.workers.supervisor import start_reaper
from solvers.core.child import Returned, Send, run_in_child


def forked(function: Callable[[Send], Returned], listener: Send) -> Returned:
    """Do what `run_in_child` does, and leave nothing behind even if this process is killed."""
    return run_in_child(function, listener, guard=_with_reaper)


@contextmanager
def _with_reaper(child: int, folder: str) -> Iterator[None]:
    reaper = start_reaper(child, folder)
    try:
        yield
    finally:
        reaper.communicate()
