"""The solver `best-fit-decreasing`: routing and wavelength assignment as bin packing."""

import math

import numpy as np

from solvers.baselines.free_routes import FreeRoutes, serve_in_best_colors
from solvers.core.contract import Answer, Request, Solver
from solvers.model import Network, Problem
from solvers.model.arrays import Ints
from solvers.model.compiled import Changed, kernel


def best_fit_decreasing(request: Request) -> Answer:
    """Put each call, longest first, into the colour in which its free route is shortest.

    Every colour is a bin: a copy of the network, less the edges that its calls use.

    1. Sort the calls by the length of their shortest route in the empty network, longest first.
    2. A call fits a colour if it has a free route there of at most H links. The hop bound H is
       the larger of the network's diameter and the square root of its number of links, rounded up.
    3. Each call in turn takes the shortest free route among all colours that it fits. If it fits
       none, it opens a new colour and takes its shortest route.

    Ties go to the earlier call, to the smallest colour, and to the forward side of each ring. A
    bidirected link counts once in H.

    This is BFD-RWA of N. Skorin-Kapov, "Routing and wavelength assignment in optical networks
    using bin packing based algorithms", European Journal of Operational Research 177(2), 2007,
    1167–1179. We could open its abstract, but not its text. The three steps were checked
    against T. Noronha's implementation of BFD-RWA (binrwa.cpp, 2009) instead, from which we also
    take the rounding of H. That program breaks ties between calls at random.

    A call takes O(legs · log(ring size)) operations for every 64 colours, and up to one a leg
    and colour to compare detours.
    """
    routes = FreeRoutes(request.instance)
    lengths = routes.shortest_lengths
    order = np.argsort(-lengths, kind="stable")
    # No shortest route exceeds the diameter, so every call fits a new colour.
    most_detours = hop_bound(request.instance.network) - lengths[order]
    return routes.served_by(serve_in_best_colors, order, most_detours, palette=request.call_count)


def hop_bound(network: Network) -> int:
    """Return the most links that a route may have."""
    root = math.ceil(math.sqrt(len(network.ends)))
    return max(diameter(network), root)


def diameter(network: Network) -> int:
    """Return the greatest distance between two nodes, in links. The time is linear."""
    depth = np.zeros(len(network.nodes), np.int64)
    window = np.zeros(2 * int(network.block_sizes.max()), np.int64)
    return _diameter(network.blocks.offsets, network.blocks.values, depth, window)


@kernel
def _diameter(first_slot: Ints, slot_node: Ints, depth: Changed, window: Changed) -> int:
    # depth[v] is the greatest distance from v to a node in the blocks below v seen so far.
    greatest = 0
    # A block's number exceeds those of all blocks above it, so this goes from the leaves up.
    for block in range(len(first_slot) - 2, -1, -1):
        nodes = slot_node[first_slot[block] : first_slot[block + 1]]
        size = len(nodes)

        # Walk round the ring twice. Each pair of nodes then occurs as some i < j with
        # j − i ≤ size / 2, which is their distance. The best i for j has the largest depth less i.
        # `window[front:back]` holds those i that can still be the best, in falling order of that.
        front = 0
        back = 0
        for j in range(2 * size):
            own_depth = depth[nodes[j % size]]
            if front < back and j - window[front] > size // 2:
                front += 1
            if front < back:
                i = window[front]
                greatest = max(greatest, depth[nodes[i % size]] + j - i + own_depth)
            while front < back:
                i = window[back - 1]
                if depth[nodes[i % size]] - i > own_depth - j:
                    break
                back -= 1
            window[back] = j
            back += 1

        for position in range(1, size):
            distance_to_top = min(position, size - position)
            depth[nodes[0]] = max(depth[nodes[0]], distance_to_top + depth[nodes[position]])
    return greatest


SOLVER = Solver(
    summary="baseline: longest call first, into the colour where its free route is shortest",
    problems=[Problem.PC],
    run=best_fit_decreasing,
    runs_to_its_end=True,
)
