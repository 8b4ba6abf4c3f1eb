"""Solve a selection or a recovery from both sides: searches from below, and bounds from above.

Calls that fit into W wavelengths have a load of at most W. So the heaviest calls of load W bound
what can be served. They mostly fit into W wavelengths too, and are then optimal.
"""

from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from solvers.core import costs
from solvers.core.contract import Answer, Request
from solvers.core.subset import Subset
from solvers.exact.choose_and_color import ChooseAndColor
from solvers.exact.engines.cpsat import prove_by_cpsat
from solvers.exact.models.compact import CompactFormulation
from solvers.exact.open_calls import OpenCalls
from solvers.heuristics.annealing import SelectionSearch
from solvers.heuristics.color_groups import cooled_in_groups
from solvers.heuristics.local_search import searched_from
from solvers.heuristics.search_space import SearchSpace
from solvers.heuristics.warm_start import is_proven
from solvers.proofs.finder import Purpose, Turn
from solvers.proofs.finders.edge_prices import EdgePriceFinder
from solvers.proofs.linear.branch_and_cut import search_for
from solvers.proofs.linear.linear_program import Floats
from solvers.proofs.registry import finders_for

if TYPE_CHECKING:
    from solvers.exact.guide import Guide

_MOST_STEPS = 40  # of a branch-and-cut tree
_FEW_CALLS = 2000  # up to here, branch and cut goes first
_MOST_HOPS_FOR_CUTS = 400_000  # links on both sides of all legs
_BUILDING_SHARE = 0.1  # of the budget, that setting up branch and cut may take
_LOCAL_SEARCH_SHARE = 0.13  # of the whole budget
_SWEEPS_PER_EFFORT = 30
_GROUP_SWEEPS_PER_EFFORT = 10
_QUICK_EFFORT = 4  # of the quick coolings that follow a slow one
_MOST_EFFORT = 2**20
_LOSS_PER_EFFORT = 0.1  # a call is tried while it loses less than this share of its weight
# A model's size is wavelengths times legs. CP-SAT gets its turn once the effort has grown to match.
_MODEL_SIZE_PER_EFFORT = 200
_SMALL_MODEL = 1000  # With two wavelengths, CP-SAT mostly proves these, so it goes at once.


def heaviest_selection(request: Request, start: Answer) -> Answer:
    """Improve the solution and the bound of `start` until they meet, or the budget is spent.

    A method that might run for long gets a share of what is left, so the search always has some.
    """
    gap = _Gap(request, start)
    is_small = request.call_count <= _FEW_CALLS
    for_local_search = _LOCAL_SEARCH_SHARE * request.budget.left
    if is_small:
        gap.try_branch_and_cut(share=0.25, may_give_up=gap.has_one_color)
    # Beyond the reach of branch and cut, the prices are the only bound, and get more of the time.
    price_share = 0.15 if request.instance.legs.size.sum() <= _MOST_HOPS_FOR_CUTS else 0.45
    gap.try_finders(price_share, effort=0)
    gap.try_annealing(effort=1)
    if not is_small:
        gap.try_branch_and_cut(share=0.7 if gap.has_one_color else 0.3)
    if not gap.has_one_color:
        gap.try_annealing(effort=4)
        gap.try_choices(4, share=0.15)
        if gap.is_branch_and_cut_quick:
            gap.try_branch_and_cut(share=0.25, cuts_per_color=True)

    effort = 2
    while not gap.is_over:
        request.budget.spend(costs.PASS)
        gap.try_finders(price_share, effort)
        gap.try_annealing(effort)
        gap.try_cpsat(effort)
        gap.try_choices(effort, share=0.2)
        if is_small and effort == 2:
            gap.try_local_search(start, for_local_search)
        effort = min(2 * effort, _MOST_EFFORT)
    return gap.best


