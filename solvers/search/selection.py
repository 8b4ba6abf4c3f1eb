"""Heavier selections, by simulated annealing."""

import math
from fractions import Fraction

import numpy as np

from solvers.contract import Answer
from solvers.model.arrays import ints
from solvers.search.board import Board
from solvers.search.moves import anneal

# As shares of the mean weight.
_TEMPERATURES = np.append(np.geomspace(0.25, 0.03, 19), 0)
_RESOLUTION = 2**30
_MOST_MOVES = 300_000


class SelectionSearch:
    """Each step warms the best selection up and cools it down again.

    Its progress depends on the seed and the steps taken, never on the clock.
    """

    def __init__(self, board: Board, start: Answer) -> None:
        request = board.request
        self.best, self._board = start, board
        self._random = np.random.default_rng(request.seed)
        self._palette = min(request.instance.wavelengths, request.call_count)
        units = request.weights.units
        # The search may round; `best` is chosen by the true weights.
        self._weights = ints((units / units.max() * _RESOLUTION).astype(float) + 1)
        self._moves = min(_MOST_MOVES, 10 * request.call_count * self._palette)

    def run(self, goal: Fraction | None, patience: int, most_steps: float = math.inf) -> None:
        """Until the weight is `goal`, time is up, or `patience` steps in a row bring nothing."""
        request, idle, steps = self._board.request, 0, 0
        while idle < patience and steps < most_steps and request.seconds_left > 0:
            if request.objective(self.best) == goal:
                return
            idle, steps = 0 if self._step() else idle + 1, steps + 1

    def _step(self) -> bool:
        board, before = self._board, self.best
        sides, colors = before.routing.sides.copy(), before.colors.copy()
        state = (board.owners(sides, colors, self._palette), sides, colors, self._weights)
        for temperature in _TEMPERATURES * self._weights.mean():
            if board.request.seconds_left < 0:
                break
            seed = int(self._random.integers(2**31))
            anneal(*board.layout, *state, self._palette, self._moves, seed, temperature)
            self.best = board.request.best(self.best, board.answer(sides, colors))
        return self.best is not before
