"""Colour paths so that two on the same ring at the same node always differ.

A *place* is a block with one of its nodes, and has the number of the slot that starts there. A path
is at a place if it uses a link of that block at that node, so at most 2L paths are. The nodes are
visited depth-first. At node u, whose parent ring is r:

A. Each uncoloured path on r at u takes the smallest colour that the rule allows. The coloured paths
   in its way use one of r's two links at u, or r's last link, so fewer than 3L colours are taken.
B. The paths at u are the edges of a multigraph on u's places, of degree at most 2L. Shannon's
   method colours it with 3L colours, which are renamed to agree with those on r. Two of these paths
   that meet further down share a place at u.

In step B a path first tries the smallest colour missing at both its places, as Shannon's method
does. Only at a node where that fails is the multigraph built.
"""

from functools import cached_property

import numpy as np

from solvers.greedy.smallest_free import WORD, refuse_unless_it_fits
from solvers.model.arrays import Ints, Ragged, ints, offsets_of
from solvers.model.compiled import Changed, helper, kernel
from solvers.model.routing import Routing
from solvers.trees.shannon import extend_edge_coloring


def strong_colors(routing: Routing) -> tuple[Ints, int]:
    """At most 3L colours, for the load L without directions; and how many nodes were recoloured."""
    coloring = _Coloring(routing)
    start = recolored = 0
    while (stuck := coloring.color_from(start)) < len(coloring.colors):
        start, recolored = coloring.recolor_node_of(stuck), recolored + 1
    colors = np.empty_like(coloring.colors)
    colors[coloring.order] = coloring.colors
    return colors, recolored


class _Coloring:
    """Paths are numbered in `order`. A path's *turn* is 2·preorder(u), and one more in step B."""

    def __init__(self, routing: Routing) -> None:
        legs, network = routing.legs, routing.legs.network
        self._palette = 3 * int(routing.loads().reshape(-1, network.slot_count).sum(axis=0).max())
        self._place_turns = 2 * network.search.preorder[network.blocks.values]
        self._place_turns[network.blocks.offsets[:-1]] += 1
        starts = offsets_of(legs.lengths(routing.sides) + 1)
        places = _places(network.blocks.offsets, legs.block, legs.entry, routing.sides, starts)
        turns, deciding = _turns(legs.offsets, starts, places, self._place_turns)
        self.order = ints(np.argsort(turns, kind="stable"))
        self._turns, self._deciding = turns[self.order], deciding[self.order].ravel()
        self._places = Ragged(starts[legs.offsets], places).take(self.order)
        self.colors = np.full(len(turns), -1)
        words = self._palette // WORD + 1
        refuse_unless_it_fits(network.slot_count, words)
        self._taken = np.zeros(network.slot_count * words, np.int64)
        self._first_open = np.zeros(network.slot_count, np.int64)

    def color_from(self, start: int) -> int:
        """Go on until a path finds no colour. Returns its number, or the number of paths."""
        state = (self._places.offsets, self._places.values, self._taken, self._first_open)
        return _color(*state, self.colors, self._deciding, start, self._palette)

    def recolor_node_of(self, stuck: int) -> int:
        """Step B in full, at the node where `stuck` has its turn. Returns the next path."""
        turn = int(self._turns[stuck])
        first, end = np.searchsorted(self._turns, (turn, turn + 1)).tolist()
        state = (self._places.offsets, self._places.values, self._taken, self._first_open)
        _toggle(*state, self.colors, first, stuck)
        self.colors[first:stuck] = -1
        visits = self._visits[turn // 2]
        owners = np.searchsorted(self._places.offsets, visits, "right") - 1
        paths, firsts, counts = np.unique(owners, return_index=True, return_counts=True)
        places = self._places.values[visits]
        # A path with one place here gets a vertex of its own.
        others = np.where(counts > 1, places[firsts + counts - 1], ~paths)
        edges = list(zip(places[firsts].tolist(), others.tolist(), strict=True))
        self.colors[paths] = extend_edge_coloring(edges, self.colors[paths].tolist(), self._palette)
        _toggle(*state, self.colors, first, end)
        return int(end)

    @cached_property
    def _visits(self) -> Ragged:
        """For each node, by preorder, where its places occur in the paths."""
        nodes = self._place_turns[self._places.values] // 2
        return Ragged.grouped(nodes, np.arange(len(nodes)), 0)


@kernel
def _places(block_starts: Ints, block: Ints, entry: Ints, sides: Ints, starts: Ints) -> Ints:
    places = np.empty(starts[-1], np.int64)
    for leg in range(len(block)):
        first, last = block_starts[block[leg]], block_starts[block[leg] + 1] - 1
        place = first + entry[leg]
        for index in range(starts[leg], starts[leg + 1]):
            places[index] = place
            if sides[leg]:
                place = last if place == first else place - 1
            else:
                place = first if place == last else place + 1
    return places


@kernel
def _turns(legs: Ints, starts: Ints, places: Ints, place_turns: Ints) -> tuple[Ints, Ints]:
    """Each path's turn, and two places that by then show every colour that it must avoid.

    In step A those are the ends of its leg on r, and in step B its places at u.
    """
    turns = np.full(len(legs) - 1, 2 * len(place_turns))
    deciding = np.empty((len(turns), 2), np.int64)
    for path in range(len(turns)):
        for leg in range(legs[path], legs[path + 1]):
            for place in places[starts[leg] : starts[leg + 1]]:
                turn = place_turns[place]
                if turn < turns[path]:
                    turns[path] = turn
                    deciding[path, 0] = place if turn % 2 else places[starts[leg]]
                if turn == turns[path]:
                    deciding[path, 1] = place if turn % 2 else places[starts[leg + 1] - 1]
    return turns, deciding


@helper
def _flip(path: Ints, taken: Ints, first_open: Ints, color: int) -> None:
    """Each place has a bit per colour, and all its words before `first_open` are full."""
    words, word = len(taken) // len(first_open), color // WORD
    for place in path:
        taken[place * words + word] ^= 1 << color % WORD
        first_open[place] = min(first_open[place], word)
        while taken[place * words + first_open[place]] == -1:
            first_open[place] += 1


@kernel
def _toggle(
    offsets: Ints,
    places: Ints,
    taken: Changed,
    first_open: Changed,
    colors: Ints,
    start: int,
    end: int,
) -> None:
    for path in range(start, end):
        _flip(places[offsets[path] : offsets[path + 1]], taken, first_open, colors[path])


@kernel
def _color(
    offsets: Ints,
    places: Ints,
    taken: Changed,
    first_open: Changed,
    colors: Changed,
    deciding: Ints,
    start: int,
    palette: int,
) -> int:
    words = len(taken) // len(first_open)
    for path in range(start, len(colors)):
        one, other = deciding[2 * path], deciding[2 * path + 1]
        # The last word reaches past the palette, so it is never full.
        word = max(first_open[one], first_open[other])
        while taken[one * words + word] | taken[other * words + word] == -1:
            word += 1
        blocked, color = taken[one * words + word] | taken[other * words + word], word * WORD
        while blocked >> color % WORD & 1:
            color += 1
        if color >= palette:
            return path
        colors[path] = color
        _flip(places[offsets[path] : offsets[path + 1]], taken, first_open, color)
    return len(colors)
