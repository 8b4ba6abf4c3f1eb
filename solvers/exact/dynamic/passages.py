"""The ways in which each call can pass each node, which the tables for bounded degree combine."""

from collections import defaultdict
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from solvers.core.contract import Request, TooLargeError
from solvers.exact.dynamic.limits import MOST_ENTRIES, check_clock, check_memory, in_time
from solvers.model import Instance
from solvers.model.arrays import Bools
from solvers.model.legs import BACKWARD, FORWARD, Legs


class Passage(NamedTuple):
    """One way for a call to pass a node: on two edges, or on one at its source or target.

    If a leg begins at the node, `option` is `2 * leg + side`. The call's weight is the `gain` of
    the passages at its source, so it counts once.
    """

    edges: tuple[int, ...]
    option: int | None = None
    gain: int = 0


# The passages through one node, by call.
Passages = dict[int, list[Passage]]


def passages_by_node(request: Request, allowed: Bools) -> dict[int, Passages]:
    """Return the passages on the allowed sides, for each node that has any."""
    instance = request.instance
    legs = instance.legs
    _refuse_long_routes(legs, allowed)
    passages: dict[int, Passages] = defaultdict(lambda: defaultdict(list))
    for call, own_legs in in_time(request, enumerate(legs.of_call)):
        if not allowed[own_legs].any():
            continue
        # The edges on which the call can arrive where its next leg begins: none at its source.
        arrivals: list[tuple[int, ...]] = [()]
        gain = int(request.weights.units[call])
        for leg in own_legs.tolist():
            check_clock(request)
            departures = []
            next_arrivals: list[tuple[int, ...]] = []
            for side in np.flatnonzero(allowed[leg]).tolist():
                inner_nodes, edges = _walk(instance, leg, side)
                for node, two_edges in zip(inner_nodes, pairwise(edges), strict=True):
                    passages[node][call].append(Passage(two_edges))
                departures.append((edges[0], 2 * leg + side))
                next_arrivals.append((edges[-1],))

            entry_node = int(instance.network.blocks[legs.block[leg]][legs.entry[leg]])
            for arrival, (edge, option) in product(arrivals, departures):
                passages[entry_node][call].append(Passage((*arrival, edge), option, gain))
            arrivals = next_arrivals
            gain = 0

        target = int(instance.calls.targets[call])
        passages[target][call] += [Passage(arrival) for arrival in arrivals]
    return passages


def _refuse_long_routes(legs: Legs, allowed: Bools) -> None:
    """Refuse before any passage is made, if there would be too many.

    Each link of an allowed side begins a passage, and each passage is an entry of its node's table.
    """
    forward_links = (legs.exit - legs.entry) % legs.size
    backward_links = legs.size - forward_links
    links = int(forward_links[allowed[:, FORWARD]].sum())
    links += int(backward_links[allowed[:, BACKWARD]].sum())
    if links > MOST_ENTRIES:
        raise TooLargeError(
            f"its routes have {links:,} links, so its tables would pass {MOST_ENTRIES:,} entries; "
            "use exact"
        )
    check_memory(links)


def _walk(instance: Instance, leg: int, side: int) -> tuple[list[int], list[int]]:
    """Return the nodes between the ends of a leg on one side, and its edges, both in order."""
    legs = instance.legs
    network = instance.network
    ring = network.blocks[legs.block[leg]]
    first_slot = network.blocks.offsets[legs.block[leg]]
    step = 1 if side == FORWARD else -1
    length = step * (legs.exit[leg] - legs.entry[leg]) % len(ring)
    positions = (legs.entry[leg] + step * np.arange(length)) % len(ring)  # where each hop starts

    # The slot at a position is the link to the next one, so a backward hop uses the slot before.
    if side == FORWARD:
        edges = first_slot + positions
    else:
        edges = first_slot + (positions - 1) % len(ring)
        if instance.bidirected:
            edges += network.slot_count
    return ring[positions[1:]].tolist(), edges.tolist()
