"""Simulated annealing over candidates, for any solver and measure."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from random import Random
from typing import Self

from bench.hunt.batch import COPIES, ROUNDS, Batch, suits_batches
from bench.hunt.candidate import Candidate
from bench.hunt.goal import SECONDS_PER_QUICK_PROOF, Estimate, HuntGoal
from bench.hunt.kernels import MOST_BITS
from bench.hunt.mutations import first_candidate, mutated
from bench.hunt.seeds import ONE_SEED, SEEDS_PER_FIND, SEEDS_PER_STEP, SeedWatch, search_seeds
from bench.hunt.size_limits import SizeLimits, random_limits_and_floor
from bench.hunt.time_slice import Find, TimeSlice
from bench.judging.measures import Measure
from solvers.core.contract import TooLargeError

_STEPS_PER_BATCH = 24
_STEPS_PER_SEEDS = 64  # A run that kept its seeds would find what is bad for just those.
_COOLING = 0.2  # the temperature at the end of a run, as a share of that at its start


@dataclass
class _Progress:
    """What changes during a time slice. `trial` is the latest candidate, accepted or not."""

    current: Candidate
    trial: Candidate
    done: int
    seeds: range
    watch: SeedWatch
    current_score: float = -math.inf
    best: Find | None = None
    evaluations: int = 0

    def keep_if_best(self, find: Find) -> None:
        if find.beats(self.best):
            self.best = find


@dataclass(frozen=True)
class CandidateAnnealing:
    """An annealing run that has made `done` of its `length` steps, and stands at `candidate`.

    `temperature` is that of the first step, and scores.py explains `floor`. If the run is
    `batched`, some of its steps anneal a whole Batch. `seeds` are those of the present steps.
    """

    goal: HuntGoal
    candidate: Candidate
    sizes: SizeLimits
    floor: int
    temperature: float
    length: int
    random: Random
    done: int = 0
    batched: bool = False
    seeds: range = ONE_SEED

    @classmethod
    def fresh(cls, goal: HuntGoal, start: Candidate | None, random: Random, age: int) -> Self:
        """Return a new run from `start`, or from a random candidate if that is None.

        The sizes and the temperature are random, since what works differs from solver to solver.
        `age` counts the runs of the search. Early runs are short, so that even a slow solver sees
        several of them.
        """
        sizes, floor = random_limits_and_floor(goal, random)
        temperature = random.choice((0.02, 0.04, 0.08))
        length = 500 * (2 + min(age, 60))
        if goal.measure is Measure.RECOVERABLE:
            temperature /= 8
            length *= 3

        if start is None:
            start = first_candidate(goal.bidirected, sizes, random)
        else:
            temperature /= 2  # so that the run keeps more of what is good in its start
            sizes = sizes.widened_for(start)

        batched = not goal.is_randomised and suits_batches(goal, sizes)  # A batch has one seed.
        if batched:
            length //= 8
        own_random = Random(random.random())
        return cls(goal, start, sizes, floor, temperature, length, own_random, batched=batched)

    def advance(self, seconds: float, announce: Callable[[str], None]) -> TimeSlice:
        """Continue the run for about `seconds`, or until the solver fails."""
        watch = SeedWatch(announce)
        progress = _Progress(self.candidate, self.candidate, self.done, self.seeds, watch)
        try:
            self.goal.load(watch, with_exact=self.goal.is_randomised)
            self._score_current(progress)
            deadline = time.monotonic() + seconds
            while progress.done < self.length and time.monotonic() < deadline:
                self._step(progress)
        except (Exception, SystemExit) as error:
            reason = watch.failure(error)
            return TimeSlice(self, progress.best, progress.evaluations, reason, progress.trial)
        paused = replace(self, candidate=progress.current, done=progress.done, seeds=progress.seeds)
        return TimeSlice(paused, progress.best, progress.evaluations)

    def _step(self, progress: _Progress) -> None:
        """Try one changed candidate, and move to it if its score is good enough."""
        if self.goal.is_randomised and progress.done % _STEPS_PER_SEEDS == 0:
            self._change_seeds(progress)
        progress.done += 1
        temperature = self.temperature * math.pow(_COOLING, progress.done / self.length)
        if self._is_batch_due(progress):
            self._anneal_batch(progress, temperature)
        else:
            progress.trial = mutated(progress.current, self.sizes, self.random)
            progress.evaluations += 1

        estimate = self._estimate_trial(progress)
        if estimate is None:
            return
        # This is Metropolis's rule: a loss d is accepted with the chance exp(−d / temperature).
        allowed_loss = -temperature * math.log(1 - self.random.random())
        if progress.current_score - estimate.score <= allowed_loss:
            progress.current = progress.trial
            progress.current_score = estimate.score

    def _score_current(self, progress: _Progress) -> None:
        progress.trial = progress.current
        estimate = self._estimate_trial(progress)
        progress.current_score = -math.inf if estimate is None else estimate.score

    def _change_seeds(self, progress: _Progress) -> None:
        """Judge the current candidate on seeds that did not choose it, and go on with new ones.

        Only this gives a find for a randomised solver. The best of all steps would be the luckiest.
        """
        progress.seeds = search_seeds(SEEDS_PER_STEP, self.random)
        self._score_current(progress)
        seeds = progress.watch.over(search_seeds(SEEDS_PER_FIND, self.random))
        instance = self.goal.instance(progress.current)
        with suppress(TooLargeError):
            proven = self.goal.prove(instance, seeds, SECONDS_PER_QUICK_PROOF)
            if proven is not None:
                progress.keep_if_best(
                    Find(self.goal.measure.badness(proven.value), progress.current)
                )

    def _is_batch_due(self, progress: _Progress) -> bool:
        if not self.batched or progress.done % _STEPS_PER_BATCH != 0:
            return False
        return len(progress.current.blocks()) <= MOST_BITS

    def _anneal_batch(self, progress: _Progress, temperature: float) -> None:
        """Anneal many copies of the current candidate. The best of them is the next trial."""
        batch = Batch(self.goal, progress.current, self.sizes, self.floor)
        worst_case, progress.trial = batch.annealed(temperature, self.random.getrandbits(31))
        progress.evaluations += COPIES * ROUNDS
        # A value counts only if the solver gets it on that instance alone. Step 0 is verified.
        estimate = self.goal.estimate(worst_case, self.floor, step=0)
        progress.keep_if_best(Find(estimate.badness, worst_case))

    def _estimate_trial(self, progress: _Progress) -> Estimate | None:
        """Judge the trial, and note it if it is the best. Return None if the solver refuses it."""
        seeds = progress.watch.over(progress.seeds)
        try:
            estimate = self.goal.estimate(progress.trial, self.floor, progress.done, seeds)
        except TooLargeError:
            return None
        if not self.goal.is_randomised:
            progress.keep_if_best(Find(estimate.badness, progress.trial))
        return estimate
