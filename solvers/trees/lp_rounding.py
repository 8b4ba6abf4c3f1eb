"""Ratio 5/3 + ε for edge-disjoint paths in a bidirected tree (Erlebach and Jansen)."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linprog
from scipy.sparse import csr_array

from solvers.model.arrays import Ints, ints
from solvers.model.weights import Weights
from solvers.trees.tree import TreePaths

_TOLERANCE = 1e-7


def select_by_rounding(
    tree: TreePaths,
    weights: Weights,
    calls: Ints,
    ratio: Fraction,
    color: Callable[[TreePaths], Ints],
) -> Ints:
    """Edge-disjoint calls with at least 1/ratio of the greatest weight, for any ratio above 5/3.

    Take ⌊N·x⌋ copies of each path from the fractional optimum x. They have load N, so 5N/3 colours
    suffice, and the heaviest colour class is the answer once N is large enough. With f fractional
    paths, N ≥ f·(1 + 5/(3ε)) always is. The loop stops when the bound certifies the ratio.
    """
    units = weights.units[calls]
    gains = (units / units.max()).astype(float)
    shares, bound = _fractional_optimum(tree, calls, gains)
    copies = 3
    while True:
        copied = np.repeat(np.arange(len(calls)), ints(np.floor(copies * shares + _TOLERANCE)))
        colors = color(tree.take(calls[copied]))
        totals = np.bincount(colors, gains[copied], minlength=1)
        if totals.max() * float(ratio) >= bound * (1 + _TOLERANCE):
            return ints(calls[copied[colors == totals.argmax()]])
        copies *= 2


def _fractional_optimum(
    tree: TreePaths, calls: Ints, gains: NDArray[np.float64]
) -> tuple[NDArray[np.float64], float]:
    edges = tree.routing.edges.take(calls)
    _, rows = np.unique(edges.values, return_inverse=True)
    uses = csr_array((np.ones(len(rows)), (rows, edges.owners)))
    result = linprog(-gains, uses, np.ones(uses.shape[0]), method="highs-ds")
    if not result.success:
        raise ArithmeticError(f"the linear program failed: {result.message}")
    # Any prices bound the optimum once each path's shortfall is added, however inexact they are.
    prices = np.maximum(-result.ineqlin.marginals, 0)
    return np.maximum(result.x, 0), prices.sum() + np.maximum(gains - uses.T @ prices, 0).sum()
