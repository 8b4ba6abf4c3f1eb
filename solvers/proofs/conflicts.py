"""Which calls conflict, whichever routes they take.

Two calls *conflict* if they have legs in one block that share an edge on every choice of their open
sides. In a recovery they must also have the same colour. No colour can serve both of them. The
checker's test is the same, and `_always_meet` is the only one that the solvers have.

The calls in question are numbered from 0, as *vertices*. A *place* is a block, or in a recovery a
block in one colour. The kernels' arrays hold:

    members[member_offsets[p]:member_offsets[p + 1]]   the legs in place p, with equal ones adjacent
    leg_offsets[v]       the first leg of vertex v
    place, size, vertex  for each leg: its place, that block's number of nodes, and its vertex
    starts, lengths      at 2 · leg + side, that side as a forward arc; a closed side has length 0
"""

from typing import Self

import numpy as np

from solvers.core import costs
from solvers.core.allowed_sides import allowed_sides
from solvers.core.contract import Request
from solvers.model.arrays import Bools, Ints, Ragged, ints, offsets_of
from solvers.model.compiled import Changed, kernel, light_helper

_WORD = 64
_MOST_PAIRS = 15_000_000  # of legs in one place, summed over the places, for lists of neighbours
_SHARE_FOR_LISTS = 0.04  # of the budget
_LEAST_BUDGET = 0.1


