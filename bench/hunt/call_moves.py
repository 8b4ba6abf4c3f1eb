"""Compiled changes to the calls of many candidates on one network.

A call is four numbers: its source, its target, a bit per block for its side there, and its weight.
"""

from typing import NamedTuple

import numpy as np

from solvers.model import Instance
from solvers.model.arrays import Ints, Ragged, ints
from solvers.model.compiled import Changed, helper, kernel
from solvers.model.legs import Legs
from solvers.model.routing import Routing

SOURCE, TARGET, SIDES, WEIGHT = range(4)
HEAVIEST = 1000


class NetworkTables(NamedTuple):
    """Route 2·(source·nodes + target) + side has the edges of that side in every ring."""

    route_offsets: Ints
    route_edges: Ints
    edge_block: Ints
    edge_node: Ints
    neighbor_offsets: Ints
    neighbors: Ints

    @classmethod
    def of(cls, instance: Instance) -> "NetworkTables":
        """For the instance's network and direction."""
        network, count = instance.network, len(instance.network.nodes)
        legs = Legs.between(network, *map(ints, np.divmod(np.arange(2 * count**2) // 2, count)))
        routes = Routing(legs, legs.sides_where_free(legs.call % 2), instance.bidirected).edges
        neighbors = Ragged.grouped(network.ends.ravel(), network.ends[:, ::-1].ravel(), count)
        blocks, nodes = np.tile(network.blocks.owners, 2), np.tile(network.blocks.values, 2)
        return cls(
            routes.offsets, routes.values, blocks, nodes, neighbors.offsets, neighbors.values
        )


@helper
def _below(count: int) -> int:
    return int(np.random.random() * count)


@helper
def _path(call: Ints, tables: NetworkTables, edges: Ints) -> int:
    """Write the call's edges, in no order. Returns how many there are."""
    route, length = 2 * (call[SOURCE] * (len(tables.neighbor_offsets) - 1) + call[TARGET]), 0
    for side in range(2):
        for at in range(tables.route_offsets[route + side], tables.route_offsets[route + side + 1]):
            edge = tables.route_edges[at]
            if call[SIDES] >> tables.edge_block[edge] & 1 == side:
                edges[length] = edge
                length += 1
    return length


@helper
def _near(node: int, tables: NetworkTables) -> int:
    offsets = tables.neighbor_offsets
    if np.random.random() < 0.15:
        return _below(len(offsets) - 1)
    for _ in range(1 + _below(3)):
        node = tables.neighbors[offsets[node] + _below(offsets[node + 1] - offsets[node])]
    return node


@helper
def _swap(calls: Ints, one: int, other: int, first_field: int, end_field: int) -> None:
    for field in range(first_field, end_field):
        calls[one, field], calls[other, field] = calls[other, field], calls[one, field]


@helper
def _shift(calls: Ints, start: int, end: int) -> None:
    step = 1 if end > start else -1
    for index in range(start, end, step):
        _swap(calls, index, index + step, 0, 4)


@helper
def _change(calls: Ints, count: int, tables: NetworkTables, weighted: bool, edges: Ints) -> int:
    """One random change. Returns the new number of calls, or 0 if it spoilt a call."""
    one, other, kind = _below(count), _below(count), _below(27 if weighted else 24)
    edge = edges[_below(_path(calls[one], tables, edges))]
    if kind < 6:  # a new call near another, since calls that meet nothing change nothing
        if count == len(calls):
            return 0
        for end in (SOURCE, TARGET):
            node = calls[one, end] if _below(2) else tables.edge_node[edge]
            calls[count, end] = _near(node, tables) if _below(4) else node
        calls[count, SIDES] = np.random.randint(1 << 62)
        calls[count, WEIGHT] = calls[one, WEIGHT]
        one = other = _below(count + 1)
        _shift(calls, count, one)
        count += 1
    elif kind < 8:
        _shift(calls, one, count - 1)
        return count - 1
    elif kind < 16:
        end = _below(2)
        calls[one, end] = _near(calls[one, end], tables)
        calls[one, SIDES] ^= _below(2) << tables.edge_block[edge]
    elif kind < 20:
        calls[one, SIDES] ^= 1 << tables.edge_block[edge]
    elif kind < 21:
        calls[one, SOURCE], calls[one, TARGET] = calls[one, TARGET], calls[one, SOURCE]
        calls[one, SIDES] = ~calls[one, SIDES]
    elif kind < 22:
        _swap(calls, one, other, TARGET, TARGET + 1)
    elif kind < 24:
        _shift(calls, one, other)
    else:
        old, like = calls[one, WEIGHT], calls[other, WEIGHT]
        weight = (old + 1, old - 1, 2 * old, old // 2, like, like + 1)[_below(6)]
        calls[one, WEIGHT] = weight if 1 <= weight <= HEAVIEST else old
    if calls[one, SOURCE] == calls[one, TARGET] or calls[other, SOURCE] == calls[other, TARGET]:
        return 0
    return count


@helper
def _conflicts(
    calls: Ints, tables: NetworkTables, most_load: int, work: Ints, paths: Ints, masks: Ints
) -> int:
    """The load. Unless that is too high, `masks` gets a bit for every two calls that intersect."""
    users, loads, lengths, load = work[0], work[1], work[2], 0
    users[:], loads[:] = 0, 0
    for call in range(len(calls)):
        lengths[call] = _path(calls[call], tables, paths[call])
        for at in range(lengths[call]):
            edge = paths[call, at]
            users[edge] |= 1 << call
            loads[edge] += 1
            load = max(load, loads[edge])
        if load > most_load:
            return load
    for call in range(len(calls)):
        mask = 0
        for at in range(lengths[call]):
            mask |= users[paths[call, at]]
        masks[call] = mask & ~(1 << call)
    return load


@kernel
def change_calls(
    flat_calls: Changed,
    counts: Changed,
    route_offsets: Ints,
    route_edges: Ints,
    edge_block: Ints,
    edge_node: Ints,
    neighbor_offsets: Ints,
    neighbors: Ints,
    most_load: int,
    weighted: bool,
    seed: int,
) -> tuple[Ints, Ints]:
    """Change each candidate, all within `most_load`. Returns their conflict masks and loads."""
    np.random.seed(seed)
    tables = NetworkTables(
        route_offsets, route_edges, edge_block, edge_node, neighbor_offsets, neighbors
    )
    calls = flat_calls.reshape(len(counts), -1, 4)
    room = calls.shape[1]
    masks, loads = np.zeros((len(counts), room), np.int64), np.zeros(len(counts), np.int64)
    work = np.zeros((3, max(room, len(edge_block))), np.int64)
    paths = np.zeros((room, len(edge_block)), np.int64)
    for index in range(len(counts)):
        old, own = calls[index].copy(), calls[index]
        while True:
            count = counts[index]
            for _ in range(max(1, _below(5) - 1)):
                if count:
                    count = _change(own, count, tables, weighted, paths[0])
            if count:
                loads[index] = _conflicts(own[:count], tables, most_load, work, paths, masks[index])
                if loads[index] <= most_load:
                    break
            for call in range(room):
                for field in range(4):
                    own[call, field] = old[call, field]
        counts[index] = count
    return masks, loads
