"""Simulated annealing over drafts, for any solver and measure."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from random import Random

from bench.hunt.draft import Draft
from bench.hunt.kernels import MOST_BITS
from bench.hunt.mutations import Space, first_draft, mutated
from bench.hunt.quarry import Quarry
from bench.hunt.stretch import Find, Stretch
from bench.measures import Measure
from bench.tasks import SOLVING
from bench.workers.execution import failure_of, loaded_entrant
from solvers.contract import TooLargeError


@dataclass(frozen=True)
class DraftChain:
    quarry: Quarry
    draft: Draft
    space: Space
    floor: int
    heat: float
    length: int
    random: Random
    done: int = 0

    @classmethod
    def fresh(cls, quarry: Quarry, start: Draft | None, random: Random, age: int) -> "DraftChain":
        """Sizes and temperatures are drawn, since what works differs from solver to solver.

        Runs get longer with `age`, the number before them, so a slow solver also sees variety.
        """
        space, floor = _space(quarry, random)
        heat, length = random.choice((0.02, 0.04, 0.08)), 500 * (2 + min(age, 60))
        if quarry.measure is Measure.RECOVERABLE:
            heat, length = heat / 8, 3 * length
        if start is None:
            start = first_draft(quarry.bidirected, space, random)
        else:
            heat /= 2
            space = replace(
                space,
                most_calls=min(MOST_BITS, max(space.most_calls, len(start.routes) + 4)),
                most_links=max(space.most_links, len(start.links) + 9),
                most_load=max(space.most_load, start.load()),
            )
        return cls(quarry, start, space, floor, heat, length, Random(random.random()))

    def advance(self, seconds: float, announce: Callable[[str], None]) -> Stretch:
        current = draft = self.draft
        best, score, done = None, None, self.done
        try:
            loaded_entrant(self.quarry.solver)  # before the clock starts
            announce(SOLVING)
            deadline = time.monotonic() + seconds
            while score is None or (done < self.length and time.monotonic() < deadline):
                if score is not None:
                    draft, done = mutated(current, self.space, self.random), done + 1
                try:
                    estimate = self.quarry.estimate(draft, self.floor, done)
                except TooLargeError:
                    score = -math.inf if score is None else score
                    continue
                if (find := Find(estimate.badness, draft)).beats(best):
                    best = find
                if score is None or estimate.score - score >= self._tolerance(done):
                    current, score = draft, estimate.score
        except (Exception, SystemExit) as error:
            failed = failure_of(error)
            return Stretch(
                self, best, done - self.done, f"{failed.status}: {failed.message}", draft
            )
        return Stretch(replace(self, draft=current, done=done), best, done - self.done)

    def _tolerance(self, done: int) -> float:
        return self.heat * math.pow(0.2, done / self.length) * math.log(1 - self.random.random())


def _space(quarry: Quarry, random: Random) -> tuple[Space, int]:
    """And the floor: the calls, the solver's objective, or the optimum that the run aims at."""
    problem = quarry.problem
    if quarry.measure is Measure.RECOVERABLE:
        calls = random.choice((5, 8, 13))
        return Space(calls + 2, 2 * calls + 2, 2, trees=True, weighted=problem.weighted), calls
    floor = random.choice((1, 1, 1, 2, 2, 3))
    if problem.colors_all and (problem.keeps_paths or quarry.measure is not Measure.RATIO):
        floor = max(floor, 2)  # paths of load 1 need one colour
    calls = random.choice((6, 10, 14) if problem.maximises else (8, 16, 24)) + 4 * (floor - 1)
    load = 1 if problem.recovers else floor + 2 * problem.maximises
    links = random.choice((12, 21, 33))
    return Space(calls, links, load, weighted=problem.weighted, faults=problem.recovers), floor
