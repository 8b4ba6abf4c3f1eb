"""What the store keeps about the plan of a run."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from bench.core.features import Features
from bench.core.tasks import CERTIFIER, Limits, Result
from solvers.core.guarantee import Guarantee
from solvers.model import Problem


@dataclass(frozen=True)
class StoredRun:
    """One use of the command `run`. `finished` is None if it was interrupted or is still going."""

    number: int
    started: str
    finished: str | None
    suite: dict[str, Any]
    provenance: dict[str, Any]

    # Releases before 0.4 recorded none of the following, which are then empty.

    @property
    def suite_folder(self) -> str:
        """The absolute path of the folder to which the suite's paths were relative."""
        return str(self.provenance.get("project", {}).get("folder", ""))

    @property
    def suite_text(self) -> str:
        """The text of the suite's file."""
        return str(self.provenance.get("project", {}).get("text", ""))

    @property
    def code_digests(self) -> dict[str, str]:
        """The digest of each file of the user's solvers and generators, by its absolute path."""
        return dict(self.provenance.get("project", {}).get("digests", {}))


@dataclass(frozen=True)
class StoredInstance:
    """What a row says about its instance, so that reporting need not read the instance's file."""

    name: str
    content: str  # A digest of all that a solver sees of the instance, apart from its name.
    family: str
    direction: str
    parameters: str  # The family's parameters, as JSON.
    nodes: int
    rings: int
    bridges: int
    calls: int
    wavelengths: int
    total_weight: Fraction
    known: dict[str, Fraction]  # The optima that the instance's file states, by problem.
    population: str
    features: Features


@dataclass(frozen=True)
class StoredTask:
    """One solver on one problem of an instance.

    Attributes:
        key: A digest of all that the result depends on.
        solver: The solver's label in tables and plots.
        spec: The data from which a worker rebuilds the solver's adapter.
        proves: Whether the solver's bounds count as proof.
        listed: Whether the task gets a row. One that does not serves only to judge the others,
            as when it supplies the optimal load for another task's guarantee.
        repeat: Which of the suite's `seeds` this is, counted from 0.
        caveats: One line on why the answer may not hold for the user's real network, or "".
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
    repeat: int = 0
    caveats: str = ""

    @property
    def is_exact(self) -> bool:
        """Whether the solver is one that supplies optima, and not one that is measured by them."""
        return self.proves and self.guarantee is None

    @property
    def added_as(self) -> str:
        """The name under which `add` brought the result, or "" if the run computed it."""
        return str(self.spec.get("added", ""))

    @property
    def is_certificate(self) -> bool:
        """Whether the result is a checked bound, with its certificate in place of a solution."""
        return self.solver == CERTIFIER or (bool(self.added_as) and self.proves)


@dataclass(frozen=True)
class Planned:
    """An instance with its compressed file and its tasks."""

    record: StoredInstance
    file: bytes
    tasks: list[StoredTask]


TaskResult = tuple[StoredTask, Result]


def strongest_certificates(done: Sequence[TaskResult]) -> dict[Problem, TaskResult]:
    """Return the certificate with the tightest bound for each problem. Of equal ones, the first."""
    strongest: dict[Problem, TaskResult] = {}
    bounds: dict[Problem, Fraction] = {}
    for task, result in done:
        if not task.is_certificate or result.bound is None:
            continue
        problem = task.problem
        # A bound is tighter if it rules out a solution with the value of the other.
        if problem not in bounds or problem.prefers(bounds[problem], result.bound):
            strongest[problem] = (task, result)
            bounds[problem] = result.bound
    return strongest
