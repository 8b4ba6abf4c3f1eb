"""Optimal path packing (Section 2, Theorem 1)."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from solvers.core.contract import Answer, Bound, Request, Solver
from solvers.core.guarantee import RATIO_ONE
from solvers.model import Instance, Problem
from solvers.model.arrays import Ints, Ragged, ints, offsets_of
from solvers.model.parameters import Parameter
from solvers.model.routing import Routing
from solvers.paper.packing.ring import Ring, route_ring

EACH_RING, WORST_RING = "each-ring", "worst-ring"


def ring_packing(instance: Instance, each_ring: bool = False) -> Answer:
    """A routing of least load, with the fewest links that allow it (Erlebach 2001, Theorem 1).

    A call's entry and exit on each ring follow from its endpoints, so each ring is routed alone,
    in polynomial time. With `each_ring`, as in Section 2, every ring gets its own least load.
    Otherwise it only stays within the worst ring's, so most rings need no work.
    """
    legs = instance.legs
    sides = legs.shortest_sides()
    shortest = instance.routing(sides)
    block_loads = shortest.block_loads()
    floors = _unavoidable_loads(shortest) if each_ring else np.minimum(block_loads, 1)
    floors = np.where(instance.network.block_sizes == 2, block_loads, floors)
    load = int(floors.max())

    if each_ring:
        # Small rings often have the same legs, and then the same answer.
        arcs = legs.entry * legs.size + legs.exit
        by_arc = np.argsort(arcs, kind="stable")
        members = Ragged.grouped(legs.block[by_arc], by_arc, len(floors))
        answers: dict[tuple[int, bytes], tuple[Ints, int]] = {}
        for block in np.flatnonzero(block_loads > floors).tolist():
            own = members[block]
            key = (int(instance.network.block_sizes[block]), arcs[own].tobytes())
            if key not in answers:
                answers[key] = _route_legs(instance, own, int(floors[block]))
            sides[own], load = answers[key][0], max(load, answers[key][1])
    else:
        routed: dict[int, tuple[Ints, int]] = {}
        for block in np.argsort(-block_loads, kind="stable").tolist():
            if block_loads[block] <= load:
                break
            routed[block] = _route_legs(instance, legs.of_block[block], load)
            load = routed[block][1]
        for block, (block_sides, block_limit) in routed.items():
            if block_limit < load:  # a later ring raised the load, which allows shorter routes here
                block_sides, _ = _route_legs(instance, legs.of_block[block], load)
            sides[legs.of_block[block]] = block_sides
    return Answer.uncolored(instance.routing(sides), Bound(Fraction(load), "ring-packing"))


def _unavoidable_loads(shortest: Routing) -> Ints:
    """For each ring, the mean load of shortest routes, or half the legs that end at one node."""
    legs, network = shortest.legs, shortest.legs.network
    firsts, loads = network.blocks.offsets[:-1], shortest.loads().reshape(-1, network.slot_count)
    mean = -(-np.add.reduceat(loads.sum(axis=0), firsts) // (len(loads) * network.block_sizes))
    entries, exits = (
        np.bincount(firsts[legs.block] + end, minlength=network.slot_count)
        for end in (legs.entry, legs.exit)
    )
    ends = np.maximum(entries, exits) if shortest.bidirected else entries + exits
    return ints(np.maximum(mean, -(-np.maximum.reduceat(ends, firsts) // 2)))


def _route_legs(instance: Instance, members: Ints, limit: int) -> tuple[Ints, int]:
    """The sides of all the legs of one ring, and its load."""
    legs = instance.legs
    size = int(instance.network.block_sizes[legs.block[members[0]]])
    starts = legs.entry[members]
    codes = starts * size + (legs.exit[members] - starts) % size
    arcs, arc_of, counts = np.unique(codes, return_inverse=True, return_counts=True)
    backward, load = route_ring(
        Ring(size, arcs // size, arcs % size, counts, instance.bidirected), limit
    )
    # Of the legs on one arc, the first ones go backward.
    rank = np.argsort(np.argsort(arc_of, kind="stable")) - offsets_of(counts)[arc_of]
    return (rank < backward[arc_of]).astype(np.int64), load


def packing_parameter(default: str) -> Parameter:
    """The option `packing`."""
    explanation = "route each ring to its own least load (Section 2), or only to the worst ring's"
    return Parameter("packing", default, explanation, choices=[EACH_RING, WORST_RING])


def chosen_packing(request: Request) -> Answer:
    """The packing that the request's `packing` option names."""
    method = request.options["packing"]
    return replace(ring_packing(request.instance, method == EACH_RING), method=method)


SOLVER = Solver(
    summary="the least load, ring by ring, with the shortest routes that allow it (Theorem 1)",
    problems=[Problem.PP],
    run=chosen_packing,
    promise="optimal",
    guarantee=lambda request: RATIO_ONE,
    parameters=[packing_parameter(WORST_RING)],
    proves=True,
)
