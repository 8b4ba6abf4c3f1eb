"""First-fit that also reroutes: each call takes the smallest colour in which any route is free.

The kernel reads the layout of moves.py, and keeps sets of colours in words of 64 bits:

    taken[b · words + word]   bit i is set if bottleneck b carries the colour 64 · word + i
    crowding[leg]             how busy the leg's block is; it only decides what is looked at first
    kind[leg]                 a number that legs share if they have the same ends and open sides
    first_open[kind]          no word before this one has a colour that is free for such a leg
"""

import numpy as np

from solvers.core import costs
from solvers.core.contract import REJECTED, Answer
from solvers.greedy.smallest_free import WORD
from solvers.heuristics.search_space import SearchSpace
from solvers.model.arrays import Ints, ints
from solvers.model.compiled import Changed, kernel

_FULL = -1  # a word with all its bits set
_USES_AT_ONCE = 200_000  # of the calls that are placed between two looks at the budget
_WORDS_AT_ONCE = 32


class Refitting:
    """First-fit for the calls of a search space, in any order and as often as asked."""

    def __init__(self, space: SearchSpace) -> None:
        request = space.request
        legs = request.instance.legs
        first_slot = legs.network.blocks.offsets[legs.block]
        ends = (first_slot + legs.entry) * legs.network.slot_count + first_slot + legs.exit
        kinds, kind_of_leg = np.unique(3 * ends + space.open_side, return_inverse=True)
        crowding = np.bincount(legs.block)[legs.block]
        leg_offsets, open_side, _, use_offsets, uses = space.layout
        self._layout = (leg_offsets, open_side, use_offsets, uses, crowding, ints(kind_of_leg))
        self._space = space
        self._kind_count = len(kinds)
        self._calls_at_once = 1 + _USES_AT_ONCE * request.call_count // (len(uses) + len(legs) + 1)

    def colored(self, order: Ints, sides: Ints, palette: int) -> Answer:
        """Colour the calls of `order` in turn. A leg keeps its entry in `sides` where that is free.

        A call is rejected if it finds no colour below `palette`, or budget or memory run out.
        """
        space = self._space
        request = space.request
        sides = sides.copy()
        colors = np.full(request.call_count, REJECTED)
        words = (palette + WORD - 1) // WORD
        if not space.has_room_for(words):
            return Answer(request.instance.routing(sides), colors)

        work_per_use = costs.REFITTED_USE + costs.REFITTED_WORD * words
        work_per_call = work_per_use * (len(space.uses.values) / request.call_count + 1)
        taken = np.zeros(space.bottlenecks * words, np.int64)
        first_open = np.zeros(self._kind_count, np.int64)
        scratch = np.zeros(3 * _WORDS_AT_ONCE, np.int64)
        for first in range(0, len(order), self._calls_at_once):
            if request.budget.is_spent:
                break
            calls = ints(order[first : first + self._calls_at_once])
            _fit(*self._layout, calls, taken, first_open, scratch, sides, colors, palette)
            request.budget.spend(costs.PASS + work_per_call * len(calls))
        return Answer(request.instance.routing(sides), colors)


@kernel
def _fit(
    leg_offsets: Ints,
    open_side: Ints,
    use_offsets: Ints,
    uses: Ints,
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
            if crowding[leg] > crowding[busiest]:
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
                if above == end or (below >= first and crowding[below] > crowding[above]):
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
                    for use in range(use_offsets[2 * leg + side], use_offsets[2 * leg + side + 1]):
                        row = np.uint64(uses[use] * words + word)
                        for place in stretch:
                            for_side[place] |= taken[row + place]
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
            option = 2 * leg + sides[leg]
            for use in range(use_offsets[option], use_offsets[option + 1]):
                if taken[uses[use] * words + word] & bit:
                    sides[leg] = 1 - option % 2
            option = 2 * leg + sides[leg]
            for use in range(use_offsets[option], use_offsets[option + 1]):
                taken[uses[use] * words + word] |= bit
