"""matching.py on arrays, which explains prices and gains.

Most nodes have few children. For those the kernels find the best matching of every set of children
at once, which gives all prices too. A node with more children is *wide*: the kernels stop there,
and go on once ChildGraph has solved it.

The kernels number the calls in the preorder of their tops. Their arrays hold:

    tops                     the nodes that are the top of some call, in preorder
    first_call[t]            the calls of `tops[t]` are those from here up to `first_call[t + 1]`
    ends[2c], ends[2c + 1]   the source and the target of call c
    children[2c + i]         the child of its top on the way to that end, or NONE if that is the top
    gains[c]                 its gain
    prices[v]                the price of the link from the node v to its parent
    taken_child[v]           the child into which a selected path from above goes on, or NONE
    is_selected[c]           1 if call c is selected

The kernels number a node's children from 0, and write a set of them with a bit for each:

    number[v]                the number of the child v, or NONE
    numbered[i]              the child that has the number i
    best_call[i · _MOST_CHILDREN + j]   for i ≤ j, the call with the greatest gain that descends
                             into exactly the children i and j, or NONE
    best_gain[set]           the gain of the best matching among those children
"""

import numpy as np

from solvers.model.arrays import Ints, ints
from solvers.model.compiled import Changed, kernel, light_helper
from solvers.model.weights import Weights
from solvers.trees.matching import ChildGraph, select_by_matching
from solvers.trees.tree import TreePaths

NONE = -1
_MOST_CHILDREN = 16

_Tables = tuple[Ints, Ints, Ints, Ints]  # number, numbered, best_call, best_gain


def fast_select_by_matching(tree: TreePaths, weights: Weights, calls: Ints) -> Ints:
    """Select edge-disjoint `calls` of the greatest weight."""
    if weights.units.dtype != np.int64:
        return select_by_matching(tree, weights, calls)
    search = tree.network.search
    parent = search.parent
    calls = calls[np.argsort(search.preorder[tree.tops[calls]], kind="stable")]
    top_of_call = tree.tops[calls]
    first_call = ints(np.flatnonzero(np.diff(top_of_call, prepend=NONE, append=NONE)))
    tops = top_of_call[first_call[:-1]]
    ends = tree.ends[calls].ravel()

    children = np.full(len(ends), NONE)
    gains = weights.units[calls]
    prices = np.zeros_like(parent)
    tables = (
        np.full(len(parent), NONE),
        np.zeros(_MOST_CHILDREN, np.int64),
        np.zeros(_MOST_CHILDREN**2, np.int64),
        np.zeros(2**_MOST_CHILDREN, np.int64),
    )
    layout = (parent, tops, first_call, ends)

    # 1. From the bottom up, price the links to each top's children.
    wide_graphs = {}
    turn = _set_prices(*layout, children, gains, prices, *tables, len(tops) - 1)
    while turn >= 0:
        graph = ChildGraph()
        for call in range(first_call[turn], first_call[turn + 1]):
            pair = children[2 * call : 2 * call + 2].tolist()
            graph.add_call(call, [child for child in pair if child != NONE], int(gains[call]))
        wide_graphs[turn] = graph
        # A price takes a matching of its own, so only those are found that some path will pay.
        for child in graph.matched_children:
            if child >= 0 and tree.is_reached_from_above[child]:
                prices[child] = graph.price(child)
        turn = _set_prices(*layout, children, gains, prices, *tables, turn - 1)

    # 2. From the top down, take each node's best matching without the child that is taken.
    taken_child = np.full(len(parent), NONE)
    is_selected = np.zeros_like(calls)
    state = (children, gains, taken_child, is_selected, *tables)
    start = 0
    for turn, graph in reversed(wide_graphs.items()):
        _select(*layout, *state, start, turn)
        taken = int(taken_child[tops[turn]])
        is_selected[graph.best_calls(without=None if taken == NONE else taken)] = 1
        start = turn
    _select(*layout, *state, start, len(tops))
    return np.sort(calls[is_selected == 1])


