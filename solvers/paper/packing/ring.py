"""Routing on one ring in polynomial time, by linear programs and Wilfong and Winkler's rounding.

Let x(i) of the calls on arc i go backward, k = Σ x, and let f(e) of those have link e on their
forward arc. With base(e) the load when all go forward, the load of e is

    undirected:   base(e) + k − 2f(e)
    bidirected:   base(e) − f(e) forward, and k − f(e) backward.

For whole k and a whole load limit, this asks for f(e) to reach a whole number. A fractional
solution then rounds without loss, and the linear program's value is convex in k.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import Bounds, LinearConstraint, milp

from solvers.model.arrays import Bools, Ints, ints

Floats = NDArray[np.float64]

_TOLERANCE = 1e-6
_LINKS_PER_ROUND = 24
_INFEASIBLE = 2
_MOST_ENUMERATED = 10_000  # routings times links


@dataclass(frozen=True, eq=False)
class Ring:
    """`counts[i]` calls have the forward arc of `lengths[i]` links from position `starts[i]`.

    No two arcs are equal, and they are sorted by start.
    """

    size: int
    starts: Ints
    lengths: Ints
    counts: Ints
    bidirected: bool

    @cached_property
    def shortest(self) -> Ints:
        """How many calls of each arc go backward on shortest routes."""
        return np.where(2 * self.lengths > self.size, self.counts, 0)

    def loads(self, backward: Ints) -> Ints:
        """Of each link, or of its busier direction."""
        forward_load = self._covering(self.counts - backward)
        backward_load = int(backward.sum()) - self._covering(backward)
        if self.bidirected:
            return np.maximum(forward_load, backward_load)
        return ints(forward_load + backward_load)

    def _covering(self, counts: Ints) -> Ints:
        changes = np.zeros(2 * self.size, np.int64)
        np.add.at(changes, self.starts, counts)
        np.subtract.at(changes, self.starts + self.lengths, counts)
        return ints(np.cumsum(changes).reshape(2, -1).sum(axis=0))


def route_ring(ring: Ring, limit: int) -> tuple[Ints, int]:
    """How many calls of each arc go backward, and the least load from `limit` up that is possible.

    No routing within that load uses fewer links in total. Only links seen overloaded enter the
    programs, and only the arcs whose short side crosses one, so a huge ring costs little more.
    """
    if ring.size * math.prod((ring.counts[:20] + 1).tolist()) <= _MOST_ENUMERATED:
        return _best_of_all(ring, limit)
    backward, links = ring.shortest, ints([])
    while (loads := ring.loads(backward)).max() > limit:
        overloaded = np.flatnonzero(loads > limit)
        worst = np.array_split(overloaded, min(len(overloaded), _LINKS_PER_ROUND + len(links)))
        if np.isin(overloaded, links).any():
            raise ArithmeticError("rounding overloaded a link: the linear program was inexact")
        links = np.union1d(links, [part[loads[part].argmax()] for part in worst])
        program = _Program(ring, links)
        while (found := program.shortest_within(limit)) is None:
            limit = max(limit + 1, program.fractional_load)
        backward = found
    return backward, limit


def _best_of_all(ring: Ring, limit: int) -> tuple[Ints, int]:
    """For a handful of calls, trying every routing is quicker than setting up one program."""
    routings = np.indices((ring.counts + 1).tolist()).reshape(len(ring.counts), -1).T
    crosses = ints((np.arange(ring.size)[:, None] - ring.starts) % ring.size < ring.lengths).T
    both = ((ring.counts - routings) @ crosses, routings @ (1 - crosses))
    loads = np.maximum((np.maximum if ring.bidirected else np.add)(*both).max(axis=1), limit)
    best = np.lexsort((routings @ (ring.size - 2 * ring.lengths), loads))[0]
    return routings[best], int(loads[best])


class _Program:
    """The ring as `links` see it. The variables are x and one more, for the load or for k."""

    def __init__(self, ring: Ring, links: Ints) -> None:
        self._ring = ring
        crosses: Bools = (links[:, None] - ring.starts) % ring.size < ring.lengths
        self._arcs = np.flatnonzero((crosses != (ring.shortest > 0)).any(axis=0))
        self._crosses = ints(crosses[:, self._arcs])
        self._counts = ring.counts[self._arcs]
        self._base = self._crosses @ self._counts
        self._detours = ring.size - 2 * ring.lengths[self._arcs]

    @cached_property
    def fractional_load(self) -> int:
        crosses, base = self._crosses, self._base
        rows, limits = 1 - 2 * crosses, -base
        if self._ring.bidirected:
            rows, limits = np.vstack((-crosses, 1 - crosses)), np.concatenate((-base, 0 * base))
        costs = np.append(0 * self._counts, 1)
        solution = self._solve(costs, _with_column(rows, -1), limits, (0, np.inf))
        assert solution is not None
        return math.ceil(float(solution[-1]) - _TOLERANCE)

    def shortest_within(self, limit: int) -> Ints | None:
        best = min(self._candidates(limit), key=lambda x: int(x @ self._detours), default=None)
        if best is None:
            return None
        backward = self._ring.shortest.copy()
        backward[self._arcs] = best
        return backward

    def _candidates(self, limit: int) -> Iterator[Ints]:
        """Write k = step·j + parity. The best whole j is next to the best fractional one."""
        crosses, base = self._crosses, self._base
        step = 1 if self._ring.bidirected else 2
        for parity in range(step):
            if self._ring.bidirected:
                rows = np.vstack((_with_column(-crosses, 0), _with_column(-crosses, 1)))
                limits = np.concatenate((limit - base, limit + 0 * base))
            else:
                rows, limits = _with_column(-crosses, 1), (limit - base - parity) // 2
            costs = np.append(self._detours, 0)
            total = (np.append(np.ones(len(self._counts)), -step), parity)
            relaxed = self._solve(costs, rows, limits, (0, np.inf), total)
            if relaxed is None:
                continue
            if abs(relaxed[-1] - round(relaxed[-1])) < _TOLERANCE:
                yield _rounded(relaxed[:-1])
                continue
            for j in (math.floor(relaxed[-1]), math.ceil(relaxed[-1])):
                if (flush := self._solve(costs, rows, limits, (j, j), total)) is not None:
                    yield _rounded(flush[:-1])

    def _solve(
        self,
        costs: Ints,
        rows: Ints,
        limits: Ints,
        last: tuple[float, float],
        total: tuple[Floats, int] | None = None,
    ) -> Floats | None:
        bounds = Bounds(np.append(0 * self._counts, last[0]), np.append(self._counts, last[1]))
        lower = np.full(len(limits), -np.inf)
        if total is not None:
            rows = np.vstack((rows, total[0]))
            lower, limits = np.append(lower, total[1]), np.append(limits, total[1])
        # With no integer variables milp solves a linear program, with less overhead than linprog.
        result = milp(costs, constraints=LinearConstraint(rows, lower, limits), bounds=bounds)
        if not result.success and result.status != _INFEASIBLE:
            raise ArithmeticError(f"the linear program failed: {result.message}")
        return np.asarray(result.x) if result.success else None


def _with_column(rows: Ints, value: int) -> Ints:
    return np.column_stack((rows, np.full(len(rows), value)))


def _rounded(x: Floats) -> Ints:
    """Round the prefix sums down.

    No fractional arc contains another, since shifting to the longer one would shorten the
    routing. So those on a link follow each other round the ring, and f changes by less than 1.
    """
    return np.diff(ints(np.floor(np.cumsum(x) + _TOLERANCE)), prepend=0)
