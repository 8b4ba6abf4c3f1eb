"""The default solver: a greedy start, the load bound, then CP-SAT and CBC in turn."""

import time
from dataclasses import replace

from solvers.coloring.greedy_coloring import greedy_coloring
from solvers.contract import Answer, Request, Solver
from solvers.exact.cpsat import CPSAT
from solvers.exact.ilp import CBC
from solvers.exact.proving import combined, prove
from solvers.exact.start import greedy_start
from solvers.model import Problem


def exact(request: Request) -> Answer:
    best = greedy_start(request)
    if request.problem is Problem.PC:
        packing = exact(replace(_share(request, 0.3), problem=Problem.PP))
        best = combined(
            request, best, replace(greedy_coloring(packing.routing), bound=packing.bound)
        )
    return prove(request, CBC, prove(_share(request, 0.7), CPSAT, best))


def _share(request: Request, share: float) -> Request:
    return replace(request, deadline=time.monotonic() + share * request.seconds_left)


SOLVER = Solver(
    summary="the strongest way to a proven optimum",
    problems=list(Problem),
    run=exact,
    promise="optimal, or a sound bound at the time limit",
    proves=True,
)
