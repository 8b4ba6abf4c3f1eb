"""Paths in a rooted tree."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from solvers.model import Network
from solvers.model.arrays import Ints, Ragged, ints
from solvers.model.legs import Legs
from solvers.model.routing import Routing

HERE = -2  # stands for the neighbour where a path starts or ends


@dataclass(frozen=True, eq=False)
class TreePaths:
    """The only routing of some calls in a network of bridges. A path's *top* is its node nearest
    the root.
    """

    routing: Routing

    @classmethod
    def between(cls, ends: Ints, sources: Ints, targets: Ints, bidirected: bool) -> Self:
        """Paths in the tree with the links `ends`, whose nodes may have any numbers from 0 up."""
        network = Network(ends.tolist())
        renumbered = np.zeros(ends.max() + 1, np.int64)
        renumbered[ends] = network.ends
        legs = Legs.between(network, renumbered[sources], renumbered[targets])
        return cls(Routing(legs, legs.shortest_sides(), bidirected))

    def __len__(self) -> int:
        return self.routing.legs.call_count

    @property
    def network(self) -> Network:
        """The tree."""
        return self.routing.legs.network

    @cached_property
    def depths(self) -> Ints:
        """Each node's distance from the root."""
        search = self.network.search
        depth, parent = [0] * len(search.parent), search.parent.tolist()
        for node in np.argsort(search.preorder)[1:].tolist():
            depth[node] = depth[parent[node]] + 1
        return ints(depth)

    @cached_property
    def top_depths(self) -> Ints:
        """The depth of each path's top."""
        paths = self.routing.paths
        return ints(np.minimum.reduceat(self.depths[paths.values], paths.offsets[:-1]))

    def visits_top_down(self) -> Iterator[tuple[int, list[tuple[int, int, int]]]]:
        """Each node that paths touch, with a (call, node before, node after) for each of them."""
        paths = self.routing.paths
        before, after = np.roll(paths.values, 1), np.roll(paths.values, -1)
        before[paths.offsets[:-1]] = after[paths.offsets[1:] - 1] = HERE
        visits = np.column_stack((paths.owners, before, after))
        at_node = Ragged.grouped(paths.values, np.arange(len(visits)), len(self.network.nodes))
        for node in np.argsort(self.network.search.preorder).tolist():
            if len(at_node[node]):
                yield node, [(call, a, b) for call, a, b in visits[at_node[node]].tolist()]

    def take(self, calls: Ints) -> "TreePaths":
        """The paths of `calls`, which may repeat, in the same tree."""
        paths = self.routing.paths
        sources, targets = paths.offsets[calls], paths.offsets[calls + 1] - 1
        legs = Legs.between(self.network, paths.values[sources], paths.values[targets])
        return TreePaths(Routing(legs, legs.shortest_sides(), self.routing.bidirected))
