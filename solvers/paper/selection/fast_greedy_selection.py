"""The solver `greedy-selection`: greedy_selection.py on arrays, and for W wavelengths."""

from functools import partial

from solvers.core.contract import Answer, Request, Solver
from solvers.core.guarantee import Guarantee
from solvers.greedy.disjoint import select_in_order
from solvers.greedy.wavelengths import fill_wavelengths
from solvers.model import Problem
from solvers.model.routing import Routing
from solvers.paper.dfs_orders import retreat_order


def fast_greedy_selection(routing: Routing, wavelengths: int) -> Answer:
    """Ratio 4, or 8 if bidirected (Erlebach 2001, Theorem 8), once for each wavelength.

    Each takes time linear in the total length of the paths, after one sort of the calls.
    """
    select = partial(select_in_order, routing)
    return Answer(routing, fill_wavelengths(select, retreat_order(routing), wavelengths))


def blocking_guarantee(request: Request) -> Guarantee:
    """A path blocks at most 4 disjoint paths that come later, or 8 if bidirected."""
    instance = request.instance
    return Guarantee.of_ratio(8 if instance.bidirected else 4).repeated(instance.wavelengths)


SOLVER = Solver(
    summary="GreedySelection: accept what fits, bottom-up (Theorem 8)",
    problems=[Problem.MEDPWPP],
    run=lambda request: fast_greedy_selection(request.plain_routing, request.instance.wavelengths),
    promise="ratio 4 undirected, 8 bidirected",
    guarantee=blocking_guarantee,
)