@light_helper
def _fill_tables(tables: _Tables, children: Ints, gains: Ints, first: int, end: int) -> int:
    """Fill the tables for the calls of one top. Return its number of children, or NONE if wide."""
    number, numbered, best_call, best_gain = tables
    count = 0
    for place in range(2 * first, 2 * end):
        if children[place] != NONE:
            number[children[place]] = NONE
    for place in range(2 * first, 2 * end):
        child = children[place]
        if child != NONE and gains[place // 2] > 0 and number[child] == NONE:
            if count == _MOST_CHILDREN:
                return NONE
            number[child] = count
            numbered[count] = child
            for lower in range(count + 1):
                best_call[lower * _MOST_CHILDREN + count] = NONE
            count += 1

    for call in range(first, end):
        if gains[call] > 0:
            # A call that ends at the top has only one child, which then counts for both.
            one = children[2 * call]
            other = children[2 * call + 1]
            i = number[other if one == NONE else one]
            j = number[one if other == NONE else other]
            pair = min(i, j) * _MOST_CHILDREN + max(i, j)
            if best_call[pair] == NONE or gains[call] > gains[best_call[pair]]:
                best_call[pair] = call

    # The highest child j of a set stays free, or is matched with some i, which may be itself.
    for j in range(count):
        for others in range(1 << j):
            most = best_gain[others]
            for i in range(j + 1):
                call = best_call[i * _MOST_CHILDREN + j]
                if call != NONE and (i == j or (others >> i) & 1):
                    most = max(most, gains[call] + best_gain[others & ~(1 << i)])
            best_gain[others | (1 << j)] = most
    return count


@kernel
def _set_prices(
    parent: Ints,
    tops: Ints,
    first_call: Ints,
    ends: Ints,
    children: Changed,
    gains: Changed,
    prices: Changed,
    number: Changed,
    numbered: Changed,
    best_call: Changed,
    best_gain: Changed,
    last_turn: int,
) -> int:
    """Go through `tops` backward from `last_turn`. Return the turn of the first wide one, or −1.

    A call's entry in `gains` starts out as its weight. The gains at the wide node are complete.
    """
    tables = (number, numbered, best_call, best_gain)
    for turn in range(last_turn, -1, -1):
        top = tops[turn]
        for place in range(2 * first_call[turn], 2 * first_call[turn + 1]):
            node = ends[place]
            if node != top:
                while parent[node] != top:
                    gains[place // 2] -= prices[node]
                    node = parent[node]
                children[place] = node
        count = _fill_tables(tables, children, gains, first_call[turn], first_call[turn + 1])
        if count == NONE:
            return turn
        everyone = (1 << count) - 1
        for i in range(count):
            prices[numbered[i]] = best_gain[everyone] - best_gain[everyone & ~(1 << i)]
    return -1


@kernel
def _select(
    parent: Ints,
    tops: Ints,
    first_call: Ints,
    ends: Ints,
    children: Changed,
    gains: Changed,
    taken_child: Changed,
    is_selected: Changed,
    number: Changed,
    numbered: Changed,
    best_call: Changed,
    best_gain: Changed,
    first_turn: int,
    end_turn: int,
) -> None:
    """Select the calls of these turns. Those of a wide node must be marked as selected already."""
    tables = (number, numbered, best_call, best_gain)
    for turn in range(first_turn, end_turn):
        top = tops[turn]
        count = _fill_tables(tables, children, gains, first_call[turn], first_call[turn + 1])
        free = 0
        for i in range(count):
            if numbered[i] != taken_child[top]:
                free |= 1 << i
        # Retrace how `best_gain[free]` came about, from the highest child down.
        for j in range(count - 1, -1, -1):
            others = free & ~(1 << j)
            for i in range(j + 1):
                call = best_call[i * _MOST_CHILDREN + j]
                if call != NONE and (free >> i) & 1 and (free >> j) & 1:
                    rest = others & ~(1 << i)
                    if gains[call] + best_gain[rest] == best_gain[free]:
                        is_selected[call] = 1
                        free = rest
            free &= ~(1 << j)

        for place in range(2 * first_call[turn], 2 * first_call[turn + 1]):
            node = ends[place]
            if is_selected[place // 2] and node != top:
                while parent[node] != top:
                    taken_child[parent[node]] = node
                    node = parent[node]
