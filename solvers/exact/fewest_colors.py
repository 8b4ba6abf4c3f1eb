"""Solve a colouring problem from both sides: searches from above, and bounds from below."""

from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from solvers.core import costs
from solvers.core.contract import Answer, Request
from solvers.exact.engines.cpsat import prove_by_cpsat
from solvers.heuristics.edge_coloring import edge_colored
from solvers.heuristics.iterated_greedy import IteratedGreedy
from solvers.heuristics.ring_tiling import tile_ring
from solvers.heuristics.search_space import SearchSpace
from solvers.heuristics.tabu_search import ColorSearch
from solvers.proofs.finder import Purpose, Turn
from solvers.proofs.registry import finders_for

# From here on, iterated greedy also changes the routes.
CALLS_FOR_REROUTING = 5000
# A model's size is colours times legs. CP-SAT gets a turn once the effort has grown to match it.
_MODEL_SIZE_PER_EFFORT = 1500
_TILING_STEPS_PER_EFFORT = 5_000_000
_SEARCH_SHARE = 0.4  # the most that one turn of a search takes of what is left
_GREEDY_SHARE = 0.3
_REROUTING_SHARE = 0.6
_GREEDY_SHARE_BESIDE_TABU = 0.1
_CALLS_PER_PATIENCE = 2000


def fewest_colors(request: Request, start: Answer) -> Answer:
    """Try the cheap methods first, and then all of them in rounds of doubling effort.

    Effort is counted in steps. The budget only ends a turn that would take much of what is left.
    """
    gap = _Gap(request, start)
    gap.try_tiling(effort=1)
    gap.try_greedy(rounds=18)
    gap.raise_bound(effort=0, quickly=True)
    gap.try_edge_coloring()
    gap.try_tabu_search(patience=3)

    effort = 1
    while gap.can_go_on:
        request.budget.spend(costs.PASS)
        gap.raise_bound(effort, quickly=True)
        gap.try_edge_coloring()
        gap.try_tiling(8 * effort)
        gap.try_greedy(rounds=6 * effort)
        gap.try_tabu_search(patience=10 * effort)
        gap.raise_bound(effort, quickly=False)
        gap.try_cpsat(effort)
        effort *= 2
    return gap.answer


class _Gap:
    """The best colouring and the best bound so far.

    Each method works on one of the two. It changes nothing once they meet, or if it would not fit
    into the budget or the memory.
    """

    def __init__(self, request: Request, start: Answer) -> None:
        self._request = request
        self._first_routing = start.routing
        self._best = start
        self._color_count = int(request.objective(start))
        self._bound = start.bound
        self._search: ColorSearch | None = None
        self._finders = finders_for(request, Purpose.SOLVING)

        refitting = None
        setting_up = costs.SCANNED_LEG * len(request.instance.legs)
        if request.call_count >= CALLS_FOR_REROUTING and request.budget.allows(setting_up, 0.5):
            # Its kernel takes seconds to compile, which small instances should not wait for.
            from solvers.heuristics.refitting import Refitting

            refitting = Refitting(request)
        self._greedy = IteratedGreedy(request, refitting)

    @cached_property
    def _space(self) -> SearchSpace | None:
        return SearchSpace.within_budget(self._request)

    @property
    def bound(self) -> int:
        return 0 if self._bound is None else int(self._bound.value)

    @property
    def answer(self) -> Answer:
        return replace(self._best, bound=self._bound)

    @property
    def is_over(self) -> bool:
        return self._color_count <= self.bound or self._request.budget.is_spent

    @property
    def can_go_on(self) -> bool:
        """Say whether the gap is open, and some search still can afford a step."""
        return not self.is_over and (self._search is not None or self._greedy.can_afford_a_round)

    def raise_bound(self, effort: int, quickly: bool) -> None:
        """Give a turn to each of the quick finders, or to each of the others."""
        pressure = None if self._search is None else self._search.pressure
        for finder in self._finders:
            if self.is_over or quickly != finder.IS_QUICK:
                continue
            goal = Fraction(self._color_count)
            budget = self._request.budget.share(finder.SHARE)
            turn = Turn(self._best, goal, Fraction(self.bound), budget, effort, pressure)
            for argument in finder.improvements(turn):
                self._bound = argument.bound
                self._request.report(self.answer)

    def try_edge_coloring(self) -> None:
        if not self.is_over and self._space is not None:
            self._keep_if_better(edge_colored(self._space, self._best, self.bound))

    def try_tabu_search(self, patience: int) -> None:
        if self.is_over or self._space is None:
            return
        search = self._search
        if search is None or search.color_count > self._color_count:
            if not ColorSearch.fits(self._space, self._best):
                self._search = None
                return
            pressure = None if search is None else search.pressure
            search = self._search = ColorSearch(self._space, self._best, pressure)
        # The calls' weights take some tries each to settle, and little is gained before that.
        patience *= 1 + self._request.call_count // _CALLS_PER_PATIENCE
        search.run(self.bound, patience, _SEARCH_SHARE)
        self._keep_if_better(search.best)

    def try_greedy(self, rounds: int) -> None:
        if self.is_over:
            return
        # Given paths gain nearly all in the first round, and then need the time for their cliques.
        share = _GREEDY_SHARE if self._request.problem.keeps_paths else _REROUTING_SHARE
        if self._search is not None:
            share = _GREEDY_SHARE_BESIDE_TABU
        self._keep_if_better(self._greedy.run(self._best, self.bound, rounds, share))

    def try_tiling(self, effort: int) -> None:
        """On a single ring, look for a colouring of the first routes that meets the bound."""
        request = self._request
        if self.is_over or len(request.instance.network.blocks) > 1:
            return
        steps = request.budget.affordable(costs.TILING_STEP, _TILING_STEPS_PER_EFFORT * effort)
        request.budget.spend(costs.TILING_STEP * steps)
        seed = (request.seed + effort) % 2**31
        colors = tile_ring(self._first_routing, self.bound, steps, seed)
        if colors is not None:
            self._keep_if_better(Answer(self._first_routing, colors))

    def try_cpsat(self, effort: int) -> None:
        model_size = self._color_count * len(self._request.instance.legs)
        if self.is_over or model_size > _MODEL_SIZE_PER_EFFORT * effort:
            return
        answer = prove_by_cpsat(self._request.within(_SEARCH_SHARE), self.answer, 0.2 * effort)
        self._bound = answer.bound  # which is at least the one that it started from
        self._keep_if_better(replace(answer, notes={}))

    def _keep_if_better(self, answer: Answer) -> None:
        color_count = int(self._request.objective(answer))
        if color_count < self._color_count:
            self._request.report(answer)
            self._best = answer
            self._color_count = color_count
