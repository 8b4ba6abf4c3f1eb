"""Search trees by branch and cut: for a selection or a recovery, and for the load of one ring."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from solvers.core import costs
from solvers.model import Problem
from solvers.model.problem import RECOVERY, SELECTION
from solvers.proofs.arguments import Argument
from solvers.proofs.finder import Finder, Purpose, Turn
from solvers.proofs.linear.branch_and_cut import BranchAndCut, search_for
from solvers.proofs.linear.relaxation import Relaxation

_LEAST_BUDGET = 0.1


class TreeFinder(Finder):
    """Bounds a selection or a recovery by branch and cut, which counts weight in whole units."""

    PROBLEMS = (*SELECTION, *RECOVERY)
    # `exact` runs the same search itself, on the calls that it has not ruled out.
    PURPOSES = Purpose.CERTIFYING

    def arguments(self, turn: Turn) -> Iterator[Argument]:
        request = self.request.with_budget(turn.budget)
        hops = int(request.instance.legs.size.sum())
        if not request.budget.allows(costs.MODEL_HOP * hops, least=_LEAST_BUDGET):
            return
        unit = request.weights.unit
        target = int(turn.goal / unit)
        search = search_for(request)
        bound = search.run(target)
        if search.better is not None and search.model.width == 1:  # otherwise it has no colours
            self.better = search.model.answer(search.better)
        yield search.translation().tree(bound * unit, search.steps)

        if search.model.width > 1:
            # The loads allow more than the colours do.
            search = search_for(request, cuts_per_color=True)
            bound = search.run(target)
            yield search.translation().tree(bound * unit, search.steps)


class LoadTreeFinder(Finder):
    """Proves that one of the fullest rings cannot take all its calls at a lower load.

    That needs branches where no cut shows it.
    """

    PROBLEMS = (Problem.PP, Problem.PC)
    # `exact` asks CP-SAT instead, which also finds the better routes if there are any.
    PURPOSES = Purpose.CERTIFYING

    def arguments(self, turn: Turn) -> Iterator[Argument]:
        request = self.request
        legs = request.instance.legs
        routing = turn.solution.routing
        load = min(routing.load, int(turn.goal))
        if load <= turn.known:
            return
        for block in np.flatnonzero(routing.block_loads() >= load).tolist():
            inside = legs.block == block
            building = costs.SCANNED_LEG * len(legs) + costs.MODEL_HOP * legs.size[inside].sum()
            if not turn.budget.allows(building):
                return
            model = Relaxation(request, width=load - 1, inside=inside)
            search = BranchAndCut(model, np.ones(request.call_count, np.int64), turn.budget)
            if search.run(target=request.call_count - 1) < request.call_count:
                yield search.translation().tree(Fraction(load), search.steps)
                return
