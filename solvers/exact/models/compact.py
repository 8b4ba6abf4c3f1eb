"""A compact model of which calls fit together, without colours.

Legs that cross a block between the same two nodes, with the same sides open, form a *bundle*. They
are interchangeable, so they share one pair of counters: how many go forward, and how many go
backward. With uniform traffic this removes most of the side variables, and with them the symmetry
that stalls a solver.
"""

import numpy as np

from solvers.core.allowed_sides import allowed_sides
from solvers.core.bottlenecks import bottleneck_users
from solvers.core.contract import REJECTED, Answer, Request
from solvers.exact.models.linear import LinearModel
from solvers.model.arrays import Bools, Ints, Ragged, ints
from solvers.model.legs import BACKWARD, FORWARD, Legs
from solvers.model.problem import SELECTION
from solvers.proofs.kinds import oriented_legs


class CompactModel:
    """The rows for serving up to `copies[c]` of each call c, with `capacity` paths on an edge.

    They are added to `model`. `served` holds the variable that counts the copies of each call.
    """

    def __init__(
        self,
        model: LinearModel,
        legs: Legs,
        allowed: Bools,
        bidirected: bool,
        copies: Ints,
        capacity: int,
    ) -> None:
        self._legs = legs
        self._allowed = allowed
        self.served = model.variables(legs.call_count)
        for variable, most in zip(self.served.tolist(), copies.tolist(), strict=True):
            model.upper[variable] = most

        descriptions, self._is_reversed = oriented_legs(legs, allowed, bidirected)
        bundles, self._bundle_of = np.unique(descriptions, axis=0, return_inverse=True)
        self._members = Ragged.grouped(self._bundle_of, np.arange(len(legs)), len(bundles))
        bundle_legs = Legs(
            legs.network,
            offsets=np.arange(len(bundles) + 1),
            block=ints(bundles[:, 0]),
            entry=ints(bundles[:, 1]),
            exit=ints(bundles[:, 2]),
        )
        open_sides = bundles[:, 3:] > 0

        # The variables at `2 * bundle + side` add up to the load that the bundle puts on that side.
        load_variables = []
        self._counters: dict[int, Ints] = {}
        for bundle, members in enumerate(self._members):
            calls = self.served[legs.call[members]]
            if open_sides[bundle, FORWARD] and open_sides[bundle, BACKWARD]:
                counters = model.variables(2, lower=0, upper=capacity)
                model.require(calls, counters, 0, equal=True)  # each served leg takes one side
                self._counters[bundle] = counters
                load_variables += [counters[:1], counters[1:]]
            else:
                # All served legs take the one open side. The closed side is never looked up.
                load_variables += [calls, calls]

        for options in bottleneck_users(bundle_legs, open_sides, bidirected):
            load = np.concatenate([load_variables[option] for option in options.tolist()])
            model.require(load, [], capacity)

    def sides(self, values: Ints) -> Ints:
        """Return a side for each leg that agrees with the counters. It is for single copies."""
        sides = np.where(self._allowed[:, FORWARD], FORWARD, BACKWARD)
        is_served = values[self.served][self._legs.call] > 0
        for bundle, counters in self._counters.items():
            members = self._members[bundle]
            members = members[is_served[members]]
            goes_backward = np.arange(len(members)) < values[counters[BACKWARD]]
            # A reversed leg's own sides are the opposite of its bundle's.
            sides[members] = goes_backward != self._is_reversed[members]
        return sides

    def suggest(self, model: LinearModel, answer: Answer) -> None:
        """Hint at the values that stand for `answer`."""
        model.suggest(self.served, answer.served)
        own_sides = answer.routing.sides
        bundle_sides = np.where(self._is_reversed, 1 - own_sides, own_sides)
        options = 2 * self._bundle_of + bundle_sides
        served_options = options[answer.served[self._legs.call]]
        counts = np.bincount(served_options, minlength=2 * len(self._members)).reshape(-1, 2)
        for bundle, counters in self._counters.items():
            model.suggest(counters, counts[bundle])


class CompactFormulation:
    """A selection problem as a CompactModel, which maximises the weights `units`.

    It is exact for one wavelength. For more it is a relaxation: its answers then keep the load,
    but still need colours.
    """

    PROBLEMS = SELECTION

    def __init__(self, request: Request, start: Answer, units: Ints) -> None:
        request.require_one_of(self.PROBLEMS)
        instance = request.instance
        self._instance = instance
        self.model = LinearModel(request.deadline)
        self._compact = CompactModel(
            self.model,
            instance.legs,
            allowed_sides(request),
            instance.bidirected,
            copies=np.ones(request.call_count, np.int64),
            capacity=min(instance.wavelengths, request.call_count),
        )
        self.model.maximise(self._compact.served, units)
        self._compact.suggest(self.model, start)

    def answer(self, values: Ints) -> Answer:
        """Return the chosen calls on their routes, all in colour 0."""
        colors = np.where(values[self._compact.served] > 0, 0, REJECTED)
        return Answer(self._instance.routing(self._compact.sides(values)), colors)

    def variables_of(self, calls: Bools) -> Ints:
        """Return the variables that say whether these calls are served."""
        return self._compact.served[calls]
