"""Routes of a low load within any time limit: `ring-packing`'s, or else balanced ones."""

from contextlib import suppress
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from solvers.core import costs
from solvers.core.budget import Budget
from solvers.core.contract import Answer, Bound, Request
from solvers.model import Problem
from solvers.model.arrays import Ints, ints
from solvers.model.legs import Legs
from solvers.paper.packing.arcs import Arcs
from solvers.paper.packing.ring_packing import ring_packing, unavoidable_loads
from solvers.paper.packing.ring_program import OutOfTimeError

# Shares of the budget. For `pc`, most of it is needed for the colours.
_PACKING_SHARE = {Problem.PP: 0.75, Problem.PC: 0.25}
_BALANCING_SHARE = {Problem.PP: 0.7, Problem.PC: 0.15}
_LEAST_BUDGET = 0.1  # so that a small instance has the same routes at any limit
_ROUNDS = 400


def packing_in_time(request: Request) -> Answer:
    """Return routes of the least load if those can be found in time, and otherwise good ones."""
    instance = request.instance
    budget = request.budget
    routing_all = costs.ROUTED_LEG * len(instance.legs)
    if budget.allows(routing_all, least=_LEAST_BUDGET):
        for_packing = budget.share(_PACKING_SHARE[request.problem], _LEAST_BUDGET)
        with suppress(OutOfTimeError):
            packing = ring_packing(instance, budget=for_packing)
            budget.spend(routing_all)
            return packing
    shortest = request.plain_routing
    least_load = int(unavoidable_loads(shortest).max())
    bound = Bound(Fraction(least_load), "ring-packing")
    if not budget.allows(routing_all, least=_LEAST_BUDGET):
        return Answer.uncolored(shortest, bound)

    is_overfull = shortest.block_loads() > least_load
    chosen = np.flatnonzero(is_overfull[instance.legs.block] & instance.legs.on_ring)
    arcs = _LoadedArcs(instance.legs, chosen, instance.bidirected)
    sides = shortest.sides.copy()
    budget = budget.share(_BALANCING_SHARE[request.problem], _LEAST_BUDGET)
    backward = _balanced(arcs, arcs.shortest(), request.seed, budget)
    sides[chosen] = arcs.sides(backward)
    return Answer.uncolored(instance.routing(sides), bound)


class _LoadedArcs(Arcs):
    """Arcs that know the loads of a routing, and what they would pay at given prices."""

    def __init__(self, legs: Legs, chosen: Ints, bidirected: bool) -> None:
        super().__init__(legs, chosen)
        network = legs.network
        self.first_slots = network.blocks.offsets[:-1]
        self.sizes = network.block_sizes
        self._slot_count = network.slot_count
        self._bidirected = bidirected

        first_slot = self.first_slots[self.block]
        self._starts = first_slot + self.starts
        self._ends = first_slot + (self.starts + self.lengths) % self.sizes[self.block]
        self._wraps = self._ends < self._starts  # its forward side passes position 0

    def loads(self, backward: Ints) -> Ints:
        """Return the load of each slot, in a row for each direction that has edges of its own."""
        forward_loads = self._covering(self.counts - backward)
        # A leg that goes backward has all slots but those of its forward side.
        going_backward = np.bincount(self.block, backward, len(self.sizes))
        backward_loads = going_backward.repeat(self.sizes) - self._covering(backward)
        if self._bidirected:
            return ints([forward_loads, backward_loads])
        return ints([forward_loads + backward_loads])

    def backward_savings(self, prices: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return how much less a leg of each arc pays backward, at these prices on the edges."""
        on_both = prices[0] + prices[-1]
        before = np.concatenate(([0], np.cumsum(on_both)))
        on_arc = before[self._ends] - before[self._starts]
        on_arc += self._wraps * np.add.reduceat(on_both, self.first_slots)[self.block]
        whole_way_backward = np.add.reduceat(prices[-1], self.first_slots)
        return np.asarray(on_arc - whole_way_backward[self.block])

    def _covering(self, counts: Ints) -> Ints:
        starting = np.bincount(self._starts, counts, self._slot_count)
        ending = np.bincount(self._ends, counts, self._slot_count)
        wrapping = np.bincount(self.block, counts * self._wraps, len(self.sizes))
        return ints(np.cumsum(starting - ending) + wrapping.repeat(self.sizes))


def _balanced(arcs: _LoadedArcs, backward: Ints, seed: int, budget: Budget) -> Ints:
    """Price the edges by their loads, and turn a falling share of the legs that would gain."""
    random = np.random.default_rng(seed)
    at_first = budget.left
    best = backward
    best_loads = np.full(len(arcs.sizes), np.inf)
    for round_number in range(_ROUNDS):
        loads = arcs.loads(backward)
        ring_loads = np.maximum.reduceat(loads.max(axis=0), arcs.first_slots)
        best = np.where((ring_loads < best_loads)[arcs.block], backward, best)
        best_loads = np.minimum(best_loads, ring_loads)
        progress = max(round_number / _ROUNDS, budget.progress_since(at_first))
        if budget.is_spent:
            break
        budget.spend(5 * costs.PASS + costs.BALANCED_ARC * len(backward))

        # An edge that is this share below its ring's fullest costs 1/e of that one.
        softness = 0.05 * 0.1**progress
        fullest = np.maximum(ring_loads, 1).repeat(arcs.sizes)
        savings = arcs.backward_savings(np.exp((loads - fullest) / (softness * fullest + 0.5)))
        would_gain = np.where(savings > 0, arcs.counts - backward, backward)
        gains = np.where(would_gain > 0, np.abs(savings), 0)
        greatest_gains = np.full(len(arcs.sizes), 1e-9)
        np.maximum.at(greatest_gains, arcs.block, gains)
        turned = random.binomial(would_gain, 3 * softness * gains / greatest_gains[arcs.block])
        backward = backward + np.where(savings > 0, turned, -turned)
    return best
