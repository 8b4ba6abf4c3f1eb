"""Simulated annealing over candidates, for any solver and measure."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from random import Random
from typing import Self

from bench.core.tasks import SOLVING
from bench.hunt.batch import COPIES, ROUNDS, Batch, suits_batches
from bench.hunt.candidate import Candidate
from bench.hunt.goal import HuntGoal
from bench.hunt.kernels import MOST_BITS
from bench.hunt.mutations import SizeLimits, first_candidate, mutated
from bench.hunt.time_slice import Find, TimeSlice
from bench.judging.measures import Measure
from bench.workers.execution import failure_of, loaded_adapter
from solvers.core.contract import TooLargeError

_STEPS_PER_BATCH = 24


@dataclass(frozen=True)
class CandidateAnnealing:
    """An annealing run of `length` steps. If `batched`, some steps are a whole Batch."""

    goal: HuntGoal
    candidate: Candidate
    sizes: SizeLimits
    floor: int
    temperature: float
    length: int
    random: Random
    done: int = 0
    batched: bool = False

    @classmethod
    def fresh(cls, goal: HuntGoal, start: Candidate | None, random: Random, age: int) -> Self:
        """Sizes and temperatures are drawn, since what works differs from solver to solver.

        Runs get longer with `age`, the number before them, so a slow solver also sees variety.
        """
        sizes, floor = _sizes(goal, random)
        temperature, length = random.choice((0.02, 0.04, 0.08)), 500 * (2 + min(age, 60))
        if goal.measure is Measure.RECOVERABLE:
            temperature, length = temperature / 8, 3 * length
        if start is None:
            start = first_candidate(goal.bidirected, sizes, random)
        else:
            temperature /= 2
            sizes = replace(
                sizes,
                most_calls=min(MOST_BITS, max(sizes.most_calls, len(start.routes) + 4)),
                most_links=max(sizes.most_links, len(start.links) + 9),
                most_load=max(sizes.most_load, start.load()),
            )
        if batched := suits_batches(goal, sizes):
            length //= 8
        own = Random(random.random())
        return cls(goal, start, sizes, floor, temperature, length, own, batched=batched)

    def advance(self, seconds: float, announce: Callable[[str], None]) -> TimeSlice:
        """Go on for about `seconds`."""
        current = candidate = self.candidate
        best, score, done, evaluations = None, None, self.done, 0
        try:
            loaded_adapter(self.goal.solver)  # before the clock starts
            announce(SOLVING)
            deadline = time.monotonic() + seconds
            while score is None or (done < self.length and time.monotonic() < deadline):
                if score is not None:
                    done += 1
                    if self._is_batch(done, current):
                        batch = Batch(self.goal, current, self.sizes, self.floor)
                        seed = self.random.getrandbits(31)
                        worst, candidate = batch.annealed(self._cooled(done), seed)
                        evaluations += COPIES * ROUNDS
                        # A value counts only from the solver on that instance alone, verified.
                        find = Find(self.goal.estimate(worst, self.floor, 0).badness, worst)
                        best = find if find.beats(best) else best
                    else:
                        candidate = mutated(current, self.sizes, self.random)
                        evaluations += 1
                try:
                    estimate = self.goal.estimate(candidate, self.floor, done)
                except TooLargeError:
                    score = -math.inf if score is None else score
                    continue
                if (find := Find(estimate.badness, candidate)).beats(best):
                    best = find
                if score is None or estimate.score - score >= self._tolerance(done):
                    current, score = candidate, estimate.score
        except (Exception, SystemExit) as error:
            failed = failure_of(error)
            reason = f"{failed.status}: {failed.message}"
            return TimeSlice(self, best, evaluations, reason, candidate)
        return TimeSlice(replace(self, candidate=current, done=done), best, evaluations)

    def _is_batch(self, done: int, current: Candidate) -> bool:
        is_due = self.batched and done % _STEPS_PER_BATCH == 0
        return is_due and len(list(current.blocks())) <= MOST_BITS

    def _cooled(self, done: int) -> float:
        return self.temperature * math.pow(0.2, done / self.length)

    def _tolerance(self, done: int) -> float:
        return self._cooled(done) * math.log(1 - self.random.random())


def _sizes(goal: HuntGoal, random: Random) -> tuple[SizeLimits, int]:
    """And the floor: the calls, the solver's objective, or the optimum that the run aims at."""
    problem = goal.problem
    if goal.measure is Measure.RECOVERABLE:
        calls = random.choice((5, 8, 13))
        return SizeLimits(calls + 2, 2 * calls + 2, 2, trees=True, weighted=problem.weighted), calls
    floor = random.choice((1, 1, 1, 2, 2, 3))
    if problem.colors_all and (problem.keeps_paths or goal.measure is not Measure.RATIO):
        floor = max(floor, 2)  # paths of load 1 need one colour
    calls = random.choice((6, 10, 14) if problem.maximises else (8, 16, 24)) + 4 * (floor - 1)
    load = 1 if problem.recovers else floor + 2 * problem.maximises
    links = random.choice((12, 21, 33))
    return SizeLimits(calls, links, load, weighted=problem.weighted, faults=problem.recovers), floor
