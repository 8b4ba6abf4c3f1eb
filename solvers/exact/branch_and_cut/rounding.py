"""From a fractional solution to a whole one near it."""

import time

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from solvers.exact.branch_and_cut.linear_program import Floats
from solvers.exact.branch_and_cut.relaxation import Relaxation
from solvers.model.arrays import Ints, ints

_TOLERANCE = 1e-6
_MOST_SPLIT = 400
_MOST_NODES = 50


def rounded(model: Relaxation, gains: Floats, point: Floats, deadline: float) -> Ints | None:
    """Keep the calls that the point serves or rejects whole, and let HiGHS decide the split ones.

    None where so many are split that this would be no easier than the whole problem.
    """
    is_call = np.arange(model.size) < model.call_count
    is_split = is_call & (np.abs(point - np.rint(point)) > _TOLERANCE)
    if is_split.sum() > _MOST_SPLIT:
        return None
    is_fixed, rows = is_call & ~is_split, model.joined()
    bounds = Bounds(np.rint(point) * is_fixed, np.where(is_fixed, np.rint(point), model.upper))
    seconds = min(max(deadline - time.monotonic(), 0.0), 1e6)
    options = {"mip_rel_gap": 0, "node_limit": _MOST_NODES, "time_limit": seconds}
    limits = LinearConstraint(rows.matrix, ub=rows.limits)
    found = milp(-gains, integrality=1, bounds=bounds, constraints=limits, options=options).x
    return None if found is None else ints(np.rint(found))
