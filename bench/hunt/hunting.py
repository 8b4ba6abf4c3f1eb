"""A hunt: one search on each core, each a series of annealing runs, and the best find of all."""

import logging
import time
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import closing
from dataclasses import dataclass, field
from random import Random
from typing import TypeVar

from bench.core.tasks import Limits, Result
from bench.hunt.annealing import CandidateAnnealing
from bench.hunt.candidate import Candidate
from bench.hunt.filled import FilledDraws
from bench.hunt.gadgets import joined, with_calls_multiplied, with_subtree_copied
from bench.hunt.goal import SECONDS_PER_SOLVE, HuntGoal
from bench.hunt.time_slice import Annealing, Find, TimeSlice, advance
from bench.hunt.tree_annealing import TreeAnnealing
from bench.judging.measures import Measure, value_text
from bench.workers.pool import WorkerSet
from solvers.model.interruptible import result_of

_SECONDS_PER_SLICE = 1.0
_RESUME_SHARE = 0.35  # This share of the runs starts from the best find of their search.
_GADGET_SHARE = 0.4  # This share of those first changes a whole part of that find.
_FILLED_EVERY = 3  # Every third run starts from a filled network, unless the hunt has a start.
_DRAWS_PER_RUN = 25  # It is chosen among this many networks for each run so far.
_MOST_DRAWS = 500
_MOST_GADGET_CALLS = 30
_MOST_GADGET_LINKS = 90

_Job = TypeVar("_Job")
_Output = TypeVar("_Output")

_log = logging.getLogger(__name__)


@dataclass
class HuntResult:
    """What a hunt has found so far.

    `failure` says how the solver failed, if it did. `failed_on` is then the candidate that it
    failed on, if that is known.
    """

    best: Find | None = None
    evaluations: int = 0
    seconds: float = 0.0
    failure: str = ""
    failed_on: Candidate | None = None


@dataclass
class _Search:
    """The runs of one core. Searches share nothing, so the seed decides the course of each."""

    goal: HuntGoal
    random: Random
    start: Candidate | None
    best: Find | None = None
    run_count: int = 0
    resumed_from: list[Candidate] = field(default_factory=list)

    def next_annealing(self, ended: Annealing | None = None) -> Annealing:
        goal = self.goal
        if goal.measure is Measure.RECOVERABLE and goal.is_exact and not goal.problem.weighted:
            return TreeAnnealing.fresh(goal.bidirected, self.random)
        if isinstance(ended, FilledDraws) and ended.worst is not None:
            return CandidateAnnealing.fresh(
                goal, ended.worst.candidate, self.random, self.run_count
            )
        self.run_count += 1
        if self._is_filled_start_due():
            length = min(_DRAWS_PER_RUN * max(self.run_count, 2), _MOST_DRAWS)
            return FilledDraws(goal, length, Random(self.random.random()))

        start = self.start
        if self.best is not None and self.random.random() < _RESUME_SHARE:
            start = self.best.candidate
            self.resumed_from.append(start)
            if self.random.random() < _GADGET_SHARE:
                start = self._with_gadget(start)
        return CandidateAnnealing.fresh(goal, start, self.random, self.run_count)

    def _is_filled_start_due(self) -> bool:
        if self.start is not None or self.goal.measure is Measure.RECOVERABLE:
            return False
        # They come early, so that a short hunt has them too. On several seeds a run is so slow
        # that even the second one may never begin.
        first_due = 1 if self.goal.is_randomised else 2
        return self.run_count % _FILLED_EVERY == first_due

    def _with_gadget(self, best: Candidate) -> Candidate:
        """Return `best` with a whole part changed, or as it is if the change does not fit.

        A new run widens its limits to hold its start, so the change may outgrow the old limits.
        """
        random = self.random
        partner = random.choice((self.start or best, *self.resumed_from))
        options = (
            joined(best, partner, random),
            with_subtree_copied(best, random),
            with_calls_multiplied(best, random),
        )
        changed = random.choice(options)
        if len(changed.routes) > _MOST_GADGET_CALLS or len(changed.links) > _MOST_GADGET_LINKS:
            return best
        if self.goal.problem.recovers and changed.load() > best.load():
            return best  # Established calls must stay edge-disjoint.
        return changed


def hunt(
    goal: HuntGoal, seconds: float, seed: int, jobs: int, start: Candidate | None
) -> HuntResult:
    """Run `jobs` searches for `seconds`, or until the solver fails.

    Ctrl-C ends the hunt early, and what was found by then is returned.
    """
    result = HuntResult()
    workers = WorkerSet()
    started = time.monotonic()
    running: dict[Future[TimeSlice | Result], _Search] = {}

    def start_slice(search: _Search, annealing: Annealing) -> None:
        seconds_left = seconds - (time.monotonic() - started)
        job = (annealing, min(_SECONDS_PER_SLICE, seconds_left))
        future = threads.submit(workers.call, advance, job, Limits(3 * SECONDS_PER_SOLVE))
        running[future] = search

    def finish_slice(search: _Search, outcome: TimeSlice | Result) -> None:
        result.seconds = time.monotonic() - started
        if isinstance(outcome, Result):  # The worker died, or was stopped at a limit.
            result.failure = f"{outcome.status}: {outcome.message}"
            return
        _collect(outcome, search, result)
        if result.failure or result.seconds >= seconds:
            return
        annealing = outcome.annealing
        if annealing.done >= annealing.length:
            annealing = search.next_annealing(annealing)
        start_slice(search, annealing)

    with ThreadPoolExecutor(jobs) as threads, closing(workers):
        try:
            for number in range(jobs):
                search = _Search(goal, Random(f"{seed}/{number}"), start)
                start_slice(search, search.next_annealing())
            while running and not result.failure:
                # On Windows, Ctrl-C is noticed only when a wait times out.
                for future in wait(running, timeout=0.2, return_when=FIRST_COMPLETED).done:
                    finish_slice(running.pop(future), future.result())
        except KeyboardInterrupt:
            if result.best is None:
                raise
            _log.warning("the search was interrupted; its best find so far is kept")
    return result


def in_a_worker(
    work: Callable[[_Job, Callable[[str], None]], _Output], job: _Job
) -> _Output | Result:
    """Do a step before or after the search in a worker, which is stopped if a solver hangs."""
    with ThreadPoolExecutor(1) as thread, closing(WorkerSet()) as workers:
        limits = Limits(6 * SECONDS_PER_SOLVE)
        return result_of(thread.submit(workers.call, work, job, limits))


def _collect(time_slice: TimeSlice, search: _Search, result: HuntResult) -> None:
    """Add what a time slice found to its search and to the result, and log a new best value."""
    result.evaluations += time_slice.evaluations
    if time_slice.failure:
        result.failure = time_slice.failure
        result.failed_on = time_slice.failed_on

    find = time_slice.best
    if find is None:
        return
    if find.beats(search.best):
        search.best = find
    if result.best is None or find.badness > result.best.badness:
        measure = search.goal.measure
        value = measure.badness(find.badness)  # The function is its own inverse.
        _log.info(
            "%5.0f s  best so far: %s %s, with %d calls",
            result.seconds,
            measure,
            value_text(value),
            len(find.candidate.routes),
        )
    if find.beats(result.best):
        result.best = find
