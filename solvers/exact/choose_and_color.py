"""Selections in several wavelengths, in two steps: choose the calls, and then colour them.

A *choice* is a set of calls that overloads no edge and no known clique. The heaviest choices are
often as heavy as the bound, so one that can be coloured is optimal. Where that fails, the tabu
search has shown which calls are hard to colour. Of equally heavy choices, the next avoids those.
"""

from collections import Counter

import numpy as np

from solvers.core.budget import Budget
from solvers.core.contract import Answer
from solvers.core.subset import Subset
from solvers.heuristics.moves import UNPLACED
from solvers.heuristics.placing import LEFT_OUT, Placing, placing_fits, placing_of
from solvers.heuristics.search_space import SearchSpace
from solvers.proofs.linear.branch_and_cut import BranchAndCut
from solvers.proofs.linear.linear_program import Floats

_WORK_PER_CALL = 100e-6  # that the tabu search may go on without progress, in the first attempt
_MOST_WORK = 0.1
_GROWTH = 0.1  # of that work, with each attempt
_LAST_CALL_FACTOR = 3  # The search goes on so much longer once it has placed all calls but one.
_BUILDING_SHARE = 0.5

_PENALTY = 0.02  # in units of weight, for a call of average hardness
_MEMORY = 0.7  # the share of its hardness that a call keeps from one attempt to the next
_NOISE = 0.3

# The attempts end at a choice that leaves many calls waiting, after some without a near miss, or
# when the same choice keeps coming back.
_MOST_WAITING = 10
_NEAR_MISS = 2
_MOST_MISSES = 4
_MOST_REPEATS = 3


class ChooseAndColor:
    """Colours the choices of a search that has run on the calls of `subset`."""

    def __init__(self, subset: Subset, search: BranchAndCut) -> None:
        self.is_promising = True
        self._subset = subset
        self._search = search
        self._space = SearchSpace.within_budget(subset.request)
        self._random = np.random.default_rng(subset.request.seed)
        self._hardness: Floats | None = None
        self._attempts: Counter[bytes] = Counter()
        self._misses = 0

    def attempt(self, budget: Budget) -> Answer | None:
        """Return as much of the next choice as could be coloured, or None if there is none."""
        space = self._space
        chosen = None
        if space is not None and placing_fits(space, space.wavelengths, _BUILDING_SHARE, least=0):
            chosen = self._next_choice(budget)
        if space is None or chosen is None or not chosen.served.any():
            self.is_promising = False
            return None

        colors = np.where(chosen.served, UNPLACED, LEFT_OUT)
        placing = placing_of(space, chosen.routing.sides, colors, space.wavelengths)
        best, fewest_waiting = self._colored(placing, budget)
        self._learn(chosen, placing)

        name = chosen.served.tobytes()
        self._attempts[name] += 1
        if not budget.is_spent:  # an attempt that was cut short shows nothing
            self._misses = 0 if fewest_waiting <= _NEAR_MISS else self._misses + 1
            is_worn_out = self._misses >= _MOST_MISSES or self._attempts[name] >= _MOST_REPEATS
            self.is_promising = fewest_waiting <= _MOST_WAITING and not is_worn_out
        return self._subset.as_whole(best)

    def _next_choice(self, budget: Budget) -> Answer | None:
        search = self._search
        call_count = self._subset.request.call_count
        if self._hardness is not None:
            noise = 1 + _NOISE * self._random.random(call_count)
            values = search.choice(_PENALTY * self._hardness * noise, budget)
        elif search.better is None:
            values = search.choice(np.zeros(call_count), budget)
        else:
            values = search.better
        return None if values is None else search.model.answer(values)

    def _colored(self, placing: Placing, budget: Budget) -> tuple[Answer, int]:
        """Return the heaviest selection that the search passes, and the fewest calls that wait."""
        request = self._subset.request
        work = min(_WORK_PER_CALL * request.call_count, _MOST_WORK)
        work *= 1 + _GROWTH * self._attempts.total()
        best = placing.answer()
        fewest_waiting = len(placing.waiting)
        idle = 0.0  # the work since fewer calls waited than ever before
        while fewest_waiting > 0 and not budget.is_spent:
            if idle >= (_LAST_CALL_FACTOR * work if fewest_waiting == 1 else work):
                break
            seed = int(self._random.integers(2**31))
            idle += placing.search(work, seed, may_wait=min(fewest_waiting - 1, _MOST_WAITING))
            if len(placing.waiting) < fewest_waiting:
                fewest_waiting = len(placing.waiting)
                idle = 0.0
            best = request.best(best, placing.answer())
        return best, fewest_waiting

    def _learn(self, chosen: Answer, placing: Placing) -> None:
        """Let each chosen call's hardness follow the tries that it took, relative to the mean."""
        is_chosen = chosen.served
        if self._hardness is None:
            # Until it has been tried, a call counts as hard if it runs along full edges.
            crowding = chosen.routing.summed_over_paths(chosen.routing.loads(is_chosen))
            self._hardness = crowding / crowding[is_chosen].mean()
        tries = placing.weights[is_chosen]
        self._hardness[is_chosen] *= _MEMORY
        self._hardness[is_chosen] += (1 - _MEMORY) * tries / tries.mean()
