"""The seeds on which a hunt runs its solver.

A randomised solver is judged by its mean over several seeds. Whatever is chosen for being bad on
some seeds looks worse on them than it is. So the search, the shrinking and the final value each
have seeds of their own.
"""

import json
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from random import Random
from typing import Any

from bench.adapters.adapter import SolverAdapter, is_built_in
from bench.core.tasks import SOLVING
from bench.workers.execution import failure_of, loaded_adapter
from bench.workers.random_state import GlobalGenerators
from solvers.model import Instance, Problem, Solution

ONE_SEED = range(1)  # for a solver that is not randomised; `solve` has this seed by default
FINAL_SEEDS = range(100)
SEEDS_PER_STEP = 4
SEEDS_PER_FIND = 32
SHRINKING_SEEDS = range(FINAL_SEEDS.stop, FINAL_SEEDS.stop + SEEDS_PER_FIND)

_SEED_LIMIT = 2**31  # Some libraries take no larger seeds.
_SECONDS_BETWEEN_ANNOUNCEMENTS = 1.0


def search_seeds(count: int, random: Random) -> range:
    """Return seeds that neither the shrinking nor the final value uses."""
    first = random.randrange(SHRINKING_SEEDS.stop, _SEED_LIMIT - count)
    return range(first, first + count)


class SeedWatch:
    """Follows a worker's job from one run of the solver to the next.

    It restarts the worker's time limit, which is meant for one run and not for many. It also knows
    the latest seed, without which a failure could not be repeated.
    """

    def __init__(self, announce: Callable[[str], None]) -> None:
        self._announce = announce
        self._latest_seed = 0
        self._restarted = time.monotonic()

    def restart_limit(self) -> None:
        self._announce(SOLVING)
        self._restarted = time.monotonic()

    def over(self, seeds: Iterable[int]) -> Iterator[int]:
        """Yield the seeds, each just before the solver runs with it."""
        for seed in seeds:
            if time.monotonic() - self._restarted > _SECONDS_BETWEEN_ANNOUNCEMENTS:
                self.restart_limit()
            self._latest_seed = seed
            yield seed

    def failure(self, error: BaseException) -> str:
        """Say how the solver failed, and with which seed unless that is the default."""
        result = failure_of(error)
        reason = f"{result.status}: {result.message}"
        if self._latest_seed == 0:
            return reason
        return f"{reason} (with the seed {self._latest_seed})"


class SeededSolver:
    """A loaded solver that does with each seed what `solve --seed` does."""

    def __init__(self, spec: Mapping[str, Any]) -> None:
        self._generators = None
        if is_built_in(spec):
            self.adapter: SolverAdapter = loaded_adapter(spec)
            return
        # A user's function may draw from the global generators, and not from its seed.
        self._generators = GlobalGenerators()
        with self._generators.importing():
            self.adapter = loaded_adapter(spec)

    def solve(self, instance: Instance, problem: Problem, time_limit: float, seed: int) -> Solution:
        if self._generators is not None:
            self._generators.reset(seed)
        return self.adapter.solve(instance, problem, time_limit, seed)


def seeded_solver(spec: Mapping[str, Any]) -> SeededSolver:
    """Return the solver with this `spec`. Each process loads it only once."""
    return _seeded_solver(json.dumps(spec))


@cache
def _seeded_solver(spec_as_json: str) -> SeededSolver:
    return SeededSolver(json.loads(spec_as_json))
