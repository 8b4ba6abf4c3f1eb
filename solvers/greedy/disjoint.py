"""Select each path in turn that intersects none selected before it."""

import numpy as np

from solvers.model.arrays import Ints
from solvers.model.compiled import kernel
from solvers.model.routing import Routing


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
