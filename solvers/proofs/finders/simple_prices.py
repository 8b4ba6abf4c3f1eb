"""Prices that fit into a sentence: with a small denominator, on edges and on groups of calls.

The simplex method only suggests them, and the bound is then worked out in whole numbers.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from solvers.core.budget import Budget
from solvers.core.contract import Request
from solvers.core.scipy_highs import linprog
from solvers.model.arrays import Bools, ints
from solvers.model.problem import RECOVERY, SELECTION
from solvers.proofs.arguments import Argument, Prices
from solvers.proofs.conflicts import Conflicts
from solvers.proofs.finder import Finder, Purpose, Turn
from solvers.proofs.groups import MOST_CALLS_FOR_CYCLES, CliqueSearch, checked, overfull_odd_cycles
from solvers.proofs.integers import BigInts
from solvers.proofs.linear.leaves import Appraisal, appraised, by_used_row
from solvers.proofs.linear.linear_program import Floats
from solvers.proofs.linear.refinement import refined
from solvers.proofs.linear.relaxation import Inequalities, Relaxation, stacked
from solvers.proofs.linear.translation import Translation
from solvers.proofs.steps import Group

_MOST_HOPS = 4_000_000
_MOST_ROUNDS = 20  # of adding calls or groups
_ADMITTED_AT_ONCE = 500  # or else as many as are admitted already
_SMALL_DENOMINATOR = 120
_FINE_DENOMINATOR = 10**9
_RESOLUTION = 10**6  # A program in floats can be relied on to one part in this many.
_TOLERANCE = 1e-4


class SimplePriceFinder(Finder):
    """Gives groups a price only if edges are not enough, and odd cycles only if cliques are not."""

    PROBLEMS = (*SELECTION, *RECOVERY)
    PURPOSES = Purpose.EXPLAINING  # Branch and cut is stronger, but has no sentence.

    def arguments(self, turn: Turn) -> Iterator[Argument]:
        if self.request.instance.legs.size.sum() > _MOST_HOPS or turn.budget.is_spent:
            return
        program = _Program(self.request, turn.budget)
        program.admit(self.request.weights.units)
        for _ in range(_MOST_ROUNDS):
            solved = program.solve()
            if solved is None:
                return
            served, suggested = solved
            # Coarser prices make a simpler reason, and often prove as much.
            candidates = []
            for denominator in sorted({1, 2, _common_denominator(suggested)}):
                prices, appraisal = program.rounded(suggested, denominator)
                candidates.append(prices)
            yield min(candidates, key=lambda prices: prices.value)
            if not program.admit(appraisal.profits) and not program.add_overfull_groups(served):
                return


class _Program:
    """The relaxation, with a row for each group that was added.

    Of thousands of calls, most are too long or too light to matter. So the program has only those
    that were *admitted*. The prices are applied to all calls, so the bound is true in any case.
    """

    def __init__(self, request: Request, budget: Budget) -> None:
        self._request = request
        self._budget = budget
        self._model = Relaxation.of_selection(request)
        self._rows = self._model.all_rows()
        self._groups: dict[int, Group] = {}  # by row
        self._is_admitted = np.zeros(request.call_count, bool)

        # Weights are counted in their greatest common divisor, so that every sum of them is whole.
        units = request.weights.units.tolist()
        self._divisor = math.gcd(*units)
        self._gains: BigInts = np.array([unit // self._divisor for unit in units], object)
        self._heaviest = int(self._gains.max())

    def admit(self, profits: BigInts) -> bool:
        """Admit the calls with the greatest profit per link, and say whether any was waiting."""
        waiting = np.flatnonzero((profits > 0) & self._model.possible & ~self._is_admitted)
        lengths = self._request.plain_routing.edges.lengths[waiting]
        best_first = np.argsort(-profits[waiting].astype(float) / lengths, kind="stable")
        count = max(_ADMITTED_AT_ONCE, int(self._is_admitted.sum()))
        self._is_admitted[waiting[best_first[:count]]] = True
        return len(waiting) > 0

    def solve(self) -> tuple[Floats, BigInts] | None:
        """Return how much of each call is served and a suggested price for each row, or None.

        A suggested price is a whole number, to be divided by `_FINE_DENOMINATOR`.
        """
        model = self._model
        variables = model.variables_of(self._is_admitted)
        rows = Inequalities(self._rows.matrix[:, variables], self._rows.limits)
        # The calls' own variables come first, and only they earn anything.
        calls = np.flatnonzero(self._is_admitted)
        gains = np.zeros(len(variables), object)
        gains[: len(calls)] = self._gains[calls]
        # A bundle's row limits its variable. A second limit could take that row's price.
        upper = np.where(variables < model.call_count, 1, model.upper[variables] + 1)

        result = linprog(
            (-gains / self._heaviest).astype(float),
            rows.matrix,
            rows.limits,
            bounds=np.column_stack((np.zeros(len(upper)), upper)),
            method="highs-ds",
            options={"time_limit": self._budget.library_seconds()},
        )
        if not result.success:
            return None
        point = result.x
        # The dual values count in units of the heaviest call.
        error = self._heaviest * _FINE_DENOMINATOR
        scaled = np.maximum(-result.ineqlin.marginals, 0) * float(error)
        suggested = np.array([round(price) for price in scaled.tolist()], object)

        # Where the weights have more digits than a program sees, each round yields some more.
        while self._heaviest >= _RESOLUTION and error > _FINE_DENOMINATOR:
            error //= _RESOLUTION
            better = refined(gains * _FINE_DENOMINATOR, upper, rows, suggested, error, self._budget)
            if better is None:
                break
            point, suggested = better

        served = np.zeros(model.call_count)
        served[calls] = point[: len(calls)]
        suggested[model.bundle_rows] = 0
        return served, suggested

    def rounded(self, suggested: BigInts, denominator: int) -> tuple[Prices, Appraisal]:
        """Round the suggested prices to fractions, and work out exactly what those prove."""
        weights = self._request.weights
        steps = (suggested * denominator + _FINE_DENOMINATOR // 2) // _FINE_DENOMINATOR
        by_row = by_used_row(steps * self._divisor)
        appraisal = appraised(self._model, weights.units, self._rows, by_row, scale=denominator)
        translation = Translation(self._model, self._rows, self._groups)
        prices = translation.prices(by_row, appraisal, weights.unit)
        whole_bound = appraisal.bound - appraisal.bound % self._divisor
        return replace(prices, value=whole_bound * weights.unit), appraisal

    def add_overfull_groups(self, served: Floats) -> bool:
        """Add groups of which more is served than they can take, and say whether there were any."""
        if self._request.call_count > MOST_CALLS_FOR_CYCLES:
            return False
        width = self._model.width
        conflicts, clique_search = self._conflicts
        found = [[clique] for clique in clique_search.overfull(served, width, len(self._groups))]
        if not found:
            cycles = overfull_odd_cycles(conflicts, served / width)
            found = [[ints([call]) for call in cycle] for cycle in cycles]

        groups = []
        for parts in found:
            group = checked(Group(parts), conflicts)
            if served[group.calls].sum() > width * group.per_color + _TOLERANCE:
                groups.append(group)
        self._groups |= enumerate(groups, start=len(self._rows.limits))
        self._rows = stacked(self._rows, self._model.group_rows(groups))
        return len(groups) > 0

    @cached_property
    def _conflicts(self) -> tuple[Bools, CliqueSearch]:
        calls = np.arange(self._request.call_count)
        matrix = Conflicts(self._request, calls).matrix()
        return matrix, CliqueSearch(Conflicts.among_first(self._request, calls), self._budget)


def _common_denominator(suggested: BigInts) -> int:
    """Return the least denominator that makes all prices nearly whole, or else a large one."""
    fractional_parts = np.unique((suggested % _FINE_DENOMINATOR).astype(float)) / _FINE_DENOMINATOR
    for denominator in range(1, _SMALL_DENOMINATOR + 1):
        multiples = fractional_parts * denominator
        if np.abs(multiples - multiples.round()).max(initial=0) < _TOLERANCE:
            return denominator
    return _FINE_DENOMINATOR
