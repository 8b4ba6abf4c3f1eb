"""⌈5L/3⌉ colours for paths in a bidirected tree (Erlebach, Jansen, Kaklamanis, Mihail, Persiano).

Write L = 3ℓ + r. One-arc dummy paths fill every arc to load L. Top-down, each node extends the
colouring of its parent link to its child links, keeping two invariants: all colours lie below
K = 5ℓ + 2r, and the two arcs of a link show at most R = 4ℓ + 2r of them.

The triplet method that does this is tested, not proved, and is not the published case analysis.
So every node is checked, retried with other matchings, and at last solved by CP-SAT. The bound on
colours is then unconditional; only that last step is not polynomial.
"""

from collections import Counter

import numpy as np

from solvers.model.arrays import Ints, ints
from solvers.trees.five_thirds.exact_step import extend_exactly
from solvers.trees.five_thirds.graph import NodeGraph
from solvers.trees.five_thirds.triplets import extend_by_triplets
from solvers.trees.tree import HERE, TreePaths

ATTEMPTS = 6


def color_five_thirds(tree: TreePaths, notes: Counter[str]) -> Ints:
    """At most ⌈5L/3⌉ colours, in polynomial time unless a node needs the exact step.

    `notes` counts the nodes, the restarts and the exact steps.
    """
    load, parent = tree.routing.load, tree.network.search.parent.tolist()
    colors = [-1] * len(tree)
    # Per node: the colours of the dummy paths that come from its parent, and that go there.
    dummies: dict[int, tuple[list[int], list[int]]] = {}
    for node, visits in tree.visits_top_down():
        neighbors = {end for _, a, b in visits for end in (a, b)} - {HERE, parent[node]}
        if not neighbors:
            continue
        rows = {parent[node]: 0} | {child: row for row, child in enumerate(sorted(neighbors), 1)}
        paths = [(rows.get(a), rows.get(b), colors[call]) for call, a, b in visits]
        # A link that no call uses, like the one imagined above the root, can have any colours.
        above = dummies.pop(node, (list(range(load)), list(range(load))))
        graph = NodeGraph(load, len(rows), paths, above)
        extended = extend(graph, notes)
        for (call, _, _), color in zip(visits, extended, strict=False):
            colors[call] = color
        for child in neighbors:
            dummies[child] = graph.dummy_colors(rows[child], extended)
    return ints(colors)


def extend(graph: NodeGraph, notes: Counter[str]) -> list[int]:
    """The colours at one node: by triplets if some attempt works, and otherwise exactly."""
    notes.update({"tree nodes": 1, "restarts": 0, "exact steps": 0})
    for attempt in range(ATTEMPTS):
        colors = extend_by_triplets(graph, np.random.default_rng(attempt))
        if colors is not None and graph.accepts(colors):
            return colors
        notes["restarts"] += 1
    notes["exact steps"] += 1
    return extend_exactly(graph)
