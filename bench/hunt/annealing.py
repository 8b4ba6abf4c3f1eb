"""One run of simulated annealing, as a job for a worker."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from random import Random

from bench.hunt.draft import Draft
from bench.hunt.estimates import MOST_CALLS
from bench.hunt.mutations import Space, first_draft, mutated
from bench.hunt.quarry import Quarry
from bench.measures import Measure, Value
from bench.tasks import SOLVING
from bench.workers.execution import failure_of
from solvers.contract import TooLargeError


@dataclass(frozen=True)
class Chain:
    """A run in progress: `done` of its `length` evaluations are made. `floor` is the quarry's."""

    draft: Draft
    space: Space
    floor: int
    heat: float
    length: int
    random: Random
    done: int = 0


@dataclass(frozen=True)
class Find:
    badness: Value
    draft: Draft

    def beats(self, other: "Find | None") -> bool:
        if other is None or self.badness != other.badness:
            return other is None or self.badness > other.badness
        return self.draft.size < other.draft.size


@dataclass(frozen=True)
class Stretch:
    """What some seconds of a chain gave. After a `failure`, the chain's draft is what caused it."""

    chain: Chain
    best: Find | None
    evaluations: int
    failure: str = ""


def new_chain(quarry: Quarry, start: Draft | None, random: Random) -> Chain:
    """Sizes and temperatures are drawn, since what works differs from solver to solver."""
    problem = quarry.problem
    if quarry.measure is Measure.RECOVERABLE:
        calls = random.choice((14, 18, 22, 26))
        space = Space(calls, random.choice((20, 28, 36)), 2, trees=True, weighted=problem.weighted)
        floor, heat, length = 0, random.choice((0.002, 0.004)), 150_000
    else:
        floor = random.choice((1, 1, 2, 2, 3) if quarry.measure is Measure.RATIO else (2, 2, 3))
        if problem.keeps_paths and problem.colors_all:
            floor = max(floor, 2)  # given paths of load 1 need one colour
        calls = random.choice((6, 10, 14) if problem.maximises else (6, 12, 18)) + 4 * (floor - 1)
        load = 1 if problem.recovers else floor if not problem.maximises else floor + 2
        space = Space(
            calls, random.choice((12, 21, 33)), load, False, problem.weighted, problem.recovers
        )
        heat, length = random.choice((0.02, 0.04, 0.08)), random.choice((3000, 10_000))
    if start is None:
        start = first_draft(quarry.bidirected, space, random)
    else:
        heat /= 2
        space = replace(
            space,
            most_calls=min(MOST_CALLS, max(space.most_calls, len(start.routes) + 4)),
            most_links=max(space.most_links, len(start.links) + 9),
            most_load=max(space.most_load, start.load()),
        )
    return Chain(start, space, floor, heat, length, Random(random.random()))


def anneal(job: tuple[Quarry, Chain, float], announce: Callable[[str], None]) -> Stretch:
    """Continue a chain for some seconds. Where the pauses fall changes nothing in it."""
    quarry, chain, seconds = job
    current = draft = chain.draft
    best, score, done, random = None, None, chain.done, chain.random
    try:
        quarry.entrant  # noqa: B018 - loaded before the clock starts
        announce(SOLVING)
        deadline = time.monotonic() + seconds
        while score is None or (done < chain.length and time.monotonic() < deadline):
            if score is not None:
                draft, done = mutated(current, chain.space, random), done + 1
            try:
                estimate = quarry.estimate(draft, chain.floor, done)
            except TooLargeError:
                score = -math.inf if score is None else score
                continue
            if (find := Find(estimate.badness, draft)).beats(best):
                best = find
            temperature = chain.heat * 0.2 ** (done / chain.length)
            if score is None or estimate.score - score >= temperature * math.log(
                1 - random.random()
            ):
                current, score = draft, estimate.score
    except (Exception, SystemExit) as error:
        failed = failure_of(error)
        return Stretch(
            replace(chain, draft=draft),
            best,
            done - chain.done,
            f"{failed.status}: {failed.message}",
        )
    return Stretch(replace(chain, draft=current, done=done), best, done - chain.done)
