"""One search on each core, as a series of annealing runs, and the best find among them."""

import logging
import time
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import closing
from dataclasses import dataclass, field
from random import Random

from bench.core.tasks import Limits, Result
from bench.hunt.annealing import CandidateAnnealing
from bench.hunt.candidate import Candidate
from bench.hunt.gadgets import joined, with_calls_multiplied, with_subtree_copied
from bench.hunt.goal import SECONDS_PER_SOLVE, HuntGoal, Proven
from bench.hunt.shrinking import shrink
from bench.hunt.time_slice import Annealing, Find, TimeSlice, advance
from bench.hunt.tree_annealing import TreeAnnealing
from bench.judging.measures import Measure, value_text
from bench.workers.pool import WorkerSet

_SECONDS_PER_SLICE = 1.0
_RESUME_SHARE = 0.35  # of the runs, which start from their search's best and not from scratch
_GADGET_SHARE = 0.4  # of those, which first change a whole part of it
_MOST_GADGET_CALLS, _MOST_GADGET_LINKS = 30, 90

_log = logging.getLogger(__name__)


@dataclass
class HuntResult:
    """After a `failure`, `failed_on` is the candidate that caused it, if that is known."""

    best: Find | None = None
    evaluations: int = 0
    seconds: float = 0.0
    failure: str = ""
    failed_on: Candidate | None = None


@dataclass
class _Search:
    """Searches do not talk to each other, so a seed decides each one's course."""

    goal: HuntGoal
    random: Random
    start: Candidate | None
    best: Find | None = None
    age: int = 0
    starts: list[Candidate] = field(default_factory=list)  # the best, at each resumption

    def next_annealing(self) -> Annealing:
        goal = self.goal
        if goal.measure is Measure.RECOVERABLE and goal.is_exact and not goal.problem.weighted:
            return TreeAnnealing.fresh(goal.bidirected, self.random)
        resumes = self.best is not None and self.random.random() < _RESUME_SHARE
        start = self._varied(self.best.candidate) if self.best and resumes else self.start
        self.age += 1
        return CandidateAnnealing.fresh(goal, start, self.random, self.age)

    def _varied(self, best: Candidate) -> Candidate:
        """A new run takes its limits from its start, so here gadgets may outgrow the old ones."""
        random = self.random
        self.starts.append(best)
        if random.random() >= _GADGET_SHARE:
            return best
        changed = random.choice(
            (
                joined(best, random.choice((self.start or best, *self.starts)), random),
                with_subtree_copied(best, random),
                with_calls_multiplied(best, random),
            )
        )
        fits = (
            len(changed.routes) <= _MOST_GADGET_CALLS and len(changed.links) <= _MOST_GADGET_LINKS
        )
        # Established calls must stay disjoint.
        is_valid = not self.goal.problem.recovers or changed.load() <= best.load()
        return changed if fits and is_valid else best


def hunt(
    goal: HuntGoal, seconds: float, seed: int, jobs: int, start: Candidate | None
) -> HuntResult:
    """Ctrl-C ends the search early, and keeps what it found."""
    result, worker_set, started = HuntResult(), WorkerSet(), time.monotonic()
    running: dict[Future[TimeSlice | Result], _Search] = {}

    def launch(search: _Search, annealing: Annealing) -> None:
        job = (annealing, min(_SECONDS_PER_SLICE, seconds - (time.monotonic() - started)))
        future = threads.submit(worker_set.call, advance, job, Limits(3 * SECONDS_PER_SOLVE))
        running[future] = search

    with ThreadPoolExecutor(jobs) as threads, closing(worker_set):
        try:
            for number in range(jobs):
                search = _Search(goal, Random(f"{seed}/{number}"), start)
                launch(search, search.next_annealing())
            while running and not result.failure:
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    search, time_slice = running.pop(future), future.result()
                    result.seconds = time.monotonic() - started
                    if isinstance(time_slice, Result):
                        result.failure = f"{time_slice.status}: {time_slice.message}"
                        continue
                    _collect(time_slice, search, result)
                    if result.seconds < seconds and not result.failure:
                        run = time_slice.annealing
                        launch(search, run if run.done < run.length else search.next_annealing())
        except KeyboardInterrupt:
            if result.best is None:
                raise
            _log.warning("interrupted; keeping the best so far")
    return result


def shrunk(goal: HuntGoal, candidates: list[Candidate]) -> tuple[Candidate, Proven] | Result:
    """`shrink`, in a worker that can be stopped."""
    with closing(WorkerSet()) as worker_set:
        return worker_set.call(shrink, (goal, candidates), Limits(6 * SECONDS_PER_SOLVE))


def _collect(time_slice: TimeSlice, search: _Search, result: HuntResult) -> None:
    result.evaluations += time_slice.evaluations
    if time_slice.failure:
        result.failure, result.failed_on = time_slice.failure, time_slice.failed_on
    if (find := time_slice.best) is None:
        return
    if find.beats(search.best):
        search.best = find
    if result.best is None or find.badness > result.best.badness:
        value = value_text(search.goal.measure.badness(find.badness))
        size = f"{len(find.candidate.routes)} calls"
        _log.info(
            "%5.0f s  best so far: %s %s, with %s", result.seconds, search.goal.measure, value, size
        )
    if find.beats(result.best):
        result.best = find
