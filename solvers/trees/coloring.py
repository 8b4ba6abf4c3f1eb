"""The best colouring algorithm for each direction."""

from collections import Counter

import numpy as np

from solvers.model.arrays import Ints
from solvers.trees.five_thirds import color_five_thirds
from solvers.trees.greedy import color_top_down
from solvers.trees.shannon import color_by_shannon
from solvers.trees.tree import TreePaths


def color_tree(tree: TreePaths, notes: Counter[str]) -> Ints:
    """At most ⌊3L/2⌋ colours, or min(2L − 1, ⌈5L/3⌉) if bidirected. Never worse than greedy."""
    greedy = color_top_down(tree)
    if _color_count(greedy) == tree.routing.load:
        return greedy
    bounded = color_five_thirds(tree, notes) if tree.routing.bidirected else color_by_shannon(tree)
    return min(greedy, bounded, key=_color_count)


def _color_count(colors: Ints) -> int:
    return len(np.unique(colors))
