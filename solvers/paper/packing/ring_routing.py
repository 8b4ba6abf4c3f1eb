"""Route one ring of any size to its least load, in polynomial time.

Runs use this for large rings. For the others it is the reference of small_rings.py.
"""

import math

import numpy as np

from solvers.core.budget import Budget
from solvers.model.arrays import Ints, ints
from solvers.paper.packing.ring import Ring
from solvers.paper.packing.ring_program import OutOfTimeError, RingProgram

_LINKS_PER_ROUND = 24
_MOST_ENUMERATED = 10_000  # routings times links


def route_ring(ring: Ring, limit: int, budget: Budget | None = None) -> tuple[Ints, int]:
    """Return a routing, and the least load from `limit` up that is possible, which it keeps.

    No routing within that load uses fewer links in total.

    The programs limit only the links that were seen overloaded, so a huge ring costs little more
    than a small one. Leaving links out only allows more routings. So a limit that a program cannot
    keep is impossible, and a program's best routing is the ring's best once it overloads no link.
    """
    budget = budget or Budget()
    if budget.is_spent:
        raise OutOfTimeError
    if _has_few_routings(ring):
        return _best_of_all(ring, limit)

    backward = ring.shortest
    loads = ring.loads(backward)
    links = ints([])
    while loads.max() > limit:
        links = _with_overloaded(links, loads, limit)
        program = RingProgram(ring, links, budget)
        found = program.shortest_within(limit)
        while found is None:
            limit = max(limit + 1, program.fractional_load)
            found = program.shortest_within(limit)
        backward = found
        loads = ring.loads(backward)
    return backward, limit


def _with_overloaded(links: Ints, loads: Ints, limit: int) -> Ints:
    """Return `links` and some of the overloaded links, spread round the ring."""
    overloaded = np.flatnonzero(loads > limit)
    if np.isin(overloaded, links).any():
        raise ArithmeticError("rounding overloaded a link: the linear program was inexact")
    # Neighbouring links carry much the same calls, so the worst of each stretch is enough.
    stretch_count = min(len(overloaded), _LINKS_PER_ROUND + len(links))
    stretches = np.array_split(overloaded, stretch_count)
    worst = [stretch[loads[stretch].argmax()] for stretch in stretches]
    return np.union1d(links, worst)


def _has_few_routings(ring: Ring) -> bool:
    # Every arc at least doubles the number of routings, so twenty arcs are already too many.
    routing_count: int = math.prod((ring.counts[:20] + 1).tolist())
    return routing_count * ring.size <= _MOST_ENUMERATED


def _best_of_all(ring: Ring, limit: int) -> tuple[Ints, int]:
    """Try every routing. For a handful of calls, that is quicker than setting up one program."""
    choices = (ring.counts + 1).tolist()
    routings = np.indices(choices).reshape(len(choices), -1).T  # one routing a row
    arc_has_link = ints(ring.on_forward_side(np.arange(ring.size))).T
    forward_loads = (ring.counts - routings) @ arc_has_link
    backward_loads = routings @ (1 - arc_has_link)
    if ring.bidirected:
        link_loads = np.maximum(forward_loads, backward_loads)
    else:
        link_loads = forward_loads + backward_loads

    # A load below the limit is no better than the limit. Among equal loads, the fewest links win.
    loads = np.maximum(link_loads.max(axis=1), limit)
    extra_links = routings @ ring.detours
    best = np.lexsort((extra_links, loads))[0]
    return routings[best], int(loads[best])
