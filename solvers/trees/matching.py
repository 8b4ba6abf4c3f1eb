"""The heaviest edge-disjoint paths in an undirected tree, by a matching at each node.

A path with top v descends into one or two children of v, and only one path can have the link to a
child. So the paths with top v are the edges of a graph on v's children, and a choice of them is a
matching. The nodes are solved from the bottom up.

The *price* of the link from v to a child is what v's best matching loses without that child. A
path's *gain* is its weight less the prices of the links that it needs below its top's children. The
matchings maximise the gain, and their gains add up to the greatest weight.

This is the plain version. Runs use fast_matching.py, and a test holds the two to the same weight.
"""

from collections import defaultdict
from functools import cached_property

import networkx as nx
import numpy as np

from solvers.model.arrays import Ints, ints
from solvers.model.weights import Weights
from solvers.trees.tree import TreePaths

Matching = set[tuple[int, int]]
Descent = list[int]  # the nodes of a path on one side of its top, from a child of the top down


def select_by_matching(tree: TreePaths, weights: Weights, calls: Ints) -> Ints:
    """Select edge-disjoint `calls` of the greatest weight, by at most 2n matchings on n nodes."""
    search = tree.network.search
    parent = search.parent.tolist()
    descents_of: dict[int, list[Descent]] = {}
    calls_with_top: dict[int, list[int]] = defaultdict(list)
    for call in calls.tolist():
        top, descents_of[call] = _top_and_descents(tree, call)
        calls_with_top[top].append(call)
    tops_in_preorder = sorted(calls_with_top, key=lambda node: int(search.preorder[node]))

    # 1. From the bottom up, build each top's graph. The graphs below it are complete by then.
    graph_at: dict[int, ChildGraph] = defaultdict(ChildGraph)
    prices: dict[int, int] = {}  # by the lower end of the link
    for top in reversed(tops_in_preorder):
        for call in calls_with_top[top]:
            gain = int(weights.units[call])
            for node in _deeper_nodes(descents_of[call]):
                if node not in prices:
                    prices[node] = graph_at[parent[node]].price(node)
                gain -= prices[node]
            children = [descent[0] for descent in descents_of[call]]
            graph_at[top].add_call(call, children, gain)

    # 2. From the top down, take each node's best matching. At most one selected path arrives from
    #    above, and the matching must do without the child into which that path goes on.
    selected: list[int] = []
    taken_child: dict[int, int] = {}
    for top in tops_in_preorder:
        for call in graph_at[top].best_calls(without=taken_child.get(top)):
            selected.append(call)
            for node in _deeper_nodes(descents_of[call]):
                taken_child[parent[node]] = node
    return ints(sorted(selected))


def _top_and_descents(tree: TreePaths, call: int) -> tuple[int, list[Descent]]:
    nodes = tree.routing.paths[call]
    top_position = int(np.argmin(tree.depths[nodes]))
    path = nodes.tolist()
    to_source = path[:top_position][::-1]
    to_target = path[top_position + 1 :]
    return path[top_position], [descent for descent in (to_source, to_target) if descent]


def _deeper_nodes(descents: list[Descent]) -> list[int]:
    """Return the nodes of a path that lie below the children of its top."""
    return [node for descent in descents for node in descent[1:]]


class ChildGraph:
    """The paths with one top, as edges between the children that they descend into.

    All calls must be added before anything is asked, since the matchings are kept.
    """

    def __init__(self) -> None:
        self._graph: nx.Graph[int] = nx.Graph()
        self._matching_without: dict[int, Matching] = {}

    def add_call(self, call: int, children: list[int], gain: int) -> None:
        """Add the call, unless it gains nothing or no more than one with the same children."""
        if len(children) == 2:
            a, b = children
        else:
            # The path ends at the top. Its child gets a negative twin, which no other child has.
            a = children[0]
            b = -1 - a
        gain_to_beat = self._graph[a][b]["weight"] if self._graph.has_edge(a, b) else 0
        if gain > gain_to_beat:
            self._graph.add_edge(a, b, weight=gain, call=call)

    def price(self, child: int) -> int:
        """Return the gain that is lost if the link to `child` must stay free."""
        if child not in self.matched_children:
            return 0
        return self._gain(self._best_matching) - self._gain(self._matching(without=child))

    def best_calls(self, without: int | None) -> list[int]:
        """Return the calls of the best matching that leaves the child `without` free, if any."""
        return [self._graph.edges[pair]["call"] for pair in self._matching(without)]

    @cached_property
    def _best_matching(self) -> Matching:
        matching: Matching = set()
        for component in nx.connected_components(self._graph):
            matching |= self._best_matching_among(component)
        return matching

    @cached_property
    def matched_children(self) -> set[int]:
        """The children in the best matching, and their twins, which are negative."""
        return {child for pair in self._best_matching for child in pair}

    def _matching(self, without: int | None) -> Matching:
        if without is None or without not in self.matched_children:
            return self._best_matching
        if without not in self._matching_without:
            # Only the child's own component has to be solved again.
            component = set(nx.node_connected_component(self._graph, without))
            elsewhere = {pair for pair in self._best_matching if pair[0] not in component}
            within = self._best_matching_among(component - {without})
            self._matching_without[without] = elsewhere | within
        return self._matching_without[without]

    def _best_matching_among(self, children: set[int]) -> Matching:
        subgraph: nx.Graph[int] = nx.Graph()
        edges = self._graph.edges(sorted(children), data=True)
        subgraph.add_edges_from((a, b, data) for a, b, data in edges if b in children)
        # This is exact, since networkx computes in integers when all weights are Python integers.
        return set(nx.max_weight_matching(subgraph))

    def _gain(self, matching: Matching) -> int:
        return sum(self._graph.edges[pair]["weight"] for pair in matching)
