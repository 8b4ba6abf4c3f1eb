"""Lagrangian prices on the edges and on cuts, and the bound that they prove.

Let every edge charge a price of 0 or more to each call that uses it. A call's *profit* is its gain
less the price of its cheapest route. An edge holds at most W calls, so no selection gains more than
W times all prices, plus all positive profits. A *cut*, such as a clique, is priced like an edge.

That holds for any prices. They are sought in floating point, but the bound is worked out in
integers, as one leaf of a proof (see leaves.py).
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array, vstack

from solvers.core import costs
from solvers.core.budget import Budget
from solvers.core.contract import Request
from solvers.model.arrays import Bools, Ints, ints
from solvers.proofs.conflicts import Conflicts
from solvers.proofs.groups import CliqueSearch
from solvers.proofs.linear.first_order import Iterate, iterate
from solvers.proofs.linear.linear_program import Floats
from solvers.proofs.linear.parity_cuts import parity_cuts
from solvers.proofs.linear.relaxation import Inequalities, Relaxation, stacked
from solvers.proofs.linear.translation import Halving, Origin, Translation
from solvers.proofs.steps import Group

_FIRST_TERMS = 700_000  # the calls that the first round looks at have about so many
_GROWTH = 1.5  # a later round has up to this many times the terms of the calls in use
_NEAR = 0.3  # a call stays in the program while it loses less than this share of its gain
_NEAR_FOR_CLIQUES = 1.5
_FIRST_STEPS = 60
_MOST_STEPS = 200  # of one round
_SETTLED = 0.02
_WORK_FOR_CUTS = 0.3  # with less left, none are sought
_MOST_CLIQUE_TERMS = 20_000  # that a round adds; a large program may add as many as it has calls
_NOISE = 0.01  # a value this near to a whole number counts as whole
_MOST_FRACTIONAL = 12_000
_MOST_PARITY_CUTS = 100
_MOST_PARITY_TERMS = 1_000_000  # of one round


class Pricing:
    """A search for the prices that give the least bound, which goes on round by round.

    The rows are those of the model's edges, then those of its bundles, then the cuts.

    Attributes:
        served: The share of each call that the fractional selection serves.
        profits: Each call's profit, in units of the mean gain.
        turning_profits: For each bundle, how much cheaper its second side is than its first.
        estimate: The least bound so far, in floating point.
    """

    def __init__(self, request: Request, model: Relaxation, uses_cuts: bool) -> None:
        self.model = model
        self._uses_cuts = uses_cuts
        self._request = request
        units = request.weights.units
        self._mean_gain = int(units.sum()) / len(units)
        self._gains = np.zeros(model.size)
        self._gains[: len(units)] = units / self._mean_gain
        self.call_gains = self._gains[: len(units)]

        rows = self._rows = model.all_rows()
        self._matrix = rows.matrix.astype(np.float32).tocsc()
        self._limits = rows.limits.astype(np.float32)
        self._cuts = model.group_rows([])
        self._origins: list[Origin] = []  # of the cuts
        self._cliques: CliqueSearch | None = None
        self._state = Iterate(np.zeros(model.size, np.float32), np.zeros_like(self._limits))
        self._rounds = 0
        self._wants_cuts = False

        self.estimate = np.inf
        self._evaluate()
        # The first round has no prices to go by, and takes the calls with the most gain per edge.
        self._terms = np.diff(self._matrix.indptr)[: len(units)] + 1
        self._activate(np.argsort(-self.call_gains / self._terms, kind="stable"), _FIRST_TERMS)

    @property
    def served(self) -> Floats:
        return self._state.point[: self.model.call_count].astype(float)

    def improve(self, budget: Budget) -> None:
        """Do one round: add cuts, and take steps on the calls that may be served."""
        if self._uses_cuts and self._wants_cuts and self._request.budget.allows(_WORK_FOR_CUTS):
            self._renew_cuts()
        self._rounds += 1
        budget.spend(20 * costs.PASS + costs.SCANNED_TERM * self._matrix.nnz)
        before = self.estimate

        columns = self.model.variables_of(self._is_active)
        matrix = vstack((self._matrix[:, columns], self._cuts.matrix[:, columns]))
        matrix = csr_array(matrix, dtype=np.float32)
        limits = np.append(self._limits, self._cuts.limits.astype(np.float32))
        gains = self._gains[columns].astype(np.float32)
        upper = self.model.upper[columns].astype(np.float32)

        # A row without these calls needs no price. Leaving it out keeps the steps short.
        rows = np.flatnonzero(np.diff(matrix.indptr))
        point, multipliers, balance = self._state
        start = Iterate(point[columns], multipliers[rows], balance)
        steps = min(_FIRST_STEPS * self._rounds, _MOST_STEPS)
        # A bundle's variable counts calls, of which one edge takes up to W.
        scales = np.clip(upper, 1, self.model.width)
        end = iterate(matrix[rows], limits[rows], gains, upper, start, steps, budget, scales)

        self._state = Iterate(np.zeros_like(point), np.zeros_like(multipliers), end.balance)
        self._state.point[columns] = end.point
        self._state.multipliers[rows] = end.multipliers
        self._evaluate()
        if self._cliques is None:
            # Cuts are sought once the edges alone gain little, since that takes time.
            self._wants_cuts = self._rounds > 1 and self.estimate > (1 - _SETTLED) * before
        # Prices that are still low make most calls look good. Taking all in would slow the steps.
        near = self.best_first(np.flatnonzero(self.is_near(_NEAR)))
        self._activate(near, max(_FIRST_TERMS, _GROWTH * self._terms[self.served > 0].sum()))

    def is_near(self, share: float) -> Bools:
        """Mark the calls that are served at all, or lose less than this share of their gain."""
        return (self.served > 0) | (self.profits > -share * self.call_gains)

    def best_first(self, calls: Ints) -> Ints:
        """Sort calls by how much of each is served, and then by their profit for their gain."""
        profit_shares = self.profits[calls] / self.call_gains[calls]
        return calls[np.lexsort((-profit_shares, -self.served[calls].round(2)))]

    def whole_prices(
        self, scale: int, calls: Ints
    ) -> tuple[Inequalities, dict[int, int], Translation]:
        """Return the rows of the best prices so far, and those prices times `scale`, by row.

        The translation is for a request in which the model's calls have the numbers `calls`.
        """
        prices, cuts, origins = self._best
        scaled = np.rint(np.nan_to_num(prices.astype(float), posinf=0) * (self._mean_gain * scale))
        by_row = {row: int(scaled[row]) for row in np.flatnonzero(scaled > 0).tolist()}
        rows = stacked(self._rows, cuts)
        by_cut_row = dict(enumerate(origins, start=len(self._rows.limits)))
        return rows, by_row, Translation(self.model, rows, by_cut_row, calls)

    def _activate(self, calls: Ints, most_terms: float) -> None:
        """Let the next round look at the first of these calls, with up to so many terms."""
        self._is_active = np.zeros(self.model.call_count, bool)
        self._is_active[calls[np.cumsum(self._terms[calls]) <= most_terms]] = True

    def _evaluate(self) -> None:
        """Work out the profits at the present prices, and keep those if they are the best yet."""
        model = self.model
        edge_count = len(model.edges.limits)
        prices = self._state.multipliers.copy()
        prices[edge_count : len(self._limits)] = 0  # `model.profits` knows what a bundle's row says
        row_prices, cut_prices = np.split(prices, [len(self._limits)])

        remainder = self._gains - self._matrix.T @ row_prices - self._cuts.matrix.T @ cut_prices
        self.profits = model.profits(remainder)
        self.turning_profits = remainder[model.call_count :]

        limit_total = model.width * row_prices.sum(dtype=float) + self._cuts.limits @ cut_prices
        total = limit_total + np.maximum(self.profits, 0).sum()
        if total * self._mean_gain < self.estimate:
            self.estimate = total * self._mean_gain
            self._best = (prices, self._cuts, self._origins)

    def _renew_cuts(self) -> None:
        """Drop the cuts that have no price and room to spare, and add some that are broken."""
        model = self.model
        served = self.served
        if self._cliques is None or self._rounds.bit_count() == 1:  # in the rounds 2, 4, 8, …
            near = np.flatnonzero(self.is_near(_NEAR_FOR_CLIQUES))
            conflicts = Conflicts.among_first(self._request, self.best_first(near))
            self._cliques = CliqueSearch(conflicts, self._request.budget)
        cliques = self._cliques.overfull(served, model.width, self._rounds)
        terms = np.cumsum([len(clique) for clique in cliques])
        cliques = cliques[: np.searchsorted(terms, max(_MOST_CLIQUE_TERMS, len(served))) + 1]

        point, multipliers, balance = self._state
        row_prices, cut_prices = np.split(multipliers, [len(self._limits)])
        is_full = self._cuts.matrix @ point > 0.99 * self._cuts.limits
        kept = np.flatnonzero((cut_prices > 0) | is_full)
        parts = [Inequalities(self._cuts.matrix[kept], self._cuts.limits[kept])]
        groups = [Group([clique]) for clique in cliques]
        parts.append(model.group_rows(groups))
        self._origins = [*(self._origins[cut] for cut in kept.tolist()), *groups]
        if model.width == 1:  # with more colours, they gain too little
            for row, origin in self._parity_rows(point.astype(float)):
                parts.append(row)
                self._origins.append(origin)
        self._cuts = stacked(*parts)
        self._wants_cuts = len(self._cuts.limits) > 0

        new_prices = np.zeros(len(self._cuts.limits) - len(kept), np.float32)
        multipliers = np.concatenate((row_prices, cut_prices[kept], new_prices))
        self._state = Iterate(point, multipliers, balance)

    def _parity_rows(self, point: Floats) -> Iterator[tuple[Inequalities, Halving]]:
        """Yield parity cuts that the point breaks, unless too much of it is fractional.

        They are sought on the variables in use alone. Any other variable then gets half of its
        coefficient in the sum, rounded down, which is sound since it is not negative.
        """
        rows = self._rows
        budget = self._request.budget
        point = np.where(np.abs(point - np.rint(point)) < _NOISE, np.rint(point), point)
        if np.count_nonzero(point % 1) > _MOST_FRACTIONAL:
            return
        in_use = np.flatnonzero(point)
        narrow_rows = Inequalities(rows.matrix[:, in_use], rows.limits)
        upper = self.model.upper[in_use]
        terms = 0
        for cut in parity_cuts(narrow_rows, point[in_use], upper, _MOST_PARITY_CUTS, budget):
            coefficients = rows.matrix[cut.halved_rows].sum(axis=0) // 2
            coefficients[in_use] = cut.coefficients
            row = Inequalities(csr_array(coefficients[None]), ints([cut.limit]))
            yield row, Halving(cut.halved_rows)
            terms += row.matrix.nnz
            if terms > _MOST_PARITY_TERMS:
                return
