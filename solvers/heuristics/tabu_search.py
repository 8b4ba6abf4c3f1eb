"""Fewer colours, one at a time: give a colour up, and find its calls a place in the others."""

import numpy as np

from solvers.core import costs
from solvers.core.budget import Budget
from solvers.core.contract import REJECTED, Answer
from solvers.heuristics.moves import UNPLACED, recolor
from solvers.heuristics.search_space import SearchSpace
from solvers.model.arrays import ints

# Work is counted in colours tried. One move tries up to the whole palette.
_MOST_WORK_PER_STEP = 500_000
_WORK_PER_LEG = 500
_FEWEST_MOVES = 100
_MOST_USES_AT_ONCE = 50_000_000
_BUILDING_SHARE = 0.33  # of the budget
_LEAST_BUDGET = 0.01
_LEFT_OUT = -2  # a colour that makes `recolor` ignore the call


class ColorSearch:
    """A search for a colouring with one colour less than `best`, which has `color_count`.

    `pressure` counts how often each call had to be placed, so it shows which are hard to colour.
    The search's progress depends on the seed and the steps taken, never on the clock.
    """

    def __init__(self, space: SearchSpace, start: Answer) -> None:
        self.best = start
        self.pressure = np.ones(len(start.colors), np.int64)
        self._space = space
        self._random = np.random.default_rng(space.request.seed)
        self._sides = start.routing.sides.copy()
        _, colors_without_gaps = np.unique(start.colors, return_inverse=True)
        self._colors = ints(colors_without_gaps)
        self.color_count = int(self._colors.max()) + 1
        self._owners = space.owners(self._sides, self._colors, self.color_count)
        self._give_up_a_color()
        space.request.budget.spend(_building(space, self.color_count))

    @staticmethod
    def fits(space: SearchSpace, start: Answer) -> bool:
        """Say whether a search from this colouring would fit into the memory and the budget."""
        color_count = int(space.request.objective(start))
        budget = space.request.budget
        is_affordable = budget.allows(_building(space, color_count), _BUILDING_SHARE, _LEAST_BUDGET)
        return is_affordable and space.has_room_for(color_count)

    def run(self, goal: int, patience: int, share: float = 1.0) -> None:
        """Search until `goal` is met, or `patience` steps in a row fail, within a share."""
        budget = self._space.request.budget.share(share)
        work = min(_MOST_WORK_PER_STEP, _WORK_PER_LEG * len(self._sides))
        idle_steps = 0
        while idle_steps < patience and self.color_count > goal and not budget.is_spent:
            if self.step(goal, work, budget):
                idle_steps = 0
            else:
                idle_steps += 1

    def step(self, goal: int, work: int, budget: Budget | None = None) -> bool:
        """Try about `work` colours for calls, and say whether that saved a colour."""
        budget = budget or self._space.request.budget
        colors_before = self.color_count
        leg_count = len(self._sides)
        work_left = work
        moves = _FEWEST_MOVES
        while work_left > 0 and self.color_count > max(goal, 1) and not budget.is_spent:
            palette = self.color_count - 1
            seed = int(self._random.integers(2**31))
            state = (self._owners, self._sides, self._colors, self.pressure)
            moves = min(moves, _moves_at_once(self._space, palette))
            unplaced = recolor(*self._space.layout, *state, palette, moves, seed)
            budget.spend(_moving(self._space, palette, moves if unplaced > 0 else _FEWEST_MOVES))
            work_left -= moves * palette + leg_count
            if unplaced > 0:
                moves = max(_FEWEST_MOVES, min(4 * moves, work_left // palette))
            else:
                self.best = self._space.answer(self._sides, self._colors)
                self._space.request.report(self.best)
                self.color_count = palette
                self._give_up_a_color()
                moves = _FEWEST_MOVES
        return self.color_count < colors_before

    def _give_up_a_color(self) -> None:
        """Empty the colour with the fewest calls, and give its number to the last colour."""
        last = self.color_count - 1
        smallest = np.bincount(self._colors, minlength=self.color_count).argmin()
        is_emptied = self._colors == smallest
        self._colors[self._colors == last] = smallest
        self._colors[is_emptied] = UNPLACED
        self.pressure[:] = 1
        rows = self._owners.reshape(self.color_count, self._space.bottlenecks)
        rows[smallest] = rows[last]
        self._owners = rows[:last].ravel()


def _building(space: SearchSpace, color_count: int) -> float:
    """Return the work of setting up a search."""
    return costs.TABLE_CELL * (color_count * space.bottlenecks + 4 * len(space.uses.values))


def _moving(space: SearchSpace, palette: int, moves: int) -> float:
    """Return the work of one call of the kernel."""
    uses_per_call = len(space.uses.values) / space.request.call_count + 1
    scanning = costs.TABLE_CELL * len(space.open_side)
    one_move = costs.TABU_MOVE + costs.TRIED_USE * palette * uses_per_call
    return costs.PASS + scanning + moves * one_move


def _moves_at_once(space: SearchSpace, palette: int) -> int:
    """Return how many moves may pass between two looks at the budget, for paths this long."""
    uses_per_call = len(space.uses.values) // space.request.call_count + 1
    return _MOST_USES_AT_ONCE // (palette * uses_per_call) + 1


def color_within(space: SearchSpace, wanted: Answer, palette: int) -> Answer:
    """Give `palette` colours to as many of the calls that `wanted` serves as a short search can."""
    call_count = len(wanted.colors)
    palette = min(palette, call_count)
    sides = wanted.routing.sides.copy()
    colors = np.where(wanted.served, UNPLACED, _LEFT_OUT)
    owners = space.owners(sides, colors, palette)
    weights = np.ones(call_count, np.int64)
    moves = min(_MOST_WORK_PER_STEP // palette + 1, 20 * call_count)
    moves = min(moves, _moves_at_once(space, palette))
    for seed in range(20):
        unplaced = recolor(*space.layout, owners, sides, colors, weights, palette, moves, seed)
        space.request.budget.spend(_moving(space, palette, moves))
        if unplaced == 0 or space.request.budget.is_spent:
            break
    colors[colors < 0] = REJECTED
    return space.answer(sides, colors)
