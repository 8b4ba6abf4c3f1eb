"""The heaviest edge-disjoint paths in a single ring.

Once one path is fixed as the *anchor*, the other links form a line, and what is left is weighted
interval scheduling. Any path of an optimum can be its anchor, so trying all anchors finds one.

Each call has one leg here, and the *option* 2c + side is a route of call c. A *point* is a node
where some call ends, and lengths are counted from point to point. The kernel's arrays are:

    starts[option]     the point where its arc begins, going round in the forward direction
    lengths[option]    the length of its arc
    weights[option]    the weight of its call
    gains[option]      that weight if the option may be used beside the anchor, and otherwise 0
    by_end             the options, sorted by the point where their arcs end
    end_offsets[point] where the options that end at this point begin in `by_end`
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from solvers.core.contract import Request, TooLargeError
from solvers.exact.dynamic.limits import check_clock, paced
from solvers.model.arrays import Bools, Ints, Ragged, ints
from solvers.model.compiled import helper, kernel
from solvers.model.legs import BACKWARD, FORWARD

_MOST_STEPS = 4 * 10**9
_STEPS_BETWEEN_LOOKS = 5_000_000  # some hundredths of a second in the kernel
_NO_ARC = -1


def select_in_ring(request: Request, allowed: Bools) -> Ints:
    """Return the options of a heaviest selection.

    m calls take time O(m²), but O(m³) if they are bidirected and their routes are free.
    """
    bidirected = request.instance.bidirected
    may_choose_direction = bidirected and not request.problem.keeps_paths
    count = int(allowed.any(axis=1).sum())
    anchor_choices = count**2 if may_choose_direction else count
    steps = 8 * anchor_choices * len(allowed)
    if steps > _MOST_STEPS:
        raise TooLargeError(f"{count:,} calls on this ring take {steps:,} steps; use exact")

    arcs = _Arcs.of(request)
    usable = allowed.ravel()
    if not bidirected:
        return arcs.heaviest(usable)

    # The two directions have separate edges. They interact only in that a call is served once.
    forward = usable & (arcs.sides == FORWARD)
    backward = usable & (arcs.sides == BACKWARD)
    only_forward = arcs.heaviest(forward)
    only_backward = arcs.heaviest(backward)
    if not may_choose_direction:
        return np.concatenate((only_forward, only_backward))
    candidates = chain([only_forward, only_backward], _both_ways(request, arcs, forward, backward))
    return max(candidates, key=arcs.weight)


def _both_ways(request: Request, arcs: "_Arcs", forward: Bools, backward: Bools) -> Iterator[Ints]:
    """Yield selections that use both directions, among which is the heaviest of all such.

    Fix a backward anchor. If a call fits backward beside it, the call's forward route has all the
    anchor's links. So at most one of those calls goes forward, and that one may serve as the
    forward anchor. Apart from it, the two directions draw on separate calls.

    The forward option of a call is its backward option minus 1.
    """
    for anchor in paced(request, np.flatnonzero(backward).tolist()):
        fits_backward = backward & arcs.avoiding(anchor)
        call_fits_backward = fits_backward[BACKWARD::2]
        only_forward = forward & ~np.repeat(call_fits_backward, 2)
        only_forward[anchor - 1] = False
        best_backward = arcs.beside(anchor, fits_backward)

        # A forward anchor whose call is not in `best_backward` leaves that as it is.
        spare_anchors = forward.copy()
        spare_anchors[best_backward - 1] = False
        yield np.concatenate((best_backward, arcs.heaviest(only_forward, spare_anchors)))

        # Any other forward anchor takes its call away, so the backward side is solved again.
        for taken in best_backward[best_backward != anchor].tolist():
            still_backward = fits_backward.copy()
            still_backward[taken] = False
            backward_part = arcs.beside(anchor, still_backward)
            forward_part = arcs.beside(taken - 1, only_forward)
            yield np.concatenate((backward_part, forward_part))


@dataclass(frozen=True, eq=False)
class _Arcs:
    """Every option as an arc of a ring with `size` points."""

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
        # The forward route has the links from entry to exit, and the backward one all the others.
        start_positions = np.column_stack((legs.entry, legs.exit)).ravel()
        points, starts = np.unique(start_positions, return_inverse=True)
        ends = starts.reshape(-1, 2)[:, ::-1].ravel()  # where the call's other arc starts
        size = len(points)
        options = np.arange(len(starts))
        return cls(
            request=request,
            size=size,
            starts=ints(starts),
            lengths=(ends - starts) % size,
            weights=np.repeat(request.weights.units, 2),
            sides=options % 2,
            by_end=Ragged.grouped(ends, options, size),
        )

    def weight(self, options: Ints) -> int:
        return int(self.weights[options].sum())

    def avoiding(self, anchor: int) -> Bools:
        """Mark the options that share no link with the anchor."""
        offsets = (self.starts - self.starts[anchor]) % self.size
        starts_after_anchor = offsets >= self.lengths[anchor]
        ends_before_anchor = offsets + self.lengths <= self.size
        return np.asarray(starts_after_anchor & ends_before_anchor)

    def beside(self, anchor: int, usable: Bools) -> Ints:
        """Return the anchor, and the heaviest disjoint usable options that fit beside it."""
        return self._best(ints([anchor]), usable)

    def heaviest(self, usable: Bools, anchors: Bools | None = None) -> Ints:
        """Return the heaviest result of `beside` over the anchors: by default all usable ones."""
        if anchors is None:
            anchors = usable
        # The kernel cannot look at the clock, so it gets the anchors in batches. An anchor takes
        # at most a step for each option.
        options = np.flatnonzero(anchors)
        batch_count = 1 + len(options) * len(usable) // _STEPS_BETWEEN_LOOKS
        if batch_count == 1:
            return self._best(options, usable)
        batches = paced(self.request, np.array_split(options, batch_count))
        return max((self._best(batch, usable) for batch in batches), key=self.weight)

    def _best(self, anchors: Ints, usable: Bools) -> Ints:
        check_clock(self.request)
        gains = np.where(usable, self.weights, 0)
        by_end = self.by_end
        return _schedule(
            anchors, self.starts, self.lengths, self.weights, gains, by_end.offsets, by_end.values
        )


@helper
def _other_route(option: int) -> int:
    """Return the same call's other option. The lowest bit of an option is its side."""
    return option ^ 1


