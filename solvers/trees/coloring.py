"""The best colouring algorithm for each direction."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from solvers.model.arrays import Ints
from solvers.trees.five_thirds import color_five_thirds
from solvers.trees.greedy import color_top_down
from solvers.trees.shannon import color_by_shannon
from solvers.trees.tree import TreePaths


@dataclass
class TreeLog:
    """What the tree algorithms did: their counters, and the colourings whose result was kept."""

    notes: Counter[str] = field(default_factory=Counter[str])
    colorings: set[str] = field(default_factory=set[str])


def color_tree(tree: TreePaths, fallback: bool, log: TreeLog) -> Ints:
    """At most ⌊3L/2⌋ colours, or ⌈5L/3⌉ if bidirected.

    With `fallback`, the greedy colouring is kept unless that is worse, so 2L − 1 holds too.
    """
    found = {"greedy": color_top_down(tree)} if fallback else {}
    if not fallback or _color_count(found["greedy"]) > tree.routing.load:
        if tree.routing.bidirected:
            found["five-thirds"] = color_five_thirds(tree, log.notes)
        else:
            found["shannon"] = color_by_shannon(tree)
    best = min(found, key=lambda name: _color_count(found[name]))
    log.colorings.add(best)
    return found[best]


def _color_count(colors: Ints) -> int:
    return len(np.unique(colors))