class _Gap:
    """The best solution with the best bound so far, which is `best`.

    Each method changes nothing once the two meet, or if it would not fit into the budget.
    """

    def __init__(self, request: Request, start: Answer) -> None:
        self.best = start
        self.has_one_color = request.problem.recovers or request.instance.wavelengths == 1
        self.is_branch_and_cut_quick = True
        self._request = request
        self._guide: Guide | None = None
        self._choosing: ChooseAndColor | None = None
        self._price_bound: Fraction | None = None
        self._are_prices_new = False
        self._has_tried_cpsat = False
        self._coolings = 0
        self._open = OpenCalls(request)
        self._finders = finders_for(request, Purpose.SOLVING)

    @property
    def is_over(self) -> bool:
        return is_proven(self._request, self.best) or self._request.budget.is_spent

    def try_finders(self, share: float, effort: int) -> None:
        """Give each finder of bounds a turn. Prices also rule out calls, and guide the search."""
        for finder in self._finders:
            if self.is_over:
                return
            assert self.best.bound is not None
            budget = self._request.budget.share(share)
            turn = Turn(self.best, self._value, self.best.bound.value, budget, effort)
            for argument in finder.improvements(turn):
                self._keep(replace(self.best, bound=argument.bound))
            if isinstance(finder, EdgePriceFinder):
                self._follow(finder)

    def _follow(self, finder: EdgePriceFinder) -> None:
        if finder.best is None:
            return
        if self._guide is None:
            # Its kernels take seconds to compile, which small instances should not wait for.
            from solvers.exact.guide import Guide

            self._guide = Guide(finder)
        prices, appraisal = finder.best
        self._are_prices_new = prices.value != self._price_bound
        self._price_bound = prices.value
        self._open.use_prices(prices, appraisal)

    def try_annealing(self, effort: int) -> None:
        self._close_calls()
        if self.is_over:
            return
        request = self._request
        guide = self._guide
        self._coolings += 1
        seed = request.seed + self._coolings
        if guide is None:
            subset = Subset(request, np.flatnonzero(self._open.mask | self.best.served))
        else:
            subset = guide.candidates(self.best, self._open.mask, _LOSS_PER_EFFORT * effort)
        part = replace(subset.request, seed=seed)
        space = SearchSpace.within_budget(part)
        start = subset.part_of(self.best)
        shares = None if guide is None else guide.shares[subset.calls]
        rounded = None
        if guide is not None and self._are_prices_new and not request.problem.recovers:
            rounded = guide.rounded(subset)
        self._are_prices_new = False

        if space is not None and space.has_room_for(space.wavelengths):
            search = SelectionSearch(space, start)
            if rounded is not None:
                search.absorb(rounded)
            self._cool(search, effort, shares)
            self._keep(subset.as_whole(search.best))
        elif not request.problem.recovers:
            start = part.best(start, rounded or start)
            found = cooled_in_groups(part, start, _GROUP_SWEEPS_PER_EFFORT * effort, shares)
            self._keep(subset.as_whole(found))

    def _cool(self, search: SelectionSearch, effort: int, shares: Floats | None) -> None:
        # One slow cooling suits many colours. Quick ones suit a solution of many separate parts.
        goal = self.best.bound_value
        search.cool(_SWEEPS_PER_EFFORT * effort, goal, shares=shares)
        for _ in range(effort // _QUICK_EFFORT // 2):
            if self._request.budget.is_spent:
                break
            search.cool(_SWEEPS_PER_EFFORT * _QUICK_EFFORT, goal, shares=shares)

    def try_local_search(self, start: Answer, most: float) -> None:
        """Take the very steps of `local-search`, so that no luck puts that solver ahead."""
        if self.is_over or self._request.problem.recovers:
            return
        request = self._request.with_budget(self._request.budget.at_most(most))
        self._keep(searched_from(request, replace(start, bound=self.best.bound)))

    def try_branch_and_cut(
        self, share: float, may_give_up: bool = False, cuts_per_color: bool = False
    ) -> None:
        self._close_calls()
        whole = self._request
        legs = whole.instance.legs
        hops = int(legs.size[self._open.mask[legs.call]].sum())
        if self.is_over or hops > _MOST_HOPS_FOR_CUTS:
            return
        if not whole.budget.allows(costs.MODEL_HOP * hops, _BUILDING_SHARE):
            return
        subset = Subset(whole.within(share), np.flatnonzero(self._open.mask))
        request = subset.request
        search = search_for(request, cuts_per_color)
        unit = request.weights.unit
        bound_in_units = search.run(int(self._value / unit), _MOST_STEPS, may_give_up)
        tree = search.translation(subset.calls).tree(bound_in_units * unit, search.steps)
        bound = self._open.bound_by(tree, self._value)
        self._open.use_search(search, subset.calls)

        solution = self.best
        if self.has_one_color and search.better is not None:
            solution = subset.as_whole(search.model.answer(search.better))
        self._keep(replace(solution, bound=bound))
        self.is_branch_and_cut_quick = not request.budget.is_spent
        can_choose = self.is_branch_and_cut_quick or search.better is not None
        if can_choose and not self.has_one_color and not self.is_over:
            self._choosing = ChooseAndColor(Subset(whole, subset.calls), search)
            self.try_choices(1, share)

    def try_choices(self, count: int, share: float) -> None:
        """Try to colour so many choices of calls that keep the loads."""
        choosing = self._choosing
        budget = self._request.budget.share(share)
        for _ in range(count):
            if choosing is None or not choosing.is_promising or self.is_over or budget.is_spent:
                return
            self._keep(choosing.attempt(budget) or self.best)

    def try_cpsat(self, effort: int) -> None:
        """Give CP-SAT one turn. A second would only begin the same search again."""
        if self._has_tried_cpsat:
            return
        self._close_calls()
        whole = self._request
        is_open = self._open.mask | self.best.served
        layers = whole.usable_wavelengths
        model_size = layers * is_open[whole.instance.legs.call].sum()
        suits_cpsat = self.has_one_color and whole.call_count <= _FEW_CALLS
        share = 0.6 if self.has_one_color else 0.4
        if layers == 2 and model_size <= _SMALL_MODEL:
            suits_cpsat = True
            share = 0.75
        if self.is_over or not (suits_cpsat or model_size <= _MODEL_SIZE_PER_EFFORT * effort):
            return
        self._has_tried_cpsat = True

        # The calls of `best` are among these, so a bound on them holds for all.
        subset = Subset(whole.within(share), np.flatnonzero(is_open))
        start = replace(subset.part_of(self.best), bound=self.best.bound)

        def report(answer: Answer) -> None:
            whole.report(replace(subset.as_whole(answer), bound=answer.bound))

        request = replace(subset.request, report=report)
        if self.has_one_color and not request.problem.recovers:
            found = prove_by_cpsat(request, start, formulate=CompactFormulation, lean=True)
        else:
            found = prove_by_cpsat(request, start)
        self._keep(replace(subset.as_whole(found), bound=found.bound))

    @property
    def _value(self) -> Fraction:
        return self._request.objective(self.best)

    def _close_calls(self) -> None:
        """Rule out the calls that lose more than the gap. A heavier `best` rules out more."""
        if self.is_over:
            return
        self._open.close(self._value)
        if not self._open.mask.any():
            self._keep(replace(self.best, bound=self._open.bound_without_calls(self._value)))

    def _keep(self, answer: Answer) -> None:
        # Of equal solutions the new one is kept, so that the next search starts somewhere else.
        solution = self._request.best(answer, self.best)
        bound = self._request.combined(self.best, answer).bound
        self.best = Answer(solution.routing, solution.colors, bound)
        self._request.report(self.best)
