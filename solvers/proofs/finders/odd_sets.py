"""Odd sets of links at one node, of which many calls must use two.

In a star, the calls are the edges of a multigraph whose vertices are the spokes. A colour is a
matching, so among 2t + 1 spokes it has at most t calls. The optimum there is this bound or at
most the load plus one, as Goldberg and Seymour conjectured and Chen, Jing and Zang proved (2025).

The search is Padberg and Rao's, and only decides which set is found. The bound is counted from the
paths afterwards.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components

from solvers.core import costs
from solvers.core.budget import Budget
from solvers.core.contract import Request
from solvers.model.arrays import Bools, Ints, Ragged
from solvers.model.problem import COLORING
from solvers.proofs.arguments import Argument
from solvers.proofs.finder import Finder, Purpose, Turn
from solvers.proofs.flows import source_side
from solvers.proofs.integers import divide_up
from solvers.proofs.steps import Leaf, Rounding, Writer, Written, served_terms

_LEAST_EDGES = 5  # The calls among three links are a clique.
_LEAST_BUDGET = 0.1


@dataclass(frozen=True, eq=False)
class OddSet(Argument):
    """Each of these `calls` must use two of 2t + 1 `edges`, so a colour has at most t of them."""

    SOURCE = "odd set"

    edges: Ints
    calls: Ints

    @property
    def per_color(self) -> int:
        return len(self.edges) // 2

    def write(self, writer: Writer) -> list[Written]:
        each_edge = Leaf(2, edges=[(edge, 0, 1) for edge in self.edges.tolist()])
        lemma = Rounding(served_terms(self.calls), self.per_color, per_color=True, leaf=each_edge)
        return writer.proof([lemma], [Leaf(1, lemmas=[(0, 1)])])


class OddSetFinder(Finder):
    """Looks at all links that calls join to each other, and with some effort at parts of those."""

    PROBLEMS = COLORING

    def __init__(self, request: Request, purpose: Purpose) -> None:
        super().__init__(request, purpose)
        self._stars: list[_Star] | None = None  # those that may still hold a better set

    def arguments(self, turn: Turn) -> Iterator[Argument]:
        known = int(turn.known)
        if self._stars is None:
            self._stars = _stars(self.request, known)
            for star in self._stars:
                yield from star.odd_sets([np.ones(len(star.edges), bool)])

        while turn.effort > 0 and self._stars and not turn.budget.is_spent:
            star = self._stars[-1]
            cuts = _least_cuts(star.capacities(known), turn.budget)
            found = max(star.odd_sets(cuts), key=lambda each: each.value, default=None)
            if found is not None and found.value > known:
                known = int(found.value)
                yield found
            else:
                self._stars.pop()


class _Star(NamedTuple):
    """Some `edges` at one node. Each of the `calls` uses the two in its row of `ends`."""

    edges: Ints
    calls: Ints
    ends: Ints

    def odd_sets(self, masks: Iterable[Bools]) -> Iterator[OddSet]:
        """Yield the argument of each of these sets of edges that is odd."""
        for mask in masks:
            size = int(mask.sum())
            if size >= 3 and size % 2 == 1:
                calls = self.calls[mask[self.ends].all(axis=1)]
                yield OddSet(Fraction(divide_up(len(calls), size // 2)), self.edges[mask], calls)

    def capacities(self, colors: int) -> Any:
        """Return the multigraph, with a vertex 0 that makes up each other's degree to `colors`.

        The cut round a set S is then colors · |S| − 2 · (its calls). So an odd set needs more
        colours exactly if that cut is below `colors`.
        """
        size = len(self.edges) + 1
        spare = np.maximum(colors - np.bincount(self.ends.ravel()), 0)
        tails = np.append(self.ends[:, 0] + 1, np.zeros_like(spare)).astype(np.int32)
        heads = np.append(self.ends[:, 1] + 1, np.arange(1, size)).astype(np.int32)
        counts = np.append(np.ones(len(self.calls)), spare).astype(np.int32)
        one_way = csr_array((counts, (tails, heads)), (size, size))
        return one_way + one_way.T


def _stars(request: Request, colors: int) -> list[_Star]:
    """Return the sets of links that calls join at a node, with calls enough to beat `colors`."""
    network = request.instance.network
    is_hub = np.bincount(network.ends.ravel()) >= _LEAST_EDGES
    # In a bidirected network the multigraphs are bipartite, so no odd set beats the load.
    if request.instance.bidirected or not is_hub.any():
        return []
    routing = request.plain_routing
    edges = routing.edges
    work = costs.PASS + costs.GROUPED_USE * len(edges.values)
    if not request.budget.allows(work, OddSetFinder.SHARE, _LEAST_BUDGET):
        return []
    request.budget.spend(work)

    # A path passes a node between any two of its edges. Only bridges are the same on all routes.
    calls = edges.owners[:-1]
    nodes = routing.paths.values[np.arange(len(calls)) + calls + 1]
    pairs = np.column_stack((edges.values[:-1], edges.values[1:]))
    is_kept = (calls == edges.owners[1:]) & is_hub[nodes]
    if not request.problem.keeps_paths:
        is_kept &= (network.block_sizes[network.blocks.owners[pairs]] == 2).all(axis=1)
    calls, nodes, pairs = calls[is_kept], nodes[is_kept], pairs[is_kept]

    # A link is a vertex at each of its two nodes.
    vertices = 2 * pairs + (network.blocks.values[pairs] != nodes[:, None])
    shape = (2 * routing.edge_count, 2 * routing.edge_count)
    graph = coo_array((np.ones(len(calls), bool), tuple(vertices.T)), shape)
    part_count, part_of = connected_components(graph, directed=False)
    passages = Ragged.grouped(part_of[vertices[:, 0]], np.arange(len(calls)), part_count)
    has_edges = np.bincount(part_of) >= _LEAST_EDGES
    has_calls = passages.lengths > colors * (_LEAST_EDGES // 2)

    stars = []
    for part in np.flatnonzero(has_edges & has_calls).tolist():
        own_edges, ends = np.unique(pairs[passages[part]], return_inverse=True)
        stars.append(_Star(own_edges, calls[passages[part]], ends.reshape(-1, 2)))
    return sorted(stars, key=lambda star: len(star.calls))


def _least_cuts(capacities: Any, budget: Budget) -> list[Bools]:
    """Return the cuts of a Gomory–Hu tree by Gusfield's method, as masks without the vertex 0.

    One of them is a least cut round an odd set. It returns none if they would take too long.
    """
    size = capacities.shape[0]
    work = costs.FLOW_CALL + costs.FLOW_TERM * capacities.nnz
    if not budget.allows(size * work, least=_LEAST_BUDGET):
        return []
    budget.spend(size * work)
    parent = np.zeros(size, np.int64)
    for source in range(1, size):
        sink = int(parent[source])
        is_inside = source_side(capacities, source, sink)
        parent[is_inside & (parent == sink)] = source
        parent[source] = sink
        if is_inside[parent[sink]]:
            parent[source] = parent[sink]
            parent[sink] = source

    is_below = np.eye(size, dtype=bool)  # At [v, w]: w is v, or lies below it in the tree.
    ancestors = parent
    while ancestors.any():
        is_below[ancestors, np.arange(size)] = True
        ancestors = parent[ancestors]
    return list(is_below[1:, 1:])
