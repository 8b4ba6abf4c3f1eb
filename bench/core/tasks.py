"""A unit of work and its result, as they travel between the harness and its workers."""

import signal
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

import psutil

MACHINE_MEGABYTES = psutil.virtual_memory().total // 2**20

# The statuses of a result without a solution. With one, it is "optimal" or "feasible".
INVALID, ERROR, CRASH = "invalid", "error", "crash"
TIMEOUT, MEMORY, REFUSED = "timeout", "memory", "refused"
FAILURES = (INVALID, ERROR, CRASH, TIMEOUT, MEMORY)

# In place of a solver's name, for the task that certifies an optimum. Its spec has that `value`,
# and its result has the checked bound, with the certificate in place of a solution's file.
CERTIFIER = "(certificate)"

# What a worker announces: the time limit applies between the two.
SOLVING, CHECKING = "solving", "checking"


@dataclass(frozen=True)
class Limits:
    """Per task: seconds, and megabytes for the worker with all its children."""

    time: float
    memory: int = MACHINE_MEGABYTES


@dataclass(frozen=True)
class Task:
    """All that a worker needs. `instance` is the compressed file; `solver` an adapter's spec."""

    key: str
    instance: bytes
    problem: str
    solver: dict[str, Any]
    seed: int
    limits: Limits


class CpuUsage(NamedTuple):
    """Processor time, how often the processor was taken away, and its time for a fixed loop."""

    cpu_seconds: float
    preemptions: int
    pace: float


@dataclass(frozen=True)
class Result:
    """`objective` and `load` are the verifier's. `solution` is the compressed file.

    `imports` lists what the user's own solver imported, compressed, if it got to the end.
    `progress` has the seconds, the objective and the bound of each step, if there were several.
    """

    status: str
    objective: Fraction | None = None
    bound: Fraction | None = None
    load: int | None = None
    seconds: float | None = None
    message: str = ""
    notes: dict[str, int] = field(default_factory=dict)
    solution: bytes | None = None
    usage: CpuUsage | None = None
    method: str = ""
    bound_source: str = ""
    imports: bytes | None = None
    peak_mb: int | None = None
    output: str = ""
    progress: list[tuple[float, float, float | None]] = field(default_factory=list)


def ending(exit_code: int) -> str:
    """How a process ended, in words."""
    if exit_code < 0:
        return f"was killed by signal {-exit_code} ({signal.strsignal(-exit_code)})"
    return f"exited with code {exit_code}"


# How a task tells its supervisor of a new stage, or of the result to keep if it is killed.
Announce = Callable[[str | Result], None]
