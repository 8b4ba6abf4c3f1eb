"""Hold work to its deadline and to the memory, though it looks at neither.

On a large model every engine has steps that ignore its time limit, such as loading and presolving.
Only a process can be stopped in the middle of those. So the work runs in a child process, which
sends what it finds on the way.
"""

import math
import os
import pickle
import queue
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any

from solvers.core.memory import MemoryMeter, spare_bytes
from solvers.exact.engines.child import RAISED, RETURNED, Work, started_child

# A solver must return within 1.1·T + 0.5 s. An engine gets about half of that allowance to end by
# itself. The other half is for killing it, and for what the solver does afterwards.
GRACE_SHARE = 0.05
GRACE_SECONDS = 0.2

_SECONDS_BETWEEN_LOOKS = 0.1
_ENDED = "ended"  # in place of a kind of message, once the child can send no more

_Messages = queue.SimpleQueue[tuple[str, Any]]


class KilledError(Exception):
    """The work was stopped, because it was late or the memory ran out."""


def run_limited(
    work: Work, deadline: float, listener: Callable[[Any], None], most_bytes: float = math.inf
) -> Any:
    """Call `work(send)` in a child process, and return or raise what it does.

    What it passes to `send` reaches `listener` here. Where processes are not forked, `work` must
    be something that can be pickled.

    Raises:
        KilledError: The work passed the deadline with its grace, it took more than `most_bytes`,
            or the memory ran out.
        ChildProcessError: The child died.
    """
    now = time.monotonic()
    seconds = max(deadline - now, 0)
    kill_time = now + (1 + GRACE_SHARE) * seconds + GRACE_SECONDS

    messages: _Messages = queue.SimpleQueue()
    with (
        tempfile.TemporaryDirectory(prefix="ringbench-", ignore_cleanup_errors=True) as folder,
        started_child(work, folder) as pipe,
    ):
        # Windows cannot wait for a pipe with a timeout, so a thread does the waiting.
        threading.Thread(target=_read, args=(pipe, messages), daemon=True).start()
        return _result(messages, listener, kill_time, most_bytes)


def _read(pipe: IO[bytes], messages: _Messages) -> None:
    # A child that is killed may leave half a message.
    try:
        with pipe, suppress(EOFError, pickle.UnpicklingError):
            while True:
                messages.put(pickle.load(pipe))
    finally:
        messages.put((_ENDED, None))


def _result(
    messages: _Messages, listener: Callable[[Any], None], kill_time: float, most_bytes: float
) -> Any:
    meter = MemoryMeter()
    # Measuring the memory takes some milliseconds, which short work should not have to wait for.
    has_own_limit = most_bytes < math.inf
    used_at_start = meter.used_bytes(os.getpid()) if has_own_limit else 0
    next_look = time.monotonic() + _SECONDS_BETWEEN_LOOKS
    while True:
        now = time.monotonic()
        if now >= kill_time:
            raise KilledError
        if now >= next_look:
            used = meter.used_bytes(os.getpid())
            if spare_bytes(used) < 0 or used - used_at_start > most_bytes:
                raise KilledError
            next_look = now + _SECONDS_BETWEEN_LOOKS

        try:
            kind, value = messages.get(timeout=min(next_look, kill_time) - now)
        except queue.Empty:
            continue
        if kind == RETURNED:
            return value
        if kind == RAISED:
            raise value
        if kind == _ENDED:
            raise ChildProcessError("the engine's process died")
        listener(value)
