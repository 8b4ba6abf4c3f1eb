"""Serve calls on their shortest routes that are still free, looking at 64 colours at once.

The kernels of `shortest-first` and `best-fit-decreasing` are both here, since they share their
steps. They number the calls by their turn, and keep sets of colours in words of 64 bits. Their
arrays hold:

    first_leg[c]              call c has the legs from here up to `first_leg[c + 1]`
    legs[_FIELDS · leg + i]   the five facts about a leg that are named below
    taken[entry · words + word]   the colours on some edges, in segment trees
    on_short_side[leg]        the colours of one word that are taken on the leg's short side
    goes_round[leg]           1 if the leg is served on its long side
    colors[c]                 the colour of call c, or REJECTED

Each ring has a segment tree for each direction with edges of its own, so the long side of a huge
ring takes few steps to check. The tree of the edges from e on begins at the entry 2e. Counted from
there, the entry `size + p` holds the colours of the edge at position p, and each entry i before
those holds the union of the entries 2i and 2i + 1.
"""

import heapq
import math
from collections.abc import Callable

import numpy as np

from solvers.core.contract import REJECTED, Answer
from solvers.greedy.smallest_free import WORD, refuse_unless_it_fits
from solvers.model import Instance
from solvers.model.arrays import Ints, offsets_of
from solvers.model.compiled import Changed, kernel, light_helper
from solvers.model.legs import BACKWARD

_FIELDS = 5
_SIZE = 0  # of the leg's block
_START = 1  # the position from which its short side runs through rising positions
_LENGTH = 2  # of its short side
_FIRST_EDGE = 3  # of the block, in the direction of the short side; the next field is for the long
_FULL = -1  # a word with all its bits set


class FreeRoutes:
    """The arrays in which a kernel of this file serves the calls of an instance.

    `shortest_lengths[call]` is the number of links that the call needs in the empty network.
    """

    def __init__(self, instance: Instance) -> None:
        legs = instance.legs
        self._instance = instance
        self._shortest = instance.routing(legs.shortest_sides())
        self._leg_lengths = legs.lengths(self._shortest.sides)
        self.shortest_lengths = np.diff(offsets_of(self._leg_lengths)[legs.offsets])

    def served_by(
        self, serve: Callable[..., bool], order: Ints, *own_arguments: object, palette: int
    ) -> Answer:
        """Run a kernel on the calls in this order. It must use `palette` colours at most."""
        # With the legs gathered in order, the kernel reads them in sequence.
        legs = self._instance.legs.of_call.take(order)
        facts = self._facts().take(legs.values, axis=0).ravel()
        edge_count = self._shortest.edge_count

        # The load of the shortest routes is mostly enough colours. If not, start again with more.
        words = 1 if palette < WORD else min(self._shortest.load, palette) // WORD + 1
        while True:
            refuse_unless_it_fits(edge_count, 2 * words)
            taken = np.zeros(2 * edge_count * words, np.int64)
            on_short_side = np.zeros(len(legs.values), np.int64)
            goes_round = np.zeros(len(legs.values), np.int64)
            colors = np.full(len(order), REJECTED)
            state = (taken, on_short_side, goes_round, colors)
            if serve(legs.offsets, facts, *state, words, *own_arguments):
                break
            words *= 2

        sides = self._shortest.sides.copy()
        sides[legs.values[goes_round == 1]] ^= 1
        color_of_call = np.zeros_like(colors)
        color_of_call[order] = colors
        return Answer(self._instance.routing(sides), color_of_call)

    def _facts(self) -> Ints:
        """Return a row with the _FIELDS of each leg."""
        legs = self._instance.legs
        is_backward = self._shortest.sides == BACKWARD
        first_slots = legs.network.blocks.offsets[legs.block]
        backward_shift = self._shortest.edge_count - legs.network.slot_count
        fields = (
            legs.size,
            np.where(is_backward, legs.exit, legs.entry),
            self._leg_lengths,
            first_slots + backward_shift * is_backward,
            first_slots + backward_shift * ~is_backward,
        )
        return np.column_stack(fields)


@light_helper
def _colors_on(legs: Ints, leg: int, is_long: int, taken: Ints, words: int, word: int) -> int:
    """Return the colours of one word that are taken on a leg's short (0) or long (1) side."""
    size = legs[_FIELDS * leg + _SIZE]
    start = legs[_FIELDS * leg + _START]
    stop = start + legs[_FIELDS * leg + _LENGTH]
    if is_long:
        start, stop = stop, start + size
    tree = 2 * legs[_FIELDS * leg + _FIRST_EDGE + is_long]

    colors = 0
    # The side is a range in two laps round the ring, and either lap may have a part of it.
    for lap in range(2):
        low = size + max(start - lap * size, 0)
        high = size + min(stop - lap * size, size)
        while low < high:
            # An entry whose sibling lies outside the range counts now; the rest move up a level.
            if low & 1:
                colors |= taken[(tree + low) * words + word]
            if high & 1:
                colors |= taken[(tree + high - 1) * words + word]
            low = (low + 1) >> 1
            high >>= 1
    return colors


