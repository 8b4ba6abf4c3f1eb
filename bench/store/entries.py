"""What the store keeps about the plan of a run."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from bench.core.features import Features
from bench.core.tasks import Limits, Result
from solvers.core.guarantee import Guarantee
from solvers.model import Problem


@dataclass(frozen=True)
class StoredRun:
    """One `run` command. `finished` is None if it was cut short."""

    number: int
    started: str
    finished: str | None
    suite: dict[str, Any]
    provenance: dict[str, Any]


@dataclass(frozen=True)
class StoredInstance:
    """`content` is a digest of all that a solver sees of the instance, its name aside."""

    name: str
    content: str
    family: str
    direction: str
    parameters: str
    nodes: int
    rings: int
    bridges: int
    calls: int
    wavelengths: int
    total_weight: Fraction
    known: dict[str, Fraction]
    population: str
    features: Features


@dataclass(frozen=True)
class StoredTask:
    """`key` covers all that the result depends on. A task that is not `listed` gets no row: it
    only supplies the optimal load for another task's guarantee.
    """

    key: str
    problem: Problem
    solver: str
    spec: dict[str, Any]
    proves: bool
    listed: bool
    seed: int
    limits: Limits
    guarantee: Guarantee | None
    repeat: int = 0  # of a suite's `seeds`

    @property
    def is_exact(self) -> bool:
        """Is it one of the solvers that supply optima, and not one that is measured by them?"""
        return self.proves and self.guarantee is None


@dataclass(frozen=True)
class Planned:
    """An instance with its compressed file and its tasks."""

    record: StoredInstance
    file: bytes
    tasks: list[StoredTask]


TaskResult = tuple[StoredTask, Result]
