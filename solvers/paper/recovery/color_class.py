"""Recovery by the best of three colour classes (Theorem 5, Corollary 1)."""

from fractions import Fraction

import networkx as nx
import numpy as np

from solvers.core.contract import Answer, Request, Solver
from solvers.core.guarantee import Basis, Guarantee, Inequality
from solvers.model import Problem
from solvers.model.arrays import Ints, ints
from solvers.paper.recovery.contraction import fault_counts, recover
from solvers.trees.greedy import color_top_down
from solvers.trees.tree import TreePaths


def color_class(request: Request) -> Answer:
    """Keep a third of the calls, or of the weight, whose ends are still connected.

    Erlebach 2001, Theorem 5. Each colour takes time near linear in the size of the instance.
    """

    def select(tree: TreePaths, calls: Ints) -> Ints:
        colors = color_load_two(tree.take(calls))
        classes = [ints(calls[colors == color]) for color in range(3)]
        return max(classes, key=request.weights.total)

    return recover(request, select)


def color_load_two(tree: TreePaths) -> Ints:
    """An optimal colouring of paths with load 2 or less: two colours if possible, else three."""
    edges = tree.routing.edges
    order = np.argsort(edges.values, kind="stable")
    users, shared = edges.owners[order], np.flatnonzero(np.diff(edges.values[order]) == 0)
    conflicts = nx.empty_graph(len(tree))
    conflicts.add_edges_from(zip(users[shared].tolist(), users[shared + 1].tolist(), strict=True))
    if not nx.is_bipartite(conflicts):
        return color_top_down(tree)
    sides = nx.bipartite.color(conflicts)
    return ints([sides[path] for path in range(len(tree))])


def _guarantee(request: Request) -> Guarantee:
    instance = request.instance
    if (fault_counts(instance) > (instance.network.block_sizes > 2)).any():
        return Guarantee.of_ratio(3)  # the network falls apart, so the optimum is the measure
    return Guarantee("1/3 of all", Fraction(3), (Inequality(Basis.TOTAL, Fraction(3)),))


SOLVER = Solver(
    summary="colour the rerouted calls with three colours and keep the best class (Theorem 5)",
    problems=[Problem.OR, Problem.OWR],
    run=color_class,
    promise="a third of all calls while the network stays connected, and ratio 3 always",
    guarantee=_guarantee,
)
