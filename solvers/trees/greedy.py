"""The simple algorithms for trees, undirected or bidirected.

Both rest on one fact: a path that intersects p and whose top is no deeper than p's uses one of
the at most two edges of p at p's top.
"""

import numpy as np

from solvers.greedy.local_ratio import select_in_two_phases
from solvers.greedy.smallest_free import smallest_free_colors
from solvers.model.arrays import Ints, ints
from solvers.model.weights import Weights
from solvers.trees.tree import TreePaths


def color_top_down(tree: TreePaths) -> Ints:
    """At most 2L − 1 colours: shallowest top first, each path in the smallest free colour."""
    return smallest_free_colors(tree.routing, ints(np.argsort(tree.top_depths, kind="stable")))


def select_bottom_up(tree: TreePaths, weights: Weights, calls: Ints) -> Ints:
    """At least half of the greatest edge-disjoint weight: two phases, deepest top first."""
    order = calls[np.argsort(-tree.top_depths[calls], kind="stable")]
    return select_in_two_phases(tree.routing, weights, order)
