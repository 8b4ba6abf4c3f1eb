"""The calls that a better selection may still serve, and the reasons why the others are out."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from solvers.core import costs
from solvers.core.contract import Bound, Request
from solvers.heuristics.warm_start import servable_calls
from solvers.model.arrays import Ints
from solvers.proofs.arguments import Exclusion, Narrowed, Prices, Tree
from solvers.proofs.linear.branch_and_cut import BranchAndCut
from solvers.proofs.linear.leaves import Appraisal
from solvers.proofs.steps import Leaf


class _Test(NamedTuple):
    """The profits of some calls, and a function that gives the prices behind them."""

    calls: Ints
    appraisal: Appraisal
    prices: Callable[[], Prices]


class OpenCalls:
    """A call is *open* until prices show that it loses more than the gap. `mask` marks those."""

    def __init__(self, request: Request) -> None:
        self.mask = np.zeros(request.call_count, bool)
        self.mask[servable_calls(request)] = True
        self._request = request
        self._exclusions: list[Exclusion] = []
        self._of_all_calls: _Test | None = None
        self._of_search: _Test | None = None

    def use_prices(self, prices: Prices, appraisal: Appraisal) -> None:
        """From now on, test the calls by these prices, which are for all calls."""
        self._of_all_calls = _Test(np.arange(len(self.mask)), appraisal, lambda: prices)

    def use_search(self, search: BranchAndCut, calls: Ints) -> None:
        """From now on, test the calls also by the root of this search among the open `calls`."""
        by_row, appraisal = search.root_prices()
        translation = search.translation(calls)
        unit = self._request.weights.unit
        prices = cache(lambda: translation.prices(by_row, appraisal, unit))
        self._of_search = _Test(calls, appraisal, prices)

    def close(self, value: Fraction) -> None:
        """Rule out the calls that no solution heavier than `value` serves."""
        heavier = int(value / self._request.weights.unit) + 1
        for test in (self._of_all_calls, self._of_search):
            if test is None:
                continue
            self._request.budget.spend(costs.EXACT_VARIABLE * len(test.calls))
            is_closed = self.mask[test.calls] & ~test.appraisal.can_reach(heavier)
            if is_closed.any():
                closed = test.calls[is_closed]
                prices = test.prices()
                loss = test.appraisal.losses[is_closed].min()
                self._exclusions.append(Exclusion(closed, prices.lemmas, prices.leaf, loss))
                self.mask[closed] = False

    def bound_by(self, tree: Tree, value: Fraction) -> Bound:
        """Extend a bound on the open calls to all. The closed ones cannot beat `value`."""
        bound = max(tree.value, value)
        return Narrowed(bound, list(self._exclusions), tree.lemmas, tree.steps).bound

    def bound_without_calls(self, value: Fraction) -> Bound:
        """Return `value` as the bound, once no call is open."""
        nothing = Tree(Fraction(0), lemmas=[], steps=[Leaf(scale=1)])
        return self.bound_by(nothing, value)._replace(source=Prices.SOURCE)
