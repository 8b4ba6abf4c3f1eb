"""Packing, then GreedyColoring (the note after Theorem 2)."""

from fractions import Fraction

from solvers.coloring.greedy_coloring import greedy_coloring
from solvers.contract import Answer, Request, Solver
from solvers.guarantee import Basis, Guarantee, Limit
from solvers.model import Problem
from solvers.packing.ring_packing import ring_packing


def pack_greedy(request: Request) -> Answer:
    """At most 4L* colours, or 8L* if bidirected. The optimal load L* is at most the optimum."""
    return greedy_coloring(ring_packing(request.instance).routing)


def _guarantee(request: Request) -> Guarantee:
    factor = Fraction(8 if request.instance.bidirected else 4)
    return Guarantee(f"{factor}L*", factor, (Limit(Basis.OPTIMAL_LOAD, factor),))


SOLVER = Solver(
    summary="ring-packing's routes, coloured by GreedyColoring (Section 3)",
    problems=[Problem.PC],
    run=pack_greedy,
    promise="4L* colours undirected, 8L* bidirected, where L* is the optimal load",
    guarantee=_guarantee,
)
