"""First-fit that also reroutes: each call takes the smallest colour in which any route is free.

The kernel works the edges out from the legs, since a list of both sides of millions of legs would
take longer than the colouring. It keeps sets of colours in words of 64 bits. Its arrays hold:

    first_slot, leg_offsets, block, entry, leave   the blocks and the legs, as in routing.py
    open_side[leg]            the only side that the leg may take, or BOTH
    taken[e · words + word]   bit i is set if edge e carries the colour 64 · word + i
    crowding[block]           how busy the block is; it only decides what is looked at first
    kind[leg]                 a number that legs share if they have the same ends and open sides
    first_open[kind]          no word before this one has a colour that is free for such a leg
"""

import numpy as np

from solvers.core import costs
from solvers.core.allowed_sides import allowed_sides
from solvers.core.contract import REJECTED, Answer, Request
from solvers.greedy.smallest_free import WORD
from solvers.heuristics.search_space import open_sides_of, table_fits
from solvers.model.arrays import Ints, distinct, ints
from solvers.model.compiled import Changed, kernel, light_helper
from solvers.model.legs import FORWARD

_FULL = -1  # a word with all its bits set
_HOPS_AT_ONCE = 200_000  # of the calls that are placed between two looks at the budget
_WORDS_AT_ONCE = 32

_Ends = tuple[Ints, Ints, Ints, Ints, int]  # first_slot, block, entry, leave, backward_shift


class Refitting:
    """First-fit for the calls of a colouring or a selection, in any order, as often as asked."""

    def __init__(self, request: Request) -> None:
        instance = request.instance
        legs = instance.legs
        network = legs.network
        request.budget.spend(costs.PASS + costs.SCANNED_LEG * len(legs))
        if request.problem.keeps_paths:
            open_side = instance.given_sides
        else:
            open_side = open_sides_of(allowed_sides(request))
        starts = network.blocks.offsets[legs.block] + legs.entry
        ends = starts * network.block_sizes.max() + legs.exit
        kinds, kind_of_leg = distinct(3 * ends + open_side)
        crowding = np.bincount(legs.block)
        backward_shift = network.slot_count if instance.bidirected else 0

        self._request = request
        self._ends = (network.blocks.offsets, legs.block, legs.entry, legs.exit, backward_shift)
        self._legs = (legs.offsets, open_side, crowding, ints(kind_of_leg))
        self._kind_count = len(kinds)
        self._edge_count = network.slot_count + backward_shift
        hops = int(crowding @ network.block_sizes[: len(crowding)])
        sides_per_leg = 1 if request.problem.keeps_paths else 2
        self._hops_per_call = sides_per_leg * hops / (2 * request.call_count) + 1

    def colored(self, order: Ints, sides: Ints, palette: int) -> Answer:
        """Colour the calls of `order` in turn. A leg keeps its entry in `sides` where that is free.

        A call is rejected if it finds no colour below `palette`, or budget or memory run out.
        """
        request = self._request
        sides = sides.copy()
        colors = np.full(request.call_count, REJECTED)
        words = (palette + WORD - 1) // WORD
        if not table_fits(words * self._edge_count):
            return Answer(request.instance.routing(sides), colors)

        work_per_call = (costs.REFITTED_HOP + costs.REFITTED_WORD * words) * self._hops_per_call
        calls_at_once = 1 + int(_HOPS_AT_ONCE / self._hops_per_call)
        taken = np.zeros(self._edge_count * words, np.int64)
        first_open = np.zeros(self._kind_count, np.int64)
        scratch = np.zeros(3 * _WORDS_AT_ONCE, np.int64)
        state = (taken, first_open, scratch, sides, colors)
        for first in range(0, len(order), calls_at_once):
            if request.budget.is_spent:
                break
            calls = ints(order[first : first + calls_at_once])
            _fit(*self._ends, *self._legs, calls, *state, palette)
            request.budget.spend(costs.PASS + work_per_call * len(calls))
        return Answer(request.instance.routing(sides), colors)


