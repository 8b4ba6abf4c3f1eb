"""A compact model of which calls fit together, without colours.

Legs that cross a ring between the same two nodes are interchangeable, so they share one pair of
counters: how many go forward, and how many backward. With uniform traffic this removes most of
the side variables, and with them the symmetry that stalls a solver.
"""

import numpy as np

from solvers.core.allowed_sides import allowed_sides
from solvers.core.bottlenecks import bottleneck_users
from solvers.core.contract import REJECTED, Answer, Request
from solvers.exact.models.linear import LinearModel
from solvers.model.arrays import Bools, Ints, Ragged, ints
from solvers.model.legs import BACKWARD, FORWARD, Legs
from solvers.model.problem import SELECTION


class CompactModel:
    """Up to `copies[c]` of each call c, and at most `capacity` paths on an edge."""

    def __init__(
        self,
        model: LinearModel,
        legs: Legs,
        allowed: Bools,
        bidirected: bool,
        copies: Ints,
        capacity: int,
    ) -> None:
        self.served = model.variables(legs.call_count)
        for variable, most in zip(self.served.tolist(), copies.tolist(), strict=True):
            model.upper[variable] = most
        self._legs, self._allowed = legs, allowed
        # An undirected leg is the same as its reverse on the other side.
        self._flipped = (legs.entry > legs.exit) & (not bidirected)
        entry = np.where(self._flipped, legs.exit, legs.entry)
        open_sides = np.where(self._flipped[:, None], allowed[:, ::-1], allowed)
        columns = (legs.block, entry, legs.entry + legs.exit - entry, open_sides)
        arcs, self._arc_of = np.unique(np.column_stack(columns), axis=0, return_inverse=True)
        self._members = Ragged.grouped(self._arc_of, np.arange(len(legs)), len(arcs))
        arc_sides = arcs[:, 3:] > 0

        # What an option adds to an edge: its counter, or, with one side open, its calls.
        self._counters: dict[int, Ints] = {}
        terms = []
        for arc, members in enumerate(self._members):
            calls = self.served[legs.call[members]]
            if arc_sides[arc, FORWARD] and arc_sides[arc, BACKWARD]:
                counters = self._counters[arc] = model.variables(2, 0, capacity)
                model.require(calls, counters, 0, equal=True)
                terms += [counters[:1], counters[1:]]
            else:
                terms += [calls, calls]
        arc_legs = Legs(legs.network, np.arange(len(arcs) + 1), *map(ints, arcs[:, :3].T))
        for options in bottleneck_users(arc_legs, arc_sides, bidirected):
            model.require(
                np.concatenate([terms[option] for option in options.tolist()]), [], capacity
            )

    def sides(self, values: Ints) -> Ints:
        """Hand each arc's backward places to its first served legs. For single copies only."""
        sides = ints(~self._allowed[:, FORWARD])
        is_served = values[self.served][self._legs.call] > 0
        for arc, counters in self._counters.items():
            members = self._members[arc][is_served[self._members[arc]]]
            sides[members] = (np.arange(len(members)) < values[counters[BACKWARD]]) ^ self._flipped[
                members
            ]
        return sides

    def suggest(self, model: LinearModel, answer: Answer) -> None:
        """Hint at the values that stand for `answer`."""
        model.suggest(self.served, answer.served)
        options = (2 * self._arc_of + (answer.routing.sides ^ self._flipped))[
            answer.served[self._legs.call]
        ]
        counts = np.bincount(options, minlength=2 * len(self._members)).reshape(-1, 2)
        for arc, counters in self._counters.items():
            model.suggest(counters, counts[arc])


class CompactFormulation:
    """A selection problem as an CompactModel. Exact for one wavelength, and a relaxation for more:
    its answers then keep the load, but still need colours.
    """

    PROBLEMS = SELECTION

    def __init__(self, request: Request, start: Answer, units: Ints) -> None:
        request.require_one_of(self.PROBLEMS)
        instance = self._instance = request.instance
        self.model = LinearModel(request.deadline)
        self._compact = CompactModel(
            self.model,
            instance.legs,
            allowed_sides(request),
            instance.bidirected,
            np.ones(request.call_count, np.int64),
            min(instance.wavelengths, request.call_count),
        )
        self.model.costs = dict(zip(self._compact.served.tolist(), (-units).tolist(), strict=True))
        self._compact.suggest(self.model, start)

    def answer(self, values: Ints) -> Answer:
        """The chosen calls, all in colour 0."""
        colors = np.where(values[self._compact.served] > 0, 0, REJECTED)
        return Answer(self._instance.routing(self._compact.sides(values)), colors)

    def variables_of(self, calls: Bools) -> Ints:
        """The variables that say whether these calls are served."""
        return self._compact.served[calls]
