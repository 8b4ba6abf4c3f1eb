"""Colour the paths on one ring by building each colour to go exactly once round.

Dummy paths of one link fill every link to the load k. A colouring with k colours is then a split
into k *laps*: sequences of paths, end to end, once round the ring. Laps are taken out while there
are any. After that, one is put back, and a new one is sought through a path that is left over. This
moves whole colours at a time, which is what full links need.
"""

import numpy as np

from solvers.model.arrays import Ints, Ragged, ints, offsets_of
from solvers.model.compiled import Changed, helper, kernel
from solvers.model.legs import BACKWARD
from solvers.model.routing import Routing

_MOST_CELLS = 10**7  # colours times places
_MOVES_BETWEEN_ESCAPES = 300


def tile_ring(routing: Routing, colors: int, work: int, seed: int) -> Ints | None:
    """A colouring of paths on a single ring, or None if `work` steps do not find one."""
    legs = routing.legs
    is_backward = routing.sides == BACKWARD
    starts, ends = np.where(is_backward, (legs.exit, legs.entry), (legs.entry, legs.exit))
    found = np.zeros(len(legs), np.int64)
    for chosen in (is_backward, ~is_backward) if routing.bidirected else (slice(None),):
        if len(starts[chosen]):
            if (part := _tile(starts[chosen], ends[chosen], colors, work, seed)) is None:
                return None
            found[chosen] = part
    return found


def _tile(starts: Ints, ends: Ints, colors: int, work: int, seed: int) -> Ints | None:
    places, (first, last) = np.unique([starts, ends], return_inverse=True)
    size = len(places)
    lengths = (last - first) % size
    changes = np.bincount(first, minlength=2 * size) - np.bincount(
        first + lengths, minlength=2 * size
    )
    room = colors - changes.cumsum().reshape(2, -1).sum(axis=0)
    if room.min() < 0 or colors * size > _MOST_CELLS:
        return None
    # Equal paths are one arc with a count. The length 0 stands for a dummy.
    codes = np.append(first * size + lengths, np.arange(size) * size)
    arcs, arc_of = np.unique(codes, return_inverse=True)
    left = ints(np.bincount(arc_of, np.append(np.ones(len(first)), room)))
    laps = np.full(colors * size, -1)
    offsets = offsets_of(np.bincount(arcs // size))
    moves = work // len(arcs) + 1
    if not _search(offsets, ints(arcs // size), ints(arcs % size), left, laps, moves, seed):
        return None
    used = np.flatnonzero(laps >= 0)
    laps_of_arc = Ragged.grouped(laps[used], used // size, len(arcs))
    order = np.argsort(arc_of[: len(first)], kind="stable")
    found = np.zeros(len(first), np.int64)
    found[order] = laps_of_arc.take(np.flatnonzero(arcs % size)).values
    return found


@helper
def _take(
    arcs: tuple[Ints, Ints, Ints], left: Ints, weights: Ints, through: int, lap: Ints
) -> bool:
    """Move the heaviest lap through this arc from `left` into `lap`, if there is one."""
    offsets, starts, lengths = arcs
    size = len(lap)
    span = size - max(lengths[through], 1)
    origin = starts[through] + size - span
    best, last = np.full(span + 1, -1.0), np.zeros(span + 1, np.int64)
    best[0] = 0
    for at in range(span):
        if best[at] >= 0:
            place = (origin + at) % size
            for arc in range(offsets[place], offsets[place + 1]):
                end = at + max(lengths[arc], 1)
                if left[arc] and end <= span:
                    value = best[at] + weights[arc] * (1 + np.random.random())
                    if value > best[end]:
                        best[end], last[end] = value, arc
    if best[span] < 0:
        return False
    lap[:], lap[0], count = -1, through, 1
    left[through] -= 1
    while span:
        lap[count] = last[span]
        left[last[span]] -= 1
        span, count = span - max(lengths[last[span]], 1), count + 1
    return True


@kernel
def _search(
    offsets: Ints, starts: Ints, lengths: Ints, left: Changed, laps: Changed, moves: int, seed: int
) -> bool:
    np.random.seed(seed)
    arcs, rows = (offsets, starts, lengths), laps.reshape(-1, len(offsets) - 1)
    weights, done = lengths * lengths, 0
    for arc in np.argsort(-lengths, kind="mergesort"):  # short arcs fit in best at the end
        while done < len(rows) and left[arc] and _take(arcs, left, weights, arc, rows[done]):
            done += 1
    for move in range(moves):
        if done in (0, len(rows)):
            break
        waiting = np.flatnonzero(left)
        through = waiting[np.random.randint(len(waiting))]
        weights[through] += lengths[through]
        freed = [through]
        for _ in range(min(done, 1 if move % _MOVES_BETWEEN_ESCAPES else 2)):
            lap, done = np.random.randint(done), done - 1
            for arc in rows[lap]:
                if arc >= 0:
                    left[arc] += 1
                    freed.append(arc)
            rows[lap] = rows[done]
        for arc in freed:
            while done < len(rows) and left[arc] and _take(arcs, left, weights, arc, rows[done]):
                done += 1
    return done == len(rows)
