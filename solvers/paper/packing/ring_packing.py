"""Optimal path packing (Section 2, Theorem 1)."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from solvers.core.budget import Budget
from solvers.core.contract import Answer, Bound, Request, Solver
from solvers.core.guarantee import RATIO_ONE
from solvers.model import Instance, Problem
from solvers.model.arrays import Ints, ints
from solvers.model.parameters import Parameter
from solvers.model.routing import Routing
from solvers.paper.packing.arcs import Arcs
from solvers.paper.packing.ring import Ring
from solvers.paper.packing.ring_program import OutOfTimeError
from solvers.paper.packing.ring_routing import route_ring
from solvers.paper.packing.small_rings import MOST_NODES, route_small_rings

EACH_RING = "each-ring"
WORST_RING = "worst-ring"

_GROWTH = 8  # of the number of rings that have been looked at, from one group to the next
_RINGS_AT_ONCE = 16  # between two looks at the budget


def ring_packing(
    instance: Instance, each_ring: bool = False, budget: Budget | None = None
) -> Answer:
    """Route all calls with the least load, on the fewest links that allow it.

    This is Erlebach 2001, Theorem 1. A call's entry and exit on each ring follow from its
    endpoints, so each ring is routed alone, in polynomial time. With `each_ring`, as in Section 2,
    every ring gets its own least load. Otherwise it only stays within the worst ring's, so most
    rings need no work. It raises OutOfTimeError if it cannot end within the budget.
    """
    budget = budget or Budget()
    shortest = instance.routing(instance.legs.shortest_sides())
    if each_ring:
        sides, load = _pack_each_ring(instance, shortest, budget)
    else:
        sides, load = _pack_worst_ring(instance, shortest, budget)
    return Answer.uncolored(instance.routing(sides), Bound(Fraction(load), "ring-packing"))


def _pack_each_ring(instance: Instance, shortest: Routing, budget: Budget) -> tuple[Ints, int]:
    """Return the sides that give every ring its own least load, and the largest of those loads."""
    shortest_loads = shortest.block_loads()
    # A bridge leaves no choice. A ring is done if its shortest routes meet its lower bound.
    is_bridge = instance.network.block_sizes == 2
    lower_bounds = np.where(is_bridge, shortest_loads, unavoidable_loads(shortest))
    sides, loads = _rerouted(shortest, shortest_loads, lower_bounds, budget)
    return sides, int(loads.max())


def _pack_worst_ring(instance: Instance, shortest: Routing, budget: Budget) -> tuple[Ints, int]:
    """Return the sides that keep all rings within the worst ring's least load, and that load."""
    shortest_loads = shortest.block_loads()
    # `load` is always a lower bound: a bridge leaves no choice, and a ring in use has load 1.
    is_bridge = instance.network.block_sizes == 2
    load = int(np.where(is_bridge, shortest_loads, np.minimum(shortest_loads, 1)).max())

    # Take the fullest rings first, in ever larger groups. Each group raises the bound only as far
    # as it must, and the rings whose shortest routes stay within the bound keep them.
    sides = shortest.sides
    block_of_leg = instance.legs.block
    fullest_first = np.argsort(-shortest_loads, kind="stable")
    kept_limits = shortest_loads.copy()  # Within these, `sides` has the fewest links.
    taken = 0
    while taken < len(fullest_first) and shortest_loads[fullest_first[taken]] > load:
        group = fullest_first[taken : _GROWTH * taken + 1]
        taken += len(group)
        limits = shortest_loads.copy()
        limits[group] = load
        group_sides, loads = _rerouted(shortest, shortest_loads, limits, budget)
        sides = np.where((limits < shortest_loads)[block_of_leg], group_sides, sides)
        kept_limits[group] = loads[group]
        load = max(load, int(loads[group].max()))

    # Where a later ring has raised the load, an earlier one may now have shorter routes.
    is_too_strict = kept_limits < np.minimum(shortest_loads, load)
    if is_too_strict.any():
        limits = np.where(is_too_strict, load, shortest_loads)
        relaxed_sides, _ = _rerouted(shortest, shortest_loads, limits, budget)
        sides = np.where(is_too_strict[block_of_leg], relaxed_sides, sides)
    return sides, load


