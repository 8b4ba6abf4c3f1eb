"""The one move of both searches: put a call into the colour and the ring sides where it evicts
the least weight.
"""

import numpy as np

from solvers.model.arrays import Ints
from solvers.model.compiled import Changed, helper, kernel

_Layout = tuple[Ints, Ints, Ints, Ints]
_NO_LIMIT = 2**62


@helper
def _price(
    layout: _Layout,
    row: Ints,
    call: int,
    weights: Ints,
    limit: int,
    marks: Ints,
    stamp: int,
    sides: Ints,
    coin: int,
) -> int:
    """The weight that `call` evicts from the colour `row`, cut off once it passes `limit`.

    Leaves the cheaper side of each leg in `sides`. Each call in the way counts once, by `stamp`.
    """
    leg_offsets, open_side, offsets, uses = layout
    total = 0
    for leg in range(leg_offsets[call], leg_offsets[call + 1]):
        side = open_side[leg]
        if side > 1:
            lean = 0
            for option in range(2):
                previous = -1
                for at in range(offsets[2 * leg + option], offsets[2 * leg + option + 1]):
                    holder = row[uses[at]]
                    if holder >= 0 and holder != previous and marks[holder] != stamp:
                        lean += (1 - 2 * option) * weights[holder]
                    previous = holder
            if lean == 0:
                lean = 2 * offsets[2 * leg + 1] - offsets[2 * leg] - offsets[2 * leg + 2]
            if lean == 0:
                lean = coin >> (leg & 15) & 1
            side = 1 if lean > 0 else 0
        sides[leg] = side
        for at in range(offsets[2 * leg + side], offsets[2 * leg + side + 1]):
            holder = row[uses[at]]
            if holder >= 0 and marks[holder] != stamp:
                marks[holder] = stamp
                total += weights[holder]
        if total > limit:
            break
    return total


@helper
def _lift(layout: _Layout, row: Ints, call: int, sides: Ints) -> None:
    leg_offsets, _, offsets, uses = layout
    for leg in range(leg_offsets[call], leg_offsets[call + 1]):
        for at in range(offsets[2 * leg + sides[leg]], offsets[2 * leg + sides[leg] + 1]):
            row[uses[at]] = -1


@helper
def _drop(layout: _Layout, row: Ints, call: int, sides: Ints, evicted: Ints, count: int) -> int:
    """Place `call`, appending the calls in its way to `evicted[:count]`. Returns the new count."""
    leg_offsets, _, offsets, uses = layout
    for leg in range(leg_offsets[call], leg_offsets[call + 1]):
        for at in range(offsets[2 * leg + sides[leg]], offsets[2 * leg + sides[leg] + 1]):
            holder = row[uses[at]]
            if holder >= 0:
                _lift(layout, row, holder, sides)
                evicted[count] = holder
                count += 1
            row[uses[at]] = call
    return count


@kernel
def recolor(
    leg_offsets: Ints,
    open_side: Ints,
    offsets: Ints,
    uses: Ints,
    owners: Changed,
    sides: Changed,
    colors: Changed,
    weights: Changed,
    palette: int,
    moves: int,
    seed: int,
) -> int:
    """Tabu search for a place for every call with colour -1. Returns how many still lack one.

    A call's weight grows each time it is placed, so the hard calls come to stay.
    """
    np.random.seed(seed)
    layout, width = (leg_offsets, open_side, offsets, uses), len(owners) // palette
    waiting, count = np.zeros(len(colors), np.int64), 0
    for call in range(len(colors)):
        if colors[call] == -1:
            waiting[count] = call
            count += 1
    marks, left_color = np.full(len(colors), -1), np.full(len(colors), -1)
    stamp = 0
    for _ in range(moves):
        if count == 0:
            break
        dice = np.random.randint(2**30)
        pick = np.random.randint(count)
        call = waiting[pick]
        count -= 1
        waiting[pick] = waiting[count]
        best, least = dice % palette, _NO_LIMIT
        color = best
        for _ in range(palette):
            color = 0 if color + 1 == palette else color + 1
            # Going straight back is tabu, unless it costs nothing.
            limit = 0 if color == left_color[call] else least - 1
            stamp += 1
            row = owners[color * width : (color + 1) * width]
            price = _price(layout, row, call, weights, limit, marks, stamp, sides, dice)
            if price <= limit:
                best, least = color, price
                if price == 0:
                    break
        stamp += 1
        row = owners[best * width : (best + 1) * width]
        _price(layout, row, call, weights, _NO_LIMIT, marks, stamp, sides, dice)
        before, count = count, _drop(layout, row, call, sides, waiting, count)
        for at in range(before, count):
            colors[waiting[at]], left_color[waiting[at]] = -1, best
        colors[call] = best
        weights[call] += 1
    return count


@kernel
def anneal(
    leg_offsets: Ints,
    open_side: Ints,
    offsets: Ints,
    uses: Ints,
    owners: Changed,
    sides: Changed,
    colors: Changed,
    weights: Ints,
    palette: int,
    moves: int,
    seed: int,
    temperature: float,
) -> None:
    """Offer random calls a place, accepting losses in weight as the temperature allows."""
    np.random.seed(seed)
    layout, width = (leg_offsets, open_side, offsets, uses), len(owners) // palette
    marks, evicted = np.full(len(colors), -1), np.zeros(len(colors), np.int64)
    for stamp in range(moves):
        call, dice = np.random.randint(len(colors)), np.random.randint(2**30)
        color = np.random.randint(palette)
        if colors[call] >= 0:
            # A served call is lifted and put back, which lets it drift to other free sides.
            row = owners[colors[call] * width : (colors[call] + 1) * width]
            _lift(layout, row, call, sides)
            other = owners[color * width : (color + 1) * width]
            if _price(layout, other, call, weights, 0, marks, 2 * stamp + 1, sides, dice) > 0:
                color = colors[call]
            limit = 0
        else:
            limit = weights[call] - int(temperature * np.log(1 - np.random.random()))
        row = owners[color * width : (color + 1) * width]
        if _price(layout, row, call, weights, limit, marks, 2 * stamp, sides, dice) <= limit:
            for at in range(_drop(layout, row, call, sides, evicted, 0)):
                colors[evicted[at]] = -1
            colors[call] = color
