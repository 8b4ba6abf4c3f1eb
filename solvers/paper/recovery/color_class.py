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

    This is Erlebach 2001, Theorem 5. Three colours suffice for the rerouted calls of one
    wavelength, and the best of the three classes stays. Each wavelength takes time near linear in
    the size of the instance.
    """

    def select(tree: TreePaths, calls: Ints) -> Ints:
        colors = color_load_two(tree.take(calls))
        classes = [ints(calls[colors == color]) for color in range(3)]
        return max(classes, key=request.weights.total)

    return recover(request, select)


def color_load_two(tree: TreePaths) -> Ints:
    """Colour paths of load 2 or less with two colours if that is possible, and else with three."""
    # With all uses sorted by edge, the two paths that share an edge stand next to each other.
    edges = tree.routing.edges
    by_edge = np.argsort(edges.values, kind="stable")
    users = edges.owners[by_edge]
    shares_with_next = np.flatnonzero(np.diff(edges.values[by_edge]) == 0)
    first_users = users[shares_with_next].tolist()
    second_users = users[shares_with_next + 1].tolist()

    conflicts = nx.empty_graph(len(tree))
    conflicts.add_edges_from(zip(first_users, second_users, strict=True))
    if not nx.is_bipartite(conflicts):
        return color_top_down(tree)  # it takes at most 2L − 1 = 3 colours
    colors = nx.bipartite.color(conflicts)
    return ints([colors[path] for path in range(len(tree))])


def _guarantee(request: Request) -> Guarantee:
    instance = request.instance
    # A ring stays connected after one fault, and a bridge after none.
    tolerated_faults = np.where(instance.network.block_sizes > 2, 1, 0)
    if (fault_counts(instance) > tolerated_faults).any():
        # Some calls may have no route at all, so only the optimum can be the measure.
        return Guarantee.of_ratio(3)
    return Guarantee("1/3 of all", Fraction(3), (Inequality(Basis.TOTAL, Fraction(3)),))


SOLVER = Solver(
    summary="colour the rerouted calls with three colours and keep the best class (Theorem 5)",
    problems=[Problem.OR, Problem.OWR],
    run=color_class,
    promise="a third of all calls while the network stays connected, and ratio 3 always",
    guarantee=_guarantee,
    runs_to_its_end=True,
)
