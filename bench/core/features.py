"""An instance's shape in a few numbers, by which a user can see where a solver loses."""

from typing import NamedTuple

import numpy as np

from solvers.model import Instance


class Features(NamedTuple):
    """The load and the mean links of a path are those of the given paths, or else shortest ones."""

    max_degree: int
    max_ring: int
    path_load: int
    path_length: float


def features_of(instance: Instance) -> Features:
    """`max_ring` is 0 without a ring."""
    network, legs = instance.network, instance.legs
    has_path = instance.calls.paths.lengths[legs.call] > 0
    routing = instance.routing(np.where(has_path, instance.given_sides, legs.shortest_sides()))
    largest = int(network.block_sizes.max())
    length = round(len(routing.edges.values) / max(legs.call_count, 1), 2)
    return Features(
        int(np.bincount(network.ends.ravel()).max()), largest * (largest > 2), routing.load, length
    )
