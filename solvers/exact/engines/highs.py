"""HiGHS, as SciPy ships it. It works in floating point, so its answers are checked in integers."""

import time

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from solvers.exact.engines.overrun import killed_when_late
from solvers.exact.models.linear import Engine, LinearModel, Outcome, check_deadline

_OPTIMAL, _STOPPED = 0, 1


def minimise(model: LinearModel, seed: int) -> Outcome:
    """SciPy passes neither a seed nor a start on."""
    limits = np.array([row.limit for row in model.rows], float)
    lower = np.where([row.equal for row in model.rows], limits, -np.inf)
    costs = np.zeros(len(model.lower))
    costs[list(model.costs)] = list(model.costs.values())
    rows = [LinearConstraint(model.matrix(), lower, limits)] if model.rows else []
    check_deadline(model.deadline)
    seconds = min(model.deadline - time.monotonic(), 1e6)
    result = milp(
        costs,
        integrality=1,
        bounds=Bounds(model.lower, model.upper),
        constraints=rows,
        # The default gap stops short of a proof.
        options={"mip_rel_gap": 0, "time_limit": 0.95 * max(seconds, 0)},
    )
    if result.status not in (_OPTIMAL, _STOPPED):
        return Outcome()
    return model.checked(result.x, result.mip_dual_bound, result.status == _OPTIMAL)


HIGHS = Engine("highs", killed_when_late(minimise), most_units=10**6)
