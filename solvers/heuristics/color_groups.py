"""Annealing for so many wavelengths that a table of them all would not fit into the memory."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from solvers.core import costs
from solvers.core.contract import REJECTED, Answer, Request
from solvers.core.subset import Subset
from solvers.heuristics.annealing import SelectionSearch
from solvers.heuristics.search_space import SearchSpace

_COLORS_PER_GROUP = 64
_UNSERVED_PER_SERVED = 0.3  # calls that are offered to a group
_LEAST_CHANCE = 0.02  # of a call that the fractional optimum rejects, where a served one has 1


def cooled_in_groups(
    request: Request, start: Answer, sweeps: int, shares: NDArray[np.float64] | None = None
) -> Answer:
    """Split a selection's colours into random groups, and anneal each with some unserved calls.

    `shares` may say how much of each call a fractional optimum serves. The calls with a large share
    are then offered most often.
    """
    random = np.random.default_rng(request.seed)
    wavelengths = request.usable_wavelengths
    group_count = math.ceil(wavelengths / _COLORS_PER_GROUP)
    chances = np.ones(request.call_count) if shares is None else shares + _LEAST_CHANCE
    sides = start.routing.sides.copy()
    colors = start.colors.copy()

    for group in np.array_split(random.permutation(wavelengths), group_count):
        unserved = np.flatnonzero(colors == REJECTED)
        if request.budget.is_spent or len(unserved) == 0:
            break
        request.budget.spend(costs.PASS + 4 * costs.TABLE_CELL * request.call_count)
        group.sort()
        served = np.flatnonzero(np.isin(colors, group))
        count = min(int(_UNSERVED_PER_SERVED * len(served)) + len(group), len(unserved))
        odds = chances[unserved] / chances[unserved].sum()
        offered = random.choice(unserved, count, replace=False, p=odds)

        seed = int(random.integers(2**31))
        subset = Subset(replace(request, seed=seed), np.union1d(served, offered), len(group))
        space = SearchSpace.within_budget(subset.request)
        if space is None:
            break
        own_colors = colors[subset.calls]
        own_colors = np.where(own_colors == REJECTED, REJECTED, np.searchsorted(group, own_colors))
        routing = subset.request.instance.routing(sides[subset.legs])
        search = SelectionSearch(space, Answer(routing, own_colors))
        search.cool(sweeps, goal=None)

        sides[subset.legs] = search.best.routing.sides
        colors[subset.calls] = np.where(search.best.served, group[search.best.colors], REJECTED)
    return Answer(request.instance.routing(sides), colors)
