"""What each call's cheapest route costs, in time that does not grow with the rings' sizes."""

import numpy as np

from solvers.core.contract import Request
from solvers.model.arrays import Ints, ints
from solvers.model.legs import FORWARD
from solvers.proofs.integers import BigInts

_SAFE_BITS = 60


def least_route_prices(request: Request, edges: Ints, prices: BigInts) -> BigInts:
    """Return, for each call of a selection, a price that none of its routes is below.

    `edges` have these whole `prices`, and all others cost nothing. The result is exact unless the
    sums would leave 64 bits. Then the prices' last bits are dropped, which only lowers it.
    """
    legs = request.instance.legs
    network = legs.network
    dropped_bits = max(int(prices.sum()).bit_length() - _SAFE_BITS, 0)
    of_edges = np.zeros(request.plain_routing.edge_count, np.int64)
    of_edges[edges] = ints(prices >> dropped_bits)
    of_slots = of_edges.reshape(-1, network.slot_count)  # a row for each direction, or one for both

    first_slot = network.blocks.offsets[legs.block]
    entries = first_slot + legs.entry
    exits = first_slot + legs.exit

    def along(slot_prices: Ints, starts: Ints, ends: Ints) -> Ints:
        """Add up the slots from each start forward to its end, if need be past position 0."""
        before = np.concatenate(([0], np.cumsum(slot_prices)))
        whole_way = np.diff(before[network.blocks.offsets])[legs.block]
        return ints(before[ends] - before[starts] + np.where(ends < starts, whole_way, 0))

    forward = along(of_slots[0], entries, exits)
    backward = along(of_slots[-1], exits, entries)
    of_legs = np.where(request.plain_routing.sides == FORWARD, forward, backward)
    if not request.problem.keeps_paths:
        of_legs = np.where(legs.on_ring, np.minimum(forward, backward), of_legs)
    of_calls: BigInts = np.add.reduceat(of_legs, legs.offsets[:-1]).astype(object)
    return of_calls << dropped_bits
