"""Culberson's iterated greedy colouring: first-fit again and again, colour class by class.

It suits thousands of colours, where tabu search is slow.
"""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from solvers.core import costs
from solvers.core.contract import Answer, Request
from solvers.heuristics.warm_start import colored_in_order
from solvers.model.arrays import Ints

if TYPE_CHECKING:
    from solvers.heuristics.refitting import Refitting

_TURNS = ("last first", "hardest first", "last first", "longest first", "last first", "shuffled")
_MOST_WITH_ONE_TOP = 0.2  # of the calls
_POWER = 4  # makes the fullest edges count for nearly all of a call's hardness


class IteratedGreedy:
    """A search that goes on from the last colouring that it made.

    With `refitting` it reroutes. It favours the calls on the fullest edges, which gains most in the
    first rounds.
    """

    def __init__(self, request: Request, refitting: "Refitting | None" = None) -> None:
        self._request = request
        self._refitting = refitting
        self._random = np.random.default_rng(request.seed)
        self._rounds = 0
        self._round_work = costs.RECOLORED_LEG * len(request.instance.legs)  # until one is done
        self._current: Answer | None = None
        self._fewest_colors = request.call_count + 1

    @property
    def can_afford_a_round(self) -> bool:
        """Say whether another round would fit into the request's budget."""
        return self._request.budget.allows(self._round_work)

    def run(self, start: Answer, goal: int, rounds: int, share: float = 1.0) -> Answer:
        """Return the best colouring of so many rounds, or stop at `goal`.

        No round after the first begins unless it fits into this share of the budget.
        """
        request = self._request
        budget = request.budget.share(min(share, 1))
        best = start
        # Its own colouring may be worse for the moment, but is given up only for a new record.
        if self._current is None or request.objective(start) < self._fewest_colors:
            self._current = start
        for number in range(rounds):
            if request.objective(best) <= goal or budget.is_spent or not self.can_afford_a_round:
                break
            if number > 0 and not budget.allows(self._round_work):
                break
            used_before = budget.used
            found = self._colored(self._current, self._next_order(self._current))
            self._rounds += 1
            self._round_work = budget.used - used_before
            if found.served.all():
                self._current = found
                best = request.best(best, found)
        self._fewest_colors = int(request.objective(best))
        return best

    def _next_order(self, current: Answer) -> Ints:
        """Take turns among orders. One that keeps each class together never needs more colours."""
        colors = current.colors
        keeps_routes = self._refitting is None or self._request.problem.keeps_paths
        if self._rounds == 0 and keeps_routes:
            # This gains more in one round than many rounds that keep the classes.
            return np.argsort(-_hardness(current), kind="stable")
        if self._rounds == 0:
            # From the top block down, a call mostly finds a colour in which one side of each
            # further ring is still free, as an interval does on a line. That order says little
            # where many calls have the same top.
            tops = current.routing.legs.top_blocks
            if np.bincount(tops).max() <= _MOST_WITH_ONE_TOP * len(tops):
                return np.argsort(tops, kind="stable")

        turn = _TURNS[self._rounds % len(_TURNS)]
        if turn == "last first":
            rank_of_class = -np.arange(colors.max() + 1.0)
        elif turn == "shuffled":
            rank_of_class = self._random.random(colors.max() + 1)
        elif turn == "hardest first":
            rank_of_class = -np.bincount(colors, _hardness(current))
        else:
            # The calls of equally long classes mingle, which can lead away from a dead end.
            rank_of_class = -np.bincount(colors, current.routing.edges.lengths)
        return np.argsort(rank_of_class[colors], kind="stable")

    def _colored(self, current: Answer, order: Ints) -> Answer:
        routing = current.routing
        if self._refitting is None:
            return Answer(routing, colored_in_order(routing, order, self._request.budget))
        palette = int(current.colors.max()) * 9 // 8 + 2
        found = self._refitting.colored(order, routing.sides, palette)
        if self._request.problem.keeps_paths:
            return Answer(routing, found.colors)  # this routing has its edges listed already
        return found


def _hardness(answer: Answer) -> NDArray[np.float64]:
    """Return, for each call, how much its path has of the fullest edges."""
    loads = answer.routing.loads()
    fullness = (loads / loads.max()) ** _POWER
    return answer.routing.summed_over_paths(fullness)
