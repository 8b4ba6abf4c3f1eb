"""A request for some of the calls of another, so that any method can work on those alone."""

from dataclasses import replace

import numpy as np

from solvers.core import costs
from solvers.core.contract import REJECTED, Answer, Request
from solvers.model import CallTable, Instance
from solvers.model.arrays import Ints
from solvers.model.weights import Weights


class Subset:
    """The `calls` of a request, which are the calls 0, 1, 2, … of the smaller `request`.

    That request reports nothing, since its bounds need not hold for the whole. It may have fewer
    `wavelengths`.
    """

    def __init__(self, whole: Request, calls: Ints, wavelengths: int | None = None) -> None:
        self.calls = calls
        self._whole = whole
        instance = _instance_of(whole.instance, calls, wavelengths or whole.instance.wavelengths)
        self.request = replace(whole, instance=instance, report=lambda answer: None)
        # A call's legs follow from its ends, so they are the same in both instances.
        self.legs = whole.instance.legs.of_call.take(calls).values
        whole.budget.spend(5 * costs.PASS + costs.SCANNED_LEG * len(self.legs))

    def part_of(self, answer: Answer) -> Answer:
        """Return what a solution of the whole does with these calls."""
        routing = self.request.instance.routing(answer.routing.sides[self.legs])
        return Answer(routing, answer.colors[self.calls])

    def as_whole(self, answer: Answer) -> Answer:
        """Return the solution of the whole that rejects all other calls. It has no bound."""
        sides = self._whole.plain_routing.sides.copy()
        sides[self.legs] = answer.routing.sides
        colors = np.full(self._whole.call_count, REJECTED)
        colors[self.calls] = answer.colors
        return Answer(self._whole.instance.routing(sides), colors)


def _instance_of(instance: Instance, calls: Ints, wavelengths: int) -> Instance:
    table = instance.calls
    if wavelengths == instance.wavelengths and np.array_equal(calls, np.arange(len(table))):
        return instance
    chosen = CallTable(
        table.nodes,
        table.sources[calls],
        table.targets[calls],
        Weights(table.weights.units[calls], table.weights.unit),
        table.paths.take(calls),
        table.colors[calls],
    )
    return Instance(
        instance.network,
        chosen,
        instance.direction,
        faults=instance.faults,
        wavelengths=wavelengths,
    )
