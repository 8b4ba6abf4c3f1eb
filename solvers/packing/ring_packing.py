"""Optimal path packing (Section 2, Theorem 1)."""

from fractions import Fraction

import numpy as np

from solvers.contract import Answer, Request, Solver
from solvers.guarantee import OPTIMAL
from solvers.model import Instance, Problem
from solvers.model.arrays import Ints, offsets_of
from solvers.packing.ring import Ring, route_ring


def ring_packing(instance: Instance) -> Answer:
    """A routing of least load, and among those one with the fewest links in total.

    A call's entry and exit on each ring follow from its endpoints, so each ring is routed alone.
    Only the rings that shortest routes would overload need any work.
    """
    legs, network = instance.legs, instance.network
    sides = legs.shortest_sides()
    block_loads = instance.routing(sides).block_loads()
    load = int(block_loads[network.block_sizes == 2].max(initial=min(len(legs), 1)))

    routed: dict[int, tuple[Ints, int]] = {}
    for block in np.argsort(-block_loads, kind="stable").tolist():
        if block_loads[block] <= load:
            break
        routed[block] = _route_block(instance, block, load)
        load = routed[block][1]
    for block, (block_sides, block_limit) in routed.items():
        if block_limit < load:  # a later ring raised the load, which allows shorter routes here
            block_sides, _ = _route_block(instance, block, load)
        sides[legs.of_block[block]] = block_sides
    return Answer.uncolored(instance.routing(sides), Fraction(load))


def _route_block(instance: Instance, block: int, limit: int) -> tuple[Ints, int]:
    legs, size = instance.legs, int(instance.network.block_sizes[block])
    members = legs.of_block[block]
    starts = legs.entry[members]
    codes = starts * size + (legs.exit[members] - starts) % size
    arcs, arc_of, counts = np.unique(codes, return_inverse=True, return_counts=True)
    backward, load = route_ring(
        Ring(size, arcs // size, arcs % size, counts, instance.bidirected), limit
    )
    # Of the legs on one arc, the first ones go backward.
    rank = np.argsort(np.argsort(arc_of, kind="stable")) - offsets_of(counts)[arc_of]
    return (rank < backward[arc_of]).astype(np.int64), load


def _run(request: Request) -> Answer:
    return ring_packing(request.instance)


SOLVER = Solver(
    summary="the least load, ring by ring, with the shortest routes that allow it (Theorem 1)",
    problems=[Problem.PP],
    run=_run,
    promise="optimal",
    guarantee=lambda request: OPTIMAL,
    proves=True,
)
