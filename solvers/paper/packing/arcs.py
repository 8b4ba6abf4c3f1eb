"""The legs on many rings, grouped by their ends."""

import numpy as np

from solvers.model.arrays import Ints, ints, offsets_of
from solvers.model.legs import BACKWARD, FORWARD, Legs


class Arcs:
    """Some legs on rings, of which those with the same ends are one *arc*.

    The arcs are sorted by their blocks, then by their starts, and then by their lengths. A routing
    is an array `backward`, which says how many legs of each arc go backward.

    Attributes:
        block: The block of each arc.
        starts: The position in that block at which the arc's legs enter.
        lengths: The number of links on their forward side.
        counts: The number of its legs.
    """

    def __init__(self, legs: Legs, chosen: Ints) -> None:
        network = legs.network
        block = legs.block[chosen]
        starts = legs.entry[chosen]
        lengths = (legs.exit[chosen] - starts) % network.block_sizes[block]
        codes = (network.blocks.offsets[block] + starts) * network.slot_count + lengths
        self._by_arc = np.argsort(codes, kind="stable")

        self._first_legs = np.flatnonzero(np.diff(codes[self._by_arc], prepend=-1))
        self.counts = ints(np.diff(self._first_legs, append=len(chosen)))
        examples = self._by_arc[self._first_legs]
        self.block = block[examples]
        self.starts = starts[examples]
        self.lengths = lengths[examples]
        self._sizes = network.block_sizes[self.block]
        self._block_count = len(network.blocks)

    def shortest(self) -> Ints:
        """Return the routing in which each leg takes its shorter side, or on a tie goes forward."""
        return np.where(2 * self.lengths > self._sizes, self.counts, 0)

    def block_offsets(self) -> Ints:
        """Return where each block's arcs begin, and last the number of all arcs."""
        return offsets_of(np.bincount(self.block, minlength=self._block_count))

    def sides(self, backward: Ints) -> Ints:
        """Return the side of each chosen leg. Of the legs on one arc, the first go backward."""
        first_forward = (self._first_legs + backward).repeat(self.counts)
        goes_backward = np.arange(len(first_forward)) < first_forward
        sides = np.zeros_like(self._by_arc)
        sides[self._by_arc] = np.where(goes_backward, BACKWARD, FORWARD)
        return sides
