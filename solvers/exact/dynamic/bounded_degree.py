"""The heaviest edge-disjoint paths in a network of bounded degree (the remark after Theorem 6).

A table belongs to a set of nodes. For each way to put calls on the edges that leave or enter the
set, it holds the best weight inside. For m calls and degree Δ it has up to (m + 1)^Δ entries, or
(m + 1)^(2Δ) if bidirected.
"""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import reduce
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from solvers.core.contract import Request, TooLargeError
from solvers.exact.dynamic.budget import check_clock
from solvers.model.arrays import Bools, Ints, ints

MOST_ENTRIES = 2_000_000
_IDLE = -1


class _Way(NamedTuple):
    """How a call may pass a node: on which edges, and which option it begins there, if any."""

    edges: tuple[int, ...]
    begins: int | None = None
    gain: int = 0


# The options chosen so far: None, an option, or a pair of trails.
_Trail = Any
_Ways = dict[int, list[_Way]]


@dataclass(frozen=True)
class _Table:
    edges: list[int]
    entries: dict[tuple[int, ...], tuple[int, _Trail]]


def select_by_tables(request: Request, allowed: Bools) -> Ints:
    """The chosen options `2 * leg + side`."""
    network = request.instance.network
    ways = _ways_by_node(request, allowed)
    _refuse_large_tables(request, ways)
    below: dict[int, _Table] = {}

    def table_of(node: int) -> _Table:
        check_clock(request)
        return below.pop(node, None) or _node_table(ways.get(node, {}))

    for block in reversed(range(len(network.blocks))):
        top, *others = network.blocks[block].tolist()
        ring = reduce(_join, map(table_of, others))
        below[top] = _join(table_of(top), ring)

    options, trails = [], [below[0].entries[()][1]]
    while trails:
        trail = trails.pop()
        if isinstance(trail, tuple):
            trails += trail
        elif trail is not None:
            options.append(trail)
    return ints(options)


def _ways_by_node(request: Request, allowed: Bools) -> dict[int, _Ways]:
    legs, network = request.instance.legs, request.instance.network
    backward_shift = network.slot_count * request.instance.bidirected
    ways: dict[int, _Ways] = defaultdict(lambda: defaultdict(list))
    for call, own_legs in enumerate(legs.of_call):
        if not allowed[own_legs].any():
            continue
        check_clock(request)
        arrivals: list[tuple[int, ...]] = [()]
        gain = int(request.weights.units[call])  # counted at the source only
        for leg in own_legs.tolist():
            ring, first = network.blocks[legs.block[leg]], network.blocks.offsets[legs.block[leg]]
            departures: list[tuple[int, int]] = []
            ends: list[tuple[int, ...]] = []
            for side in np.flatnonzero(allowed[leg]).tolist():
                step = 1 - 2 * side
                hops = np.arange(step * (legs.exit[leg] - legs.entry[leg]) % len(ring))
                positions = (legs.entry[leg] + step * hops) % len(ring)
                edges = (first + (positions - side) % len(ring) + side * backward_shift).tolist()
                for hop, node in enumerate(ring[positions[1:]].tolist()):
                    ways[node][call].append(_Way((edges[hop], edges[hop + 1])))
                departures.append((edges[0], 2 * leg + side))
                ends.append((edges[-1],))
            ways[int(ring[legs.entry[leg]])][call] += [
                _Way((*arrival, edge), option, gain)
                for arrival, (edge, option) in product(arrivals, departures)
            ]
            arrivals, gain = ends, 0
        ways[int(request.instance.calls.targets[call])][call] += map(_Way, arrivals)
    return ways


def _refuse_large_tables(request: Request, ways: dict[int, _Ways]) -> None:
    """Count each node's entries, and bound the work of the joins along each ring."""
    network, total = request.instance.network, 0
    users: Counter[int] = Counter()
    for node, of_node in ways.items():
        counts = Counter({frozenset[int](): 1})
        for of_call in of_node.values():
            for (used, count), way in product(list(counts.items()), of_call):
                if used.isdisjoint(way.edges):
                    counts[used.union(way.edges)] += count
            if total + counts.total() > MOST_ENTRIES or len(counts) > MOST_ENTRIES // 100:
                raise TooLargeError(
                    f"with {len(of_node)} calls at node {network.nodes[node]!r}, its tables would "
                    f"pass {MOST_ENTRIES:,} entries; use exact"
                )
            users.update({edge for way in of_call for edge in way.edges})
        total += counts.total()
    # Both ends of an edge have counted its users.
    choices = [
        math.prod(1 + users[edge] // 2 for edge in (slot, slot + network.slot_count))
        for slot in range(network.slot_count)
    ]
    for block, first in enumerate(network.blocks.offsets[:-1].tolist()):
        slots = range(first + 1, first + int(network.block_sizes[block]))
        if any(choices[first] * choices[slot] > MOST_ENTRIES for slot in slots):
            raise TooLargeError(
                f"the tables for a ring at node {network.nodes[network.blocks[block][0]]!r} could "
                f"pass {MOST_ENTRIES:,} entries; use exact"
            )


def _node_table(ways: _Ways) -> _Table:
    edges = sorted({edge for of_call in ways.values() for way in of_call for edge in way.edges})
    entries: dict[tuple[int, ...], tuple[int, _Trail]] = {(_IDLE,) * len(edges): (0, None)}
    for call, of_call in ways.items():
        placed = [([edges.index(edge) for edge in way.edges], way) for way in of_call]
        for (key, (weight, trail)), (places, way) in product(list(entries.items()), placed):
            if key[places[0]] == _IDLE == key[places[-1]]:
                filled = list(key)
                filled[places[0]] = filled[places[-1]] = call
                entries[tuple(filled)] = (weight + way.gain, (trail, way.begins))
    return _Table(edges, entries)


def _join(a: _Table, b: _Table) -> _Table:
    """Combine the entries that agree on the edges between the two sets, and drop those edges."""
    between = [edge for edge in a.edges if edge in b.edges]

    def split(table: _Table) -> dict[tuple[int, ...], list[tuple[tuple[int, ...], int, _Trail]]]:
        inner = [table.edges.index(edge) for edge in between]
        outer = [place for place in range(len(table.edges)) if place not in inner]
        groups = defaultdict(list)
        for key, value in table.entries.items():
            groups[tuple(key[i] for i in inner)].append((tuple(key[i] for i in outer), *value))
        return groups

    entries: dict[tuple[int, ...], tuple[int, _Trail]] = {}
    partners = split(b)
    for inner, group in split(a).items():
        for (key, weight, trail), (rest, more, other) in product(group, partners.get(inner, ())):
            if weight + more > entries.get(key + rest, (-1,))[0]:
                entries[key + rest] = (weight + more, (trail, other))
    return _Table([edge for edge in a.edges + b.edges if edge not in between], entries)
