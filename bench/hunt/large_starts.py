"""Cut a start down to the few dozen calls that the search can take.

shrinking.py tries every single step, which would take hours on a thousand calls. So here the calls
and the blocks go in stretches, which begin at half of them and are halved when none can go.
"""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from random import Random
from typing import NamedTuple

from bench.hunt.candidate import Candidate
from bench.hunt.goal import HuntGoal
from bench.hunt.seeds import SeedWatch
from bench.hunt.shrinking import proven_value
from bench.hunt.size_limits import most_calls_of_a_start
from bench.judging.measures import Value

_SECONDS_FOR_CALLS = 40.0
_SECONDS_FOR_BLOCKS = 20.0
_FEW_BLOCKS = 20
_SAMPLES = 8


class CutDown(NamedTuple):
    """`as_bad` is as bad for the solver as the start was, and `to_search` has few calls.

    They are the same candidate if few calls were enough.
    """

    as_bad: Candidate
    to_search: Candidate


def cut_down(job: tuple[HuntGoal, Candidate], announce: Callable[[str], None]) -> CutDown | str:
    """Cut the job's start down. If a solver fails, return a text that says how.

    This is a worker's job.
    """
    goal, start = job
    watch = SeedWatch(announce)

    def badness(candidate: Candidate | None) -> Value:
        """Rank a candidate without a proven value below all others, so that any cut improves it."""
        proven = None if candidate is None else proven_value(goal, candidate, watch)
        return -math.inf if proven is None else goal.measure.badness(proven.value)

    most_calls = most_calls_of_a_start(goal.problem)
    calls = _Parts(_call_count, _without_calls, most_calls, _SECONDS_FOR_CALLS)
    blocks = _Parts(_block_count, _without_blocks, _FEW_BLOCKS, _SECONDS_FOR_BLOCKS)
    try:
        goal.load(watch, with_exact=True)
        as_bad = _with_fewer(calls, start, badness)
        if len(as_bad.routes) <= most_calls:
            as_bad = _with_fewer(blocks, as_bad, badness)
            return CutDown(as_bad, as_bad)
        random = Random(0)
        samples = [_sample(as_bad, most_calls, random) for _ in range(_SAMPLES)]
        return CutDown(as_bad, _with_fewer(blocks, max(samples, key=badness), badness))
    except (Exception, SystemExit) as error:
        return watch.failure(error)


class _Parts(NamedTuple):
    """Calls or blocks: how to count them and to take some out, how few suffice, and the time."""

    count_in: Callable[[Candidate], int]
    without: Callable[[Candidate, int, int], Candidate | None]
    few: int
    seconds: float


def _with_fewer(
    parts: _Parts, candidate: Candidate, badness: Callable[[Candidate | None], Value]
) -> Candidate:
    """Take out each stretch of the parts without which the solver does no better."""
    deadline = time.monotonic() + parts.seconds
    value = badness(candidate)
    length = parts.count_in(candidate) // 2
    first = 0
    while length > 0 and parts.count_in(candidate) > parts.few and time.monotonic() < deadline:
        smaller = parts.without(candidate, first, first + length)
        smaller_value = badness(smaller)
        if smaller is not None and smaller.routes and smaller_value >= value:
            candidate = smaller
            value = smaller_value
        else:
            first += length
        if first >= parts.count_in(candidate):
            first = 0
            length //= 2
    return candidate


def _call_count(candidate: Candidate) -> int:
    return len(candidate.routes)


def _block_count(candidate: Candidate) -> int:
    return len(candidate.blocks())


def _without_calls(candidate: Candidate, first: int, stop: int) -> Candidate:
    return replace(candidate, routes=candidate.routes[:first] + candidate.routes[stop:])


def _without_blocks(candidate: Candidate, first: int, stop: int) -> Candidate | None:
    """Contract these blocks, of which those that touch become one node. None has no link left."""
    groups: list[set[int]] = []
    for block in candidate.blocks()[first:stop]:
        touching = [group for group in groups if not group.isdisjoint(block)]
        groups = [group for group in groups if group.isdisjoint(block)]
        groups.append(block.union(*touching))

    for group in groups:
        contracted = candidate.contracted(group)
        if contracted is None:
            return None
        candidate = contracted
    return candidate


def _sample(candidate: Candidate, count: int, random: Random) -> Candidate:
    """Return the candidate with only `count` random calls, in their order."""
    kept = sorted(random.sample(range(len(candidate.routes)), count))
    return replace(candidate, routes=tuple(candidate.routes[call] for call in kept))
