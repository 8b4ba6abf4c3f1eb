"""The solver `two-phase`: two_phase_selection.py on arrays, and for W wavelengths."""

from functools import partial

from solvers.core.contract import Answer, Request, Solver
from solvers.greedy.local_ratio import select_in_two_phases
from solvers.greedy.wavelengths import fill_wavelengths
from solvers.model import Problem
from solvers.paper.dfs_orders import (
    SEARCH_PARAMETERS,
    Search,
    chosen_search,
    default_search,
    has_random_choice,
    retreat_order,
)
from solvers.paper.selection.fast_greedy_selection import blocking_guarantee


def fast_two_phase_selection(request: Request, search: Search | None = None) -> Answer:
    """Fill each wavelength with ratio 4 by weight, or 8 if bidirected (Erlebach 2001, Theorem 9).

    A wavelength takes time O(total path length · the most stacked paths on an edge).
    """
    routing = request.plain_routing
    order = retreat_order(routing, search or default_search(routing))
    select = partial(select_in_two_phases, routing, request.weights)
    return Answer(routing, fill_wavelengths(select, order, request.instance.wavelengths))


def _run(request: Request) -> Answer:
    return fast_two_phase_selection(request, chosen_search(request))


SOLVER = Solver(
    summary="TwoPhaseSelection: stack by remaining weight, then pop what fits (Theorem 9)",
    problems=[Problem.MEDPWPP, Problem.MWEDPWPP],
    run=_run,
    promise="ratio 4 undirected, 8 bidirected",
    guarantee=blocking_guarantee,
    parameters=SEARCH_PARAMETERS,
    is_randomised=has_random_choice,
    runs_to_its_end=True,
)
