"""Prices for a selection or a recovery of any size, by the first-order method of pricing.py."""

from collections.abc import Iterator

import numpy as np

from solvers.core import costs
from solvers.core.allowed_sides import allowed_sides
from solvers.core.contract import Request
from solvers.core.subset import Subset
from solvers.model.arrays import Ints
from solvers.model.problem import RECOVERY, SELECTION
from solvers.proofs.arguments import Argument, Prices
from solvers.proofs.finder import Finder, Purpose, Turn
from solvers.proofs.linear.leaves import SCALE, Appraisal, appraised
from solvers.proofs.linear.pricing import Pricing
from solvers.proofs.linear.relaxation import Relaxation
from solvers.proofs.linear.route_prices import least_route_prices

MANY_CALLS = 600  # below this, the simplex method is quick enough

# A leg has as many *hops* as its block has nodes, which is what both its sides take together.
_MOST_HOPS = 12_000_000  # in the model, or among the candidates; they take about 60 bytes each
_BUILDING_SHARE = 0.33
_SHARE_BEFORE_OTHERS = 0.4  # of a turn that the finders after this one have to share
_SHORT_SCALE = 100  # A sentence gives its prices to two places.
_LEAST_PROGRESS = 2e-4  # of the bound, in one round
_LEAST_SHARE_OF_GAP = 0.005
_MOST_STALLED_ROUNDS = 3


class EdgePriceFinder(Finder):
    """Looks for better prices, until its turn is over or the bound has stalled.

    If the budget or the memory does not suffice for all calls, the prices are sought for those with
    the most weight per link. The other calls then pay the same prices, so the bound holds for all.

    Attributes:
        priced: The calls that the prices are sought for, from the first turn on.
        pricing: The search among those.
        best: The best prices so far, with the profits of all calls at those.
    """

    PROBLEMS = (*SELECTION, *RECOVERY)

    def __init__(self, request: Request, purpose: Purpose) -> None:
        super().__init__(request, purpose)
        self.priced: Subset | None = None
        self.pricing: Pricing | None = None
        self.best: tuple[Prices, Appraisal] | None = None
        self._stalled_rounds = 0

    def arguments(self, turn: Turn) -> Iterator[Argument]:
        request = self.request
        leg_count = len(request.instance.legs)
        if request.call_count < MANY_CALLS:
            return
        if not request.budget.allows(costs.ROUTED_LEG * leg_count):
            return
        budget = turn.budget
        if self.purpose is not Purpose.SOLVING:
            budget = budget.share(_SHARE_BEFORE_OTHERS)
        if self.priced is None or self.pricing is None:
            self.priced, self.pricing = self._set_up()

        pricing = self.pricing
        at_first = pricing.estimate
        while self._stalled_rounds < _MOST_STALLED_ROUNDS and not budget.is_spent:
            before = pricing.estimate
            pricing.improve(budget)
            if pricing.estimate < before * (1 - _LEAST_PROGRESS):
                self._stalled_rounds = 0
            elif not budget.is_spent:  # a round that was cut short shows nothing
                self._stalled_rounds += 1
            # After its first turn, it leaves a gap that it hardly narrows to the searches.
            gap = pricing.estimate - float(turn.goal / request.weights.unit)
            is_slow = before - pricing.estimate < _LEAST_SHARE_OF_GAP * gap
            if is_slow and turn.effort > 0 and self.purpose is Purpose.SOLVING:
                break
        if pricing.estimate < at_first:
            prices, appraisal = self._for_all_calls(self.priced, pricing)
            if self.best is None or appraisal.total < self.best[1].total:
                self.best = (prices, appraisal)
                yield prices

    def first_that_fit(self, order: Ints) -> Ints:
        """Return the first calls of `order` that are within the budget and the memory."""
        legs = self.request.instance.legs
        call_hops = np.add.reduceat(legs.size, legs.offsets[:-1])
        most = min(_MOST_HOPS, int(call_hops[order].sum()))
        most_hops = self.request.budget.affordable(costs.MODEL_HOP, most, _BUILDING_SHARE)
        count = np.searchsorted(np.cumsum(call_hops[order]), most_hops, side="right")
        return order[: max(int(count), 1)]

    def _set_up(self) -> tuple[Subset, Pricing]:
        request = self.request
        weight_per_link = request.weights.units / request.plain_routing.edges.lengths
        densest_first = np.argsort(-weight_per_link.astype(float), kind="stable")
        priced = Subset(request, np.sort(self.first_that_fit(densest_first)))
        # The calls outside the model would be in no cut, and so escape the prices of the cuts.
        has_all = len(priced.calls) == request.call_count
        is_short = self.purpose is Purpose.EXPLAINING
        uses_cuts = has_all and not request.problem.recovers and not is_short
        model = Relaxation.of_selection(priced.request)
        return priced, Pricing(priced.request, model, uses_cuts)

    def _for_all_calls(self, priced: Subset, pricing: Pricing) -> tuple[Prices, Appraisal]:
        """Make the best prices whole, and work out what they prove of all calls."""
        request = self.request
        model = pricing.model
        scale = _SHORT_SCALE if self.purpose is Purpose.EXPLAINING else SCALE
        rows, by_row, translation = pricing.whole_prices(scale, priced.calls)
        inside = appraised(model, priced.request.weights.units, rows, by_row, scale=scale)
        request.budget.spend(costs.SCANNED_TERM * rows.matrix.nnz)

        profits = request.weights.units.astype(object) * scale
        # In a recovery each colour has prices of its own. Paying none only weakens the bound.
        if len(priced.calls) < request.call_count and not request.problem.recovers:
            edge_prices = [by_row.get(row, 0) for row in range(len(model.edge_of_row))]
            profits -= least_route_prices(request, model.edge_of_row, np.array(edge_prices, object))
        profits[priced.calls] = inside.profits
        if request.problem.recovers:
            profits[request.instance.legs.call[~allowed_sides(request).any(axis=1)]] = 0  # cut off
        appraisal = Appraisal(profits, inside.income, scale)
        return translation.prices(by_row, appraisal, request.weights.unit), appraisal
