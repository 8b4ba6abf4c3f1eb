"""Edges that calls cannot avoid: one of a given path, a bridge, or two links of a ring.

A call crosses the same blocks on every route, and picks its side in each of them independently.
So a bound on the load of one block is a bound on the load of the whole network. The calls on one
edge need different colours, so it bounds the colours too.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from solvers.core import costs
from solvers.core.contract import Request
from solvers.model import Instance, Problem
from solvers.model.arrays import Ints, ints
from solvers.model.legs import BACKWARD, FORWARD, Legs
from solvers.model.problem import COLORING
from solvers.proofs.arguments import Argument, Cut, Load
from solvers.proofs.finder import Finder, Purpose, Turn
from solvers.proofs.integers import divide_up

_MOST_CUT_PLACES = 1000  # the table of cuts has the square of this many cells


class CutFinder(Finder):
    """Finds the fullest edge that is no choice, and then the fullest cut of each ring.

    `cuts` has those of the rings that it has looked at.
    """

    PROBLEMS = (Problem.PP, *COLORING)

    def __init__(self, request: Request, purpose: Purpose) -> None:
        super().__init__(request, purpose)
        self.cuts: dict[int, Cut] = {}

    def arguments(self, turn: Turn) -> Iterator[Argument]:
        request = self.request
        routing = turn.solution.routing
        if routing.load <= turn.known:
            return
        if request.problem.keeps_paths:
            yield Load.of(request.plain_routing)
            return

        network = request.instance.network
        is_bridge = network.block_sizes == 2
        on_bridge = np.resize(is_bridge[network.blocks.owners], routing.edge_count)
        bridge_loads = np.where(on_bridge, routing.loads(), 0)
        proven = Fraction(int(bridge_loads.max()))
        if proven > 0:
            yield Cut(proven, [int(bridge_loads.argmax())])

        # A ring's bound is at most its load, in this solution as in any other.
        loads = routing.block_loads()
        for block in np.argsort(-loads, kind="stable").tolist():
            if loads[block] <= max(proven, turn.known):
                return
            if block not in self.cuts:
                self.cuts[block] = fullest_cut(request, block)
            proven = max(proven, self.cuts[block].value)
            yield self.cuts[block]


def fullest_cut(request: Request, ring: int) -> Cut:
    """Return a cut of a ring that some call crosses.

    Two links join a stretch of a ring to the rest of it. Every leg with exactly one end in the
    stretch uses one of the two, so one of them carries at least half of those legs. That holds
    for every stretch, so trying only some stretches can weaken the bound but cannot falsify it.
    """
    instance = request.instance
    network = instance.network
    counts, last_positions = _cumulative_leg_counts(instance.legs, ring)
    leg_count = int(counts[-1, -1])
    request.budget.spend(costs.PASS + costs.CUT_CELL * counts.size + costs.SCANNED_LEG * leg_count)

    # At [i, j], each table is about the stretch of the groups after i, up to and including j.
    # The entry [j, i] is the same.
    first_groups = counts.diagonal()
    within = first_groups + first_groups[:, None] - counts - counts.T  # by inclusion and exclusion
    entries_up_to = counts[:, -1]
    exits_up_to = counts[-1, :]
    outward = np.abs(entries_up_to - entries_up_to[:, None]) - within
    inward = np.abs(exits_up_to - exits_up_to[:, None]) - within
    # In a bidirected ring, the legs that leave the stretch and those that come into it use
    # different edges.
    crossing = np.maximum(outward, inward) if instance.bidirected else outward + inward
    # Round the ring, "after no group" is the same place as "after all groups".
    row, column = divmod(int(crossing[1:, 1:].argmax()), len(last_positions))
    i, j = sorted((row + 1, column + 1))

    # The slot at a group's last position leads to the next group. The last one leads to the first.
    slots_after = network.blocks.offsets[ring] + last_positions
    at_start = int(slots_after[i - 1])
    at_end = int(slots_after[j - 1])
    if not instance.bidirected:
        edges = [at_start, at_end]
    elif outward[i, j] >= inward[i, j]:
        edges = [at_start + network.slot_count, at_end]
    else:
        edges = [at_start, at_end + network.slot_count]
    return Cut(Fraction(divide_up(int(crossing[i, j]), 2)), edges)


def calls_across(instance: Instance, edges: Sequence[int]) -> Ints:
    """Return the calls that use one of these edges of a ring, whichever side of it they take."""
    network = instance.network
    legs = instance.legs
    ring = network.blocks.owners[edges[0] % network.slot_count]
    size = network.block_sizes[ring]
    members = legs.of_block[ring]
    forward_lengths = (legs.exit[members] - legs.entry[members]) % size

    has_one = np.zeros((2, len(members)), bool)  # by side
    for edge in edges:
        direction, slot = divmod(edge, network.slot_count)
        position = slot - network.blocks.offsets[ring]
        is_on_forward_side = (position - legs.entry[members]) % size < forward_lengths
        if direction == FORWARD:
            has_one[FORWARD] |= is_on_forward_side
        if direction == BACKWARD or not instance.bidirected:
            has_one[BACKWARD] |= ~is_on_forward_side
    return ints(legs.call[members[has_one.all(axis=0)]])


def _cumulative_leg_counts(legs: Legs, block: int) -> tuple[Ints, Ints]:
    """Count, at [i, j], the legs with their entry in the first i groups and exit in the first j.

    A *place* is a position of the block where a leg ends. Each place is a group of its own, unless
    there are too many. Then neighbouring places share a group. Either way the groups follow one
    another round the ring, so consecutive groups form a stretch of it. The second array has the
    last position of each group.
    """
    members = legs.of_block[block]
    places, place_of_end = np.unique([legs.entry[members], legs.exit[members]], return_inverse=True)
    group_count = min(len(places), _MOST_CUT_PLACES)
    group_of_end = place_of_end * group_count // max(len(places), 1)
    entry_group, exit_group = group_of_end.reshape(2, -1)

    # Row 0 and column 0 stay empty. They stand for "the first 0 groups".
    counts = np.zeros((group_count + 1, group_count + 1), np.int64)
    np.add.at(counts, (entry_group + 1, exit_group + 1), 1)
    last_places = (np.arange(1, group_count + 1) * len(places) - 1) // group_count
    return counts.cumsum(axis=0).cumsum(axis=1), places[last_places]
