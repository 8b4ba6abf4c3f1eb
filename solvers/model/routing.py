"""A route for every call, and the edges, nodes and loads that follow from it.

Network explains blocks, positions and slots, and Legs explains legs and sides. The kernels' arrays
hold:

    first_slot      block b has the slots `first_slot[b]:first_slot[b + 1]`
    slot_node       for each slot, the node at its position
    first_leg       call c has the legs `first_leg[c]:first_leg[c + 1]`
    block           for each leg, its block
    entry, leave    for each leg, the positions at which it begins and ends
    sides           for each leg, FORWARD or BACKWARD
    lengths         for each leg, its number of links on that side
    path_offsets    call c has the given path `path_nodes[path_offsets[c]:path_offsets[c + 1]]`
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers.model.arrays import Bools, Ints, Ragged, offsets_of
from solvers.model.compiled import kernel
from solvers.model.legs import BACKWARD, FORWARD, Legs, refuse_long_paths

_NO_CALL = -1


@dataclass(frozen=True, eq=False)
class Routing:
    """A route for every call, given as one side for each leg.

    An *edge* is what two paths of one colour cannot share. In an undirected network the edges are
    the slots. In a bidirected one, slot s has the forward edge s and the backward edge
    `s + slot_count`.

    Args:
        legs: The legs of all calls.
        sides: The side that each leg takes, FORWARD or BACKWARD.
        bidirected: Whether the two directions of a link are different edges.
        known_paths: The nodes of these routes, if they are at hand and need not be worked out.
    """

    legs: Legs
    sides: Ints
    bidirected: bool
    known_paths: Ragged | None = None

    @property
    def edge_count(self) -> int:
        """The number of edge numbers, which includes those of empty slots."""
        slot_count = self.legs.network.slot_count
        return 2 * slot_count if self.bidirected else slot_count

    @cached_property
    def edges(self) -> Ragged:
        """For each call, a row with its edges from source to target."""
        legs = self.legs
        network = legs.network
        backward_shift = network.slot_count if self.bidirected else 0
        lengths = self._leg_lengths()
        edges = _edges(
            network.blocks.offsets, legs.block, legs.entry, self.sides, lengths, backward_shift
        )
        links_before_call = offsets_of(lengths)[legs.offsets]
        return Ragged(links_before_call, edges)

    @cached_property
    def paths(self) -> Ragged:
        """For each call, a row with its nodes from source to target."""
        if self.known_paths is not None:
            return self.known_paths
        legs = self.legs
        blocks = legs.network.blocks
        lengths = self._leg_lengths()
        slots = _slots(blocks.offsets, legs.offsets, legs.block, legs.entry, self.sides, lengths)
        # Looked up all at once, the nodes of a large network come from memory side by side.
        nodes = blocks.values[slots]
        links_before_call = offsets_of(lengths)[legs.offsets]
        # Each path has one node more than it has links.
        nodes_before_call = links_before_call + np.arange(legs.call_count + 1)
        return Ragged(nodes_before_call, nodes)

    def _leg_lengths(self) -> Ints:
        lengths = self.legs.lengths(self.sides)
        refuse_long_paths(int(lengths.sum()))
        return lengths

    def loads(self, served: Bools | None = None) -> Ints:
        """Return the number of calls on each edge. If `served` is given, only those calls count."""
        edges = self.edges.values
        if served is not None:
            is_of_served_call = np.repeat(served, self.edges.lengths)
            edges = edges[is_of_served_call]
        return np.bincount(edges, minlength=self.edge_count)

    def summed_over_paths(self, of_edges: NDArray[Any]) -> NDArray[Any]:
        """Return, for each call, the sum of these values over its edges."""
        return np.add.reduceat(of_edges[self.edges.values], self.edges.offsets[:-1])

    def block_loads(self) -> Ints:
        """Return, for each block, the greatest load on one of its edges."""
        network = self.legs.network
        loads_by_direction = self.loads().reshape(-1, network.slot_count)
        slot_loads = loads_by_direction.max(axis=0)
        first_slots = network.blocks.offsets[:-1]
        return np.maximum.reduceat(slot_loads, first_slots)

    @cached_property
    def load(self) -> int:
        """The most paths on one edge, which the paper calls L."""
        return int(self.loads().max())


def sides_along(legs: Legs, paths: Ragged) -> tuple[Ints, int | None]:
    """Return the side that each leg takes in `paths`, and the first call whose row is no path.

    That call is None if all rows are paths, and only then are the sides complete. A call with an
    empty row gets the forward side of each ring.
    """
    blocks = legs.network.blocks
    sides, broken_call = _sides(
        blocks.offsets,
        blocks.values,
        legs.offsets,
        legs.block,
        legs.entry,
        legs.exit,
        paths.offsets,
        paths.values,
    )
    if broken_call == _NO_CALL:
        return sides, None
    return sides, broken_call


@kernel
def _edges(
    first_slot: Ints, block: Ints, entry: Ints, sides: Ints, lengths: Ints, backward_shift: int
) -> Ints:
    """Return the edges of all legs, end to end."""
    edges = np.empty(lengths.sum(), np.int64)
    filled = 0
    for leg in range(len(block)):
        first = first_slot[block[leg]]
        last = first_slot[block[leg] + 1] - 1
        # A step forward takes the slot at the position that it leaves, and a step backward takes
        # the slot at the position that it reaches.
        slot = first + entry[leg]
        for _ in range(lengths[leg]):
            if sides[leg] == FORWARD:
                edges[filled] = slot
                slot = first if slot == last else slot + 1
            else:
                slot = last if slot == first else slot - 1
                edges[filled] = slot + backward_shift
            filled += 1
    return edges


@kernel
def _slots(
    first_slot: Ints, first_leg: Ints, block: Ints, entry: Ints, sides: Ints, lengths: Ints
) -> Ints:
    """Return a slot at each node of all calls' paths, end to end."""
    call_count = len(first_leg) - 1
    slots = np.empty(lengths.sum() + call_count, np.int64)
    filled = 0
    for call in range(call_count):
        for leg in range(first_leg[call], first_leg[call + 1]):
            first = first_slot[block[leg]]
            size = first_slot[block[leg] + 1] - first
            step = 1 if sides[leg] == FORWARD else -1
            # A later leg begins at the node where the one before it ended, which is listed already.
            first_hop = 0 if leg == first_leg[call] else 1
            for hop in range(first_hop, lengths[leg] + 1):
                position = (entry[leg] + step * hop) % size
                slots[filled] = first + position
                filled += 1
    return slots


