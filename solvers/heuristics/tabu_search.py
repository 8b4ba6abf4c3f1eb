"""Fewer colours, one at a time."""

import numpy as np

from solvers.core.contract import REJECTED, Answer
from solvers.heuristics.moves import recolor
from solvers.heuristics.search_space import SearchSpace
from solvers.model.arrays import ints

_MOST_WORK_PER_STEP = 500_000  # in colours tried
_LEFT_OUT = -2


class ColorSearch:
    """`best` is always a whole colouring, and the search is for one with a colour less.

    Its progress depends on the seed and the steps taken, never on the clock.
    """

    def __init__(self, space: SearchSpace, start: Answer) -> None:
        self.best, self._space = start, space
        self.pressure = np.ones(len(start.colors), np.int64)  # how often each call was placed
        self._random = np.random.default_rng(space.request.seed)
        self._sides = start.routing.sides.copy()
        self._colors = ints(np.unique(start.colors, return_inverse=True)[1])
        self.color_count = int(self._colors.max()) + 1
        self._give_up_a_color()

    def run(self, goal: int, patience: int) -> None:
        """Until `goal` colours suffice, time is up, or `patience` steps in a row bring nothing."""
        idle = 0
        while idle < patience and self.color_count > goal and self._space.request.seconds_left > 0:
            idle = 0 if self._step(goal) else idle + 1

    def _step(self, goal: int) -> bool:
        before, work = self.color_count, min(_MOST_WORK_PER_STEP, 500 * len(self._sides))
        moves = 100
        while work > 0 and self.color_count > max(goal, 1):
            palette, seed = self.color_count - 1, int(self._random.integers(2**31))
            state = (self._owners, self._sides, self._colors, self.pressure)
            work -= moves * palette + len(self._sides)
            if recolor(*self._space.layout, *state, palette, moves, seed):
                moves = max(100, min(4 * moves, work // palette))
                continue
            self.best = self._space.answer(self._sides, self._colors)
            self._space.request.report(self.best)
            self.color_count, moves = palette, 100
            self._give_up_a_color()
        return self.color_count < before

    def _give_up_a_color(self) -> None:
        last = self.color_count - 1
        smallest = np.bincount(self._colors, minlength=self.color_count).argmin()
        emptied = self._colors == smallest
        self._colors[self._colors == last] = smallest
        self._colors[emptied] = REJECTED
        self.pressure[:] = 1
        self._owners = self._space.owners(self._sides, self._colors, last)


def color_within(space: SearchSpace, wanted: Answer, palette: int) -> Answer:
    """As many of the calls that `wanted` serves as a short search can give `palette` colours."""
    sides, colors = wanted.routing.sides.copy(), np.where(wanted.served, REJECTED, _LEFT_OUT)
    palette = min(palette, len(colors))
    state = (space.owners(sides, colors, palette), sides, colors, np.ones(len(colors), np.int64))
    moves = min(_MOST_WORK_PER_STEP // palette + 1, 20 * len(colors))
    for seed in range(20):
        if (
            not recolor(*space.layout, *state, palette, moves, seed)
            or space.request.seconds_left < 0
        ):
            break
    return space.answer(sides, np.maximum(colors, REJECTED))
