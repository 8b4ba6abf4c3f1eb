"""Colour the paths in a tree with the strongest algorithm for its direction."""

from collections import Counter
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from solvers.model.arrays import Ints
from solvers.trees.five_thirds import color_five_thirds
from solvers.trees.greedy import color_top_down
from solvers.trees.shannon import color_by_shannon
from solvers.trees.tree import TreePaths


class Fallback(StrEnum):
    """When the greedy colouring takes the place of the one with the stronger bound."""

    GREEDY = "greedy"  # if it is within that bound, or no worse
    COMPARE = "compare"  # if it is no worse
    NONE = "none"


@dataclass
class TreeLog:
    """What the tree algorithms did: their counters, and the colourings whose result was kept."""

    notes: Counter[str] = field(default_factory=Counter[str])
    colorings: set[str] = field(default_factory=set[str])


def color_tree(tree: TreePaths, fallback: Fallback, log: TreeLog) -> Ints:
    """Colour the paths with at most ⌊3L/2⌋ colours, or with ⌈5L/3⌉ if the tree is bidirected.

    With a fallback the result is never worse than the greedy colouring, so 2L − 1 holds too.
    """
    colorings = {}
    is_solved = False
    if fallback is not Fallback.NONE:
        colorings["greedy"] = color_top_down(tree)
        load = tree.routing.load
        bound = (5 * load + 2) // 3 if tree.routing.bidirected else 3 * load // 2
        # No colouring has fewer than L colours, so at L there is nothing to compare.
        enough = bound if fallback is Fallback.GREEDY else load
        is_solved = _color_count(colorings["greedy"]) <= enough
    if not is_solved:
        if tree.routing.bidirected:
            colorings["five-thirds"] = color_five_thirds(tree, log.notes)
        else:
            colorings["shannon"] = color_by_shannon(tree)

    # On a tie `min` takes the first, which is the greedy one.
    best = min(colorings, key=lambda name: _color_count(colorings[name]))
    log.colorings.add(best)
    return colorings[best]


def _color_count(colors: Ints) -> int:
    return int(np.count_nonzero(np.bincount(colors)))
