"""The solver `pack-shannon`: packing, then `shannon-coloring`."""

from dataclasses import replace

from solvers.core.contract import Answer, Request, Solver
from solvers.core.guarantee import Basis
from solvers.later.shannon_coloring import COMPACT, shannon_coloring, shannon_guarantee
from solvers.model import Problem
from solvers.paper.packing.ring_packing import EACH_RING, chosen_packing, packing_parameter


def pack_shannon(request: Request) -> Answer:
    """Route and colour the calls with at most 3L* colours, or 6L* if bidirected.

    L* is the least load of any routing, and no colouring has fewer colours than that. The routes
    come from Erlebach 2001, Theorem 1. The colours come from our reconstruction of a method with
    Bian, Gu and Zhou's bound (2009). The time is polynomial.
    """
    packing = chosen_packing(request)
    answer = shannon_coloring(request, packing.routing)
    return replace(answer, method=packing.method)


SOLVER = Solver(
    summary="each ring routed to its least load, then shannon-coloring (later than the paper)",
    problems=[Problem.PC],
    run=pack_shannon,
    promise="3L* colours undirected, 6L* bidirected, where L* is the optimal load",
    guarantee=lambda request: shannon_guarantee(request, Basis.OPTIMAL_LOAD),
    parameters=[packing_parameter(EACH_RING), COMPACT],
    runs_to_its_end=True,
)
