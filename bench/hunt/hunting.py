"""A line of annealing runs on each core, and the best find among them."""

import logging
import time
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from random import Random

import psutil

from bench.hunt.annealing import DraftChain
from bench.hunt.draft import Draft
from bench.hunt.quarry import SECONDS_PER_SOLVE, Proven, Quarry
from bench.hunt.shrinking import shrink
from bench.hunt.stretch import Chain, Find, Stretch, advance
from bench.hunt.tree_annealing import TreeChain
from bench.measures import Measure, written
from bench.tasks import Limits, Result
from bench.workers.pool import Crew

_SECONDS_PER_STRETCH = 1.0
_RESUME_SHARE = 0.35  # of the runs, which start from their line's best and not from scratch

_log = logging.getLogger(__name__)


@dataclass
class Bag:
    """After a `failure`, `culprit` is the draft that the solver failed on, if that is known."""

    best: Find | None = None
    evaluations: int = 0
    seconds: float = 0.0
    failure: str = ""
    culprit: Draft | None = None


@dataclass
class _Line:
    """Lines do not talk to each other, so a seed decides each one's course."""

    quarry: Quarry
    random: Random
    start: Draft | None
    best: Find | None = None
    age: int = 0

    def next_chain(self) -> Chain:
        quarry = self.quarry
        if (
            quarry.measure is Measure.RECOVERABLE
            and quarry.is_exact
            and not quarry.problem.weighted
        ):
            return TreeChain.fresh(quarry.bidirected, self.random)
        resumes = self.best is not None and self.random.random() < _RESUME_SHARE
        start = self.best.draft if self.best and resumes else self.start
        self.age += 1
        return DraftChain.fresh(quarry, start, self.random, self.age)


def hunt(quarry: Quarry, seconds: float, seed: int, jobs: int, start: Draft | None) -> Bag:
    """Ctrl-C ends the search early, and keeps what it found."""
    bag, crew, started = Bag(), Crew(), time.monotonic()
    running: dict[Future[Stretch | Result], _Line] = {}

    def launch(line: _Line, chain: Chain) -> None:
        stretch = min(_SECONDS_PER_STRETCH, seconds - (time.monotonic() - started))
        job = (chain, stretch)
        running[threads.submit(crew.call, advance, job, _limits(3 * SECONDS_PER_SOLVE))] = line

    with ThreadPoolExecutor(jobs) as threads:
        try:
            for number in range(jobs):
                line = _Line(quarry, Random(f"{seed}/{number}"), start)
                launch(line, line.next_chain())
            while running and not bag.failure:
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    line, stretch = running.pop(future), future.result()
                    bag.seconds = time.monotonic() - started
                    if isinstance(stretch, Result):
                        bag.failure = f"{stretch.status}: {stretch.message}"
                        continue
                    _collect(stretch, line, bag)
                    if bag.seconds < seconds and not bag.failure:
                        chain = stretch.chain
                        launch(line, chain if chain.done < chain.length else line.next_chain())
        except KeyboardInterrupt:
            if bag.best is None:
                raise
            _log.warning("interrupted; keeping the best so far")
        finally:
            crew.dismiss()
    return bag


def shrunk(quarry: Quarry, drafts: list[Draft]) -> tuple[Draft, Proven] | Result:
    crew = Crew()
    try:
        return crew.call(shrink, (quarry, drafts), _limits(6 * SECONDS_PER_SOLVE))
    finally:
        crew.dismiss()


def _collect(stretch: Stretch, line: _Line, bag: Bag) -> None:
    bag.evaluations += stretch.evaluations
    if stretch.failure:
        bag.failure, bag.culprit = stretch.failure, stretch.culprit
    if (find := stretch.best) is None:
        return
    if find.beats(line.best):
        line.best = find
    if bag.best is None or find.badness > bag.best.badness:
        value = written(line.quarry.measure.badness(find.badness))
        size = f"{len(find.draft.routes)} calls"
        _log.info(
            "%5.0f s  best so far: %s %s, with %s", bag.seconds, line.quarry.measure, value, size
        )
    if find.beats(bag.best):
        bag.best = find


def _limits(seconds: float) -> Limits:
    return Limits(seconds, psutil.virtual_memory().total // 2**20)
