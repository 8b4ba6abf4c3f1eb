"""A unit of work and its result, as they travel between the harness and its workers."""

import re
import signal
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from bench.core.system import machine_megabytes

# A result with a valid solution is "optimal" or "feasible". These are the other statuses.
INVALID = "invalid"  # The solver gave something that is no valid solution.
ERROR = "error"  # It raised an exception, or its program exited with an error code.
CRASH = "crash"  # Its process died.
TIMEOUT = "timeout"
MEMORY = "memory"
REFUSED = "refused"  # It declined the instance as too large, which is no failure.
FAILURES = (INVALID, ERROR, CRASH, TIMEOUT, MEMORY)

# The task that certifies an optimum has this in place of a solver's name. Its spec holds the
# `value` to certify, and as `argued_by` the key of the result whose argument it starts from, or
# None. Its result holds the checked bound, and the certificate as its `solution`.
CERTIFIER = "(certificate)"

# A row has this among its notes if a user's solver took its seed, or drew from a global generator.
USED_SEED = "used its seed"

# A worker announces these stages. The time limit applies only while it is solving.
LOADING = "loading"  # A job begins in this stage. It returns to it to import or to compile.
SOLVING = "solving"
CHECKING = "checking"

# A program has this long to print its solution, between SIGTERM and being killed.
SECONDS_TO_PRINT = 1.0

# These are the control characters other than a tab and a newline, and the surrogates, which UTF-8
# lacks. Python makes surrogates of the bytes in a file's name that it cannot decode.
_UNSTORABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff]")

# A point of a solver's progress holds the seconds so far, the objective, and the bound if any.
ProgressPoint = tuple[float, float, float | None]


def hard_limit(seconds: float) -> float:
    """Return the time after which a solver with this time limit is stopped.

    A solver that watches the clock needs a moment beyond its limit to return its best solution.
    """
    return 1.2 * seconds + 2


@dataclass(frozen=True)
class Limits:
    """What one task may use: seconds, and megabytes for the worker with all its children."""

    time: float
    memory: int = field(default_factory=machine_megabytes)


@dataclass(frozen=True)
class Task:
    """All that a worker needs to run one solver on one instance."""

    key: str  # The store files the result under this digest.
    instance: bytes  # The instance's file, compressed.
    problem: str
    solver: dict[str, Any]  # The `spec` of the solver's adapter.
    seed: int
    limits: Limits
    argument: bytes | None = None  # What a certifying task starts from, compressed.


class CpuUsage(NamedTuple):
    """What the processor did during a task."""

    cpu_seconds: float
    preemptions: int  # How often the system gave the processor to another program.
    pace: float  # The processor time of a fixed loop, which is larger on a slower machine.


@dataclass(frozen=True)
class Result:
    """What came of one task.

    Attributes:
        objective: The value of the solution as the verifier computed it, like `load`.
        bound: A value that the solver has proven no solution to beat.
        message: Why the task failed or was stopped.
        solution: The solution's file, compressed.
        imports: The compressed file that the store keeps beside the result. For the user's own
            solver it lists what that imported, unless it was killed before it gave a solution. For
            a built-in solver it holds the argument of the bound, if that has one.
        output: What the solver printed.
        progress: A point for each change of the objective or the bound, if there were several.
        solver_cpu_seconds: The processor time of all the solver's threads and children. Unlike
            `usage`, it is also known for a solver that was killed.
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
    progress: list[ProgressPoint] = field(default_factory=list)
    solver_cpu_seconds: float | None = None

    def __post_init__(self) -> None:
        # A solver's error may hold any characters, and still has to fit into the store and a CSV.
        for name in ("message", "output"):
            text = _UNSTORABLE.sub(lambda found: ascii(found[0])[1:-1], getattr(self, name))
            object.__setattr__(self, name, text)


class InCopy(NamedTuple):
    """A worker's message that the limits now apply to this process, with its descendants."""

    pid: int


class Resumed(NamedTuple):
    """A worker's message that the solver's clock has stood still, and goes on from this time."""

    seconds: float


class LastJob:
    """A worker's message that the present job leaves it unfit for another."""


# A task calls this to tell its supervisor of a new stage, of the result to keep if it is stopped
# at its time limit, or of one of the three things above.
Announce = Callable[[str | Result | InCopy | Resumed | LastJob], None]

# Windows has no signals, and gives a process that crashed an exit code from this one on.
_WINDOWS_CRASH = 0xC0000000


def was_killed(exit_code: int) -> bool:
    """Tell a process that crashed or was killed from one that chose its exit code."""
    return exit_code < 0 or exit_code >= _WINDOWS_CRASH


def ending(exit_code: int) -> str:
    """Say how a process ended. A negative code is the number of the signal that killed it."""
    if exit_code < 0:
        return f"was killed by signal {-exit_code} ({signal.strsignal(-exit_code)})"
    if was_killed(exit_code):
        return f"crashed with the code {exit_code:#x}"
    return f"exited with code {exit_code}"