@kernel
def _schedule(
    anchors: Ints,
    starts: Ints,
    lengths: Ints,
    weights: Ints,
    gains: Ints,
    end_offsets: Ints,
    by_end: Ints,
) -> Ints:
    """Schedule the arcs beside each anchor, and return the heaviest result with its anchor."""
    size = len(end_offsets) - 1
    # For the stretch of each length that follows the anchor: the most weight that fits into it,
    # and the arc of that choice which ends with the stretch.
    best = np.zeros(size + 1, np.int64)
    last_arc = np.zeros(size + 1, np.int64)
    chosen = np.zeros(size + 1, np.int64)
    chosen_count = 0
    chosen_weight = 0

    for anchor in anchors:
        room = size - lengths[anchor]
        point = (starts[anchor] + lengths[anchor]) % size
        # A call's two arcs fill the ring, so only the anchor's call could be served twice.
        same_call = _other_route(anchor)
        for stretch in range(1, room + 1):
            point = 0 if point + 1 == size else point + 1
            best[stretch] = best[stretch - 1]
            last_arc[stretch] = _NO_ARC
            for arc in by_end[end_offsets[point] : end_offsets[point + 1]]:
                if gains[arc] > 0 and lengths[arc] <= stretch and arc != same_call:
                    weight = best[stretch - lengths[arc]] + gains[arc]
                    if weight > best[stretch]:
                        best[stretch] = weight
                        last_arc[stretch] = arc

        if best[room] + weights[anchor] > chosen_weight:
            chosen_weight = best[room] + weights[anchor]
            chosen[0] = anchor
            chosen_count = 1
            stretch = room
            while stretch > 0:
                arc = last_arc[stretch]
                if arc == _NO_ARC:
                    stretch -= 1
                else:
                    chosen[chosen_count] = arc
                    chosen_count += 1
                    stretch -= lengths[arc]
    return chosen[:chosen_count]
