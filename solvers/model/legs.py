"""The legs of calls: which blocks each call crosses, and where it enters and leaves them.

The blocks of a network form a tree, so all of that follows from a call's two ends. Network explains
blocks, positions, tops and homes.

The kernel's arrays hold:

    sources, targets    for each call, its two nodes
    home_block          for each node, its home; −1 for the root
    home_position       for each node, its position in its home; 0 for the root
    top                 for each block, its node at position 0
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from solvers.model.arrays import Bools, Ints, Ragged, freeze, ints
from solvers.model.compiled import kernel
from solvers.model.errors import InputError
from solvers.model.limits import MOST_HOPS
from solvers.model.network import Network

FORWARD = 0
BACKWARD = 1


@dataclass(frozen=True, eq=False)
class Legs:
    """The legs of all calls. A *leg* is the part of a call inside one block.

    A leg crosses a ring on one of two *sides*: FORWARD through rising positions, or BACKWARD. A
    bridge has one side only, which is FORWARD from position 0 and BACKWARD from position 1.

    Args:
        network: The network that the calls run in.
        offsets: Call c has the legs `offsets[c]:offsets[c + 1]`, from its source to its target.
        block: The block of each leg.
        entry: The position in that block at which each leg begins.
        exit: The position at which each leg ends.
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
        """Return the legs of the calls that run from `sources[c]` to `targets[c]`."""
        top = network.blocks.values[network.blocks.offsets[:-1]]
        offsets = _leg_offsets(sources, targets, network.home_block, top, MOST_HOPS)
        refuse_long_paths(int(offsets[-1]))  # each leg has at least one link
        block, entry, leave = _legs(
            sources, targets, network.home_block, network.home_position, top, offsets
        )
        return cls(network, offsets, block, entry, leave)

    def __len__(self) -> int:
        return len(self.block)

    @property
    def call_count(self) -> int:
        return len(self.offsets) - 1

    @cached_property
    def of_call(self) -> Ragged:
        """For each call, a row with the numbers of its legs."""
        return Ragged(self.offsets, np.arange(len(self)))

    @cached_property
    def of_block(self) -> Ragged:
        """For each block, a row with the numbers of the legs that cross it."""
        return Ragged.grouped(self.block, np.arange(len(self)), len(self.network.blocks))

    @cached_property
    def call(self) -> Ints:
        """For each leg, the call that it belongs to."""
        return self.of_call.owners

    @property
    def top_blocks(self) -> Ints:
        """For each call, the highest block that it crosses, which has the lowest number."""
        return np.minimum.reduceat(self.block, self.offsets[:-1])

    @property
    def size(self) -> Ints:
        """For each leg, the number of nodes in its block."""
        return self.network.block_sizes[self.block]

    @property
    def on_ring(self) -> Bools:
        """For each leg, whether its block is a ring and not a bridge."""
        return self.size > 2

    def lengths(self, sides: Ints) -> Ints:
        """Return the number of links of each leg, if leg i takes the side `sides[i]`."""
        forward_steps = self.exit - self.entry
        return np.where(sides == FORWARD, forward_steps, -forward_steps) % self.size

    def sides_avoiding(self, position: Ints) -> Ints:
        """Return the sides that keep off the slot at `position[b]` in every block b.

        For a bridge that position must be 1, the slot that holds no link.
        """
        size = self.size
        # The forward side takes the first `forward_length` slots from the entry on, and the
        # backward side takes all the others.
        forward_length = (self.exit - self.entry) % size
        steps_to_slot = (position[self.block] - self.entry) % size
        return ints(np.where(steps_to_slot < forward_length, BACKWARD, FORWARD))

    def sides_where_free(self, wanted: Ints | Bools) -> Ints:
        """Return the `wanted` side for each leg on a ring, and the only side on a bridge."""
        # On a bridge the side equals the entry: FORWARD is 0 and BACKWARD is 1.
        return ints(np.where(self.on_ring, wanted, self.entry))

    def shortest_sides(self) -> Ints:
        """Return the side with fewer links for each leg, and FORWARD on a tie."""
        size = self.size
        forward_length = (self.exit - self.entry) % size
        backward_length = size - forward_length
        return self.sides_where_free(np.where(backward_length < forward_length, BACKWARD, FORWARD))


def refuse_long_paths(hops: int) -> None:
    """Raise InputError if `hops`, the number of links on all paths together, passes the limit."""
    if hops > MOST_HOPS:
        raise InputError(
            f"calls: their paths together pass the limit of {MOST_HOPS:,} links; "
            "use fewer calls, or nearer ends"
        )


# Both kernels climb from a call's two ends towards the root, a block at a time, until the two meet
# at a node or have the same home. A block has a higher number than all blocks above it. So if the
# homes differ, the one with the higher number is not above the other end, and the call must pass
# through its top: that end climbs.


@kernel
def _leg_offsets(sources: Ints, targets: Ints, home_block: Ints, top: Ints, most: int) -> Ints:
    """Count each call's legs, and return `Legs.offsets`.

    Once the total passes `most`, the counting stops, and the last offset is the total so far.
    """
    offsets = np.zeros(len(sources) + 1, np.int64)
    total = 0
    for call in range(len(sources)):
        source_end = sources[call]
        target_end = targets[call]
        while source_end != target_end:
            total += 1
            if home_block[source_end] == home_block[target_end]:
                break
            if home_block[source_end] > home_block[target_end]:
                source_end = top[home_block[source_end]]
            else:
                target_end = top[home_block[target_end]]
        offsets[call + 1] = total
        if total > most:
            break
    offsets[-1] = total
    return offsets


@kernel
def _legs(
    sources: Ints, targets: Ints, home_block: Ints, home_position: Ints, top: Ints, offsets: Ints
) -> tuple[Ints, Ints, Ints]:
    """Return `Legs.block`, `Legs.entry` and `Legs.exit`."""
    block = np.zeros(offsets[-1], np.int64)
    # A leg that enters or leaves at its block's top keeps the position 0.
    entry = np.zeros_like(block)
    leave = np.zeros_like(block)
    for call in range(len(sources)):
        source_end = sources[call]
        target_end = targets[call]
        # The source's end fills in the call's legs from the front, and the target's from the back.
        front = offsets[call]
        back = offsets[call + 1] - 1
        while front <= back:
            source_home = home_block[source_end]
            target_home = home_block[target_end]
            if source_home >= target_home:
                block[front] = source_home
                entry[front] = home_position[source_end]
                if source_home == target_home:
                    leave[front] = home_position[target_end]
                source_end = top[source_home]
                front += 1
            else:
                block[back] = target_home
                leave[back] = home_position[target_end]
                target_end = top[target_home]
                back -= 1
    return block, entry, leave
