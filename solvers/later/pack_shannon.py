"""The solver `pack-shannon`: packing, then `shannon-coloring`."""

from dataclasses import replace

from solvers.core.contract import Answer, Request, Solver
from solvers.core.guarantee import Basis
from solvers.later.shannon_coloring import COMPACT, shannon_coloring, shannon_guarantee
from solvers.model import Problem
from solvers.paper.packing.ring_packing import EACH_RING, chosen_packing, packing_parameter


def pack_shannon(request: Request) -> Answer:
    """At most 3L* colours, or 6L* if bidirected, where the least load L* is at most the optimum.

    This is Erlebach 2001, Theorem 1, followed by our reconstruction of a colouring with Bian, Gu
    and Zhou's bound (2009). The time is polynomial, and mostly the packing's.
    """
    packing = chosen_packing(request)
    return replace(shannon_coloring(request, packing.routing), method=packing.method)


SOLVER = Solver(
    summary="each ring routed to its least load, then shannon-coloring (later than the report)",
    problems=[Problem.PC],
    run=pack_shannon,
    promise="3L* colours undirected, 6L* bidirected, where L* is the optimal load",
    guarantee=lambda request: shannon_guarantee(request, Basis.OPTIMAL_LOAD),
    parameters=[packing_parameter(EACH_RING), COMPACT],
)
