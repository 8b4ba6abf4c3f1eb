"""An annealing run goes to a worker for a second at a time, and comes back with its best."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from bench.hunt.candidate import Candidate
from bench.judging.measures import Value


@dataclass(frozen=True)
class Find:
    """A candidate, and how bad it is estimated to be."""

    badness: Value
    candidate: Candidate

    def beats(self, other: "Find | None") -> bool:
        """Is it worse for the solver or, if equal, smaller?"""
        if other is None or self.badness != other.badness:
            return other is None or self.badness > other.badness
        return self.candidate.size < other.candidate.size


class Annealing(Protocol):
    """A run in progress: `done` of its `length` steps are made."""

    @property
    def done(self) -> int:
        """The steps made so far."""

    @property
    def length(self) -> int:
        """The steps at which it ends."""

    def advance(self, seconds: float, announce: Callable[[str], None]) -> "TimeSlice":
        """Where the pauses fall changes nothing in the run."""


@dataclass(frozen=True)
class TimeSlice:
    """After a `failure`, `failed_on` is the candidate that the solver failed on."""

    annealing: Annealing
    best: Find | None
    evaluations: int
    failure: str = ""
    failed_on: Candidate | None = None


def advance(job: tuple[Annealing, float], announce: Callable[[str], None]) -> TimeSlice:
    """A worker's job: one run, for so many seconds."""
    return job[0].advance(job[1], announce)
