"""The kernel of the tabu search, and the arrays that all searches work on.

There is one move: put a call into a colour, on the ring sides where it evicts the least weight.
Calls compete for *bottlenecks*, the edges that can be overloaded. The *option* `2 * leg + side` is
one side of one leg. These five arrays are the *layout*, and never change:

    leg_offsets[call]    the call's first leg; its legs end where the next call's begin
    open_side[leg]       the only side that the leg may take, or BOTH
    savings[leg]         on a tie, the leg goes backward if this is positive, forward if negative
    use_offsets[option]  where the option's bottlenecks begin in `uses`
    uses                 the bottlenecks of all options, one option after the other

These are the state of a search:

    owners               the call on each bottleneck, or FREE: one row per colour, end to end
    sides[leg]           the side that the leg takes; it means nothing while the call has no colour
    colors[call]         the call's colour, or UNPLACED
    weights[call]        what it costs to evict the call, which is at least 1

`palette` is the number of colours, and `row` is the part of `owners` for one colour.
"""

import numpy as np

from solvers.model.arrays import Ints
from solvers.model.compiled import Changed, kernel, light_helper
from solvers.model.legs import BACKWARD, FORWARD

BOTH = 2
FREE = -1
UNPLACED = -1  # the same as REJECTED, so that `colors` can become an answer
NOISE = 0.25  # the mean share by which a call may evict more than its own weight
_NO_LIMIT = 2**62

_Layout = tuple[Ints, Ints, Ints, Ints, Ints]


@light_helper
def _random_side(random_bits: int, leg: int) -> int:
    """Return one of the lowest 16 bits, so that a single random number serves all legs."""
    return (random_bits >> (leg & 15)) & 1


@light_helper
def _choose_sides(
    layout: _Layout,
    row: Ints,
    call: int,
    weights: Ints,
    limit: int,
    counted_in: Ints,
    attempt: int,
    sides: Ints,
    random_bits: int,
) -> int:
    """Give each leg of `call` its cheaper side in this colour, and return the weight in the way.

    It stops early once that weight passes `limit`. A call in the way counts only once: `attempt`
    is a number that was never passed before, and `counted_in` notes it for each call counted.
    """
    leg_offsets, open_side, savings, use_offsets, uses = layout
    total = 0
    for leg in range(leg_offsets[call], leg_offsets[call + 1]):
        side = open_side[leg]
        if side == BOTH:
            # What going backward saves: in weight, on a tie by `savings`, and then by chance.
            saving = 0
            for tried_side in range(2):
                option = 2 * leg + tried_side
                sign = 1 if tried_side == FORWARD else -1
                previous = FREE  # a call mostly owns several bottlenecks in a row
                for use in range(use_offsets[option], use_offsets[option + 1]):
                    owner = row[uses[use]]
                    if owner >= 0 and owner != previous and counted_in[owner] != attempt:
                        saving += sign * weights[owner]
                    previous = owner
            if saving == 0:
                saving = savings[leg]
            if saving == 0:
                side = _random_side(random_bits, leg)
            else:
                side = BACKWARD if saving > 0 else FORWARD
        sides[leg] = side

        option = 2 * leg + side
        for use in range(use_offsets[option], use_offsets[option + 1]):
            owner = row[uses[use]]
            if owner >= 0 and counted_in[owner] != attempt:
                counted_in[owner] = attempt
                total += weights[owner]
        if total > limit:
            break
    return total


@light_helper
def _remove(layout: _Layout, row: Ints, call: int, sides: Ints) -> None:
    """Free the bottlenecks that `call` owns in this colour."""
    leg_offsets, _, _, use_offsets, uses = layout
    for leg in range(leg_offsets[call], leg_offsets[call + 1]):
        option = 2 * leg + sides[leg]
        for use in range(use_offsets[option], use_offsets[option + 1]):
            row[uses[use]] = FREE


@light_helper
def _place(layout: _Layout, row: Ints, call: int, sides: Ints, evicted: Ints, count: int) -> int:
    """Place `call`, and append the calls in its way to `evicted[:count]`. Return the new count."""
    leg_offsets, _, _, use_offsets, uses = layout
    for leg in range(leg_offsets[call], leg_offsets[call + 1]):
        option = 2 * leg + sides[leg]
        for use in range(use_offsets[option], use_offsets[option + 1]):
            owner = row[uses[use]]
            if owner >= 0:
                _remove(layout, row, owner, sides)
                evicted[count] = owner
                count += 1
            row[uses[use]] = call
    return count


@kernel
def recolor(
    leg_offsets: Ints,
    open_side: Ints,
    savings: Ints,
    use_offsets: Ints,
    uses: Ints,
    owners: Changed,
    sides: Changed,
    colors: Changed,
    weights: Changed,
    palette: int,
    moves: int,
    may_wait: int,
    seed: int,
) -> None:
    """Look for a place for all UNPLACED calls but `may_wait` of them, by tabu search.

    A call may evict about its own weight, and that weight grows with each try. So the calls that
    are hard to place come to stay, and the easy ones make way for them.
    """
    np.random.seed(seed)
    layout = (leg_offsets, open_side, savings, use_offsets, uses)
    width = len(owners) // palette
    call_count = len(colors)
    evicted_from = np.full(call_count, UNPLACED)  # the colour that it lost since its last try
    counted_in = np.full(call_count, -1)
    attempt = 0

    waiting = np.zeros(call_count, np.int64)
    waiting_count = 0
    for call in range(call_count):
        if colors[call] == UNPLACED:
            waiting[waiting_count] = call
            waiting_count += 1

    for _ in range(moves):
        if waiting_count <= may_wait:
            break
        # 1. Pick a waiting call, and draw the most weight that it may evict.
        random_bits = int(np.random.random() * 2**30)
        pick = int(np.random.random() * waiting_count)
        call = waiting[pick]
        allowance = int(weights[call] * (1 - NOISE * np.log(1 - np.random.random())))
        weights[call] += 1

        # 2. Find the colour where it evicts the least, going round from a random one.
        color = random_bits % palette
        best_color = UNPLACED
        for _ in range(palette):
            color = 0 if color + 1 == palette else color + 1
            # Going straight back is tabu, unless it costs nothing.
            limit = 0 if color == evicted_from[call] else allowance
            attempt += 1
            row = owners[color * width : (color + 1) * width]
            cost = _choose_sides(
                layout, row, call, weights, limit, counted_in, attempt, sides, random_bits
            )
            if cost <= limit:
                best_color = color
                allowance = cost - 1
                if cost == 0:
                    break
        evicted_from[call] = UNPLACED
        if best_color == UNPLACED:
            continue

        # 3. Place it there. Its sides are chosen again, since later colours have overwritten them.
        waiting_count -= 1
        waiting[pick] = waiting[waiting_count]
        attempt += 1
        row = owners[best_color * width : (best_color + 1) * width]
        _choose_sides(
            layout, row, call, weights, _NO_LIMIT, counted_in, attempt, sides, random_bits
        )
        first_evicted = waiting_count
        waiting_count = _place(layout, row, call, sides, waiting, waiting_count)
        for index in range(first_evicted, waiting_count):
            colors[waiting[index]] = UNPLACED
            evicted_from[waiting[index]] = best_color
        colors[call] = best_color
