"""The kernel of the tabu search for calls whose paths are fixed.

Two calls are *neighbours* if they share a bottleneck. A move of moves.py reads a call's whole path
once for each colour. A move here reads each neighbour once, which is many times quicker, and needs
no table of colours and bottlenecks.

The neighbours are listed anew each time, from the set of calls on each bottleneck. In such a set
the call c is bit c % 64 of word c // 64, and only the words that have a call are kept. These five
arrays are the *paths*:

    uses[use_offsets[c]:use_offsets[c + 1]]   the bottlenecks of call c
    set_offsets[b]      where the words of bottleneck b begin in the next two arrays
    set_words[i]        the number of a word
    set_bits[i]         its bits

`colors`, `weights` and `palette` are those of moves.py.
"""

import numpy as np

from solvers.greedy.smallest_free import WORD
from solvers.heuristics.moves import NOISE, UNPLACED
from solvers.model.arrays import Ints
from solvers.model.compiled import Changed, kernel, light_helper

_Paths = tuple[Ints, Ints, Ints, Ints, Ints]
# A set of calls that is empty between two uses, room for the numbers of its words, and for a list.
_Room = tuple[Ints, Ints, Ints]

# Each of the 64 powers of two, times de Bruijn's number, has different top six bits.
_DE_BRUIJN = 0x03F79D71B4CB0A89
_EXPONENTS = np.argsort([(_DE_BRUIJN << exponent) >> 58 & 63 for exponent in range(WORD)])


@light_helper
def _list_neighbors(paths: _Paths, room: _Room, call: int) -> int:
    """List the call and its neighbours, each once, and count them."""
    use_offsets, uses, set_offsets, set_words, set_bits = paths
    union, used_words, listed = room
    word_count = 0
    for use in range(use_offsets[call], use_offsets[call + 1]):
        # Unsigned indexes need no test for a negative value.
        first = np.uint64(set_offsets[uses[use]])
        for entry in range(first, np.uint64(set_offsets[uses[use] + 1])):
            word = np.uint64(set_words[entry])
            if union[word] == 0:
                used_words[word_count] = set_words[entry]
                word_count += 1
            union[word] |= set_bits[entry]

    count = 0
    for index in range(word_count):
        first_call = used_words[index] * WORD
        bits = union[used_words[index]]
        union[used_words[index]] = 0
        while bits != 0:
            lowest_bit = bits & -bits
            listed[np.uint64(count)] = first_call + _EXPONENTS[(lowest_bit * _DE_BRUIJN) >> 58 & 63]
            count += 1
            bits &= bits - 1
    return count


@kernel
def recolor_paths(
    use_offsets: Ints,
    uses: Ints,
    set_offsets: Ints,
    set_words: Ints,
    set_bits: Ints,
    colors: Changed,
    weights: Changed,
    palette: int,
    moves: int,
    may_wait: int,
    seed: int,
) -> int:
    """Do what `recolor` of moves.py does. Return the number of neighbours that were looked at."""
    np.random.seed(seed)
    paths = (use_offsets, uses, set_offsets, set_words, set_bits)
    call_count = len(colors)
    words = call_count // WORD + 1
    neighbors = np.zeros(call_count, np.int64)
    room = (np.zeros(words, np.int64), np.zeros(words, np.int64), neighbors)
    evicted_from = np.full(call_count, UNPLACED)
    # The weight in the way in each colour. The last two entries take the negative colours.
    in_the_way = np.zeros(palette + 2, np.int64)
    looked_at = 0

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
        pick = int(np.random.random() * waiting_count)
        call = waiting[pick]
        allowance = int(weights[call] * (1 - NOISE * np.log(1 - np.random.random())))
        weights[call] += 1

        # 2. Find the colour where it evicts the least, going round from a random one.
        count = _list_neighbors(paths, room, call)
        looked_at += count
        for index in range(count):
            other = np.uint64(neighbors[index])
            in_the_way[colors[other]] += weights[other]
        color = int(np.random.random() * palette)
        tabu_color = evicted_from[call]
        best_color = UNPLACED
        for _ in range(palette):
            color = 0 if color + 1 == palette else color + 1
            cost = in_the_way[color]
            in_the_way[color] = 0
            if cost <= allowance and (color != tabu_color or cost == 0):
                best_color = color
                allowance = cost - 1
        evicted_from[call] = UNPLACED
        if best_color == UNPLACED:
            continue

        # 3. Place it there.
        waiting_count -= 1
        waiting[pick] = waiting[waiting_count]
        for index in range(count):
            other = np.uint64(neighbors[index])
            if colors[other] == best_color:
                colors[other] = UNPLACED
                evicted_from[other] = best_color
                waiting[waiting_count] = other
                waiting_count += 1
        colors[call] = best_color
    return looked_at