def _rerouted(
    shortest: Routing, shortest_loads: Ints, limits: Ints, budget: Budget
) -> tuple[Ints, Ints]:
    """Route each ring whose shortest routes pass its limit, to the least load from that limit up.

    Return the sides of all legs, and for each block the load that it keeps.
    """
    legs = shortest.legs
    sizes = legs.network.block_sizes
    is_overfull = shortest_loads > limits
    chosen = np.flatnonzero(is_overfull[legs.block])
    arcs = Arcs(legs, chosen)
    first_arc = arcs.block_offsets()
    backward = arcs.shortest()
    loads = shortest_loads.copy()

    is_small = sizes <= MOST_NODES
    small_rings = np.flatnonzero(is_overfull & is_small)
    layout = (sizes, first_arc, arcs.starts, arcs.lengths, arcs.counts, shortest.bidirected)
    for first in range(0, len(small_rings), _RINGS_AT_ONCE):
        if budget.is_spent:
            raise OutOfTimeError
        rings = small_rings[first : first + _RINGS_AT_ONCE]
        route_small_rings(rings, *layout, limits, loads, backward)

    for block in np.flatnonzero(is_overfull & ~is_small).tolist():
        own = slice(first_arc[block], first_arc[block + 1])
        own_arcs = (arcs.starts[own], arcs.lengths[own], arcs.counts[own])
        ring = Ring(int(sizes[block]), *own_arcs, shortest.bidirected)
        backward[own], loads[block] = route_ring(ring, int(limits[block]), budget)

    sides = shortest.sides.copy()
    sides[chosen] = arcs.sides(backward)
    return sides, loads


def unavoidable_loads(shortest: Routing) -> Ints:
    """Return a lower bound on the load of each ring, which holds for every routing."""
    legs = shortest.legs
    network = legs.network
    first_slots = network.blocks.offsets[:-1]

    # No routing uses fewer edges than the shortest one, and some edge has at least the mean load.
    loads = shortest.loads().reshape(-1, network.slot_count)  # one row for each direction
    total_loads = np.add.reduceat(loads.sum(axis=0), first_slots)
    edge_counts = len(loads) * network.block_sizes
    by_mean = _divided_up(total_loads, edge_counts)

    # The legs that end at a node share its two links in the ring. If the ring is bidirected, those
    # that enter there and those that exit there use different edges.
    entries = np.bincount(first_slots[legs.block] + legs.entry, minlength=network.slot_count)
    exits = np.bincount(first_slots[legs.block] + legs.exit, minlength=network.slot_count)
    sharing = np.maximum(entries, exits) if shortest.bidirected else entries + exits
    by_node = _divided_up(np.maximum.reduceat(sharing, first_slots), 2)
    return np.maximum(by_mean, by_node)


def _divided_up(dividends: Ints, divisors: Ints | int) -> Ints:
    return ints((dividends + divisors - 1) // divisors)


def packing_parameter(default: str) -> Parameter:
    """Return the option `packing`, for a solver that routes by `chosen_packing`."""
    explanation = "route each ring to its own least load (Section 2), or only to the worst ring's"
    return Parameter("packing", default, explanation, choices=[EACH_RING, WORST_RING])


def chosen_packing(request: Request) -> Answer:
    """Return the packing that the request's `packing` option names."""
    method = request.options["packing"]
    packing = ring_packing(request.instance, each_ring=method == EACH_RING)
    return replace(packing, method=method)


SOLVER = Solver(
    summary="the least load, ring by ring, with the shortest routes that allow it (Theorem 1)",
    problems=[Problem.PP],
    run=chosen_packing,
    promise="optimal",
    guarantee=lambda request: RATIO_ONE,
    parameters=[packing_parameter(WORST_RING)],
    proves=True,
    runs_to_its_end=True,
)
