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

    @cached_property
    def load(self) -> int:
        return int(self.loads().max())


def sides_along(legs: Legs, paths: Ragged) -> Ints:
    """The sides that `paths` take, judged by the first step in each block. Checks nothing."""
    blocks = legs.network.blocks
    forward_next = blocks.values[blocks.offsets[legs.block] + (legs.entry + 1) % legs.size]
    forward_lengths = (legs.exit - legs.entry) % legs.size
    wanted = _sides(
        legs.offsets, forward_next, forward_lengths, legs.size, paths.offsets, paths.values
    )
    return legs.sides_where_free(wanted)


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
    offsets: Ints,
    forward_next: Ints,
    forward_lengths: Ints,
    sizes: Ints,
    path_offsets: Ints,
    nodes: Ints,
) -> Ints:
    sides = np.zeros(len(sizes), np.int64)
    for call in range(len(offsets) - 1):
        at = path_offsets[call]
        for leg in range(offsets[call], offsets[call + 1]):
            if at + 1 < path_offsets[call + 1] and nodes[at + 1] != forward_next[leg]:
                sides[leg] = 1
            at += sizes[leg] - forward_lengths[leg] if sides[leg] else forward_lengths[leg]
    return sides
