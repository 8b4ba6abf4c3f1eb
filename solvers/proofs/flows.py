"""The least cut between two vertices of a network with capacities."""

from typing import Any

import numpy as np
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from solvers.model.arrays import Bools


def source_side(capacities: Any, source: int, sink: int) -> Bools:
    """Mark the vertices that the source still reaches beside a greatest flow to the sink."""
    has_room = capacities - maximum_flow(capacities, source, sink).flow > 0
    is_reached = np.zeros(capacities.shape[0], bool)
    is_reached[breadth_first_order(has_room, source, return_predecessors=False)] = True
    return is_reached