@kernel
def _sides(
    first_slot: Ints,
    slot_node: Ints,
    first_leg: Ints,
    block: Ints,
    entry: Ints,
    leave: Ints,
    path_offsets: Ints,
    path_nodes: Ints,
) -> tuple[Ints, int]:
    """Follow each given path leg by leg. Return the sides, and the first broken call or _NO_CALL.

    The simple paths between a call's ends are exactly those that take one side of each leg. So a
    list of nodes is such a path if and only if it agrees with one side of each leg, and ends there.
    """
    sides = np.full(len(block), FORWARD, np.int64)
    for call in range(len(first_leg) - 1):
        cursor = path_offsets[call]  # the place in `path_nodes` of the node that the path is at
        end = path_offsets[call + 1]
        has_path = cursor < end
        for leg in range(first_leg[call], first_leg[call + 1]):
            first = first_slot[block[leg]]
            size = first_slot[block[leg] + 1] - first
            position = entry[leg]

            # On a ring, the path's next node tells which side it takes.
            if size == 2:
                sides[leg] = FORWARD if position == 0 else BACKWARD
            elif cursor + 1 < end:
                node_ahead = slot_node[first + (position + 1) % size]
                if path_nodes[cursor + 1] != node_ahead:
                    sides[leg] = BACKWARD

            # From there it must follow that side to the leg's end, where the next leg begins.
            step = 1 if sides[leg] == FORWARD else -1
            while cursor < end:
                if path_nodes[cursor] != slot_node[first + position]:
                    return sides, call
                if position == leave[leg]:
                    break
                cursor += 1
                position = (position + step) % size

        # The target must be the list's last node. If the list stopped early, the cursor is past it.
        if has_path and cursor != end - 1:
            return sides, call
    return sides, _NO_CALL
