"""The heaviest edge-disjoint paths in a network of bounded degree (the remark after Theorem 6).

A table belongs to a set of nodes. For each way to put calls on the edges that leave or enter the
set, it holds the best weight inside. For m calls and degree Δ it has up to (m + 1)^Δ entries, or
(m + 1)^(2Δ) if bidirected.

At each node a call takes at most one of its passages, and the two ends of an edge must agree on
its call. So a call that uses any edge has a whole path, from its source to its target.
"""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import product
from typing import Any

from solvers.core.contract import Request, TooLargeError
from solvers.exact.dynamic.limits import MOST_ENTRIES, check_clock, check_memory, in_time
from solvers.exact.dynamic.passages import Passages, passages_by_node
from solvers.model.arrays import Bools, Ints, ints

_MOST_EDGE_SETS = MOST_ENTRIES // 100
_IDLE = -1

# The call on each edge of a list, or _IDLE.
_Key = tuple[int, ...]
# The options chosen so far: None, an option, or a pair of such choices. Entries share their parts,
# so nothing is copied.
_Choice = Any


@dataclass(frozen=True)
class _Table:
    """For each way to put calls on `edges`, the best weight and the choice that has it."""

    edges: list[int]
    entries: dict[_Key, tuple[int, _Choice]]


def select_by_tables(request: Request, allowed: Bools) -> Ints:
    """Return the options `2 * leg + side` of a heaviest selection."""
    network = request.instance.network
    passages = passages_by_node(request, allowed)
    node_entries = _node_entries(request, passages)
    ring_entries = _ring_entries(request, passages)
    check_memory(max(node_entries, ring_entries))

    # By node: the table of that node together with the blocks below it that are done.
    subtree_tables: dict[int, _Table] = {}

    def take_table(node: int) -> _Table:
        check_clock(request)
        if node in subtree_tables:
            return subtree_tables.pop(node)
        return _node_table(request, passages.get(node, {}))

    # A block's number exceeds those of all blocks above it, so this goes from the leaves up.
    for block in reversed(range(len(network.blocks))):
        top, first, *others = network.blocks[block].tolist()
        ring_table = take_table(first)
        for node in others:
            ring_table = _join(request, ring_table, take_table(node))
        subtree_tables[top] = _join(request, take_table(top), ring_table)

    # No edge leaves the whole network, so the root's table has one entry.
    _, choice = subtree_tables[0].entries[()]
    return _options_in(choice)


def _options_in(choice: _Choice) -> Ints:
    options = []
    waiting = [choice]
    while waiting:
        part = waiting.pop()
        if isinstance(part, tuple):
            waiting += part
        elif part is not None:
            options.append(part)
    return ints(options)


def _node_entries(request: Request, passages: dict[int, Passages]) -> int:
    """Count the entries of the nodes' tables without building them, and refuse too many."""
    network = request.instance.network
    total = 0
    for node, of_node in passages.items():
        # The number of entries that have calls on exactly this set of edges.
        counts: Counter[frozenset[int]] = Counter({frozenset(): 1})
        for of_call in of_node.values():
            check_clock(request)
            for (used, count), passage in product(list(counts.items()), of_call):
                if used.isdisjoint(passage.edges):
                    counts[used.union(passage.edges)] += count
            if total + counts.total() > MOST_ENTRIES or len(counts) > _MOST_EDGE_SETS:
                raise TooLargeError(
                    f"with {len(of_node)} calls at node {network.nodes[node]!r}, its tables would "
                    f"pass {MOST_ENTRIES:,} entries; use exact"
                )
        total += counts.total()
    return total


def _ring_entries(request: Request, passages: dict[int, Passages]) -> int:
    """Return the most entries that the table of a stretch of a ring can have, or refuse too many.

    A stretch is left by two links: the ring's first, and one other. Its table has at most an entry
    for each way to fill the edges of those two.
    """
    network = request.instance.network
    ends_in_use: Counter[int] = Counter()  # by edge; each call counts at both ends of it
    for of_node in passages.values():
        for of_call in in_time(request, of_node.values()):
            ends_in_use.update({edge for passage in of_call for edge in passage.edges})

    ways_to_fill = []
    for slot in in_time(request, range(network.slot_count)):
        edges = (slot, slot + network.slot_count)
        ways_to_fill.append(math.prod(1 + ends_in_use[edge] // 2 for edge in edges))

    most_entries = 0
    for block, first in enumerate(network.blocks.offsets[:-1].tolist()):
        others = ways_to_fill[first + 1 : first + int(network.block_sizes[block])]
        most_entries = max(most_entries, ways_to_fill[first] * max(others))
        if most_entries > MOST_ENTRIES:
            top = network.nodes[network.blocks[block][0]]
            raise TooLargeError(
                f"the tables for a ring at node {top!r} could "
                f"pass {MOST_ENTRIES:,} entries; use exact"
            )
    return most_entries


def _node_table(request: Request, passages: Passages) -> _Table:
    """Return the table of a single node: every set of its passages that share no call or edge."""
    used_edges: set[int] = set()
    for of_call in passages.values():
        for passage in of_call:
            used_edges.update(passage.edges)
    edges = sorted(used_edges)

    all_idle = (_IDLE,) * len(edges)
    entries: dict[_Key, tuple[int, _Choice]] = {all_idle: (0, None)}
    for call, of_call in passages.items():
        # Where each passage's edges stand in a key. With only one edge, the two places are equal.
        placed = [
            (edges.index(passage.edges[0]), edges.index(passage.edges[-1]), passage)
            for passage in of_call
        ]
        without_call = list(entries.items())
        for key, (weight, choice) in in_time(request, without_call):
            for first, last, passage in placed:
                if key[first] == _IDLE and key[last] == _IDLE:
                    filled = list(key)
                    filled[first] = call
                    filled[last] = call
                    entries[tuple(filled)] = (weight + passage.gain, (choice, passage.option))
    return _Table(edges, entries)


def _join(request: Request, one: _Table, other: _Table) -> _Table:
    """Combine the entries that agree on the edges between two sets, and drop those edges."""
    shared = [edge for edge in one.edges if edge in other.edges]
    other_groups = _grouped(request, other, shared)
    entries: dict[_Key, tuple[int, _Choice]] = {}
    for shared_key, group in _grouped(request, one, shared).items():
        partners = other_groups.get(shared_key, [])
        for own_key, own_weight, own_choice in group:
            check_clock(request)
            for other_key, other_weight, other_choice in partners:
                key = own_key + other_key
                weight = own_weight + other_weight
                best = entries.get(key)
                if best is None or weight > best[0]:
                    entries[key] = (weight, (own_choice, other_choice))
    return _Table([edge for edge in one.edges + other.edges if edge not in shared], entries)


def _grouped(
    request: Request, table: _Table, shared: list[int]
) -> dict[_Key, list[tuple[_Key, int, _Choice]]]:
    """Group the entries by their calls on the shared edges, and keep the rest of each key."""
    shared_places = [table.edges.index(edge) for edge in shared]
    other_places = [place for place in range(len(table.edges)) if place not in shared_places]
    groups = defaultdict(list)
    for key, (weight, choice) in in_time(request, table.entries.items()):
        shared_key = tuple(key[place] for place in shared_places)
        rest_of_key = tuple(key[place] for place in other_places)
        groups[shared_key].append((rest_of_key, weight, choice))
    return groups
