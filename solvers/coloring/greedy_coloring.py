"""GreedyColoring (Section 3, Theorem 2)."""

from fractions import Fraction

from solvers.coloring.smallest_free import smallest_free_colors
from solvers.contract import Answer, Request, Solver
from solvers.guarantee import Basis, Guarantee, Limit
from solvers.model import Problem
from solvers.model.routing import Routing
from solvers.orders import reach_order


def greedy_coloring(routing: Routing) -> Answer:
    """Colour paths of load L with at most 4L colours, or 8L if bidirected.

    When the depth-first search reaches a node, each uncoloured path that touches the node gets
    the smallest available colour.
    """
    return Answer(routing, smallest_free_colors(routing, reach_order(routing)))


def colors_guarantee(request: Request, basis: Basis = Basis.LOAD) -> Guarantee:
    factor = Fraction(8 if request.instance.bidirected else 4)
    label = f"{factor}L" if basis is Basis.LOAD else f"{factor}L*"
    return Guarantee(label, factor, (Limit(basis, factor),))


SOLVER = Solver(
    summary="GreedyColoring: the smallest free colour, in depth-first order (Theorem 2)",
    problems=[Problem.PCWPP],
    run=lambda request: greedy_coloring(request.plain_routing),
    promise="4L colours undirected, 8L bidirected",
    guarantee=colors_guarantee,
)
