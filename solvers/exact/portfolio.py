"""The default solver: for each problem, the strongest way to a proven optimum."""

from solvers.contract import Answer, Request, Solver
from solvers.exact.cpsat import CPSAT
from solvers.exact.fewest_colors import fewest_colors
from solvers.exact.heaviest_selection import heaviest_selection
from solvers.exact.proving import prove
from solvers.model import Problem
from solvers.start import is_proven, packed_start


def exact(request: Request) -> Answer:
    start = packed_start(request)
    if is_proven(request, start):
        return start
    if request.problem.colors_all:
        return fewest_colors(request, start)
    if request.problem.recovers:
        return prove(request, CPSAT, start)
    return heaviest_selection(request, start)


SOLVER = Solver(
    summary="search from one side and bounds from the other, then CP-SAT on what is left",
    problems=list(Problem),
    run=exact,
    promise="optimal, or a sound bound at the time limit",
    proves=True,
)
