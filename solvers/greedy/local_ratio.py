"""The local ratio technique: stack paths by their remaining weight, then pop what fits."""

import numpy as np

from solvers.greedy.disjoint import select_in_order
from solvers.model.arrays import Ints
from solvers.model.compiled import interpreted, kernel
from solvers.model.routing import Routing
from solvers.model.weights import Weights


def select_in_two_phases(routing: Routing, weights: Weights, order: Ints) -> Ints:
    """Phase One stacks each path that outweighs the values of the stacked paths it intersects,
    with the difference as its value. Phase Two pops the paths and selects each that fits.
    """
    phase_one = _phase_one if weights.units.dtype == np.int64 else interpreted(_phase_one)
    edges = routing.edges.take(order)
    stack = phase_one(edges.offsets, edges.values, weights.units[order], routing.edge_count)
    return select_in_order(routing, order[stack[::-1]])


@kernel
def _phase_one(offsets: Ints, edges: Ints, weights: Ints, edge_count: int) -> Ints:
    # The stacked paths on each edge form a linked list of entries.
    newest = np.full(edge_count, -1)
    older, entry_call = np.empty(len(edges), np.int64), np.empty(len(edges), np.int64)
    counted_for = np.full(len(weights), -1)
    values = np.zeros_like(weights)
    stack = np.zeros(len(weights), np.int64)
    height = entries = 0
    for call in range(len(weights)):
        path = edges[offsets[call] : offsets[call + 1]]
        value = weights[call]
        for edge in path:
            entry = newest[edge]
            while entry >= 0 and value > 0:
                other = entry_call[entry]
                if counted_for[other] != call:
                    counted_for[other] = call
                    value -= values[other]
                entry = older[entry]
        if value > 0:
            values[call], stack[height] = value, call
            height += 1
            for edge in path:
                older[entries], entry_call[entries] = newest[edge], call
                newest[edge] = entries
                entries += 1
    return stack[:height]
