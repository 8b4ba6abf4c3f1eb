"""From a fractional solution to a whole one near it.

This is a heuristic. The search checks what it returns against every row, in integers.
"""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint

from solvers.core import costs
from solvers.core.budget import Budget
from solvers.core.scipy_highs import milp
from solvers.model.arrays import Bools, Ints, ints
from solvers.proofs.linear.linear_program import Floats, LinearProgram
from solvers.proofs.linear.relaxation import Inequalities, Relaxation

MOST_SPLIT = 400  # the most calls that HiGHS is asked to decide
_TOLERANCE = 1e-6
_FAVOURED_PER_STEP = 8
_FAVOUR = 2.0  # added to a call's gain, where the greatest gain is 1
_MOST_NODES = 50


def split_calls(model: Relaxation, point: Floats) -> Bools:
    """Mark the variables of the *split* calls, which the point serves only in part."""
    is_fractional = np.abs(point - np.rint(point)) > _TOLERANCE
    return _is_call(model) & is_fractional


def rounded(
    model: Relaxation, rows: Inequalities, gains: Floats, point: Floats, budget: Budget
) -> Ints | None:
    """Keep the calls that the point serves or rejects whole, and let HiGHS decide the rest.

    It returns None if that finds no solution.
    """
    if split_calls(model, point).sum() > MOST_SPLIT:
        less_split = _dive(model, rows, gains, point, budget)
        if less_split is None:
            return None
        point = less_split

    is_fixed = _is_call(model) & ~split_calls(model, point)
    lower = np.where(is_fixed, np.rint(point), 0)
    upper = np.where(is_fixed, np.rint(point), model.upper)
    seconds = budget.library_seconds()
    result = milp(
        -gains,
        integrality=1,
        bounds=Bounds(lower, upper),
        constraints=LinearConstraint(rows.matrix, ub=rows.limits),
        options={"mip_rel_gap": 0, "node_limit": _MOST_NODES, "time_limit": seconds},
    )
    open_calls = int(split_calls(model, point).sum())
    searching = costs.HIGHS_OPEN_CALL * open_calls
    budget.spend(costs.HIGHS_CALL + costs.LOADED_TERM * rows.matrix.nnz + searching)
    if result.x is None:
        return None
    return ints(np.rint(result.x))


def _dive(
    model: Relaxation, rows: Inequalities, gains: Floats, point: Floats, budget: Budget
) -> Floats | None:
    """Favour the split calls that are served most and solve again, until few calls are split."""
    program = LinearProgram(gains, model.upper, rows, budget)
    is_favoured = np.zeros(model.size, bool)
    is_split = split_calls(model, point)
    while is_split.sum() > MOST_SPLIT:
        candidates = np.flatnonzero(is_split & ~is_favoured)
        if len(candidates) == 0 or budget.is_spent:
            return None
        most_served_first = candidates[np.argsort(-point[candidates], kind="stable")]
        chosen = most_served_first[:_FAVOURED_PER_STEP]
        is_favoured[chosen] = True
        program.set_gains(chosen, gains[chosen] + _FAVOUR)

        solved = program.solve()
        if solved is None:
            return None
        point, _ = solved
        is_split = split_calls(model, point)
    return point


def _is_call(model: Relaxation) -> Bools:
    """Mark the variables that belong to calls, and not to bundles."""
    return np.arange(model.size) < model.call_count
