"""Heavier selections and recoveries, by simulated annealing."""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from solvers.core import costs
from solvers.core.contract import REJECTED, Answer
from solvers.greedy.smallest_free import WORD
from solvers.heuristics.annealing_moves import anneal
from solvers.heuristics.moves import FREE, UNPLACED
from solvers.heuristics.search_space import SearchSpace
from solvers.model.arrays import Ints, ints

_HOT = 0.2  # as a share of the mean weight of a served call
_COLD = 0.08  # as a share of the weight of a light served call
_LIGHT = 0.1  # the share of the served calls that are lighter than that
_BIAS = 0.5
_RESOLUTION = 2**36  # about what the heaviest call weighs in the kernel
_LEAST_STAGES = 20
_MOST_USES_AT_ONCE = 2_000_000  # of the calls that move between two looks at the budget
_SWEEPS_PER_STEP = 100
_LEAST_CALLS_TO_RECOMBINE = 300


class SelectionSearch:
    """A search that warms the selection `best` up and cools it down again, as often as asked.

    In a recovery, every call must have a route that avoids the faults. The search's progress
    depends on the seed and the steps taken, and on the budget only where a cooling would end late.
    """

    def __init__(self, space: SearchSpace, start: Answer) -> None:
        request = space.request
        self.best = start
        self._space = space
        self._random = np.random.default_rng(request.seed)
        self._palette = space.wavelengths
        # The kernel gets rounded weights of at least 1. `best` is chosen by the true weights.
        units = request.weights.units
        scaled = (units / units.max() * _RESOLUTION).astype(float)
        self._weights = ints(scaled + 1)

    def run(self, goal: Fraction | None, patience: int) -> None:
        """Search until `goal` is met, the budget ends, or `patience` coolings in a row fail."""
        request = self._space.request
        idle_steps = 0
        while idle_steps < patience and not request.budget.is_spent:
            before = request.objective(self.best)
            if before == goal:
                return
            self.cool(_SWEEPS_PER_STEP, goal)
            request.report(self.best)
            if request.objective(self.best) > before:
                idle_steps = 0
            else:
                idle_steps += 1

    def cool(
        self,
        sweeps: int,
        goal: Fraction | None,
        shares: NDArray[np.float64] | None = None,
    ) -> None:
        """Cool once, with `sweeps` moves for each call, or faster if the budget demands it.

        `shares` may say how much of each call a fractional optimum serves. While the search is
        warm, it then takes the calls with a large share for heavier than they are.
        """
        space = self._space
        request = space.request
        budget = request.budget
        used_before = budget.used
        budget.spend(costs.PASS)
        is_over = budget.is_spent or request.objective(self.best) == goal
        if is_over or not space.has_room_for(self._palette):
            return
        before = self.best
        sides, colors, owners = self._state_of(before)
        state = (owners, self._taken(owners), sides, colors)
        hot, cold = self._temperatures()
        # Recombining at the end takes about twice as long as setting up did.
        setting_up = budget.used - used_before
        if not budget.allows(2 * setting_up):
            return
        budget = budget.keeping_back(2 * setting_up)
        at_first = budget.left

        call_count = request.call_count
        sweep_size = len(space.uses.values) + call_count
        at_once = max(1, min(sweeps // _LEAST_STAGES, _MOST_USES_AT_ONCE // sweep_size))
        batches = np.array_split(np.arange(call_count), sweep_size // _MOST_USES_AT_ONCE + 1)
        lists = (np.zeros_like(colors), np.zeros_like(sides))
        best_units = request.weights.units[before.served].sum()
        sweeps_done = 0
        progress = 0.0
        while progress < 1:
            progress = max(sweeps_done / sweeps, budget.progress_since(at_first))
            temperature = hot * (cold / hot) ** progress if progress < 1 else 0.0
            weights = self._weights
            if shares is not None and progress < 1:
                bias = _BIAS * (1 - progress) * (shares - 0.5)
                weights = ints(weights * (1 + bias)) + 1
            for calls in batches:
                seed = int(self._random.integers(2**31))
                seen_in = np.zeros_like(colors)
                arrays = (*space.layout, *state, weights, seen_in, *lists)
                anneal(*arrays, self._palette, ints(calls), at_once, seed, temperature)
                budget.spend(costs.PASS + costs.ANNEALED_USE * at_once * sweep_size / len(batches))
                if len(batches) > 1 and budget.is_spent:
                    break
            sweeps_done += at_once

            units = request.weights.units @ (colors >= 0)
            if units > best_units:
                best_units = units
                self.best = self._answer(sides.copy(), colors)
                if int(units) * request.weights.unit == goal:
                    return
        # Of equals the newest is kept, so that the search moves on.
        self.best = request.best(self._answer(sides, colors), self.best)
        if call_count >= _LEAST_CALLS_TO_RECOMBINE:
            other = before if self.best.routing.sides is sides else self._answer(sides, colors)
            self.absorb(other)

    def absorb(self, other: Answer) -> None:
        """Take from another solution each part in which it is heavier than `best`.

        Two calls are in one part if one has a bottleneck in `best` that the other has in `other`,
        in the same colour. So calls of different parts never clash, whichever solution each
        follows. In a large network, that keeps the luck of every region.
        """
        request = self._space.request
        if not self._space.has_room_for(self._palette):
            self.best = request.best(self.best, other)
            return
        sides, colors, owners = self._state_of(self.best)
        other_sides, other_colors, other_owners = self._state_of(other)
        clashes = np.flatnonzero((owners != FREE) & (other_owners != FREE))
        pairs = (owners[clashes], other_owners[clashes])
        graph = coo_array((np.ones(len(clashes), bool), pairs), (len(colors), len(colors)))
        _, part_of = connected_components(graph, directed=False)

        gains = self._weights * (ints(other.served) - self.best.served)
        follows_other = np.bincount(part_of, gains)[part_of] > 0
        sides = np.where(follows_other[request.instance.legs.call], other_sides, sides)
        colors = np.where(follows_other, other_colors, colors)
        self.best = request.best(self._answer(sides, colors), self.best, other)

    def _state_of(self, answer: Answer) -> tuple[Ints, Ints, Ints]:
        """Return the kernel's `sides`, `colors` and `owners`. To it, a recovery has one colour."""
        space = self._space
        cells = self._palette * space.bottlenecks + 4 * len(space.uses.values)
        space.request.budget.spend(5 * costs.PASS + costs.TABLE_CELL * cells)
        sides = self._space.open_sides(answer.routing.sides)
        colors = answer.colors.copy()
        if self._space.request.problem.recovers:
            colors = np.where(answer.served, 0, UNPLACED)
        return sides, colors, self._space.owners(sides, colors, self._palette)

    def _answer(self, sides: Ints, colors: Ints) -> Answer:
        request = self._space.request
        own_colors = request.instance.given_colors if request.problem.recovers else colors
        return Answer(request.instance.routing(sides), np.where(colors >= 0, own_colors, REJECTED))

    def _temperatures(self) -> tuple[float, float]:
        """Return where a cooling begins, and where even the light calls have come to rest."""
        served = self._weights[self.best.served]
        if len(served) == 0:
            served = self._weights
        light = float(np.sort(served)[int(_LIGHT * len(served))])
        return _HOT * float(served.mean()), _COLD * light

    def _taken(self, owners: Ints) -> Ints:
        """Return the kernel's table of the colours on each bottleneck."""
        words = (self._palette + WORD - 1) // WORD
        taken = np.zeros((self._space.bottlenecks, words), np.int64)
        for color, row in enumerate(owners.reshape(self._palette, -1)):
            taken[:, color // WORD] |= ints(row != FREE) << (color % WORD)
        return taken.ravel()
