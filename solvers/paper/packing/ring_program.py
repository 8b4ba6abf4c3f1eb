"""The linear programs that route one ring, and Wilfong and Winkler's rounding of their solutions.

Let x(i) of the calls on arc i go backward, let k = Σ x, and let f(e) of those k calls have link e
on their forward arc. With base(e) the load when all calls go forward, the load of e is

    undirected:   base(e) + k − 2f(e)
    bidirected:   base(e) − f(e) forward, and k − f(e) backward.

For a whole k and a whole load limit, this asks for f(e) to reach a whole number. A fractional
solution then rounds without loss; `_rounded` says why. So only k has to be kept whole.
"""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import Bounds, LinearConstraint

from solvers.core import costs
from solvers.core.budget import Budget
from solvers.core.memory import spare_bytes
from solvers.core.scipy_highs import milp
from solvers.model.arrays import Ints, ints
from solvers.paper.packing.ring import Ring

Floats = NDArray[np.float64]

_TOLERANCE = 1e-6
_INFEASIBLE = 2  # a status of SciPy's milp
_OUT_OF_TIME = 1
_ANY_VALUE = (0, np.inf)
# HiGHS cannot be stopped while it loads and presolves a program. A term is a link times an arc.
_FEW_TERMS = 20_000
_PROGRAM_SHARE = 0.33  # the most that one program may take of the budget
_BYTES_PER_TERM = 200


class OutOfTimeError(Exception):
    """A ring could not be routed within the budget, or not in the memory that is left."""


class RingProgram:
    """The routing of a ring when only the loads of some of its `links` are limited.

    Every program has the variables x and one more, which is the load or stands for k.
    """

    def __init__(self, ring: Ring, links: Ints, budget: Budget) -> None:
        self._ring = ring
        self._budget = budget
        self._terms = len(links) * len(ring.counts) * (2 if ring.bidirected else 1)
        self._check_budget()
        on_forward_side = ring.on_forward_side(links)
        on_short_side = on_forward_side != (ring.shortest > 0)
        # An arc whose short side avoids all these links does best to stay there, and needs no x.
        self._arcs = np.flatnonzero(on_short_side.any(axis=0))
        self._counts = ring.counts[self._arcs]
        self._detours = ring.detours[self._arcs]
        self._crosses = ints(on_forward_side[:, self._arcs])  # f = crosses @ x
        self._base = self._crosses @ self._counts

    @cached_property
    def fractional_load(self) -> int:
        """The least load if calls may be split, rounded up. No routing of the ring has less."""
        # Each row times x is a load less its constant part, and the last variable is the limit.
        if self._ring.bidirected:
            rows = np.vstack((-self._crosses, 1 - self._crosses))
            upper = np.concatenate((-self._base, np.zeros_like(self._base)))
        else:
            rows = 1 - 2 * self._crosses
            upper = -self._base
        prices = np.append(np.zeros_like(self._counts), 1)
        loads = LinearConstraint(_with_column(rows, -1), -np.inf, upper)
        solution = self._solve(prices, loads, _ANY_VALUE)
        assert solution is not None  # a large enough load is always possible
        return math.ceil(float(solution[-1]) - _TOLERANCE)

    def shortest_within(self, limit: int) -> Ints | None:
        """Return how many calls of each arc go backward, or None if `limit` cannot be kept.

        No routing that keeps the limit on the program's links uses fewer links in total.
        """
        candidates = list(self._candidates(limit))
        if not candidates:
            return None
        backward = self._ring.shortest.copy()
        backward[self._arcs] = min(candidates, key=lambda x: int(x @ self._detours))
        return backward

    def _candidates(self, limit: int) -> Iterator[Ints]:
        """Yield a few whole x within the limit, among which is a shortest one."""
        prices = np.append(self._detours, 0)
        for constraints in self._cases(limit):
            relaxed = self._solve(prices, constraints, _ANY_VALUE)
            if relaxed is None:
                continue
            best_j = relaxed[-1]
            if abs(best_j - round(best_j)) < _TOLERANCE:
                yield _rounded(relaxed[:-1])
                continue
            # The least cost is convex in j, so the best whole j is next to the best fractional one.
            for j in (math.floor(best_j), math.ceil(best_j)):
                solution = self._solve(prices, constraints, (j, j))
                if solution is not None:
                    yield _rounded(solution[:-1])

    def _cases(self, limit: int) -> Iterator[LinearConstraint]:
        """Yield the load limit as constraints on x and a last variable j, which determines k."""
        minus_f = _with_column(-self._crosses, 0)
        j_minus_f = _with_column(-self._crosses, 1)
        if self._ring.bidirected:
            # With k = j, the limits are base − f ≤ limit and j − f ≤ limit.
            rows = np.vstack((minus_f, j_minus_f))
            upper = np.concatenate((limit - self._base, np.full_like(self._base, limit)))
            yield _with_total(rows, upper, step=1, remainder=0)
            return
        # With k = 2j + parity, the limit is base + parity + 2(j − f) ≤ limit. As j − f is whole in
        # every routing, its bound may be rounded down. That is why the parities are taken apart.
        for parity in (0, 1):
            upper = (limit - self._base - parity) // 2
            yield _with_total(j_minus_f, upper, step=2, remainder=parity)

    def _solve(
        self, prices: Ints, constraints: LinearConstraint, last_range: tuple[float, float]
    ) -> Floats | None:
        """Minimise with the last variable in `last_range`. Return None if there is no solution."""
        lower = np.append(np.zeros_like(self._counts), last_range[0])
        upper = np.append(self._counts, last_range[1])
        # SciPy checks each option anew for each ring, so an infinite limit is not passed.
        self._check_budget()
        budget = self._budget
        options = {"time_limit": budget.library_seconds()} if budget.deadline < math.inf else {}
        budget.spend(costs.HIGHS_CALL + costs.RING_TERM * self._terms)
        # With no integer variables milp solves a linear program, with less overhead than linprog.
        result = milp(prices, constraints=constraints, bounds=Bounds(lower, upper), options=options)
        if result.status == _OUT_OF_TIME:
            budget.note_the_clock()
            raise OutOfTimeError
        if result.status == _INFEASIBLE:
            return None
        if not result.success:
            raise ArithmeticError(f"the linear program failed: {result.message}")
        return np.asarray(result.x)

    def _check_budget(self) -> None:
        """Raise OutOfTimeError if a program could not even be loaded."""
        budget = self._budget
        if budget.is_spent:
            raise OutOfTimeError
        if budget.left < math.inf and self._terms > _FEW_TERMS:
            is_affordable = budget.allows(costs.RING_TERM * self._terms, _PROGRAM_SHARE)
            if not is_affordable or self._terms * _BYTES_PER_TERM > spare_bytes():
                raise OutOfTimeError


