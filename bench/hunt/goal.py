"""What is hunted, and what a candidate is worth."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from bench.adapters.adapter import SolverAdapter
from bench.hunt.candidate import Candidate
from bench.hunt.estimates import conflict_masks
from bench.hunt.kernels import color_counts, heaviest_independent
from bench.hunt.scores import BASE, crowding, maximising_score, minimising_score
from bench.judging.measures import Measure, Value, quotient
from bench.verifier import Verified, verify
from bench.workers.execution import loaded_adapter
from generators.recovery.embedding import embed
from solvers import solve
from solvers.core.contract import Request
from solvers.model import Instance, Problem
from solvers.model.arrays import ints
from solvers.model.solution import OPTIMAL, PackedCalls
from solvers.paper.recovery.contraction import rerouted

SECONDS_PER_SOLVE = 5.0
_VERIFY_EVERY = 32


class Estimate(NamedTuple):
    """`badness` is at most the true one. `score`, a smooth logarithm, is what annealing climbs."""

    badness: Value
    score: float


class Proven(NamedTuple):
    """A candidate's true value, from a verified solution and a proven optimum."""

    value: Value
    found: Verified
    optimum: Fraction


@dataclass(frozen=True)
class HuntGoal:
    """The solver, problem and measure of a hunt."""

    problem: Problem
    solver: dict[str, Any]
    bidirected: bool
    measure: Measure
    is_exact: bool

    @property
    def adapter(self) -> SolverAdapter:
        """For use in a worker only: this runs the user's code."""
        return loaded_adapter(self.solver)

    def instance(self, candidate: Candidate) -> Instance:
        """One fault a ring always leaves paths of load 2 in a tree, and all of those can arise.
        So for the share recoverable, a candidate is just that tree.
        """
        return (
            embed(candidate.instance())
            if self.measure is Measure.RECOVERABLE
            else candidate.instance()
        )

    def prove(self, instance: Instance) -> Proven | None:
        """The true value, or None if no optimum is proven in time."""
        found = verify(instance, self.adapter.solve(instance, self.problem, SECONDS_PER_SOLVE, 0))
        best = solve(instance, self.problem, time_limit=4 * SECONDS_PER_SOLVE)
        optimum = verify(instance, best).objective
        value = self.measure.of(instance, self.problem, found, optimum)
        return (
            Proven(value, found, optimum) if best.status == OPTIMAL and value is not None else None
        )

    def estimate(self, candidate: Candidate, floor: int, count: int) -> Estimate:
        """`floor` is that of the scores, and `count` numbers the evaluations of a run."""
        weights = [route.weight if self.problem.weighted else 1 for route in candidate.routes]
        if self.measure is Measure.RECOVERABLE:
            return self._share(candidate, weights, floor, count)
        instance = candidate.instance()
        found, crowd = self._solve(instance, count)
        if not self.problem.maximises:
            best = self._least(candidate, found)
            score = minimising_score(float(found.objective), crowd, best, floor)
            return Estimate(found.objective / best, score)
        edges: list[Any] = candidate.edges()
        if self.problem.recovers:
            routing, cut_off = rerouted(Request(instance, self.problem))
            edges = [edges.tolist() for edges in routing.edges]
            weights = [
                weight * (not lost) for weight, lost in zip(weights, cut_off.tolist(), strict=True)
            ]
        if not any(weights):
            return Estimate(Fraction(1), -1.0)
        most, smooth = heaviest_independent(ints(conflict_masks(edges)), ints(weights), BASE)
        floor_weight = floor * sum(weights) / len(weights)
        score = maximising_score(float(found.objective), most, smooth, floor_weight)
        return Estimate(quotient(Fraction(most), found.objective), score)

    def _share(self, candidate: Candidate, weights: list[int], floor: int, count: int) -> Estimate:
        most, smooth = heaviest_independent(
            ints(conflict_masks(candidate.edges())), ints(weights), BASE
        )
        kept = Fraction(most)
        # An exact solver would only find `most` again, a thousand times more slowly.
        if not self.is_exact:
            kept = self._solve(self.instance(candidate), count)[0].objective
        smooth += float(kept) - most
        # Calls missing up to the floor count as kept, or every run would end at the five-cycle.
        padding = max(0, floor - len(weights)) * sum(weights) / len(weights)
        score = math.log((sum(weights) + padding) / (smooth + 1.2 * padding))
        return Estimate(-kept / sum(weights), score)

    def _least(self, candidate: Candidate, found: Verified) -> int:
        if self.measure is Measure.COLORS_PER_LOAD:
            return found.load
        if self.problem is Problem.PP:
            return candidate.load()
        masks = ints(conflict_masks(candidate.edges()))
        return int(color_counts(masks, ints([len(masks)]))[0])

    def _solve(self, instance: Instance, count: int) -> tuple[Verified, float]:
        """What the solver achieves, and how crowded its top colours are, from 1 up."""
        solution = self.adapter.solve(instance, self.problem, SECONDS_PER_SOLVE, 0)
        calls = solution.calls
        # A built-in solver is verified on a sample here, and always before a value is reported.
        if isinstance(calls, PackedCalls) and count % _VERIFY_EVERY:
            found = Verified(Fraction(solution.objective or 0), solution.load or 0)
            colors = calls.colors
        else:
            found = verify(instance, solution)
            colors = np.array([call.color or 0 for call in calls])
        if not self.problem.colors_all or colors is None:
            return found, 1.0
        sizes = np.unique(colors, return_counts=True)[1][::-1]
        return found, float(crowding(sizes))
