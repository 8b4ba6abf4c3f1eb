"""What a hunt looks for, and how bad a candidate is: by a quick estimate, or with a proof."""

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from bench.adapters.adapter import SolverAdapter
from bench.hunt.candidate import Candidate
from bench.hunt.conflicts import conflict_masks
from bench.hunt.kernels import color_counts, heaviest_independent
from bench.hunt.scores import BASE, crowding, maximising_score, minimising_score
from bench.hunt.seeds import ONE_SEED, SeedWatch, seeded_solver
from bench.judging.measures import Measure, Value, quotient
from bench.verifier import Verified, verify
from generators.recovery.embedding import embed
from solvers import solve
from solvers.core.contract import Request
from solvers.core.registry import find_solver
from solvers.model import Instance, Problem, Solution
from solvers.model.arrays import ints
from solvers.model.solution import OPTIMAL, PackedCalls
from solvers.paper.recovery.contraction import rerouted

SECONDS_PER_SOLVE = 5.0
SECONDS_PER_QUICK_PROOF = 1.0  # during the search, which can do without any one candidate
_SECONDS_PER_PROOF = 4 * SECONDS_PER_SOLVE
_VERIFY_EVERY = 32  # steps


class Estimate(NamedTuple):
    """A quick judgement of a candidate.

    `badness` grows as the measure gets worse, and is never above the true badness on the same
    seeds. `score` is what the annealing climbs; see scores.py.
    """

    badness: Value
    score: float


class Achieved(NamedTuple):
    """The means, over its seeds, of a solver's objective and load."""

    objective: Fraction
    load: Fraction

    @classmethod
    def mean_of(cls, runs: Sequence[Verified]) -> "Achieved":
        objectives = sum(run.objective for run in runs)
        loads = sum(run.load for run in runs)
        return cls(Fraction(objectives, len(runs)), Fraction(loads, len(runs)))


class Proven(NamedTuple):
    """A candidate's true value, from verified solutions and a proven optimum.

    `runs` has what the solver achieved with each seed, and `best` is an optimal solution.
    """

    value: Value
    runs: list[Verified]
    optimum: Fraction
    best: Solution


