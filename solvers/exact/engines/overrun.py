"""Hold work to its deadline and to the memory, though it looks at neither.

On a large model every engine has steps that ignore its time limit, such as loading and presolving.
Only a process can be stopped in the middle of those. So the work runs in a child process, which
sends what it finds on the way.
"""

import math
import os
from collections.abc import Callable
from typing import Any

from solvers.core.budget import Budget
from solvers.core.child import Send, run_in_child
from solvers.core.memory import MemoryMeter, spare_bytes

# A solver must return within 1.1·T + 0.5 s. An engine gets about half of that allowance to end by
# itself. The other half is for killing it, and for what the solver does afterwards.
GRACE_SHARE = 0.05
GRACE_SECONDS = 0.2

_SECONDS_BETWEEN_LOOKS = 0.1


class KilledError(Exception):
    """The work was stopped, because it was late or the memory ran out."""


def run_limited(
    work: Callable[[Send], Any], deadline: float, listener: Send, most_bytes: float = math.inf
) -> Any:
    """Call `work(send)` in a child process, and return or raise what it does.

    What it passes to `send` reaches `listener` here.

    Raises:
        KilledError: The work passed the deadline with its grace, it took more than `most_bytes`,
            or the memory ran out.
        ChildProcessError: The child died.
    """
    return run_in_child(work, listener, _Limits(deadline, most_bytes).watch)


class _Limits:
    def __init__(self, deadline: float, most_bytes: float) -> None:
        seconds = max(Budget(deadline).seconds_left, 0)
        self._until_kill = Budget.of((1 + GRACE_SHARE) * seconds + GRACE_SECONDS)
        self._most_bytes = most_bytes
        self._meter = MemoryMeter()
        self._used_at_start: int | None = None
        self._until_look = Budget.of(_SECONDS_BETWEEN_LOOKS)

    def watch(self) -> float:
        """Raise KilledError at a limit, or else return the seconds until the next look."""
        if self._used_at_start is None:
            # Measuring takes some milliseconds, which short work should not have to wait for.
            has_own_limit = self._most_bytes < math.inf
            self._used_at_start = self._meter.used_bytes(os.getpid()) if has_own_limit else 0

        if self._until_kill.is_spent:
            raise KilledError
        if self._until_look.is_spent:
            used = self._meter.used_bytes(os.getpid())
            if spare_bytes(used) < 0 or used - self._used_at_start > self._most_bytes:
                raise KilledError
            self._until_look = Budget.of(_SECONDS_BETWEEN_LOOKS)
        return max(min(self._until_look.left, self._until_kill.left), 0)
