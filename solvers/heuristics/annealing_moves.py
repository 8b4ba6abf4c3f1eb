"""The kernel of the annealing.

Its move offers a call a colour. Each call in the way moves to another colour that is free for it,
or else is lost. The layout, `sides`, `colors` and `weights` are those of moves.py. Besides:

    owners[k · width + b]     the call on bottleneck b in colour k, or FREE
    taken[b · words + word]   bit i is set if the colour 64 · word + i has an owner on bottleneck b
    seen_in[call]             the last move in which the call was in the way
    in_the_way                the calls that are in the way of this move
    wanted_sides[leg]         the side that this move would give the leg
"""

import numpy as np

from solvers.greedy.smallest_free import WORD
from solvers.heuristics.moves import BOTH, FREE, UNPLACED
from solvers.model.arrays import Ints
from solvers.model.compiled import Changed, kernel, light_helper
from solvers.model.legs import BACKWARD, FORWARD

_FULL = -1  # a word with all its bits set
_RANDOM_BITS = 48

_Paths = tuple[Ints, Ints, Ints, Ints]  # leg_offsets, open_side, use_offsets, uses
_Table = tuple[Ints, Ints, int, int, int]  # owners, taken, width, words, palette


@light_helper
def _set_owner(paths: _Paths, table: _Table, sides: Ints, call: int, color: int, to: int) -> None:
    """Give the call's bottlenecks in this colour to the call, or make them FREE again."""
    leg_offsets, _, use_offsets, uses = paths
    owners, taken, width, words, _ = table
    word = color // WORD
    bit = 1 << (color % WORD)
    for leg in range(leg_offsets[call], leg_offsets[call + 1]):
        option = 2 * leg + sides[leg]
        for use in range(use_offsets[option], use_offsets[option + 1]):
            owners[color * width + uses[use]] = to
            taken[uses[use] * words + word] ^= bit


@light_helper
def _free_color(paths: _Paths, table: _Table, call: int, first: int, barred: int) -> int:
    """Return a colour from `first` on in which the call has a free route, or else UNPLACED."""
    leg_offsets, open_side, use_offsets, uses = paths
    _, taken, _, words, palette = table
    word = first // WORD
    for _ in range(words):
        blocked = 0
        if word == palette // WORD:
            blocked = _FULL << (palette % WORD)
        if word == barred // WORD:
            blocked |= 1 << (barred % WORD)
        leg = leg_offsets[call]
        while leg < leg_offsets[call + 1] and blocked != _FULL:
            on_all_sides = _FULL
            for side in range(2):
                if open_side[leg] != 1 - side:
                    on_side = 0
                    for use in range(use_offsets[2 * leg + side], use_offsets[2 * leg + side + 1]):
                        on_side |= taken[uses[use] * words + word]
                    on_all_sides &= on_side
            blocked |= on_all_sides
            leg += 1
        if blocked != _FULL:
            bit = first % WORD
            while (blocked >> bit) & 1:
                bit = (bit + 1) % WORD
            return word * WORD + bit
        word = 0 if word == words - 1 else word + 1
    return UNPLACED


@light_helper
def _backward_saving(
    paths: _Paths, table: _Table, weights: Ints, seen_in: Ints, leg: int, color: int, move: int
) -> int:
    """Return how much less weight is in the way backward, besides what this move has met."""
    _, _, use_offsets, uses = paths
    owners, _, width, _, _ = table
    saving = 0
    for side in range(2):
        previous = FREE  # a call mostly owns several bottlenecks in a row
        for use in range(use_offsets[2 * leg + side], use_offsets[2 * leg + side + 1]):
            owner = owners[color * width + uses[use]]
            if owner != FREE and owner != previous and seen_in[owner] != move:
                saving += weights[owner] if side == FORWARD else -weights[owner]
            previous = owner
    return saving


@light_helper
def _side_for(saving: int, saving_on_a_tie: int, random_bit: int) -> int:
    if saving == 0:
        saving = saving_on_a_tie
    if saving == 0:
        saving = random_bit
    return BACKWARD if saving > 0 else FORWARD


