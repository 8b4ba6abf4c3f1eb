"""What a supervisor knows about the job under way, and the rules by which it stops that job."""

import time
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import psutil

from bench.core.tasks import (
    CHECKING,
    LOADING,
    MEMORY,
    SOLVING,
    TIMEOUT,
    Limits,
    Result,
    Resumed,
    hard_limit,
)

POLL_SECONDS = 0.05

# Loading and verifying are not the solver's time, but they must not hang a run either.
_PREPARATION_SECONDS = 300.0
# The system counts processor time in ticks, so a sample may be somewhat too high.
_SAMPLING_ERROR_SECONDS = 0.05


class _Stage(NamedTuple):
    name: str
    began: float
    latest: Result | None


class JobWatch:
    """The stage of one job, and samples of what its processes use.

    One thread calls `note` and another calls `look`. The stage is replaced as a whole, so the
    second never sees half of a change.

    Attributes:
        pid: The process that runs the job. It is measured together with its descendants.
    """

    def __init__(self, pid: int, limits: Limits) -> None:
        # A worker starts before NumPy is loaded, which this import would do.
        from solvers.core.memory import MemoryMeter

        self.pid = pid
        self._memory = MemoryMeter()
        self._limits = limits
        self._began = time.monotonic()
        self._stage = _Stage(LOADING, self._began, None)
        self._paused_seconds = 0.0
        self._peak_mb = 0
        self._cpu_seconds = 0.0
        self._cpu_seconds_by_pid: dict[int, float] = {}
        self._stage_of_last_look: _Stage | None = None

    @property
    def latest(self) -> Result | None:
        """The last verified solution that the job has announced."""
        return self._stage.latest

    def note(self, announcement: str | Result | Resumed) -> None:
        """Take note of a new stage, or of a solution on the way."""
        now = time.monotonic()
        if isinstance(announcement, Result):
            # The solver's clock stood while this solution was checked, and goes on from its time.
            self._stage = _Stage(SOLVING, now - (announcement.seconds or 0), announcement)
        elif isinstance(announcement, Resumed):
            self._paused_seconds = now - self._stage.began
            self._stage = _Stage(SOLVING, now - announcement.seconds, self.latest)
        elif announcement == LOADING:
            # All pauses share one allowance, or a solver could go on compiling forever.
            self._stage = _Stage(LOADING, now - self._paused_seconds, self.latest)
        else:
            self._stage = _Stage(announcement, now, self.latest)

    def look(self) -> Result | None:
        """Return the job's result if it has to be stopped now, and None if it may go on."""
        stage = self._stage
        now = time.monotonic()
        if now - self._began < POLL_SECONDS:
            return None  # Most jobs end before a sample is worth its cost.
        seconds = now - stage.began
        megabytes = self._memory.used_bytes(self.pid) // 2**20
        self._sample_cpu(self._memory.processes, stage)
        is_solving = stage.name == SOLVING
        is_over_memory = megabytes > self._limits.memory
        if is_solving:
            self._peak_mb = max(self._peak_mb, megabytes)

        allowed_seconds = hard_limit(self._limits.time) if is_solving else _PREPARATION_SECONDS
        is_over_time = seconds > allowed_seconds
        # A solver that has used up its time has failed only if it gave no solution.
        is_past_its_limit = is_solving and seconds > self._limits.time
        is_stopped = is_over_time or (is_over_memory and is_past_its_limit)
        if is_stopped and stage.latest and stage.name != CHECKING:
            return replace(stage.latest, message="stopped at the time limit")

        if is_over_time:
            message = f"still {stage.name} after {seconds:.1f} s"
            return Result(TIMEOUT, seconds=seconds, message=message)
        if is_over_memory:
            message = f"used {megabytes} MB of the {self._limits.memory} allowed"
            return Result(MEMORY, seconds=seconds, message=message)
        return None

    def completed(self, result: Result) -> Result:
        """Add to a result what only the samples show."""
        # The worker knows its own peak exactly, but only our samples include its children.
        peak_mb = max(result.peak_mb or 0, self._peak_mb)

        # The worker misses the time of children that nobody waited for, on Windows that of all
        # children that have ended, and it cannot report once it is killed. But the samples may go
        # on past the solution that counts, so they are not used for a solver that gave several.
        cpu_seconds = result.solver_cpu_seconds
        is_more = self._cpu_seconds > (cpu_seconds or 0) + _SAMPLING_ERROR_SECONDS
        if is_more and self.latest is None:
            cpu_seconds = self._cpu_seconds
        return replace(result, peak_mb=peak_mb or None, solver_cpu_seconds=cpu_seconds)

    def _sample_cpu(self, processes: list[psutil.Process], stage: _Stage) -> None:
        """Add the processor time since the last look, if all of it was spent on solving."""
        by_pid = {}
        for process in processes:
            with suppress(psutil.Error):
                times = process.cpu_times()
                by_pid[process.pid] = times.user + times.system
        if stage.name == SOLVING and self._stage_of_last_look is stage and self._stage is stage:
            for pid, seconds in by_pid.items():
                self._cpu_seconds += max(seconds - self._cpu_seconds_by_pid.get(pid, 0), 0)
        self._cpu_seconds_by_pid |= by_pid
        self._stage_of_last_look = stage