def _with_column(rows: Ints, value: int) -> Ints:
    """Append the last variable's column, with `value` in every row."""
    return np.column_stack((rows, np.full(len(rows), value)))


def _with_total(rows: Ints, upper: Ints, step: int, remainder: int) -> LinearConstraint:
    """Return the constraints rows @ (x, j) ≤ upper and Σ x = step · j + remainder."""
    arc_count = rows.shape[1] - 1
    total_row = np.append(np.ones(arc_count), -step)
    lower = np.full(len(upper), -np.inf)
    return LinearConstraint(
        np.vstack((rows, total_row)), np.append(lower, remainder), np.append(upper, remainder)
    )


def _rounded(x: Floats) -> Ints:
    """Make an optimal x with a whole sum whole, by rounding its prefix sums down.

    That keeps k and every whole x(i), and changes the sum over any run of arcs that follow each
    other round the ring by less than 1.

    Among the arcs with a fractional x, none contains another: otherwise, moving some x from the
    inner arc to the outer one would lower no f(e), and shorten the routing. So the fractional arcs
    on any link e are such a run, and f(e) changes by less than 1. It is whole afterwards, so it
    still reaches every whole number that it reached before.

    The routing gets no longer either. Suppose that a uniformly random amount from [0, 1) is added
    to all prefix sums first. The result is always a solution, and on average it is x. As no
    solution is shorter than x, every possible result is as short as x, the one for 0 included.
    """
    prefix_sums = ints(np.floor(np.cumsum(x) + _TOLERANCE))
    return np.diff(prefix_sums, prepend=0)
