"""The default solver: for each problem, the strongest way to a proven optimum."""

from dataclasses import replace

from solvers.contract import Answer, Request, Solver
from solvers.exact.cpsat import CPSAT, cpsat_engine
from solvers.exact.fewest_colors import fewest_colors
from solvers.exact.heaviest_selection import heaviest_selection
from solvers.exact.proving import prove
from solvers.model import Problem
from solvers.start import is_proven, packed_start

_MOST_LEGS_CHECKED = 3000


def exact(request: Request) -> Answer:
    start = packed_start(request)
    if is_proven(request, start):
        return _second_opinion(request, start) if request.problem is Problem.PP else start
    if request.problem.colors_all:
        return fewest_colors(request, start)
    if request.problem.recovers:
        return prove(request, CPSAT, start)
    return heaviest_selection(request, start)


def _second_opinion(request: Request, packing: Answer) -> Answer:
    """CP-SAT tries to beat ring-packing, which would otherwise be measured against itself."""
    if not 0 < len(request.instance.legs) <= _MOST_LEGS_CHECKED:
        return packing
    checked = prove(request, cpsat_engine(work=0.3, lean=True), replace(packing, bound=None))
    return checked if request.objective(checked) < request.objective(packing) else packing


SOLVER = Solver(
    summary="search from one side and bounds from the other, then CP-SAT on what is left",
    problems=list(Problem),
    run=exact,
    promise="optimal, or a sound bound at the time limit",
    proves=True,
)
