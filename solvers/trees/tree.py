"""Paths in a rooted tree."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from solvers.model import Network
from solvers.model.arrays import Bools, Ints, Ragged, ints
from solvers.model.legs import Legs
from solvers.model.routing import Routing

UNCOLORED = -1

# A call at a node, with the node before it on its path and the node after it.
Visit = tuple[int, int, int]
# This takes the place of that neighbour where the path starts or ends. The root's parent is -1.
HERE = -2


@dataclass(frozen=True, eq=False)
class TreePaths:
    """The paths of some calls in a network of bridges, where each call has only one.

    A path's *top* is its node nearest the root.
    """

    routing: Routing

    @classmethod
    def between(cls, ends: Ints, sources: Ints, targets: Ints, bidirected: bool) -> Self:
        """Return the paths from `sources` to `targets` in the tree whose links are `ends`.

        The nodes may have any numbers from 0 up. The result numbers them anew.
        """
        network = Network(ends.tolist())
        new_number = np.zeros(ends.max() + 1, np.int64)
        new_number[ends] = network.ends
        legs = Legs.between(network, new_number[sources], new_number[targets])
        return cls(Routing(legs, legs.shortest_sides(), bidirected))

    def __len__(self) -> int:
        return self.routing.legs.call_count

    @property
    def network(self) -> Network:
        return self.routing.legs.network

    @cached_property
    def depths(self) -> Ints:
        """The distance of each node from the root."""
        parent = self.network.search.parent.tolist()
        depths = [0] * len(parent)
        for node in self._nodes_top_down()[1:]:
            depths[node] = depths[parent[node]] + 1
        return ints(depths)

    @cached_property
    def ends(self) -> Ints:
        """For each path, a row with its source and its target."""
        paths = self.routing.paths
        sources = paths.values[paths.offsets[:-1]]
        targets = paths.values[paths.offsets[1:] - 1]
        return np.column_stack((sources, targets))

    @cached_property
    def tops(self) -> Ints:
        """The top of each path, which the search reaches before all its other nodes."""
        paths = self.routing.paths
        preorder = self.network.search.preorder
        times = np.minimum.reduceat(preorder[paths.values], paths.offsets[:-1])
        return ints(np.argsort(preorder)[times])

    @cached_property
    def top_depths(self) -> Ints:
        """The depth of each path's top."""
        return self.depths[self.tops]

    @cached_property
    def is_reached_from_above(self) -> Bools:
        """For each node, whether some path has it, its parent and its grandparent."""
        paths = self.routing.paths
        is_deep = self.depths[paths.values] > self.top_depths.repeat(paths.lengths) + 1
        is_reached = np.zeros(len(self.depths), bool)
        is_reached[paths.values[is_deep]] = True
        return is_reached

    def visits_top_down(self) -> Iterator[tuple[int, list[Visit]]]:
        """Yield each node that paths touch, with their visits. Parents come before children."""
        paths = self.routing.paths
        before = np.roll(paths.values, 1)
        before[paths.offsets[:-1]] = HERE
        after = np.roll(paths.values, -1)
        after[paths.offsets[1:] - 1] = HERE
        visits = np.column_stack((paths.owners, before, after))

        rows_at = Ragged.grouped(paths.values, np.arange(len(visits)), len(self.network.nodes))
        for node in self._nodes_top_down():
            rows = rows_at[node]
            if len(rows) > 0:
                yield node, [tuple(visit) for visit in visits[rows].tolist()]

    def take(self, calls: Ints) -> "TreePaths":
        """Return the paths of `calls` in the same tree. A call may be named several times."""
        sources, targets = self.ends[calls].T
        legs = Legs.between(self.network, ints(sources), ints(targets))
        return TreePaths(Routing(legs, legs.shortest_sides(), self.routing.bidirected))

    def _nodes_top_down(self) -> list[int]:
        nodes: list[int] = np.argsort(self.network.search.preorder).tolist()
        return nodes
