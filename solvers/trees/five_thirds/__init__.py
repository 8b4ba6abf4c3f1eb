"""⌈5L/3⌉ colours for paths in a bidirected tree (Erlebach, Jansen, Kaklamanis, Mihail, Persiano).

Write L = 3ℓ + r with r < 3. An *arc* is one direction of a link, and dummy paths of one arc fill
every arc to load L. From the top down, each node extends the colouring of the link to its parent to
the links to its children. It keeps two invariants:

1. All colours lie below K = 5ℓ + 2r, which is ⌈5L/3⌉.
2. The two arcs of a link together show at most R = 4ℓ + 2r colours.

At one node, the steps are these.

- graph.py makes the paths the edges of an L-regular bipartite multigraph.
- chains.py splits that into L perfect matchings, and strings them together by their given colours.
- grouping.py plans which matchings form *triplets*.
- triplets.py gives each triplet a palette of four colours, and search.py colours it from that.

This triplet method is tested, not proved, and is not the published case analysis. So every node is
checked, retried with other matchings, and as a last resort solved by CP-SAT in exact_step.py. The
bound on the colours is then unconditional. But that last step has no time limit, so this is not the
polynomial algorithm of the literature.
"""

from collections import Counter

import numpy as np

from solvers.model.arrays import Ints, ints
from solvers.trees.five_thirds.exact_step import extend_exactly
from solvers.trees.five_thirds.graph import PARENT_ROW, DummyColors, NodeGraph
from solvers.trees.five_thirds.triplets import extend_by_triplets
from solvers.trees.tree import HERE, UNCOLORED, TreePaths, Visit

ATTEMPTS = 6


def color_five_thirds(tree: TreePaths, notes: Counter[str]) -> Ints:
    """Colour the paths with at most ⌈5L/3⌉ colours.

    The time is polynomial unless a node needs the exact step. `notes` counts the nodes, the
    restarts and the exact steps.
    """
    load = tree.routing.load
    parent = tree.network.search.parent.tolist()
    colors = [UNCOLORED] * len(tree)
    dummies_above: dict[int, DummyColors] = {}  # for the link from each node to its parent
    # A link that no call uses, like the one imagined above the root, can have any colours.
    dummies_on_unused_link = (list(range(load)), list(range(load)))

    for node, visits in tree.visits_top_down():
        children = _children_visited(visits, parent[node])
        if not children:
            continue  # All paths here are on the link to the parent, and have their colours.
        row_of = {child: row for row, child in enumerate(children, start=1)}
        row_of[parent[node]] = PARENT_ROW
        paths = [
            (row_of.get(before), row_of.get(after), colors[call]) for call, before, after in visits
        ]
        dummies = dummies_above.pop(node, dummies_on_unused_link)
        graph = NodeGraph(load, len(row_of), paths, dummies)

        edge_colors = extend(graph, notes)
        for edge, (call, _, _) in enumerate(visits):
            colors[call] = edge_colors[edge]
        for child in children:
            dummies_above[child] = graph.dummy_colors(row_of[child], edge_colors)
    return ints(colors)


def extend(graph: NodeGraph, notes: Counter[str]) -> list[int]:
    """Colour the edges of one node's graph: by triplets if some attempt works, or else exactly."""
    notes.update({"tree nodes": 1, "restarts": 0, "exact steps": 0})  # A count of 0 is shown too.
    for attempt in range(ATTEMPTS):
        colors = extend_by_triplets(graph, np.random.default_rng(attempt))
        if colors is not None and graph.accepts(colors):
            return colors
        notes["restarts"] += 1
    notes["exact steps"] += 1
    return extend_exactly(graph)


def _children_visited(visits: list[Visit], parent: int) -> list[int]:
    neighbors: set[int] = set()
    for _, before, after in visits:
        neighbors.update((before, after))
    return sorted(neighbors - {HERE, parent})
