"""A route for every call, and the edges, nodes and loads that follow from it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers.model.arrays import Bools, Ints, Ragged, offsets_of
from solvers.model.compiled import kernel
from solvers.model.legs import Legs, refuse_long_paths


@dataclass(frozen=True, eq=False)
class Routing:
    """One side per leg.

    An *edge* is what two paths cannot share. In an undirected network it is a slot. In a
    bidirected one, the backward edge of slot s is `s + slot_count`.
    """

    legs: Legs
    sides: Ints
    bidirected: bool
    known_paths: Ragged | None = None

    @property
    def edge_count(self) -> int:
        """Of the network, used or not."""
        return self.legs.network.slot_count * (2 if self.bidirected else 1)

    @cached_property
    def edges(self) -> Ragged:
        """Each call's edges, from source to target."""
        legs, network = self.legs, self.legs.network
        backward_shift = network.slot_count if self.bidirected else 0
        lengths = self._lengths()
        values = _edges(
            network.blocks.offsets, legs.block, legs.entry, self.sides, lengths, backward_shift
        )
        return Ragged(offsets_of(lengths)[legs.offsets], values)

    @cached_property
    def paths(self) -> Ragged:
        """Each call's nodes, from source to target."""
        if self.known_paths is not None:
            return self.known_paths
        legs, blocks = self.legs, self.legs.network.blocks
        lengths = self._lengths()
        values = _nodes(
            blocks.offsets, blocks.values, legs.offsets, legs.block, legs.entry, self.sides, lengths
        )
        return Ragged(offsets_of(lengths)[legs.offsets] + np.arange(legs.call_count + 1), values)

    def _lengths(self) -> Ints:
        lengths = self.legs.lengths(self.sides)
        refuse_long_paths(int(lengths.sum()))
        return lengths

    def loads(self, served: Bools | None = None) -> Ints:
        """The number of served calls on each edge."""
        edges = self.edges.values
        if served is not None:
            edges = edges[np.repeat(served, self.edges.lengths)]
        return np.bincount(edges, minlength=self.edge_count)

    def block_loads(self) -> Ints:
        """The greatest load on an edge of each block."""
        network = self.legs.network
        slot_loads = self.loads().reshape(-1, network.slot_count).max(axis=0)
        return np.maximum.reduceat(slot_loads, network.blocks.offsets[:-1])

    @cached_property
    def load(self) -> int:
        """The most paths on one edge: the report's L."""
        return int(self.loads().max())


def sides_along(legs: Legs, paths: Ragged) -> tuple[Ints, int]:
    """The sides that `paths` take, and the first call whose node list is no path, or -1.

    A call with an empty list gets the forward side, or a bridge's only one.
    """
    blocks = legs.network.blocks
    places = (legs.offsets, legs.block, legs.entry, legs.exit)
    return _sides(blocks.offsets, blocks.values, *places, paths.offsets, paths.values)


@kernel
def _edges(
    starts: Ints, block: Ints, entry: Ints, sides: Ints, lengths: Ints, backward_shift: int
) -> Ints:
    edges = np.empty(lengths.sum(), np.int64)
    filled = 0
    for leg in range(len(block)):
        first, end = starts[block[leg]], starts[block[leg] + 1]
        slot = first + entry[leg]
        for _ in range(lengths[leg]):
            if sides[leg]:
                slot = (end if slot == first else slot) - 1
                edges[filled] = slot + backward_shift
            else:
                edges[filled] = slot
                slot = first if slot + 1 == end else slot + 1
            filled += 1
    return edges


@kernel
def _nodes(
    starts: Ints,
    ring_nodes: Ints,
    offsets: Ints,
    block: Ints,
    entry: Ints,
    sides: Ints,
    lengths: Ints,
) -> Ints:
    nodes = np.empty(lengths.sum() + len(offsets) - 1, np.int64)
    filled = 0
    for call in range(len(offsets) - 1):
        for leg in range(offsets[call], offsets[call + 1]):
            first = starts[block[leg]]
            size = starts[block[leg] + 1] - first
            step = -1 if sides[leg] else 1
            for hop in range(0 if leg == offsets[call] else 1, lengths[leg] + 1):
                nodes[filled] = ring_nodes[first + (entry[leg] + step * hop) % size]
                filled += 1
    return nodes


@kernel
def _sides(
    starts: Ints,
    ring_nodes: Ints,
    offsets: Ints,
    block: Ints,
    entry: Ints,
    leave: Ints,
    path_offsets: Ints,
    nodes: Ints,
) -> tuple[Ints, int]:
    sides = np.zeros(len(block), np.int64)
    for call in range(len(offsets) - 1):
        at, end = path_offsets[call], path_offsets[call + 1]
        for leg in range(offsets[call], offsets[call + 1]):
            first, position = starts[block[leg]], entry[leg]
            size = starts[block[leg] + 1] - first
            if size == 2:
                sides[leg] = position
            elif at + 1 < end and nodes[at + 1] != ring_nodes[first + (position + 1) % size]:
                sides[leg] = 1
            while at < end:
                if nodes[at] != ring_nodes[first + position]:
                    return sides, call
                if position == leave[leg]:
                    break
                at, position = at + 1, (position + 1 - 2 * sides[leg]) % size
        if end > path_offsets[call] and at != end - 1:
            return sides, call
    return sides, -1
