"""Close a colouring problem from both sides: search from above, bounds from below."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import count, islice

from solvers.core.contract import Answer, Bound, Request
from solvers.exact.bounds.cliques import growing_cliques
from solvers.exact.bounds.fractional import fractional_bounds
from solvers.exact.engines.cpsat import cpsat_engine
from solvers.exact.engines.proving import prove
from solvers.exact.models.linear import OutOfBudgetError
from solvers.heuristics.iterated_greedy import iterated_greedy
from solvers.heuristics.ring_tiling import tile_ring
from solvers.heuristics.search_space import SearchSpace
from solvers.heuristics.tabu_search import ColorSearch

# Colours times legs. CP-SAT gets a turn once a round's effort has grown to match this size.
_MODEL_SIZE_PER_EFFORT = 1500
_TILING_WORK_PER_EFFORT = 5_000_000


def fewest_colors(request: Request, start: Answer) -> Answer:
    """Cheap steps first, then all of them in turns of growing effort.

    Effort is counted in steps and not in seconds, so a proven result is the same on any machine.
    """
    if (space := SearchSpace.within_budget(request)) is None:
        return start
    gap = _Gap(space, start)
    with suppress(OutOfBudgetError):
        gap.try_tiling(1)
        gap.try_greedy(30)
        gap.raise_by_cliques(most_steps=2)
        gap.search.run(gap.bound, patience=3)
        fractional = None
        for effort in (2**turn for turn in count()):
            gap.raise_by_cliques(effort)
            gap.try_tiling(8 * effort)
            gap.try_greedy(30 * effort)
            gap.search.run(gap.bound, patience=10 * effort)
            if gap.is_over:
                break
            fractional = fractional or fractional_bounds(request, gap.search.best, gap.bound)
            gap.raise_to(islice(fractional, 40 * effort), "fractional")
            gap.try_cpsat(effort)
    return gap.answer


class _Gap:
    def __init__(self, space: SearchSpace, start: Answer) -> None:
        self.search, self._bound = ColorSearch(space, start), start.bound
        self._space, self._request, self._first_routing = space, space.request, start.routing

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
                self._request.report(self.answer)

    def raise_by_cliques(self, effort: int = 0, most_steps: int | None = None) -> None:
        cliques = growing_cliques(self._space, self.search.pressure, effort)
        self.raise_to(map(len, islice(cliques, most_steps)), "clique")

    def try_greedy(self, rounds: int) -> None:
        self._adopt(iterated_greedy(self._request, self.search.best, self.bound, rounds))

    def try_tiling(self, effort: int) -> None:
        if self.is_over or len(self._request.instance.network.blocks) > 1:
            return
        work, seed = _TILING_WORK_PER_EFFORT * effort, (self._request.seed + effort) % 2**31
        if (colors := tile_ring(self._first_routing, self.bound, work, seed)) is not None:
            self._adopt(Answer(self._first_routing, colors))

    def try_cpsat(self, effort: int) -> None:
        size = self.search.color_count * len(self._request.instance.legs)
        if self.is_over or size > _MODEL_SIZE_PER_EFFORT * effort:
            return
        answer = prove(self._request, cpsat_engine(work=0.2 * effort), self.answer)
        self._bound = answer.bound
        self._adopt(answer)

    def _adopt(self, answer: Answer) -> None:
        if self._request.objective(answer) < self.search.color_count:
            self._request.report(answer)
            self.search = ColorSearch(self._space, answer)
