"""A request as the searches see it: calls, their legs, and the bottlenecks on each side."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from solvers.core import costs
from solvers.core.allowed_sides import allowed_sides
from solvers.core.bottlenecks import Bottlenecks
from solvers.core.contract import Request
from solvers.heuristics.moves import BOTH, FREE
from solvers.model.arrays import Bools, Ints, Ragged, ints
from solvers.model.legs import BACKWARD, FORWARD

_MOST_USES = 25_000_000
_MOST_CELLS = 45_000_000  # in a search's table of colours and bottlenecks, at 8 bytes each
_BUILDING_SHARE = 0.5  # of the budget
_LEAST_BUDGET = 0.01


@dataclass(frozen=True, eq=False)
class SearchSpace:
    """The edges that calls compete for, numbered from 0 up to `bottlenecks`.

    Two legs share an edge exactly if they share a bottleneck. The option `2 * leg + side` uses the
    bottlenecks `uses[option]`. `open_side[leg]` is the only side that the leg may take, or BOTH.
    Where both are equally free, it prefers BACKWARD if `backward_saving[leg]` is positive, and
    FORWARD if that is negative.
    """

    request: Request
    open_side: Ints
    uses: Ragged
    bottlenecks: int
    backward_saving: Ints

    @classmethod
    def within_budget(cls, request: Request) -> Self | None:
        """Build the space. Return None if that would not fit into the budget, or the memory."""
        instance = request.instance
        budget = request.budget
        for_legs = costs.SPACE_LEG * len(instance.legs)
        if budget.is_spent or not budget.allows(for_legs, _BUILDING_SHARE, _LEAST_BUDGET):
            return None
        budget.spend(5 * costs.PASS + for_legs)
        allowed = allowed_sides(request)
        bottlenecks = Bottlenecks(instance.legs, allowed, instance.bidirected, least_users=2)
        for_uses = costs.SPACE_USE * bottlenecks.use_count
        if bottlenecks.use_count > _MOST_USES:
            return None
        if not budget.allows(for_uses, _BUILDING_SHARE, _LEAST_BUDGET):
            return None
        budget.spend(for_uses)

        uses = bottlenecks.of_options()
        lengths = uses.lengths.reshape(-1, 2)
        saving = lengths[:, FORWARD] - lengths[:, BACKWARD]
        count = bottlenecks.count
        if request.problem.recovers:
            # Calls of different colours never compete, so each colour has bottlenecks of its own.
            _, layer_of_call = np.unique(instance.given_colors, return_inverse=True)
            layers = layer_of_call[instance.legs.call[uses.owners // 2]]
            used, renumbered = np.unique(layers * count + uses.values, return_inverse=True)
            uses = Ragged(uses.offsets, ints(renumbered))
            count = len(used)
        return cls(request, open_sides_of(allowed), uses, count, saving)

    @property
    def wavelengths(self) -> int:
        return self.request.usable_wavelengths

    @cached_property
    def has_choices(self) -> bool:
        """Whether any leg may take either side."""
        return BOTH in self.open_side

    @property
    def paths(self) -> Ragged:
        """For each call, a row with the bottlenecks of all its open sides."""
        return Ragged(self.uses.offsets[2 * self.request.instance.legs.offsets], self.uses.values)

    def open_sides(self, wanted: Ints) -> Ints:
        """Return the wanted side of each leg that has a choice, and the open side of the others."""
        return np.where(self.open_side == BOTH, wanted, self.open_side)

    @property
    def layout(self) -> tuple[Ints, Ints, Ints, Ints, Ints]:
        """Return the first five arguments of the kernels, which moves.py explains."""
        leg_offsets = self.request.instance.legs.offsets
        uses = self.uses
        return leg_offsets, self.open_side, self.backward_saving, uses.offsets, uses.values

    def has_room_for(self, cells: int) -> bool:
        """Say whether a table with so many cells for each bottleneck is within the budget."""
        return table_fits(cells * self.bottlenecks)

    def owners(self, sides: Ints, colors: Ints, palette: int) -> Ints:
        """Return the call on bottleneck b in colour k, or FREE, at `k * bottlenecks + b`."""
        call_of_leg = self.request.instance.legs.call
        placed_legs = np.flatnonzero(colors[call_of_leg] >= 0)
        taken = self.uses.take(2 * placed_legs + sides[placed_legs])
        calls = call_of_leg[placed_legs].repeat(taken.lengths)
        owners = np.full(palette * self.bottlenecks, FREE)
        owners[colors[calls] * self.bottlenecks + taken.values] = calls
        return owners


def open_sides_of(allowed: Bools) -> Ints:
    """Return, for each leg, the only side that is allowed, or BOTH."""
    open_side = np.where(allowed[:, BACKWARD], BACKWARD, FORWARD)
    open_side[allowed[:, FORWARD] & allowed[:, BACKWARD]] = BOTH
    return open_side


def table_fits(cells: int) -> bool:
    """Say whether a search may have a table of so many cells."""
    return cells <= _MOST_CELLS
