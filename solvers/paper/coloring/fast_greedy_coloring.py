"""The solver `greedy-coloring`: greedy_coloring.py on arrays."""

from fractions import Fraction

from solvers.core.contract import Answer, Request, Solver
from solvers.core.guarantee import Basis, Guarantee, Inequality
from solvers.greedy.smallest_free import smallest_free_colors
from solvers.model import Problem
from solvers.model.routing import Routing
from solvers.paper.dfs_orders import reach_order


def fast_greedy_coloring(routing: Routing) -> Answer:
    """At most 4L colours, or 8L if bidirected (Erlebach 2001, Theorem 2).

    The time is O(total path length · colours / 64), after one sort of the calls.
    """
    return Answer(routing, smallest_free_colors(routing, reach_order(routing)))


def colors_guarantee(request: Request, basis: Basis = Basis.LOAD, undirected: int = 4) -> Guarantee:
    """So many times the load that `basis` names, and twice that if bidirected."""
    factor = Fraction(2 * undirected if request.instance.bidirected else undirected)
    label = f"{factor}L" if basis is Basis.LOAD else f"{factor}L*"
    return Guarantee(label, factor, (Inequality(basis, factor),))


SOLVER = Solver(
    summary="GreedyColoring: the smallest free colour, in depth-first order (Theorem 2)",
    problems=[Problem.PCWPP],
    run=lambda request: fast_greedy_coloring(request.plain_routing),
    promise="4L colours undirected, 8L bidirected",
    guarantee=colors_guarantee,
)
