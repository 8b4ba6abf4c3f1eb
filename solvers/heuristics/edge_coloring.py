"""Colour calls that have at most two bottlenecks each, as in a star.

They are the edges of a multigraph whose vertices are the bottlenecks, and its degree is the load L.
The method is that of two proofs. It always succeeds with L colours if the multigraph is bipartite
(König), and with L + 1 if no two calls have the same two bottlenecks (Vizing).

The kernel's `owners` and `colors` are those of moves.py. The vertices of the call c are `ends[2c]`
and `ends[2c + 1]`, of which the second may be _NO_END.
"""

import numpy as np

from solvers.core import costs
from solvers.core.contract import Answer
from solvers.heuristics.moves import FREE, UNPLACED
from solvers.heuristics.search_space import SearchSpace
from solvers.model.arrays import Ints, distinct, ints
from solvers.model.compiled import Changed, kernel, light_helper

_NO_END = -1
_CALLS_AT_ONCE = 256  # between two looks at the budget
_BUILDING_SHARE = 0.33
_LEAST_BUDGET = 0.01


def edge_colored(space: SearchSpace, start: Answer, palette: int) -> Answer:
    """Return a colouring with `palette` colours, or `start` if the method does not find one."""
    request = space.request
    budget = request.budget
    building = costs.TABLE_CELL * (palette * space.bottlenecks + 8 * request.call_count)
    if space.has_choices or space.paths.lengths.max() > 2 or not space.has_room_for(palette):
        return start
    if not budget.allows(building, _BUILDING_SHARE, _LEAST_BUDGET):
        return start
    budget.spend(costs.PASS + building)

    paths = space.paths
    calls = paths.owners
    ends = np.full(2 * request.call_count, _NO_END)
    ends[2 * calls + np.arange(len(calls)) - paths.offsets[calls]] = paths.values
    colors = distinct(start.colors)[1]
    colors[paths.lengths == 0] = 0
    colors[colors >= palette] = UNPLACED
    owners = space.owners(start.routing.sides, colors, palette)

    waiting = np.flatnonzero(colors == UNPLACED)
    for first in range(0, len(waiting), _CALLS_AT_ONCE):
        some = ints(waiting[first : first + _CALLS_AT_ONCE])
        has_succeeded, steps = _place(ends, owners, colors, palette, some, first)
        budget.spend(costs.PASS + costs.TABLE_CELL * steps)
        if not has_succeeded or budget.is_spent:
            return start
    return Answer(start.routing, colors)


@light_helper
def _free_color(owners: Ints, width: int, palette: int, vertex: int, barred: int) -> int:
    """Return a random colour other than `barred` that the vertex lacks, or else UNPLACED."""
    color = int(np.random.random() * palette)
    for _ in range(palette):
        color = 0 if color + 1 == palette else color + 1
        if color != barred and owners[color * width + vertex] == FREE:
            return color
    return UNPLACED


@light_helper
def _set_owner(ends: Ints, owners: Ints, width: int, call: int, color: int, to: int) -> None:
    for side in range(2):
        if ends[2 * call + side] != _NO_END:
            owners[color * width + ends[2 * call + side]] = to


@kernel
def _place(
    ends: Ints, owners: Changed, colors: Changed, palette: int, calls: Ints, seed: int
) -> tuple[bool, int]:
    """Place these calls in turn. Say whether that succeeded, and how many steps it took."""
    np.random.seed(seed)
    width = len(owners) // palette
    chain = np.empty(width + 1, np.int64)
    # As variables, these do not make Numba compile the helpers once more for each constant.
    free = int(np.int64(FREE))
    unplaced = int(np.int64(UNPLACED))
    steps = 0

    for call in calls:
        pivot = ends[2 * call]
        at_pivot = _free_color(owners, width, palette, pivot, unplaced)
        lost = unplaced
        # Vizing's proof shows that the swap succeeds at the latest when a colour comes up again.
        for _ in range(palette + 1):
            tip = ends[2 * call] + ends[2 * call + 1] - pivot
            color = at_pivot if tip == _NO_END else _free_color(owners, width, palette, tip, lost)
            steps += palette
            if color == UNPLACED or at_pivot == UNPLACED:
                return False, steps

            # 1. Follow the Kempe chain from the pivot: the calls of these two colours, in turn.
            length = 0
            vertex = pivot
            next_color = color
            while vertex != _NO_END and owners[next_color * width + vertex] != FREE:
                chain[length] = owners[next_color * width + vertex]
                vertex = ends[2 * chain[length]] + ends[2 * chain[length] + 1] - vertex
                next_color = color + at_pivot - next_color
                length += 1
            steps += 4 * length

            # 2. Swapping its colours frees `color` at the pivot. If it ends at the tip, that would
            #    take `color` there. It then closes an odd cycle, which no bipartite graph has.
            if length == 0 or vertex != tip:
                for member in chain[:length]:
                    _set_owner(ends, owners, width, member, colors[member], free)
                for member in chain[:length]:
                    colors[member] = color + at_pivot - colors[member]
                    _set_owner(ends, owners, width, member, colors[member], member)
                colors[call] = color
                _set_owner(ends, owners, width, call, color, call)
                break

            # 3. Otherwise the call takes the colour from the chain's first, whose turn it is next.
            _set_owner(ends, owners, width, chain[0], color, free)
            colors[call] = color
            _set_owner(ends, owners, width, call, color, call)
            call = chain[0]
            colors[call] = unplaced
            lost = color
        if colors[call] == UNPLACED:
            return False, steps
    return True, steps
