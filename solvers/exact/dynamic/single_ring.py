"""The heaviest edge-disjoint paths in a single ring.

Once one path is fixed as the *anchor*, the other links form a line, and what is left is weighted
interval scheduling. Each call has one leg here, and option 2c + side is a route of call c.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solvers.core.contract import Request, TooLargeError
from solvers.exact.dynamic.budget import check_clock
from solvers.model.arrays import Bools, Ints, Ragged, ints
from solvers.model.compiled import kernel
from solvers.model.legs import BACKWARD, FORWARD

_MOST_STEPS = 4 * 10**9


def select_in_ring(request: Request, allowed: Bools) -> Ints:
    """The chosen options. O(m²) time for m calls, but O(m³) if bidirected with free routes."""
    arcs, count = _Arcs.of(request), int(allowed.any(axis=1).sum())
    is_hard = request.instance.bidirected and not request.problem.keeps_paths
    if (steps := 8 * count ** (1 + is_hard) * len(allowed)) > _MOST_STEPS:
        raise TooLargeError(f"{count:,} calls on this ring take {steps:,} steps; use exact")
    if not request.instance.bidirected:
        return arcs.heaviest(allowed.ravel())
    forward, backward = (allowed.ravel() & (arcs.sides == side) for side in (FORWARD, BACKWARD))
    one_way = [arcs.heaviest(forward), arcs.heaviest(backward)]
    if not is_hard:
        return np.concatenate(one_way)
    return max([*one_way, *_both_ways(arcs, forward, backward)], key=arcs.weight)


def _both_ways(arcs: "_Arcs", forward: Bools, backward: Bools) -> Iterator[Ints]:
    """For each backward anchor b, the best solution over all forward anchors a.

    Of the calls that fit backward beside b, at most one can go forward, and it may serve as a.
    So the two directions draw on separate calls, and no call is accepted twice.
    """
    for b in np.flatnonzero(backward).tolist():
        check_clock(arcs.request)
        beside_b = backward & arcs.avoiding(b)
        others = forward & ~np.repeat(beside_b[BACKWARD::2], 2)
        others[b - 1] = False
        against = arcs.beside(b, beside_b)
        # Anchors that the backward side does not use leave that side as it is.
        anchors = forward.copy()
        anchors[against - 1] = False
        yield np.concatenate((against, arcs.heaviest(others, anchors)))
        for a in (against[against != b] - 1).tolist():
            without_a = beside_b.copy()
            without_a[a + 1] = False
            yield np.concatenate((arcs.beside(b, without_a), arcs.beside(a, others)))


@dataclass(frozen=True, eq=False)
class _Arcs:
    """Every option as an arc of the ring, with the links between two call ends merged."""

    request: Request
    size: int
    starts: Ints
    lengths: Ints
    weights: Ints
    sides: Ints
    by_end: Ragged

    @classmethod
    def of(cls, request: Request) -> "_Arcs":
        legs = request.instance.legs
        points, starts = np.unique(
            np.column_stack((legs.entry, legs.exit)).ravel(), return_inverse=True
        )
        options, size = np.arange(len(starts)), len(points)
        ends = starts[options ^ 1]
        weights = np.repeat(request.weights.units, 2)
        by_end = Ragged.grouped(ends, options, size)
        return cls(
            request, size, ints(starts), (ends - starts) % size, weights, options % 2, by_end
        )

    def weight(self, options: Ints) -> int:
        return int(self.weights[options].sum())

    def avoiding(self, anchor: int) -> Bools:
        offsets = (self.starts - self.starts[anchor]) % self.size
        return np.asarray((offsets >= self.lengths[anchor]) & (offsets + self.lengths <= self.size))

    def beside(self, anchor: int, usable: Bools) -> Ints:
        return self._best(ints([anchor]), usable)

    def heaviest(self, usable: Bools, anchors: Bools | None = None) -> Ints:
        return self._best(np.flatnonzero(usable if anchors is None else anchors), usable)

    def _best(self, anchors: Ints, usable: Bools) -> Ints:
        gains = np.where(usable, self.weights, 0)
        by_end = self.by_end
        return _schedule(
            anchors, self.starts, self.lengths, self.weights, gains, by_end.offsets, by_end.values
        )


@kernel
def _schedule(
    anchors: Ints,
    starts: Ints,
    lengths: Ints,
    weights: Ints,
    gains: Ints,
    offsets: Ints,
    by_end: Ints,
) -> Ints:
    size = len(offsets) - 1
    best, last = np.zeros(size + 1, np.int64), np.zeros(size + 1, np.int64)
    chosen, count, record = np.zeros(size + 1, np.int64), 0, 0
    for anchor in anchors:
        room = size - lengths[anchor]
        end = (starts[anchor] + lengths[anchor]) % size
        for j in range(1, room + 1):
            end = 0 if end + 1 == size else end + 1
            best[j], last[j] = best[j - 1], -1
            for arc in by_end[offsets[end] : offsets[end + 1]]:
                fits = gains[arc] > 0 and lengths[arc] <= j and arc != anchor ^ 1
                if fits and best[j - lengths[arc]] + gains[arc] > best[j]:
                    best[j], last[j] = best[j - lengths[arc]] + gains[arc], arc
        if best[room] + weights[anchor] > record:
            record, chosen[0], count = best[room] + weights[anchor], anchor, 1
            while room > 0:
                if last[room] >= 0:
                    chosen[count] = last[room]
                    count += 1
                room -= 1 if last[room] < 0 else lengths[last[room]]
    return chosen[:count]
