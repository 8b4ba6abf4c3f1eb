"""Ratio 5/3 + ε for edge-disjoint paths in a bidirected tree (Erlebach and Jansen)."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from solvers.model.arrays import Ints, ints
from solvers.model.weights import Weights
from solvers.trees.relaxation import solve_relaxation
from solvers.trees.tree import TreePaths

_TOLERANCE = 1e-7


def select_by_rounding(
    tree: TreePaths,
    weights: Weights,
    calls: Ints,
    ratio: Fraction,
    color: Callable[[TreePaths], Ints],
) -> Ints:
    """Select edge-disjoint `calls` with at least 1/ratio of the greatest weight.

    The ratio is 5/3 + ε for some ε > 0. `color` must colour paths of load L with ⌈5L/3⌉ colours.

    The linear relaxation gives each path a share x. Take ⌊N·x⌋ copies of each path, for a multiple
    N of 3. They have load at most N, so 5N/3 colours suffice, and they weigh nearly N times the
    fractional optimum. So the heaviest colour class has nearly 3/5 of that optimum.

    If f shares are fractional, any N ≥ f·(1 + 5/(3ε)) is large enough. A far smaller N usually is,
    so N doubles until the relaxation's bound proves the ratio.
    """
    units = weights.units[calls]
    gains = (units / units.max()).astype(float)
    shares, upper_bound = solve_relaxation(tree.routing.edges.take(calls), gains)
    scale = 3  # N
    while True:
        copy_counts = ints(np.floor(scale * shares + _TOLERANCE))
        originals = np.repeat(np.arange(len(calls)), copy_counts)  # a position in `calls` per copy
        colors = color(tree.take(calls[originals]))
        class_gains = np.bincount(colors, gains[originals], minlength=1)
        best_color = class_gains.argmax()
        if class_gains[best_color] * float(ratio) >= upper_bound * (1 + _TOLERANCE):
            # Two copies of a path intersect, so the class holds no call twice.
            return ints(calls[originals[colors == best_color]])
        scale *= 2
