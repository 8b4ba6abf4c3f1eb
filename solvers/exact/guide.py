"""What the prices tell a search: which calls are worth trying, and a first solution."""

import numpy as np

from solvers.core.contract import Answer
from solvers.core.subset import Subset
from solvers.heuristics.refitting import Refitting
from solvers.model.arrays import Bools
from solvers.proofs.finders.edge_prices import EdgePriceFinder
from solvers.proofs.linear.linear_program import Floats

_LOSS_FOR_ALL = 1.0  # from here on, the calls outside the model are candidates too


class Guide:
    """Advice from the fractional selection of a finder that has had a turn."""

    def __init__(self, finder: EdgePriceFinder) -> None:
        assert finder.priced is not None
        assert finder.pricing is not None
        self._finder = finder
        self._request = finder.request
        self._priced = finder.priced
        self._pricing = finder.pricing
        self._top_blocks = finder.request.instance.legs.top_blocks

    @property
    def shares(self) -> Floats:
        """How much of each call the fractional selection serves."""
        shares = np.zeros(self._request.call_count)
        shares[self._priced.calls] = self._pricing.served
        return shares

    def candidates(self, best: Answer, is_open: Bools, loss: float) -> Subset:
        """Return the calls of `best`, and open ones that lose less than `loss` of their gain."""
        priced = self._priced.calls
        is_near = self._pricing.is_near(loss) & (is_open & ~best.served)[priced]
        near = priced[self._pricing.best_first(np.flatnonzero(is_near))]
        if loss >= _LOSS_FOR_ALL:
            near = np.append(near, np.setdiff1d(np.flatnonzero(is_open), priced))
        near = self._finder.first_that_fit(near)
        calls = np.union1d(near, np.flatnonzero(best.served))
        # With neighbours next to each other, a search finds most of its data in the cache.
        return Subset(self._request, calls[np.argsort(self._top_blocks[calls], kind="stable")])

    def rounded(self, subset: Subset) -> Answer:
        """Return a selection among these calls that follows the fractional one."""
        request = self._request
        priced = self._priced
        pricing = self._pricing
        part = subset.request
        wavelengths = part.usable_wavelengths
        if wavelengths == 1:
            rank = np.full(request.call_count, len(priced.calls))
            best_first = pricing.best_first(np.arange(len(priced.calls)))
            rank[priced.calls[best_first]] = np.arange(len(priced.calls))
            order = np.argsort(rank[subset.calls], kind="stable")
        else:
            # First-fit cannot colour all calls that keep the loads, so the heavy ones go first.
            random = np.random.default_rng(request.seed)
            is_left_out = self.shares[subset.calls] <= random.random(part.call_count)
            weights = part.weights.units.astype(float)
            order = np.lexsort((random.random(part.call_count), -weights, is_left_out))

        all_savings = np.zeros(len(request.instance.legs))
        all_savings[priced.legs] = pricing.model.backward_profits(pricing.turning_profits)
        savings = all_savings[subset.legs]
        sides = part.plain_routing.sides
        if not request.problem.keeps_paths:
            sides = part.instance.legs.sides_where_free(np.where(savings == 0, sides, savings > 0))
        return Refitting(part).colored(order, sides, wavelengths)
