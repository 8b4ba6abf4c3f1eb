"""The limits within which one annealing run changes its candidates."""

from dataclasses import dataclass, replace
from random import Random

from bench.hunt.candidate import Candidate
from bench.hunt.goal import HuntGoal
from bench.hunt.kernels import MOST_BITS
from bench.judging.measures import Measure
from solvers.model import Problem

_ROOM_FOR_CALLS = 4
_MOST_CALLS_TO_SELECT = 30  # The time of an estimate grows exponentially with the calls.


@dataclass(frozen=True)
class SizeLimits:
    """The largest candidate that a run may try, and what the run may change.

    With `trees`, the run adds bridges to the network and not rings. With `weighted` it changes
    weights, and with `faults` it changes which links have failed.
    """

    most_calls: int
    most_links: int
    most_load: int
    trees: bool = False
    weighted: bool = False
    faults: bool = False

    def holds(self, candidate: Candidate) -> bool:
        """Return whether the candidate has a call, and is within these limits."""
        return (
            0 < len(candidate.routes) <= self.most_calls
            and len(candidate.links) <= self.most_links
            and candidate.load() <= self.most_load
        )

    def widened_for(self, start: Candidate) -> "SizeLimits":
        """Return limits that hold `start`, with room for four more calls and three triangles."""
        most_calls = max(self.most_calls, len(start.routes) + _ROOM_FOR_CALLS)
        return replace(
            self,
            most_calls=min(most_calls, MOST_BITS),
            most_links=max(self.most_links, len(start.links) + 9),
            most_load=max(self.most_load, start.load()),
        )


def most_calls_of_a_start(problem: Problem) -> int:
    """Return how many calls a start should have at most, if the hunt makes that start itself."""
    if problem.maximises:
        return _MOST_CALLS_TO_SELECT
    return MOST_BITS - _ROOM_FOR_CALLS


def random_limits_and_floor(goal: HuntGoal, random: Random) -> tuple[SizeLimits, int]:
    """Draw the limits of a new run, and its floor, which scores.py explains."""
    problem = goal.problem
    if goal.measure is Measure.RECOVERABLE:
        calls = random.choice((5, 8, 13))
        limits = SizeLimits(
            most_calls=calls + 2,
            most_links=2 * calls + 2,
            most_load=2,
            trees=True,
            weighted=problem.weighted,
        )
        return limits, calls

    floor = random.choice((1, 1, 1, 2, 2, 3))
    if problem.colors_all and (problem.keeps_paths or goal.measure is not Measure.RATIO):
        floor = max(floor, 2)  # Paths of load 1 never meet, so there is nothing to find.

    call_counts = (6, 10, 14) if problem.maximises else (8, 16, 24)
    most_calls = random.choice(call_counts) + 4 * (floor - 1)

    if problem.recovers:
        most_load = 1  # Established calls are edge-disjoint.
    elif problem.maximises:
        most_load = floor + 2
    else:
        most_load = floor

    most_links = random.choice((12, 21, 33))
    limits = SizeLimits(
        most_calls, most_links, most_load, weighted=problem.weighted, faults=problem.recovers
    )
    return limits, floor
