"""Packing, then GreedyColoring (the note after Theorem 2)."""

from dataclasses import replace

from solvers.core.contract import Answer, Request, Solver
from solvers.core.guarantee import Basis, Guarantee
from solvers.model import Problem
from solvers.paper.coloring.fast_greedy_coloring import fast_greedy_coloring, greedy_guarantee
from solvers.paper.packing.ring_packing import EACH_RING, chosen_packing, packing_parameter


def pack_greedy(request: Request) -> Answer:
    """Route all calls with the least load L*, and colour those routes with GreedyColoring.

    That takes at most 4L* colours, or 8L* if bidirected (Erlebach 2001, after Theorem 2), and no
    solution has fewer than L*. The time is polynomial. The packing solves a few small linear
    programs for each ring. Its routes are short, which lowers 8L* to 7L* (docs/tightness.md).
    """
    packing = chosen_packing(request)
    return replace(fast_greedy_coloring(packing.routing), method=packing.method)


def _guarantee(request: Request) -> Guarantee:
    guarantee = greedy_guarantee(request, Basis.OPTIMAL_LOAD)
    # With either packing, no routes can be shortened without adding to the load of some edge. That
    # is the condition of Theorem G in docs/tightness.md.
    return guarantee.sharpened(7) if request.instance.bidirected else guarantee


SOLVER = Solver(
    summary="each ring routed to its least load, then coloured by GreedyColoring (Section 3)",
    problems=[Problem.PC],
    run=pack_greedy,
    promise="4L* colours undirected, 8L* bidirected (we prove 7L*), where L* is the optimal load",
    guarantee=_guarantee,
    parameters=[packing_parameter(EACH_RING)],
    runs_to_its_end=True,
)
