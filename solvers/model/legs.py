"""The blocks that calls cross, which follow from their endpoints alone."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from solvers.model.arrays import Bools, Ints, Ragged, freeze, ints
from solvers.model.compiled import kernel
from solvers.model.errors import InputError
from solvers.model.limits import MOST_HOPS
from solvers.model.network import Network

FORWARD, BACKWARD = 0, 1


@dataclass(frozen=True, eq=False)
class Legs:
    """Call c's legs are `offsets[c]:offsets[c + 1]`, from source to target.

    A leg crosses `block` from position `entry` to position `exit`, on one of two *sides*: FORWARD
    through rising positions, or BACKWARD. A bridge has one side only.
    """

    network: Network
    offsets: Ints
    block: Ints
    entry: Ints
    exit: Ints

    def __post_init__(self) -> None:
        freeze(self.offsets, self.block, self.entry, self.exit)

    @classmethod
    def between(cls, network: Network, sources: Ints, targets: Ints) -> Self:
        """The legs of calls with these ends."""
        tops = network.blocks.values[network.blocks.offsets[:-1]]
        found = _legs(sources, targets, network.home_block, network.home_position, tops, MOST_HOPS)
        refuse_long_paths(int(found[0].max()))
        return cls(network, *found)

    def __len__(self) -> int:
        return len(self.block)

    @property
    def call_count(self) -> int:
        """Of the calls that these legs belong to."""
        return len(self.offsets) - 1

    @cached_property
    def of_call(self) -> Ragged:
        """Each call's legs."""
        return Ragged(self.offsets, np.arange(len(self)))

    @cached_property
    def of_block(self) -> Ragged:
        """The legs across each block."""
        return Ragged.grouped(self.block, np.arange(len(self)), len(self.network.blocks))

    @cached_property
    def call(self) -> Ints:
        """Each leg's call."""
        return self.of_call.owners

    @property
    def size(self) -> Ints:
        """The nodes of each leg's block."""
        return self.network.block_sizes[self.block]

    @property
    def on_ring(self) -> Bools:
        """For each leg: is its block a ring, and not a bridge?"""
        return self.size > 2

    def lengths(self, sides: Ints) -> Ints:
        """The number of links of each leg on the given side."""
        return (
            np.where(sides == FORWARD, self.exit - self.entry, self.entry - self.exit) % self.size
        )

    def sides_avoiding(self, position: Ints) -> Ints:
        """The sides that keep off the slot at `position[b]` in every block b."""
        size = self.size
        return ints((position[self.block] - self.entry) % size < (self.exit - self.entry) % size)

    def sides_where_free(self, wanted: Ints | Bools) -> Ints:
        """The wanted sides on rings, and the only side on bridges."""
        return ints(np.where(self.on_ring, wanted, self.entry))

    def shortest_sides(self) -> Ints:
        """The side with fewer links; forward on a tie."""
        return self.sides_where_free(2 * ((self.exit - self.entry) % self.size) > self.size)


def refuse_long_paths(hops: int) -> None:
    """Raises InputError if so many links on all paths together pass the limit."""
    if hops > MOST_HOPS:
        raise InputError(
            f"calls: their paths together pass the limit of {MOST_HOPS:,} links; "
            "use fewer calls, or nearer ends"
        )


@kernel
def _legs(
    sources: Ints, targets: Ints, home: Ints, position: Ints, tops: Ints, most: int
) -> tuple[Ints, Ints, Ints, Ints]:
    # A block's number exceeds those of all blocks above it, so the end with the higher home climbs.
    offsets = np.zeros(len(sources) + 1, np.int64)
    for call in range(len(sources)):
        up, down, count = sources[call], targets[call], 0
        while up != down:
            count += 1
            if home[up] == home[down]:
                break
            if home[up] > home[down]:
                up = tops[home[up]]
            else:
                down = tops[home[down]]
        offsets[call + 1] = offsets[call] + count
        if offsets[call + 1] > most:
            return offsets, offsets, offsets, offsets

    block = np.zeros(offsets[-1], np.int64)
    entry, leave = np.zeros_like(block), np.zeros_like(block)
    for call in range(len(sources)):
        up, down = sources[call], targets[call]
        front, back = offsets[call], offsets[call + 1] - 1
        while front <= back:
            if home[up] >= home[down]:
                block[front], entry[front] = home[up], position[up]
                if home[up] == home[down]:
                    leave[front] = position[down]
                up = tops[home[up]]
                front += 1
            else:
                block[back], leave[back] = home[down], position[down]
                down = tops[home[down]]
                back -= 1
    return offsets, block, entry, leave
