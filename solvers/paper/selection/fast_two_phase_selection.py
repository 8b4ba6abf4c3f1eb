"""The solver `two-phase`: two_phase_selection.py on arrays, and for W wavelengths."""

from functools import partial

from solvers.core.contract import Answer, Request, Solver
from solvers.greedy.local_ratio import select_in_two_phases
from solvers.greedy.wavelengths import fill_wavelengths
from solvers.model import Problem
from solvers.paper.dfs_orders import retreat_order
from solvers.paper.selection.fast_greedy_selection import blocking_guarantee


def fast_two_phase_selection(request: Request) -> Answer:
    """Ratio 4 by weight, or 8 if bidirected (Erlebach 2001, Theorem 9), once for each wavelength.

    Each takes time O(total path length · the most stacked paths on an edge).
    """
    routing = request.plain_routing
    select = partial(select_in_two_phases, routing, request.weights)
    colors = fill_wavelengths(select, retreat_order(routing), request.instance.wavelengths)
    return Answer(routing, colors)


SOLVER = Solver(
    summary="TwoPhaseSelection: stack by remaining weight, then pop what fits (Theorem 9)",
    problems=[Problem.MEDPWPP, Problem.MWEDPWPP],
    run=fast_two_phase_selection,
    promise="ratio 4 undirected, 8 bidirected",
    guarantee=blocking_guarantee,
)