class Conflicts:
    """The conflicts among some `calls` of a request. Vertex v stands for `calls[v]`.

    If `inside` is given, only the legs that it marks count. That can only hide conflicts. A leg
    that faults close on both sides never counts.
    """

    def __init__(self, request: Request, calls: Ints, inside: Bools | None = None) -> None:
        instance = request.instance
        legs = instance.legs
        self.calls = calls
        self._budget = request.budget
        self._bidirected = instance.bidirected

        allowed = allowed_sides(request)
        is_counted = allowed[:, 0] | allowed[:, 1]
        if inside is not None:
            is_counted &= inside
        own = legs.of_call.take(calls)
        chosen = own.values[is_counted[own.values]]
        self._vertex = own.owners[is_counted[own.values]]

        place = legs.block[chosen]
        self._size = legs.network.block_sizes[place]
        if request.problem.recovers:
            keys = instance.given_colors[legs.call[chosen]] * len(legs.network.blocks) + place
            _, place = np.unique(keys, return_inverse=True)
        self._place = ints(place)

        starts = np.column_stack((legs.entry[chosen], legs.exit[chosen]))
        lengths = (starts[:, ::-1] - starts) % self._size[:, None]
        lengths[~allowed[chosen]] = 0
        self._arcs = (starts.ravel(), lengths.ravel())
        equal_adjacent = np.lexsort((*lengths.T, *starts.T, self._place))
        self._members = Ragged(offsets_of(np.bincount(self._place)), equal_adjacent)
        self._budget.spend(costs.PASS + costs.SCANNED_LEG * (len(legs) + len(chosen)))

    @classmethod
    def among_first(cls, request: Request, calls: Ints) -> Self:
        """Return the conflicts of as many of these calls as `neighbors` has time and room for."""
        legs = request.instance.legs
        budget = request.budget
        most_pairs = budget.affordable(costs.LEG_PAIR, _MOST_PAIRS, _SHARE_FOR_LISTS, _LEAST_BUDGET)
        while True:
            leg_counts = np.bincount(legs.block[legs.of_call.take(calls).values])
            if leg_counts @ leg_counts <= most_pairs or len(calls) < 2:
                return cls(request, calls)
            calls = calls[: len(calls) * 2 // 3]

    def matrix(self) -> Bools:
        """Say for every two vertices whether they conflict. The diagonal is true."""
        count = len(self.calls)
        words = count // _WORD + 1
        bits = np.zeros(count * words, np.int64)
        members = (self._members.offsets, self._members.values)
        of_legs = (self._size, self._vertex, *self._arcs)
        pairs = _mark_conflicts(*members, *of_legs, self._bidirected, words, bits)
        self._budget.spend(costs.LEG_PAIR * pairs + costs.CALL_PAIR * count**2)

        as_bytes = bits.astype("<i8").view(np.uint8).reshape(count, 8 * words)
        conflicts = np.unpackbits(as_bytes, axis=1, count=count, bitorder="little").view(bool)
        np.fill_diagonal(conflicts, True)
        return conflicts

    def neighbors(self) -> Ragged:
        """Return, for each vertex, a row with the others that it conflicts with."""
        count = len(self.calls)
        leg_counts = self._members.lengths
        pairs = int(leg_counts @ leg_counts)
        self._budget.spend(costs.LEG_PAIR * pairs)

        offsets = np.zeros(count + 1, np.int64)
        room = np.empty(min(count**2, pairs), np.int64)
        members = (self._members.offsets, self._members.values)
        leg_offsets = offsets_of(np.bincount(self._vertex, minlength=count))
        of_legs = (leg_offsets, self._place, self._size, self._vertex, *self._arcs)
        _list_neighbors(*members, *of_legs, self._bidirected, offsets, room)
        return Ragged(offsets, room[: offsets[-1]])


@light_helper
def _always_meet(
    starts: Ints, lengths: Ints, size: int, bidirected: bool, leg: int, other_leg: int
) -> bool:
    """Say whether two legs of one block share an edge on every choice of their open sides."""
    for side in range(2):
        for other_side in range(2):
            one = 2 * leg + side
            other = 2 * other_leg + other_side
            if lengths[one] == 0 or lengths[other] == 0:
                continue
            if bidirected and side != other_side:
                return False
            # Two arcs overlap exactly if one of them has the first link of the other.
            ahead = starts[other] - starts[one]
            if ahead < 0:
                ahead += size
            if ahead >= lengths[one] and size - ahead >= lengths[other]:
                return False
    return True


@light_helper
def _are_equal(starts: Ints, lengths: Ints, leg: int, other_leg: int) -> bool:
    for side in range(2):
        one = 2 * leg + side
        other = 2 * other_leg + side
        if starts[one] != starts[other] or lengths[one] != lengths[other]:
            return False
    return True


@kernel
def _mark_conflicts(
    member_offsets: Ints,
    members: Ints,
    size: Ints,
    vertex: Ints,
    starts: Ints,
    lengths: Ints,
    bidirected: bool,
    words: int,
    bits: Changed,
) -> int:
    """Set a bit for each conflict, in a row of `words` for each vertex. Count the pairs tested."""
    met = np.zeros(words, np.int64)  # the vertices that the present leg meets
    pairs = 0
    for place in range(len(member_offsets) - 1):
        own_legs = members[member_offsets[place] : member_offsets[place + 1]]
        for index, leg in enumerate(own_legs):
            # Equal legs meet the same others, and a small ring has only a few different ones.
            if index == 0 or not _are_equal(starts, lengths, leg, own_legs[index - 1]):
                met[:] = 0
                pairs += len(own_legs)
                for other_leg in own_legs:
                    if _always_meet(starts, lengths, size[leg], bidirected, leg, other_leg):
                        met[vertex[other_leg] // _WORD] |= 1 << (vertex[other_leg] % _WORD)
            for word in range(words):
                bits[vertex[leg] * words + word] |= met[word]
    return pairs


@kernel
def _list_neighbors(
    member_offsets: Ints,
    members: Ints,
    leg_offsets: Ints,
    place: Ints,
    size: Ints,
    vertex: Ints,
    starts: Ints,
    lengths: Ints,
    bidirected: bool,
    offsets: Changed,
    neighbors: Changed,
) -> None:
    """Fill in `offsets` and `neighbors`."""
    listed_for = np.full(len(offsets), -1)
    count = 0
    for own in range(len(offsets) - 1):
        listed_for[own] = own
        for leg in range(leg_offsets[own], leg_offsets[own + 1]):
            for member in range(member_offsets[place[leg]], member_offsets[place[leg] + 1]):
                other_leg = members[member]
                other = vertex[other_leg]
                if listed_for[other] == own:
                    continue
                if _always_meet(starts, lengths, size[leg], bidirected, leg, other_leg):
                    listed_for[other] = own
                    neighbors[count] = other
                    count += 1
        offsets[own + 1] = count
