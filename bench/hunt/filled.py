"""Random networks that are filled with calls up to some load.

A good heuristic solves nearly all sparse instances optimally. An annealing run that grows its
candidate from one call then has no slope to climb. So some runs start from a filled network.
"""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from random import Random

from bench.hunt.candidate import Candidate
from bench.hunt.goal import SECONDS_PER_QUICK_PROOF, HuntGoal
from bench.hunt.seeds import ONE_SEED, SEEDS_PER_FIND, SEEDS_PER_STEP, SeedWatch, search_seeds
from bench.hunt.size_limits import most_calls_of_a_start
from bench.hunt.time_slice import Find, TimeSlice
from bench.judging.measures import Measure
from generators import generate
from solvers.core.contract import TooLargeError

_PROBED_NETWORKS = 6
_PROBED_SEEDS = range(4)


def filled_candidate(goal: HuntGoal, random: Random) -> Candidate:
    """Return a small random tree of rings, with random calls for as long as they fit."""
    problem = goal.problem
    while True:
        instance = generate(
            "random",
            seed=random.getrandbits(31),
            direction="bidirected" if goal.bidirected else "undirected",
            rings=random.choice((1, 2, 3, 4, 6)),
            max_size=random.choice((3, 4, 6)),
            traffic="fill",
            load=1 if problem.recovers else random.choice((2, 2, 3, 4)),
            routes=random.choice(("shortest", "random")),
            weights="uniform" if problem.weighted else "unit",
        )
        if len(instance.calls) <= most_calls_of_a_start(problem):
            break
    candidate = Candidate.of(instance)
    if not problem.recovers:
        return candidate
    faults = []
    for ring in candidate.blocks():
        faults.append(random.choice([link for link in candidate.links if ring.issuperset(link)]))
    return replace(candidate, faults=tuple(faults))


@dataclass(frozen=True)
class FilledDraws:
    """The choice of a run's start: the worst of `length` filled networks, by their proven values.

    A quick estimate would not do, since it compares the solver with a heuristic that may be no
    better. `worst` is the worst of the networks so far.
    """

    goal: HuntGoal
    length: int
    random: Random
    done: int = 0
    worst: Find | None = None

    def advance(self, seconds: float, announce: Callable[[str], None]) -> TimeSlice:
        """Draw networks for about `seconds`, or until the solver fails."""
        worst = self.worst
        done = self.done
        candidate = None
        watch = SeedWatch(announce)
        try:
            self.goal.load(watch, with_exact=True)
            deadline = time.monotonic() + seconds
            while done < self.length and time.monotonic() < deadline:
                done += 1
                candidate = filled_candidate(self.goal, self.random)
                with suppress(TooLargeError):
                    worst = self._worse_of(worst, candidate, watch)
        except (Exception, SystemExit) as error:
            return TimeSlice(self, worst, done - self.done, watch.failure(error), candidate)
        return TimeSlice(replace(self, done=done, worst=worst), worst, done - self.done)

    def _worse_of(self, worst: Find | None, candidate: Candidate, watch: SeedWatch) -> Find | None:
        goal = self.goal
        rounds = [ONE_SEED]
        if goal.is_randomised:
            # A few seeds sort out most networks, and only the value on other seeds counts.
            counts = (SEEDS_PER_STEP, SEEDS_PER_FIND)
            rounds = [search_seeds(count, self.random) for count in counts]
        for seeds in rounds:
            proven = goal.prove(candidate.instance(), watch.over(seeds), SECONDS_PER_QUICK_PROOF)
            if proven is None:
                return worst
            find = Find(goal.measure.badness(proven.value), candidate)
            if not find.beats(worst):
                return worst
            best = proven.best
        if goal.measure is Measure.RATIO and not goal.problem.recovers:
            # A candidate's paths are the annealing's guess at optimal routes.
            return replace(find, candidate=candidate.with_paths_of(best))
        return find


def depends_on_seed(goal: HuntGoal, announce: Callable[[str], None]) -> bool:
    """Tell whether the solver's solutions differ from seed to seed. This is a worker's job.

    Nobody has declared that of a user's solver, and several seeds would slow the search for nothing
    if it does not.
    """
    random = Random(0)
    watch = SeedWatch(announce)
    for _ in range(_PROBED_NETWORKS):
        instance = filled_candidate(goal, random).instance()
        # The search will meet a failure again, and on an instance that it can report.
        with suppress(Exception, SystemExit):
            goal.load(watch)
            solutions = goal.solutions(instance, watch.over(_PROBED_SEEDS))
            first = next(solutions)
            if any(solution.calls != first.calls for solution in solutions):
                return True
    return False