@kernel
def anneal(
    leg_offsets: Ints,
    open_side: Ints,
    savings: Ints,
    use_offsets: Ints,
    uses: Ints,
    owners: Changed,
    taken: Changed,
    sides: Changed,
    colors: Changed,
    weights: Ints,
    seen_in: Changed,
    in_the_way: Changed,
    wanted_sides: Changed,
    palette: int,
    calls: Ints,
    sweeps: int,
    seed: int,
    temperature: float,
) -> None:
    """Make `sweeps` moves for each of `calls`, on average. `seen_in` must start out as zeros.

    Each pass skips a random half of the calls. If all moved in a fixed order, those of equal weight
    would evict each other in the same cycle again and again.
    """
    np.random.seed(seed)
    width = len(owners) // palette
    paths = (leg_offsets, open_side, use_offsets, uses)
    table = (owners, taken, width, (palette + WORD - 1) // WORD, palette)
    # As variables, these do not make Numba compile the helpers once more for each constant.
    free = int(np.int64(FREE))
    unplaced = int(np.int64(UNPLACED))

    move = int(np.int64(0))
    for turn in range(2 * sweeps * len(calls)):
        random_bits = int(np.random.random() * 2 ** (_RANDOM_BITS + 1))
        if random_bits >> _RANDOM_BITS:
            continue
        call = calls[turn % len(calls)]
        move += 1
        color = ((random_bits >> 16) * palette) >> (_RANDOM_BITS - 16)

        # 1. A served call gains nothing by moving, but may make room. Any call takes a free
        #    colour if there is one.
        old_color = colors[call]
        gain = weights[call]
        if old_color != UNPLACED:
            gain = 0
            _set_owner(paths, table, sides, call, old_color, free)
        if palette > 1:
            free_color = _free_color(paths, table, call, color, old_color)
            if free_color != UNPLACED:
                color = free_color

        # 2. Metropolis's rule: a loss of d is accepted with probability exp(-d / temperature).
        allowance = gain - temperature * np.log(1 - np.random.random())
        count = 0
        leg = leg_offsets[call]
        while leg < leg_offsets[call + 1] and allowance >= 0:
            side = open_side[leg]
            if side == BOTH:
                saving = _backward_saving(paths, table, weights, seen_in, leg, color, move)
                side = _side_for(saving, savings[leg], (random_bits >> (leg % 16)) & 1)
            wanted_sides[leg] = side
            for use in range(use_offsets[2 * leg + side], use_offsets[2 * leg + side + 1]):
                other = owners[color * width + uses[use]]
                if other != FREE and seen_in[other] != move and allowance >= 0:
                    seen_in[other] = move
                    in_the_way[count] = other
                    count += 1
                    if palette == 1 or _free_color(paths, table, other, color, color) == UNPLACED:
                        allowance -= weights[other]
            leg += 1
        if allowance < 0:
            if old_color != UNPLACED:
                _set_owner(paths, table, sides, call, old_color, call)
            continue

        # 3. Make the move. The calls that were in the way take any route that is free now.
        for index in range(count):
            _set_owner(paths, table, sides, in_the_way[index], color, free)
            colors[in_the_way[index]] = UNPLACED
        for leg in range(leg_offsets[call], leg_offsets[call + 1]):
            sides[leg] = wanted_sides[leg]
        _set_owner(paths, table, sides, call, color, call)
        colors[call] = color
        for index in range(count):
            other = in_the_way[index]
            free_color = _free_color(paths, table, other, color, unplaced)
            if free_color == UNPLACED:
                continue
            move += 1
            for leg in range(leg_offsets[other], leg_offsets[other + 1]):
                if open_side[leg] == BOTH:
                    saving = _backward_saving(paths, table, weights, seen_in, leg, free_color, move)
                    sides[leg] = _side_for(saving, savings[leg], (random_bits >> (leg % 16)) & 1)
            _set_owner(paths, table, sides, other, free_color, other)
            colors[other] = free_color
