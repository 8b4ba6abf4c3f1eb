"""A run of annealing goes to a worker for a stretch of a second, and comes back with its best."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from bench.hunt.draft import Draft
from bench.measures import Value


@dataclass(frozen=True)
class Find:
    badness: Value
    draft: Draft

    def beats(self, other: "Find | None") -> bool:
        if other is None or self.badness != other.badness:
            return other is None or self.badness > other.badness
        return self.draft.size < other.draft.size


class Chain(Protocol):
    """A run in progress: `done` of its `length` evaluations are made."""

    @property
    def done(self) -> int: ...

    @property
    def length(self) -> int: ...

    def advance(self, seconds: float, announce: Callable[[str], None]) -> "Stretch":
        """Where the pauses fall changes nothing in the run."""


@dataclass(frozen=True)
class Stretch:
    """After a `failure`, `culprit` is the draft that the solver failed on."""

    chain: Chain
    best: Find | None
    evaluations: int
    failure: str = ""
    culprit: Draft | None = None


def advance(job: tuple[Chain, float], announce: Callable[[str], None]) -> Stretch:
    return job[0].advance(job[1], announce)
