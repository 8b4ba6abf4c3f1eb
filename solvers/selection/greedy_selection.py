"""GreedySelection (Section 5.2, Theorem 8)."""

from functools import partial

import numpy as np

from solvers.contract import Answer, Request, Solver
from solvers.guarantee import Guarantee
from solvers.model import Problem
from solvers.model.arrays import Ints
from solvers.model.compiled import kernel
from solvers.model.routing import Routing
from solvers.orders import retreat_order
from solvers.selection.wavelengths import fill_wavelengths


def greedy_selection(routing: Routing, wavelengths: int) -> Answer:
    """Select at least 1/4 of the most edge-disjoint paths, or 1/8 if bidirected, in linear time.

    When the depth-first search retreats from the last node of a path, the path is selected if it
    is edge-disjoint from all paths selected so far.
    """
    select = partial(select_in_order, routing)
    return Answer(routing, fill_wavelengths(select, retreat_order(routing), wavelengths))


def select_in_order(routing: Routing, order: Ints) -> Ints:
    """The calls of `order` that intersect no call selected before them."""
    edges = routing.edges.take(order)
    return order[_select(edges.offsets, edges.values, routing.edge_count)]


@kernel
def _select(offsets: Ints, edges: Ints, edge_count: int) -> Ints:
    taken = np.zeros(edge_count, np.bool_)
    selected = np.zeros(len(offsets) - 1, np.int64)
    count = 0
    for call in range(len(selected)):
        path = edges[offsets[call] : offsets[call + 1]]
        for edge in path:
            if taken[edge]:
                break
        else:
            for edge in path:
                taken[edge] = True
            selected[count] = call
            count += 1
    return selected[:count]


def blocking_guarantee(request: Request) -> Guarantee:
    """A path blocks at most 4 disjoint paths that come later, or 8 if bidirected."""
    instance = request.instance
    return Guarantee.of_ratio(8 if instance.bidirected else 4).repeated(instance.wavelengths)


SOLVER = Solver(
    summary="GreedySelection: accept what fits, bottom-up (Theorem 8)",
    problems=[Problem.MEDPWPP],
    run=lambda request: greedy_selection(request.plain_routing, request.instance.wavelengths),
    promise="ratio 4 undirected, 8 bidirected",
    guarantee=blocking_guarantee,
)
