"""The solver `greedy-selection`: greedy_selection.py on arrays, and for W wavelengths."""

from functools import partial

from solvers.core.contract import Answer, Request, Solver
from solvers.core.guarantee import Guarantee
from solvers.greedy.disjoint import select_in_order
from solvers.greedy.wavelengths import fill_wavelengths
from solvers.model import Problem
from solvers.paper.dfs_orders import (
    SEARCH_PARAMETERS,
    chosen_search,
    has_random_choice,
    retreat_order,
)


def fast_greedy_selection(request: Request) -> Answer:
    """Fill each wavelength with ratio 4, or 8 if bidirected (Erlebach 2001, Theorem 8).

    A wavelength takes time linear in the total length of the paths, after one sort of the calls.
    """
    routing = request.plain_routing
    order = retreat_order(routing, chosen_search(request))
    select = partial(select_in_order, routing)
    return Answer(routing, fill_wavelengths(select, order, request.instance.wavelengths))


def blocking_guarantee(request: Request) -> Guarantee:
    """Promise ratio 4, or 8 if bidirected: a path blocks at most so many disjoint later paths."""
    instance = request.instance
    ratio = 8 if instance.bidirected else 4
    return Guarantee.of_ratio(ratio).repeated(instance.wavelengths)


SOLVER = Solver(
    summary="GreedySelection: accept what fits, bottom-up (Theorem 8)",
    problems=[Problem.MEDPWPP],
    run=fast_greedy_selection,
    promise="ratio 4 undirected, 8 bidirected",
    guarantee=blocking_guarantee,
    parameters=SEARCH_PARAMETERS,
    is_randomised=has_random_choice,
    runs_to_its_end=True,
)