@light_helper
def _arc(ends: _Ends, leg: int, side: int) -> tuple[int, int, int, int]:
    """Return the side's first edge, the edge after its last, and the same two for its block."""
    first_slot, block, entry, leave, backward_shift = ends
    first = first_slot[block[leg]]
    end = first_slot[block[leg] + 1]
    if side == FORWARD:
        return first + entry[leg], first + leave[leg], first, end
    first += backward_shift
    return first + leave[leg], first + entry[leg], first, end + backward_shift


@kernel
def _fit(
    first_slot: Ints,
    block: Ints,
    entry: Ints,
    leave: Ints,
    backward_shift: int,
    leg_offsets: Ints,
    open_side: Ints,
    crowding: Ints,
    kind: Ints,
    calls: Ints,
    taken: Changed,
    first_open: Changed,
    scratch: Changed,
    sides: Changed,
    colors: Changed,
    palette: int,
) -> None:
    ends = (first_slot, block, entry, leave, backward_shift)
    words = (palette + WORD - 1) // WORD
    # For a stretch of words, these hold the colours that are taken for the call, for one of its
    # legs, and for one side of that leg.
    for_call = scratch[:_WORDS_AT_ONCE]
    for_leg = scratch[_WORDS_AT_ONCE : 2 * _WORDS_AT_ONCE]
    for_side = scratch[2 * _WORDS_AT_ONCE :]

    for call in calls:
        first = leg_offsets[call]
        end = leg_offsets[call + 1]
        busiest = first
        word = 0
        for leg in range(first, end):
            word = max(word, first_open[kind[leg]])
            if crowding[block[leg]] > crowding[block[busiest]]:
                busiest = leg

        color = palette
        while word < words and color == palette:
            # Only the words from `low` up to `high` can still have a free colour. Going outward
            # from the busiest leg mostly rules them all out after a few legs.
            low = 0
            high = min(_WORDS_AT_ONCE, words - word)
            for index in range(high):
                for_call[index] = 0
            below = busiest - 1
            above = busiest
            while low < high and (below >= first or above < end):
                goes_down = above == end
                if below >= first and above < end:
                    goes_down = crowding[block[below]] > crowding[block[above]]
                if goes_down:
                    leg = below
                    below -= 1
                else:
                    leg = above
                    above += 1
                # Unsigned indexes need no test for a negative value, so these loops are vectorised.
                stretch = range(np.uint64(low), np.uint64(high))
                for place in stretch:
                    for_leg[place] = _FULL
                for side in range(2):
                    if open_side[leg] == 1 - side:
                        continue
                    for place in stretch:
                        for_side[place] = 0
                    edge, stop, block_first, block_end = _arc(ends, leg, side)
                    while edge != stop:
                        row = np.uint64(edge * words + word)
                        for place in stretch:
                            for_side[place] |= taken[row + place]
                        edge = block_first if edge + 1 == block_end else edge + 1
                    for place in stretch:
                        for_leg[place] &= for_side[place]
                for place in stretch:
                    for_call[place] |= for_leg[place]

                index = first_open[kind[leg]] - word
                while low <= index < high and for_leg[index] == _FULL:
                    index += 1
                    first_open[kind[leg]] += 1
                while low < high and for_call[low] == _FULL:
                    low += 1
                while low < high and for_call[high - 1] == _FULL:
                    high -= 1
            if low < high:
                color = (word + low) * WORD
                while (for_call[low] >> (color % WORD)) & 1:
                    color += 1
            word += _WORDS_AT_ONCE
        if color >= palette:
            continue

        colors[call] = color
        word = color // WORD
        bit = 1 << (color % WORD)
        for leg in range(first, end):
            edge, stop, block_first, block_end = _arc(ends, leg, sides[leg])
            while edge != stop and not taken[edge * words + word] & bit:
                edge = block_first if edge + 1 == block_end else edge + 1
            if edge != stop:
                sides[leg] = 1 - sides[leg]
            edge, stop, block_first, block_end = _arc(ends, leg, sides[leg])
            while edge != stop:
                taken[edge * words + word] |= bit
                edge = block_first if edge + 1 == block_end else edge + 1
