"""Heavier selections, by simulated annealing."""

import math
from fractions import Fraction

import numpy as np

from solvers.core.contract import Answer
from solvers.heuristics.moves import anneal
from solvers.heuristics.search_space import SearchSpace
from solvers.model.arrays import ints

# As shares of the mean weight.
_TEMPERATURES = np.append(np.geomspace(0.25, 0.03, 19), 0)
_RESOLUTION = 2**30
_MOST_MOVES = 300_000


class SelectionSearch:
    """Each step warms the best selection up and cools it down again.

    Its progress depends on the seed and the steps taken, never on the clock.
    """

    def __init__(self, space: SearchSpace, start: Answer) -> None:
        request = space.request
        self.best, self._space = start, space
        self._random = np.random.default_rng(request.seed)
        self._palette = min(request.instance.wavelengths, request.call_count)
        units = request.weights.units
        # The search may round; `best` is chosen by the true weights.
        self._weights = ints((units / units.max() * _RESOLUTION).astype(float) + 1)
        self._moves = min(_MOST_MOVES, 10 * request.call_count * self._palette)

    def run(self, goal: Fraction | None, patience: int, most_steps: float = math.inf) -> None:
        """Until the weight is `goal`, time is up, or `patience` steps in a row bring nothing."""
        request, idle, steps = self._space.request, 0, 0
        while idle < patience and steps < most_steps and request.seconds_left > 0:
            if request.objective(self.best) == goal:
                return
            idle, steps = 0 if self._step() else idle + 1, steps + 1

    def _step(self) -> bool:
        space, before = self._space, self.best
        sides, colors = before.routing.sides.copy(), before.colors.copy()
        state = (space.owners(sides, colors, self._palette), sides, colors, self._weights)
        for temperature in _TEMPERATURES * self._weights.mean():
            if space.request.seconds_left < 0:
                break
            seed = int(self._random.integers(2**31))
            anneal(*space.layout, *state, self._palette, self._moves, seed, temperature)
            self.best = space.request.best(self.best, space.answer(sides, colors))
        space.request.report(self.best)
        return self.best is not before
