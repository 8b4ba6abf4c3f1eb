"""Which legs compete for which edges, with the links between two leg ends merged into one."""

from collections.abc import Iterator

import numpy as np

from solvers.model.arrays import Bools, Ints
from solvers.model.legs import BACKWARD, FORWARD, Legs


def bottleneck_users(legs: Legs, allowed: Bools, bidirected: bool) -> Iterator[Ints]:
    """For each edge that can be a bottleneck, the options `2 * leg + side` that use it.

    An edge is left out if all its users also use the edge before or after it.
    """
    for members in legs.of_block:
        if not len(members):
            continue
        entry, leave = legs.entry[members], legs.exit[members]
        size = legs.network.block_sizes[legs.block[members[0]]]
        for sides in ([FORWARD], [BACKWARD]) if bidirected else ([FORWARD, BACKWARD],):
            options = np.concatenate([2 * members + side for side in sides])
            starts = np.concatenate([leave if side == BACKWARD else entry for side in sides])
            ends = np.concatenate([entry if side == BACKWARD else leave for side in sides])
            usable = allowed.ravel()[options]
            options, starts, ends = options[usable], starts[usable], ends[usable]
            for position in _peaks(starts, ends):
                yield options[(position - starts) % size < (ends - starts) % size]


def _peaks(starts: Ints, ends: Ints) -> Ints:
    """The positions where an arc starts and some arc ends before the next one starts."""
    events = np.unique(np.concatenate((starts, ends)))
    return events[np.isin(events, starts) & np.isin(np.roll(events, -1), ends)]
