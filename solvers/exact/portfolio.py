"""The default solver: for each problem, the strongest way to a proven optimum."""

from collections.abc import Callable
from importlib import import_module

from solvers.core import costs
from solvers.core.contract import WORK, Answer, Request, Solver, within_its_work
from solvers.exact.engines.cpsat import prove_by_cpsat
from solvers.exact.fewest_colors import CALLS_FOR_REROUTING, fewest_colors
from solvers.exact.heaviest_selection import heaviest_selection
from solvers.exact.least_load import least_load
from solvers.heuristics.warm_start import colored_packing, greedy_start, is_proven
from solvers.model import Problem
from solvers.model.problem import COLORING, RECOVERY, SELECTION
from solvers.proofs.finders import edge_prices, large_cliques

# For each problem, the method that closes the gap between a start and its bound.
_METHODS: dict[Problem, Callable[[Request, Answer], Answer]] = {
    Problem.PP: prove_by_cpsat,
    **dict.fromkeys(COLORING, fewest_colors),
    **dict.fromkeys(SELECTION, heaviest_selection),
    **dict.fromkeys(RECOVERY, heaviest_selection),
}


def exact(request: Request) -> Answer:
    """Return a proven optimum or, at the budget's end, the best solution found and a sound bound.

    All problems but `pp` and undirected recovery are NP-hard, so it can take exponential time.
    """
    # Listing the solution's paths comes after the search, and takes a while if they are long.
    listing = costs.LISTED_HOP * int(request.instance.legs.size.sum())
    request = request.with_budget(request.budget.keeping_back(listing))

    if request.problem is Problem.PP:
        start = least_load(request)
    elif request.problem is Problem.PC:
        start = colored_packing(request, least_load(request))
    else:
        start = greedy_start(request)
    best = start if is_proven(request, start) else _METHODS[request.problem](request, start)
    request.budget.look_at_the_clock()
    return best


def _prepare(request: Request) -> None:
    """Compile the kernels that only large instances need, so that no time limit pays for that."""
    if request.problem.maximises and request.call_count >= edge_prices.MANY_CALLS:
        import_module("solvers.exact.guide")
    if request.problem.colors_all and request.call_count >= CALLS_FOR_REROUTING:
        import_module("solvers.heuristics.refitting")
    if request.problem is Problem.PCWPP and request.call_count >= large_cliques.LEAST_CALLS:
        import_module("solvers.proofs.finders.compatible_pairs")


SOLVER = Solver(
    summary="search from one side and bounds from the other, then CP-SAT on what is left",
    problems=[problem for problem in Problem if problem in _METHODS],
    run=within_its_work(exact),
    promise="optimal, or a sound bound at the time limit",
    parameters=[WORK],
    proves=True,
    prepare=_prepare,
)
