"""Close a colouring problem from both sides: search from above, bounds from below."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import count, islice

from solvers.contract import Answer, Bound, Request
from solvers.exact.cliques import growing_cliques
from solvers.exact.cpsat import cpsat_engine
from solvers.exact.fractional import fractional_bounds
from solvers.exact.linear import OutOfBudgetError
from solvers.exact.proving import prove
from solvers.search.board import Board
from solvers.search.coloring import ColorSearch

# Colours times legs. CP-SAT gets a turn once a round's effort has grown to match this size.
_MODEL_SIZE_PER_EFFORT = 1500


def fewest_colors(request: Request, start: Answer) -> Answer:
    """Cheap steps first, then all of them in turns of growing effort.

    Effort is counted in steps and not in seconds, so a proven result is the same on any machine.
    """
    if (board := Board.within_budget(request)) is None:
        return start
    race = _Race(board, start)
    with suppress(OutOfBudgetError):
        race.search.run(race.bound, patience=3)
        race.raise_by_cliques()
        fractional = None
        for effort in (2**turn for turn in count()):
            race.search.run(race.bound, patience=10 * effort)
            if race.is_over:
                break
            fractional = fractional or fractional_bounds(request, race.search.best, race.bound)
            race.raise_to(islice(fractional, 40 * effort), "fractional")
            if effort > 1:
                race.raise_by_cliques()
            race.try_cpsat(effort)
    return race.answer


class _Race:
    def __init__(self, board: Board, start: Answer) -> None:
        self.search, self._bound = ColorSearch(board, start), start.bound
        self._board, self._request = board, board.request

    @property
    def bound(self) -> int:
        return 0 if self._bound is None else int(self._bound.value)

    @property
    def answer(self) -> Answer:
        return replace(self.search.best, bound=self._bound)

    @property
    def is_over(self) -> bool:
        return self.search.color_count <= self.bound or self._request.seconds_left < 0

    def raise_to(self, bounds: Iterator[int], source: str) -> None:
        while not self.is_over and (bound := next(bounds, None)) is not None:
            if bound > self.bound:
                self._bound = Bound(Fraction(bound), source)

    def raise_by_cliques(self) -> None:
        self.raise_to(map(len, growing_cliques(self._board, self.search.pressure)), "clique")

    def try_cpsat(self, effort: int) -> None:
        size = self.search.color_count * len(self._request.instance.legs)
        if self.is_over or size > _MODEL_SIZE_PER_EFFORT * effort:
            return
        answer = prove(self._request, cpsat_engine(work=0.2 * effort), self.answer)
        self._bound = answer.bound
        if self._request.objective(answer) < self.search.color_count:
            self.search = ColorSearch(self._board, answer)
