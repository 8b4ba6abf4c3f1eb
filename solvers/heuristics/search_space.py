"""A request as the searches see it: calls, their legs, and the bottlenecks on each side."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from solvers.core.allowed_sides import allowed_sides
from solvers.core.bottlenecks import bottleneck_users
from solvers.core.contract import Answer, Request
from solvers.model.arrays import Ints, Ragged, ints, offsets_of
from solvers.model.legs import BACKWARD

BOTH = 2
_MOST_CELLS = 3 * 10**8


@dataclass(frozen=True, eq=False)
class SearchSpace:
    """Option `2 * leg + side` uses the bottlenecks `uses[option]`. `open_side` may be BOTH."""

    request: Request
    open_side: Ints
    uses: Ragged
    bottlenecks: int

    @classmethod
    def within_budget(cls, request: Request) -> Self | None:
        """None if the deadline passes first, or if the search would not fit in memory."""
        instance, allowed = request.instance, allowed_sides(request)
        contending, cells = [], 0
        palette = (
            instance.wavelengths if request.problem.maximises else 2 * request.plain_routing.load
        )
        for options in bottleneck_users(instance.legs, allowed, instance.bidirected):
            cells += len(options) + min(palette, request.call_count)
            if request.seconds_left < 0 or cells > _MOST_CELLS:
                return None
            if len(options) > 1:
                contending.append(options)
        users = Ragged(
            offsets_of(list(map(len, contending))), np.concatenate([ints([]), *contending])
        )
        uses = Ragged.grouped(users.values, users.owners, 2 * len(instance.legs))
        open_side = np.where(allowed.all(axis=1), BOTH, allowed[:, BACKWARD])
        return cls(request, ints(open_side), uses, len(contending))

    @property
    def layout(self) -> tuple[Ints, Ints, Ints, Ints]:
        """The first arguments of every search kernel."""
        return (
            self.request.instance.legs.offsets,
            self.open_side,
            self.uses.offsets,
            self.uses.values,
        )

    def owners(self, sides: Ints, colors: Ints, palette: int) -> Ints:
        """The call on bottleneck b in colour k, or -1, at `k * bottlenecks + b`."""
        taken = self.uses.take(2 * np.arange(len(sides)) + sides)
        calls = self.request.instance.legs.call[taken.owners]
        placed = colors[calls] >= 0
        owners = np.full(palette * self.bottlenecks, -1)
        owners[colors[calls[placed]] * self.bottlenecks + taken.values[placed]] = calls[placed]
        return owners

    def answer(self, sides: Ints, colors: Ints) -> Answer:
        """A copy of the search's state."""
        return Answer(self.request.instance.routing(sides.copy()), colors.copy())
