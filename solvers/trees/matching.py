"""The heaviest edge-disjoint paths in an undirected tree, by one matching per node.

Bottom-up, the paths with top v compete for the links to v's children, which is a matching
problem. A path's *gain* is its weight less the *prices* of the links that it needs further down,
and the price of a link is what the matching above it loses without it.
"""

from collections import defaultdict
from functools import cached_property

import networkx as nx
import numpy as np

from solvers.model.arrays import Ints, ints
from solvers.model.weights import Weights
from solvers.trees.tree import TreePaths

Ends = tuple[int, int]


class _NodeMatching:
    """The paths with one top, as edges between the children that they descend into."""

    def __init__(self) -> None:
        self.graph: nx.Graph[int] = nx.Graph()
        self._without: dict[int, set[Ends]] = {}

    def enter(self, children: list[int], call: int, gain: int) -> None:
        # A path that ends at the top pairs its child with a twin that no other child can take.
        a, b = children if len(children) == 2 else (children[0], ~children[0])
        if gain > self.graph.get_edge_data(a, b, {"weight": 0})["weight"]:
            self.graph.add_edge(a, b, weight=gain, call=call)

    def price(self, child: int) -> int:
        if child not in self._matched:
            return 0
        return self._gain(self._best) - self._gain(self._matching(child))

    def chosen_calls(self, taken_child: int | None) -> list[int]:
        return [self.graph.edges[pair]["call"] for pair in self._matching(taken_child)]

    @cached_property
    def _best(self) -> set[Ends]:
        return {pair for part in nx.connected_components(self.graph) for pair in self._solve(part)}

    @cached_property
    def _matched(self) -> set[int]:
        return {child for pair in self._best for child in pair}

    def _matching(self, without: int | None) -> set[Ends]:
        if without is None or without not in self._matched:
            return self._best
        if without not in self._without:
            part = set(nx.node_connected_component(self.graph, without))
            elsewhere = {pair for pair in self._best if pair[0] not in part}
            self._without[without] = elsewhere | self._solve(part - {without})
        return self._without[without]

    def _solve(self, children: set[int]) -> set[Ends]:
        # networkx computes in integers when all weights are Python integers.
        part: nx.Graph[int] = nx.Graph()
        edges = self.graph.edges(sorted(children), data=True)
        part.add_edges_from(edge for edge in edges if edge[1] in children)
        return set(nx.max_weight_matching(part))

    def _gain(self, matching: set[Ends]) -> int:
        return sum(self.graph.edges[pair]["weight"] for pair in matching)


def select_by_matching(tree: TreePaths, weights: Weights, calls: Ints) -> Ints:
    """An edge-disjoint subset of `calls` of the greatest weight, from at most 2n matchings."""
    search = tree.network.search
    parent = search.parent.tolist()
    descents: dict[int, list[list[int]]] = {}
    calls_at: dict[int, list[int]] = defaultdict(list)
    for call in calls.tolist():
        nodes = tree.routing.paths[call]
        turn, path = int(np.argmin(tree.depths[nodes])), nodes.tolist()
        descents[call] = [part for part in (path[:turn][::-1], path[turn + 1 :]) if part]
        calls_at[path[turn]].append(call)

    top_down = sorted(calls_at, key=lambda node: int(search.preorder[node]))
    contests: dict[int, _NodeMatching] = defaultdict(_NodeMatching)
    prices: dict[int, int] = {}
    for top in reversed(top_down):
        for call in calls_at[top]:
            below = [node for descent in descents[call] for node in descent[1:]]
            for node in below:
                if node not in prices:
                    prices[node] = contests[parent[node]].price(node)
            gain = int(weights.units[call]) - sum(prices[node] for node in below)
            contests[top].enter([descent[0] for descent in descents[call]], call, gain)

    selected: list[int] = []
    taken_child: dict[int, int] = {}
    for top in top_down:
        for call in contests[top].chosen_calls(taken_child.get(top)):
            selected.append(call)
            for descent in descents[call]:
                taken_child.update((parent[node], node) for node in descent[1:])
    return ints(sorted(selected))