@dataclass(frozen=True)
class HuntGoal:
    """The problem, solver, direction and measure of a hunt.

    `solver` is the spec from which a worker loads the solver, and `is_exact` says whether that
    solver finds optima. If it `is_randomised`, the search judges it on several seeds.
    """

    problem: Problem
    solver: dict[str, Any]
    bidirected: bool
    measure: Measure
    is_exact: bool
    is_randomised: bool = False

    @property
    def adapter(self) -> SolverAdapter:
        """The loaded solver. Use it in a worker only, since loading runs the user's code."""
        return seeded_solver(self.solver).adapter

    def load(self, watch: SeedWatch, with_exact: bool = False) -> None:
        """Load the solvers, which can be slow, and only then start the worker's time limit."""
        seeded_solver(self.solver)
        if with_exact:
            find_solver("exact")
        watch.restart_limit()

    def instance(self, candidate: Candidate) -> Instance:
        """Return the instance that the candidate stands for."""
        if self.measure is Measure.RECOVERABLE:
            # One fault in each ring always leaves paths of load 2 in a tree, and all such paths
            # can arise (Section 4). So for this measure the candidate is just that tree.
            return embed(candidate.instance())
        return candidate.instance()

    def solutions(self, instance: Instance, seeds: Iterable[int]) -> Iterator[Solution]:
        """Yield the solver's solution for each seed. They are not yet verified."""
        solver = seeded_solver(self.solver)
        for seed in seeds:
            yield solver.solve(instance, self.problem, SECONDS_PER_SOLVE, seed)

    def prove(
        self,
        instance: Instance,
        seeds: Iterable[int] = ONE_SEED,
        seconds: float = _SECONDS_PER_PROOF,
    ) -> Proven | None:
        """Return the true value of the instance, or None if no optimum is proven in `seconds`."""
        runs = [verify(instance, solution) for solution in self.solutions(instance, seeds)]
        best = solve(instance, self.problem, time_limit=seconds)
        if best.status != OPTIMAL:
            return None
        optimum = verify(instance, best).objective
        return Proven(self.value_of(instance, runs, optimum), runs, optimum, best)

    def value_of(self, instance: Instance, runs: Sequence[Verified], optimum: Fraction) -> Value:
        """Return the measure of the runs' mean, as the ratio of a randomised algorithm is defined.

        The mean of the runs' own ratios would be infinite if just one of them served nothing.
        """
        mean = Achieved.mean_of(runs)
        if self.measure is Measure.COLORS_PER_LOAD:
            return quotient(mean.objective, mean.load)
        found = Verified(mean.objective, load=0)  # The other measures do not read the load.
        value = self.measure.of(instance, self.problem, found, optimum)
        assert value is not None, "only a missing optimum leaves a measure open"
        return value

    def estimate(
        self, candidate: Candidate, floor: int, step: int, seeds: Iterable[int] = ONE_SEED
    ) -> Estimate:
        """Judge the candidate without an exact solver.

        In the place of the optimum stands a solution on the candidate's own paths. That is no
        better than the optimum, so the estimate never overstates how badly the solver does.

        scores.py explains `floor`. `step` numbers the steps of a run, and decides whether a
        built-in solver's solution is verified.
        """
        if self.measure is Measure.RECOVERABLE:
            return self._estimate_share(candidate, floor, step, seeds)
        if self.problem.maximises:
            return self._estimate_maximising(candidate, floor, step, seeds)
        return self._estimate_minimising(candidate, floor, step, seeds)

    def _estimate_minimising(
        self, candidate: Candidate, floor: int, step: int, seeds: Iterable[int]
    ) -> Estimate:
        found, crowd = self._solve(candidate.instance(), step, seeds)
        if self.measure is Measure.COLORS_PER_LOAD:
            baseline = found.load
        elif self.problem is Problem.PP:
            baseline = Fraction(candidate.load())
        else:
            masks = ints(conflict_masks(candidate.edges()))
            baseline = Fraction(int(color_counts(masks, ints([len(masks)]))[0]))
        score = minimising_score(float(found.objective), crowd, float(baseline), floor)
        return Estimate(found.objective / baseline, score)

    def _estimate_maximising(
        self, candidate: Candidate, floor: int, step: int, seeds: Iterable[int]
    ) -> Estimate:
        instance = candidate.instance()
        found, _ = self._solve(instance, step, seeds)
        weights = self._weights(candidate)
        if self.problem.recovers:
            # The calls compete on their routes after the faults. One that is cut off has no worth.
            routing, cut_off = rerouted(Request(instance, self.problem))
            for call in np.flatnonzero(cut_off).tolist():
                weights[call] = 0
            if not any(weights):
                return Estimate(badness=Fraction(1), score=-1.0)
            heaviest, smooth = _heaviest([edges.tolist() for edges in routing.edges], weights)
        else:
            heaviest, smooth = _heaviest(candidate.edges(), weights)
        floor_weight = floor * sum(weights) / len(weights)
        score = maximising_score(float(found.objective), heaviest, smooth, floor_weight)
        return Estimate(quotient(Fraction(heaviest), found.objective), score)

    def _estimate_share(
        self, candidate: Candidate, floor: int, step: int, seeds: Iterable[int]
    ) -> Estimate:
        weights = self._weights(candidate)
        total = sum(weights)
        heaviest, smooth = _heaviest(candidate.edges(), weights)
        if self.is_exact:
            # The solver would only find the same weight again, a thousand times more slowly.
            kept = Fraction(heaviest)
        else:
            found, _ = self._solve(self.instance(candidate), step, seeds)
            kept = found.objective
        smooth_kept = smooth + (float(kept) - heaviest)

        # Calls that are missing up to the floor count as kept, and a little more. Otherwise every
        # run would end at five calls whose conflicts form a cycle.
        missing_calls = max(0, floor - len(weights))
        missing_weight = missing_calls * total / len(weights)
        score = math.log((total + missing_weight) / (smooth_kept + 1.2 * missing_weight))
        return Estimate(-kept / total, score)

    def _weights(self, candidate: Candidate) -> list[int]:
        if self.problem.weighted:
            return [route.weight for route in candidate.routes]
        return [1] * len(candidate.routes)

    def _solve(self, instance: Instance, step: int, seeds: Iterable[int]) -> tuple[Achieved, float]:
        """Return what the solver achieves on average, and the `crowding` of its top colours."""
        runs = []
        crowds = []
        for solution in self.solutions(instance, seeds):
            found, crowd = self._measured(instance, solution, step)
            runs.append(found)
            crowds.append(crowd)
        return Achieved.mean_of(runs), fmean(crowds)

    def _measured(
        self, instance: Instance, solution: Solution, step: int
    ) -> tuple[Verified, float]:
        calls = solution.calls
        # A built-in solver is verified on a sample of the steps only. No value is reported without
        # `prove`, which always verifies.
        if isinstance(calls, PackedCalls) and step % _VERIFY_EVERY != 0:
            found = Verified(Fraction(solution.objective or 0), solution.load or 0)
            colors = calls.colors
        else:
            found = verify(instance, solution)
            colors = np.array([call.color or 0 for call in calls])
        if not self.problem.colors_all or colors is None:
            return found, 1.0
        _, class_sizes = np.unique(colors, return_counts=True)
        return found, float(crowding(class_sizes[::-1]))


def _heaviest(paths: Sequence[Iterable[Hashable]], weights: list[int]) -> tuple[int, float]:
    """Return `heaviest_independent` for paths that are given by their edges."""
    return heaviest_independent(ints(conflict_masks(paths)), ints(weights), BASE)
