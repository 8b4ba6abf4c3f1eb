"""The solver `greedy-coloring`: greedy_coloring.py on arrays."""

from fractions import Fraction

from solvers.core.contract import Answer, Request, Solver
from solvers.core.guarantee import Basis, Guarantee, Inequality
from solvers.greedy.smallest_free import smallest_free_colors
from solvers.model import Problem
from solvers.model.routing import Routing
from solvers.paper.dfs_orders import (
    SEARCH_PARAMETERS,
    Search,
    chosen_search,
    default_search,
    has_random_choice,
    reach_order,
)


def fast_greedy_coloring(routing: Routing, search: Search | None = None) -> Answer:
    """Colour the routes with at most 4L colours, or 8L if bidirected (Erlebach 2001, Theorem 2).

    The time is O(total path length · colours / 64), after one sort of the calls.
    """
    order = reach_order(routing, search or default_search(routing))
    return Answer(routing, smallest_free_colors(routing, order))


def colors_guarantee(request: Request, basis: Basis = Basis.LOAD, undirected: int = 4) -> Guarantee:
    """Promise `undirected` times the load that `basis` names, or twice that if bidirected."""
    factor = Fraction(2 * undirected if request.instance.bidirected else undirected)
    label = f"{factor}L" if basis is Basis.LOAD else f"{factor}L*"
    return Guarantee(label, factor, (Inequality(basis, factor),))


def greedy_guarantee(request: Request, basis: Basis = Basis.LOAD) -> Guarantee:
    """Promise the bound of Theorem 2, and one colour less if undirected.

    The earlier paths that a path meets lie on four links, and the path itself uses two of those
    (Lemma 7 of docs/tightness.md).
    """
    guarantee = colors_guarantee(request, basis)
    return guarantee if request.instance.bidirected else guarantee.sharpened(4, -1)


def _run(request: Request) -> Answer:
    return fast_greedy_coloring(request.plain_routing, chosen_search(request))


SOLVER = Solver(
    summary="GreedyColoring: the smallest free colour, in depth-first order (Theorem 2)",
    problems=[Problem.PCWPP],
    run=_run,
    promise="4L colours undirected, 8L bidirected",
    guarantee=greedy_guarantee,
    parameters=SEARCH_PARAMETERS,
    is_randomised=has_random_choice,
    runs_to_its_end=True,
)
