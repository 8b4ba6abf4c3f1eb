"""Fewer colours, one at a time: give a colour up, and find its calls a place in the others."""

import numpy as np

from solvers.core import costs
from solvers.core.budget import Budget
from solvers.core.contract import Answer
from solvers.heuristics.placing import placing_fits, placing_of
from solvers.heuristics.search_space import SearchSpace
from solvers.model.arrays import Ints, distinct

# A *step* has so much work, or less on a small instance.
_MOST_WORK_PER_STEP = 0.03
_WORK_PER_LEG = 30e-6
_BUILDING_SHARE = 0.33  # of the budget
_LEAST_BUDGET = 0.01


class ColorSearch:
    """A search for a colouring with one colour less than `best`, which has `color_count`.

    `pressure` counts the tries to place each call, so it shows which are hard to colour. A search
    may take it over from an earlier one. Its progress depends on the seed and the steps taken,
    never on the clock.
    """

    def __init__(self, space: SearchSpace, start: Answer, pressure: Ints | None = None) -> None:
        self.best = start
        self._request = space.request
        self._random = np.random.default_rng(space.request.seed)
        colors = distinct(start.colors)[1]
        self.color_count = int(colors.max()) + 1
        self._placing = placing_of(space, start.routing.sides, colors, self.color_count, pressure)
        self.pressure = self._placing.weights
        self._give_up_a_color()

    @staticmethod
    def fits(space: SearchSpace, start: Answer) -> bool:
        """Say whether a search from this colouring would fit into the memory and the budget."""
        color_count = int(space.request.objective(start))
        return placing_fits(space, color_count, _BUILDING_SHARE, _LEAST_BUDGET)

    def run(self, goal: int, patience: int, share: float = 1.0) -> None:
        """Search until `goal` is met, or `patience` steps in a row fail, within a share."""
        budget = self._request.budget.share(share)
        idle_steps = 0
        while idle_steps < patience and self.color_count > goal and not budget.is_spent:
            if self.step(goal, _MOST_WORK_PER_STEP, budget):
                idle_steps = 0
            else:
                idle_steps += 1

    def step(self, goal: int, most_work: float, budget: Budget | None = None) -> bool:
        """Search for up to so much work, and say whether that saved a colour."""
        budget = budget or self._request.budget
        placing = self._placing
        colors_before = self.color_count
        work_left = min(most_work, _WORK_PER_LEG * len(self._request.instance.legs))
        while work_left > 0 and self.color_count > max(goal, 1) and not budget.is_spent:
            work_left -= placing.search(work_left, seed=int(self._random.integers(2**31)))
            if len(placing.waiting) == 0:
                self.best = placing.answer()
                self.color_count = placing.palette
                self._give_up_a_color()
        if self.color_count == colors_before:
            return False
        self._request.report(self.best)
        return True

    def _give_up_a_color(self) -> None:
        """Empty the colour whose calls have been the easiest to place."""
        placing = self._placing
        self._request.budget.spend(costs.TABLE_CELL * len(placing.colors))
        placing.give_up(int(np.bincount(placing.colors, self.pressure, placing.palette).argmin()))
