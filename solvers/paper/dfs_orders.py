"""The orders in which the paper's depth-first search meets the paths. Ties go by call order."""

import numpy as np

from solvers.model.arrays import Ints, ints
from solvers.model.routing import Routing


def reach_order(routing: Routing) -> Ints:
    """Calls by the time when the search first reaches a node of their path."""
    return _sorted_by(np.minimum, routing.legs.network.search.preorder, routing)


def retreat_order(routing: Routing) -> Ints:
    """Calls by the time when the search retreats from the last node of their path."""
    return _sorted_by(np.maximum, routing.legs.network.search.postorder, routing)


def _sorted_by(pick: np.ufunc, node_times: Ints, routing: Routing) -> Ints:
    paths = routing.paths
    times = pick.reduceat(node_times[paths.values], paths.offsets[:-1])
    return ints(np.argsort(times, kind="stable"))