@kernel
def _least_detour(
    first_leg: Ints,
    legs: Ints,
    taken: Changed,
    on_short_side: Changed,
    words: int,
    call: int,
    color_count: int,
) -> tuple[int, int]:
    """Return the fewest extra links of a free route, and the smallest colour that has such a route.

    Only the first `color_count` colours count. If none has a free route, the colour is REJECTED.
    """
    least_detour = 0
    best_color = REJECTED
    for word in range((color_count + WORD - 1) // WORD):
        # The legs lie in different blocks, so within one colour each picks its side alone: the
        # short side if that is free, and otherwise the long one.
        blocked = _FULL << (color_count % WORD) if word == color_count // WORD else 0
        for leg in range(first_leg[call], first_leg[call + 1]):
            on_all_sides = _FULL
            side_count = 1 if legs[_FIELDS * leg + _SIZE] == 2 else 2
            for side in range(side_count):
                if on_all_sides & ~blocked:
                    on_all_sides &= _colors_on(legs, leg, side, taken, words, word)
                if side == 0:
                    on_short_side[leg] = on_all_sides
            blocked |= on_all_sides
            if blocked == _FULL:
                break

        bit = 0
        while blocked != _FULL:
            if not (blocked >> bit) & 1:
                blocked |= 1 << bit
                detour = 0
                for leg in range(first_leg[call], first_leg[call + 1]):
                    if (on_short_side[leg] >> bit) & 1:
                        detour += legs[_FIELDS * leg + _SIZE] - 2 * legs[_FIELDS * leg + _LENGTH]
                if best_color == REJECTED or detour < least_detour:
                    least_detour = detour
                    best_color = word * WORD + bit
                if detour == 0:
                    return least_detour, best_color
            bit += 1
    return least_detour, best_color


@kernel
def _serve(
    first_leg: Ints,
    legs: Ints,
    taken: Changed,
    goes_round: Changed,
    words: int,
    call: int,
    color: int,
) -> None:
    """Give the call its shortest route in a colour in which it has a free one."""
    word = color // WORD
    bit = 1 << (color % WORD)
    for leg in range(first_leg[call], first_leg[call + 1]):
        size = legs[_FIELDS * leg + _SIZE]
        start = legs[_FIELDS * leg + _START]
        stop = start + legs[_FIELDS * leg + _LENGTH]
        # So far `goes_round` is 0. A constant in its place would have the helper compiled again.
        if _colors_on(legs, leg, goes_round[leg], taken, words, word) & bit:
            goes_round[leg] = 1
            start, stop = stop, start + size
        tree = 2 * legs[_FIELDS * leg + _FIRST_EDGE + goes_round[leg]]
        for position in range(start, stop):
            entry = size + position % size
            # If an entry has the colour already, so have all above it.
            while entry and not taken[(tree + entry) * words + word] & bit:
                taken[(tree + entry) * words + word] |= bit
                entry >>= 1


@kernel
def serve_cheapest_first(
    first_leg: Ints,
    legs: Ints,
    taken: Changed,
    on_short_side: Changed,
    goes_round: Changed,
    colors: Changed,
    words: int,
    palette: int,
    indexes: Ints,
    lengths: Ints,
    weights: Ints,
) -> bool:
    """Run `shortest-first`, and return whether `taken` had room for its colours.

    A call's cost is its length over its weight. The calls must be sorted by the costs that they
    have with their shortest `lengths`, and then by their `indexes` in the instance.
    """
    # A call whose route has become longer is put off. Serving a call never makes a route shorter,
    # so no known cost is too high. If the least one is still right, its call is the cheapest.
    put_off = [(math.inf, 0, 0, 0)]  # a heap of cost, index, call and detour; this entry stays
    turn = 0
    colors_used = 0
    while turn < len(colors) or len(put_off) > 1:
        first = put_off[0]
        if turn < len(colors):
            first = (int(lengths[turn]) / weights[turn], indexes[turn], turn, 0)
        if first < put_off[0]:
            turn += 1
        else:
            first = heapq.heappop(put_off)
        _, index, call, known_detour = first

        # All unused wavelengths are alike, so it is enough to look at one of them.
        color_count = min(palette, colors_used + 1)
        if color_count > words * WORD:
            return False
        detour, color = _least_detour(
            first_leg, legs, taken, on_short_side, words, call, color_count
        )
        if color == REJECTED:
            continue
        if detour > known_detour:
            cost = int(lengths[call] + detour) / weights[call]
            heapq.heappush(put_off, (cost, index, call, detour))
            continue
        _serve(first_leg, legs, taken, goes_round, words, call, color)
        colors[call] = color
        colors_used = max(colors_used, color + 1)
    return True


@kernel
def serve_in_best_colors(
    first_leg: Ints,
    legs: Ints,
    taken: Changed,
    on_short_side: Changed,
    goes_round: Changed,
    colors: Changed,
    words: int,
    most_detours: Ints,
) -> bool:
    """Run step 3 of `best-fit-decreasing`, and return whether `taken` had room for its colours."""
    colors_used = 0
    for call in range(len(colors)):
        detour, color = _least_detour(
            first_leg, legs, taken, on_short_side, words, call, colors_used
        )
        if color == REJECTED or detour > most_detours[call]:
            if colors_used == words * WORD:
                return False
            color = colors_used
            colors_used += 1
        _serve(first_leg, legs, taken, goes_round, words, call, color)
        colors[call] = color
    return True
