"""The solver `dsatur`: Brélaz's graph colouring, on paths.

Two calls are *neighbours* if their paths share an edge. The kernels find a call's neighbours anew
each time, so the conflict graph is never stored. They number the calls by where they are in the
network, so that neighbours lie close together in memory. Their arrays hold:

    seniority[c]               the number of calls that come after c in the instance
    edges[path_offsets[c]:path_offsets[c + 1]]   the edges of call c
    users[user_offsets[e]:user_offsets[e + 1]]   the calls on edge e
    colors[c]                  the colour of call c, or UNCOLORED
    seen[word · calls + c]     bit b is set if a neighbour of c has the colour 64 · word + b
    priority[leaves + c]       (saturation · calls + uncoloured neighbours) · calls + seniority,
                               or _DONE. It is below 2⁶³ as long as `seen` takes less than 200 GB.
    priority[i], i < leaves    the larger of priority[2i] and priority[2i + 1]
    neighbors                  room to list the neighbours of one call
    skip[c]                    1 if c is coloured, or is already in that list
"""

from dataclasses import replace

import numpy as np

from solvers.core.contract import Answer, Request, Solver
from solvers.greedy.smallest_free import WORD, refuse_unless_it_fits
from solvers.model import Problem
from solvers.model.arrays import Ints, Ragged
from solvers.model.compiled import Changed, kernel, light_helper
from solvers.model.problem import COLORING
from solvers.model.routing import Routing
from solvers.paper.packing.ring_packing import EACH_RING, chosen_packing, packing_parameter

UNCOLORED = -1
_DONE = -1  # a priority below that of every uncoloured call


def dsatur(request: Request) -> Answer:
    """Colour the given paths with DSATUR, or for `pc` the least-load routes of `pack-greedy`."""
    if request.problem is Problem.PCWPP:
        return dsatur_coloring(request.plain_routing)
    packing = chosen_packing(request)
    return replace(dsatur_coloring(packing.routing), method=packing.method)


def dsatur_coloring(routing: Routing) -> Answer:
    """Always colour the most saturated call next, with the smallest colour that it can take.

    A call's saturation is the number of different colours among its neighbours. Ties go to the
    call with the most uncoloured neighbours, and then to the earlier call. This is DSATUR, from
    D. Brélaz, "New methods to color the vertices of a graph", Communications of the ACM 22, 1979,
    251–256.

    The method must visit every pair of neighbours, so the time is O(Σ load(e)² · log calls), summed
    over the edges e. That is near-linear only while the loads stay bounded. Besides the paths, the
    memory is one bit for each call and colour.
    """
    call_count = routing.legs.call_count
    first_edges = routing.edges.values[routing.edges.offsets[:-1]]
    by_place = np.argsort(first_edges % routing.legs.network.slot_count)
    paths = routing.edges.take(by_place)
    seniority = call_count - 1 - by_place
    users = Ragged.grouped(paths.values, paths.owners, routing.edge_count)
    leaves = 1 << call_count.bit_length()

    # Twice the load is nearly always enough colours. If it is not, start again with more room.
    words = min(2 * routing.load, call_count) // WORD + 1
    while True:
        refuse_unless_it_fits(call_count, words, "calls")
        colors = np.full(call_count, UNCOLORED)
        seen = np.zeros(words * call_count, np.int64)
        priority = np.full(2 * leaves, _DONE)
        neighbors = np.zeros(call_count, np.int64)
        skip = np.zeros(call_count, np.int64)
        arrays = (seniority, colors, seen, priority, neighbors, skip)
        if _color(paths.offsets, paths.values, users.offsets, users.values, *arrays, words):
            color_of_call = np.zeros_like(colors)
            color_of_call[by_place] = colors
            return Answer(routing, color_of_call)
        words *= 2


@light_helper
def _bit_of(color: int) -> int:
    """Return the bit that stands for `color` within its word."""
    return 1 << (color % WORD)


@light_helper
def _list_uncolored_neighbors(
    call: int,
    path_offsets: Ints,
    edges: Ints,
    user_offsets: Ints,
    users: Ints,
    neighbors: Ints,
    skip: Ints,
) -> int:
    """Write the neighbours to the start of `neighbors`, each once, and return their number."""
    count = 0
    for step in range(path_offsets[call], path_offsets[call + 1]):
        edge = edges[step]
        for use in range(user_offsets[edge], user_offsets[edge + 1]):
            other = users[use]
            if not skip[other] and other != call:
                skip[other] = 1
                neighbors[count] = other
                count += 1
    for index in range(count):
        skip[neighbors[index]] = 0
    return count


@light_helper
def _set_priority(priority: Ints, entry: int, value: int) -> None:
    """Change one call's entry, and bring the maxima above it up to date."""
    priority[entry] = value
    while entry > 1:
        entry //= 2
        larger = max(priority[2 * entry], priority[2 * entry + 1])
        if priority[entry] == larger:
            break
        priority[entry] = larger


@kernel
def _color(
    path_offsets: Ints,
    edges: Ints,
    user_offsets: Ints,
    users: Ints,
    seniority: Ints,
    colors: Changed,
    seen: Changed,
    priority: Changed,
    neighbors: Changed,
    skip: Changed,
    words: int,
) -> bool:
    """Fill in `colors`. Return False if `seen` has too few words for them."""
    call_count = len(colors)
    leaves = len(priority) // 2
    for call in range(call_count):
        degree = _list_uncolored_neighbors(
            call, path_offsets, edges, user_offsets, users, neighbors, skip
        )
        _set_priority(priority, leaves + call, degree * call_count + seniority[call])

    for _ in range(call_count):
        # Follow the highest priority down the tree.
        entry = 1
        while entry < leaves:
            entry *= 2
            if priority[entry] < priority[1]:
                entry += 1
        call = entry - leaves

        color = 0
        while seen[color // WORD * call_count + call] & _bit_of(color):
            color += 1
            if color == words * WORD:
                return False
        colors[call] = color
        skip[call] = 1
        _set_priority(priority, entry, _DONE)

        degree = _list_uncolored_neighbors(
            call, path_offsets, edges, user_offsets, users, neighbors, skip
        )
        row = color // WORD * call_count
        for index in range(degree):
            other = neighbors[index]
            value = priority[leaves + other] - call_count  # it has one uncoloured neighbour fewer
            if not seen[row + other] & _bit_of(color):
                seen[row + other] |= _bit_of(color)
                value += call_count * call_count  # its saturation rises by one
            _set_priority(priority, leaves + other, value)
    return True


SOLVER = Solver(
    summary="baseline: colour the path that sees the most colours next; pc on least-load routes",
    problems=COLORING,
    run=dsatur,
    parameters=[packing_parameter(EACH_RING)],
    runs_to_its_end=True,
)
