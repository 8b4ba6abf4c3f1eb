"""Packing, then GreedyColoring (the note after Theorem 2)."""

from dataclasses import replace

from solvers.core.contract import Answer, Request, Solver
from solvers.core.guarantee import Basis
from solvers.model import Problem
from solvers.paper.coloring.fast_greedy_coloring import colors_guarantee, fast_greedy_coloring
from solvers.paper.packing.ring_packing import EACH_RING, chosen_packing, packing_parameter


def pack_greedy(request: Request) -> Answer:
    """Route all calls with the least load L*, and colour those routes with GreedyColoring.

    That takes at most 4L* colours, or 8L* if bidirected (Erlebach 2001, after Theorem 2), and no
    solution has fewer than L*. The time is polynomial. The packing solves a few small linear
    programs for each ring.
    """
    packing = chosen_packing(request)
    return replace(fast_greedy_coloring(packing.routing), method=packing.method)


SOLVER = Solver(
    summary="each ring routed to its least load, then coloured by GreedyColoring (Section 3)",
    problems=[Problem.PC],
    run=pack_greedy,
    promise="4L* colours undirected, 8L* bidirected, where L* is the optimal load",
    guarantee=lambda request: colors_guarantee(request, Basis.OPTIMAL_LOAD),
    parameters=[packing_parameter(EACH_RING)],
    runs_to_its_end=True,
)
