"""Give each path in turn the smallest colour that no intersecting path has.

The kernel numbers the paths by their turn, and keeps sets of colours in words of 64 bits. Its
arrays hold:

    edges[offsets[p]:offsets[p + 1]]   the edges of path p
    taken[e · words + word]   bit b is set if edge e carries the colour 64 · word + b
    first_open[e]             the first word of edge e that has a free colour
"""

import numpy as np

from solvers.core.budget import Budget
from solvers.core.contract import REJECTED, TooLargeError
from solvers.core.memory import free_bytes
from solvers.model.arrays import Ints
from solvers.model.compiled import Changed, helper, kernel
from solvers.model.routing import Routing

WORD = 64
_FULL = -1  # a word with all its bits set
_ALWAYS_FITS = 2**26  # so many bytes are not worth asking the system about
_WORK_AT_ONCE = 50_000_000  # edges times words, between two looks at the clock


def smallest_free_colors(
    routing: Routing, order: Ints, palette: int | None = None, budget: Budget | None = None
) -> Ints:
    """Colour the calls of `order`, and reject any that finds the first `palette` colours taken.

    The calls outside `order` are rejected too, and so are those whose turn comes after the
    budget's deadline. The time is O(total path length · colours / 64).
    """
    # With the paths gathered in order, the kernel reads them in sequence and misses the cache less.
    edges = routing.edges.take(order)
    colors = np.full(routing.legs.call_count, REJECTED)
    color_limit = len(order) if palette is None else min(palette, len(order))

    # Twice the load is nearly always enough colours. If it is not, start again with more room.
    words = min(2 * routing.load, color_limit) // WORD + 1
    while True:
        refuse_unless_it_fits(routing.edge_count, words)
        found = np.full(len(order), REJECTED)
        taken = np.zeros(routing.edge_count * words, np.int64)
        first_open = np.zeros(routing.edge_count, np.int64)
        at_once = 1 + _WORK_AT_ONCE * len(order) // (len(edges.values) * words + 1)
        had_room = True
        for first in range(0, len(order), at_once):
            offsets = edges.offsets[first : first + at_once + 1]
            had_room = _color(offsets, edges.values, taken, first_open, found[first:], color_limit)
            if not had_room or (budget is not None and budget.seconds_left < 0):
                break
        if had_room:
            colors[order] = found
            return colors
        words *= 2


def refuse_unless_it_fits(count: int, words: int, things: str = "edges") -> None:
    """Raise TooLargeError unless memory can hold `words` words of colours for `count` things."""
    needed_bytes = count * words * WORD // 8
    if needed_bytes > _ALWAYS_FITS and needed_bytes > free_bytes():
        raise TooLargeError(
            f"room for {words * WORD:,} colours on {count:,} {things} takes "
            f"{needed_bytes / 2**30:.1f} GB, more than is free; use fewer calls or a larger machine"
        )


@helper
def _first_clear_bit(word: int) -> int:
    """Return the position of the lowest bit that is 0, in a word that is not full."""
    bit = 0
    while (word >> bit) & 1:
        bit += 1
    return bit


@kernel
def _color(
    offsets: Ints,
    edges: Ints,
    taken: Changed,
    first_open: Changed,
    colors: Changed,
    color_limit: int,
) -> bool:
    """Fill in each path's colour, and return whether `taken` had room for all of them."""
    words = len(taken) // len(first_open)
    for path in range(len(offsets) - 1):
        path_edges = edges[offsets[path] : offsets[path + 1]]

        # Skip the words that are full on one edge alone. Then find the first word in which some
        # colour is free on all edges.
        word = 0
        for edge in path_edges:
            word = max(word, first_open[edge])
        bit = 0
        while word < words:
            blocked = 0
            for edge in path_edges:
                blocked |= taken[edge * words + word]
            if blocked != _FULL:
                bit = _first_clear_bit(blocked)
                break
            word += 1

        color = word * WORD + bit
        if color >= color_limit:
            continue
        if word == words:
            return False
        colors[path] = color
        for edge in path_edges:
            taken[edge * words + word] |= 1 << bit
            while first_open[edge] < words and taken[edge * words + first_open[edge]] == _FULL:
                first_open[edge] += 1
    return True
